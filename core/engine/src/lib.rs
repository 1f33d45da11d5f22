//! Takes a request, picks the machine, and answers. The command line and the worker are two thin
//! shells around this. It has no clock: a shell gives it fuel, and decides when to give more.

mod engine;
mod machines;
mod runner;
mod stepper;
mod surveyor;
mod trace;

pub use daigo_machine::{Console, Cursor, Mode};
pub use engine::Engine;
pub use machines::{describe, imports, machine_for_file, start_stepping};
pub use runner::{Runner, step_limit};
pub use surveyor::Surveyor;
pub use trace::json_line;

use daigo_machine::Run;
use daigo_protocol::{Counters, Progress};

fn counters(run: &dyn Run) -> Counters {
    [("steps".to_owned(), run.steps())].into_iter().chain(run.counters()).collect()
}

fn progress(run: &dyn Run) -> Progress {
    let console = run.console();
    Progress::new(counters(run), console.answers(), console.output(), console.diagnostics())
}
