//! Disjunction, and the constructs that keep their sequential meaning: the cut, if-then-else, negation
//! and `catch/3`.
//!
//! Where order matters only the leftmost process is ready. It holds back the others in a chain, lets the
//! first of them go when it fails, and discards them when it cuts. So nothing behind a cut ever runs.

use crate::dispatcher::{Done, Pause, Trouble, Unit};
use crate::observer::{Birth, Event, Observer, Place};
use crate::process::{Field, Flag, Process};
use crate::term::Term;
use crate::translator::{Instruction, Operation};
use daigo_prolog_language::Cell;

impl<'m, O: Observer> Unit<'m, '_, O> {
    pub fn control(&mut self, process: Process<'m>, instruction: Instruction) {
        let operation = instruction.operation();
        // How many were held when the condition began. Its other branch is the next after those.
        let before_condition = || process.slots()[instruction.slot()].get().number() as usize;
        let (event, keep) = match operation {
            Operation::Or | Operation::If => return self.branch(process, instruction),
            Operation::Commit => (Event::Commit, before_condition()),
            Operation::SoftCommit => (Event::Commit, usize::MAX),
            Operation::Refute => (Event::Refute, before_condition()),
            Operation::LocalCut => (Event::Cut, before_condition() + 1),
            _ => (Event::Cut, process.barrier()),
        };
        self.tell(process, event, Cell::NIL);
        self.cut(process, keep);
        if operation == Operation::SoftCommit {
            let mut chain =
                std::iter::successors(process.held(self.global.memory), |held| held.held(self.global.memory));
            if let Some(otherwise) = chain.find(|held| held.depth() == before_condition() + 1) {
                otherwise.mark(Flag::Cancelled, true);
            }
        }
        self.go_on(process, operation != Operation::Refute);
    }

    fn branch(&mut self, process: Process<'m>, instruction: Instruction) {
        let is_condition = instruction.operation() == Operation::If;
        self.tell(process, if is_condition { Event::If } else { Event::Or }, Cell::NIL);
        let right = self.sibling(process);
        right.set(Field::Body, instruction.other());
        self.count_birth(right, Birth::Branch);
        if is_condition {
            process.slots()[instruction.slot()].set(Cell::count(process.held_count(self.global.memory)));
        }
        self.take_turning(process, 0);
        self.take_turning(right, 1);
        process.hold(right, self.global.memory);
        self.place(right, Place::Held);
        self.go_on(process, true);
    }

    /// Discards what a process holds back, but for the last `keep`.
    pub fn cut(&mut self, process: Process<'m>, keep: usize) {
        while let Some(held) = process.held(self.global.memory).filter(|held| held.depth() > keep) {
            process.set(Field::Held, held.get(Field::Held));
            self.observer.discarded(held);
            self.retire(held);
        }
    }

    pub fn catch(&mut self, process: Process<'m>, goal: Cell) -> Done {
        let [inner] = self.global.memory.first(goal);
        self.tell(process, Event::Catch, inner);
        process.mark(Flag::InCatch, true);
        process.set(
            Field::Frame,
            self.terms.record([goal, Cell::count(process.held_count(self.global.memory))]),
        );
        self.hand_over(process, inner, process.world(), true)
    }

    /// The waiting ancestors of a process are the calls that it is inside, so its catcher is among them.
    #[cold]
    pub fn throw(&mut self, process: Process<'m>, ball: Cell) -> Result<(), Pause> {
        self.terms.unbind();
        let memory = self.global.memory;
        let ancestors = || std::iter::successors(process.parent(memory), |ancestor| ancestor.parent(memory));
        for catcher in ancestors() {
            if catcher.is(Flag::InFindall) && self.spoil(process) {
                return Ok(());
            }
            let Some((recovery, keep)) = self.catches(catcher, ball) else { continue };
            self.tell(process, Event::Throw { caught: true }, ball);
            let heir = self.sibling(catcher);
            heir.mark(Flag::InCatch, false);
            self.apply(heir);
            self.count_birth(heir, Birth::Template(catcher.number()));
            for left in ancestors().take_while(|ancestor| ancestor.cell != catcher.cell) {
                if left.is(Flag::InFindall) {
                    left.mark(Flag::Cancelled, true);
                    self.cut(process, 0);
                    process.set(Field::Held, left.get(Field::Held));
                }
            }
            self.cut(process, keep);
            for field in [Field::Held, Field::Clock, Field::Path] {
                heir.set(field, process.get(field));
            }
            self.retire(process);
            return match self.hand_over(heir, recovery, heir.world(), heir.is_ordered(self.global.memory)) {
                Err(Trouble::Pause(pause)) => Err(pause),
                _ => Ok(()),
            };
        }
        self.tell(process, Event::Throw { caught: false }, ball);
        self.report_uncaught(process, ball)
    }

    /// If it does, leaves the bindings made, and gives the recovery goal and how many were held before.
    fn catches(&mut self, catcher: Process, ball: Cell) -> Option<(Cell, usize)> {
        let memory = self.global.memory;
        let [goal, held] = catcher.is(Flag::InCatch).then(|| memory.first(catcher.get(Field::Frame)))?;
        self.terms.next_variable = catcher.next_variable();
        let ([_, pattern], ball) = (memory.first(goal), self.terms.rename(ball));
        let caught = self
            .terms
            .unify(pattern, ball, &[])
            .then(|| self.terms.substitute(goal, self.terms.reach(false)));
        let Some(Ok(goal)) = caught else {
            self.terms.unbind();
            return None;
        };
        Some((memory.first::<3>(goal)[2], held.number() as usize))
    }
}
