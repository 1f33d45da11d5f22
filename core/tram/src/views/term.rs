//! The term as a tree, with each unit's redex lit. Runs such as `s(s(…))` and long lists fold.

use super::claims::Claims;
use super::{about_term, term_key, unit_legend, unit_tone, units};
use crate::code::Address;
use crate::compile::signature::Symbol;
use crate::stepped::Observed;
use crate::writer::superscript;
use daigo_picture::{Growth, Tree, clip, node, unit_name};
use daigo_protocol::view::{About, Edge, Fold, Key, Node, Panel, Scene, Shape, Tone, View, Window};
use daigo_protocol::{Text, text};
use std::collections::VecDeque;

/// Beyond this many nodes, subterms fold unless a unit is at work in them or the user opened them.
const BUDGET: usize = 70;
const MOST_NODES: usize = 2_000;
const SHORTEST_RUN: usize = 4;
const SHORTEST_LIST: usize = 3;
/// A list longer than this shows only its first few items.
const SHORT_LIST: usize = 6;
const LIST_ITEMS: usize = 2;
/// A longer way down to a redex has its middle left out.
const DEEPEST: usize = 14;
/// How many words one picture may read in following runs and lists.
const READING: usize = 4_000_000;

pub fn view(machine: &Observed, window: &Window) -> View {
    let scene = Painter::new(machine, window).paint();
    let legend = [(Tone::Lit, text!("next redex")), (Tone::Muted, text!("unevaluated"))];
    let caption = text!(
        "A subterm takes the colour of the unit that has it on its strategy list, or else of the unit that built it."
    );
    View::new([Panel::scene(scene).weight(7), Panel::scene(units::strip(machine))], caption)
        .stacked()
        .legend(unit_legend(machine).chain(legend))
}

/// A subterm waiting to be drawn.
#[derive(Default)]
struct Pending {
    parent: Option<usize>,
    term: Address,
    /// The `call` that leads to it. Entries name calls, and a shared term has several.
    call: Address,
    depth: usize,
    edge: Edge,
    in_list: bool,
    /// Drawn as it stands, in place of a subterm.
    extra: Option<Node>,
}

struct Painter<'a> {
    machine: &'a Observed,
    window: &'a Window,
    claims: Claims,
    tree: Tree,
    queue: VecDeque<Pending>,
    focus: Option<Key>,
    reading: usize,
}

impl<'a> Painter<'a> {
    fn new(machine: &'a Observed, window: &'a Window) -> Self {
        let claims = Claims::new(machine);
        Self {
            machine,
            window,
            claims,
            tree: Tree::default(),
            queue: VecDeque::new(),
            focus: None,
            reading: READING,
        }
    }

    fn paint(mut self) -> Scene {
        if let Some(call) = self.machine.bingo().map(|bingo| bingo.call) {
            let term = self.machine.area.called(call);
            self.queue.push_back(Pending { term, call, ..Pending::default() });
        }
        while let Some(pending) = self.queue.pop_front() {
            self.draw(pending);
        }
        let mut scene = self.tree.into_scene(Growth::Down);
        scene.focus = self.focus.or(scene.nodes.first().map(|root| root.key));
        scene
    }

