//! Unification, suspension and resumption, and how each keeps the MRB right (sections 4.1 and 5.2).

use crate::compile::Site;
use crate::deadlock::Detection;
use crate::exception::{Exception, Fault};
use crate::goal::{GoalId, State};
use crate::heap::Visits;
use crate::machine::Pdss;
use crate::word::{Tag, Word};
use daigo_protocol::text;

/// What a variable's cell holds once it is bound: black if either path is (figure 7).
#[inline(always)]
pub fn binding(variable: Word, value: Word) -> Word {
    if value.is_atomic() { value.white() } else { value }.tinted(variable)
}

impl Pdss {
    /// Unifies in a body. A clash is an exception.
    #[inline(never)]
    pub fn unify_at(&mut self, left: Word, right: Word, site: &Site) {
        let Err((left, right)) = self.unify(left, right) else { return };
        let info = self.heap.structure(Tag::Vector, &[Word::ZERO, left, right]);
        self.raise(Exception::new(Fault::Unification, info, site.span), |writer| {
            let machine = writer.machine;
            let (left, right) = (writer.brief(left), writer.brief(right));
            let caller = machine.code.program.indicator(site.predicate);
            if site.predicate == machine.code.program.query {
                text!("`{left}` and `{right}` cannot be unified, in the goal.", left, right)
            } else {
                text!("`{left}` and `{right}` cannot be unified, in `{caller}`.", left, right, caller)
            }
        });
    }

    /// Uses up both references. Gives the first subterms that clash, if any do.
    pub fn unify(&mut self, mut left: Word, mut right: Word) -> Result<(), (Word, Word)> {
        let mut visits = Visits::default();
        loop {
            (left, right) = (self.heap.dereference(left), self.heap.dereference(right));
            match (left.is(Tag::Reference), right.is(Tag::Reference)) {
                (true, true) => self.join(left, right),
                (true, false) => self.bind(left, right),
                (false, true) => self.bind(right, left),
                _ if !self.heap.same_principal(left, right) => {
                    self.pairs.clear();
                    return Err((left, right));
                }
                _ => self.pair_arguments(left, right, &mut visits),
            }
            let Some(pair) = self.pairs.pop() else { return Ok(()) };
            (left, right) = pair;
        }
    }

    pub fn pair_arguments(&mut self, left: Word, right: Word, visits: &mut Visits) {
        if !left.is_atomic() {
            self.toil(left.size().into());
        }
        if left.is_structure() && visits.is_first(left, right) {
            let pairs = self.heap.block(left).iter().zip(self.heap.block(right)).rev();
            self.pairs.extend(pairs.map(|(a, b)| (a.tinted(left), b.tinted(right))));
        }
    }

    /// Whether two terms are the same, or `None` if a variable, now noted, hides the answer.
    #[inline(never)]
    pub fn unify_passively(&mut self, mut left: Word, mut right: Word) -> Option<bool> {
        let mut visits = Visits::default();
        let verdict = loop {
            (left, right) = (self.heap.resolve(left), self.heap.resolve(right));
            if let Some(variable) = [left, right].into_iter().find(|word| word.is(Tag::Reference)) {
                self.awaited.push(variable);
                break None;
            }
            if !self.heap.same_principal(left, right) {
                break Some(false);
            }
            self.pair_arguments(left, right, &mut visits);
            let Some(pair) = self.pairs.pop() else { break Some(true) };
            (left, right) = pair;
        };
        self.pairs.clear();
        verdict
    }

    fn bind(&mut self, variable: Word, value: Word) {
        self.observe(|history, machine| history.binding(variable, value, machine));
        let mut place = self.heap.get(variable.address()).address();
        self.heap.set(variable.address(), binding(variable, value));
        while place != 0 {
            let hook = self.goals.release_hook(place);
            if self.goals.is_live(&hook) {
                self.resume(hook.goal);
            }
            place = hook.next;
        }
    }

