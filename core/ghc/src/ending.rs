//! How a run ends: with an answer, a failure or a deadlock. All queues and channels are empty by
//! then, so reading across the mesh is no traffic.

use crate::channel_variable::Suspension;
use crate::journal::Note;
use crate::managers::TOP;
use crate::processing_element::{Goal, Halt, ProcessingElement, Task};
use crate::unifier::Clash;
use crate::word::Word;
use crate::writer::{Placed, Writer, root, variable_text};
use daigo_machine::Console;
use daigo_protocol::{Answer, Diagnostic, Span, Status, text};
use daigo_syntax::Style;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

const COLUMNS: usize = 120;
/// How many waiting goals are studied, how far into each, and how many are then named.
const MOST_STUDIED: usize = 2000;
const MOST_WORDS: usize = 2000;
const MOST_NAMED: usize = 8;

impl ProcessingElement {
    /// Whether a failure under this manager is the first here that the user must hear of.
    fn must_explain(&self, manager: u32) -> bool {
        self.managers[manager].guard == TOP && self.failure.is_none()
    }

    #[cold]
    pub fn explain_no_clause(&mut self, goal: Goal) {
        if !self.must_explain(goal.manager) || self.halt.is_some() {
            return;
        }
        let procedure = &self.code.procedures[self.procedure_of(goal.term) as usize];
        let (call, pe) = (Writer::local(self).call((0, goal.term), COLUMNS), self.number);
        let caller = procedure.caller.map(|caller| &self.code.procedures[caller as usize].label);
        if let Some((caller, fault)) = caller.zip(self.fault) {
            let message = text!(
                "`{call}`, in `{caller}` on PE{pe}, cannot be done. {fault}",
                call,
                caller,
                pe,
                fault = fault.text()
            );
            self.halt = Some(Halt::Error(Diagnostic::error(procedure.span, message)));
        } else {
            let message = match caller {
                Some(caller) => text!("`{call}`, in `{caller}` on PE{pe}, does not hold.", call, caller, pe),
                None => text!("No clause can commit for `{call}` on PE{pe}.", call, pe),
            };
            self.failure = Some((self.clock, Diagnostic::error(procedure.span, message)));
        }
    }

    #[cold]
    pub fn fail_by_clash(&mut self, manager: u32, clash: Clash, span: Option<Span>) {
        self.note(Note::Clash(clash));
        if self.must_explain(manager) {
            let [left, right] = [clash.0, clash.1].map(|side| Writer::local(self).brief(side, COLUMNS / 2));
            let message =
                text!("`{left}` and `{right}` cannot be unified on PE{pe}.", left, right, pe = self.number);
            self.failure = Some((self.clock, Diagnostic::error(span, message)));
        }
        self.fail(manager);
    }

    /// The suspended goals of guards that are still alive.
    pub fn waiting(&self, among_first: usize) -> impl Iterator<Item = &Suspension> {
        let all = self.suspended.first(among_first).map(|(_, suspension)| suspension);
        all.filter(|suspension| self.is_alive(suspension.goal.manager))
    }

    pub fn site_of(&self, goal: Goal) -> Option<Span> {
        let guard = (self.managers[goal.manager].guard != TOP).then(|| self.clause_of(goal.manager));
        match goal.task {
            Task::Match | Task::Commit | Task::Unify(_) => self.code.clauses[guard? as usize].span,
            _ => self.code.procedures[self.procedure_of(goal.term) as usize].span,
        }
    }
}

pub fn conclude(pes: &[ProcessingElement], console: &mut Console) -> Status {
    let overwrites: u64 = pes.iter().map(|pe| pe.counts.overwrites).sum();
    if overwrites > 0 {
        let message = text!(
            "With the re-test off, a value was overwritten, so this result may be inconsistent. Values lost: {overwrites}.",
            overwrites
        );
        console.report(Diagnostic::warning(None, message));
    }
    if pes[0].guards[TOP].is_dead() {
        let first = pes.iter().filter_map(|pe| pe.failure.as_ref()).min_by_key(|(tick, _)| *tick);
        first.into_iter().for_each(|(_, reason)| console.report(reason.clone()));
        Status::Failure
    } else if pes[0].managers[TOP].pending > 0 {
        explain_deadlock(pes).into_iter().for_each(|found| console.report(found));
        Status::Deadlock
    } else {
        console.answer(answer(pes, console.room())).err().unwrap_or(Status::Success)
    }
}

