//! How one node of the AND-OR tree looks, and what is said of it.

use super::{about_process, gate, spy, state};
use crate::and_or_tree::{KEPT_ANSWERS, Kind, Loss, TreeNode};
use crate::history::Life;
use crate::observer::{Event, Place};
use crate::stepped::Observed;
use crate::translator::{Instruction, Operation};
use crate::writer::Filled;
use daigo_picture::{clip, node, two_lines};
use daigo_prolog_language::{Cell, Functor};
use daigo_protocol::view::{About, Action, Edge, Key, Node, Shape, Tone};
use daigo_protocol::{Text, text};

const LABEL: usize = 24;
const NOTE: usize = 22;
const EDGE: usize = 20;
const MOST_AHEAD: usize = 8;

/// A node with the edge down to it.
pub struct Drawn {
    pub node: Node,
    pub edge: Edge,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// An AND node or an OR node.
    Junction,
    Builtin,
    Guard {
        shut: bool,
    },
}

/// The process that stands at a node.
fn life(machine: &Observed, index: usize) -> Option<&Life> {
    machine.observer.lives.get(&machine.node(index).process).filter(|life| life.node == index)
}

fn operation(machine: &Observed, node: &TreeNode) -> Option<Operation> {
    machine.instruction(node).map(Instruction::operation)
}

/// Whether a goal that no unit has come to will fork.
fn will_fork(machine: &Observed, operation: Operation, goal: Filled, world: usize) -> bool {
    let predicate = || machine.state.clauses.find(world, machine.state.memory.functor(goal.value())?);
    match operation {
        Operation::Or | Operation::If => true,
        Operation::Call => {
            predicate().is_none_or(|predicate| predicate.native.is_none_or(|native| native.forks()))
        }
        _ => false,
    }
}

