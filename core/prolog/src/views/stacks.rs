//! The RUM's three stacks side by side, with the pointers between them (figure 8).

use crate::gim::intrinsic::ANSWER;
use crate::history::sketch::Pencil;
use crate::stepped::Observed;
use daigo_picture::{clip, label, rectangle};
use daigo_prolog_language::{Cell, Functor, Tag};
use daigo_protocol::view::{
    About, Anchor, Edge, Fold, Key, Node, Panel, Route, Scene, Shape, Tone, View, Window,
};
use daigo_protocol::{Text, text};
use daigo_syntax::quote_atom;

const ROWS: usize = 10;
const MOST_ROWS: usize = 160;
const MOST_PARTS: usize = 8;
const ROW: f32 = 32.0;
const WIDTH: f32 = 212.0;
const PITCH: f32 = 290.0;
const COLUMNS: usize = 21;
/// Structures can only be told apart from below, so a longer stack is shown as far as it is pointed to.
const MOST_SCANNED: usize = 1 << 18;

/// A row of a stack, and the cells in it that may be pointers.
struct Entry {
    node: Node,
    holds: Vec<Cell>,
}

/// The newest entries, newest first, and how many more there are.
type Stack = (Vec<Entry>, usize);

pub fn view(machine: &Observed, window: &Window) -> View {
    let key = |column: usize| Key::of("stack", column as u64);
    let allowed = |column| window.allowance(key(column).and(1), ROWS).min(MOST_ROWS);
    let stacks = [
        (text!("Header stack"), headers(machine, allowed(0))),
        (text!("Variable stack (REM)"), variables(machine, allowed(1))),
        (text!("Structure stack"), structures(machine, allowed(2))),
    ];
    let rows = stacks.iter().map(|(_, (entries, more))| entries.len() + usize::from(*more > 0));
    let height = rows.fold(ROWS + 1, usize::max) as f32 * ROW + 38.0;
    let (mut scene, mut pointers) = (Scene::default(), Vec::new());
    for (column, (title, (entries, more))) in stacks.into_iter().enumerate() {
        let left = column as f32 * PITCH;
        let region = rectangle(key(column), Shape::Region, (left, -height), (WIDTH + 20.0, height));
        scene.nodes.push(Node { label: title, ..region });
        let mut places = (0..).map(|row| (left + 10.0 + WIDTH / 2.0, -22.0 - row as f32 * ROW));
        if let Some((x, y)) = (more > 0).then(|| places.next()).flatten() {
            let older =
                label(key(column).and(1), text!("{count} earlier", count = more), Anchor::Middle, x, y);
            scene.nodes.push(Node { fold: Fold::Closed, ..older });
        }
        for (Entry { node, holds }, (x, y)) in entries.into_iter().rev().zip(places) {
            pointers.extend(
                holds.into_iter().filter_map(|cell| Some((node.key, column, target(machine, cell)?))),
            );
            scene.nodes.push(Node { width: WIDTH, height: ROW - 6.0, ..node }.at(x, y));
        }
    }
    pointers.dedup();
    for (from, column, (to, other)) in pointers {
        let selected = window.selected == Some(from);
        if (other == column + 1 || selected) && from != to && scene.nodes.iter().any(|node| node.key == to) {
            let route = match other.abs_diff(column) {
                0 => Route::Direct(130.0),
                _ if other > column => Route::Across,
                _ => Route::Direct(0.0),
            };
            let tone = if selected { Tone::Lit } else { Tone::Plain };
            scene.edges.push(Edge { arrow: true, tone, ..Edge::new(from, to, route) });
        }
    }
    let caption = text!(
        "The stacks grow upwards. `@5` is address 5 of the structure stack. Select a cell to follow all its pointers."
    );
    View::new([Panel::scene(scene)], caption).legend([
        (Tone::Unit(2), text!("frame")),
        (Tone::Unit(0), text!("bound")),
        (Tone::Muted, text!("unbound")),
    ])
}

/// The row that a cell points to, and its stack.
fn target(machine: &Observed, cell: Cell) -> Option<(Key, usize)> {
    match cell.tag() {
        Tag::Variable => {
            Some((Key::of("variable", machine.observer.labels.get(cell.address())?.identity), 1))
        }
        Tag::Structure | Tag::Blob => Some((Key::of("structure", cell.address() as u64), 2)),
        _ => None,
    }
}

fn sketched(machine: &Observed, cell: Cell, columns: usize) -> String {
    let heap = &machine.gim.rem.heap;
    let sketch = Pencil::new(heap, &machine.observer.labels, &|cell| heap.resolve(cell)).term(cell);
    machine.write(Some(&sketch), columns)
}

