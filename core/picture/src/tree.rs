//! Tidy trees, after Reingold and Tilford: subtrees are packed as close as their outlines allow,
//! and a parent is centred over its children. Linear time, with no recursion.

use crate::node::small_width;
use daigo_protocol::view::{Edge, Key, Node, Point, Route, Scene};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Growth {
    Down,
    Right,
}

/// One tree or several, built parents first. Siblings keep the order in which they were added.
#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    /// For each node, its parent and the edge from it.
    parents: Vec<Option<(usize, Edge)>>,
    keys: FxHashSet<Key>,
}

/// The extent of a subtree at each depth, deepest first, to be moved by `shift`.
#[derive(Default)]
struct Outline {
    levels: Vec<(f32, f32)>,
    shift: f32,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The key that a node would get: its own or, for a thing drawn twice, one made from it.
    pub fn free_key(&self, key: Key, parent: Option<usize>) -> Key {
        let salt = parent.map_or(0, |parent| self.nodes[parent].key.0);
        let mut key = key;
        while self.keys.contains(&key) {
            key = key.and(salt);
        }
        key
    }

    pub fn add(&mut self, parent: Option<usize>, node: Node) -> usize {
        self.add_with(parent, node, Edge::default())
    }

    /// Adds a node under an edge styled like `edge`, and returns its index.
    pub fn add_with(&mut self, parent: Option<usize>, mut node: Node, edge: Edge) -> usize {
        node.key = self.free_key(node.key, parent);
        node.parent = node.parent.or(parent.map(|parent| self.nodes[parent].key));
        self.keys.insert(node.key);
        self.parents
            .push(parent.map(|parent| (parent, Edge { from: self.nodes[parent].key, to: node.key, ..edge })));
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn node_mut(&mut self, index: usize) -> &mut Node {
        &mut self.nodes[index]
    }

    /// Lays the tree out, with its first root at the origin so that the picture stays put.
    pub fn into_scene(mut self, growth: Growth) -> Scene {
        let (offsets, levels) = (self.offsets(growth), self.levels(growth));
        let mut across: Vec<f32> = Vec::with_capacity(self.nodes.len());
        for (index, node) in self.nodes.iter_mut().enumerate() {
            across.push(
                offsets[index] + self.parents[index].as_ref().map_or(0.0, |(parent, _)| across[*parent]),
            );
            node.centre = match growth {
                Growth::Down => Point::new(across[index], levels[index]),
                Growth::Right => Point::new(levels[index] + node.width / 2.0, across[index]),
            };
        }
        let route = if growth == Growth::Down { Route::Down } else { Route::Across };
        let edges = self.parents.into_iter().flatten().map(|(_, edge)| Edge { route, ..edge }).collect();
        Scene { nodes: self.nodes, edges, ..Scene::default() }
    }

    fn label_width(&self, index: usize) -> f32 {
        self.parents[index].as_ref().map_or(0.0, |(_, edge)| small_width(&edge.label))
    }

    /// Where each node's level lies, along the growth.
    fn levels(&self, growth: Growth) -> Vec<f32> {
        let mut depths: Vec<usize> = Vec::with_capacity(self.nodes.len());
        // For each level, its thickness and the gap before it.
        let mut sizes: Vec<(f32, f32)> = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let depth = self.parents[index].as_ref().map_or(0, |(parent, _)| depths[*parent] + 1);
            depths.push(depth);
            sizes.resize(sizes.len().max(depth + 1), (0.0, 0.0));
            let label = self.label_width(index);
            let (size, gap) = match growth {
                Growth::Down => (node.height, if label > 0.0 { 44.0 } else { 24.0 }),
                Growth::Right => (node.width, 36.0 + label),
            };
            sizes[depth] = (sizes[depth].0.max(size), sizes[depth].1.max(gap));
        }
        let mut end = 0.0;
        let places: Vec<f32> = sizes
            .iter()
            .map(|&(size, gap)| {
                end += gap + size;
                end - if growth == Growth::Down { size / 2.0 } else { size }
            })
            .collect();
        depths.into_iter().map(|depth| places[depth] - places[0]).collect()
    }

