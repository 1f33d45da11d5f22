//! The machine from outside: programs in, results and sentences out.

mod deadlock;
mod errors;
mod extremes;
mod language;
mod memory;
mod random_programs;
mod reference;
mod shoen;
mod stepping;
mod views;

use daigo_kl1::Kl1;
use daigo_machine::{Machine, Mode, Run, Settings, Setup, Stepped};
use daigo_protocol::{File, Input, Job, Limits, ReportedDiagnostic, Status, written};

/// Settings that must not change what a program without races does.
const VARIANTS: [&str; 6] =
    ["", "mrb=off", "heap=0", "schedule=breadth", "schedule=random seed=1", "schedule=random seed=2 heap=0"];

/// `settings` is as on a command line, and may give a seed: `schedule=random seed=2`.
fn job(source: &str, goal: &str, settings: &str) -> Job {
    let pairs = settings.split_whitespace().filter_map(|pair| pair.split_once('='));
    let mut job = Job {
        files: vec![File::new("test", source)],
        goal: goal.into(),
        settings: pairs.map(|(key, value)| (key.into(), value.into())).collect(),
        input: Input { text: String::new(), closed: true },
        ..Job::default()
    };
    job.seed = job.settings.remove("seed").map_or(0, |seed| seed.parse().unwrap());
    job
}

fn setup(job: &Job) -> Setup<'_> {
    let settings = Settings::check(&Kl1.info().settings, &job.settings).unwrap();
    Setup { job, settings, limits: Limits { memory_mib: 512, ..Limits::default() }, threads: 1 }
}

fn finish(run: &mut dyn Run) -> Status {
    loop {
        match run.advance(u64::MAX) {
            Mode::Running => {}
            Mode::WantsInput => panic!("the input is closed"),
            Mode::Ended(status) => return status,
        }
    }
}

fn completed(job: &Job) -> Box<dyn Run> {
    let mut run = Kl1.run(&setup(job)).unwrap();
    finish(&mut *run);
    run
}

fn stepped(job: &Job) -> Box<dyn Stepped> {
    Kl1.step(&setup(job)).unwrap()
}

/// The output and the answer, and then each diagnostic on a line, after the status or its place.
fn outcome(job: &Job) -> String {
    let mut run = match Kl1.run(&setup(job)) {
        Ok(run) => run,
        Err(errors) => {
            let errors = errors.iter().map(|error| ReportedDiagnostic::new(error, job));
            let lines = errors.map(|error| format!("line {}: {}\n", error.line.unwrap_or(0), error.message));
            return lines.collect();
        }
    };
    let status = finish(&mut *run);
    let console = run.console();
    let mut text = console.output().to_owned();
    text.extend(console.answers().iter().filter(|answer| !answer.is_empty()).map(written));
    text.extend(console.diagnostics().iter().map(|found| format!("{}: {}\n", status.name(), found.message)));
    text
}

#[track_caller]
fn check_with(settings: &str, source: &str, goal: &str, expected: &str) {
    for variant in VARIANTS {
        assert_eq!(
            outcome(&job(source, goal, &format!("{settings} {variant}"))),
            expected,
            "{goal}, {variant}"
        );
    }
}

/// Runs a goal under every variant.
#[track_caller]
fn check(source: &str, goal: &str, expected: &str) {
    check_with("", source, goal, expected);
}
