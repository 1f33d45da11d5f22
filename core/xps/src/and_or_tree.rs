//! The AND-OR tree that the processes have unfolded so far. The machine has no need of it: it is kept
//! for the picture, and what finished long ago is forgotten.
//!
//! An AND node is a clause in use. Its children are the goals that it has come to, each once for every
//! answer of the goal before. A goal that forks is an OR node, with a child for each matching clause.

use crate::collector::Roots;
use crate::gate_pool::Level;
use crate::observer::Event;
use daigo_prolog_language::Cell;
use daigo_protocol::Span;
use daigo_protocol::view::Key;

/// With more nodes than this, the older half of the finished ones is forgotten.
const MOST_NODES: usize = 20_000;
/// How many answers of a goal are kept.
pub const KEPT_ANSWERS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A goal frame.
    Root,
    Clause,
    /// The goal given to a `call`, `catch` or `findall`.
    Inner,
    /// One side of a disjunction or a conditional.
    Branch {
        right: bool,
    },
    Goal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    Failed,
    Discarded,
}

#[derive(Clone)]
pub struct TreeNode {
    /// Counts all nodes ever made.
    pub serial: u64,
    pub key: Key,
    pub kind: Kind,
    /// OL, the number of clauses from the root down to it.
    pub or_level: usize,
    /// From 1: a clause's place in its predicate, ON, or a goal's in its clause, AL.
    pub number: usize,
    /// For a goal, the serial of the node that its process came from.
    pub follows: u64,
    /// For an AND node, the position of the last of its goals that any process has come to.
    pub furthest: u64,
    pub parent: Option<usize>,
    /// Its latest child, and its next older sibling.
    pub last_child: Option<usize>,
    pub previous: Option<usize>,
    /// The outermost call of the library that it is, or is inside.
    pub library_call: Option<usize>,
    pub is_library_call: bool,
    pub span: Option<Span>,
    pub made: u64,
    pub finished: Option<u64>,
    /// The processes that stand at it, and its children that have not finished.
    pending: usize,
    /// The latest process to stand at it.
    pub process: u64,
    pub world: usize,
    pub low_priority: bool,
    /// What a unit did with this goal.
    pub event: Option<Event>,
    pub loss: Option<Loss>,
    pub answer_count: usize,
    pub answers: [Cell; KEPT_ANSWERS],
    /// The head of a clause, or the goals of another AND node.
    pub term: Cell,
    /// Copies of the process, as it came here and as it left.
    pub before: Cell,
    pub after: Cell,
    /// The bindings that lead to it, as a Head.
    pub edge: Cell,
    pub gate: Option<Level>,
    pub forgotten: usize,
}

impl TreeNode {
    /// The key of the first node for one of its goals.
    pub fn goal_key(&self, position: u64) -> Key {
        Key::of("goal", self.serial).and(position)
    }
}

#[derive(Clone, Default)]
pub struct AndOrTree {
    /// Parents come before their children.
    pub nodes: Vec<TreeNode>,
    pub last_root: Option<usize>,
    pub forgotten_roots: usize,
    made: u64,
    kept: usize,
}

impl AndOrTree {
    /// Nothing stands at the new node yet.
    pub fn add(&mut self, kind: Kind, parent: Option<usize>, step: u64) -> usize {
        let above = parent.map(|parent| &self.nodes[parent]);
        self.made += 1;
        self.nodes.push(TreeNode {
            serial: self.made,
            key: Key::of("node", self.made),
            kind,
            or_level: above.map_or(0, |above| above.or_level) + usize::from(kind == Kind::Clause),
            number: 1,
            follows: 0,
            furthest: u64::MAX,
            parent,
            last_child: None,
            previous: None,
            library_call: above.and_then(|above| above.library_call),
            is_library_call: false,
            span: above.and_then(|above| above.span),
            made: step,
            finished: None,
            pending: 0,
            process: 0,
            world: above.map_or(0, |above| above.world),
            low_priority: false,
            event: None,
            loss: None,
            answer_count: 0,
            answers: [Cell::NIL; KEPT_ANSWERS],
            term: Cell::NIL,
            before: Cell::NIL,
            after: Cell::NIL,
            edge: Cell::NIL,
            gate: None,
            forgotten: 0,
        });
        parent.into_iter().for_each(|parent| self.nodes[parent].pending += 1);
        self.link(self.nodes.len() - 1)
    }

    /// The goal at this position of a clause, for a process that comes from the node `from`.
    pub fn add_goal(&mut self, clause: usize, from: usize, position: u64, step: u64) -> usize {
        let (index, from) = (self.add(Kind::Goal, Some(clause), step), &self.nodes[from]);
        let (follows, number) = (from.serial, if from.kind == Kind::Goal { from.number + 1 } else { 1 });
        (self.nodes[index].follows, self.nodes[index].number) = (follows, number);
        if position < self.nodes[clause].furthest {
            self.nodes[clause].furthest = position;
            self.nodes[index].key = self.nodes[clause].goal_key(position);
        }
        index
    }

