//! The search tree, as far as it is remembered. It has the goals of the program and not those of the
//! library: a library predicate, a `findall/3` or a negation is one node, a box, with a tree inside.

use super::sketch::Sketch;
use crate::clause::Construct;
use crate::pam::ClauseNumber;
use crate::rum::Continuation;
use daigo_protocol::Span;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Past twice this many nodes, the older are forgotten, apart from those on the way to the present one.
const REMEMBERED: usize = 800;

/// From 1. With 0 there is no node.
pub type NodeId = u64;

#[derive(Clone)]
pub enum What {
    Query(Arc<Sketch>),
    Goal(Arc<Sketch>),
    /// With where the run goes on when it succeeds.
    Box(Arc<Sketch>, Continuation),
    /// With its first goal, once that is known, and whether there are more.
    Negation(Option<Arc<Sketch>>, bool),
    Branch(Construct),
    Cut,
    /// With its number.
    Answer(usize),
    /// The goal inside a box succeeded.
    Solution,
    /// A head that the PAM offered did not unify.
    Clash,
    /// What a cut removed.
    Removed,
    Thrown(Arc<Sketch>),
}

/// Which way an edge took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Via {
    #[default]
    Only,
    Clause(ClauseNumber),
    Else,
    Or,
}

/// Where a node hangs, or where the next one will.
#[derive(Clone, Default)]
pub struct Tip {
    pub parent: NodeId,
    /// The innermost box that it is in.
    pub within: NodeId,
    pub via: Via,
    pub bindings: Option<Arc<Sketch>>,
}

#[derive(Clone)]
pub struct Node {
    pub id: NodeId,
    pub tip: Tip,
    pub what: What,
    pub made: u64,
    pub site: Option<Span>,
    pub failed: bool,
}

#[derive(Clone, Default)]
pub struct SearchTree {
    /// In order of id.
    pub nodes: Vec<Node>,
    pub tip: Tip,
    /// The node of the next step, if it has one.
    pub next: NodeId,
    made: NodeId,
}

impl Node {
    /// Whether it hangs from the inside of a box.
    pub fn is_inner(&self) -> bool {
        self.tip.parent == self.tip.within && self.tip.parent != 0
    }
}

impl SearchTree {
    pub fn place(&self, id: NodeId) -> Option<usize> {
        self.nodes.binary_search_by_key(&id, |node| node.id).ok()
    }

    pub fn get(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(self.place(id)?)
    }

    pub fn get_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        self.place(id).map(|place| &mut self.nodes[place])
    }

    pub fn clear(&mut self) {
        *self = Self { made: self.made, ..Self::default() };
    }

    pub fn leaf(&mut self, tip: Tip, what: What, made: u64, site: Option<Span>) -> NodeId {
        if self.nodes.len() >= 2 * REMEMBERED {
            self.forget();
        }
        self.made += 1;
        self.nodes.push(Node { id: self.made, tip, what, made, site, failed: false });
        self.made
    }

    /// Adds a node at the tip, and moves the tip to it.
    pub fn grow(&mut self, what: What, made: u64, site: Option<Span>) {
        let is_box = matches!(what, What::Box(..) | What::Negation(..));
        self.next = self.leaf(self.tip.clone(), what, made, site);
        self.tip = Tip {
            parent: self.next,
            within: if is_box { self.next } else { self.tip.within },
            ..Tip::default()
        };
    }

    /// The tip just after a box.
    pub fn after(&self, id: NodeId) -> Tip {
        Tip { parent: id, within: self.get(id).map_or(0, |node| node.tip.within), ..Tip::default() }
    }

    fn forget(&mut self) {
        let tree = &*self;
        let chain = |from: NodeId, up: fn(&Tip) -> NodeId| {
            std::iter::successors(tree.get(from), move |node| tree.get(up(&node.tip))).map(|node| node.id)
        };
        let way = chain(self.tip.parent, |tip| tip.parent).take(REMEMBERED / 2);
        let kept: FxHashSet<_> =
            way.chain(chain(self.tip.within, |tip| tip.within).take(REMEMBERED / 8)).collect();
        let recent = self.nodes[self.nodes.len() - REMEMBERED].id;
        self.nodes.retain(|node| node.id >= recent || kept.contains(&node.id));
    }
}
