//! All that the page knows of a machine: what it may ask, what comes back, and the link format.

mod diagnostic;
mod example;
mod job;
pub mod language;
pub mod link;
mod machine_info;
mod message;
mod report;
mod survey;
mod text;
pub mod view;
mod watch;

pub use diagnostic::{Diagnostic, Severity, Span};
pub use example::Example;
pub use job::{Choice, File, Input, Job, Limits};
pub use machine_info::{Counter, MachineInfo, Setting, SettingKind, ViewInfo};
pub use message::{
    Extent, Frame, Progress, Reply, Request, RunOptions, Side, Target, Ticket, from_bytes, to_bytes,
};
pub use report::{Answer, Counters, Outcome, Report, ReportedDiagnostic, Status, written};
pub use survey::{Group, Survey};
pub use text::{Piece, Text};
pub use watch::{Spy, Watch};
