//! Who did what when: one lane for each unit, with time running to the right.

use crate::chart::ticks;
use crate::{label, rectangle};
use daigo_protocol::Text;
use daigo_protocol::view::{Anchor, Fit, Key, Line, Node, Scene, Shape, Tone};
use std::ops::Range;

const WIDTH: f32 = 720.0;

pub struct Lanes {
    pub scene: Scene,
    time: Range<u64>,
    pitch: f32,
}

impl Lanes {
    /// Draws the empty lanes and the time axis.
    pub fn new(names: Vec<(Text, Tone)>, time: Range<u64>, axis: Text) -> Self {
        let pitch = (300.0 / names.len() as f32).clamp(22.0, 64.0);
        let bottom = pitch * (names.len() as f32 - 0.5);
        let mut lanes = Self { scene: Scene { fit: Fit::Whole, ..Scene::default() }, time, pitch };
        for (lane, (name, tone)) in names.into_iter().enumerate() {
            let y = lanes.y(lane);
            lanes
                .scene
                .nodes
                .push(label(Key::of("lane", lane as u64), name, Anchor::End, -14.0, y).tone(tone));
            lanes.scene.lines.push(Line::new([(0.0, y), (WIDTH, y)], Tone::Muted));
        }
        for tick in ticks(lanes.time.clone(), 6) {
            let x = lanes.x(tick);
            lanes
                .scene
                .lines
                .push(Line { dashed: true, ..Line::new([(x, -pitch / 2.0), (x, bottom)], Tone::Muted) });
            lanes.scene.nodes.push(label(Key::of("tick", tick), tick, Anchor::Middle, x, bottom + 14.0));
        }
        lanes.scene.nodes.push(label(Key::of("axis", 0), axis, Anchor::Middle, WIDTH / 2.0, bottom + 36.0));
        lanes
    }

    pub fn x(&self, time: u64) -> f32 {
        let length = (self.time.end - self.time.start).max(1);
        (time.clamp(self.time.start, self.time.end) - self.time.start) as f32 / length as f32 * WIDTH
    }

    pub fn y(&self, lane: usize) -> f32 {
        lane as f32 * self.pitch
    }

    /// A bar for the caller to colour, explain and add to the scene. A thin one is for waiting.
    pub fn bar(&self, key: Key, lane: usize, time: Range<u64>, thin: bool) -> Node {
        let height = if thin { 6.0 } else { (self.pitch * 0.5).min(24.0) };
        let (left, right) = (self.x(time.start), self.x(time.end));
        rectangle(key, Shape::Solid, (left, self.y(lane) - height / 2.0), ((right - left).max(1.0), height))
    }

    /// An arrow from one lane to another, at one time.
    pub fn arrow(&self, from: usize, to: usize, time: u64) -> Line {
        let inset = (self.pitch * 0.25).min(12.0) * if to > from { 1.0 } else { -1.0 };
        let points = [(self.x(time), self.y(from) + inset), (self.x(time), self.y(to) - inset)];
        Line { arrow: true, ..Line::new(points, Tone::Plain) }
    }
}
