//! XPS.TIMER: the whole machine (figure 4-3). In each tick every unit loads a ready process, and then they
//! take one step each, in turn. A long run at full speed goes on threads instead.

use crate::clause_pool::ClausePool;
use crate::collector::collect;
use crate::dispatcher::{Global, Modes, Pause, Shared, Tally, Unit, Workspace};
use crate::initialiser::Frame;
use crate::memory::Memory;
use crate::observer::{Observer, Place};
use crate::process::Flag;
use crate::process_pool::{Order, ProcessPools};
use crate::term::CELLS_PER_FUEL;
use crate::threads::{self, Bounds, Lock};
use daigo_machine::{Console, Mode, Run, counters, memory_limit};
use daigo_prolog_language::Cell;
use daigo_protocol::{Counters, Diagnostic, Limits, Status, Text, text};
use std::collections::VecDeque;

/// Threads are not worth starting for fewer steps than this, nor so soon after a change of clauses.
const SHORT_STRETCH: u64 = 2048;
/// The words allocated between collections, at least: at first, and for each thread once a run is long.
const FIRST_ALLOWANCE: usize = 1 << 17;
const LONG_ALLOWANCE: usize = 1 << 19;

#[derive(Clone)]
pub struct State {
    pub memory: Memory,
    pub clauses: ClausePool,
    pub pools: ProcessPools,
    pub shared: Shared,
    pub modes: Modes,
    pub limits: Limits,
    pub units: usize,
    /// The directives and the goal that have not begun.
    pub frames: VecDeque<Frame>,
    pub has_goal: bool,
    /// One for each thread.
    pub workspaces: Vec<Workspace>,
    pub tally: Tally,
    pub clock: Clock,
}

#[derive(Clone, Default)]
pub struct Clock {
    /// What each unit has loaded in this tick, and how many have taken their step.
    pub loaded: Vec<Cell>,
    pub turn: usize,
    pub ticks: u64,
    /// The steps that the units had time for.
    pub capacity: u64,
    /// The most threads that have taken steps at once.
    pub threads: u64,
    pub no_threads_before: u64,
    pub allowance: usize,
    pub collect_at: usize,
}

impl Clock {
    pub fn new(memory: &Memory) -> Self {
        let (allowance, collect_at) = (FIRST_ALLOWANCE, memory.words() + FIRST_ALLOWANCE);
        Self { allowance, collect_at, no_threads_before: SHORT_STRETCH, ..Self::default() }
    }
}

#[derive(Clone)]
pub struct Interpreter<O> {
    pub state: State,
    pub observer: O,
}

impl<O: Observer> Interpreter<O> {
    pub fn start(state: State, observer: O) -> Self {
        let mut machine = Self { state, observer };
        machine.next_frame();
        machine
    }

    fn with_unit<T>(&mut self, work: impl FnOnce(&mut Unit<O>, &mut ProcessPools, &mut Clock) -> T) -> T {
        let State { memory, clauses, modes, shared, workspaces, tally, pools, clock, .. } = &mut self.state;
        let global = Global { memory, clauses, modes, shared: &Lock::new(shared) };
        let mut unit = Unit::new(global, std::mem::take(&mut workspaces[0]), *tally, &mut self.observer);
        let result = work(&mut unit, pools, clock);
        (workspaces[0], *tally) = unit.finish();
        result
    }

    /// When nothing is ready: starts the next directive or the goal, or ends the run.
    fn next_frame(&mut self) {
        let shared = &mut self.state.shared;
        if let Some(span) = shared.directive.take() {
            shared.system.console.report(Diagnostic::warning(span, text!("This directive did not succeed.")));
        }
        let Some(Frame { world, body, goal, span, is_directive }) = self.state.frames.pop_front() else {
            self.state.shared.status = Some(self.state.verdict());
            return;
        };
        shared.directive = is_directive.then_some(span);
        self.with_unit(|unit, pools, _| {
            let frame = unit.goal_frame(world, body, goal, Some(span));
            frame.mark(if is_directive { Flag::Directive } else { Flag::Query }, true);
            frame.mark(Flag::CalledInOrder, is_directive);
            frame.follow(unit.tally.critical_path);
            unit.tally.peak = unit.tally.peak.max(unit.tally.live);
            unit.make_ready(frame);
            unit.deliver(0, pools);
        });
    }

