//! The contract between a machine and the engine.
//!
//! A machine is written once, generic over an observer. With one that does nothing it is a
//! [`Run`]; with one that keeps what the views need it is also [`Stepped`].

use crate::{Console, Settings};
use daigo_protocol::view::{View, Window};
use daigo_protocol::{Counters, Diagnostic, File, Job, Limits, MachineInfo, Span, Spy, Status, Text, text};

pub trait Machine: Sync {
    fn info(&self) -> MachineInfo;

    /// The names of the files that this one asks for, so that a shell with a disk can fetch them.
    fn imports(&self, _file: &File) -> Vec<String> {
        Vec::new()
    }

    /// Loads a job to run at full speed. Warnings go to the run's console. If the text has an
    /// error, all that was found is returned.
    fn run(&self, setup: &Setup) -> Result<Box<dyn Run>, Vec<Diagnostic>>;

    /// Loads a job at step 0, with its units taking turns on a virtual clock.
    fn step(&self, setup: &Setup) -> Result<Box<dyn Stepped>, Vec<Diagnostic>>;
}

pub struct Setup<'a> {
    pub job: &'a Job,
    pub settings: Settings,
    /// The machine keeps to the memory limit. The engine sees to steps and answers.
    pub limits: Limits,
    /// How many threads of the rayon pool a run may use. With 1 it must not touch the pool.
    pub threads: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Running,
    /// The next step needs more than the console's input holds, and has not begun.
    WantsInput,
    Ended(Status),
}

pub trait Run: Send {
    /// Takes at most `fuel` steps, in a time that `fuel` bounds, and stops right after the last.
    ///
    /// It returns early after an answer, and may do so at any time, even with no step taken, though a
    /// [`Stepped`] run must then still be able to tell and draw its last step. The
    /// step that ends a run returns [`Mode::Ended`], and the run is not advanced again.
    fn advance(&mut self, fuel: u64) -> Mode;

    fn steps(&self) -> u64;

    /// The machine's own counters. The engine puts `steps` before them.
    fn counters(&self) -> Counters;

    fn console(&self) -> &Console;

    fn console_mut(&mut self) -> &mut Console;
}

/// The state after step N, and all that is said or drawn of it, depends on the job and N alone:
/// not on how the fuel was divided, the platform, an address or the order of a hash table.
pub trait Stepped: Run {
    fn checkpoint(&self) -> Box<dyn Stepped>;

    /// About how much memory a checkpoint takes.
    fn bytes(&self) -> usize;

    /// What the last step did and why, in the program's own words. At step 0, how things stand.
    fn sentence(&self) -> Text;

    /// The rule or clause that the last step used. Asked at every step of a search, so cheap.
    fn site(&self) -> Option<Span>;

    /// Whether the last step is one that this spy wants.
    fn spied(&self, _spy: &Spy) -> bool {
        false
    }

    /// Does by hand what one of its views offered. An action that does not apply is ignored.
    fn choose(&mut self, _action: &str) {}

    /// Draws one of its views, in bounded time and size. An unknown view means the main one.
    fn view(&self, window: &Window) -> View;
}

pub fn counters<'a>(values: impl IntoIterator<Item = (&'a str, u64)>) -> Counters {
    values.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

pub fn memory_limit(limits: &Limits) -> Diagnostic {
    Diagnostic::error(
        None,
        text!("The run reached the memory limit of {limit} MiB.", limit = limits.memory_mib),
    )
}
