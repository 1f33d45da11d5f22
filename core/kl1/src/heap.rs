//! The heap, with the free lists that MRB fills as the program runs (section 4.2).
//!
//! Every word is tagged, and a variable always has a cell of its own. Constants come first. They are
//! only ever reached by black paths, so nothing changes or reclaims them.

use crate::word::{Address, Tag, Word};
use daigo_kl1_language::{Number, Term};
use rustc_hash::{FxHashMap, FxHashSet};

const SMALL: usize = 32;
/// The first word of an object. For a string it is the bits of an element, from 1 to 32.
const FLOAT: Word = Word::integer(0);
pub const MERGER: Word = Word::integer(-1);

/// The rows of table 1, in words.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub allocated: u64,
    pub dereferenced: u64,
    pub collected: u64,
    pub reused: u64,
    pub rewritten: u64,
    /// As it stood at the last collection.
    pub most: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Allocated,
    /// Allocated from a free list.
    Recycled,
    Dereferenced,
    Collected,
    Reused,
    Rewritten,
    /// The collector copied it from this address.
    Moved(Address),
}

#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub fate: Fate,
    pub address: Address,
    pub size: u32,
}

#[derive(Clone, Debug)]
pub struct Heap {
    pub words: Vec<Word>,
    /// Where the constants end.
    pub base: Address,
    /// For each size, the first free block, whose first word leads to the next. 0 ends a list.
    small: [Address; SMALL],
    large: FxHashMap<u32, Address>,
    /// The colour of a new pointer, which is black when MRB is off.
    pub paint: Word,
    /// How many more words the machine may take, for anything, before a collection.
    pub room: i64,
    pub usage: Usage,
    /// Kept only for an observer. With none, the emulator passes false for `notes` and never looks.
    pub journal: Option<Vec<Change>>,
}

impl Default for Heap {
    fn default() -> Self {
        let (small, large, usage) = ([0; SMALL], FxHashMap::default(), Usage::default());
        Self {
            words: vec![Word::ZERO],
            base: 1,
            small,
            large,
            paint: Word::BLACK,
            room: 0,
            usage,
            journal: None,
        }
    }
}

impl Heap {
    #[inline(always)]
    pub fn get(&self, address: Address) -> Word {
        debug_assert!((address as usize) < self.words.len());
        // SAFETY: an address lies in a block that `allocate` gave. The heap shrinks only in a
        // collection, which rewrites every pointer that is still held.
        unsafe { *self.words.get_unchecked(address as usize) }
    }

    #[inline(always)]
    pub fn set(&mut self, address: Address, word: Word) {
        debug_assert!((address as usize) < self.words.len());
        // SAFETY: as in `get`.
        unsafe { *self.words.get_unchecked_mut(address as usize) = word }
    }

    pub fn block(&self, pointer: Word) -> &[Word] {
        &self.words[pointer.address() as usize..][..pointer.size() as usize]
    }

    #[inline(always)]
    pub fn note(&mut self, fate: Fate, address: Address, size: u32) {
        #[cold]
        #[inline(never)]
        fn push(journal: &mut Vec<Change>, fate: Fate, address: Address, size: u32) {
            journal.push(Change { fate, address, size });
        }
        if let Some(journal) = &mut self.journal {
            push(journal, fate, address, size);
        }
    }

    #[inline(always)]
    fn free_list(&mut self, size: u32) -> &mut Address {
        if (size as usize) < SMALL { &mut self.small[size as usize] } else { self.large_list(size) }
    }

    #[inline(never)]
    fn large_list(&mut self, size: u32) -> &mut Address {
        self.large.entry(size).or_default()
    }

    /// A pointer to a new block, which the caller must fill.
    pub fn allocate(&mut self, tag: Tag, size: u32) -> Word {
        self.allocate_noting(true, tag, size)
    }

    #[inline(always)]
    pub fn allocate_noting(&mut self, notes: bool, tag: Tag, size: u32) -> Word {
        self.usage.allocated += u64::from(size);
        let mut address = *self.free_list(size);
        if address == 0 {
            address = self.extend(size);
        } else {
            *self.free_list(size) = self.get(address).address();
            if notes {
                self.note(Fate::Recycled, address, size);
            }
        }
        Word::pointer(tag, address, size).tinted(self.paint)
    }

