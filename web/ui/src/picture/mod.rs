//! Draws view data. Nothing here knows which machine it came from.

mod camera;
mod draw;
mod geometry;
mod motion;
mod outline;
mod overview;
mod scene;
mod table;

use crate::widgets::words;
use daigo_protocol::Frame;
use daigo_protocol::view::{Content, Fold, Key, Node, Panel, Tone, View};
use scene::SceneView;
use std::rc::Rc;
use table::Tables;
use yew::prelude::*;

/// What the user did to a picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Gesture {
    Select(Option<Key>),
    Unfold(Key),
    Fold(Key),
}

/// What a click on a node, or on nothing, does.
fn gestures_for(node: Option<&Node>) -> Vec<Gesture> {
    let unfold = node.filter(|node| node.fold == Fold::Closed).map(|node| Gesture::Unfold(node.key));
    [Gesture::Select(node.map(|node| node.key))].into_iter().chain(unfold).collect()
}

/// How to draw a view.
#[derive(Clone, Copy, PartialEq)]
pub struct Manner {
    pub selected: Option<Key>,
    /// How long things take to move.
    pub move_ms: f32,
    pub large: bool,
    /// As text, in place of pictures.
    pub outlined: bool,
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
pub fn panels(frame: &Rc<Frame>, identity: &str, manner: Manner, on_gesture: &Callback<Gesture>) -> Html {
    let Manner { selected, move_ms, large, outlined } = manner;
    let panel = |(index, panel): (usize, &Panel)| {
        let (source, on_gesture) = (Source { frame: frame.clone(), panel: index }, on_gesture.clone());
        html! {
            <div class="panel" key={format!("{identity} {index}")} style={format!("flex-grow: {}", panel.weight)}>
                if !panel.title.is_empty() { <h2>{ words(&panel.title) }</h2> }
                if let (Content::Scene(scene), true) = (&panel.content, outlined) {
                    { outline::outline(scene, selected, &on_gesture) }
                } else if matches!(panel.content, Content::Scene(_)) {
                    <SceneView {source} {selected} {move_ms} {large} {on_gesture} />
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
