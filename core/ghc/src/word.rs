//! A term is one tagged word. Its addresses mean something only on the PE whose heap it is in.

pub type Address = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// The address of a variable's cell.
    Reference,
    Integer,
    /// A name and an arity: an atom, or the first word of a structure.
    Functor,
    List,
    Structure,
    /// In the cell of a variable with nothing but a name and a guard.
    Unbound,
    /// In the cell of a variable with hooks or a part in a channel, which a record holds.
    Recorded,
    /// Where a term that is being copied has gone.
    Moved,
}

/// Names that no atom has. Vectors, strings and the rest are structures with these names, so that
/// unifying, sending and collecting need know nothing of them.
pub mod name {
    pub const VECTOR: u32 = u32::MAX;
    /// One integer for each element.
    pub const STRING: u32 = u32::MAX - 1;
    /// The high and the low half of its bits.
    pub const FLOAT: u32 = u32::MAX - 2;
    /// An atom made during the run, spelt out, since PEs share no table that could grow.
    pub const SPELLING: u32 = u32::MAX - 3;
    /// The registers of a clause, or the state of a unifier or a merger.
    pub const FRAME: u32 = u32::MAX - 4;
}

/// What a variable is called: a place in the program's list of names and, in a stepped run, a
/// number that tells it from its namesakes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VariableName(u32);

impl VariableName {
    pub const MOST: usize = 1 << 18;
    pub const INSTANCES: u32 = 10_000;
    /// The names that the machine gives to variables of its own. They begin every program's list.
    pub const OWN: [&str; 4] = ["_", "Z", "R", "Merged"];
    pub const NEW_ROOT: Self = Self(1);
    pub const RETURN: Self = Self(2);
    pub const MERGED: Self = Self(3);

    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize % Self::MOST
    }

    pub fn instance(self) -> u32 {
        self.0 / Self::MOST as u32
    }

    pub fn with_instance(self, instance: u32) -> Self {
        Self(self.index() as u32 + instance % Self::INSTANCES * Self::MOST as u32)
    }
}

impl Word {
    pub const NIL: Self = Self::atom(daigo_kl1_language::Atom::NIL.0);
    pub const MOST_ARGUMENTS: usize = (1 << 29) - 1;

    #[inline]
    const fn new(tag: Tag, payload: u64) -> Self {
        Self(payload << 3 | tag as u64)
    }

    #[inline]
    pub fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Reference,
            1 => Tag::Integer,
            2 => Tag::Functor,
            3 => Tag::List,
            4 => Tag::Structure,
            5 => Tag::Unbound,
            6 => Tag::Recorded,
            _ => Tag::Moved,
        }
    }

    #[inline]
    pub const fn pointer(tag: Tag, address: Address) -> Self {
        Self::new(tag, address as u64)
    }

    #[inline]
    pub const fn reference(cell: Address) -> Self {
        Self::pointer(Tag::Reference, cell)
    }

    /// The value must fit in 61 bits.
    #[inline]
    pub const fn integer(value: i64) -> Self {
        Self::new(Tag::Integer, value as u64)
    }

    pub const fn atom(name: u32) -> Self {
        Self::functor(name, 0)
    }

    #[inline]
    pub const fn functor(name: u32, arity: usize) -> Self {
        Self::new(Tag::Functor, (name as u64) << 29 | arity as u64)
    }

    #[inline]
    pub fn unbound(name: VariableName, guard: u32) -> Self {
        Self::new(Tag::Unbound, u64::from(name.0) << 29 | u64::from(guard))
    }

    pub fn recorded(name: VariableName, record: u32) -> Self {
        Self::new(Tag::Recorded, u64::from(name.0) << 29 | u64::from(record))
    }

    /// True of a dereferenced term exactly when it is unbound.
    #[inline]
    pub fn is_reference(self) -> bool {
        self.tag() == Tag::Reference
    }

    /// Whether this is the content of an unbound variable's cell.
    #[inline]
    pub fn is_empty_cell(self) -> bool {
        matches!(self.tag(), Tag::Unbound | Tag::Recorded)
    }

    #[inline]
    pub fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::List | Tag::Structure)
    }

    #[inline]
    pub fn address(self) -> Address {
        (self.0 >> 3) as Address
    }

    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        (self.tag() == Tag::Integer).then_some(self.0 as i64 >> 3)
    }

    #[inline]
    pub fn name(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn arity(self) -> usize {
        self.index() as usize
    }

    pub fn variable_name(self) -> VariableName {
        VariableName(self.name())
    }

    /// The guard of an [`Tag::Unbound`] cell, or the record of a [`Tag::Recorded`] one.
    #[inline]
    pub fn index(self) -> u32 {
        self.0 as u32 >> 3
    }

    /// The same pointer, so many words further on.
    #[inline]
    pub fn shifted(self, words: usize) -> Self {
        Self(self.0 + ((words as u64) << 3))
    }
}
