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

/// Blocks double at each collection up to this much CODE, which is the thesis's 4 MB.
const USUAL_WORDS: usize = 1 << 20;
/// Replaces the header of a term that has been copied, with its new address added.
const FORWARDED: u32 = 3 << 30;

#[derive(Clone)]
pub struct Collector {
    pub collections: u64,
    grow: bool,
    /// What the live state may take, in bytes. A full collection needs as much again.
    budget: usize,
    remembered: Vec<Address>,
    past_after_full: usize,
}

pub struct OutOfMemory;

impl Collector {
    pub fn new(grow: bool, memory_limit: usize) -> Self {
        let budget = (memory_limit / 2).min(1 << 31);
        Self { collections: 0, grow, budget, remembered: Vec::new(), past_after_full: 0 }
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
        let bytes =
            |area: &CodeArea| area.words.len() * (4 + O::BYTES_PER_WORD) + entries * (size_of::<Entry>() + 4);
        let code_words = area.end_of_code() as usize;
        // Every collection reads every entry, so long lists call for fewer collections.
        let usual = USUAL_WORDS.max(8 * entries).min(self.budget / (4 + O::BYTES_PER_WORD) / 4);
        let mut block_words = area.block_words;
        if self.grow && 2 * code_words <= usual {
            block_words *= 2;
        }
        while block_words * area.blocks < wanted {
            block_words *= 2;
        }
        let crowded =
            area.past_words() > (4 * code_words).max(3 * self.past_after_full) || bytes(area) > self.budget;
        let full = crowded || block_words != area.block_words;

        let past = area.past_words();
        let mut future = full.then(|| CodeArea::new(area.blocks, block_words));
        observer.collecting(future.as_ref().map(CodeArea::end_of_code));
        let mut copier = Copier {
            past: &mut area.words,
            future: future.as_mut().map(|future| &mut future.words),
            end_of_code: code_words as u32,
            observer,
        };
        let mut remembered = std::mem::take(&mut self.remembered);
        copier.copy_all(units, &mut remembered);
        self.remembered = remembered;
        if let Some(future) = future {
            *area = future;
            self.past_after_full = area.past_words();
        }
        area.taken = 0;
        units.iter_mut().for_each(|unit| unit.block = 0..0);
        self.collections += 1;
        let copied = area.past_words() - if full { 0 } else { past };
        observer.collected(Collection { full, copied, freed: code_words + past - area.past_words() }, area);
        // A state that nearly fills the budget would be copied whole again and again.
        if full && bytes(area) > self.budget / 8 * 7 { Err(OutOfMemory) } else { Ok(()) }
    }
}

struct Copier<'a, O> {
    past: &'a mut Vec<u32>,
    /// Where a full collection copies to. Otherwise copies go to the end of `past`.
    future: Option<&'a mut Vec<u32>>,
    end_of_code: Address,
    observer: &'a mut O,
}

impl<O: Observer> Copier<'_, O> {
    /// Cheney's algorithm, from the entries.
    fn copy_all(&mut self, units: &mut [&mut ProcessUnit], remembered: &mut Vec<Address>) {
        let mut scan = self.destination().len();
        if self.future.is_none() {
            for &call in remembered.iter() {
                self.past[call as usize] = self.forward(self.past[call as usize]);
            }
        }
        remembered.clear();
        for entry in
            units.iter_mut().flat_map(|unit| &mut unit.list).filter(|entry| entry.label != Label::SLEEP)
        {
            if self.moves(entry.call) {
                // An entry points into a term, whose first word is the nearest with its top bit set.
                let mut term = entry.call;
                while Header::from_word(self.past[term as usize]).is_none() {
                    term -= 1;
                }
                entry.call = self.forward(term) + (entry.call - term);
            }
            remembered.push(entry.call);
        }
        while let Some(&word) = self.destination().get(scan) {
            if Header::from_word(word).is_none() {
                self.destination()[scan] = self.forward(word);
            }
            scan += 1;
        }
    }

    #[inline(always)]
    fn destination(&mut self) -> &mut Vec<u32> {
        self.future.as_deref_mut().unwrap_or(self.past)
    }

    #[inline(always)]
    fn moves(&self, address: Address) -> bool {
        self.future.is_some() || address < self.end_of_code
    }

    #[inline(always)]
    fn forward(&mut self, term: Address) -> Address {
        if !self.moves(term) {
            return term;
        }
        let first = self.past[term as usize];
        if first >= FORWARDED {
            return first - FORWARDED;
        }
        let copy = self.destination().len() as Address;
        self.destination().push(first);
        for call in term + 1..=term + Header::from_word(first).map_or(0, Header::arity) {
            let word = self.past[call as usize];
            self.destination().push(word);
        }
        self.past[term as usize] = FORWARDED + copy;
        self.observer.moved(term, copy);
        copy
    }
}
