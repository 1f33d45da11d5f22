//! The names of variables, and the streams that they and list cells belong to.

use super::step::Binding;
use super::{Effect, History, NOTED, ProcessId, note};
use crate::compile::Site;
use crate::heap::{Change, Fate};
use crate::machine::Pdss;
use crate::word::{Address, Tag, Word};
use daigo_protocol::text;

/// What is known of a variable, or of a list cell that is a message.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    name: u32,
    /// Tells apart the variables of one name.
    instance: u32,
    /// The rest of a stream has the number and the name of its first variable.
    pub stream: u32,
    /// How many messages come before a variable, or which one a list cell is, from 1.
    pub position: u32,
    pub sender: ProcessId,
    pub made: u64,
}

/// The first cells of a list, and what follows them.
fn spine(mut list: Word, machine: &Pdss) -> (Vec<Word>, Word) {
    let mut cells = Vec::new();
    while list.is(Tag::List) && cells.len() < NOTED {
        cells.push(list);
        list = machine.heap.element(list, 1);
    }
    (cells, list)
}

impl History {
    pub fn cell(&self, address: Address) -> Cell {
        self.cells.get(address as usize).copied().unwrap_or_default()
    }

    fn set_cell(&mut self, address: Address, cell: Cell) {
        self.cells.resize(self.cells.len().max(address as usize + 1), Cell::default());
        self.cells[address as usize] = cell;
    }

    /// The variable of the goal in this place, as it was made.
    pub fn goal_variable(&self, place: usize, name: &str) -> Cell {
        let name = self.name_numbers.get(name).copied().unwrap_or_default();
        Cell { name, instance: 1, stream: place as u32 + 1, ..Cell::default() }
    }

    pub fn is_message(&self, word: Word) -> bool {
        word.is(Tag::List) && self.cell(word.address()).position > 0
    }

    /// As in the source.
    pub fn bare_name(&self, cell: Cell) -> &str {
        &self.names[cell.name as usize].0
    }

    /// With a subscript, unless it is the first of its name.
    pub fn stream_name(&self, cell: Cell) -> String {
        let digits =
            if cell.instance > 1 && cell.name != 0 { cell.instance.to_string() } else { String::new() };
        let subscript = digits.bytes().filter_map(|digit| char::from_u32(0x2080 + u32::from(digit - b'0')));
        self.bare_name(cell).chars().chain(subscript).collect()
    }

    pub fn variable_name(&self, address: Address) -> String {
        self.stream_name(self.cell(address))
    }

    pub fn read_journal(&mut self, journal: &mut Vec<Change>) {
        for change in journal.drain(..) {
            match change.fate {
                Fate::Moved(from) => self
                    .set_cell(change.address, self.old_cells.get(from as usize).copied().unwrap_or_default()),
                Fate::Allocated | Fate::Recycled | Fate::Reused => {
                    self.set_cell(change.address, Cell { made: self.step.number, ..Cell::default() });
                    note(&mut self.step.changes, change);
                }
                _ => note(&mut self.step.changes, change),
            }
        }
    }

    pub fn name(&mut self, reference: Word, site: Site, machine: &Pdss) {
        let name =
            site.variable.and_then(|variable| machine.code.clause(site).variables.get(variable as usize));
        self.call(reference, name.map_or("Value", String::as_str));
    }

    pub fn call(&mut self, reference: Word, name: &str) {
        let name = self.name_numbers.get(name).copied().unwrap_or_else(|| {
            self.names.push((name.into(), 0));
            self.name_numbers.insert(name.into(), self.names.len() as u32 - 1);
            self.names.len() as u32 - 1
        });
        let instance = &mut self.names[name as usize].1;
        (*instance, self.streams) = (instance.wrapping_add(1), self.streams.wrapping_add(1));
        let cell = Cell {
            name,
            instance: *instance,
            stream: self.streams,
            made: self.step.number,
            ..Cell::default()
        };
        self.set_cell(reference.address(), cell);
    }

    /// A list with an open end, or any list on a stream, is messages. A whole list that a clause
    /// writes out is drawn as messages too.
    pub fn binding(&mut self, variable: Word, value: Word, machine: &Pdss) {
        let cell = self.cell(variable.address());
        let (spine, end) = spine(value, machine);
        let is_stream = cell.position > 0 || end.is(Tag::Reference);
        let sender = self
            .reporting
            .and_then(|shoen| self.shoens.get(&shoen))
            .map_or(self.step.trace.process, |log| log.process);
        let writer = machine.named_writer(self);
        let effect = match spine.len() {
            0 if is_stream && value.white() == Word::NIL => Effect::Closed,
            1.. if is_stream => {
                let messages = spine.iter().take(4).map(|&list| writer.brief(machine.heap.element(list, 0)));
                Effect::Sent(
                    messages.chain((spine.len() > 4).then(|| "…".to_owned())).collect::<Vec<_>>().join(", "),
                )
            }
            _ => Effect::Bound(writer.brief(value)),
        };
        let is_new = |list: &Word| {
            list.address() < machine.heap.base || self.cell(list.address()).made == self.step.number
        };
        if matches!(effect, Effect::Sent(_)) || (matches!(spine.len(), 1..=8) && spine.iter().all(is_new)) {
            let next = self.number_messages(&spine, Cell { sender, ..cell });
            let own = self.cell(end.address());
            if end.is(Tag::Reference) && own.position == 0 && own.made == self.step.number {
                let instances = &mut self.names[own.name as usize].1;
                *instances -= u32::from(*instances == own.instance && own.instance > 0);
                self.set_cell(end.address(), next);
            }
            self.processes.change(sender, |process| process.has_sent = true);
        }
        note(&mut self.step.bindings, Binding { cell, effect, is_report: self.reporting.is_some() });
    }

    /// Gives what is known of the last.
    fn number_messages(&mut self, spine: &[Word], start: Cell) -> Cell {
        let mut cell = Cell { made: self.step.number, ..start };
        for list in spine {
            cell.position = cell.position.saturating_add(1);
            self.set_cell(list.address(), cell);
        }
        cell
    }

    /// An argument such as `[a, b|More]`, just made, is a stream that starts with some messages on it.
    pub(super) fn adopt(&mut self, argument: Word, machine: &Pdss) {
        let is_new = |cell: Cell| cell.made == self.step.number && cell.position == 0;
        if argument.is(Tag::List) && is_new(self.cell(argument.address())) {
            let (spine, end) = spine(argument, machine);
            if end.is(Tag::Reference) && is_new(self.cell(end.address())) {
                let last = self.number_messages(&spine, self.cell(end.address()));
                self.set_cell(end.address(), last);
            }
        }
    }

    /// The two go on under the older name.
    pub fn joining(&mut self, from: Word, to: Word) {
        let mut cells = [from, to].map(|variable| self.cell(variable.address()));
        cells.sort_by_key(|cell| (cell.name == 0, cell.stream));
        self.set_cell(to.address(), cells[0]);
        let effect = Effect::Bound(self.stream_name(cells[0]));
        note(&mut self.step.bindings, Binding { cell: cells[1], effect, is_report: false });
    }

    pub fn dropping(&mut self, variable: Word) {
        self.step.dropped = Some(self.variable_name(variable.address()));
    }

    pub fn collecting(&mut self) {
        self.old_cells = std::mem::take(&mut self.cells);
    }

    pub fn collected(&mut self, machine: &Pdss) {
        self.old_cells = Vec::new();
        self.step.changes.clear();
        let sentence = text!(
            "The collector then copies the {count} words that are live.",
            count = machine.heap.in_use()
        );
        note(&mut self.step.notes, sentence);
    }
}
