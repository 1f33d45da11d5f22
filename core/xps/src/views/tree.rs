//! The AND-OR tree, as in figure 3-2, with the units at work on it.

use super::tree_node::{self, key};
use super::unit_tone;
use crate::and_or_tree::Kind;
use crate::observer::Event;
use crate::stepped::Observed;
use daigo_picture::{Growth, Tree, node, rectangle, unit_name};
use daigo_prolog_language::Cell;
use daigo_protocol::text;
use daigo_protocol::view::{About, Edge, Fold, Key, Node, Panel, Scene, Shape, Tone, View, Window};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::VecDeque;

const MOST_NODES: usize = 10_000;
/// Above the node in focus, no more levels than this are drawn.
const MOST_LEVELS: usize = 600;
/// The children shown before a click asks for more.
const CHILDREN: usize = 64;
const ROOTS: usize = 6;
/// In a tree larger than this, only what is selected carries its explanation.
const FEW_NODES: usize = 300;
const DOOR: f32 = 5.0;

struct Drawing<'a> {
    machine: &'a Observed,
    window: &'a Window,
    tree: Tree,
    /// Where each node that is drawn lies in the picture's tree.
    places: FxHashMap<usize, usize>,
    /// The node in focus and its ancestors, which are drawn whatever else is not.
    path: Vec<usize>,
    on_path: FxHashSet<usize>,
    /// The places of guards, and whether each is shut.
    gates: Vec<(usize, bool)>,
    pending: VecDeque<usize>,
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let history = &machine.observer.tree;
    let focus = machine.last().map(|last| last.node).or(history.last_root).map(|focus| {
        let call = machine.node(focus).library_call;
        call.filter(|&call| window.times_opened(key(machine.node(call))) == 0).unwrap_or(focus)
    });
    let path: Vec<_> =
        focus.into_iter().flat_map(|focus| history.ancestry(focus)).take(MOST_LEVELS).collect();
    let (tree, places, gates, pending) = Default::default();
    let mut drawing = Drawing {
        machine,
        window,
        tree,
        places,
        on_path: path.iter().copied().collect(),
        path,
        gates,
        pending,
    };
    drawing.grow();
    let caption = text!(
        "A hexagon is an OR node: a goal that any one clause below may solve. A box is an AND node: a clause that needs all its goals, from left to right."
    );
    let legend = [
        (Tone::Ready, text!("ready")),
        (Tone::Running, text!("running")),
        (Tone::Waiting, text!("waiting")),
        (Tone::Succeeded, text!("succeeded")),
        (Tone::Failed, text!("failed")),
        (Tone::Discarded, text!("discarded")),
        (Tone::Muted, text!("held back or low priority")),
    ];
    View::new([Panel::scene(drawing.finish())], caption).legend(legend)
}

