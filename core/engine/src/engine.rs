//! The page's side of the engine. Long work is done a little at a time, so that requests, and Stop
//! above all, get through between the slices.

use crate::machines::start_stepping;
use crate::runner::Runner;
use crate::stepper::Stepper;
use crate::surveyor::Surveyor;
use daigo_machine::Mode;
use daigo_protocol::language::set_catalogue;
use daigo_protocol::{File, Limits, Outcome, Reply, Request, Side, Ticket};
use daigo_syntax::encoding::{Decoder, decode_with};

pub struct Engine {
    threads: usize,
    decoder: Decoder,
    /// By side.
    steppers: [Option<Stepper>; 2],
    runs: Vec<FullSpeed>,
    survey: Option<(Ticket, Surveyor)>,
    replies: Vec<(Ticket, Reply)>,
}

struct FullSpeed {
    ticket: Ticket,
    runner: Runner,
    wait_after: Option<u64>,
    waiting: bool,
}

impl Engine {
    /// A run may use this many threads, the caller's among them.
    pub fn new(threads: usize, decoder: Decoder) -> Self {
        Self {
            threads,
            decoder,
            steppers: [None, None],
            runs: Vec::new(),
            survey: None,
            replies: vec![(0, Reply::Started { threads })],
        }
    }

    pub fn request(&mut self, ticket: Ticket, request: Request) {
        match request {
            Request::Decode(files) => {
                let files = files
                    .into_iter()
                    .map(|(name, bytes)| File { name, text: decode_with(&bytes, self.decoder) });
                self.replies.push((ticket, Reply::Decoded(files.collect())));
            }
            Request::Language(catalogue) => set_catalogue(catalogue),
            Request::Open(side, job) => {
                let stepper = &mut self.steppers[side as usize];
                // Free the old run's memory before the new one needs its own.
                *stepper = None;
                let (Ok(diagnostics) | Err(diagnostics)) =
                    start_stepping(&job, Limits::BROWSER).map(|start| {
                        let warnings = start.machine().console().diagnostics().to_vec();
                        *stepper = Some(Stepper::new(ticket, job, start));
                        warnings
                    });
                self.replies.push((ticket, Reply::Opened { diagnostics, loaded: stepper.is_some() }));
            }
            Request::Close(side) => self.steppers[side as usize] = None,
            Request::Show { side, target, window, watch } => {
                if let Some(stepper) = &mut self.steppers[side as usize] {
                    stepper.show(ticket, target, window, watch);
                }
            }
            Request::Trace { first, last } => {
                if let Some(stepper) = &mut self.steppers[Side::Main as usize] {
                    stepper.trace(ticket, first..=last);
                }
            }
            Request::Run(job, options) => {
                match Runner::new(&job, options.limits, options.threads.min(self.threads)) {
                    Ok(runner) => self.runs.push(FullSpeed {
                        ticket,
                        runner,
                        wait_after: options.wait_after,
                        waiting: false,
                    }),
                    Err(diagnostics) => {
                        self.replies.push((ticket, Reply::Finished(Outcome::refused(diagnostics))))
                    }
                }
            }
            Request::MoreAnswers { run, count } => {
                if let Some(run) = self.resume(run) {
                    run.wait_after = run.runner.answers().checked_add(count);
                }
            }
            Request::Input { run, text } => {
                if let Some(run) = self.resume(run) {
                    run.runner.supply(text.as_deref());
                }
            }
            Request::Survey { job, runs } => {
                // What is wrong with the job has been said in answer to Open.
                self.survey = Surveyor::new(&job, runs, Limits::BROWSER, self.threads)
                    .ok()
                    .map(|surveyor| (ticket, surveyor));
            }
            Request::Stop(work) => {
                self.survey.take_if(|(ticket, _)| *ticket == work);
                self.replies.push((ticket, Reply::Heard));
                self.finish(work);
                self.steppers.iter_mut().flatten().for_each(|stepper| stepper.stop(work));
            }
        }
    }

    /// Whether [`Self::work`] has anything to do.
    pub fn is_busy(&self) -> bool {
        self.survey.is_some()
            || self.runs.iter().any(|run| !run.waiting)
            || self.steppers.iter().flatten().any(|stepper| stepper.is_moving() || stepper.is_exploring())
    }

    /// Does about `fuel` steps of the most urgent work.
    pub fn work(&mut self, fuel: u64) {
        let mut moving = self.steppers.iter_mut().flatten().filter(|stepper| stepper.is_moving()).peekable();
        if moving.peek().is_some() {
            self.replies.extend(moving.filter_map(|stepper| stepper.travel(fuel)));
        } else if let Some((_, surveyor)) = &mut self.survey {
            let done = surveyor.advance(fuel);
            self.replies.extend(self.survey.take_if(|_| done).as_ref().map(surveyed));
        } else if let Some(index) = self.runs.iter().position(|run| !run.waiting) {
            self.advance(index, fuel);
        } else {
            self.replies
                .extend(self.steppers.iter_mut().flatten().filter_map(|stepper| stepper.explore(fuel)));
        }
    }

    /// Adds a reply with the counters of each run in progress.
    pub fn report_progress(&mut self) {
        self.replies.extend(self.survey.as_ref().map(surveyed));
        let running = self.runs.iter().filter(|run| !run.waiting);
        self.replies.extend(running.map(|run| (run.ticket, Reply::Running(run.runner.progress()))));
    }

    pub fn has_replies(&self) -> bool {
        !self.replies.is_empty()
    }

    pub fn take_replies(&mut self) -> Vec<(Ticket, Reply)> {
        std::mem::take(&mut self.replies)
    }

    fn advance(&mut self, index: usize, fuel: u64) {
        let run = &mut self.runs[index];
        let ticket = run.ticket;
        let reply = match run.runner.advance(fuel) {
            Mode::Ended(_) => return self.finish(ticket),
            Mode::WantsInput => Reply::WaitingForInput,
            Mode::Running if run.wait_after.is_some_and(|count| run.runner.answers() >= count) => {
                Reply::WaitingAfterAnswer
            }
            // Runs take turns, so an endless one starves no other.
            Mode::Running => return self.runs[index..].rotate_left(1),
        };
        run.waiting = true;
        self.replies.push((ticket, reply(run.runner.progress())));
    }

    fn resume(&mut self, ticket: Ticket) -> Option<&mut FullSpeed> {
        let run = self.runs.iter_mut().find(|run| run.ticket == ticket)?;
        run.waiting = false;
        Some(run)
    }

    fn finish(&mut self, ticket: Ticket) {
        if let Some(index) = self.runs.iter().position(|run| run.ticket == ticket) {
            self.replies.push((ticket, Reply::Finished(self.runs.remove(index).runner.finish())));
        }
    }
}

fn surveyed((ticket, surveyor): &(Ticket, Surveyor)) -> (Ticket, Reply) {
    (*ticket, Reply::Surveyed(surveyor.survey()))
}
