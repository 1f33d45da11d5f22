//! XPS.INITIALISER: reads the program into its worlds, and sets the machine up for the goal frame.

use crate::bridge::Bridge;
use crate::built_in;
use crate::clause_pool::{Change, Clause, ClausePool, LIBRARY, Native, USER};
use crate::dispatcher::{Modes, Shared, Tally, Workspace};
use crate::gate_pool::GuardMode;
use crate::habits::Habits;
use crate::memory::Memory;
use crate::process_pool::{Order, ProcessPools};
use crate::system::{Request, World};
use crate::term::{Scratch, Terms};
use crate::timer::{Clock, State};
use crate::translator::{Body, GUARD, translate};
use daigo_machine::{Console, Setup, memory_limit};
use daigo_prolog_language::{
    Atom, Cell, Context, Division, Error, Item, Program, Quotes, System, library, load, message,
};
use daigo_protocol::{Diagnostic, Job, Span, Text, text};
use daigo_syntax::OperatorType::{Fx, Xf, Xfx};
use daigo_syntax::hint::with_nearest;
use std::collections::VecDeque;
use std::sync::Arc;

/// A directive or the goal, ready to be made a process.
#[derive(Clone, Copy)]
pub struct Frame {
    pub world: usize,
    pub body: Body,
    pub goal: Cell,
    pub span: Span,
    pub is_directive: bool,
}

/// A clause or a goal as templates, before it is translated.
struct Read {
    world: usize,
    head: Option<Cell>,
    goals: Cell,
    variables: usize,
    low_priority: bool,
    span: Span,
}

struct Initialiser<'a> {
    job: &'a Job,
    terms: Terms<'a>,
    bridge: Bridge,
    system: &'a mut System,
    clauses: ClausePool,
    read: Vec<Read>,
    errors: Vec<Diagnostic>,
    /// From each `define` to its `end`. The last may still be open.
    modules: Vec<(Span, usize)>,
    open: Option<Span>,
}

pub fn initialise(setup: &Setup, threads: usize) -> Result<State, Vec<Diagnostic>> {
    let (settings, limit) = (&setup.settings, setup.limits.memory_bytes());
    let (mut system, program) = read_text(setup.job)?;
    let mut memory = Memory::new(limit);
    let mut initialiser = Initialiser {
        job: setup.job,
        terms: Terms::new(&memory, Scratch::default()),
        bridge: Bridge::new(limit),
        clauses: ClausePool::default(),
        system: &mut system,
        read: Vec::new(),
        errors: Vec::new(),
        modules: Vec::new(),
        open: None,
    };
    let frames = initialiser.program(&program);
    let Initialiser { clauses, errors, .. } = initialiser;
    if !errors.is_empty() {
        return Err(errors);
    }
    let frames = frames.ok_or_else(|| vec![memory_limit(&setup.limits)])?;
    system.atoms.freeze();
    memory.freeze();

    let units = settings.number("units") as usize;
    let mut workspaces = vec![Workspace::default(); threads.clamp(1, units)];
    workspaces.iter_mut().for_each(|workspace| workspace.tools.bridge = Bridge::new(limit / 2));

    let order = match settings.text("order") {
        "depth" => Order::Depth,
        "random" => Order::Random,
        _ => Order::Breadth,
    };
    let guard = match settings.text("guard") {
        "weight" => GuardMode::Weight { threshold: settings.number("threshold") as usize },
        _ => GuardMode::Count,
    };
    Ok(State {
        clock: Clock::new(&memory),
        pools: ProcessPools::new(
            (settings.number("pools") as usize).max(workspaces.len()),
            order,
            setup.job.seed,
        ),
        shared: Shared {
            system,
            semaphores: Default::default(),
            changes: Vec::new(),
            directive: None,
            status: None,
            warned_of_cycles: false,
        },
        has_goal: program.goal.is_some(),
        modes: Modes {
            guard,
            priorities: settings.is_on("priorities"),
            last_call: settings.is_on("last_call"),
            names: program.goal.map(|goal| goal.names).unwrap_or_default(),
        },
        limits: setup.limits,
        tally: Tally::default(),
        memory,
        clauses,
        units,
        frames,
        workspaces,
    })
}

