//! `daigo run`.

use crate::arguments::Options;
use crate::terminal::{self, Transcript};
use daigo_engine::{Mode, Runner};
use daigo_protocol::{Job, Outcome, Status};
use std::time::Instant;

/// Output appears after at most this many steps.
const SLICE: u64 = 1 << 22;

pub fn run(job: &Job, options: &Options) -> anyhow::Result<Status> {
    let threads = terminal::thread_pool(options)?;
    let mut runner = match Runner::new(job, options.limits(), threads) {
        Ok(runner) => runner,
        Err(diagnostics) => return terminal::conclude(Outcome::refused(diagnostics), job, options.json),
    };
    let start = Instant::now();
    let report_time = || {
        if options.time {
            eprintln!("ran in {:.2} ms", start.elapsed().as_secs_f64() * 1000.0);
        }
    };
    if options.json {
        let outcome = runner.run_out(terminal::read_line);
        report_time();
        terminal::conclude(outcome, job, true)
    } else {
        print_as_it_goes(&mut runner, job, options).inspect(|_| report_time())
    }
}

fn print_as_it_goes(runner: &mut Runner, job: &Job, options: &Options) -> anyhow::Result<Status> {
    let mut transcript = Transcript::new(options);
    loop {
        let mode = runner.advance(SLICE);
        transcript.catch_up(runner.run().console(), job)?;
        match mode {
            Mode::Running => {}
            Mode::WantsInput => runner.supply(terminal::read_line().as_deref()),
            Mode::Ended(status) => return transcript.end(status),
        }
    }
}
