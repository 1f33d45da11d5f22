//! Processes. The machine has no record of them (section 1.2), so the history works them out: a goal
//! that calls itself, directly or not, goes on as the same process.

use super::Cell;
use crate::compile::{Action, Code, Operand};
use crate::goal::{GoalId, Procedure};
use crate::graph::components;
use daigo_kl1_language::{Clause, GoalKind, Mode, Term};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// Counted from 1. 0 is the user's goal, and ends the list.
pub type ProcessId = u32;

const CHUNK: usize = 1024;
/// How many finished processes are remembered, for the picture.
const REMEMBERED: usize = 64;

#[derive(Clone, Debug, Default)]
pub enum Ending {
    #[default]
    Done,
    Failed,
    /// It let go of this variable, and so left others waiting for ever.
    Dropped(String),
    Discarded,
}

/// An argument by which a process reads or writes a variable. It is remembered once that is bound.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub place: usize,
    pub cell: Cell,
    pub reads: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Process {
    previous: ProcessId,
    next: ProcessId,
    /// `None` once it has finished.
    pub goal: Option<GoalId>,
    /// Its last goal, as written just before that ran.
    pub last_words: Arc<str>,
    /// The same without its ports.
    pub title: Arc<str>,
    pub procedure: Procedure,
    pub ports: Vec<Port>,
    pub made: u64,
    pub steps: u64,
    pub has_sent: bool,
    /// How many processes its last reduction began.
    pub heirs: usize,
    pub ending: Ending,
}

impl Process {
    /// Whether a picture with room should keep it once it has finished.
    pub fn is_worth_showing(&self) -> bool {
        let has_talked = self.has_sent || !self.ports.is_empty();
        (has_talked && self.heirs == 0) || !matches!(self.ending, Ending::Done)
    }
}

/// In the order in which they stand in the bodies that made them, which is how a pipeline is written.
#[derive(Clone, Debug)]
pub struct Processes {
    all: FxHashMap<ProcessId, Process>,
    finished: VecDeque<ProcessId>,
    /// The parent and first procedure of every process there has been. Checkpoints share the chunks.
    births: Vec<Arc<Vec<(ProcessId, Procedure)>>>,
    pub live: usize,
    pub most_live: usize,
    /// How many have finished and are worth showing, and the most that those and the live have come to.
    retired: usize,
    pub most_shown: usize,
}

impl Processes {
    pub fn new() -> Self {
        let all = [(0, Process::default())].into_iter().collect();
        Self {
            all,
            finished: VecDeque::new(),
            births: vec![Arc::new(vec![Default::default()])],
            live: 0,
            most_live: 0,
            retired: 0,
            most_shown: 0,
        }
    }

    pub fn get(&self, process: ProcessId) -> Option<&Process> {
        self.all.get(&process)
    }

    pub fn change(&mut self, process: ProcessId, change: impl FnOnce(&mut Process)) {
        if let Some(process) = self.all.get_mut(&process) {
            change(process);
        }
    }

    pub fn before(&self, process: ProcessId) -> ProcessId {
        self.get(process).map_or(0, |process| process.previous)
    }

    /// Adds one just after another.
    pub fn add(
        &mut self,
        previous: ProcessId,
        birth: (ProcessId, Procedure),
        goal: GoalId,
        made: u64,
    ) -> ProcessId {
        if self.births[self.births.len() - 1].len() == CHUNK {
            self.births.push(Arc::default());
        }
        let chunks = self.births.len() - 1;
        let chunk = Arc::make_mut(&mut self.births[chunks]);
        let process = (chunks * CHUNK + chunk.len()) as ProcessId;
        chunk.push(birth);
        let next = self.get(previous).map_or(0, |previous| previous.next);
        self.all.insert(process, Process { previous, next, goal: Some(goal), made, ..Process::default() });
        self.change(previous, |previous| previous.next = process);
        self.change(next, |next| next.previous = process);
        self.live += 1;
        process
    }

    pub fn finish(&mut self, process: ProcessId) {
        self.live -= self.all.get_mut(&process).and_then(|process| process.goal.take()).iter().len();
    }

    /// Notes how many there are, at the end of a step.
    pub fn count(&mut self) {
        self.most_live = self.most_live.max(self.live);
        self.most_shown = self.most_shown.max(self.live + self.retired);
    }

