//! Takes back the memory of dead processes, and of the terms that only they held, by copying what
//! still lives. It runs between steps, while all units stand still.

use crate::memory::{Free, Memory};
use crate::term::Term;
use daigo_prolog_language::{Cell, Tag};

/// Is shown each cell from which living things can be reached, and may change it.
pub type Roots<'a> = &'a mut dyn FnMut(&mut Cell);

pub fn collect(memory: &mut Memory, roots: impl FnOnce(Roots)) {
    let condemned = memory.condemn();
    let mut collector = Collector { memory, free: Free::default(), unscanned: Vec::new() };
    roots(&mut |root| {
        *root = collector.copy(*root);
        while let Some(structure) = collector.unscanned.pop() {
            for word in collector.memory.arguments(structure) {
                word.set(collector.copy(word.get()));
            }
        }
    });
    memory.reclaim(condemned);
}

struct Collector<'m> {
    memory: &'m Memory,
    free: Free,
    unscanned: Vec<Cell>,
}

impl Collector<'_> {
    #[inline]
    fn copy(&mut self, cell: Cell) -> Cell {
        if !matches!(cell.tag(), Tag::Structure | Tag::Blob) || cell.address() < self.memory.permanent {
            return cell;
        }
        let old = self.memory.at(cell.address());
        let header = old[0].get();
        let size = match header.tag() {
            Tag::Functor => 1 + header.low() + usize::from(cell.is_open()),
            Tag::Header => 1 + header.raw_words(),
            // It has been copied, and this is where it went.
            _ => return header,
        };
        let (address, new) = self.memory.allocate(&mut self.free, size);
        new.iter().zip(old).for_each(|(new, old)| new.set(old.get()));
        let copy = Cell::new(cell.tag(), address, cell.low());
        old[0].set(copy);
        if cell.is_structure() {
            self.unscanned.push(copy);
        }
        copy
    }
}