/// An unbound root is called after the first of the user's variables that leads to it.
fn answer(pes: &[ProcessingElement], mut room: usize) -> Answer {
    let (code, variables) = (&pes[0].code, pes[0].heap.arguments(pes[0].answer));
    let names = code.answer_names.iter().map(|name| &code.variable_names[name.index()]);
    let values: Vec<_> = names.zip(variables.iter().map(|&variable| root(pes, (0, variable)))).collect();
    let unbound = values.iter().rev().filter(|(_, value)| value.1.is_reference());
    let named: FxHashMap<Placed, String> = unbound.map(|&(name, value)| (value, name.clone())).collect();
    let others = RefCell::new(FxHashMap::default());
    let name_of = |root: Placed| {
        named.get(&root).cloned().unwrap_or_else(|| {
            let next = others.borrow().len() + 1;
            format!("_{}", others.borrow_mut().entry(root).or_insert(next))
        })
    };
    let writer = Writer::across(pes, &name_of);
    let shown = values.iter().filter(|(name, value)| named.get(value) != Some(name));
    shown
        .map(|&(name, value)| {
            let text = writer.styled(value, &Style { bytes: room, number_variables: false, ..Style::WRITEQ });
            room = room.saturating_sub(text.len());
            (name.clone(), text)
        })
        .collect()
}

/// The unbound roots that can be reached from a goal.
fn roots_held(pes: &[ProcessingElement], (number, goal): Placed) -> FxHashSet<Placed> {
    let (mut roots, mut pending) = (FxHashSet::default(), vec![(number, goal)]);
    for place in 0..MOST_WORDS {
        let Some((number, term)) = pending.get(place).map(|&placed| root(pes, placed)) else { break };
        roots.extend(term.is_reference().then_some((number, term)));
        let room = MOST_WORDS.saturating_sub(pending.len());
        pending
            .extend(pes[number].heap.arguments(term).iter().take(room).map(|&argument| (number, argument)));
    }
    roots
}

/// Names the causes first: guards that may not bind, and variables that no other goal holds.
fn explain_deadlock(pes: &[ProcessingElement]) -> Vec<Diagnostic> {
    // A unifier that waits for a reply is only the echo of one that waits on another PE.
    let is_echo = |goal: Goal| matches!(goal.task, Task::Unify(memory) if !memory.forbidden);
    let waiting = || {
        let all = pes.iter().flat_map(|pe| pe.waiting(usize::MAX).map(move |suspension| (pe, suspension)));
        all.filter(|(_, suspension)| !is_echo(suspension.goal))
    };
    let studied: Vec<_> = waiting()
        .take(MOST_STUDIED)
        .map(|(pe, it)| (pe, it.goal, root(pes, (pe.number, it.awaited))))
        .collect();
    let mut holders = FxHashMap::default();
    for &(pe, goal, awaited) in studied.iter().rev() {
        let held = roots_held(pes, (pe.number, goal.term));
        holders
            .extend(held.into_iter().filter(|&root| root != awaited).map(|root| (root, (pe.number, goal))));
    }
    let name_of =
        |(number, variable): (usize, Word)| variable_text(&pes[0].code, pes[number].name_of(variable), None);
    let writer = Writer::across(pes, &name_of);
    let is_forbidden = |goal: Goal| matches!(goal.task, Task::Unify(_));
    let mut named = studied;
    named.sort_by_key(|(_, goal, awaited)| (!is_forbidden(*goal), holders.contains_key(awaited)));
    let explain = |&(on, waiter, awaited): &(&ProcessingElement, Goal, Placed)| {
        let (goal, pe) = (writer.goal(on.number, waiter, COLUMNS), on.number);
        let variable = text!("`{name}`, whose root is on PE{pe}", name = name_of(awaited), pe = awaited.0);
        let message = match holders.get(&awaited) {
            _ if is_forbidden(waiter) => text!(
                "`{goal}` on PE{pe} waits for {variable}. It is part of a guard, which may not bind its caller's variable.",
                goal,
                pe,
                variable
            ),
            Some(&(other, holder)) => text!(
                "`{goal}` on PE{pe} waits for {variable}. `{holder}` on PE{other} holds it, and is waiting too.",
                goal,
                pe,
                variable,
                holder = writer.goal(other, holder, COLUMNS),
                other
            ),
            None => text!(
                "`{goal}` on PE{pe} waits for {variable}. No other goal was found that could bind it.",
                goal,
                pe,
                variable
            ),
        };
        Diagnostic::error(on.site_of(waiter), message)
    };
    let summary = text!(
        "Deadlock: every queue and channel is empty. Goals still waiting: {count}.",
        count = waiting().count()
    );
    let mut report = vec![Diagnostic::error(None, summary)];
    report.extend(named.iter().take(MOST_NAMED).map(explain));
    report.dedup_by(|one, other| one.message == other.message);
    report
}
