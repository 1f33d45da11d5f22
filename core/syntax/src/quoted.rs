//! Text in quotes, both ways.

use crate::lexer::{is_alphanumeric, is_symbol, starts_variable};
use crate::reader::Escapes;
use daigo_protocol::{Text, text};
use std::borrow::Cow;

const NAMED: [(char, char); 7] =
    [('a', '\x07'), ('b', '\x08'), ('t', '\t'), ('n', '\n'), ('v', '\x0B'), ('f', '\x0C'), ('r', '\r')];

/// Reads what follows a backslash. Gives the character, if it stands for one, and the bytes used.
pub(crate) fn escape(text: &str, escapes: Escapes) -> Result<(Option<char>, usize), Text> {
    let first = text.chars().next().unwrap_or(' ');
    let numeric = |skip: usize, radix: u32, most: usize, closed: bool| {
        let digits =
            text[skip..].bytes().take(most).take_while(|&byte| char::from(byte).is_digit(radix)).count();
        let code = u32::from_str_radix(&text[skip..skip + digits], radix).ok().and_then(char::from_u32);
        let closing = usize::from(closed && text[skip + digits..].starts_with('\\'));
        code.map(|c| (Some(c), skip + digits + closing))
            .ok_or_else(|| text!("This escape is not the code of a character."))
    };
    let iso = escapes == Escapes::Iso;
    match first {
        '\n' => Ok((None, 1)),
        '\\' | '\'' | '"' | '`' => Ok((Some(first), 1)),
        '0'..='7' => numeric(0, 8, if iso { 16 } else { 3 }, iso),
        'x' => numeric(1, 16, 16, iso),
        'u' if iso => numeric(1, 16, 4, false),
        'U' if iso => numeric(1, 16, 8, false),
        'e' if iso => Ok((Some('\x1B'), 1)),
        's' if iso => Ok((Some(' '), 1)),
        'c' if iso => Ok((None, text.len() - text[1..].trim_start().len())),
        '?' if !iso => Ok((Some('?'), 1)),
        _ => match NAMED.iter().find(|(letter, _)| *letter == first) {
            Some(&(_, c)) => Ok((Some(c), 1)),
            None => Err(text!("`\\{first}` is not an escape. A backslash itself is written `\\\\`.", first)),
        },
    }
}

/// An atom, in quotes if it would not read back without.
pub fn quote_atom(name: &str) -> Cow<'_, str> {
    let bare = match name.chars().next() {
        _ if matches!(name, "[]" | "{}" | "!" | ";") => true,
        Some(first) if first.is_alphabetic() => !starts_variable(first) && name.chars().all(is_alphanumeric),
        Some(_) => name != "." && !name.starts_with("/*") && name.chars().all(is_symbol),
        None => false,
    };
    if bare { name.into() } else { quote(name, '\'').into() }
}

pub fn quote_string(text: &str) -> String {
    quote(text, '"')
}

fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match NAMED.iter().find(|(_, named)| *named == c) {
            Some(&(letter, _)) => quoted.extend(['\\', letter]),
            None if c == mark || c == '\\' => quoted.extend(['\\', c]),
            None if c.is_control() => quoted += &format!("\\{:o}\\", c as u32),
            None => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}
