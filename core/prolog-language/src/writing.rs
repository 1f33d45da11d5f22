//! From terms on a heap to text, and to answers.

use crate::{Atom, Atoms, Cell, Functor, Heap, Number, System, Tag};
use daigo_protocol::Answer;
use daigo_syntax::{Shape, Style, Terms, quote_atom};
use rustc_hash::FxHashMap;

/// Gives the name of an unbound variable, if it has one.
pub type Names<'a> = &'a dyn Fn(Cell) -> Option<String>;

struct Written<'a> {
    heap: &'a Heap,
    atoms: &'a Atoms,
    names: Names<'a>,
    /// `'$name'(Atom)` stands for a variable of that name.
    reads_names: bool,
    may_be_cyclic: bool,
}

impl Terms for Written<'_> {
    type Term = Cell;

    fn shape(&self, term: Cell) -> Shape<'_> {
        let term = self.heap.resolve(term);
        let named = self.heap.parts(term, Atom::NAME).filter(|_| self.reads_names);
        if let Some(name) = named.and_then(|[name]| name.as_atom()) {
            return Shape::Verbatim(self.atoms.text(name).into());
        }
        match (self.heap.functor(term), self.heap.as_number(term)) {
            (Some(Functor::LIST), _) => Shape::List,
            (Some(functor), _) if functor.arity() == 0 => Shape::Atom(self.atoms.text(functor.name())),
            (Some(functor), _) => Shape::Compound(self.atoms.text(functor.name()), functor.arity()),
            (_, Some(Number::Integer(value))) => Shape::Integer(value),
            (_, Some(Number::Float(value))) => Shape::Float(value),
            (_, Some(Number::Big(value))) => Shape::Number(value.to_string()),
            _ => match self.heap.as_string(term) {
                Some(text) => Shape::String(text.into()),
                None => Shape::Verbatim(
                    (self.names)(term).unwrap_or_else(|| format!("_G{}", term.address())).into(),
                ),
            },
        }
    }

    fn argument(&self, term: Cell, number: usize) -> Cell {
        self.heap.argument(self.heap.resolve(term), number)
    }

    fn identity(&self, term: Cell) -> Option<u64> {
        self.may_be_cyclic.then(|| self.heap.resolve(term).address() as u64)
    }
}

/// `A` to `Z`, then `A1` and so on.
pub(crate) fn letter_name(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
}

impl System {
    pub fn write(&self, heap: &Heap, term: Cell, style: &Style) -> String {
        self.write_named(heap, term, style, &|_| None)
    }

    pub fn write_named(&self, heap: &Heap, term: Cell, style: &Style, names: Names) -> String {
        // Looking for cycles first is quicker, unless only the top of the term is to be written.
        let may_be_cyclic = term.tag() != Tag::Atom && (style.depth < usize::MAX || heap.is_cyclic(term));
        let terms =
            Written { heap, atoms: &self.atoms, names, reads_names: style.number_variables, may_be_cyclic };
        let text = daigo_syntax::write(&terms, term, &self.operators, style);
        heap.toil(text.len());
        text
    }

    /// `name/arity`, as people write it.
    pub fn indicator(&self, functor: Functor) -> String {
        format!("{}/{}", quote_atom(self.atoms.text(functor.name())), functor.arity())
    }

    /// The answer in which the goal's variables have these values. If it is too long for the console's
    /// room it is cut short, and the console will still refuse it.
    pub fn answer(&self, heap: &Heap, values: &[(Atom, Cell)]) -> Answer {
        let values: Vec<_> =
            values.iter().map(|&(name, value)| (self.atoms.text(name), heap.resolve(value))).collect();
        let (hidden, shown): (Vec<_>, Vec<_>) = values.iter().partition(|(name, _)| name.starts_with('_'));
        // Of several names for one variable the last is kept, so that `X = Y` is answered so.
        let mut names: FxHashMap<Cell, String> = hidden
            .iter()
            .chain(&shown)
            .map(|&(name, value): &(&str, Cell)| (value, name.to_owned()))
            .collect();
        let mut spare = (0..)
            .map(|number| format!("_{}", letter_name(number)))
            .filter(|spare| hidden.iter().all(|(name, _)| name != spare));
        let (mut answer, mut room) = (Answer::new(), self.console.room());
        for &(name, value) in &shown {
            if value.is_variable() && names[&value] == name {
                continue;
            }
            for variable in heap.variables_of(value) {
                names.entry(variable).or_insert_with(|| spare.next().unwrap_or_default());
            }
            let style = Style { bytes: room, ..Style::WRITEQ };
            let text = self.write_named(heap, value, &style, &|variable| names.get(&variable).cloned());
            room = room.saturating_sub(text.len());
            answer.insert(name.to_owned(), text);
        }
        answer
    }
}
