//! A program as the front end leaves it: plain clauses, with every call resolved.

use crate::{Comparison, Dialect, Expression, Signature};
use daigo_protocol::{Diagnostic, Span};
use daigo_syntax::quote_atom;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The file number in the spans of the library, which is none of the job's files.
pub const LIBRARY: u32 = Span::GOAL - 1;

/// The span, if it is one that the user can be shown.
pub fn user_span(span: Span) -> Option<Span> {
    (span.file != LIBRARY).then_some(span)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(pub u32);

impl Atom {
    pub const NIL: Self = Self(0);
    /// What the `put` primitive binds its last argument to.
    pub const DONE: Self = Self(1);
}

#[derive(Clone, Debug)]
pub struct Atoms {
    names: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, Atom>,
    bytes: usize,
}

impl Default for Atoms {
    fn default() -> Self {
        let mut atoms = Self { names: Vec::new(), numbers: FxHashMap::default(), bytes: 0 };
        atoms.intern("[]");
        atoms.intern("done");
        atoms
    }
}

impl Atoms {
    pub fn find(&self, name: &str) -> Option<Atom> {
        self.numbers.get(name).copied()
    }

    pub fn intern(&mut self, name: &str) -> Atom {
        self.find(name).unwrap_or_else(|| self.add(name))
    }

    /// An atom unlike any there has been.
    pub fn fresh(&mut self) -> Atom {
        let mut name = format!("$atom{}", self.names.len());
        while self.find(&name).is_some() {
            name.push('_');
        }
        self.add(&name)
    }

    fn add(&mut self, name: &str) -> Atom {
        let atom = Atom(self.names.len() as u32);
        self.bytes += name.len() + 64;
        self.names.push(name.into());
        self.numbers.insert(self.names[atom.0 as usize].clone(), atom);
        atom
    }

    pub fn name(&self, atom: Atom) -> &str {
        &self.names[atom.0 as usize]
    }

    /// About how much memory the table takes.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

/// A place in [`Clause::terms`].
pub type TermId = u32;

/// A term's arguments come before it in its list, and no two terms share one.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A place in [`Clause::variables`].
    Variable(u32),
    Atom(Atom),
    Integer(i64),
    Float(f64),
    String(Box<[u8]>),
    List([TermId; 2]),
    Functor(Atom, Box<[TermId]>),
    Vector(Box<[TermId]>),
}

impl Term {
    pub fn arguments(&self) -> &[TermId] {
        match self {
            Self::List(arguments) => arguments,
            Self::Functor(_, arguments) | Self::Vector(arguments) => arguments,
            _ => &[],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    pub dialect: Dialect,
    pub atoms: Atoms,
    pub predicates: Vec<Predicate>,
    /// The goal, as a predicate of one clause whose arguments are the variables to report.
    pub query: u32,
    pub warnings: Vec<Diagnostic>,
    pub(crate) numbers: FxHashMap<(Atom, Atom, usize), u32>,
}

impl Program {
    pub fn find(&self, module: Atom, name: Atom, arity: usize) -> Option<u32> {
        self.numbers.get(&(module, name, arity)).copied()
    }

    /// `name/arity`, after its module unless that is `main`. A conditional goes by its owner's name.
    pub fn indicator(&self, predicate: u32) -> String {
        let own = &self.predicates[predicate as usize];
        let Predicate { module, name, arity, .. } = match own.origin {
            Origin::Conditional(owner) => &self.predicates[owner as usize],
            _ => own,
        };
        let (module, name) = (self.atoms.name(*module), quote_atom(self.atoms.name(*name)));
        if module == "main" { format!("{name}/{arity}") } else { format!("{module}:{name}/{arity}") }
    }
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub module: Atom,
    pub name: Atom,
    pub arity: usize,
    pub public: bool,
    pub origin: Origin,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    User,
    Library,
    /// Made from an inline conditional in this predicate.
    Conditional(u32),
    Query,
}

/// What stands between a clause and the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Separator {
    #[default]
    None,
    Otherwise,
    Alternatively,
}

/// A guard with a disjunction has become several clauses with one span.
#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub separator: Separator,
    pub terms: Vec<Term>,
    /// Names as written. The successive values of an argument pair share one.
    pub variables: Vec<String>,
    pub head: Vec<TermId>,
    pub guard: Vec<Goal>,
    pub body: Vec<Goal>,
    pub span: Span,
}

impl Clause {
    pub fn term(&self, term: TermId) -> &Term {
        &self.terms[term as usize]
    }

    /// Every occurrence of a variable in these terms, from left to right.
    pub fn variables_in(&self, terms: &[TermId]) -> Vec<u32> {
        let mut pending: Vec<_> = terms.iter().rev().copied().collect();
        let mut found = Vec::new();
        while let Some(term) = pending.pop() {
            match self.term(term) {
                &Term::Variable(variable) => found.push(variable),
                term => pending.extend(term.arguments().iter().rev()),
            }
        }
        found
    }
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub kind: GoalKind,
    pub pragmas: Vec<Pragma>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum GoalKind {
    Unify(TermId, TermId),
    /// `:=` or `$:=`.
    Assign(TermId, Expression),
    /// Only in a guard, except in GHC.
    Compare(Comparison, Expression, Expression),
    Builtin(&'static Signature, Vec<TermId>),
    /// Only in a body, except in GHC.
    Call(u32, Vec<TermId>),
}

impl Goal {
    /// Its arguments or operands, and then those of its pragmas.
    pub fn terms(&self) -> Vec<TermId> {
        let mut terms = match &self.kind {
            &GoalKind::Unify(left, right) => vec![left, right],
            GoalKind::Assign(target, value) => [*target].into_iter().chain(value.operands()).collect(),
            GoalKind::Compare(_, left, right) => left.operands().chain(right.operands()).collect(),
            GoalKind::Builtin(_, arguments) | GoalKind::Call(_, arguments) => arguments.clone(),
        };
        terms.extend(self.pragmas.iter().filter_map(|pragma| pragma.operand()));
        terms
    }
}

/// An operand is an integer or a variable: an expression there has become a goal of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pragma {
    /// `@priority(N)`.
    Priority(TermId),
    /// `@lower_priority(N)`.
    LowerPriority(TermId),
    /// `@priority(*, R)`, a share of the shoen's range.
    PriorityInShoen(TermId),
    /// `@priority($, R)`, relative to the parent's.
    RelativePriority(TermId),
    /// `@node(N)` or `@processor(N)`. Only GHC keeps placements.
    Node(TermId),
    Towards(Direction),
}

impl Pragma {
    pub fn operand(self) -> Option<TermId> {
        match self {
            Self::Priority(term)
            | Self::LowerPriority(term)
            | Self::PriorityInShoen(term)
            | Self::RelativePriority(term)
            | Self::Node(term) => Some(term),
            Self::Towards(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    North,
    South,
    East,
    West,
}
