//! Variables, channel variables and bind hooks (sections 4.2 and 4.4).
//!
//! A channel variable points one hop back towards its root. The paper does not say what keeps two
//! PEs from binding two roots to each other at once. Here every exported root has an [`Identity`],
//! and a variable is only ever bound to a *senior* one. Seniority never falls along a chain and rises
//! at each binding, so no chain is a cycle.

use crate::grid::Direction;
use crate::journal::Note;
use crate::packet::{Case, Message, Packet, Ticket, Topic};
use crate::processing_element::{Goal, ProcessingElement};
use crate::word::{Address, Tag, VariableName, Word};

#[derive(Clone, Copy, Debug)]
pub struct Identity {
    /// When it was first exported, by a logical clock, and by which PE. No two roots share this.
    pub birth: u64,
    /// A root may be promoted, so a channel variable may know a rank that is too low.
    pub rank: u32,
}

impl Identity {
    const PES: u64 = 1 << 10;

    pub fn is_senior_to(self, other: Self) -> bool {
        (self.rank, other.birth) > (other.rank, self.birth)
    }
}

/// What section 4.2.2 adds to a variable. Most variables never need one.
#[derive(Clone, Debug)]
pub struct Record {
    pub cell: Address,
    /// The guard system number: the guard that made it. Only a root's counts.
    pub guard: u32,
    /// The latest of its bind hooks.
    pub hooks: Option<u32>,
    pub identity: Option<Identity>,
    /// Its number in the table of each channel that it was exported on.
    pub exports: [Option<u32>; 4],
    /// Only a channel variable has one.
    pub link: Option<Link>,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub direction: Direction,
    pub number: u32,
    /// The "being asked" flag, for a `broadcast`.
    pub asked: bool,
    /// The same for a `get`: the return variable that later askers may wait on too.
    pub getting: Option<Ticket>,
}

#[derive(Clone, Copy, Debug)]
pub struct Hook {
    pub suspension: u32,
    /// A goal may wait on several variables, and the first to wake it makes the other hooks stale.
    pub stamp: u64,
    pub next: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Suspension {
    pub goal: Goal,
    pub stamp: u64,
    /// The first of the variables that it waits for.
    pub awaited: Word,
}

/// A `variable` here is a dereferenced term that is unbound.
impl ProcessingElement {
    #[inline]
    pub fn new_variable(&mut self, name: VariableName, guard: u32) -> Word {
        let name = self.journal.as_mut().map_or(name, |journal| journal.christen(name));
        self.heap.variable(name, guard)
    }

    /// Gives nothing for any other term.
    pub fn record(&self, variable: Word) -> Option<&Record> {
        let content = variable.is_reference().then(|| self.heap[variable.address()])?;
        (content.tag() == Tag::Recorded).then(|| &self.records[content.index()])
    }

    pub fn record_mut(&mut self, variable: Word) -> &mut Record {
        let cell = variable.address();
        let content = self.heap[cell];
        if content.tag() == Tag::Unbound {
            let guard = content.index();
            let record = Record { cell, guard, hooks: None, identity: None, exports: [None; 4], link: None };
            self.heap[cell] = Word::recorded(content.variable_name(), self.records.insert(record));
        }
        &mut self.records[self.heap[cell].index()]
    }

    pub fn link(&self, variable: Word) -> Option<Link> {
        self.record(variable)?.link
    }

    pub fn name_of(&self, variable: Word) -> VariableName {
        self.heap[variable.address()].variable_name()
    }

    pub fn identity(&self, variable: Word) -> Option<Identity> {
        self.record(variable)?.identity
    }

    /// Whether a dereferenced term is still the unbound variable that was born then.
    pub fn is_still(&self, term: Word, birth: u64) -> bool {
        self.identity(term).is_some_and(|identity| identity.birth == birth)
    }

    /// Whether two variables are known to have one root.
    pub fn are_one(&self, left: Word, right: Word) -> bool {
        left == right || self.identity(left).is_some_and(|identity| self.is_still(right, identity.birth))
    }

    /// Gives a variable an identity if it has none.
    pub fn identify(&mut self, variable: Word) -> Identity {
        self.identity(variable).unwrap_or_else(|| {
            self.births += 1;
            let identity = Identity { birth: self.births * Identity::PES + self.number as u64, rank: 0 };
            *self.record_mut(variable).identity.insert(identity)
        })
    }

    /// Keeps the logical clock ahead, so a variable is junior to those that its PE had heard of.
    pub fn hear_of(&mut self, identity: Identity) {
        self.births = self.births.max(identity.birth / Identity::PES);
    }

