//! Atoms, strings, numbers and lists as text.

use super::{Builtin, Context, Outcome, count, integer, query};
use crate::{Cell, Error, Quotes};
use daigo_protocol::Limits;
use daigo_syntax::Style;

pub const BUILTINS: &[Builtin] = &[
    query("atom_length", 2, |c, a| length(c, &c.atom_text(a[0])?, a[1])),
    query("string_length", 2, |c, a| length(c, &c.text(a[0])?, a[1])),
    query("atom_chars", 2, |c, a| spell(c, a, Quotes::Atom, Quotes::Chars)),
    query("atom_codes", 2, |c, a| spell(c, a, Quotes::Atom, Quotes::Codes)),
    query("string_chars", 2, |c, a| convert(c, a, Quotes::String, Quotes::Chars)),
    query("string_codes", 2, |c, a| convert(c, a, Quotes::String, Quotes::Codes)),
    query("atom_string", 2, |c, a| convert(c, a, Quotes::Atom, Quotes::String)),
    query("string_to_atom", 2, |c, a| convert(c, a, Quotes::String, Quotes::Atom)),
    query("text_to_string", 2, |c, a| c.unify_text(a[1], &c.text(a[0])?, Quotes::String)),
    query("char_code", 2, char_code),
    query("number_chars", 2, |c, a| spell_number(c, a, Quotes::Chars)),
    query("number_codes", 2, |c, a| spell_number(c, a, Quotes::Codes)),
    query("atom_number", 2, atom_number),
    query("number_string", 2, number_string),
    query("name", 2, name),
    query("upcase_atom", 2, |c, a| c.unify_text(a[1], &c.atom_text(a[0])?.to_uppercase(), Quotes::Atom)),
    query("downcase_atom", 2, |c, a| c.unify_text(a[1], &c.atom_text(a[0])?.to_lowercase(), Quotes::Atom)),
    query("string_upper", 2, |c, a| c.unify_text(a[1], &c.text(a[0])?.to_uppercase(), Quotes::String)),
    query("string_lower", 2, |c, a| c.unify_text(a[1], &c.text(a[0])?.to_lowercase(), Quotes::String)),
    query("string_code", 3, string_code),
    query("atomic_list_concat", 2, |c, a| join(c, a[0], "", a[1])),
    query("atomic_list_concat", 3, |c, a| join(c, a[0], &c.atomic_text(a[1])?, a[2])),
    query("split_string", 4, split_string),
    query("$concatenate", 4, concatenate),
    query("$text_length", 3, |c, a| length(c, &c.text_of_kind(a[0], a[1])?.0, a[2])),
    query("$slice", 5, slice),
    query("$occurrences", 4, occurrences),
];

impl Context<'_> {
    fn atomic_text(&self, cell: Cell) -> Result<String, Error> {
        match self.system.name_of(cell) {
            Some(name) => {
                self.heap.toil(name.len());
                Ok(name.to_owned())
            }
            None if cell.is_variable() || cell.is_structure() => Err(Error::expected("atomic", cell)),
            None => Ok(match cell.as_small() {
                Some(value) => value.to_string(),
                None => self.system.write(self.heap, cell, &Style::WRITE),
            }),
        }
    }

    /// Where the standard wants an atom, SWI-Prolog takes anything atomic.
    fn atom_text(&self, cell: Cell) -> Result<String, Error> {
        if self.system.flags.iso || cell.is_structure() {
            super::atom(cell)?;
        }
        self.atomic_text(cell)
    }

    /// Anything atomic, or a list of characters or codes.
    pub(super) fn text(&self, cell: Cell) -> Result<String, Error> {
        match self.heap.skip_list(cell) {
            (0, end) if end != Cell::NIL => self.atomic_text(cell),
            _ => self.spelled(cell, None),
        }
    }

    /// The text of a list of characters or of codes. With no form given, either will do.
    fn spelled(&self, list: Cell, form: Option<Quotes>) -> Result<String, Error> {
        let (items, end) = self.heap.prefix(list);
        let mut text = String::new();
        for &item in items.iter().filter(|item| !item.is_variable()) {
            text.push(match form {
                Some(Quotes::Codes) => code(item)?,
                None if item.as_small().is_some() => code(item)?,
                _ => self.character(item)?,
            });
        }
        if end != Cell::NIL && !end.is_variable() {
            return Err(Error::Type("list", list));
        }
        if end.is_variable() || items.iter().any(|item| item.is_variable()) {
            return Err(Error::Instantiation);
        }
        Ok(text)
    }

    /// Where the standard wants one kind of list, SWI-Prolog takes any text.
    fn listed_text(&self, list: Cell, form: Quotes) -> Result<String, Error> {
        if self.system.flags.iso { self.spelled(list, Some(form)) } else { self.text(list) }
    }

    pub(super) fn character(&self, cell: Cell) -> Result<char, Error> {
        let mut characters = self.system.name_of(cell).unwrap_or_default().chars();
        characters.next().filter(|_| characters.next().is_none()).ok_or(Error::expected("character", cell))
    }

    pub(super) fn unify_text(&mut self, cell: Cell, text: &str, form: Quotes) -> Outcome {
        if text.len() > Limits::OUTPUT_BYTES {
            return Err(Error::Resource("text_size"));
        }
        self.heap.reserve(if matches!(form, Quotes::Codes | Quotes::Chars) {
            3 * text.len()
        } else {
            text.len() / 8
        })?;
        let built = self.system.text_as(self.heap, text, form);
        self.unify(cell, built)
    }

    /// As [`Self::unify_text`], but any atomic term with this text will do.
    fn match_text(&mut self, cell: Cell, text: &str, form: Quotes) -> Outcome {
        match self.atomic_text(cell) {
            Ok(given) if !self.system.flags.iso && cell != Cell::NIL => Ok(given == text),
            _ => self.unify_text(cell, text, form),
        }
    }

    /// For the library's predicates that come in pairs: `kind` is `atom` or `string`.
    fn text_of_kind(&self, kind: Cell, cell: Cell) -> Result<(String, Quotes), Error> {
        match self.system.name_of(kind) {
            Some("atom") => Ok((self.atom_text(cell)?, Quotes::Atom)),
            _ => Ok((self.text(cell)?, Quotes::String)),
        }
    }
}

