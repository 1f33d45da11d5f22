//! Goal records, and the hooks that hang suspended goals on variables (section 2.2).

use crate::instruction::Label;
use crate::word::Word;

pub type GoalId = u32;

/// What a goal runs: the code of a predicate, or a runtime support routine (section 2.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Procedure(u32);

impl Procedure {
    const ROUTINE: u32 = 1 << 31;

    pub fn code(entry: Label) -> Self {
        Self(entry)
    }

    pub fn routine(number: u32) -> Self {
        Self(number | Self::ROUTINE)
    }

    /// The entry of the predicate, or else the number of the routine.
    #[inline(always)]
    pub fn entry(self) -> Result<Label, u32> {
        if self.0 & Self::ROUTINE == 0 { Ok(self.0) } else { Err(self.0 & !Self::ROUTINE) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Free,
    /// In the pool, or held by a shoen that is stopped.
    Ready,
    Waiting,
    /// Waiting, and known to wait for ever.
    Deadlocked,
    /// A generator that sleeps until its output is wanted.
    Lazy,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Goal {
    pub procedure: Procedure,
    pub shoen: u32,
    /// Changes when the goal stops waiting, which makes its hooks on other variables stale.
    pub stamp: u32,
    /// A record keeps its arity, and so this place in the arguments, for good.
    first: u32,
    next_free: GoalId,
    pub arity: u16,
    pub priority: u16,
    pub state: State,
    /// It is at the root of a deadlock.
    pub is_cause: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Hook {
    pub goal: GoalId,
    pub stamp: u32,
    pub next: u32,
}

/// Record 0 and hook 0 are never used, so that 0 can end a list.
#[derive(Clone, Debug)]
pub struct Goals {
    pub records: Vec<Goal>,
    arguments: Vec<Word>,
    /// For each arity.
    free: Vec<GoalId>,
    pub hooks: Vec<Hook>,
    pub free_hook: u32,
}

impl Goals {
    pub fn new(most_arity: usize) -> Self {
        let (records, hooks) = (vec![Goal::default()], vec![Hook::default()]);
        Self { records, arguments: Vec::new(), free: vec![0; most_arity + 1], hooks, free_hook: 0 }
    }

    /// A ready goal, whose arguments the caller must fill. New memory is taken from `room`.
    #[inline(always)]
    pub fn create(
        &mut self,
        procedure: Procedure,
        arity: u16,
        (shoen, priority): (u32, u16),
        room: &mut i64,
    ) -> (GoalId, &mut [Word]) {
        let mut goal = self.free[arity as usize];
        if goal == 0 {
            goal = self.extend(arity, room);
        }
        self.free[arity as usize] = self[goal].next_free;
        let record = &mut self[goal];
        (record.procedure, record.shoen, record.priority, record.state) =
            (procedure, shoen, priority, State::Ready);
        (goal, self.arguments_mut(goal))
    }

    #[inline(never)]
    fn extend(&mut self, arity: u16, room: &mut i64) -> GoalId {
        *room -= i64::from(arity) + 4;
        self.records.push(Goal { arity, first: self.arguments.len() as u32, ..Goal::default() });
        self.arguments.extend(std::iter::repeat_n(Word::ZERO, arity.into()));
        self.records.len() as GoalId - 1
    }

    #[inline(always)]
    pub fn release(&mut self, goal: GoalId) {
        let record = &mut self.records[goal as usize];
        record.state = State::Free;
        record.next_free = std::mem::replace(&mut self.free[record.arity as usize], goal);
    }

    #[inline(always)]
    fn places(&self, goal: GoalId) -> std::ops::Range<usize> {
        self[goal].first as usize..self[goal].first as usize + self[goal].arity as usize
    }

    #[inline(always)]
    pub fn arguments(&self, goal: GoalId) -> &[Word] {
        // SAFETY: `extend` made these places along with the record, and the arguments never shrink.
        unsafe { self.arguments.get_unchecked(self.places(goal)) }
    }

    #[inline(always)]
    pub fn arguments_mut(&mut self, goal: GoalId) -> &mut [Word] {
        let places = self.places(goal);
        // SAFETY: as in `arguments`.
        unsafe { self.arguments.get_unchecked_mut(places) }
    }

    /// The cell with one more hook, for this goal.
    pub fn hook(&mut self, cell: Word, goal: GoalId, room: &mut i64) -> Word {
        let hook = Hook { goal, stamp: self[goal].stamp, next: cell.address() };
        if self.free_hook == 0 {
            *room -= 2;
            self.hooks.push(hook);
            return cell.with_address(self.hooks.len() as u32 - 1);
        }
        let place = self.free_hook;
        self.free_hook = std::mem::replace(&mut self.hooks[place as usize], hook).next;
        cell.with_address(place)
    }

    /// Puts one list of hooks before another.
    pub fn splice(&mut self, first: u32, second: u32) -> u32 {
        if first == 0 {
            return second;
        }
        let mut last = first;
        while self.hooks[last as usize].next != 0 {
            last = self.hooks[last as usize].next;
        }
        self.hooks[last as usize].next = second;
        first
    }

    pub fn release_hook(&mut self, place: u32) -> Hook {
        let hook = self.hooks[place as usize];
        self.hooks[place as usize].next = std::mem::replace(&mut self.free_hook, place);
        hook
    }

    pub fn is_live(&self, hook: &Hook) -> bool {
        self[hook.goal].stamp == hook.stamp
    }

    /// All the hooks on the variable with this cell, the latest first.
    pub fn hooks_on(&self, cell: Word) -> impl Iterator<Item = &Hook> {
        let hook = |place: u32| (place != 0).then(|| &self.hooks[place as usize]);
        std::iter::successors(hook(cell.address()), move |last| hook(last.next))
    }

    pub fn waiters(&self, cell: Word) -> impl Iterator<Item = GoalId> {
        self.hooks_on(cell).filter(|hook| self.is_live(hook)).map(|hook| hook.goal)
    }

    pub fn all(&self) -> impl Iterator<Item = (GoalId, &Goal)> {
        (0..).zip(&self.records).filter(|(_, goal)| goal.state != State::Free)
    }

    pub fn words(&self) -> usize {
        self.records.len() * 4 + self.arguments.len() + self.hooks.len() * 2
    }
}

impl std::ops::Index<GoalId> for Goals {
    type Output = Goal;

    #[inline(always)]
    fn index(&self, goal: GoalId) -> &Goal {
        &self.records[goal as usize]
    }
}

impl std::ops::IndexMut<GoalId> for Goals {
    #[inline(always)]
    fn index_mut(&mut self, goal: GoalId) -> &mut Goal {
        &mut self.records[goal as usize]
    }
}
