//! The steps of goals that have no clauses. The paper leaves these to the GIM.

use super::{InferenceMachine, Phase};
use crate::clause::{Quick, is_first};
use crate::database::{Host, Kind};
use crate::observer::{Event, Notice, Observer};
use crate::rum::Instance;
use daigo_prolog_language::{Action, Builtin, Cell, Context, Outcome};

impl<O: Observer> InferenceMachine<O> {
    #[inline(never)]
    pub(super) fn call_other(&mut self, kind: Kind) {
        match kind {
            Kind::Builtin(builtin) => self.builtin(builtin),
            Kind::Intrinsic(intrinsic) => self.intrinsic(intrinsic),
            Kind::Clauses | Kind::Undefined(_) => self.unknown(),
        }
    }

    #[inline(always)]
    fn builtin(&mut self, builtin: &Builtin) {
        let gim = &mut self.gim;
        gim.resolve_arguments();
        let outcome = match builtin.action {
            Action::Pure(run) => run(&mut gim.rem.heap, &gim.rum.arguments),
            Action::Query(run) | Action::Effect(run) => {
                let (before, statistics) = (gim.outside_bytes(), (gim.counts.inferences, gim.clock.now));
                let mut host = Host { database: &mut gim.database, control: &gim.control, statistics };
                let mut context =
                    Context { heap: &mut gim.rem.heap, system: &mut gim.system, database: &mut host };
                let outcome = run(&mut context, &gim.rum.arguments);
                if gim.outside_bytes() > before + 4096 {
                    gim.countdown = 1;
                }
                outcome
            }
        };
        self.conclude(outcome);
    }

    /// Ends the step of a goal that has no clauses.
    #[inline]
    pub(super) fn conclude(&mut self, outcome: Outcome) {
        let gim = &mut self.gim;
        let succeeded = match outcome {
            Ok(succeeded) => gim.rem.heap.settle(succeeded),
            Err(error) => return self.raise(&error),
        };
        gim.phase = if succeeded || gim.goal.otherwise != 0 { Phase::Proceed } else { Phase::Backtrack };
        if !succeeded && gim.goal.otherwise != 0 {
            gim.here.next = gim.goal.otherwise;
        }
        self.control_step(Event::Builtin { succeeded });
        if succeeded {
            self.notice(Notice::Returned);
            self.wake();
        }
    }
}

/// `None` if the goal has to be built and given to the builtin.
#[inline(always)]
pub(super) fn quickly<O: Observer>(
    instance: &mut Instance<O>,
    quick: Quick,
    templates: &[Cell],
) -> Option<bool> {
    let &[left, right] = templates else { return None };
    match quick {
        Quick::Unify => {
            let (left, right) = (instance.build(left), instance.build(right));
            Some(instance.heap.unify(left, right))
        }
        Quick::Compare(comparison) => {
            Some(comparison.holds(Some(instance.small_value(left)?.cmp(&instance.small_value(right)?))))
        }
        Quick::Is => {
            let value = Cell::try_small(instance.small_value(right)?)?;
            if is_first(left) {
                instance.slots[left.address()] = value;
                return Some(true);
            }
            Some(instance.heap.unify(instance.slots[left.address()], value))
        }
    }
}
