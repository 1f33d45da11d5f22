//! The observer of a stepped run. It keeps what the views need and the machine itself forgets:
//! where each term came from, and who did what when.

use crate::code::{Address, CodeArea};
use crate::compile::template::Template;
use crate::observer::{Collection, Event, Observer, Verdict};
use std::collections::VecDeque;
use std::ops::Range;

/// How many handovers and collections are remembered.
const MOST_MARKS: usize = 160;
const MOST_COLLECTIONS: usize = 40;

/// The step, template node and unit that made a term. It names the term wherever it is moved.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin(pub u64);

impl Origin {
    const SITE_BITS: u32 = 22;
    const UNIT_BITS: u32 = 6;

    fn new(step: u64, site: u32, unit: usize) -> Self {
        let site = u64::from(site).min((1 << Self::SITE_BITS) - 1);
        Self((step << Self::SITE_BITS | site) << Self::UNIT_BITS | unit as u64)
    }

    pub fn step(self) -> u64 {
        self.0 >> (Self::SITE_BITS + Self::UNIT_BITS)
    }

    pub fn site(self) -> usize {
        (self.0 >> Self::UNIT_BITS) as usize % (1 << Self::SITE_BITS)
    }

    pub fn unit(self) -> usize {
        (self.0 % (1 << Self::UNIT_BITS)) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub number: u64,
    pub unit: usize,
    pub event: Event,
    pub verdict: Option<Verdict>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Busy,
    /// Idle at a JOIN.
    Waiting,
    Asleep,
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    Becomes(Activity),
    ForksTo(usize),
    ExitsTo(usize),
}

/// Something that the timeline of units shows.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub step: u64,
    pub tick: u64,
    pub unit: usize,
    pub change: Change,
}

#[derive(Clone)]
pub struct History {
    pub last: Step,
    /// By address, and meaningful at the first word of a term.
    origins: Vec<Origin>,
    future_origins: Option<Vec<Origin>>,
    next_step: u64,
    verdict: Option<Verdict>,
    /// The tick of each unit's last step.
    clocks: Vec<u64>,
    pub marks: VecDeque<Mark>,
    /// For each unit, the change that was in force before the oldest of `marks`.
    pub earlier: Vec<Mark>,
    /// The tick of the last mark to be forgotten.
    pub horizon: u64,
    /// The blocks taken since the last collection, in order.
    pub blocks: Vec<(usize, Range<Address>)>,
    /// Each with the step that it came before.
    pub collections: VecDeque<(u64, Collection)>,
}

impl History {
    pub fn new(units: usize, area: &CodeArea) -> Self {
        let start = |unit| Mark {
            step: 0,
            tick: 0,
            unit,
            change: Change::Becomes(if unit == 0 { Activity::Busy } else { Activity::Asleep }),
        };
        Self {
            last: Step { number: 0, unit: 0, event: Event::Input { number: 0 }, verdict: None },
            origins: vec![Origin::default(); area.words.len()],
            future_origins: None,
            next_step: 0,
            verdict: None,
            clocks: vec![0; units],
            marks: VecDeque::new(),
            earlier: (0..units).map(start).collect(),
            horizon: 0,
            blocks: Vec::new(),
            collections: VecDeque::new(),
        }
    }

    pub fn origin(&self, term: Address) -> Origin {
        self.origins[term as usize]
    }

    /// The collection that the last step had to wait for.
    pub fn fresh_collection(&self) -> Option<Collection> {
        self.collections
            .back()
            .filter(|(step, _)| *step == self.last.number)
            .map(|&(_, collection)| collection)
    }

    fn mark(&mut self, unit: usize, change: Change) {
        self.marks.push_back(Mark { step: self.last.number, tick: self.clocks[unit], unit, change });
        if self.marks.len() > MOST_MARKS
            && let Some(oldest) = self.marks.pop_front()
        {
            self.horizon = oldest.tick;
            if let Change::Becomes(_) = oldest.change {
                self.earlier[oldest.unit] = oldest;
            }
        }
    }

    fn wake(&mut self, unit: usize, by: usize) {
        self.clocks[unit] = self.clocks[unit].max(self.clocks[by]);
        self.mark(unit, Change::Becomes(Activity::Busy));
    }
}

impl Observer for History {
    const TURN: u64 = 1;
    const BYTES_PER_WORD: usize = size_of::<Origin>();

    fn ticks(&self) -> Option<u64> {
        self.clocks.iter().copied().max()
    }

    #[inline]
    fn step(&mut self, unit: usize, event: Event) {
        self.last = Step { number: self.next_step, unit, event, verdict: self.verdict.take() };
        self.clocks[unit] += u64::from(self.next_step > 0);
        self.next_step += 1;
        match event {
            Event::Fork { child: Some(child), .. } => {
                self.mark(unit, Change::ForksTo(child));
                self.wake(child, unit);
            }
            Event::Exit { parent, resumed, .. } => {
                self.mark(unit, Change::ExitsTo(parent));
                if resumed {
                    self.wake(parent, unit);
                }
            }
            Event::Join { waiting: 1.., .. } => self.mark(unit, Change::Becomes(Activity::Waiting)),
            Event::Sleep => self.mark(unit, Change::Becomes(Activity::Asleep)),
            _ => {}
        }
    }

    fn verdict(&mut self, verdict: Verdict) {
        self.verdict = Some(verdict);
    }

    #[inline]
    fn instantiated(&mut self, unit: usize, template: &Template, at: Address) {
        for &(offset, site) in &template.nodes {
            self.origins[(at + offset) as usize] = Origin::new(self.next_step, site, unit);
        }
    }

    fn demanded(&mut self, term: Address, copy: Address) {
        self.origins[copy as usize] = self.origins[term as usize];
    }

    fn took_blocks(&mut self, unit: usize, words: Range<Address>) {
        self.blocks.push((unit, words));
    }

    fn collecting(&mut self, future: Option<Address>) {
        self.future_origins = future.map(|start| vec![Origin::default(); start as usize]);
    }

    #[inline]
    fn moved(&mut self, from: Address, to: Address) {
        let origin = self.origins[from as usize];
        let origins = self.future_origins.as_mut().unwrap_or(&mut self.origins);
        origins.resize(to as usize, Origin::default());
        origins.push(origin);
    }

    fn collected(&mut self, collection: Collection, area: &CodeArea) {
        if let Some(future) = self.future_origins.take() {
            self.origins = future;
        }
        self.origins.resize(area.words.len(), Origin::default());
        self.blocks.clear();
        if self.collections.len() == MOST_COLLECTIONS {
            self.collections.pop_front();
        }
        self.collections.push_back((self.next_step, collection));
    }
}