    #[cold]
    #[inline(never)]
    fn extend(&mut self, size: u32) -> Address {
        if size == 0 {
            return 0;
        }
        let address = self.words.len() as Address;
        self.words.extend(std::iter::repeat_n(Word::ZERO, size as usize));
        self.room -= i64::from(size);
        self.note(Fate::Allocated, address, size);
        address
    }

    #[inline(always)]
    fn release(&mut self, notes: bool, address: Address, size: u32, fate: Fate) {
        let next = std::mem::replace(self.free_list(size), address);
        self.set(address, Word::ZERO.with_address(next));
        if notes {
            self.note(fate, address, size);
        }
    }

    /// Frees a block, but not what it holds, if the pointer is white.
    pub fn collect(&mut self, pointer: Word, size: u32) {
        self.collect_noting(true, pointer, size);
    }

    #[inline(always)]
    pub fn collect_noting(&mut self, notes: bool, pointer: Word, size: u32) {
        if pointer.is_white() && size > 0 {
            self.usage.collected += u64::from(size);
            self.release(notes, pointer.address(), size, Fate::Collected);
        }
    }

    /// The old block if the pointer to it is white, and otherwise a new one.
    #[inline(always)]
    pub fn reuse(&mut self, notes: bool, old: Word, tag: Tag, size: u32) -> Word {
        if !old.is_white() {
            return self.allocate_noting(notes, tag, size);
        }
        self.usage.reused += u64::from(size);
        if notes {
            self.note(Fate::Reused, old.address(), size);
        }
        Word::pointer(tag, old.address(), size)
    }

    pub fn forget_free_lists(&mut self) {
        self.small = [0; SMALL];
        self.large.clear();
    }

