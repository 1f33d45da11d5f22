//! The shoen tree (sections 1.4 and 2.3). A process in the library reads each control stream, and
//! calls what is here.

use crate::compile::SUBSTITUTE;
use crate::goal::{GoalId, Procedure, State};
use crate::machine::Pdss;
use crate::ready_pool::TOP;
use crate::word::{Tag, Word};

/// The whole run is a shoen too, with no streams and no limit.
pub const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Stopped,
    Started,
    /// Its goals are done or abandoned, but its streams are still open.
    Terminated,
    Removed,
    /// Its record can serve again.
    Vacant,
}

#[derive(Clone, Debug, Default)]
pub struct Shoen {
    pub parent: u32,
    pub children: Vec<u32>,
    /// Counted from 1 in order of creation, for people.
    pub number: u64,
    pub phase: Phase,
    pub aborted: bool,
    /// Its own goals that have not finished.
    pub goals: i64,
    /// In reductions, those of its descendants included.
    pub granted: u64,
    pub used: u64,
    /// `resource_low` has been reported, and not allowed again since.
    pub warned: bool,
    pub lowest: u16,
    pub highest: u16,
    pub mask: u32,
    /// The end of the report stream.
    pub report: Word,
    /// The ready goals, its own or a descendant's, that it keeps from running.
    pub held: Vec<GoalId>,
}

impl Shoen {
    pub fn root() -> Self {
        Self { phase: Phase::Started, granted: u64::MAX, highest: TOP, ..Self::default() }
    }

    pub fn remaining(&self) -> u64 {
        self.granted.saturating_sub(self.used)
    }

    pub fn is_alive(&self) -> bool {
        matches!(self.phase, Phase::Stopped | Phase::Started)
    }
}

