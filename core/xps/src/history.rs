//! The observer of a stepped run: where every process is, the tree, the last step, and how busy the units were.

use crate::and_or_tree::{AndOrTree, Kind, Loss};
use crate::clause_pool::LIBRARY;
use crate::collector::Roots;
use crate::gate_pool::Level;
use crate::memory::Memory;
use crate::observer::{Birth, Event, Observer, Place};
use crate::process::{Field, Flag, Process};
use crate::term::Terms;
use crate::translator::Instruction;
use crate::trials::Trials;
use daigo_prolog_language::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

const MOST_SAMPLES: usize = 256;

/// A live process.
#[derive(Clone, Copy)]
pub struct Life {
    pub cell: Cell,
    pub place: Place,
    /// The pool that it is in, or was last in.
    pub pool: usize,
    /// Where it is drawn, and the AND node that it belongs to.
    pub node: usize,
    pub clause: usize,
    pub born: u64,
    /// A copy of it as it was last made ready.
    pub copy: Cell,
    /// It has dealt with the goal at its node, and this answer takes it to the next.
    moving_on: Option<Cell>,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub number: u64,
    pub unit: usize,
    pub process: u64,
    pub event: Event,
    pub subject: Cell,
    pub node: usize,
    /// The process that it reports to, with its node and with its fork count before the step.
    pub parent: Option<(u64, usize, u64)>,
    /// The first process that was made, how many were, and how many of them are held or of low priority.
    pub first_born: u64,
    pub born: usize,
    pub held: usize,
    pub low: usize,
    /// How many held processes were let go, and how many discarded.
    pub released: usize,
    pub discarded: usize,
    /// How many processes ended.
    pub ended: usize,
    pub is_query: bool,
}

/// Sums over some ticks.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub ticks: u64,
    pub busy: u64,
    pub ready: u64,
}

#[derive(Clone)]
pub struct History {
    pub tree: AndOrTree,
    pub lives: BTreeMap<u64, Life>,
    pub last: Option<Step>,
    /// The node at which each unit that has had its turn in this tick worked.
    pub worked: Vec<usize>,
    pub samples: Vec<Sample>,
    ticks_per_sample: u64,
    pub trials: Arc<Trials>,
}

impl History {
    pub fn new(trials: Trials) -> Self {
        let (tree, lives, worked, samples) = Default::default();
        Self { tree, lives, last: None, worked, samples, ticks_per_sample: 1, trials: Arc::new(trials) }
    }

    fn now(&self) -> u64 {
        self.last.map_or(0, |last| last.number)
    }

    fn note(&mut self, change: impl FnMut(&mut Step)) {
        self.last.iter_mut().for_each(change);
    }

    fn move_to(&mut self, number: u64, life: &mut Life, node: usize) {
        self.tree.enter(node, number);
        self.tree.leave(std::mem::replace(&mut life.node, node), self.now());
    }

    fn reach_goal(&mut self, memory: &Memory, number: u64, life: &mut Life, edge: Cell) {
        let position = memory.process(life.copy).instruction(memory).map_or(0, Instruction::position);
        let node = self.tree.add_goal(life.clause, life.node, position, self.now());
        (self.tree.nodes[node].before, self.tree.nodes[node].edge) = (life.copy, edge);
        self.move_to(number, life, node);
    }

    /// An answer rises from a node to the goal that asked for it.
    fn credit(&mut self, from: usize, to: Option<usize>, head: Cell) {
        let mut next = Some(from);
        while let Some(node) = next.filter(|_| next != to).map(|index| &mut self.tree.nodes[index]) {
            // Processes that stepped aside leave a chain of any length.
            if node.kind == Kind::Clause && node.answer_count > 0 && next != Some(from) {
                node.answer_count += 1;
                break;
            }
            node.answer_count += 1;
            next = node.parent;
        }
        if let Some(goal) = to.map(|to| &mut self.tree.nodes[to]) {
            goal.answers.get_mut(goal.answer_count).into_iter().for_each(|kept| *kept = head);
            goal.answer_count += 1;
        }
    }
}