/// To Prolog's reader, `define m`, `end` and a clause of low priority are facts.
fn read_text(job: &Job) -> Result<(System, Program), Vec<Diagnostic>> {
    let mut system = System::new(job);
    system.arithmetic.division = Division::Truncate;
    system.flags.double_quotes = Quotes::Codes;
    let rows = [(1200, Xfx, "::- :::-"), (1150, Fx, "define"), (200, Fx, "!"), (200, Xf, "^ ?")];
    system.operators = Arc::new((*system.operators).clone().with_rows(&rows));
    // So it cannot tell which clauses belong together, and its warnings of that are wrong.
    let sound =
        |found: &Diagnostic| found.is_error() || !found.message.to_string().contains(":- discontiguous");
    let program =
        load(&mut system, job).map_err(|found| found.into_iter().filter(sound).collect::<Vec<_>>())?;
    let warnings = system.console.diagnostics().iter().filter(|found| sound(found)).cloned().collect();
    system.console = Console::new(job.input.clone(), warnings);
    // As operators, these two would be written in brackets.
    system.operators = Arc::new((*system.operators).clone().with_rows(&[(0, Fx, "define !")]));
    Ok((system, program))
}

impl Initialiser<'_> {
    /// `None` if memory runs out.
    fn program(&mut self, program: &Program) -> Option<VecDeque<Frame>> {
        self.clauses.worlds = ["library", "user"].map(|name| self.system.atoms.intern(name)).into();
        let effects = built_in::declare(&mut self.clauses, &mut self.system.atoms);
        for item in &library().clauses {
            let term = self.template(item);
            self.clause(LIBRARY, term, item);
        }
        for item in &program.items {
            self.item(item);
            if self.terms.memory.is_exhausted() {
                return None;
            }
        }
        if let Some(span) = self.open {
            self.system
                .console
                .report(Diagnostic::warning(span, text!("This world is not closed with `end.`")));
        }
        match &program.goal {
            Some(goal) => self.goal(goal),
            None if self.read.iter().any(|read| read.head.is_none()) => {}
            None => self.errors.push(Diagnostic::error(None, text!("There is no goal to solve."))),
        }

        let memory = self.terms.memory;
        let rules = self.read.iter().filter(|read| read.goals != Cell::TRUE);
        let rules = rules.filter_map(|read| Some((memory.functor(read.head?)?, read.goals)));
        let callers = vec![Atom::CALL, self.system.atoms.intern("maplist")];
        self.clauses.habits = Arc::new(Habits::infer(memory, effects, callers, rules));
        let (mut frames, mut sources) = (VecDeque::new(), Vec::new());
        let mut note = |body: Body, span| {
            sources.extend(body.first.is_structure().then_some((body.first.address(), span)));
        };
        for &Read { world, head, goals, variables, low_priority, span } in &self.read {
            let Some(head) = head else {
                let body = translate(&mut self.terms, goals, variables, self.clauses.origin(world))?;
                note(body, span);
                frames.push_back(Frame {
                    world,
                    body,
                    goal: goals,
                    span,
                    is_directive: span.file != Span::GOAL,
                });
                continue;
            };
            let clause = Clause::new(&mut self.terms, head, goals, variables, self.clauses.origin(world))?;
            note(clause.body, span);
            let clause = Clause { low_priority, span: (world != LIBRARY).then_some(span), ..clause };
            self.clauses.change(world, memory.functor(head)?, Change::Add { clause, at_end: true });
        }
        self.clauses.sources = sources.into();
        Some(frames)
    }

    fn template(&mut self, item: &Item) -> Cell {
        self.bridge.import_template(&mut self.terms, &item.term, &item.names)
    }

    fn refuse(&mut self, span: Span, message: Text) {
        self.errors.push(Diagnostic::error(span, message));
    }

    fn item(&mut self, item: &Item) {
        let (term, span) = (self.template(item), item.span);
        let world = self
            .modules
            .iter()
            .rev()
            .find(|(module, _)| module.overlaps(span))
            .map_or(USER, |module| module.1);
        let Some(functor) = item.functor else { return self.directive(world, term, item) };
        let is_fact = self.terms.memory.functor(term) == Some(functor);
        let written = self.job.source(span).and_then(|(_, text)| text.get(span.range())).unwrap_or_default();
        match (self.system.atoms.text(functor.name()), functor.arity()) {
            ("define", 1) if is_fact && !written.starts_with("define(") => self.define(term, span),
            ("end", 0) if is_fact && self.open.take().is_some() => {
                self.modules.last_mut().into_iter().for_each(|(module, _)| module.end = span.end);
            }
            _ => self.clause(world, term, item),
        }
    }

    fn define(&mut self, term: Cell, span: Span) {
        if let Some(earlier) = self.open.replace(span) {
            self.refuse(earlier, text!("This world is not closed with `end.` before the next is defined."));
        }
        let [name] = self.terms.memory.first(term);
        let Some(atom) = name.as_atom() else {
            return self.refuse(span, text!("The name of a world must be an atom, as in `define counter.`"));
        };
        let world = self.clauses.world(name).unwrap_or_else(|| {
            self.clauses.worlds.push(atom);
            self.clauses.worlds.len() - 1
        });
        self.modules.push((Span { end: u32::MAX, ..span }, world));
    }

    fn clause(&mut self, world: usize, term: Cell, item: &Item) {
        let (memory, span) = (self.terms.memory, item.span);
        let preceded = (item.functor)
            .filter(|functor| matches!(self.system.atoms.text(functor.name()), "::-" | ":::-"))
            .and_then(|functor| memory.parts(term, functor.name()));
        let [head, goals] = preceded.or(memory.parts(term, Atom::NECK)).unwrap_or([term, Cell::TRUE]);
        let Some(functor) = memory.functor(head) else {
            return self.refuse(span, text!("The head of a clause must be an atom or a compound term."));
        };
        if world != LIBRARY && (library().is_reserved(functor) || functor == GUARD) {
            let name = self.system.indicator(functor);
            return self.refuse(
                span,
                text!("`{name}` is built in, and a program cannot define it. Choose another name.", name),
            );
        }
        let guards = memory.subterms(goals, 4096).filter_map(|goal| memory.parts(goal, Atom::CUT));
        if guards.into_iter().any(|[number]| number.as_small().is_some_and(|number| number < 1)) {
            self.refuse(span, text!("The number of a guard must be at least 1, as in `!1`."));
        }
        let (variables, low_priority) = (item.term.variables as usize, preceded.is_some());
        self.read.push(Read { world, head: Some(head), goals, variables, low_priority, span });
    }

    /// A `dynamic` declaration is obeyed at once, as it must come before the clauses.
    fn directive(&mut self, world: usize, goals: Cell, item: &Item) {
        let found = self.terms.memory.functor(goals).and_then(|functor| self.clauses.own(LIBRARY, functor));
        let declaration = found.and_then(|predicate| match predicate.native? {
            Native::Builtin { builtin, .. } => {
                matches!(builtin.name, "dynamic" | "discontiguous").then_some(builtin)
            }
            Native::Control(_) => None,
        });
        let Some(builtin) = declaration else { return self.frame(world, goals, item) };
        let (heap, mut database) = (&mut self.bridge.heap, World::new(&self.clauses, world, 0));
        let goal = heap.load(&item.term);
        let argument = heap.argument(goal, 0);
        let outcome =
            builtin.call(&mut Context { heap, system: self.system, database: &mut database }, &[argument]);
        for (functor, request) in database.requests {
            if let Request::Change(change) = request {
                self.clauses.change(world, functor, change);
            }
        }
        if let Some(ball) = outcome.err().and_then(|error: Error| error.ball(heap, self.system, None)) {
            let words = message::uncaught(heap, self.system, ball, &[]);
            self.refuse(item.span, words);
        }
    }

    fn frame(&mut self, world: usize, goals: Cell, item: &Item) {
        let variables = item.term.variables as usize;
        self.read.push(Read { world, head: None, goals, variables, low_priority: false, span: item.span });
    }

    /// A plain goal is solved in the only world that has clauses, or else outside them all.
    fn goal(&mut self, item: &Item) {
        let (memory, goal) = (self.terms.memory, self.template(item));
        let framed = memory.parts(goal, self.system.atoms.intern("goal_frame"));
        let Some(([name, goal], atom)) = framed.and_then(|parts| Some((parts, parts[0].as_atom()?))) else {
            let is_empty = |world| !self.read.iter().any(|read| read.world == world && read.head.is_some());
            let only = self.clauses.worlds.len() == USER + 2 && is_empty(USER);
            return self.frame(if only { USER + 1 } else { USER }, goal, item);
        };
        match self.clauses.world(name) {
            Some(world) => self.frame(world, goal, item),
            None => {
                let name = self.system.atoms.text(atom);
                let worlds = self.clauses.worlds[USER..].iter().map(|&world| self.system.atoms.text(world));
                let words = with_nearest(text!("No world `{name}` is defined.", name), name, worlds);
                self.refuse(item.span, words);
            }
        }
    }
}
