//! The copying collection of section 5.4. All units stop, and what their strategy lists can reach
//! is copied out of CODE.
//!
//! The thesis copies PAST again each time. We do that only once PAST has grown, and otherwise add to
//! its end. No write barrier is needed for this: the only words of PAST that can change are the
//! `call`s that entries named at the last collection.

use crate::code::{Address, CodeArea, Header};
use crate::observer::{Collection, Observer};
use crate::process_unit::ProcessUnit;
use crate::strategy_list::{Entry, Label};

/// Blocks grow until CODE has this many words, which fit a processor's cache.
const SMALL_CODE: usize = 1 << 17;
/// They go on to the thesis's 4 MB if collections find much to copy.
const LARGE_CODE: usize = 1 << 20;
/// With threads they go further still, since all but one wait during a collection.
const THREADED_CODE: usize = 1 << 22;
/// Replaces the header of a term that has been copied, with its new address added.
const FORWARDED: u32 = 3 << 30;

#[derive(Clone)]
pub struct Collector {
    pub collections: u64,
    grow: bool,
    threaded: bool,
    /// What the live state may take, in bytes. A full collection needs as much again.
    budget: usize,
    /// The `call` of each entry at the last collection and, for a match, the term that it led to.
    remembered: Vec<(Address, Option<Address>)>,
    last_copied: usize,
    past_after_full: usize,
}

pub struct OutOfMemory;

impl Collector {
    pub fn new(grow: bool, threaded: bool, memory_limit: usize) -> Self {
        let budget = (memory_limit / 2).min(1 << 31);
        Self {
            collections: 0,
            grow,
            threaded,
            budget,
            remembered: Vec::new(),
            last_copied: 0,
            past_after_full: 0,
        }
    }

    /// Frees all blocks, and makes sure that they can hold `wanted` words.
    pub fn collect<O: Observer>(
        &mut self,
        area: &mut CodeArea,
        units: &mut [&mut ProcessUnit],
        wanted: u32,
        observer: &mut O,
    ) -> Result<(), OutOfMemory> {
        let entries: usize = units.iter().map(|unit| unit.list.len()).sum();
        let word_bytes = 4 + O::BYTES_PER_WORD;
        let bytes = |area: &CodeArea| area.words.len() * word_bytes + entries * 2 * size_of::<Entry>();
        let (code, past) = (area.end_of_code() as usize, area.past_words());
        let block_words = self.block_words(area, entries, self.budget / word_bytes / 4, wanted);
        let full = block_words != area.block_words
            || past > (8 * code).max(3 * self.past_after_full)
            || bytes(area) > self.budget;

        if full {
            let mut future = CodeArea::new(area.blocks, block_words);
            observer.collecting(Some(future.end_of_code()));
            Copier { from: &mut area.words, to: &mut future.words, start: 0, pending: Vec::new(), observer }
                .copy_entries(units);
            *area = future;
            self.past_after_full = area.past_words();
        } else {
            observer.collecting(None);
            self.add_to_past(area, units, observer);
        }
        let remember = |entry: &Entry| (entry.call, entry.is_match().then(|| area.called(entry.call)));
        self.remembered.clear();
        self.remembered.extend(
            units
                .iter()
                .flat_map(|unit| &unit.list)
                .filter(|entry| entry.label != Label::SLEEP)
                .map(remember),
        );
        units.iter_mut().for_each(|unit| unit.block = 0..0);
        area.taken = 0;
        self.collections += 1;
        self.last_copied = area.past_words() - if full { 0 } else { past };
        observer.collected(
            Collection { full, copied: self.last_copied, freed: code + past - area.past_words() },
            area,
        );
        // A state that nearly fills the budget would be copied whole again and again.
        if full && bytes(area) > self.budget / 8 * 7 { Err(OutOfMemory) } else { Ok(()) }
    }

