//! Reading characters, bytes, lines and terms. What wants more of the console does nothing until it has it.

use super::{Builtin, Context, Outcome, effect, integer, query};
use crate::streams::{USER_INPUT, stream_term};
use crate::{Atom, Cell, Error, Quotes};
use daigo_syntax::{ReadTerm, Reader, Style};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Char,
    Code,
    Byte,
}

pub const BUILTINS: &[Builtin] = &[
    effect("get_char", 1, |c, a| get(c, a, Unit::Char, true)),
    effect("get_char", 2, |c, a| get(c, a, Unit::Char, true)),
    effect("get_code", 1, |c, a| get(c, a, Unit::Code, true)),
    effect("get_code", 2, |c, a| get(c, a, Unit::Code, true)),
    effect("get_byte", 1, |c, a| get(c, a, Unit::Byte, true)),
    effect("get_byte", 2, |c, a| get(c, a, Unit::Byte, true)),
    effect("peek_char", 1, |c, a| get(c, a, Unit::Char, false)),
    effect("peek_char", 2, |c, a| get(c, a, Unit::Char, false)),
    effect("peek_code", 1, |c, a| get(c, a, Unit::Code, false)),
    effect("peek_code", 2, |c, a| get(c, a, Unit::Code, false)),
    effect("peek_byte", 1, |c, a| get(c, a, Unit::Byte, false)),
    effect("peek_byte", 2, |c, a| get(c, a, Unit::Byte, false)),
    effect("at_end_of_stream", 0, |c, _| at_end(c, c.system.streams.input)),
    effect("at_end_of_stream", 1, |c, a| at_end(c, c.system.streams.find(c.heap, a[0])?)),
    effect("read", 1, |c, a| read(c, None, a[0], Cell::NIL)),
    effect("read", 2, |c, a| read(c, Some(a[0]), a[1], Cell::NIL)),
    effect("read_term", 2, |c, a| read(c, None, a[0], a[1])),
    effect("read_term", 3, |c, a| read(c, Some(a[0]), a[1], a[2])),
    effect("read_line_to_string", 2, |c, a| read_line(c, a, Quotes::String, Atom::END_OF_FILE.into())),
    effect("read_line_to_codes", 2, |c, a| read_line(c, a, Quotes::Codes, Cell::small(-1))),
    query("term_to_atom", 2, |c, a| term_text(c, a, Quotes::Atom)),
    query("term_string", 2, |c, a| term_text(c, a, Quotes::String)),
    query("atom_to_term", 3, |c, a| parse(c, a[0], a[1], Some(a[2]))),
];

fn at_end(c: &mut Context, number: u32) -> Outcome {
    match c.system.unread(number) {
        _ if !c.system.streams.open[&number].is_input() => Ok(false),
        ("", false) => Err(Error::WantsInput),
        (rest, _) => Ok(rest.is_empty()),
    }
}

/// Notes that a read met the end. It is an error to read on, if the stream says so.
fn meet_end(c: &mut Context, number: u32, passes: bool) -> Result<(), Error> {
    let stream = c.system.streams.get(number);
    if stream.past_end && stream.eof_action == "error" {
        return Err(Error::Permission("input", "past_end_of_stream", stream_term(c.heap, number)));
    }
    stream.past_end |= passes && stream.eof_action != "reset";
    Ok(())
}

fn get(c: &mut Context, a: &[Cell], unit: Unit, consumes: bool) -> Outcome {
    let (named, wanted) = (a.first().copied().filter(|_| a.len() == 2), a[a.len() - 1]);
    let number = c.stream(named, true, Some(unit == Unit::Byte))?;
    let end = if unit == Unit::Char { Atom::END_OF_FILE.into() } else { Cell::small(-1) };
    match unit {
        _ if wanted.is_variable() || wanted == end => {}
        Unit::Char => drop(c.character(wanted).map_err(|_| Error::Type("in_character", wanted))?),
        Unit::Code if (0..=0x10FFFF).contains(&integer(c.heap, wanted)?) => {}
        Unit::Code => return Err(Error::Representation("in_character_code")),
        Unit::Byte if matches!(wanted.as_small(), Some(0..256)) => {}
        Unit::Byte => return Err(Error::Type("in_byte", wanted)),
    }
    at_end(c, number)?;
    let Some(found) = c.system.unread(number).0.chars().next() else {
        meet_end(c, number, consumes)?;
        return c.unify(wanted, end);
    };
    c.system.consume(number, if consumes { found.len_utf8() } else { 0 });
    let found = if unit == Unit::Char { c.system.character(found) } else { Cell::small(found as i64) };
    c.unify(wanted, found)
}

