//! Guard managers, and-goals managers and the trailing fail of section 6.
//!
//! Each guard that calls a predicate has a reduction ID, which is also the guard system number of its
//! variables. Its goals may spread over many PEs. Wherever some arrive, an and-goals manager counts
//! them and reports to the manager that sent them. Results travel up, and `kill`s travel down. Nobody
//! hunts for the goals of a dead guard: a dispatcher drops each one that it comes to.

use crate::grid::Direction;
use crate::journal::Note;
use crate::packet::{Answer, Journey, Message, Outcome, Packet, Topic};
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::return_variable::{Sender, Waiter};
use crate::word::Word;

/// On every PE, the guard of the user's goal. On PE 0, also its manager.
pub const TOP: u32 = 0;
/// A goal that keeps moving would leave an endless trail of managers, each waiting for the next.
/// Past this many, it joins a manager that is already there.
const LONGEST_TRAIL: u32 = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ReductionId {
    pub pe: u16,
    pub serial: u64,
    pub clause: u32,
}

impl std::fmt::Display for ReductionId {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if *self == Self::default() {
            out.write_str("all")
        } else {
            write!(out, "ID {}.{}", self.pe, self.serial)
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Open,
    Succeeded,
    Failed,
    /// A rival committed, or something above it ended.
    Killed,
}

/// What a PE knows of a guard, its own or another PE's.
#[derive(Clone, Debug, Default)]
pub struct Guard {
    pub id: ReductionId,
    pub parent: u32,
    pub depth: u32,
    pub state: State,
    /// The tick at which this PE learnt of its end.
    pub ended: u64,
    pub first_child: Option<u32>,
    pub next_sibling: Option<u32>,
    /// The channels on which work for it, or for a guard within it, was sent.
    pub exported: u8,
    /// An open manager of its goals, that others may join.
    pub anchor: Option<u32>,
}

impl Guard {
    #[inline]
    pub fn is_dead(&self) -> bool {
        matches!(self.state, State::Failed | State::Killed)
    }
}

/// Names a manager across the mesh, for those who watch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ManagerName {
    pub pe: u16,
    pub serial: u64,
}

/// An and-goals manager. The body of a clause joins the manager of the goal that it replaces.
#[derive(Clone, Copy, Debug)]
pub struct Manager {
    pub serial: u64,
    pub guard: u32,
    /// Its goals that have not succeeded: ready, suspended, racing or exported.
    pub pending: u32,
    pub state: State,
    pub ended: u64,
    pub parent: Parent,
}

#[derive(Clone, Copy, Debug)]
pub enum Parent {
    User,
    /// It runs the guard of one clause, whose registers are in `frame` once the head has matched.
    Race {
        race: u32,
        frame: Word,
        rival: Option<u32>,
    },
    /// It runs an imported goal.
    Goal {
        sender: Sender,
        journey: Journey,
        procedure: u32,
    },
    /// It serves a `unify`.
    Request {
        sender: Sender,
        subject: Word,
        topic: Topic,
    },
}

/// A guard manager: the race between the clauses for one goal.
#[derive(Clone, Copy, Debug)]
pub struct Race {
    pub goal: Goal,
    /// The manager of the last clause. Each names the one before as its `rival`.
    pub last: Option<u32>,
    /// How many have not failed.
    pub open: u32,
    /// The clause after an `otherwise`, if there is one to turn to.
    pub otherwise: Option<u32>,
}

impl ProcessingElement {
    /// Whether a manager's goals are still wanted, as far as this PE knows.
    #[inline]
    pub fn is_alive(&self, manager: u32) -> bool {
        let manager = &self.managers[manager];
        manager.state != State::Failed && !self.guards[manager.guard].is_dead()
    }

    pub fn guard_encloses(&self, guard: u32, mut inner: u32) -> bool {
        let depth = self.guards[guard].depth;
        while guard != TOP && self.guards[inner].depth > depth {
            inner = self.guards[inner].parent;
        }
        guard == TOP || inner == guard
    }

