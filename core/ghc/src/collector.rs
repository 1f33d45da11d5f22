//! Each PE collects on its own. It copies the terms that its goals and its neighbours can still
//! reach, drops what belonged to dead guards, and releases the channel variables that it has done with.

use crate::channel_variable::Hook;
use crate::grid::Direction;
use crate::heap::Heap;
use crate::managers::{Guard, Parent, State, TOP};
use crate::packet::{Message, Packet, Topic};
use crate::processing_element::{Halt, ProcessingElement};
use crate::return_variable::Waiter;
use crate::slab::Slab;
use crate::word::{Tag, Word};

/// The words that all the PEs together use before they first collect.
const FIRST_WORDS: usize = 1 << 17;
/// A PE that makes little garbage collects this often all the same, for its neighbours' sake.
const LONGEST_WAIT: u64 = 1 << 15;
const RECORD_BYTES: usize = 96;

#[derive(Default)]
pub struct Collector {
    /// It collects when the heap has this many words.
    pub threshold: usize,
    least_threshold: usize,
    most_bytes: usize,
    /// The tick of the last collection, and the steps taken by then.
    last: (u64, u64),
    spare: Vec<Word>,
}

impl Collector {
    pub fn new(pes: usize, most_bytes: usize, always: bool) -> Self {
        let threshold = if always { 0 } else { (FIRST_WORDS.min(most_bytes / 64) / pes).max(256) };
        Self { threshold, least_threshold: threshold, most_bytes, ..Self::default() }
    }
    /// Brings the next collection nearer, for a record that only a collection can free.
    pub fn charge_for_record(&mut self) {
        self.threshold = self.threshold.saturating_sub(RECORD_BYTES / 8);
    }
}

impl Clone for Collector {
    fn clone(&self) -> Self {
        Self { spare: Vec::new(), ..*self }
    }
}

struct Copier {
    old: Heap,
    new: Vec<Word>,
    /// With the re-test off a bound cell may be assigned again, so it must stay.
    skips_bound_cells: bool,
}

impl Copier {
    #[inline]
    fn moved(&mut self, mut term: Word) -> Word {
        while term.is_reference() {
            let content = self.old[term.address()];
            if content.tag() == Tag::Moved {
                return Word::reference(content.address());
            }
            if content.is_empty_cell() || !self.skips_bound_cells {
                self.old[term.address()] = Word::pointer(Tag::Moved, self.new.len());
                self.new.push(content);
                return Word::reference(self.new.len() - 1);
            }
            term = content;
        }
        if term.is_compound() { self.old.move_to(term, &mut self.new) } else { term }
    }

    fn update(&mut self, term: &mut Word) {
        *term = self.moved(*term);
    }

    /// Where a cell is now, if it is still in use and unbound.
    fn survivor(&self, cell: usize) -> Option<usize> {
        let mark = self.old[cell];
        (mark.tag() == Tag::Moved && self.new[mark.address()].is_empty_cell()).then(|| mark.address())
    }
}

impl ProcessingElement {
    /// About what it takes, by sizes that are the same on every platform.
    pub fn bytes(&self) -> usize {
        let tables: usize = self.channels.iter().map(|end| end.exports.extent() + end.imports.len()).sum();
        let records =
            self.records.extent() + self.returns.extent() + self.guards.extent() + self.races.extent();
        // The heap's words count twice, for the space that they are copied to.
        16 * (self.heap.len() + self.hooks.len())
            + 48 * (self.ready.len() + self.suspended.extent() + tables)
            + RECORD_BYTES * (records + self.managers.extent())
    }

    /// Whether its neighbours may be keeping terms for it that it no longer needs.
    pub fn is_overdue(&self, tick: u64) -> bool {
        let (then, steps) = self.collector.last;
        self.counts.steps > steps
            && tick >= then + LONGEST_WAIT + self.heap.len() as u64
            && self.channels.iter().any(|end| !end.imports.is_empty())
    }

    #[cold]
    pub fn collect(&mut self) {
        self.sweep_goals();
        let mut new = std::mem::take(&mut self.collector.spare);
        new.clear();
        let mut copier =
            Copier { old: std::mem::take(&mut self.heap), new, skips_bound_cells: self.options.retest };
        self.copy_roots(&mut copier);

        let mut guards_in_use = vec![false; self.guards.extent()];
        let mut place = 0;
        while let Some(&word) = copier.new.get(place) {
            copier.new[place] = match word.tag() {
                Tag::Unbound => Word::unbound(
                    word.variable_name(),
                    keep_level(&self.guards, &mut guards_in_use, word.index()),
                ),
                _ => copier.moved(word),
            };
            place += 1;
        }
        self.records.retain(|_, record| {
            let Some(cell) = copier.survivor(record.cell) else { return false };
            (record.cell, record.guard) = (cell, keep_level(&self.guards, &mut guards_in_use, record.guard));
            true
        });
        self.sweep_guards(guards_in_use);
        self.sweep_hooks();
        self.sweep_imports(&copier);

        self.collector.spare = std::mem::replace(&mut *copier.old, copier.new);
        self.heap = copier.old;
        self.counts.collections += 1;
        let bytes = self.bytes();
        let collector = &mut self.collector;
        collector.last = (self.clock, self.counts.steps);
        if collector.least_threshold > 0 {
            // Enough room to pay for the next collection, but less of it near the limit.
            let room = (bytes / 8).min(collector.most_bytes.saturating_sub(bytes) / 32).max(bytes / 128);
            collector.threshold = self.heap.len() + room.max(collector.least_threshold);
        }
        if bytes > collector.most_bytes {
            self.halt = Some(Halt::Memory);
        }
    }

