//! The solver of table 4: it tries a goal's clauses, starts the race of their guards, and runs the
//! body of the one that commits.
//!
//! Heads and built-in tests only read, so they are tried on the spot. A guard manager is made only
//! when no such clause can commit and some guard has predicates to call.

use crate::code::{Action, Call, Clause, Code, Making, Operand, Place, Test};
use crate::journal::{Event, Note};
use crate::managers::{Parent, Race, ReductionId};
use crate::packet::Case;
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::unifier::Clash;
use crate::word::{Tag, Word, name};

/// Why a clause cannot commit now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Fail,
    Wait(Word),
}

impl ProcessingElement {
    #[inline]
    fn load(&mut self, first: u32, term: Word) {
        let places = self.heap.places(term);
        for (register, &word) in self.registers[first as usize..].iter_mut().zip(&self.heap[places]) {
            *register = word;
        }
    }

    #[inline]
    pub fn operand(&self, operand: Operand) -> Word {
        operand.value(&self.registers)
    }

    /// An operand's value, once it has one.
    #[inline]
    pub fn bound(&self, operand: Operand) -> Result<Word, Stop> {
        self.value_of(self.operand(operand))
    }

    #[inline]
    pub fn value_of(&self, term: Word) -> Result<Word, Stop> {
        let term = self.heap.follow(term);
        if term.is_reference() { Err(Stop::Wait(term)) } else { Ok(term) }
    }

    #[inline]
    pub fn reduce(&mut self, code: &Code, goal: Goal) {
        let clauses = &code.procedures[self.procedure_of(goal.term) as usize].clauses;
        let mut first = if let Task::Otherwise(clause) = goal.task { clause } else { clauses.start };
        self.load(0, goal.term);
        self.awaited.clear();
        self.fault = None;
        let mut races = false;
        let mut otherwise = None;
        for (number, clause) in (first..).zip(&code.clauses[first as usize..clauses.end as usize]) {
            if clause.after_otherwise && number > first {
                if races || !self.awaited.is_empty() {
                    otherwise = Some(number);
                    break;
                }
                first = number;
            }
            match self.run_tests(code, &clause.tests, goal) {
                Ok(()) if clause.guard.is_empty() => {
                    self.tell(|| Event::Reduce(goal, number));
                    return self.run_body(clause, goal.manager);
                }
                Ok(()) => races = true,
                Err(Stop::Wait(variable)) => self.awaited.push(variable),
                Err(Stop::Fail) => {}
            }
        }
        if races {
            self.start_race(code, goal, first..otherwise.unwrap_or(clauses.end), otherwise);
        } else if self.awaited.is_empty() {
            self.tell(|| Event::NoClause(goal));
            self.explain_no_clause(goal);
            self.fail(goal.manager);
        } else {
            self.tell(|| Event::Suspend(goal));
            self.counts.suspensions += 1;
            let awaited = std::mem::take(&mut self.awaited);
            self.suspend(goal, &awaited, Case::Term);
            self.awaited = awaited;
        }
    }

