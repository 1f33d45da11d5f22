//! The observer of a stepped run. It keeps what the views and sentences need, within bounds.

pub mod search_tree;
pub mod sketch;

use crate::clause::{Clause, Construct, ProcedureId};
use crate::clock::Work;
use crate::database::Kind;
use crate::gim::Gim;
use crate::gim::control_stack::Alternative;
use crate::gim::intrinsic::Intrinsic;
use crate::observer::{Event, Notice, Observer};
use crate::pam::{ClauseNumber, Item};
use daigo_prolog_language::{Atom, Cell, Functor};
use daigo_protocol::Span;
use rustc_hash::FxHashMap;
use search_tree::{NodeId, SearchTree, Tip, Via, What};
use sketch::{Label, Pencil, Sketch};
use std::collections::VecDeque;
use std::sync::Arc;

const TIMED_STEPS: usize = 16;
const MOST_RESTORED: usize = 5;
/// A cut that removes more choices than this has only the newest drawn.
const MOST_REMOVED: usize = 64;

/// The goal that steps are being taken for.
#[derive(Clone, Default)]
pub struct Subject {
    pub goal: Option<Arc<Sketch>>,
    /// It is the program's, and has a node that is not a box.
    pub shown: bool,
    pub site: Option<Span>,
}

#[derive(Clone)]
pub struct Step {
    pub event: Event,
    pub subject: Subject,
    pub clause: Option<Clause>,
    pub bindings: Option<Arc<Sketch>>,
    /// The first few variables that a decrement unbound.
    pub restored: Vec<Label>,
    /// The epoch that it ended in.
    pub epoch: usize,
    /// The node that it was about, and the box whose workings it was part of.
    pub node: NodeId,
    pub within: NodeId,
    pub in_directive: bool,
    pub has_else: bool,
}

/// What is known of a choice, and of the epoch that began with it.
#[derive(Clone)]
pub struct Opened {
    pub tip: Tip,
    pub subject: Subject,
    pub step: u64,
}

/// The last question to the PAM, from which a view can ask it again.
#[derive(Clone, Default)]
pub struct Lookup {
    pub procedure: ProcedureId,
    pub goal: Option<Arc<Sketch>>,
    pub items: Vec<Option<Item>>,
    pub from: ClauseNumber,
    /// That of the search, and that of the database when it was read.
    pub generations: (u64, u64),
    /// The READ for the next candidate has been made too.
    pub resumed: bool,
    pub step: u64,
}

#[derive(Clone)]
pub struct Timed {
    pub step: u64,
    pub start: u64,
    pub work: Work,
    pub event: Event,
    pub goal: Option<Arc<Sketch>>,
}

#[derive(Clone, Default)]
pub struct History {
    /// By address.
    pub labels: Vec<Label>,
    identities: u64,
    copies: FxHashMap<Option<Atom>, u32>,
    steps: u64,
    pub tree: SearchTree,
    pub opened: Vec<Opened>,
    pub subject: Subject,
    pub last: Option<Step>,
    pub query: Option<Arc<Sketch>>,
    pub thrown: Option<Arc<Sketch>>,
    pub lookup: Lookup,
    pub timed: VecDeque<Timed>,
    restored: Vec<Label>,
    /// The next step has been given notice of.
    announced: bool,
}

impl History {
    fn name(&mut self, name: Option<Atom>, numbered: bool) {
        self.identities += 1;
        let copy = self.copies.entry(name).or_default();
        *copy = copy.wrapping_add(numbered.into());
        let copy = if numbered { *copy } else { 0 };
        self.labels.push(Label { identity: self.identities, name, copy, made: self.steps + 1 });
    }

    /// Gives a label to each variable below this address that a builtin made.
    fn name_up_to(&mut self, address: usize) {
        self.labels.truncate(address);
        while self.labels.len() < address {
            self.name(None, true);
        }
    }

    fn sketch<T>(&mut self, gim: &Gim, draw: impl FnOnce(Pencil) -> T) -> T {
        let heap = &gim.rem.heap;
        self.name_up_to(heap.variables.len());
        draw(Pencil::new(heap, &self.labels, &|cell| heap.resolve(cell)))
    }

    fn bindings(&mut self, gim: &Gim, goal: Option<&Sketch>) -> Option<Arc<Sketch>> {
        self.sketch(gim, |pencil| pencil.bindings(goal?)).map(Arc::new)
    }

    fn leaf(&mut self, tip: Tip, what: What, site: Option<Span>) -> NodeId {
        self.tree.leaf(tip, what, self.steps + 1, site)
    }

    fn begin(&mut self, gim: &Gim) {
        let Some(query) = gim.query() else { return };
        self.tree.clear();
        self.opened.clear();
        self.labels.clear();
        self.copies.clear();
        self.announced = false;
        [None].iter().chain(&query.names).for_each(|&name| self.name(name, false));
        self.labels.iter_mut().for_each(|label| label.made = self.steps);
        // The query is the first thing on the heap, so its image's root needs no moving.
        let root = if query.term.root.is_variable() { query.term.root.shifted(1) } else { query.term.root };
        let sketch = Arc::new(self.sketch(gim, |pencil| pencil.term(root)));
        if sketch.functor() == Some(Functor::AND) {
            self.tree.grow(What::Query(sketch.clone()), self.steps, gim.site);
        }
        self.query = Some(sketch);
    }

