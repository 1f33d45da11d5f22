//! The discrimination net (section 3.2.1): all left sides in one tree, branching on their symbols
//! in prefix order, with a `*` slot for variables.
//!
//! Two things that appendix A works out while it runs are known from the net alone, and so are
//! settled here: which subterm a node looks at, and where to backtrack to. A node with nothing but
//! a `*` slot then costs nothing to pass.

use super::Guard;
use super::check::Item;
use super::signature::{Signature, Symbol};
use crate::code::{Address, Code, Header};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A node with more symbol slots than this is looked up in a table.
const COMPARED_SLOTS: usize = 4;

/// Where matching goes next: a test, a rule, or nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link(pub u32);

impl Link {
    const RULE: u32 = 1 << 30;
    pub const NOWHERE: Self = Self((1 << 31) - 1);

    /// The rule at the end of a descent, if it found one.
    #[inline(always)]
    pub fn rule(self) -> Option<u32> {
        (self != Self::NOWHERE).then_some(self.0 - Self::RULE)
    }
}

/// A subterm of the redex: an argument of the term that a cell of SV holds. Each position that a
/// left side looks into has its own cell, and cell 0 holds the redex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binding {
    pub cell: u32,
    pub argument: u32,
}

impl Binding {
    /// # Safety
    /// `sv` has [`DiscriminationNet::cells`] cells, and this one was filled by the match in hand.
    #[inline(always)]
    pub unsafe fn value(self, code: Code, sv: &[Address]) -> Address {
        // SAFETY: the caller's promise makes the cell a term whose symbol has this argument.
        unsafe { code.get(*sv.get_unchecked(self.cell as usize) + self.argument) }
    }
}

#[derive(Default)]
pub struct NetNode {
    pub slots: BTreeMap<Symbol, usize>,
    pub variable: Option<usize>,
    /// At a leaf, in text order.
    pub rules: Vec<u32>,
    /// The subterm that this node looks at.
    pub subject: Binding,
    /// The cell of SV that keeps that subterm.
    pub cell: u32,
}

/// A node's symbol slots as the interpreter reads them: two of them, or a table.
#[repr(align(64))]
struct Test {
    subject: Binding,
    cell: u32,
    slots: [(Header, Link); 2],
    otherwise: Link,
    /// By symbol, from `first_symbol`.
    table: Box<[Link]>,
    first_symbol: u32,
}

pub struct DiscriminationNet {
    /// The root first, and every node after its parent.
    pub nodes: Vec<NetNode>,
    /// How many cells SV needs.
    pub cells: usize,
    tests: Vec<Test>,
    links: Vec<Link>,
}

impl DiscriminationNet {
    /// Where matching starts, once the root has dispatched on an operator.
    pub fn entry(&self, symbol: Symbol) -> Link {
        self.nodes[0].slots.get(&symbol).map_or(Link::NOWHERE, |&node| self.links[node])
    }

    /// Runs `match_symbol` on a redex until a rule matches or none can.
    ///
    /// # Safety
    /// `sv` has [`Self::cells`] cells, and `start` is the [`Self::entry`] of the redex's operator.
    #[inline(always)]
    pub unsafe fn enter(&self, start: Link, redex: Address, code: Code, sv: &mut [Address]) -> Link {
        // SAFETY: the first test looks at an argument of the redex, and leads on as `descend` needs.
        unsafe {
            *sv.get_unchecked_mut(0) = redex;
            let Some(first) = self.test(start) else { return start };
            let link = first.run(redex, code, sv);
            // Most rules need two tests at most, and each copy of the code is predicted on its own.
            let Some(second) = self.test(link) else { return link };
            self.descend(second.run(*sv.get_unchecked(second.subject.cell as usize), code, sv), code, sv)
        }
    }

    /// Goes on from where a match has got to.
    ///
    /// # Safety
    /// `link` is where the match in `sv` has just led, or the `next` of the rule that it found.
    #[inline(always)]
    pub unsafe fn descend(&self, mut link: Link, code: Code, sv: &mut [Address]) -> Link {
        while let Some(test) = self.test(link) {
            // SAFETY: the way to a test has matched the term above its subject.
            link = unsafe { test.run(*sv.get_unchecked(test.subject.cell as usize), code, sv) };
        }
        link
    }

    #[inline(always)]
    fn test(&self, link: Link) -> Option<&Test> {
        // SAFETY: the links below RULE are the numbers of the tests.
        (link.0 < Link::RULE).then(|| unsafe { self.tests.get_unchecked(link.0 as usize) })
    }
}

impl Test {
    /// # Safety
    /// `above` is the term in the cell of this test's subject.
    #[inline(always)]
    unsafe fn run(&self, above: Address, code: Code, sv: &mut [Address]) -> Link {
        // SAFETY: that term has been matched, so it has this argument.
        let header = unsafe {
            let term = code.get(above + self.subject.argument);
            *sv.get_unchecked_mut(self.cell as usize) = term;
            code.header(term).evaluated()
        };
        // Real branches let the processor run ahead, where a select would wait for the term.
        if header == self.slots[0].0 {
            branch(&self.slots[0].1)
        } else if header == self.slots[1].0 {
            self.slots[1].1
        } else {
            *self
                .table
                .get(header.symbol().0.wrapping_sub(self.first_symbol) as usize)
                .unwrap_or(&self.otherwise)
        }
    }
}

/// Reads a link in a way that the compiler will not turn into a conditional move.
#[inline(always)]
fn branch(link: &Link) -> Link {
    // SAFETY: a reference is valid for reads.
    unsafe { std::ptr::read_volatile(link) }
}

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
    rules: u32,
}

impl<'a> NetBuilder<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Self { signature, nodes: vec![NetNode::default()], cells: FxHashMap::default(), rules: 0 }
    }

    /// Adds the left side of the next rule.
    pub fn insert(&mut self, pattern: &[Item]) -> Left {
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
        self.nodes[node].rules.push(self.rules);
        self.rules += 1;
        left
    }

    /// The net and, for each rule, its `next` and `decisive`.
    pub fn finish(self) -> (DiscriminationNet, Vec<(Link, bool)>) {
        let Self { signature, nodes, .. } = self;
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
        let mut exits = vec![(Link::NOWHERE, true); self.rules as usize];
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
                exits[rule as usize] = (next, rule < outer_earliest);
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
