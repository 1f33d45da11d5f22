//! The race between the clauses for one goal, when some guard has predicates to call (section 3).

use crate::code::{Clause, Code};
use crate::journal::Event;
use crate::managers::{Parent, Race, ReductionId};
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::solver::Stop;
use crate::word::{Word, name};

impl ProcessingElement {
    /// Gives a reduction ID and an and-goals manager to each clause that may yet commit.
    pub fn start_race(
        &mut self,
        code: &Code,
        goal: Goal,
        clauses: std::ops::Range<u32>,
        otherwise: Option<u32>,
    ) {
        let race = self.races.insert(Race { goal, last: None, open: 0, otherwise });
        let floor = self.ready.len();
        for number in clauses {
            let clause = &code.clauses[number as usize];
            let outcome = self.try_clause(code, clause, &goal);
            if outcome == Err(Stop::Fail) {
                continue;
            }
            self.counts.guards += 1;
            let id = ReductionId { pe: self.number as u16, serial: self.counts.guards, clause: number };
            let guard = self.new_guard(id, self.managers[goal.manager].guard);
            let manager = self
                .new_manager(guard, Parent::Race { race, frame: Word::NIL, rival: self.races[race].last });
            self.races[race].last = Some(manager);
            self.races[race].open += 1;
            if outcome.is_err() {
                let waiting = self.new_goal(goal.term, Task::Match, manager);
                self.suspend_on_awaited(waiting);
                self.finish_one(manager);
            } else {
                let earlier = self.ready.len();
                self.start_guard(clause, manager);
                // The goals of the first clause are to be the next to run.
                for _ in earlier..self.ready.len() {
                    let later = self.ready.pop_back().expect("the guard has just queued it");
                    self.ready.insert(floor, later);
                }
            }
        }
        let open = self.races[race].open;
        self.tell(|| Event::Race(goal, open));
    }

    /// A clause whose head had to wait joins its race late.
    pub fn match_in_race(&mut self, code: &Code, goal: Goal) {
        let number = self.clause_of(goal.manager);
        let clause = &code.clauses[number as usize];
        self.load(0, goal.term);
        match self.try_clause(code, clause, &goal) {
            Ok(()) if clause.guard.is_empty() => {
                let raced = self.trust(goal.manager);
                self.tell(|| Event::Commit(raced, number));
                self.run_raced_body(clause, raced.manager);
            }
            Ok(()) => {
                self.tell(|| Event::Match(goal, number));
                self.start_guard(clause, goal.manager);
            }
            Err(Stop::Wait(_)) => {
                self.tell(|| Event::Suspend(goal));
                self.counts.suspensions += 1;
                self.suspend_on_awaited(goal);
            }
            Err(Stop::Fail) => {
                self.tell(|| Event::Mismatch(goal, number));
                self.fail(goal.manager);
            }
        }
    }

    /// A guard's actions only make terms and goals, so none of them fails.
    fn start_guard(&mut self, clause: &Clause, manager: u32) {
        self.act_rarely(&clause.guard, manager).expect("a guard's unifications are goals of their own");
        let saved =
            self.heap.structure(name::FRAME, clause.kept.iter().map(|&kept| self.registers[kept as usize]));
        if let Parent::Race { frame, .. } = &mut self.managers[manager].parent {
            *frame = saved;
        }
        self.finish_one(manager);
    }

    pub fn commit(&mut self, code: &Code, goal: Goal) {
        let number = self.clause_of(goal.manager);
        let clause = &code.clauses[number as usize];
        for (&kept, &word) in clause.kept.iter().zip(self.heap.arguments(goal.term)) {
            self.registers[kept as usize] = word;
        }
        let raced = self.trust(goal.manager);
        self.tell(|| Event::Commit(raced, number));
        self.run_raced_body(clause, raced.manager);
    }

    fn run_raced_body(&mut self, clause: &Clause, manager: u32) {
        let outcome = self.act_rarely(&clause.body, manager);
        self.finish_body(clause, manager, outcome);
    }
}
