//! Terms as they were read. One term is a flat list of nodes, so it can be of any depth.

use crate::writer::{Shape, Terms};
use daigo_protocol::Span;
use num_bigint::BigInt;
use std::borrow::Cow;

/// A list cell is the compound `'.'/2`, the empty list is the atom `[]`, and `{T}` is `'{}'/1`.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind<'s> {
    /// Its place in [`ReadTerm::variables`]. Each `_` has a place of its own.
    Variable(usize),
    Atom(Cow<'s, str>),
    Integer(i64),
    /// Only for what does not fit an `i64`.
    BigInteger(BigInt),
    Float(f64),
    /// Text in double quotes, which each language reads in its own way.
    String(Cow<'s, str>),
    BackQuoted(Cow<'s, str>),
    Compound(Cow<'s, str>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable<'s> {
    pub name: &'s str,
    pub occurrences: u32,
    /// Of the first occurrence.
    pub span: Span,
}

#[derive(Clone, Debug)]
struct Node<'s> {
    kind: Kind<'s>,
    span: Span,
    arguments: std::ops::Range<u32>,
    in_brackets: bool,
}

/// A clause, directive or goal.
#[derive(Clone, Debug, Default)]
pub struct ReadTerm<'s> {
    nodes: Vec<Node<'s>>,
    arguments: Vec<u32>,
    /// In order of first appearance.
    pub variables: Vec<Variable<'s>>,
    /// All of it, with its full stop.
    pub span: Span,
}

impl<'s> ReadTerm<'s> {
    pub fn root(&self) -> Term<'_> {
        Term { whole: self, index: self.nodes.len() as u32 - 1 }
    }

    /// Every subterm, each after its arguments, in order of [`Term::index`]. The root is last, so one
    /// pass with a vector of results converts a term of any depth.
    pub fn subterms(&self) -> impl DoubleEndedIterator<Item = Term<'_>> + ExactSizeIterator {
        (0..self.nodes.len() as u32).map(|index| Term { whole: self, index })
    }

    /// The named variables that occur once.
    pub fn singletons(&self) -> impl Iterator<Item = &Variable<'s>> {
        self.variables.iter().filter(|variable| variable.occurrences == 1 && !variable.name.starts_with('_'))
    }

    pub(crate) fn with_capacity(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes), arguments: Vec::with_capacity(nodes), ..Self::default() }
    }

    pub(crate) fn add(&mut self, kind: Kind<'s>, span: Span, arguments: &[u32]) -> u32 {
        let first = self.arguments.len() as u32;
        self.arguments.extend(arguments);
        self.nodes.push(Node {
            kind,
            span,
            arguments: first..self.arguments.len() as u32,
            in_brackets: false,
        });
        self.nodes.len() as u32 - 1
    }

    pub(crate) fn span_of(&self, index: u32) -> Span {
        self.nodes[index as usize].span
    }

    pub(crate) fn bracket(&mut self, index: u32, span: Span) {
        let node = &mut self.nodes[index as usize];
        (node.span, node.in_brackets) = (span, true);
    }
}

/// A subterm of a [`ReadTerm`].
#[derive(Clone, Copy)]
pub struct Term<'t> {
    whole: &'t ReadTerm<'t>,
    index: u32,
}

impl<'t> Term<'t> {
    fn node(self) -> &'t Node<'t> {
        &self.whole.nodes[self.index as usize]
    }

    pub fn index(self) -> usize {
        self.index as usize
    }

    pub fn kind(self) -> &'t Kind<'t> {
        &self.node().kind
    }

    pub fn span(self) -> Span {
        self.node().span
    }

    /// Whether it was written in round brackets.
    pub fn in_brackets(self) -> bool {
        self.node().in_brackets
    }

    pub fn arity(self) -> usize {
        self.node().arguments.len()
    }

    /// From 0.
    pub fn argument(self, number: usize) -> Self {
        Self { index: self.whole.arguments[self.node().arguments.start as usize + number], ..self }
    }

    pub fn arguments(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..self.arity()).map(move |number| self.argument(number))
    }

    pub fn atom(self) -> Option<&'t str> {
        self.functor().filter(|&(_, arity)| arity == 0).map(|(name, _)| name)
    }

    /// The name and arity of an atom or a compound term.
    pub fn functor(self) -> Option<(&'t str, usize)> {
        match self.kind() {
            Kind::Atom(name) | Kind::Compound(name) => Some((name, self.arity())),
            _ => None,
        }
    }

    pub fn variable(self) -> Option<&'t Variable<'t>> {
        if let &Kind::Variable(number) = self.kind() { self.whole.variables.get(number) } else { None }
    }

    /// Its arguments, if it has this name and so many: `term.matches(":-")` gives `[head, body]`.
    pub fn matches<const N: usize>(self, name: &str) -> Option<[Self; N]> {
        (self.functor() == Some((name, N))).then(|| std::array::from_fn(|number| self.argument(number)))
    }

    /// The operands of a binary operator such as the comma, however they nest, from left to right.
    pub fn operands(self, name: &str) -> Vec<Self> {
        let (mut operands, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term.matches(name) {
                Some([left, right]) => pending.extend([right, left]),
                None => operands.push(term),
            }
        }
        operands
    }

    /// The items of a list, and whatever ends it.
    pub fn items(mut self) -> (Vec<Self>, Self) {
        let mut items = Vec::new();
        while let Some([head, tail]) = self.matches(".") {
            items.push(head);
            self = tail;
        }
        (items, self)
    }
}

impl<'t> Terms for &'t ReadTerm<'t> {
    type Term = Term<'t>;

    fn shape(&self, term: Term<'t>) -> Shape<'_> {
        match term.kind() {
            &Kind::Variable(number) => Shape::Verbatim(self.variables[number].name.into()),
            Kind::Atom(name) => Shape::Atom(name),
            &Kind::Integer(value) => Shape::Integer(value),
            Kind::BigInteger(value) => Shape::Number(value.to_string()),
            &Kind::Float(value) => Shape::Float(value),
            Kind::String(text) | Kind::BackQuoted(text) => Shape::String(Cow::Borrowed(text)),
            Kind::Compound(name) if name == "." && term.arity() == 2 => Shape::List,
            Kind::Compound(name) => Shape::Compound(name, term.arity()),
        }
    }

    fn argument(&self, term: Term<'t>, number: usize) -> Term<'t> {
        term.argument(number)
    }
}