pub(super) fn code(cell: Cell) -> Result<char, Error> {
    let code = cell.as_small().and_then(|code| char::from_u32(code.try_into().ok()?));
    code.ok_or(Error::Representation("character_code"))
}

fn length(c: &mut Context, text: &str, length: Cell) -> Outcome {
    if !length.is_variable() {
        count(c.heap, length)?;
    }
    c.unify(length, Cell::count(text.chars().count()))
}

fn spell(c: &mut Context, a: &[Cell], whole: Quotes, parts: Quotes) -> Outcome {
    match a[0].is_variable() {
        true => c.unify_text(a[0], &c.listed_text(a[1], parts)?, whole),
        false if c.heap.as_string(a[1]).is_some() => c.match_text(a[1], &c.atom_text(a[0])?, parts),
        false => c.unify_text(a[1], &c.atom_text(a[0])?, parts),
    }
}

fn convert(c: &mut Context, a: &[Cell], first: Quotes, second: Quotes) -> Outcome {
    match a[0].is_variable() {
        true => c.unify_text(a[0], &c.text(a[1])?, first),
        false => c.match_text(a[1], &c.text(a[0])?, second),
    }
}

fn char_code(c: &mut Context, a: &[Cell]) -> Outcome {
    if !a[1].is_variable() {
        integer(c.heap, a[1])?;
        code(a[1])?;
    }
    if a[0].is_variable() && !a[1].is_variable() {
        let character = c.system.character(code(a[1])?);
        return c.unify(a[0], character);
    }
    c.unify(a[1], Cell::small(c.character(a[0])? as i64))
}

fn spell_number(c: &mut Context, a: &[Cell], form: Quotes) -> Outcome {
    match c.listed_text(a[1], form) {
        Ok(_) | Err(Error::Instantiation) if !a[0].is_variable() && !c.heap.is_number(a[0]) => {
            Err(Error::Type("number", a[0]))
        }
        Ok(text) => {
            let number = c.heap.number(&c.system.parse_number(&text)?);
            c.unify(a[0], number)
        }
        Err(Error::Instantiation) if !a[0].is_variable() => c.unify_text(a[1], &c.atomic_text(a[0])?, form),
        Err(error) => Err(error),
    }
}

/// Fails if the text is not a number.
fn unify_number(c: &mut Context, cell: Cell, text: &str) -> Outcome {
    let Ok(number) = c.system.parse_number(text) else { return Ok(false) };
    let number = c.heap.number(&number);
    c.unify(cell, number)
}

fn atom_number(c: &mut Context, a: &[Cell]) -> Outcome {
    match c.atomic_text(a[0]) {
        _ if c.heap.is_number(a[0]) => Err(Error::Type("atom", a[0])),
        Ok(text) => Ok(!text.starts_with(char::is_whitespace) && unify_number(c, a[1], &text)?),
        Err(Error::Instantiation) => c.unify_text(a[0], &c.atomic_text(a[1])?, Quotes::Atom),
        Err(error) => Err(error),
    }
}

