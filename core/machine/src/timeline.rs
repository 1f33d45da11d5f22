//! Going back is checkpoint and replay. Checkpoints thin out to fit a budget, so a run of any
//! length can be scrubbed.

use crate::{Mode, Stepped};
use daigo_protocol::{Choice, Extent, Watch};
use std::sync::Arc;

const MOST_CHECKPOINTS: usize = 256;
const FIRST_INTERVAL: u64 = 2048;
/// A long way back leaves a checkpoint this far before its target, so that more steps back are quick.
const RUN_UP: u64 = 2048;

/// A stepped run at some step, with the choices made up to and at that step applied.
pub struct Cursor {
    machine: Box<dyn Stepped>,
    mode: Mode,
    choices: Arc<[Choice]>,
    chosen: usize,
}

impl Cursor {
    pub fn new(machine: Box<dyn Stepped>, choices: &[Choice]) -> Self {
        let mut cursor = Self { machine, mode: Mode::Running, choices: choices.into(), chosen: 0 };
        cursor.choose();
        cursor
    }

    pub fn machine(&self) -> &dyn Stepped {
        &*self.machine
    }

    pub fn step(&self) -> u64 {
        self.machine.steps()
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Whether this step is one to stop at.
    pub fn stops(&self, watch: &Watch) -> bool {
        watch.stops_at(self.machine.site(), |spy| self.machine.spied(spy))
    }

    /// Takes more input, or `None` for the end of it.
    pub fn supply(&mut self, text: Option<&str>) {
        self.machine.console_mut().supply(text);
        if self.mode == Mode::WantsInput {
            self.mode = Mode::Running;
        }
    }

    /// Takes at most `fuel` steps.
    pub fn advance(&mut self, fuel: u64) {
        if self.mode == Mode::Running {
            let next_choice = self.choices.get(self.chosen).map_or(u64::MAX, |choice| choice.step);
            self.mode = self.machine.advance(fuel.min(next_choice - self.step()));
            self.choose();
        }
    }

    fn choose(&mut self) {
        while let Some(choice) = self.choices.get(self.chosen).filter(|choice| choice.step <= self.step()) {
            self.machine.choose(&choice.action);
            self.chosen += 1;
        }
    }
}

impl Clone for Cursor {
    fn clone(&self) -> Self {
        Self { machine: self.machine.checkpoint(), choices: self.choices.clone(), ..*self }
    }
}

pub struct Timeline {
    current: Cursor,
    /// Runs ahead to find the length of the run and lay checkpoints.
    scout: Option<Cursor>,
    /// Just before the target of the last long way back.
    run_up: Option<Cursor>,
    going_back: bool,
    trail: Trail,
}

/// What is known of the run as a whole.
struct Trail {
    /// In order, from step 0.
    checkpoints: Vec<Cursor>,
    interval: u64,
    next_at: u64,
    budget: usize,
    extent: Extent,
}

impl Timeline {
    /// `budget` is the memory that checkpoints may take, in bytes.
    pub fn new(start: Cursor, budget: usize) -> Self {
        let trail = Trail {
            checkpoints: vec![start.clone()],
            interval: FIRST_INTERVAL,
            next_at: FIRST_INTERVAL,
            budget,
            extent: Extent::default(),
        };
        Self { scout: Some(start.clone()), current: start, run_up: None, going_back: false, trail }
    }

    pub fn current(&self) -> &Cursor {
        &self.current
    }

    pub fn extent(&self) -> Extent {
        self.trail.extent
    }

    /// The step of the last checkpoint at or before `step`.
    pub fn checkpoint_before(&self, step: u64) -> u64 {
        self.trail.before(step).step()
    }

    /// Moves at most `fuel` steps towards `target`. True once there, or as near as the run goes.
    pub fn seek(&mut self, target: u64, fuel: u64) -> bool {
        let run_up = self.run_up.as_ref().filter(|cursor| cursor.step() <= target);
        let base = run_up.into_iter().chain([self.trail.before(target)]).max_by_key(|cursor| cursor.step());
        if let Some(base) =
            base.filter(|base| self.current.step() > target || base.step() > self.current.step() + 1)
        {
            self.going_back = self.current.step() > target && target - base.step() > 2 * RUN_UP;
            self.current = base.clone();
        }
        let pause = if self.going_back { target.saturating_sub(RUN_UP) } else { target };
        self.trail.advance(&mut self.current, pause, fuel);
        if self.going_back && self.current.step() >= pause {
            self.going_back = false;
            self.run_up = Some(self.current.clone());
        }
        self.current.step() == target || self.current.mode != Mode::Running
    }

    /// Explores for at most `fuel` steps, no further than `horizon`. True when there is no more to do.
    pub fn explore(&mut self, horizon: u64, fuel: u64) -> bool {
        let Some(scout) = &mut self.scout else { return true };
        self.trail.advance(scout, horizon, fuel);
        // A second copy of a large state is not worth the length that it might reveal.
        if scout.mode != Mode::Running || scout.step() >= horizon || scout.machine.bytes() > self.trail.budget
        {
            self.scout = None;
        }
        self.scout.is_none()
    }
}

impl Trail {
    fn before(&self, step: u64) -> &Cursor {
        &self.checkpoints[self.checkpoints.partition_point(|cursor| cursor.step() <= step) - 1]
    }

    fn advance(&mut self, cursor: &mut Cursor, target: u64, fuel: u64) {
        let end = target.min(cursor.step().saturating_add(fuel));
        while cursor.step() < end && cursor.mode == Mode::Running {
            let answers = |cursor: &Cursor| cursor.machine.console().answers().len();
            let (pause, answered) = (end.min(self.next_at), answers(cursor));
            cursor.advance(pause - cursor.step());
            self.extent.steps = self.extent.steps.max(cursor.step());
            self.extent.complete |= matches!(cursor.mode, Mode::Ended(_));
            if cursor.step() >= self.next_at {
                self.lay(cursor);
            }
            // The machine spent its fuel on fewer, heavier steps.
            if cursor.step() < pause && answers(cursor) == answered {
                break;
            }
        }
    }

    fn lay(&mut self, cursor: &Cursor) {
        let bytes = cursor.machine.bytes();
        if bytes <= self.budget / 2 {
            self.checkpoints.push(cursor.clone());
        }
        let total =
            |checkpoints: &[Cursor]| checkpoints.iter().map(|kept| kept.machine.bytes()).sum::<usize>();
        while self.checkpoints.len() > 2
            && (self.checkpoints.len() > MOST_CHECKPOINTS || total(&self.checkpoints) > self.budget)
        {
            self.thin();
        }
        // Copying a state should never cost more than the steps between copies.
        self.next_at = cursor.step() + self.interval.max(bytes as u64 / 256);
    }

    /// Drops the checkpoint whose loss leaves the shortest gap.
    fn thin(&mut self) {
        let gaps = self.checkpoints.windows(3).map(|three| three[2].step() - three[0].step());
        if let Some((gap, index)) = gaps.zip(1..).min() {
            self.checkpoints.remove(index);
            self.interval = self.interval.max(gap / 2);
        }
    }
}
