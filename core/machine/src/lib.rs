//! What every machine is, and what they all share: settings, the console, chance and the timeline.

mod console;
mod machine;
mod random;
mod settings;
mod timeline;

pub use console::Console;
pub use machine::{Machine, Mode, Run, Setup, Stepped, counters, memory_limit};
pub use random::Random;
pub use settings::Settings;
pub use timeline::{Cursor, Timeline};