fn number_string(c: &mut Context, a: &[Cell]) -> Outcome {
    match a[1].is_variable() {
        true => c.unify_text(a[1], &c.atomic_text(a[0])?, Quotes::String),
        false => unify_number(c, a[0], c.text(a[1])?.trim()),
    }
}

fn name(c: &mut Context, a: &[Cell]) -> Outcome {
    if !a[0].is_variable() {
        return c.unify_text(a[1], &c.atomic_text(a[0])?, Quotes::Codes);
    }
    let text = c.text(a[1])?;
    Ok((!text.starts_with(char::is_whitespace) && unify_number(c, a[0], &text)?)
        || c.unify_text(a[0], &text, Quotes::Atom)?)
}

fn string_code(c: &mut Context, a: &[Cell]) -> Outcome {
    let text = c.text(a[1])?;
    let found = count(c.heap, a[0])?.checked_sub(1).and_then(|index| text.chars().nth(index));
    found.map_or(Ok(false), |found| c.unify(a[2], Cell::small(found as i64)))
}

/// `atomic_list_concat/3`, which splits if it cannot join.
fn join(c: &mut Context, list: Cell, separator: &str, whole: Cell) -> Outcome {
    let joined = c.heap.items(list).and_then(|items| {
        let mut text = String::new();
        for (index, item) in items.into_iter().enumerate() {
            text.extend([if index > 0 { separator } else { "" }, &c.atomic_text(item)?]);
            if text.len() > Limits::OUTPUT_BYTES {
                return Err(Error::Resource("text_size"));
            }
        }
        Ok(text)
    });
    match joined {
        Err(Error::Instantiation) if !separator.is_empty() => {
            let parts: Vec<_> =
                c.atomic_text(whole)?.split(separator).map(|part| c.system.atom(part)).collect();
            c.unify_list(list, &parts)
        }
        joined => c.match_text(whole, &joined?, Quotes::Atom),
    }
}

fn split_string(c: &mut Context, a: &[Cell]) -> Outcome {
    let (text, separators, padding) = (c.text(a[0])?, c.text(a[1])?, c.text(a[2])?);
    let is_padding = |found: char| padding.contains(found);
    let (mut rest, mut fields) = (text.trim_matches(is_padding), Vec::new());
    loop {
        // Padding is skipped first, so that a separator which is also padding leaves no empty field.
        rest = rest.trim_start_matches(is_padding);
        let split = rest.split_once(|found| separators.contains(found));
        c.heap.reserve(3 * fields.len())?;
        fields.push(c.heap.string(split.map_or(rest, |(field, _)| field).trim_end_matches(is_padding)));
        match split {
            Some((_, after)) => rest = after,
            None => return c.unify_list(a[3], &fields),
        }
    }
}

/// `'$concatenate'(Kind, Front, Back, Whole)`, with at most one of the three unknown.
fn concatenate(c: &mut Context, a: &[Cell]) -> Outcome {
    let text = |cell| c.text_of_kind(a[0], cell);
    if !a[1].is_variable() && !a[2].is_variable() {
        let ((front, form), (back, _)) = (text(a[1])?, text(a[2])?);
        if !a[3].is_variable() {
            return Ok(text(a[3])?.0 == front + &back);
        }
        return c.unify_text(a[3], &(front + &back), form);
    }
    let (whole, form) = text(a[3])?;
    let (unknown, rest) = match a[1].is_variable() {
        true => (a[1], whole.strip_suffix(&text(a[2])?.0)),
        false => (a[2], whole.strip_prefix(&text(a[1])?.0)),
    };
    rest.map_or(Ok(false), |rest| c.unify_text(unknown, rest, form))
}

/// `'$slice'(Kind, Text, Before, Length, Part)`.
fn slice(c: &mut Context, a: &[Cell]) -> Outcome {
    let (text, form) = c.text_of_kind(a[0], a[1])?;
    let part: String = text.chars().skip(count(c.heap, a[2])?).take(count(c.heap, a[3])?).collect();
    c.match_text(a[4], &part, form)
}

/// `'$occurrences'(Kind, Text, Part, Offsets)`, overlapping ones included.
fn occurrences(c: &mut Context, a: &[Cell]) -> Outcome {
    let (text, part) = (c.text_of_kind(a[0], a[1])?.0, c.text_of_kind(a[0], a[2])?.0);
    c.heap.reserve(text.len())?;
    let starts = text.char_indices().map(|(at, _)| at).chain([text.len()]).enumerate();
    let found: Vec<_> = starts
        .filter(|&(_, at)| text[at..].starts_with(&part))
        .map(|(offset, _)| Cell::count(offset))
        .collect();
    c.unify_list(a[3], &found)
}
