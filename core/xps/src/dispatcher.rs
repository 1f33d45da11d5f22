//! XPS.DISPATCHER: a processing unit. It looks at the first goal of the process that it has loaded, and
//! hands it to the module that deals with such goals. That is one step.

use crate::bridge::Bridge;
use crate::clause_pool::{Change, ClausePool, Control, LIBRARY, Native};
use crate::gate_pool::{GuardMode, Semaphores};
use crate::memory::Memory;
use crate::observer::{Birth, Event, Observer, Place};
use crate::process::{Field, Flag, Process};
use crate::process_pool::{Order, ProcessPools};
use crate::term::{HALF, Scratch, Terms};
use crate::threads::Lock;
use crate::translator::{Instruction, Operation};
use daigo_prolog_language::{Atom, Cell, Error, Functor, System};
use daigo_protocol::{Span, Status};

/// The settings that units go by.
#[derive(Clone)]
pub struct Modes {
    pub guard: GuardMode,
    pub priorities: bool,
    pub last_call: bool,
    /// The names of the goal's variables, by slot.
    pub names: Box<[Option<Atom>]>,
}

/// What units change under a lock.
#[derive(Clone)]
pub struct Shared {
    pub system: System,
    pub semaphores: Semaphores,
    /// Each with its world and predicate, for the clause pool to make.
    pub changes: Vec<(usize, Functor, Change)>,
    /// The directive that is running, if it has not succeeded yet.
    pub directive: Option<Span>,
    pub status: Option<Status>,
    pub warned_of_cycles: bool,
}

/// Why units must stop after a step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pause {
    Answer,
    /// The clause pool is to change.
    Change,
    /// The step was not taken.
    WantsInput,
    Memory,
    /// [`Shared::status`] says how.
    End,
}

pub enum Trouble {
    Ball(Cell),
    Pause(Pause),
}

pub type Done = Result<(), Trouble>;

impl From<Pause> for Trouble {
    fn from(pause: Pause) -> Self {
        Self::Pause(pause)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub steps: u64,
    pub inferences: u64,
    pub created: u64,
    pub live: i64,
    pub peak: i64,
    pub critical_path: u64,
}

/// What a unit keeps between steps. It has no bearing on them, so units that take turns share one.
#[derive(Clone, Default)]
pub struct Workspace {
    pub scratch: Scratch,
    pub tools: Tools,
}

#[derive(Clone, Default)]
pub struct Tools {
    pub bridge: Bridge,
    pub candidates: Vec<usize>,
    pub children: Vec<Cell>,
    /// The processes that this step has made ready, from left to right, and whether each has low priority.
    pub ready: Vec<(Cell, bool)>,
}

/// What all units see.
#[derive(Clone, Copy)]
pub struct Global<'m, 's> {
    pub memory: &'m Memory,
    pub clauses: &'m ClausePool,
    pub modes: &'m Modes,
    pub shared: &'m Lock<&'s mut Shared>,
}

pub struct Unit<'m, 's, O> {
    pub global: Global<'m, 's>,
    pub terms: Terms<'m>,
    pub tools: Tools,
    pub tally: Tally,
    pub observer: &'m mut O,
}

impl<'m, 's, O: Observer> Unit<'m, 's, O> {
    pub fn new(global: Global<'m, 's>, workspace: Workspace, tally: Tally, observer: &'m mut O) -> Self {
        Self {
            global,
            terms: Terms::new(global.memory, workspace.scratch),
            tools: workspace.tools,
            tally,
            observer,
        }
    }

    pub fn finish(self) -> (Workspace, Tally) {
        (Workspace { scratch: self.terms.scratch, tools: self.tools }, self.tally)
    }

    /// The fuel that it has used.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.tally.steps + self.terms.scratch.extra_fuel
    }

