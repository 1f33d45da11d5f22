//! Layouts that turn a machine's state into scenes, so that all machines' pictures look alike.

pub mod chart;
pub mod lanes;
mod node;
mod tree;

pub use node::{clip, label, node, rectangle, two_lines, unit_name};
pub use tree::{Growth, Tree};
