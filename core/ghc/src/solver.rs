//! The solver of table 4: it tries a goal's clauses, and runs the body of the one that commits.
//!
//! Heads and built-in tests only read, so they are tried on the spot. A [`crate::race`] starts only
//! when no such clause can commit and some guard has predicates to call.

use crate::code::{Action, Call, Clause, Code, Making, Operand, Place, Test};
use crate::history::History;
use crate::journal::{Event, Note};
use crate::observer::Observer;
use crate::packet::Case;
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::unifier::Clash;
use crate::word::{Tag, Word};

/// Why a clause cannot commit now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Fail,
    Wait(Word),
}

/// Goals have few arguments, and for so few a call of `memcpy` or a vector loop costs more than it saves.
#[inline(always)]
fn copy_few(from: &[Word], to: &mut [Word]) {
    match from.len() {
        1 => to[0] = from[0],
        2 => to[..2].copy_from_slice(from),
        3 => to[..3].copy_from_slice(from),
        4 => to[..4].copy_from_slice(from),
        _ => to.copy_from_slice(from),
    }
}

impl ProcessingElement {
    #[inline(always)]
    pub fn load(&mut self, first: u32, structure: Word) {
        let functor = structure.address();
        let arguments = &self.heap[functor + 1..][..self.heap[functor].arity()];
        copy_few(arguments, &mut self.registers[first as usize..][..arguments.len()]);
    }

    #[inline(always)]
    pub fn operand(&self, operand: Operand) -> Word {
        operand.value(&self.registers)
    }

    /// An operand's value, once it has one.
    #[inline(always)]
    pub fn bound(&self, operand: Operand) -> Result<Word, Stop> {
        self.value_of(self.operand(operand))
    }

    #[inline(always)]
    pub fn value_of(&self, term: Word) -> Result<Word, Stop> {
        let term = self.heap.follow(term);
        if term.is_reference() { Err(Stop::Wait(term)) } else { Ok(term) }
    }

    #[inline(always)]
    pub fn reduce<O: Observer>(&mut self, code: &Code, goal: &Goal) {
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
            match self.run_tests::<O>(code, &clause.tests, goal) {
                Ok(()) if clause.guard.is_empty() => {
                    if !O::SILENT {
                        self.tell(|| Event::Reduce(*goal, number));
                    }
                    let outcome = self.act::<O>(&clause.body, goal.manager);
                    return self.finish_body(clause, goal.manager, outcome);
                }
                Ok(()) => races = true,
                Err(Stop::Wait(variable)) => self.awaited.push(variable),
                Err(Stop::Fail) => {}
            }
        }
        if races {
            self.start_race(code, *goal, first..otherwise.unwrap_or(clauses.end), otherwise);
        } else {
            self.wait_or_fail(*goal);
        }
    }

    #[inline(never)]
    fn wait_or_fail(&mut self, goal: Goal) {
        if self.awaited.is_empty() {
            self.tell(|| Event::NoClause(goal));
            self.explain_no_clause(goal);
            self.fail(goal.manager);
        } else {
            self.tell(|| Event::Suspend(goal));
            self.counts.suspensions += 1;
            self.suspend_on_awaited(goal);
        }
    }

    pub fn suspend_on_awaited(&mut self, goal: Goal) {
        let awaited = std::mem::take(&mut self.awaited);
        self.suspend(goal, &awaited, Case::Term);
        self.awaited = awaited;
    }

    #[inline(always)]
    pub fn finish_body(&mut self, clause: &Clause, manager: u32, outcome: Result<(), Clash>) {
        self.counts.reductions += u64::from(clause.is_users);
        match outcome {
            Ok(()) => self.finish_one(manager),
            Err(clash) => self.fail_by_clash(manager, clash, clause.span),
        }
    }

    /// One copy of the tests, and below one of the actions, for all that is off the hot path. They
    /// write to the journal if there is one.
    #[inline(never)]
    pub fn try_clause(&mut self, code: &Code, clause: &Clause, goal: &Goal) -> Result<(), Stop> {
        self.awaited.clear();
        let outcome = self.run_tests::<History>(code, &clause.tests, goal);
        if let Err(Stop::Wait(variable)) = outcome {
            self.awaited.push(variable);
        }
        outcome
    }

    #[inline(never)]
    pub fn act_rarely(&mut self, actions: &[Action], manager: u32) -> Result<(), Clash> {
        self.act::<History>(actions, manager)
    }

    #[inline(always)]
    fn run_tests<O: Observer>(&mut self, code: &Code, tests: &[Test], goal: &Goal) -> Result<(), Stop> {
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
                Test::Ground(argument) => self.await_ground(*goal, argument)?,
                Test::Compute(ref computation) => self.compute(computation)?,
                Test::Build(ref making) => self.build::<O>(making, goal.manager),
                Test::Builtin(ref call) => self.call_builtin(code, call, *goal)?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn act<O: Observer>(&mut self, actions: &[Action], manager: u32) -> Result<(), Clash> {
        for action in actions {
            match *action {
                Action::Make(ref making) => self.build::<O>(making, manager),
                Action::Unify(left, right) => {
                    self.unify_quickly::<O>(self.operand(left), self.operand(right), manager)?
                }
                Action::Send(ref call) => self.send_away(call, manager),
                Action::Call(ref call) => self.call::<O>(call, manager),
                Action::Evaluate(ref evaluation) => {
                    if evaluation.computations.iter().all(|computation| self.compute(computation).is_ok()) {
                        let value = self.operand(evaluation.value);
                        match evaluation.fresh {
                            Some((register, _)) => self.registers[register as usize] = value,
                            None => {
                                self.unify_quickly::<O>(self.operand(evaluation.target), value, manager)?
                            }
                        }
                        continue;
                    }
                    // It becomes a goal, which will wait for its operands or say what is wrong with them.
                    if let Some((into, name)) = evaluation.fresh {
                        self.build::<O>(&Making::Variable { into, name }, manager);
                    }
                    self.call::<O>(&evaluation.otherwise, manager);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn build<O: Observer>(&mut self, making: &Making, manager: u32) {
        let (into, term) = match *making {
            Making::Variable { into, name } => (into, {
                let guard = self.managers[manager].guard;
                if O::SILENT { self.heap.variable(name, guard) } else { self.new_variable(name, guard) }
            }),
            Making::List { into, head, tail } => {
                let (head, tail) = (self.operand(head), self.operand(tail));
                (into, self.heap.list(head, tail))
            }
            Making::Structure { into, name, ref arguments } => (into, self.build_structure(name, arguments)),
        };
        self.registers[into as usize] = term;
    }

    #[inline(always)]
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
    fn call<O: Observer>(&mut self, call: &Call, manager: u32) {
        if let Place::Here = call.place {
            let term = self.build_structure(call.procedure, &call.arguments);
            let goal = self.new_goal(term, Task::Reduce, manager);
            self.ready.push_back(goal);
            if !O::SILENT {
                self.note(Note::Queued(goal));
            }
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

    pub fn enqueue(&mut self, term: Word, task: Task, manager: u32) {
        let goal = self.new_goal(term, task, manager);
        self.ready.push_back(goal);
        self.note(Note::Queued(goal));
    }
}
