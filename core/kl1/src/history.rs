//! What a stepped run keeps beside the machine: names for variables, the streams that list cells
//! belong to, the processes, the latest reductions, and all that the last step did.

use crate::compile::{Code, Site};
use crate::deadlock::Detection;
use crate::goal::{GoalId, Procedure};
use crate::heap::{Change, Fate};
use crate::instruction::{Instruction, Label};
use crate::machine::Pdss;
use crate::process::{Analysis, ProcessId, Processes};
use crate::word::{Address, Tag, Word};
use daigo_protocol::{Job, Text, text};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// How many of each kind of thing a step records.
const NOTED: usize = 64;
const REDUCTIONS: usize = 640;
/// How many messages of a shoen's streams are kept.
const LOGGED: usize = 12;

/// What is known of a variable, or of a list cell that is a message.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    name: u32,
    /// Tells apart the variables of one name.
    instance: u32,
    /// The rest of a stream has the number and the name of its first variable.
    pub stream: u32,
    /// How many messages come before a variable, or which one a list cell is, from 1.
    pub position: u32,
    pub sender: ProcessId,
    pub made: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Trace {
    /// Goals are numbered as they are made, and a body's from left to right.
    pub number: u64,
    pub parent: u64,
    pub process: ProcessId,
    pub made: u64,
    pub was_resumed: bool,
}

