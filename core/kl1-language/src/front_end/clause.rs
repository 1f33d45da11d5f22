//! Expands one clause: its argument pairs, the disjunctions in its guard and its inline conditionals.

use super::Loader;
use crate::program::{Atom, Clause, Goal, GoalKind, Origin, Separator, Term, TermId};
use daigo_protocol::{Span, text};
use daigo_syntax::{Kind, Term as Source};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// How many clauses the disjunctions and conditionals of one clause may make.
const MOST_CLAUSES: usize = 4096;

/// A variable of the source.
#[derive(Clone, Copy)]
pub struct Named<'t> {
    pub number: usize,
    pub name: &'t str,
}

#[derive(Clone)]
pub enum Head<'t> {
    Written(Source<'t>),
    /// The variables that a conditional shares with its clause, and whether each is a pair.
    Shared(Vec<(Named<'t>, bool)>),
}

#[derive(Clone)]
pub struct Draft<'t> {
    pub predicate: u32,
    pub separator: Separator,
    pub head: Head<'t>,
    pub guard: Option<Source<'t>>,
    pub body: Option<Source<'t>>,
    pub span: Span,
}

/// What follows a head or a goal.
#[derive(Clone, Copy)]
pub enum Extra<'t> {
    /// `-S`.
    Pair(Named<'t>),
    /// `+T`.
    Single(Source<'t>),
}

impl Extra<'_> {
    pub fn width(self) -> usize {
        if matches!(self, Self::Pair(_)) { 2 } else { 1 }
    }
}

pub fn named(term: Source<'_>) -> Option<Named<'_>> {
    let &Kind::Variable(number) = term.kind() else { return None };
    Some(Named { number, name: term.variable()?.name })
}

pub fn split_pairs(mut term: Source<'_>) -> (Source<'_>, Vec<Extra<'_>>) {
    let mut extras = Vec::new();
    loop {
        let extra = match term.functor() {
            Some(("-", 2)) => named(term.argument(1)).map(Extra::Pair),
            Some(("+", 2)) => Some(Extra::Single(term.argument(1))),
            _ => None,
        };
        let Some(extra) = extra else { break };
        extras.push(extra);
        term = term.argument(0);
    }
    extras.reverse();
    (term, extras)
}

pub fn separator(term: Source) -> Option<Separator> {
    match term.atom()? {
        "otherwise" => Some(Separator::Otherwise),
        "alternatively" => Some(Separator::Alternatively),
        _ => None,
    }
}

/// Every occurrence, from left to right.
pub fn variables(term: Source<'_>) -> Vec<Named<'_>> {
    let (mut pending, mut found) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        found.extend(named(term));
        pending.extend(term.arguments().rev());
    }
    found
}

/// The variables that these goals use as argument pairs.
fn pairs_in(goals: Source) -> FxHashSet<usize> {
    let (mut pending, mut found) = (vec![goals], FxHashSet::default());
    while let Some(goal) = pending.pop() {
        let pair = match goal.functor() {
            Some(("," | ";" | "->" | "|" | ":" | "@", 2)) => {
                pending.extend(goal.arguments());
                None
            }
            Some(("-" | "+", 2)) => {
                pending.push(goal.argument(0));
                goal.matches("-").map(|[_, pair]| pair)
            }
            Some(("=>", 2)) => Some(goal.argument(1)),
            Some(("<=" | "<==" | "+=" | "-=" | "*=" | "/=" | "$+=" | "$-=" | "$*=" | "$/=", 2)) => {
                Some(goal.argument(0))
            }
            _ => None,
        };
        found.extend(pair.and_then(named).map(|pair| pair.number));
    }
    found
}

/// A guard as a choice of conjunctions, or `None` if there would be too many.
fn alternatives(guard: Option<Source<'_>>) -> Option<Vec<Vec<Source<'_>>>> {
    let (mut open, mut finished) = (vec![(Vec::new(), Vec::from_iter(guard))], Vec::new());
    while let Some((mut tests, mut pending)) = open.pop() {
        while let Some(test) = pending.pop() {
            if let Some([left, right]) = test.matches(",") {
                pending.extend([right, left]);
            } else if let Some([left, right]) = test.matches(";") {
                open.push((tests.clone(), pending.iter().copied().chain([right]).collect()));
                pending.push(left);
                if open.len() + finished.len() > MOST_CLAUSES {
                    return None;
                }
            } else {
                tests.push(test);
            }
        }
        finished.push(tests);
    }
    Some(finished)
}

pub struct Builder<'l, 't> {
    pub loader: &'l mut Loader<'t>,
    pub clause: Clause,
    pub module: Atom,
    /// The predicate that was written, of which this may be a conditional.
    pub owner: u32,
    pub in_guard: bool,
    /// Some clause could not be read, so a predicate that is missing may not be.
    pub unreadable: bool,
    /// The variable that now stands for each of the source's.
    current: FxHashMap<usize, u32>,
    /// How often each of the source's variables occurs in this clause.
    occurrences: FxHashMap<usize, usize>,
    arms: Vec<Draft<'t>>,
}

impl<'t> Loader<'t> {
    pub fn expand(&mut self, draft: Draft<'t>, unreadable: bool) {
        let (owner, whole) = (draft.predicate, draft.span);
        let mut drafts = VecDeque::from([draft]);
        let mut made = 0;
        while let Some(draft) = drafts.pop_front() {
            let Some(guards) = alternatives(draft.guard).filter(|guards| made + guards.len() <= MOST_CLAUSES)
            else {
                let most = MOST_CLAUSES;
                return self.error(whole, text!("This clause has more than {most} alternatives.", most));
            };
            made += guards.len();
            for (index, guard) in guards.into_iter().enumerate() {
                let separator = if index == 0 { draft.separator } else { Separator::None };
                let mut builder = Builder {
                    module: self.program.predicates[owner as usize].module,
                    loader: self,
                    clause: Clause { separator, span: draft.span, ..Clause::default() },
                    owner,
                    in_guard: true,
                    unreadable,
                    current: FxHashMap::default(),
                    occurrences: FxHashMap::default(),
                    arms: Vec::new(),
                };
                builder.build(&draft, &guard);
                let Builder { clause, arms, .. } = builder;
                drafts.extend(arms);
                self.program.predicates[draft.predicate as usize].clauses.push(clause);
            }
        }
    }
}

impl<'t> Builder<'_, 't> {
    pub fn add(&mut self, term: Term) -> TermId {
        self.clause.terms.push(term);
        self.clause.terms.len() as TermId - 1
    }

    pub fn fresh(&mut self, name: &str) -> u32 {
        self.clause.variables.push(name.to_owned());
        self.clause.variables.len() as u32 - 1
    }

    fn value_of(&mut self, variable: Named) -> u32 {
        let value = self.current.get(&variable.number).copied().unwrap_or_else(|| self.fresh(variable.name));
        self.current.insert(variable.number, value);
        value
    }

    pub fn variable(&mut self, variable: Named) -> TermId {
        let value = self.value_of(variable);
        self.add(Term::Variable(value))
    }

    /// Moves an argument pair on, and gives its new value.
    pub fn advance(&mut self, pair: Named) -> TermId {
        self.current.remove(&pair.number);
        self.variable(pair)
    }

    pub fn emit(&mut self, kind: GoalKind, span: Span) {
        self.goals().push(Goal { kind, pragmas: Vec::new(), span });
    }

    pub fn goals(&mut self) -> &mut Vec<Goal> {
        if self.in_guard { &mut self.clause.guard } else { &mut self.clause.body }
    }

    fn build(&mut self, draft: &Draft<'t>, guard: &[Source<'t>]) {
        let (in_head, parameters): (_, Vec<_>) = match &draft.head {
            Head::Written(head) => {
                let (core, extras) = split_pairs(*head);
                self.clause.head = core.arguments().map(|argument| self.term(argument)).collect();
                (variables(*head), extras)
            }
            Head::Shared(shared) => {
                let plain = shared.iter().filter(|(_, is_pair)| !is_pair);
                self.clause.head = plain.map(|&(variable, _)| self.variable(variable)).collect();
                let pairs = shared.iter().filter(|(_, is_pair)| *is_pair).map(|&(pair, _)| Extra::Pair(pair));
                (shared.iter().map(|&(variable, _)| variable).collect(), pairs.collect())
            }
        };
        for variable in guard.iter().chain(&draft.body).flat_map(|&part| variables(part)).chain(in_head) {
            *self.occurrences.entry(variable.number).or_default() += 1;
        }
        let mut pairs = Vec::new();
        for extra in parameters {
            let arguments = match extra {
                Extra::Single(term) => vec![self.term(term)],
                Extra::Pair(pair) => {
                    let last = self.fresh(pair.name);
                    pairs.push((pair, last));
                    vec![self.variable(pair), self.add(Term::Variable(last))]
                }
            };
            self.clause.head.extend(arguments);
        }
        guard.iter().for_each(|&test| self.goal(test));
        self.in_guard = false;
        let made_in_body = self.clause.variables.len() as u32;
        draft.body.iter().flat_map(|body| body.operands(",")).for_each(|goal| self.goal(goal));
        for (pair, last) in pairs {
            let value = self.value_of(pair);
            if value >= made_in_body {
                let uses = self.clause.terms.iter_mut().filter(|term| **term == Term::Variable(value));
                uses.for_each(|term| *term = Term::Variable(last));
                self.current.insert(pair.number, last);
            } else {
                let [last, value] = [last, value].map(|variable| self.add(Term::Variable(variable)));
                self.emit(GoalKind::Unify(last, value), draft.span);
            }
        }
    }

    /// Makes a predicate with a clause for each arm, and calls it.
    pub fn conditional(&mut self, whole: Source<'t>) {
        let (inside, pairs) = (variables(whole), pairs_in(whole));
        let mut counts = FxHashMap::<usize, usize>::default();
        inside.iter().for_each(|variable| *counts.entry(variable.number).or_default() += 1);
        let file = whole.span().file;
        let shared: Vec<_> = (inside.into_iter())
            .filter(|variable| {
                counts
                    .remove(&variable.number)
                    .is_some_and(|count| count < self.occurrences[&variable.number])
            })
            .filter(|variable| !self.loader.constants.contains_key(&(file, variable.name)))
            .map(|variable| (variable, pairs.contains(&variable.number)))
            .collect();
        let plain = shared.iter().filter(|(_, is_pair)| !is_pair);
        let mut arguments: Vec<_> = plain.map(|&(variable, _)| self.variable(variable)).collect();
        for &(pair, _) in shared.iter().filter(|(_, is_pair)| *is_pair) {
            arguments.extend([self.variable(pair), self.advance(pair)]);
        }
        let program = &self.loader.program;
        let name = format!(
            "{}_if",
            program.atoms.name(program.predicates[self.owner as usize].name).replace("?-", "goal")
        );
        let name = self.loader.atom(&name);
        let predicate =
            self.loader.add_predicate(self.module, name, arguments.len(), Origin::Conditional(self.owner));
        self.emit(GoalKind::Call(predicate, arguments), whole.span());

        let mut before = Separator::None;
        for arm in whole.operands(";") {
            if let Some(kind) = separator(arm) {
                before = kind;
            } else if let Some([guard, body]) = arm.matches("->").or(arm.matches("|")) {
                let (head, separator) = (Head::Shared(shared.clone()), std::mem::take(&mut before));
                self.arms.push(Draft {
                    predicate,
                    separator,
                    head,
                    guard: Some(guard),
                    body: Some(body),
                    span: arm.span(),
                });
            } else {
                let message = text!(
                    "Every arm of a conditional needs a guard. For an else, write `; otherwise ; true -> …`."
                );
                self.loader.error(arm.span(), message);
            }
        }
    }
}
