//! The predicates that need the GIM's stacks or the REM: calls, exceptions, `findall/3` and the like.

use super::control_stack::Purpose;
use super::{Gim, Goal, InferenceMachine, Phase};
use crate::clause::{
    Call, Clause, ClauseId, Construct, Instruction, Operation, Primitive, ProcedureId, later_occurrence,
};
use crate::observer::{Event, Notice, Observer};
use crate::translate::Translator;
use daigo_prolog_language::{Bag, Cell, Error, Functor, Outcome, check_body, extend_goal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Call,
    Catch,
    Findall,
    Not,
    Clauses(Purpose),
    Dif,
    Suspend,
    /// Gives the variable that holds the values of `b_setval/2`.
    Undoable,
    /// Gives the height of the control stack, for `Cut`.
    Choices,
    Cut,
    SetArgument {
        undoable: bool,
    },
}

/// `call/1` is the first procedure, and these are the first clauses.
pub const CALL: ProcedureId = 0;
pub const ANSWER: ClauseId = 0;
pub const CATCH: ClauseId = 1;
pub const FINDALL: ClauseId = 2;
const NOT: ClauseId = 3;
/// In the clauses of `catch/3` and `findall/3`, where their choice leads.
const AFTER_GOAL: u32 = 2;

pub fn names() -> impl Iterator<Item = (&'static str, usize, Intrinsic)> {
    (1..=11).map(|arity| ("call", arity, Intrinsic::Call)).chain([
        ("catch", 3, Intrinsic::Catch),
        ("findall", 3, Intrinsic::Findall),
        ("\\+", 1, Intrinsic::Not),
        (":", 2, Intrinsic::Call),
        ("$clause", 2, Intrinsic::Clauses(Purpose::Inspect)),
        ("$retract", 2, Intrinsic::Clauses(Purpose::Retract)),
        ("dif", 2, Intrinsic::Dif),
        ("$suspend", 2, Intrinsic::Suspend),
        ("$undoable", 1, Intrinsic::Undoable),
        ("$choices", 1, Intrinsic::Choices),
        ("$cut", 1, Intrinsic::Cut),
        ("setarg", 3, Intrinsic::SetArgument { undoable: true }),
        ("nb_setarg", 3, Intrinsic::SetArgument { undoable: false }),
    ])
}

/// The slots of each are the arguments of its predicate. That of `catch/3` has one more, the number of bags.
pub fn clauses() -> [Clause; 4] {
    let clause = |filled, goal, operations: &[Operation]| Clause {
        cells: [later_occurrence(goal)][..].into(),
        body: operations.iter().map(|&operation| Instruction { operation, filled }).collect(),
        slots: filled + 1,
        library: true,
        ..Clause::default()
    };
    let call =
        Operation::Call(Call { procedure: CALL, start: 0, arity: 1, otherwise: 0, last: false, quick: None });
    let kind = Construct::Negation(false);
    let (branch, primitive) =
        (Operation::Branch { alternative: 4, barrier: Some(0), kind }, Operation::Primitive);
    [
        clause(0, 0, &[primitive(Primitive::Answer)]),
        clause(4, 0, &[call, primitive(Primitive::LeaveCatch), Operation::Fail]),
        clause(3, 1, &[call, primitive(Primitive::Collect), primitive(Primitive::Deliver)]),
        clause(1, 0, &[branch, call, Operation::Commit(0, kind), Operation::Fail, Operation::Return]),
    ]
}

