//! The page's half of a run at full speed.

use crate::client;
use daigo_protocol::{Job, Limits, Outcome, Progress, Reply, Request, RunOptions, Ticket};
use js_sys::Date;
use std::rc::Rc;

pub enum Phase {
    Running,
    WantsInput,
    AfterAnswer,
    Finished(Rc<Outcome>),
}

pub struct Run {
    machine: String,
    pub ticket: Ticket,
    pub phase: Phase,
    pub progress: Progress,
    /// Time spent running, and not waiting for the user.
    pub elapsed_ms: f64,
    last_heard: f64,
    pub stopped: bool,
}

impl Run {
    pub fn start(job: &Job, answers_on_demand: bool) -> Self {
        let options = RunOptions {
            limits: Limits::BROWSER,
            threads: usize::MAX,
            wait_after: answers_on_demand.then_some(1),
        };
        // What was typed for the stepped run is not this run's input.
        let ticket = client::send(
            &job.machine,
            &Request::Run(Job { input: Default::default(), ..job.clone() }, options),
        );
        Self {
            machine: job.machine.clone(),
            ticket,
            phase: Phase::Running,
            progress: Progress::default(),
            elapsed_ms: 0.0,
            last_heard: Date::now(),
            stopped: false,
        }
    }

    pub fn is_over(&self) -> bool {
        matches!(self.phase, Phase::Finished(_))
    }

    pub fn receive(&mut self, reply: Reply) {
        if matches!(self.phase, Phase::Running) {
            self.elapsed_ms += Date::now() - std::mem::replace(&mut self.last_heard, Date::now());
        }
        (self.progress, self.phase) = match reply {
            Reply::Running(progress) => (progress, Phase::Running),
            Reply::WaitingForInput(progress) => (progress, Phase::WantsInput),
            Reply::WaitingAfterAnswer(progress) => (progress, Phase::AfterAnswer),
            Reply::Finished(outcome) => {
                let Outcome { counters, answers, output, diagnostics, .. } = &outcome;
                self.stopped &= outcome.status == daigo_protocol::Status::Limit;
                (
                    Progress::new(counters.clone(), answers, output, diagnostics),
                    Phase::Finished(outcome.into()),
                )
            }
            _ => return,
        };
    }

    pub fn more_answers(&mut self, count: u64) {
        self.resume(&Request::MoreAnswers { run: self.ticket, count });
    }

    pub fn supply(&mut self, text: Option<String>) {
        self.resume(&Request::Input { run: self.ticket, text });
    }

    fn resume(&mut self, request: &Request) {
        (self.phase, self.last_heard) = (Phase::Running, Date::now());
        client::send(&self.machine, request);
    }

    pub fn stop(&mut self) {
        if !self.is_over() && !std::mem::replace(&mut self.stopped, true) {
            client::send(&self.machine, &Request::Stop(self.ticket));
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.stop();
    }
}
