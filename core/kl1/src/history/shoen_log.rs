//! The latest messages on each shoen's two streams.

use super::{History, ProcessId, note};
use crate::machine::Pdss;
use crate::word::{Tag, Word};
use daigo_picture::clip;
use daigo_protocol::text;
use std::collections::VecDeque;

/// How many messages of a shoen's streams are kept.
const LOGGED: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct ShoenLog {
    pub goal: String,
    pub made: u64,
    /// The process that reads the control stream.
    pub process: ProcessId,
    /// The step, whether it was a report, and the message.
    pub messages: VecDeque<(u64, bool, String)>,
}

impl History {
    pub fn shoen_made(&mut self, shoen: u32, [code, arguments]: [Word; 2], machine: &Pdss) {
        let writer = machine.named_writer(self);
        let name = if code.form() == Word::pointer(Tag::Vector, 0, 3) {
            machine.heap.element(code, 1)
        } else {
            code
        };
        let arguments = writer.brief(arguments);
        let arguments =
            arguments.strip_prefix('{').and_then(|inner| inner.strip_suffix('}')).unwrap_or(&arguments);
        let goal = if arguments.is_empty() {
            writer.brief(name)
        } else {
            format!("{}({arguments})", writer.brief(name))
        };
        let number = machine.shoens[shoen as usize].number;
        note(
            &mut self.step.notes,
            text!("Shoen {number} is made for `{goal}`, and is stopped.", number, goal = &goal),
        );
        self.shoens.insert(shoen, ShoenLog { goal, made: self.step.number, ..ShoenLog::default() });
    }

    fn log(&mut self, shoen: u32, is_report: bool, message: String) {
        let log = self.shoens.entry(shoen).or_default();
        log.messages.push_back((self.step.number, is_report, message));
        log.messages.drain(..log.messages.len().saturating_sub(LOGGED));
    }

    pub fn controlled(&mut self, shoen: u32, message: &str, amount: u64) {
        self.shoens.entry(shoen).or_default().process = self.step.trace.process;
        self.log(
            shoen,
            false,
            match message {
                "add_resource" => format!("{message}({amount})"),
                "remove" => "[]".to_owned(),
                _ => message.to_owned(),
            },
        );
    }

    pub fn reported(&mut self, shoen: u32, message: Word, machine: &Pdss) {
        let (number, message) =
            (machine.shoens[shoen as usize].number, machine.named_writer(self).brief(message));
        note(
            &mut self.step.notes,
            text!("Shoen {number} reports `{message}`.", number, message = clip(&message, 18)),
        );
        self.log(shoen, true, message);
        self.reporting = Some(shoen);
    }
}
