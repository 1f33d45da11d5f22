//! Errors and `throw/1`: the ball goes up the frames to a `catch/3` that takes it.

use super::intrinsic::{ANSWER, CALL, CATCH};
use super::{Gim, Goal, InferenceMachine, Phase};
use crate::observer::{Event, Notice, Observer};
use daigo_machine::Mode;
use daigo_prolog_language::{Atom, Error, Functor, Heap, Unknown, message};
use daigo_protocol::Diagnostic;

impl<O: Observer> InferenceMachine<O> {
    #[inline(never)]
    pub(super) fn unknown(&mut self) {
        let gim = &mut self.gim;
        let functor = gim.database.procedure(gim.goal.procedure).functor;
        match gim.system.flags.unknown {
            Unknown::Error => return self.raise(&Error::UnknownProcedure(functor)),
            Unknown::Warning if gim.system.console.diagnostics().len() < 100 => {
                let message = message::unknown(&gim.system, functor, &gim.database.predicates());
                gim.system.console.report(Diagnostic::warning(gim.site, message));
            }
            _ => {}
        }
        self.conclude(Ok(false));
    }

    /// Ends the step of a goal that has gone wrong.
    #[inline(never)]
    pub(crate) fn raise(&mut self, error: &Error) {
        let gim = &mut self.gim;
        gim.rem.heap.settle(false);
        let culprit = Some(standard_name(gim, gim.database.procedure(gim.goal.procedure).functor));
        let Some(ball) = error.ball(&mut gim.rem.heap, &mut gim.system, culprit) else {
            if *error != Error::WantsInput {
                return self.stop(error);
            }
            gim.counts.inferences -= 1;
            // The call is made again, and must find the collector just as it left it.
            gim.countdown += 1;
            return gim.pause(Mode::WantsInput);
        };
        self.notice(Notice::Throwing(ball));
        let ball = self.gim.rem.heap.store(ball);
        while self.gim.here.clause != ANSWER {
            let at = self.gim.here;
            self.gim.here = self.gim.rum.parent(at.frame);
            if at.clause != CATCH {
                continue;
            }
            let kept = self.gim.rum.choices_before(at.frame);
            self.discard(kept + 1);
            self.decrement();
            let gim = &mut self.gim;
            gim.control.truncate(kept);
            let [catcher, recovery, bags] = [1, 2, 3].map(|slot| gim.rum.slot(at.frame, slot));
            let unfinished = gim.bags.drain(bags.as_small().unwrap_or(0) as usize..);
            gim.bag_bytes -= unfinished.map(|bag| bag.bytes()).sum::<usize>();
            let heap = &mut gim.rem.heap;
            let catches = |heap: &mut Heap| {
                let thrown = heap.load(&ball);
                let unified = heap.unify(catcher, thrown);
                heap.settle(unified)
            };
            if heap.tentatively(catches) && catches(heap) {
                gim.rum.arguments.clear();
                let woken = heap.take_woken().map(|woken| heap.structure(Atom::COMMA, &[woken, recovery]));
                gim.rum.arguments.push(woken.unwrap_or(recovery));
                (gim.goal, gim.phase) = (Goal { procedure: CALL, otherwise: 0, hidden: true }, Phase::Call);
                return self.entered(Event::Throw { caught: true });
            }
        }
        self.uncaught(&ball);
    }
}

/// The predicate that a program called, for a builtin that does the checking of one in the library.
fn standard_name(gim: &mut Gim, functor: Functor) -> Functor {
    let (name, arity) = match gim.system.atoms.text(functor.name()) {
        "$retractable" => ("retract", 1),
        "$clearable" => ("retractall", 1),
        "$readable" => ("clause", 2),
        "$arg" => ("arg", 3),
        "$operators" => ("current_op", 3),
        _ => return functor,
    };
    Functor::new(gim.system.atoms.intern(name), arity)
}