    fn draw(&mut self, mut here: Pending) {
        let machine = self.machine;
        if let Some(extra) = here.extra.take() {
            self.tree.add(here.parent, extra);
            return;
        }
        if machine.area.header(here.term).symbol() == Symbol::CONDITION {
            return self.draw_condition(here);
        }
        let claim = self.claims.on(here.call);
        let key = self.tree.free_key(term_key(machine, here.term), here.parent);
        let (name, arity) = (machine.writer().name(here.term), machine.area.header(here.term).arity());
        let opened = self.window.times_opened(key) > 0;
        let way = self.claims.ways.get(&here.call).map(|&(distance, _)| distance);
        let drawn = self.tree.len() + self.queue.len();
        let crowded = drawn >= MOST_NODES
            || (drawn >= BUDGET && way.is_none() && !opened)
            || (here.depth >= DEEPEST && way.is_none() && !opened);

        if arity > 0 && (self.window.is_folded(key) || crowded) {
            self.add(&here, key, machine.writer().brief(here.term, 16), Fold::Closed);
        } else if let Some((length, last)) = self.run(&here).filter(|_| !opened) {
            let (power, below) = (format!("{name}{}", superscript(length)), machine.area.called(last));
            if machine.area.header(below).arity() == 0 && self.is_constructor(below) {
                let label = if length == 1 {
                    machine.writer().brief(here.term, 24)
                } else {
                    format!("{power}({})", machine.writer().name(below))
                };
                self.add(&here, key, label, Fold::Closed);
            } else {
                let index = self.add(&here, key, power, Fold::Closed);
                self.enqueue(&here, index, last, false);
            }
        } else if here.depth == DEEPEST / 3 && way.is_some_and(|distance| distance > DEEPEST) && !opened {
            self.draw_gap(&here, key);
        } else if !self.draw_list(&here, key) {
            let index =
                self.add(&here, key, name.to_owned(), if arity > 0 { Fold::Open } else { Fold::None });
            (1..=arity).for_each(|argument| self.enqueue(&here, index, here.term + argument, false));
            if let Some((cell, _)) = claim.condition {
                let edge = Edge { dashed: true, ..Edge::default() };
                self.queue.push_back(Pending {
                    parent: Some(index),
                    term: cell,
                    depth: here.depth + 1,
                    edge,
                    in_list: false,
                    ..here
                });
            }
        }
    }

    /// The length of a run of one unary constructor that is worth folding, and its last call.
    fn run(&mut self, here: &Pending) -> Option<(usize, Address)> {
        let area = &self.machine.area;
        if area.header(here.term).arity() != 1 || !self.is_constructor(here.term) {
            return None;
        }
        let (length, below) = self.machine.writer().run(here.term, self.reading.max(SHORTEST_RUN));
        self.reading = self.reading.saturating_sub(length);
        let numeral = here.in_list && area.header(below).arity() == 0 && self.is_constructor(below);
        (length >= SHORTEST_RUN || numeral)
            .then(|| (length, self.machine.writer().run(here.term, length - 1).1 + 1))
    }

    fn is_constructor(&self, term: Address) -> bool {
        !self
            .machine
            .program
            .signature
            .operator(self.machine.area.header(term).symbol())
            .strategy
            .tries_rules()
    }

    /// Draws a spine of one binary constructor as one node over its items. False if there is none.
    fn draw_list(&mut self, here: &Pending, key: Key) -> bool {
        let (machine, area) = (self.machine, &self.machine.area);
        let header = area.header(here.term);
        let operator = machine.program.signature.operator(header.symbol());
        // A list's items are of another sort than the list, which tells it from a tree.
        if header.arity() != 2
            || !self.is_constructor(here.term)
            || operator.arguments[0] == operator.arguments[1]
        {
            return false;
        }
        let spine = std::iter::successors(Some(here.term), |&cell| {
            Some(area.called(cell + 2)).filter(|&next| area.header(next).symbol() == header.symbol())
        });
        let cells: Vec<Address> = spine.take(self.reading.max(SHORTEST_LIST)).collect();
        self.reading = self.reading.saturating_sub(cells.len());
        if cells.len() < SHORTEST_LIST || self.window.times_opened(key) > 0 {
            let index = self.add(here, key, operator.name.clone(), Fold::Open);
            self.enqueue(here, index, here.term + 1, true);
            self.enqueue(here, index, here.term + 2, false);
            return true;
        }
        let index = self.add(here, key, format!("{} ×{}", operator.name, cells.len()), Fold::Closed);
        let shown = self
            .window
            .allowance(key.and(1), if cells.len() <= SHORT_LIST { SHORT_LIST } else { LIST_ITEMS });
        let mut hidden = 0_usize;
        for (number, &cell) in cells.iter().enumerate() {
            if number < shown || cells.len() == shown + 1 || self.claims.ways.contains_key(&(cell + 1)) {
                self.enqueue(here, index, cell + 1, true);
            } else {
                hidden += 1;
            }
        }
        if hidden > 0 {
            let more = node(key.and(1), Shape::Pill, text!("{hidden} more", hidden)).tone(Tone::Muted);
            self.enqueue_node(index, Node { fold: Fold::Closed, ..more });
        }
        self.enqueue(here, index, cells[cells.len() - 1] + 2, false);
        true
    }

