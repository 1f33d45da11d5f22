//! The pattern associative memory (section 2.2). Given a goal, it finds the clauses whose heads match
//! it in every constant and first-level functor.
//!
//! Each predicate has an attribute of its own, so the groups of one attribute are kept together, in a bank.

pub mod association_controller;
pub mod hash_sequencer;
#[cfg(test)]
mod tests;

use association_controller::{Reading, Trace, agree};
use daigo_prolog_language::{Cell, Tag};
use hash_sequencer::{Column, Group, Listed, ListedColumn, Packed, PackedColumn};
use std::sync::Arc;

/// Orders the clauses of a predicate. `asserta/1` counts down from 0, and `assertz/1` up from 1.
pub type ClauseNumber = i32;

pub const SEQUENCERS: usize = 5;
/// The name has the first sequencer, and arguments from this one on share the last.
pub const FIRST_SHARED_ARGUMENT: usize = SEQUENCERS - 2;
const FEW_COLUMNS: usize = 8;

/// A constant, or the functor of a structure. A variable is no item, and matches all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item(pub u64);

impl Item {
    /// For a resolved cell whose address, if it has one, is in `cells`.
    #[inline(always)]
    pub fn of(cell: Cell, cells: &[Cell]) -> Option<Self> {
        match cell.tag() {
            Tag::Structure => Some(Self(cells[cell.address()].0)),
            Tag::Variable => None,
            _ if cell.is_simple() => Some(Self(cell.0)),
            _ => Self::of_other(cell, cells),
        }
    }

    #[inline(never)]
    fn of_other(cell: Cell, cells: &[Cell]) -> Option<Self> {
        (cell.tag() == Tag::Blob).then(|| Self::digest(&cells[cell.address()..]))
    }

    /// Two long constants that share a digest are told apart by the RUM.
    fn digest(blob: &[Cell]) -> Self {
        let mix = |sum: u64, word: &Cell| (sum.rotate_left(29) ^ word.0).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let sum = blob[..=blob[0].raw_words()].iter().fold(0, mix);
        Self((sum ^ sum >> 32) << 3 | Tag::Blob as u64)
    }
}

/// Which items of a goal are looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indexing {
    Pam,
    First,
    Name,
}

impl Indexing {
    /// How many of the leading arguments it looks at.
    #[inline]
    pub fn arguments(self) -> usize {
        [usize::MAX, 1, 0][self as usize]
    }
}

/// The two forms hold the same groups and give the same readings.
#[derive(Clone)]
enum Bank {
    /// While there are few arguments and every number is below 63, a group is the bits of a word.
    Packed {
        name: u64,
        arguments: Vec<Packed>,
    },
    Listed {
        name: Group,
        arguments: Vec<Listed>,
    },
}

impl Default for Bank {
    fn default() -> Self {
        Self::Packed { name: 0, arguments: Vec::new() }
    }
}

/// One READ.
pub struct Question<Items> {
    pub attribute: usize,
    /// The item of the goal for an argument, from 0.
    pub items: Items,
    pub indexing: Indexing,
    /// The least number wanted. To resume a READ, it is the interruption information.
    pub from: ClauseNumber,
}

#[derive(Clone, Default)]
pub struct Pam {
    /// Shared between checkpoints until they change.
    banks: Vec<Arc<Bank>>,
}

impl Pam {
    /// Makes room for one more attribute.
    pub fn add_attribute(&mut self) {
        self.banks.push(Arc::default());
    }

    pub fn write(
        &mut self,
        attribute: usize,
        items: impl ExactSizeIterator<Item = Option<Item>>,
        number: ClauseNumber,
    ) {
        let bank = Arc::make_mut(&mut self.banks[attribute]);
        if let Bank::Packed { name, arguments } = bank
            && (!(0..63).contains(&number) || items.len() >= FEW_COLUMNS)
        {
            *bank = Bank::Listed {
                name: Group::of_bits(*name),
                arguments: arguments.iter().map(Listed::from).collect(),
            };
        }
        match bank {
            Bank::Packed { name, arguments } => {
                *name |= 1 << number;
                arguments.resize_with(items.len(), Packed::default);
                arguments.iter_mut().zip(items).for_each(|(table, item)| table.write(item, number));
            }
            Bank::Listed { name, arguments } => {
                name.insert(number);
                arguments.resize_with(items.len(), Listed::default);
                arguments.iter_mut().zip(items).for_each(|(table, item)| table.write(item, number));
            }
        }
    }