    /// Gives a reduction ID and an and-goals manager to each clause that may yet commit.
    fn start_race(&mut self, code: &Code, goal: Goal, clauses: std::ops::Range<u32>, otherwise: Option<u32>) {
        let race = self.races.insert(Race { goal, last: None, open: 0, otherwise });
        let floor = self.ready.len();
        for number in clauses {
            let clause = &code.clauses[number as usize];
            let outcome = self.run_tests(code, &clause.tests, goal);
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
            if let Err(Stop::Wait(variable)) = outcome {
                let waiting = self.new_goal(goal.term, Task::Match, manager);
                self.suspend(waiting, &[variable], Case::Term);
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
        match self.run_tests(code, &clause.tests, goal) {
            Ok(()) if clause.guard.is_empty() => {
                let raced = self.trust(goal.manager);
                self.tell(|| Event::Commit(raced, number));
                self.run_body(clause, raced.manager);
            }
            Ok(()) => {
                self.tell(|| Event::Match(goal, number));
                self.start_guard(clause, goal.manager);
            }
            Err(Stop::Wait(variable)) => {
                self.tell(|| Event::Suspend(goal));
                self.counts.suspensions += 1;
                self.suspend(goal, &[variable], Case::Term);
            }
            Err(Stop::Fail) => {
                self.tell(|| Event::Mismatch(goal, number));
                self.fail(goal.manager);
            }
        }
    }

    /// A guard's actions only make terms and goals, so none of them fails.
    fn start_guard(&mut self, clause: &Clause, manager: u32) {
        self.act(&clause.guard, manager).expect("a guard's unifications are goals of their own");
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
        self.run_body(clause, raced.manager);
    }

    #[inline]
    fn run_body(&mut self, clause: &Clause, manager: u32) {
        self.counts.reductions += u64::from(clause.is_users);
        match self.act(&clause.body, manager) {
            Ok(()) => self.finish_one(manager),
            Err(clash) => self.fail_by_clash(manager, clash, clause.span),
        }
    }

    #[inline]
    fn run_tests(&mut self, code: &Code, tests: &[Test], goal: Goal) -> Result<(), Stop> {
        let require = |holds: bool| if holds { Ok(()) } else { Err(Stop::Fail) };
        for test in tests {
            match *test {
                Test::Constant { term, value } => require(self.bound(term)? == value)?,
                Test::List { term, first } => {
                    let list = self.bound(term)?;
                    require(list.tag() == Tag::List)?;
                    let (cell, first) = (list.address(), first as usize);
                    self.registers[first..first + 2].copy_from_slice(&self.heap[cell..cell + 2]);
                }
                Test::Structure { term, functor, first } => {
                    let structure = self.bound(term)?;
                    require(structure.tag() == Tag::Structure && self.heap[structure.address()] == functor)?;
                    self.load(first, structure);
                }
                Test::Same(left, right) => {
                    require(
                        self.compare_deeply(self.operand(left), self.operand(right)).map_err(Stop::Wait)?,
                    )?;
                }
                Test::Compare(relation, sort, left, right) => {
                    require(self.compare_numbers(relation, sort, left, right)?)?
                }
                Test::Ground(argument) => self.await_ground(goal, argument)?,
                Test::Compute(ref computation) => self.compute(computation)?,
                Test::Build(ref making) => self.build(making, goal.manager),
                Test::Builtin(ref call) => self.call_builtin(code, call, goal)?,
            }
        }
        Ok(())
    }

    #[inline]
    fn act(&mut self, actions: &[Action], manager: u32) -> Result<(), Clash> {
        for action in actions {
            match *action {
                Action::Make(ref making) => self.build(making, manager),
                Action::Unify(left, right) => self.unify(self.operand(left), self.operand(right), manager)?,
                Action::Send(ref call) => self.send_away(call, manager),
                Action::Call(ref call) => self.call(call, manager),
                Action::Evaluate(ref evaluation) => {
                    if evaluation.computations.iter().all(|computation| self.compute(computation).is_ok()) {
                        let value = self.operand(evaluation.value);
                        match evaluation.fresh {
                            Some((register, _)) => self.registers[register as usize] = value,
                            None => self.unify(self.operand(evaluation.target), value, manager)?,
                        }
                        continue;
                    }
                    // It becomes a goal, which will wait for its operands or say what is wrong with them.
                    if let Some((into, name)) = evaluation.fresh {
                        self.build(&Making::Variable { into, name }, manager);
                    }
                    self.call(&evaluation.otherwise, manager);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn build(&mut self, making: &Making, manager: u32) {
        let (into, term) = match *making {
            Making::Variable { into, name } => (into, self.new_variable(name, self.managers[manager].guard)),
            Making::List { into, head, tail } => {
                let (head, tail) = (self.operand(head), self.operand(tail));
                (into, self.heap.list(head, tail))
            }
            Making::Structure { into, name, ref arguments } => (into, self.build_structure(name, arguments)),
        };
        self.registers[into as usize] = term;
    }

    #[inline]
    fn build_structure(&mut self, name: u32, arguments: &[Operand]) -> Word {
        let structure = Word::pointer(Tag::Structure, self.heap.len());
        self.heap.push(Word::functor(name, arguments.len()));
        self.heap.extend(arguments.iter().map(|argument| argument.value(&self.registers)));
        structure
    }

    /// The PE that a goal is to run on, if that is known yet.
    fn destination(&self, place: Place) -> Option<usize> {
        let grid = self.options.grid;
        match place {
            Place::Here => Some(self.number),
            Place::Towards(direction) => grid.neighbour(self.number, direction).or(Some(self.number)),
            Place::Node { node, .. } => {
                Some(self.bound(node).ok()?.as_integer()?.rem_euclid(grid.count() as i64) as usize)
            }
        }
    }

    #[inline(never)]
    fn send_away(&mut self, call: &Call, manager: u32) {
        if let Some(destination) =
            self.destination(call.place).filter(|&destination| destination != self.number)
        {
            let term = self.build_structure(call.procedure, &call.arguments);
            self.export_goal(term, manager, destination, false);
        }
    }

    #[inline(always)]
    fn call(&mut self, call: &Call, manager: u32) {
        if let Place::Here = call.place {
            let term = self.build_structure(call.procedure, &call.arguments);
            self.enqueue(term, Task::Reduce, manager);
        } else {
            self.call_placed(call, manager);
        }
    }

    #[inline(never)]
    fn call_placed(&mut self, call: &Call, manager: u32) {
        let term = match (self.destination(call.place), call.place) {
            (None, Place::Node { node, waiting }) => self
                .heap
                .structure(waiting, call.arguments.iter().chain([&node]).map(|it| it.value(&self.registers))),
            (Some(destination), _) if destination != self.number => return,
            _ => self.build_structure(call.procedure, &call.arguments),
        };
        self.enqueue(term, Task::Placed, manager);
    }

    #[inline(always)]
    pub fn enqueue(&mut self, term: Word, task: Task, manager: u32) {
        let goal = self.new_goal(term, task, manager);
        self.ready.push_back(goal);
        self.note(Note::Queued(goal));
    }
}
