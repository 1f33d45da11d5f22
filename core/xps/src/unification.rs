//! Unification. It finds a substitution and changes no term; `substitution.rs` then applies it.

use crate::memory::Word;
use crate::term::{Terms, UNSET};
use daigo_prolog_language::{Cell, Tag};

/// A walk longer than this starts to remember where it has been, as its terms may share parts.
pub const LONG_WALK: usize = 1 << 14;

impl Terms<'_> {
    #[inline]
    pub fn binding(&self, variable: Cell) -> Cell {
        self.scratch.bindings.get(variable.address()).copied().unwrap_or(UNSET)
    }

    #[inline]
    fn resolve(&self, mut term: Cell) -> Cell {
        while term.is_variable() {
            match self.binding(term) {
                UNSET => break,
                value => term = value,
            }
        }
        term
    }

    #[inline]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        if variable.address() >= self.scratch.bindings.len() {
            self.scratch.bindings.resize(variable.address() + 64, UNSET);
        }
        self.scratch.bindings[variable.address()] = value;
        self.scratch.trail.push(variable);
    }

    #[inline]
    pub fn unbind(&mut self) {
        while let Some(variable) = self.scratch.trail.pop() {
            self.scratch.bindings[variable.address()] = UNSET;
        }
    }

    /// The left side may be a template over `slots`. After a failure, nothing is bound.
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell, slots: &[Word]) -> bool {
        if left.is_structure() && right.is_structure() && left != right {
            return self.unify_structures(left, right, slots);
        }
        if !self.meet(left, right, slots) {
            self.unbind();
            return false;
        }
        self.scratch.pairs.pop().is_none_or(|(left, right)| self.unify_structures(left, right, slots))
    }

    fn unify_structures(&mut self, left: Cell, right: Cell, slots: &[Word]) -> bool {
        let (mut walked, mut unifies, mut first) = (0, true, Some((left, right)));
        while unifies && let Some((left, right)) = first.take().or_else(|| self.scratch.pairs.pop()) {
            walked += 1;
            if walked > LONG_WALK && !self.scratch.unified.insert((left, right)) {
                continue;
            }
            let (left, right) = (self.memory.at(left.address()), self.memory.at(right.address()));
            let header = left[0].get();
            unifies = header == right[0].get();
            let mut index = 1;
            while unifies && index <= header.low() {
                unifies = self.meet(left[index].get(), right[index].get(), slots);
                index += 1;
            }
        }
        self.charge(3 * walked);
        if walked > LONG_WALK {
            self.scratch.unified = Default::default();
        }
        if !unifies {
            self.scratch.pairs.clear();
            self.unbind();
        }
        unifies
    }

    /// Unifies the tops of two terms, and leaves a pair of structures for later.
    #[inline(always)]
    fn meet(&mut self, mut left: Cell, right: Cell, slots: &[Word]) -> bool {
        if left.tag() == Tag::Slot {
            let slot = &slots[left.address()];
            left = slot.get();
            if left == UNSET {
                slot.set(right);
                return true;
            }
        }
        let (left, right) = (self.resolve(left), self.resolve(right));
        match (left.tag(), right.tag()) {
            _ if left == right => {}
            // The younger is bound, so that a child's answer mentions as few of its own as it can.
            (Tag::Variable, Tag::Variable) if left.address() < right.address() => self.bind(right, left),
            (Tag::Variable, _) => self.bind(left, right),
            (_, Tag::Variable) => {
                let value = self.instantiate(left, slots);
                self.bind(right, value);
            }
            (Tag::Structure, Tag::Structure) => self.scratch.pairs.push((left, right)),
            (Tag::Blob, Tag::Blob) => return self.same_blob(left, right),
            _ => return false,
        }
        true
    }

    fn same_blob(&self, left: Cell, right: Cell) -> bool {
        self.memory.blob(left).iter().map(Word::get).eq(self.memory.blob(right).iter().map(Word::get))
    }

    pub fn are_identical(&mut self, left: Cell, right: Cell) -> bool {
        let identical = self.unify(left, right, &[]) && self.scratch.trail.is_empty();
        self.unbind();
        identical
    }

    /// Leaves nothing bound.
    pub fn would_unify(&mut self, left: Cell, right: Cell) -> bool {
        let unifies = self.unify(left, right, &[]) && self.substitute(left, self.reach(false)).is_ok();
        self.unbind();
        unifies
    }
}