    pub fn new_guard(&mut self, id: ReductionId, parent: u32) -> u32 {
        self.collector.charge_for_record();
        let above = &self.guards[parent];
        let state = if above.is_dead() { State::Killed } else { State::Open };
        let (depth, next_sibling) = (above.depth + 1, above.first_child);
        let guard = self.guards.insert(Guard { id, parent, depth, state, next_sibling, ..Guard::default() });
        self.guards[parent].first_child = Some(guard);
        guard
    }

    /// It counts one thing as pending, for its maker to finish.
    pub fn new_manager(&mut self, guard: u32, parent: Parent) -> u32 {
        self.collector.charge_for_record();
        let serial = self.serial();
        self.managers.insert(Manager { serial, guard, pending: 1, state: State::Open, ended: 0, parent })
    }

    /// The ID list for a request. A `kill` of any guard in it will have to go the same way.
    pub fn export_guard(&mut self, mut guard: u32, direction: Direction) -> Vec<ReductionId> {
        let mut ids = Vec::new();
        loop {
            let record = &mut self.guards[guard];
            record.exported |= direction.bit();
            if guard == TOP {
                ids.reverse();
                return ids;
            }
            ids.push(record.id);
            self.known_guards.insert(record.id, guard);
            guard = record.parent;
        }
    }

    pub fn import_guard(&mut self, ids: &[ReductionId]) -> u32 {
        ids.iter().fold(TOP, |parent, &id| {
            self.known_guards.get(&id).copied().unwrap_or_else(|| {
                let guard = self.new_guard(id, parent);
                self.known_guards.insert(id, guard);
                guard
            })
        })
    }

    /// Sends a goal to another PE. Its manager waits for the result.
    pub fn export_goal(&mut self, goal: Word, manager: u32, destination: usize, balanced: bool) {
        self.managers[manager].pending += 1;
        let Manager { serial, guard, parent, .. } = self.managers[manager];
        let generation = if let Parent::Goal { journey, .. } = parent { journey.generation + 1 } else { 0 };
        let origin = ManagerName { pe: self.number as u16, serial };
        self.counts.goals_exported += 1;
        self.send_goal(
            goal,
            guard,
            Waiter::Manager(manager),
            Journey { destination, origin, generation, balanced },
        );
    }

    fn send_goal(&mut self, goal: Word, guard: u32, waiter: Waiter, journey: Journey) {
        let direction =
            self.options.grid.route(self.number, journey.destination).expect("it is for another PE");
        let message = Message::SendGoal { result: self.expect(guard, None, waiter), journey };
        let packet = Packet::new(message, Topic::Procedure(self.procedure_of(goal)));
        let guards = self.export_guard(guard, direction);
        self.send_with(direction, Packet { guards, ..packet }, goal);
    }

    pub fn import_goal(&mut self, term: Word, guard: u32, sender: Sender, journey: Journey) {
        let procedure = self.procedure_of(term);
        if journey.balanced {
            self.balancer.hear_busy(sender.direction);
        }
        if self.guards[guard].is_dead() {
            self.counts.goals_discarded += 1;
            return self.note(Note::TooLate);
        }
        if journey.destination != self.number {
            return self.send_goal(term, guard, Waiter::Neighbour(sender), journey);
        }
        let anchor = self.guards[guard].anchor.filter(|_| journey.generation >= LONGEST_TRAIL);
        let manager =
            anchor.unwrap_or_else(|| self.new_manager(guard, Parent::Goal { sender, journey, procedure }));
        self.enqueue(term, Task::Placed, manager);
        if anchor.is_some() {
            self.reply_result(sender, Outcome::Adopted, Topic::Procedure(procedure));
        } else {
            self.guards[guard].anchor.get_or_insert(manager);
            self.finish_one(manager);
        }
    }

    /// One of a manager's goals has succeeded.
    #[inline]
    pub fn finish_one(&mut self, manager: u32) {
        let pending = &mut self.managers[manager].pending;
        *pending -= 1;
        if *pending == 0 && self.is_alive(manager) {
            self.succeed(manager);
        }
    }