    pub fn delete(
        &mut self,
        attribute: usize,
        items: impl Iterator<Item = Option<Item>>,
        number: ClauseNumber,
    ) {
        let bank = Arc::make_mut(&mut self.banks[attribute]);
        match bank {
            Bank::Packed { name, arguments } => {
                *name &= !(1 << number);
                arguments.iter_mut().zip(items).for_each(|(table, item)| table.delete(item, number));
            }
            Bank::Listed { name, .. } if name.len() == 1 => *bank = Bank::default(),
            Bank::Listed { name, arguments } => {
                name.remove(number);
                arguments.iter_mut().zip(items).for_each(|(table, item)| table.delete(item, number));
            }
        }
    }

    /// Deletes many clauses in one pass. `item` gives that of the Nth of the rising `numbers`, for an argument.
    pub fn delete_all(
        &mut self,
        attribute: usize,
        numbers: &[ClauseNumber],
        item: impl Fn(usize, usize) -> Option<Item>,
    ) {
        let heads = |argument| (0..numbers.len()).map(move |index| (index, argument));
        let entries =
            |argument| heads(argument).map(|(index, argument)| (item(index, argument), numbers[index]));
        match Arc::make_mut(&mut self.banks[attribute]) {
            Bank::Packed { name, arguments } => {
                numbers.iter().for_each(|number| *name &= !(1 << number));
                for (argument, table) in arguments.iter_mut().enumerate() {
                    entries(argument).for_each(|(item, number)| table.delete(item, number));
                }
            }
            Bank::Listed { name, arguments } => {
                name.remove_all(numbers);
                for (argument, table) in arguments.iter_mut().enumerate() {
                    table.delete_all(entries(argument));
                }
            }
        }
    }

    /// A READ, and then the READ that resumes just after its answer, as figure 9 has the GIM ask for.
    /// A clause that is not `visible` is passed over.
    #[inline]
    pub fn read(
        &self,
        question: Question<impl Fn(usize) -> Option<Item>>,
        visible: impl Fn(ClauseNumber) -> bool,
        trace: &mut impl Trace,
    ) -> [Reading; 2] {
        match &*self.banks[question.attribute] {
            Bank::Packed { name, arguments } => {
                let mut columns = [PackedColumn(*name); FEW_COLUMNS];
                let tables =
                    arguments.iter().map(|table| (!table.is_blank()).then_some(|item| table.column(item)));
                question.ask(&mut columns, tables, visible, trace)
            }
            Bank::Listed { name, arguments } => read_listed(name, arguments, question, visible, trace),
        }
    }
}

#[inline(never)]
fn read_listed(
    name: &Group,
    arguments: &[Listed],
    question: Question<impl Fn(usize) -> Option<Item>>,
    visible: impl Fn(ClauseNumber) -> bool,
    trace: &mut impl Trace,
) -> [Reading; 2] {
    let name = ListedColumn::new(name, &Group::Empty);
    let (mut few, mut many) = ([name; SEQUENCERS], Vec::new());
    if arguments.len() >= SEQUENCERS {
        many.resize(arguments.len() + 1, name);
    }
    let tables = arguments.iter().map(|table| (!table.is_blank()).then_some(|item| table.column(item)));
    question.ask(if many.is_empty() { &mut few } else { &mut many }, tables, visible, trace)
}

impl<Items: Fn(usize) -> Option<Item>> Question<Items> {
    /// The first of `columns` is the name's. A sequencer sits out if the goal has a variable for it, or
    /// every head has.
    #[inline(always)]
    fn ask<C: Column>(
        self,
        columns: &mut [C],
        tables: impl Iterator<Item = Option<impl Fn(Item) -> C>>,
        visible: impl Fn(ClauseNumber) -> bool,
        trace: &mut impl Trace,
    ) -> [Reading; 2] {
        let (mut count, mut unshared) = (1, 1);
        trace.column(None, &columns[0]);
        for (argument, table) in tables.enumerate().take(self.indexing.arguments()) {
            if let Some(table) = table
                && let Some(item) = (self.items)(argument)
            {
                columns[count] = table(item);
                trace.column(Some(argument), &columns[count]);
                count += 1;
                unshared += usize::from(argument < FIRST_SHARED_ARGUMENT);
            }
        }
        let columns = &mut columns[..count];
        let first = agree(columns, unshared, self.from, &visible, trace);
        let resumed = first.found.map(|found| agree(columns, unshared, found + 1, &visible, trace));
        [first, resumed.unwrap_or_default()]
    }
}