/// A cell as it is stored, with no pointer followed.
fn stored(machine: &Observed, cell: Cell) -> String {
    match cell.tag() {
        Tag::Variable => {
            machine.observer.labels.get(cell.address()).copied().unwrap_or_default().text(&machine.gim.system)
        }
        Tag::Structure | Tag::Blob => format!("@{}", cell.address()),
        _ => sketched(machine, cell, 12),
    }
}

fn about(machine: &Observed, cell: Cell) -> About {
    About::new(text!("It stands for `{term}`.", term = sketched(machine, cell, 200)))
}

fn row(key: Key, text: &str) -> Node {
    Node { key, shape: Shape::Box, label: clip(text, COLUMNS).into(), ..Node::default() }
}

fn headers(machine: &Observed, allowed: usize) -> Stack {
    let (gim, mut entries) = (&machine.gim, Vec::new());
    let mut frames =
        std::iter::successors(Some(gim.here), |at| (at.clause != ANSWER).then(|| gim.rum.parent(at.frame)))
            .filter(|at| at.clause != ANSWER)
            .peekable();
    let filled =
        |clause, next: u32| (gim.database.clause(clause).body[next as usize].filled as usize).min(MOST_PARTS);
    while let Some(at) = frames.next_if(|at| entries.len() + filled(at.clause, at.next) < allowed) {
        let (clause, key) = (gim.database.clause(at.clause), Key::of("frame", at.frame.into()));
        for slot in 0..filled(at.clause, at.next) {
            let held = gim.rum.slot(at.frame, slot);
            let text =
                format!("{}: {}", machine.slot_name(clause, slot).unwrap_or("_"), stored(machine, held));
            let node =
                Node { parent: Some(key), ..row(key.and(slot as u64), &text).about(about(machine, held)) };
            entries.push(Entry { node, holds: vec![held] });
        }
        let name: Text = match clause.procedure {
            0 => text!("a goal"),
            procedure => {
                let name = gim.system.indicator(gim.database.procedure(procedure).functor);
                format!("{} #{}", clip(&name, 15), clause.number).into()
            }
        };
        let words = text!("The frame of a clause that has goals left. Its slots are drawn above it.");
        let node = Node { label: name, ..row(key, "") }
            .tone(Tone::Unit(2))
            .about(About::new(words).source(clause.span));
        entries.push(Entry { node, holds: Vec::new() });
    }
    (entries, frames.take(MOST_SCANNED).count())
}

fn variables(machine: &Observed, allowed: usize) -> Stack {
    let variables = &machine.gim.rem.heap.variables;
    // Variable 0 is the machine's own.
    let newest = variables.iter().zip(&machine.observer.labels).enumerate().skip(1).rev().take(allowed);
    let entries: Vec<_> = newest
        .map(|(address, (&held, label))| {
            let (variable, name) = (Cell::variable(address), label.text(&machine.gim.system));
            let (text, tone) = match held == variable {
                true => (name, Tone::Muted),
                false => (format!("{name} = {}", stored(machine, held)), Tone::Unit(0)),
            };
            let about = about(machine, variable).made(label.made.min(machine.gim.counts.steps));
            Entry {
                node: row(Key::of("variable", label.identity), &text).tone(tone).about(about),
                holds: vec![held],
            }
        })
        .collect();
    let more = variables.len().saturating_sub(1 + entries.len());
    (entries, more)
}

fn structures(machine: &Observed, allowed: usize) -> Stack {
    let heap = &machine.gim.rem.heap;
    let (cells, mut starts) = (&heap.structures, Vec::new());
    let pointed = heap.variables.iter().rev().take(1000).filter(|cell| cell.is_structure());
    let near =
        pointed.map(|cell| cell.address()).filter(|&at| at < cells.len() && cells.len() - at < MOST_SCANNED);
    let mut at = if cells.len() <= MOST_SCANNED { 0 } else { near.min().unwrap_or(cells.len()) };
    while at < cells.len() {
        starts.push(at);
        at += 1 + if cells[at].tag() == Tag::Header { cells[at].raw_words() } else { cells[at].low() };
    }
    let entry = |&at: &usize| {
        let cell = Cell::new(if cells[at].tag() == Tag::Header { Tag::Blob } else { Tag::Structure }, at, 0);
        let holds: Vec<_> = heap.arguments(cell).iter().take(MOST_PARTS).copied().collect();
        let parts: Vec<_> = holds.iter().map(|&part| stored(machine, part)).collect();
        let text = match heap.functor(cell) {
            Some(Functor::LIST) => format!("[{}]", parts.join("|")),
            Some(functor) => {
                format!("{}({})", quote_atom(machine.gim.system.atoms.text(functor.name())), parts.join(","))
            }
            None => sketched(machine, cell, COLUMNS),
        };
        let node = row(Key::of("structure", at as u64), &format!("@{at} {text}")).about(about(machine, cell));
        Entry { node, holds }
    };
    (starts.iter().rev().take(allowed).map(entry).collect(), starts.len().saturating_sub(allowed))
}
