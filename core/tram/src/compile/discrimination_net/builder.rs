//! Compiles left sides into the net.

use super::{Binding, DiscriminationNet, Link, NetNode, Test};
use crate::code::Header;
use crate::compile::Guard;
use crate::compile::check::Item;
use crate::compile::signature::{Signature, Symbol};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A node with more symbol slots than this is looked up in a table.
const COMPARED_SLOTS: usize = 4;

/// How many earlier rules are examined to show that none of them can match as well.
const RIVALS: u32 = 64;

#[derive(Clone, Copy)]
pub struct Variable {
    pub binding: Binding,
    /// Its value may not have been reduced.
    pub lazy: bool,
}

/// What a left side gives to the rest of its rule.
#[derive(Default)]
pub struct Left {
    pub variables: Vec<Variable>,
    pub guards: Vec<Guard>,
}

pub struct NetBuilder<'a> {
    signature: &'a Signature,
    nodes: Vec<NetNode>,
    cells: FxHashMap<Binding, u32>,
    patterns: Vec<&'a [Item]>,
}

impl<'a> NetBuilder<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Self { signature, nodes: vec![NetNode::default()], cells: FxHashMap::default(), patterns: Vec::new() }
    }

    /// Adds the left side of the next rule.
    pub fn insert(&mut self, pattern: &'a [Item]) -> Left {
        let mut left = Left::default();
        let mut node = 0;
        // The places still to fill, each with its declared sort.
        let mut places = Vec::new();
        for item in pattern {
            let place: Option<(Variable, _)> = places.pop();
            let fresh = self.nodes.len();
            let here = &mut self.nodes[node];
            node = match (*item, place) {
                (Item::Variable(number, sort), Some((variable, declared))) => {
                    if let Some(first) = left.variables.get(number) {
                        left.guards.push(Guard::Same(first.binding, variable.binding));
                    } else {
                        left.variables.push(variable);
                        left.guards
                            .extend((sort != declared).then_some(Guard::HasSort(variable.binding, sort)));
                    }
                    here.subject = variable.binding;
                    *here.variable.get_or_insert(fresh)
                }
                (Item::Variable(..), None) => unreachable!("a left side is checked not to be a variable"),
                (Item::Operator(symbol, _), _) => {
                    let operator = self.signature.operator(symbol);
                    let mut reduced: Vec<u32> = operator.strategy.eager_arguments().collect();
                    if let Some((Variable { binding, lazy }, _)) = place {
                        let next = self.cells.len() as u32 + 1;
                        (here.subject, here.cell) = (binding, *self.cells.entry(binding).or_insert(next));
                        reduced = operator.strategy.arguments().filter(|_| !lazy).collect();
                    }
                    for (index, &sort) in operator.arguments.iter().enumerate().rev() {
                        let binding = Binding { cell: here.cell, argument: index as u32 + 1 };
                        places.push((Variable { binding, lazy: !reduced.contains(&binding.argument) }, sort));
                    }
                    *here.slots.entry(symbol).or_insert(fresh)
                }
            };
            if node == fresh {
                self.nodes.push(NetNode::default());
            }
        }
        self.nodes[node].rules.push(self.patterns.len() as u32);
        self.patterns.push(pattern);
        left
    }

    /// The net and, for each rule, its `next` and `decisive`.
    pub fn finish(self) -> (DiscriminationNet, Vec<(Link, bool)>) {
        let Self { signature, nodes, patterns, .. } = self;
        // Upwards: each node's link, and the first rule beneath it.
        let mut links = vec![Link::NOWHERE; nodes.len()];
        let mut earliest = vec![u32::MAX; nodes.len()];
        let mut count = 0;
        for (index, node) in nodes.iter().enumerate().skip(1).rev() {
            let below = node.slots.values().chain(&node.variable).map(|&child| earliest[child]);
            earliest[index] = below.chain(node.rules.first().copied()).min().unwrap_or(u32::MAX);
            links[index] = match (node.rules.first(), node.variable) {
                (Some(rule), _) => Link(Link::RULE + rule),
                (None, Some(child)) if node.slots.is_empty() => links[child],
                _ => {
                    count += tests_needed(node);
                    Link(count - tests_needed(node))
                }
            };
        }
        // Downwards: where each node backtracks to, and the first rule to be found that way.
        let mut backtrack = vec![(Link::NOWHERE, u32::MAX); nodes.len()];
        let mut exits = vec![(Link::NOWHERE, true); patterns.len()];
        let mut tests = BTreeMap::new();
        for (index, node) in nodes.iter().enumerate().skip(1) {
            let (outer, outer_earliest) = backtrack[index];
            let mut inner = backtrack[index];
            if let Some(child) = node.variable {
                backtrack[child] = inner;
                inner = (links[child], earliest[child].min(outer_earliest));
            }
            node.slots.values().for_each(|&child| backtrack[child] = inner);
            for (at, &rule) in node.rules.iter().enumerate() {
                let next = node.rules.get(at + 1).map_or(outer, |next| Link(Link::RULE + next));
                let mut rivals = (outer_earliest..rule).filter(|rival| !node.rules.contains(rival));
                let decisive = rule.saturating_sub(outer_earliest) <= RIVALS
                    && !rivals
                        .any(|rival| overlap(signature, patterns[rival as usize], patterns[rule as usize]));
                exits[rule as usize] = (next, decisive);
            }
            if !node.slots.is_empty() {
                tests.extend((links[index].0..).zip(node_tests(
                    signature,
                    node,
                    &links,
                    links[index],
                    inner.0,
                )));
            }
        }
        let net = DiscriminationNet {
            nodes,
            cells: self.cells.len() + 1,
            tests: tests.into_values().collect(),
            links,
        };
        (net, exits)
    }
}

