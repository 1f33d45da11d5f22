//! Answers, reports and errors as a terminal shows them.

use crate::arguments::Options;
use anyhow::Result;
use codespan_reporting::diagnostic::{Diagnostic as Rendered, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term;
use daigo_engine::Console;
use daigo_protocol::{Diagnostic, Job, Outcome, ReportedDiagnostic, Status, written};
use std::io::{BufRead, Write};

/// A source line longer than this is not shown.
const LONGEST_LINE: usize = 400;

pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

/// The next line of the program's input, or `None` at its end.
pub fn read_line() -> Option<String> {
    let mut line = Vec::new();
    std::io::stdin().lock().read_until(b'\n', &mut line).ok().filter(|&length| length > 0)?;
    Some(daigo_syntax::encoding::decode(&line))
}

/// Starts the rayon pool, if there is to be more than one thread, and returns how many there are.
pub fn thread_pool(options: &Options) -> Result<usize> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = options.threads.map_or_else(cores, usize::from);
    if threads > 1 {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    }
    Ok(threads)
}

/// Prints the report of an outcome or, without `json`, only what was wrong.
pub fn conclude(outcome: Outcome, job: &Job, json: bool) -> Result<Status> {
    let status = outcome.status;
    if json {
        print(&(serde_json::to_string(&outcome.into_report(job))? + "\n"))?;
    } else {
        print_diagnostics(&outcome.diagnostics, job)?;
    }
    Ok(status)
}

pub fn print_diagnostics(diagnostics: &[Diagnostic], job: &Job) -> Result<()> {
    let mut out = std::io::stderr().lock();
    for diagnostic in diagnostics {
        let mut rendered = if diagnostic.is_error() { Rendered::error() } else { Rendered::warning() }
            .with_message(&diagnostic.message);
        let (name, text) = diagnostic.span.and_then(|span| job.source(span)).unwrap_or_default();
        if let (Some(span), ReportedDiagnostic { line: Some(line), column: Some(column), .. }) =
            (diagnostic.span, ReportedDiagnostic::new(diagnostic, job))
        {
            if text[span.range()].len() > LONGEST_LINE
                || text.split('\n').nth(line - 1).is_some_and(|line| line.len() > LONGEST_LINE)
            {
                rendered = rendered.with_note(format!("at {name}:{line}:{column}"));
            } else if !text.is_empty() {
                rendered = rendered.with_label(Label::primary((), span.range()));
            }
        }
        let shown =
            term::emit_into_string(&term::Config::default(), &SimpleFile::new(name, text), &rendered)?;
        // The terminal would obey a control character that is quoted from the source.
        out.write_all(shown.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}").as_bytes())?;
    }
    Ok(())
}

/// Prints a run as it goes.
#[derive(Default)]
pub struct Transcript {
    output: usize,
    answers: usize,
    diagnostics: usize,
    most_answers: usize,
    /// The program's output has left a line unfinished.
    mid_line: bool,
}

impl Transcript {
    pub fn new(options: &Options) -> Self {
        Self { most_answers: options.max_answers.map_or(usize::MAX, |most| most as usize), ..Self::default() }
    }

    pub fn catch_up(&mut self, console: &Console, job: &Job) -> Result<()> {
        let output = &console.output()[self.output..];
        if !output.is_empty() {
            print(output)?;
            (self.output, self.mid_line) = (console.output().len(), !output.ends_with('\n'));
        }
        for answer in console.answers().iter().take(self.most_answers).skip(self.answers) {
            self.line(&written(answer))?;
            self.answers += 1;
        }
        print_diagnostics(&console.diagnostics()[self.diagnostics..], job)?;
        self.diagnostics = console.diagnostics().len();
        Ok(())
    }

    pub fn end(mut self, status: Status) -> Result<Status> {
        if status == Status::Failure && self.answers == 0 {
            self.line("false")?;
        }
        Ok(status)
    }

    fn line(&mut self, text: &str) -> Result<()> {
        print(&format!("{}{text}\n", if std::mem::take(&mut self.mid_line) { "\n" } else { "" }))
    }
}
