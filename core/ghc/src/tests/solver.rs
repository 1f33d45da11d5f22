//! Robinson's unification, as plainly as it can be written.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Variable(usize),
    Compound(&'static str, Vec<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    Clash,
    /// There is a unifier, but it binds a frozen variable.
    Rigid,
    Cycle,
}

#[derive(Clone, Default)]
pub struct Solver {
    values: Vec<Option<Term>>,
    /// The variables below this belong to a guard's caller.
    frozen: usize,
}

impl Solver {
    pub fn variable(&mut self) -> usize {
        self.values.push(None);
        self.values.len() - 1
    }

    /// Gives the variables that are now frozen, which is all of them so far.
    pub fn freeze(&mut self) -> Vec<usize> {
        self.frozen = self.values.len();
        (0..self.frozen).collect()
    }

    pub fn resolve(&self, term: &Term) -> Term {
        match term {
            Term::Variable(number) => {
                self.values[*number].as_ref().map_or(term.clone(), |value| self.resolve(value))
            }
            Term::Compound(name, arguments) => {
                Term::Compound(name, arguments.iter().map(|it| self.resolve(it)).collect())
            }
        }
    }

    pub fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Trouble> {
        let unbound =
            |solver: &Self| solver.values[..solver.frozen].iter().filter(|value| value.is_none()).count();
        let before = unbound(self);
        self.solve(left, right)?;
        if unbound(self) < before { Err(Trouble::Rigid) } else { Ok(()) }
    }

    fn solve(&mut self, left: &Term, right: &Term) -> Result<(), Trouble> {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => {}
            (Term::Variable(a), Term::Variable(b)) => self.values[a.max(b)] = Some(Term::Variable(a.min(b))),
            (Term::Variable(number), term) | (term, Term::Variable(number)) => {
                if term.holds(number) {
                    return Err(Trouble::Cycle);
                }
                self.values[number] = Some(term);
            }
            (Term::Compound(f, these), Term::Compound(g, those)) if f == g => {
                these.iter().zip(&those).try_for_each(|(left, right)| self.solve(left, right))?;
            }
            _ => return Err(Trouble::Clash),
        }
        Ok(())
    }
}

impl Term {
    fn holds(&self, variable: usize) -> bool {
        match self {
            Self::Variable(number) => *number == variable,
            Self::Compound(_, arguments) => arguments.iter().any(|argument| argument.holds(variable)),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(number) => write!(out, "V{number}"),
            Self::Compound(name, arguments) if arguments.is_empty() => out.write_str(name),
            Self::Compound(name, arguments) => {
                write!(
                    out,
                    "{name}({})",
                    arguments.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }
}

/// A written term with its variables numbered in order of appearance.
pub fn renamed(written: &str) -> String {
    let mut seen = Vec::new();
    let rename = |piece| {
        let (word, mark) = str::split_at(piece, piece.len() - 1);
        if !word.starts_with(['V', '_']) {
            return format!("{word}{mark}");
        }
        seen.extend((!seen.contains(&word)).then_some(word));
        format!("_{}{mark}", seen.iter().take_while(|other| **other != word).count())
    };
    written.split_inclusive(['(', ',', ')']).map(rename).collect()
}
