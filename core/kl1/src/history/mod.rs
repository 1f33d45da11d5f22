//! What a stepped run keeps beside the machine: names for variables, the streams that list cells
//! belong to, the processes, the latest reductions, and all that the last step did.

mod process;
mod shoen_log;
mod step;
mod variables;

pub use process::{Ending, Port, Process, ProcessId};
pub use step::{Effect, Outcome};
pub use variables::Cell;

use crate::compile::Code;
use crate::deadlock::Detection;
use crate::goal::{GoalId, Procedure};
use crate::instruction::{Instruction, Label};
use crate::machine::Pdss;
use crate::word::{Tag, Word};
use daigo_protocol::{Job, Text, text};
use process::{Analysis, Processes};
use rustc_hash::FxHashMap;
use shoen_log::ShoenLog;
use std::collections::VecDeque;
use std::sync::Arc;
use step::{Reduction, Step, Trace};

/// How many of each kind of thing a step records.
const NOTED: usize = 64;
const REDUCTIONS: usize = 640;
/// How many arguments of a goal are looked at for the variables that it shares.
const PORTS: usize = 16;

#[derive(Clone)]
pub struct History {
    pub job: Arc<Job>,
    pub analysis: Arc<Analysis>,
    pub step: Step,
    /// Restored if the next step cannot begin for want of input.
    previous: Step,
    has_begun: bool,
    /// For each goal record and each heap address.
    traces: Vec<Trace>,
    cells: Vec<Cell>,
    /// The cells as they were before a collection that is under way.
    old_cells: Vec<Cell>,
    /// Each name, and how many variables have had it.
    names: Vec<(Arc<str>, u32)>,
    name_numbers: FxHashMap<Arc<str>, u32>,
    streams: u32,
    goals: u64,
    pub processes: Processes,
    pub reductions: VecDeque<Reduction>,
    pub shoens: FxHashMap<u32, ShoenLog>,
    /// The shoen whose report is being sent.
    pub reporting: Option<u32>,
}

fn note<T>(list: &mut Vec<T>, item: T) {
    if list.len() < NOTED {
        list.push(item);
    }
}

impl History {
    pub fn new(code: &Code, job: &Job) -> Self {
        Self {
            job: Arc::new(job.clone()),
            analysis: Arc::new(Analysis::new(code)),
            step: Step::default(),
            previous: Step::default(),
            has_begun: false,
            traces: Vec::new(),
            cells: Vec::new(),
            old_cells: Vec::new(),
            names: vec![("_".into(), 0)],
            name_numbers: [("_".into(), 0)].into_iter().collect(),
            streams: 0,
            goals: 0,
            processes: Processes::new(),
            reductions: VecDeque::new(),
            shoens: FxHashMap::default(),
            reporting: None,
        }
    }

    pub fn bytes(&self) -> usize {
        let tables = self.cells.len() * size_of::<Cell>() + self.traces.len() * size_of::<Trace>();
        tables + self.processes.bytes() + self.reductions.len() * 200 + self.shoens.len() * 1000
    }

    pub fn trace(&self, goal: GoalId) -> Trace {
        self.traces.get(goal as usize).copied().unwrap_or_default()
    }

    fn trace_mut(&mut self, goal: GoalId) -> &mut Trace {
        self.traces.resize(self.traces.len().max(goal as usize + 1), Trace::default());
        &mut self.traces[goal as usize]
    }

    pub fn begin(&mut self, goal: GoalId, machine: &Pdss) {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let written =
            if is_first { self.job.goal.trim().to_owned() } else { machine.named_writer(self).goal(goal) };
        let step = Step {
            number: if is_first { 0 } else { machine.steps + 1 },
            trace: self.trace(goal),
            procedure: machine.goals[goal].procedure,
            shoen: machine.goals[goal].shoen,
            goal: daigo_picture::clip(if written.is_empty() { "main:main" } else { &written }, 70).into(),
            title: self.title(goal, machine).into(),
            ..Step::default()
        };
        self.previous = std::mem::replace(&mut self.step, step);
    }

