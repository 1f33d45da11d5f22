//! The reversible unification module (section 3.1.2): it finishes the unification that the PAM began, and
//! keeps the instances of clauses.
//!
//! Its header stack is here. Its variable stack is the REM, and its structure stack lies beside that.

use crate::clause::{ClauseId, is_first, is_later, name_of};
use crate::observer::Observer;
use daigo_prolog_language::arithmetic::quickly;
use daigo_prolog_language::{Atom, Cell, Functor, Heap, Tag};

/// The cells of a frame before its slots: where to return, and how high the control stack was.
pub const FRAME_HEADER: usize = 3;

/// A place in the body of one instance of a clause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Continuation {
    pub frame: u32,
    /// Where the frame ends.
    pub top: u32,
    pub clause: ClauseId,
    pub next: u32,
}

#[derive(Clone, Default)]
pub struct Rum {
    /// Frames. It never shrinks, and what lies above those in use means nothing.
    pub headers: Vec<Cell>,
    /// Of the goal being called.
    pub arguments: Vec<Cell>,
    pub pending: Vec<(Cell, Cell)>,
}

#[inline]
fn pair(high: u32, low: u32) -> Cell {
    Cell(u64::from(high) << 32 | u64::from(low))
}

impl Rum {
    #[inline]
    pub fn make_room(&mut self, top: usize) {
        if self.headers.len() < top {
            self.headers.resize(top + 1024, Cell::ZERO);
        }
    }

    #[inline]
    pub fn link_frame(&mut self, frame: usize, parent: Continuation, choices: usize) {
        let header = [pair(parent.frame, parent.top), pair(parent.clause, parent.next), Cell(choices as u64)];
        self.headers[frame..frame + FRAME_HEADER].copy_from_slice(&header);
    }

    #[inline]
    pub fn parent(&self, frame: u32) -> Continuation {
        let (place, code) = (self.headers[frame as usize].0, self.headers[frame as usize + 1].0);
        Continuation {
            frame: (place >> 32) as u32,
            top: place as u32,
            clause: (code >> 32) as u32,
            next: code as u32,
        }
    }

    /// How many choices there were when the clause of this frame was called.
    #[inline]
    pub fn choices_before(&self, frame: u32) -> usize {
        self.headers[frame as usize + 2].0 as usize
    }

    #[inline]
    pub fn slot(&self, frame: u32, slot: usize) -> Cell {
        self.headers[frame as usize + FRAME_HEADER + slot]
    }

    #[inline]
    pub fn barrier(&mut self, at: Continuation, barrier: u32) -> &mut u64 {
        &mut self.headers[(at.top - 1 - barrier) as usize].0
    }
}

/// The templates of a clause, with the slots of one instance.
pub struct Instance<'a, O> {
    pub cells: &'a [Cell],
    pub slots: &'a mut [Cell],
    pub heap: &'a mut Heap,
    pub observer: &'a mut O,
}

