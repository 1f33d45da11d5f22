//! The whole machine: it keeps the virtual clock, carries packets, and sees when the run has ended.
//!
//! In each tick, every PE with something to do takes one step. Ticks are grouped into *rounds*, and a
//! packet never arrives in the round that it was sent in. So the PEs may take a round's steps tick by
//! tick, as a stepped run does, or one PE after another, or on several threads, all to the same end.
//! A round is as long as the latency, and grows once the channels have long been silent.

use crate::code::Code;
use crate::collector::Collector;
use crate::compile::compile;
use crate::dispatcher::Spent;
use crate::grid::Direction;
use crate::observer::Observer;
use crate::options::Options;
use crate::packet::{Message, Packet};
use crate::processing_element::{Counts, Halt, ProcessingElement, Round};
use crate::{ending, threads};
use daigo_kl1_language::{Dialect, Terminal};
use daigo_machine::{Console, Mode, Random, Run, Setup, counters, memory_limit};
use daigo_protocol::{Counters, Diagnostic, Limits, Status, text};
use std::sync::Arc;

/// After so many ticks with no packet, rounds begin to grow.
const LONG_SILENCE: u64 = 256;
const LONGEST_ROUND: u64 = 1 << 15;
/// How often memory is added up, and PEs that are overdue collect, in ticks.
const CHORE_TICKS: u64 = 1 << 12;
/// More than most PEs take in a tick.
const TICK_BYTES: usize = 256;
/// So much overtime in one call of `advance` is worth a pause.
const LONG_OVERTIME: u64 = 1 << 16;

#[derive(Clone)]
pub struct Mesh<O> {
    pub code: Arc<Code>,
    pub options: Options,
    pub pes: Vec<ProcessingElement>,
    pub observer: O,
    pub status: Option<Status>,
    pub round: Round,
    /// The PEs that have goals or packets, in order.
    active: Vec<usize>,
    /// Those that have steps to take in this round, and the place of the next among them.
    turns: Vec<usize>,
    cursor: usize,
    /// The round's first tick or, in a stepped run, the tick in hand.
    tick: u64,
    /// The step limit cannot fall within this round.
    may_share_out: bool,
    last_traffic: u64,
    next_chores: u64,
    spent: Spent,
    /// The next `advance` takes no step, so that a caller that counts only steps comes up for air.
    pauses: bool,
    console: Console,
    limits: Limits,
    threads: usize,
}

impl<O: Observer> Mesh<O> {
    pub fn load(setup: &Setup, observer: O) -> Result<Self, Vec<Diagnostic>> {
        let options = Options::new(&setup.settings).map_err(|error| vec![error])?;
        Self::with_options(setup, options, observer)
    }

    pub fn with_options(setup: &Setup, options: Options, mut observer: O) -> Result<Self, Vec<Diagnostic>> {
        let (code, warnings) = compile(setup.job)?;
        let (code, count, bytes) = (Arc::new(code), options.grid.count(), setup.limits.memory_bytes());
        let collector = Collector::new(count, bytes, options.always_collect);
        let (mut seeds, terminal) = (Random::new(setup.job.seed), Terminal::new(Dialect::Ghc));
        let new_pe = |number| {
            ProcessingElement::new(
                number,
                code.clone(),
                options,
                seeds.bits(),
                collector.clone(),
                terminal.clone(),
            )
        };
        let mut pes: Vec<_> = (0..count).map(new_pe).collect();
        observer.before_step(&mut pes[0]);
        pes[0].start();
        observer.after_step(&mut pes[0], 0);
        Ok(Self {
            code,
            options,
            pes,
            observer,
            status: None,
            round: Round { end: 0, room: bytes },
            active: vec![0],
            turns: Vec::new(),
            cursor: 0,
            tick: 0,
            may_share_out: false,
            last_traffic: 0,
            next_chores: CHORE_TICKS,
            spent: Spent::default(),
            pauses: false,
            console: Console::new(setup.job.input.clone(), warnings),
            limits: setup.limits,
            threads: setup.threads,
        })
    }

    /// An `Err` ends the run.
    fn take_steps(&mut self, fuel: u64) -> Result<(), Status> {
        self.spent.overtime = 0;
        let (code, end) = (self.code.clone(), self.spent.steps.saturating_add(fuel));
        while let left @ 1.. = end.saturating_sub(self.spent.steps + self.spent.overtime) {
            let goes_on = if O::SILENT { self.take_turn(&code, left) } else { self.take_step(&code)? };
            if !goes_on {
                self.next_round().inspect_err(|_| {
                    // The end is a step, so that the step before it stays as it was.
                    self.spent.steps += 1;
                    self.observer.ended();
                })?;
            }
        }
        self.pauses = self.spent.steps < end && self.spent.overtime >= LONG_OVERTIME;
        if self.limits.steps == Some(self.spent.steps) { self.print() } else { Ok(()) }
    }

