//! The AND-OR tree, as in figure 3-2, with the units at work on it.

use super::tree_layout::{Layout, small_width};
use super::tree_node::{self, Drawn, Role};
use super::{gate, unit_tone};
use crate::and_or_tree::Kind;
use crate::history::Step;
use crate::observer::Event;
use crate::stepped::Observed;
use daigo_machine::Run;
use daigo_picture::{clip, node, rectangle, unit_name};
use daigo_prolog_language::Cell;
use daigo_protocol::view::{About, Edge, Fold, Key, Node, Panel, Scene, Shape, Tone, View, Window};
use daigo_protocol::{Text, text, written};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

const MOST_NODES: usize = 10_000;
/// Above the node in focus, no more levels than this are drawn.
const MOST_LEVELS: usize = 600;
/// The children shown before a click asks for more.
const CHILDREN: usize = 64;
const ROOTS: usize = 6;
/// In a tree larger than this, only what is selected carries its explanation.
const FEW_NODES: usize = 300;
/// Between two builtins of which one leads to the other, and between two that only share a column.
const NEAR: f32 = 8.0;
const FAR: f32 = 16.0;

struct Drawing<'a> {
    machine: &'a Observed,
    window: &'a Window,
    layout: Layout,
    /// Where each node that is drawn lies in the layout.
    places: FxHashMap<usize, usize>,
    /// The node in focus and its ancestors, which are drawn whatever else is not.
    path: Vec<usize>,
    on_path: FxHashSet<usize>,
    /// The places of guards, and whether each is shut.
    gates: Vec<(usize, bool)>,
    pending: VecDeque<usize>,
    /// Whether the latest node is a bead, under which another may hang.
    after_bead: bool,
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let history = &machine.observer.tree;
    let focus = machine.last().map(|last| last.node).or(history.last_root).map(|focus| {
        let call = machine.node(focus).library_call;
        call.filter(|&call| window.times_opened(machine.node(call).key) == 0).unwrap_or(focus)
    });
    let mut path: Vec<_> =
        focus.into_iter().flat_map(|focus| history.ancestry(focus)).take(MOST_LEVELS).collect();
    path.pop_if(|&mut top| !matches!(machine.node(top).kind, Kind::Root | Kind::Goal));
    let (layout, places, gates, pending, after_bead) = Default::default();
    let on_path = path.iter().copied().collect();
    let mut drawing = Drawing { machine, window, layout, places, path, on_path, gates, pending, after_bead };
    drawing.grow();
    let caption = text!(
        "Hexagons are OR nodes: goals, which any one clause may solve. Squares are AND nodes: clauses, by number, which need every goal."
    );
    let legend = [
        (Tone::Ready, text!("ready")),
        (Tone::Running, text!("running")),
        (Tone::Waiting, text!("waiting")),
        (Tone::Succeeded, text!("succeeded")),
        (Tone::Failed, text!("failed")),
        (Tone::Discarded, text!("discarded")),
        (Tone::Muted, text!("held back or still to come")),
    ];
    View::new([Panel::scene(drawing.finish())], caption).legend(legend)
}

