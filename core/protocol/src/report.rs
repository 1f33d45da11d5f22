//! How a run ended, and the JSON report that outside scripts rely on.

use crate::{Diagnostic, Job, Severity};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Success,
    Failure,
    Deadlock,
    Limit,
    Error,
}

impl Status {
    pub const ALL: [Self; 5] = [Self::Success, Self::Failure, Self::Deadlock, Self::Limit, Self::Error];

    /// As in a report.
    pub fn name(self) -> &'static str {
        ["success", "failure", "deadlock", "limit", "error"][self as usize]
    }
}

/// Values by variable name, in the goal's order.
pub type Answer = IndexMap<String, String>;
pub type Counters = IndexMap<String, u64>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    pub answers: Vec<Answer>,
    pub output: String,
    pub counters: Counters,
    pub diagnostics: Vec<Diagnostic>,
}

impl Outcome {
    /// The outcome of a program that never ran.
    pub fn refused(diagnostics: Vec<Diagnostic>) -> Self {
        let counters = Counters::from([("steps".to_owned(), 0)]);
        Self { status: Status::Error, answers: Vec::new(), output: String::new(), counters, diagnostics }
    }

    pub fn into_report(self, job: &Job) -> Report {
        let diagnostics = self.diagnostics.iter().map(|found| ReportedDiagnostic::new(found, job)).collect();
        Report {
            status: self.status,
            answers: self.answers,
            output: self.output,
            stats: self.counters,
            diagnostics,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Report {
    pub status: Status,
    pub answers: Vec<Answer>,
    pub output: String,
    pub stats: Counters,
    pub diagnostics: Vec<ReportedDiagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct ReportedDiagnostic {
    pub severity: Severity,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
}

impl ReportedDiagnostic {
    pub fn new(diagnostic: &Diagnostic, job: &Job) -> Self {
        let place = diagnostic.span.and_then(|span| {
            let (name, text) = job.source(span)?;
            Some((name.to_owned(), span.line_and_column(text)))
        });
        let (file, position) = place.unzip();
        let (line, column) = position.unzip();
        Self { severity: diagnostic.severity, message: diagnostic.message.to_string(), file, line, column }
    }
}

/// An answer on one line. A rewriting answer is its term alone.
pub fn written(answer: &Answer) -> String {
    match answer.get("result") {
        Some(result) => result.clone(),
        None if answer.is_empty() => "true".to_owned(),
        None => answer.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", "),
    }
}
