//! The predicates that need the GIM's stacks or the REM: calls, exceptions, `findall/3` and the like.

use super::control_stack::Purpose;
use super::{Gim, Goal, InferenceMachine, Phase};
use crate::clause::{
    Call, Clause, ClauseId, Construct, Instruction, Operation, Primitive, ProcedureId, later_occurrence,
};
use crate::observer::{Event, Notice, Observer};
use crate::translate::Translator;
use daigo_machine::Mode;
use daigo_prolog_language::{
    Atom, Cell, Error, Functor, Heap, Outcome, Tag, Unknown, check_body, extend_goal, message,
};
use daigo_protocol::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Call,
    Catch,
    Findall,
    Not,
    Clauses(Purpose),
    Dif,
    SetArgument { undoable: bool },
}

/// `call/1` is the first procedure, and these are the first clauses.
const CALL: ProcedureId = 0;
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
        ("setarg", 3, Intrinsic::SetArgument { undoable: true }),
        ("nb_setarg", 3, Intrinsic::SetArgument { undoable: false }),
    ])
}

/// The slots of each are the arguments of its predicate. That of `catch/3` has one more, the number of bags.
pub fn clauses() -> [Clause; 4] {
    let clause = |filled, goal, operations: &[Operation]| Clause {
        cells: [later_occurrence(goal)].into(),
        body: operations.iter().map(|&operation| Instruction { operation, filled }).collect(),
        slots: filled + 1,
        library: true,
        ..Clause::default()
    };
    let call = Operation::Call(Call {
        procedure: CALL,
        start: 0,
        arity: 1,
        otherwise: 0,
        last: false,
        arithmetic: None,
    });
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
                self.gim.bags.push(Vec::new());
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
            Intrinsic::Dif => {
                let outcome = gim.dif(first, second);
                return self.conclude(outcome);
            }
            Intrinsic::SetArgument { undoable } => {
                let outcome = gim.set_argument([first, second, third], undoable);
                return self.conclude(outcome);
            }
        };
        match entered {
            Ok(()) => self.entered(Event::Enter),
            Err(error) => self.raise(&error),
        }
    }

    /// Ends a step that has made a goal or a body ready.
    fn entered(&mut self, event: Event) {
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
                let solution = gim.rem.heap.store(gim.rum.slot(frame, 0));
                gim.bag_bytes += solution.bytes();
                gim.bags
                    .last_mut()
                    .into_iter()
                    .zip([solution])
                    .for_each(|(bag, solution)| bag.push(solution));
                gim.phase = Phase::Backtrack;
                if gim.bytes() > gim.limits.memory_bytes() {
                    self.raise(&Error::Memory);
                } else {
                    self.control_step(Event::Collect);
                }
            }
            Primitive::Deliver => {
                let (bag, heap) = (gim.bags.pop().unwrap_or_default(), &mut gim.rem.heap);
                gim.bag_bytes -= bag.iter().map(|solution| solution.bytes()).sum::<usize>();
                let solutions: Vec<_> = bag.into_iter().map(|solution| heap.load(&solution)).collect();
                let list = heap.list(&solutions);
                let succeeded = heap.unify(gim.rum.slot(frame, 2), list) && gim.keeps_apart();
                gim.phase = if succeeded { Phase::Proceed } else { Phase::Backtrack };
                self.control_step(Event::Deliver { succeeded });
                if succeeded {
                    self.leave_clause();
                }
            }
        }
        (self.gim.phase != Phase::Proceed).then_some(true)
    }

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
            let unfinished = gim.bags.drain(bags.as_small().unwrap_or(0) as usize..).flatten();
            gim.bag_bytes -= unfinished.map(|solution| solution.bytes()).sum::<usize>();
            let heap = &mut gim.rem.heap;
            let catches = |heap: &mut Heap| {
                let thrown = heap.load(&ball);
                heap.unify(catcher, thrown)
            };
            if heap.tentatively(catches) && catches(heap) {
                gim.rum.arguments.clear();
                gim.rum.arguments.push(recovery);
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

    fn dif(&mut self, left: Cell, right: Cell) -> Outcome {
        let heap = &mut self.rem.heap;
        let mut may_unify = |left, right| heap.tentatively(|heap| heap.unify(left, right));
        if !may_unify(left, right) {
            return Ok(true);
        }
        // The first variable of every run is kept for this, and is older than every choice.
        let root = *self.apart.insert(Cell::variable(0));
        let mut pairs = heap.prefix(root).0;
        pairs.retain(|&pair| {
            heap.tentatively(|heap| heap.unify(heap.argument(pair, 0), heap.argument(pair, 1)))
        });
        pairs.push(heap.structure(Atom::MINUS, &[left, right]));
        let list = heap.list(&pairs);
        heap.overwrite(root, list);
        Ok(true)
    }

    /// Whether the terms that `dif/2` was given all still differ.
    #[inline(always)]
    pub(super) fn keeps_apart(&self) -> bool {
        self.apart.is_none_or(|root| self.all_differ(root))
    }

    #[inline(never)]
    fn all_differ(&self, root: Cell) -> bool {
        let heap = &self.rem.heap;
        let mut rest = heap.resolve(root);
        while let Some([pair, others]) = heap.parts(rest, Atom::DOT) {
            if heap.identical(heap.argument(pair, 0), heap.argument(pair, 1)) {
                return false;
            }
            rest = others;
        }
        true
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
        match value.tag() {
            _ if undoable => heap.overwrite(place, value),
            Tag::Atom | Tag::Integer => *heap.place(place) = value,
            // Backtracking would take the value off the heap.
            _ => return Err(Error::Type("atom_or_small_integer", value)),
        }
        Ok(true)
    }
}