    /// Makes two unbound variables one. Their goals go on waiting.
    fn join(&mut self, mut from: Word, mut to: Word) {
        if from.address() == to.address() {
            return;
        }
        // Chains of bindings stay short if the one that more goals wait for, or that is shared, stays unbound.
        let [own, other] = [from, to].map(|variable| self.heap.get(variable.address()));
        let is_reversed = match (own.address(), other.address()) {
            (0, 0) => (from.is_white(), from.address()) < (to.is_white(), to.address()),
            _ => self.goals.hooks_on(own).map(drop).gt(self.goals.hooks_on(other).map(drop)),
        };
        if is_reversed {
            (from, to) = (to, from);
        }
        self.observe(|history, _| history.joining(from, to));
        let (own, mut cell) = (self.heap.get(from.address()), self.heap.get(to.address()));
        cell = cell.with_address(self.goals.splice(own.address(), cell.address()));
        // With both paths used up, the references that can still bind it are those that the cells count.
        let both_white = from.is_white() && to.is_white();
        let others = usize::from(!own.is_white()) + usize::from(!cell.is_white());
        cell = if both_white && others < 2 { cell.white() } else { cell.black() }
            .lazy(own.is_lazy() || cell.is_lazy());
        self.heap.set(to.address(), cell);
        self.heap.set(from.address(), binding(from, to));
        if both_white && others == 0 {
            self.doom_waiters(cell, Detection::Unification);
        } else if cell.is_lazy() && self.goals.waiters(cell).nth(1).is_some() {
            self.demand(to);
        }
    }

    fn resume(&mut self, goal: GoalId) {
        let record = &mut self.goals[goal];
        (record.state, record.stamp) = (State::Ready, record.stamp.wrapping_add(1));
        self.make_ready(goal);
        self.observe(|history, _| history.resumed(goal));
    }

    /// Wakes the generators of a variable whose value is wanted.
    fn demand(&mut self, variable: Word) {
        let cell = self.heap.get(variable.address());
        self.heap.set(variable.address(), cell.lazy(false));
        let generators: Vec<_> =
            self.goals.waiters(cell).filter(|&goal| self.goals[goal].state == State::Lazy).collect();
        generators.into_iter().for_each(|goal| self.resume(goal));
    }

    /// Hooks a goal on these variables, which are all different.
    pub fn suspend(&mut self, goal: GoalId, variables: &[Word]) {
        self.suspensions += 1;
        self.goals[goal].state = State::Waiting;
        self.observe(|history, _| history.suspended(variables));
        // On a white path to a white cell, the last reference that could bind the variable is this one.
        let mut hopeless = true;
        let mut others_wait = false;
        for &variable in variables {
            let old = self.heap.get(variable.address());
            hopeless &= variable.is_white() && old.is_white();
            others_wait |= old.address() != 0;
            let mut cell = self.goals.hook(old, goal, &mut self.heap.room);
            // A goal that another variable may wake might yet bind this one, so it still counts.
            if variables.len() == 1 {
                cell = cell.white().tinted(variable);
            }
            self.heap.set(variable.address(), cell);
            if cell.is_lazy() {
                self.demand(variable);
            }
        }
        if hopeless {
            for variable in variables {
                self.doom_waiters(self.heap.get(variable.address()), Detection::Suspension { others_wait });
            }
        }
    }

    /// Drops a reference, and frees all that only it led to.
    #[inline(always)]
    pub fn collect_value(&mut self, word: Word) {
        if word.is_white() && !word.is_atomic() {
            self.collect_white(word);
        }
    }

    #[inline(never)]
    fn collect_white(&mut self, word: Word) {
        self.dropped.push(word);
        while let Some(word) = self.dropped.pop() {
            let word = self.heap.dereference(word);
            if !word.is_white() || word.is_atomic() {
                continue;
            }
            if !word.is(Tag::Reference) {
                self.dropped
                    .extend(self.heap.block(word).iter().filter(|part| part.is_white() && !part.is_atomic()));
                self.heap.collect(word, word.size());
                continue;
            }
            let cell = self.heap.get(word.address());
            if !cell.is_white() {
                self.observe(|history, _| history.dropping(word));
                self.heap.set(word.address(), cell.white());
            } else if cell.address() == 0 {
                self.heap.collect(word, 1);
            } else {
                self.observe(|history, _| history.dropping(word));
                self.doom_waiters(cell, Detection::Collection);
            }
        }
    }
}
