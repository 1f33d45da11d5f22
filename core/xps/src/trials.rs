//! Speed-up, found by trial: the same job is run afresh on 1, 2, 4 and more units.

use crate::observer::Silent;
use crate::timer::{Interpreter, State};
use daigo_machine::{Mode, Run};
use std::sync::OnceLock;

const MOST_STEPS: u64 = 100_000;
/// Some steps are slow, and a picture must not wait for many of them.
const MOST_FUEL: u64 = 3 * MOST_STEPS;
const UNITS: [usize; 7] = [1, 2, 4, 8, 16, 32, 64];

#[derive(Clone, Copy)]
pub struct Trial {
    pub units: usize,
    pub steps: u64,
    pub ticks: u64,
    pub critical_path: u64,
    pub complete: bool,
}

/// They depend on the job alone, so all checkpoints of a run share them.
pub struct Trials {
    start: State,
    results: OnceLock<Vec<Trial>>,
}

impl Trials {
    pub fn new(start: State) -> Self {
        Self { start, results: OnceLock::new() }
    }

    pub fn results(&self) -> &[Trial] {
        self.results.get_or_init(|| {
            let mut counts = Vec::from(UNITS);
            counts.push(self.start.units);
            counts.sort_unstable();
            counts.dedup();
            counts.into_iter().map(|units| self.trial(units)).collect()
        })
    }

    fn trial(&self, units: usize) -> Trial {
        let mut machine = Interpreter::start(State { units, ..self.start.clone() }, Silent);
        let mut mode = Mode::Running;
        while mode == Mode::Running && machine.steps() < MOST_STEPS && machine.state.spent() < MOST_FUEL {
            mode = machine.advance((MOST_STEPS - machine.steps()).min(MOST_FUEL - machine.state.spent()));
        }
        let State { tally, clock, .. } = machine.state;
        let complete = matches!(mode, Mode::Ended(_));
        Trial { units, steps: tally.steps, ticks: clock.ticks, critical_path: tally.critical_path, complete }
    }
}