impl Observer for History {
    fn tick(&mut self, busy: usize, ready: usize) {
        self.worked.clear();
        if let Some(places) = self.tree.forget() {
            for life in self.lives.values_mut() {
                (life.node, life.clause) = (places[life.node], places[life.clause]);
            }
            self.note(|last| {
                last.node = places[last.node];
                last.parent = last.parent.map(|(number, node, forks)| (number, places[node], forks));
            });
        }
        if self.samples.last().is_none_or(|sample| sample.ticks == self.ticks_per_sample) {
            if self.samples.len() == MOST_SAMPLES {
                let merged = |[a, b]: &[Sample; 2]| Sample {
                    ticks: a.ticks + b.ticks,
                    busy: a.busy + b.busy,
                    ready: a.ready + b.ready,
                };
                self.samples = self.samples.as_chunks().0.iter().map(merged).collect();
                self.ticks_per_sample *= 2;
            }
            self.samples.push(Sample::default());
        }
        if let Some(sample) = self.samples.last_mut() {
            *sample = Sample {
                ticks: sample.ticks + 1,
                busy: sample.busy + busy as u64,
                ready: sample.ready + ready as u64,
            };
        }
    }

    fn step(&mut self, terms: &mut Terms, process: Process, event: Event, subject: Cell) {
        let (memory, number) = (terms.memory, process.number());
        let mut life = self.lives[&number];
        let parent = process
            .parent(memory)
            .map(|parent| (parent.number(), self.lives[&parent.number()].node, parent.forks()));
        let mut step = Step {
            number: self.now() + 1,
            unit: self.worked.len(),
            process: number,
            event,
            subject,
            node: life.node,
            parent,
            first_born: 0,
            born: 0,
            held: 0,
            low: 0,
            released: 0,
            discarded: 0,
            ended: 0,
            is_query: process.is(Flag::Query),
        };
        self.last = Some(step);
        let is_report = matches!(event, Event::Success | Event::Failure | Event::Cancelled);
        if !is_report && self.tree.nodes[life.node].kind != Kind::Goal {
            self.reach_goal(memory, number, &mut life, Cell::NIL);
        }
        let holds = match event {
            Event::Builtin { holds } | Event::Receive { holds, .. } | Event::Collect { holds } => Some(holds),
            Event::Guard { passes, .. } => Some(passes),
            Event::Commit | Event::Cut | Event::Send { .. } | Event::Generate { .. } => Some(true),
            Event::Refute | Event::Throw { .. } => Some(false),
            _ => None,
        };
        let node = &mut self.tree.nodes[life.node];
        if !is_report {
            node.event = Some(event);
        }
        match (holds, event) {
            (Some(true), _) => {
                (node.answer_count, node.after, life.moving_on) =
                    (1, terms.copy(process).cell, Some(Cell::NIL))
            }
            (Some(false), _) => (node.answer_count, node.loss) = (0, Some(Loss::Failed)),
            (_, Event::Cancelled | Event::Spoil) => node.loss = Some(Loss::Discarded),
            (_, Event::Findall { .. }) => node.answer_count = 0,
            (_, Event::Fork { world: LIBRARY, .. }) => {
                (node.is_library_call, node.library_call) = (true, node.library_call.or(Some(life.node)));
            }
            (_, Event::Success) => self.credit(life.node, parent.map(|(_, node, _)| node), subject),
            _ => {}
        }
        if let Event::Guard { level, .. } = event {
            let owner = self.tree.gate_owner(life.node);
            self.tree.nodes[owner].gate = Some(level);
        }
        step.node = life.node;
        self.last = Some(step);
        self.worked.push(life.node);
        self.lives.insert(number, life);
    }

