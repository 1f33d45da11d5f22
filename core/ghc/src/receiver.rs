//! What a PE does with each packet: the root's side of the protocols in figures 5, 7 and 9, and the
//! passing on of requests and replies by the PEs in between.

use crate::grid::Direction;
use crate::journal::Note;
use crate::managers::{Parent, TOP};
use crate::packet::{Answer, Case, Message, Outcome, Packet, Ticket, Topic};
use crate::processing_element::ProcessingElement;
use crate::return_variable::{ReturnVariable, Sender, Subject, Waiter};
use crate::unifier::Verdict;
use crate::word::Word;

/// A `get` or, with a term, a `unify`.
struct Request {
    variable: u32,
    other: Option<Word>,
    guard: u32,
    sender: Sender,
    topic: Topic,
}

impl ProcessingElement {
    pub fn receive(&mut self, direction: Direction, packet: &Packet) {
        // Even a packet that is too late is unpacked, so that both ends count its variables alike.
        let term = self.unpack(direction, &packet.parcel);
        let (guard, topic) = (self.import_guard(&packet.guards), packet.topic);
        let sender = |ticket| Sender { direction, ticket };
        match packet.message {
            Message::SendGoal { result, journey } => self.import_goal(term, guard, sender(result), journey),
            Message::ReplyResult { result, outcome } => self.take_result(result, outcome, topic),
            Message::Get { variable, reply } => {
                self.serve(Request { variable, other: None, guard, sender: sender(reply), topic });
            }
            Message::Unify { variable, reply } => {
                self.serve(Request { variable, other: Some(term), guard, sender: sender(reply), topic });
            }
            Message::Reply { reply, answer } => self.take_reply(reply, answer, term, topic),
            Message::Broadcast { variable } => self.hook_broadcast(direction, variable, case_of(topic)),
            Message::Value { variable } => {
                let import = self.channels[direction as usize].imports.get(&variable);
                match import.map(|import| import.variable).filter(|&cell| self.link(cell).is_some()) {
                    Some(cell) => self.bind(cell, term),
                    None => self.note(Note::TooLate),
                }
            }
            Message::Kill(id) => self.kill_by_id(id),
            Message::Release(ref released) => self.release(direction, released),
            Message::Idle => self.balancer.hear_idle(direction),
        }
    }

    fn hook_broadcast(&mut self, direction: Direction, number: u32, case: Case) {
        let export = &mut self.channels[direction as usize].exports[number];
        (export.wanted, export.case) = (export.wanted + 1, case);
        let term = export.term;
        if self.is_exported_as(term, direction, number) {
            self.note(Note::Hooked(term));
            self.ask_for_broadcast(term, case);
        } else {
            self.values_due.push((direction, number));
        }
    }

    fn serve(&mut self, Request { variable, other, guard, sender, topic }: Request) {
        if self.guards[guard].is_dead() {
            return self.note(Note::TooLate);
        }
        let export = self.channels[sender.direction as usize].exports[variable];
        let (subject, other) = (self.heap.follow(export.term), other.map(|other| self.heap.follow(other)));
        let value = other.filter(|other| !other.is_reference());
        // Under `ask-first` the test was the `get`, so to look at the root again is the re-test.
        let blind = self.options.ask_first && !self.options.retest;
        if value.is_some_and(|value| blind && self.overwrite(export.term, value)) {
            return self.reply(sender, Answer::Success, subject, topic);
        }
        if value.is_none() && !self.is_still(subject, export.birth) {
            return self.reply(sender, Answer::Value, subject, topic);
        }
        if other.is_some_and(|other| other.is_reference() && self.are_one(subject, other)) {
            return self.reply(sender, Answer::Success, subject, topic);
        }
        if self.link(subject).is_some() {
            self.request(subject, other, guard, case_of(topic), Waiter::Neighbour(sender));
            return;
        }
        if let Some(other) = other.filter(|&other| self.link(other).is_none()) {
            // "Exactly as if it had arisen here" (section 5.2.2), under a manager that will reply.
            let manager = self.new_manager(guard, Parent::Request { sender, subject, topic });
            return match self.unify(subject, other, manager) {
                Ok(()) => self.finish_one(manager),
                Err(clash) => self.fail_by_clash(manager, clash, None),
            };
        }
        let own = self.may_bind(guard, subject);
        if let Some(senior) = other.filter(|&other| self.may_point_to(subject, other)) {
            if own {
                self.bind(subject, senior);
                return self.reply(sender, Answer::Success, subject, topic);
            }
            self.promote(subject, senior);
        }
        let rank = self.identify(subject).rank;
        self.reply(sender, Answer::Undefined { own, rank }, subject, topic);
    }

