//! The heap: the white and black paths from the goals (figures 5 to 8), and what became of each word.

use super::{about_goal, process_key, state};
use crate::goal::GoalId;
use crate::heap::Fate;
use crate::stepped::Observed;
use crate::word::{Address, Tag, Word};
use daigo_picture::{Growth, Tree, clip, label, node, rectangle, two_lines};
use daigo_protocol::view::{About, Anchor, Edge, Fit, Key, Node, Panel, Route, Scene, Shape, Tone, View};
use daigo_protocol::{Text, text};
use std::collections::VecDeque;

const GOALS: usize = 5;
const BLOCKS: usize = 22;
const DEPTH: usize = 4;
const COLUMNS: u32 = 48;
const ROWS: u32 = 3;

fn fate(fate: Fate) -> (Tone, Text) {
    match fate {
        Fate::Reused => (Tone::Unit(1), text!("reused")),
        Fate::Rewritten => (Tone::Unit(2), text!("updated in place")),
        Fate::Dereferenced | Fate::Collected => (Tone::Unit(3), text!("reclaimed")),
        _ => (Tone::Unit(0), text!("new")),
    }
}

/// What the last step did to the word at an address.
fn fate_at(machine: &Observed, address: Address) -> Option<Fate> {
    let mut changes = machine.history().step.changes.iter();
    Some(changes.rfind(|change| (change.address..change.address + change.size).contains(&address))?.fate)
}

fn mark(word: Word) -> &'static str {
    if word.is_white() { "○" } else { "●" }
}

pub fn view(machine: &Observed) -> View {
    let caption = text!(
        "○ is a white reference, the only one to its data, and ● a black one, which may be shared. A variable may have two white references."
    );
    let fates = [Fate::Allocated, Fate::Reused, Fate::Rewritten, Fate::Collected].map(fate);
    let panels = [Panel::scene(paths(machine)).weight(7), Panel::scene(words(machine)).weight(2)];
    View::new(panels, caption).stacked().legend(fates)
}

fn block_key(word: Word) -> Key {
    Key::of("block", word.address().into())
}

fn paths(machine: &Observed) -> Scene {
    let (history, heap) = (machine.history(), &machine.heap);
    // The goals round about the one that last ran.
    let mut start = history.step.trace.process;
    for _ in 0..if history.processes.live > GOALS { 2 } else { 200 } {
        start = if start == 0 { 0 } else { history.processes.before(start) };
    }
    let goals = history.processes.after(start).take(500).filter_map(|(_, process)| process.goal);
    let goals: Vec<GoalId> = goals.filter(|&goal| machine.is_alive(goal)).take(GOALS).collect();

    let (mut tree, mut pending, mut shared) = (Tree::default(), VecDeque::new(), Vec::new());
    let mut keys = Vec::new();
    for goal in goals {
        let (process, procedure) = (history.trace(goal).process, machine.goals[goal].procedure);
        let own = node(process_key(process), Shape::Pill, clip(&machine.named().name(procedure), 16))
            .tone(state(machine, goal).0);
        keys.push(own.key);
        let place =
            tree.add(None, own.lit(process == history.step.trace.process).about(about_goal(machine, goal)));
        pending.extend(
            machine.goals.arguments(goal)[..machine.code_arity(procedure)]
                .iter()
                .take(12)
                .map(|&word| (place, word, 1)),
        );
    }
    if machine.answer.size() > 0 {
        keys.push(Key::of("answer", 0));
        let place = tree.add(None, node(Key::of("answer", 0), Shape::Hexagon, text!("answer")));
        pending.extend(heap.block(machine.answer).iter().take(4).map(|&word| (place, word, 1)));
    }
    let roots = tree.len();
    while let Some((parent, word, depth)) = pending.pop_front() {
        if word.is_atomic() || word.size() == 0 {
            continue;
        }
        let edge = Edge {
            label: mark(word).into(),
            weight: if word.is_white() { 0.0 } else { 1.5 },
            ..Edge::default()
        };
        if keys.contains(&block_key(word)) {
            shared.push(Edge {
                from: keys[parent],
                to: block_key(word),
                route: Route::Direct(0.0),
                arrow: true,
                ..edge
            });
        } else if depth <= DEPTH && tree.len() < roots + BLOCKS {
            keys.push(block_key(word));
            let place = tree.add_with(Some(parent), block(machine, word), edge);
            pending.extend(
                heap.block(word)
                    .iter()
                    .take(6)
                    .filter(|part| !part.is(Tag::Unbound))
                    .map(|&part| (place, part, depth + 1)),
            );
        }
    }
    let mut scene = tree.into_scene(Growth::Right);
    scene.edges.extend(shared.into_iter().filter(|edge| edge.from != edge.to));
    scene.focus = Some(process_key(history.step.trace.process));
    if scene.nodes.is_empty() {
        scene.nodes.push(label(Key::of("empty", 0), text!("No process is left."), Anchor::Middle, 0.0, 0.0));
    }
    scene
}

