//! View data. Every machine's every view is a few panels, each a [`Scene`] or a [`Table`], so the
//! page draws, animates and explains them all in one visual language without knowing any machine.

mod scene;
mod table;

pub use scene::{Anchor, Edge, Fit, Fold, Line, Node, Point, Route, Scene, Shape};
pub use table::{Row, Table};

use crate::{Span, Spy, Text};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Names a thing on screen. The same thing has the same key at every step, which is how it moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key(pub u64);

impl Key {
    /// A key for thing number `id` of some kind.
    pub fn of(kind: &str, id: u64) -> Self {
        kind.bytes().fold(Self(0), |key, byte| key.and(byte.into())).and(id)
    }

    /// A key for part `id` of this thing.
    pub fn and(self, id: u64) -> Self {
        let mixed = (self.0.rotate_left(23) ^ id).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Self(mixed ^ (mixed >> 29))
    }
}

/// What the page has on screen.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Window {
    pub view: String,
    pub selected: Option<Key>,
    /// How many times each thing was opened, or -1 if it was folded by hand.
    pub opened: BTreeMap<Key, i32>,
}

impl Window {
    pub fn times_opened(&self, key: Key) -> usize {
        self.opened.get(&key).map_or(0, |&times| times.max(0) as usize)
    }

    pub fn is_folded(&self, key: Key) -> bool {
        self.opened.get(&key).is_some_and(|&times| times < 0)
    }

    /// How many items of a long list to show: `first`, doubled with each click, up to a bound.
    pub fn allowance(&self, key: Key, first: usize) -> usize {
        first << self.times_opened(key).min(6)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub panels: Vec<Panel>,
    /// Panels stand one above another, and not side by side.
    pub stacked: bool,
    /// How to read the view, in a sentence or two.
    pub caption: Text,
    pub legend: Vec<(Tone, Text)>,
}

impl View {
    pub fn new(panels: impl IntoIterator<Item = Panel>, caption: Text) -> Self {
        Self { panels: panels.into_iter().collect(), caption, ..Self::default() }
    }

    pub fn stacked(self) -> Self {
        Self { stacked: true, ..self }
    }

    pub fn legend(self, legend: impl IntoIterator<Item = (Tone, Text)>) -> Self {
        Self { legend: legend.into_iter().collect(), ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    pub title: Text,
    /// Its share of the room.
    pub weight: u8,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    Scene(Scene),
    /// Side by side, scrolling together.
    Tables(Vec<Table>),
}

impl Panel {
    pub fn scene(scene: Scene) -> Self {
        Self { title: Text::default(), weight: 1, content: Content::Scene(scene) }
    }

    pub fn tables(tables: impl IntoIterator<Item = Table>) -> Self {
        Self { title: Text::default(), weight: 1, content: Content::Tables(tables.into_iter().collect()) }
    }

    pub fn title(self, title: Text) -> Self {
        Self { title, ..self }
    }

    pub fn weight(self, weight: u8) -> Self {
        Self { weight, ..self }
    }
}

/// A colour with a meaning. Each of the six states also has its own mark, so none rests on colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Tone {
    #[default]
    Plain,
    Muted,
    /// What this step touched.
    Lit,
    Ready,
    Running,
    Waiting,
    Succeeded,
    Failed,
    Discarded,
    /// A unit, processor or world, from 0. The palette repeats after eight.
    Unit(u16),
}

/// What selecting a thing shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct About {
    pub text: Text,
    /// Lit in the editor.
    pub source: Option<Span>,
    /// The step that made it.
    pub made: Option<u64>,
    pub actions: Vec<(Text, Action)>,
}

impl About {
    pub fn new(text: Text) -> Self {
        Self { text, ..Self::default() }
    }

    pub fn source(self, source: impl Into<Option<Span>>) -> Self {
        Self { source: source.into(), ..self }
    }

    pub fn made(self, step: u64) -> Self {
        Self { made: Some(step), ..self }
    }

    pub fn action(mut self, label: Text, action: Action) -> Self {
        self.actions.push((label, action));
        self
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    GoTo(u64),
    /// Becomes a [`crate::Choice`] at the step on screen.
    Choose(String),
    Spy(Spy),
}
