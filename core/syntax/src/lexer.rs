//! The tokens of ISO Prolog.

use crate::hint::{is_space, look_alike};
use crate::quoted::escape;
use crate::reader::{Dialect, Escapes};
use crate::term::Kind;
use daigo_protocol::{Span, Text, text};
use num_bigint::BigInt;
use std::borrow::Cow;

/// Reading a number takes time that grows with the square of its length.
const MOST_DIGITS: usize = 200_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Lexeme<'s> {
    Name(Cow<'s, str>),
    QuotedName(Cow<'s, str>),
    Variable(&'s str),
    /// A number, or text in quotes.
    Constant(Kind<'s>),
    /// One of `( ) [ ] { } , |`.
    Punctuation(u8),
    FullStop,
    EndOfText,
    /// With whether the clause seems to have ended inside the faulty text.
    Fault(Box<Text>, bool),
}

#[derive(Clone, Debug)]
pub struct Token<'s> {
    pub lexeme: Lexeme<'s>,
    pub span: Span,
    pub after_layout: bool,
    pub starts_line: bool,
}

pub fn is_alphanumeric(c: char) -> bool {
    c == '_' || c.is_alphanumeric() || matches!(c, '\u{300}'..='\u{36F}' | '\u{3099}'..='\u{309A}')
}

pub fn starts_variable(c: char) -> bool {
    c == '_' || c.is_uppercase()
}

pub fn is_symbol(c: char) -> bool {
    match c {
        '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=' | '~' | ':' | '.' | '?' | '@' | '#' | '&'
        | '$' => true,
        _ => {
            !c.is_ascii() && !c.is_control() && !is_alphanumeric(c) && !is_space(c) && look_alike(c).is_none()
        }
    }
}

fn length_while(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

fn fault<'s>(message: Text) -> Lexeme<'s> {
    Lexeme::Fault(Box::new(message), false)
}

pub struct Lexer<'s> {
    pub file: u32,
    pub text: &'s str,
    pub at: usize,
    pub dialect: Dialect,
}

impl<'s> Lexer<'s> {
    pub fn token(&mut self) -> Token<'s> {
        let before = self.at;
        self.skip_layout();
        let (start, rest) = (self.at, &self.text[self.at..]);
        let (lexeme, length) = self.lexeme(rest);
        self.at += length;
        let span = Span::new(self.file, start, self.at);
        Token {
            lexeme,
            span,
            after_layout: start > before,
            starts_line: self.text.as_bytes()[before..start].contains(&b'\n'),
        }
    }

    /// Stops at a comment that is never closed.
    fn skip_layout(&mut self) {
        loop {
            self.at += length_while(&self.text[self.at..], is_space);
            let rest = &self.text[self.at..];
            if rest.starts_with('%') || (self.at == 0 && rest.starts_with("#!")) {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(end) = rest.strip_prefix("/*").and_then(|comment| comment.find("*/")) {
                self.at += end + 4;
            } else {
                return;
            }
        }
    }

    fn lexeme(&self, rest: &'s str) -> (Lexeme<'s>, usize) {
        let Some(first) = rest.chars().next() else { return (Lexeme::EndOfText, 0) };
        let name = |length| (Lexeme::Name(rest[..length].into()), length);
        match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => (Lexeme::Punctuation(first as u8), 1),
            '0'..='9' => self.number(rest),
            _ if starts_variable(first) => {
                let length = first.len_utf8() + length_while(&rest[first.len_utf8()..], is_alphanumeric);
                (Lexeme::Variable(&rest[..length]), length)
            }
            _ if is_alphanumeric(first) => name(length_while(rest, is_alphanumeric)),
            '!' | ';' => name(1),
            '`' if self.dialect.backquote_is_name => name(length_while(rest, |c| c == '`')),
            '\'' => self.quoted(rest, Lexeme::QuotedName),
            '"' => self.quoted(rest, |text| Lexeme::Constant(Kind::String(text))),
            '`' => self.quoted(rest, |text| Lexeme::Constant(Kind::BackQuoted(text))),
            '.' if rest[1..].chars().next().is_none_or(|next| is_space(next) || next == '%') => {
                (Lexeme::FullStop, 1)
            }
            '/' if rest.starts_with("/*") => {
                (fault(text!("This comment is never closed with `*/`.")), rest.len())
            }
            _ if is_symbol(first) => name(length_while(rest, is_symbol)),
            _ => {
                let unknown = || {
                    text!("The character U+{code} cannot stand here.", code = format!("{:04X}", first as u32))
                };
                (
                    Lexeme::Fault(
                        Box::new(look_alike(first).unwrap_or_else(unknown)),
                        matches!(first, '。' | '．'),
                    ),
                    first.len_utf8(),
                )
            }
        }
    }

    fn quoted(&self, rest: &'s str, wrap: impl FnOnce(Cow<'s, str>) -> Lexeme<'s>) -> (Lexeme<'s>, usize) {
        let mark = char::from(rest.as_bytes()[0]);
        let escapes = self.dialect.escapes != Escapes::None;
        let (mut text, mut at, mut trouble) = (Cow::Borrowed(""), 1, None);
        loop {
            let plain = length_while(&rest[at..], |c| c != mark && c != '\n' && !(escapes && c == '\\'));
            text += &rest[at..at + plain];
            at += plain + 1;
            match rest[at - 1..].chars().next() {
                Some('\\') => match escape(&rest[at..], self.dialect.escapes) {
                    Ok((c, length)) => {
                        text.to_mut().extend(c);
                        at += length;
                    }
                    Err(message) => trouble = trouble.or(Some(message)),
                },
                Some('\n') | None => {
                    let line = &rest[..at - 1];
                    let curly = line.chars().find(|c| "‘’“”".contains(*c)).and_then(look_alike);
                    let message =
                        curly.unwrap_or_else(|| text!("The quote `{mark}` is not closed on its line.", mark));
                    return (Lexeme::Fault(Box::new(message), line.trim_end().ends_with('.')), at - 1);
                }
                Some(_) if rest[at..].starts_with(mark) => {
                    text.to_mut().push(mark);
                    at += 1;
                }
                Some(_) => return (trouble.map_or_else(|| wrap(text), fault), at),
            }
        }
    }

    fn number(&self, rest: &'s str) -> (Lexeme<'s>, usize) {
        let digits = |from: usize, radix| length_while(&rest[from..], |c| c.is_digit(radix));
        let mut length = digits(0, 10);
        let (head, tail) = rest.split_at(length);
        let radix = match (head, tail.as_bytes().first()) {
            ("0", Some(b'\'')) => return self.character(&tail[1..]).unwrap_or((integer("0", 10), 1)),
            ("0", Some(b'x')) => Some(16),
            ("0", Some(b'o')) => Some(8),
            ("0", Some(b'b')) => Some(2),
            (_, Some(b'\'')) => head.parse().ok().filter(|radix| (2..=36).contains(radix)),
            _ => None,
        };
        if let Some((radix, count)) =
            radix.map(|radix| (radix, digits(length + 1, radix))).filter(|&(_, count)| count > 0)
        {
            return (integer(&tail[1..=count], radix), length + 1 + count);
        }
        let whole = length;
        if tail.starts_with('.') && digits(length + 1, 10) > 0 {
            length += 1 + digits(length + 1, 10);
            for (suffix, value) in [("Inf", f64::INFINITY), ("NaN", f64::NAN)] {
                if rest[length..].starts_with(suffix) {
                    return (Lexeme::Constant(Kind::Float(value)), length + 3);
                }
            }
        }
        if rest[length..].starts_with(['e', 'E']) && (length > whole || !self.dialect.strict) {
            let exponent = length + 1 + usize::from(rest[length + 1..].starts_with(['+', '-']));
            length = if digits(exponent, 10) > 0 { exponent + digits(exponent, 10) } else { length };
        }
        if length > whole {
            let value = rest[..length].parse().ok().filter(|value: &f64| value.is_finite());
            return (
                value.map_or_else(
                    || fault(text!("This number is too large for a float.")),
                    |value| Lexeme::Constant(Kind::Float(value)),
                ),
                length,
            );
        }
        while !self.dialect.strict && rest[length..].starts_with('_') && digits(length + 1, 10) > 0 {
            length += 1 + digits(length + 1, 10);
        }
        (
            if length > whole { integer(&rest[..length].replace('_', ""), 10) } else { integer(head, 10) },
            length,
        )
    }

    /// `0'c`, given what follows the quote. `None` if that quote begins an atom.
    fn character(&self, text: &str) -> Option<(Lexeme<'s>, usize)> {
        let (c, length) = match text.chars().next()? {
            '\\' if self.dialect.escapes != Escapes::None => match escape(&text[1..], self.dialect.escapes) {
                Ok((c, length)) => (c?, length + 1),
                Err(message) => return Some((fault(message), 3)),
            },
            '\'' if text.starts_with("''") => ('\'', 2),
            '\'' | '\n' if self.dialect.strict => return None,
            c => (c, c.len_utf8()),
        };
        Some((Lexeme::Constant(Kind::Integer(c as i64)), length + 2))
    }
}

fn integer<'s>(digits: &str, radix: u32) -> Lexeme<'s> {
    let big = || BigInt::parse_bytes(digits.as_bytes(), radix).map(Kind::BigInteger);
    let value = i64::from_str_radix(digits, radix)
        .ok()
        .map(Kind::Integer)
        .or_else(|| (digits.len() <= MOST_DIGITS).then(big)?);
    value.map_or_else(
        || fault(text!("A number may have at most {most} digits.", most = MOST_DIGITS)),
        Lexeme::Constant,
    )
}
