//! The console as the stream libraries see it: bytes and terms, in and out.

use crate::front_end::plain_term;
use crate::{Atoms, Dialect, Term, TermId};
use daigo_machine::Console;
use daigo_protocol::{Diagnostic, Text, text};
use daigo_syntax::{OperatorType, Operators, Reader, Shape, Style, Terms, quote_string, write};
use std::sync::Arc;

/// The text of a string's elements: UTF-8 if they are that, and otherwise a character for each.
pub fn string_text(elements: impl Iterator<Item = u32> + Clone) -> String {
    let bytes: Option<Vec<u8>> = elements.clone().map(|element| element.try_into().ok()).collect();
    bytes.and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or_else(|| {
        elements.map(|element| char::from_u32(element).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    })
}

/// The error for `refuse(Why, Term)`.
pub fn refusal(why: &str, term: &str) -> Text {
    match why {
        "file" => text!("`{term}` opens a real file, and files are not supported.", term),
        "system" => text!("`{term}` is an operating-system call, which is not supported.", term),
        "merger" => text!("`{term}` cannot be the input of a merger, which takes a list or a vector.", term),
        "control" => text!("`{term}` is not a message for the control stream of a shoen.", term),
        _ => text!("`{term}` is not a message that the console understands.", term),
    }
}

/// The first two arguments of `get`.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// `byte`, `unget`, `bytes`, `line`, `lines`, `end`, `term`, `wrapped` or `integer`.
    pub name: &'a str,
    pub number: i64,
}

#[derive(Clone, Debug)]
pub struct Terminal {
    dialect: Dialect,
    operators: Arc<Operators>,
    /// The start of a character that is being written a byte at a time.
    unfinished: Vec<u8>,
    /// Bytes to read before the console's, the next one last.
    pushed_back: Vec<u8>,
    lines: i64,
}

impl Terminal {
    pub fn new(dialect: Dialect) -> Self {
        let operators = Arc::new(dialect.operators());
        Self { dialect, operators, unfinished: Vec::new(), pushed_back: Vec::new(), lines: 0 }
    }

    pub fn operators(&self) -> &Operators {
        &self.operators
    }

    /// False if the type or the level is not one.
    pub fn set_operator(&mut self, name: &str, kind: &str, level: i64) -> bool {
        let kind = OperatorType::from_name(kind).filter(|_| (0..=1200).contains(&level));
        kind.map(|kind| Arc::make_mut(&mut self.operators).set(level as u16, kind, name)).is_some()
    }

    /// The text to write for a term, or `None` if it does not suit the format: `byte`, `tab`,
    /// `string`, `write`, `writeq`, `print` or `wrapped`.
    pub fn put<H: Terms>(&mut self, format: &str, terms: &H, term: H::Term) -> Option<String> {
        let quoted = Style { number_variables: false, ..Style::WRITEQ };
        let bare = Style { quoted: false, ..quoted };
        Some(match (format, terms.shape(term)) {
            ("byte", Shape::Integer(code)) => self.byte(code)?,
            ("tab", Shape::Integer(count)) => " ".repeat(count.clamp(0, 1 << 16) as usize),
            ("string", Shape::String(text)) => text.into_owned(),
            ("write", _) => write(terms, term, &self.operators, &bare),
            ("writeq", _) => write(terms, term, &self.operators, &quoted),
            ("print", _) => {
                write(&Printed(terms), term, &self.operators, &Style { ignore_operators: true, ..bare })
            }
            ("wrapped", _) => write(&Unwrapped(terms), term, &self.operators, &quoted),
            _ => return None,
        })
    }

    fn byte(&mut self, code: i64) -> Option<String> {
        let Ok(byte) = u8::try_from(code) else {
            return char::from_u32(code.try_into().ok()?).map(String::from);
        };
        self.unfinished.push(byte);
        let text = match std::str::from_utf8(&self.unfinished) {
            Ok(text) => text.to_owned(),
            Err(error) if error.error_len().is_none() => return Some(String::new()),
            Err(_) => self.unfinished.iter().map(|&byte| char::from(byte)).collect(),
        };
        self.unfinished.clear();
        Some(text)
    }

    /// The term that answers a request, with its root last. `None` if more must be typed first, and
    /// then nothing has changed.
    pub fn get(&mut self, request: Request, console: &mut Console, atoms: &mut Atoms) -> Option<Vec<Term>> {
        let (closed, empty) =
            (console.input_closed(), self.pushed_back.is_empty() && console.unread().is_empty());
        let term = match request.name {
            "lines" => Term::Integer(self.lines),
            "unget" => {
                self.pushed_back.extend(u8::try_from(request.number));
                self.lines -= i64::from(request.number == 10);
                Term::Integer(0)
            }
            _ if empty && !closed => return None,
            "end" => Term::Integer(empty.into()),
            "byte" => Term::Integer(self.next_byte(console).map_or(-1, i64::from)),
            "bytes" => Term::String((0..request.number).map_while(|_| self.next_byte(console)).collect()),
            "line" | "integer" if !closed && !console.unread().contains('\n') => return None,
            "line" if empty => Term::Atom(atoms.intern("end_of_file")),
            "line" | "integer" => {
                let line: Vec<u8> = std::iter::from_fn(|| self.next_byte(console))
                    .take_while(|&byte| byte != b'\n')
                    .collect();
                let number = String::from_utf8_lossy(&line)
                    .trim()
                    .parse()
                    .ok()
                    .filter(|n| crate::INTEGERS.contains(n));
                if request.name == "line" {
                    Term::String(line.into())
                } else {
                    Term::Integer(number.unwrap_or(-1))
                }
            }
            _ => return self.term(request.name == "wrapped", console, atoms),
        };
        Some(vec![term])
    }

