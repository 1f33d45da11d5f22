//! The machine from outside: programs in, answers and sentences out.

mod coursework;
mod language;
mod limits;
mod paper;
mod properties;
mod waiting;

use daigo_machine::{Machine, Mode, Run, Settings, Setup, Stepped};
use daigo_prolog::Prolog;
use daigo_protocol::{Diagnostic, File, Input, Job, Limits, Outcome, written};

fn job(source: &str, goal: &str) -> Job {
    let input = Input { text: String::new(), closed: true };
    Job {
        machine: "prolog".into(),
        files: vec![File::new("main.pl", source)],
        goal: goal.into(),
        input,
        ..Job::default()
    }
}

fn with(mut job: Job, key: &str, value: &str) -> Job {
    job.settings.insert(key.into(), value.into());
    job
}

fn setup(job: &Job, memory_mib: u32) -> Setup<'_> {
    let settings = Settings::check(&Prolog.info().settings, &job.settings).unwrap();
    Setup { job, settings, limits: Limits { memory_mib, ..Limits::default() }, threads: 1 }
}

fn start(job: &Job, memory_mib: u32) -> Result<Box<dyn Run>, Vec<Diagnostic>> {
    Prolog.run(&setup(job, memory_mib))
}

fn stepped(job: &Job) -> Box<dyn Stepped> {
    Prolog.step(&setup(job, 256)).unwrap()
}

/// Runs to the end, or gives `None` after so many steps.
fn finish(run: &mut dyn Run, most_steps: u64) -> Option<Outcome> {
    while run.steps() < most_steps {
        if let Mode::Ended(status) = run.advance(most_steps - run.steps()) {
            let (answers, output, diagnostics) = run.console().clone().into_parts();
            return Some(Outcome { status, answers, output, counters: run.counters(), diagnostics });
        }
    }
    None
}

fn run_within(job: &Job, memory_mib: u32) -> Outcome {
    start(job, memory_mib).map_or_else(Outcome::refused, |mut run| finish(&mut *run, 200_000_000).unwrap())
}

fn run(job: &Job) -> Outcome {
    run_within(job, 256)
}

/// The output, the answers and the diagnostics, or else the status.
fn said(outcome: &Outcome) -> String {
    let diagnostics = outcome.diagnostics.iter().map(|found| found.message.to_string());
    let output = [outcome.output.clone()].into_iter().filter(|output| !output.is_empty());
    let lines: Vec<_> = output.chain(outcome.answers.iter().map(written)).chain(diagnostics).collect();
    if lines.is_empty() { format!("{:?}", outcome.status) } else { lines.join(" ; ") }
}

/// What each goal, one to a line, says of a program.
fn transcript(source: &str, goals: &str) -> String {
    let goals = goals.lines().map(str::trim).filter(|goal| !goal.is_empty());
    goals.map(|goal| format!("{}\n", said(&run(&job(source, goal))).replace('\n', "⏎"))).collect()
}
