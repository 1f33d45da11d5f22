//! XPS.GATEKEEPER, for extended guards and `sync/2`, and XPS.GENERATOR, for `generate_PROCESS/2`.

use crate::dispatcher::{Done, Trouble, Unit};
use crate::gate_pool::Message;
use crate::observer::{Birth, Event, Observer, Place};
use crate::process::{Field, Flag, Process};
use crate::term::{HALF, Term};
use crate::translator::{Body, Instruction};
use crate::writer::identifier;
use daigo_prolog_language::{Atom, Cell, Error};
use daigo_protocol::Span;

impl<'m, O: Observer> Unit<'m, '_, O> {
    pub fn guard(&mut self, process: Process<'m>, instruction: Instruction) -> Done {
        if self.spoil(process) {
            return Ok(());
        }
        let [written] = self.global.memory.first(instruction.literal());
        let number = self.instantiate(process, written);
        let number = match number.as_small() {
            Some(value @ 1..) => value.min(HALF as i64 - 1) as usize,
            _ => return Err(self.error(number, |number| Error::expected("positive_integer", number))),
        };
        let gate = self.global.memory.gate(process.get(Field::Gate));
        let (passes, level) = gate.arrive(number, self.global.modes.guard);
        self.tell(process, Event::Guard { number, passes, level }, Cell::NIL);
        self.go_on(process, passes);
        Ok(())
    }

    pub fn sync(&mut self, process: Process<'m>, goal: Cell) -> Done {
        let memory = self.global.memory;
        let [name, port] = memory.first(goal);
        if self.spoil(process) {
            return Ok(());
        }
        if name.has_variables() {
            return Err(self.error(name, |_| Error::Instantiation));
        }
        let mut shared = self.global.shared.lock();
        let name = identifier(memory, &shared.system, name);
        if let Some([data]) = memory.parts(port, Atom::CARET) {
            let (message, receiver) = shared.semaphores.send(&name, data, process.clock());
            drop(shared);
            self.send(process, goal, message, receiver.map(|receiver| memory.process(receiver)));
            return Ok(());
        }
        let Some([pattern]) = shared.system.atoms.find("?").and_then(|mark| memory.parts(port, mark)) else {
            drop(shared);
            let kind = "send_or_receive";
            return Err(self.error(port, |port| {
                if port.is_variable() { Error::Instantiation } else { Error::Domain(kind, port) }
            }));
        };
        let message = if process.is(Flag::HasMessage) {
            let [data, number] = memory.first(process.get(Field::Frame));
            process.mark(Flag::HasMessage, false);
            Some(Message { data, clock: 0, number: number.number() })
        } else {
            shared.semaphores.receive(&name, process.cell)
        };
        // Once the lock is gone, a sender on another thread may take a queued process over.
        let Some(message) = message else {
            self.tell(process, Event::Queue, goal);
            self.place(process, Place::Queue);
            return Ok(());
        };
        drop(shared);
        process.follow(message.clock + 1);
        let data = self.terms.rename(message.data);
        let holds = self.terms.unify(pattern, data, &[]) && self.apply(process);
        self.tell(process, Event::Receive { message: message.number, holds }, goal);
        self.go_on(process, holds);
        Ok(())
    }

    fn send(&mut self, process: Process<'m>, goal: Cell, message: Message, receiver: Option<Process<'m>>) {
        self.tell(
            process,
            Event::Send { message: message.number, receiver: receiver.map(Process::number) },
            goal,
        );
        self.go_on(process, true);
        if let Some(receiver) = receiver {
            receiver.set(Field::Frame, self.terms.record([message.data, Cell::small(message.number as i64)]));
            receiver.mark(Flag::HasMessage, true);
            receiver.follow(message.clock);
            self.make_ready(receiver);
        }
    }

    pub fn world(&mut self, name: Cell) -> Result<usize, Trouble> {
        self.global.clauses.world(name).ok_or_else(|| {
            self.error(name, |name| {
                if name.is_variable() { Error::Instantiation } else { Error::Existence("world", name) }
            })
        })
    }

    /// The new process has a copy of the goal, and no parent to report to.
    pub fn generate(&mut self, process: Process<'m>, goal: Cell) -> Done {
        if self.spoil(process) {
            return Ok(());
        }
        let [world, goal] = self.global.memory.first(goal);
        let world = self.world(world)?;
        if !goal.is_callable() {
            return Err(self.error(goal, |goal| Error::expected("callable", goal)));
        }
        let (body, template, _) = self.translate_goal(goal)?;
        self.tell(process, Event::Generate { world }, goal);
        self.go_on(process, true);
        let frame = self.goal_frame(world, body, template, None);
        frame.follow(process.clock());
        self.make_ready(frame);
        Ok(())
    }

    /// A process that floats in a world (section 3.1 (2)). The caller makes it ready.
    pub fn goal_frame(&mut self, world: usize, body: Body, goal: Cell, span: Option<Span>) -> Process<'m> {
        let frame = self.terms.process(body.first, body.slots, world);
        if body.has_guard {
            frame.set(Field::Gate, self.terms.gate());
        }
        self.count_birth(frame, Birth::Root { goal, span });
        frame
    }
}
