//! Right-hand templates (section 3.2.1): a matching program and a strategy list, with offsets and
//! variables where the addresses will go.
//!
//! A subterm that its strategy leaves for later gets no entries. It is marked unevaluated, and is
//! never changed from then on, so rules may share it freely. Each place that comes to need its value
//! gets a DEMAND entry, which reduces a copy.

use super::check::Item;
use super::discrimination_net::{Binding, DiscriminationNet, Variable};
use super::signature::{Signature, Symbol};
use super::strategy::Element;
use crate::code::Header;
use crate::strategy_list::{Entry, Label};
use daigo_protocol::Span;

/// Templates are copied this many words at a time.
pub const CHUNK: usize = 4;
/// In an entry of a template, stands for the `call` of the term being replaced.
pub const PARENT: u32 = u32::MAX;

#[derive(Default)]
pub struct Template {
    /// `match_symbol` words, and `call` words that hold offsets. The last chunk is padded.
    pub chunks: Box<[[u32; CHUNK]]>,
    pub length: u32,
    /// The `call` words that take the values of variables.
    pub variables: Box<[(u32, Binding)]>,
    /// The last to run first, as they will lie on the list.
    pub entries: Box<[Entry]>,
    /// The entry that runs first, with the offset of its term, if that is known to be a match.
    pub first_match: Option<(Entry, u32)>,
    /// Set if the whole right side is one variable.
    pub collapses_to: Option<Binding>,
    /// It has DEMAND entries or `unsure` nodes.
    pub lazy: bool,
    /// Nodes that are unevaluated only if an argument turns out to be. Deepest first.
    pub unsure: Box<[u32]>,
    /// The offset of each node, with its index in the program's sites.
    pub nodes: Box<[(u32, u32)]>,
}

/// Whether reducing a subterm would put anything on the strategy list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Work {
    None,
    Perhaps,
    Some,
}

struct Node {
    item: Item,
    children: Vec<usize>,
    offset: u32,
    /// The offset of the `call` that leads here.
    call: u32,
    work: Work,
    /// Its entries are part of this template.
    eager: bool,
    /// How many entries it has here.
    entries: u32,
}

/// Part of a node's strategy list.
enum Piece {
    Entry(Entry),
    Subterm(usize),
}

pub struct TemplateBuilder<'a> {
    signature: &'a Signature,
    net: &'a DiscriminationNet,
    sites: Vec<Span>,
}

impl<'a> TemplateBuilder<'a> {
    pub fn new(signature: &'a Signature, net: &'a DiscriminationNet) -> Self {
        Self { signature, net, sites: Vec::new() }
    }

    pub fn into_sites(self) -> Vec<Span> {
        self.sites
    }

    /// `f(X1, …, Xn)` over the arguments of the term in cell 0, any of which may be unevaluated.
    pub fn demand(&mut self, symbol: Symbol) -> Template {
        let sorts = &self.signature.operator(symbol).arguments;
        let arguments = sorts.iter().enumerate().map(|(number, &sort)| Item::Variable(number, sort));
        let items: Vec<_> = [Item::Operator(symbol, Span::default())].into_iter().chain(arguments).collect();
        let variable = |argument| Variable { binding: Binding { cell: 0, argument }, lazy: true };
        self.build(&items, &(1..=sorts.len() as u32).map(variable).collect::<Vec<_>>())
    }

    pub fn build(&mut self, term: &[Item], variables: &[Variable]) -> Template {
        let nodes = self.analyse(term, variables);
        let mut template = Template::default();
        let (mut words, mut calls, mut unsure, mut sites) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for node in &nodes {
            match node.item {
                Item::Variable(number, _) if node.call == PARENT => {
                    template.collapses_to = Some(variables[number].binding)
                }
                Item::Variable(number, _) => calls.push((node.call, variables[number].binding)),
                Item::Operator(symbol, span) => {
                    let header = Header::new(symbol, node.children.len());
                    words.push(
                        if !node.eager && node.work == Work::Some { header.unevaluated() } else { header }
                            .word(),
                    );
                    words.extend(node.children.iter().map(|&child| nodes[child].offset));
                    unsure.extend((!node.eager && node.work == Work::Perhaps).then_some(node.offset));
                    sites.push((node.offset, self.sites.len() as u32));
                    self.sites.push(span);
                }
            }
        }
        let entries = self.entries(&nodes);
        let term_of = |call| if call == PARENT { 0 } else { words[call as usize] };
        template.first_match =
            entries.first().filter(|entry| entry.is_match()).map(|&entry| (entry, term_of(entry.call)));
        template.length = words.len() as u32;
        words.resize(words.len().next_multiple_of(CHUNK), 0);
        Template {
            chunks: words.as_chunks().0.into(),
            variables: calls.into(),
            lazy: !unsure.is_empty() || entries.iter().any(|entry| entry.label == Label::DEMAND),
            entries: entries.into_iter().rev().collect(),
            unsure: unsure.into_iter().rev().collect(),
            nodes: sites.into(),
            ..template
        }
    }

