//! The reversible memory (section 2.1, table 1). It holds the variables, and keeps what each write
//! replaced under the number of an epoch, so that one command undoes them all. There is no other trail.

use daigo_prolog_language::{Cell, Heap, Mark, Overwritten};

/// A merge looks through at most this many records for ones to drop. The collector sees to the rest.
const TIDIED_AT_ONCE: usize = 32;

#[derive(Clone)]
pub struct Rem {
    /// Ordinary reads and writes go straight here.
    pub heap: Heap,
    /// Where each epoch after epoch 0 begins.
    pub starts: Vec<Mark>,
    pub increments: u64,
    pub cells_restored: u64,
}

impl Rem {
    pub fn new(limit_bytes: usize) -> Self {
        Self { heap: Heap::new(limit_bytes), starts: Vec::new(), increments: 0, cells_restored: 0 }
    }

    #[inline]
    pub fn epoch(&self) -> usize {
        self.starts.len()
    }

    #[inline]
    pub fn start_of(&self, epoch: usize) -> Mark {
        epoch.checked_sub(1).map_or(Mark::default(), |before| self.starts[before])
    }

    pub fn end_of(&self, epoch: usize) -> Mark {
        self.starts.get(epoch).copied().unwrap_or(self.heap.mark())
    }

    pub fn initialise(&mut self) {
        self.heap.clear();
        self.starts.clear();
    }

    #[inline(always)]
    pub fn increment_epoch(&mut self) {
        let start = self.heap.mark();
        self.starts.push(start);
        self.heap.protect(start);
        self.increments += 1;
    }

    /// An increment whose merge is already certain, so that the writes may go straight to the epoch below.
    #[inline]
    pub fn increment_and_merge(&mut self) {
        self.increments += 1;
    }

    /// Gives every cell back what it held when the present epoch began.
    #[inline(always)]
    pub fn decrement_epoch(&mut self) {
        let Some(start) = self.starts.pop() else { return };
        self.cells_restored += (self.heap.journal.len() - start.journal as usize) as u64;
        self.heap.undo(start);
        self.heap.protect(self.start_of(self.epoch()));
    }

    /// Makes one epoch of this one and all later ones.
    #[inline(always)]
    pub fn merge_epochs(&mut self, epoch: usize) {
        let Some(&next) = self.starts.get(epoch) else { return };
        self.starts.truncate(epoch);
        let (start, journal) = (self.start_of(epoch), &mut self.heap.journal);
        // A cell that was made in the merged epoch will go with it, and needs no record.
        if journal.len() - next.journal as usize <= TIDIED_AT_ONCE {
            let first = next.journal as usize;
            let mut kept = first;
            for index in first..journal.len() {
                journal[kept] = journal[index];
                kept += usize::from(start.covers(journal[index].place));
            }
            journal.truncate(kept);
        }
        self.heap.protect(start);
    }

    /// Writes to a place for good. The value may be any cell, so all cells move to the epoch of the place.
    pub fn write_for_good(&mut self, place: Cell, value: Cell) {
        *self.heap.place(place) = value;
        if value.is_simple() {
            return;
        }
        let top = self.heap.mark();
        self.heap.toil(self.starts.len());
        for start in self.starts.iter_mut().rev().take_while(|start| start.covers(place)) {
            *start = Mark { journal: start.journal, ..top };
        }
        self.heap.protect(self.start_of(self.epoch()));
    }

    /// What a variable held at the end of an epoch, or `None` if it was made later.
    pub fn past_read(&self, epoch: usize, variable: Cell) -> Option<Cell> {
        let end = self.end_of(epoch);
        let present = *self.heap.variables.get(variable.address()).filter(|_| end.covers(variable))?;
        let first_write =
            self.heap.journal[end.journal as usize..].iter().find(|write| write.place == variable);
        Some(first_write.map_or(present, |write| write.old))
    }

    /// The records of an epoch.
    pub fn writes_in(&self, epoch: usize) -> &[Overwritten] {
        &self.heap.journal[self.start_of(epoch).journal as usize..self.end_of(epoch).journal as usize]
    }

    pub fn bytes(&self) -> usize {
        8 * (self.heap.cells() + self.heap.waiting.len())
            + 16 * self.heap.journal.len()
            + 12 * self.starts.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use daigo_machine::Random;

    #[test]
    fn it_behaves_as_a_stack_of_snapshots() {
        for seed in 0..200 {
            let (mut random, mut rem) = (Random::new(seed), Rem::new(1 << 20));
            let (mut present, mut snapshots): (Vec<Cell>, Vec<Vec<Cell>>) = (Vec::new(), Vec::new());
            for value in (0..400).map(Cell::small) {
                match random.below(40) {
                    0..8 => present.push(rem.heap.fresh()),
                    8..28 if !present.is_empty() => {
                        let variable = Cell::variable(random.below(present.len()));
                        match std::mem::replace(&mut present[variable.address()], value) == variable {
                            true => rem.heap.bind(variable, value),
                            false => rem.heap.overwrite(variable, value),
                        }
                    }
                    28..35 => {
                        rem.increment_epoch();
                        snapshots.push(present.clone());
                    }
                    35..38 => {
                        rem.decrement_epoch();
                        present = snapshots.pop().unwrap_or(present);
                    }
                    38 => {
                        snapshots.truncate(random.below(snapshots.len() + 1));
                        rem.merge_epochs(snapshots.len());
                    }
                    39 if random.one_in(8) => {
                        rem.initialise();
                        (present, snapshots) = (Vec::new(), Vec::new());
                    }
                    _ => {}
                }
                assert_eq!((rem.epoch(), &rem.heap.variables), (snapshots.len(), &present), "seed {seed}");
                let epoch = random.below(snapshots.len() + 1);
                for address in 0..present.len() {
                    let then = snapshots.get(epoch).unwrap_or(&present).get(address).copied();
                    assert_eq!(rem.past_read(epoch, Cell::variable(address)), then, "seed {seed}");
                }
            }
        }
    }
}
