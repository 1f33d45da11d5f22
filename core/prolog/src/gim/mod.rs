//! The general integration module (section 3.1.1). It controls the whole machine, which it holds here.

mod builtin;
pub mod control_stack;
mod exceptions;
pub mod intrinsic;
mod query;
mod steps;

use crate::clause::{ClauseId, ProcedureId};
use crate::clock::Clock;
use crate::database::Database;
use crate::observer::Observer;
use crate::pam::association_controller::Reading;
use crate::pam::{Indexing, Item, Question};
use crate::readings::{LATEST, Memo, Place};
use crate::rem::Rem;
use crate::rum::{Continuation, FRAME_HEADER, Rum};
use control_stack::{ControlStack, Search};
use daigo_machine::{Console, Mode, Run, Setup, counters};
use daigo_prolog_language::{Atom, Bag, Cell, Program, System, load};
use daigo_protocol::{Counters, Diagnostic, Limits, Span};
use std::sync::Arc;

/// What comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The instruction at the continuation.
    Proceed,
    /// The goal, whose arguments are in the RUM.
    Call,
    /// The candidate of the search.
    Unify,
    Backtrack,
    /// The engine must be told of an answer, a want of input, or the end.
    Pause,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Goal {
    pub procedure: ProcedureId,
    /// Where its clause goes on if it fails, or 0.
    pub otherwise: u32,
    /// It stands in a clause of the library.
    pub hidden: bool,
}

/// Counts that rise together lie apart, as in the [`Clock`].
#[derive(Clone, Debug, Default)]
#[repr(C)]
pub struct Counts {
    pub steps: u64,
    pub collections: u64,
    pub inferences: u64,
    pub shallow_backtracks: u64,
    pub deep_backtracks: u64,
    pub head_unifications: u64,
}

#[derive(Clone)]
pub struct Gim {
    pub rem: Rem,
    pub rum: Rum,
    pub database: Database,
    pub control: ControlStack,
    pub system: System,
    pub clock: Clock,
    pub counts: Counts,
    pub indexing: Indexing,
    pub phase: Phase,
    /// What follows the goal or, between goals, what is next.
    pub here: Continuation,
    pub goal: Goal,
    pub search: Search,
    /// The last clause of the text that called a goal.
    pub site: Option<Span>,
    /// For each `findall/3` under way, its solutions so far.
    pub bags: Vec<Bag>,
    pub bag_bytes: usize,
    pub program: Arc<Program>,
    /// How many items of the program have been loaded or begun. The goal comes after the last.
    pub loaded: usize,
    pub goal_variables: Vec<(Atom, Cell)>,
    /// What a pause reports, and what follows it.
    pub pause: (Mode, Phase),
    /// The present advance ends at this step, or sooner if the effort passes `most_effort`.
    pub last_step: u64,
    pub most_effort: u64,
    pub limits: Limits,
    /// The collector is asked whether it is due when this reaches 0, or the heap passes `heap_allowance`.
    pub countdown: u32,
    pub heap_allowance: usize,
    pub collect_at: usize,
}

#[derive(Clone)]
pub struct InferenceMachine<O> {
    pub gim: Gim,
    pub observer: O,
}

impl<O: Observer> InferenceMachine<O> {
    pub fn load(setup: &Setup, observer: O) -> Result<Self, Vec<Diagnostic>> {
        let mut system = System::new(setup.job);
        let database;
        (database, system.atoms) = Database::with_library();
        system.flags.occurs_check = Some(false);
        system.set_iso(setup.settings.is_on("iso"));
        let program = Arc::new(load(&mut system, setup.job)?);
        system.atoms.freeze();
        let gim = Gim {
            rem: Rem::new(setup.limits.memory_bytes()),
            rum: Rum::default(),
            database,
            control: ControlStack::default(),
            system,
            clock: Clock::new(&setup.settings),
            counts: Counts::default(),
            indexing: match setup.settings.text("index") {
                "first" => Indexing::First,
                "name" => Indexing::Name,
                _ => Indexing::Pam,
            },
            phase: Phase::Proceed,
            here: Continuation::default(),
            goal: Goal::default(),
            search: Search::default(),
            site: None,
            bags: Vec::new(),
            bag_bytes: 0,
            program,
            loaded: 0,
            goal_variables: Vec::new(),
            pause: (Mode::Running, Phase::Proceed),
            last_step: 0,
            most_effort: 0,
            limits: setup.limits,
            countdown: 1,
            heap_allowance: 0,
            collect_at: 0,
        };
        let mut machine = Self { gim, observer };
        machine.begin_next();
        if machine.gim.phase != Phase::Pause {
            machine.run(0);
        }
        Ok(machine)
    }
}

