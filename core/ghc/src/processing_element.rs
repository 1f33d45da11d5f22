//! A processing element, and the dispatcher that picks its next step. It shares nothing with other
//! PEs but the program, and within a round it looks at nothing outside itself.

use crate::balancer::Balancer;
use crate::builtins::Fault;
use crate::channel::Channel;
use crate::channel_variable::{Hook, Record, Suspension};
use crate::code::Code;
use crate::collector::Collector;
use crate::grid::Direction;
use crate::heap::{Heap, Pairs};
use crate::journal::{Event, Journal, Note};
use crate::managers::{Guard, Manager, Parent, Race, ReductionId, TOP};
use crate::options::Options;
use crate::packet::{Message, Packet};
use crate::return_variable::ReturnVariable;
use crate::slab::Slab;
use crate::unifier::Memory;
use crate::word::Word;
use daigo_kl1_language::Terminal;
use daigo_machine::Random;
use daigo_protocol::Diagnostic;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// After this many packets in a row, a goal has its turn.
const MOST_PACKETS_RUNNING: u32 = 4;
/// The bounds of a time slice, in goals. It grows with the run.
const SLICE: std::ops::RangeInclusive<i64> = 8..=8192;
const MOST_OVERTIME: i64 = 64;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// A structure named by the number of a procedure or, for a commit or a unifier, a frame.
    pub term: Word,
    pub task: Task,
    pub manager: u32,
    pub serial: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Reduce,
    /// The same, for a goal that the load balancer must leave where it is.
    Placed,
    /// The same, from this clause on, as the guards of all before it have failed.
    Otherwise(u32),
    /// Matches the head of one clause in a race.
    Match,
    /// Runs the body of a clause whose guard has succeeded.
    Commit,
    Unify(Memory),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub steps: u64,
    pub reductions: u64,
    pub suspensions: u64,
    pub goals_exported: u64,
    pub goals_discarded: u64,
    pub guards: u64,
    pub new_roots: u64,
    pub questions_spared: u64,
    pub overwrites: u64,
    pub collections: u64,
    pub messages: [u64; Message::KINDS.len()],
}

/// What the mesh tells a PE as a round begins.
#[derive(Clone, Copy, Debug, Default)]
pub struct Round {
    /// The first tick of the next round. No packet sent in this one arrives sooner.
    pub end: u64,
    /// The bytes that it may take for one term.
    pub room: usize,
}

/// Why a PE can take no more steps.
#[derive(Clone, Debug)]
pub enum Halt {
    Error(Diagnostic),
    Memory,
    Output,
    /// The program asked to end, with this code.
    Exit(i64),
}

/// Aligned so that two threads never write to one cache line.
#[derive(Clone)]
#[repr(align(128))]
pub struct ProcessingElement {
    pub number: usize,
    pub code: Arc<Code>,
    pub options: Options,
    pub round: Round,
    /// The earliest tick of its next step.
    pub clock: u64,
    pub random: Random,
    pub counts: Counts,

    pub heap: Heap,
    pub records: Slab<Record>,
    pub hooks: Vec<Hook>,
    /// The logical clock of [`crate::channel_variable::Identity`].
    pub births: u64,
    pub collector: Collector,
    /// On PE 0, the variables of the user's goal.
    pub answer: Word,

    /// The next goal is at the back, and the oldest at the front.
    pub ready: VecDeque<Goal>,
    pub suspended: Slab<Suspension>,
    pub managers: Slab<Manager>,
    pub races: Slab<Race>,
    pub guards: Slab<Guard>,
    /// The guards whose IDs have crossed a channel.
    pub known_guards: FxHashMap<ReductionId, u32>,
    pub balancer: Balancer,

    pub channels: [Channel; 4],
    pub returns: Slab<ReturnVariable>,
    /// What the mesh has yet to carry away: packets, and text with the tick that it was written at.
    pub outgoing: Vec<(Direction, Packet)>,
    pub output: Vec<(u64, String)>,
    pub written: usize,
    pub terminal: Terminal,
    pub halt: Option<Halt>,
    /// The first reason on this PE for the user's goal to fail, and its tick.
    pub failure: Option<(u64, Diagnostic)>,
    /// Only a stepped run keeps one.
    pub journal: Option<Box<Journal>>,

    // These hold nothing between steps.
    pub registers: Vec<Word>,
    pub awaited: Vec<Word>,
    pub pairs: Pairs,
    pub worklist: Vec<u32>,
    pub values_due: Vec<(Direction, u32)>,
    pub fault: Option<Fault>,
    /// The ticks that this step's packets take to send.
    pub sending: u64,

    serial: u64,
    slice: i64,
    packets_running: u32,
}

impl ProcessingElement {
    pub fn new(
        number: usize,
        code: Arc<Code>,
        options: Options,
        seed: u64,
        collector: Collector,
        terminal: Terminal,
    ) -> Self {
        let mut guards = Slab::default();
        guards.insert(Guard::default());
        Self {
            number,
            registers: Vec::new(),
            code,
            options,
            round: Round::default(),
            clock: 0,
            random: Random::new(seed),
            counts: Counts::default(),
            heap: Heap::default(),
            records: Slab::default(),
            hooks: Vec::new(),
            births: 0,
            collector,
            answer: Word::NIL,
            ready: VecDeque::new(),
            suspended: Slab::default(),
            managers: Slab::default(),
            races: Slab::default(),
            guards,
            known_guards: [(ReductionId::default(), TOP)].into_iter().collect(),
            balancer: Balancer::new(options.grid, number),
            channels: Default::default(),
            returns: Slab::default(),
            outgoing: Vec::new(),
            output: Vec::new(),
            written: 0,
            terminal,
            halt: None,
            failure: None,
            journal: None,
            awaited: Vec::new(),
            pairs: Pairs::default(),
            worklist: Vec::new(),
            values_due: Vec::new(),
            fault: None,
            sending: 0,
            serial: 0,
            slice: *SLICE.start(),
            packets_running: 0,
        }
    }

