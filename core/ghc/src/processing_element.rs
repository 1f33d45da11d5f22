//! A processing element. It shares nothing with other PEs but the program, and within a round it
//! looks at nothing outside itself.

use crate::balancer::Balancer;
use crate::builtins::Fault;
use crate::channel::Channel;
use crate::channel_variable::{Hook, Record, Suspension};
use crate::code::Code;
use crate::collector::Collector;
use crate::dispatcher::Turns;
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

/// A piece of work on no more words than this fits in a step's one tick.
pub const FREE_WORDS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// A structure named by the number of a procedure or, for a commit or a unifier, a frame.
    pub term: Word,
    pub task: Task,
    pub manager: u32,
    pub serial: u32,
}

/// The tag is a whole field, so that a goal is copied in whole words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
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
    /// The ticks that this step takes beyond its first.
    pub overtime: u64,

    serial: u64,
    pub turns: Turns,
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
            balancer: Balancer::new(options, number),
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
            overtime: 0,
            serial: 0,
            turns: Turns::default(),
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

    /// Long work keeps a PE busy, for a tick a word. That bounds the time and memory that a tick can
    /// take, and holds a producer back once its packets grow because its consumer has fallen behind.
    pub fn charge(&mut self, words: usize) {
        self.overtime += words.saturating_sub(FREE_WORDS) as u64;
    }

    /// Goes into two compound terms that are alike. A long walk is charged for.
    pub fn open_pair(&mut self, left: Word, right: Word) {
        let words = self.pairs.open(&self.heap, left, right);
        self.overtime += words.min(self.pairs.words().saturating_sub(FREE_WORDS)) as u64;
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
}
