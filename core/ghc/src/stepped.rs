//! The mesh with its history, as the page steps it.

use crate::history::{Flight, History};
use crate::journal::{Event, Note};
use crate::mesh::Mesh;
use crate::packet::{Message, Topic};
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::{sentence, views};
use daigo_machine::{Run, Stepped};
use daigo_protocol::view::{View, Window};
use daigo_protocol::{Span, Spy, Text};

pub type Observed = Mesh<History>;

impl Observed {
    /// The PE that took the last step.
    pub fn actor(&self) -> &ProcessingElement {
        &self.pes[self.observer.pe]
    }

    pub fn event(&self) -> &Event {
        &self.observer.journal().event
    }

    pub fn notes(&self) -> &[Note] {
        &self.observer.journal().notes
    }

    /// The goal that the last step took from the queue or, at a commit, the goal of the race.
    pub fn goal_in_hand(&self) -> Option<Goal> {
        match *self.event() {
            Event::Reduce(goal, _)
            | Event::Suspend(goal)
            | Event::NoClause(goal)
            | Event::Race(goal, _)
            | Event::Match(goal, _)
            | Event::Mismatch(goal, _)
            | Event::Commit(goal, _)
            | Event::Resume(goal)
            | Event::Discard(goal) => Some(goal),
            Event::Start | Event::Receive(..) | Event::End => None,
        }
    }

    /// The packets that the last step sent.
    pub fn just_sent(&self) -> impl Iterator<Item = &Flight> {
        self.observer.flights.iter().filter(|flight| flight.step == self.steps())
    }

    fn procedure_in_hand(&self) -> Option<u32> {
        match self.event() {
            Event::Receive(_, packet) => match packet.topic {
                Topic::Procedure(procedure) => Some(procedure),
                _ => None,
            },
            _ => {
                let goal =
                    self.goal_in_hand().filter(|goal| !matches!(goal.task, Task::Commit | Task::Unify(_)))?;
                Some(self.actor().procedure_of(goal.term))
            }
        }
    }
}

impl Stepped for Observed {
    fn checkpoint(&self) -> Box<dyn Stepped> {
        Box::new(self.clone())
    }

    fn bytes(&self) -> usize {
        let fixed = self.pes.len() * size_of::<ProcessingElement>() + self.observer.flights.len() * 256;
        Mesh::bytes(self) + fixed + self.console().bytes()
    }

    fn sentence(&self) -> Text {
        sentence::sentence(self)
    }

    fn site(&self) -> Option<Span> {
        match *self.event() {
            Event::Reduce(_, clause)
            | Event::Match(_, clause)
            | Event::Mismatch(_, clause)
            | Event::Commit(_, clause) => self.code.clauses[clause as usize].span,
            Event::Suspend(goal) | Event::NoClause(goal) | Event::Race(goal, _) => self.actor().site_of(goal),
            _ => None,
        }
    }

    fn spied(&self, spy: &Spy) -> bool {
        match (spy.kind.as_str(), self.event()) {
            (_, Event::Start | Event::End) => false,
            ("pe", _) => spy.value.parse() == Ok(self.observer.pe),
            ("message", Event::Receive(_, packet)) => Message::KINDS[packet.message.kind()] == spy.value,
            ("predicate", _) => self.procedure_in_hand().is_some_and(|procedure| {
                let label = &self.code.procedures[procedure as usize].label;
                *label == spy.value || label.rsplit_once('/').is_some_and(|(name, _)| name == spy.value)
            }),
            _ => false,
        }
    }

    /// As in `hold packet 5 of PE1` and `free packet 5 of PE1`. A PE numbers the packets that it sends.
    fn choose(&mut self, action: &str) {
        let [verb @ ("hold" | "free"), "packet", serial, "of", sender] =
            action.split(' ').collect::<Vec<_>>()[..]
        else {
            return;
        };
        if let (Ok(sender), Ok(serial)) = (sender.trim_start_matches("PE").parse(), serial.parse()) {
            self.hold(sender, serial, verb == "hold");
        }
    }

    fn view(&self, window: &Window) -> View {
        views::view(self, window)
    }
}
