//! The course of a run: clauses are loaded and directives run in their order, and then the goal.

use super::{Gim, InferenceMachine, Phase};
use crate::observer::{Event, Notice, Observer};
use crate::rum::Continuation;
use daigo_machine::{Mode, memory_limit};
use daigo_prolog_language::{Atom, Cell, Error, Item, Stored, message};
use daigo_protocol::{Diagnostic, Status, text};

impl Gim {
    /// The directive or goal that is running.
    pub fn query(&self) -> Option<&Item> {
        self.program.items.get(self.loaded.checked_sub(1)?).or(self.program.goal.as_ref())
    }

    pub fn in_directive(&self) -> bool {
        self.loaded <= self.program.items.len()
    }
}

impl<O: Observer> InferenceMachine<O> {
    /// Loads clauses up to the next directive or the goal, and makes that ready.
    pub(super) fn begin_next(&mut self) {
        let (program, gim) = (self.gim.program.clone(), &mut self.gim);
        gim.control.truncate(0);
        (gim.here, gim.bag_bytes) = (Continuation::default(), 0);
        gim.bags.clear();
        gim.rem.initialise();
        while let Some(item) = program.items.get(gim.loaded).filter(|item| item.functor.is_some()) {
            gim.loaded += 1;
            if gim.database.load(&mut gim.rem.heap, item, false).is_err()
                || gim.bytes() > gim.limits.memory_bytes()
            {
                gim.system.console.report(memory_limit(&gim.limits));
                return gim.pause(Mode::Ended(Status::Limit));
            }
        }
        gim.loaded += 1;
        gim.rem.initialise();
        gim.goal_variables.clear();
        let Some(query) = program.items.get(gim.loaded - 1).or(program.goal.as_ref()) else {
            self.notice(Notice::Begun);
            return self.gim.pause(Mode::Ended(Status::Success));
        };
        // For `b_setval/2`.
        gim.rem.heap.fresh();
        let goal = gim.rem.heap.load(&query.term);
        gim.goal_variables
            .extend(query.names.iter().zip(1..).filter_map(|(&name, at)| Some((name?, Cell::variable(at)))));
        gim.site = Some(query.span);
        self.notice(Notice::Begun);
        let gim = &mut self.gim;
        // What is not to be shown is not kept alive either.
        gim.goal_variables.retain(|&(name, _)| !gim.system.atoms.text(name).starts_with('_'));
        if gim.enter_goal(goal).is_err() {
            // It is left for `call/1` to raise the error, as a step.
            let call = gim.rem.heap.structure(Atom::CALL, &[goal]);
            gim.enter_goal(call).expect("a single goal can be translated");
        }
    }

    pub(super) fn answer(&mut self) {
        let gim = &mut self.gim;
        if gim.in_directive() {
            self.control_step(Event::Answer);
            return self.begin_next();
        }
        let answer = gim.system.answer(&gim.rem.heap, &gim.goal_variables);
        let mode = match gim.system.console.answer(answer) {
            Ok(()) if gim.control.len() > 0 => Mode::Running,
            Ok(()) => Mode::Ended(Status::Success),
            Err(status) => Mode::Ended(status),
        };
        gim.phase = Phase::Backtrack;
        gim.pause(mode);
        self.control_step(Event::Answer);
    }

    pub(super) fn exhausted(&mut self) {
        self.control_step(Event::Exhausted);
        let gim = &mut self.gim;
        if gim.in_directive() {
            let warning =
                Diagnostic::warning(gim.query().map(|query| query.span), text!("This directive failed."));
            gim.system.console.report(warning);
            return self.begin_next();
        }
        let answered = !gim.system.console.answers().is_empty();
        gim.pause(Mode::Ended(if answered { Status::Success } else { Status::Failure }));
    }

    /// An error in a directive is a warning, as in SWI-Prolog.
    pub(super) fn uncaught(&mut self, ball: &Stored) {
        let gim = &mut self.gim;
        let ball = gim.rem.heap.load(ball);
        let message = message::uncaught(&gim.rem.heap, &gim.system, ball, &gim.database.predicates());
        let report = if gim.in_directive() { Diagnostic::warning } else { Diagnostic::error };
        gim.system.console.report(report(gim.site, message));
        self.control_step(Event::Throw { caught: false });
        if self.gim.in_directive() { self.begin_next() } else { self.gim.pause(Mode::Ended(Status::Error)) }
    }

    /// For `halt/0` and the limits.
    pub(super) fn stop(&mut self, reason: &Error) {
        let gim = &mut self.gim;
        let status = if let Error::End(status) = *reason { status } else { Status::Limit };
        if *reason == Error::Memory {
            let mut limit = memory_limit(&gim.limits);
            if gim.control.bytes() > gim.bytes() / 4 {
                limit.message = text!(
                    "{limit} Many choices were still open: a cut may be missing, or a recursion may never end.",
                    limit = limit.message
                );
            } else if 8 * gim.next_frame() > gim.bytes() / 4 {
                limit.message = text!(
                    "{limit} The calls were nested very deeply: a recursion may never end.",
                    limit = limit.message
                );
            }
            gim.system.console.report(Diagnostic { span: gim.site, ..limit });
        }
        gim.pause(Mode::Ended(status));
        self.control_step(Event::Stopped);
    }
}
