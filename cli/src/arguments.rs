//! The command line. Outside scripts rely on every flag here.

use crate::{serve, terminal};
use clap::{Args, Parser, Subcommand, value_parser};
use daigo_protocol::{Diagnostic, Job, Limits, Outcome, Spy, Survey, Watch};
use std::path::PathBuf;

#[derive(Parser)]
#[command(name = "daigo", version, about)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program at full speed, and print all its answers
    Run(Options),
    /// Print one line for each step
    Trace {
        #[command(flatten)]
        options: Options,
        #[command(flatten)]
        watch: WatchOptions,
    },
    /// Run a program under many seeds, and group the runs by outcome
    Schedules {
        #[command(flatten)]
        options: Options,
        /// How many seeds to try, from --seed upwards
        #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u64).range(1..=Survey::MOST_RUNS))]
        runs: u64,
    },
    /// Print a link that opens the program in the playground
    Link {
        #[command(flatten)]
        options: Options,
        /// The step to open at
        #[arg(long, value_name = "N", default_value_t = 0)]
        step: u64,
        /// The view to open with, if not the machine's main one
        #[arg(long, value_name = "ID", default_value = "", hide_default_value = true)]
        view: String,
        /// Where the playground is served
        #[arg(long, value_name = "URL", default_value_t = format!("http://127.0.0.1:{}/", serve::PORT))]
        base: String,
    },
    /// List the machines, with their settings and views
    Machines {
        /// In the form that this release's page reads
        #[arg(long, hide = true)]
        json: bool,
    },
    /// Serve the playground on loopback
    Serve {
        /// 0 picks a free one
        #[arg(long, value_name = "N", default_value_t = serve::PORT)]
        port: u16,
    },
}

#[derive(Args)]
pub struct Options {
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The machine, if the first file's extension does not tell
    #[arg(long, value_name = "M")]
    pub machine: Option<String>,
    /// The goal to solve, or the term to reduce
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true,
        allow_hyphen_values = true
    )]
    pub goal: String,
    /// A setting of the machine
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = pair)]
    pub settings: Vec<(String, String)>,
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Real threads for a run [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub max_answers: Option<u64>,
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().memory_mib, value_parser = value_parser!(u32).range(1..))]
    pub max_memory: u32,
    /// Print JSON: one report for a run, and one line for each step of a trace
    #[arg(long)]
    pub json: bool,
    /// Print how long the run took, after loading, to standard error
    #[arg(long)]
    pub time: bool,
}

impl Options {
    pub fn limits(&self) -> Limits {
        Limits { steps: self.max_steps, answers: self.max_answers, memory_mib: self.max_memory }
    }
}

#[derive(Args)]
pub struct WatchOptions {
    /// Print only the steps that a spy wants. Each machine's page lists its kinds
    #[arg(long = "spy", value_name = "KIND=VALUE", value_parser = pair)]
    spies: Vec<(String, String)>,
    /// A step must satisfy a spy of every kind given
    #[arg(long)]
    every_kind: bool,
}

impl From<WatchOptions> for Watch {
    fn from(options: WatchOptions) -> Self {
        let spies = options.spies.into_iter().map(|(kind, value)| Spy { kind, value }).collect();
        Self { spies, every_kind: options.every_kind, breakpoints: Vec::new() }
    }
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.trim().to_owned(), value.to_owned())).ok_or("it has no `=`")
}

/// Exits over a faulty command line. `--json` promises a report whatever goes wrong.
pub fn refuse(error: &clap::Error) -> ! {
    if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
        let text = error.to_string();
        let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let outcome = Outcome::refused(vec![Diagnostic::error(None, message.into())]);
        // The usage message follows in any case.
        let _ = terminal::conclude(outcome, &Job::default(), true);
    }
    error.exit()
}
