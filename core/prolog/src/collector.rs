//! The garbage collector, which the paper does not have. It marks what is in use and slides it down, so
//! that cells stay in order of age and each epoch keeps its own.

use crate::gim::intrinsic::ANSWER;
use crate::gim::{Gim, InferenceMachine};
use crate::observer::Observer;
use crate::rum::FRAME_HEADER;
use daigo_prolog_language::{Cell, Error, Heap, Mark, Tag};
use rustc_hash::FxHashSet;

/// The least that the machine may grow by between collections.
const LEAST_GROWTH: usize = 1 << 20;
const CALLS_BETWEEN_CHECKS: u32 = 256;

/// A set of addresses, which once counted also gives where each will move to.
struct Marks {
    words: Vec<u64>,
    before: Vec<u32>,
}

impl Marks {
    fn new(addresses: usize) -> Self {
        Self { words: vec![0; addresses / 64 + 1], before: Vec::new() }
    }

    #[inline]
    fn has(&self, address: usize) -> bool {
        self.words[address / 64] >> (address % 64) & 1 == 1
    }

    /// True if it is new.
    #[inline]
    fn add(&mut self, address: usize) -> bool {
        let new = !self.has(address);
        self.words[address / 64] |= 1 << (address % 64);
        new
    }

    fn count(&mut self) {
        let running =
            |total: &mut u32, word: &u64| Some(std::mem::replace(total, *total + word.count_ones()));
        self.before = self.words.iter().scan(0, running).collect();
    }

    /// How many are below this one.
    #[inline]
    fn rank(&self, address: usize) -> usize {
        (self.before[address / 64] + (self.words[address / 64] & ((1 << (address % 64)) - 1)).count_ones())
            as usize
    }

    #[inline]
    fn each(&self, mut visit: impl FnMut(usize)) {
        for (index, &word) in self.words.iter().enumerate() {
            let mut rest = word;
            while rest != 0 {
                visit(index * 64 + rest.trailing_zeros() as usize);
                rest &= rest - 1;
            }
        }
    }
}

struct Collection {
    variables: Marks,
    structures: Marks,
    /// Variables that backtracking may unbind. Any other that is bound can be bypassed for good.
    recorded: Marks,
    pending: Vec<Cell>,
}

impl Collection {
    /// Notes that a cell is in use, and gives what may stand in its place.
    #[inline]
    fn reach(&mut self, heap: &Heap, mut cell: Cell) -> Cell {
        while cell.is_variable()
            && heap.variables[cell.address()] != cell
            && !self.recorded.has(cell.address())
        {
            cell = heap.variables[cell.address()];
        }
        let new = match cell.tag() {
            Tag::Variable => self.variables.add(cell.address()),
            Tag::Structure | Tag::Blob => self.structures.add(cell.address()),
            _ => false,
        };
        if new {
            self.pending.push(cell);
        }
        cell
    }

    fn mark(&mut self, heap: &mut Heap, root: Cell) -> Cell {
        let root = self.reach(heap, root);
        while let Some(cell) = self.pending.pop() {
            let at = cell.address();
            match cell.tag() {
                Tag::Variable => {
                    heap.variables[at] = self.reach(heap, heap.variables[at]);
                    if let Some(&list) = heap.waiting.get(at) {
                        self.reach(heap, list);
                    }
                }
                Tag::Structure => {
                    for place in (at + 1..at + 1 + heap.structures[at].low()).rev() {
                        self.structures.add(place);
                        heap.structures[place] = self.reach(heap, heap.structures[place]);
                    }
                }
                _ => {
                    (1..=heap.structures[at].raw_words()).for_each(|word| _ = self.structures.add(at + word))
                }
            }
        }
        root
    }

    #[inline]
    fn moved(&self, cell: Cell) -> Cell {
        match cell.tag() {
            Tag::Variable | Tag::Slot => Cell::new(cell.tag(), self.variables.rank(cell.address()), 0),
            Tag::Structure | Tag::Blob => Cell::new(cell.tag(), self.structures.rank(cell.address()), 0),
            _ => cell,
        }
    }

    fn slide(&self, heap: &mut Heap) {
        let mut next = 0;
        self.variables.each(|address| {
            heap.variables[next] = self.moved(heap.variables[address]);
            if let Some(&list) = heap.waiting.get(address) {
                heap.waiting[next] = self.moved(list);
            }
            next += 1;
        });
        heap.waiting.truncate(self.variables.rank(heap.waiting.len()));
        heap.variables.truncate(next);
        let (mut next, mut raw) = (0, 0);
        self.structures.each(|address| {
            let cell = heap.structures[address];
            heap.structures[next] = if raw > 0 { cell } else { self.moved(cell) };
            next += 1;
            raw = match raw {
                0 if cell.tag() == Tag::Header => cell.raw_words(),
                _ => raw.saturating_sub(1),
            };
        });
        heap.structures.truncate(next);
    }
}

