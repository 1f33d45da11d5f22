//! Terms as processes hold them. A term never changes, so any number of processes on any threads may
//! share it. Binding a variable makes new terms, and only of those parts in which it occurs.
//!
//! The cells are Prolog's, read in our memory. A variable is a number, counted along the branch of the
//! tree that made it. A slot is a variable of a clause, and a term with slots is a template. Both carry
//! the number of the name that they were written with.

use crate::memory::{Free, Memory, Word};
use daigo_prolog_language::{Atom, Cell, Functor, Tag};
use rustc_hash::{FxHashMap, FxHashSet};

/// An unbound variable's entry in the bindings, or a slot that has no value yet.
pub const UNSET: Cell = Cell::new(Tag::Functor, 0, 0);
/// Two numbers below this fit in a cell.
pub const HALF: usize = 1 << 30;

/// Going through so many cells takes about as long as a step.
pub const CELLS_PER_FUEL: usize = 16;

/// What a structure holds, as the low bits of the cell that points to it.
const GROUND: usize = 0;
const OPEN: usize = 1;
const TEMPLATE: usize = 2;

pub trait Term: Copy {
    /// A structure with variables. After its arguments come the numbers of the oldest and the youngest.
    fn is_open(self) -> bool;
    /// A structure with slots.
    fn is_template(self) -> bool;
    fn has_variables(self) -> bool;
    /// The number in a cell that the machine made with [`Cell::small`].
    fn number(self) -> u64;
    fn halves(self) -> (usize, usize);
}

impl Term for Cell {
    #[inline]
    fn is_open(self) -> bool {
        self.0 as u32 == Cell::new(Tag::Structure, 0, OPEN).0 as u32
    }

    #[inline]
    fn is_template(self) -> bool {
        self.0 as u32 == Cell::new(Tag::Structure, 0, TEMPLATE).0 as u32
    }

    #[inline]
    fn has_variables(self) -> bool {
        self.is_variable() || self.is_open()
    }

    #[inline]
    fn number(self) -> u64 {
        self.0 >> 3
    }

    #[inline]
    fn halves(self) -> (usize, usize) {
        ((self.number() / HALF as u64) as usize, (self.number() % HALF as u64) as usize)
    }
}

#[inline]
pub fn halves(high: usize, low: usize) -> Cell {
    Cell::small(high as i64 * HALF as i64 + low as i64)
}

impl Memory {
    #[inline]
    pub fn functor(&self, term: Cell) -> Option<Functor> {
        match term.tag() {
            Tag::Structure => Some(self.at(term.address())[0].get().as_functor()),
            _ => term.as_atom().map(|name| Functor::new(name, 0)),
        }
    }

    #[inline]
    pub fn arguments(&self, term: Cell) -> &[Word] {
        if !term.is_structure() {
            return &[];
        }
        let words = self.at(term.address());
        &words[1..1 + words[0].get().low()]
    }

    /// The first arguments of a structure that is known to have them.
    #[inline]
    pub fn first<const N: usize>(&self, structure: Cell) -> [Cell; N] {
        let words = &self.at(structure.address())[1..=N];
        std::array::from_fn(|index| words[index].get())
    }

    /// The arguments of a term, if it has this name and so many.
    pub fn parts<const N: usize>(&self, term: Cell, name: Atom) -> Option<[Cell; N]> {
        (self.functor(term)? == Functor::new(name, N)).then(|| self.first(term))
    }

    /// The header of a blob, with its raw words.
    pub fn blob(&self, blob: Cell) -> &[Word] {
        let words = self.at(blob.address());
        &words[..=words[0].get().raw_words()]
    }

    /// The numbers of the oldest and the youngest variable of a term that has any.
    #[inline]
    pub fn ages(&self, term: Cell) -> (usize, usize) {
        if term.is_variable() {
            return (term.address(), term.address());
        }
        let words = self.at(term.address());
        words[1 + words[0].get().low()].get().halves()
    }

    /// The first `most` subterms from the left, the term itself among them.
    pub fn subterms(&self, term: Cell, most: usize) -> impl Iterator<Item = Cell> {
        let mut pending = vec![term];
        let next = move || {
            let term = pending.pop()?;
            pending.extend(self.arguments(term).iter().take(most).rev().map(Word::get));
            Some(term)
        };
        std::iter::from_fn(next).take(most)
    }
}

