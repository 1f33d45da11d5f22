//! XPS.SYSTEM: runs the builtins, which are those of the `prolog` machine, and turns errors into balls.
//! Those that need only their arguments take no lock.

use crate::clause_pool::{Change, Clause, ClausePool, LIBRARY, Native, USER};
use crate::dispatcher::{Done, Global, Pause, Trouble, Unit};
use crate::memory::{Memory, Word};
use crate::observer::{Event, Observer};
use crate::process::{Field, Process};
use crate::term::Term;
use crate::translator::Instruction;
use daigo_prolog_language::arithmetic::quickly;
use daigo_prolog_language::{
    Action, Atom, Builtin, Cell, Comparison, Context, Database, Error, Functor, Heap, Predicate, Tag,
    Unknown, message,
};
use daigo_protocol::{Diagnostic, Span, Status, Text, text};

/// Deeper expressions go to the builtin.
const SHALLOW: usize = 6;
/// A short expression with a power may take long, and is charged as a walk of so many cells.
const POWER_CELLS: usize = 1 << 14;

/// One world of the clause pool as builtins see it. It only notes what they ask to have changed.
pub struct World<'a> {
    clauses: &'a ClausePool,
    world: usize,
    statistics: (u64, u64),
    pub requests: Vec<(Functor, Request)>,
}

pub enum Request {
    Change(Change),
    /// The clause is on the heap.
    Add {
        clause: Cell,
        at_end: bool,
    },
}

impl<'a> World<'a> {
    pub fn new(clauses: &'a ClausePool, world: usize, inferences: u64) -> Self {
        Self { clauses, world, statistics: (inferences, 0), requests: Vec::new() }
    }
}

impl Database for World<'_> {
    fn predicate(&self, functor: Functor) -> Option<Predicate> {
        let own = self.clauses.own(self.world, functor);
        let asked = self.requests.iter().any(|(asked, _)| *asked == functor);
        let own = own.map(|own| Predicate { functor, dynamic: own.dynamic, clauses: own.clauses.len() });
        own.or(asked.then_some(Predicate { functor, dynamic: true, clauses: 0 }))
    }

    fn predicates(&self) -> Vec<Predicate> {
        self.clauses.of_world(self.world).filter_map(|own| self.predicate(own.functor)).collect()
    }

    fn make_dynamic(&mut self, functor: Functor) {
        if !self.clauses.own(self.world, functor).is_some_and(|own| own.dynamic) {
            self.requests.push((functor, Request::Change(Change::MakeDynamic)));
        }
    }

    fn add(&mut self, heap: &mut Heap, head: Cell, body: Cell, at_end: bool) -> Result<(), Error> {
        let functor = heap.functor(head).ok_or(Error::Instantiation)?;
        self.requests
            .push((functor, Request::Add { clause: heap.structure(Atom::NECK, &[head, body]), at_end }));
        Ok(())
    }

    fn abolish(&mut self, functor: Functor) {
        self.requests.push((functor, Request::Change(Change::Abolish)));
    }

    fn statistics(&self) -> (u64, u64) {
        self.statistics
    }
}

