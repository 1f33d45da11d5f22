//! How one node of the AND-OR tree looks, and what is said of it.

use super::{about_process, spy, state};
use crate::and_or_tree::{KEPT_ANSWERS, Kind, Loss, TreeNode};
use crate::gate_pool::Level;
use crate::history::Life;
use crate::observer::{Event, Place};
use crate::stepped::Observed;
use crate::translator::Operation;
use daigo_picture::{clip, node, two_lines};
use daigo_prolog_language::{Cell, Functor};
use daigo_protocol::view::{About, Edge, Key, Node, Shape, Tone};
use daigo_protocol::{Text, text};

const LABEL: usize = 24;
const NOTE: usize = 22;
const EDGE: usize = 20;

pub fn key(node: &TreeNode) -> Key {
    Key::of("node", node.serial)
}

/// The process that stands at a node.
fn life(machine: &Observed, index: usize) -> Option<&Life> {
    machine.observer.lives.get(&machine.node(index).process).filter(|life| life.node == index)
}

fn operation(machine: &Observed, node: &TreeNode) -> Option<Operation> {
    machine.instruction(node).map(|instruction| instruction.operation())
}

pub fn is_guard(machine: &Observed, node: &TreeNode) -> bool {
    operation(machine, node) == Some(Operation::Guard)
}

/// Whether a goal forks, or will when a unit comes to it.
fn is_or_node(machine: &Observed, node: &TreeNode) -> bool {
    match (operation(machine, node), node.event) {
        (Some(Operation::Or | Operation::If), _) => true,
        (Some(Operation::Call), None) => (machine.state.memory.functor(machine.term(node).value()))
            .and_then(|functor| machine.state.clauses.find(node.world, functor))
            .is_some_and(|predicate| predicate.native.is_none()),
        (_, event) => {
            node.last_child.is_some() || node.forgotten > 0 || matches!(event, Some(Event::Fork { .. }))
        }
    }
}

fn tone(machine: &Observed, index: usize) -> Tone {
    let node = machine.node(index);
    match (node.loss, life(machine, index)) {
        _ if node.finished.is_some() && node.answer_count > 0 => Tone::Succeeded,
        (Some(Loss::Discarded), _) => Tone::Discarded,
        (Some(Loss::Failed), _) => Tone::Failed,
        (_, Some(life)) => state(machine, life).0,
        _ if node.finished.is_some() => Tone::Failed,
        _ => Tone::Waiting,
    }
}

fn label(machine: &Observed, node: &TreeNode) -> Text {
    let functor = |node| machine.state.memory.functor(machine.term(node).value());
    match (node.kind, operation(machine, node)) {
        (Kind::Branch { right }, _) => {
            let parent = machine.node(node.parent.unwrap_or(0));
            match (operation(machine, parent), functor(parent) == Some(Functor::NOT), right) {
                (Some(Operation::Or), _, false) => text!("either"),
                (Some(Operation::Or), _, true) => text!("or"),
                (_, true, false) => text!("try"),
                (_, true, true) => text!("if not"),
                (_, false, false) => text!("if"),
                (_, false, true) => text!("else"),
            }
        }
        (_, Some(Operation::Commit | Operation::SoftCommit)) => text!("then"),
        (_, Some(Operation::Refute)) => text!("so fail"),
        (_, Some(Operation::Erase)) => text!("remove"),
        (Kind::Root, _) => format!("?- {}", machine.writer().brief(node.term, 30)).into(),
        _ => machine.writer().brief(machine.term(node), LABEL).into(),
    }
}

/// The answers of a goal, as far as they are kept.
fn answers(machine: &Observed, node: &TreeNode, columns: usize) -> Option<String> {
    if node.after != Cell::NIL {
        return Some(machine.writer().bindings(&machine.changes(node), columns))
            .filter(|text| !text.is_empty());
    }
    let kept = node.answers[..node.answer_count.min(KEPT_ANSWERS)].iter().filter(|&&head| head != Cell::NIL);
    let mut written: Vec<_> = kept.map(|&head| machine.writer().head(head, columns)).collect();
    written.extend((node.answer_count > KEPT_ANSWERS && !written.is_empty()).then(|| "…".into()));
    (!written.is_empty()).then(|| clip(&written.join("; "), columns))
}

pub fn level(level: Level) -> Text {
    match level {
        Level { limit: 0, .. } => text!("open"),
        _ if level.is_shut() => text!("shut"),
        Level { passed, limit } => text!("{passed} of {limit}", passed, limit),
    }
}

/// How a goal stands.
fn note(machine: &Observed, index: usize) -> Text {
    let (node, life) = (machine.node(index), life(machine, index));
    match (life, answers(machine, node, NOTE)) {
        _ if node.answer_count > 1
            && node.kind == Kind::Goal
            && operation(machine, node) == Some(Operation::Call) =>
        {
            text!("{count} answers", count = node.answer_count)
        }
        (_, Some(answer)) => answer.into(),
        (Some(life), _) if life.place == Place::Waiting => {
            text!("waits for {forks}", forks = machine.state.memory.process(life.cell).forks())
        }
        (Some(life), _) if life.place == Place::Queue => text!("waits for a message"),
        _ if matches!(node.event, Some(Event::Throw { .. })) => text!("throws"),
        _ if matches!(node.event, Some(Event::Fork { .. }))
            && node.last_child.is_none()
            && node.forgotten == 0 =>
        {
            text!("no clause")
        }
        _ => Text::default(),
    }
}