    /// Takes one step as unit `number`, and puts what is then ready in the pools.
    #[inline]
    pub fn step(&mut self, number: usize, process: Cell, pools: &mut ProcessPools) -> Result<(), Pause> {
        let process = self.global.memory.process(process);
        let clock = process.clock() + 1;
        process.follow(clock);
        self.terms.next_variable = process.next_variable();
        let done = match self.dispatch(process) {
            Ok(()) => Ok(()),
            Err(Trouble::Ball(ball)) => self.throw(process, ball),
            Err(Trouble::Pause(Pause::WantsInput)) => {
                process.set(Field::Clock, Cell::small(clock as i64 - 1));
                return Err(Pause::WantsInput);
            }
            Err(Trouble::Pause(pause)) => Err(pause),
        };
        self.tally.steps += 1;
        self.tally.critical_path = self.tally.critical_path.max(clock);
        self.tally.peak = self.tally.peak.max(self.tally.live);
        self.deliver(number, pools);
        done
    }

    #[inline(always)]
    pub fn deliver(&mut self, number: usize, pools: &mut ProcessPools) {
        // From a stack, the last to go in is the first to come out.
        if self.tools.ready.len() > 1 && pools.order != Order::Depth {
            self.tools.ready.reverse();
        }
        while let Some((process, low)) = self.tools.ready.pop() {
            let pool = pools.put(number, process, low);
            if !O::SILENT {
                self.place(self.global.memory.process(process), Place::Pool(pool));
            }
        }
    }

    #[inline]
    fn dispatch(&mut self, process: Process<'m>) -> Done {
        if process.is(Flag::Failed) || process.is(Flag::Cancelled) || self.is_spoiled(process) {
            self.report_failure(process);
            return Ok(());
        }
        let Some(instruction) = process.instruction(self.global.memory) else {
            return self.report_success(process);
        };
        match instruction.operation() {
            Operation::Call => {
                let goal = self.instantiate(process, instruction.literal());
                if self.terms.next_variable > HALF / 2 {
                    return Err(Pause::Memory.into());
                }
                self.call(process, goal, if instruction.is_library() { LIBRARY } else { process.world() })
            }
            Operation::Unify => self.unify(process, instruction),
            Operation::Is => self.is(process, instruction),
            Operation::Compare => self.compare(process, instruction),
            Operation::Fail => self.conclude(process, false),
            Operation::Guard => self.guard(process, instruction),
            Operation::Erase => self.erase(process, instruction),
            Operation::Refuse => {
                let goal = self.instantiate(process, instruction.literal());
                Err(self.error(goal, |goal| Error::Type("callable", goal)))
            }
            _ => {
                self.control(process, instruction);
                Ok(())
            }
        }
    }

    #[inline]
    pub fn instantiate(&mut self, process: Process, template: Cell) -> Cell {
        let term = self.terms.instantiate(template, process.slots());
        process.set_next_variable(self.terms.next_variable);
        term
    }

    #[inline]
    pub fn call(&mut self, process: Process<'m>, mut goal: Cell, mut world: usize) -> Done {
        let Global { memory, clauses, .. } = self.global;
        loop {
            let Some(functor) = memory.functor(goal) else {
                return Err(self.error(goal, |goal| Error::expected("callable", goal)));
            };
            let found = clauses.find(world, functor);
            goal = match found.map(|predicate| (predicate, predicate.native)) {
                Some((predicate, None)) => return self.fork(process, goal, predicate),
                Some((_, Some(Native::Builtin { builtin, shallow }))) => {
                    return self.builtin(process, goal, builtin, shallow);
                }
                Some((_, Some(Native::Control(Control::Qualified)))) => memory.first::<2>(goal)[1],
                Some((_, Some(Native::Control(control)))) => return self.special(process, goal, control),
                None if functor.name() == Atom::CALL && functor.arity() > 0 => self.extend(goal)?,
                None => return self.unknown(process, functor),
            };
            world = process.world();
        }
    }

    /// The goal that a `call/N` makes.
    fn extend(&mut self, call: Cell) -> Result<Cell, Trouble> {
        let memory = self.global.memory;
        let ([mut goal], extra) = (memory.first(call), &memory.arguments(call)[1..]);
        while let Some([_, inner]) = memory.parts(goal, Atom::COLON) {
            goal = inner;
        }
        match memory.functor(goal).filter(|_| !extra.is_empty()) {
            Some(functor) if functor.arity() + extra.len() > Functor::MAX_ARITY => {
                Err(self.error(Cell::NIL, |_| Error::Representation("max_arity")))
            }
            Some(functor) => {
                let arguments = &mut self.tools.children;
                arguments.clear();
                arguments.extend(memory.arguments(goal).iter().chain(extra).map(|word| word.get()));
                Ok(self.terms.structure(functor.name(), arguments))
            }
            None => Ok(goal),
        }
    }

