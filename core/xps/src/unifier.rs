//! XPS.UNIFIER: forks a child for each clause whose head unifies with a goal. The parent then waits.

use crate::clause_pool::{Clause, Predicate, USER, key};
use crate::dispatcher::{Done, Pause, Trouble, Unit};
use crate::observer::{Birth, Event, Observer, Place};
use crate::process::{Field, Flag, Process};
use crate::term::{Term, halves};
use crate::translator::{Body, erasure, translate};
use daigo_prolog_language::Cell;

impl<'m, O: Observer> Unit<'m, '_, O> {
    #[inline]
    pub fn fork(&mut self, process: Process<'m>, goal: Cell, predicate: &Predicate) -> Done {
        self.tally.inferences += 1;
        self.fork_matching(process, goal, predicate, |unit, clause, child| {
            unit.terms.unify(clause.head, goal, child.slots())
        })
    }

    /// For `clause/2` and `retract/1`, a child matches the clause and does not run it.
    pub fn clauses(&mut self, process: Process<'m>, goal: Cell, erase: bool) -> Done {
        if erase && self.spoil(process) {
            return Ok(());
        }
        let ([head, goals], clauses) = (self.global.memory.first(goal), self.global.clauses);
        let Some(predicate) =
            self.global.memory.functor(head).and_then(|functor| clauses.own(process.world(), functor))
        else {
            return self.conclude(process, false);
        };
        self.fork_matching(process, head, predicate, |unit, clause, child| {
            let terms = &mut unit.terms;
            let body = match erase {
                true => {
                    let found = terms.record([head, Cell::small(clause.id)]);
                    erasure(terms, found)
                }
                false => Cell::NIL,
            };
            child.set(Field::Body, body);
            terms.unify(clause.head, head, child.slots()) && terms.unify(clause.goals, goals, child.slots())
        })
    }

    #[inline(always)]
    fn fork_matching(
        &mut self,
        process: Process<'m>,
        goal: Cell,
        predicate: &Predicate,
        matches: impl Fn(&mut Self, &Clause, Process) -> bool,
    ) -> Done {
        let memory = self.global.memory;
        // A process with nothing left to do but pass answers on may leave its place to its children. Not
        // if its Head has variables, though: each of them would rebuild it, to fill in a little more.
        let steps_aside = process.instruction(self.global.memory).is_some_and(|instruction| {
            instruction.next() == Cell::NIL && (instruction.is_library() || self.global.modes.last_call)
        }) && process.get(Field::Parent) != Cell::NIL
            && !process.get(Field::Head).is_open();
        predicate.candidates(key(memory, goal), &mut self.tools.candidates);
        self.terms.charge(4 * self.tools.candidates.len());
        self.tools.children.clear();
        let mut gate = Cell::NIL;
        for index in 0..self.tools.candidates.len() {
            let place = self.tools.candidates[index];
            let clause = &predicate.clauses[place];
            if clause.body.has_guard && gate == Cell::NIL {
                gate = self.terms.gate();
            }
            let free = self.terms.scratch.free;
            let child = self.child(process, clause.body, process.world());
            if steps_aside {
                for field in [Field::Parent, Field::Head, Field::Variables] {
                    child.set(field, process.get(field));
                }
            }
            if matches(self, clause, child) && self.apply(child) {
                child.set(Field::Gate, gate);
                child.mark(Flag::LowPriority, clause.low_priority && self.global.modes.priorities);
                self.tools.candidates[self.tools.children.len()] = place;
                self.tools.children.push(child.cell);
            } else {
                self.terms.scratch.free.rewind(free);
            }
            if memory.is_exhausted() {
                return Err(Pause::Memory.into());
            }
        }
        self.tell(process, Event::Fork { world: predicate.world, clauses: predicate.clauses.len() }, goal);
        let count = self.tools.children.len();
        if count == 0 {
            self.go_on(process, false);
            return Ok(());
        }
        for index in 0..count {
            let child = memory.process(self.tools.children[index]);
            let place = self.tools.candidates[index];
            self.count_birth(child, Birth::Clause { clause: &predicate.clauses[place], place });
            if count > 1 {
                self.take_turning(child, index);
            }
        }
        // Each holds back those to its right, until `make_ready` finds that it need not.
        let first = memory.process(self.tools.children[0]);
        first.set(Field::Held, process.get(Field::Held));
        process.set(Field::Held, Cell::NIL);
        for index in (1..count).rev() {
            let child = memory.process(self.tools.children[index]);
            first.hold(child, self.global.memory);
            self.place(child, Place::Held);
        }
        match process.parent(self.global.memory).filter(|_| steps_aside) {
            Some(parent) => {
                if count > 1 {
                    parent.add_forks(count - 1);
                }
                self.count_end(process);
            }
            None => self.wait(process, count),
        }
        self.make_ready(first);
        Ok(())
    }

    /// A child that has yet to be counted and placed.
    #[inline]
    fn child(&mut self, parent: Process, body: Body, world: usize) -> Process<'m> {
        let (child, next) = (self.terms.process(body.first, body.slots, world), parent.next_variable());
        self.terms.next_variable = next;
        child.set(Field::Parent, parent.cell);
        child.set(Field::Variables, halves(next, next));
        child.set(Field::Depths, halves(0, parent.held_count(self.global.memory)));
        child.mark(Flag::CalledInOrder, parent.is_ordered(self.global.memory));
        for field in [Field::Clock, Field::Scope, Field::Path, Field::Apart] {
            child.set(field, parent.get(field));
        }
        child
    }

    #[inline]
    pub fn wait(&mut self, process: Process, children: usize) {
        process.set(Field::Forks, Cell::count(children));
        self.place(process, Place::Waiting);
    }

    /// Translates a goal that was made at run time. Also gives its template, and the variable for each slot.
    pub fn translate_goal(&mut self, goal: Cell) -> Result<(Body, Cell, Vec<Cell>), Trouble> {
        let (template, variables) = self.terms.generalise(goal);
        let origin = self.global.clauses.origin(USER);
        let body = translate(&mut self.terms, template, variables.len(), origin).ok_or(Pause::Memory)?;
        Ok((body, template, variables))
    }

    /// Forks one child to solve a goal, and has the process wait. The caller makes the child ready.
    pub fn only_child(&mut self, process: Process, goal: Cell, world: usize) -> Result<Process<'m>, Trouble> {
        let (body, _, variables) = self.translate_goal(goal)?;
        let child = self.child(process, body, world);
        child.slots().iter().zip(variables).for_each(|(slot, variable)| slot.set(variable));
        if body.has_guard {
            child.set(Field::Gate, self.terms.gate());
        }
        self.count_birth(child, Birth::Goal(goal));
        self.wait(process, 1);
        Ok(child)
    }

    /// As [`Self::only_child`], for a child that takes over what the process holds back.
    pub fn hand_over(&mut self, process: Process, goal: Cell, world: usize, in_order: bool) -> Done {
        let child = self.only_child(process, goal, world)?;
        child.set(Field::Held, process.get(Field::Held));
        process.set(Field::Held, Cell::NIL);
        child.mark(Flag::CalledInOrder, in_order);
        self.make_ready(child);
        Ok(())
    }

    pub fn call_body(&mut self, process: Process, goal: Cell, world: usize) -> Done {
        self.tell(process, Event::Call, goal);
        self.hand_over(process, goal, world, process.is_ordered(self.global.memory))
    }
}
