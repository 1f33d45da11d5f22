//! The active part of a clause. It counts the references to each value, and so decides what is
//! marked, what is collected and what is reused (sections 4.1 and 4.2).

use super::guard::result_sort;
use super::{Action, Compiler, Frame, Operand};
use crate::instruction::{ARGUMENTS, Instruction, Move, NO_MOVE, Register};
use crate::word::{Tag, Word};
use daigo_kl1_language::{
    Binary, Builtin, Expression, Goal, GoalKind, Mode, Operation, Sort, Term, TermId, Unary,
};

impl Compiler<'_> {
    pub(super) fn body(&mut self, frame: &mut Frame) {
        let clause = frame.clause;
        let mut uses = vec![0; clause.variables.len()];
        for variable in clause.body.iter().flat_map(|goal| clause.variables_in(&goal.terms())) {
            uses[variable as usize] += 1;
        }
        frame.site.span = clause.span;
        if self.mrb {
            self.account(frame, &uses);
        }
        let start = frame.code.len();

        let is_call = |goal: &&Goal| match &goal.kind {
            GoalKind::Builtin(signature, _) => signature.builtin == Builtin::Apply,
            kind => matches!(kind, GoalKind::Call(..)),
        };
        let (calls, inline): (Vec<_>, Vec<_>) = clause.body.iter().partition(is_call);
        // Arithmetic whose operands are at hand goes first, so that its result needs no variable.
        let mut later = Vec::new();
        for goal in inline {
            let at_hand = |term| matches!(clause.term(term), &Term::Variable(variable) if frame.variables[variable as usize].is_some());
            match &goal.kind {
                GoalKind::Assign(target, value)
                    if !at_hand(*target)
                        && value.operands().all(|term| frame.ground[term as usize] || at_hand(term)) =>
                {
                    self.goal(frame, goal, &uses);
                }
                _ => later.push(goal),
            }
        }
        // The pool is a stack, so the last goal goes in first.
        let first = calls.first().filter(|goal| goal.pragmas.is_empty()).and_then(|goal| match &goal.kind {
            GoalKind::Call(predicate, arguments) => Some((*predicate, arguments, goal.span)),
            _ => None,
        });
        for goal in later.into_iter().chain(calls[usize::from(first.is_some())..].iter().rev().copied()) {
            self.goal(frame, goal, &uses);
        }
        if let Some((predicate, arguments, span)) = first {
            frame.site.span = span;
            let sources: Vec<_> =
                arguments.iter().map(|&argument| self.build(frame, argument, &uses)).collect();
            self.execute(frame, predicate, &sources);
        } else {
            frame.site.span = clause.span;
            frame.emit(Instruction::Proceed);
        }

        let site = super::Site { span: clause.span, ..frame.site };
        let unused = std::mem::take(&mut frame.spare).into_iter().map(|(from, _)| {
            let is_list = frame.holdings[(from - ARGUMENTS) as usize]
                .opened
                .is_some_and(|(principal, _)| principal.is(Tag::List));
            (
                if is_list { Instruction::CollectList { from } } else { Instruction::CollectVector { from } },
                site,
            )
        });
        let unused: Vec<_> = unused.collect();
        frame.code.splice(start..start, unused);
    }

    /// At commitment, marks what gains a reference and collects what loses its last.
    fn account(&mut self, frame: &mut Frame, uses: &[usize]) {
        for (variable, &count) in uses.iter().enumerate() {
            if let Some(holding) = frame.variables[variable].and_then(|register| frame.holding(register)) {
                holding.uses += count;
            }
        }
        // Whether each lives on, by itself or inside a structure that does.
        let mut kept = Vec::with_capacity(frame.holdings.len());
        for (holding, register) in frame.holdings.clone().into_iter().zip(ARGUMENTS..) {
            let inside = holding.within.filter(|&(structure, _)| {
                structure.checked_sub(ARGUMENTS).is_none_or(|structure| kept[structure as usize])
            });
            kept.push(inside.is_some() || holding.uses > 0);
            match (holding.uses, inside, holding.opened) {
                _ if holding.settled => {}
                (0, Some(_), _) | (1, None, _) => {}
                (_, Some((structure, index)), _) => {
                    frame.emit(Instruction::MarkElement { structure, index, element: register })
                }
                (0, None, Some((principal, _))) => frame.spare.push((register, principal.size())),
                (0, None, None) => frame.emit(Instruction::CollectValue { from: register }),
                (_, None, _) => frame.emit(Instruction::PutMarkedValue { register }),
            }
        }
    }

    /// A register that holds this term. `uses` counts the occurrences of variables that may be new.
    pub(super) fn build(&mut self, frame: &mut Frame, root: TermId, uses: &[usize]) -> Register {
        let (mut made, mut pending) = (Vec::new(), vec![(root, false)]);
        while let Some((id, ready)) = pending.pop() {
            let term = frame.clause.term(id);
            let register = match *term {
                _ if frame.ground[id as usize] => self.ground(frame, id),
                Term::Variable(variable) => frame.variables[variable as usize].unwrap_or_else(|| {
                    let to = self.take(frame, 1);
                    frame.variables[variable as usize] = Some(to);
                    let instruction = match uses[variable as usize] {
                        1 => Instruction::PutVoid { to },
                        2 => Instruction::PutVariable { to },
                        _ => Instruction::PutMarkedVariable { to },
                    };
                    frame.code.push((instruction, super::Site { variable: Some(variable), ..frame.site }));
                    to
                }),
                _ if ready => {
                    let elements = made.split_off(made.len() - term.arguments().len());
                    self.structure(frame, term, elements)
                }
                _ => {
                    pending.push((id, true));
                    pending.extend(term.arguments().iter().rev().map(|&part| (part, false)));
                    continue;
                }
            };
            made.push(register);
        }
        made[0]
    }

    fn structure(&mut self, frame: &mut Frame, term: &Term, mut elements: Vec<Register>) -> Register {
        let mut tag = Tag::Vector;
        if let &Term::Functor(name, _) = term {
            elements.insert(0, self.constant(frame, Word::atom(name)));
            tag = Tag::Functor;
        }
        let spare = frame.spare.iter().position(|&(_, size)| size as usize == elements.len());
        let old = spare.map(|place| frame.spare.remove(place).0);
        // A block too large for an instruction is reported as a lack of registers.
        let to = self.take(frame, if elements.len() > u16::MAX.into() { elements.len() } else { 1 });
        let (size, operands) = (elements.len() as u16, self.operands.len() as u32);
        frame.emit(match (term, old) {
            (Term::List(_), Some(old)) => {
                Instruction::ReuseList { to, old, car: elements[0], cdr: elements[1] }
            }
            (Term::List(_), None) => Instruction::PutList { to, car: elements[0], cdr: elements[1] },
            (_, Some(old)) => Instruction::ReuseVector { tag, to, old, size, operands },
            (_, None) => Instruction::PutVector { tag, to, size, operands },
        });
        if !matches!(term, Term::List(_)) {
            self.operands.extend(elements);
        }
        to
    }

    /// The variable that this argument of a goal is, if it is new and the goal names it nowhere else.
    fn fresh(frame: &Frame, goal: &Goal, term: TermId) -> Option<u32> {
        let &Term::Variable(variable) = frame.clause.term(term) else { return None };
        let occurrences =
            || frame.clause.variables_in(&goal.terms()).iter().filter(|&&other| other == variable).count();
        (frame.variables[variable as usize].is_none() && occurrences() == 1).then_some(variable)
    }

    /// A new variable stands for the value in a register, and so never needs a cell.
    fn define(&mut self, frame: &mut Frame, variable: u32, register: Register, uses: &[usize]) {
        frame.variables[variable as usize] = Some(register);
        match uses[variable as usize] {
            _ if !self.mrb || register < ARGUMENTS => {}
            1 => frame.emit(Instruction::CollectValue { from: register }),
            2 => {}
            _ => frame.emit(Instruction::PutMarkedValue { register }),
        }
    }

    fn goal(&mut self, frame: &mut Frame, goal: &Goal, uses: &[usize]) {
        frame.site.span = goal.span;
        match &goal.kind {
            &GoalKind::Unify(left, right) => {
                let is_variable = |term| matches!(frame.clause.term(term), Term::Variable(_));
                let (left, right) = if is_variable(left) { (left, right) } else { (right, left) };
                // A new variable can simply stand for a value, though not for another variable's register.
                if let Some(variable) = Self::fresh(frame, goal, left).filter(|_| !is_variable(right)) {
                    let value = self.build(frame, right, uses);
                    return self.define(frame, variable, value, uses);
                }
                let [left, right] = [left, right].map(|term| self.build(frame, term, uses));
                frame.emit(Instruction::GetValue { left, right });
            }
            GoalKind::Assign(target, expression) => {
                let fresh = Self::fresh(frame, goal, *target);
                let right = self.compute(frame, expression, fresh, uses);
                if let Some(variable) = fresh {
                    frame.variables[variable as usize] = Some(right);
                } else {
                    let left = self.build(frame, *target, uses);
                    frame.emit(Instruction::GetValue { left, right });
                }
            }
            GoalKind::Builtin(signature, arguments) => {
                let mut operands = Vec::new();
                for (&term, mode) in arguments.iter().zip(signature.modes()) {
                    let fresh = Self::fresh(frame, goal, term).filter(|_| mode == Mode::Output);
                    let register =
                        if fresh.is_some() { self.take(frame, 1) } else { self.build(frame, term, uses) };
                    operands.push(Operand { register, mode, fresh });
                }
                let routine = self.routine(Action::Builtin(signature), operands.clone(), frame.site);
                frame.emit(Instruction::BodyBuiltin { routine });
                for Operand { register, fresh, .. } in operands {
                    fresh.into_iter().for_each(|variable| self.define(frame, variable, register, uses));
                }
            }
            GoalKind::Call(predicate, arguments) => {
                let registers: Vec<_> =
                    arguments.iter().map(|&argument| self.build(frame, argument, uses)).collect();
                let Some((pragma, operand)) =
                    goal.pragmas.last().and_then(|&pragma| Some((pragma, pragma.operand()?)))
                else {
                    frame.emit(Instruction::Enqueue {
                        arity: registers.len() as u16,
                        entry: *predicate,
                        operands: self.operands.len() as u32,
                    });
                    return self.operands.extend(registers);
                };
                let operands = registers.into_iter().map(|register| (register, Mode::Any));
                let operands = operands.chain([(self.build(frame, operand, uses), Mode::Input)]);
                let operands =
                    operands.map(|(register, mode)| Operand { register, mode, fresh: None }).collect();
                let routine = self.routine(Action::Enqueue(*predicate, pragma), operands, frame.site);
                frame.emit(Instruction::EnqueueWithPriority { routine });
            }
            GoalKind::Compare(..) => unreachable!("only GHC has tests in bodies"),
        }
    }

    /// Each operation is a builtin of its own. `target` is the new variable that the result will be.
    fn compute(
        &mut self,
        frame: &mut Frame,
        expression: &Expression,
        target: Option<u32>,
        uses: &[usize],
    ) -> Register {
        let check = (expression.operations.len() == 1).then_some(Operation::Unary(Unary::Plus));
        let operations: Vec<_> = expression.operations.iter().copied().chain(check).collect();
        let mut stack: Vec<(Register, Sort)> = Vec::new();
        for (index, &operation) in operations.iter().enumerate() {
            let (count, operand_sort) = match operation {
                Operation::Operand(term, sort) => {
                    stack.push((self.build(frame, term, uses), sort));
                    continue;
                }
                Operation::Unary(_) => (1, stack[stack.len() - 1].1),
                Operation::Binary(_) => (2, stack[stack.len() - 1].1),
            };
            let inputs = stack.split_off(stack.len() - count);
            let (action, sort) = match operation {
                Operation::Unary(unary) => {
                    (Action::Unary(unary, operand_sort), result_sort(unary, operand_sort))
                }
                Operation::Binary(binary) => (Action::Binary(binary, operand_sort), operand_sort),
                Operation::Operand(..) => continue,
            };
            let (to, target) = (self.take(frame, 1), target.filter(|_| index + 1 == operations.len()));
            let operands =
                inputs.iter().map(|&(register, _)| Operand { register, mode: Mode::Input, fresh: None });
            let output =
                Operand { register: to, mode: Mode::Output, fresh: Some(target.unwrap_or(u32::MAX)) };
            let routine = self.routine(action, operands.chain([output]).collect(), frame.site);
            self.routines[routine as usize].shared =
                target.is_some_and(|variable| uses[variable as usize] > 2);
            let (left, right) = (inputs[0].0, inputs[count - 1].0);
            frame.emit(match action {
                Action::Binary(Binary::Add, Sort::Integer) => {
                    Instruction::BodyAdd { to, left, right, routine }
                }
                Action::Binary(Binary::Subtract, Sort::Integer) => {
                    Instruction::BodySubtract { to, left, right, routine }
                }
                Action::Binary(binary, Sort::Integer) => {
                    Instruction::BodyArithmetic { binary, to, left, right, routine }
                }
                _ => Instruction::BodyBuiltin { routine },
            });
            stack.push((to, sort));
        }
        stack[0].0
    }

    /// Moves the arguments into place, in an order that overwrites none that is still wanted.
    fn execute(&mut self, frame: &mut Frame, predicate: u32, sources: &[Register]) {
        let missing = sources.len().saturating_sub(frame.holdings.len());
        self.take(frame, missing);
        let wanted =
            (ARGUMENTS..Register::MAX).zip(sources).take(super::MOST_ARITY).map(|(to, &from)| [to, from]);
        let mut wanted: Vec<Move> = wanted.filter(|[to, from]| to != from).collect();
        let mut moves = Vec::new();
        while !wanted.is_empty() {
            if let Some(place) = wanted.iter().position(|&[to, _]| wanted.iter().all(|&[_, from]| from != to))
            {
                moves.push(wanted.remove(place));
            } else {
                let (aside, blocked) = (self.take(frame, 1), wanted[0][0]);
                moves.push([aside, blocked]);
                wanted.iter_mut().filter(|[_, from]| *from == blocked).for_each(|[_, from]| *from = aside);
            }
        }
        let last = moves.split_off(moves.len().saturating_sub(2));
        for chunk in moves.chunks(3) {
            frame.emit(Instruction::PutValue { moves: padded(chunk) });
        }
        frame.emit(Instruction::Execute { moves: padded(&last), entry: predicate });
    }
}

fn padded<const N: usize>(moves: &[Move]) -> [Move; N] {
    std::array::from_fn(|index| moves.get(index).copied().unwrap_or(NO_MOVE))
}
