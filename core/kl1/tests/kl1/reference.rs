//! A part of KL1 in which each predicate is a function of two inputs, and a plain evaluator for it.

use std::fmt::{self, Display};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    List,
    Functor,
    Vector,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Variable(usize),
    Integer(usize),
    Atom(&'static str),
    Structure(Kind, Vec<Term>),
}

pub enum Test {
    /// The pattern may have new variables.
    Match(usize, Term),
    /// A new variable stands for the term.
    Make(usize, Term),
    /// A new variable stands for the first element of a vector.
    First(usize, usize),
    IsInteger(usize, bool),
}

pub enum Goal {
    Unify(usize, Term),
    /// The first predicates are those of [`PRELUDE`].
    Call(usize, [Term; 2], usize),
}

pub struct Clause {
    pub is_otherwise: bool,
    pub head: [Term; 2],
    pub guard: Vec<Test>,
    /// In an order in which each has its inputs. The text may have another.
    pub body: Vec<Goal>,
    pub result: Term,
}

/// Functions that use the builtins, as [`builtin`] computes them.
pub const PRELUDE: &str = "
p0(V, X, R) :- vector(V, N), N > 0 | set_vector_element(V, 0, Old, X, W), R = f(W, Old).
p0(F, X, R) :- functor(F, f, _) | setarg(1, F, X, R).
otherwise.
p0(A, B, R) :- set_vector_element({A, B}, 1, A, R).
p1(V, _, R) :- vector(V, N), N > 0 | vector_element(V, 0, X, W), R = [X|W].
otherwise.
p1(A, B, R) :- vector_element({A, B}, 1, R).
p2(A, B, R) :- vector(A), vector(B) | generic:join(A, B, R).
p2(A, B, R) :- integer(A), integer(B) | R := (A + B) mod 3.
otherwise.
p2(A, B, R) :- generic:split({A, B}, 1, R, _).
p3([X|Xs], Y, R) :- R = [{X}|Rest], p3(Xs, Y, Rest).
otherwise.
p3(_, Y, R) :- R = Y.
";
pub const BUILTINS: usize = 4;

fn builtin(number: usize, a: Term, b: Term) -> Term {
    use {Kind::*, Term::*};
    match (number, a, b) {
        (0, Structure(Vector, mut parts), b) if !parts.is_empty() => {
            let old = std::mem::replace(&mut parts[0], b);
            Structure(Functor, vec![Structure(Vector, parts), old])
        }
        (0, Structure(Functor, parts), b) => Structure(Functor, [&[b], &parts[1..]].concat()),
        (0, a, _) => Structure(Vector, vec![a.clone(), a]),
        (1, Structure(Vector, parts), _) if !parts.is_empty() => {
            Structure(List, vec![parts[0].clone(), Structure(Vector, parts)])
        }
        (2, Structure(Vector, a), Structure(Vector, b)) => Structure(Vector, [a, b].concat()),
        (2, Integer(a), Integer(b)) => Integer((a + b) % 3),
        (2, a, _) => Structure(Vector, vec![a]),
        (3, Structure(List, parts), b) => {
            Structure(List, vec![Structure(Vector, vec![parts[0].clone()]), builtin(3, parts[1].clone(), b)])
        }
        (_, _, b) => b,
    }
}

type Values = std::collections::BTreeMap<usize, Term>;

impl Term {
    fn size(&self) -> usize {
        if let Self::Structure(_, parts) = self { 1 + parts.iter().map(Self::size).sum::<usize>() } else { 1 }
    }

    fn with(&self, values: &Values) -> Self {
        match self {
            Self::Variable(variable) => values[variable].clone(),
            Self::Structure(kind, parts) => {
                Self::Structure(*kind, parts.iter().map(|part| part.with(values)).collect())
            }
            constant => constant.clone(),
        }
    }

    fn matches(&self, value: &Self, values: &mut Values) -> bool {
        match (self, value) {
            (&Self::Variable(variable), _) => {
                values.entry(variable).or_insert_with(|| value.clone()) == value
            }
            (Self::Structure(kind, parts), Self::Structure(other, others)) => {
                (kind, parts.len()) == (other, others.len())
                    && parts.iter().zip(others).all(|(part, other)| part.matches(other, values))
            }
            _ => self == value,
        }
    }
}

impl Clause {
    fn accepts(&self, inputs: &[Term; 2]) -> Option<Values> {
        let mut values = Values::new();
        let head = self.head.iter().zip(inputs).all(|(pattern, input)| pattern.matches(input, &mut values));
        let holds = |test: &Test| match test {
            Test::Match(variable, pattern) => pattern.matches(&values[variable].clone(), &mut values),
            Test::Make(new, term) => values.insert(*new, term.with(&values)).is_none(),
            Test::First(variable, new) => match values[variable].clone() {
                Term::Structure(Kind::Vector, parts) if !parts.is_empty() => {
                    values.insert(*new, parts[0].clone()).is_none()
                }
                _ => false,
            },
            Test::IsInteger(variable, true) => matches!(values[variable], Term::Integer(_)),
            Test::IsInteger(variable, false) => matches!(values[variable], Term::Atom(_)),
        };
        (head && self.guard.iter().all(holds)).then_some(values)
    }
}

/// `None` if a term grows too large to be worth the time.
pub fn evaluate(predicates: &[Vec<Clause>], number: usize, inputs: [Term; 2]) -> Option<Term> {
    let Some(clauses) = number.checked_sub(BUILTINS).map(|number| &predicates[number]) else {
        let [a, b] = inputs;
        return Some(builtin(number, a, b));
    };
    let (clause, mut values) =
        clauses.iter().find_map(|clause| Some((clause, clause.accepts(&inputs)?))).unwrap();
    for goal in &clause.body {
        let (&variable, value) = match goal {
            Goal::Unify(variable, term) => (variable, term.with(&values)),
            Goal::Call(callee, inputs, output) => {
                (output, evaluate(predicates, *callee, inputs.each_ref().map(|input| input.with(&values)))?)
            }
        };
        values.insert(variable, Some(value).filter(|value| value.size() < 400)?);
    }
    Some(clause.result.with(&values))
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let joined = |parts: &[Self], by| parts.iter().map(Self::to_string).collect::<Vec<_>>().join(by);
        match self {
            Self::Variable(variable) => write!(f, "V{variable}"),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Atom(name) => write!(f, "{name}"),
            Self::Structure(Kind::List, parts) => write!(f, "[{}]", joined(parts, "|")),
            Self::Structure(Kind::Functor, parts) => write!(f, "f({})", joined(parts, ", ")),
            Self::Structure(Kind::Vector, parts) => write!(f, "{{{}}}", joined(parts, ", ")),
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Match(variable, term) | Self::Make(variable, term) => write!(f, "V{variable} = {term}"),
            Self::First(vector, new) => write!(f, "vector_element(V{vector}, 0, V{new})"),
            Self::IsInteger(variable, true) => write!(f, "integer(V{variable})"),
            Self::IsInteger(variable, false) => write!(f, "atom(V{variable})"),
        }
    }
}

impl Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unify(variable, term) => write!(f, "V{variable} = {term}"),
            Self::Call(callee, [a, b], output) => write!(f, "p{callee}({a}, {b}, V{output})"),
        }
    }
}
