//! From a term to a [`Clause`], in one pass. This is the GIM's conversion to internal form: it looks at
//! one clause alone, so asserting is cheap.

use crate::clause::{
    Barrier, Call, Clause, Construct, Instruction, Operation, Quick, first_occurrence, is_first,
    later_occurrence,
};
use crate::database::Database;
use daigo_prolog_language::{Atom, Cell, Comparison, Error, Functor, Heap, Tag};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const MOST_CELLS: usize = 1 << 25;
/// A clause this large is checked for cycles.
const LARGE: usize = 1 << 16;
/// Bounds the recursion of quick arithmetic.
const SMALL_EXPRESSIONS: usize = 48;
const MOST_TESTS: usize = 8;

/// Gives the name that a variable of the term was written with.
pub type Naming<'a> = &'a dyn Fn(Cell) -> Option<Atom>;

#[derive(Clone, Copy)]
struct Position {
    /// Nothing of the clause follows.
    last: bool,
    /// Inside a condition, the barrier that a cut goes back to.
    cut: Option<Barrier>,
    /// Every variable here has a slot already.
    prepared: bool,
}

enum Task {
    Goal(Cell, Position),
    Emit(Operation),
    /// Ends the first branch, whose failures are at these instructions, and translates the second.
    Second {
        failures: std::ops::Range<usize>,
        filled: usize,
        goal: Option<Cell>,
        position: Position,
    },
    /// The jump at this instruction comes here.
    Join(usize),
}

/// Places that hold a cell of the heap and, for one that has been laid out, where it begins.
type Pending = Vec<(usize, Option<usize>)>;

/// Empty, and kept between translations so that a small one allocates only its result.
#[derive(Clone, Default)]
pub struct Scratch {
    cells: Vec<Cell>,
    pending: Pending,
}

pub struct Translator<'a> {
    heap: &'a Heap,
    database: &'a mut Database,
    naming: Naming<'a>,
    library: bool,
    /// The arguments of goals stay on the heap, and slots point to them.
    in_place: bool,
    cells: Vec<Cell>,
    pending: Pending,
    body: Vec<Instruction>,
    slots: FxHashMap<Cell, usize>,
    /// What each slot stands for.
    values: Vec<Cell>,
    most_slots: usize,
    barriers: u32,
}

impl<'a> Translator<'a> {
    pub fn new(heap: &'a Heap, database: &'a mut Database, naming: Naming<'a>, library: bool) -> Self {
        let (Scratch { cells, pending }, (body, slots, values)) =
            (std::mem::take(&mut database.scratch), Default::default());
        Self {
            heap,
            database,
            naming,
            library,
            in_place: false,
            cells,
            pending,
            body,
            slots,
            values,
            most_slots: 0,
            barriers: 0,
        }
    }

    /// For a resolved head and a checked body.
    pub fn clause(mut self, head: Cell, body: Cell) -> Result<Clause, Error> {
        self.arguments(head)?;
        let head_size = self.cells.len() as u32;
        if body != Cell::TRUE {
            self.goals(body)?;
        }
        Ok(Clause { head_size, ..self.finish().0 })
    }

    /// A clause with no head for a checked goal, and the values that its slots start with.
    pub fn goal(mut self, goal: Cell) -> Result<(Clause, Vec<Cell>), Error> {
        self.in_place = true;
        self.goals(goal)?;
        let filled = self.values.len() as u32;
        self.body.iter_mut().for_each(|instruction| instruction.filled = filled);
        Ok(self.finish())
    }

    fn finish(mut self) -> (Clause, Vec<Cell>) {
        let slots = self.most_slots as u32 + self.barriers;
        let (cells, body) =
            (self.cells[..].into(), if self.body.is_empty() { Arc::default() } else { self.body.into() });
        if self.cells.len() < LARGE {
            self.cells.clear();
            self.database.scratch = Scratch { cells: self.cells, pending: self.pending };
        }
        let (head_size, procedure, number, source, span) = Default::default();
        (
            Clause { cells, body, slots, head_size, procedure, number, source, span, library: self.library },
            self.values,
        )
    }

    fn slot(&mut self, value: Cell) -> Cell {
        let next = self.values.len();
        let slot = *self.slots.entry(value).or_insert(next);
        if slot == next {
            self.values.push(value);
            self.most_slots = self.most_slots.max(next + 1);
        }
        if slot == next && !self.in_place {
            first_occurrence(slot, (self.naming)(value))
        } else {
            later_occurrence(slot)
        }
    }

