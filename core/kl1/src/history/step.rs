//! The record of one step, from which its sentence is made.

use super::{Cell, ProcessId};
use crate::goal::{GoalId, Procedure};
use crate::heap::Change;
use crate::instruction::Label;
use daigo_protocol::Text;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default)]
pub struct Trace {
    /// Goals are numbered as they are made, and a body's from left to right.
    pub number: u64,
    pub parent: u64,
    pub process: ProcessId,
    pub made: u64,
    pub was_resumed: bool,
}

#[derive(Clone, Debug)]
pub enum Effect {
    Sent(String),
    Closed,
    Bound(String),
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub cell: Cell,
    pub effect: Effect,
    pub is_report: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outcome {
    #[default]
    Reduced,
    Suspended,
    Failed,
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    pub number: u64,
    pub trace: Trace,
    pub procedure: Procedure,
    pub shoen: u32,
    /// The goal, as written before the step used its arguments up.
    pub goal: Arc<str>,
    pub title: Arc<str>,
    pub outcome: Outcome,
    /// Where the clause that committed ends.
    pub commitment: Option<Label>,
    pub instructions: Vec<Label>,
    pub awaited: Vec<String>,
    pub bindings: Vec<Binding>,
    /// From left to right, once the step has ended.
    pub spawned: Vec<GoalId>,
    pub resumed: Vec<GoalId>,
    /// The goal that would have run next, but for a higher priority or its shoen.
    pub swapped_out: Option<GoalId>,
    pub dropped: Option<String>,
    /// MRB has found a deadlock.
    pub dooms: bool,
    /// Whether a structure was updated in place, and whether one was copied.
    pub updates: [bool; 2],
    pub output: String,
    pub exception: Option<Text>,
    /// Whole sentences on shoen, deadlock and collection.
    pub notes: Vec<Text>,
    pub changes: Vec<Change>,
}

#[derive(Clone, Debug)]
pub struct Reduction {
    pub step: u64,
    pub trace: Trace,
    pub goal: Arc<str>,
    pub commitment: Option<Label>,
    pub failed: bool,
    /// The number and the process of each.
    pub children: Arc<[(u64, ProcessId)]>,
}