impl Gim {
    /// Drops the records of the REM for which `wanted` does not hold, given the start of their epoch.
    fn keep_records(&mut self, wanted: impl Fn(Mark, Cell) -> bool) {
        let (rem, mut kept) = (&mut self.rem, 0);
        for epoch in 1..=rem.epoch() {
            let (start, end) = (rem.start_of(epoch), rem.end_of(epoch));
            rem.starts[epoch - 1].journal = kept as u32;
            for index in start.journal..end.journal {
                let record = rem.heap.journal[index as usize];
                rem.heap.journal[kept] = record;
                kept += usize::from(wanted(start, record.place));
            }
        }
        rem.heap.journal.truncate(kept);
    }

    /// The slots that some continuation still needs. Clauses that none is in are let go.
    fn live_slots(&mut self) -> Marks {
        let (mut slots, mut frames) = (Marks::new(self.next_frame()), Marks::new(self.next_frame()));
        let mut idle: FxHashSet<_> = self.database.loose.iter().copied().collect();
        for mut at in self.control.choices.iter().map(|choice| choice.continuation).chain([self.here]) {
            let mut last_clause = ANSWER;
            while at.clause != ANSWER {
                if std::mem::replace(&mut last_clause, at.clause) != at.clause {
                    idle.remove(&at.clause);
                }
                let filled = self.database.clause(at.clause).body[at.next as usize].filled;
                (0..filled as usize).for_each(|slot| _ = slots.add(at.frame as usize + FRAME_HEADER + slot));
                if !frames.add(at.frame as usize) {
                    break;
                }
                at = self.rum.parent(at.frame);
            }
        }
        for clause in std::mem::take(&mut self.database.loose) {
            if idle.contains(&clause) {
                self.database.release(clause)
            } else {
                self.database.loose.push(clause)
            }
        }
        slots
    }

    fn update_roots(&mut self, slots: &Marks, mut update: impl FnMut(&mut Heap, Cell) -> Cell) {
        let heap = &mut self.rem.heap;
        slots.each(|slot| self.rum.headers[slot] = update(heap, self.rum.headers[slot]));
        let named = self.goal_variables.iter_mut().map(|(_, value)| value);
        for root in self.rum.arguments.iter_mut().chain(&mut self.control.arguments).chain(named) {
            *root = update(heap, *root);
        }
    }

    /// Runs just before a call, and gives the addresses of the variables that it kept.
    #[inline(never)]
    fn collect(&mut self) -> Marks {
        self.counts.collections += 1;
        self.rem.heap.toil(self.working_bytes() / 8);
        self.keep_records(Mark::covers);
        let (slots, heap) = (self.live_slots(), &mut self.rem.heap);
        let mut collection = Collection {
            variables: Marks::new(heap.variables.len()),
            structures: Marks::new(heap.structures.len()),
            recorded: Marks::new(heap.variables.len()),
            pending: Vec::new(),
        };
        // The variable of `b_setval/2` must stay the first.
        let recorded = heap.journal.iter().map(|record| record.place).filter(|place| place.is_variable());
        recorded.chain([Cell::variable(0)]).for_each(|place| _ = collection.recorded.add(place.address()));
        collection.mark(heap, Cell::variable(0));
        self.update_roots(&slots, |heap, root| collection.mark(heap, root));
        // What was overwritten may come back.
        for index in 0..self.rem.heap.journal.len() {
            let (record, heap) = (self.rem.heap.journal[index], &mut self.rem.heap);
            if record.old != record.place || !record.place.is_variable() {
                heap.journal[index].old = collection.mark(heap, record.old);
            }
        }
        let marks =
            |place: Cell| if place.is_structure() { &collection.structures } else { &collection.variables };
        self.keep_records(|_, place| marks(place).has(place.address()));

        collection.variables.count();
        collection.structures.count();
        self.update_roots(&slots, |_, root| collection.moved(root));
        let rem = &mut self.rem;
        for record in &mut rem.heap.journal {
            (record.place, record.old) = (collection.moved(record.place), collection.moved(record.old));
        }
        collection.slide(&mut rem.heap);
        for start in &mut rem.starts {
            start.variables = collection.variables.rank(start.variables as usize) as u32;
            start.structures = collection.structures.rank(start.structures as usize) as u32;
        }
        rem.heap.protect(rem.start_of(rem.epoch()));
        collection.variables
    }
}

impl<O: Observer> InferenceMachine<O> {
    /// Collects if that is due. False if the run has had to stop.
    #[inline(never)]
    pub fn keep_within_memory(&mut self) -> bool {
        let (limit, gim) = (self.gim.limits.memory_bytes(), &mut self.gim);
        gim.countdown = CALLS_BETWEEN_CHECKS;
        if gim.collect_at == 0 {
            gim.collect_at = (gim.bytes() + LEAST_GROWTH).min(limit);
        }
        if gim.bytes() + self.observer.bytes() >= gim.collect_at {
            let count = gim.rem.heap.variables.len();
            let kept = gim.collect();
            self.observer.collected(count, &|address| kept.has(address));
            // Closer to the limit than this, the run would do little but collect.
            let used = gim.bytes() + self.observer.bytes();
            if used > limit - limit / 8 {
                self.raise(&Error::Memory);
                return false;
            }
            gim.collect_at = used.saturating_add(gim.working_bytes().max(LEAST_GROWTH)).min(limit);
        }
        gim.heap_allowance =
            gim.rem.heap.cells() + gim.collect_at.saturating_sub(gim.bytes() + self.observer.bytes()) / 8;
        true
    }
}
