//! The load balancer, which the paper leaves for later. A PE knows only whether each neighbour has
//! said that it is idle since it was last given a goal.

use crate::code::Code;
use crate::grid::Direction;
use crate::journal::Note;
use crate::options::Options;
use crate::packet::{Message, Packet, Topic};
use crate::processing_element::{Goal, ProcessingElement, Task};

/// How many of the oldest goals are looked at. They are likely to be the largest.
const CANDIDATES: usize = 4;

/// Both are sets of directions.
#[derive(Clone, Copy, Debug)]
pub struct Balancer {
    idle: u8,
    /// The neighbours that take this PE to be busy.
    to_tell: u8,
    /// Neighbours take turns, from this one.
    next: usize,
}

impl Balancer {
    pub fn new(options: Options, number: usize) -> Self {
        let is_offered = |&way: &Direction| options.balance && options.grid.neighbour(number, way).is_some();
        let neighbours = Direction::ALL.into_iter().filter(is_offered);
        Self { idle: neighbours.map(Direction::bit).sum(), to_tell: 0, next: 0 }
    }

    /// Whether it will do nothing until a packet comes or the queue is empty.
    pub fn is_at_rest(self) -> bool {
        self.idle & !self.to_tell == 0
    }

    pub fn hear_idle(&mut self, direction: Direction) {
        self.idle |= direction.bit();
    }

    /// A neighbour had a goal to spare, and gave it to this PE.
    pub fn hear_busy(&mut self, direction: Direction) {
        self.to_tell |= direction.bit();
    }
}

impl ProcessingElement {
    /// Ends a step.
    #[inline]
    pub fn balance(&mut self, code: &Code) {
        if self.ready.is_empty() {
            for direction in Direction::among(std::mem::take(&mut self.balancer.to_tell)) {
                self.send(direction, Packet::new(Message::Idle, Topic::None));
            }
        } else if !self.balancer.is_at_rest() && self.ready.len() > 1 {
            self.give_away(code);
        }
    }

    fn give_away(&mut self, code: &Code) {
        // A neighbour that has just handed over a goal is not idle, whatever it said before.
        let idle = self.balancer.idle & !self.balancer.to_tell;
        let mut ways = (0..4).map(|turn| Direction::ALL[(self.balancer.next + turn) % 4]);
        let Some(direction) = ways.find(|way| idle & way.bit() != 0) else { return };
        let can_go = |goal: &Goal| {
            goal.task == Task::Reduce
                && code.procedures[self.procedure_of(goal.term) as usize].is_users
                && self.is_alive(goal.manager)
        };
        let place = self.ready.iter().take(CANDIDATES.min(self.ready.len() - 1)).position(can_go);
        let Some(goal) = place.and_then(|place| self.ready.remove(place)) else { return };
        self.balancer.idle &= !direction.bit();
        self.balancer.next = direction as usize + 1;
        self.note(Note::Balanced);
        self.export_goal(goal.term, goal.manager, self.options.grid.across(self.number, direction), true);
        self.finish_one(goal.manager);
    }
}
