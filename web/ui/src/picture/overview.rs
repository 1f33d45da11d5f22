//! A scene from far away, as one path for each tone. It serves the minimap, and the scene itself when
//! labels would be too small to read.
//!
//! All is rounded to a grid about as fine as the screen, and what falls on one place is drawn once.
//! So the work of painting it follows the size of the screen, and not that of the scene.

use super::camera::Size;
use super::geometry::Area;
use super::motion::Motion;
use super::tone_class;
use daigo_protocol::view::{Point, Scene, Shape, Tone};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::fmt::Write;
use yew::prelude::*;

const GRID_PIXELS: f32 = 2.0;

pub struct Overview {
    covered: Area,
    /// A square of the grid, in the scene's units.
    square: Size,
    pub drawing: Html,
}

fn square(sight: Area, screen: Size) -> Size {
    (GRID_PIXELS * sight.width / screen.0, GRID_PIXELS * sight.height / screen.1)
}

impl Overview {
    /// For `sight` on a screen of this size, and for what lies a little beyond it.
    pub fn new(scene: &Scene, motion: &Motion, sight: Area, screen: Size) -> Self {
        let (covered, square) = (sight.grown(sight.width / 3.0, sight.height / 3.0), square(sight, screen));
        let on_grid =
            |point: Point| ((point.x / square.0).round() as i32, (point.y / square.1).round() as i32);

        let (mut tones, mut drawn) = (BTreeMap::<Tone, String>::new(), FxHashSet::default());
        for node in &scene.nodes {
            let (area, tone) = (Area::of(node), if node.lit { Tone::Lit } else { node.tone });
            let [(x, y), (right, bottom)] = area.corners().map(on_grid);
            if !matches!(node.shape, Shape::Label(_) | Shape::Region)
                && covered.meets(area)
                && (drawn.insert((x, y)) || node.lit)
            {
                let (width, height) = ((right - x).max(1), (bottom - y).max(1));
                let _ = write!(tones.entry(tone).or_default(), "M{x} {y}h{width}v{height}h-{width}z");
            }
        }

        let centre = |key| Some(motion.pose(key, 1.0)?.area.centre);
        let edges = scene.edges.iter().filter_map(|edge| Some([centre(edge.from)?, centre(edge.to)?]));
        let lines = scene.lines.iter().flat_map(|line| line.points.array_windows().copied());
        let (mut wires, mut drawn) = (String::new(), FxHashSet::default());
        for ends in edges.chain(lines).filter(|&ends| covered.meets(Area::around(ends))) {
            let [from, to] = ends.map(on_grid);
            if from != to && drawn.insert((from, to)) {
                let _ = write!(wires, "M{} {}L{} {}", from.0, from.1, to.0, to.1);
            }
        }

        let shared = |path: String| AttrValue::Rc(path.into());
        let drawing = html! {
            <g class="overview" transform={format!("scale({} {})", square.0, square.1)}>
                <path class="wires" d={shared(wires)} />
                { for tones.into_iter().map(|(tone, path)| html! { <path class={tone_class(tone)} d={shared(path)} /> }) }
            </g>
        };
        Self { covered, square, drawing }
    }

    /// Whether it will still do, now that the camera has moved.
    pub fn serves(&self, sight: Area, screen: Size) -> bool {
        self.covered.holds(sight) && (0.7..1.4).contains(&(square(sight, screen).0 / self.square.0))
    }
}
