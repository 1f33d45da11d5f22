//! A run at full speed, kept within its limits on steps and answers.

use crate::machines::start_running;
use daigo_machine::{Mode, Run};
use daigo_protocol::{Diagnostic, Job, Limits, Outcome, Progress, Status, text};

pub struct Runner {
    run: Box<dyn Run>,
    limits: Limits,
    mode: Mode,
}

impl Runner {
    /// `threads` counts the calling thread, and the others come from the rayon pool.
    pub fn new(job: &Job, limits: Limits, threads: usize) -> Result<Self, Vec<Diagnostic>> {
        Ok(Self { run: start_running(job, limits, threads)?, limits, mode: Mode::Running })
    }

    /// Runs a job to its end, with no more input than the job holds.
    pub fn complete(job: &Job, limits: Limits, threads: usize) -> Outcome {
        Self::new(job, limits, threads).map_or_else(Outcome::refused, |mut runner| runner.run_out(|| None))
    }

    /// Runs to the end, calling `read` whenever the program wants input.
    pub fn run_out(&mut self, mut read: impl FnMut() -> Option<String>) -> Outcome {
        loop {
            match self.advance(u64::MAX) {
                Mode::Running => {}
                Mode::WantsInput => self.supply(read().as_deref()),
                Mode::Ended(_) => return self.finish(),
            }
        }
    }

    pub fn advance(&mut self, fuel: u64) -> Mode {
        let steps_left =
            |run: &dyn Run| self.limits.steps.map_or(u64::MAX, |most| most.saturating_sub(run.steps()));
        if self.mode == Mode::Running && steps_left(&*self.run) > 0 {
            self.mode = self.run.advance(fuel.min(steps_left(&*self.run)));
        }
        if self.limits.answers.is_some_and(|most| self.answers() >= most) {
            self.mode = Mode::Ended(Status::Success);
        } else if !matches!(self.mode, Mode::Ended(_)) && steps_left(&*self.run) == 0 {
            let limit = step_limit(self.run.steps());
            self.run.console_mut().report(limit);
            self.mode = Mode::Ended(Status::Limit);
        }
        self.mode
    }

    /// Takes more input, or `None` for the end of it.
    pub fn supply(&mut self, text: Option<&str>) {
        self.run.console_mut().supply(text);
        if self.mode == Mode::WantsInput {
            self.mode = Mode::Running;
        }
    }

    pub fn run(&self) -> &dyn Run {
        &*self.run
    }

    pub fn answers(&self) -> u64 {
        self.run.console().answers().len() as u64
    }

    pub fn progress(&self) -> Progress {
        crate::progress(&*self.run)
    }

    /// Takes the outcome so far. A run that has not ended counts as stopped by the user.
    pub fn finish(&mut self) -> Outcome {
        let counters = crate::counters(&*self.run);
        let (mut answers, output, mut diagnostics) = std::mem::take(self.run.console_mut()).into_parts();
        answers.truncate(self.limits.answers.and_then(|most| most.try_into().ok()).unwrap_or(usize::MAX));
        let status = match self.mode {
            Mode::Ended(status) => status,
            _ => {
                diagnostics.push(Diagnostic::warning(None, text!("The run was stopped before its end.")));
                Status::Limit
            }
        };
        Outcome { status, answers, output, counters, diagnostics }
    }
}

pub fn step_limit(limit: u64) -> Diagnostic {
    Diagnostic::error(None, text!("The run reached the limit of {limit} steps.", limit))
}
