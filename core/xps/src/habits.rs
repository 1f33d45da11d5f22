//! A guess, from the text alone, at what a goal may do besides binding variables. It tells a failure-driven
//! loop, which needs its order, from a search that merely ends in `fail`, and spares a `findall` an attempt
//! that would be spoiled.

use crate::memory::Memory;
use daigo_prolog_language::{Atom, Cell, Functor};
use rustc_hash::{FxHashMap, FxHashSet};

/// Only so much of a goal is looked at.
const MOST_SUBTERMS: usize = 512;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Habit(u8);

impl Habit {
    /// It writes, reads or asserts.
    pub const EFFECT: Self = Self(1);
    /// It uses `sync/2`, and so may need its alternatives to run beside it.
    pub const SYNC: Self = Self(2);

    pub fn needs_order(self) -> bool {
        self == Self::EFFECT
    }

    pub fn is_pure(self) -> bool {
        self == Self::default()
    }
}

#[derive(Default)]
pub struct Habits {
    known: FxHashMap<Functor, Habit>,
    /// The predicates that call their first argument with as many more as they have.
    callers: Vec<Atom>,
    /// The builtins that have an effect themselves.
    actors: FxHashSet<Functor>,
}

impl Habits {
    /// Passes the habits of some builtins on to all that mention them, through rules given with their bodies.
    pub fn infer(
        memory: &Memory,
        builtins: Vec<(Functor, Habit)>,
        callers: Vec<Atom>,
        rules: impl Iterator<Item = (Functor, Cell)>,
    ) -> Self {
        let actors = builtins.iter().map(|&(functor, _)| functor).collect();
        let (mut habits, mut pending) = (Self { callers, actors, ..Self::default() }, builtins);
        let mut users: FxHashMap<Functor, Vec<Functor>> = FxHashMap::default();
        for (user, body) in rules {
            habits.mentions(memory, body).for_each(|used| users.entry(used).or_default().push(user));
        }
        while let Some((functor, habit)) = pending.pop() {
            let known = habits.known.entry(functor).or_default();
            if known.0 & habit.0 != habit.0 {
                known.0 |= habit.0;
                pending.extend(users.get(&functor).into_iter().flatten().map(|&user| (user, habit)));
            }
        }
        habits
    }

    pub fn of(&self, memory: &Memory, goal: Cell) -> Habit {
        let habits = self.mentions(memory, goal).filter_map(|functor| self.known.get(&functor));
        Habit(habits.fold(0, |all, habit| all | habit.0))
    }

    /// Whether a goal has an effect in its own text, and not only through what it calls.
    pub fn acts(&self, memory: &Memory, goal: Cell) -> bool {
        self.mentions(memory, goal).any(|functor| self.actors.contains(&functor))
    }

    /// Any subterm may be a goal, except a list: as a goal that consults files, but it is nearly always data.
    fn mentions(&self, memory: &Memory, goal: Cell) -> impl Iterator<Item = Functor> {
        memory.subterms(goal, MOST_SUBTERMS).filter_map(|term| {
            let functor = memory.functor(term).filter(|&functor| functor != Functor::LIST)?;
            match memory.arguments(term) {
                [first, more @ ..] if self.callers.contains(&functor.name()) => memory
                    .functor(first.get())
                    .map(|first| Functor::new(first.name(), first.arity() + more.len())),
                _ => Some(functor),
            }
        })
    }
}