/// Whether some term could match both patterns, were their variables all distinct.
fn overlap(signature: &Signature, mut a: &[Item], mut b: &[Item]) -> bool {
    let after_subterm = |items: &[Item]| {
        let (mut length, mut open) = (0, 1);
        while open > 0 {
            open = open - 1
                + if let Item::Operator(symbol, _) = items[length] { signature.arity(symbol) } else { 0 };
            length += 1;
        }
        length
    };
    while let (Some(first), Some(second)) = (a.first(), b.first()) {
        (a, b) = match (first, second) {
            (Item::Operator(x, _), Item::Operator(y, _)) if x != y => return false,
            (Item::Operator(..), Item::Operator(..)) => (&a[1..], &b[1..]),
            _ => (&a[after_subterm(a)..], &b[after_subterm(b)..]),
        };
    }
    true
}

/// The range of symbols that a node's table would cover, if it has many slots and they lie close.
fn table_range(node: &NetNode) -> Option<std::ops::RangeInclusive<u32>> {
    let (first, last) = (node.slots.first_key_value()?.0.0, node.slots.last_key_value()?.0.0);
    (node.slots.len() > COMPARED_SLOTS && (last - first) as usize <= 64 * node.slots.len())
        .then_some(first..=last)
}

fn tests_needed(node: &NetNode) -> u32 {
    if table_range(node).is_some() { 1 } else { node.slots.len().div_ceil(2) as u32 }
}

fn node_tests(
    signature: &Signature,
    node: &NetNode,
    links: &[Link],
    first: Link,
    otherwise: Link,
) -> Vec<Test> {
    let unused = (Header::NONE, otherwise);
    let test = |slots, otherwise| Test {
        subject: node.subject,
        cell: node.cell,
        slots,
        otherwise,
        table: Box::new([]),
        first_symbol: 0,
    };
    if let Some(range) = table_range(node) {
        let first_symbol = *range.start();
        let table = range
            .map(|symbol| node.slots.get(&Symbol(symbol)).map_or(otherwise, |&child| links[child]))
            .collect();
        return vec![Test { table, first_symbol, ..test([unused; 2], otherwise) }];
    }
    let slots: Vec<_> = node
        .slots
        .iter()
        .map(|(&symbol, &child)| (Header::new(symbol, signature.arity(symbol)), links[child]))
        .collect();
    let pair = |(slots, number): (&[(Header, Link)], u32)| {
        let next = if number < tests_needed(node) { Link(first.0 + number) } else { otherwise };
        test([slots[0], slots.get(1).copied().unwrap_or(unused)], next)
    };
    slots.chunks(2).zip(1..).map(pair).collect()
}
