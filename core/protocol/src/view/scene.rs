//! A picture that is already laid out, in CSS pixels at full size.

use super::{About, Key, Tone};
use crate::Text;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

impl Point {
    pub fn new(x: f32, y: f32) -> Self {
        Self { x, y }
    }

    /// The point this fraction of the way to another.
    pub fn towards(self, other: Self, fraction: f32) -> Self {
        Self::new(self.x + (other.x - self.x) * fraction, self.y + (other.y - self.y) * fraction)
    }
}

/// Drawn in this order: regions, lines, edges, and then the other nodes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Scene {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub lines: Vec<Line>,
    /// What the camera follows when the scene is too large to show whole.
    pub focus: Option<Key>,
    pub fit: Fit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fit {
    /// Shrink only while labels stay readable; after that, follow the focus. For trees and graphs.
    #[default]
    Readable,
    /// Always show all of it. For charts and diagrams of a fixed size.
    Whole,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub key: Key,
    pub centre: Point,
    pub width: f32,
    pub height: f32,
    pub shape: Shape,
    /// A state also puts its mark on the top left corner.
    pub tone: Tone,
    pub label: Text,
    /// A second line, in smaller type.
    pub note: Text,
    /// A small tag on the top right corner.
    pub badge: Option<(Text, Tone)>,
    /// This step touched it.
    pub lit: bool,
    pub fold: Fold,
    /// The node that it grows from when it appears, and shrinks into when it goes.
    pub parent: Option<Key>,
    /// Where it travels when it goes, if not to its parent.
    pub destination: Option<Key>,
    pub about: Option<Box<About>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    #[default]
    Pill,
    Box,
    /// A box with pointed ends.
    Hexagon,
    /// Solid colour with no outline, for bars, cells and packets.
    Solid,
    /// A backdrop with its label at the top left.
    Region,
    /// Text alone, placed within the node's width.
    Label(Anchor),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fold {
    #[default]
    None,
    /// It can be folded by hand.
    Open,
    /// It stands for more than is shown, and a click opens it.
    Closed,
}

/// Joins two nodes, and moves with them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    pub from: Key,
    pub to: Key,
    pub route: Route,
    pub tone: Tone,
    pub label: Text,
    pub arrow: bool,
    pub dashed: bool,
    /// Added to the usual stroke width.
    pub weight: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Route {
    /// From the bottom of one node to the top of the other.
    #[default]
    Down,
    /// As `Down`, but at right angles, so that the edges from one node make a bracket.
    Bracket,
    /// From the right of one node to the left of the other.
    Across,
    /// Between the outlines, bowed this far to the left of the way. Zero is straight.
    Direct(f32),
}

/// A line through fixed points: an axis, a lifeline or a plotted series.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub points: Vec<Point>,
    pub tone: Tone,
    pub arrow: bool,
    pub dashed: bool,
    /// Added to the usual stroke width.
    pub weight: f32,
}

impl Edge {
    pub fn new(from: Key, to: Key, route: Route) -> Self {
        Self { from, to, route, ..Self::default() }
    }
}

impl Line {
    pub fn new(points: impl IntoIterator<Item = (f32, f32)>, tone: Tone) -> Self {
        Self { points: points.into_iter().map(|(x, y)| Point::new(x, y)).collect(), tone, ..Self::default() }
    }
}

impl Node {
    pub fn at(self, x: f32, y: f32) -> Self {
        Self { centre: Point::new(x, y), ..self }
    }

    pub fn tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    pub fn lit(self, lit: bool) -> Self {
        Self { lit, ..self }
    }

    pub fn about(self, about: About) -> Self {
        Self { about: Some(Box::new(about)), ..self }
    }
}