    /// The step did not happen after all.
    pub fn put_back(&mut self, goal: GoalId) {
        let Step { trace, .. } = std::mem::replace(&mut self.step, std::mem::take(&mut self.previous));
        *self.trace_mut(goal) = trace;
        self.processes.change(trace.process, |process| process.goal = Some(goal));
    }

    pub fn executed(&mut self, at: Label) {
        self.step.instructions.push(at);
    }

    pub fn spawned(&mut self, goal: GoalId) {
        *self.trace_mut(goal) =
            Trace { parent: self.step.trace.number, made: self.step.number, ..Trace::default() };
        self.step.spawned.push(goal);
    }

    /// The first goal of the body, which the emulator would have gone on with.
    pub fn continued(&mut self, goal: GoalId, must_yield: bool) {
        self.spawned(goal);
        self.step.swapped_out = must_yield.then_some(goal);
    }

    /// The goal of this step has a record again, as it must wait.
    pub fn kept(&mut self, goal: GoalId) {
        *self.trace_mut(goal) = Trace { was_resumed: false, ..self.step.trace };
        self.step.outcome = Outcome::Suspended;
        self.processes.change(self.step.trace.process, |process| process.goal = Some(goal));
    }

    pub fn suspended(&mut self, variables: &[Word]) {
        if self.step.outcome == Outcome::Suspended {
            self.step.awaited =
                variables.iter().take(6).map(|variable| self.variable_name(variable.address())).collect();
        }
    }

    pub fn resumed(&mut self, goal: GoalId) {
        self.trace_mut(goal).was_resumed = true;
        note(&mut self.step.resumed, goal);
    }

    pub fn discarded(&mut self, goal: GoalId) {
        let process = self.trace(goal).process;
        self.processes.change(process, |process| process.ending = Ending::Discarded);
        self.processes.finish(process);
        self.processes.forget(process);
        self.step.spawned.retain(|&other| other != goal);
        self.step.resumed.retain(|&other| other != goal);
        self.step.swapped_out.take_if(|other| *other == goal);
    }

    pub fn updated(&mut self, block: Word) {
        self.step.updates[usize::from(!block.is_white())] = true;
    }

    pub fn wrote(&mut self, text: &str) {
        self.step.output.extend(text.chars().take(if self.step.output.len() < 100 { 100 } else { 0 }));
    }

    pub fn raised(&mut self, message: Text) {
        self.step.exception.get_or_insert(message);
        self.step.outcome = Outcome::Failed;
    }

    pub fn deadlock(&mut self, roots: &[GoalId], detection: Detection, machine: &Pdss) {
        let writer = machine.named_writer(self);
        let sentence = match detection {
            Detection::End if self.step.dooms => text!("No goal can run."),
            _ => detection.text(writer.goals(roots, 2)),
        };
        self.step.dooms |= !matches!(detection, Detection::End | Detection::Collector);
        note(&mut self.step.notes, sentence);
        if let (Detection::Collection, Some(name)) = (detection, self.step.dropped.clone()) {
            self.processes.change(self.step.trace.process, |process| process.ending = Ending::Dropped(name));
        }
    }

    pub fn end(&mut self, machine: &Pdss) {
        let code = &machine.code;
        let ends_clause = |&at: &Label| {
            matches!(code.instructions[at as usize], Instruction::Execute { .. } | Instruction::Proceed)
        };
        self.step.commitment = self.step.instructions.last().copied().filter(ends_clause);
        self.step.spawned.reverse();
        let Step { number, trace, .. } = self.step;
        self.processes.forget(self.previous.trace.process);
        self.processes.change(trace.process, |process| {
            process.steps += 1;
            (process.last_words, process.title) = (self.step.goal.clone(), self.step.title.clone());
        });
        if self.step.outcome != Outcome::Suspended {
            self.place_children(machine);
            let children = self
                .step
                .spawned
                .iter()
                .take(NOTED)
                .map(|&goal| (self.trace(goal).number, self.trace(goal).process));
            let (children, failed) = (children.collect(), self.step.outcome == Outcome::Failed);
            let Step { goal, commitment, .. } = &self.step;
            self.reductions.push_back(Reduction {
                step: number,
                trace,
                goal: goal.clone(),
                commitment: *commitment,
                failed,
                children,
            });
            self.reductions.drain(..self.reductions.len().saturating_sub(REDUCTIONS));
        }
    }

