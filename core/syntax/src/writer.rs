//! Writes terms, from any heap, so that they read back.

use crate::lexer::{is_alphanumeric, is_symbol};
use crate::operators::{Fixity, Operators};
use crate::quoted::{quote_atom, quote_string};
use rustc_hash::FxHashSet;
use std::borrow::Cow;

pub enum Shape<'a> {
    /// A variable's name, or anything else that is written as it stands.
    Verbatim(Cow<'a, str>),
    Atom(&'a str),
    Integer(i64),
    Float(f64),
    /// A number that is already text.
    Number(String),
    String(Cow<'a, str>),
    /// A list cell, whose arguments are the head and the tail.
    List,
    Compound(&'a str, usize),
    /// `{a,b}`, with so many elements as its arguments.
    Vector(usize),
}

/// How the writer sees a heap.
pub trait Terms {
    type Term: Copy;

    /// What a term is, once any bindings are followed.
    fn shape(&self, term: Self::Term) -> Shape<'_>;

    /// From 0.
    fn argument(&self, term: Self::Term, number: usize) -> Self::Term;

    /// For a heap that can hold cycles: the address of a term with arguments. A term met inside
    /// itself is written `...`.
    fn identity(&self, _term: Self::Term) -> Option<u64> {
        None
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub quoted: bool,
    pub ignore_operators: bool,
    /// `'$VAR'(1)` is written `B`.
    pub number_variables: bool,
    /// A space follows each comma.
    pub spaced: bool,
    /// Comparisons and control have a space on each side.
    pub roomy: bool,
    /// Above this, the whole term goes in brackets.
    pub priority: u16,
    /// Deeper terms, and later items of a list, are written as the ellipsis.
    pub depth: usize,
    pub ellipsis: &'static str,
    /// Writing ends soon after this many bytes, so a result longer than this was cut short.
    pub bytes: usize,
}

impl Style {
    pub const WRITE: Self = Self {
        quoted: false,
        ignore_operators: false,
        number_variables: true,
        spaced: false,
        roomy: false,
        priority: 1200,
        depth: usize::MAX,
        ellipsis: "...",
        bytes: daigo_protocol::Limits::OUTPUT_BYTES,
    };
    pub const WRITEQ: Self = Self { quoted: true, ..Self::WRITE };
    pub const CANONICAL: Self = Self { ignore_operators: true, number_variables: false, ..Self::WRITEQ };
    /// For sentences and pictures: short, and quick whatever the term.
    pub const BRIEF: Self =
        Self { spaced: true, roomy: true, depth: 8, ellipsis: "…", bytes: 400, ..Self::WRITEQ };
}

enum Task<'a, T> {
    /// With the highest priority that needs no brackets, and the depth.
    Term(T, u16, usize),
    /// The same, for the operand of an operator.
    Operand(T, u16, usize),
    /// The arguments of a term from this one on, of so many.
    Arguments(T, usize, usize, usize),
    /// The rest of a list, after an item.
    Tail(T, usize),
    Mark(&'static str),
    Infix(&'a str),
    Atom(&'a str),
    Leave(u64),
}

struct Writer<'a, H: Terms> {
    terms: &'a H,
    operators: &'a Operators,
    style: &'a Style,
    text: String,
    tasks: Vec<Task<'a, H::Term>>,
    inside: FxHashSet<u64>,
    /// The last token was a prefix operator, which a bracket or a digit would change the meaning of.
    after_prefix: bool,
}

pub fn write<H: Terms>(terms: &H, term: H::Term, operators: &Operators, style: &Style) -> String {
    let tasks = vec![Task::Term(term, style.priority, 1)];
    let mut writer = Writer {
        terms,
        operators,
        style,
        text: String::new(),
        tasks,
        inside: FxHashSet::default(),
        after_prefix: false,
    };
    while let Some(task) = writer.tasks.pop().filter(|_| writer.text.len() <= style.bytes) {
        writer.perform(task);
    }
    writer.text
}

/// The shortest text that reads back as this float.
pub fn write_float(value: f64) -> String {
    let text = if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        format!("{value:?}")
    } else {
        format!("{value:e}")
    };
    match text.split_once('e') {
        _ if value.is_nan() => "1.5NaN".into(),
        _ if value.is_infinite() => text.replace("inf", "1.0Inf"),
        Some((digits, exponent)) => {
            let point = if digits.contains('.') { "" } else { ".0" };
            format!("{digits}{point}e{:+}", exponent.parse::<i32>().unwrap_or(0))
        }
        None => text,
    }
}

impl<'a, H: Terms> Writer<'a, H> {
    /// Adds a token, with a space before it if it would otherwise run into the last.
    fn token(&mut self, token: &str) {
        if let (Some(last), Some(first)) = (self.text.chars().next_back(), token.chars().next()) {
            let runs_on = (is_alphanumeric(last) && is_alphanumeric(first))
                || (is_symbol(last) && is_symbol(first) && token != "…")
                || (self.style.quoted && first == '\'' && (last == '\'' || last.is_ascii_digit()))
                || (self.after_prefix
                    && (first == '(' || (first.is_ascii_digit() && matches!(last, '-' | '+'))));
            self.text.extend(runs_on.then_some(' '));
        }
        self.after_prefix = false;
        self.text.push_str(token);
    }

    fn atom(&mut self, name: &str) {
        self.token(&if self.style.quoted { quote_atom(name) } else { name.into() });
    }

    fn comma(&mut self) {
        self.token(if self.style.spaced { ", " } else { "," });
    }

    fn bracket(&mut self, open: &str, close: &'static str) {
        self.token(open);
        self.tasks.push(Task::Mark(close));
    }

    /// False if the term is too deep, or is inside itself.
    fn enter(&mut self, term: H::Term, depth: usize) -> bool {
        let identity = self.terms.identity(term);
        let enters =
            depth <= self.style.depth && identity.is_none_or(|identity| self.inside.insert(identity));
        self.tasks.extend(identity.filter(|_| enters).map(Task::Leave));
        enters
    }

    fn perform(&mut self, task: Task<'a, H::Term>) {
        match task {
            Task::Term(term, most, depth) => self.term(term, most, depth),
            Task::Operand(term, most, depth) => match self.terms.shape(term) {
                Shape::Atom(name) if self.operators.is_operator(name) => {
                    self.bracket("(", ")");
                    self.atom(name);
                }
                _ => self.term(term, most, depth),
            },
            Task::Arguments(_, number, count, _) if number == count => {}
            Task::Arguments(term, number, count, depth) => {
                if number > 0 {
                    self.comma();
                }
                self.tasks.extend([
                    Task::Arguments(term, number + 1, count, depth),
                    Task::Term(self.terms.argument(term, number), 999, depth),
                ]);
            }
            Task::Tail(term, depth) => match self.terms.shape(term) {
                Shape::Atom("[]") => {}
                Shape::List if self.enter(term, depth) => {
                    self.comma();
                    self.item(term, depth);
                }
                _ => {
                    self.token("|");
                    self.term(term, 999, depth);
                }
            },
            Task::Mark(mark) => self.token(mark),
            Task::Atom(name) => self.atom(name),
            Task::Infix(",") => self.comma(),
            Task::Infix("|") => self.token("|"),
            Task::Infix(name)
                if name.starts_with(is_alphanumeric) || (self.style.roomy && self.is_loose(name)) =>
            {
                self.token(" ");
                self.atom(name);
                self.token(" ");
            }
            Task::Infix(name) => self.atom(name),
            Task::Leave(identity) => drop(self.inside.remove(&identity)),
        }
    }

    /// Comparisons and control, which read better with room round them.
    fn is_loose(&self, name: &str) -> bool {
        self.operators.get(name, Fixity::Infix).is_some_and(|operator| operator.priority >= 700)
            && name != ":"
            && name != "@"
    }

    fn item(&mut self, cell: H::Term, depth: usize) {
        let [head, tail] = [0, 1].map(|number| self.terms.argument(cell, number));
        self.tasks.extend([Task::Tail(tail, depth + 1), Task::Term(head, 999, depth + 1)]);
    }

    fn term(&mut self, term: H::Term, most: u16, depth: usize) {
        match self.terms.shape(term) {
            Shape::Verbatim(text) => self.token(&text),
            Shape::Atom(name) => self.atom(name),
            Shape::Integer(value) => self.token(&value.to_string()),
            Shape::Float(value) => self.token(&write_float(value)),
            Shape::Number(text) => self.token(&text),
            Shape::String(text) if self.style.quoted => self.token(&quote_string(&text)),
            Shape::String(text) => self.token(&text),
            _ if !self.enter(term, depth) => self.token(self.style.ellipsis),
            Shape::List => {
                self.bracket("[", "]");
                self.item(term, depth);
            }
            Shape::Vector(count) => {
                self.bracket("{", "}");
                self.tasks.push(Task::Arguments(term, 0, count, depth + 1));
            }
            Shape::Compound(name, arity) => {
                if !((1..=2).contains(&arity) && self.special(term, name, arity, most, depth + 1)) {
                    self.atom(name);
                    self.bracket("(", ")");
                    self.tasks.push(Task::Arguments(term, 0, arity, depth + 1));
                }
            }
        }
    }

    /// Writes a term that has a notation of its own. False if it has none.
    fn special(&mut self, term: H::Term, name: &'a str, arity: usize, most: u16, depth: usize) -> bool {
        let (first, last) = (self.terms.argument(term, 0), self.terms.argument(term, arity - 1));
        if let ("$VAR", 1, true, Shape::Integer(number @ 0..)) =
            (name, arity, self.style.number_variables, self.terms.shape(first))
        {
            let suffix = if number < 26 { String::new() } else { (number / 26).to_string() };
            self.token(&format!("{}{suffix}", char::from(b'A' + (number % 26) as u8)));
            return true;
        }
        if let ("$VAR", 1, true, Shape::Atom("_")) =
            (name, arity, self.style.number_variables, self.terms.shape(first))
        {
            self.token("_");
            return true;
        }
        if (name, arity) == ("{}", 1) && !self.style.ignore_operators {
            self.bracket("{", "}");
            self.tasks.push(Task::Term(first, 1200, depth));
            return true;
        }
        let fixities: &[Fixity] =
            if arity == 2 { &[Fixity::Infix] } else { &[Fixity::Prefix, Fixity::Postfix] };
        let found = fixities.iter().find_map(|&fixity| self.operators.get(name, fixity));
        let Some(operator) = found.filter(|_| !self.style.ignore_operators) else { return false };
        if operator.priority > most {
            self.bracket("(", ")");
        }
        let (left, right) =
            (Task::Operand(first, operator.left(), depth), Task::Operand(last, operator.right(), depth));
        match operator.kind.fixity() {
            Fixity::Infix => self.tasks.extend([right, Task::Infix(name), left]),
            Fixity::Postfix => self.tasks.extend([Task::Atom(name), left]),
            Fixity::Prefix => {
                self.atom(name);
                self.after_prefix = true;
                self.tasks.push(right);
            }
        }
        true
    }
}
