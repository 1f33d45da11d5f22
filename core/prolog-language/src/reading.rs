//! From what the reader gives to terms on a heap.

use crate::{Atom, Cell, Error, Functor, Heap, Number, Quotes, System, Tag};
use daigo_syntax::{Kind, Operators, ReadTerm, Reader};

impl System {
    /// Variable N of the term is the Nth variable that this adds to the heap.
    pub fn build(&mut self, heap: &mut Heap, term: &ReadTerm) -> Cell {
        let first = heap.variables.len();
        heap.variables.extend((first..first + term.variables.len()).map(Cell::variable));
        let mut cells = std::mem::take(&mut heap.built);
        cells.clear();
        heap.toil(term.subterms().len());
        for part in term.subterms() {
            cells.push(match part.kind() {
                Kind::Variable(number) => Cell::variable(first + number),
                Kind::Atom(name) => self.atom(name),
                Kind::Integer(value) => heap.integer(*value),
                Kind::BigInteger(value) => heap.number(&value.clone().into()),
                Kind::Float(value) => heap.float(*value),
                Kind::String(text) => self.text_as(heap, text, self.flags.double_quotes),
                Kind::BackQuoted(text) => self.text_as(heap, text, Quotes::Codes),
                Kind::Compound(name) => {
                    let structure = Cell::new(Tag::Structure, heap.structures.len(), 0);
                    heap.structures.push(Functor::new(self.atoms.intern(name), part.arity()).cell());
                    heap.structures.extend(part.arguments().map(|argument| cells[argument.index()]));
                    structure
                }
            });
        }
        heap.built = cells;
        heap.built[heap.built.len() - 1]
    }

    pub fn text_as(&mut self, heap: &mut Heap, text: &str, form: Quotes) -> Cell {
        let item = |system: &mut Self, c: char| match form {
            Quotes::Chars => system.character(c),
            _ => Cell::small(c as i64),
        };
        match form {
            Quotes::String => heap.string(text),
            Quotes::Atom => self.atom(text),
            _ => text.chars().rfold(Cell::NIL, |tail, c| heap.structure(Atom::DOT, &[item(self, c), tail])),
        }
    }

    pub(crate) fn character(&mut self, c: char) -> Cell {
        self.atom(c.encode_utf8(&mut [0; 4]))
    }

    /// A number, with nothing but layout before it and nothing after.
    pub(crate) fn parse_number(&self, text: &str) -> Result<Number, Error> {
        let illegal = || Error::Syntax("illegal_number".into());
        let (mut rest, mut sign) = (skip_layout(text), None);
        if let Some(after) = rest.strip_prefix(['-', '+']) {
            sign = rest.chars().next();
            rest = if self.flags.iso && after.starts_with(char::is_whitespace) {
                skip_layout(after)
            } else {
                after
            };
        }
        if !rest.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(illegal());
        }
        let dialect = self.dialect();
        let term = Reader::new(0, rest, dialect).full_stop_optional().read(&Operators::default());
        let term = term.and_then(Result::ok).filter(|term| term.root().span().range() == (0..rest.len()));
        let negative = sign == Some('-');
        match term.as_ref().map(|term| term.root().kind()) {
            Some(&Kind::Integer(value)) => Ok(Number::Integer(if negative { -value } else { value })),
            Some(&Kind::Float(value)) => Ok(Number::Float(if negative { -value } else { value })),
            Some(Kind::BigInteger(value)) => Ok(if negative { -value } else { value.clone() }.into()),
            _ => Err(illegal()),
        }
    }
}

fn skip_layout(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = if text.starts_with('%') { "\n" } else { "*/" };
        match text.strip_prefix('%').or(text.strip_prefix("/*")).and_then(|comment| comment.split_once(end)) {
            Some((_, after)) => text = after,
            None => return text,
        }
    }
}
