//! The process pools, as far as ready processes go. A waiting process needs no queue: its children
//! point to it.

use crate::collector::Roots;
use daigo_machine::Random;
use daigo_prolog_language::Cell;
use std::collections::VecDeque;

/// Which of the ready processes of one priority a unit takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Breadth,
    Depth,
    Random,
}

/// Aligned so that the pools of two threads never share a cache line.
#[derive(Clone, Default)]
#[repr(align(128))]
pub struct Pool {
    /// The high priority and the low, each with its oldest process at the front.
    pub queues: [VecDeque<Cell>; 2],
}

#[derive(Clone)]
pub struct ProcessPools {
    pub pools: Vec<Pool>,
    pub order: Order,
    random: Random,
    /// For each priority, the pools whose turn it is to be given a process and to give one.
    turns: [(usize, usize); 2],
    counts: [usize; 2],
}

impl ProcessPools {
    pub fn new(count: usize, order: Order, seed: u64) -> Self {
        let pools = vec![Pool::default(); count];
        Self { pools, order, random: Random::new(seed), turns: [(0, 0); 2], counts: [0; 2] }
    }

    pub fn len(&self) -> usize {
        self.counts[0] + self.counts[1]
    }

    #[inline]
    fn after(&self, pool: usize) -> usize {
        if pool + 1 == self.pools.len() { 0 } else { pool + 1 }
    }

    /// The pool that is nearest to a unit.
    #[inline]
    pub fn home(&self, unit: usize) -> usize {
        if unit < self.pools.len() { unit } else { usize::from(unit as u8 % self.pools.len() as u8) }
    }

    /// Returns the pool that it went to.
    #[inline(always)]
    pub fn put(&mut self, unit: usize, process: Cell, low: bool) -> usize {
        let priority = usize::from(low);
        let pool = match self.order {
            Order::Breadth => {
                let pool = self.turns[priority].0;
                self.turns[priority].0 = self.after(pool);
                pool
            }
            Order::Depth => self.home(unit),
            Order::Random => self.random.below(self.pools.len()),
        };
        self.pools[pool].queues[priority].push_back(process);
        self.counts[priority] += 1;
        pool
    }

    /// A process of low priority only if no pool has one of high priority.
    #[inline]
    pub fn take(&mut self, unit: usize) -> Option<Cell> {
        if self.order == Order::Depth {
            let home = self.home(unit);
            if let Some(process) = self.pools[home].queues[0].pop_back() {
                self.counts[0] -= 1;
                return Some(process);
            }
        }
        self.search(unit)
    }

    fn search(&mut self, unit: usize) -> Option<Cell> {
        let priority = self.counts.iter().position(|&count| count > 0)?;
        self.counts[priority] -= 1;
        let first = match self.order {
            Order::Breadth => self.turns[priority].1,
            Order::Depth => self.home(unit),
            Order::Random => self.random.below(self.pools.len()),
        };
        let mut pool = first;
        while self.pools[pool].queues[priority].is_empty() {
            pool = self.after(pool);
        }
        self.turns[priority].1 = self.after(pool);
        let queue = &mut self.pools[pool].queues[priority];
        match self.order {
            Order::Depth if pool == first => queue.pop_back(),
            Order::Random => queue.swap_remove_back(self.random.below(queue.len())),
            // From another unit's pool, the oldest is the likeliest to be much work.
            _ => queue.pop_front(),
        }
    }

    /// Empties the pools into so many machines of one pool each.
    pub fn deal(&mut self, hands: usize) -> Vec<Self> {
        let mut hands: Vec<_> = (0..hands).map(|_| Self::new(1, self.order, self.random.bits())).collect();
        for (index, pool) in self.pools.iter_mut().enumerate() {
            let hand = index % hands.len();
            hands[hand].add(0, std::mem::take(pool));
        }
        self.counts = [0; 2];
        hands
    }

    pub fn add(&mut self, index: usize, more: Pool) {
        for (priority, mut queue) in more.queues.into_iter().enumerate() {
            self.counts[priority] += queue.len();
            match &mut self.pools[index].queues[priority] {
                own if own.is_empty() => *own = queue,
                own => own.append(&mut queue),
            }
        }
    }

    /// Of a machine of one pool.
    pub fn take_all(&mut self) -> Pool {
        self.counts = [0; 2];
        std::mem::take(&mut self.pools[0])
    }

    /// Every other process of a machine of one pool, from the oldest.
    pub fn take_half(&mut self) -> Pool {
        let (mut half, mut keep) = (Pool::default(), true);
        for (priority, queue) in self.pools[0].queues.iter_mut().enumerate() {
            queue.retain(|&process| {
                keep = !keep;
                half.queues[priority].extend((!keep).then_some(process));
                keep
            });
            self.counts[priority] = queue.len();
        }
        half
    }

    pub fn roots(&mut self, visit: Roots) {
        self.pools.iter_mut().flat_map(|pool| &mut pool.queues).flatten().for_each(visit);
    }
}
