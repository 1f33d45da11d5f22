//! The memory that all processing units share: chunks of cells, in which each unit allocates from a
//! chunk of its own. Terms, clause bodies and processes all live here.

use daigo_prolog_language::Cell;
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock};

const CHUNK_BITS: usize = 15;
const CHUNK: usize = 1 << CHUNK_BITS;
/// Addresses have 32 bits.
const MOST_CHUNKS: usize = 1 << (32 - CHUNK_BITS);

#[derive(Default)]
#[repr(transparent)]
pub struct Word(UnsafeCell<u64>);

// SAFETY: no word is written by one thread while another uses it, except through `Word::atomic`. A term
// never changes once it is built. A process is written only by the unit that has loaded it or holds it back,
// and a waiting one only by its last child. Processes change hands under a lock or through a fork count.
unsafe impl Sync for Word {}

impl Word {
    #[inline]
    pub fn get(&self) -> Cell {
        // SAFETY: see `Sync` above. No reference to the contents is ever made.
        Cell(unsafe { *self.0.get() })
    }

    #[inline]
    pub fn set(&self, cell: Cell) {
        // SAFETY: as for `get`.
        unsafe { *self.0.get() = cell.0 }
    }

    /// For the few words that several units may change at once.
    #[inline]
    pub fn atomic(&self) -> &AtomicU64 {
        const { assert!(align_of::<Self>() == align_of::<AtomicU64>()) };
        // SAFETY: the word is aligned and outlives the reference. While it is shared, it is used only so.
        unsafe { AtomicU64::from_ptr(self.0.get()) }
    }
}

#[derive(Clone, Default)]
pub struct Chunks {
    pub in_use: Vec<usize>,
    spare: Vec<usize>,
    /// How many entries of the table have ever been handed out.
    opened: usize,
}

pub struct Memory {
    table: Box<[OnceLock<Box<[Word]>>]>,
    chunks: Mutex<Chunks>,
    words: AtomicUsize,
    limit_words: usize,
}

/// What is left of a unit's chunk.
#[derive(Clone, Copy, Default)]
pub struct Free {
    next: usize,
    left: usize,
}

impl Memory {
    pub fn new(limit_bytes: usize) -> Self {
        // One step may overshoot the limit by a copy of all that lives, and a collection by another.
        let limit_words = (limit_bytes / 8).min(MOST_CHUNKS / 8 * CHUNK);
        let table = (0..limit_words / CHUNK * 6 + 1024).map(|_| OnceLock::new()).collect();
        Self { table, chunks: Mutex::default(), words: AtomicUsize::new(0), limit_words }
    }

    /// The words from an address to the end of its chunk.
    #[inline]
    pub fn at(&self, address: usize) -> &[Word] {
        let chunk = self.table[address >> CHUNK_BITS].get().map_or(&[][..], |chunk| chunk);
        &chunk[address % CHUNK..]
    }

    #[inline]
    pub fn allocate(&self, free: &mut Free, size: usize) -> (usize, &[Word]) {
        let address = if size <= free.left { free.take(size) } else { self.take_chunk(free, size) };
        (address, &self.at(address)[..size])
    }

    #[cold]
    fn take_chunk(&self, free: &mut Free, size: usize) -> usize {
        let large = size > CHUNK / 2;
        let length = size.max(CHUNK);
        let mut chunks = self.chunks();
        let fits = |&index: &usize| self.table[index].get().is_none_or(|chunk| chunk.len() >= length);
        let index = match chunks.spare.iter().rposition(fits) {
            Some(place) => chunks.spare.swap_remove(place),
            None => {
                chunks.opened += 1;
                chunks.opened - 1
            }
        };
        chunks.in_use.push(index);
        drop(chunks);
        self.table[index].get_or_init(|| (0..length).map(|_| Word::default()).collect());
        self.words.fetch_add(length, Ordering::Relaxed);
        if large {
            return index << CHUNK_BITS;
        }
        *free = Free { next: index << CHUNK_BITS, left: CHUNK };
        free.take(size)
    }

    fn chunks(&self) -> MutexGuard<'_, Chunks> {
        self.chunks.lock().expect("no thread panics while it takes a chunk")
    }

    /// The words in the chunks that are in use.
    #[inline]
    pub fn words(&self) -> usize {
        self.words.load(Ordering::Relaxed)
    }

    pub fn limit_words(&self) -> usize {
        self.limit_words
    }

    /// For a step that may allocate without bound, to know when to give up.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.words() > self.limit_words
    }

    /// Starts a collection. The chunks stay readable until they are given to [`Self::reclaim`].
    pub fn condemn(&mut self) -> Vec<usize> {
        *self.words.get_mut() = 0;
        std::mem::take(&mut self.chunks().in_use)
    }

    pub fn reclaim(&mut self, condemned: Vec<usize>) {
        for &index in &condemned {
            if self.table[index].get().is_some_and(|chunk| chunk.len() > CHUNK) {
                self.table[index].take();
            }
        }
        self.chunks().spare.extend(condemned);
    }

    pub fn table_bytes(&self) -> usize {
        size_of_val(&*self.table)
    }
}

impl Free {
    #[inline]
    fn take(&mut self, size: usize) -> usize {
        self.next += size;
        self.left -= size;
        self.next - size
    }

    /// Gives back all that was allocated since `earlier`, if that was in the same chunk.
    #[inline]
    pub fn rewind(&mut self, earlier: Self) {
        if self.next + self.left == earlier.next + earlier.left {
            *self = earlier;
        }
    }
}

impl Clone for Memory {
    fn clone(&self) -> Self {
        let chunks = self.chunks().clone();
        let mut table: Box<[_]> = self.table.iter().map(|_| OnceLock::new()).collect();
        for &index in &chunks.in_use {
            let words = self.at(index << CHUNK_BITS).iter().map(|word| Word(word.get().0.into()));
            table[index] = OnceLock::from(words.collect::<Box<[Word]>>());
        }
        Self { table, chunks: chunks.into(), words: self.words().into(), limit_words: self.limit_words }
    }
}
