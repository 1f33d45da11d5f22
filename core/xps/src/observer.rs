//! What the machine tells whoever is watching. At full speed nobody is, and it compiles to nothing.
//!
//! A step is told first, and then all that follows from it: births, moves and ends.

use crate::clause_pool::Clause;
use crate::collector::Roots;
use crate::gate_pool::Level;
use crate::memory::Memory;
use crate::process::Process;
use crate::term::Terms;
use daigo_prolog_language::Cell;
use daigo_protocol::Span;

/// What a unit did with the process that it had loaded. The subject of each is a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// The subject was looked up among so many clauses of this world.
    Fork {
        world: usize,
        clauses: usize,
    },
    /// The subject is solved by one child, as for `call/1`.
    Call,
    Catch,
    Findall {
        parallel: bool,
    },
    Builtin {
        holds: bool,
    },
    Or,
    If,
    Commit,
    Refute,
    Cut,
    Guard {
        number: usize,
        passes: bool,
        level: Level,
    },
    /// The subject of these three is the goal.
    Send {
        message: u64,
        receiver: Option<u64>,
    },
    Receive {
        message: u64,
        holds: bool,
    },
    Queue,
    Generate {
        world: usize,
    },
    /// The subject is the Head.
    Success,
    Failure,
    Cancelled,
    /// The subject is the list that a `findall` has made.
    Collect {
        holds: bool,
    },
    /// A parallel `findall` met what must happen in order.
    Spoil,
    /// The subject is the ball.
    Throw {
        caught: bool,
    },
    /// By `halt` or a limit.
    Halt,
}

#[derive(Clone, Copy)]
pub enum Birth<'a> {
    /// A goal frame: the user's, a directive, or a generated one.
    Root { goal: Cell, span: Option<Span> },
    /// For the clause at this place in its predicate.
    Clause { clause: &'a Clause, place: usize },
    /// The only child of a process, to solve a goal of its.
    Goal(Cell),
    /// The right-hand branch of the process in hand.
    Branch,
    /// From the waiting process of this number, as a template.
    Template(u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Ready, in this pool.
    Pool(usize),
    Unit(usize),
    Held,
    /// For its children.
    Waiting,
    /// For a message.
    Queue,
}

#[allow(unused_variables)]
pub trait Observer: Clone + Send + 'static {
    /// Nothing is recorded, so units may run on several threads.
    const SILENT: bool = false;

    /// A tick begins, with so many units busy and so many processes left in the pools.
    fn tick(&mut self, busy: usize, ready: usize) {}
    fn step(&mut self, terms: &mut Terms, process: Process, event: Event, subject: Cell) {}
    fn born(&mut self, memory: &Memory, process: Process, birth: Birth) {}
    fn placed(&mut self, terms: &mut Terms, process: Process, place: Place) {}
    /// A held process is cut off, and will end.
    fn discarded(&mut self, process: Process) {}
    fn ended(&mut self, number: u64) {}
    fn roots(&mut self, visit: Roots) {}

    /// What it keeps, which counts against the memory limit.
    fn bytes(&self) -> usize {
        0
    }
}

#[derive(Clone)]
pub struct Silent;

impl Observer for Silent {
    const SILENT: bool = true;
}