    /// Lays out the arguments of a head or goal, in the order in which the RUM will meet their parts.
    fn arguments(&mut self, term: Cell) -> Result<u32, Error> {
        let (heap, start) = (self.heap, self.cells.len());
        let mut cycle_check = start + LARGE;
        self.cells.extend(heap.arguments(term).iter().map(|&argument| heap.resolve(argument)));
        for argument in start..self.cells.len() {
            self.part(argument);
            while let Some((place, begun)) = self.pending.pop() {
                let (cell, here) = (self.cells[place], self.cells.len());
                if let Some(begun) = begun {
                    self.cells[place] = Cell::new(cell.tag(), begun, here - begun);
                    continue;
                }
                if here > cycle_check && heap.is_cyclic(term) {
                    return Err(Error::Representation("acyclic_term"));
                } else if here > cycle_check {
                    cycle_check = usize::MAX;
                } else if here > MOST_CELLS.min(heap.limit) {
                    return Err(Error::Memory);
                }
                self.pending.push((place, Some(here)));
                if cell.is_structure() {
                    self.cells.push(heap.structures[cell.address()]);
                    self.cells.extend(heap.arguments(cell).iter().map(|&argument| heap.resolve(argument)));
                    (here + 1..self.cells.len()).for_each(|place| self.part(place));
                } else {
                    self.cells.extend_from_slice(heap.blob_cells(cell));
                }
            }
        }
        Ok(start as u32)
    }

    fn part(&mut self, place: usize) {
        match self.cells[place].tag() {
            Tag::Structure | Tag::Blob if !self.in_place => self.pending.push((place, None)),
            Tag::Structure | Tag::Blob | Tag::Variable => self.cells[place] = self.slot(self.cells[place]),
            _ => {}
        }
    }

    fn emit(&mut self, operation: Operation) {
        self.body.push(Instruction { operation, filled: self.values.len() as u32 });
    }

    fn goals(&mut self, body: Cell) -> Result<(), Error> {
        let mut tasks = vec![Task::Goal(body, Position { last: true, cut: None, prepared: self.in_place })];
        while let Some(task) = tasks.pop() {
            if self.body.len() > MOST_CELLS.min(self.heap.limit) / 4 {
                return Err(Error::Memory);
            }
            match task {
                Task::Goal(goal, position) => self.any_goal(goal, position, &mut tasks)?,
                Task::Emit(operation) => self.emit(operation),
                Task::Join(jump) => self.body[jump].operation = Operation::Jump(self.body.len() as u32),
                Task::Second { failures, filled, goal, position } => {
                    if !position.last {
                        tasks.push(Task::Join(self.body.len()));
                        self.emit(Operation::Jump(0));
                    }
                    let here = self.body.len() as u32;
                    for instruction in &mut self.body[failures] {
                        match &mut instruction.operation {
                            Operation::Call(call) => call.otherwise = here,
                            Operation::Branch { alternative, .. } => *alternative = here,
                            _ => {}
                        }
                    }
                    // Branches that never meet again may use the same slots for their own variables.
                    if !position.prepared {
                        self.values.drain(filled..).for_each(|value| _ = self.slots.remove(&value));
                    }
                    tasks.push(goal.map_or(Task::Emit(Operation::Fail), |goal| Task::Goal(goal, position)));
                }
            }
        }
        Ok(())
    }

