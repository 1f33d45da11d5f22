//! A tagged word, with its Multiple Reference Bit (section 4.1).
//!
//! The low three bits are the tag and the next is the MRB. An integer fills the other 60. A pointer
//! has the size of its block in the next 28 and the address in the top 32, so blocks need no headers.

use daigo_kl1_language::Atom;

pub type Address = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Tag {
    Integer,
    Atom,
    /// To the cell of a variable.
    Reference,
    List,
    /// Laid out as a vector whose first element is the name.
    Functor,
    Vector,
    /// A string, a float or a merger, as its first word says.
    Object,
    /// Only in the cell of a variable: UNDEF or, if goals wait for it, HOOK.
    Unbound,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(pub u64);

const MRB: u64 = 8;

impl Word {
    pub const ZERO: Self = Self(0);
    pub const NIL: Self = Self::atom(Atom::NIL);
    /// The MRB alone, as a colour to give with [`Self::tinted`].
    pub const BLACK: Self = Self(MRB);
    /// The cell of a variable that only one reference can bind: D1 of figure 8.
    pub const VOID: Self = Self(Tag::Unbound as u64);
    /// The cell of any other new variable.
    pub const UNDEF: Self = Self::VOID.black();
    /// Stands for an output of a builtin that needs no variable, as a register is to receive it.
    pub const FRESH: Self = Self::VOID;
    pub const MOST_SIZE: usize = (1 << 28) - 1;

    pub const fn integer(value: i64) -> Self {
        Self((value << 4) as u64)
    }

    pub const fn atom(atom: Atom) -> Self {
        Self((atom.0 as u64) << 32 | Tag::Atom as u64)
    }

    pub const fn pointer(tag: Tag, address: Address, size: u32) -> Self {
        Self((address as u64) << 32 | (size as u64) << 4 | tag as u64)
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Integer,
            1 => Tag::Atom,
            2 => Tag::Reference,
            3 => Tag::List,
            4 => Tag::Functor,
            5 => Tag::Vector,
            6 => Tag::Object,
            _ => Tag::Unbound,
        }
    }

    #[inline(always)]
    pub fn is(self, tag: Tag) -> bool {
        self.0 & 7 == tag as u64
    }

    pub fn is_atomic(self) -> bool {
        self.0 & 6 == 0
    }

    /// A list cell, a functor or a vector.
    pub fn is_structure(self) -> bool {
        matches!(self.tag(), Tag::List | Tag::Functor | Tag::Vector)
    }

    pub fn are_integers(self, other: Self) -> bool {
        (self.0 | other.0) & 7 == 0
    }

    pub fn value(self) -> i64 {
        self.0 as i64 >> 4
    }

    /// An integer times 16, on which a sum overflows just when 60 bits do.
    pub fn scaled(self) -> i64 {
        self.white().0 as i64
    }

    pub fn as_integer(self) -> Option<i64> {
        self.is(Tag::Integer).then(|| self.value())
    }

    pub fn as_atom(self) -> Option<Atom> {
        self.is(Tag::Atom).then(|| Atom(self.address()))
    }

    pub fn address(self) -> Address {
        (self.0 >> 32) as Address
    }

    pub fn with_address(self, address: Address) -> Self {
        Self(u64::from(address) << 32 | u64::from(self.0 as u32))
    }

    pub fn size(self) -> u32 {
        self.0 as u32 >> 4
    }

    /// The tag and the size.
    pub fn form(self) -> Self {
        self.with_address(0).white()
    }

    /// On a path, that nothing else refers to the value. In a cell, that one reference at most can bind it.
    pub fn is_white(self) -> bool {
        self.0 & MRB == 0
    }

    pub const fn black(self) -> Self {
        Self(self.0 | MRB)
    }

    pub fn white(self) -> Self {
        Self(self.0 & !MRB)
    }

    /// Black if it or the path to it is.
    pub fn tinted(self, path: Self) -> Self {
        Self(self.0 | (path.0 & MRB))
    }
}

/// What else the cell of an unbound variable can say. Its address is that of its first hook.
impl Word {
    const FORWARDED: u64 = 16;
    const LAZY: u64 = 32;

    /// Left by the collector in the first word of a block that it has copied.
    pub fn forwarding(address: Address) -> Self {
        Self(Self::VOID.0 | Self::FORWARDED).with_address(address)
    }

    pub fn is_forwarding(self) -> bool {
        self.is(Tag::Unbound) && self.0 & Self::FORWARDED != 0
    }

    /// A generator sleeps on it until some goal wants its value.
    pub fn is_lazy(self) -> bool {
        self.0 & Self::LAZY != 0
    }

    pub fn lazy(self, lazy: bool) -> Self {
        Self(self.0 & !Self::LAZY | if lazy { Self::LAZY } else { 0 })
    }
}
