//! The machine from outside: programs in, answers and sentences out.

mod agreement;
mod extensions;
mod gates;
mod limits;
mod pictures;
mod sequential;

use daigo_machine::{Machine, Mode, Run, Settings, Setup};
use daigo_protocol::{Counters, File, Job, Limits, Status, written};
use daigo_xps::Xps;

/// Schedules that differ in every way that should not matter.
const SCHEDULES: [&str; 5] = [
    "units=1",
    "units=3 pools=2",
    "units=1 order=depth",
    "units=5 pools=3 order=depth last_call=on",
    "units=4 pools=4 order=random",
];

struct Outcome {
    status: Status,
    answers: Vec<String>,
    output: String,
    messages: Vec<String>,
    counters: Counters,
}

impl Outcome {
    fn sorted(mut self) -> Self {
        self.answers.sort();
        self
    }
}

/// `settings` is as on a command line: `units=2 order=depth`.
fn job(source: &str, goal: &str, settings: &str) -> Job {
    let settings = settings.split_whitespace().filter_map(|pair| pair.split_once('='));
    Job {
        files: vec![File::new("test", source)],
        goal: goal.into(),
        settings: settings.map(|(key, value)| (key.into(), value.into())).collect(),
        ..Job::default()
    }
}

fn setup<'a>(machine: &dyn Machine, job: &'a Job, threads: usize) -> Setup<'a> {
    let settings = Settings::check(&machine.info().settings, &job.settings).unwrap();
    Setup { job, settings, limits: Limits::default(), threads }
}

fn finish(run: &mut dyn Run) -> Outcome {
    let status = loop {
        match run.advance(u64::MAX) {
            Mode::Ended(status) => break status,
            Mode::WantsInput => run.console_mut().supply(None),
            Mode::Running => {}
        }
    };
    outcome(run, status)
}

fn outcome(run: &dyn Run, status: Status) -> Outcome {
    let console = run.console();
    Outcome {
        status,
        answers: console.answers().iter().map(written).collect(),
        output: console.output().into(),
        messages: console.diagnostics().iter().map(|found| found.message.to_string()).collect(),
        counters: run.counters(),
    }
}

fn run_on(machine: &dyn Machine, job: &Job, threads: usize) -> Outcome {
    finish(&mut *machine.run(&setup(machine, job, threads)).unwrap())
}

fn run(source: &str, goal: &str, settings: &str) -> Outcome {
    run_on(&Xps, &job(source, goal, settings), 1)
}

/// Under every schedule, the goal has these answers in some order, and writes this.
#[track_caller]
fn check(source: &str, goal: &str, answers: &[&str], output: &str) {
    for settings in SCHEDULES {
        let outcome = run(source, goal, settings).sorted();
        let expected = if answers.is_empty() { Status::Failure } else { Status::Success };
        assert_eq!(outcome.status, expected, "{goal} with {settings}: {:?}", outcome.messages);
        assert_eq!(outcome.answers, answers, "{goal} with {settings}");
        assert_eq!(outcome.output, output, "{goal} with {settings}");
    }
}
