//! A whole scene as one path for each tone, which stays smooth at any size. It serves the minimap,
//! and the scene itself when labels would be too small to read.

use super::geometry::Area;
use super::tone_class;
use daigo_protocol::view::{Scene, Shape, Tone};
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use yew::prelude::*;

pub fn overview(scene: &Scene) -> Html {
    // Whole numbers are enough at this distance, and far quicker to write.
    let mut tones: BTreeMap<Tone, String> = BTreeMap::new();
    for node in scene.nodes.iter().filter(|node| !matches!(node.shape, Shape::Label(_) | Shape::Region)) {
        let (corner, width) = (Area::of(node).corners()[0], node.width as i32);
        let path = tones.entry(if node.lit { Tone::Lit } else { node.tone }).or_default();
        let _ =
            write!(path, "M{} {}h{width}v{}h-{width}z", corner.x as i32, corner.y as i32, node.height as i32);
    }
    let centres: HashMap<_, _> = scene.nodes.iter().map(|node| (node.key, node.centre)).collect();
    let edges =
        scene.edges.iter().filter_map(|edge| Some([*centres.get(&edge.from)?, *centres.get(&edge.to)?]));
    let mut wires = String::new();
    for [from, to] in edges.chain(scene.lines.iter().flat_map(|line| line.points.array_windows().copied())) {
        let _ = write!(wires, "M{} {}L{} {}", from.x as i32, from.y as i32, to.x as i32, to.y as i32);
    }
    let shared = |path: String| AttrValue::Rc(path.into());
    html! {
        <g class="overview">
            <path class="wires" d={shared(wires)} />
            { for tones.into_iter().map(|(tone, path)| html! { <path class={tone_class(tone)} d={shared(path)} /> }) }
        </g>
    }
}
