//! A term that belongs to no heap: an image whose addresses start at 0, so that loading it is one
//! pass of copying and adding.

use crate::walk::LONG_WALK;
use crate::{Cell, Functor, Heap, Tag};
use rustc_hash::FxHashMap;

/// Variants have equal images, unless they are very large.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stored {
    pub root: Cell,
    pub cells: Box<[Cell]>,
    /// They are numbered from 0, in order of first occurrence.
    pub variables: u32,
}

impl Stored {
    pub fn bytes(&self) -> usize {
        48 + 8 * (self.cells.len() + self.variables as usize)
    }
}

/// Terms in one image, as `findall/3` gathers them.
#[derive(Clone, Debug, Default)]
pub struct Bag {
    roots: Vec<Cell>,
    cells: Vec<Cell>,
    variables: u32,
}

impl Bag {
    pub fn add(&mut self, heap: &Heap, term: Cell) {
        let term = heap.resolve(term);
        self.roots.push(if term.is_simple() {
            term
        } else {
            heap.store_onto(term, &mut self.cells, &mut self.variables)
        });
    }

    pub fn into_list(mut self, heap: &mut Heap) -> Cell {
        let mut root = Cell::NIL;
        for item in self.roots.into_iter().rev() {
            self.cells.extend([Functor::LIST.cell(), item, root]);
            root = Cell::new(Tag::Structure, self.cells.len() - 3, 0);
        }
        heap.load(&Stored { root, cells: self.cells.into(), variables: self.variables })
    }

    /// What the list will take.
    pub fn bytes(&self) -> usize {
        8 * (3 * self.roots.len() + self.cells.len() + self.variables as usize)
    }
}

impl Heap {
    /// Ends on any term, and keeps its cycles.
    pub fn store(&self, term: Cell) -> Stored {
        let term = self.resolve(term);
        let top = if term.is_structure() { self.structure_cells(term).len() } else { 0 };
        let (mut cells, mut variables) = (Vec::with_capacity(top), 0);
        let root = self.store_onto(term, &mut cells, &mut variables);
        Stored { root, cells: cells.into(), variables }
    }

    fn structure_cells(&self, structure: Cell) -> &[Cell] {
        let at = structure.address();
        &self.structures[at..=at + self.structures[at].low()]
    }

    fn store_onto(&self, term: Cell, cells: &mut Vec<Cell>, variables: &mut u32) -> Cell {
        let mut copies: FxHashMap<Cell, Cell> = FxHashMap::default();
        let (mut root, start) = (term, cells.len());
        // The places in the image that still hold a cell of the heap. `None` is the root.
        let (mut pending, mut next) = (Vec::new(), None);
        loop {
            let cell = self.resolve(next.map_or(root, |at: usize| cells[at]));
            let copy = match cell.tag() {
                Tag::Variable => *copies.entry(cell).or_insert_with(|| {
                    *variables += 1;
                    Cell::variable(*variables as usize - 1)
                }),
                Tag::Structure | Tag::Blob => {
                    let at = cells.len();
                    let fresh = Cell::new(cell.tag(), at, 0);
                    let copy =
                        if at - start < LONG_WALK { fresh } else { *copies.entry(cell).or_insert(fresh) };
                    if copy == fresh && cell.is_structure() {
                        cells.extend_from_slice(self.structure_cells(cell));
                        pending.extend((at + 1..cells.len()).rev().filter(|&at| !cells[at].is_simple()));
                    } else if copy == fresh {
                        cells.extend_from_slice(self.blob_cells(cell));
                    }
                    copy
                }
                _ => cell,
            };
            *next.map_or(&mut root, |at| &mut cells[at]) = copy;
            next = pending.pop();
            if next.is_none() {
                self.toil(cells.len() - start);
                return root;
            }
        }
    }

    /// Makes a copy with new variables. Variable N of the image is the Nth that this adds.
    pub fn load(&mut self, stored: &Stored) -> Cell {
        let (variables, structures) = (self.variables.len(), self.structures.len());
        self.variables.extend((variables..variables + stored.variables as usize).map(Cell::variable));
        let moved = |cell: Cell| match cell.tag() {
            Tag::Variable => cell.shifted(variables),
            Tag::Structure | Tag::Blob => cell.shifted(structures),
            _ => cell,
        };
        let mut raw = 0;
        self.toil(stored.cells.len());
        self.structures.extend(stored.cells.iter().map(|&cell| {
            if raw > 0 {
                raw -= 1;
                return cell;
            }
            if cell.tag() == Tag::Header {
                raw = cell.raw_words();
            }
            moved(cell)
        }));
        moved(stored.root)
    }

    pub fn copy(&mut self, term: Cell) -> Cell {
        let stored = self.store(term);
        self.load(&stored)
    }
}