    /// Until the fuel is spent, nothing is ready, memory is due for collection, or a step needs a pause.
    fn take_turns(&mut self, fuel: u64) -> Option<Pause> {
        let units = self.state.units;
        self.with_unit(|unit, pools, clock| {
            let memory = unit.global.memory;
            let end = unit.spent().saturating_add(fuel);
            while unit.spent() < end {
                if clock.turn == clock.loaded.len() {
                    if pools.len() == 0 {
                        break;
                    }
                    clock.loaded.clear();
                    while clock.loaded.len() < units
                        && let Some(process) = pools.take(clock.loaded.len())
                    {
                        if !O::SILENT {
                            unit.place(memory.process(process), Place::Unit(clock.loaded.len()));
                        }
                        clock.loaded.push(process);
                    }
                    (clock.turn, clock.ticks, clock.capacity) =
                        (0, clock.ticks + 1, clock.capacity + units as u64);
                    unit.observer.tick(clock.loaded.len(), pools.len());
                }
                let done = unit.step(clock.turn, clock.loaded[clock.turn], pools);
                clock.turn += usize::from(done != Err(Pause::WantsInput));
                if done.is_err() || memory.words() > clock.collect_at {
                    return done.err();
                }
            }
            None
        })
    }

    fn advance_once(&mut self, fuel: u64) -> Option<Pause> {
        let State { workspaces, clock, pools, tally, .. } = &self.state;
        if workspaces.len() == 1 {
            return self.take_turns(fuel);
        }
        let in_tick = (clock.loaded.len() - clock.turn) as u64;
        if fuel < SHORT_STRETCH
            || tally.steps < clock.no_threads_before
            || pools.len() + (in_tick as usize) < 2
        {
            self.take_turns(fuel.min(SHORT_STRETCH))
        } else if in_tick > 0 {
            self.take_turns(in_tick)
        } else {
            self.state.run_on_threads(fuel)
        }
    }

    /// False if too much lives.
    fn collect(&mut self) -> bool {
        let State { memory, clauses, pools, shared, frames, clock, workspaces, .. } = &mut self.state;
        collect(memory, |visit| {
            clauses.roots(visit);
            pools.roots(visit);
            shared.semaphores.roots(visit);
            clock.loaded[clock.turn..].iter_mut().for_each(&mut *visit);
            frames
                .iter_mut()
                .flat_map(|frame| [&mut frame.goal, &mut frame.body.first])
                .for_each(&mut *visit);
            self.observer.roots(visit);
        });
        workspaces.iter_mut().for_each(|workspace| workspace.scratch.free = Default::default());
        workspaces[0].scratch.extra_fuel += (memory.words() / CELLS_PER_FUEL) as u64;
        if O::SILENT {
            clock.allowance = (clock.allowance * 2).min(LONG_ALLOWANCE * workspaces.len());
        }
        // The next collection must find room for a copy of what lives, beside all that was allocated.
        let others = (self.state.other_bytes() + self.observer.bytes()) / 8;
        let (live, room) =
            (self.state.memory.words(), self.state.memory.limit_words().saturating_sub(others));
        self.state.clock.collect_at = (live + self.state.clock.allowance.max(2 * live)).min(room / 5 * 3);
        live <= room / 5 * 2
    }

    fn run_out_of_memory(&mut self) {
        let advice = self.state.advice_on_memory();
        let State { shared, limits, .. } = &mut self.state;
        if shared.status.is_none() {
            let limit = memory_limit(limits);
            let message = Text::join([limit.message, advice], " ");
            shared.system.console.report(Diagnostic { message, ..limit });
            shared.status = Some(Status::Limit);
        }
    }
}

impl State {
    pub fn steps(&self) -> u64 {
        self.tally.steps
    }

    /// The fuel that it has used.
    pub fn spent(&self) -> u64 {
        self.steps() + self.workspaces.iter().map(|workspace| workspace.scratch.extra_fuel).sum::<u64>()
    }

    /// The setting that may help, if it is processes that have filled the memory.
    fn advice_on_memory(&self) -> Text {
        let (count, ready) = (self.tally.live as usize, self.pools.len());
        if count < self.memory.limit_words() / 256 {
            Text::default()
        } else if ready > count / 16 && self.pools.order != Order::Depth {
            text!("{count} processes were alive. With `order=depth`, a search keeps far fewer.", count)
        } else if !self.modes.last_call {
            text!("{count} processes were alive. With `last_call=on`, a loop leaves none waiting.", count)
        } else {
            Text::default()
        }
    }

