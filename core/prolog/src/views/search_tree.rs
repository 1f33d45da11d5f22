//! The search tree: a goal at each node, and on each edge the clause taken and the bindings that it made.

use super::describe_choice;
use crate::clause::Construct;
use crate::history::search_tree::{Node as Remembered, NodeId, Via, What};
use crate::observer::Event;
use crate::stepped::Observed;
use daigo_picture::{Growth, Tree, clip, node, two_lines};
use daigo_protocol::view::{About, Action, Edge, Fold, Key, Node, Panel, Scene, Shape, Tone, View, Window};
use daigo_protocol::{Spy, Text, text, written};
use rustc_hash::FxHashMap;

/// In a larger tree, finished branches fold.
const ROOMY: usize = 70;
const SIBLINGS: usize = 8;
const COLUMNS: usize = 34;

struct Drawing<'a> {
    machine: &'a Observed,
    window: &'a Window,
    nodes: &'a [Remembered],
    /// By place. The last entry is for the nodes whose parent is not remembered.
    children: Vec<Vec<usize>>,
    /// The nodes and the answers under each, itself included.
    sizes: Vec<(usize, usize)>,
    /// Whether it leads to the node of the last step or of the next.
    active: Vec<bool>,
    /// For a node that has a choice open, the choice.
    choices: FxHashMap<NodeId, usize>,
    current: NodeId,
}

fn key(id: NodeId) -> Key {
    Key::of("goal", id)
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let scene = Drawing::new(machine, window).draw();
    let caption = text!(
        "Each node is a goal. An edge names the clause that was taken and the bindings that it made. Click a folded node to look inside."
    );
    View::new([Panel::scene(scene)], caption).legend([
        (Tone::Ready, text!("next")),
        (Tone::Running, text!("being solved")),
        (Tone::Waiting, text!("has a choice left")),
        (Tone::Succeeded, text!("success")),
        (Tone::Failed, text!("failure")),
        (Tone::Discarded, text!("removed by a cut")),
    ])
}

impl<'a> Drawing<'a> {
    fn new(machine: &'a Observed, window: &'a Window) -> Self {
        let (history, tree) = (&machine.observer, &machine.observer.tree);
        let (nodes, current) = (&tree.nodes[..], history.last.as_ref().map_or(0, |last| last.node));
        let mut children = vec![Vec::new(); nodes.len() + 1];
        let (mut sizes, mut active) = (vec![(0, 0); nodes.len() + 1], vec![false; nodes.len() + 1]);
        for (place, node) in nodes.iter().enumerate().rev() {
            let parent = tree.place(node.tip.parent).unwrap_or(nodes.len());
            children[parent].push(place);
            sizes[place] =
                (sizes[place].0 + 1, sizes[place].1 + usize::from(matches!(node.what, What::Answer(_))));
            if !node.is_inner() {
                sizes[parent] = (sizes[parent].0 + sizes[place].0, sizes[parent].1 + sizes[place].1);
            }
            active[place] |= node.id == current || node.id == tree.tip.parent;
            active[parent] |= active[place];
        }
        let choices = (history.opened.iter().enumerate().rev().take(2000))
            .filter(|(_, opened)| opened.subject.shown || opened.tip.within > tree.tip.within)
            .map(|(choice, opened)| {
                (if opened.subject.shown { opened.tip.parent } else { opened.tip.within }, choice)
            });
        Self { machine, window, nodes, children, sizes, active, choices: choices.collect(), current }
    }

