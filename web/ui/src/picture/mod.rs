//! Draws view data. Nothing here knows which machine it came from.

mod camera;
mod draw;
mod geometry;
mod motion;
mod outline;
mod scene;
mod table;

use crate::widgets::words;
use daigo_protocol::Frame;
use daigo_protocol::view::{Content, Key, Panel, Tone, View};
use scene::SceneView;
use std::rc::Rc;
use table::Tables;
use yew::prelude::*;

/// What the user did to a picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Gesture {
    Select(Option<Key>),
    Unfold(Key),
}

/// One panel of a frame. Two are equal if they are the same one, which is quick to tell.
#[derive(Clone)]
pub struct Source {
    frame: Rc<Frame>,
    panel: usize,
}

impl Source {
    fn content(&self) -> &Content {
        &self.frame.view.panels[self.panel].content
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.frame, &other.frame) && self.panel == other.panel
    }
}

/// Panels with another `identity` start afresh, and do not move from the last ones.
pub fn panels(
    frame: &Rc<Frame>,
    identity: &str,
    selected: Option<Key>,
    move_ms: f32,
    on_gesture: &Callback<Gesture>,
) -> Html {
    let panel = |(index, panel): (usize, &Panel)| {
        let (source, on_gesture) = (Source { frame: frame.clone(), panel: index }, on_gesture.clone());
        html! {
            <div class="panel" key={format!("{identity} {index}")} style={format!("flex-grow: {}", panel.weight)}>
                if !panel.title.is_empty() { <h2>{ words(&panel.title) }</h2> }
                if matches!(panel.content, Content::Scene(_)) {
                    <SceneView {source} {selected} {move_ms} {on_gesture} />
                } else {
                    <Tables {source} {selected} {on_gesture} />
                }
            </div>
        }
    };
    frame.view.panels.iter().enumerate().map(panel).collect()
}

pub fn legend(view: &View) -> Html {
    html! {
        <div class="legend">
            <p>{ words(&view.caption) }</p>
            { for view.legend.iter().map(|(tone, meaning)| html! { <span>{ swatch(*tone) }{ words(meaning) }</span> }) }
        </div>
    }
}

fn swatch(tone: Tone) -> Html {
    let sample = draw::mark(tone, 0.0, 0.0)
        .unwrap_or_else(|| html! { <rect x="-6" y="-6" width="12" height="12" rx="3.5" /> });
    html! { <svg class={classes!("swatch", tone_class(tone))} viewBox="-8 -8 16 16" aria-hidden="true">{ sample }</svg> }
}

pub fn tone_class(tone: Tone) -> &'static str {
    const UNITS: [&str; 8] = [
        "tone-unit-0",
        "tone-unit-1",
        "tone-unit-2",
        "tone-unit-3",
        "tone-unit-4",
        "tone-unit-5",
        "tone-unit-6",
        "tone-unit-7",
    ];
    match tone {
        Tone::Plain => "tone-plain",
        Tone::Muted => "tone-muted",
        Tone::Lit => "tone-lit",
        Tone::Ready => "tone-ready",
        Tone::Running => "tone-running",
        Tone::Waiting => "tone-waiting",
        Tone::Succeeded => "tone-succeeded",
        Tone::Failed => "tone-failed",
        Tone::Discarded => "tone-discarded",
        Tone::Unit(unit) => UNITS[usize::from(unit) % UNITS.len()],
    }
}
