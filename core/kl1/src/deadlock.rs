//! Deadlock: found at once by MRB (section 5.3), or later by the collector or at the end of the run.

use crate::exception::Fault;
use crate::goal::{GoalId, State};
use crate::graph::components;
use crate::machine::Pdss;
use crate::word::{Address, Tag, Word};
use daigo_protocol::{Diagnostic, Text, text};
use rustc_hash::FxHashMap;

/// How many goals one report names.
const NAMED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detection {
    Suspension {
        others_wait: bool,
    },
    Unification,
    /// By `collect_value`.
    Collection,
    /// By the copying collector.
    Collector,
    End,
}

impl Detection {
    /// The type in a report to a supervisor.
    fn number(self, is_merger: bool) -> i64 {
        match self {
            Self::Suspension { .. } if is_merger => 12,
            Self::Suspension { others_wait } => 10 + i64::from(others_wait),
            Self::Unification => 20,
            Self::Collection => 30 + i64::from(is_merger),
            Self::Collector | Self::End => 0,
        }
    }

    /// Why the goals named wait for ever.
    pub fn text(self, goals: Text) -> Text {
        match self {
            Self::Suspension { .. } => text!(
                "MRB finds a deadlock at {goals}: every reference to the variable now waits for it.",
                goals
            ),
            Self::Unification => text!(
                "MRB finds a deadlock at {goals}: a unification used up the last references that could bind the variable.",
                goals
            ),
            Self::Collection => text!(
                "MRB finds a deadlock at {goals}: the last reference that could bind the variable was dropped.",
                goals
            ),
            Self::Collector => text!("The collector finds a deadlock, with {goals} at its root.", goals),
            Self::End => text!("No goal can run. It is a deadlock, with {goals} at its root.", goals),
        }
    }
}

impl Pdss {
    /// MRB has shown that nothing can bind this variable. Reports wait for the end of the step.
    pub fn doom_waiters(&mut self, cell: Word, detection: Detection) {
        self.doomed.extend(self.goals.waiters(cell).map(|goal| (goal, detection)));
        if !self.doomed.is_empty() {
            self.interrupt();
        }
    }

    pub fn report_doomed(&mut self) {
        let doomed = std::mem::take(&mut self.doomed);
        for group in doomed.chunk_by(|a, b| a.1 == b.1) {
            let mut goals: Vec<_> = group.iter().rev().map(|&(goal, _)| goal).collect();
            let mut seen = rustc_hash::FxHashSet::default();
            goals.retain(|&goal| {
                self.goals[goal].state == State::Waiting && self.is_alive(goal) && seen.insert(goal)
            });
            self.deadlocks_by_mrb += goals.len() as u64;
            self.report_deadlock(&goals, &goals, group[0].1);
        }
    }

    /// The goals that wait, known to be deadlocked or not.
    pub fn waiting_goals(&self) -> Vec<GoalId> {
        let waiting =
            self.goals.all().filter(|(_, goal)| matches!(goal.state, State::Waiting | State::Deadlocked));
        waiting.map(|(goal, _)| goal).filter(|&goal| self.is_alive(goal)).collect()
    }

    /// Tells the supervisor that catches each goal's deadlock, or else the user.
    pub fn report_deadlock(&mut self, goals: &[GoalId], roots: &[GoalId], detection: Detection) {
        goals.iter().for_each(|&goal| self.goals[goal].is_cause = false);
        roots.iter().for_each(|&root| self.goals[root].is_cause = true);
        let mut groups = std::collections::BTreeMap::<Option<u32>, Vec<GoalId>>::new();
        for &goal in goals
            .iter()
            .filter(|&&goal| self.goals[goal].state == State::Waiting || detection == Detection::End)
        {
            groups.entry(self.catcher(self.goals[goal].shoen, Fault::TAG)).or_default().push(goal);
        }
        if !groups.is_empty() {
            self.observe(|history, machine| history.deadlock(roots, detection, machine));
        }
        // A supervisor may yet set the others going.
        let is_caught = groups.keys().any(Option::is_some);
        if let Some(stuck) = groups
            .remove(&None)
            .filter(|_| !is_caught || detection != Detection::End && detection != Detection::Collector)
        {
            stuck.iter().for_each(|&goal| self.goals[goal].state = State::Deadlocked);
            self.tell_user(stuck.len(), roots, detection);
        }
        let mut reports = Vec::new();
        for (shoen, stuck) in &groups {
            let first = stuck.iter().copied().find(|&goal| self.goals[goal].is_cause).unwrap_or(stuck[0]);
            let number = detection.number(self.writer().is_library(self.goals[first].procedure, "merger"));
            let list = roots.iter().take(NAMED * 8).rev().fold(Word::NIL, |rest, &root| {
                let root = self.goal_term(root);
                self.heap.structure(Tag::List, &[root, rest])
            });
            let info = [Word::ZERO, self.goal_term(first), Word::integer(number), list];
            let info = self.heap.structure(Tag::Vector, &info);
            reports.extend(shoen.map(|shoen| (shoen, info)));
        }
        groups.values().flatten().for_each(|&goal| self.discard(goal));
        for (shoen, info) in reports {
            self.report(shoen, "deadlock", &[Word::integer(Fault::Deadlock as i64), info]);
        }
    }

