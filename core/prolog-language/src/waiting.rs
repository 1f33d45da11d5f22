//! What waits for a variable to be bound: `dif/2`, and the goals of `freeze/2` and `when/2`.
//!
//! A binding only notes what it has woken. After each unification or builtin, a machine that lets anything
//! wait calls [`Heap::settle`], and then runs what [`Heap::take_woken`] gives.

use crate::{Atom, Cell, Heap, Tag};

/// Among the woken lists, it says that a binding has failed the occurs check.
const CYCLE: Cell = Cell::atom(Atom::FAIL);

impl Heap {
    /// Whether a unification may need to be settled.
    #[inline]
    pub fn is_watchful(&self) -> bool {
        self.watchful
    }

    #[cold]
    pub(crate) fn notice_binding(&mut self, variable: Cell, value: Cell) {
        if self.occurs_check && self.is_cyclic(value) {
            self.woken.push(CYCLE);
        }
        self.woken.extend(self.waiting.get(variable.address()).filter(|&&list| list != Cell::NIL));
    }

    /// Has a goal woken, once, when any of these terms that is an unbound variable is bound.
    pub fn suspend(&mut self, variables: &[Cell], goal: Cell) {
        self.watchful = true;
        let suspension = self.structure(Atom::CALL, &[goal]);
        for at in variables.iter().filter(|cell| cell.is_variable()).map(|variable| variable.address()) {
            self.waiting.resize(self.waiting.len().max(at + 1), Cell::NIL);
            let list = self.list_onto(&[suspension], self.waiting[at]);
            self.overwrite(Cell::new(Tag::Slot, at, 0), list);
        }
    }

    /// `dif/2`. The terms cannot become identical without the first binding that unifying them would make.
    pub fn keep_apart(&mut self, left: Cell, right: Cell) -> bool {
        let start = self.journal.len();
        let first_binding = |heap: &Self| {
            heap.journal.get(start).map(|write| [write.place, heap.variables[write.place.address()]])
        };
        match self.tentatively(|heap| heap.unify(left, right).then(|| first_binding(heap))) {
            Some(None) => return false,
            Some(Some(variables)) => {
                let pair = self.structure(Atom::MINUS, &[left, right]);
                self.suspend(&variables, pair);
            }
            None => {}
        }
        true
    }

    /// Whether a unification stands, once `dif/2` and the occurs check have had their say.
    #[inline]
    pub fn settle(&mut self, unified: bool) -> bool {
        if self.woken.is_empty() { unified } else { self.settle_woken(unified) }
    }

    #[cold]
    fn settle_woken(&mut self, unified: bool) -> bool {
        let (lists, mut goals) = (std::mem::take(&mut self.woken), Vec::new());
        if !unified || lists.contains(&CYCLE) {
            return false;
        }
        for list in lists {
            for suspension in self.prefix(list).0.into_iter().rev() {
                // Another of its variables may have woken it already.
                let goal = self.argument(suspension, 0);
                if goal == Cell::NIL {
                    continue;
                }
                self.overwrite(suspension.shifted(1), Cell::NIL);
                match self.parts(goal, Atom::MINUS) {
                    Some([left, right]) if !self.keep_apart(left, right) => return false,
                    Some(_) => {}
                    None => goals.push(goal),
                }
            }
        }
        self.woken = goals;
        true
    }

    /// The goals that a settled unification has woken, as one.
    #[inline]
    pub fn take_woken(&mut self) -> Option<Cell> {
        let mut goals = self.woken.pop()?;
        while let Some(earlier) = self.woken.pop() {
            goals = self.structure(Atom::COMMA, &[earlier, goals]);
        }
        Some(goals)
    }
}