    /// What it holds outside its memory.
    pub fn other_bytes(&self) -> usize {
        let bindings: usize = self.workspaces.iter().map(|workspace| workspace.scratch.bindings.len()).sum();
        (bindings + 2 * self.pools.len()) * 8
            + self.clauses.bytes()
            + self.shared.semaphores.bytes()
            + self.shared.system.bytes()
    }

    fn run_on_threads(&mut self, fuel: u64) -> Option<Pause> {
        let Self { memory, clauses, modes, shared, workspaces, tally, pools, clock, limits, .. } = self;
        let global = Global { memory, clauses, modes, shared: &Lock::new(shared) };
        let bounds = Bounds { fuel, words: clock.collect_at, answers: limits.answers.unwrap_or(u64::MAX) };
        let stretch = threads::run(global, pools, workspaces, tally, bounds);
        clock.ticks += stretch.longest;
        clock.capacity += stretch.longest * workspaces.len() as u64;
        clock.threads = clock.threads.max(stretch.workers);
        stretch.pause
    }

    /// How a run ends when nothing is left to do.
    fn verdict(&mut self) -> Status {
        let Shared { system, semaphores, .. } = &mut self.shared;
        if !self.has_goal || !system.console.answers().is_empty() {
            return Status::Success;
        }
        let waited_for = semaphores.all.iter().filter(|(_, semaphore)| !semaphore.receivers.is_empty());
        let words: Vec<_> = (waited_for.take(8))
            .map(|(name, semaphore)| match semaphore.receivers.len() {
                1 => text!("A process waits at the semaphore `{name}`.", name),
                count => text!("{count} processes wait at the semaphore `{name}`.", count, name),
            })
            .collect();
        if words.is_empty() {
            return Status::Failure;
        }
        let words =
            [text!("Deadlock: no process is left that could send a message.")].into_iter().chain(words);
        system.console.report(Diagnostic::error(None, Text::join(words, " ")));
        Status::Deadlock
    }
}

impl<O: Observer> Run for Interpreter<O> {
    fn advance(&mut self, fuel: u64) -> Mode {
        let end = self.state.spent().saturating_add(fuel);
        while self.state.shared.status.is_none() && self.state.spent() < end {
            let pause = self.advance_once(end - self.state.spent());
            let State { shared, clauses, clock, tally, memory, pools, .. } = &mut self.state;
            if !shared.changes.is_empty() {
                shared
                    .changes
                    .drain(..)
                    .for_each(|(world, functor, change)| clauses.change(world, functor, change));
                clock.no_threads_before = tally.steps + 4 * SHORT_STRETCH;
            }
            let (is_idle, is_full) =
                (pools.len() == 0 && clock.turn == clock.loaded.len(), memory.words() > clock.collect_at);
            match pause {
                Some(Pause::WantsInput) => return Mode::WantsInput,
                Some(Pause::End) => {}
                Some(Pause::Memory) => self.run_out_of_memory(),
                _ if is_full && !self.collect() => self.run_out_of_memory(),
                _ if is_idle => self.next_frame(),
                _ => {}
            }
            if pause == Some(Pause::Answer) {
                break;
            }
        }
        let Shared { status, system, .. } = &mut self.state.shared;
        status.inspect(|_| system.flush_warnings()).map_or(Mode::Running, Mode::Ended)
    }

    fn steps(&self) -> u64 {
        self.state.steps()
    }

    fn counters(&self) -> Counters {
        let (Tally { steps, inferences, created, peak, critical_path, .. }, clock) =
            (self.state.tally, &self.state.clock);
        let percent = |whole: u64| (steps * 100).checked_div(whole).unwrap_or(0);
        let always = [
            ("processes", created),
            ("peak_processes", peak as u64),
            ("inferences", inferences),
            ("ticks", clock.ticks),
            ("utilisation_percent", percent(clock.capacity)),
            ("critical_path", critical_path),
            ("possible_speedup_percent", percent(critical_path)),
        ];
        counters(always.into_iter().chain(O::SILENT.then_some(("threads", clock.threads.max(1)))))
    }

    fn console(&self) -> &Console {
        &self.state.shared.system.console
    }

    fn console_mut(&mut self) -> &mut Console {
        &mut self.state.shared.system.console
    }
}
