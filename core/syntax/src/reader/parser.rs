//! Operator-precedence parsing of one clause, with a stack of its own in place of recursion.

use crate::lexer::{Lexeme, Token};
use crate::operators::{Fixity, Operator, OperatorType, Operators};
use crate::term::{Kind, ReadTerm, Variable};
use daigo_protocol::{Diagnostic, Span, Text, text};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

const TOP: Context = Context { most: 1200, in_arguments: false };

pub struct Fault {
    pub diagnostic: Diagnostic,
    /// The token that seems to begin the next clause, if a full stop is missing.
    pub resume: Option<usize>,
}

#[derive(Clone, Copy)]
struct Context {
    /// The highest priority allowed.
    most: u16,
    /// A comma or a bar ends the term.
    in_arguments: bool,
}

/// What the term being read is part of. Each holds the token that opened it.
enum Frame<'s> {
    Brackets,
    Braces,
    /// With how many finished terms lay on the stack before.
    Arguments(Cow<'s, str>, usize),
    List(usize),
    ListTail(usize),
    Prefix(Cow<'s, str>, u16),
    Infix(Cow<'s, str>, u16, u32),
}

/// The stacks, kept from clause to clause to spare the allocator.
#[derive(Default)]
pub struct Parser<'s> {
    frames: Vec<(Frame<'s>, Span, Context)>,
    finished: Vec<u32>,
    variables: FxHashMap<&'s str, usize>,
}

struct Clause<'p, 's> {
    stacks: &'p mut Parser<'s>,
    /// The last ends the clause, and is never passed.
    tokens: &'p [Token<'s>],
    at: usize,
    text: &'s str,
    operators: &'p Operators,
    strict: bool,
    context: Context,
    term: ReadTerm<'s>,
}

/// A finished term and its priority, or `None` if another must be read first.
type Operand = Option<(u32, u16)>;

impl<'s> Parser<'s> {
    pub fn parse(
        &mut self,
        tokens: &[Token<'s>],
        text: &'s str,
        operators: &Operators,
        strict: bool,
        needs_full_stop: bool,
    ) -> Result<ReadTerm<'s>, Fault> {
        self.frames.clear();
        self.finished.clear();
        self.variables.clear();
        let term = ReadTerm::with_capacity(tokens.len().min(64) / 2 + 1);
        let mut clause = Clause { stacks: self, tokens, at: 0, text, operators, strict, context: TOP, term };
        let mut operand = None;
        loop {
            operand = match operand {
                None => clause.primary()?,
                Some((term, priority)) => match clause.operator(term, priority) {
                    Some(next) => next,
                    None if clause.stacks.frames.is_empty() => return clause.end(needs_full_stop),
                    None => clause.close(term)?,
                },
            };
        }
    }
}

impl<'p, 's> Clause<'p, 's> {
    fn peek(&self, ahead: usize) -> &'p Token<'s> {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn last_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn eat(&mut self, mark: u8) -> bool {
        let found = self.peek(0).lexeme == Lexeme::Punctuation(mark);
        self.at += usize::from(found);
        found
    }

    /// Whether the token so far ahead is the `(` of a compound term.
    fn opens_arguments(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Token { lexeme: Lexeme::Punctuation(b'('), after_layout: false, .. })
    }

    fn open(&mut self, frame: Frame<'s>, span: Span, context: Context) -> Operand {
        self.stacks.frames.push((frame, span, std::mem::replace(&mut self.context, context)));
        None
    }

    fn argument_context(&self) -> Context {
        Context { most: if self.strict { 999 } else { 1200 }, in_arguments: true }
    }

    fn leaf(&mut self, kind: Kind<'s>, start: Span) -> Operand {
        Some((self.term.add(kind, start.to(self.last_span()), &[]), 0))
    }

    fn primary(&mut self) -> Result<Operand, Fault> {
        let Token { lexeme, span, .. } = self.peek(0);
        let (span, base) = (*span, self.stacks.finished.len());
        if !self.starts_term(0) {
            return Err(self.no_term());
        }
        self.at += 1;
        Ok(match lexeme {
            Lexeme::Constant(kind) => self.leaf(kind.clone(), span),
            Lexeme::Variable(name) if self.opens_arguments(0) => {
                return Err(fault(
                    span,
                    text!(
                        "`{name}` begins with a capital or `_`, so it is a variable and cannot take arguments.",
                        name = *name
                    ),
                ));
            }
            Lexeme::Variable(name) => self.variable(name, span),
            Lexeme::Name(name) => self.name(name.clone(), span, true),
            Lexeme::QuotedName(name) => self.name(name.clone(), span, false),
            Lexeme::Punctuation(b'(') => self.open(Frame::Brackets, span, TOP),
            Lexeme::Punctuation(b'[') if self.eat(b']') => self.name("[]".into(), span, false),
            Lexeme::Punctuation(b'[') => self.open(Frame::List(base), span, self.argument_context()),
            _ if self.eat(b'}') => self.name("{}".into(), span, false),
            _ => self.open(Frame::Braces, span, TOP),
        })
    }

    fn variable(&mut self, name: &'s str, span: Span) -> Operand {
        let fresh = self.term.variables.len();
        let number = if name == "_" { fresh } else { *self.stacks.variables.entry(name).or_insert(fresh) };
        if number == fresh {
            self.term.variables.push(Variable { name, occurrences: 0, span });
        }
        self.term.variables[number].occurrences += 1;
        self.leaf(Kind::Variable(number), span)
    }

    fn name(&mut self, name: Cow<'s, str>, span: Span, bare: bool) -> Operand {
        if self.opens_arguments(0) {
            self.at += 1;
            return self.open(
                Frame::Arguments(name, self.stacks.finished.len()),
                span,
                self.argument_context(),
            );
        }
        if let Token { lexeme: Lexeme::Constant(number), after_layout: false, .. } = self.peek(0)
            && let Some(negative) = negated(number).filter(|_| bare && name == "-")
        {
            self.at += 1;
            return self.leaf(negative, span);
        }
        let prefix = self.has_operand().then(|| self.operators.get(&name, Fixity::Prefix)).flatten();
        match prefix.filter(|operator| !self.strict || operator.priority <= self.context.most) {
            Some(operator) => {
                // `X = \+ a` is common, although the standard wants brackets.
                let context = Context { most: operator.right().min(self.context.most), ..self.context };
                self.open(Frame::Prefix(name, operator.priority.min(self.context.most)), span, context)
            }
            None => self.leaf(Kind::Atom(name), span),
        }
    }

    fn starts_term(&self, ahead: usize) -> bool {
        match self.peek(ahead).lexeme {
            Lexeme::Punctuation(mark) => b"([{".contains(&mark),
            Lexeme::FullStop | Lexeme::EndOfText | Lexeme::Fault(..) => false,
            _ => true,
        }
    }

    /// Whether the token so far ahead can only be an infix operator.
    fn is_only_infix(&self, ahead: usize) -> bool {
        let Lexeme::Name(name) = &self.peek(ahead).lexeme else { return false };
        self.operators.get(name, Fixity::Infix).is_some()
            && self.operators.get(name, Fixity::Prefix).is_none()
            && !self.opens_arguments(ahead + 1)
    }

    /// Whether a prefix operator here has an operand, as in `- a` and `dynamic mod/2` but not `- = a`.
    fn has_operand(&self) -> bool {
        self.starts_term(0) && !(self.is_only_infix(0) && self.starts_term(1) && !self.is_only_infix(1))
    }

    /// The name of the next token, were it to be an infix or postfix operator.
    fn operator_name(&self) -> Option<Cow<'s, str>> {
        match &self.peek(0).lexeme {
            Lexeme::Name(name) => Some(name.clone()),
            Lexeme::QuotedName(name) if name != "," && name != "|" => Some(name.clone()),
            Lexeme::Punctuation(b',') if !self.context.in_arguments => Some(",".into()),
            Lexeme::Punctuation(b'|') if !self.context.in_arguments => Some("|".into()),
            _ => None,
        }
    }

    /// Takes an infix or postfix operator after a term, if one fits.
    fn operator(&mut self, left: u32, priority: u16) -> Option<Operand> {
        let mut name = self.operator_name()?;
        let mut infix = self.operators.get(&name, Fixity::Infix);
        if infix.is_none() && name == "|" {
            (name, infix) = (";".into(), Some(Operator { priority: 1100, kind: OperatorType::Xfy }));
        }
        let fits =
            |operator: &Operator| operator.priority <= self.context.most && priority <= operator.left();
        let postfix = self.operators.get(&name, Fixity::Postfix).filter(fits);
        let infix = infix
            .filter(fits)
            .filter(|_| postfix.is_none() || (self.starts_term(1) && !self.is_only_infix(1)));
        let operator = infix.or(postfix)?;
        self.at += 1;
        let start = self.term.span_of(left);
        Some(match infix {
            Some(_) => self.open(
                Frame::Infix(name, operator.priority, left),
                start,
                Context { most: operator.right(), ..self.context },
            ),
            None => Some((
                self.term.add(Kind::Compound(name), start.to(self.last_span()), &[left]),
                operator.priority,
            )),
        })
    }

    /// Gives a finished term to the innermost frame.
    fn close(&mut self, term: u32) -> Result<Operand, Fault> {
        let Some((frame, start, outer)) = self.stacks.frames.pop() else { return Ok(Some((term, 0))) };
        let inner = std::mem::replace(&mut self.context, outer);
        let closing = match frame {
            Frame::Prefix(..) | Frame::Infix(..) => None,
            Frame::Arguments(..) | Frame::List(_) if self.eat(b',') => {
                self.stacks.finished.push(term);
                return Ok(self.open(frame, start, inner));
            }
            Frame::List(base) if self.eat(b'|') => {
                self.stacks.finished.push(term);
                return Ok(self.open(Frame::ListTail(base), start, inner));
            }
            Frame::Brackets | Frame::Arguments(..) => Some(b')'),
            Frame::List(_) | Frame::ListTail(_) => Some(b']'),
            Frame::Braces => Some(b'}'),
        };
        if let Some(mark) = closing.filter(|&mark| !self.eat(mark)) {
            self.context = inner;
            return Err(self.unexpected(Some((start, mark))));
        }
        let span = start.to(self.last_span());
        Ok(Some(match frame {
            Frame::Prefix(name, priority) => (self.term.add(Kind::Compound(name), span, &[term]), priority),
            Frame::Infix(name, priority, left) => {
                (self.term.add(Kind::Compound(name), span, &[left, term]), priority)
            }
            Frame::Braces => (self.term.add(Kind::Compound("{}".into()), span, &[term]), 0),
            Frame::Brackets => {
                self.term.bracket(term, span);
                (term, 0)
            }
            Frame::Arguments(name, base) => {
                self.stacks.finished.push(term);
                let compound = self.term.add(Kind::Compound(name), span, &self.stacks.finished[base..]);
                self.stacks.finished.truncate(base);
                (compound, 0)
            }
            Frame::List(base) => {
                self.stacks.finished.push(term);
                let empty = self.term.add(Kind::Atom("[]".into()), self.last_span(), &[]);
                (self.list(base, empty, span), 0)
            }
            Frame::ListTail(base) => (self.list(base, term, span), 0),
        }))
    }

    fn list(&mut self, base: usize, mut tail: u32, whole: Span) -> u32 {
        for (index, head) in self.stacks.finished.drain(base..).enumerate().rev() {
            let span = if index == 0 { whole } else { self.term.span_of(head).to(whole) };
            tail = self.term.add(Kind::Compound(".".into()), span, &[head, tail]);
        }
        tail
    }

    fn end(mut self, needs_full_stop: bool) -> Result<ReadTerm<'s>, Fault> {
        let end = match self.peek(0).lexeme {
            Lexeme::FullStop => self.peek(0).span,
            Lexeme::EndOfText if !needs_full_stop => self.last_span(),
            _ => return Err(self.unexpected(None)),
        };
        self.term.span = self.tokens[0].span.to(end);
        Ok(self.term)
    }

    fn written(&self, span: Span) -> &'s str {
        let text = &self.text[span.range()];
        &text[..text.floor_char_boundary(40)]
    }

    fn no_term(&self) -> Fault {
        let (Token { lexeme, span, .. }, before) = (self.peek(0), self.written(self.last_span()));
        match lexeme {
            Lexeme::Fault(message, _) => fault(*span, Text::clone(message)),
            Lexeme::EndOfText => fault(
                self.last_span(),
                text!("A term is missing after `{before}`, where the text ends.", before),
            ),
            _ if self.at == 0 => {
                fault(*span, text!("A clause cannot begin with `{found}`.", found = self.written(*span)))
            }
            _ => fault(
                *span,
                text!(
                    "A term is missing between `{before}` and `{found}`.",
                    before,
                    found = self.written(*span)
                ),
            ),
        }
    }

    /// The next token cannot follow the term just read. `open` is the bracket still to be closed.
    fn unexpected(&self, open: Option<(Span, u8)>) -> Fault {
        let token = self.peek(0);
        let (found, before) = (self.written(token.span), self.written(self.last_span()));
        let is_infix =
            self.operator_name().is_some_and(|name| self.operators.get(&name, Fixity::Infix).is_some());
        let message = match (&token.lexeme, open) {
            (Lexeme::Fault(message, _), _) => Text::clone(message),
            (Lexeme::FullStop | Lexeme::EndOfText, Some((start, mark))) => {
                let (opening, mark) = (self.written(start), char::from(mark));
                return fault(
                    start,
                    text!(
                        "The bracket opened at `{opening}` is not closed with `{mark}` before the clause ends.",
                        opening,
                        mark
                    ),
                );
            }
            (Lexeme::EndOfText, None) => {
                return fault(self.last_span(), text!("A full stop is missing after `{before}`.", before));
            }
            _ if is_infix => text!(
                "`{found}` cannot stand here without brackets, because of the priorities of the operators. If a new clause begins on this line, the one before lacks its full stop.",
                found
            ),
            (_, None) if token.starts_line && self.starts_term(0) => {
                let message = text!("A full stop, or else a comma, is missing after `{before}`.", before);
                return Fault { resume: Some(self.at), ..fault(self.last_span(), message) };
            }
            (Lexeme::Punctuation(b'('), _) if token.after_layout => {
                text!("There must be no space between `{before}` and the `(` of its arguments.", before)
            }
            _ if found == "." => text!("A full stop must be followed by a space or a new line."),
            _ if found == "<=" => text!("`<=` is not an operator here. Less than or equal is written `=<`."),
            _ if self.starts_term(0) => {
                text!("An operator or a comma is missing between `{before}` and `{found}`.", before, found)
            }
            (_, Some((_, mark))) => {
                text!("Expected `{mark}`, but found `{found}`.", mark = char::from(mark), found)
            }
            (_, None) => text!("This `{found}` closes nothing.", found),
        };
        fault(token.span, message)
    }
}

fn fault(span: Span, message: Text) -> Fault {
    Fault { diagnostic: Diagnostic::error(span, message), resume: None }
}

fn negated<'s>(number: &Kind) -> Option<Kind<'s>> {
    match number {
        Kind::Integer(value) => Some(Kind::Integer(-value)),
        Kind::Float(value) => Some(Kind::Float(-value)),
        Kind::BigInteger(value) => {
            Some(i64::try_from(-value).map_or_else(|_| Kind::BigInteger(-value), Kind::Integer))
        }
        _ => None,
    }
}