    fn analyse(&self, term: &[Item], variables: &[Variable]) -> Vec<Node> {
        let mut nodes: Vec<Node> = Vec::with_capacity(term.len());
        // The places still to fill: a parent, the offset of its `call`, and whether it is eager.
        let mut places: Vec<(usize, u32, bool)> = Vec::new();
        let mut offset = 0;
        for (index, &item) in term.iter().enumerate() {
            let (call, eager) = places.pop().map_or((PARENT, true), |(parent, call, eager)| {
                nodes[parent].children.push(index);
                (call, eager)
            });
            nodes.push(Node {
                item,
                children: Vec::new(),
                offset,
                call,
                work: Work::None,
                eager,
                entries: 0,
            });
            if let Item::Operator(symbol, _) = item {
                let (strategy, arity) =
                    (&self.signature.operator(symbol).strategy, self.signature.arity(symbol) as u32);
                let is_eager = |argument| eager && strategy.eager_arguments().any(|other| other == argument);
                places
                    .extend((1..=arity).rev().map(|argument| (index, offset + argument, is_eager(argument))));
                offset += 1 + arity;
            }
        }
        for index in (0..nodes.len()).rev() {
            let node = &nodes[index];
            let work = match node.item {
                Item::Variable(number, _) if variables[number].lazy => Work::Perhaps,
                Item::Variable(..) => Work::None,
                Item::Operator(symbol, _) => {
                    let strategy = &self.signature.operator(symbol).strategy;
                    let below =
                        strategy.arguments().map(|argument| nodes[node.children[argument as usize - 1]].work);
                    if strategy.tries_rules() { Work::Some } else { below.max().unwrap_or(Work::None) }
                }
            };
            nodes[index].work = work;
            nodes[index].entries = length(&nodes, &self.pieces(&nodes, index));
        }
        nodes
    }

    /// The strategy list of a term, in the order that it runs.
    fn entries(&self, nodes: &[Node]) -> Vec<Entry> {
        let mut entries = Vec::new();
        let mut pending = vec![Piece::Subterm(0)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Entry(entry) => entries.push(entry),
                Piece::Subterm(index) => pending.extend(self.pieces(nodes, index).into_iter().rev()),
            }
        }
        entries
    }

    /// One node's part of the list, by the rules of section 4.3.1.
    fn pieces(&self, nodes: &[Node], index: usize) -> Vec<Piece> {
        let node = &nodes[index];
        let symbol = match node.item {
            _ if node.work == Work::None => return Vec::new(),
            Item::Operator(symbol, _) if node.eager => symbol,
            _ => return vec![Piece::Entry(Entry::demand(node.call))],
        };
        // Built backwards, because an entry counts those that follow it.
        let mut pieces = Vec::new();
        for element in self.signature.operator(symbol).strategy.elements().iter().rev() {
            let mut arguments =
                element.arguments().iter().map(|&argument| node.children[argument as usize - 1]).rev();
            let Some(last) = arguments.next() else {
                debug_assert_eq!(*element, Element::Whole);
                pieces.push(Piece::Entry(Entry::term(
                    self.net.entry(symbol),
                    node.call,
                    length(nodes, &pieces),
                )));
                continue;
            };
            let forked: Vec<usize> = arguments.filter(|&child| nodes[child].entries > 0).collect();
            pieces.extend((!forked.is_empty()).then_some(Piece::Entry(Entry::join(node.call))));
            pieces.push(Piece::Subterm(last));
            let mut to_join = nodes[last].entries;
            for child in forked {
                let block = nodes[child].entries;
                to_join += block + 1;
                pieces.extend([
                    Piece::Subterm(child),
                    Piece::Entry(Entry::fork(nodes[child].call, block, to_join)),
                ]);
            }
        }
        pieces.reverse();
        pieces
    }
}

fn length(nodes: &[Node], pieces: &[Piece]) -> u32 {
    let entries = |piece: &Piece| match piece {
        Piece::Entry(_) => 1,
        Piece::Subterm(index) => nodes[*index].entries,
    };
    pieces.iter().map(entries).sum()
}
