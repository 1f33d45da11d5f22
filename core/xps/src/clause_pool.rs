//! The clause pool of section 5.1 (1): `xclause([MN, P], Head, Body)`. Units only read it. A change is
//! noted, and made when all of them stand still.

use crate::collector::Roots;
use crate::habits::Habits;
use crate::memory::Memory;
use crate::term::Terms;
use crate::translator::{Body, Origin, translate};
use daigo_prolog_language::{Atom, Builtin, Cell, Functor, Tag};
use daigo_protocol::Span;
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

/// The world of the builtins and the library, which every other sees.
pub const LIBRARY: usize = 0;
/// The world of the clauses outside any `define`.
pub const USER: usize = 1;
/// With more clauses than this, a predicate's are found through its index.
const FEW_CLAUSES: usize = 8;
/// The key of a variable, which matches every other.
pub const ANY: u64 = 0;

#[derive(Clone, Copy)]
pub struct Clause {
    /// Rises through the clauses of a predicate.
    pub id: i64,
    /// Tells most first arguments apart.
    pub key: u64,
    pub head: Cell,
    /// As it was written.
    pub goals: Cell,
    pub body: Body,
    pub low_priority: bool,
    pub span: Option<Span>,
}

/// The goals that the machine itself deals with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// One that must first be translated.
    Body,
    Qualified,
    Catch,
    Findall,
    Clause,
    Retract,
    Sync,
    Generate,
    GoalFrame,
    Variable(bool),
    Identical(bool),
    NotUnifiable,
    Different,
    /// `setarg/3` and its kind.
    Destructive,
}

#[derive(Clone, Copy)]
pub enum Native {
    Control(Control),
    /// A shallow one looks only at the tops of its arguments.
    Builtin {
        builtin: Builtin,
        shallow: bool,
    },
}

impl Native {
    /// Whether children solve such a goal.
    pub fn forks(self) -> bool {
        use Control::{Body, Catch, Clause, Findall, GoalFrame, Qualified, Retract};
        matches!(self, Self::Control(Body | Qualified | Catch | Findall | Clause | Retract | GoalFrame))
    }
}

#[derive(Clone)]
pub struct Predicate {
    pub world: usize,
    pub functor: Functor,
    pub native: Option<Native>,
    pub clauses: VecDeque<Clause>,
    /// The key and the id of each clause.
    index: BTreeSet<(u64, i64)>,
    pub dynamic: bool,
    pub abolished: bool,
}

#[derive(Clone, Copy)]
pub enum Change {
    MakeDynamic,
    Add { clause: Clause, at_end: bool },
    Erase(i64),
    Abolish,
}

#[derive(Clone, Default)]
pub struct ClausePool {
    pub worlds: Vec<Atom>,
    /// In the order in which they were first named.
    pub predicates: Vec<Predicate>,
    places: FxHashMap<(usize, Functor), usize>,
    pub habits: Arc<Habits>,
    /// For each body in the text, the address at which its instructions end. They rise.
    pub sources: Arc<[(usize, Span)]>,
    added: i64,
    count: usize,
}

/// The key of a goal or a head.
#[inline]
pub fn key(memory: &Memory, literal: Cell) -> u64 {
    let Some(first) = memory.arguments(literal).first().map(|word| word.get()) else { return ANY };
    match first.tag() {
        Tag::Variable | Tag::Slot => ANY,
        Tag::Structure | Tag::Blob => memory.at(first.address())[0].get().0,
        _ => first.0,
    }
}

impl Clause {
    /// From templates. `None` if memory runs out.
    pub fn new(terms: &mut Terms, head: Cell, goals: Cell, variables: usize, origin: Origin) -> Option<Self> {
        let body = translate(terms, goals, variables, origin)?;
        Some(Self { id: 0, key: key(terms.memory, head), head, goals, body, low_priority: false, span: None })
    }
}

