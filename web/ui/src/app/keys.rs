//! The keyboard, and clicks that close a popover.

use super::{App, Message, Move, Popover};
use crate::widgets::words;
use daigo_protocol::text;
use gloo::events::{EventListener, EventListenerOptions};
use gloo::utils::{document, window};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement, HtmlInputElement};
use yew::html::Scope;
use yew::prelude::*;

const TYPING: &str = ".cm-editor, select, textarea, input:not([type=range], [type=checkbox], [type=file])";

pub fn listeners(link: &Scope<App>) -> [EventListener; 2] {
    let (on_key, on_pointer) = (link.clone(), link.clone());
    [
        EventListener::new_with_options(
            &window(),
            "keydown",
            EventListenerOptions::enable_prevent_default(),
            move |event| {
                if let Some(message) = event.dyn_ref().and_then(shortcut) {
                    event.prevent_default();
                    on_key.send_message(message);
                }
            },
        ),
        EventListener::new(&window(), "pointerdown", move |event| {
            if !is_in(event, ".anchor")
                && document().query_selector(".popover").is_ok_and(|found| found.is_some())
            {
                on_pointer.send_message(Message::Popover(None));
            }
        }),
    ]
}

fn is_in(event: &Event, selector: &str) -> bool {
    event
        .target_dyn_into::<Element>()
        .is_some_and(|target| target.closest(selector).is_ok_and(|found| found.is_some()))
}

pub fn focus(id: &str) {
    if let Some(field) = document().get_element_by_id(id) {
        let _ = field.unchecked_ref::<HtmlElement>().focus();
        field.dyn_ref().map(HtmlInputElement::select);
    }
}

fn shortcut(event: &KeyboardEvent) -> Option<Message> {
    let (key, command) = (event.key(), event.ctrl_key() || event.meta_key());
    let step = |to| Some(Message::Move(to));
    match key.as_str() {
        _ if event.is_composing() || event.default_prevented() => None,
        "Enter" if command => Some(Message::Run),
        "Escape" => Some(Message::Escape),
        // A presenter's remote sends these, wherever the focus was left.
        "PageDown" | "PageUp" if !command && !is_in(event, ".cm-editor, textarea") => {
            step(if key == "PageDown" { Move::Forward } else { Move::Back })
        }
        _ if command || event.alt_key() || is_in(event, TYPING) => None,
        // A slider and a button have their own uses for these.
        "ArrowRight" | "ArrowLeft" | "Home" | "End" if is_in(event, "[type=range]") => None,
        " " if is_in(event, "button, summary, input:not([type=range])") => None,
        "ArrowRight" => step(Move::Forward),
        "ArrowLeft" => step(Move::Back),
        "Home" => step(Move::To(0)),
        "End" => step(Move::To(u64::MAX)),
        "]" => step(Move::NextBreakpoint),
        "[" => step(Move::PreviousBreakpoint),
        " " => Some(Message::TogglePlay),
        "+" | "=" => Some(Message::Faster(1)),
        "-" => Some(Message::Faster(-1)),
        "?" => Some(Message::Popover(Some(Popover::Options))),
        "g" => {
            event.prevent_default();
            focus("step");
            None
        }
        _ => None,
    }
}

pub fn sheet() -> Html {
    let shortcuts: [(_, &[&str]); 11] = [
        (text!("Step forward"), &["→", "Page Down"]),
        (text!("Step back"), &["←", "Page Up"]),
        (text!("Play or pause"), &["Space"]),
        (text!("Slower, faster"), &["-", "+"]),
        (text!("First step, last step"), &["Home", "End"]),
        (text!("Go to a step"), &["g"]),
        (text!("Previous or next breakpoint"), &["[", "]"]),
        (text!("Set a breakpoint, in the editor"), &["F9"]),
        (text!("Run at full speed"), &["Ctrl + Enter"]),
        (text!("Stop"), &["Esc"]),
        (text!("This list"), &["?"]),
    ];
    let entry = |(meaning, keys): &(_, &[&str])| {
        html! { <><dt>{ words(meaning) }</dt><dd>{ for keys.iter().map(|key| html! { <>{ " " }<kbd>{ *key }</kbd></> }) }</dd></> }
    };
    html! { <dl>{ for shortcuts.iter().map(entry) }</dl> }
}
