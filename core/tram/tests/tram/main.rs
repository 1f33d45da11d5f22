//! The machine from outside: programs in, results and sentences out.

mod errors;
mod random_systems;
mod reference;
mod rewriting;

use daigo_machine::{Machine, Mode, Run, Settings, Setup};
use daigo_protocol::{File, Job, Limits, ReportedDiagnostic};
use daigo_tram::Tram;

/// `settings` is as on a command line: `units=2 grow=off`.
fn job(source: &str, goal: &str, settings: &str) -> Job {
    let settings = settings.split_whitespace().filter_map(|pair| pair.split_once('='));
    Job {
        files: vec![File::new("test", source)],
        goal: goal.into(),
        settings: settings.map(|(key, value)| (key.into(), value.into())).collect(),
        ..Job::default()
    }
}

fn setup(job: &Job, threads: usize) -> Setup<'_> {
    let settings = Settings::check(&Tram.info().settings, &job.settings).unwrap();
    Setup { job, settings, limits: Limits::default(), threads }
}

fn finish(run: &mut dyn Run) -> Mode {
    std::iter::repeat_with(|| run.advance(u64::MAX)).find(|mode| *mode != Mode::Running).unwrap()
}

fn results(run: &dyn Run) -> Vec<&str> {
    run.console().answers().iter().map(|answer| answer["result"].as_str()).collect()
}

/// The results and the number of rewrites, or else the errors with their places.
fn outcome(job: &Job) -> String {
    match Tram.run(&setup(job, 1)) {
        Ok(mut run) => {
            finish(&mut *run);
            format!("{} in {}", results(&*run).join(" "), run.counters()["rewrites"])
        }
        Err(errors) => (errors.iter().map(|error| ReportedDiagnostic::new(error, job)))
            .map(|error| {
                format!(
                    "{}:{}:{}: {}\n",
                    error.file.unwrap(),
                    error.line.unwrap(),
                    error.column.unwrap(),
                    error.message
                )
            })
            .collect(),
    }
}
