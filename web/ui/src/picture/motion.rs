//! Movement from one scene to the next. A node that stays moves to its new place, a new one grows
//! from its parent, and one that goes shrinks away.

use super::geometry::{Area, between};
use daigo_protocol::view::{Key, Node, Scene};
use rustc_hash::FxHashMap;

/// How far up to look for an ancestor that is in both scenes.
const ANCESTORS: usize = 12;

#[derive(Clone, Copy)]
pub struct Pose {
    pub area: Area,
    /// From 0, not there, to 1.
    pub presence: f32,
}

#[derive(Default)]
pub struct Motion {
    paths: FxHashMap<Key, (Pose, Pose)>,
    /// The nodes of the last scene that this one lacks, with their edges.
    pub leaving: Scene,
}

impl Motion {
    pub fn still(scene: &Scene) -> Self {
        let path = |node: &Node| (node.key, (present(node), present(node)));
        Self { paths: scene.nodes.iter().map(path).collect(), leaving: Scene::default() }
    }

    /// The motion from where this one has got to in `last`, to `next`.
    pub fn redirected(&self, fraction: f32, last: &Scene, next: &Scene) -> Self {
        let (before, after) = (by_key(last), by_key(next));
        let now = |key: Key| self.pose(key, fraction).filter(|_| before.contains_key(&key));
        let mut motion = Self::default();
        motion.paths.reserve(next.nodes.len());
        for node in &next.nodes {
            let source =
                || ancestors(node, &after).find_map(now).map_or(node.centre, |pose| pose.area.centre);
            let from = now(node.key)
                .unwrap_or_else(|| Pose { area: Area { centre: source(), ..Area::of(node) }, presence: 0.0 });
            motion.paths.insert(node.key, (from, present(node)));
        }
        for node in last.nodes.iter().filter(|node| !after.contains_key(&node.key)) {
            let from = now(node.key).unwrap_or(present(node));
            let sink =
                node.destination.into_iter().chain(ancestors(node, &before)).find_map(|key| after.get(&key));
            let centre = sink.map_or(from.area.centre, |sink| sink.centre);
            motion.paths.insert(node.key, (from, Pose { area: Area { centre, ..from.area }, presence: 0.0 }));
            motion.leaving.nodes.push(Node { lit: false, ..node.clone() });
        }
        let leaves = |key| !after.contains_key(key);
        motion.leaving.edges =
            last.edges.iter().filter(|edge| leaves(&edge.from) || leaves(&edge.to)).cloned().collect();
        motion
    }

    pub fn pose(&self, key: Key, fraction: f32) -> Option<Pose> {
        let (from, to) = self.paths.get(&key)?;
        Some(Pose {
            area: from.area.towards(to.area, fraction),
            presence: between(from.presence, to.presence, fraction),
        })
    }
}

fn present(node: &Node) -> Pose {
    Pose { area: Area::of(node), presence: 1.0 }
}

fn by_key(scene: &Scene) -> FxHashMap<Key, &Node> {
    scene.nodes.iter().map(|node| (node.key, node)).collect()
}

fn ancestors(node: &Node, nodes: &FxHashMap<Key, &Node>) -> impl Iterator<Item = Key> {
    std::iter::successors(node.parent, |key| nodes.get(key)?.parent).take(ANCESTORS)
}