impl<'m, O: Observer> Unit<'m, '_, O> {
    #[inline]
    pub fn is(&mut self, process: Process<'m>, instruction: Instruction) -> Done {
        let [result, expression] = self.global.memory.first(instruction.literal());
        let Some(value) =
            evaluate(self.global.memory, expression, process.slots(), SHALLOW).and_then(Cell::try_small)
        else {
            return self.in_general(process, instruction);
        };
        let holds = self.terms.unify(result, value, process.slots());
        self.conclude(process, holds)
    }

    #[inline]
    pub fn compare(&mut self, process: Process<'m>, instruction: Instruction) -> Done {
        let (memory, literal) = (self.global.memory, instruction.literal());
        let [left, right] = memory.first(literal);
        let value = |side| evaluate(memory, side, process.slots(), SHALLOW);
        match (value(left), value(right), memory.functor(literal).and_then(Comparison::of)) {
            (Some(left), Some(right), Some(comparison)) => {
                self.conclude(process, comparison.holds(Some(left.cmp(&right))))
            }
            _ => self.in_general(process, instruction),
        }
    }

    /// Arithmetic on anything but small integers.
    #[cold]
    fn in_general(&mut self, process: Process<'m>, instruction: Instruction) -> Done {
        let goal = self.instantiate(process, instruction.literal());
        if has_power(self.global.memory, goal, SHALLOW) {
            self.terms.charge(POWER_CELLS);
        }
        let found =
            self.global.memory.functor(goal).and_then(|functor| self.global.clauses.own(LIBRARY, functor));
        match found.and_then(|predicate| predicate.native) {
            Some(Native::Builtin { builtin, .. }) => self.builtin(process, goal, builtin, false),
            _ => self.conclude(process, false),
        }
    }

    #[inline(never)]
    pub fn builtin(&mut self, process: Process<'m>, goal: Cell, builtin: Builtin, shallow: bool) -> Done {
        if matches!(builtin.action, Action::Effect(_)) && self.spoil(process) {
            return Ok(());
        }
        let memory = self.global.memory;
        let bridge = &mut self.tools.bridge;
        bridge.export(memory, memory.arguments(goal).iter().map(Word::get), shallow);
        let mut world = World::new(self.global.clauses, process.world(), self.tally.inferences);
        let outcome = if let Action::Pure(action) = builtin.action {
            action(&mut bridge.heap, &bridge.arguments)
        } else {
            let shared = &mut **self.global.shared.lock();
            let context =
                &mut Context { heap: &mut bridge.heap, system: &mut shared.system, database: &mut world };
            match shared.status {
                Some(status) => Err(Error::End(status)),
                None => builtin.call(context, &bridge.arguments).and_then(|holds| {
                    (context.system.bytes() / 8 <= memory.limit_words()).then_some(holds).ok_or(Error::Memory)
                }),
            }
        };
        self.terms.charge(bridge.heap.structures.len());
        let holds = match outcome {
            Ok(holds) => holds,
            Err(Error::End(status)) => {
                self.tell(process, Event::Halt, goal);
                self.global.shared.lock().status.get_or_insert(status);
                return Err(Pause::End.into());
            }
            Err(error) => return Err(self.ball(&error, memory.functor(goal))),
        };
        let changes = !world.requests.is_empty();
        for (functor, request) in world.requests {
            let change = match request {
                Request::Change(change) => change,
                Request::Add { clause, at_end } => Change::Add { clause: self.asserted(clause)?, at_end },
            };
            self.global.shared.lock().changes.push((process.world(), functor, change));
        }
        let holds = holds && self.tools.bridge.import_bindings(&mut self.terms);
        self.conclude(process, holds)?;
        if changes { Err(Pause::Change.into()) } else { Ok(()) }
    }

    fn asserted(&mut self, clause: Cell) -> Result<Clause, Trouble> {
        let Some(clause) = self.tools.bridge.import_resolved(&mut self.terms, clause) else {
            return Err(self.error(Cell::NIL, |_| Error::Representation("acyclic_term")));
        };
        let (template, variables) = self.terms.generalise(clause);
        let [head, goals] = self.global.memory.first(template);
        Clause::new(&mut self.terms, head, goals, variables.len(), self.global.clauses.origin(USER))
            .ok_or(Pause::Memory.into())
    }

    /// Of several processes that have found one clause, only the first removes it.
    pub fn erase(&mut self, process: Process<'m>, instruction: Instruction) -> Done {
        let [head, id] = self.global.memory.first(instruction.literal());
        let (id, world) = (id.as_small().unwrap_or(0), process.world());
        let predicate =
            self.global.memory.functor(head).and_then(|functor| self.global.clauses.own(world, functor));
        let mut shared = self.global.shared.lock();
        let taken = shared
            .changes
            .iter()
            .any(|(_, _, change)| matches!(change, Change::Erase(other) if *other == id));
        let found = predicate.filter(|predicate| !taken && predicate.place(id).is_some());
        shared.changes.extend(found.map(|predicate| (world, predicate.functor, Change::Erase(id))));
        drop(shared);
        self.conclude(process, found.is_some())?;
        Err(Pause::Change.into())
    }

    #[cold]
    pub fn unknown(&mut self, process: Process<'m>, functor: Functor) -> Done {
        let mut shared = self.global.shared.lock();
        let flag = shared.system.flags.unknown;
        if flag == Unknown::Warning {
            let warning = message::unknown(&shared.system, functor, &self.defined(process));
            shared.system.warn(warning);
        }
        drop(shared);
        match flag {
            Unknown::Error => Err(self.error(Cell::NIL, |_| Error::UnknownProcedure(functor))),
            _ => self.conclude(process, false),
        }
    }

    fn defined(&self, process: Process) -> Vec<Predicate> {
        World::new(self.global.clauses, process.world(), 0).predicates()
    }

    /// An error about a term of ours.
    #[cold]
    pub fn error(&mut self, culprit: Cell, make: impl FnOnce(Cell) -> Error) -> Trouble {
        self.tools.bridge.export(self.global.memory, [culprit].into_iter(), false);
        self.ball(&make(self.tools.bridge.arguments[0]), None)
    }

    #[cold]
    fn ball(&mut self, error: &Error, place: Option<Functor>) -> Trouble {
        let bridge = &mut self.tools.bridge;
        match error.ball(&mut bridge.heap, &mut self.global.shared.lock().system, place) {
            Some(ball) => {
                Trouble::Ball(bridge.import_resolved(&mut self.terms, ball).unwrap_or(Atom::ERROR.into()))
            }
            None if *error == Error::WantsInput => Pause::WantsInput.into(),
            None => Pause::Memory.into(),
        }
    }

    /// Ends the run.
    pub fn report_uncaught(&mut self, process: Process<'m>, ball: Cell) -> Result<(), Pause> {
        let (memory, clauses, defined) = (self.global.memory, self.global.clauses, self.defined(process));
        let bridge = &mut self.tools.bridge;
        bridge.export(memory, [ball].into_iter(), false);
        let mut shared = self.global.shared.lock();
        let mut words = vec![message::uncaught(&bridge.heap, &shared.system, bridge.arguments[0], &defined)];
        if let Some(elsewhere) = unknown_procedure(memory, ball).and_then(|functor| {
            (LIBRARY + 1..clauses.worlds.len())
                .find(|&world| world != process.world() && clauses.own(world, functor).is_some())
        }) {
            let [here, there] =
                [process.world(), elsewhere].map(|world| shared.system.atoms.text(clauses.worlds[world]));
            words.push(text!(
                "It is defined in the world `{there}`, but was called in `{here}`.",
                here,
                there
            ));
        }
        if shared.status.is_none() {
            let span = self.site(process).or(shared.directive.take());
            shared.system.console.report(Diagnostic::error(span, Text::join(words, " ")));
            shared.status = Some(Status::Error);
        }
        Err(Pause::End)
    }

    /// The nearest clause of the text that a process is inside.
    fn site(&self, process: Process<'m>) -> Option<Span> {
        let Global { memory, clauses, .. } = self.global;
        std::iter::successors(Some(process), |process| process.parent(memory))
            .filter(|process| process.instruction(memory).is_some_and(|goal| !goal.is_library()))
            .find_map(|process| clauses.source(process.get(Field::Body)))
    }

    #[cold]
    pub fn warn_of_cycle(&self) {
        let mut shared = self.global.shared.lock();
        if !std::mem::replace(&mut shared.warned_of_cycles, true) {
            shared
                .system
                .warn(text!("A unification failed because it would make a cyclic term, and XP'S has none."));
        }
    }
}