    /// Lets go of a finished process, at once unless a picture may want it.
    pub fn forget(&mut self, process: ProcessId) {
        let Some(record) = self.get(process).filter(|record| process != 0 && record.goal.is_none()) else {
            return;
        };
        let mut gone = Some(process);
        let is_worth_showing = record.is_worth_showing();
        if record.has_sent || is_worth_showing {
            self.retired += usize::from(is_worth_showing);
            self.finished.push_back(process);
            gone = (self.finished.len() > REMEMBERED).then(|| self.finished.pop_front()).flatten();
        }
        if let Some(Process { previous, next, .. }) = gone.and_then(|gone| self.all.remove(&gone)) {
            self.change(previous, |previous| previous.next = next);
            self.change(next, |next| next.previous = previous);
        }
    }

    /// Those after this one, or all of them after 0.
    pub fn after(&self, process: ProcessId) -> impl Iterator<Item = (ProcessId, &Process)> {
        let next =
            |process: &Process| Some((process.next, self.get(process.next)?)).filter(|&(next, _)| next != 0);
        std::iter::successors(self.get(process).and_then(next), move |(_, process)| next(process))
    }

    /// The parent of a process, and the procedure that it began with.
    pub fn birth(&self, process: ProcessId) -> (ProcessId, Procedure) {
        self.births[process as usize / CHUNK][process as usize % CHUNK]
    }

    /// A process and its ancestors.
    pub fn lineage(&self, process: ProcessId) -> impl Iterator<Item = ProcessId> {
        std::iter::successors(Some(process), |&process| Some(self.birth(process).0))
            .take_while(|&process| process != 0)
    }

    pub fn bytes(&self) -> usize {
        self.all.len() * 320 + self.births.len() * 64
    }
}

/// What the text of a program tells about its processes.
#[derive(Debug)]
pub struct Analysis {
    /// Predicates that can call each other have the same number.
    pub loops: Vec<u32>,
    /// For each argument of each predicate, whether its value is waited for.
    reads: Vec<Vec<bool>>,
}

impl Analysis {
    pub fn new(code: &Code) -> Self {
        let predicates = &code.program.predicates;
        let callees = |clauses: &[Clause]| {
            let goals = clauses.iter().flat_map(|clause| &clause.body);
            goals
                .filter_map(
                    |goal| if let GoalKind::Call(callee, _) = goal.kind { Some(callee) } else { None },
                )
                .collect()
        };
        let calls: Vec<_> = predicates.iter().map(|predicate| callees(&predicate.clauses)).collect();
        let mut reads: Vec<_> = predicates.iter().map(|predicate| vec![false; predicate.arity]).collect();
        // A few rounds carry it through the chains of calls that programs have.
        for _ in 0..4 {
            for (number, predicate) in predicates.iter().enumerate().rev() {
                for clause in &predicate.clauses {
                    let read = Self::variables_read(clause, &reads);
                    for (place, &term) in clause.head.iter().enumerate() {
                        reads[number][place] |= !matches!(*clause.term(term), Term::Variable(variable) if !read[variable as usize]);
                    }
                }
            }
        }
        Self { loops: components(&calls), reads }
    }

    /// Whether a goal waits for the value of this argument.
    pub fn reads(&self, code: &Code, procedure: Procedure, place: usize) -> bool {
        match procedure.entry().map_err(|routine| &code.routines[routine as usize]) {
            Ok(entry) => self.reads[code.predicate_at(entry) as usize][place],
            Err(routine) => {
                let is_input = |operand: &Operand| matches!(operand.mode, Mode::Input | Mode::Ground);
                routine.action == Action::Substitute || routine.operands.get(place).is_none_or(is_input)
            }
        }
    }

    fn variables_read(clause: &Clause, reads: &[Vec<bool>]) -> Vec<bool> {
        let mut terms: Vec<_> = clause.guard.iter().flat_map(|goal| goal.terms()).collect();
        for goal in &clause.body {
            match &goal.kind {
                GoalKind::Assign(_, value) => terms.extend(value.operands()),
                GoalKind::Builtin(signature, arguments) => {
                    let inputs = arguments
                        .iter()
                        .zip(signature.modes())
                        .filter(|(_, mode)| matches!(mode, Mode::Input | Mode::Ground));
                    terms.extend(inputs.map(|(&term, _)| term));
                }
                GoalKind::Call(callee, arguments) => {
                    terms.extend(
                        arguments
                            .iter()
                            .zip(&reads[*callee as usize])
                            .filter(|(_, reads)| **reads)
                            .map(|(&term, _)| term),
                    );
                }
                _ => {}
            }
        }
        let mut read = vec![false; clause.variables.len()];
        clause.variables_in(&terms).into_iter().for_each(|variable| read[variable as usize] = true);
        read
    }
}