    fn next_byte(&mut self, console: &mut Console) -> Option<u8> {
        if self.pushed_back.is_empty() {
            let length = console.unread().chars().next()?.len_utf8();
            self.pushed_back.extend(console.unread().as_bytes()[..length].iter().rev());
            console.consume(length);
        }
        self.pushed_back.pop().inspect(|&byte| self.lines += i64::from(byte == b'\n'))
    }

    /// A term that cannot be read is reported and skipped.
    fn term(&mut self, wrapped: bool, console: &mut Console, atoms: &mut Atoms) -> Option<Vec<Term>> {
        let mut text: String = self.pushed_back.iter().rev().map(|&byte| char::from(byte)).collect();
        let early = text.len();
        let text = if early == 0 {
            console.unread()
        } else {
            text += console.unread();
            &text
        };
        let mut reader = Reader::new(0, text, self.dialect.lexical());
        let mut faults = Vec::new();
        let (terms, names) = loop {
            match reader.read(&self.operators) {
                None | Some(Err(daigo_syntax::ReadError { incomplete: true, .. }))
                    if !console.input_closed() =>
                {
                    return None;
                }
                None => break (vec![Term::Atom(atoms.intern("end_of_file"))], Vec::new()),
                Some(Err(error)) => faults.push(error.diagnostic.message),
                Some(Ok(read)) => match plain_term(read.root(), atoms, self.dialect) {
                    Some(terms) => {
                        break (
                            terms,
                            read.variables.iter().map(|variable| variable.name.to_owned()).collect(),
                        );
                    }
                    None => faults.push(text!("An integer does not fit in 60 bits.")),
                },
            }
        };
        let used = reader.offset();
        self.lines += text[..used].matches('\n').count() as i64;
        self.pushed_back.clear();
        console.consume(used.saturating_sub(early));
        for fault in faults {
            console
                .report(Diagnostic::warning(None, text!("A term in the input was skipped. {fault}", fault)));
        }
        Some(if wrapped { wrap(terms, &names, atoms) } else { terms })
    }
}

/// `normal(W)`, where W describes the term and holds no variables.
fn wrap(terms: Vec<Term>, names: &[String], atoms: &mut Atoms) -> Vec<Term> {
    let (mut wrapped, mut places) = (Vec::new(), Vec::<TermId>::new());
    let mut add = |term| {
        wrapped.push(term);
        wrapped.len() as TermId - 1
    };
    for term in terms {
        let parts: Box<[_]> = term.arguments().iter().map(|&part| places[part as usize]).collect();
        let (name, arguments) = match term {
            Term::Variable(number) => (
                "variable",
                vec![Term::Integer(number.into()), Term::String(names[number as usize].as_bytes().into())],
            ),
            Term::Atom(_) => ("atom", vec![term]),
            Term::Integer(_) => ("integer", vec![term]),
            Term::Float(_) => ("floating_point", vec![term]),
            Term::String(_) => ("string", vec![term]),
            Term::List(_) => ("list", vec![Term::List([parts[0], parts[1]])]),
            Term::Functor(name, _) => ("functor", vec![Term::Functor(name, parts)]),
            Term::Vector(_) => ("vector", vec![Term::Vector(parts)]),
        };
        let arguments = arguments.into_iter().map(&mut add).collect();
        places.push(add(Term::Functor(atoms.intern(name), arguments)));
    }
    add(Term::Functor(atoms.intern("normal"), places.pop().into_iter().collect()));
    wrapped
}

/// Terms as KLIC's `print` shows them.
struct Printed<'h, H>(&'h H);

impl<H: Terms> Terms for Printed<'_, H> {
    type Term = H::Term;

    fn shape(&self, term: H::Term) -> Shape<'_> {
        match self.0.shape(term) {
            Shape::Float(value) => Shape::Number(format!("{value:.6}")),
            Shape::String(text) => Shape::Verbatim(quote_string(&text).into()),
            shape => shape,
        }
    }

    fn argument(&self, term: H::Term, number: usize) -> H::Term {
        self.0.argument(term, number)
    }

    fn identity(&self, term: H::Term) -> Option<u64> {
        self.0.identity(term)
    }
}

/// The terms that wrapped terms describe.
struct Unwrapped<'h, H>(&'h H);

impl<H: Terms> Unwrapped<'_, H> {
    fn content(&self, term: H::Term) -> H::Term {
        if matches!(self.0.shape(term), Shape::Compound(_, 1)) { self.0.argument(term, 0) } else { term }
    }
}

impl<H: Terms> Terms for Unwrapped<'_, H> {
    type Term = H::Term;

    fn shape(&self, term: H::Term) -> Shape<'_> {
        if let Shape::Compound("variable", 2) = self.0.shape(term)
            && let Shape::String(name) = self.0.shape(self.0.argument(term, 1))
        {
            return Shape::Verbatim(name);
        }
        self.0.shape(self.content(term))
    }

    fn argument(&self, term: H::Term, number: usize) -> H::Term {
        self.0.argument(self.content(term), number)
    }

    fn identity(&self, term: H::Term) -> Option<u64> {
        self.0.identity(term)
    }
}
