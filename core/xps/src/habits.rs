//! A guess, from names alone, at what a goal may do besides binding variables. It tells a failure-driven
//! loop, which needs its order, from a search that merely ends in `fail`.

use crate::memory::Memory;
use daigo_prolog_language::{Atom, Cell};
use rustc_hash::FxHashMap;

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
pub struct Habits(FxHashMap<Atom, Habit>);

impl Habits {
    /// Passes the habits of some builtins on to all that mention them, through rules given as name and body.
    pub fn infer(
        memory: &Memory,
        builtins: Vec<(Atom, Habit)>,
        rules: impl Iterator<Item = (Atom, Cell)>,
    ) -> Self {
        let mut users: FxHashMap<Atom, Vec<Atom>> = FxHashMap::default();
        for (user, body) in rules {
            names(memory, body).for_each(|name| users.entry(name).or_default().push(user));
        }
        let (mut habits, mut pending) = (Self::default(), builtins);
        while let Some((name, habit)) = pending.pop() {
            let known = habits.0.entry(name).or_default();
            if known.0 & habit.0 != habit.0 {
                known.0 |= habit.0;
                pending.extend(users.get(&name).into_iter().flatten().map(|&user| (user, habit)));
            }
        }
        habits
    }

    pub fn of(&self, memory: &Memory, goal: Cell) -> Habit {
        Habit(names(memory, goal).filter_map(|name| self.0.get(&name)).fold(0, |all, habit| all | habit.0))
    }
}

fn names(memory: &Memory, goal: Cell) -> impl Iterator<Item = Atom> {
    memory.subterms(goal, MOST_SUBTERMS).filter_map(|term| Some(memory.functor(term)?.name()))
}