    fn succeed(&mut self, manager: u32) {
        match self.close(manager, State::Succeeded) {
            Parent::User => {}
            Parent::Race { frame, .. } => {
                self.enqueue(frame, Task::Commit, manager);
                self.note(Note::GuardSucceeded(self.clause_of(manager)));
            }
            Parent::Goal { sender, procedure, .. } => {
                self.reply_result(sender, Outcome::Success, Topic::Procedure(procedure));
            }
            Parent::Request { sender, subject, topic } => self.reply(sender, Answer::Success, subject, topic),
        }
    }

    fn close(&mut self, manager: u32, state: State) -> Parent {
        let record = &mut self.managers[manager];
        (record.state, record.ended) = (state, self.clock);
        self.guards[record.guard].anchor.take_if(|anchor| *anchor == manager);
        record.parent
    }

    /// The clause whose guard a manager works for.
    pub fn clause_of(&self, manager: u32) -> u32 {
        self.guards[self.managers[manager].guard].id.clause
    }

    /// One of a manager's goals has failed, so it fails, and that may be the last clause of a race.
    pub fn fail(&mut self, mut manager: u32) {
        while self.is_alive(manager) {
            let guard = self.managers[manager].guard;
            let race = match self.close(manager, State::Failed) {
                Parent::User => return self.kill(TOP, State::Failed),
                Parent::Race { race, .. } => race,
                Parent::Goal { sender, procedure, .. } => {
                    return self.reply_result(sender, Outcome::Fail, Topic::Procedure(procedure));
                }
                Parent::Request { sender, subject, topic } => {
                    return self.reply(sender, Answer::Fail, subject, topic);
                }
            };
            self.kill(guard, State::Failed);
            self.races[race].open -= 1;
            let Race { goal, open: 0, otherwise, .. } = self.races[race] else { return };
            if let Some(clause) = otherwise {
                return self.ready.push_back(Goal { task: Task::Otherwise(clause), ..goal });
            }
            self.note(Note::RaceLost(goal));
            self.explain_no_clause(goal);
            manager = goal.manager;
        }
    }

    pub fn rivals(&self, race: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.races[race].last, |&manager| self.rival_before(manager))
    }

    fn rival_before(&self, manager: u32) -> Option<u32> {
        if let Parent::Race { rival, .. } = self.managers[manager].parent { rival } else { None }
    }

    /// Ends a race in favour of this manager's clause, and gives the goal that the race was for.
    pub fn trust(&mut self, winner: u32) -> Goal {
        let Parent::Race { race, .. } = self.close(winner, State::Succeeded) else {
            unreachable!("only a clause commits")
        };
        let mut next = self.races[race].last;
        while let Some(manager) = next {
            let guard = self.managers[manager].guard;
            if manager == winner {
                (self.guards[guard].state, self.guards[guard].ended) = (State::Succeeded, self.clock);
            } else {
                self.kill(guard, State::Killed);
            }
            next = self.rival_before(manager);
        }
        self.races[race].goal
    }

    pub fn kill_by_id(&mut self, id: ReductionId) {
        match self.known_guards.get(&id).filter(|&&guard| !self.guards[guard].is_dead()) {
            Some(&guard) => self.kill(guard, State::Killed),
            None => self.note(Note::TooLate),
        }
    }

    /// Marks a guard and all within it as dead, and tells the PEs that were sent work for them.
    fn kill(&mut self, guard: u32, state: State) {
        let Guard { id, exported, .. } = self.guards[guard];
        if self.guards[guard].is_dead() {
            return;
        }
        self.note(Note::GuardEnded(id, state));
        self.worklist.push(guard);
        while let Some(inner) = self.worklist.pop() {
            let record = &mut self.guards[inner];
            self.worklist.extend(record.next_sibling.filter(|_| inner != guard));
            if !record.is_dead() {
                (record.state, record.ended) =
                    (if inner == guard { state } else { State::Killed }, self.clock);
                self.worklist.extend(record.first_child);
            }
        }
        for direction in Direction::among(exported) {
            self.send(direction, Packet::new(Message::Kill(id), Topic::None));
        }
    }
}
