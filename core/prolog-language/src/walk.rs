//! Unifying, comparing and searching terms. None of it recurses, and all of it ends on cyclic terms.

use crate::{Atoms, Blob, Cell, Heap, Tag};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::hash::Hash;

/// A walk that has met this many structures may be going round a cycle, and starts to remember them.
pub(crate) const LONG_WALK: usize = 1 << 16;
const SHORT_WALK: usize = 1 << 10;

struct Visits<T> {
    count: usize,
    seen: FxHashSet<T>,
}

impl<T: Eq + Hash> Visits<T> {
    #[inline]
    fn new() -> Self {
        Self { count: 0, seen: FxHashSet::default() }
    }

    #[inline]
    fn is_new(&mut self, heap: &Heap, visit: T) -> bool {
        heap.toil_on(self.count);
        self.count += 1;
        self.count < LONG_WALK || self.seen.insert(visit)
    }
}

impl Heap {
    /// A failure leaves behind the bindings made so far.
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        self.unify_flat(left, right).unwrap_or_else(|| self.unify_unchecked(left, right))
    }

    pub fn unify_with_occurs_check(&mut self, left: Cell, right: Cell) -> bool {
        let check = |heap: &Self, left, right| !heap.occurs(left, right) && !heap.occurs(right, left);
        let (left, right) = (self.resolve(left), self.resolve(right));
        check(self, left, right)
            && self.unify_flat(left, right).unwrap_or_else(|| self.unify_deep(left, right, check))
    }

    fn unify_unchecked(&mut self, left: Cell, right: Cell) -> bool {
        self.unify_deep(left, right, |_, _, _| true)
    }

    /// Settles all but two structures or two blobs.
    #[inline(always)]
    fn unify_flat(&mut self, left: Cell, right: Cell) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        // The younger of two variables is bound, since that is the less likely to need journalling.
        if left.is_variable() && !(right.is_variable() && right.address() > left.address()) {
            self.bind(left, right);
        } else if right.is_variable() {
            self.bind(right, left);
        } else {
            return (left.tag() != right.tag() || !left.is_pointer()).then_some(false);
        }
        Some(true)
    }

    /// For two resolved structures or blobs.
    fn unify_deep(
        &mut self,
        mut left: Cell,
        mut right: Cell,
        check: impl Fn(&Self, Cell, Cell) -> bool,
    ) -> bool {
        self.pairs.clear();
        let mut visits = Visits::new();
        loop {
            let (one, other) = (left.address(), right.address());
            let top = self.structures[one];
            if top != self.structures[other] {
                return false;
            }
            if !left.is_structure() {
                if self.blob_cells(left) != self.blob_cells(right) {
                    return false;
                }
            } else if visits.is_new(self, (left, right)) {
                self.toil(top.low());
                let before = self.pairs.len();
                for index in 1..top.low() + 1 {
                    let left = self.resolve(self.structures[one + index]);
                    let right = self.resolve(self.structures[other + index]);
                    match check(self, left, right).then(|| self.unify_flat(left, right)) {
                        Some(Some(true)) => {}
                        Some(None) => self.pairs.push((left, right)),
                        _ => return false,
                    }
                }
                self.pairs[before..].reverse();
            }
            let Some(next) = self.pairs.pop() else { return true };
            (left, right) = next;
        }
    }

    fn occurs(&self, variable: Cell, term: Cell) -> bool {
        variable.is_variable() && term.is_structure() && self.any_variable(term, |found| found == variable)
    }

    /// Offers each occurrence of an unbound variable, left to right, until `wanted` takes one.
    pub fn any_variable(&self, term: Cell, mut wanted: impl FnMut(Cell) -> bool) -> bool {
        let (mut pending, mut visits) = (Vec::new(), Visits::new());
        let mut next = Some(term);
        while let Some(cell) = next {
            let cell = self.resolve(cell);
            if cell.is_variable() && wanted(cell) {
                return true;
            }
            if cell.is_structure() && visits.is_new(self, cell) {
                self.toil(self.arguments(cell).len());
                pending.extend(self.arguments(cell).iter().rev());
            }
            next = pending.pop();
        }
        false
    }

    pub fn is_ground(&self, term: Cell) -> bool {
        !self.any_variable(term, |_| true)
    }

    /// In order of first occurrence.
    pub fn variables_of(&self, term: Cell) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        self.any_variable(term, |variable| {
            if seen.insert(variable) {
                found.push(variable);
            }
            false
        });
        found
    }

    /// The variables that occur more than once, and those that occur once.
    pub fn variables_by_sharing(&self, term: Cell) -> (Vec<Cell>, Vec<Cell>) {
        let mut shared = FxHashMap::default();
        self.any_variable(term, |variable| {
            shared.entry(variable).and_modify(|shared| *shared = true).or_insert(false);
            false
        });
        self.variables_of(term).into_iter().partition(|variable| shared[variable])
    }

    pub fn is_cyclic(&self, term: Cell) -> bool {
        // A walk that ends soon has met no cycle, and needs no memory of where it has been.
        let mut pending = vec![term];
        for count in 0..SHORT_WALK {
            let Some(cell) = pending.pop() else { return false };
            let arguments = self.arguments(self.resolve(cell));
            self.toil_on(count);
            if arguments.len() > SHORT_WALK {
                break;
            }
            pending.extend(arguments);
        }
        // Whether each structure is still being walked.
        let mut open = FxHashMap::default();
        let mut pending = vec![(term, false)];
        while let Some((cell, leaving)) = pending.pop() {
            let cell = self.resolve(cell);
            if leaving {
                open.insert(cell, false);
            } else if cell.is_structure() {
                match open.get(&cell) {
                    Some(true) => return true,
                    Some(false) => continue,
                    None => open.insert(cell, true),
                };
                self.toil(self.arguments(cell).len());
                self.toil_on(open.len());
                pending.push((cell, true));
                pending.extend(self.arguments(cell).iter().map(|&argument| (argument, false)));
            }
        }
        false
    }

    /// `==/2`.
    #[inline]
    pub fn identical(&self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        left == right || (left.is_pointer() && self.order(left, right, None).is_eq())
    }

    /// The standard order of terms.
    pub fn compare(&self, atoms: &Atoms, left: Cell, right: Cell) -> Ordering {
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.order(left, right, Some(atoms)),
        }
    }

    /// Without their texts, atoms are ordered by number.
    fn order(&self, left: Cell, right: Cell, atoms: Option<&Atoms>) -> Ordering {
        let (mut pending, mut visits) = (Vec::new(), Visits::new());
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if left != right {
                let order = self.order_tops(left, right, atoms);
                if order.is_ne() {
                    return order;
                }
                if left.is_structure() && visits.is_new(self, (left, right)) {
                    let mut pairs = self.arguments(left).iter().zip(self.arguments(right));
                    self.toil(pairs.len());
                    // Most comparisons are settled by plain arguments, with no need for a stack.
                    while let Some((&left, &right)) = pairs.next() {
                        let (left, right) = (self.resolve(left), self.resolve(right));
                        if left.is_structure() {
                            pending.extend(pairs.rev().map(|(&left, &right)| (left, right)));
                            pending.push((left, right));
                            break;
                        }
                        let order = self.order_tops(left, right, atoms);
                        if order.is_ne() {
                            return order;
                        }
                    }
                }
            }
            next = pending.pop();
        }
        Ordering::Equal
    }

    fn order_tops(&self, left: Cell, right: Cell, atoms: Option<&Atoms>) -> Ordering {
        let rank = |cell: Cell| match cell.tag() {
            Tag::Variable => 0,
            Tag::Structure => 4,
            Tag::Atom => 3,
            _ if self.blob_kind(cell) == Some(Blob::String) => 2,
            _ => 1,
        };
        rank(left).cmp(&rank(right)).then_with(|| {
            if let (Some(left), Some(right)) = (self.functor(left), self.functor(right)) {
                return left.arity().cmp(&right.arity()).then_with(|| match atoms {
                    Some(atoms) if left != right => atoms.text(left.name()).cmp(atoms.text(right.name())),
                    _ => left.name().cmp(&right.name()),
                });
            }
            match (self.as_number(left), self.as_number(right)) {
                (Some(left), Some(right)) => left.standard_order(&right),
                _ if left.is_variable() => left.address().cmp(&right.address()),
                _ => self.as_string(left).cmp(&self.as_string(right)),
            }
        })
    }
}