    pub fn reply(&mut self, Sender { direction, ticket }: Sender, answer: Answer, value: Word, topic: Topic) {
        let packet = Packet::new(Message::Reply { reply: ticket, answer }, topic);
        match answer {
            Answer::Value | Answer::Fail => self.send_with(direction, packet, value),
            Answer::Success | Answer::Undefined { .. } => self.send(direction, packet),
        }
    }

    /// Keeps what a reply tells in the cell on this PE, so the question need not be asked again.
    fn take_reply(&mut self, ticket: Ticket, mut answer: Answer, value: Word, topic: Topic) {
        let Some(ReturnVariable { guard, subject: Some(subject), waiter, .. }) = self.expected(ticket) else {
            return self.note(Note::TooLate);
        };
        let Subject { variable, birth, other } = subject;
        // A failure leaves the return variable in place, to keep the way that the `kill` will take.
        if answer != Answer::Fail {
            self.returns.remove(ticket.number);
        }
        match (answer, self.is_still(variable, birth)) {
            (Answer::Value | Answer::Fail, true) => self.keep(variable, value),
            (Answer::Success, true) => {
                // A term built in a guard must not become the value that the guard's caller sees.
                let other = other.map(|other| self.heap.follow(other));
                let is_public = |other: &Word| guard == TOP || !(other.is_compound() || other.is_reference());
                other.filter(is_public).into_iter().for_each(|other| self.keep(variable, other));
            }
            (Answer::Undefined { rank, .. }, true) => self.raise_rank(variable, rank),
            (Answer::Undefined { .. }, false) => answer = Answer::Value,
            (_, false) => {}
        }
        match waiter {
            Waiter::Neighbour(sender) => self.reply(sender, answer, variable, topic),
            Waiter::Unifier(reply) => {
                let verdict = match answer {
                    Answer::Undefined { own, .. } => Verdict::Undefined { birth, own },
                    Answer::Value => Verdict::Nothing,
                    Answer::Success => Verdict::Success,
                    Answer::Fail => Verdict::Fail,
                };
                self.bind(reply, verdict.word());
            }
            Waiter::Manager(_) => unreachable!("a manager waits for results alone"),
        }
    }

    /// Binds a channel variable's cell to what its root is known to equal.
    fn keep(&mut self, variable: Word, value: Word) {
        let value = self.heap.follow(value);
        if !value.is_reference() || self.may_point_to(variable, value) {
            self.bind(variable, value);
        }
    }

    fn take_result(&mut self, ticket: Ticket, outcome: Outcome, topic: Topic) {
        let Some(ReturnVariable { waiter, .. }) = self.expected(ticket) else {
            return self.note(Note::TooLate);
        };
        if outcome != Outcome::Fail {
            self.returns.remove(ticket.number);
        }
        match waiter {
            Waiter::Neighbour(sender) => self.reply_result(sender, outcome, topic),
            Waiter::Manager(manager) if outcome == Outcome::Fail => self.fail(manager),
            Waiter::Manager(manager) => self.finish_one(manager),
            Waiter::Unifier(_) => unreachable!("a unifier waits for replies alone"),
        }
    }

    pub fn reply_result(&mut self, Sender { direction, ticket }: Sender, outcome: Outcome, topic: Topic) {
        self.send(direction, Packet::new(Message::ReplyResult { result: ticket, outcome }, topic));
    }
}

fn case_of(topic: Topic) -> Case {
    if let Topic::Variable(_, case) = topic { case } else { Case::Term }
}
