//! A lesson is Markdown with three additions: links to steps, `predict` blocks and `exercise`
//! blocks. `docs/teaching.md` gives the format. Whatever else it holds, HTML included, is only text.

mod exercise;
mod markdown;
mod place;
mod prediction;

pub use exercise::{Check, Exercise};
pub use markdown::{Element, Part, parse};
pub use place::Place;
pub use prediction::Prediction;
