//! Places in a program, and what is wrong there.

use crate::Text;
use serde::{Deserialize, Serialize};

/// A range of bytes in one of a job's files, or in its goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The file number of the goal.
    pub const GOAL: u32 = u32::MAX;

    pub fn new(file: u32, start: usize, end: usize) -> Self {
        Self { file, start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, later: Self) -> Self {
        Self { end: later.end, ..self }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.file == other.file && self.start < other.end && other.start < self.end
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The line and column of the start, both from 1, with columns counted in characters.
    pub fn line_and_column(self, text: &str) -> (usize, usize) {
        let before = &text[..text.floor_char_boundary(self.start as usize)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: Text,
    pub span: Option<Span>,
}

impl Diagnostic {
    pub fn error(span: impl Into<Option<Span>>, message: Text) -> Self {
        Self { severity: Severity::Error, message, span: span.into() }
    }

    pub fn warning(span: impl Into<Option<Span>>, message: Text) -> Self {
        Self { severity: Severity::Warning, message, span: span.into() }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