fn block(machine: &Observed, word: Word) -> Node {
    let (writer, heap, address) = (machine.named(), &machine.heap, word.address());
    let part = |&part: &Word| if part.is_atomic() { clip(&writer.brief(part), 8) } else { "·".to_owned() };
    let parts: Vec<_> = heap.block(word).iter().take(10).map(part).collect();
    let first = heap.get(address);
    let (written, kind) = match word.tag() {
        Tag::Reference if first.is(Tag::Unbound) => {
            let tag = if machine.goals.hooks_on(first).take(200).any(|hook| machine.goals.is_live(hook)) {
                "HOOK"
            } else {
                "UNDEF"
            };
            (machine.history().variable_name(address), format!("{tag} {}", mark(first)))
        }
        Tag::Reference => (parts[0].clone(), "REF".to_owned()),
        Tag::List => (format!("[{}|{}]", parts[0], parts[1]), String::new()),
        Tag::Functor => (format!("{}({})", parts[0], parts[1..].join(",")), String::new()),
        Tag::Vector => (format!("{{{}}}", parts.join(",")), String::new()),
        _ => (writer.brief(word), String::new()),
    };
    let (term, offset) = (writer.brief(word), address.checked_sub(heap.base));
    let (note, words) = match offset {
        Some(offset) => (
            format!("@{offset} {kind}").trim_end().into(),
            text!(
                "`{term}` is at address {offset}, and its size in words is {size}.",
                term,
                offset,
                size = word.size()
            ),
        ),
        None => (
            text!("constant"),
            text!("`{term}` is a constant of the program, so every reference to it is black.", term),
        ),
    };
    let about = About::new(words).made(machine.history().cell(address).made);
    let shape = if word.is(Tag::Reference) { Shape::Pill } else { Shape::Box };
    let tone = fate_at(machine, address).map_or(Tone::Plain, |changed| fate(changed).0);
    two_lines(block_key(word), shape, clip(&written, 22), note).tone(tone).about(about)
}

/// A stretch of the heap, a square for each word.
fn words(machine: &Observed) -> Scene {
    let (heap, page) = (&machine.heap, COLUMNS * ROWS);
    let touched =
        machine.history().step.changes.last().map_or(0, |change| change.address.saturating_sub(heap.base));
    let first = touched / page * page;
    let last = (first + page).min(heap.in_use() as u32);
    let mut free = vec![false; page as usize];
    for address in heap.free_blocks(2000).flat_map(|(address, size)| address..address + size) {
        free.get_mut((address - heap.base).wrapping_sub(first) as usize)
            .into_iter()
            .for_each(|free| *free = true);
    }
    let mut scene = Scene { fit: Fit::Whole, ..Scene::default() };
    let title = text!("Words taken: {count}. The hollow ones are on a free list.", count = heap.in_use());
    scene.nodes.push(rectangle(
        Key::of("frame", 0),
        Shape::Region,
        (-8.0, -26.0),
        (COLUMNS as f32 * 17.0 + 14.0, ROWS as f32 * 17.0 + 32.0),
    ));
    scene.nodes[0].label = title;
    for offset in first..last {
        let (index, changed) = (offset - first, fate_at(machine, heap.base + offset).map(fate));
        let is_free = free[index as usize];
        let (tone, what) =
            changed.unwrap_or_else(|| (Tone::Muted, if is_free { text!("free") } else { text!("taken") }));
        let corner = ((index % COLUMNS) as f32 * 17.0, (index / COLUMNS) as f32 * 17.0);
        let square = rectangle(
            Key::of("word", offset.into()),
            if is_free { Shape::Box } else { Shape::Solid },
            corner,
            (14.0, 14.0),
        );
        scene.nodes.push(square.tone(tone).about(About::new(text!("Word {offset}: {what}.", offset, what))));
    }
    scene
}