/// What a unit keeps from step to step, so that a step does not call the global allocator.
#[derive(Clone, Default)]
pub struct Scratch {
    pub free: Free,
    /// The value of each variable during a step. Between steps, all are [`UNSET`].
    pub bindings: Vec<Cell>,
    /// The variables that are bound.
    pub trail: Vec<Cell>,
    pub pairs: Vec<(Cell, Cell)>,
    pub unified: FxHashSet<(Cell, Cell)>,
    /// The structures being rewritten, each with how many of its arguments have been begun.
    pub frames: Vec<(Cell, usize)>,
    pub values: Vec<Cell>,
    pub rewritten: FxHashMap<Cell, Cell>,
    /// A step that handles large terms uses more than one unit of fuel, so that fuel bounds time.
    pub extra_fuel: u64,
}

/// A unit's means of building, unifying and rewriting terms.
pub struct Terms<'m> {
    pub memory: &'m Memory,
    pub scratch: Scratch,
    /// The number of the next new variable on the branch in hand.
    pub next_variable: usize,
}

impl<'m> Terms<'m> {
    pub fn new(memory: &'m Memory, scratch: Scratch) -> Self {
        Self { memory, scratch, next_variable: 0 }
    }

    #[inline]
    pub fn charge(&mut self, cells: usize) {
        self.scratch.extra_fuel += (cells / CELLS_PER_FUEL) as u64;
    }

    #[inline]
    pub fn fresh(&mut self, name: usize) -> Cell {
        self.next_variable += 1;
        Cell::new(Tag::Variable, self.next_variable - 1, name)
    }

    /// A record of the machine's own, with its fields still to be filled. It passes for a ground term.
    #[inline(always)]
    pub fn blank(&mut self, fields: usize) -> (Cell, &'m [Word]) {
        let (address, words) = self.memory.allocate(&mut self.scratch.free, 1 + fields);
        words[0].set(Functor::new(Atom::NIL, fields).cell());
        (Cell::new(Tag::Structure, address, GROUND), &words[1..])
    }

    #[inline]
    pub fn record<const N: usize>(&mut self, fields: [Cell; N]) -> Cell {
        let (record, words) = self.blank(N);
        words.iter().zip(fields).for_each(|(word, field)| word.set(field));
        record
    }

    /// With no arguments, the atom.
    pub fn structure(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        build(self.memory, &mut self.scratch.free, name, arguments)
    }

    pub fn list(&mut self, items: &[Cell]) -> Cell {
        items.iter().rfold(Cell::NIL, |tail, &item| self.structure(Atom::DOT, &[item, tail]))
    }

    /// From a header and its raw words.
    pub fn blob(&mut self, cells: &[Cell]) -> Cell {
        let (address, words) = self.memory.allocate(&mut self.scratch.free, cells.len());
        words.iter().zip(cells).for_each(|(word, &cell)| word.set(cell));
        Cell::new(Tag::Blob, address, 0)
    }
}

#[inline]
pub fn build(memory: &Memory, free: &mut Free, name: Atom, arguments: &[Cell]) -> Cell {
    if arguments.is_empty() {
        return name.into();
    }
    let (mut kind, mut oldest, mut youngest) = (GROUND, HALF - 1, 0);
    for &argument in arguments {
        if argument.has_variables() {
            let ages = memory.ages(argument);
            (kind, oldest, youngest) = (kind.max(OPEN), oldest.min(ages.0), youngest.max(ages.1));
        } else if argument.is_template() || argument.tag() == Tag::Slot {
            kind = TEMPLATE;
        }
    }
    let (address, words) = memory.allocate(free, 1 + arguments.len() + usize::from(kind == OPEN));
    words[0].set(Functor::new(name, arguments.len()).cell());
    words[1..].iter().zip(arguments).for_each(|(word, &argument)| word.set(argument));
    if kind == OPEN {
        words[1 + arguments.len()].set(halves(oldest, youngest));
    }
    Cell::new(Tag::Structure, address, kind)
}
