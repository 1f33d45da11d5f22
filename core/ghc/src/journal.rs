//! What a PE did in one step, kept only in a stepped run. Its words hold until the PE's next step,
//! since a collection comes before a step and never after.

use crate::grid::Direction;
use crate::managers::{ReductionId, State};
use crate::packet::Packet;
use crate::processing_element::Goal;
use crate::unifier::Clash;
use crate::word::{VariableName, Word};

const MOST_NOTES: usize = 256;

#[derive(Clone, Debug, Default)]
pub enum Event {
    #[default]
    Start,
    Reduce(Goal, u32),
    Suspend(Goal),
    NoClause(Goal),
    /// The guards of so many clauses begin to race.
    Race(Goal, u32),
    /// The head of a clause in a race matched, and its guard begins.
    Match(Goal, u32),
    Mismatch(Goal, u32),
    Commit(Goal, u32),
    Resume(Goal),
    Discard(Goal),
    Receive(Direction, Packet),
    End,
}

#[derive(Clone, Copy, Debug)]
pub enum Note {
    Bound {
        variable: Word,
        name: VariableName,
        link: Option<Direction>,
        birth: Option<u64>,
    },
    Woke(Goal),
    Queued(Goal),
    Awaits(Word),
    /// The guard may not bind this variable.
    Forbidden(Word),
    BeingAsked(Word),
    /// A `broadcast` waits on this variable.
    Hooked(Word),
    Retested,
    Overwrote {
        lost: Word,
        value: Word,
    },
    NewRoot(Word),
    Clash(Clash),
    GuardSucceeded(u32),
    GuardEnded(ReductionId, State),
    /// Every clause for this goal has failed.
    RaceLost(Goal),
    Balanced,
    /// The packet is about something that has ended.
    TooLate,
}

#[derive(Clone, Debug, Default)]
pub struct Journal {
    pub event: Event,
    pub notes: Vec<Note>,
    /// For each name, how many variables have had it. It passes from PE to PE with the journal.
    namesakes: Vec<u32>,
}

impl Journal {
    pub fn note(&mut self, note: Note) {
        if self.notes.len() < MOST_NOTES {
            self.notes.push(note);
        }
    }

    pub fn christen(&mut self, name: VariableName) -> VariableName {
        self.namesakes.resize(self.namesakes.len().max(name.index() + 1), 0);
        let count = &mut self.namesakes[name.index()];
        *count = count.wrapping_add(1);
        name.with_instance(count.wrapping_sub(1))
    }
}