impl Drawing<'_> {
    /// Level by level, so that what does not fit is the deepest.
    fn grow(&mut self) {
        match self.path.last().filter(|&&top| self.machine.node(top).parent.is_some()) {
            Some(&top) => {
                let above = node(Key::of("above", 0), Shape::Pill, text!("more above")).tone(Tone::Muted);
                let above = self.layout.add(None, above, Edge::default(), 0.0);
                self.add(top, Some(above), FAR);
            }
            None => self.add_children(None),
        }
        while let Some(index) = self.pending.pop_front() {
            let (node, place) = (self.machine.node(index), self.places[&index]);
            let has_children = node.last_child.is_some() || node.forgotten > 0;
            if !has_children && tree_node::goals_ahead(self.machine, index).next().is_none() {
                continue;
            }
            let (opened, count) = (self.window.times_opened(node.key) > 0, self.layout.nodes.len());
            let fits =
                count < MOST_NODES || self.on_path.contains(&index) || (opened && count < 2 * MOST_NODES);
            let is_open = fits && !self.window.is_folded(node.key) && (opened || !node.is_library_call);
            self.layout.nodes[place].fold = if is_open { Fold::Open } else { Fold::Closed };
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
        let mut left_out = history.children(parent).skip(allowance).take(100_000).count();
        if left_out > 0 {
            let in_focus = self.path.iter().find(|&&index| machine.node(index).parent == parent);
            children.extend(in_focus.filter(|index| !children.contains(index)));
            left_out -= children.len() - allowance;
        }

        let count = left_out + above.map_or(history.forgotten_roots, |above| above.forgotten);
        if count > 0 {
            let more = node(more_key, Shape::Pill, text!("{count} earlier", count)).tone(Tone::Muted);
            let more = match left_out {
                0 => {
                    more.about(About::new(text!("These finished long ago. Go back in the run to see them.")))
                }
                _ => Node { fold: Fold::Closed, ..more },
            };
            self.layout.add(place, more, Edge { dashed: true, ..Edge::default() }, 0.0);
        }
        self.after_bead = false;
        let mut previous = None;
        for child in history.in_order(children) {
            let node = machine.node(child);
            let follows_on = previous.replace(node.serial) == Some(node.follows);
            self.add(child, place, if follows_on { NEAR } else { FAR });
        }
        if let Some(clause) = parent {
            for goal in tree_node::goals_ahead(machine, clause) {
                self.put(tree_node::ahead(machine, clause, goal), place, NEAR);
            }
        }
    }

    fn add(&mut self, index: usize, parent: Option<usize>, gap: f32) {
        let machine = self.machine;
        let mut drawn = tree_node::drawn(machine, index);
        let explained =
            machine.observer.tree.nodes.len() <= FEW_NODES || self.window.selected == Some(drawn.node.key);
        drawn.node.about =
            Some(Box::new(if explained { tree_node::about(machine, index) } else { About::default() }));
        if self.on_path.contains(&index) && machine.last().is_some() {
            drawn.edge.tone = Tone::Lit;
        }
        let place = self.put(drawn, parent, gap);
        self.places.insert(index, place);
        self.pending.push_back(index);
    }

    fn put(&mut self, Drawn { node, edge, role }: Drawn, parent: Option<usize>, gap: f32) -> usize {
        let headroom = if matches!(role, Role::Guard { .. }) { gate::HEIGHT } else { 0.0 };
        let is_bead = role != Role::Junction;
        let after_bead = std::mem::replace(&mut self.after_bead, is_bead);
        let place = match is_bead && after_bead && self.layout.has_room_for_bead() {
            true => self.layout.hang(parent, node, edge, gap + headroom),
            false => self.layout.add(parent, node, edge, headroom),
        };
        if let Role::Guard { shut } = role {
            self.gates.push((place, shut));
        }
        place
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
                self.layout.nodes[place].badge = Some((unit_name(unit).into(), unit_tone(unit)));
            }
        }
        let last = machine.last();
        let lit = last.and_then(|last| self.nearest(last.node));
        let mut scene = self.layout.into_scene();
        scene.focus = lit.or(self.places.get(&0).copied()).map(|place| scene.nodes[place].key);
        if let Some((last, lit)) = last.zip(lit) {
            scene.nodes[lit].lit = true;
            let from = scene.nodes[lit].key;
            if last.born > 0 && machine.node(last.node).kind == Kind::Goal {
                scene
                    .edges
                    .iter_mut()
                    .filter(|edge| edge.from == from)
                    .for_each(|edge| edge.tone = Tone::Lit);
            }
            let to = last.parent.map_or(Some(lit), |(_, parent, _)| self.places.get(&parent).copied());
            if let Some((words, to)) = answer(machine, last).zip(to) {
                rise(&mut scene, Key::of("answer", last.number), words, lit, to);
            }
        }
        for (place, shut) in self.gates {
            let parts = gate::parts(&scene.nodes[place], shut);
            scene.nodes.extend(parts);
        }
        scene
    }
}

/// What a step has reported to a parent, or to the user.
fn answer(machine: &Observed, step: Step) -> Option<Text> {
    let bindings = match (step.event, step.parent) {
        (Event::Success, Some(_)) if step.subject == Cell::NIL => return Some(text!("↑ yes")),
        (Event::Success, Some(_)) => machine.writer().head(step.subject, 28),
        (Event::Success, None) if step.is_query => clip(&written(machine.console().answers().last()?), 40),
        _ => return None,
    };
    Some(format!("↑ {bindings}").into())
}

/// An answer comes out of one node and stops just under another, or else leaves the top of the tree.
fn rise(scene: &mut Scene, key: Key, words: Text, from: usize, to: usize) {
    let size = (small_width(&words) + 16.0, 20.0);
    let (source, goal) = (scene.nodes[from].key, &scene.nodes[to]);
    let top = if from == to { -goal.height / 2.0 - size.1 - 12.0 } else { goal.height / 2.0 + 2.0 };
    let answer = rectangle(key, Shape::Solid, (goal.centre.x - size.0 / 2.0, goal.centre.y + top), size);
    let answer = Node { label: words, parent: Some(source), destination: Some(goal.key), ..answer };
    scene.focus = Some(goal.key);
    scene.nodes.push(answer.tone(Tone::Succeeded));
}
