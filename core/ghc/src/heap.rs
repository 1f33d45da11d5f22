//! A PE's private memory for terms. A variable is a cell of its own, never a part of a structure.

use crate::word::{Address, Tag, VariableName, Word, name};
use std::ops::{Deref, DerefMut, Range};

#[derive(Clone, Debug, Default)]
pub struct Heap(Vec<Word>);

impl Deref for Heap {
    type Target = Vec<Word>;

    fn deref(&self) -> &Vec<Word> {
        &self.0
    }
}

impl DerefMut for Heap {
    fn deref_mut(&mut self) -> &mut Vec<Word> {
        &mut self.0
    }
}

impl Heap {
    /// Follows bindings to a value, or to a reference to an unbound cell.
    #[inline]
    pub fn follow(&self, mut term: Word) -> Word {
        while term.is_reference() {
            let content = self[term.address()];
            if content.is_empty_cell() {
                break;
            }
            term = content;
        }
        term
    }

    #[inline]
    pub fn variable(&mut self, name: VariableName, guard: u32) -> Word {
        self.push(Word::unbound(name, guard));
        Word::reference(self.len() - 1)
    }

    #[inline]
    pub fn list(&mut self, head: Word, tail: Word) -> Word {
        self.extend([head, tail]);
        Word::pointer(Tag::List, self.len() - 2)
    }

    pub fn structure(&mut self, name: u32, arguments: impl IntoIterator<Item = Word>) -> Word {
        let address = self.len();
        self.push(Word::NIL);
        self.extend(arguments);
        self[address] = Word::functor(name, self.len() - address - 1);
        Word::pointer(Tag::Structure, address)
    }

    pub fn float(&mut self, value: f64) -> Word {
        self.structure(name::FLOAT, float_halves(value))
    }

    /// Where the arguments of a list cell or a structure are.
    #[inline]
    pub fn places(&self, term: Word) -> Range<Address> {
        let address = term.address();
        match term.tag() {
            Tag::List => address..address + 2,
            Tag::Structure => address + 1..address + 1 + self[address].arity(),
            _ => 0..0,
        }
    }

    #[inline]
    pub fn arguments(&self, term: Word) -> &[Word] {
        &self[self.places(term)]
    }

    /// The name of a structure.
    pub fn name_of(&self, term: Word) -> Option<u32> {
        (term.tag() == Tag::Structure).then(|| self[term.address()].name())
    }

    /// The arguments of a structure, if it has this name.
    pub fn parts(&self, term: Word, name: u32) -> Option<&[Word]> {
        (self.name_of(term) == Some(name)).then(|| self.arguments(term))
    }

    pub fn as_float(&self, term: Word) -> Option<f64> {
        self.parts(term, name::FLOAT).map(float_of)
    }

    /// Whether two values are both list cells, or structures of one name and arity.
    #[inline]
    pub fn are_alike(&self, left: Word, right: Word) -> bool {
        match (left.tag(), right.tag()) {
            (Tag::List, Tag::List) => true,
            (Tag::Structure, Tag::Structure) => self[left.address()] == self[right.address()],
            _ => false,
        }
    }

    /// Copies the top of a compound term to `target`, once, and leaves a mark that says where.
    #[inline]
    pub fn move_to(&mut self, term: Word, target: &mut Vec<Word>) -> Word {
        let address = term.address();
        if self[address].tag() != Tag::Moved {
            let moved = Word::pointer(Tag::Moved, target.len());
            target.extend_from_slice(&self[address..self.places(term).end]);
            self[address] = moved;
        }
        Word::pointer(term.tag(), self[address].address())
    }
}

pub fn float_of(halves: &[Word]) -> f64 {
    f64::from_bits(halves.iter().fold(0, |bits, half| bits << 32 | half.as_integer().unwrap_or(0) as u64))
}

pub fn float_halves(value: f64) -> [Word; 2] {
    [value.to_bits() >> 32, value.to_bits() & 0xFFFF_FFFF].map(|half| Word::integer(half as i64))
}

/// Pairs of terms still to be compared. Once a walk is long it remembers the pairs that it has
/// opened, so it ends on cyclic terms and is quick on shared ones.
#[derive(Clone, Debug, Default)]
pub struct Pairs {
    pending: Vec<(Word, Word)>,
    words: usize,
    seen: rustc_hash::FxHashSet<(Word, Word)>,
}

impl Pairs {
    const SHORT_WALK: usize = 4096;

    pub fn start(&mut self) {
        self.pending.clear();
        if std::mem::take(&mut self.words) > Self::SHORT_WALK {
            self.seen = Default::default();
        }
    }

    /// Adds the arguments of two compound terms that are alike, to come next from left to right,
    /// and says how many it added.
    pub fn open(&mut self, heap: &Heap, left: Word, right: Word) -> usize {
        if self.words > Self::SHORT_WALK && !self.seen.insert((left, right)) {
            return 0;
        }
        let (these, those) = (heap.arguments(left), heap.arguments(right));
        self.pending.extend(these.iter().copied().zip(those.iter().copied()).rev());
        self.words += these.len();
        these.len()
    }

    /// How many pairs this walk has added.
    pub fn words(&self) -> usize {
        self.words
    }

    pub fn pop(&mut self) -> Option<(Word, Word)> {
        self.pending.pop()
    }
}
