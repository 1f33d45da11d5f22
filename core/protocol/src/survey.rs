//! "Try many schedules": one program under many seeds, with the runs grouped by outcome.

use crate::{Progress, Status};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    pub finished: u64,
    pub runs: u64,
    /// The commonest first.
    pub groups: Vec<Group>,
}

/// The runs that ended with one status, the same answers in the same order, and the same output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub status: Status,
    pub count: u64,
    /// The lowest few.
    pub seeds: Vec<u64>,
    /// The end of the run with the lowest seed.
    pub sample: Progress,
}

impl Survey {
    pub const MOST_RUNS: u64 = 10_000;
    /// The limit on each run, unless another is given.
    pub const STEPS: u64 = 1_000_000;
}