impl Predicate {
    /// The places of the clauses that a goal with this key may match, in order.
    #[inline]
    pub fn candidates(&self, key: u64, places: &mut Vec<usize>) {
        places.clear();
        if key != ANY && self.clauses.len() > FEW_CLAUSES {
            return self.look_up(key, places);
        }
        for (place, clause) in self.clauses.iter().enumerate() {
            if key == ANY || clause.key == ANY || clause.key == key {
                places.push(place);
            }
        }
    }

    fn look_up(&self, key: u64, places: &mut Vec<usize>) {
        let with_key = |key| self.index.range((key, i64::MIN)..=(key, i64::MAX));
        places.extend(with_key(key).chain(with_key(ANY)).filter_map(|&(_, id)| self.place(id)));
        places.sort_unstable();
    }

    pub fn place(&self, id: i64) -> Option<usize> {
        self.clauses.binary_search_by_key(&id, |clause| clause.id).ok()
    }
}

impl ClausePool {
    pub fn world(&self, name: Cell) -> Option<usize> {
        self.worlds.iter().skip(USER).position(|&world| name == world.into()).map(|place| place + USER)
    }

    pub fn origin(&self, world: usize) -> Origin<'_> {
        Origin { habits: &self.habits, is_library: world == LIBRARY }
    }

    /// A predicate of this very world.
    #[inline]
    pub fn own(&self, world: usize, functor: Functor) -> Option<&Predicate> {
        self.places
            .get(&(world, functor))
            .map(|&place| &self.predicates[place])
            .filter(|found| !found.abolished)
    }

    #[inline]
    pub fn find(&self, world: usize, functor: Functor) -> Option<&Predicate> {
        self.own(world, functor).or_else(|| self.own(LIBRARY, functor))
    }

    /// The clause, directive or goal in the text that an instruction is part of.
    pub fn source(&self, instruction: Cell) -> Option<Span> {
        let place = self.sources.partition_point(|&(end, _)| end < instruction.address());
        self.sources.get(place).map(|&(_, span)| span)
    }

    pub fn of_world(&self, world: usize) -> impl Iterator<Item = &Predicate> {
        self.predicates.iter().filter(move |predicate| predicate.world == world && !predicate.abolished)
    }

    pub fn declare(&mut self, world: usize, functor: Functor) -> &mut Predicate {
        let place = *self.places.entry((world, functor)).or_insert_with(|| {
            let (clauses, index) = Default::default();
            let (native, dynamic, abolished) = (None, false, false);
            self.predicates.push(Predicate { world, functor, native, clauses, index, dynamic, abolished });
            self.predicates.len() - 1
        });
        self.predicates[place].abolished = false;
        &mut self.predicates[place]
    }

    pub fn change(&mut self, world: usize, functor: Functor, change: Change) {
        self.added += 1;
        let added = self.added;
        let predicate = self.declare(world, functor);
        let before = predicate.clauses.len();
        match change {
            Change::MakeDynamic => predicate.dynamic = true,
            Change::Add { clause, at_end } => {
                let clause = Clause { id: if at_end { added } else { -added }, ..clause };
                predicate.index.insert((clause.key, clause.id));
                predicate.clauses.insert(if at_end { before } else { 0 }, clause);
            }
            Change::Erase(id) => {
                if let Some(clause) = predicate.place(id).and_then(|place| predicate.clauses.remove(place)) {
                    predicate.index.remove(&(clause.key, id));
                }
            }
            Change::Abolish => {
                (predicate.clauses, predicate.index) = Default::default();
                (predicate.dynamic, predicate.abolished) = (false, true);
            }
        }
        let after = predicate.clauses.len();
        self.count = self.count + after - before;
    }

    /// Apart from what is in memory, and the same on every platform.
    pub fn bytes(&self) -> usize {
        self.count * 128 + self.predicates.len() * 160
    }

    pub fn roots(&mut self, visit: Roots) {
        for clause in self.predicates.iter_mut().flat_map(|predicate| &mut predicate.clauses) {
            [&mut clause.head, &mut clause.goals, &mut clause.body.first].into_iter().for_each(&mut *visit);
        }
    }
}