    fn draw(&self) -> Scene {
        let (mut tree, mut focus, mut pending) = (Tree::default(), None, Vec::new());
        let roots = &self.children[self.nodes.len()];
        let forgotten = roots.iter().any(|&root| self.nodes[root].tip.parent != 0).then(|| {
            let about = About::new(text!("Older parts of the tree are not kept. Step back to see them."));
            tree.add(None, node(key(0), Shape::Pill, text!("earlier")).tone(Tone::Muted).about(about))
        });
        self.queue(&mut tree, &mut pending, forgotten, key(0), roots.clone(), false);
        while let Some((place, parent, parent_active)) = pending.pop() {
            let (remembered, own) = (&self.nodes[place], key(self.nodes[place].id));
            let (inner, outer): (Vec<usize>, Vec<usize>) =
                self.children[place].iter().partition(|&&child| self.nodes[child].is_inner());
            let (opened, size) = (self.window.times_opened(own) > 0, self.sizes[place].0);
            let crowded =
                self.sizes[self.nodes.len()].0 > ROOMY && size > if parent_active { 3 } else { ROOMY / 2 };
            let folded =
                self.window.is_folded(own) && inner.is_empty() || (crowded && !self.active[place] && !opened);
            let hides_inside = !inner.is_empty() && !opened;
            let mut drawn = self.node(place, outer.is_empty(), folded && size > 1);
            let here = inner.iter().any(|&child| hides_inside && self.active[child])
                || (folded && self.active[place]);
            drawn.lit |= here;
            drawn.fold = match self.children[place].is_empty() {
                true => Fold::None,
                false if folded || hides_inside => Fold::Closed,
                false => Fold::Open,
            };
            if drawn.lit || remembered.id == self.machine.observer.tree.next {
                focus = Some(own);
            }
            let index = tree.add_with(parent, drawn, self.edge(place));
            if !folded {
                let shown = if hides_inside { outer } else { [outer, inner].concat() };
                self.queue(&mut tree, &mut pending, Some(index), own, shown, self.active[place]);
            }
        }
        Scene { focus, ..tree.into_scene(Growth::Down) }
    }

    /// `children` are newest first. Of many, only the newest are drawn, and any that is active.
    fn queue(
        &self,
        tree: &mut Tree,
        pending: &mut Vec<(usize, Option<usize>, bool)>,
        parent: Option<usize>,
        parent_key: Key,
        children: Vec<usize>,
        active: bool,
    ) {
        let (more, before) = (parent_key.and(1), pending.len());
        let allowed = self.window.allowance(more, SIBLINGS);
        let shown = children.iter().enumerate().filter(|&(age, &child)| age < allowed || self.active[child]);
        pending.extend(shown.map(|(_, &child)| (child, parent, active)));
        let count = children.len() - (pending.len() - before);
        if count > 0 {
            let rest = node(more, Shape::Pill, text!("{count} earlier", count)).tone(Tone::Muted);
            tree.add(parent, Node { fold: Fold::Closed, ..rest });
        }
    }

    fn edge(&self, place: usize) -> Edge {
        let node = &self.nodes[place];
        let bindings =
            node.tip.bindings.as_ref().map(|bindings| bindings.bindings(&self.machine.gim.system, 28));
        let label = match (node.tip.via, bindings) {
            (Via::Clause(number), Some(bindings)) => format!("#{number}: {bindings}").into(),
            (Via::Clause(number), None) => format!("#{number}").into(),
            (_, Some(bindings)) => bindings.into(),
            (Via::Else, None) => text!("else"),
            (Via::Or, None) => text!("or"),
            (Via::Only, None) => Text::default(),
        };
        let removed = matches!(node.what, What::Removed);
        let tone = match () {
            () if removed => Tone::Discarded,
            () if self.active[place] => Tone::Lit,
            () => Tone::Plain,
        };
        Edge { label, tone, dashed: removed || node.is_inner(), ..Edge::default() }
    }