/// The predicate that an error of this kind is about.
fn unknown_procedure(memory: &Memory, ball: Cell) -> Option<Functor> {
    let [formal, _] = memory.parts(ball, Atom::ERROR)?;
    let [_, indicator] = memory.arguments(formal) else { return None };
    let [name, arity] = memory.parts(indicator.get(), Atom::SLASH)?;
    Some(Functor::new(name.as_atom()?, (arity.number() as usize).min(Functor::MAX_ARITY)))
}

/// The value of a template, if only small integers and the commonest operations are needed.
#[inline]
fn evaluate(memory: &Memory, expression: Cell, slots: &[Word], depth: usize) -> Option<i64> {
    let term = if expression.tag() == Tag::Slot { slots[expression.address()].get() } else { expression };
    if term.is_structure() { operate(memory, term, slots, depth) } else { term.as_small() }
}

fn has_power(memory: &Memory, term: Cell, depth: usize) -> bool {
    let [left, right] = memory.arguments(term) else { return false };
    memory.functor(term).is_some_and(|functor| matches!(functor.name(), Atom::CARET | Atom::POWER))
        || (depth > 0 && [left, right].iter().any(|side| has_power(memory, side.get(), depth - 1)))
}

fn operate(memory: &Memory, term: Cell, slots: &[Word], depth: usize) -> Option<i64> {
    let words = memory.at(term.address());
    let functor = words[0].get().as_functor();
    if functor.arity() != 2 || depth == 0 {
        return None;
    }
    let left = evaluate(memory, words[1].get(), slots, depth - 1)?;
    quickly(functor.name(), left, evaluate(memory, words[2].get(), slots, depth - 1)?)
}
