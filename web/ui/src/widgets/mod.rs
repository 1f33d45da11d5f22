//! Small pieces that the page uses in many places.

mod icon;
mod words;

pub use icon::{Icon, icon, icon_button};
pub use words::{grouped, raised_runs, words};

use web_sys::HtmlInputElement;
use yew::prelude::*;

/// The value of the field that an event came from.
pub fn value(event: &Event) -> String {
    event.target_unchecked_into::<HtmlInputElement>().value()
}