    /// Puts the user's goal in the queue.
    pub fn start(&mut self) {
        let code = self.code.clone();
        let variables: Vec<_> = code.answer_names.iter().map(|&name| self.new_variable(name, TOP)).collect();
        self.answer = self.heap.structure(code.program.query, variables);
        let manager = self.new_manager(TOP, Parent::User);
        self.enqueue(self.answer, Task::Placed, manager);
        self.finish_one(manager);
    }

    /// A number that this PE has not given out before.
    #[inline]
    pub fn serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    #[inline]
    pub fn new_goal(&mut self, term: Word, task: Task, manager: u32) -> Goal {
        self.managers[manager].pending += 1;
        Goal { term, task, manager, serial: self.serial() as u32 }
    }

    #[inline]
    pub fn procedure_of(&self, goal: Word) -> u32 {
        self.heap[goal.address()].name()
    }

    #[inline]
    pub fn note(&mut self, note: Note) {
        if let Some(journal) = &mut self.journal {
            journal.note(note);
        }
    }

    #[inline]
    pub fn tell(&mut self, event: impl FnOnce() -> Event) {
        if let Some(journal) = &mut self.journal {
            journal.event = event();
        }
    }

    /// When the next packet arrives, and on which channel.
    fn next_packet(&self) -> Option<(u64, Direction)> {
        let arrival = |direction: Direction| {
            let first = self.channels[direction as usize].incoming.front().filter(|packet| !packet.held)?;
            Some((first.arrival, direction))
        };
        Direction::ALL.into_iter().filter_map(arrival).min_by_key(|&(arrival, _)| arrival)
    }

    /// The tick of its next step, if no more packets come.
    pub fn next_step(&self) -> Option<u64> {
        match self.ready.is_empty() {
            _ if self.halt.is_some() => None,
            false => Some(self.clock),
            true => self.next_packet().map(|(arrival, _)| arrival.max(self.clock)),
        }
    }

    pub fn has_turn(&self) -> bool {
        self.next_step().is_some_and(|tick| tick < self.round.end)
    }

    /// Takes steps until the round or the fuel ends, and says how many.
    pub fn run(&mut self, code: &Code, fuel: u64) -> u64 {
        if self.registers.is_empty() {
            self.registers.resize(code.registers, Word::NIL);
        }
        let mut packet = self.next_packet();
        let mut steps = 0;
        while steps < fuel && self.halt.is_none() {
            let arrival = packet.map_or(u64::MAX, |(arrival, _)| arrival);
            let tick = if self.ready.is_empty() { self.clock.max(arrival) } else { self.clock };
            if tick >= self.round.end {
                break;
            }
            self.clock = tick;
            if self.heap.len() >= self.collector.threshold {
                self.collect();
            }
            let may_receive =
                arrival <= tick && (self.packets_running < MOST_PACKETS_RUNNING || self.ready.is_empty());
            match packet.filter(|_| may_receive) {
                Some((_, direction)) => {
                    self.take_packet(direction);
                    packet = self.next_packet();
                }
                None => self.dispatch(code),
            }
            if !self.values_due.is_empty() {
                self.send_values_due();
            }
            if self.options.balance {
                self.balance(code);
            }
            self.clock += 1 + std::mem::take(&mut self.sending);
            self.counts.steps += 1;
            steps += 1;
        }
        steps
    }

    fn take_packet(&mut self, direction: Direction) {
        let packet = self.channels[direction as usize].incoming.pop_front().expect("a packet has arrived");
        self.packets_running = self.packets_running.saturating_add(1);
        self.receive(direction, &packet);
        self.tell(|| Event::Receive(direction, packet));
    }

    /// A slice runs on a little for builtins, so that what a clause writes comes before what its
    /// later goals write.
    #[cold]
    fn slice_is_over(&mut self, code: &Code) -> bool {
        let is_builtin = |goal: &Goal| {
            goal.task == Task::Reduce && !code.procedures[self.procedure_of(goal.term) as usize].is_users
        };
        let is_over = self.slice <= -MOST_OVERTIME || !self.ready.back().is_some_and(is_builtin);
        if is_over {
            self.slice = (self.counts.steps as i64 / 32).clamp(*SLICE.start(), *SLICE.end());
        }
        is_over
    }

    /// The newest goal goes first, which keeps the queue short. At the end of each time slice the
    /// oldest does, so every goal's turn comes.
    #[inline]
    fn dispatch(&mut self, code: &Code) {
        self.packets_running = 0;
        self.slice -= 1;
        let goal = if self.slice <= 0 && self.slice_is_over(code) {
            self.ready.pop_front()
        } else {
            self.ready.pop_back()
        };
        let goal = goal.expect("a PE with no packet to take has a goal");
        if !self.is_alive(goal.manager) {
            self.counts.goals_discarded += 1;
            return self.tell(|| Event::Discard(goal));
        }
        match goal.task {
            Task::Reduce | Task::Placed | Task::Otherwise(_) => self.reduce(code, goal),
            Task::Match => self.match_in_race(code, goal),
            Task::Commit => self.commit(code, goal),
            Task::Unify(memory) => {
                self.tell(|| Event::Resume(goal));
                match self.resume_unifier(goal, memory) {
                    Ok(()) => self.finish_one(goal.manager),
                    Err(clash) => self.fail_by_clash(goal.manager, clash, None),
                }
            }
        }
    }
}