    /// A variable that no other PE knows may point anywhere.
    pub fn may_point_to(&self, variable: Word, target: Word) -> bool {
        self.identity(variable)
            .is_none_or(|identity| self.identity(target).is_some_and(|target| target.is_senior_to(identity)))
    }

    pub fn raise_rank(&mut self, variable: Word, rank: u32) {
        let identity = self.identify(variable);
        self.record_mut(variable).identity = Some(Identity { rank: rank.max(identity.rank), ..identity });
    }

    /// Makes a root senior to another variable.
    pub fn promote(&mut self, root: Word, above: Word) {
        let rank = self.identify(above).rank + 1;
        self.raise_rank(root, rank);
    }

    /// Whether goals under `guard` may bind this root: rules (a) and (b) of section 3.
    pub fn may_bind(&self, guard: u32, root: Word) -> bool {
        let made_by = self.record(root).map_or(self.heap[root.address()].index(), |record| record.guard);
        // The variables of an inner guard can be reached only once it has committed.
        self.guard_encloses(guard, made_by)
    }

    /// Assigns to the cell on this PE, and fires its bind hooks.
    #[inline]
    pub fn bind(&mut self, variable: Word, value: Word) {
        let content = std::mem::replace(&mut self.heap[variable.address()], value);
        if content.tag() == Tag::Recorded || self.journal.is_some() {
            self.after_binding(variable, content);
        }
    }

    fn after_binding(&mut self, variable: Word, content: Word) {
        let record = (content.tag() == Tag::Recorded).then(|| self.records.remove(content.index()));
        let link = record.as_ref().and_then(|record| record.link).map(|link| link.direction);
        let birth = record.as_ref().and_then(|record| record.identity).map(|identity| identity.birth);
        self.note(Note::Bound { variable, name: content.variable_name(), link, birth });
        let Some(Record { mut hooks, exports, .. }) = record else { return };
        while let Some(hook) = hooks.map(|hook| self.hooks[hook as usize]) {
            if self.is_fresh(hook) {
                let goal = self.suspended.remove(hook.suspension).goal;
                self.ready.push_back(goal);
                self.note(Note::Woke(goal));
            }
            hooks = hook.next;
        }
        for (direction, number) in Direction::ALL.into_iter().zip(exports) {
            if number.is_some_and(|number| self.channels[direction as usize].exports[number].wanted > 0) {
                self.values_due.extend(number.map(|number| (direction, number)));
            }
        }
    }

    pub fn is_fresh(&self, hook: Hook) -> bool {
        self.suspended.get(hook.suspension).is_some_and(|suspension| suspension.stamp == hook.stamp)
    }

    /// Hooks a goal on each of some variables, and asks for the values of those with roots elsewhere.
    pub fn suspend(&mut self, goal: Goal, variables: &[Word], case: Case) {
        let stamp = self.serial();
        let suspension = self.suspended.insert(Suspension { goal, stamp, awaited: variables[0] });
        for (place, &variable) in variables.iter().enumerate() {
            // Clauses mostly wait for the same few variables. A repeat that is missed does no harm.
            if variables[..place.min(8)].contains(&variable) {
                continue;
            }
            let hook = self.hooks.len() as u32;
            let next = self.record_mut(variable).hooks.replace(hook);
            self.hooks.push(Hook { suspension, stamp, next });
            self.note(Note::Awaits(variable));
            self.ask_for_broadcast(variable, case);
        }
    }

    pub fn ask_for_broadcast(&mut self, variable: Word, case: Case) {
        let Some(link) = self.link(variable) else { return };
        if link.asked && self.options.asked_flag {
            return self.spare_question(variable);
        }
        self.record_mut(variable).link = Some(Link { asked: true, ..link });
        let topic = Topic::Variable(self.name_of(variable), case);
        self.send(link.direction, Packet::new(Message::Broadcast { variable: link.number }, topic));
    }

    pub fn spare_question(&mut self, variable: Word) {
        self.counts.questions_spared += 1;
        self.note(Note::BeingAsked(variable));
    }

    /// Answers the `broadcast`s whose variables were bound in this step.
    #[inline]
    pub fn send_values_due(&mut self) {
        while let Some((direction, variable)) = self.values_due.pop() {
            let export = &mut self.channels[direction as usize].exports[variable];
            let (value, topic) = (export.term, Topic::Variable(export.name, export.case));
            for _ in 0..std::mem::take(&mut export.wanted) {
                self.send_with(direction, Packet::new(Message::Value { variable }, topic), value);
            }
        }
    }
}