    /// Stands for all but the last few levels on the way down to a redex.
    fn draw_gap(&mut self, here: &Pending, key: Key) {
        let (mut call, mut levels) = (here.call, 0_usize);
        while let Some(&(_, next)) =
            self.claims.ways.get(&call).filter(|(distance, _)| *distance > DEEPEST / 3)
        {
            (call, levels) = (next, levels + 1);
        }
        let label = text!("{name} … {levels} levels", name = self.machine.writer().name(here.term), levels);
        let index = self.add(here, key, label.plain(), Fold::Closed);
        self.enqueue(here, index, call, false);
    }

    fn draw_condition(&mut self, here: Pending) {
        let Some((cell, number)) = self.claims.on(here.call).condition else { return };
        let condition = &self.machine.program.conditions[number as usize];
        let about = About::new(text!(
            "Rule {rule} applies if `{condition}`.",
            rule = condition.rule + 1,
            condition = &condition.text
        ))
        .source(self.machine.rule(condition.rule).span)
        .made(self.machine.observer.origin(cell).step());
        let label = if condition.equal { "if =" } else { "if ≠" };
        let drawn = node(term_key(self.machine, cell), Shape::Hexagon, label)
            .tone(self.claims.on(here.call).owner.map_or(Tone::Plain, unit_tone));
        let index = self.tree.add_with(here.parent, drawn.about(about), here.edge.clone());
        self.focus.get_or_insert(self.tree.node_mut(index).key);
        [cell + 1, cell + 2].into_iter().for_each(|call| self.enqueue(&here, index, call, false));
    }

    fn enqueue(&mut self, above: &Pending, parent: usize, call: Address, in_list: bool) {
        let term = self.machine.area.called(call);
        let edge = Edge { dashed: self.machine.area.header(term).is_unevaluated(), ..Edge::default() };
        self.queue.push_back(Pending {
            parent: Some(parent),
            term,
            call,
            depth: above.depth + 1,
            edge,
            in_list,
            extra: None,
        });
    }

    fn enqueue_node(&mut self, parent: usize, node: Node) {
        self.queue.push_back(Pending { parent: Some(parent), extra: Some(node), ..Pending::default() });
    }

    fn add(&mut self, here: &Pending, key: Key, label: String, fold: Fold) -> usize {
        let (machine, claim) = (self.machine, self.claims.on(here.call));
        let origin = machine.observer.origin(here.term);
        let unevaluated = machine.area.header(here.term).is_unevaluated() && !claim.next;
        let tone = if unevaluated { Tone::Muted } else { unit_tone(claim.owner.unwrap_or(origin.unit())) };
        let shape = if self.is_constructor(here.term) { Shape::Pill } else { Shape::Box };
        let badge: Option<(Text, Tone)> = match (claim.owner.filter(|_| claim.next), claim.awaited) {
            (Some(unit), _) => Some((unit_name(unit).into(), unit_tone(unit))),
            (None, Some(unit)) => Some((text!("{unit} waits", unit = unit_name(unit)), Tone::Waiting)),
            (None, None) => None,
        };
        let drawn = node(key, shape, clip(&label, 28))
            .tone(tone)
            .lit(claim.next)
            .about(about_term(machine, here.term));
        if self.claims.touched == Some(here.call)
            || (claim.next
                && self.claims.touched.is_none()
                && machine.last().map(|last| last.unit) == claim.owner)
        {
            self.focus = Some(key);
        }
        self.tree.add_with(here.parent, Node { badge, fold, ..drawn }, here.edge.clone())
    }
}