    /// Takes the next step in the order of ticks. False when the round is over.
    fn take_step(&mut self, code: &Code) -> Result<bool, Status> {
        loop {
            while let Some(&number) = self.turns.get(self.cursor) {
                self.cursor += 1;
                let pe = &mut self.pes[number];
                if pe.next_step().is_some_and(|tick| tick <= self.tick) {
                    self.observer.before_step(pe);
                    self.spent += pe.run::<O>(code, 1);
                    self.observer.after_step(pe, self.tick);
                    let output = std::mem::take(&mut pe.output);
                    self.carry(number);
                    return output.iter().try_for_each(|(_, text)| self.console.write(text)).map(|()| true);
                }
            }
            match self.first_step(&self.turns).filter(|&tick| tick < self.round.end) {
                Some(tick) => (self.tick, self.cursor) = (tick, 0),
                None => return Ok(false),
            }
        }
    }

    /// Takes steps in whatever order is quickest. False when the round is over.
    fn take_turn(&mut self, code: &Code, fuel: u64) -> bool {
        let Some(&number) = self.turns.get(self.cursor) else { return false };
        if self.threads > 1 && self.may_share_out && self.round.end - self.tick >= threads::LEAST_SHARE {
            let pes: Vec<_> = self.pes.iter_mut().filter(|pe| pe.has_turn()).collect();
            let share = fuel / pes.len().max(1) as u64;
            if pes.len() > 1 && share >= threads::LEAST_SHARE {
                self.spent += threads::run(pes, code, share, self.threads);
                return true;
            }
        }
        let spent = self.pes[number].run::<O>(code, fuel);
        self.spent += spent;
        self.cursor += usize::from(spent.steps + spent.overtime < fuel);
        true
    }

    fn first_step(&self, among: &[usize]) -> Option<u64> {
        among.iter().filter_map(|&number| self.pes[number].next_step()).min()
    }

    /// Puts the packets that a PE has sent on their channels.
    fn carry(&mut self, sender: usize) {
        let mut outgoing = std::mem::take(&mut self.pes[sender].outgoing);
        for (direction, packet) in outgoing.drain(..) {
            if !matches!(packet.message, Message::Release(_)) {
                self.last_traffic = self.last_traffic.max(packet.arrival);
            }
            let receiver = self.options.grid.across(sender, direction);
            self.pes[receiver].channels[direction.opposite() as usize].incoming.push_back(packet);
            if let Err(place) = self.active.binary_search(&receiver) {
                self.active.insert(place, receiver);
            }
        }
        self.pes[sender].outgoing = outgoing;
    }

    /// Writes the round's output, in the order of ticks.
    fn print(&mut self) -> Result<(), Status> {
        let mut output = Vec::new();
        self.turns.iter().for_each(|&number| output.append(&mut self.pes[number].output));
        output.sort_by_key(|&(tick, _)| tick);
        output.iter().try_for_each(|(_, text)| self.console.write(text))
    }

    fn next_round(&mut self) -> Result<(), Status> {
        self.print()?;
        let mut latest = 0;
        for place in 0..self.turns.len() {
            latest = latest.max(self.pes[self.turns[place]].clock);
            self.carry(self.turns[place]);
            self.heed_halt(self.turns[place])?;
        }
        let pes = &self.pes;
        self.active.retain(|&number| {
            !pes[number].ready.is_empty() || pes[number].channels.iter().any(|end| !end.incoming.is_empty())
        });
        if self.active.is_empty() {
            return Err(ending::conclude(&self.pes, &mut self.console));
        }
        // Packets that the user holds back go on once nothing else can happen.
        let start = self.first_step(&self.active).unwrap_or_else(|| {
            let end = self.round.end;
            self.packets_mut().filter(|packet| packet.held).for_each(|packet| let_go(packet, end));
            self.first_step(&self.active).unwrap_or(end)
        });
        let silence = start.saturating_sub(self.last_traffic);
        let grown = if silence < LONG_SILENCE { 0 } else { (silence / 2).min(LONGEST_ROUND) };
        let length = grown.max(self.options.latency).min(self.ticks_of_room());
        (self.tick, self.cursor, self.round.end) = (start, 0, start + length);
        // A PE whose clock has leapt ahead may have taken much memory in one step.
        if start.max(latest) >= self.next_chores {
            self.do_chores()?;
        }
        self.turns.clear();
        self.turns.extend(&self.active);
        let round = Round { room: self.round.room / self.turns.len(), ..self.round };
        self.turns.retain(|&number| {
            self.pes[number].round = round;
            self.pes[number].has_turn()
        });
        let most_steps = self.turns.len() as u64 * length;
        self.may_share_out = self.limits.steps.is_none_or(|limit| self.spent.steps + most_steps < limit);
        Ok(())
    }

