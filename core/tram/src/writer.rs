//! `convert` of appendix A: from a matching program back to the notation of terms.

use crate::code::{Address, CodeArea};
use crate::compile::Program;

/// A run of one unary operator is written as a power from this length on.
const SHORTEST_POWER: usize = 3;
/// A brief term counts a run only this far, so that a sentence takes bounded time.
const LONGEST_POWER: usize = 9_999;

#[derive(Clone, Copy)]
pub struct Writer<'a> {
    program: &'a Program,
    area: &'a CodeArea,
}

enum Piece {
    Term(Address),
    Comma,
    /// So many closing brackets.
    Close(usize),
}

impl<'a> Writer<'a> {
    pub fn new(program: &'a Program, area: &'a CodeArea) -> Self {
        Self { program, area }
    }

    pub fn name(self, term: Address) -> &'a str {
        &self.program.signature.operator(self.area.header(term).symbol()).name
    }

    /// All of a term, or more than `room` bytes of it.
    pub fn in_full(self, term: Address, room: usize) -> String {
        let mut text = String::new();
        let mut pending = vec![Piece::Term(term)];
        while let Some(piece) = pending.pop().filter(|_| text.len() <= room) {
            match piece {
                Piece::Comma => text.push(','),
                Piece::Close(count) => text.push_str(&")".repeat(count)),
                Piece::Term(term) => {
                    let name = self.name(term);
                    text.push_str(name);
                    let Some((&first, others)) = self.area.arguments(term).split_first() else {
                        continue;
                    };
                    text.push('(');
                    // A numeral is most of many results, and is written all at once.
                    let (length, first) =
                        if others.is_empty() { self.run(term, room / name.len() + 1) } else { (1, first) };
                    if length > 1 {
                        text.push_str(&format!("{name}(").repeat(length - 1));
                    }
                    match pending.last_mut() {
                        Some(Piece::Close(count)) => *count += length,
                        _ => pending.push(Piece::Close(length)),
                    }
                    pending.extend(
                        others.iter().rev().flat_map(|&argument| [Piece::Term(argument), Piece::Comma]),
                    );
                    pending.push(Piece::Term(first));
                }
            }
        }
        text
    }

    /// A term in about `columns` characters: `s⁵(0)` for a run, and `…` for what lies too deep.
    pub fn brief(self, term: Address, columns: usize) -> String {
        let attempt = |depth| {
            let mut text = String::new();
            self.to_depth(term, depth, 4 * columns, &mut text);
            text
        };
        let fitting = [12, 6, 4, 3, 2].into_iter().map(attempt).find(|text| text.chars().count() <= columns);
        fitting.unwrap_or_else(|| daigo_picture::clip(&attempt(1), columns))
    }

    /// Recurses on `depth`, which is small.
    fn to_depth(self, term: Address, depth: usize, bytes: usize, text: &mut String) {
        let mut arguments = self.area.arguments(term);
        if depth == 0 && !arguments.is_empty() {
            return text.push('…');
        }
        text.push_str(self.name(term));
        let (length, below) = self.run(term, LONGEST_POWER);
        if length >= SHORTEST_POWER {
            text.push_str(&superscript(length));
            arguments = std::slice::from_ref(&below);
            if length == LONGEST_POWER {
                return text.push_str("(…)");
            }
        }
        for (index, &argument) in arguments.iter().enumerate() {
            if text.len() > bytes {
                return;
            }
            text.push_str(if index == 0 { "(" } else { ", " });
            self.to_depth(argument, depth - 1, bytes, text);
        }
        text.extend((!arguments.is_empty()).then_some(')'));
    }

    /// How many times a unary operator is applied in a row, up to `most`, and to what.
    pub fn run(self, term: Address, most: usize) -> (usize, Address) {
        let header = self.area.header(term).evaluated();
        let (mut length, mut below) = (0, term);
        while header.arity() == 1 && length < most && self.area.header(below).evaluated() == header {
            (length, below) = (length + 1, self.area.called(below + 1));
        }
        (length, below)
    }
}

pub fn superscript(number: usize) -> String {
    let raised = |digit: u8| ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'][usize::from(digit - b'0')];
    number.to_string().bytes().map(raised).collect()
}