    fn link(&mut self, index: usize) -> usize {
        let last = match self.nodes[index].parent {
            Some(parent) => &mut self.nodes[parent].last_child,
            None => &mut self.last_root,
        };
        self.nodes[index].previous = last.replace(index);
        index
    }

    /// The children of a node, or the roots, latest first.
    pub fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        let last = parent.map_or(self.last_root, |parent| self.nodes[parent].last_child);
        std::iter::successors(last, |&child| self.nodes[child].previous)
    }

    /// Orders siblings so that each goal has all that followed from it just to its right.
    pub fn in_order(&self, mut siblings: Vec<usize>) -> Vec<usize> {
        siblings.sort_unstable();
        if siblings.len() < 3 {
            return siblings;
        }
        let mut followers = vec![Vec::new(); siblings.len()];
        let mut pending = Vec::new();
        for (place, &sibling) in siblings.iter().enumerate().rev() {
            match siblings
                .binary_search_by_key(&self.nodes[sibling].follows, |&other| self.nodes[other].serial)
            {
                Ok(forerunner) => followers[forerunner].push(place),
                Err(_) => pending.push(place),
            }
        }
        let next = || pending.pop().inspect(|&place| pending.append(&mut followers[place]));
        std::iter::from_fn(next).map(|place| siblings[place]).collect()
    }

    /// Whether the goal before this one has had other answers too.
    pub fn has_fellows(&self, index: usize) -> bool {
        let forerunner = self.nodes.binary_search_by_key(&self.nodes[index].follows, |node| node.serial);
        forerunner.is_ok_and(|forerunner| self.nodes[forerunner].answer_count > 1)
    }

    /// From the node itself up to its root.
    pub fn ancestry(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&index| self.nodes[index].parent)
    }

    pub fn enter(&mut self, index: usize, process: u64) {
        self.nodes[index].pending += 1;
        self.nodes[index].process = process;
    }

    /// A process no longer stands at this node, which may finish it and its ancestors.
    pub fn leave(&mut self, mut index: usize, step: u64) {
        let mut loss = None;
        loop {
            let node = &mut self.nodes[index];
            node.pending -= 1;
            if node.pending > 0 {
                return;
            }
            node.finished = Some(step);
            node.loss = node.loss.or(loss);
            loss = node.loss;
            let Some(parent) = node.parent else { return };
            index = parent;
        }
    }

    /// The node whose gate a guard under this AND node arrives at.
    pub fn gate_owner(&self, index: usize) -> usize {
        let node = &self.nodes[self.clause_of(index)];
        node.parent.filter(|_| node.kind == Kind::Clause).unwrap_or(self.clause_of(index))
    }

    /// The AND node whose text a goal or a branch is part of.
    pub fn clause_of(&self, index: usize) -> usize {
        let is_whole = |&index: &usize| !matches!(self.nodes[index].kind, Kind::Goal | Kind::Branch { .. });
        self.ancestry(index).find(is_whole).unwrap_or(index)
    }

    /// If it forgets anything, gives the new index of each node.
    pub fn forget(&mut self) -> Option<Vec<usize>> {
        if self.nodes.len() < MOST_NODES.max(self.kept / 2 * 3) {
            return None;
        }
        let mut ends: Vec<u64> = self.nodes.iter().filter_map(|node| node.finished).collect();
        let middle = ends.len() / 2;
        // A node finishes no sooner than its children, so whole subtrees go.
        let horizon = if ends.is_empty() { 0 } else { *ends.select_nth_unstable(middle).1 };
        let mut places = Vec::with_capacity(self.nodes.len());
        self.last_root = None;
        for mut node in std::mem::take(&mut self.nodes) {
            let stays = node.finished.is_none_or(|end| end >= horizon);
            places.push(if stays { self.nodes.len() } else { usize::MAX });
            node.parent = node.parent.map(|parent| places[parent]);
            node.library_call = node.library_call.map(|call| places[call]);
            match node.parent {
                _ if stays => {
                    self.nodes.push(TreeNode { last_child: None, ..node });
                    self.link(self.nodes.len() - 1);
                }
                Some(parent) => {
                    self.nodes.get_mut(parent).into_iter().for_each(|parent| parent.forgotten += 1)
                }
                None => self.forgotten_roots += 1,
            }
        }
        self.kept = self.nodes.len();
        Some(places)
    }

    pub fn roots(&mut self, visit: Roots) {
        for TreeNode { term, before, after, edge, answers, .. } in &mut self.nodes {
            [term, before, after, edge].into_iter().chain(answers).for_each(&mut *visit);
        }
    }
}