    fn heed_halt(&mut self, number: usize) -> Result<(), Status> {
        let (diagnostic, status) = match &self.pes[number].halt {
            None => return Ok(()),
            Some(Halt::Error(error)) => (error.clone(), Status::Error),
            Some(Halt::Memory) => (memory_limit(&self.limits), Status::Limit),
            Some(Halt::Exit(0)) => return Err(Status::Success),
            &Some(Halt::Exit(code)) => (
                Diagnostic::error(None, text!("The program exits with the code {code}.", code)),
                Status::Failure,
            ),
            // Printing has already said so.
            Some(Halt::Output) => return Err(Status::Limit),
        };
        self.console.report(diagnostic);
        Err(status)
    }

    /// How long the PEs may go on before they could have used up the memory.
    fn ticks_of_room(&self) -> u64 {
        (self.round.room / TICK_BYTES / self.active.len()).max(16) as u64
    }

    fn do_chores(&mut self) -> Result<(), Status> {
        let (tick, limit) = (self.tick, self.limits.memory_bytes());
        self.collect_where(|pe| pe.is_overdue(tick))?;
        let mut bytes = self.bytes();
        if bytes > limit {
            self.collect_where(|pe| pe.counts.steps > 0)?;
            bytes = self.bytes();
            // With less free than this, the run would do little but collect.
            if bytes > limit - limit / 8 {
                self.console.report(memory_limit(&self.limits));
                return Err(Status::Limit);
            }
        }
        self.round.room = limit - bytes;
        self.next_chores = tick + self.ticks_of_room().min(CHORE_TICKS);
        Ok(())
    }

    fn collect_where(&mut self, is_due: impl Fn(&ProcessingElement) -> bool) -> Result<(), Status> {
        for number in 0..self.pes.len() {
            let pe = &mut self.pes[number];
            if is_due(pe) {
                (pe.clock, pe.round.end) = (pe.clock.max(self.tick), self.round.end);
                pe.collect();
                self.observer.between_steps(pe);
                self.carry(number);
                self.heed_halt(number)?;
            }
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        let packets = self.pes.iter().flat_map(|pe| &pe.channels).flat_map(|end| &end.incoming);
        self.pes
            .iter()
            .map(ProcessingElement::bytes)
            .chain(packets.map(Packet::bytes))
            .fold(0, usize::saturating_add)
    }

    fn packets_mut(&mut self) -> impl Iterator<Item = &mut Packet> {
        self.pes.iter_mut().flat_map(|pe| &mut pe.channels).flat_map(|end| &mut end.incoming)
    }

    /// Holds a packet back, with all behind it on its channel, or lets it go.
    pub fn hold(&mut self, sender: usize, serial: u64, held: bool) {
        let (grid, end) = (self.options.grid, self.round.end);
        for direction in Direction::ALL.into_iter().filter(|_| sender < grid.count()) {
            let Some(receiver) = grid.neighbour(sender, direction) else { continue };
            let incoming = &mut self.pes[receiver].channels[direction.opposite() as usize].incoming;
            for packet in incoming.iter_mut().filter(|packet| packet.serial == serial && packet.held != held)
            {
                if held { packet.held = true } else { let_go(packet, end) }
            }
        }
    }
}

fn let_go(packet: &mut Packet, tick: u64) {
    (packet.held, packet.arrival) = (false, packet.arrival.max(tick));
}

impl<O: Observer> Run for Mesh<O> {
    fn advance(&mut self, fuel: u64) -> Mode {
        if self.status.is_none() && !std::mem::take(&mut self.pauses) {
            self.status = self.take_steps(fuel).err();
        }
        self.status.map_or(Mode::Running, Mode::Ended)
    }

    fn steps(&self) -> u64 {
        self.spent.steps
    }

    fn counters(&self) -> Counters {
        let total = |count: &dyn Fn(&Counts) -> u64| self.pes.iter().map(|pe| count(&pe.counts)).sum();
        let mut all = counters([
            ("reductions", total(&|counts| counts.reductions)),
            ("suspensions", total(&|counts| counts.suspensions)),
            ("messages", total(&|counts| counts.messages.iter().sum())),
            ("unify_messages", total(&|counts| counts.messages[Message::UNIFYING].iter().sum())),
            ("goals_exported", total(&|counts| counts.goals_exported)),
            ("goals_discarded", total(&|counts| counts.goals_discarded)),
            ("guards", total(&|counts| counts.guards)),
            ("new_roots", total(&|counts| counts.new_roots)),
            ("questions_spared", total(&|counts| counts.questions_spared)),
            ("overwrites", total(&|counts| counts.overwrites)),
            ("collections", total(&|counts| counts.collections)),
            ("ticks", self.pes.iter().map(|pe| pe.clock).max().unwrap_or(0)),
        ]);
        let kinds = Message::KINDS.iter().enumerate();
        all.extend(
            kinds.map(|(kind, name)| (format!("messages_{name}"), total(&|counts| counts.messages[kind]))),
        );
        all.extend(self.pes.iter().map(|pe| (format!("load_{}", pe.number), pe.counts.steps)));
        all
    }

    fn console(&self) -> &Console {
        &self.console
    }

    fn console_mut(&mut self) -> &mut Console {
        &mut self.console
    }
}
