//! Small pieces that the page uses in many places.

mod icon;
mod select;
mod words;

pub use icon::{Icon, icon, icon_button};
pub use select::Select;
pub use words::{grouped, raised_runs, words};

use yew::prelude::*;

/// The value of the field that an event came from.
pub fn value(event: &Event) -> String {
    js_sys::Reflect::get(&event.target().into(), &"value".into())
        .ok()
        .and_then(|value| value.as_string())
        .unwrap_or_default()
}