    /// One child may go on as the process, and the others begin new ones on either side of it.
    fn place_children(&mut self, machine: &Pdss) {
        let Step { procedure, trace: Trace { process, .. }, number, .. } = self.step;
        let group = |procedure: Procedure| {
            procedure.entry().map(|entry| self.analysis.loops[machine.code.predicate_at(entry) as usize])
        };
        let children = || self.step.spawned.iter().copied().filter(|_| process != 0);
        let heir = (children().rfind(|&goal| machine.goals[goal].procedure == procedure))
            .or_else(|| children().rfind(|&goal| group(machine.goals[goal].procedure) == group(procedure)));
        let mut previous = if heir.is_some() { self.processes.before(process) } else { process };
        for goal in self.step.spawned.clone() {
            previous = if Some(goal) == heir {
                self.processes.change(process, |process| process.goal = Some(goal));
                process
            } else {
                self.processes.add(previous, (process, machine.goals[goal].procedure), goal, number)
            };
            self.goals += 1;
            let trace = &mut self.traces[goal as usize];
            (trace.number, trace.process) = (self.goals, previous);
            self.connect(previous, goal, machine);
        }
        if heir.is_none() {
            let ending = if self.step.outcome == Outcome::Failed { Ending::Failed } else { Ending::Done };
            let heirs = self.step.spawned.len();
            self.processes.change(process, |process| (process.ending, process.heirs) = (ending, heirs));
            self.processes.finish(process);
        }
        self.processes.count();
    }

    /// Notes the variables that a new goal holds. One that was bound before it began stays a port.
    fn connect(&mut self, process: ProcessId, goal: GoalId, machine: &Pdss) {
        let procedure = machine.goals[goal].procedure;
        let mut ports = Vec::new();
        self.processes.change(process, |process| {
            if std::mem::replace(&mut process.procedure, procedure) == procedure {
                ports = std::mem::take(&mut process.ports);
            }
        });
        let arguments = &machine.goals.arguments(goal)[..machine.code_arity(procedure).min(PORTS)];
        for (place, &argument) in arguments.iter().enumerate() {
            let (value, reads) = match machine.heap.resolve(argument) {
                // To hold a merger is to write its output.
                merger if machine.heap.is_merger(merger) => (machine.heap.element(merger, 2), false),
                value => (value, self.analysis.reads(&machine.code, procedure, place)),
            };
            if reads {
                self.adopt(value, machine);
            }
            if value.is(Tag::Reference) || self.is_message(value) {
                ports.retain(|port| port.place != place);
                ports.push(Port { place, cell: self.cell(value.address()), reads });
            } else if value.white() != Word::NIL {
                ports.retain(|port| port.place != place);
            }
        }
        self.processes.change(process, |process| process.ports = ports);
    }

    /// A goal's name and values. Its variables and streams are left to the arrows of a picture.
    pub fn title(&self, goal: GoalId, machine: &Pdss) -> String {
        let (writer, procedure) = (machine.named_writer(self), machine.goals[goal].procedure);
        if procedure.entry().is_err() {
            return writer.goal(goal);
        }
        let ports = self.processes.get(self.trace(goal).process).map_or(&[][..], |process| &process.ports);
        let arguments = machine.goals.arguments(goal)[..writer.shown_arity(procedure).min(PORTS)].iter();
        let values = arguments.enumerate().filter_map(|(place, &argument)| {
            let value = machine.heap.resolve(argument);
            let is_port = ports.iter().any(|port| port.place == place);
            let is_drawn =
                value.is(Tag::Reference) || self.is_message(value) || (is_port && value.white() == Word::NIL);
            (!is_drawn).then(|| writer.brief(value).replace(", ", ","))
        });
        [writer.name(procedure)].into_iter().chain(values.take(5)).collect::<Vec<_>>().join(" ")
    }
}
