//! XPS.TRANSLATOR: turns the body of a clause into linked instructions, so that what a process has
//! still to solve is one pointer.
//!
//! It also marks the instructions that are *ordered*: those that a cut may yet follow, those in a
//! condition, and those of a failure-driven loop. While a process stands at one, the alternatives to its
//! right are held back, which is what keeps sequential Prolog a subset.

use crate::habits::Habits;
use crate::memory::{Memory, Word};
use crate::term::{Term, Terms};
use daigo_prolog_language::{Atom, Cell, Comparison, Functor, Tag};

pub const GUARD: Functor = Functor::new(Atom::CUT, 1);
const IS: Functor = Functor::new(Atom::IS, 2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Call,
    Unify,
    Is,
    Compare,
    Fail,
    Guard,
    Or,
    /// Begins a condition, with the other branch held back. Its slot notes how many were held before.
    If,
    /// The condition holds.
    Commit,
    /// The condition of a `*->` holds, and may do so again.
    SoftCommit,
    /// The goal of a `\+` holds.
    Refute,
    Cut,
    /// A cut inside a condition, which reaches no further.
    LocalCut,
    /// Removes the clause that `retract/1` found.
    Erase,
    /// Stands for a whole body in which something is no goal.
    Refuse,
}

const OPERATIONS: [Operation; 16] = {
    use Operation::*;
    [
        Call, Unify, Is, Compare, Fail, Guard, Or, If, Commit, SoftCommit, Refute, Cut, LocalCut, Erase,
        Refuse, Fail,
    ]
};
const ORDERED: u64 = 1 << 4;
const CUT_AHEAD: u64 = 1 << 5;
const LIBRARY: u64 = 1 << 6;
const POSITION_SHIFT: u32 = 7;

#[derive(Clone, Copy)]
pub struct Instruction<'m>(&'m [Word; 5]);

impl Memory {
    #[inline]
    pub fn instruction(&self, cell: Cell) -> Option<Instruction<'_>> {
        if cell.is_structure() { self.at(cell.address())[1..].first_chunk().map(Instruction) } else { None }
    }
}

impl Instruction<'_> {
    #[inline]
    fn bits(self) -> u64 {
        self.0[0].get().number()
    }

    #[inline]
    pub fn operation(self) -> Operation {
        OPERATIONS[self.bits() as usize % 16]
    }

    #[inline]
    pub fn is_ordered(self) -> bool {
        self.bits() & ORDERED != 0
    }

    #[inline]
    pub fn is_library(self) -> bool {
        self.bits() & LIBRARY != 0
    }

    /// How far from the end of its clause it is written.
    pub fn position(self) -> u64 {
        self.bits() >> POSITION_SHIFT
    }

    /// The goal as it was written, as a template.
    #[inline]
    pub fn literal(self) -> Cell {
        self.0[1].get()
    }

    #[inline]
    pub fn next(self) -> Cell {
        self.0[2].get()
    }

    /// The right-hand branch.
    pub fn other(self) -> Cell {
        self.0[3].get()
    }

    pub fn slot(self) -> usize {
        self.0[4].get().number() as usize
    }
}

#[derive(Clone, Copy)]
pub struct Body {
    pub first: Cell,
    /// One for each variable, and then one for each condition.
    pub slots: usize,
    pub has_guard: bool,
}

/// Whose a body is, and what is known of the goals that it may call.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub habits: &'a Habits,
    pub is_library: bool,
}

#[derive(Clone, Copy, Default)]
struct Context {
    ordered: bool,
    /// The slot of the innermost condition.
    condition: Option<usize>,
    in_conjunction: bool,
    /// The goal of the innermost negation.
    negated: Option<Cell>,
}

/// A body is translated from its end, on a stack that has the code which follows on top.
#[derive(Clone, Copy)]
enum Task {
    Goal(Cell, Context),
    Then(Cell),
    Emit(Operation, Cell, Context, usize),
    /// As `Emit`, with the two branches on the stack.
    Branch(Operation, Cell, Context, usize),
}

struct Translator<'t, 'm> {
    terms: &'t mut Terms<'m>,
    origin: Origin<'t>,
    body: Body,
    tasks: Vec<Task>,
    code: Vec<Cell>,
    emitted: u64,
    /// Where something that is no goal was found.
    refused: Option<Context>,
}

/// `None` if memory runs out.
pub fn translate(terms: &mut Terms, body: Cell, variables: usize, origin: Origin) -> Option<Body> {
    let empty = Body { first: Cell::NIL, slots: variables, has_guard: false };
    if body == Cell::TRUE {
        return Some(empty);
    }
    // The library is written for one thing to happen after another.
    let ordered = origin.is_library && origin.habits.acts(terms.memory, body);
    let tasks = vec![Task::Goal(body, Context { ordered, ..Context::default() })];
    let code = vec![Cell::NIL];
    let mut translator = Translator { terms, origin, body: empty, tasks, code, emitted: 0, refused: None };
    while let Some(task) = translator.tasks.pop() {
        match task {
            Task::Goal(goal, context) => translator.goal(goal, context),
            Task::Then(next) => translator.code.push(next),
            Task::Emit(operation, literal, context, slot) => {
                translator.emit(operation, literal, context, slot, false)
            }
            Task::Branch(operation, literal, context, slot) => {
                translator.emit(operation, literal, context, slot, true)
            }
        }
        // A goal with shared parts can be vastly larger than the memory that holds it.
        translator.emitted += 1;
        if translator.terms.memory.is_exhausted() || translator.emitted > 1 << 26 {
            return None;
        }
    }
    if let Some(context) = translator.refused {
        translator.emit(Operation::Refuse, context.negated.unwrap_or(body), Context::default(), 0, false);
    }
    translator.terms.charge(translator.emitted as usize * 4);
    Some(Body { first: translator.code.pop()?, ..translator.body })
}