    /// Drops what waits for a dead guard, and then the managers that nothing will report to.
    fn sweep_goals(&mut self) {
        let mut suspended = std::mem::take(&mut self.suspended);
        suspended.retain(|_, suspension| self.is_alive(suspension.goal.manager));
        self.suspended = suspended;
        self.returns.retain(|_, waiting| !self.guards[waiting.guard].is_dead());

        let (mut managers, mut races) =
            (vec![false; self.managers.extent()], vec![false; self.races.extent()]);
        let goals = self.ready.iter().chain(self.suspended.iter().map(|(_, suspension)| &suspension.goal));
        let waiters = self.returns.iter().filter_map(|(_, waiting)| match waiting.waiter {
            Waiter::Manager(manager) => Some(manager),
            _ => None,
        });
        for manager in goals.map(|goal| goal.manager).chain(waiters).chain((self.number == 0).then_some(TOP))
        {
            self.worklist.push(manager);
            while let Some(manager) = self.worklist.pop() {
                let seen = std::mem::replace(&mut managers[manager as usize], true);
                if let (false, Parent::Race { race, rival, .. }) = (seen, self.managers[manager].parent) {
                    races[race as usize] = true;
                    let race = &self.races[race];
                    self.worklist.extend([race.last, rival, Some(race.goal.manager)].into_iter().flatten());
                }
            }
        }
        self.managers.retain(|number, _| managers[number as usize]);
        self.races.retain(|number, _| races[number as usize]);
    }

    fn copy_roots(&mut self, copier: &mut Copier) {
        copier.update(&mut self.answer);
        self.ready.iter_mut().for_each(|goal| copier.update(&mut goal.term));
        self.races.values_mut().for_each(|race| copier.update(&mut race.goal.term));
        for suspension in self.suspended.values_mut() {
            copier.update(&mut suspension.goal.term);
            copier.update(&mut suspension.awaited);
        }
        for manager in self.managers.values_mut() {
            if let Parent::Race { frame: term, .. } | Parent::Request { subject: term, .. } =
                &mut manager.parent
            {
                copier.update(term);
            }
        }
        for waiting in self.returns.values_mut() {
            if let Some(subject) = &mut waiting.subject {
                copier.update(&mut subject.variable);
                subject.other.iter_mut().for_each(|other| copier.update(other));
            }
            if let Waiter::Unifier(reply) = &mut waiting.waiter {
                copier.update(reply);
            }
        }
        for channel in &mut self.channels {
            channel.exports.values_mut().for_each(|export| copier.update(&mut export.term));
        }
    }

    fn sweep_guards(&mut self, mut in_use: Vec<bool>) {
        let managed = self.managers.iter().map(|(_, manager)| manager.guard);
        for guard in managed.chain(self.returns.iter().map(|(_, waiting)| waiting.guard)).chain([TOP]) {
            keep_guard(&self.guards, &mut in_use, guard);
        }
        self.known_guards.retain(|_, guard| in_use[*guard as usize]);
        self.guards.retain(|number, guard| {
            guard.first_child = None;
            guard.anchor.take_if(|anchor| self.managers.get(*anchor).is_none());
            in_use[number as usize]
        });
        for guard in (TOP + 1..self.guards.extent() as u32).filter(|&guard| in_use[guard as usize]) {
            let parent = self.guards[guard].parent;
            self.guards[guard].next_sibling = self.guards[parent].first_child.replace(guard);
        }
    }

    fn sweep_hooks(&mut self) {
        let old = std::mem::take(&mut self.hooks);
        let mut records = std::mem::take(&mut self.records);
        for record in records.values_mut() {
            let hook_at = |place: Option<u32>| place.map(|place| old[place as usize]);
            let first = self.hooks.len();
            for hook in std::iter::successors(hook_at(record.hooks), |hook| hook_at(hook.next)) {
                if self.is_fresh(hook) {
                    self.hooks.push(Hook { next: Some(self.hooks.len() as u32 + 1), ..hook });
                }
            }
            record.hooks = self.hooks[first..].last_mut().map(|last| {
                last.next = None;
                first as u32
            });
        }
        self.records = records;
    }

    fn sweep_imports(&mut self, copier: &Copier) {
        for direction in Direction::ALL {
            let mut released = Vec::new();
            self.channels[direction as usize].imports.retain(|&number, import| {
                let survivor = copier.survivor(import.variable.address());
                match survivor {
                    Some(cell) => import.variable = Word::reference(cell),
                    None => released.push((number, import.times_received)),
                }
                survivor.is_some()
            });
            if !released.is_empty() {
                self.send(direction, Packet::new(Message::Release(released), Topic::None));
            }
        }
    }
}

/// The variables of a guard that has committed pass to the guard around it.
fn keep_level(guards: &Slab<Guard>, in_use: &mut [bool], mut guard: u32) -> u32 {
    while guard != TOP && guards[guard].state == State::Succeeded {
        guard = guards[guard].parent;
    }
    keep_guard(guards, in_use, guard);
    guard
}

fn keep_guard(guards: &Slab<Guard>, in_use: &mut [bool], mut guard: u32) {
    while !std::mem::replace(&mut in_use[guard as usize], true) {
        guard = guards[guard].parent;
    }
}
