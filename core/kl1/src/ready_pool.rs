//! The ready goal pool: a stack for each of 4096 priorities (section 2.2, figure 4).

use crate::goal::GoalId;
use daigo_machine::Random;
use std::collections::VecDeque;

pub const TOP: u16 = 4095;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    Depth,
    /// Every new goal goes to the back.
    Breadth,
    /// Half of them do, by chance.
    Random,
}

/// In each stack, the goal that runs next is the last.
#[derive(Clone, Debug)]
pub struct ReadyPool {
    pub schedule: Schedule,
    random: Random,
    /// The priority being served, and its stack.
    pub priority: u16,
    pub stack: VecDeque<GoalId>,
    /// How many goals of that stack are older than this step.
    older: usize,
    /// The other stacks that hold goals, in order of priority.
    others: Vec<(u16, VecDeque<GoalId>)>,
    /// Empty stacks, kept to spare the allocator.
    spare: Vec<VecDeque<GoalId>>,
    /// Scratch space for [`Self::end_step`].
    kept: Vec<GoalId>,
}

impl ReadyPool {
    pub fn new(schedule: Schedule, seed: u64) -> Self {
        let (stack, random) = (VecDeque::new(), Random::new(seed));
        Self {
            schedule,
            random,
            priority: TOP,
            stack,
            older: 0,
            others: Vec::new(),
            spare: Vec::new(),
            kept: Vec::new(),
        }
    }

    fn stack_of(&mut self, priority: u16) -> &mut VecDeque<GoalId> {
        if priority == self.priority {
            return &mut self.stack;
        }
        let place = self.others.binary_search_by_key(&priority, |other| other.0).unwrap_or_else(|place| {
            self.others.insert(place, (priority, self.spare.pop().unwrap_or_default()));
            place
        });
        &mut self.others[place].1
    }

    fn sends_back(&mut self) -> bool {
        self.schedule == Schedule::Breadth || (self.schedule == Schedule::Random && self.random.one_in(2))
    }

    #[inline]
    pub fn push(&mut self, goal: GoalId, priority: u16) {
        if priority == self.priority {
            self.stack.push_back(goal);
        } else if self.sends_back() {
            self.push_last(goal, priority);
        } else {
            self.stack_of(priority).push_back(goal);
        }
    }

    pub fn push_last(&mut self, goal: GoalId, priority: u16) {
        self.older += usize::from(priority == self.priority);
        self.stack_of(priority).push_front(goal);
    }

    pub fn postpone(&mut self, goal: GoalId, priority: u16) {
        let place = self.stacks().find_map(|(_, stack)| stack.iter().rposition(|&other| other == goal));
        if let Some(place) = place {
            self.stack_of(priority).remove(place);
            self.push_last(goal, priority);
        }
    }

    /// A step is about to take the goal on top.
    pub fn begin_step(&mut self) {
        self.older = self.stack.len().saturating_sub(1);
    }

    /// Sends the goals that the step made ready to the back, as the schedule says.
    pub fn end_step(&mut self) {
        for _ in self.older..self.stack.len() {
            let goal = self.stack.pop_back().expect("it is longer than `older`");
            if self.sends_back() { self.stack.push_front(goal) } else { self.kept.push(goal) }
        }
        self.stack.extend(self.kept.drain(..).rev());
    }

    pub fn has_higher(&self) -> bool {
        self.others.last().is_some_and(|(priority, _)| *priority > self.priority)
    }

    /// The goal to run next. Its priority becomes the one being served.
    pub fn front(&mut self) -> Option<GoalId> {
        if self.stack.is_empty() || self.has_higher() {
            let (priority, stack) = self.others.pop()?;
            let (left, mut stack) =
                (std::mem::replace(&mut self.priority, priority), std::mem::replace(&mut self.stack, stack));
            if !stack.is_empty() {
                std::mem::swap(self.stack_of(left), &mut stack);
            }
            self.spare.push(stack);
        }
        self.stack.back().copied()
    }

    /// Those that hold goals, from the highest priority down.
    pub fn stacks(&self) -> impl Iterator<Item = (u16, &VecDeque<GoalId>)> {
        let (lower, higher) =
            self.others.split_at(self.others.partition_point(|other| other.0 < self.priority));
        let [higher, lower] =
            [higher, lower].map(|others| others.iter().rev().map(|(priority, stack)| (*priority, stack)));
        higher.chain([(self.priority, &self.stack)]).chain(lower).filter(|(_, stack)| !stack.is_empty())
    }

    pub fn retain(&mut self, keep: impl Fn(GoalId) -> bool) {
        self.stack.retain(|&goal| keep(goal));
        self.others.iter_mut().for_each(|(_, stack)| stack.retain(|&goal| keep(goal)));
        self.others.retain(|(_, stack)| !stack.is_empty());
    }
}
