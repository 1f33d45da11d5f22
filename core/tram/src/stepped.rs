//! The machine with its history, as the page steps it.

use crate::code::Address;
use crate::compile::Rule;
use crate::history::{History, Step};
use crate::machine::ParallelTram;
use crate::observer::{Event, Observer};
use crate::strategy_list::Entry;
use crate::writer::Writer;
use crate::{sentence, views};
use daigo_machine::{Run, Stepped};
use daigo_protocol::view::{View, Window};
use daigo_protocol::{Span, Spy, Text};

pub type Observed = ParallelTram<History>;

impl Observed {
    pub fn writer(&self) -> Writer<'_> {
        Writer::new(&self.program, &self.area)
    }

    /// The last step, unless memory ran out before it could be taken.
    pub fn last(&self) -> Option<Step> {
        Some(self.observer.last).filter(|last| last.number == self.steps() && self.bingo().is_some())
    }

    /// The term that the last step matched, and the number of the rule that it selected.
    pub fn last_match(&self) -> Option<(Address, Option<u32>)> {
        match self.last()?.event {
            Event::Rewrite { redex, rule, .. } => Some((redex, Some(rule))),
            Event::Condition { redex, condition } => {
                Some((redex, Some(self.program.conditions[condition as usize].rule)))
            }
            Event::NoRule { redex } => Some((redex, None)),
            _ => None,
        }
    }

    pub fn rule(&self, number: u32) -> &Rule {
        &self.program.rules[number as usize]
    }

    pub fn unit_count(&self) -> usize {
        self.observer.earlier.len()
    }
}

impl Stepped for Observed {
    fn checkpoint(&self) -> Box<dyn Stepped> {
        Box::new(self.clone())
    }

    fn bytes(&self) -> usize {
        let entries: usize = self.scheduler.units().map(|unit| unit.list.len()).sum();
        self.area.words.len() * (4 + History::BYTES_PER_WORD)
            + entries * size_of::<Entry>()
            + self.console().bytes()
    }

    fn sentence(&self) -> Text {
        sentence::sentence(self)
    }

    fn site(&self) -> Option<Span> {
        let Step { event, verdict, .. } = self.last()?;
        let refused = verdict.map(|verdict| self.program.conditions[verdict.condition as usize].rule);
        match event {
            Event::Input { number } => Some(self.program.inputs[number].span),
            _ => self.last_match()?.1.or(refused).map(|rule| self.rule(rule).span),
        }
    }

    fn spied(&self, spy: &Spy) -> bool {
        match spy.kind.as_str() {
            "unit" => self.last().is_some_and(|last| spy.value.parse() == Ok(last.unit + 1)),
            "operator" => self.last_match().is_some_and(|(redex, _)| self.writer().name(redex) == spy.value),
            _ => false,
        }
    }

    fn view(&self, window: &Window) -> View {
        views::view(self, window)
    }
}
