//! The whole machine (figure 4.3): it gives the units their turns, collects when one of them asks,
//! and feeds the input terms to the main unit.

use crate::code::CodeArea;
use crate::collector::Collector;
use crate::compile::{Program, compile};
use crate::observer::{Event, Observer};
use crate::process_unit::{Global, Pause};
use crate::scheduler::Scheduler;
use crate::strategy_list::Entry;
use crate::threads;
use crate::writer::Writer;
use daigo_machine::{Console, Mode, Run, Setup, counters, memory_limit};
use daigo_protocol::{Answer, Counters, Diagnostic, Limits, Status};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const FEWEST_BLOCKS: u32 = 32;

#[derive(Clone)]
pub struct ParallelTram<O> {
    pub program: Arc<Program>,
    pub area: CodeArea,
    pub scheduler: Scheduler,
    pub collector: Collector,
    pub observer: O,
    pub status: Option<Status>,
    console: Console,
    limits: Limits,
    /// How many input terms have been compiled.
    loaded: usize,
    threads: usize,
    /// The most threads that have taken steps at once.
    threads_used: u64,
}

impl<O: Observer> ParallelTram<O> {
    pub fn load(
        setup: &Setup,
        observer: impl FnOnce(usize, &CodeArea) -> O,
    ) -> Result<Self, Vec<Diagnostic>> {
        let settings = &setup.settings;
        let program = compile(setup.job, settings.is_on("parallel"))?;
        let units = settings.number("units") as usize;
        let area = CodeArea::new(FEWEST_BLOCKS.max(8 * units as u32), settings.number("block") as u32);
        let forks = program
            .signature
            .symbols()
            .any(|symbol| program.signature.operator(symbol).strategy.is_parallel());
        let threads = if O::SILENT && forks { setup.threads.min(units) } else { 1 };
        let mut machine = Self {
            scheduler: Scheduler::new(&program, units),
            collector: Collector::new(settings.is_on("grow"), threads > 1, setup.limits.memory_bytes()),
            observer: observer(units, &area),
            program: Arc::new(program),
            area,
            status: None,
            console: Console::default(),
            limits: setup.limits,
            loaded: 0,
            threads,
            threads_used: 1,
        };
        machine.status = machine.load_input().err();
        Ok(machine)
    }

    /// The BINGO entry of the term in hand.
    pub fn bingo(&self) -> Option<Entry> {
        self.scheduler.units().next()?.list.get(1).copied()
    }

    fn with_global<T>(&mut self, work: impl FnOnce(&mut Scheduler, Global, &mut O) -> T) -> T {
        let any_idle = &AtomicBool::new(!self.scheduler.idle_queue.is_empty());
        let program = &*self.program;
        self.area.share(|code, blocks| {
            work(&mut self.scheduler, Global { program, code, blocks, any_idle }, &mut self.observer)
        })
    }

    fn load_input(&mut self) -> Result<(), Status> {
        let number = self.loaded;
        while let Err(Pause::Collect(words)) =
            self.with_global(|scheduler, global, observer| scheduler.unit(0).load(global, observer, number))
        {
            self.collect(words)?;
        }
        self.loaded += 1;
        Ok(())
    }

    fn collect(&mut self, words: u32) -> Result<(), Status> {
        let collected = self.collector.collect(
            &mut self.area,
            &mut self.scheduler.units_mut(),
            words,
            &mut self.observer,
        );
        collected.map_err(|_| {
            self.console.report(memory_limit(&self.limits));
            Status::Limit
        })
    }

    fn answer(&mut self) -> Result<(), Status> {
        let call = self.scheduler.unit(0).list[1].call;
        self.observer.step(0, Event::Bingo { call });
        let result =
            Writer::new(&self.program, &self.area).in_full(self.area.called(call), self.console.room());
        self.console.answer(Answer::from([("result".to_owned(), result)]))?;
        if self.loaded == self.program.inputs.len() { Err(Status::Success) } else { Ok(()) }
    }

    /// A collection moves the terms of the last step, so the step that needed it is taken at once.
    fn take_steps(&mut self, mut fuel: u64) -> Result<(), Status> {
        while !self.take_steps_or_collect(fuel)? {
            fuel = 1;
        }
        Ok(())
    }

    /// False if it ended with a collection. An `Err` ends the run.
    fn take_steps_or_collect(&mut self, fuel: u64) -> Result<bool, Status> {
        if self.console.answers().len() == self.loaded {
            self.scheduler.steps += 1;
            return self.load_input().map(|()| true);
        }
        let pause = if self.threads > 1 && fuel > 1 {
            let threads = self.threads;
            let (pause, used) =
                self.with_global(|scheduler, global, _| threads::run(scheduler, global, fuel, threads));
            self.threads_used = self.threads_used.max(used);
            pause
        } else {
            self.with_global(|scheduler, global, observer| take_turns(scheduler, global, observer, fuel))
        };
        match pause {
            Pause::Collect(words) => {
                // Running out of memory is a step, so that the step before it stays as it was.
                self.collect(words).inspect_err(|_| self.scheduler.steps += 1)?;
                Ok(false)
            }
            Pause::Bingo => {
                self.scheduler.steps += 1;
                self.answer().map(|()| true)
            }
            _ => Ok(true),
        }
    }
}

/// Gives turns on this thread, until the fuel is spent or a unit needs all to stop.
fn take_turns<O: Observer>(scheduler: &mut Scheduler, global: Global, observer: &mut O, fuel: u64) -> Pause {
    let end = scheduler.steps.saturating_add(fuel);
    while scheduler.steps < end {
        // Only a unit that waits for another is ever idle with work left, so one is always busy.
        let mut unit = scheduler.start_turn().expect("some unit is busy until BINGO");
        // A unit on its own keeps the turn, which changes nothing.
        let turn = if scheduler.turns.is_empty() { u64::MAX } else { O::TURN - scheduler.turn_used };
        let (steps, pause) = unit.run(global, observer, turn.min(end - scheduler.steps));
        // Neither a collection nor the end of the fuel may change whose turn it is.
        let interrupted = pause != Pause::Scheduler && steps < turn;
        scheduler.turn_used = if interrupted && turn < u64::MAX { scheduler.turn_used + steps } else { 0 };
        scheduler.end_turn(unit, (steps, pause), interrupted, observer);
        match pause {
            Pause::TurnOver => {}
            Pause::Scheduler => global.any_idle.store(!scheduler.idle_queue.is_empty(), Ordering::Relaxed),
            _ => return pause,
        }
    }
    Pause::TurnOver
}

impl<O: Observer> Run for ParallelTram<O> {
    fn advance(&mut self, fuel: u64) -> Mode {
        if self.status.is_none() && fuel > 0 {
            self.status = self.take_steps(fuel).err();
        }
        self.status.map_or(Mode::Running, Mode::Ended)
    }

    fn steps(&self) -> u64 {
        self.scheduler.steps
    }

    fn counters(&self) -> Counters {
        let Scheduler { forks, .. } = self.scheduler;
        let failed_forks: u64 = self.scheduler.units().map(|unit| unit.failed_forks).sum();
        let always = [
            ("rewrites", self.scheduler.units().map(|unit| unit.rewrites).sum()),
            ("fork_attempts", forks + failed_forks),
            ("forks", forks),
            ("collections", self.collector.collections),
        ];
        counters(
            always.into_iter().chain([self
                .observer
                .ticks()
                .map_or(("threads", self.threads_used), |ticks| ("ticks", ticks))]),
        )
    }

    fn console(&self) -> &Console {
        &self.console
    }

    fn console_mut(&mut self) -> &mut Console {
        &mut self.console
    }
}