    /// `{Code, Arguments}`. The arguments gain a reference.
    fn goal_term(&mut self, goal: GoalId) -> Word {
        self.goals.arguments_mut(goal).iter_mut().for_each(|argument| *argument = argument.black());
        let procedure = self.goals[goal].procedure;
        let count = self.code_arity(procedure);
        let arguments = self.heap.structure(Tag::Vector, &self.goals.arguments(goal)[..count]);
        let code = self.code_term(procedure);
        self.heap.structure(Tag::Vector, &[code, arguments])
    }

    fn tell_user(&mut self, count: usize, roots: &[GoalId], detection: Detection) {
        let writer = self.writer();
        let named = roots.iter().take(NAMED).map(|&root| match writer.caller(self.goals[root].procedure) {
            Some(caller) => text!("`{goal}` in `{caller}`", goal = writer.goal(root), caller),
            None => text!("`{goal}`", goal = writer.goal(root)),
        });
        let more = (roots.len() > NAMED).then(|| text!("{count} more", count = roots.len() - NAMED));
        let mut parts = vec![detection.text(Text::join(named.chain(more), ", "))];
        if count > roots.len() {
            parts.push(text!("{count} goals wait in all.", count));
        }
        if roots.iter().any(|&root| writer.is_library(self.goals[root].procedure, "console")) {
            parts.push(text!("A stream to the console must be closed with `[]`."));
        }
        if roots.iter().any(|&root| writer.is_library(self.goals[root].procedure, "shoen")) {
            parts.push(text!("The control stream of a shoen must be closed with `[]`."));
        }
        if roots.iter().take(NAMED).any(|&root| self.looks_like_prolog(root)) {
            parts.push(text!("A head only reads. To give an argument a value, use `=` in the body."));
        }
        let span = roots.iter().find_map(|&root| self.source(self.goals[root].procedure));
        let make = if detection == Detection::End { Diagnostic::error } else { Diagnostic::warning };
        self.console.report(make(span, Text::join(parts, " ")));
    }

    /// Whether it has a clause such as `append([], Ys, Ys)`, with a variable twice in its head and no body.
    fn looks_like_prolog(&self, goal: GoalId) -> bool {
        let Ok(entry) = self.goals[goal].procedure.entry() else { return false };
        let clauses = &self.code.program.predicates[self.code.predicate_at(entry) as usize].clauses;
        let mut facts = clauses.iter().take(20).filter(|clause| clause.body.is_empty());
        facts.any(|clause| clause.variables_in(&clause.head).len() > clause.variables.len())
    }

    /// Those of these goals that wait for no other, or only for each other.
    ///
    /// The graph has a node for each goal and each block. A goal leads to the variables that it waits
    /// for, and each block to whatever refers to it, since that is who might have bound it.
    pub fn roots_among(&self, goals: &[GoalId]) -> Vec<GoalId> {
        let places: FxHashMap<GoalId, u32> = goals.iter().copied().zip(0..).collect();
        let mut successors: Vec<Vec<u32>> = vec![Vec::new(); goals.len()];
        let mut nodes = FxHashMap::<Address, u32>::default();
        let mut pending: Vec<(u32, Word)> = Vec::new();
        for (&goal, place) in goals.iter().zip(0..) {
            pending.extend(self.goals.arguments(goal).iter().map(|&argument| (place, argument)));
        }
        let mut waits = rustc_hash::FxHashSet::default();
        while let Some((holder, word)) = pending.pop() {
            let word = self.heap.resolve(word);
            let leads_on = word.is(Tag::Reference) || word.is_structure() || self.heap.is_merger(word);
            if !leads_on || word.address() < self.heap.base {
                continue;
            }
            let node = *nodes.entry(word.address()).or_insert_with(|| {
                let node = successors.len() as u32;
                successors.push(Vec::new());
                if word.is(Tag::Reference) {
                    for &waiter in
                        self.goals.waiters(self.heap.get(word.address())).filter_map(|goal| places.get(&goal))
                    {
                        successors[waiter as usize].push(node);
                        waits.insert((waiter, node));
                    }
                } else {
                    pending.extend(self.heap.block(word).iter().map(|&part| (node, part)));
                }
                node
            });
            if !waits.contains(&(holder, node)) {
                successors[node as usize].push(holder);
            }
        }
        // A variable that only its waiters hold is a dead end, which must not hide them.
        let is_dead_end: Vec<_> = successors.iter().map(Vec::is_empty).collect();
        let components = components(&successors);
        let mut depends = vec![false; successors.len()];
        for (node, nexts) in successors.iter().enumerate() {
            let leaves = |&next: &u32| {
                components[next as usize] != components[node]
                    && (!is_dead_end[next as usize] || (next as usize) < goals.len())
            };
            depends[components[node] as usize] |= nexts.iter().any(leaves);
        }
        goals
            .iter()
            .zip(components)
            .filter(|&(_, component)| !depends[component as usize])
            .map(|(&goal, _)| goal)
            .collect()
    }
}
