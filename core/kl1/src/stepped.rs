//! The machine with its history, as the page steps it.

use crate::goal::State;
use crate::history::History;
use crate::machine::Pdss;
use crate::writer::Brief;
use crate::{sentence, tracer, views};
use daigo_kl1_language::user_span;
use daigo_machine::{Console, Mode, Run, Stepped};
use daigo_protocol::view::{View, Window};
use daigo_protocol::{Counters, Span, Spy, Text};

/// The choice that sends the goal of a process to the back of the pool. Its number follows.
pub const POSTPONE: &str = "postpone ";

#[derive(Clone)]
pub struct Observed(pub Pdss);

impl std::ops::Deref for Observed {
    type Target = Pdss;

    fn deref(&self) -> &Pdss {
        &self.0
    }
}

impl Observed {
    pub fn history(&self) -> &History {
        self.0.history.as_ref().expect("it was loaded with one")
    }

    /// Writes with the program's own names for variables.
    pub fn named(&self) -> Brief<'_> {
        self.named_writer(self.history())
    }
}

impl Run for Observed {
    fn advance(&mut self, fuel: u64) -> Mode {
        let mode = self.0.advance(fuel);
        self.0.observe(|_, _| {});
        mode
    }

    fn steps(&self) -> u64 {
        self.0.steps
    }

    fn counters(&self) -> Counters {
        self.0.counters()
    }

    fn console(&self) -> &Console {
        &self.0.console
    }

    fn console_mut(&mut self) -> &mut Console {
        &mut self.0.console
    }
}

impl Stepped for Observed {
    fn checkpoint(&self) -> Box<dyn Stepped> {
        Box::new(self.clone())
    }

    fn bytes(&self) -> usize {
        (self.words() as usize + self.code.registers.len() + self.code.instructions.len()) * 8
            + self.history().bytes()
            + self.console.bytes()
    }

    fn sentence(&self) -> Text {
        sentence::sentence(self)
    }

    fn site(&self) -> Option<Span> {
        let step = &self.history().step;
        let site = step.commitment.map(|at| self.code.sites[at as usize]);
        let span =
            site.map_or_else(|| self.source(step.procedure), |site| user_span(self.code.clause(site).span));
        span.filter(|_| step.number > 0)
    }

    fn spied(&self, spy: &Spy) -> bool {
        tracer::spied(self, spy)
    }

    fn choose(&mut self, action: &str) {
        let process = action.strip_prefix(POSTPONE).and_then(|number| number.parse().ok());
        let goal = process.and_then(|process| self.history().processes.get(process)?.goal);
        if let Some(goal) =
            goal.filter(|&goal| self.goals[goal].state == State::Ready && self.ended.is_none())
        {
            self.0.pool.postpone(goal, self.0.goals[goal].priority);
            self.0.find_work();
        }
    }

    fn view(&self, window: &Window) -> View {
        views::view(self, window)
    }
}
