//! FORK, JOIN, EXIT and SLEEP (section 4.4.3), and the idle queue (section 5.1.3).
//!
//! Busy units wait their turn in a queue. With turns of one step, that queue is the virtual clock
//! of a stepped run. On real threads, one lock round all of this stands for the thesis's spin locks.

use crate::compile::Program;
use crate::observer::{Event, Observer};
use crate::process_unit::{Pause, ProcessUnit};
use crate::strategy_list::{Entry, Instruction};
use std::collections::VecDeque;

/// NumOfFORK, for one JOIN.
#[derive(Clone, Copy)]
pub struct Counter {
    pub waiting: u32,
    pub parent: usize,
}

#[derive(Clone)]
pub struct Scheduler {
    /// A unit is taken out while it runs.
    units: Vec<Option<Box<ProcessUnit>>>,
    pub turns: VecDeque<usize>,
    pub idle_queue: VecDeque<usize>,
    pub counters: Vec<Counter>,
    free_counters: Vec<u32>,
    pub forks: u64,
    pub steps: u64,
    /// On one thread, how much of its turn the first of `turns` has had.
    pub turn_used: u64,
}

impl Scheduler {
    pub fn new(program: &Program, units: usize) -> Self {
        Self {
            units: (0..units).map(|id| Some(Box::new(ProcessUnit::new(id, program)))).collect(),
            turns: [0].into(),
            idle_queue: (1..units).collect(),
            counters: Vec::new(),
            free_counters: Vec::new(),
            forks: 0,
            steps: 0,
            turn_used: 0,
        }
    }

    /// All units, when none is running.
    pub fn units(&self) -> impl Iterator<Item = &ProcessUnit> {
        self.units.iter().flatten().map(Box::as_ref)
    }

    pub fn units_mut(&mut self) -> Vec<&mut ProcessUnit> {
        self.units.iter_mut().flatten().map(Box::as_mut).collect()
    }

    pub fn unit(&mut self, id: usize) -> &mut ProcessUnit {
        self.units[id].as_mut().expect("only a unit that is not running is asked for")
    }

    #[inline]
    pub fn start_turn(&mut self) -> Option<Box<ProcessUnit>> {
        self.units[self.turns.pop_front()?].take()
    }

    /// Takes back a unit that took `steps` steps, and takes its next if that is the scheduler's.
    /// A unit that was `interrupted` is the next to go on.
    #[inline]
    pub fn end_turn(
        &mut self,
        unit: Box<ProcessUnit>,
        (steps, pause): (u64, Pause),
        interrupted: bool,
        observer: &mut impl Observer,
    ) {
        let id = unit.id;
        self.units[id] = Some(unit);
        self.steps += steps;
        match pause {
            Pause::Scheduler => {
                let event = self.instruction(id);
                self.steps += 1;
                observer.step(id, event);
            }
            _ if interrupted => self.turns.push_front(id),
            _ => self.turns.push_back(id),
        }
    }

    fn instruction(&mut self, id: usize) -> Event {
        let list = &self.unit(id).list;
        let entry = list[list.len() - 1];
        match entry.instruction() {
            Instruction::Fork { block, to_join } => self.fork(id, entry, block as usize, to_join as usize),
            Instruction::Join { counter: Some(counter) } => self.join(id, entry, counter),
            Instruction::Exit { counter } => self.exit(id, entry, counter),
            _ => {
                self.idle_queue.push_back(id);
                Event::Sleep
            }
        }
    }

    fn fork(&mut self, id: usize, Entry { call, .. }: Entry, block: usize, to_join: usize) -> Event {
        self.turns.push_back(id);
        let child = self.idle_queue.pop_front();
        let mut list = std::mem::take(&mut self.unit(id).list);
        list.pop();
        if let Some(child) = child {
            let top = list.len();
            let join = &mut list[top - to_join];
            if join.instruction() == (Instruction::Join { counter: None }) {
                join.operand = self.new_counter(id);
            }
            let counter = join.operand;
            self.counters[counter as usize].waiting += 1;
            let theirs = &mut self.unit(child).list;
            theirs.push(Entry::exit(call, counter));
            theirs.extend(list.drain(top - block..));
            self.turns.push_back(child);
            self.forks += 1;
        } else {
            self.unit(id).failed_forks += 1;
        }
        self.unit(id).list = list;
        Event::Fork { call, child }
    }

    fn new_counter(&mut self, parent: usize) -> u32 {
        let counter = Counter { waiting: 0, parent };
        let number = self.free_counters.pop().unwrap_or_else(|| {
            self.counters.push(counter);
            self.counters.len() as u32 - 1
        });
        self.counters[number as usize] = counter;
        number
    }

    /// A unit that must wait keeps its JOIN and goes idle, so other work can be put on top.
    fn join(&mut self, id: usize, Entry { call, .. }: Entry, counter: u32) -> Event {
        let waiting = self.counters[counter as usize].waiting;
        if waiting == 0 {
            self.unit(id).list.pop();
            self.free_counters.push(counter);
            self.turns.push_back(id);
        } else {
            self.idle_queue.push_back(id);
        }
        Event::Join { call, forked: true, waiting }
    }

    fn exit(&mut self, id: usize, Entry { call, .. }: Entry, counter: u32) -> Event {
        self.unit(id).list.pop();
        self.turns.push_back(id);
        self.counters[counter as usize].waiting -= 1;
        let Counter { waiting, parent } = self.counters[counter as usize];
        let place = self.idle_queue.iter().position(|&unit| unit == parent).filter(|_| waiting == 0);
        // The parent may be waiting at a later JOIN, of work that it took in the meantime.
        let at_this_join = |list: &[Entry]| {
            list[list.len() - 1].instruction() == Instruction::Join { counter: Some(counter) }
        };
        let place = place.filter(|_| at_this_join(&self.unit(parent).list));
        if let Some(place) = place {
            self.idle_queue.remove(place);
            self.turns.push_back(parent);
        }
        Event::Exit { call, parent, resumed: place.is_some() }
    }
}
