//! The machine with its history, as the page steps it.

use crate::clause::{Clause, name_of};
use crate::gim::InferenceMachine;
use crate::history::History;
use crate::history::sketch::{Label, Pencil, Sketch};
use crate::observer::{Event, Observer};
use crate::rum::Instance;
use crate::{sentence, views};
use daigo_machine::{Run, Stepped};
use daigo_prolog_language::{Atom, Cell, Heap, Tag};
use daigo_protocol::view::{View, Window};
use daigo_protocol::{Span, Spy, Text};

/// A larger head is shown by its name alone.
const LARGEST_HEAD: u32 = 2000;

pub type Observed = InferenceMachine<History>;

/// Labels the variables of a head with the names that they were written with.
#[derive(Clone, Default)]
struct Names(Vec<Label>);

impl Observer for Names {
    fn created(&mut self, _: Cell, name: Option<Atom>) {
        self.0.push(Label { identity: self.0.len() as u64 + 1, name, ..Label::default() });
    }
}

impl Observed {
    pub fn write(&self, sketch: Option<&Sketch>, columns: usize) -> String {
        sketch.map_or_else(|| "…".into(), |sketch| sketch.text(&self.gim.system, columns))
    }

    /// The head of a clause, as it was written.
    pub fn head(&self, clause: &Clause, columns: usize) -> String {
        let functor = self.gim.database.procedure(clause.procedure).functor;
        if clause.head_size > LARGEST_HEAD {
            return self.gim.system.indicator(functor);
        }
        let (mut heap, mut names) = (Heap::default(), Names::default());
        let slots = &mut vec![Cell::NIL; clause.head_size as usize];
        let mut instance = Instance { cells: &clause.cells, slots, heap: &mut heap, observer: &mut names };
        let arguments: Vec<_> =
            clause.cells[..functor.arity()].iter().map(|&cell| instance.build(cell)).collect();
        self.write(
            Some(&Pencil::new(&heap, &names.0, &|cell| cell).goal(functor.name(), &arguments)),
            columns,
        )
    }

    /// What a slot was called in its clause, as far as the first cells tell.
    pub fn slot_name(&self, clause: &Clause, slot: usize) -> Option<&str> {
        let mut cells = clause.cells.iter().take(LARGEST_HEAD as usize);
        while let Some(&cell) = cells.next() {
            match cell.tag() {
                Tag::Header => cells.by_ref().take(cell.raw_words()).for_each(drop),
                Tag::Slot if cell.address() == slot => {
                    return name_of(cell).map(|name| self.gim.system.atoms.text(name));
                }
                _ => {}
            }
        }
        None
    }
}

impl Stepped for Observed {
    fn checkpoint(&self) -> Box<dyn Stepped> {
        Box::new(self.clone())
    }

    fn bytes(&self) -> usize {
        // Clauses are shared with other checkpoints, but their tables may not be.
        let (gim, history) = (&self.gim, &self.observer);
        let shared = gim.bytes() - gim.database.bytes / 2;
        shared
            + 8 * gim.rum.headers.len()
            + history.bytes()
            + 400 * history.tree.nodes.len()
            + self.console().bytes()
            + (1 << 17)
    }

    fn sentence(&self) -> Text {
        sentence::sentence(self)
    }

    fn site(&self) -> Option<Span> {
        let last = self
            .observer
            .last
            .as_ref()
            .filter(|last| last.subject.shown || matches!(last.event, Event::Read(_)))?;
        last.subject.site.filter(|site| site.file != Span::GOAL)
    }

    fn spied(&self, spy: &Spy) -> bool {
        let Some(last) = &self.observer.last else { return false };
        match (spy.kind.as_str(), spy.value.as_str()) {
            ("predicate", wanted) => {
                last.subject.goal.as_ref().and_then(|goal| goal.functor()).is_some_and(|functor| {
                    self.gim.system.atoms.text(functor.name()) == wanted
                        || self.gim.system.indicator(functor) == wanted
                })
            }
            ("event", "read") => matches!(last.event, Event::Read(_)),
            ("event", "unify") => matches!(last.event, Event::Unify { unified: true, .. }),
            ("event", "shallow") => matches!(last.event, Event::Unify { unified: false, .. }),
            ("event", "deep") => matches!(last.event, Event::Backtrack(_)),
            ("event", "cut") => matches!(last.event, Event::Cut { .. }),
            ("event", "throw") => matches!(last.event, Event::Throw { .. }),
            ("event", "answer") => matches!(last.event, Event::Answer),
            _ => false,
        }
    }

    fn view(&self, window: &Window) -> View {
        views::view(self, window)
    }
}
