//! Terms and templates in words, with the names that the program gave their variables.

use crate::memory::{Memory, Word};
use crate::term::UNSET;
use daigo_picture::clip;
use daigo_prolog_language::{Atom, Cell, Functor, Heap, Number, System, Tag};
use daigo_syntax::{Shape, Style, Terms, write};
use std::cell::RefCell;

/// Only so much of a goal is searched for what a step bound.
const MOST_SUBTERMS: usize = 64;

/// A term, or a template with the slots that fill it.
#[derive(Clone, Copy)]
pub struct Filled<'a> {
    pub term: Cell,
    pub slots: &'a [Word],
}

impl From<Cell> for Filled<'_> {
    fn from(term: Cell) -> Self {
        Self { term, slots: &[] }
    }
}

impl Filled<'_> {
    /// A slot with no value stays a slot.
    pub fn value(self) -> Cell {
        let slot = self.slots.get(self.term.address()).filter(|_| self.term.tag() == Tag::Slot);
        slot.map(Word::get).filter(|&value| value != UNSET).unwrap_or(self.term)
    }

    pub fn with(self, term: Cell) -> Self {
        Self { term, ..self }
    }
}

/// Within all that one writer writes, different variables have different names.
pub struct Writer<'a> {
    memory: &'a Memory,
    system: &'a System,
    named: RefCell<Vec<Cell>>,
}

/// The identifier of a semaphore, as text that is equal just when the terms are.
pub fn identifier(memory: &Memory, system: &System, term: Cell) -> String {
    let style = Style { number_variables: false, bytes: 1 << 16, ..Style::WRITEQ };
    write(&Writer::new(memory, system), term.into(), &system.operators, &style)
}

impl<'a> Writer<'a> {
    pub fn new(memory: &'a Memory, system: &'a System) -> Self {
        Self { memory, system, named: RefCell::default() }
    }

    pub fn brief(&self, term: impl Into<Filled<'a>>, columns: usize) -> String {
        self.styled(term.into(), columns, 1200)
    }

    fn styled(&self, term: Filled<'a>, columns: usize, priority: u16) -> String {
        let style = Style {
            bytes: 4 * columns,
            depth: 6 + columns / 4,
            priority,
            spaced: columns > 30,
            roomy: columns > 30,
            ..Style::BRIEF
        };
        clip(&write(self, term, &self.system.operators, &style), columns)
    }

    /// As `X = 1, Y = a`.
    pub fn bindings(&self, bindings: &[(Cell, Cell)], columns: usize) -> String {
        let one = |&(variable, value): &(Cell, Cell)| {
            format!("{} = {}", self.name(variable), self.styled(value.into(), columns, 699))
        };
        clip(&bindings.iter().take(columns / 5).map(one).collect::<Vec<_>>().join(", "), columns)
    }

    /// The bindings of a Head, oldest variable first.
    pub fn head(&self, head: Cell, columns: usize) -> String {
        let mut bindings: Vec<_> = self.memory.bindings(head).take(MOST_SUBTERMS).collect();
        bindings.sort_by_key(|(variable, _)| (variable.low() == 0, variable.address()));
        self.bindings(&bindings, columns)
    }

    /// The variables of a template that have come to be bound when it has other slots.
    pub fn changes(&self, before: Filled, slots: &[Word]) -> Vec<(Cell, Cell)> {
        let (mut changes, mut pending) = (Vec::new(), vec![(before.term, before.term)]);
        for _ in 0..MOST_SUBTERMS {
            let Some((old, new)) = pending.pop() else { break };
            let (old, new) = (before.with(old).value(), Filled { term: new, slots }.value());
            let is_variable = |term: Cell| matches!(term.tag(), Tag::Variable | Tag::Slot);
            if !is_variable(old) {
                let pairs = self.memory.arguments(old).iter().zip(self.memory.arguments(new));
                pending.extend(pairs.take(MOST_SUBTERMS).rev().map(|(old, new)| (old.get(), new.get())));
            } else if !is_variable(new) && old.low() != 0 && !changes.contains(&(old, new)) {
                changes.push((old, new));
            }
        }
        changes
    }

    fn name(&self, variable: Cell) -> String {
        let mut named = self.named.borrow_mut();
        if !named.contains(&variable) {
            named.push(variable);
        }
        let namesakes = named
            .iter()
            .take_while(|&&other| other != variable)
            .filter(|other| other.low() == variable.low());
        match (variable.low(), namesakes.count()) {
            (0, _) if variable.tag() == Tag::Slot => "_".into(),
            (0, 0) => "_".into(),
            (0, earlier) => format!("_{}", earlier + 1),
            (name, earlier @ ..3) => {
                self.system.atoms.text(Atom(name as u32)).to_owned() + &"′".repeat(earlier)
            }
            (name, earlier) => format!("{}_{}", self.system.atoms.text(Atom(name as u32)), earlier + 1),
        }
    }

    fn blob(&self, blob: Cell) -> Shape<'_> {
        let (mut heap, cell) = (Heap::default(), Cell::new(Tag::Blob, 0, 0));
        heap.structures.extend(self.memory.blob(blob).iter().map(Word::get));
        match heap.as_number(cell) {
            Some(Number::Integer(value)) => Shape::Integer(value),
            Some(Number::Float(value)) => Shape::Float(value),
            // Writing a vast number in decimal takes seconds.
            Some(Number::Big(value)) if value.bits() > 1 << 14 => Shape::Number(format!("{value:#x}")),
            Some(Number::Big(value)) => Shape::Number(value.to_string()),
            None => Shape::String(heap.as_string(cell).unwrap_or_default().into()),
        }
    }
}

impl<'a> Terms for Writer<'a> {
    type Term = Filled<'a>;

    fn shape(&self, filled: Filled<'a>) -> Shape<'_> {
        let term = filled.value();
        if let Some([number]) = self.memory.parts(term, Atom::CUT)
            && let Some(number) = filled.with(number).value().as_small()
        {
            return Shape::Verbatim(format!("!{number}").into());
        }
        match (self.memory.functor(term), term.as_small()) {
            (Some(Functor::LIST), _) => Shape::List,
            (Some(functor), _) if functor.arity() == 0 => Shape::Atom(self.system.atoms.text(functor.name())),
            (Some(functor), _) => Shape::Compound(self.system.atoms.text(functor.name()), functor.arity()),
            (_, Some(value)) => Shape::Integer(value),
            _ if term.tag() == Tag::Blob => self.blob(term),
            _ => Shape::Verbatim(self.name(term).into()),
        }
    }

    fn argument(&self, filled: Filled<'a>, number: usize) -> Filled<'a> {
        filled.with(self.memory.arguments(filled.value())[number].get())
    }
}