    fn goal(&mut self, gim: &Gim) {
        let mut procedure = gim.database.procedure(gim.goal.procedure);
        if let Kind::Undefined(Some(provided)) = procedure.kind {
            procedure = gim.database.procedure(provided);
        }
        let goal =
            Arc::new(self.sketch(gim, |pencil| pencil.goal(procedure.functor.name(), &gim.rum.arguments)));
        let is_box = match procedure.kind {
            Kind::Clauses => procedure.library,
            Kind::Intrinsic(intrinsic) => matches!(intrinsic, Intrinsic::Findall | Intrinsic::Not),
            _ => false,
        };
        if !gim.goal.hidden {
            if let Some(What::Negation(first @ None, _)) =
                self.tree.get_mut(self.tree.tip.within).map(|node| &mut node.what)
            {
                *first = Some(goal.clone());
            }
            let what = if is_box { What::Box(goal.clone(), gim.here) } else { What::Goal(goal.clone()) };
            self.tree.grow(what, self.steps, gim.site);
        }
        self.subject = Subject { goal: Some(goal), shown: !gim.goal.hidden && !is_box, site: gim.site };
    }

    /// A step that is not a goal comes next, and has a node if the program wrote it.
    fn control(&mut self, gim: &Gim, what: What) {
        let clause = gim.database.clause(gim.here.clause);
        let shown = !clause.library || matches!(what, What::Answer(_));
        self.subject = Subject { goal: None, shown, site: clause.span };
        if shown {
            self.tree.grow(what, self.steps, clause.span);
        }
    }

    /// Leaves every box whose goal has just succeeded.
    fn returned(&mut self, gim: &Gim) {
        loop {
            let Tip { parent, within, .. } = self.tree.tip;
            let Some(What::Box(goal, exit)) = self.tree.get(within).map(|node| node.what.clone()) else {
                return;
            };
            if exit != gim.here {
                return;
            }
            if parent != within {
                self.leaf(self.tree.tip.clone(), What::Solution, None);
            }
            self.tree.tip = Tip { bindings: self.bindings(gim, Some(&goal)), ..self.tree.after(within) };
        }
    }

    fn chose(&mut self, gim: &Gim) {
        let (mut tip, mut subject) = (self.tree.tip.clone(), self.subject.clone());
        match gim.control.choices.last().map(|choice| choice.alternative) {
            Some(Alternative::Branch(Construct::Catch | Construct::Findall)) => subject.shown = false,
            Some(Alternative::Branch(construct)) if subject.shown => match construct {
                Construct::Negation(_) => tip = self.tree.after(tip.within),
                Construct::Either => tip.via = Via::Or,
                _ => tip.via = Via::Else,
            },
            _ => {}
        }
        self.opened.push(Opened { tip, subject, step: self.steps + 1 });
    }

    fn discarding(&mut self, gim: &Gim, kept: usize) {
        let removed = self.opened.split_off(kept.min(self.opened.len()));
        let mut last_box = 0;
        for (opened, choice) in removed.into_iter().zip(&gim.control.choices[kept..]).rev().take(MOST_REMOVED)
        {
            let tip = match choice.alternative {
                Alternative::Clauses(search) if opened.subject.shown => {
                    Tip { via: Via::Clause(search.candidate), ..opened.tip }
                }
                Alternative::Branch(Construct::Negation(_) | Construct::Catch) | Alternative::Spent => {
                    continue;
                }
                Alternative::Branch(_) if opened.subject.shown => opened.tip,
                // A choice in a box that has been left stands for the box's other solutions.
                _ if opened.tip.within > self.tree.tip.within && opened.tip.within != last_box => {
                    last_box = opened.tip.within;
                    self.tree.after(last_box)
                }
                _ => continue,
            };
            self.leaf(tip, What::Removed, None);
        }
    }

    fn decrementing(&mut self, gim: &Gim) {
        self.name_up_to(gim.rem.heap.variables.len());
        let (start, writes) = (gim.rem.start_of(gim.rem.epoch()), gim.rem.writes_in(gim.rem.epoch()));
        let places = writes
            .iter()
            .map(|write| write.place)
            .filter(|&place| place.is_variable() && place.address() > 0 && start.covers(place));
        self.restored = places.take(MOST_RESTORED).map(|place| self.labels[place.address()]).collect();
        self.labels.truncate(start.variables as usize);
        // The epoch of a unification that has failed never had a choice.
        if gim.rem.epoch() == self.opened.len()
            && let Some(opened) = self.opened.pop()
        {
            (self.tree.tip, self.subject) = (opened.tip, opened.subject);
        }
    }

