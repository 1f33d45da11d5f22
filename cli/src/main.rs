//! The `daigo` command: a thin shell that gives the engine files, a terminal and a port.

mod arguments;
mod files;
mod machines;
mod run;
mod schedules;
mod serve;
mod site;
mod terminal;
mod trace;

use arguments::{Arguments, Command};
use clap::Parser;
use daigo_protocol::link::Link;
use daigo_protocol::{Job, Outcome, Status};
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = Arguments::try_parse().unwrap_or_else(|error| arguments::refuse(&error));
    let status = match arguments.command {
        Command::Run(options) => with_job(&options, |job| run::run(job, &options)),
        Command::Trace { options, watch } => {
            with_job(&options, |job| trace::trace(job, &options, &watch.into()))
        }
        Command::Link { options, step, view, base } => with_job(&options, |job| link(job, step, view, &base)),
        Command::Schedules { options, runs } => {
            with_job(&options, |job| schedules::schedules(job, &options, runs))
        }
        Command::Machines { json } => machines::list(json),
        Command::Serve { port } => serve::serve(port),
    };
    match status {
        Ok(Status::Success) => ExitCode::SUCCESS,
        Ok(Status::Failure | Status::Deadlock | Status::Limit) => ExitCode::from(1),
        Ok(Status::Error) => ExitCode::from(2),
        // Whoever was reading, such as `head`, has seen enough.
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn with_job(
    options: &arguments::Options,
    command: impl FnOnce(&Job) -> anyhow::Result<Status>,
) -> anyhow::Result<Status> {
    match files::job(options) {
        Ok(job) => command(&job),
        Err(error) => terminal::conclude(Outcome::refused(vec![error]), &Job::default(), options.json),
    }
}

fn link(job: &Job, step: u64, view: String, base: &str) -> anyhow::Result<Status> {
    let mut job = job.clone();
    // A link is for other people, who have no use for this machine's folders.
    for file in &mut job.files {
        file.name = file.name.rsplit(std::path::is_separator).next().unwrap_or_default().to_owned();
    }
    if let Err(diagnostics) = daigo_engine::start_stepping(&job, daigo_protocol::Limits::BROWSER) {
        // A link to a faulty program is still worth having, to ask for help with it.
        terminal::print_diagnostics(&diagnostics, &job)?;
    }
    let base = base.split('#').next().unwrap_or_default();
    terminal::print(&format!("{base}#{}\n", Link { job, step, view, ..Link::default() }.to_fragment()))?;
    Ok(Status::Success)
}
