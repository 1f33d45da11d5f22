//! The copying collector, for what MRB cannot reclaim (section 4).
//!
//! It starts from the goals that can run, and reaches a waiting goal through the variable that it
//! waits for. A waiting goal that is not reached can never be woken.

use crate::deadlock::Detection;
use crate::goal::{GoalId, Hook, State};
use crate::heap::Fate;
use crate::machine::Pdss;
use crate::word::{Address, Tag, Word};
use daigo_machine::memory_limit;
use daigo_protocol::Status;

struct Collector<'m> {
    machine: &'m mut Pdss,
    words: Vec<Word>,
    hooks: Vec<Hook>,
    scanned: usize,
    reached: Vec<bool>,
    pending: Vec<GoalId>,
}

impl Pdss {
    pub fn collect(&mut self) {
        self.collections += 1;
        self.heap.usage.most = self.heap.usage.most.max(self.heap.in_use());
        self.sweep_shoens();
        self.observe(|history, _| history.collecting());
        let base = self.heap.base as usize;
        let mut words = Vec::with_capacity(self.heap.words.len().min(base + (1 << 20)));
        words.extend_from_slice(&self.heap.words[..base]);
        let reached = vec![false; self.goals.records.len()];
        let mut collector = Collector {
            machine: self,
            words,
            hooks: vec![Hook::default()],
            scanned: base,
            reached,
            pending: Vec::new(),
        };

        collector.reach_all(State::Ready);
        for shoen in 0..collector.machine.shoens.len() {
            collector.machine.shoens[shoen].report = collector.copy(collector.machine.shoens[shoen].report);
        }
        collector.scan();
        let mut stuck = collector.machine.waiting_goals();
        stuck.retain(|&goal| !collector.reached[goal as usize]);
        collector.reach_all(State::Waiting);
        collector.reach_all(State::Deadlocked);
        collector.machine.answer = collector.copy(collector.machine.answer);
        collector.scan();

        let Collector { words, hooks, reached, .. } = collector;
        self.heap.words = words;
        self.heap.forget_free_lists();
        (self.goals.hooks, self.goals.free_hook) = (hooks, 0);
        let idle: Vec<_> =
            self.goals.all().map(|(goal, _)| goal).filter(|&goal| !reached[goal as usize]).collect();
        idle.into_iter().for_each(|generator| self.discard(generator));
        self.observe(|history, machine| history.collected(machine));

        // A collection needs room for a second copy of what is live.
        let (live, most) = (self.words() as i64, self.most_words() as i64);
        self.toil(live as u64);
        let spare = most - 2 * live;
        if spare < live / 4 {
            self.console.report(memory_limit(&self.limits));
            return self.end(Status::Limit);
        }
        self.heap.room = if self.heap_words == 0 { -1 } else { self.heap_words.max(2 * live).min(spare / 2) };
        if stuck.iter().any(|&goal| self.goals[goal].state == State::Waiting) {
            self.report_deadlock(&stuck, &self.roots_among(&stuck), Detection::Collector);
        }
    }

    /// The memory limit, within what an address can name.
    pub fn most_words(&self) -> u64 {
        let bytes = u64::from(self.limits.memory_mib) << 20;
        (bytes / if self.history.is_some() { 64 } else { 8 }).min(1 << 31)
    }

    /// All that the machine has taken.
    pub fn words(&self) -> u64 {
        (self.heap.words.len() + self.goals.words() + self.shoens.len() * 16 + self.atoms.bytes() / 8) as u64
    }
}

impl Collector<'_> {
    fn reach(&mut self, goal: GoalId) {
        if !std::mem::replace(&mut self.reached[goal as usize], true) {
            self.pending.push(goal);
        }
    }

    fn reach_all(&mut self, state: State) {
        for goal in 0..self.reached.len() as GoalId {
            if self.machine.goals[goal].state == state {
                self.reach(goal);
            }
        }
    }

    fn copy(&mut self, word: Word) -> Word {
        let heap = &mut self.machine.heap;
        let word = heap.resolve(word);
        if word.is_atomic() || word.is(Tag::Unbound) || word.address() < heap.base {
            return word;
        }
        let first = heap.get(word.address());
        if first.is_forwarding() {
            return word.with_address(first.address());
        }
        let address = self.words.len() as Address;
        self.words.extend_from_slice(heap.block(word));
        heap.set(word.address(), Word::forwarding(address));
        heap.note(Fate::Moved(word.address()), address, word.size());
        if word.is(Tag::Reference) {
            self.words[address as usize] = first.with_address(self.copy_hooks(first.address()));
        }
        word.with_address(address)
    }

    /// Leaves out the stale ones.
    fn copy_hooks(&mut self, mut place: u32) -> u32 {
        let first = self.hooks.len();
        while place != 0 {
            let hook = self.machine.goals.hooks[place as usize];
            if self.machine.goals.is_live(&hook) {
                self.hooks.push(Hook { next: self.hooks.len() as u32 + 1, ..hook });
                self.reach(hook.goal);
            }
            place = hook.next;
        }
        self.hooks[first..].last_mut().map_or(0, |last| {
            last.next = 0;
            first as u32
        })
    }

    fn scan(&mut self) {
        loop {
            while self.scanned < self.words.len() {
                self.words[self.scanned] = self.copy(self.words[self.scanned]);
                self.scanned += 1;
            }
            let Some(goal) = self.pending.pop() else { return };
            for index in 0..self.machine.goals[goal].arity as usize {
                self.machine.goals.arguments_mut(goal)[index] =
                    self.copy(self.machine.goals.arguments(goal)[index]);
            }
        }
    }
}