    fn special(&mut self, process: Process<'m>, goal: Cell, control: Control) -> Done {
        let memory = self.global.memory;
        let holds = match control {
            Control::Body | Control::Qualified => return self.call_body(process, goal, process.world()),
            Control::Catch => return self.catch(process, goal),
            Control::Findall => return self.findall(process, goal),
            Control::Clause | Control::Retract => {
                return self.clauses(process, goal, control == Control::Retract);
            }
            Control::Sync => return self.sync(process, goal),
            Control::Generate => return self.generate(process, goal),
            Control::GoalFrame => {
                let [world, goal] = memory.first(goal);
                let world = self.world(world)?;
                return self.call_body(process, goal, world);
            }
            Control::Destructive => {
                let [_, term] = memory.first(goal);
                return Err(self.error(term, |term| Error::Permission("modify", "shared_term", term)));
            }
            Control::Variable(wanted) => memory.first::<1>(goal)[0].is_variable() == wanted,
            Control::Identical(wanted) => {
                let [left, right] = memory.first(goal);
                self.terms.are_identical(left, right) == wanted
            }
            Control::Different => {
                let [left, right] = memory.first(goal);
                self.terms.keep_apart(process, left, right)
            }
            Control::NotUnifiable => {
                let [left, right] = memory.first(goal);
                !self.terms.would_unify(left, right)
            }
        };
        self.conclude(process, holds)
    }

    /// Ends the step of a builtin.
    #[inline]
    pub fn conclude(&mut self, process: Process<'m>, holds: bool) -> Done {
        let holds = holds && self.apply(process);
        self.tell(process, Event::Builtin { holds }, Cell::NIL);
        self.go_on(process, holds);
        Ok(())
    }

    /// False if the bindings would make a cyclic term, or go against a `dif/2`.
    #[inline]
    pub fn apply(&mut self, process: Process) -> bool {
        self.terms.apply(process, false).inspect_err(|_| self.warn_of_cycle()).unwrap_or(false)
    }

    /// Sends a process back to the pools, without its first goal or else with `fail` for a goal.
    #[inline]
    pub fn go_on(&mut self, process: Process<'m>, holds: bool) {
        match process.instruction(self.global.memory).filter(|_| holds) {
            Some(instruction) => process.set(Field::Body, instruction.next()),
            None => process.mark(Flag::Failed, true),
        }
        self.make_ready(process);
    }

    /// Also lets go of what it holds back, as far as no cut or condition stands in the way.
    #[inline(always)]
    pub fn make_ready(&mut self, mut process: Process<'m>) {
        loop {
            self.tools.ready.push((process.cell, process.is(Flag::LowPriority)));
            let Some(held) =
                process.held(self.global.memory).filter(|_| !process.is_ordered(self.global.memory))
            else {
                return;
            };
            process.set(Field::Held, Cell::NIL);
            held.follow(process.clock());
            process = held;
        }
    }

    #[inline]
    pub fn tell(&mut self, process: Process, event: Event, subject: Cell) {
        self.observer.step(&mut self.terms, process, event, subject);
    }

    #[inline]
    pub fn place(&mut self, process: Process, place: Place) {
        self.observer.placed(&mut self.terms, process, place);
    }

    #[inline]
    pub fn count_birth(&mut self, process: Process, birth: Birth) {
        self.tally.created += 1;
        self.tally.live += 1;
        process.set(Field::Number, Cell::small(self.tally.created as i64));
        self.observer.born(self.global.memory, process, birth);
    }

    fn unify(&mut self, process: Process<'m>, instruction: Instruction) -> Done {
        let [left, right] = self.global.memory.first(instruction.literal());
        let right = self.terms.instantiate(right, process.slots());
        let holds = self.terms.unify(left, right, process.slots());
        self.conclude(process, holds)
    }
}
