//! The memory that all processing units share: chunks of cells, in which each unit allocates from a
//! chunk of its own. Terms, clause bodies and processes all live here.

use daigo_prolog_language::Cell;
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard};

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

/// An entry of the table, which is empty until the chunk is first needed.
#[derive(Default)]
struct Chunk(UnsafeCell<Box<[Word]>>);

// SAFETY: an entry is written through a shared reference only while it is empty, by the one thread that has
// taken its number. No other thread has an address in it before that.
unsafe impl Sync for Chunk {}

impl Chunk {
    #[inline]
    fn words(&self) -> &[Word] {
        // SAFETY: see `Sync` above.
        unsafe { &*self.0.get() }
    }
}

pub struct Memory {
    table: Box<[Chunk]>,
    /// The addresses below this hold the program as it was loaded, which is never collected.
    pub permanent: usize,
    permanent_words: usize,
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
        let table = (0..limit_words / CHUNK * 6 + 1024).map(|_| Chunk::default()).collect();
        Self {
            table,
            permanent: 0,
            permanent_words: 0,
            chunks: Mutex::default(),
            words: AtomicUsize::new(0),
            limit_words,
        }
    }

    /// The words from an address to the end of its chunk.
    #[inline]
    pub fn at(&self, address: usize) -> &[Word] {
        &self.table[address >> CHUNK_BITS].words()[address % CHUNK..]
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
        let fits = |&index: &usize| !(1..length).contains(&self.table[index].words().len());
        let index = match chunks.spare.iter().rposition(fits) {
            Some(place) => chunks.spare.swap_remove(place),
            None => {
                chunks.opened += 1;
                chunks.opened - 1
            }
        };
        chunks.in_use.push(index);
        drop(chunks);
        if self.table[index].words().is_empty() {
            // SAFETY: the entry is empty, so nothing is borrowed from it, and its number is this thread's alone.
            unsafe { *self.table[index].0.get() = (0..length).map(|_| Word::default()).collect() };
        }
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

    /// Makes all that has been allocated permanent. None of it may ever point to what comes later.
    pub fn freeze(&mut self) {
        let count = self.chunks().in_use.len();
        (self.permanent, self.permanent_words) = (count << CHUNK_BITS, self.words());
    }

    /// Starts a collection. The chunks stay readable until they are given to [`Self::reclaim`].
    pub fn condemn(&mut self) -> Vec<usize> {
        *self.words.get_mut() = self.permanent_words;
        self.chunks().in_use.split_off(self.permanent >> CHUNK_BITS)
    }

    pub fn reclaim(&mut self, condemned: Vec<usize>) {
        for &index in &condemned {
            if self.table[index].words().len() > CHUNK {
                self.table[index] = Chunk::default();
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
        let mut table: Box<[_]> = self.table.iter().map(|_| Chunk::default()).collect();
        for &index in &chunks.in_use {
            let words = self.at(index << CHUNK_BITS).iter().map(|word| Word(word.get().0.into()));
            table[index] = Chunk(words.collect::<Box<[Word]>>().into());
        }
        Self { table, chunks: chunks.into(), words: self.words().into(), ..*self }
    }
}
