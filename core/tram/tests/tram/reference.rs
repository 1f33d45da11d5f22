//! A plain recursive rewriter that follows figure 4.2, and shares nothing with the machine.

use std::fmt;

#[derive(Clone, Debug)]
pub enum Term {
    Variable(usize),
    /// The flag is note 2 of section 3.2.1: a term that has been reduced is not reduced again.
    Apply(usize, Vec<Term>, bool),
}

pub struct Operator {
    pub arity: usize,
    /// Each element is `[0]` or a group of arguments. `None` is the default strategy.
    pub strategy: Option<Vec<Vec<usize>>>,
    /// Its terms have the subsort.
    pub small: bool,
}

pub struct Rule {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<(Term, bool, Term)>,
}

pub struct System {
    pub operators: Vec<Operator>,
    pub rules: Vec<Rule>,
}

/// Variables from this number on have the subsort.
pub const SMALL_VARIABLES: usize = 4;
pub const VARIABLES: usize = 5;
type Bindings = [Option<Term>; VARIABLES];

#[derive(Default)]
pub struct Count {
    pub rewrites: u64,
    pub fork_attempts: u64,
    work: usize,
}

impl Term {
    fn size(&self) -> usize {
        match self {
            Self::Variable(_) => 1,
            Self::Apply(_, arguments, _) => 1 + arguments.iter().map(Self::size).sum::<usize>(),
        }
    }

    fn substitute(&self, bindings: &Bindings) -> Self {
        match self {
            Self::Variable(number) => bindings[*number].clone().unwrap(),
            Self::Apply(operator, arguments, _) => Self::Apply(
                *operator,
                arguments.iter().map(|term| term.substitute(bindings)).collect(),
                false,
            ),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(number) => write!(out, "X{number}"),
            Self::Apply(operator, arguments, _) if arguments.is_empty() => write!(out, "f{operator}"),
            Self::Apply(operator, arguments, _) => {
                write!(
                    out,
                    "f{operator}({})",
                    arguments.iter().map(Self::to_string).collect::<Vec<_>>().join(",")
                )
            }
        }
    }
}

impl System {
    /// The strategy under the constraints of section 4.1.
    fn strategy(&self, operator: usize) -> Vec<Vec<usize>> {
        let Operator { arity, strategy, .. } = &self.operators[operator];
        let mut elements =
            strategy.clone().unwrap_or_else(|| (1..=*arity).chain([0]).map(|number| vec![number]).collect());
        let mut seen = std::collections::BTreeSet::new();
        elements.iter_mut().for_each(|group| group.retain(|&number| number == 0 || seen.insert(number)));
        elements.retain(|group| !group.is_empty());
        elements.dedup();
        elements
    }

    fn has_work(&self, term: &Term) -> bool {
        let Term::Apply(operator, arguments, false) = term else { return false };
        self.strategy(*operator).concat().into_iter().any(|number| match number {
            0 => {
                self.rules.iter().any(|rule| matches!(rule.left, Term::Apply(head, ..) if head == *operator))
            }
            _ => self.has_work(&arguments[number - 1]),
        })
    }

    fn matches(&self, pattern: &Term, term: &Term, bindings: &mut Bindings) -> bool {
        let Term::Apply(operator, arguments, _) = term else { unreachable!() };
        match pattern {
            Term::Variable(number) => {
                (*number < SMALL_VARIABLES || self.operators[*operator].small)
                    && bindings[*number].get_or_insert_with(|| term.clone()).to_string() == term.to_string()
            }
            Term::Apply(wanted, patterns, _) => {
                wanted == operator
                    && patterns
                        .iter()
                        .zip(arguments)
                        .all(|(pattern, term)| self.matches(pattern, term, bindings))
            }
        }
    }

    /// `None` if the reduction seems endless.
    pub fn reduce(&self, term: Term, count: &mut Count, depth: usize) -> Option<Term> {
        count.work += term.size();
        let Term::Apply(operator, mut arguments, false) = term else { return Some(term) };
        if depth > 150 || count.work > 30_000 {
            return None;
        }
        for group in self.strategy(operator) {
            if group == [0] {
                if let Some(result) =
                    self.rewrite(&Term::Apply(operator, arguments.clone(), false), count, depth)?
                {
                    return self.reduce(result, count, depth + 1);
                }
                continue;
            }
            for (place, number) in group.iter().enumerate() {
                count.fork_attempts +=
                    u64::from(place + 1 < group.len() && self.has_work(&arguments[number - 1]));
                arguments[number - 1] = self.reduce(arguments[number - 1].clone(), count, depth + 1)?;
            }
        }
        Some(Term::Apply(operator, arguments, true))
    }

    fn rewrite(&self, term: &Term, count: &mut Count, depth: usize) -> Option<Option<Term>> {
        'rules: for rule in &self.rules {
            let mut bindings = Bindings::default();
            if !self.matches(&rule.left, term, &mut bindings) {
                continue;
            }
            for (left, equal, right) in &rule.conditions {
                let mut side = |side: &Term| {
                    Some(self.reduce(side.substitute(&bindings), count, depth + 1)?.to_string())
                };
                if (side(left)? == side(right)?) != *equal {
                    continue 'rules;
                }
            }
            count.rewrites += 1;
            return Some(Some(rule.right.substitute(&bindings)));
        }
        Some(None)
    }
}