impl<O: Observer> Instance<'_, O> {
    #[inline(always)]
    pub fn build(&mut self, template: Cell) -> Cell {
        match template.tag() {
            _ if is_later(template) => self.slots[template.address()],
            Tag::Slot => self.slot(template),
            _ if template.is_pointer() => self.build_structure(template),
            _ => template,
        }
    }

    #[inline(always)]
    fn slot(&mut self, slot: Cell) -> Cell {
        if is_first(slot) {
            let variable = self.heap.fresh();
            self.observer.created(variable, name_of(slot));
            self.slots[slot.address()] = variable;
            return variable;
        }
        self.slots[slot.address()]
    }

    #[inline(always)]
    fn build_structure(&mut self, template: Cell) -> Cell {
        // Most are list cells, or other pairs with no structure inside.
        if let [functor, first, second] = self.cells[template.address()..][..template.low()]
            && functor.tag() == Tag::Functor
            && functor.low() == 2
        {
            let mut part = |cell: Cell| if cell.tag() == Tag::Slot { self.slot(cell) } else { cell };
            let (cells, start) = ([functor, part(first), part(second)], self.heap.structures.len());
            self.heap.structures.extend_from_slice(&cells);
            return Cell::new(Tag::Structure, start, 0);
        }
        self.build_any(template)
    }

    #[inline(never)]
    fn build_any(&mut self, template: Cell) -> Cell {
        let (source, start) = (template.address(), self.heap.structures.len());
        let mut cells = self.cells[source..source + template.low()].iter();
        while let Some(&cell) = cells.next() {
            let copy = match cell.tag() {
                Tag::Slot => self.slot(cell),
                _ if cell.is_pointer() => Cell::new(cell.tag(), cell.address() - source + start, 0),
                Tag::Header => {
                    self.heap.structures.push(cell);
                    self.heap.structures.extend(cells.by_ref().take(cell.raw_words()));
                    continue;
                }
                _ => cell,
            };
            self.heap.structures.push(copy);
        }
        Cell::new(template.tag(), start, 0)
    }

    /// Unifies the head with the arguments of a goal. `pending` is empty before and after.
    #[inline(always)]
    pub fn unify_head(&mut self, arguments: &[Cell], pending: &mut Vec<(Cell, Cell)>) -> bool {
        for (&template, &argument) in self.cells.iter().zip(arguments) {
            let unified = match template.is_pointer() {
                true => self.unify_structure(template, argument, pending),
                false => self.unify_simple(template, argument),
            };
            if !unified {
                pending.clear();
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn unify_simple(&mut self, template: Cell, value: Cell) -> bool {
        if template.tag() == Tag::Slot {
            if is_first(template) {
                self.slots[template.address()] = value;
                return true;
            }
            return self.heap.unify(self.slots[template.address()], value);
        }
        let value = self.heap.resolve(value);
        if value.is_variable() {
            self.heap.bind(value, template);
            return true;
        }
        value == template
    }

    #[inline(always)]
    fn unify_structure(
        &mut self,
        mut template: Cell,
        mut value: Cell,
        pending: &mut Vec<(Cell, Cell)>,
    ) -> bool {
        loop {
            value = self.heap.resolve(value);
            let (source, target) = (template.address(), value.address());
            if value.is_variable() {
                let built = self.build_structure(template);
                self.heap.bind(value, built);
            } else if value.tag() != template.tag() || self.heap.structures[target] != self.cells[source] {
                return false;
            } else if value.is_structure() {
                let parts = &self.cells[source + 1..source + 1 + self.cells[source].low()];
                for (&part, place) in parts.iter().zip(target + 1..) {
                    let argument = self.heap.structures[place];
                    if part.is_pointer() {
                        pending.push((part, argument));
                    } else if !self.unify_simple(part, argument) {
                        return false;
                    }
                }
            } else if self.heap.blob_cells(value) != &self.cells[source..source + template.low()] {
                return false;
            }
            let Some(next) = pending.pop() else { return true };
            (template, value) = next;
        }
    }

    /// The value of a small expression, if it is all common operations on small integers.
    #[inline(always)]
    pub fn small_value(&self, template: Cell) -> Option<i64> {
        if is_later(template) {
            return self.heap.resolve(self.slots[template.address()]).as_small();
        }
        if template.is_structure() {
            self.small_operation(&self.cells[template.address()..])
        } else {
            template.as_small()
        }
    }

    fn small_operation(&self, cells: &[Cell]) -> Option<i64> {
        let functor = cells[0].as_functor();
        let first = self.small_value(cells[1])?;
        match functor.arity() {
            _ if functor == Functor::new(Atom::MINUS, 2) => first.checked_sub(self.small_value(cells[2])?),
            _ if functor == Functor::new(Atom::PLUS, 2) => first.checked_add(self.small_value(cells[2])?),
            2 => quickly(functor.name(), first, self.small_value(cells[2])?),
            _ if functor == Functor::new(Atom::ABS, 1) => first.checked_abs(),
            _ if functor == Functor::new(Atom::MINUS, 1) => first.checked_neg(),
            _ => None,
        }
    }
}
