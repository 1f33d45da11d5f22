//! The CODE area (sections 3.2.1 and 5.3), where every term lives as a matching program: one
//! `match_symbol` word, and then one `call` word for each argument.
//!
//! Units on different threads share the area without locks, which is sound because of who may write:
//! - A block is written only by the unit that took it.
//! - After that, only a `call` that a strategy-list entry names is written, and only by the unit
//!   whose list holds the entry. No term with such a `call` is ever bound to a variable, so nothing
//!   else reads it until the entry is gone.
//! - Entries and results pass between units under the scheduler's lock.
//!
//! Every `call` holds the address of a `match_symbol`, and every entry the address of a `call`.

use crate::compile::signature::{MOST_ARGUMENTS, MOST_OPERATORS, Symbol};
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

pub type Address = u32;

/// A `match_symbol` word. Its top bit tells it from a `call`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header(u32);

impl Header {
    const TAG: u32 = 1 << 31;
    const UNEVALUATED: u32 = 1 << 29;
    const ARITY_SHIFT: u32 = MOST_OPERATORS.ilog2();
    /// Equal to no header.
    pub const NONE: Self = Self(0);

    pub fn new(symbol: Symbol, arity: usize) -> Self {
        Self(Self::TAG | (arity as u32) << Self::ARITY_SHIFT | symbol.0)
    }

    pub fn from_word(word: u32) -> Option<Self> {
        (word >= Self::TAG).then_some(Self(word))
    }

    pub fn word(self) -> u32 {
        self.0
    }

    pub fn symbol(self) -> Symbol {
        Symbol(self.0 % MOST_OPERATORS as u32)
    }

    pub fn arity(self) -> u32 {
        (self.0 >> Self::ARITY_SHIFT) & MOST_ARGUMENTS as u32
    }

    pub fn is_unevaluated(self) -> bool {
        self.0 & Self::UNEVALUATED != 0
    }

    pub fn unevaluated(self) -> Self {
        Self(self.0 | Self::UNEVALUATED)
    }

    pub fn evaluated(self) -> Self {
        Self(self.0 & !Self::UNEVALUATED)
    }
}

/// The blocks that units allocate from, and after them PAST, which holds what collections kept.
#[derive(Clone)]
pub struct CodeArea {
    pub words: Vec<u32>,
    pub block_words: u32,
    pub blocks: u32,
    /// GlobalCT, in blocks.
    pub taken: u32,
}

impl CodeArea {
    pub fn new(blocks: u32, block_words: u32) -> Self {
        let end_of_code = (blocks * block_words) as usize;
        // With room for PAST, whose growth would otherwise move all of CODE.
        // An operating system gives zeros for nothing, but in wasm each must be written.
        let room = 2 * end_of_code;
        let mut words = if cfg!(target_family = "wasm") { Vec::with_capacity(room) } else { vec![0; room] };
        words.resize(end_of_code, 0);
        Self { words, block_words, blocks, taken: 0 }
    }

    /// Where PAST begins.
    pub fn end_of_code(&self) -> Address {
        self.blocks * self.block_words
    }

    pub fn past_words(&self) -> usize {
        self.words.len() - self.end_of_code() as usize
    }

    /// The term that a `call` leads to.
    pub fn called(&self, call: Address) -> Address {
        self.words[call as usize]
    }

    pub fn header(&self, term: Address) -> Header {
        Header(self.words[term as usize])
    }

    pub fn arguments(&self, term: Address) -> &[Address] {
        &self.words[term as usize + 1..][..self.header(term).arity() as usize]
    }

    /// Lends the area to running units.
    pub fn share<T>(&mut self, work: impl FnOnce(Code, &Blocks) -> T) -> T {
        let blocks =
            Blocks { taken: AtomicU32::new(self.taken), count: self.blocks, words: self.block_words };
        let result = work(
            Code { words: self.words.as_mut_ptr(), length: self.words.len(), area: PhantomData },
            &blocks,
        );
        self.taken = blocks.taken.into_inner();
        result
    }
}

pub struct Blocks {
    taken: AtomicU32,
    count: u32,
    words: u32,
}

impl Blocks {
    /// `getMemory()`: the next unused block, or as many as `words` need. `None` calls for a collection.
    pub fn take(&self, words: u32) -> Option<Range<Address>> {
        let wanted = words.div_ceil(self.words);
        let advance = |taken| Some(taken + wanted).filter(|&end| end <= self.count);
        let first = self.taken.fetch_update(Ordering::Relaxed, Ordering::Relaxed, advance).ok()?;
        Some(first * self.words..(first + wanted) * self.words)
    }
}

/// The area as running units see it. Each access must keep the rules at the top of this file.
#[derive(Clone, Copy)]
pub struct Code<'a> {
    words: *mut u32,
    length: usize,
    area: PhantomData<&'a mut [u32]>,
}

// SAFETY: every access is `unsafe`, and the rules that it must keep rule out races.
unsafe impl Sync for Code<'_> {}

impl Code<'_> {
    /// # Safety
    /// The word is part of a term that this unit may read.
    #[inline(always)]
    pub unsafe fn get(self, address: Address) -> u32 {
        debug_assert!((address as usize) < self.length);
        // SAFETY: passed on to the caller.
        unsafe { *self.words.add(address as usize) }
    }

    /// # Safety
    /// As for [`Self::get`].
    #[inline(always)]
    pub unsafe fn header(self, term: Address) -> Header {
        // SAFETY: passed on to the caller.
        Header(unsafe { self.get(term) })
    }

    /// # Safety
    /// The words are in this unit's block, or are a `call` that one of its entries names.
    #[inline(always)]
    pub unsafe fn set<const N: usize>(self, address: Address, words: [u32; N]) {
        debug_assert!(address as usize + N <= self.length);
        // SAFETY: passed on to the caller.
        unsafe { self.words.add(address as usize).cast::<[u32; N]>().write(words) }
    }
}
