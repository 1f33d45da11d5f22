//! Reads a text one clause at a time, so that a directive can change the operators of the next.
//! After an error it goes on with the next clause.

mod parser;

use crate::lexer::{Lexeme, Lexer, Token};
use crate::operators::Operators;
use crate::term::ReadTerm;
use daigo_protocol::{Diagnostic, Span, text};
use parser::Parser;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Escapes {
    /// A numeric escape may end with a backslash.
    #[default]
    Iso,
    /// As in C, with up to three octal digits.
    C,
    /// A backslash is itself.
    None,
}

/// The default reads what SWI-Prolog does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    /// Refuse what the standard does: arguments above priority 999, `1e10` and `1_000`.
    pub strict: bool,
    pub escapes: Escapes,
    /// A run of backquotes is an atom, as in KL1, and does not open a quotation.
    pub backquote_is_name: bool,
}

#[derive(Clone, Debug)]
pub struct ReadError {
    pub diagnostic: Diagnostic,
    /// The text ended before the clause did, so more input might mend it.
    pub incomplete: bool,
}

pub struct Reader<'s> {
    lexer: Lexer<'s>,
    /// The tokens up to the next full stop, of which those before `used` have been read.
    tokens: Vec<Token<'s>>,
    used: usize,
    parser: Parser<'s>,
    needs_full_stop: bool,
}

impl<'s> Reader<'s> {
    pub fn new(file: u32, text: &'s str, dialect: Dialect) -> Self {
        Self {
            lexer: Lexer { file, text, at: 0, dialect },
            tokens: Vec::new(),
            used: 0,
            parser: Parser::default(),
            needs_full_stop: true,
        }
    }

    /// Lets the last clause end with the text.
    pub fn full_stop_optional(self) -> Self {
        Self { needs_full_stop: false, ..self }
    }

    /// Goes on from this byte of the text, as [`Self::offset`] gave it.
    pub fn starting_at(mut self, offset: usize) -> Self {
        self.lexer.at = offset;
        self
    }

    /// For the clauses still to come.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        self.lexer.dialect = dialect;
    }

    /// How many bytes have been read: up to and including the last full stop.
    pub fn offset(&self) -> usize {
        self.lexer.at
    }

    /// The next clause, or `None` at the end of the text.
    pub fn read(&mut self, operators: &Operators) -> Option<Result<ReadTerm<'s>, ReadError>> {
        if self.used == self.tokens.len() {
            self.scan();
        }
        let tokens = &self.tokens[self.used..];
        if tokens[0].lexeme == Lexeme::EndOfText {
            return None;
        }
        let incomplete = tokens[tokens.len() - 1].lexeme == Lexeme::EndOfText;
        let read = self.parser.parse(
            tokens,
            self.lexer.text,
            operators,
            self.lexer.dialect.strict,
            self.needs_full_stop,
        );
        self.used = match &read {
            Err(parser::Fault { resume: Some(token), .. }) => self.used + token,
            _ => self.tokens.len(),
        };
        Some(read.map_err(|fault| ReadError { diagnostic: fault.diagnostic, incomplete }))
    }

    fn scan(&mut self) {
        self.tokens.clear();
        self.used = 0;
        loop {
            let token = self.lexer.token();
            let last = matches!(token.lexeme, Lexeme::FullStop | Lexeme::EndOfText | Lexeme::Fault(_, true));
            self.tokens.push(token);
            if last {
                return;
            }
        }
    }
}

/// Reads a goal as people type it, with or without `?-` and the full stop. `None` if it is blank.
pub fn read_goal<'s>(
    text: &'s str,
    operators: &Operators,
    dialect: Dialect,
) -> Result<Option<ReadTerm<'s>>, Diagnostic> {
    let unprompted = text.trim_start().trim_start_matches("| ").trim_start();
    let start = ["?-", ":-"]
        .iter()
        .find_map(|prompt| unprompted.strip_prefix(prompt))
        .map_or(0, |rest| text.len() - rest.len());
    let mut reader = Reader::new(Span::GOAL, text, dialect).full_stop_optional().starting_at(start);
    let goal = reader.read(operators).transpose().map_err(|error| error.diagnostic)?;
    match reader.read(operators) {
        None => Ok(goal),
        Some(Ok(more)) => Err(Diagnostic::error(
            more.span,
            text!("The goal ended at the full stop before this. Join goals with a comma."),
        )),
        Some(Err(error)) => Err(error.diagnostic),
    }
}
