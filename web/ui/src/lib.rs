//! The playground's page. It runs on the main thread, links no machine, and knows only the protocol.

mod api;
mod app;
mod client;
mod document;
mod drafts;
mod editor;
mod files;
mod lesson;
mod library;
mod picture;
mod player;
mod preferences;
mod run;
mod widgets;

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn start() {
    console_error_panic_hook::set_once();
    yew::Renderer::<app::App>::new().render();
}
