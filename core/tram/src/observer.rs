//! What the machine tells whoever is watching. At full speed nobody is, and it compiles to nothing.

use crate::code::{Address, CodeArea};
use crate::compile::template::Template;
use std::ops::Range;

/// One step. Its addresses hold until the next, since a collection comes before a step and not after.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    Input {
        number: usize,
    },
    Rewrite {
        redex: Address,
        rule: u32,
        call: Address,
    },
    NoRule {
        redex: Address,
    },
    /// A rule matched, and the sides of one of its conditions were set up for reduction.
    Condition {
        redex: Address,
        condition: u32,
    },
    Fork {
        call: Address,
        child: Option<usize>,
    },
    /// `waiting` counts the forked reductions that have not finished.
    Join {
        call: Address,
        forked: bool,
        waiting: u32,
    },
    Exit {
        call: Address,
        parent: usize,
        resumed: bool,
    },
    Sleep,
    Bingo {
        call: Address,
    },
}

/// How a condition came out, at the start of the step that acts on it.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    pub condition: u32,
    /// The `call` of the left side, with that of the right side after it.
    pub sides: Address,
    pub holds: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Collection {
    /// PAST was copied too.
    pub full: bool,
    pub copied: usize,
    pub freed: usize,
}

#[allow(unused_variables)]
pub trait Observer: Clone + Send + 'static {
    /// How many steps a unit takes before the next has its turn.
    const TURN: u64;
    /// Nothing is recorded, so units may run on several threads.
    const SILENT: bool = false;
    /// What it keeps for each word of CODE, which counts against the memory limit.
    const BYTES_PER_WORD: usize = 0;

    /// The time on the virtual clock, if it keeps one.
    fn ticks(&self) -> Option<u64> {
        None
    }
    fn step(&mut self, unit: usize, event: Event) {}
    fn verdict(&mut self, verdict: Verdict) {}
    fn instantiated(&mut self, unit: usize, template: &Template, at: Address) {}
    /// A DEMAND copied the top of an unevaluated term.
    fn demanded(&mut self, term: Address, copy: Address) {}
    fn took_blocks(&mut self, unit: usize, words: Range<Address>) {}
    /// A collection begins. For a full one, this is where the new PAST will start.
    fn collecting(&mut self, future: Option<Address>) {}
    fn moved(&mut self, from: Address, to: Address) {}
    fn collected(&mut self, collection: Collection, area: &CodeArea) {}
}

#[derive(Clone)]
pub struct Silent;

impl Observer for Silent {
    const TURN: u64 = 4096;
    const SILENT: bool = true;
}