#[derive(Clone, Debug)]
pub enum Effect {
    Sent(String),
    Closed,
    Bound(String),
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub cell: Cell,
    pub effect: Effect,
    pub is_report: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outcome {
    #[default]
    Reduced,
    Suspended,
    Failed,
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    pub number: u64,
    pub trace: Trace,
    pub procedure: Procedure,
    pub shoen: u32,
    /// The goal, as written before the step used its arguments up.
    pub goal: Arc<str>,
    pub outcome: Outcome,
    /// Where the clause that committed ends.
    pub commitment: Option<Label>,
    pub instructions: Vec<Label>,
    pub awaited: Vec<String>,
    pub bindings: Vec<Binding>,
    /// From left to right, once the step has ended.
    pub spawned: Vec<GoalId>,
    pub resumed: Vec<GoalId>,
    /// The goal that would have run next, but for a higher priority or its shoen.
    pub swapped_out: Option<GoalId>,
    pub dropped: Option<String>,
    pub output: String,
    pub exception: Option<Text>,
    /// Whole sentences on shoen, deadlock and collection.
    pub notes: Vec<Text>,
    pub changes: Vec<Change>,
}

#[derive(Clone, Debug)]
pub struct Reduction {
    pub step: u64,
    pub trace: Trace,
    pub goal: Arc<str>,
    pub commitment: Option<Label>,
    pub failed: bool,
    /// The number and the process of each.
    pub children: Arc<[(u64, ProcessId)]>,
}

#[derive(Clone, Debug, Default)]
pub struct ShoenLog {
    pub goal: String,
    pub made: u64,
    /// The process that reads the control stream.
    pub process: ProcessId,
    /// The step, whether it was a report, and the message.
    pub messages: VecDeque<(u64, bool, String)>,
}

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
    /// How often each instruction has run.
    pub counts: Vec<u64>,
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
            counts: vec![0; code.instructions.len()],
        }
    }

    pub fn bytes(&self) -> usize {
        let tables = self.cells.len() * size_of::<Cell>()
            + self.traces.len() * size_of::<Trace>()
            + self.counts.len() * 8;
        tables + self.processes.bytes() + self.reductions.len() * 200 + self.shoens.len() * 1000
    }

    pub fn trace(&self, goal: GoalId) -> Trace {
        self.traces.get(goal as usize).copied().unwrap_or_default()
    }

    fn trace_mut(&mut self, goal: GoalId) -> &mut Trace {
        self.traces.resize(self.traces.len().max(goal as usize + 1), Trace::default());
        &mut self.traces[goal as usize]
    }

    pub fn cell(&self, address: Address) -> Cell {
        self.cells.get(address as usize).copied().unwrap_or_default()
    }

    fn set_cell(&mut self, address: Address, cell: Cell) {
        self.cells.resize(self.cells.len().max(address as usize + 1), Cell::default());
        self.cells[address as usize] = cell;
    }

    /// As in the source.
    pub fn bare_name(&self, cell: Cell) -> &str {
        &self.names[cell.name as usize].0
    }

    /// With a subscript, unless it is the first of its name.
    pub fn stream_name(&self, cell: Cell) -> String {
        let digits =
            if cell.instance > 1 && cell.name != 0 { cell.instance.to_string() } else { String::new() };
        let subscript = digits.bytes().filter_map(|digit| char::from_u32(0x2080 + u32::from(digit - b'0')));
        self.bare_name(cell).chars().chain(subscript).collect()
    }

    pub fn variable_name(&self, address: Address) -> String {
        self.stream_name(self.cell(address))
    }

    pub fn read_journal(&mut self, journal: &mut Vec<Change>) {
        for change in journal.drain(..) {
            match change.fate {
                Fate::Moved(from) => self
                    .set_cell(change.address, self.old_cells.get(from as usize).copied().unwrap_or_default()),
                Fate::Allocated | Fate::Recycled | Fate::Reused => {
                    self.set_cell(change.address, Cell { made: self.step.number, ..Cell::default() });
                    note(&mut self.step.changes, change);
                }
                _ => note(&mut self.step.changes, change),
            }
        }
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
            ..Step::default()
        };
        self.previous = std::mem::replace(&mut self.step, step);
    }

    /// The step did not happen after all.
    pub fn put_back(&mut self, goal: GoalId) {
        let Step { trace, instructions, .. } =
            std::mem::replace(&mut self.step, std::mem::take(&mut self.previous));
        instructions.into_iter().for_each(|at| self.counts[at as usize] -= 1);
        *self.trace_mut(goal) = trace;
        self.processes.change(trace.process, |process| process.goal = Some(goal));
    }

    pub fn executed(&mut self, at: Label) {
        self.counts[at as usize] += 1;
        self.step.instructions.push(at);
    }

    pub fn name(&mut self, reference: Word, site: Site, machine: &Pdss) {
        let name =
            site.variable.and_then(|variable| machine.code.clause(site).variables.get(variable as usize));
        self.call(reference, name.map_or("Value", String::as_str));
    }

    pub fn call(&mut self, reference: Word, name: &str) {
        let name = self.name_numbers.get(name).copied().unwrap_or_else(|| {
            self.names.push((name.into(), 0));
            self.name_numbers.insert(name.into(), self.names.len() as u32 - 1);
            self.names.len() as u32 - 1
        });
        let instance = &mut self.names[name as usize].1;
        (*instance, self.streams) = (instance.wrapping_add(1), self.streams.wrapping_add(1));
        let cell = Cell {
            name,
            instance: *instance,
            stream: self.streams,
            made: self.step.number,
            ..Cell::default()
        };
        self.set_cell(reference.address(), cell);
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
        self.processes.finish(process);
        self.processes.forget(process);
        self.step.spawned.retain(|&other| other != goal);
        self.step.resumed.retain(|&other| other != goal);
        self.step.swapped_out.take_if(|other| *other == goal);
    }

    /// A list with an open end, or any list on a stream, is messages.
    pub fn binding(&mut self, variable: Word, value: Word, machine: &Pdss) {
        let cell = self.cell(variable.address());
        let (mut spine, mut end) = (Vec::new(), value);
        while end.is(Tag::List) && spine.len() < NOTED {
            spine.push(end);
            end = machine.heap.element(end, 1);
        }
        let is_stream = cell.position > 0 || end.is(Tag::Reference);
        let sender = self
            .reporting
            .and_then(|shoen| self.shoens.get(&shoen))
            .map_or(self.step.trace.process, |log| log.process);
        let writer = machine.named_writer(self);
        let effect = match spine.len() {
            0 if is_stream && value.white() == Word::NIL => Effect::Closed,
            1.. if is_stream => {
                let messages = spine.iter().take(4).map(|&list| writer.brief(machine.heap.element(list, 0)));
                Effect::Sent(
                    messages.chain((spine.len() > 4).then(|| "…".to_owned())).collect::<Vec<_>>().join(", "),
                )
            }
            _ => Effect::Bound(writer.brief(value)),
        };
        if matches!(effect, Effect::Sent(_)) {
            let mut next = Cell { sender, made: self.step.number, ..cell };
            for list in spine {
                next.position = next.position.saturating_add(1);
                self.set_cell(list.address(), next);
            }
            let own = self.cell(end.address());
            if end.is(Tag::Reference) && own.position == 0 && own.made == self.step.number {
                let instances = &mut self.names[own.name as usize].1;
                *instances -= u32::from(*instances == own.instance && own.instance > 0);
                self.set_cell(end.address(), next);
            }
            self.processes.change(sender, |process| process.has_sent = true);
        }
        note(&mut self.step.bindings, Binding { cell, effect, is_report: self.reporting.is_some() });
    }

    /// The two go on under the older name.
    pub fn joining(&mut self, from: Word, to: Word) {
        let mut cells = [from, to].map(|variable| self.cell(variable.address()));
        cells.sort_by_key(|cell| (cell.name == 0, cell.stream));
        self.set_cell(to.address(), cells[0]);
        let effect = Effect::Bound(self.stream_name(cells[0]));
        note(&mut self.step.bindings, Binding { cell: cells[1], effect, is_report: false });
    }

    pub fn dropping(&mut self, variable: Word) {
        self.step.dropped = Some(self.variable_name(variable.address()));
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
        let goals = roots.iter().take(3).map(|&root| text!("`{goal}`", goal = writer.goal(root)));
        let more = (roots.len() > 3).then(|| text!("{count} more", count = roots.len() - 3));
        let sentence = detection.text(Text::join(goals.chain(more), ", "));
        note(&mut self.step.notes, sentence);
    }

    pub fn collecting(&mut self) {
        self.old_cells = std::mem::take(&mut self.cells);
    }

    pub fn collected(&mut self, machine: &Pdss) {
        self.old_cells = Vec::new();
        self.step.changes.clear();
        let sentence = text!(
            "The collector then copies the {count} words that are live.",
            count = machine.heap.in_use()
        );
        note(&mut self.step.notes, sentence);
    }

    pub fn shoen_made(&mut self, shoen: u32, [code, arguments]: [Word; 2], machine: &Pdss) {
        let writer = machine.named_writer(self);
        let name = if code.form() == Word::pointer(Tag::Vector, 0, 3) {
            machine.heap.element(code, 1)
        } else {
            code
        };
        let arguments = writer.brief(arguments);
        let arguments =
            arguments.strip_prefix('{').and_then(|inner| inner.strip_suffix('}')).unwrap_or(&arguments);
        let goal = if arguments.is_empty() {
            writer.brief(name)
        } else {
            format!("{}({arguments})", writer.brief(name))
        };
        let number = machine.shoens[shoen as usize].number;
        note(
            &mut self.step.notes,
            text!("Shoen {number} is made for `{goal}`, and is stopped.", number, goal = &goal),
        );
        self.shoens.insert(shoen, ShoenLog { goal, made: self.step.number, ..ShoenLog::default() });
    }

    fn log(&mut self, shoen: u32, is_report: bool, message: String) {
        let log = self.shoens.entry(shoen).or_default();
        log.messages.push_back((self.step.number, is_report, message));
        log.messages.drain(..log.messages.len().saturating_sub(LOGGED));
    }

    pub fn controlled(&mut self, shoen: u32, message: &str, amount: u64) {
        self.shoens.entry(shoen).or_default().process = self.step.trace.process;
        self.log(
            shoen,
            false,
            match message {
                "add_resource" => format!("{message}({amount})"),
                "remove" => "[]".to_owned(),
                _ => message.to_owned(),
            },
        );
    }

    pub fn reported(&mut self, shoen: u32, message: Word, machine: &Pdss) {
        let (number, message) =
            (machine.shoens[shoen as usize].number, machine.named_writer(self).brief(message));
        note(&mut self.step.notes, text!("Shoen {number} reports `{message}`.", number, message = &message));
        self.log(shoen, true, message);
        self.reporting = Some(shoen);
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
            (process.steps, process.last_words) = (process.steps + 1, self.step.goal.clone())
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
        }
        if heir.is_none() {
            self.processes.finish(process);
        }
        self.processes.most_live = self.processes.most_live.max(self.processes.live);
    }
}
