//! What the PAM has answered. Hardware reads its sequencers all at once, and we cannot, so for a small
//! predicate that never changes the answers are kept, with their counts, and not worked out at each call.

use crate::clause::{ClauseId, ProcedureId};
use crate::database::Database;
use crate::pam::association_controller::Reading;
use crate::pam::{ClauseNumber, Indexing, Item, Question};
use daigo_prolog_language::{Cell, Heap};
use std::sync::Arc;

const MOST_CLAUSES: usize = 64;
const MOST_ITEMS: usize = 16;
/// No head has this item.
const STRANGER: Item = Item(u64::MAX);

/// The answer to a READ, with the clause that it found.
#[derive(Clone, Copy, Default)]
pub struct Answer {
    pub reading: Reading,
    pub clause: ClauseId,
}

/// A place among the answers. That of the resumed READ is at the next.
pub type Place = u32;
/// The place of the answer to a READ that is not kept.
pub const LATEST: Place = 0;

#[derive(Clone)]
pub struct Readings(Vec<Answer>);

impl Default for Readings {
    fn default() -> Self {
        Self(vec![Answer::default(); 2])
    }
}

impl std::ops::Index<Place> for Readings {
    type Output = Answer;

    #[inline(always)]
    fn index(&self, place: Place) -> &Answer {
        &self.0[place as usize]
    }
}

#[derive(Clone)]
pub enum Memo {
    /// It is made at the next call, unless the predicate is one that changes.
    Stale,
    /// The predicate is large.
    None,
    Kept(Kept),
}

/// The first answers for goals that have an item for at most one sequencer, the first that takes part.
#[derive(Clone)]
pub struct Kept {
    /// A bit for each argument where some head has an item.
    arguments: u32,
    by_item: Arc<[(Item, Place)]>,
    for_variable: Place,
    for_stranger: Place,
}

impl Kept {
    #[inline(always)]
    pub fn place(&self, heap: &Heap, arguments: &[Cell]) -> Option<Place> {
        if self.arguments == 0 {
            return Some(self.for_variable);
        }
        let mut others = self.arguments & (self.arguments - 1);
        while others != 0 {
            if !heap.resolve(arguments[others.trailing_zeros() as usize]).is_variable() {
                return None;
            }
            others &= others - 1;
        }
        let key = heap.resolve(arguments[self.arguments.trailing_zeros() as usize]);
        let Some(item) = Item::of(key, &heap.structures) else { return Some(self.for_variable) };
        Some(self.by_item.iter().find(|case| case.0 == item).map_or(self.for_stranger, |case| case.1))
    }
}

impl Database {
    /// Makes a READ and the one that resumes it, as a call of this generation sees the clauses.
    fn ask(&self, question: Question<impl Fn(usize) -> Option<Item>>, generation: u64) -> [Answer; 2] {
        let procedure = self.procedure(question.attribute as ProcedureId);
        let readings =
            self.pam.read(question, |number| self.is_visible(procedure, number, generation), &mut ());
        let answer = |reading: Reading| Answer {
            reading,
            clause: reading.found.map_or(0, |found| procedure.clause(found)),
        };
        [answer(readings[0]), answer(readings[1])]
    }

    /// Leaves the answers at [`LATEST`].
    pub fn read(&mut self, question: Question<impl Fn(usize) -> Option<Item>>, generation: u64) {
        [self.readings.0[0], self.readings.0[1]] = self.ask(question, generation);
    }

    pub fn memo(&mut self, id: ProcedureId, indexing: Indexing) -> Memo {
        let procedure = self.procedure(id);
        let arity = procedure.functor.arity();
        if procedure.clauses.len() > MOST_CLAUSES || arity > u32::BITS as usize {
            return Memo::None;
        }
        let heads: Vec<_> = procedure.clauses.iter().map(|&(_, id)| self.clause(id)).collect();
        let items = |argument| heads.iter().filter_map(move |head| head.item(argument));
        let taking_part =
            (0..arity.min(indexing.arguments())).filter(|&argument| items(argument).next().is_some());
        let arguments = taking_part.fold(0u32, |bits, argument| bits | 1 << argument);
        let key = arguments.trailing_zeros() as usize;
        let mut known: Vec<Item> = Vec::new();
        for item in (arguments != 0).then(|| items(key)).into_iter().flatten() {
            if !known.contains(&item) {
                known.push(item);
            }
        }
        if known.len() > MOST_ITEMS {
            return Memo::None;
        }
        let mut keep = |item: Option<Item>| {
            let (place, mut from) = (self.readings.0.len() as Place, Some(ClauseNumber::MIN));
            let items = |argument| item.filter(|_| argument == key);
            while let Some(start) = from {
                let [first, resumed] =
                    self.ask(Question { attribute: id as usize, items, indexing, from: start }, 0);
                self.readings.0.extend((start == ClauseNumber::MIN).then_some(first));
                self.readings.0.extend(first.reading.found.map(|_| resumed));
                from = resumed.reading.found;
            }
            place
        };
        let by_item = known.into_iter().map(|item| (item, keep(Some(item)))).collect();
        Memo::Kept(Kept { arguments, by_item, for_variable: keep(None), for_stranger: keep(Some(STRANGER)) })
    }
}