pub fn drawn(machine: &Observed, index: usize) -> Node {
    let found = machine.node(index);
    let (key, label, tone) = (key(found), label(machine, found), tone(machine, index));
    let drawn = match found.kind {
        Kind::Goal if is_guard(machine, found) && found.answer_count > 0 => {
            Node { note: text!("passed"), ..gate(machine, index, label) }
        }
        Kind::Goal if is_guard(machine, found) => gate(machine, index, label),
        Kind::Goal if is_or_node(machine, found) => {
            two_lines(key, Shape::Hexagon, label, note(machine, index))
        }
        Kind::Goal => two_lines(key, Shape::Pill, label, note(machine, index)),
        Kind::Root if machine.state.clauses.worlds.len() > 2 => {
            two_lines(key, Shape::Box, label, text!("in {world}", world = machine.world_name(found.world)))
        }
        _ => node(key, Shape::Box, label),
    };
    let badge = match life(machine, index).map(|life| life.place) {
        Some(Place::Held) => Some((text!("held"), Tone::Muted)),
        _ if found.low_priority && found.kind == Kind::Clause => Some((text!("low"), Tone::Muted)),
        _ => None,
    };
    Node { badge, ..drawn.tone(tone) }
}

/// A guard, with room beside its label for the doors. The first in a clause keeps the key that it had
/// before it was reached.
pub fn gate(machine: &Observed, index: usize, label: Text) -> Node {
    let tree = &machine.observer.tree;
    let key = Key::of("gate", machine.node(tree.clause_of(index)).serial);
    let gate = two_lines(
        key,
        Shape::Box,
        label,
        level(machine.node(tree.gate_owner(index)).gate.unwrap_or_default()),
    );
    Node { width: gate.width.max(72.0), ..gate }
}

/// The edge down to a node: thick from an AND node, whose goals must all hold, and thin from an OR node.
pub fn edge(machine: &Observed, index: usize) -> Edge {
    let (node, writer) = (machine.node(index), machine.writer());
    let mut label = writer.head(node.edge, EDGE);
    if label.is_empty() && node.kind == Kind::Clause {
        label = writer.bindings(&writer.changes(node.term.into(), machine.slots(node.before)), EDGE);
    }
    let tone = tone(machine, index);
    Edge {
        label: label.into(),
        tone: if tone == Tone::Succeeded { tone } else { Tone::Plain },
        dashed: matches!(tone, Tone::Muted | Tone::Discarded),
        weight: if node.kind == Kind::Goal { 1.6 } else { -0.2 },
        ..Edge::default()
    }
}

pub fn about(machine: &Observed, index: usize) -> About {
    let (node, writer) = (machine.node(index), machine.writer());
    let term = writer.brief(machine.term(node), 90);
    let what = match node.kind {
        Kind::Root => text!(
            "The goal frame `{term}`, in the world `{world}`.",
            term,
            world = machine.world_name(node.world)
        ),
        Kind::Clause => text!("An AND node: the clause for `{term}`, all of whose goals must hold.", term),
        Kind::Inner => text!("An AND node: the goal `{term}`.", term),
        Kind::Branch { .. } => text!("An AND node: one branch, and the goals that follow it."),
        Kind::Goal if is_guard(machine, node) => {
            text!("The guard `{term}`. All the clauses of one OR node share its gate.", term)
        }
        Kind::Goal if is_or_node(machine, node) => {
            text!("An OR node: `{term}`, which any of its children may solve.", term)
        }
        Kind::Goal => text!("The goal `{term}`, which is built in.", term),
    };
    let mut bindings = writer.changes(node.term.into(), machine.slots(node.before));
    bindings.extend(machine.state.memory.bindings(node.edge).take(16));
    let bindings = (node.kind == Kind::Clause && !bindings.is_empty())
        .then(|| text!("It matched with `{bindings}`.", bindings = machine.writer().bindings(&bindings, 90)));
    let outcome = match (answers(machine, node, 120), tone(machine, index)) {
        (Some(answers), _) => text!("It has given `{answers}`.", answers),
        (_, Tone::Succeeded) => text!("It has succeeded."),
        (_, Tone::Failed) => text!("It has failed."),
        (_, Tone::Discarded) => text!("It was discarded."),
        _ => Text::default(),
    };
    let mut about =
        life(machine, index).map(|life| about_process(machine, node.process, life)).unwrap_or_default();
    about.text = Text::join([what, bindings.unwrap_or_default(), outcome, about.text], " ");
    if let Some(name) = machine.predicate(node).filter(|_| operation(machine, node) == Some(Operation::Call))
    {
        about = about.action(text!("Break at `{name}`", name = &name), spy("predicate", name));
    }
    if let Some(step) = node.finished {
        about = about.action(text!("Go to its end"), daigo_protocol::view::Action::GoTo(step));
    }
    about.source(node.span).made(node.made)
}
