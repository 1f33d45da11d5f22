//! Prolog's builtins work on a heap whose variables they bind. The bridge copies a goal's arguments
//! there, and brings back what was bound. Nothing that it took over is copied a second time.

use crate::memory::{Memory, Word};
use crate::term::{Terms, UNSET};
use crate::unification::LONG_WALK;
use daigo_prolog_language::{Atom, Cell, Heap, Stored, Tag};
use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub struct Bridge {
    pub heap: Heap,
    /// The terms that were taken over, as they are on the heap.
    pub arguments: Vec<Cell>,
    /// For each variable of the heap, what it is to us.
    variables: Vec<Cell>,
    /// For each structure of the heap, what it is to us, if that is known.
    structures: Vec<Cell>,
    pending: Vec<usize>,
    holes: Vec<(Cell, usize)>,
    values: Vec<Cell>,
}

impl Bridge {
    pub fn new(limit_bytes: usize) -> Self {
        Self { heap: Heap::new(limit_bytes), ..Self::default() }
    }

    fn clear(&mut self) {
        self.heap.clear();
        self.variables.clear();
        self.structures.clear();
    }

    /// Puts terms on an empty heap. If `shallow`, variables stand in for the structures inside them.
    pub fn export(&mut self, memory: &Memory, terms: impl Iterator<Item = Cell>, shallow: bool) {
        self.clear();
        let cells = &mut self.heap.structures;
        cells.extend(terms);
        let count = cells.len();
        // The places that still hold a cell of ours.
        self.pending.extend(0..count);
        let mut copies: FxHashMap<Cell, Cell> = FxHashMap::default();
        while let Some(place) = self.pending.pop() {
            let (term, at) = (cells[place], cells.len());
            if term.is_variable() || (shallow && place >= count && term.is_structure()) {
                self.holes.push((term, place));
            } else if matches!(term.tag(), Tag::Structure | Tag::Blob) {
                let fresh = Cell::new(term.tag(), at, 0);
                cells[place] = if at < LONG_WALK { fresh } else { *copies.entry(term).or_insert(fresh) };
                if cells[place] != fresh {
                    continue;
                }
                self.structures.resize(at, UNSET);
                self.structures.push(term);
                if term.is_structure() {
                    let words = memory.at(term.address());
                    cells.extend(words[..=words[0].get().low()].iter().map(Word::get));
                    self.pending.extend(at + 1..cells.len());
                } else {
                    cells.extend(memory.blob(term).iter().map(Word::get));
                }
            }
        }
        // Variables keep their order of age, which the standard order of terms goes by.
        self.holes.sort_unstable_by_key(|&(term, place)| {
            (if term.is_variable() { term.0 } else { u64::MAX }, place)
        });
        for (term, place) in self.holes.drain(..) {
            if self.variables.last() != Some(&term) {
                self.variables.push(term);
                self.heap.fresh();
            }
            self.heap.structures[place] = Cell::variable(self.variables.len() - 1);
        }
        self.arguments.clear();
        self.arguments.extend(&self.heap.structures[..count]);
    }

    /// Makes the bindings that the heap has. False, with nothing bound, if they do not fit the terms.
    pub fn import_bindings(&mut self, terms: &mut Terms) -> bool {
        while self.variables.len() < self.heap.variables.len() {
            self.variables.push(terms.fresh(0));
        }
        (0..self.variables.len()).all(|number| {
            let value = self.heap.variables[number];
            value == Cell::variable(number) || {
                let value = self.import(terms, value);
                terms.unify(self.variables[number], value, &[])
            }
        })
    }

    /// A term of the heap with its bindings applied, unless it is cyclic. It leaves nothing bound.
    pub fn import_resolved(&mut self, terms: &mut Terms, term: Cell) -> Option<Cell> {
        let bound = self.import_bindings(terms);
        let term = self.import(terms, term);
        let resolved = terms.substitute(term, terms.reach(false)).ok().filter(|_| bound);
        terms.unbind();
        resolved
    }

    /// A stored term as a template, whose slots have these names.
    pub fn import_template(&mut self, terms: &mut Terms, stored: &Stored, names: &[Option<Atom>]) -> Cell {
        self.clear();
        let term = self.heap.load(stored);
        let name = |number| names.get(number).copied().flatten().map_or(0, |name: Atom| name.0 as usize);
        let slots = (0..self.heap.variables.len()).map(|number| Cell::new(Tag::Slot, number, name(number)));
        self.variables.extend(slots);
        self.import(terms, term)
    }

    /// Does not follow bindings, and so meets no cycle.
    fn import(&mut self, terms: &mut Terms, term: Cell) -> Cell {
        self.structures.resize(self.heap.structures.len(), UNSET);
        self.pending.extend(term.is_structure().then_some(term.address()));
        while let Some(&at) = self.pending.last() {
            let structure = Cell::new(Tag::Structure, at, 0);
            let (arguments, before) = (self.heap.arguments(structure), self.pending.len());
            if self.structures[at] == UNSET {
                let inner =
                    arguments.iter().filter(|inner| inner.is_structure()).map(|inner| inner.address());
                self.pending.extend(inner.filter(|&inner| self.structures[inner] == UNSET));
                if self.pending.len() > before {
                    continue;
                }
                let mut values = std::mem::take(&mut self.values);
                values.clear();
                values.extend(arguments.iter().map(|&argument| self.known(terms, argument)));
                self.structures[at] = terms.structure(self.heap.structures[at].as_functor().name(), &values);
                self.values = values;
            }
            self.pending.pop();
        }
        self.known(terms, term)
    }

    /// For anything but a structure that has not been brought back yet.
    fn known(&self, terms: &mut Terms, term: Cell) -> Cell {
        match term.tag() {
            Tag::Variable => self.variables[term.address()],
            Tag::Blob if self.structures[term.address()] == UNSET => terms.blob(self.heap.blob_cells(term)),
            Tag::Structure | Tag::Blob => self.structures[term.address()],
            _ => term,
        }
    }
}
