//! The machines there are, and loading a job onto one.

use daigo_machine::{Cursor, Machine, Run, Settings, Setup};
use daigo_protocol::{Diagnostic, File, Job, Limits, MachineInfo, text};

/// In the order of the page's tabs.
const MACHINES: &[&dyn Machine] = &[
    #[cfg(feature = "kl1")]
    &daigo_kl1::Kl1,
    #[cfg(feature = "ghc")]
    &daigo_ghc::Ghc,
    #[cfg(feature = "xps")]
    &daigo_xps::Xps,
    #[cfg(feature = "prolog")]
    &daigo_prolog::Prolog,
    #[cfg(feature = "tram")]
    &daigo_tram::Tram,
];
/// Past this many, a program's faults are only counted.
const MOST_DIAGNOSTICS: usize = 200;

pub fn describe() -> Vec<MachineInfo> {
    MACHINES.iter().map(|machine| machine.info()).collect()
}

/// The machine that a file's extension calls for.
pub fn machine_for_file(name: &str) -> Option<String> {
    describe().into_iter().find(|info| info.reads(name)).map(|info| info.id)
}

/// The names of the files that a file asks for.
pub fn imports(machine: &str, file: &File) -> Vec<String> {
    find(machine).map_or_else(|_| Vec::new(), |machine| machine.imports(file))
}

pub fn start_stepping(job: &Job, limits: Limits) -> Result<Cursor, Vec<Diagnostic>> {
    let mut choices = job.choices.clone();
    choices.sort_by_key(|choice| choice.step);
    load(job, limits, 1, |machine, setup| machine.step(setup)).map(|machine| Cursor::new(machine, &choices))
}

pub(crate) fn start_running(
    job: &Job,
    limits: Limits,
    threads: usize,
) -> Result<Box<dyn Run>, Vec<Diagnostic>> {
    load(job, limits, threads, |machine, setup| machine.run(setup))
}

fn find(id: &str) -> Result<&'static dyn Machine, Vec<Diagnostic>> {
    MachineInfo::position(&describe(), id).map(|index| MACHINES[index]).map_err(|error| vec![error])
}

fn load<T>(
    job: &Job,
    limits: Limits,
    threads: usize,
    start: impl FnOnce(&dyn Machine, &Setup) -> Result<T, Vec<Diagnostic>>,
) -> Result<T, Vec<Diagnostic>> {
    let machine = find(&job.machine)?;
    if job.files.iter().map(|file| file.text.len()).sum::<usize>() + job.goal.len() > Limits::SOURCE_BYTES {
        let message =
            text!("The program is larger than the limit of {limit} MiB.", limit = Limits::SOURCE_BYTES >> 20);
        return Err(vec![Diagnostic::error(None, message)]);
    }
    let settings = Settings::check(&machine.info().settings, &job.settings)?;
    start(machine, &Setup { job, settings, limits, threads: threads.max(1) }).map_err(|mut found| {
        if found.len() > MOST_DIAGNOSTICS {
            let more = found.split_off(MOST_DIAGNOSTICS).len();
            found.push(Diagnostic::error(None, text!("There are {more} more problems after these.", more)));
        }
        found
    })
}
