//! Tokens, for both syntaxes. A name is anything between punctuation, so `10`, `p'` and `+` are names.

use daigo_protocol::Span;
use daigo_syntax::hint::{is_space, look_alike};

/// Longest first.
const PUNCTUATION: [&str; 13] = ["->", "=>", "<>", "!=", "(", ")", "{", "}", ",", ":", ".", "=", "<"];
const COMMENTS: [&str; 3] = ["--", "%", "#"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Punctuation,
    /// A character that only looks like punctuation.
    LookAlike,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    /// The indentation of its line.
    pub indent: u32,
    pub starts_line: bool,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    file: u32,
    text: &'a str,
    at: usize,
    indent: u32,
}

impl<'a> Lexer<'a> {
    pub fn new(file: u32, text: &'a str) -> Self {
        Self { file, text, at: 0, indent: 0 }
    }

    pub fn token(&mut self) -> Token<'a> {
        let (start, starts_line) = self.skip_layout();
        let rest = &self.text[start..];
        let (kind, length) = match rest.chars().next() {
            None => (Kind::End, 0),
            Some(c) if look_alike(c).is_some() => (Kind::LookAlike, c.len_utf8()),
            Some(_) => match PUNCTUATION.iter().find(|mark| rest.starts_with(**mark)) {
                Some(mark) => (Kind::Punctuation, mark.len()),
                None => (Kind::Name, name_length(rest)),
            },
        };
        // An error at the end belongs just after the last token, and not on some later blank line.
        let start = if kind == Kind::End { self.at } else { start };
        self.at = start + length;
        let span = Span::new(self.file, start, self.at);
        Token { kind, text: &rest[..length], span, indent: self.indent, starts_line }
    }

    fn skip_layout(&mut self) -> (usize, bool) {
        let mut rest = &self.text[self.at..];
        let mut starts_line = self.at == 0;
        while let Some(c) = rest.chars().next() {
            if is_space(c) {
                rest = &rest[c.len_utf8()..];
                starts_line |= c == '\n';
                self.indent = if c == '\n' { 0 } else { self.indent + u32::from(starts_line) };
            } else if COMMENTS.iter().any(|mark| rest.starts_with(mark)) {
                rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
            } else {
                break;
            }
        }
        (self.text.len() - rest.len(), starts_line)
    }
}

fn name_length(text: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        !c.is_alphanumeric()
            && (is_space(c)
                || look_alike(c).is_some()
                || PUNCTUATION.iter().chain(&COMMENTS).any(|mark| text[at..].starts_with(mark)))
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}