impl Drawing<'_> {
    /// Level by level, so that what does not fit is the deepest.
    fn grow(&mut self) {
        match self.path.last().filter(|&&top| self.machine.node(top).parent.is_some()) {
            Some(&top) => {
                let above = node(Key::of("above", 0), Shape::Pill, text!("more above")).tone(Tone::Muted);
                let above = self.tree.add(None, above);
                self.add(top, Some(above));
            }
            None => self.add_children(None),
        }
        while let Some(index) = self.pending.pop_front() {
            let (node, place) = (self.machine.node(index), self.places[&index]);
            let key = key(node);
            if node.last_child.is_none() && node.forgotten == 0 && node.guard_ahead == Cell::NIL {
                continue;
            }
            let opened = self.window.times_opened(key) > 0;
            let fits = self.tree.len() < MOST_NODES
                || self.on_path.contains(&index)
                || (opened && self.tree.len() < 2 * MOST_NODES);
            let is_open = fits && !self.window.is_folded(key) && (opened || !node.is_library_call);
            self.tree.node_mut(place).fold = if is_open { Fold::Open } else { Fold::Closed };
            if is_open {
                self.add_children(Some(index));
            }
        }
    }

    fn add_children(&mut self, parent: Option<usize>) {
        let (machine, history) = (self.machine, &self.machine.observer.tree);
        let (place, above) =
            (parent.map(|parent| self.places[&parent]), parent.map(|parent| machine.node(parent)));
        let more_key = Key::of("more", above.map_or(0, |above| above.serial));
        let allowance = self.window.allowance(more_key, if parent.is_some() { CHILDREN } else { ROOTS });
        let mut children: Vec<_> = history.children(parent).take(allowance).collect();
        let left_out = history.children(parent).skip(allowance).take(100_000).count();
        if left_out > 0 {
            let in_focus = self.path.iter().find(|&&index| machine.node(index).parent == parent);
            children.extend(in_focus.filter(|index| !children.contains(index)));
        }
        children.sort_by_key(|&child| {
            (Reverse(machine.instruction(machine.node(child)).map(|goal| goal.position())), child)
        });

        let count = left_out + above.map_or(history.forgotten_roots, |above| above.forgotten);
        if count > 0 {
            let more = node(more_key, Shape::Pill, text!("{count} earlier", count)).tone(Tone::Muted);
            let more = match left_out {
                0 => {
                    more.about(About::new(text!("These finished long ago. Go back in the run to see them.")))
                }
                _ => Node { fold: Fold::Closed, ..more },
            };
            self.tree.add_with(place, more, Edge { dashed: true, ..Edge::default() });
        }
        children.into_iter().for_each(|child| self.add(child, place));
        if let Some((index, above)) =
            parent.zip(above).filter(|(_, above)| above.guard_ahead != Cell::NIL && above.finished.is_none())
        {
            let gate = tree_node::gate(machine, index, machine.writer().brief(above.guard_ahead, 12).into());
            let about = About::new(text!("This clause has a guard ahead of it.")).source(above.span);
            let gate = self.tree.add_with(
                place,
                gate.tone(Tone::Muted).about(about),
                Edge { dashed: true, ..Edge::default() },
            );
            self.note_gate(index, gate);
        }
    }

    fn add(&mut self, index: usize, parent: Option<usize>) {
        let machine = self.machine;
        let mut drawn = tree_node::drawn(machine, index);
        drawn.key = self.tree.free_key(drawn.key, parent);
        let explained =
            machine.observer.tree.nodes.len() <= FEW_NODES || self.window.selected == Some(drawn.key);
        drawn.about =
            Some(Box::new(if explained { tree_node::about(machine, index) } else { About::default() }));
        let place = self.tree.add_with(parent, drawn, tree_node::edge(machine, index));
        self.places.insert(index, place);
        self.pending.push_back(index);
        if tree_node::is_guard(machine, machine.node(index)) {
            self.note_gate(index, place);
        }
    }

    fn note_gate(&mut self, index: usize, place: usize) {
        let gate = self.machine.node(self.machine.observer.tree.gate_owner(index)).gate;
        self.gates.push((place, gate.unwrap_or_default().is_shut()));
    }

    /// Where a node is drawn, or the folded node that stands for it.
    fn nearest(&self, index: usize) -> Option<usize> {
        let ancestors = self.machine.observer.tree.ancestry(index).take(MOST_LEVELS);
        ancestors
            .chain(self.machine.node(index).library_call)
            .find_map(|index| self.places.get(&index).copied())
    }

    fn finish(mut self) -> Scene {
        let (machine, clock) = (self.machine, &self.machine.state.clock);
        let loaded = clock.loaded[clock.turn..].iter().filter_map(|&process| {
            machine.observer.lives.get(&machine.state.memory.process(process).number()).map(|life| life.node)
        });
        for (unit, index) in machine.observer.worked.iter().copied().chain(loaded).enumerate() {
            if let Some(place) = self.nearest(index) {
                self.tree.node_mut(place).badge = Some((unit_name(unit).into(), unit_tone(unit)));
            }
        }
        let last = machine.last();
        let lit = last.and_then(|last| self.nearest(last.node));
        let rise = last
            .filter(|last| last.event == Event::Success)
            .and_then(|last| Some((last, lit?, *self.places.get(&last.parent?.1)?)));
        let fork = last.filter(|last| last.born > 0 && machine.node(last.node).kind == Kind::Goal).and(lit);

        let mut scene = self.tree.into_scene(Growth::Down);
        scene.focus = lit.or(self.places.get(&0).copied()).map(|place| scene.nodes[place].key);
        lit.into_iter().for_each(|place| scene.nodes[place].lit = true);
        if let Some(from) = fork.map(|place| scene.nodes[place].key) {
            scene.edges.iter_mut().filter(|edge| edge.from == from).for_each(|edge| edge.tone = Tone::Lit);
        }
        if let Some((last, from, to)) = rise {
            let words = match last.subject {
                Cell::NIL => text!("↑ yes"),
                head => format!("↑ {}", machine.writer().head(head, 24)).into(),
            };
            let (from, to) = (scene.nodes[from].key, &scene.nodes[to]);
            // Its type is smaller than that of a label.
            let width = node(from, Shape::Solid, words.clone()).width * 0.82;
            let corner = (to.centre.x - width / 2.0, to.centre.y + to.height / 2.0 + 1.0);
            let answer = rectangle(Key::of("answer", last.number), Shape::Solid, corner, (width, 19.0));
            let answer = Node { label: words, parent: Some(from), destination: Some(to.key), ..answer };
            scene.focus = Some(to.key);
            for edge in scene.edges.iter_mut().filter(|edge| edge.to == from) {
                (edge.tone, edge.label) = (Tone::Lit, Default::default());
            }
            scene.nodes.push(answer.tone(Tone::Succeeded));
        }
        for (place, shut) in self.gates {
            let doors = doors(&scene.nodes[place], shut);
            scene.nodes.extend(doors);
        }
        scene
    }
}

/// Two bars under a gate, which slide together when it shuts.
pub fn doors(gate: &Node, shut: bool) -> [Node; 2] {
    let (length, half) = (if shut { gate.width / 2.0 + 2.5 } else { 14.0 }, gate.width / 2.0 + 3.0);
    [(0, gate.centre.x - half), (1, gate.centre.x + half - length)].map(|(side, left)| {
        let top = gate.centre.y + gate.height / 2.0 + 1.0;
        let door = rectangle(gate.key.and(side).and(side), Shape::Solid, (left, top), (length, DOOR));
        Node { parent: Some(gate.key), ..door.tone(if shut { Tone::Failed } else { Tone::Succeeded }) }
    })
}