impl Gim {
    /// Where the next frame goes: above all that a continuation or a choice still needs.
    #[inline]
    pub fn next_frame(&self) -> usize {
        self.here.top.max(self.control.headers()) as usize
    }

    #[inline]
    fn has_fuel(&self) -> bool {
        self.counts.steps < self.last_step
    }

    /// Enters the body of a clause that has no head, with its first slots filled.
    fn enter(&mut self, clause: ClauseId, values: &[Cell]) {
        let frame = self.next_frame();
        let top = frame + FRAME_HEADER + self.database.clause(clause).slots as usize;
        self.rum.make_room(top);
        self.rum.link_frame(frame, self.here, self.control.len());
        self.rum.headers[frame + FRAME_HEADER..][..values.len()].copy_from_slice(values);
        self.here = Continuation { frame: frame as u32, top: top as u32, clause, next: 0 };
        self.phase = Phase::Proceed;
    }

    /// The item of an argument of the goal.
    #[inline(always)]
    pub fn item(&self, argument: usize) -> Option<Item> {
        Item::of(self.rem.heap.resolve(self.rum.arguments[argument]), &self.rem.heap.structures)
    }

    /// Makes a READ from the search's candidate on.
    #[inline(never)]
    fn read_afresh(&mut self) -> Place {
        let Search { procedure, candidate: from, generation, .. } = self.search;
        let (heap, arguments) = (&self.rem.heap, &self.rum.arguments);
        let items = |argument: usize| Item::of(heap.resolve(arguments[argument]), &heap.structures);
        let question = Question { attribute: procedure as usize, items, indexing: self.indexing, from };
        self.database.read(question, generation);
        let readings = &self.database.readings;
        heap.toil(readings[LATEST].reading.rounds as usize + readings[LATEST + 1].reading.rounds as usize);
        LATEST
    }

    /// Begins the search of a procedure that has no kept answer for the goal.
    #[inline(never)]
    fn read_first(&mut self, id: ProcedureId) -> Place {
        if self.database.procedure(id).has_retracted() {
            self.database.purge(id, &self.control);
        }
        let procedure = self.database.procedure(id);
        if matches!(procedure.memo, Memo::Stale) && !procedure.changes {
            self.database.procedures[id as usize].memo = self.database.memo(id, self.indexing);
        }
        self.read_afresh()
    }

    /// Sets the PAM to work on what follows the search's candidate, which it has offered already.
    #[inline(always)]
    fn resume(&mut self) -> Reading {
        self.phase = Phase::Unify;
        if self.search.place == LATEST {
            self.read_afresh();
            return self.database.readings[LATEST].reading;
        }
        // Every cursor is at the candidate.
        Reading { found: Some(self.search.candidate), rounds: 1, references: 1 }
    }

    fn pause(&mut self, mode: Mode) {
        self.pause = (mode, std::mem::replace(&mut self.phase, Phase::Pause));
        if matches!(mode, Mode::Ended(_)) {
            self.system.flush_warnings();
        }
    }

    /// What counts against the memory limit.
    pub fn bytes(&self) -> usize {
        self.working_bytes() + self.outside_bytes()
    }

    #[inline]
    fn outside_bytes(&self) -> usize {
        self.database.bytes + self.system.bytes() + self.bag_bytes
    }

    #[inline]
    fn resolve_arguments(&mut self) {
        self.rum.arguments.iter_mut().for_each(|argument| *argument = self.rem.heap.resolve(*argument));
    }

    /// What a collection has to look through.
    pub fn working_bytes(&self) -> usize {
        self.rem.bytes() + 8 * self.next_frame() + self.control.bytes()
    }
}

impl<O: Observer> Run for InferenceMachine<O> {
    fn advance(&mut self, fuel: u64) -> Mode {
        self.run(fuel)
    }

    fn steps(&self) -> u64 {
        self.gim.counts.steps
    }

    fn counters(&self) -> Counters {
        let Gim { counts, rem, clock, .. } = &self.gim;
        counters([
            ("inferences", counts.inferences),
            ("head_unifications", counts.head_unifications),
            ("shallow_backtracks", counts.shallow_backtracks),
            ("deep_backtracks", counts.deep_backtracks),
            ("epochs", rem.increments),
            ("cells_restored", rem.cells_restored),
            ("pam_reads", clock.pam_reads),
            ("pam_rounds", clock.pam_rounds),
            ("pam_time_ns", clock.pam_time),
            ("modelled_time_ns", clock.now),
            ("collections", counts.collections),
        ])
    }

    fn console(&self) -> &Console {
        &self.gim.system.console
    }

    fn console_mut(&mut self) -> &mut Console {
        &mut self.gim.system.console
    }
}