fn is_or_node(machine: &Observed, node: &TreeNode) -> bool {
    match (operation(machine, node), node.event) {
        (Some(operation), None) => will_fork(machine, operation, machine.term(node), node.world),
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

pub fn drawn(machine: &Observed, index: usize) -> Drawn {
    let (found, tone) = (machine.node(index), tone(machine, index));
    let (node, role) = match operation(machine, found) {
        Some(operation) => {
            let (label, note) = (goal_label(machine, operation, machine.term(found)), note(machine, index));
            match operation {
                Operation::Guard => guard(machine, index, found.key, label, found.answer_count > 0),
                _ => goal(found.key, label, note, is_or_node(machine, found)),
            }
        }
        None => (and_node(machine, found), Role::Junction),
    };
    let badge = match life(machine, index).map(|life| life.place) {
        Some(Place::Held) => Some((text!("held"), Tone::Muted)),
        _ if found.low_priority && found.kind == Kind::Clause && found.finished.is_none() => {
            Some((text!("low"), Tone::Muted))
        }
        _ => None,
    };
    let label = machine.writer().head(found.edge, EDGE).into();
    let edge = match found.parent.filter(|_| found.kind == Kind::Goal) {
        // Where the goal before has one answer, its own note gives the bindings. A builtin's label shows them.
        Some(clause) if role == Role::Junction && machine.observer.tree.has_fellows(index) => {
            Edge { label, ..bracket(machine, clause) }
        }
        Some(clause) => bracket(machine, clause),
        None => Edge {
            label,
            tone: edge_tone(tone),
            dashed: matches!(tone, Tone::Muted | Tone::Discarded),
            ..Edge::default()
        },
    };
    Drawn { node: Node { badge, ..node.tone(tone) }, edge, role }
}

/// The goals of an AND node that no process has come to, as far as they are sure to follow.
pub fn goals_ahead(machine: &Observed, index: usize) -> impl Iterator<Item = Instruction<'_>> {
    let (memory, node) = (&machine.state.memory, machine.node(index));
    let is_open = node.kind != Kind::Goal && node.finished.is_none() && node.before != Cell::NIL;
    let first = is_open.then(|| memory.process(node.before).instruction(memory)).flatten();
    let next = |goal: &Instruction| match goal.operation() {
        Operation::Or | Operation::If | Operation::Refute | Operation::Fail | Operation::Refuse => None,
        _ => memory.instruction(goal.next()),
    };
    std::iter::successors(first, next)
        .take(256)
        .filter(|goal| goal.position() < node.furthest)
        .take(MOST_AHEAD)
}

/// One of [`goals_ahead`]. It has the key that it will have when it is reached.
pub fn ahead(machine: &Observed, clause: usize, instruction: Instruction) -> Drawn {
    let (found, operation) = (machine.node(clause), instruction.operation());
    let term = Filled { term: instruction.literal(), slots: machine.slots(found.before) };
    let (key, label) = (found.goal_key(instruction.position()), goal_label(machine, operation, term));
    let (node, role) = match operation {
        Operation::Guard => guard(machine, clause, key, label, false),
        _ => goal(key, label, Text::default(), will_fork(machine, operation, term, found.world)),
    };
    let about = About::new(text!("No process has come to this goal yet.")).source(found.span);
    Drawn { node: node.tone(Tone::Muted).about(about), edge: bracket(machine, clause), role }
}

fn and_node(machine: &Observed, found: &TreeNode) -> Node {
    let label = match found.kind {
        Kind::Root if machine.state.clauses.worlds.len() > 2 => {
            format!("{} ?-", clip(machine.world_name(found.world), LABEL)).into()
        }
        Kind::Root => "?-".into(),
        Kind::Branch { right } => {
            let parent = machine.node(found.parent.unwrap_or(0));
            let is_negation =
                machine.state.memory.functor(machine.term(parent).value()) == Some(Functor::NOT);
            match (operation(machine, parent), is_negation, right) {
                (Some(Operation::Or), _, false) => text!("either"),
                (Some(Operation::Or), _, true) => text!("or"),
                (_, true, false) => text!("try"),
                (_, true, true) => text!("if not"),
                (_, false, false) => text!("if"),
                (_, false, true) => text!("else"),
            }
        }
        Kind::Clause => found.number.into(),
        Kind::Inner | Kind::Goal => "call".into(),
    };
    node(found.key, Shape::Box, label)
}

fn goal_label(machine: &Observed, operation: Operation, term: Filled) -> Text {
    match operation {
        Operation::Commit | Operation::SoftCommit => text!("then"),
        Operation::Refute => text!("so fail"),
        Operation::Erase => text!("remove"),
        _ => machine.writer().brief(term, LABEL).into(),
    }
}

fn goal(key: Key, label: Text, note: Text, forks: bool) -> (Node, Role) {
    match two_lines(key, if forks { Shape::Hexagon } else { Shape::Pill }, label, note) {
        // A hexagon keeps its height when a note comes, so that the rows stay put.
        node if forks => (Node { height: 42.0, ..node }, Role::Junction),
        node => (Node { height: node.height - 3.0, width: node.width.max(44.0), ..node }, Role::Builtin),
    }
}

/// `index` is the guard's own node, or the AND node that has it ahead.
fn guard(machine: &Observed, index: usize, key: Key, label: Text, has_passed: bool) -> (Node, Role) {
    let level = machine.node(machine.observer.tree.gate_owner(index)).gate.unwrap_or_default();
    let node =
        two_lines(key, Shape::Pill, label, if has_passed { text!("passed") } else { gate::words(level) });
    (
        Node { width: node.width.max(gate::GUARD_WIDTH), height: 40.0, ..node },
        Role::Guard { shut: level.is_shut() },
    )
}

/// The edges from an AND node make one bracket, so they are all alike.
fn bracket(machine: &Observed, clause: usize) -> Edge {
    Edge { tone: edge_tone(tone(machine, clause)), weight: 0.8, ..Edge::default() }
}

fn edge_tone(tone: Tone) -> Tone {
    if tone == Tone::Succeeded { tone } else { Tone::Plain }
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
        Kind::Clause => {
            text!("An AND node: clause {number}, whose head is `{term}`.", number = node.number, term)
        }
        Kind::Inner => text!("An AND node: the goal `{term}`.", term),
        Kind::Branch { .. } => text!("An AND node: one branch, and the goals that follow it."),
        Kind::Goal if operation(machine, node) == Some(Operation::Guard) => {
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
        about = about.action(text!("Go to its end"), Action::GoTo(step));
    }
    about.source(node.span).made(node.made)
}
