//! The discrimination net, with the paths that the last match took.

use crate::code::Address;
use crate::compile::discrimination_net::Binding;
use crate::stepped::Observed;
use daigo_picture::{Growth, Tree, clip, node, two_lines};
use daigo_protocol::view::{About, Edge, Fold, Key, Node, Panel, Shape, Tone, View, Window};
use daigo_protocol::{Text, text};
use rustc_hash::{FxHashMap, FxHashSet};

const SLOTS: usize = 10;
/// A net with no more nodes than this is shown whole.
const SMALL_NET: usize = 26;
const MOST_NODES: usize = 600;

/// Every way through the net that a term can take.
#[derive(Default)]
pub struct Walk {
    /// Each node reached, with its parent and the subterm that led there.
    reached: FxHashMap<usize, (usize, Address)>,
    pub sv: FxHashMap<u32, Address>,
}

/// Retraces a match for display. The machine keeps no record of its path, and a redex is never
/// changed by the step that replaces it.
pub fn walk(machine: &Observed, redex: Address) -> Walk {
    let nodes = &machine.program.net.nodes;
    let mut walk = Walk::default();
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        let (here, Binding { cell, argument }) = (&nodes[index], nodes[index].subject);
        if !here.rules.is_empty() {
            continue;
        }
        let term = if index == 0 { redex } else { machine.area.called(walk.sv[&cell] + argument) };
        let by_symbol = here.slots.get(&machine.area.header(term).symbol());
        if by_symbol.is_some() {
            walk.sv.insert(here.cell, term);
        }
        for &child in by_symbol.into_iter().chain(&here.variable) {
            walk.reached.insert(child, (index, term));
            pending.push(child);
        }
    }
    walk
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let nodes = &machine.program.net.nodes;
    let (redex, rule) = machine.last_match().unzip();
    let (walk, rule) = (redex.map(|redex| walk(machine, redex)).unwrap_or_default(), rule.flatten());
    let leaf =
        rule.and_then(|rule| walk.reached.keys().copied().find(|&index| nodes[index].rules.contains(&rule)));
    let taken: FxHashSet<usize> =
        std::iter::successors(leaf, |index| walk.reached.get(index).map(|(parent, _)| *parent)).collect();

    let mut tree = Tree::default();
    let mut focus = None;
    let root = tree.add(None, node(key(0), Shape::Hexagon, text!("root")).lit(redex.is_some()));
    let mut pending = std::collections::VecDeque::from([(0, root)]);
    while let Some((index, drawn)) = pending.pop_front() {
        let here = &nodes[index];
        for &number in here.rules.iter().take(window.allowance(key(index), 64)) {
            let chosen = rule == Some(number);
            let leaf = rule_node(machine, number).tone(if chosen { Tone::Succeeded } else { Tone::Plain });
            focus = focus.or(chosen.then_some(leaf.key));
            tree.add_with(Some(drawn), leaf, edge(chosen, false));
        }
        let slots = here
            .slots
            .iter()
            .map(|(&symbol, &child)| (machine.program.signature.operator(symbol).name.as_str(), child));
        let allowance = window.allowance(key(index).and(1), SLOTS);
        let mut hidden = 0_usize;
        for (number, (name, child)) in slots.chain(here.variable.map(|child| ("*", child))).enumerate() {
            let reached = walk.reached.get(&child).map(|&(_, term)| term);
            if number >= allowance && reached.is_none() {
                hidden += 1;
                continue;
            }
            let bound =
                reached.filter(|_| here.variable == Some(child)).map(|term| machine.writer().brief(term, 14));
            let opened = window.times_opened(key(child)) > 0;
            let aside = index == 0 && reached.is_none() && nodes.len() > SMALL_NET;
            let closed = window.is_folded(key(child)) || (aside && !opened) || tree.len() >= MOST_NODES;
            let slot = two_lines(key(child), Shape::Pill, clip(name, 20), bound.unwrap_or_default())
                .lit(taken.contains(&child));
            let slot = slot.tone(if reached.is_some() && !taken.contains(&child) {
                Tone::Discarded
            } else {
                Tone::Plain
            });
            let slot = Node {
                fold: if closed { Fold::Closed } else { Fold::Open },
                ..slot.about(about_slot(name, here.variable == Some(child)))
            };
            let slot = tree.add_with(Some(drawn), slot, edge(taken.contains(&child), reached.is_some()));
            pending.extend((!closed).then_some((child, slot)));
        }
        if hidden > 0 {
            let more = node(key(index).and(1), Shape::Pill, text!("{hidden} more", hidden)).tone(Tone::Muted);
            tree.add(Some(drawn), Node { fold: Fold::Closed, ..more });
        }
    }
    let mut scene = tree.into_scene(Growth::Right);
    scene.focus = focus.or(Some(key(0)));
    let title = match redex {
        Some(redex) => text!("Matching `{term}`", term = machine.writer().brief(redex, 70)),
        None => text!("This step matches nothing."),
    };
    let caption = text!(
        "A term's symbols, read from left to right, pick a way through the net. A `*` takes a whole subterm."
    );
    let legend = [
        (Tone::Lit, text!("path taken")),
        (Tone::Succeeded, text!("rule selected")),
        (Tone::Discarded, text!("not taken further")),
    ];
    View::new([Panel::scene(scene).title(title)], caption).legend(legend)
}

fn key(index: usize) -> Key {
    Key::of("net", index as u64)
}

fn edge(taken: bool, tried: bool) -> Edge {
    Edge { tone: if taken { Tone::Lit } else { Tone::Plain }, dashed: tried && !taken, ..Edge::default() }
}

fn about_slot(name: &str, variable: bool) -> About {
    About::new(if variable {
        text!("A variable slot. It takes the next subterm whole, whatever that is.")
    } else {
        text!("This slot is taken when the next symbol is `{name}`.", name)
    })
}

fn rule_node(machine: &Observed, number: u32) -> Node {
    let rule = machine.rule(number);
    let condition = rule.condition.map(|condition| &machine.program.conditions[condition as usize].text);
    let note = condition
        .map_or_else(Text::default, |condition| text!("if {condition}", condition = clip(condition, 32)));
    let right = rule.text.split_once("->").map_or("", |(_, right)| right.trim());
    let about = About::new(text!("Rule {number}: `{rule}`", number = number + 1, rule = &rule.text))
        .source(rule.span);
    let drawn = two_lines(Key::of("rule", number.into()), Shape::Box, clip(right, 26), note).about(about);
    Node { badge: Some(((number + 1).into(), Tone::Muted)), ..drawn }
}
