//! The gate pool of section 5.1 (3): a gate for each OR branching that has extended guards, and the
//! semaphores with their queues of messages and of processes.

use crate::collector::Roots;
use crate::memory::{Memory, Word};
use crate::term::{HALF, Term, Terms, halves};
use daigo_prolog_language::Cell;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::collections::VecDeque;
use std::sync::atomic::Ordering;

/// Idle semaphores are kept, for the picture's sake, until there are this many.
const KEPT_SEMAPHORES: usize = 8;

/// The two readings of the N in `!N` (section 3.1 (5)).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GuardMode {
    Count,
    Weight { threshold: usize },
}

/// `guard(ID, N)`. Its ID is its address, which the siblings share, so it goes when they do.
#[derive(Clone, Copy)]
pub struct Gate<'m>(&'m Word);

/// How many arrivals, or how much weight, a gate has let through, and where it shuts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Level {
    pub passed: usize,
    /// 0 until the first arrival.
    pub limit: usize,
}

impl Level {
    pub fn is_shut(self) -> bool {
        self.limit > 0 && self.passed >= self.limit
    }
}

impl Terms<'_> {
    pub fn gate(&mut self) -> Cell {
        self.record([Cell::ZERO])
    }
}

impl Memory {
    pub fn gate(&self, gate: Cell) -> Gate<'_> {
        Gate(&self.arguments(gate)[0])
    }
}

impl Gate<'_> {
    /// Whether an arrival at `!N` passes, and how the gate stands after it.
    pub fn arrive(self, number: usize, mode: GuardMode) -> (bool, Level) {
        let mut level = Level::default();
        let update = |word: u64| {
            (level.passed, level.limit) = Cell(word).halves();
            if level.is_shut() {
                return None;
            }
            level = match mode {
                GuardMode::Count if level.limit == 0 => Level { passed: 1, limit: number },
                GuardMode::Count => Level { passed: level.passed + 1, ..level },
                GuardMode::Weight { threshold } => {
                    Level { passed: (level.passed + number).min(HALF - 1), limit: threshold }
                }
            };
            Some(halves(level.passed, level.limit).0)
        };
        (self.0.atomic().fetch_update(Ordering::AcqRel, Ordering::Acquire, update).is_ok(), level)
    }
}

/// `message(ID, DATA)`.
#[derive(Clone, Copy)]
pub struct Message {
    /// Its variables are those of the sender's branch, and are renamed when it is received.
    pub data: Cell,
    pub clock: u64,
    /// How many were sent before it.
    pub number: u64,
}

/// At least one of its queues is empty.
#[derive(Clone, Default)]
pub struct Semaphore {
    pub messages: VecDeque<Message>,
    pub receivers: VecDeque<Cell>,
}

#[derive(Clone, Default)]
pub struct Semaphores {
    /// By their identifiers, as written.
    pub all: IndexMap<String, Semaphore, FxBuildHasher>,
    pub sent: u64,
    pub received: u64,
}

impl Semaphores {
    /// The V operation. Returns the receiver that has waited longest, which is to have the message.
    pub fn send(&mut self, name: &str, data: Cell, clock: u64) -> (Message, Option<Cell>) {
        let message = Message { data, clock, number: self.sent };
        self.sent += 1;
        let receiver = self.with(name, |semaphore| {
            let receiver = semaphore.receivers.pop_front();
            semaphore.messages.extend(receiver.is_none().then_some(message));
            receiver
        });
        self.received += u64::from(receiver.is_some());
        (message, receiver)
    }

    /// The P operation. With no message to be had, the receiver joins the queue.
    pub fn receive(&mut self, name: &str, receiver: Cell) -> Option<Message> {
        let message = self.with(name, |semaphore| {
            let message = semaphore.messages.pop_front();
            semaphore.receivers.extend(message.is_none().then_some(receiver));
            message
        });
        self.received += u64::from(message.is_some());
        message
    }

    fn with<T>(&mut self, name: &str, operation: impl FnOnce(&mut Semaphore) -> T) -> T {
        let index = self
            .all
            .get_index_of(name)
            .unwrap_or_else(|| self.all.insert_full(name.into(), Semaphore::default()).0);
        let semaphore = &mut self.all[index];
        let result = operation(semaphore);
        if index >= KEPT_SEMAPHORES && semaphore.messages.is_empty() && semaphore.receivers.is_empty() {
            self.all.swap_remove_index(index);
        }
        result
    }

    pub fn bytes(&self) -> usize {
        self.all.len() * 256 + (self.sent - self.received) as usize * size_of::<Message>()
    }

    pub fn roots(&mut self, visit: Roots) {
        for Semaphore { messages, receivers } in self.all.values_mut() {
            messages.iter_mut().map(|message| &mut message.data).chain(receivers).for_each(&mut *visit);
        }
    }
}
