//! The machine from outside: programs in, reports and sentences out.

mod flat_programs;
mod hard_to_break;
mod language;
mod protocol;
mod runs;

use daigo_ghc::Ghc;
use daigo_machine::{Machine, Mode, Run, Settings, Setup};
use daigo_protocol::{Counters, File, Job, Limits, ReportedDiagnostic};

/// `settings` is as on a command line: `mesh=1x3 retest=off`.
fn job(source: &str, goal: &str, settings: &str) -> Job {
    let settings = settings.split_whitespace().filter_map(|pair| pair.split_once('='));
    Job {
        files: vec![File::new("test", source)],
        goal: goal.into(),
        settings: settings.map(|(key, value)| (key.into(), value.into())).collect(),
        ..Job::default()
    }
}

fn setup<'a>(machine: &dyn Machine, job: &'a Job) -> Setup<'a> {
    let settings = Settings::check(&machine.info().settings, &job.settings).unwrap();
    Setup { job, settings, limits: Limits::default(), threads: 1 }
}

/// Runs to the end, and gives the status, the answer, the output and the errors, one to a line.
fn finish(run: &mut dyn Run, fuel: u64) -> String {
    let status = loop {
        if let Mode::Ended(status) = run.advance(fuel) {
            break status;
        }
    };
    let console = run.console();
    let answers = console.answers().iter().flatten().map(|(name, value)| format!("{name} = {value}"));
    let output = (!console.output().is_empty()).then(|| format!("{:?}", console.output()));
    let errors =
        console.diagnostics().iter().filter(|found| found.is_error()).map(|error| error.message.to_string());
    [format!("{status:?}")]
        .into_iter()
        .chain(answers)
        .chain(output)
        .chain(errors)
        .collect::<Vec<_>>()
        .join("\n")
}

fn run(job: &Job) -> (String, Counters) {
    match Ghc.run(&setup(&Ghc, job)) {
        Ok(mut run) => (finish(&mut *run, u64::MAX), run.counters()),
        Err(errors) => {
            let errors = errors
                .iter()
                .filter(|found| found.is_error())
                .map(|error| ReportedDiagnostic::new(error, job));
            let lines = errors.map(|error| format!("{}: {}\n", error.line.unwrap_or(0), error.message));
            (lines.collect(), Counters::new())
        }
    }
}

/// The outcome, which must be the same on meshes of every kind.
fn everywhere(source: &str, goal: &str) -> String {
    let meshes = [
        "mesh=2x2",
        "mesh=1x1",
        "mesh=3x3 latency=7 jitter=9",
        "balance=auto jitter=3",
        "protocol=ask-first",
    ];
    // An explanation names PEs, so only the first is kept whole.
    let gist = |outcome: &str| {
        outcome
            .lines()
            .filter(|line| !line.contains("PE") && !line.starts_with("Deadlock:"))
            .collect::<String>()
    };
    let outcomes = meshes.map(|settings| run(&job(source, goal, settings)).0);
    for (outcome, settings) in outcomes.iter().zip(meshes) {
        assert_eq!(gist(outcome), gist(&outcomes[0]), "{goal} with {settings}");
    }
    outcomes[0].clone()
}
