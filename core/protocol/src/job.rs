//! What to run. A stepped run is a function of its [`Job`] and nothing else.

use crate::Span;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Links and drafts store this as JSON, so a new field needs a default and none may be renamed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Job {
    pub machine: String,
    pub files: Vec<File>,
    pub goal: String,
    pub settings: BTreeMap<String, String>,
    pub seed: u64,
    /// In order of their steps.
    pub choices: Vec<Choice>,
    pub input: Input,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

impl File {
    /// Drops a byte-order mark and DOS's end-of-file mark, and makes every line end a line feed, so
    /// that lines and spans are counted alike everywhere.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
        Self { name: name.into(), text: text.replace("\r\n", "\n").replace('\r', "\n") }
    }
}

/// Something done to the machine by hand, just after a step. The machine gives `action` its meaning.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    pub step: u64,
    pub action: String,
}

/// What has been typed for the program to read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    pub text: String,
    /// No more will come.
    pub closed: bool,
}

impl Input {
    /// Takes more text, or `None` for the end of the input.
    pub fn supply(&mut self, text: Option<&str>) {
        match text {
            Some(text) => self.text.push_str(text),
            None => self.closed = true,
        }
    }
}

impl Job {
    /// The name and text of the file that a span lies in.
    pub fn source(&self, span: Span) -> Option<(&str, &str)> {
        match span.file {
            Span::GOAL => Some(("goal", &self.goal)),
            file => self.files.get(file as usize).map(|file| (file.name.as_str(), file.text.as_str())),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    pub steps: Option<u64>,
    pub answers: Option<u64>,
    pub memory_mib: u32,
}

impl Limits {
    /// Leaves room in a 32-bit wasm memory for a collection and for checkpoints.
    pub const BROWSER: Self = Self { steps: None, answers: None, memory_mib: 512 };
    /// All files and the goal together.
    pub const SOURCE_BYTES: usize = 32 << 20;
    /// Output and answers together.
    pub const OUTPUT_BYTES: usize = 64 << 20;

    pub fn memory_bytes(&self) -> usize {
        (self.memory_mib as usize).saturating_mul(1 << 20)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory_mib: 2048, ..Self::BROWSER }
    }
}
