//! A term in one word. The low three bits are a tag; an address or an atom is in the high half.

use crate::Atom;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// The address of a variable. An unbound one holds itself.
    Variable,
    /// The address of a functor, which its arguments follow.
    Structure,
    /// The address of a header, which the bytes of a float, a big integer or a string follow.
    Blob,
    Atom,
    Integer,
    Functor,
    Header,
    /// Never on a heap. A machine may use it for the variables of its own form of clause.
    Slot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blob {
    Float,
    Big,
    String,
}

/// A name with an arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Functor(u64);

impl Cell {
    pub const NIL: Self = Self::atom(Atom::NIL);
    pub const TRUE: Self = Self::atom(Atom::TRUE);
    pub const ZERO: Self = Self::small(0);

    /// A cell from its tag, its high half and the 29 bits between them.
    #[inline]
    pub const fn new(tag: Tag, high: usize, low: usize) -> Self {
        Self((high as u64) << 32 | (low as u64) << 3 | tag as u64)
    }

    #[inline]
    pub const fn variable(address: usize) -> Self {
        Self::new(Tag::Variable, address, 0)
    }

    #[inline]
    pub const fn atom(atom: Atom) -> Self {
        Self::new(Tag::Atom, atom.0 as usize, 0)
    }

    /// An integer that is known to fit in 61 bits.
    #[inline]
    pub const fn small(value: i64) -> Self {
        Self((value << 3) as u64 | Tag::Integer as u64)
    }

    #[inline]
    pub fn count(count: usize) -> Self {
        Self::small(count as i64)
    }

    #[inline]
    pub fn try_small(value: i64) -> Option<Self> {
        (value << 3 >> 3 == value).then_some(Self::small(value))
    }

    #[inline]
    pub fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Variable,
            1 => Tag::Structure,
            2 => Tag::Blob,
            3 => Tag::Atom,
            4 => Tag::Integer,
            5 => Tag::Functor,
            6 => Tag::Header,
            _ => Tag::Slot,
        }
    }

    #[inline]
    pub fn address(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline]
    pub fn low(self) -> usize {
        (self.0 as u32 >> 3) as usize
    }

    /// The same cell with its address moved up.
    #[inline]
    pub fn shifted(self, by: usize) -> Self {
        Self(self.0.wrapping_add((by as u64) << 32))
    }

    #[inline]
    pub fn is_variable(self) -> bool {
        self.tag() == Tag::Variable
    }

    #[inline]
    pub fn is_structure(self) -> bool {
        self.tag() == Tag::Structure
    }

    /// Whether it is an atom or a small integer, which points to nothing.
    #[inline]
    pub fn is_simple(self) -> bool {
        // A range, so that the compiler makes no jump table of a test beside it.
        self.0.wrapping_sub(Tag::Atom as u64) & 6 == 0
    }

    /// Whether it is a structure or a blob.
    #[inline]
    pub fn is_pointer(self) -> bool {
        self.0.wrapping_sub(Tag::Structure as u64) & 6 == 0
    }

    #[inline]
    pub fn is_callable(self) -> bool {
        matches!(self.tag(), Tag::Atom | Tag::Structure)
    }

    #[inline]
    pub fn as_atom(self) -> Option<Atom> {
        (self.tag() == Tag::Atom).then_some(Atom(self.address() as u32))
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.tag() == Tag::Integer).then_some(self.0 as i64 >> 3)
    }

    /// For a cell tagged [`Tag::Functor`].
    #[inline]
    pub fn as_functor(self) -> Functor {
        Functor(self.0)
    }

    /// For a header: how many words of raw bytes follow it.
    #[inline]
    pub fn raw_words(self) -> usize {
        self.address().div_ceil(8)
    }

    /// For a header.
    pub fn blob(self) -> Blob {
        [Blob::Float, Blob::Big, Blob::String][self.low()]
    }
}

impl From<Atom> for Cell {
    fn from(atom: Atom) -> Self {
        Self::atom(atom)
    }
}

impl Functor {
    pub const MAX_ARITY: usize = (1 << 24) - 1;
    pub const LIST: Self = Self::new(Atom::DOT, 2);
    pub const AND: Self = Self::new(Atom::COMMA, 2);
    pub const OR: Self = Self::new(Atom::SEMICOLON, 2);
    pub const IF: Self = Self::new(Atom::ARROW, 2);
    pub const SOFT_IF: Self = Self::new(Atom::SOFT_ARROW, 2);
    pub const NOT: Self = Self::new(Atom::NOT, 1);
    pub const CUT: Self = Self::new(Atom::CUT, 0);
    pub const TRUE: Self = Self::new(Atom::TRUE, 0);
    pub const CALL: Self = Self::new(Atom::CALL, 1);
    pub const RULE: Self = Self::new(Atom::NECK, 2);
    pub const PAIR: Self = Self::new(Atom::MINUS, 2);
    pub const EQUALS: Self = Self::new(Atom::EQUALS, 2);
    pub const INDICATOR: Self = Self::new(Atom::SLASH, 2);
    pub const QUALIFIED: Self = Self::new(Atom::COLON, 2);

    #[inline]
    pub const fn new(name: Atom, arity: usize) -> Self {
        Self(Cell::new(Tag::Functor, name.0 as usize, arity).0)
    }

    #[inline]
    pub fn name(self) -> Atom {
        Atom((self.0 >> 32) as u32)
    }

    #[inline]
    pub fn arity(self) -> usize {
        self.cell().low()
    }

    #[inline]
    pub fn cell(self) -> Cell {
        Cell(self.0)
    }

    /// Whether it joins two goals of a body, and lets a cut through.
    pub fn is_connective(self) -> bool {
        matches!(self, Self::AND | Self::OR | Self::IF | Self::SOFT_IF)
    }
}
