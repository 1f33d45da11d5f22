//! A clause as the machine holds it: templates for the RUM, and a list of goals for the GIM.
//!
//! A template is a term whose variables are slots of a frame. A structure in it is followed at once by
//! all its parts, and its cell gives their extent, so that an instance is made in one pass.

use crate::pam::{ClauseNumber, Item};
use daigo_prolog_language::{Atom, Cell, Comparison, Stored, Tag};
use daigo_protocol::Span;
use std::sync::Arc;

pub type ClauseId = u32;
pub type ProcedureId = u32;

/// Its parts are shared between checkpoints.
#[derive(Clone, Default)]
pub struct Clause {
    /// The arguments of the head come first.
    pub cells: Templates,
    /// Empty for a fact.
    pub body: Arc<[Instruction]>,
    /// Variables are numbered as they first occur. Barriers count back from the end.
    pub slots: u32,
    /// How many of the cells are the head's.
    pub head_size: u32,
    pub procedure: ProcedureId,
    pub number: ClauseNumber,
    /// A rule of the program as a term, for `clause/2`.
    pub source: Option<Arc<Stored>>,
    pub span: Option<Span>,
    pub library: bool,
}

const FEW_CELLS: usize = 4;

/// Those of a short fact lie in the clause itself. In a large table, that spares each lookup a miss in the cache.
#[derive(Clone)]
pub enum Templates {
    Few(u8, [Cell; FEW_CELLS]),
    Many(Arc<[Cell]>),
}

impl Default for Templates {
    fn default() -> Self {
        Self::Few(0, [Cell::ZERO; FEW_CELLS])
    }
}

impl From<&[Cell]> for Templates {
    fn from(cells: &[Cell]) -> Self {
        let mut few = [Cell::ZERO; FEW_CELLS];
        let Some(places) = few.get_mut(..cells.len()) else { return Self::Many(cells.into()) };
        places.copy_from_slice(cells);
        Self::Few(cells.len() as u8, few)
    }
}

impl std::ops::Deref for Templates {
    type Target = [Cell];

    #[inline(always)]
    fn deref(&self) -> &[Cell] {
        match self {
            Self::Few(count, cells) => &cells[..usize::from(*count).min(FEW_CELLS)],
            Self::Many(cells) => cells,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub operation: Operation,
    /// How many slots have values by now.
    pub filled: u32,
}

/// A place in a frame that remembers the height of the control stack.
pub type Barrier = u32;

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Operation {
    Call(Call),
    Cut,
    /// Makes variables for the slots in these cells, ahead of branches that meet again.
    Variables {
        start: u32,
        count: u32,
    },
    /// Leaves a choice to go on at `alternative`.
    Branch {
        alternative: u32,
        barrier: Option<Barrier>,
        kind: Construct,
    },
    /// The condition has succeeded, so its choices and the other branch go.
    Commit(Barrier, Construct),
    /// A cut inside a condition.
    LocalCut(Barrier),
    Jump(u32),
    Fail,
    Return,
    Primitive(Primitive),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    Either,
    IfThenElse,
    SoftIf,
    /// With whether more than one goal is negated.
    Negation(bool),
    Catch,
    Findall,
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub procedure: ProcedureId,
    /// Where the arguments are in the cells.
    pub start: u32,
    pub arity: u32,
    /// For a test that binds nothing: where to go on if it fails. Otherwise 0.
    pub otherwise: u32,
    pub last: bool,
    pub quick: Option<Quick>,
}

/// A goal that can often be done where it stands, with no call of its builtin.
#[derive(Clone, Copy, Debug)]
pub enum Quick {
    Unify,
    Is,
    Compare(Comparison),
}

/// For the machine's own clauses.
#[derive(Clone, Copy, Debug)]
pub enum Primitive {
    Answer,
    LeaveCatch,
    Collect,
    Deliver,
}

const NAMELESS: usize = 1;

/// A slot where its variable first occurs, which carries the variable's name.
pub fn first_occurrence(slot: usize, name: Option<Atom>) -> Cell {
    Cell::new(Tag::Slot, slot, name.map_or(NAMELESS, |name| name.0 as usize + NAMELESS + 1))
}

pub fn later_occurrence(slot: usize) -> Cell {
    Cell::new(Tag::Slot, slot, 0)
}

#[inline]
pub fn is_first(slot: Cell) -> bool {
    slot.low() != 0
}

#[inline]
pub fn is_later(cell: Cell) -> bool {
    cell.0 as u32 == Tag::Slot as u32
}

#[inline]
pub fn name_of(slot: Cell) -> Option<Atom> {
    slot.low().checked_sub(NAMELESS + 1).map(|name| Atom(name as u32))
}

impl Clause {
    pub fn item(&self, argument: usize) -> Option<Item> {
        Item::of(self.cells[argument], &self.cells)
    }

    pub fn items(&self, arity: usize) -> impl ExactSizeIterator<Item = Option<Item>> {
        (0..arity).map(|argument| self.item(argument))
    }

    /// With its share of the PAM, and the same on every platform.
    pub fn bytes(&self) -> usize {
        160 + 32 * self.head_size as usize
            + 8 * self.cells.len()
            + 24 * self.body.len()
            + self.source.as_ref().map_or(0, |source| source.bytes())
    }
}
