//! Line charts and their axes.

use crate::label;
use daigo_protocol::Text;
use daigo_protocol::view::{Anchor, Fit, Key, Line, Scene, Tone};
use std::ops::Range;

pub struct Series {
    pub name: Text,
    pub tone: Tone,
    pub points: Vec<(f64, f64)>,
}

/// At most about `count` round numbers within a range, ends included.
pub fn ticks(range: Range<u64>, count: u64) -> impl Iterator<Item = u64> {
    let rough = ((range.end - range.start) / count).max(1);
    let power = 10_u64.pow(rough.ilog10());
    let step =
        [1, 2, 5].into_iter().map(|factor| factor * power).find(|&step| step >= rough).unwrap_or(10 * power);
    (range.start.div_ceil(step)..=range.end / step).map(move |index| index * step)
}

/// Plots series on axes from zero, in a frame of the given size.
pub fn chart(series: &[Series], (x_name, y_name): (Text, Text), (width, height): (f32, f32)) -> Scene {
    let points = || series.iter().flat_map(|series| &series.points);
    let right = points().fold(1.0, |most: f64, point| most.max(point.0)).ceil();
    let top = points().fold(1.0, |most: f64, point| most.max(point.1)).ceil();
    let place = |(x, y): (f64, f64)| ((x / right) as f32 * width, (1.0 - y / top) as f32 * height);

    let mut scene = Scene { fit: Fit::Whole, ..Scene::default() };
    for tick in ticks(0..top as u64, 4) {
        let y = place((0.0, tick as f64)).1;
        scene.lines.push(Line { dashed: tick > 0, ..Line::new([(0.0, y), (width, y)], Tone::Muted) });
        scene.nodes.push(label(Key::of("y", tick), tick, Anchor::End, -10.0, y));
    }
    for tick in ticks(0..right as u64, 5) {
        scene.nodes.push(label(
            Key::of("x", tick),
            tick,
            Anchor::Middle,
            place((tick as f64, 0.0)).0,
            height + 16.0,
        ));
    }
    scene.nodes.push(label(Key::of("x name", 0), x_name, Anchor::Middle, width / 2.0, height + 38.0));
    scene.nodes.push(label(Key::of("y name", 0), y_name, Anchor::Start, 0.0, -20.0));
    let mut end = width;
    for (index, Series { name, tone, points }) in series.iter().enumerate().rev() {
        scene.lines.push(Line { weight: 1.0, ..Line::new(points.iter().copied().map(place), *tone) });
        let name = label(Key::of("series", index as u64), name.clone(), Anchor::End, end, -20.0).tone(*tone);
        end -= name.width + 24.0;
        scene.nodes.push(name);
    }
    scene
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        assert_eq!(ticks(130..1200, 5).collect::<Vec<_>>(), [500, 1000]);
        assert_eq!(ticks(0..3, 5).collect::<Vec<_>>(), [0, 1, 2, 3]);
    }
}
