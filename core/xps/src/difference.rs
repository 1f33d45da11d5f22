//! `dif/2`. A process carries the pairs of terms that must never become identical. It hands them to its
//! children, and an answer brings them back.

use crate::process::{Field, Process};
use crate::term::{Term, Terms};
use daigo_prolog_language::{Atom, Cell};

impl Terms<'_> {
    /// False if the two are identical already. Nothing may be bound.
    pub fn keep_apart(&mut self, process: Process, left: Cell, right: Cell) -> bool {
        if !self.would_unify(left, right) {
            return true;
        }
        let pairs = self.structure(Atom::MINUS, &[left, right, process.get(Field::Apart)]);
        process.set(Field::Apart, pairs);
        !self.are_identical(left, right)
    }

    /// Gives a process its pairs as bindings have changed them, less those that can no longer meet.
    #[cold]
    pub fn stay_apart(&mut self, process: Process, mut pairs: Cell) -> bool {
        process.set(Field::Apart, Cell::NIL);
        while pairs != Cell::NIL {
            let [left, right, rest] = self.memory.first(pairs);
            if !self.keep_apart(process, left, right) {
                return false;
            }
            pairs = rest;
        }
        true
    }

    /// Takes over the pairs of a child, and goes on numbering after the variables that they bring.
    #[inline]
    pub fn inherit_pairs(&mut self, process: Process, child: Process) {
        let pairs = child.get(Field::Apart);
        process.set(Field::Apart, pairs);
        if pairs.is_open() {
            self.next_variable = self.next_variable.max(self.memory.ages(pairs).1 + 1);
        }
    }
}
