//! The ends of streams that a goal holds, found by a bounded walk over its arguments.

use crate::goal::GoalId;
use crate::history::{Cell, Port};
use crate::stepped::Observed;
use crate::word::{Tag, Word};

/// How many unread messages are counted, and how many other terms looked at, in one argument.
pub const MOST_MESSAGES: usize = 500;
const MOST_TERMS: usize = 80;

pub struct End {
    /// Of the variable at the end of the stream, or else of its last message.
    pub cell: Cell,
    /// The list cells that the holder has not read, the next one first.
    pub unread: Vec<Word>,
    pub reads: bool,
    pub waits: bool,
    /// It lies inside a message or another term.
    pub is_nested: bool,
    /// Nothing more will pass through it.
    pub is_spent: bool,
}

impl End {
    pub fn spent(&Port { cell, reads, .. }: &Port) -> Self {
        Self { cell, unread: Vec::new(), reads, waits: false, is_nested: false, is_spent: true }
    }
}

/// The ends in one term, which this goal may be waiting on.
pub fn ends_in(machine: &Observed, term: Word, reads: bool, goal: Option<GoalId>, ends: &mut Vec<End>) {
    let (heap, history) = (&machine.heap, machine.history());
    let mut pending = std::collections::VecDeque::from([(term, false)]);
    for _ in 0..MOST_TERMS {
        let Some((word, is_nested)) = pending.pop_front() else { return };
        let (mut word, mut unread) = (heap.resolve(word), Vec::new());
        while history.is_message(word) && unread.len() < MOST_MESSAGES && (!is_nested || unread.len() < 20) {
            unread.push(word);
            word = heap.element(word, 1);
        }
        pending.extend(unread.iter().take(3).map(|&list| (heap.element(list, 0), true)));
        if let Some(last) = if word.is(Tag::Reference) { Some(word) } else { unread.last().copied() } {
            let hooks =
                word.is(Tag::Reference).then(|| machine.goals.hooks_on(heap.get(word.address())).take(200));
            let waits = hooks
                .into_iter()
                .flatten()
                .any(|hook| Some(hook.goal) == goal && machine.goals.is_live(hook));
            let reads = (reads && !is_nested) || waits || !unread.is_empty();
            ends.push(End {
                cell: history.cell(last.address()),
                unread,
                reads,
                waits,
                is_nested,
                is_spent: false,
            });
        } else if word.is_structure() || heap.is_merger(word) {
            // The rest of a list is as much a stream as its start, and so is the output of a merger.
            let parts =
                heap.block(word).iter().take(MOST_TERMS).enumerate().filter(|(_, part)| !part.is_atomic());
            pending.extend(parts.map(|(index, &part)| {
                (part, is_nested || !(word.is(Tag::Object) || (word.is(Tag::List) && index == 1)))
            }));
        }
    }
}

pub fn ends(machine: &Observed, goal: GoalId) -> Vec<End> {
    let (procedure, arguments) = (machine.goals[goal].procedure, machine.goals.arguments(goal));
    let reads = |place: usize| machine.history().analysis.reads(&machine.code, procedure, place);
    let mut ends = Vec::new();
    for (place, &argument) in arguments.iter().enumerate().take(24) {
        let is_merger = machine.heap.is_merger(machine.heap.resolve(argument));
        ends_in(machine, argument, reads(place) && !is_merger, Some(goal), &mut ends);
    }
    // The process that controls a shoen stands for it, and so writes its reports.
    if machine.named().is_library(procedure, "shoen")
        && let Some(shoen) = machine
            .heap
            .resolve(arguments[1])
            .as_integer()
            .and_then(|shoen| machine.shoens.get(shoen as usize))
    {
        ends_in(machine, shoen.report, false, None, &mut ends);
    }
    let process = machine.history().processes.get(machine.history().trace(goal).process);
    ends.extend(process.iter().flat_map(|process| &process.ports).map(End::spent));
    distinct(&mut ends);
    ends
}

/// Of one stream's ends, keeps the one that says most.
pub fn distinct(ends: &mut Vec<End>) {
    ends.sort_by_key(|end| {
        (end.cell.stream, end.is_spent, end.is_nested, usize::MAX - end.unread.len(), !end.waits)
    });
    ends.dedup_by(|later, kept| {
        let is_same = later.cell.stream == kept.cell.stream;
        kept.waits |= is_same && later.waits;
        is_same
    });
}

/// The names of the variables that a goal waits for.
pub fn awaited(machine: &Observed, goal: GoalId) -> Vec<String> {
    let waits = ends(machine, goal).into_iter().filter(|end| end.waits);
    waits.take(3).map(|end| machine.history().stream_name(end.cell)).collect()
}
