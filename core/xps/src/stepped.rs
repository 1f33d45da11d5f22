//! The machine with its history, as the page steps it.

use crate::and_or_tree::{Kind, TreeNode};
use crate::history::{History, Step};
use crate::memory::Word;
use crate::observer::{Event, Observer};
use crate::timer::Interpreter;
use crate::translator::Instruction;
use crate::writer::{Filled, Writer};
use crate::{sentence, views};
use daigo_machine::{Run, Stepped};
use daigo_prolog_language::Cell;
use daigo_protocol::view::{View, Window};
use daigo_protocol::{Span, Spy, Text};

pub type Observed = Interpreter<History>;

impl Observed {
    pub fn writer(&self) -> Writer<'_> {
        Writer::new(&self.state.memory, &self.state.shared.system)
    }

    /// The last step, unless memory ran out in it.
    pub fn last(&self) -> Option<Step> {
        self.observer.last.filter(|last| last.number == self.steps())
    }

    pub fn node(&self, index: usize) -> &TreeNode {
        &self.observer.tree.nodes[index]
    }

    pub fn world_name(&self, world: usize) -> &str {
        self.state.shared.system.atoms.text(self.state.clauses.worlds[world])
    }

    /// The slots of a copy of a process, if there is one.
    pub fn slots(&self, copy: Cell) -> &[Word] {
        if copy == Cell::NIL { &[] } else { self.state.memory.process(copy).slots() }
    }

    pub fn instruction(&self, node: &TreeNode) -> Option<Instruction<'_>> {
        (node.kind == Kind::Goal)
            .then(|| self.state.memory.process(node.before).instruction(&self.state.memory))?
    }

    /// A goal as it was when a process came to it, or the head or goals of an AND node as they are written.
    pub fn term(&self, node: &TreeNode) -> Filled<'_> {
        match self.instruction(node) {
            Some(instruction) => Filled { term: instruction.literal(), slots: self.slots(node.before) },
            None => node.term.into(),
        }
    }

    /// What a builtin bound.
    pub fn changes(&self, node: &TreeNode) -> Vec<(Cell, Cell)> {
        if node.after == Cell::NIL {
            Vec::new()
        } else {
            self.writer().changes(self.term(node), self.slots(node.after))
        }
    }

    /// As `name/arity`.
    pub fn predicate(&self, node: &TreeNode) -> Option<String> {
        let functor = self.state.memory.functor(self.term(node).value())?;
        Some(self.state.shared.system.indicator(functor))
    }

    /// The identifier in a `sync` goal.
    pub fn semaphore(&self, goal: Cell) -> String {
        self.writer().brief(self.state.memory.first::<1>(goal)[0], 30)
    }
}

impl Stepped for Observed {
    fn checkpoint(&self) -> Box<dyn Stepped> {
        Box::new(self.clone())
    }

    fn bytes(&self) -> usize {
        let memory = &self.state.memory;
        memory.words() * 8
            + memory.table_bytes()
            + self.state.other_bytes()
            + self.observer.bytes()
            + self.console().bytes()
    }

    fn sentence(&self) -> Text {
        sentence::sentence(self)
    }

    fn site(&self) -> Option<Span> {
        self.node(self.last()?.node).span
    }

    fn spied(&self, spy: &Spy) -> bool {
        let Some(last) = self.last() else { return false };
        let node = self.node(last.node);
        match spy.kind.as_str() {
            "unit" => spy.value.parse() == Ok(last.unit + 1),
            "process" => spy.value.trim_start_matches('P').parse() == Ok(last.process),
            "world" => self.world_name(node.world) == spy.value,
            "predicate" => {
                let is_it = |name: String| {
                    name == spy.value || name.rsplit_once('/').is_some_and(|(name, _)| name == spy.value)
                };
                node.event == Some(last.event) && self.predicate(node).is_some_and(is_it)
            }
            "semaphore" => {
                matches!(last.event, Event::Send { .. } | Event::Receive { .. } | Event::Queue)
                    && self.semaphore(last.subject) == spy.value
            }
            _ => false,
        }
    }

    fn view(&self, window: &Window) -> View {
        views::view(self, window)
    }
}