    fn look_up(&mut self, gim: &Gim, from: ClauseNumber) {
        let (lookup, search) = (&mut self.lookup, gim.search);
        lookup.items.clear();
        lookup.items.extend(
            (0..gim.database.procedure(search.procedure).functor.arity()).map(|argument| gim.item(argument)),
        );
        (lookup.procedure, lookup.from, lookup.resumed, lookup.step) =
            (search.procedure, from, false, self.steps + 1);
        (lookup.goal, lookup.generations) =
            (self.subject.goal.clone(), (search.generation, gim.database.generation));
    }

    fn fail(&mut self) {
        if let Some(node) = self.tree.get_mut(self.tree.tip.parent).filter(|_| self.subject.shown) {
            node.failed = true;
        }
    }
}

impl Observer for History {
    fn step(&mut self, gim: &Gim, event: Event, work: Work) {
        let (mut subject, tip) = (self.subject.clone(), self.tree.tip.clone());
        let (mut clause, mut bindings, mut node) = (None, None, tip.parent);
        match event {
            Event::Read(reading) => {
                self.look_up(gim, ClauseNumber::MIN);
                if reading.found.is_none() {
                    self.fail();
                }
            }
            Event::Backtrack(Alternative::Clauses(_)) => self.look_up(gim, gim.search.candidate),
            Event::Unify { clause: id, number, unified, .. } => {
                if std::mem::replace(&mut self.lookup.resumed, true) {
                    (self.lookup.from, self.lookup.step) = (number, self.steps + 1);
                }
                clause = Some(gim.database.entries[id as usize].clause.clone());
                subject.site = gim.database.clause(id).span;
                bindings = self.bindings(gim, subject.goal.as_deref().filter(|_| unified));
                let taken = Tip { via: Via::Clause(number), bindings: bindings.clone(), ..tip.clone() };
                match (subject.shown, unified) {
                    (true, true) => self.tree.tip = taken,
                    (true, false) => node = self.leaf(taken, What::Clash, subject.site),
                    _ => {}
                }
            }
            Event::Builtin { succeeded: true } => {
                bindings = self.bindings(gim, subject.goal.as_deref());
                if subject.shown {
                    self.tree.tip.bindings = bindings.clone();
                }
            }
            Event::Builtin { succeeded: false } => {
                self.fail();
                if subject.shown && gim.goal.otherwise != 0 {
                    self.tree.tip.via = Via::Else;
                }
            }
            Event::Cut { construct: Some(construct), .. } => {
                let holder = gim.database.clause(gim.here.clause);
                subject = Subject { goal: None, shown: !holder.library, site: holder.span };
                if subject.shown && matches!(construct, Construct::Negation(_)) {
                    node = self.leaf(tip.clone(), What::Solution, None);
                    self.tree.get_mut(tip.within).into_iter().for_each(|negation| negation.failed = true);
                }
            }
            Event::Collect if tip.parent != tip.within => node = self.leaf(tip.clone(), What::Solution, None),
            _ => {}
        }
        self.name_up_to(gim.rem.heap.variables.len());
        (self.steps, self.announced, self.tree.next) = (gim.counts.steps, false, 0);
        if self.timed.len() == TIMED_STEPS {
            self.timed.pop_front();
        }
        let start = gim.clock.now - work.length();
        self.timed.push_back(Timed { step: self.steps, start, work, event, goal: subject.goal.clone() });
        self.last = Some(Step {
            event,
            subject,
            clause,
            bindings,
            restored: std::mem::take(&mut self.restored),
            epoch: gim.rem.epoch(),
            node,
            within: tip.within,
            in_directive: gim.in_directive(),
            has_else: gim.goal.otherwise != 0,
        });
    }

    fn notice(&mut self, gim: &Gim, notice: Notice) {
        let announces = matches!(notice, Notice::Goal | Notice::Cut | Notice::Branch(_) | Notice::Answer);
        if announces && std::mem::replace(&mut self.announced, true) {
            return;
        }
        match notice {
            Notice::Begun => self.begin(gim),
            Notice::Goal => self.goal(gim),
            Notice::Cut => self.control(gim, What::Cut),
            Notice::Branch(Construct::Negation(several)) => self.control(gim, What::Negation(None, several)),
            Notice::Branch(construct) => self.control(gim, What::Branch(construct)),
            Notice::Answer => self.control(gim, What::Answer(gim.system.console.answers().len() + 1)),
            Notice::Returned => self.returned(gim),
            Notice::Chose => self.chose(gim),
            Notice::Discarding(kept) => self.discarding(gim, kept),
            Notice::Decrementing => self.decrementing(gim),
            Notice::Throwing(ball) => {
                let ball = Arc::new(self.sketch(gim, |pencil| pencil.term(ball)));
                self.leaf(self.tree.tip.clone(), What::Thrown(ball.clone()), gim.site);
                self.thrown = Some(ball);
            }
        }
    }

    fn created(&mut self, variable: Cell, name: Option<Atom>) {
        self.name_up_to(variable.address());
        self.name(name, true);
    }

    fn collected(&mut self, count: usize, kept: &dyn Fn(usize) -> bool) {
        self.name_up_to(count);
        let mut addresses = 0..;
        self.labels.retain(|_| addresses.next().is_some_and(kept));
    }

    fn bytes(&self) -> usize {
        32 * self.labels.len() + 400 * self.opened.len()
    }
}