    fn block_words(&self, area: &CodeArea, entries: usize, most: usize, wanted: u32) -> u32 {
        let code = area.end_of_code() as usize;
        let goal = match self.last_copied > code / 16 {
            _ if self.threaded => THREADED_CODE,
            true => LARGE_CODE,
            false => SMALL_CODE,
        };
        // Every collection reads every entry, so long lists too call for fewer collections.
        let goal = goal.max(16 * entries).min(most);
        // Threads wait while new blocks are cleared, so they get to their size in fewer rounds.
        let most_growth = if self.threaded { 32 } else { 8 };
        let factor = if self.grow { (goal / code).clamp(1, most_growth) } else { 1 };
        (area.block_words << factor.ilog2()).max(wanted.div_ceil(area.blocks))
    }

    fn add_to_past(&self, area: &mut CodeArea, units: &mut [&mut ProcessUnit], observer: &mut impl Observer) {
        // A redex that has been replaced is garbage, and must not keep its arguments alive.
        let replaced =
            |&(call, term): &(Address, Option<Address>)| term.filter(|&term| area.called(call) != term);
        for term in self.remembered.iter().filter_map(replaced).collect::<Vec<_>>() {
            let arity = area.header(term).arity();
            area.words[term as usize + 1..][..arity as usize].fill(term);
        }
        let (end_of_code, start) = (area.end_of_code(), area.words.len() as Address);
        let mut kept = Vec::with_capacity(self.last_copied);
        let (code, past) = area.words.split_at_mut(end_of_code as usize);
        let mut copier = Copier { from: code, to: &mut kept, start, pending: Vec::new(), observer };
        for &(call, _) in &self.remembered {
            let call = &mut past[(call - end_of_code) as usize];
            *call = copier.copy(*call);
        }
        copier.copy_entries(units);
        area.words.extend_from_slice(&kept);
    }
}

/// Moves the terms in `from`. Those beyond its end stay where they are.
struct Copier<'a, O> {
    from: &'a mut [u32],
    to: &'a mut Vec<u32>,
    /// The address that the first word of `to` will have.
    start: Address,
    /// Places in `to` that still hold addresses in `from`.
    pending: Vec<usize>,
    observer: &'a mut O,
}

impl<O: Observer> Copier<'_, O> {
    fn copy_entries(&mut self, units: &mut [&mut ProcessUnit]) {
        let end = self.from.len();
        let entries = units.iter_mut().flat_map(|unit| &mut unit.list);
        for entry in entries.filter(|entry| entry.label != Label::SLEEP && (entry.call as usize) < end) {
            // An entry points into a term, whose first word is the nearest with its top bit set.
            let mut term = entry.call;
            while Header::from_word(self.from[term as usize]).is_none() {
                term -= 1;
            }
            entry.call = self.copy(term) + (entry.call - term);
        }
    }

    /// Copies a term with all that it reaches, and returns its new address.
    fn copy(&mut self, term: Address) -> Address {
        let copy = self.copy_spine(term);
        while let Some(call) = self.pending.pop() {
            self.to[call] = self.copy_spine(self.to[call]);
        }
        copy
    }

    /// Copies a term, its last argument, and so on down. That keeps lists and numerals in order.
    #[inline(always)]
    fn copy_spine(&mut self, mut term: Address) -> Address {
        let mut header = match self.find(term) {
            Ok(header) => header,
            Err(address) => return address,
        };
        let first = self.start + self.to.len() as Address;
        loop {
            let (copy, arity) = (self.start + self.to.len() as Address, header.arity());
            self.from[term as usize] = FORWARDED + copy;
            self.observer.moved(term, copy);
            self.to.push(header.word());
            if arity == 0 {
                return first;
            }
            for call in term + 1..term + arity {
                self.pending.push(self.to.len());
                self.to.push(self.from[call as usize]);
            }
            term = self.from[(term + arity) as usize];
            let last = self.find(term);
            self.to.push(last.err().unwrap_or(copy + 1 + arity));
            let Ok(next) = last else { return first };
            header = next;
        }
    }

    /// The header of a term that has yet to be copied, or else its lasting address.
    #[inline(always)]
    fn find(&self, term: Address) -> Result<Header, Address> {
        match self.from.get(term as usize) {
            Some(&word) if word >= FORWARDED => Err(word - FORWARDED),
            word => word.copied().and_then(Header::from_word).ok_or(term),
        }
    }
}
