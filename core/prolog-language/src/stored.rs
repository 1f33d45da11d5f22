//! A term that belongs to no heap: an image whose addresses start at 0, so that loading it is one
//! pass of copying and adding.

use crate::walk::LONG_WALK;
use crate::{Cell, Heap, Tag};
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

impl Heap {
    /// Ends on any term, and keeps its cycles.
    pub fn store(&self, term: Cell) -> Stored {
        let mut cells: Vec<Cell> = Vec::new();
        let mut copies: FxHashMap<Cell, Cell> = FxHashMap::default();
        let (mut root, mut variables) = (term, 0);
        // The places in the image that still hold a cell of the heap. `None` is the root.
        let (mut pending, mut next) = (Vec::new(), None);
        loop {
            let cell = self.resolve(next.map_or(root, |at: usize| cells[at]));
            let copy = match cell.tag() {
                Tag::Variable => *copies.entry(cell).or_insert_with(|| {
                    variables += 1;
                    Cell::variable(variables as usize - 1)
                }),
                Tag::Structure | Tag::Blob => {
                    let at = cells.len();
                    let fresh = Cell::new(cell.tag(), at, 0);
                    let copy = if at < LONG_WALK { fresh } else { *copies.entry(cell).or_insert(fresh) };
                    if copy == fresh && cell.is_structure() {
                        cells.push(self.structures[cell.address()]);
                        cells.extend_from_slice(self.arguments(cell));
                        pending.extend((at + 1..cells.len()).rev());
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
                return Stored { root, cells: cells.into(), variables };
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