    /// Each node's distance from its parent, across the growth.
    fn offsets(&self, growth: Growth) -> Vec<f32> {
        let count = self.nodes.len();
        // The roots are the children of one more node, which is not drawn.
        let mut children = vec![Vec::new(); count + 1];
        for (index, parent) in self.parents.iter().enumerate() {
            children[parent.as_ref().map_or(count, |(parent, _)| *parent)].push(index);
        }
        let mut offsets = vec![0.0; count];
        let mut outlines: Vec<Outline> = (0..count).map(|_| Outline::default()).collect();
        for index in (0..count).rev().chain([count]) {
            let mut outline = Outline::default();
            for &child in &children[index] {
                offsets[child] = outline.append(std::mem::take(&mut outlines[child]));
            }
            let Some(node) = self.nodes.get(index) else { break };
            let middle = children[index].last().map_or(0.0, |&last| offsets[last] / 2.0);
            children[index].iter().for_each(|&child| offsets[child] -= middle);
            outline.shift -= middle;
            let half = match growth {
                Growth::Down => node.width.max(self.label_width(index)) / 2.0 + 8.0,
                Growth::Right => node.height / 2.0 + 6.0,
            };
            outline.levels.push((-half - outline.shift, half - outline.shift));
            outlines[index] = outline;
        }
        offsets
    }
}

impl Outline {
    /// Puts `right` as close beside this outline as it goes, and returns how far it was moved.
    fn append(&mut self, mut right: Self) -> f32 {
        let shared = self.levels.iter().rev().zip(right.levels.iter().rev());
        let overlaps = shared.map(|(ours, theirs)| (ours.1 + self.shift) - (theirs.0 + right.shift));
        let distance = overlaps.reduce(f32::max).unwrap_or(0.0);
        right.shift += distance;
        // Merging the shallower into the deeper keeps the whole layout linear.
        if right.levels.len() > self.levels.len() {
            std::mem::swap(self, &mut right);
        }
        let difference = right.shift - self.shift;
        for (deep, shallow) in self.levels.iter_mut().rev().zip(right.levels.iter().rev()) {
            *deep = (deep.0.min(shallow.0 + difference), deep.1.max(shallow.1 + difference));
        }
        distance
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::node;
    use daigo_protocol::view::Shape;

    #[test]
    fn no_two_nodes_overlap_or_share_a_key() {
        for growth in [Growth::Down, Growth::Right] {
            let mut tree = Tree::default();
            for index in 0..300 {
                let noise = Key::of("noise", index).0 as usize;
                let parent = (index % 100 != 0).then(|| noise % tree.len());
                tree.add(parent, node(Key(index % 7), Shape::Pill, "x".repeat(noise % 9)));
            }
            let nodes = tree.into_scene(growth).nodes;
            for (index, a) in nodes.iter().enumerate() {
                for b in &nodes[..index] {
                    let beside = (a.centre.x - b.centre.x).abs() * 2.0 > a.width + b.width;
                    let above = (a.centre.y - b.centre.y).abs() * 2.0 > a.height + b.height;
                    assert!((beside || above) && a.key != b.key, "{a:?} meets {b:?}");
                }
            }
        }
    }

    #[test]
    fn a_parent_is_centred_over_its_children() {
        let mut tree = Tree::default();
        for (key, parent) in [None, Some(0), Some(0)].into_iter().enumerate() {
            tree.add(parent, node(Key(key as u64), Shape::Pill, "x"));
        }
        let xs: Vec<f32> = tree.into_scene(Growth::Down).nodes.iter().map(|node| node.centre.x).collect();
        assert!(xs[0] == 0.0 && xs[1] < 0.0 && (xs[1] + xs[2]).abs() < 0.01, "{xs:?}");
    }
}