impl<O: Observer> InferenceMachine<O> {
    #[inline(never)]
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic) {
        let gim = &mut self.gim;
        gim.resolve_arguments();
        let [first, second, third] =
            std::array::from_fn(|index| gim.rum.arguments.get(index).copied().unwrap_or(Cell::NIL));
        let entered = match intrinsic {
            Intrinsic::Call => {
                let qualified = gim.database.procedure(gim.goal.procedure).functor == Functor::QUALIFIED;
                gim.rum.arguments.drain(..=usize::from(qualified));
                gim.call_term(if qualified { second } else { first })
            }
            Intrinsic::Catch => {
                gim.enter(CATCH, &[first, second, third, Cell::count(gim.bags.len())]);
                self.branch(Construct::Catch, AFTER_GOAL);
                Ok(())
            }
            Intrinsic::Findall => gim.rem.heap.check_partial_list(third).map(|()| {
                self.gim.bags.push(Bag::default());
                self.gim.enter(FINDALL, &[first, second, third]);
                self.branch(Construct::Findall, AFTER_GOAL);
            }),
            Intrinsic::Not => {
                gim.enter(NOT, &[first]);
                Ok(())
            }
            Intrinsic::Clauses(purpose) => {
                let found = gim.rem.heap.functor(first).and_then(|functor| gim.database.defined(functor));
                let Some(procedure) =
                    found.filter(|&own| purpose != Purpose::Retract || gim.database.procedure(own).dynamic)
                else {
                    return self.conclude(Ok(false));
                };
                gim.rum.arguments.clear();
                gim.rum.arguments.extend(gim.rem.heap.arguments(first).iter().chain([&second]));
                return self.search(procedure, purpose);
            }
            // Only the library knows which choices it is safe to cut.
            Intrinsic::Cut if !gim.goal.hidden => return self.unknown(),
            Intrinsic::Cut => {
                self.discard(
                    first.as_small().map_or(usize::MAX, |kept| kept as usize).min(self.gim.control.len()),
                );
                return self.conclude(Ok(true));
            }
            _ => {
                let outcome = gim.deterministic(intrinsic, [first, second, third]);
                return self.conclude(outcome);
            }
        };
        match entered {
            Ok(()) => self.entered(Event::Enter),
            Err(error) => self.raise(&error),
        }
    }

    /// Ends a step that has made a goal or a body ready.
    pub(super) fn entered(&mut self, event: Event) {
        self.control_step(event);
        if self.gim.phase == Phase::Call {
            self.notice(Notice::Goal);
        }
    }

    /// Gives what `proceed` must return, unless it is to go on.
    #[inline(never)]
    pub(super) fn primitive(&mut self, primitive: Primitive, fuelled: bool) -> Option<bool> {
        let (frame, gim) = (self.gim.here.frame, &mut self.gim);
        match primitive {
            Primitive::LeaveCatch => {
                if gim.control.len() == gim.rum.choices_before(frame) + 1 {
                    self.discard(self.gim.control.len() - 1);
                }
                self.leave_clause();
            }
            Primitive::Answer => {
                self.notice(Notice::Answer);
                if !fuelled {
                    return Some(false);
                }
                self.answer();
            }
            _ if !fuelled => return Some(false),
            Primitive::Collect => {
                if let Some(bag) = gim.bags.last_mut() {
                    gim.bag_bytes -= bag.bytes();
                    bag.add(&gim.rem.heap, gim.rum.slot(frame, 0));
                    gim.bag_bytes += bag.bytes();
                }
                gim.phase = Phase::Backtrack;
                if gim.bytes() > gim.limits.memory_bytes() {
                    self.raise(&Error::Memory);
                } else {
                    self.control_step(Event::Collect);
                }
            }
            Primitive::Deliver => {
                let (bag, heap) = (gim.bags.pop().unwrap_or_default(), &mut gim.rem.heap);
                gim.bag_bytes -= bag.bytes();
                let list = bag.into_list(heap);
                let unified = heap.unify(gim.rum.slot(frame, 2), list);
                let succeeded = heap.settle(unified);
                gim.phase = if succeeded { Phase::Proceed } else { Phase::Backtrack };
                self.control_step(Event::Deliver { succeeded });
                if succeeded {
                    self.leave_clause();
                    self.wake();
                }
            }
        }
        (self.gim.phase != Phase::Proceed).then_some(true)
    }
}

impl Gim {
    /// Makes a term the next goal, with the RUM's arguments added to its own.
    pub(super) fn call_term(&mut self, term: Cell) -> Result<(), Error> {
        let heap = &mut self.rem.heap;
        let goal = extend_goal(heap, term, &[])?;
        let own = heap.functor(goal).ok_or(Error::Instantiation)?;
        let functor =
            Functor::new(own.name(), (own.arity() + self.rum.arguments.len()).min(Functor::MAX_ARITY));
        if !functor.is_connective() && !matches!(functor, Functor::CUT | Functor::TRUE) {
            self.rum.arguments.splice(..0, heap.arguments(goal).iter().copied());
            self.rum.arguments.truncate(functor.arity());
            self.goal = Goal { procedure: self.database.link(functor, false), otherwise: 0, hidden: false };
            self.phase = Phase::Call;
            return Ok(());
        }
        let goal = extend_goal(heap, goal, &self.rum.arguments)?;
        self.enter_goal(goal)
    }

    /// Runs a term as the body of a clause of its own, which a cut in it does not leave.
    pub(super) fn enter_goal(&mut self, goal: Cell) -> Result<(), Error> {
        let body = check_body(&mut self.rem.heap, goal)?;
        let (clause, values) =
            Translator::new(&self.rem.heap, &mut self.database, &|_| None, false).goal(body)?;
        let clause = self.database.keep(Clause { span: self.site, ..clause });
        self.database.loose.push(clause);
        self.enter(clause, &values);
        Ok(())
    }

    /// The intrinsics that succeed at most once, and call nothing.
    fn deterministic(&mut self, intrinsic: Intrinsic, arguments: [Cell; 3]) -> Outcome {
        let (heap, [first, second, _]) = (&mut self.rem.heap, arguments);
        match intrinsic {
            Intrinsic::Dif => Ok(heap.keep_apart(first, second)),
            Intrinsic::Suspend => {
                heap.items(first).map(|variables| heap.suspend(&variables, second)).map(|()| true)
            }
            // The first variable of every run is kept for this, and is older than every choice.
            Intrinsic::Undoable => Ok(heap.unify(first, Cell::variable(0))),
            Intrinsic::SetArgument { undoable } => self.set_argument(arguments, undoable),
            _ => Ok(heap.unify(first, Cell::count(self.control.len()))),
        }
    }

    fn set_argument(&mut self, [number, term, value]: [Cell; 3], undoable: bool) -> Outcome {
        let heap = &mut self.rem.heap;
        let number = number.as_small().ok_or(Error::expected("integer", number))?;
        if !term.is_structure() {
            return Err(Error::expected("compound", term));
        }
        if !(1..=heap.arguments(term).len() as i64).contains(&number) {
            return Ok(false);
        }
        let place = term.shifted(number as usize);
        if undoable {
            heap.overwrite(place, value);
        } else {
            let value = heap.copy(value);
            self.rem.write_for_good(place, value);
        }
        Ok(true)
    }
}
