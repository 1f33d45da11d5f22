//! The control stack (section 3.1.1): for each choice still open, the interruption information of the PAM
//! and of the RUM. Choice N, from 0, is undone by decrementing epoch N + 1.

use crate::clause::{Construct, ProcedureId};
use crate::pam::ClauseNumber;
use crate::readings::Place;
use crate::rum::Continuation;
use daigo_prolog_language::Cell;

/// A retraction looks through at most this many choices to see whether it can take effect at once.
const SEARCHED: usize = 16;

/// What the clauses are wanted for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Call,
    /// The body is one more argument, as it is in a retraction.
    Inspect,
    Retract,
}

/// A search for clauses that has reached this one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Search {
    pub procedure: ProcedureId,
    pub candidate: ClauseNumber,
    /// Of the answer that offered the candidate.
    pub place: Place,
    /// Of the database, when the search began.
    pub generation: u64,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Debug)]
pub enum Alternative {
    Clauses(Search),
    /// The continuation is the other branch.
    Branch(Construct),
    /// The other branch of a `*->` whose condition has succeeded.
    Spent,
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub alternative: Alternative,
    pub continuation: Continuation,
    /// The header stack must be kept up to here.
    pub headers: u32,
    /// Where the arguments of its goal begin.
    pub arguments: u32,
}

#[derive(Clone, Default)]
pub struct ControlStack {
    pub choices: Vec<Choice>,
    pub arguments: Vec<Cell>,
}

impl ControlStack {
    #[inline]
    pub fn len(&self) -> usize {
        self.choices.len()
    }

    #[inline]
    pub fn headers(&self) -> u32 {
        self.choices.last().map_or(0, |choice| choice.headers)
    }

    #[inline(always)]
    pub fn push(&mut self, alternative: Alternative, continuation: Continuation, arguments: &[Cell]) {
        let headers = self.headers().max(continuation.top);
        self.choices.push(Choice {
            alternative,
            continuation,
            headers,
            arguments: self.arguments.len() as u32,
        });
        arguments.iter().for_each(|&argument| self.arguments.push(argument));
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        if let Some(first) = self.choices.get(length) {
            self.arguments.truncate(first.arguments as usize);
            self.choices.truncate(length);
        }
    }

    /// Whether this choice is between the clauses of this procedure.
    #[inline]
    pub fn is_choosing(&self, choice: u32, procedure: ProcedureId) -> bool {
        let alternative = self.choices.get(choice as usize).map(|choice| &choice.alternative);
        matches!(alternative, Some(Alternative::Clauses(search)) if search.procedure == procedure)
    }

    /// Whether a search may yet come to a clause. `first` is the procedure's lowest choice, if it has one.
    pub fn may_reach(&self, first: u32, procedure: ProcedureId, number: ClauseNumber, born: u64) -> bool {
        let reaches = |choice: &Choice| {
            matches!(choice.alternative, Alternative::Clauses(search)
                if search.procedure == procedure && search.candidate <= number && search.generation >= born)
        };
        self.is_choosing(first, procedure)
            && (self.len() - first as usize > SEARCHED || self.choices[first as usize..].iter().any(reaches))
    }

    pub fn bytes(&self) -> usize {
        48 * self.choices.len() + 8 * self.arguments.len()
    }
}
