//! The dispatcher picks a PE's next step: a packet if one has arrived, and otherwise a goal. It is
//! here that the goals of dead guards are discarded (section 6).

use crate::code::Code;
use crate::grid::Direction;
use crate::journal::Event;
use crate::observer::Observer;
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::word::Word;

/// After this many packets in a row, a goal has its turn.
const MOST_PACKETS_RUNNING: u32 = 4;
/// The bounds of a time slice, in goals. It grows with the run.
const SLICE: std::ops::RangeInclusive<i64> = 8..=8192;
const MOST_EXTRA_GOALS: i64 = 64;

#[derive(Clone, Copy, Debug)]
pub struct Turns {
    /// The goals left in this time slice.
    slice: i64,
    packets_running: u32,
}

impl Default for Turns {
    fn default() -> Self {
        Self { slice: *SLICE.start(), packets_running: 0 }
    }
}

/// Both use up fuel.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    pub steps: u64,
    /// The ticks that long steps took beyond their first.
    pub overtime: u64,
}

impl std::ops::AddAssign for Spent {
    fn add_assign(&mut self, more: Self) {
        self.steps += more.steps;
        self.overtime += more.overtime;
    }
}

impl ProcessingElement {
    /// When the next packet arrives, and on which channel.
    fn next_packet(&self) -> Option<(u64, Direction)> {
        let arrival = |direction: Direction| {
            let first = self.channels[direction as usize].incoming.front().filter(|packet| !packet.held)?;
            Some((first.arrival, direction))
        };
        Direction::ALL.into_iter().filter_map(arrival).min_by_key(|&(arrival, _)| arrival)
    }

    /// The tick of its next step, if no more packets come.
    pub fn next_step(&self) -> Option<u64> {
        match self.ready.is_empty() {
            _ if self.halt.is_some() => None,
            false => Some(self.clock),
            true => self.next_packet().map(|(arrival, _)| arrival.max(self.clock)),
        }
    }

    pub fn has_turn(&self) -> bool {
        self.next_step().is_some_and(|tick| tick < self.round.end)
    }

    /// Takes steps until the round or the fuel ends.
    pub fn run<O: Observer>(&mut self, code: &Code, fuel: u64) -> Spent {
        if self.registers.is_empty() {
            self.registers.resize(code.registers, Word::NIL);
        }
        let (before, mut packet) = (self.counts.steps, self.next_packet());
        let (last, mut overtime) = (before.saturating_add(fuel), 0);
        while self.counts.steps + overtime < last && self.halt.is_none() {
            let arrival = packet.map_or(u64::MAX, |(arrival, _)| arrival);
            let tick = if self.ready.is_empty() { self.clock.max(arrival) } else { self.clock };
            if tick >= self.round.end {
                break;
            }
            self.clock = tick;
            if self.heap.len() >= self.collector.threshold {
                self.collect();
            }
            let may_receive = arrival <= tick
                && (self.turns.packets_running < MOST_PACKETS_RUNNING || self.ready.is_empty());
            if let Some((_, direction)) = packet.filter(|_| may_receive) {
                self.take_packet(direction);
                packet = self.next_packet();
            } else {
                let quiet = arrival.min(self.round.end).saturating_sub(tick);
                self.take_goals::<O>(
                    code,
                    if self.balancer.is_at_rest() { quiet.min(last - self.counts.steps) } else { 1 },
                );
            }
            self.send_values_due();
            if self.options.balance {
                self.balance(code);
            }
            overtime += self.overtime;
            self.clock += 1 + std::mem::take(&mut self.overtime);
            self.counts.steps += 1;
        }
        Spent { steps: self.counts.steps - before, overtime }
    }

    /// Takes one goal, and goes on to take up to `most` while the steps need nothing else done
    /// between them. The caller ends the last step.
    #[inline(never)]
    fn take_goals<O: Observer>(&mut self, code: &Code, mut most: u64) {
        self.turns.packets_running = 0;
        loop {
            self.dispatch::<O>(code);
            let has_chores = self.heap.len() >= self.collector.threshold
                || !self.values_due.is_empty()
                || self.overtime > 0;
            if most <= 1 || has_chores || self.ready.is_empty() || self.halt.is_some() {
                return;
            }
            (most, self.clock, self.counts.steps) = (most - 1, self.clock + 1, self.counts.steps + 1);
        }
    }

    fn take_packet(&mut self, direction: Direction) {
        let packet = self.channels[direction as usize].incoming.pop_front().expect("a packet has arrived");
        self.turns.packets_running = self.turns.packets_running.saturating_add(1);
        self.receive(direction, &packet);
        self.tell(|| Event::Receive(direction, packet));
    }

    /// A slice runs on a little for builtins, so that what a clause writes comes before what its
    /// later goals write.
    #[cold]
    fn slice_is_over(&mut self, code: &Code) -> bool {
        let is_builtin = |goal: &Goal| {
            goal.task == Task::Reduce && !code.procedures[self.procedure_of(goal.term) as usize].is_users
        };
        let is_over = self.turns.slice <= -MOST_EXTRA_GOALS || !self.ready.back().is_some_and(is_builtin);
        if is_over {
            self.turns.slice = (self.counts.steps as i64 / 32).clamp(*SLICE.start(), *SLICE.end());
        }
        is_over
    }

    /// The newest goal goes first, which keeps the queue short. At the end of each time slice the
    /// oldest does, so every goal's turn comes.
    #[inline(always)]
    fn dispatch<O: Observer>(&mut self, code: &Code) {
        self.turns.slice -= 1;
        let goal = if self.turns.slice <= 0 && self.slice_is_over(code) {
            self.ready.pop_front()
        } else {
            self.ready.pop_back()
        };
        let goal = goal.expect("a PE with no packet to take has a goal");
        if matches!(goal.task, Task::Reduce | Task::Placed | Task::Otherwise(_))
            && self.is_alive(goal.manager)
        {
            self.reduce::<O>(code, &goal);
        } else {
            self.dispatch_rarer(code, &goal);
        }
    }

    #[inline(never)]
    fn dispatch_rarer(&mut self, code: &Code, &goal: &Goal) {
        match goal.task {
            _ if !self.is_alive(goal.manager) => {
                self.counts.goals_discarded += 1;
                self.tell(|| Event::Discard(goal));
            }
            Task::Unify(memory) => {
                self.tell(|| Event::Resume(goal));
                match self.resume_unifier(goal, memory) {
                    Ok(()) => self.finish_one(goal.manager),
                    Err(clash) => self.fail_by_clash(goal.manager, clash, None),
                }
            }
            Task::Commit => self.commit(code, goal),
            _ => self.match_in_race(code, goal),
        }
    }
}