    fn any_goal(&mut self, goal: Cell, mut position: Position, tasks: &mut Vec<Task>) -> Result<(), Error> {
        let (heap, functor) = (self.heap, self.heap.functor(goal).unwrap_or(Functor::CALL));
        let argument = |index| heap.argument(goal, index);
        let (kind, condition, first, second) = match functor {
            Functor::AND => {
                tasks.push(Task::Goal(argument(1), position));
                tasks.push(Task::Goal(argument(0), Position { last: false, ..position }));
                return Ok(());
            }
            Functor::TRUE | Functor::CUT => {
                if functor == Functor::CUT {
                    self.emit(position.cut.map_or(Operation::Cut, Operation::LocalCut));
                }
                tasks.extend(position.last.then_some(Task::Emit(Operation::Return)));
                return Ok(());
            }
            Functor::OR => {
                match (heap.parts(argument(0), Atom::ARROW), heap.parts(argument(0), Atom::SOFT_ARROW)) {
                    (Some([test, then]), _) => {
                        (Construct::IfThenElse, Some(test), Some(then), Some(argument(1)))
                    }
                    (_, Some([test, then])) => (Construct::SoftIf, Some(test), Some(then), Some(argument(1))),
                    _ => (Construct::Either, None, Some(argument(0)), Some(argument(1))),
                }
            }
            Functor::IF => (Construct::IfThenElse, Some(argument(0)), Some(argument(1)), None),
            Functor::SOFT_IF => (Construct::SoftIf, Some(argument(0)), Some(argument(1)), None),
            Functor::NOT if self.is_plain_body(argument(0)) => {
                let several = heap.functor(argument(0)).is_some_and(Functor::is_connective);
                (Construct::Negation(several), Some(argument(0)), None, Some(Cell::TRUE))
            }
            _ => return self.call(goal, functor, position.last),
        };
        if !position.last && !position.prepared {
            self.prepare(goal);
            position.prepared = true;
        }
        let (start, filled) = (self.body.len(), self.values.len());
        let tests =
            condition.filter(|_| kind == Construct::IfThenElse).and_then(|condition| self.tests(condition));
        let failures = start..start + tests.as_ref().map_or(1, Vec::len);
        tasks.push(Task::Second { failures, filled, goal: second, position });
        tasks.push(first.map_or(Task::Emit(Operation::Fail), |goal| Task::Goal(goal, position)));
        match (tests, condition) {
            (Some(tests), _) => {
                tests.into_iter().try_for_each(|(test, functor)| self.call(test, functor, false))?
            }
            (_, Some(condition)) => {
                let barrier = self.barriers;
                self.barriers += 1;
                self.emit(Operation::Branch { alternative: 0, barrier: Some(barrier), kind });
                tasks.push(Task::Emit(Operation::Commit(barrier, kind)));
                tasks.push(Task::Goal(condition, Position { last: false, cut: Some(barrier), ..position }));
            }
            _ => self.emit(Operation::Branch { alternative: 0, barrier: None, kind }),
        }
        Ok(())
    }

    /// Whether a negated goal is small and all callable. Any other is left for `\+/1` to check as it runs.
    fn is_plain_body(&self, goal: Cell) -> bool {
        let mut pending = vec![goal];
        for _ in 0..200 {
            let Some(goal) = pending.pop() else { return true };
            match self.heap.functor(goal) {
                Some(functor) if functor.is_connective() || functor == Functor::NOT => {
                    pending.extend((0..functor.arity()).map(|index| self.heap.argument(goal, index)));
                }
                Some(_) => {}
                None => return false,
            }
        }
        false
    }

    /// The goals of a condition, if none of them can bind or leave a choice, so that it needs no epoch.
    fn tests(&self, mut condition: Cell) -> Option<Vec<(Cell, Functor)>> {
        let mut tests = Vec::new();
        while tests.len() < MOST_TESTS {
            let parts = self.heap.parts(condition, Atom::COMMA);
            let test = parts.map_or(condition, |[first, _]| first);
            tests.push((test, self.heap.functor(test).filter(|&functor| self.database.is_test(functor))?));
            let Some([_, rest]) = parts else { return Some(tests) };
            condition = rest;
        }
        None
    }

    /// Gives slots to the variables that first occur in a construct, whichever branch is taken.
    fn prepare(&mut self, construct: Cell) {
        let (start, filled) = (self.cells.len(), self.values.len() as u32);
        for variable in self.heap.variables_of(construct) {
            let slot = self.slot(variable);
            self.cells.extend(is_first(slot).then_some(slot));
        }
        if self.cells.len() > start {
            let operation =
                Operation::Variables { start: start as u32, count: (self.cells.len() - start) as u32 };
            self.body.push(Instruction { operation, filled });
        }
    }

    fn call(&mut self, goal: Cell, functor: Functor, last: bool) -> Result<(), Error> {
        let filled = self.values.len() as u32;
        let start = self.arguments(goal)?;
        let cells = &self.cells[start as usize..];
        let quick = match Comparison::of(functor) {
            _ if cells.len() > SMALL_EXPRESSIONS => None,
            Some(comparison) => Some(Quick::Compare(comparison)),
            None if functor == Functor::EQUALS => Some(Quick::Unify),
            None if functor != Functor::new(Atom::IS, 2) || cells[0].tag() != Tag::Slot => None,
            None if is_first(cells[0]) && cells.contains(&later_occurrence(cells[0].address())) => None,
            None => Some(Quick::Is),
        };
        let procedure = self.database.link(functor, self.library);
        let call = Call { procedure, start, arity: functor.arity() as u32, otherwise: 0, last, quick };
        self.body.push(Instruction { operation: Operation::Call(call), filled });
        Ok(())
    }
}
