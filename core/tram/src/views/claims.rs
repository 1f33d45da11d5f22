//! Where in the term each unit is at work. Terms are known here by the `call`s that lead to them,
//! because entries name calls, and a shared term has several.

use crate::code::Address;
use crate::observer::Event;
use crate::stepped::Observed;
use crate::strategy_list::{Instruction, Label};
use rustc_hash::{FxHashMap, FxHashSet};

/// What the strategy lists say about a term.
#[derive(Clone, Copy, Default)]
pub struct Claim {
    /// The unit that will reduce it.
    pub owner: Option<usize>,
    /// It is that unit's next redex.
    pub next: bool,
    /// The unit that waits at its JOIN.
    pub awaited: Option<usize>,
    /// The condition that is being tested for it, as a term and by number.
    pub condition: Option<(Address, u32)>,
}

#[derive(Default)]
pub struct Claims {
    claims: FxHashMap<Address, Claim>,
    /// What the last step worked on.
    pub touched: Option<Address>,
    /// For each term above such work: how far down the nearest is, and the next term on the way.
    pub ways: FxHashMap<Address, (usize, Address)>,
}

impl Claims {
    pub fn new(machine: &Observed) -> Self {
        let touched = machine.last().and_then(|last| match last.event {
            Event::Rewrite { call, .. }
            | Event::Fork { call, .. }
            | Event::Join { call, .. }
            | Event::Exit { call, .. } => Some(call),
            _ => None,
        });
        let mut claims = Self { touched, ..Self::default() };
        claims.read_lists(machine);
        claims.find_ways(machine);
        claims
    }

    pub fn on(&self, call: Address) -> Claim {
        self.claims.get(&call).copied().unwrap_or_default()
    }

    fn read_lists(&mut self, machine: &Observed) {
        for unit in machine.scheduler.units() {
            let idle = machine.scheduler.idle_queue.contains(&unit.id);
            let mut seeking_next = !idle;
            for (index, entry) in unit.list.iter().enumerate().rev() {
                match entry.instruction() {
                    Instruction::Match { .. } | Instruction::Demand => {
                        let claim = self.claims.entry(entry.call).or_default();
                        claim.owner = Some(unit.id);
                        claim.next |= std::mem::take(&mut seeking_next);
                    }
                    Instruction::Check { condition } => {
                        self.claims.entry(unit.list[index - 1].call).or_default().condition =
                            Some((entry.call - 1, condition));
                    }
                    Instruction::Join { counter: Some(counter) }
                        if machine.scheduler.counters[counter as usize].waiting > 0 =>
                    {
                        // The unit has got this far if it is idle here, or took other work on top.
                        if unit.list.get(index + 1).map_or(idle, |above| above.label == Label::EXIT) {
                            self.claims.entry(entry.call).or_default().awaited = Some(unit.id);
                        }
                        seeking_next = false;
                    }
                    Instruction::Exit { .. } => seeking_next = false,
                    _ => {}
                }
            }
        }
    }

    /// Searches from the root, since a term does not know its parent.
    fn find_ways(&mut self, machine: &Observed) {
        let (area, Some(bingo)) = (&machine.area, machine.bingo()) else { return };
        let redexes = self.claims.iter().filter(|(_, claim)| claim.next).map(|(&call, _)| call);
        let mut wanted: FxHashSet<Address> = redexes.chain(self.touched).collect();
        let mut seen = vec![false; area.words.len()];
        // Breadth first, each with the index of its parent. The root is its own.
        let mut found = vec![(bingo.call, 0)];
        let mut index = 0;
        while index < found.len() && !wanted.is_empty() {
            let call = found[index].0;
            if wanted.remove(&call) {
                let (mut at, mut way) = (index, (0, call));
                while self.ways.get(&found[at].0).is_none_or(|known| known.0 > way.0) {
                    self.ways.insert(found[at].0, way);
                    (at, way) = (found[at].1, (way.0 + 1, found[at].0));
                }
            }
            let term = area.called(call);
            if !std::mem::replace(&mut seen[term as usize], true) {
                let sides = self.on(call).condition.into_iter().flat_map(|(cell, _)| [cell + 1, cell + 2]);
                found.extend(
                    (term + 1..=term + area.header(term).arity()).chain(sides).map(|below| (below, index)),
                );
            }
            index += 1;
        }
    }
}