    /// Each free block and its size, for small sizes, and at most so many of each.
    pub fn free_blocks(&self, most: usize) -> impl Iterator<Item = (Address, u32)> + '_ {
        self.small.iter().zip(0..).flat_map(move |(&first, size)| {
            let blocks = std::iter::successors(Some(first), |&address| Some(self.get(address).address()));
            blocks.take_while(|&address| address != 0).take(most).map(move |address| (address, size))
        })
    }

    pub fn in_use(&self) -> u64 {
        self.words.len() as u64 - u64::from(self.base)
    }

    /// Follows bindings, and frees the cells on a white path. The result must replace the word.
    #[inline(always)]
    pub fn dereference(&mut self, word: Word) -> Word {
        self.dereference_noting(true, word)
    }

    #[inline(always)]
    pub fn dereference_noting(&mut self, notes: bool, mut word: Word) -> Word {
        while word.is(Tag::Reference) {
            let cell = self.get(word.address());
            if cell.is(Tag::Unbound) {
                break;
            }
            let next = cell.tinted(word);
            if next.is_white() {
                self.usage.dereferenced += 1;
                self.release(notes, word.address(), 1, Fate::Dereferenced);
            }
            word = next;
        }
        word
    }

    /// Follows bindings and changes nothing.
    pub fn resolve(&self, mut word: Word) -> Word {
        while word.is(Tag::Reference) && !self.get(word.address()).is(Tag::Unbound) {
            word = self.get(word.address()).tinted(word);
        }
        word
    }

    /// An element, dereferenced where it lies, and coloured by the path to it.
    #[inline(always)]
    pub fn read(&mut self, notes: bool, structure: Word, index: u32) -> Word {
        let address = structure.address() + index;
        let element = self.get(address).tinted(structure);
        if !element.is(Tag::Reference) {
            return element;
        }
        let element = self.dereference_noting(notes, element);
        if structure.is_white() {
            self.set(address, element);
        }
        element
    }

    /// As [`Self::read`], but it changes nothing.
    pub fn element(&self, structure: Word, index: u32) -> Word {
        self.resolve(self.get(structure.address() + index).tinted(structure))
    }

    /// A second reference to an element, so that both are black.
    pub fn share(&mut self, structure: Word, index: u32) -> Word {
        let element = self.get(structure.address() + index).black();
        if structure.is_white() {
            self.set(structure.address() + index, element);
        }
        element
    }

    #[inline(always)]
    pub fn variable(&mut self, cell: Word) -> Word {
        let reference = self.allocate(Tag::Reference, 1);
        self.set(reference.address(), cell);
        reference
    }

    pub fn structure(&mut self, tag: Tag, elements: &[Word]) -> Word {
        let pointer = self.allocate(tag, elements.len() as u32);
        self.words[pointer.address() as usize..][..elements.len()].copy_from_slice(elements);
        pointer
    }

    pub fn string(&mut self, bits: i64, elements: impl ExactSizeIterator<Item = Word>) -> Word {
        let pointer = self.allocate(Tag::Object, elements.len() as u32 + 1);
        let words = [Word::integer(bits)].into_iter().chain(elements);
        words.zip(pointer.address()..).for_each(|(word, address)| self.set(address, word));
        pointer
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Word {
        self.string(8, bytes.iter().map(|&byte| Word::integer(byte.into())))
    }

    /// The bits of an element and the elements, if it is a string.
    pub fn as_string(&self, word: Word) -> Option<(i64, &[Word])> {
        let (bits, elements) = word.is(Tag::Object).then(|| self.block(word).split_first())??;
        (bits.value() > 0).then_some((bits.value(), elements))
    }

    pub fn is_merger(&self, word: Word) -> bool {
        word.is(Tag::Object) && self.get(word.address()) == MERGER
    }

    pub fn number(&mut self, number: Number) -> Word {
        match number {
            Number::Integer(value) => Word::integer(value),
            Number::Float(value) => {
                let [high, low] =
                    [value.to_bits() >> 32, value.to_bits() & 0xFFFF_FFFF].map(|half| Word(half << 4));
                self.structure(Tag::Object, &[FLOAT, high, low])
            }
        }
    }

    pub fn as_number(&self, word: Word) -> Option<Number> {
        match word.tag() {
            Tag::Integer => Some(Number::Integer(word.value())),
            Tag::Object => match *self.block(word) {
                [FLOAT, high, low] => Some(Number::Float(f64::from_bits(high.0 << 28 | low.0 >> 4))),
                _ => None,
            },
            _ => None,
        }
    }

    /// Makes a term that is not a variable, given the words of its arguments.
    pub fn build(&mut self, term: &Term, arguments: &[Word]) -> Word {
        match term {
            Term::Variable(_) => unreachable!("the caller makes variables"),
            &Term::Atom(atom) => Word::atom(atom),
            &Term::Integer(value) => Word::integer(value),
            &Term::Float(value) => self.number(Number::Float(value)),
            Term::String(bytes) => self.bytes(bytes),
            Term::List(_) => self.structure(Tag::List, arguments),
            Term::Vector(_) => self.structure(Tag::Vector, arguments),
            &Term::Functor(name, _) => {
                self.structure(Tag::Functor, &[&[Word::atom(name)], arguments].concat())
            }
        }
    }

    /// What clause indexing knows a value by: a constant, or the form and name of a structure.
    #[inline]
    pub fn principal(&self, value: Word) -> Word {
        match value.tag() {
            Tag::Integer | Tag::Atom => value.white(),
            Tag::Functor => value.form().with_address(self.get(value.address()).address()),
            _ => value.form(),
        }
    }

    /// Whether two values agree but for their arguments.
    pub fn same_principal(&self, a: Word, b: Word) -> bool {
        self.principal(a) == self.principal(b) && (!a.is(Tag::Object) || self.block(a) == self.block(b))
    }
}

/// Keeps a walk over cyclic or much shared terms finite. A short walk pays nothing for it.
#[derive(Default)]
pub struct Visits {
    /// In words.
    count: u32,
    seen: FxHashSet<(Address, Address)>,
}

impl Visits {
    pub fn is_first(&mut self, a: Word, b: Word) -> bool {
        self.count = self.count.saturating_add(a.size());
        self.count < 1 << 13 || self.seen.insert((a.address(), b.address()))
    }
}