fn read_line(c: &mut Context, a: &[Cell], form: Quotes, end: Cell) -> Outcome {
    let number = c.stream(Some(a[0]), true, Some(false))?;
    let (rest, closed) = c.system.unread(number);
    let length =
        rest.find('\n').map(|at| at + 1).or(closed.then_some(rest.len())).ok_or(Error::WantsInput)?;
    let line = rest[..length].trim_end_matches(['\n', '\r']).to_owned();
    c.system.consume(number, length);
    if length == 0 { c.unify(a[1], end) } else { c.unify_text(a[1], &line, form) }
}

/// Applies `char_conversion/2` to what is not in quotes.
fn converted(text: &str, conversions: &BTreeMap<char, char>) -> String {
    let mut quote = None;
    let convert = |found: char| {
        let result = if quote.is_some() { found } else { conversions.get(&found).copied().unwrap_or(found) };
        quote = match quote {
            Some(mark) => (mark != found).then_some(mark),
            None => "'\"`".contains(found).then_some(found),
        };
        result
    };
    text.chars().map(convert).collect()
}

/// The text of the next term of a stream, and how many of the stream's bytes it takes.
fn next_term(c: &Context, number: u32) -> Result<(String, usize), Error> {
    let (rest, closed) = c.system.unread(number);
    let conversions =
        Some(&c.system.conversions).filter(|table| c.system.flags.char_conversion && !table.is_empty());
    let changed = conversions.map(|conversions| converted(rest, conversions));
    let text = changed.as_deref().unwrap_or(rest);
    let mut reader = Reader::new(0, text, c.system.dialect());
    let complete =
        reader.read(&c.system.operators).is_some_and(|read| !read.is_err_and(|error| error.incomplete));
    if !complete && !closed {
        return Err(Error::WantsInput);
    }
    let text = &text[..reader.offset()];
    let mut length: usize = rest.chars().take(text.chars().count()).map(char::len_utf8).sum();
    // The end of a typed line goes with its term, so that the next read of a character waits.
    if number == USER_INPUT && rest[length..].starts_with('\n') {
        length += 1;
    }
    Ok((text.to_owned(), length))
}

fn read(c: &mut Context, named: Option<Cell>, wanted: Cell, options: Cell) -> Outcome {
    let options = c.options(options, "read_option")?;
    let number = c.stream(named, true, Some(false))?;
    let known = |key: &str| {
        matches!(key, "variables" | "variable_names" | "singletons")
            || (!c.system.flags.iso && matches!(key, "module" | "syntax_errors"))
    };
    if let Some(&(_, _, option)) = options.iter().find(|(key, ..)| !known(key)) {
        return Err(Error::Domain("read_option", option));
    }
    let (text, length) = next_term(c, number)?;
    c.system.consume(number, length);
    let read = Reader::new(0, &text, c.system.dialect()).read(&c.system.operators).transpose();
    let read = read.map_err(|error| Error::Syntax(error.diagnostic.message.to_string().into()))?;
    let first = c.heap.variables.len();
    let term = match &read {
        Some(read) => c.system.build(c.heap, read),
        None => meet_end(c, number, true).map(|()| Atom::END_OF_FILE.into())?,
    };
    let (read, mut holds) = (read.unwrap_or_default(), true);
    for (key, value, _) in options {
        let items = match key.as_str() {
            "variables" => (first..first + read.variables.len()).map(Cell::variable).collect(),
            "variable_names" | "singletons" => named_variables(c, &read, first, key == "singletons"),
            _ => continue,
        };
        holds &= c.unify_list(value, &items)?;
    }
    Ok(holds && c.unify(wanted, term)?)
}

/// `Name = Variable` for the variables of a term that was built from the address `first` on.
fn named_variables(c: &mut Context, read: &ReadTerm, first: usize, only_singletons: bool) -> Vec<Cell> {
    (read.variables.iter().zip(first..))
        .filter(|(variable, _)| variable.name != "_" && (!only_singletons || variable.occurrences == 1))
        .map(|(variable, at)| {
            c.heap.structure(Atom::EQUALS, &[c.system.atom(variable.name), Cell::variable(at)])
        })
        .collect()
}

fn parse(c: &mut Context, text: Cell, wanted: Cell, names: Option<Cell>) -> Outcome {
    let text = c.text(text)?;
    let read = Reader::new(0, &text, c.system.dialect()).full_stop_optional().read(&c.system.operators);
    let Some(read) = read else { return c.unify(wanted, Atom::END_OF_FILE.into()) };
    let read = read.map_err(|error| Error::Syntax(error.diagnostic.message.to_string().into()))?;
    let first = c.heap.variables.len();
    let term = c.system.build(c.heap, &read);
    let pairs = named_variables(c, &read, first, false);
    Ok(c.unify(wanted, term)? && names.map_or(Ok(true), |names| c.unify_list(names, &pairs))?)
}

fn term_text(c: &mut Context, a: &[Cell], form: Quotes) -> Outcome {
    if !a[1].is_variable() {
        return parse(c, a[1], a[0], None);
    }
    let text = c.lettered(a[0], &Style::WRITEQ);
    c.unify_text(a[1], &text, form)
}