/// The body of a process that has only to remove a clause.
pub fn erasure(terms: &mut Terms, clause: Cell) -> Cell {
    let bits = Cell::small((Operation::Erase as u64 | LIBRARY) as i64);
    terms.record([bits, clause, Cell::NIL, Cell::NIL, Cell::ZERO])
}

impl Translator<'_, '_> {
    fn goal(&mut self, goal: Cell, outer: Context) {
        let memory = self.terms.memory;
        let context = Context { in_conjunction: false, ..outer };
        let operation = match memory.functor(goal) {
            Some(Functor::TRUE) => return,
            Some(Functor::AND) => {
                let ordered = outer.ordered || (!outer.in_conjunction && self.is_failure_driven(goal));
                let context = Context { ordered, in_conjunction: true, ..outer };
                return self.tasks.extend(memory.first::<2>(goal).map(|part| Task::Goal(part, context)));
            }
            Some(Functor::OR) => {
                let [left, right] = memory.first(goal);
                return match memory.functor(left) {
                    Some(Functor::IF | Functor::SOFT_IF) => self.conditional(goal, left, right, context),
                    _ => self.branches(Operation::Or, goal, context, 0, &[Task::Goal(left, context)], right),
                };
            }
            Some(Functor::IF | Functor::SOFT_IF) => {
                return self.conditional(goal, goal, Atom::FAIL.into(), context);
            }
            Some(Functor::NOT) => {
                let negated = Some(memory.first::<1>(goal)[0]);
                return self.conditional(goal, goal, Cell::TRUE, Context { negated, ..context });
            }
            None if goal.tag() != Tag::Slot => return self.refused = Some(context),
            Some(Functor::CUT) if context.condition.is_some() => Operation::LocalCut,
            Some(Functor::CUT) => Operation::Cut,
            Some(GUARD) => Operation::Guard,
            Some(Functor::EQUALS) => Operation::Unify,
            Some(IS) => Operation::Is,
            Some(functor) if Comparison::of(functor).is_some() => Operation::Compare,
            _ if is_fail(goal) => Operation::Fail,
            _ => Operation::Call,
        };
        self.body.has_guard |= operation == Operation::Guard;
        self.emit(operation, goal, context, context.condition.unwrap_or(0), false);
    }

    /// Whether a conjunction ends in `fail`, and is there for what it does on the way.
    fn is_failure_driven(&self, conjunction: Cell) -> bool {
        let memory = self.terms.memory;
        let mut last = conjunction;
        while let Some([_, rest]) = memory.parts(last, Atom::COMMA) {
            last = rest;
        }
        is_fail(last) && (self.origin.is_library || self.origin.habits.of(memory, conjunction).needs_order())
    }

    fn conditional(&mut self, whole: Cell, guarded: Cell, otherwise: Cell, context: Context) {
        let (memory, slot) = (self.terms.memory, self.body.slots);
        self.body.slots += 1;
        let [condition] = memory.first(guarded);
        let (commit, then) = match memory.functor(guarded) {
            Some(Functor::NOT) => (Operation::Refute, Cell::TRUE),
            Some(Functor::IF) => (Operation::Commit, memory.first::<2>(guarded)[1]),
            _ => (Operation::SoftCommit, memory.first::<2>(guarded)[1]),
        };
        let inside = Context { ordered: true, condition: Some(slot), ..context };
        let left = [
            Task::Goal(condition, inside),
            Task::Emit(commit, guarded, inside, slot),
            Task::Goal(then, context),
        ];
        self.branches(Operation::If, whole, context, slot, &left, otherwise);
    }

    fn branches(
        &mut self,
        operation: Operation,
        whole: Cell,
        context: Context,
        slot: usize,
        left: &[Task],
        right: Cell,
    ) {
        let next = self.code.last().copied().unwrap_or(Cell::NIL);
        self.tasks.push(Task::Branch(operation, whole, context, slot));
        self.tasks.extend_from_slice(left);
        self.tasks.extend([Task::Then(next), Task::Goal(right, context)]);
    }

    fn emit(&mut self, operation: Operation, literal: Cell, context: Context, slot: usize, branches: bool) {
        let next = self.code.pop().unwrap_or(Cell::NIL);
        let other = if branches { self.code.pop().unwrap_or(Cell::NIL) } else { Cell::NIL };
        let cuts =
            |code| self.terms.memory.instruction(code).is_some_and(|later| later.bits() & CUT_AHEAD != 0);
        let mut bits = operation as u64 | self.emitted << POSITION_SHIFT;
        if operation == Operation::Cut || cuts(next) || cuts(other) {
            bits |= CUT_AHEAD | ORDERED;
        }
        bits |= if context.ordered { ORDERED } else { 0 } | if self.origin.is_library { LIBRARY } else { 0 };
        self.code.push(self.terms.record([
            Cell::small(bits as i64),
            literal,
            next,
            other,
            Cell::count(slot),
        ]));
    }
}

fn is_fail(goal: Cell) -> bool {
    matches!(goal.as_atom(), Some(Atom::FAIL | Atom::FALSE))
}
