//! What the fuzz targets share.

use daigo_engine::{Mode, describe, start_stepping};
use daigo_protocol::view::Window;
use daigo_protocol::{Diagnostic, File, Job, Limits};

const STEPS: u64 = 60;

/// A job whose goal is the last line of `text`, and whose program is the rest.
pub fn job(machine: &str, text: &str) -> Job {
    let (source, goal) = text.rsplit_once('\n').unwrap_or((text, ""));
    Job { machine: machine.into(), files: vec![File::new("a", source)], goal: goal.into(), ..Job::default() }
}

/// Does with a job what the page would: loads it, takes some steps and draws a view.
pub fn try_job(job: &Job) {
    let check = |diagnostics: &[Diagnostic]| {
        for span in diagnostics.iter().filter_map(|diagnostic| diagnostic.span) {
            assert!(
                job.source(span).is_some_and(|(_, text)| text.get(span.range()).is_some()),
                "{diagnostics:?}"
            );
        }
    };
    let mut cursor = match start_stepping(job, Limits { memory_mib: 32, ..Limits::BROWSER }) {
        Ok(cursor) => cursor,
        Err(errors) => {
            assert!(!errors.is_empty());
            return check(&errors);
        }
    };
    while cursor.step() < STEPS && cursor.mode() == Mode::Running {
        cursor.advance(STEPS - cursor.step());
    }
    let machine = cursor.machine();
    check(machine.console().diagnostics());
    assert!(!machine.sentence().to_string().is_empty());
    let views =
        describe().into_iter().find(|info| info.id == job.machine).map(|info| info.views).unwrap_or_default();
    let view = &views[job.files.iter().map(|file| file.text.len()).sum::<usize>() % views.len()];
    machine.view(&Window { view: view.id.clone(), ..Window::default() });
}
