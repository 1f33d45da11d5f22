//! How replies find their way (section 4.1.2). A request carries a return variable, which is a
//! channel variable that is used once: each PE that passes the request on notes where it came from.

use crate::grid::Direction;
use crate::packet::Ticket;
use crate::processing_element::ProcessingElement;
use crate::word::Word;

#[derive(Clone, Copy, Debug)]
pub struct ReturnVariable {
    pub stamp: u64,
    /// Once this guard is dead, no reply is owed, and the collector drops the return variable.
    pub guard: u32,
    pub subject: Option<Subject>,
    pub waiter: Waiter,
}

/// What a `get` or a `unify` was about, so that the reply can be kept in the cell on this PE.
#[derive(Clone, Copy, Debug)]
pub struct Subject {
    pub variable: Word,
    pub birth: u64,
    pub other: Option<Word>,
}

#[derive(Clone, Copy, Debug)]
pub enum Waiter {
    /// A variable that unifiers are hooked on.
    Unifier(Word),
    /// An and-goals manager, for the result of a goal.
    Manager(u32),
    /// This PE only passed the request on.
    Neighbour(Sender),
}

/// Where a reply is to go.
#[derive(Clone, Copy, Debug)]
pub struct Sender {
    pub direction: Direction,
    pub ticket: Ticket,
}

impl ProcessingElement {
    pub fn expect(&mut self, guard: u32, subject: Option<Subject>, waiter: Waiter) -> Ticket {
        let stamp = self.serial();
        Ticket { number: self.returns.insert(ReturnVariable { stamp, guard, subject, waiter }), stamp }
    }

    /// The return variable of a request whose reply is still wanted.
    pub fn expected(&self, ticket: Ticket) -> Option<ReturnVariable> {
        let found = self.returns.get(ticket.number).copied();
        found.filter(|found| found.stamp == ticket.stamp && !self.guards[found.guard].is_dead())
    }
}