    fn born(&mut self, memory: &Memory, process: Process, birth: Birth) {
        let (number, now, last) = (process.number(), self.now(), self.last);
        let (cell, origin, at) = (process.cell, last.map(|last| last.process), last.map(|last| last.node));
        let pool = origin.and_then(|origin| self.lives.get(&origin)).map_or(0, |life| life.pool);
        let mut life = Life {
            cell,
            place: Place::Held,
            pool,
            node: 0,
            clause: 0,
            born: now,
            copy: Cell::NIL,
            moving_on: None,
        };
        let (kind, parent, term, span) = match birth {
            Birth::Root { goal, span } => (Kind::Root, None, goal, span),
            Birth::Clause { clause, .. } => (Kind::Clause, at, clause.head, clause.span),
            Birth::Goal(goal) => (
                Kind::Inner,
                process.parent(memory).map(|parent| self.lives[&parent.number()].node),
                goal,
                None,
            ),
            Birth::Branch => {
                let left = self.tree.add(Kind::Branch { right: false }, at, now);
                if let Some((origin, mut life)) = origin.map(|origin| (origin, self.lives[&origin])) {
                    self.move_to(origin, &mut life, left);
                    self.lives.insert(origin, Life { clause: left, ..life });
                }
                (Kind::Branch { right: true }, at, Cell::NIL, None)
            }
            Birth::Template(template) => {
                let Life { node, clause, .. } = self.lives[&template];
                // After an exception, the new process stays at the `catch` for its recovery.
                let moving_on = last.filter(|last| last.event == Event::Success).map(|last| last.subject);
                life = Life { node, clause, moving_on, ..life };
                // The node still shows the template, unless the new process is to stay there.
                self.tree.enter(node, if moving_on.is_some() { template } else { number });
                (Kind::Goal, None, Cell::NIL, None)
            }
        };
        if kind != Kind::Goal {
            life.node = self.tree.add(kind, parent, now);
            life.clause = life.node;
            self.tree.enter(life.node, number);
            let node = &mut self.tree.nodes[life.node];
            (node.term, node.span, node.world) = (term, span.or(node.span), process.world());
            if let Birth::Clause { clause, place } = birth {
                (node.edge, node.low_priority) = (process.get(Field::Head), process.is(Flag::LowPriority));
                node.number = place + 1;
                if let Some(owner) = parent.filter(|_| clause.body.has_guard) {
                    self.tree.nodes[owner].gate = Some(Level::default());
                }
            }
        }
        // A directive or the goal that begins after a step is no doing of that step.
        if !matches!(birth, Birth::Root { span: Some(_), .. }) {
            self.note(|last| {
                last.first_born = if last.born == 0 { number } else { last.first_born };
                last.born += 1;
                last.held += 1;
                last.low += usize::from(kind == Kind::Clause && process.is(Flag::LowPriority));
            });
        }
        self.lives.insert(number, life);
    }

    fn placed(&mut self, terms: &mut Terms, process: Process, place: Place) {
        let (memory, number) = (terms.memory, process.number());
        let mut life = self.lives[&number];
        if life.place == Place::Held && place != Place::Held {
            self.note(|last| match (last.first_born..last.first_born + last.born as u64).contains(&number) {
                true => last.held -= 1,
                false => last.released += usize::from(life.copy != Cell::NIL),
            });
        }
        if matches!(place, Place::Pool(_) | Place::Held) {
            life.copy = terms.copy(process).cell;
            let node = &mut self.tree.nodes[life.node];
            if node.before == Cell::NIL {
                node.before = life.copy;
            }
            match life.moving_on.take() {
                _ if process.is(Flag::Failed) => node.loss = Some(Loss::Failed),
                Some(edge) if process.instruction(memory).is_some() => {
                    self.reach_goal(memory, number, &mut life, edge)
                }
                Some(_) => {
                    let clause = life.clause;
                    self.move_to(number, &mut life, clause);
                }
                None => {}
            }
        }
        if let Place::Pool(pool) = place {
            life.pool = pool;
        }
        self.lives.insert(number, Life { place, ..life });
    }

    fn discarded(&mut self, process: Process) {
        self.tree.nodes[self.lives[&process.number()].node].loss = Some(Loss::Discarded);
        self.note(|last| last.discarded += 1);
    }

    fn ended(&mut self, number: u64) {
        if let Some(life) = self.lives.remove(&number) {
            self.tree.leave(life.node, self.now());
            self.note(|last| last.ended += 1);
        }
    }

    fn roots(&mut self, visit: Roots) {
        self.tree.roots(visit);
        self.lives.values_mut().flat_map(|life| [&mut life.cell, &mut life.copy]).for_each(&mut *visit);
        self.note(|last| visit(&mut last.subject));
    }

    fn bytes(&self) -> usize {
        self.tree.nodes.len() * 256 + self.lives.len() * 128
    }
}
