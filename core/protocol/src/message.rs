//! What passes between the page and the engine. Nothing here is stored, so it may change freely.

use crate::language::Catalogue;
use crate::view::{View, Window};
use crate::{Answer, Counters, Diagnostic, File, Job, Limits, Outcome, Span, Status, Survey, Text, Watch};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// Numbers a request. Every reply carries the ticket of the request that it answers.
pub type Ticket = u32;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request {
    /// Finds the encoding of files, given by name.
    Decode(Vec<(String, Vec<u8>)>),
    /// Sets the language that pictures are laid out in.
    Language(Catalogue),
    /// Loads a job for stepping, in place of the last one on that side.
    Open(Side, Job),
    Close(Side),
    /// Moves a stepped run and draws it, in place of any move still under way.
    Show {
        side: Side,
        target: Target,
        window: Window,
        watch: Watch,
    },
    /// Writes these steps of the main run as lines of JSON.
    Trace {
        first: u64,
        last: u64,
    },
    /// Runs at full speed, beside anything else.
    Run(Job, RunOptions),
    /// Lets a run that waits go on until it has this many more answers.
    MoreAnswers {
        run: Ticket,
        count: u64,
    },
    /// Gives a run more input, or `None` for the end of it.
    Input {
        run: Ticket,
        text: Option<String>,
    },
    /// Tries many schedules, in place of any survey still under way.
    Survey {
        job: Job,
        runs: u64,
    },
    /// Ends a run, a survey or a move where it is.
    Stop(Ticket),
}

/// Which of the two stepped runs that the page can have open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Main,
    Compared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    Step(u64),
    /// Or the step `until`, if that comes first.
    NextBreakpoint {
        after: u64,
        until: u64,
    },
    PreviousBreakpoint {
        before: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunOptions {
    pub limits: Limits,
    /// At most this many, and no more than the pool has.
    pub threads: usize,
    /// Wait after this many answers.
    pub wait_after: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reply {
    /// The first reply of every worker, with how many threads a run may use.
    Started {
        threads: usize,
    },
    Decoded(Vec<File>),
    /// What loading found, and whether there is a run to step.
    Opened {
        diagnostics: Vec<Diagnostic>,
        loaded: bool,
    },
    /// More of the stepped run is known.
    Explored(Extent),
    Frame(Box<Frame>),
    Running(Progress),
    WaitingForInput(Progress),
    WaitingAfterAnswer(Progress),
    Finished(Outcome),
    Surveyed(Survey),
    Traced(String),
    /// Answers every Stop, even of work that had already ended.
    Heard,
}

/// How long a stepped run is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extent {
    pub steps: u64,
    /// If false, the run has at least that many.
    pub complete: bool,
}

/// A run so far, cut down to what a page can show.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub counters: Counters,
    /// The latest answers, and how many came before them.
    pub answers: Vec<Answer>,
    pub earlier_answers: usize,
    /// The end of the output.
    pub output: String,
    pub diagnostics: Vec<Diagnostic>,
}

impl Progress {
    const ANSWERS: usize = 100;
    const VALUE_BYTES: usize = 2_000;
    const OUTPUT_BYTES: usize = 20_000;

    pub fn new(counters: Counters, answers: &[Answer], output: &str, diagnostics: &[Diagnostic]) -> Self {
        let earlier_answers = answers.len().saturating_sub(Self::ANSWERS);
        let shorten = |(name, value): (&String, &String)| {
            let end = value.floor_char_boundary(Self::VALUE_BYTES);
            (name.clone(), format!("{}{}", &value[..end], if end < value.len() { "…" } else { "" }))
        };
        let start = output.ceil_char_boundary(output.len().saturating_sub(Self::OUTPUT_BYTES));
        Self {
            counters,
            answers: answers[earlier_answers..]
                .iter()
                .map(|answer| answer.iter().map(shorten).collect())
                .collect(),
            earlier_answers,
            output: format!("{}{}", if start > 0 { "…" } else { "" }, &output[start..]),
            diagnostics: diagnostics.to_vec(),
        }
    }
}

/// All that the page shows of one step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub step: u64,
    pub sentence: Text,
    /// The rule or clause in use.
    pub site: Option<Span>,
    pub at_breakpoint: bool,
    /// Set at the last step.
    pub status: Option<Status>,
    /// The next step needs input that has not been typed.
    pub wants_input: bool,
    pub extent: Extent,
    pub progress: Progress,
    /// As the window named it.
    pub view_id: String,
    pub view: View,
}

pub fn to_bytes(message: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(message).expect("every message can be written to a vector")
}

pub fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::from_bytes(bytes).ok()
}