impl Pdss {
    /// A shoen and those around it, without the root.
    pub fn lineage(&self, shoen: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(shoen), |&shoen| Some(self.shoens[shoen as usize].parent))
            .take_while(|&shoen| shoen != ROOT)
    }

    pub fn catcher(&self, shoen: u32, tag: u32) -> Option<u32> {
        self.lineage(shoen).find(|&shoen| self.shoens[shoen as usize].mask & tag != 0)
    }

    /// The goals of a shoen that was aborted are dropped only when the machine comes across them.
    pub fn is_alive(&self, goal: GoalId) -> bool {
        self.shoens[self.goals[goal].shoen as usize].is_alive()
    }

    /// Adds what the emulator has done to the records of the shoen that it ran in.
    pub fn charge(&mut self) {
        let reductions = self.reductions() - self.charged;
        self.charged += reductions;
        self.consume(reductions);
        self.shoens[self.shoen as usize].goals += std::mem::take(&mut self.members);
    }

    pub fn consume(&mut self, reductions: u64) {
        let mut shoen = self.shoen;
        loop {
            let record = &mut self.shoens[shoen as usize];
            record.used = record.used.saturating_add(reductions);
            if std::mem::replace(&mut shoen, record.parent) == ROOT {
                return;
            }
            self.toil(16);
        }
    }

    /// Makes a shoen that is stopped, with one goal. The bounds are shares of the caller's range.
    pub fn create_shoen(&mut self, goal: [Word; 2], [least, most]: [i64; 2], mask: u32, report: Word) -> u32 {
        let floor = self.shoens[self.shoen as usize].lowest;
        let share =
            |share: i64| floor + (i64::from(self.pool.priority.saturating_sub(floor)) * share / 4096) as u16;
        let (lowest, highest) = (share(least), share(most.max(least)));
        self.shoens_made += 1;
        let record = Shoen {
            parent: self.shoen,
            number: self.shoens_made,
            goals: 1,
            lowest,
            highest,
            mask,
            report,
            ..Shoen::default()
        };
        let shoen = self.vacant_shoens.pop().unwrap_or_else(|| {
            self.shoens.push(Shoen::default());
            self.shoens.len() as u32 - 1
        });
        self.heap.room -= 16;
        self.shoens[shoen as usize] = record;
        self.shoens[self.shoen as usize].children.push(shoen);
        let first = self.record(Procedure::routine(SUBSTITUTE), &[goal[0], goal[1], Word::NIL], highest);
        self.goals[first].shoen = shoen;
        self.shoens[shoen as usize].held.push(first);
        self.observe(|history, machine| {
            history.spawned(first);
            history.shoen_made(shoen, goal, machine);
        });
        shoen
    }

    pub fn control(&mut self, shoen: u32, message: &str, amount: u64) {
        self.interrupt();
        self.observe(|history, _| history.controlled(shoen, message, amount));
        let record = &mut self.shoens[shoen as usize];
        let acknowledgement = match message {
            "start" | "stop" => {
                if record.is_alive() {
                    record.phase = if message == "start" { Phase::Started } else { Phase::Stopped };
                }
                if message == "start" { "started" } else { "stopped" }
            }
            "add_resource" => {
                record.granted = record.granted.saturating_add(amount);
                "resource_added"
            }
            "allow_resource_report" => {
                record.warned = false;
                "resource_report_allowed"
            }
            "statistics" => {
                let used = Word::integer(record.used.min(*daigo_kl1_language::INTEGERS.end() as u64) as i64);
                self.report(shoen, "statistics_started", &[]);
                let counts = self.heap.structure(Tag::Vector, &[used]);
                return self.report(shoen, "statistics", &[counts]);
            }
            "abort" => {
                self.report(shoen, "aborted", &[]);
                return self.abort(shoen);
            }
            _ => {
                self.abort(shoen);
                let parent = self.shoens[shoen as usize].parent;
                let siblings = &mut self.shoens[parent as usize].children;
                siblings.iter().rposition(|&child| child == shoen).map(|place| siblings.remove(place));
                return self.remove(shoen);
            }
        };
        // The scheduler holds them again if they still may not run.
        for goal in std::mem::take(&mut record.held) {
            self.pool.push_last(goal, self.goals[goal].priority);
        }
        self.report(shoen, acknowledgement, &[]);
    }

    fn abort(&mut self, shoen: u32) {
        let was_alive = self.shoens[shoen as usize].is_alive();
        let mut pending = vec![shoen];
        while let Some(inner) = pending.pop() {
            let record = &mut self.shoens[inner as usize];
            record.aborted |= record.is_alive();
            pending.append(&mut record.children);
            std::mem::take(&mut record.held).into_iter().for_each(|goal| self.discard(goal));
            if inner != shoen {
                self.remove(inner);
            }
        }
        if was_alive {
            self.terminate(shoen);
        }
    }

    fn remove(&mut self, shoen: u32) {
        let record = &mut self.shoens[shoen as usize];
        record.phase = Phase::Removed;
        let end = std::mem::replace(&mut record.report, Word::NIL);
        // A supervisor that bound its own report stream has stopped listening.
        let _ = self.unify(end, Word::NIL);
    }

    pub fn terminate(&mut self, shoen: u32) {
        self.shoens[shoen as usize].phase = Phase::Terminated;
        self.report(shoen, "terminated", &[]);
    }

    pub fn report(&mut self, shoen: u32, name: &str, arguments: &[Word]) {
        let message = self.functor(name, arguments);
        self.observe(|history, machine| history.reported(shoen, message, machine));
        let rest = self.variable("Report");
        let cell = self.heap.structure(Tag::List, &[message, rest]);
        let end = std::mem::replace(&mut self.shoens[shoen as usize].report, rest);
        let _ = self.unify(end, cell);
        self.observe(|history, _| history.reporting = None);
    }

    /// Whether the goal at the front of the pool may run. If not, it is taken out of the pool.
    pub fn admit(&mut self, goal: GoalId) -> bool {
        let shoen = self.goals[goal].shoen;
        let (is_alive, obstacle) = (self.is_alive(goal), self.obstacle(shoen));
        if is_alive && obstacle.is_none() {
            return true;
        }
        self.pool.stack.pop_back();
        let Some(obstacle) = obstacle.filter(|_| is_alive) else {
            self.discard(goal);
            return false;
        };
        let record = &mut self.shoens[obstacle as usize];
        record.held.push(goal);
        if record.phase == Phase::Started && !std::mem::replace(&mut record.warned, true) {
            self.report(obstacle, "resource_low", &[]);
        }
        false
    }

    /// The shoen that is stopped or out of resources, and so keeps this one from running.
    pub fn obstacle(&self, shoen: u32) -> Option<u32> {
        self.lineage(shoen).find(|&shoen| {
            let record = &self.shoens[shoen as usize];
            record.phase != Phase::Started || record.remaining() == 0
        })
    }

    /// Drops the goals of shoen that have ended, and frees the records of those that were removed.
    pub fn sweep_shoens(&mut self) {
        if self.shoens.len() == 1 {
            return;
        }
        let dead: Vec<_> =
            self.goals.all().map(|(goal, _)| goal).filter(|&goal| !self.is_alive(goal)).collect();
        dead.into_iter().for_each(|goal| self.discard(goal));
        let goals = &self.goals;
        self.pool.retain(|goal| goals[goal].state != State::Free);
        for (record, shoen) in self.shoens.iter_mut().zip(0..) {
            record.held.retain(|&goal| goals[goal].state != State::Free);
            if record.phase == Phase::Removed {
                record.phase = Phase::Vacant;
                self.vacant_shoens.push(shoen);
            }
        }
    }
}
