//! The heap: the white and black paths from the goals (figures 5 to 8), and what became of each word.

use super::{about_goal, centre, process_key, state};
use crate::heap::Fate;
use crate::stepped::Observed;
use crate::word::{Address, Tag, Word};
use daigo_picture::{clip, label, node, rectangle, two_lines};
use daigo_protocol::view::{About, Anchor, Edge, Fit, Key, Node, Panel, Route, Scene, Shape, Tone, View};
use daigo_protocol::{Text, text};

const GOALS: usize = 4;
const ARGUMENTS: usize = 8;
const BLOCKS: usize = 20;
const DEPTH: usize = 4;
const LINE: f32 = 56.0;
/// The length of an arrow between the widest blocks of two columns.
const ARROW: f32 = 62.0;
/// The words that are drawn one by one.
const COLUMNS: u32 = 36;
const ROWS: u32 = 2;
const SQUARE: f32 = 22.0;

pub fn fate(fate: Fate) -> (Tone, Text) {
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

/// The goals round about the one that last ran, and the answer, each with the words that it holds.
fn roots(machine: &Observed) -> Vec<(Node, &[Word])> {
    let history = machine.history();
    let mut start = history.step.trace.process;
    for _ in 0..if history.processes.live > GOALS { 2 } else { 200 } {
        start = if start == 0 { 0 } else { history.processes.before(start) };
    }
    let goals = history.processes.after(start).take(500).filter_map(|(_, process)| process.goal);
    let goals = goals.filter(|&goal| machine.is_alive(goal)).take(GOALS).map(|goal| {
        let (process, procedure) = (history.trace(goal).process, machine.goals[goal].procedure);
        let own = node(process_key(process), Shape::Pill, clip(&machine.named().name(procedure), 16));
        let own = own.tone(state(machine, goal).0).lit(process == history.step.trace.process);
        (
            own.about(about_goal(machine, goal)),
            &machine.goals.arguments(goal)[..machine.code_arity(procedure)],
        )
    });
    let mut roots: Vec<_> = goals.collect();
    // Where there would be a thicket of arrows, goals are left out, but not the one at work.
    while roots.iter().flat_map(|(_, words)| *words).filter(|word| !word.is_atomic()).count() > ARGUMENTS
        && roots.len() > 1
    {
        roots.remove(roots.iter().rposition(|(node, _)| !node.lit).unwrap_or(0));
    }
    let answer =
        (node(Key::of("answer", 0), Shape::Hexagon, text!("answer")), machine.heap.block(machine.answer));
    roots.extend((machine.answer.size() > 0).then_some(answer));
    roots
}

/// A column for each distance from the roots. A block stands level with what first led to it, or below.
fn paths(machine: &Observed) -> Scene {
    let (mut nodes, mut held): (Vec<_>, Vec<_>) = roots(machine).into_iter().unzip();
    let (roots, mut edges) = (nodes.len(), Vec::<Edge>::new());
    let (mut column, mut left) = (0..roots, 0.0);
    for depth in 0..=DEPTH {
        let mut free = 0.0_f32;
        for from in column.clone().filter(|_| depth < DEPTH) {
            let is_pointer = |word: &&Word| !word.is_atomic() && !word.is(Tag::Unbound) && word.size() > 0;
            let mut levels = Vec::new();
            for &word in held[from].iter().take(12).filter(is_pointer) {
                let known = nodes.iter().position(|node| node.key == block_key(word));
                let Some(to) = known.or((nodes.len() < roots + BLOCKS).then_some(nodes.len())) else {
                    continue;
                };
                if known.is_none() {
                    let level = free.max(nodes[from].centre.y);
                    nodes.push(Node { parent: Some(nodes[from].key), ..block(machine, word).at(0.0, level) });
                    held.push(machine.heap.block(word));
                    free = level + LINE;
                }
                levels.push(nodes[to].centre.y);
                let (from, key) = (nodes[from].key, nodes[to].key);
                let twins = edges.iter().filter(|edge| (edge.from, edge.to) == (from, key)).count() as f32;
                let bow = if to < column.end { 34.0 } else { 0.0 } + 14.0 * twins;
                edges.extend((from != key).then(|| Edge {
                    label: mark(word).into(),
                    weight: if word.is_white() { 0.0 } else { 1.4 },
                    arrow: true,
                    ..Edge::new(from, key, Route::Direct(bow))
                }));
            }
            if from < roots {
                let below = from.checked_sub(1).map_or(0.0, |above| nodes[above].centre.y + LINE);
                nodes[from].centre.y = below.max(levels.iter().sum::<f32>() / levels.len().max(1) as f32);
            }
        }
        let width = nodes[column.clone()].iter().map(|node| node.width).fold(0.0, f32::max);
        nodes[column.clone()].iter_mut().for_each(|node| node.centre.x = left + width / 2.0);
        left += width + if depth == 0 { 2.0 * ARROW } else { ARROW };
        column = column.end..nodes.len();
    }
    if nodes.is_empty() {
        nodes.push(label(Key::of("empty", 0), text!("No process is left."), Anchor::Middle, 0.0, 0.0));
    }
    let focus = Some(process_key(machine.history().step.trace.process));
    let mut scene = Scene { nodes, edges, focus, ..Scene::default() };
    centre(&mut scene, 240.0);
    scene
}

fn block(machine: &Observed, word: Word) -> Node {
    let (writer, heap, address) = (machine.named(), &machine.heap, word.address());
    let part =
        |&part: &Word| if part.is_atomic() { clip(&writer.brief(part), 8) } else { mark(part).to_owned() };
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
        (-12.0, -32.0),
        (COLUMNS as f32 * SQUARE + 20.0, ROWS as f32 * SQUARE + 38.0),
    ));
    scene.nodes[0].label = title;
    for offset in first..last {
        let (index, changed) = (offset - first, fate_at(machine, heap.base + offset).map(fate));
        let is_free = free[index as usize];
        let (tone, what) =
            changed.unwrap_or_else(|| (Tone::Muted, if is_free { text!("free") } else { text!("taken") }));
        let corner = ((index % COLUMNS) as f32 * SQUARE, (index / COLUMNS) as f32 * SQUARE);
        let square = rectangle(
            Key::of("word", offset.into()),
            if is_free { Shape::Box } else { Shape::Solid },
            corner,
            (SQUARE - 4.0, SQUARE - 4.0),
        );
        scene.nodes.push(square.tone(tone).about(About::new(text!("Word {offset}: {what}.", offset, what))));
    }
    scene
}
