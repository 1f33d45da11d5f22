//! The predicates that are written in Rust. Each succeeds at most once.

mod characters;
mod clauses;
mod format;
mod input;
mod output;
mod settings;
mod streams;
mod terms;
mod text;

pub(crate) use clauses::indicators;
pub(crate) use settings::define_operators;

use crate::{Atom, Cell, Database, Error, Heap, Number, System};

/// Whether it succeeded. A failure or an error may leave bindings behind.
pub type Outcome = Result<bool, Error>;

pub struct Context<'a> {
    pub heap: &'a mut Heap,
    pub system: &'a mut System,
    pub database: &'a mut dyn Database,
}

#[derive(Clone, Copy)]
pub enum Action {
    /// Needs only the heap.
    Pure(fn(&mut Heap, &[Cell]) -> Outcome),
    /// Changes nothing that a program could see, though it may add atoms.
    Query(fn(&mut Context, &[Cell]) -> Outcome),
    /// Reads, writes, or changes the database or the system.
    Effect(fn(&mut Context, &[Cell]) -> Outcome),
}

#[derive(Clone, Copy)]
pub struct Builtin {
    pub name: &'static str,
    pub arity: usize,
    pub action: Action,
}

impl Builtin {
    /// The arguments must be resolved.
    #[inline]
    pub fn call(&self, context: &mut Context, arguments: &[Cell]) -> Outcome {
        match self.action {
            Action::Pure(run) => run(context.heap, arguments),
            Action::Query(run) | Action::Effect(run) => run(context, arguments),
        }
    }
}

const fn pure(name: &'static str, arity: usize, run: fn(&mut Heap, &[Cell]) -> Outcome) -> Builtin {
    Builtin { name, arity, action: Action::Pure(run) }
}

const fn query(name: &'static str, arity: usize, run: fn(&mut Context, &[Cell]) -> Outcome) -> Builtin {
    Builtin { name, arity, action: Action::Query(run) }
}

const fn effect(name: &'static str, arity: usize, run: fn(&mut Context, &[Cell]) -> Outcome) -> Builtin {
    Builtin { name, arity, action: Action::Effect(run) }
}

pub fn builtins() -> impl Iterator<Item = Builtin> {
    let tables = [
        terms::BUILTINS,
        text::BUILTINS,
        characters::BUILTINS,
        clauses::BUILTINS,
        settings::BUILTINS,
        streams::BUILTINS,
        input::BUILTINS,
        output::BUILTINS,
        format::BUILTINS,
    ];
    tables.into_iter().flatten().copied()
}

fn atom(cell: Cell) -> Result<Atom, Error> {
    cell.as_atom().ok_or(Error::expected("atom", cell))
}

/// An integer, held within the range of 64 bits.
fn integer(heap: &Heap, cell: Cell) -> Result<i64, Error> {
    match heap.as_number(cell) {
        Some(Number::Integer(value)) => Ok(value),
        Some(big @ Number::Big(_)) => Ok(big.to_float() as i64),
        _ => Err(Error::expected("integer", cell)),
    }
}

/// An integer that is not negative, held within the range of 32 bits so that every platform agrees.
fn count(heap: &Heap, cell: Cell) -> Result<usize, Error> {
    match integer(heap, cell)? {
        ..0 => Err(Error::Domain("not_less_than_zero", cell)),
        value => Ok(value.min(u32::MAX.into()) as usize),
    }
}

impl Context<'_> {
    fn unify(&mut self, left: Cell, right: Cell) -> Outcome {
        Ok(self.heap.unify(left, right))
    }

    fn unify_list(&mut self, list: Cell, items: &[Cell]) -> Outcome {
        let built = self.heap.list(items);
        self.unify(list, built)
    }

    fn structure(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        self.heap.structure(self.system.atoms.intern(name), arguments)
    }

    /// Each `name(Value)` of a list of options, with the option itself.
    fn options(&self, list: Cell, domain: &'static str) -> Result<Vec<(String, Cell, Cell)>, Error> {
        let option = |option: Cell| match self.heap.functor(option) {
            Some(functor) if functor.arity() == 1 => {
                Ok((self.system.atoms.text(functor.name()).to_owned(), self.heap.argument(option, 0), option))
            }
            _ if option.is_variable() => Err(Error::Instantiation),
            _ => Err(Error::Domain(domain, option)),
        };
        self.heap.items(list)?.into_iter().map(option).collect()
    }

    /// The one of these words that an option's value is.
    fn word(&self, value: Cell, words: &[&'static str], wrong: Error) -> Result<&'static str, Error> {
        let found = words.iter().find(|&&word| self.system.name_of(value) == Some(word));
        found.copied().ok_or(if value.is_variable() { Error::Instantiation } else { wrong })
    }

    fn truth(&self, value: Cell, wrong: Error) -> Outcome {
        Ok(self.word(value, &["true", "false"], wrong)? == "true")
    }
}