    fn node(&self, place: usize, is_leaf: bool, folded: bool) -> Node {
        let (machine, remembered) = (self.machine, &self.nodes[place]);
        let (tree, id) = (&machine.observer.tree, remembered.id);
        let (label, shape, tone, words) = self.describe(&remembered.what);
        let choice = self.choices.get(&id).map(|&choice| describe_choice(machine, choice, 0).1);
        let ended = machine.observer.last.as_ref().is_some_and(|last| matches!(last.event, Event::Exhausted));
        let busy = self.active[place] && !ended && (is_leaf || id == tree.tip.parent);
        let tone = match tone {
            _ if id == tree.next => Tone::Ready,
            Some(tone) => tone,
            None if remembered.failed => Tone::Failed,
            None if busy => Tone::Running,
            None if choice.is_some() => Tone::Waiting,
            None if is_leaf => Tone::Failed,
            None => Tone::Plain,
        };
        let note = match self.sizes[place] {
            _ if !folded => Text::default(),
            (size, 0) => text!("{count} more", count = size - 1),
            (size, answers) => text!("{count} more, answers: {answers}", count = size - 1, answers),
        };
        let mut parts = vec![words];
        if let Some(bindings) = &remembered.tip.bindings {
            parts.push(text!(
                "It was reached with `{bindings}`.",
                bindings = bindings.bindings(&machine.gim.system, 120)
            ));
        }
        parts.extend(choice.map(|next| text!("Backtracking to it will try {next}.", next)));
        let mut about = About::new(Text::join(parts, " ")).source(remembered.site).made(remembered.made);
        if let What::Goal(goal) | What::Box(goal, _) = &remembered.what
            && let Some(name) = goal.functor().map(|functor| machine.gim.system.indicator(functor))
        {
            let spy = Action::Spy(Spy { kind: "predicate".into(), value: name.clone() });
            about = about.action(text!("Break at `{name}`", name), spy);
        }
        two_lines(key(id), shape, label, note).tone(tone).lit(id == self.current).about(about)
    }

    /// A node's label and shape, its tone if that is fixed, and what it is.
    fn describe(&self, what: &What) -> (Text, Shape, Option<Tone>, Text) {
        let machine = self.machine;
        match what {
            What::Query(goal) => {
                let words = text!("The goal of the run is `{goal}`.", goal = machine.write(Some(goal), 200));
                (format!("?- {}", machine.write(Some(goal), 60)).into(), Shape::Box, Some(Tone::Plain), words)
            }
            What::Goal(goal) => {
                let words =
                    text!("The goal `{goal}`, as it was called.", goal = machine.write(Some(goal), 200));
                (machine.write(Some(goal), COLUMNS).into(), Shape::Pill, None, words)
            }
            What::Box(goal, _) => {
                let words = text!(
                    "`{goal}` is in the library. The goals that it calls of yours are inside it.",
                    goal = machine.write(Some(goal), 200)
                );
                (machine.write(Some(goal), COLUMNS + 6).into(), Shape::Box, None, words)
            }
            What::Negation(first, several) => {
                let first = machine.write(first.as_deref(), COLUMNS);
                let label = if *several { format!("\\+ ({first}, …)") } else { format!("\\+ {first}") };
                (label.into(), Shape::Box, None, text!("A negation succeeds if the search inside it fails."))
            }
            What::Branch(Construct::Either) => {
                (";".into(), Shape::Hexagon, None, text!("A choice between two branches of a body."))
            }
            What::Branch(_) => (
                text!("if"),
                Shape::Hexagon,
                None,
                text!("The first solution of the condition picks the branch."),
            ),
            What::Cut => (
                "!".into(),
                Shape::Hexagon,
                None,
                text!("A cut removes the choices made since its predicate was called."),
            ),
            What::Answer(_) if machine.gim.in_directive() => {
                (text!("true"), Shape::Box, Some(Tone::Succeeded), text!("No goal is left."))
            }
            What::Answer(number) => {
                let answer = machine.gim.system.console.answers().get(number - 1).map(written);
                let label = answer.map_or_else(|| text!("true"), |answer| clip(&answer, COLUMNS).into());
                (label, Shape::Box, Some(Tone::Succeeded), text!("No goal is left."))
            }
            What::Solution => (text!("true"), Shape::Box, Some(Tone::Succeeded), text!("No goal is left.")),
            What::Clash => (
                text!("no match"),
                Shape::Box,
                Some(Tone::Failed),
                text!("The PAM offered this clause, but its head did not unify."),
            ),
            What::Removed => (
                text!("cut off"),
                Shape::Box,
                Some(Tone::Discarded),
                text!("This branch, and any after it, will never be tried."),
            ),
            What::Thrown(ball) => {
                let words = text!("`{ball}` was thrown here.", ball = machine.write(Some(ball), 200));
                (
                    format!("throw {}", machine.write(Some(ball), COLUMNS)).into(),
                    Shape::Box,
                    Some(Tone::Failed),
                    words,
                )
            }
        }
    }
}
