//! The passive part of a clause, as a row of tests from left to right. Registers are taken in order,
//! so clauses that begin alike get the same instructions, which indexing then shares.

use super::{Action, Compiler, Frame, Operand, Site};
use crate::instruction::{ARGUMENTS, Instruction, Register};
use crate::word::{Tag, Word};
use daigo_kl1_language::{
    Binary, Builtin, Comparison, Expression, GoalKind, Mode, Operation, Signature, Sort, Term, TermId, Unary,
    user_span,
};
use daigo_protocol::{Diagnostic, text};

/// Indexing fills the labels in.
const OR: u32 = 0;

impl Compiler<'_> {
    pub(super) fn guard(&mut self, frame: &mut Frame) {
        let clause = frame.clause;
        self.take(frame, clause.head.len());
        for (&pattern, register) in clause.head.iter().zip(ARGUMENTS..) {
            self.pattern(frame, register, pattern);
        }
        for goal in &clause.guard {
            frame.site.span = goal.span;
            match &goal.kind {
                &GoalKind::Unify(left, right) => {
                    let is_known = |term| {
                        clause
                            .variables_in(&[term])
                            .iter()
                            .all(|&variable| frame.variables[variable as usize].is_some())
                    };
                    let right_is_value = is_known(right)
                        && (!is_known(left) || matches!(clause.term(right), Term::Variable(_)));
                    let (value, pattern) = if right_is_value { (right, left) } else { (left, right) };
                    let value = self.input(frame, value);
                    self.pattern(frame, value, pattern);
                }
                GoalKind::Assign(target, expression) => {
                    let value = self.evaluate(frame, expression, true);
                    self.pattern(frame, value, *target);
                }
                GoalKind::Compare(comparison, left, right) => self.compare(frame, *comparison, left, right),
                GoalKind::Builtin(signature, arguments) => self.test(frame, signature, arguments),
                GoalKind::Call(..) => unreachable!("only GHC has calls in guards"),
            }
        }
    }

    fn pattern(&mut self, frame: &mut Frame, register: Register, pattern: TermId) {
        let mut pending = vec![(register, pattern)];
        while let Some((from, id)) = pending.pop() {
            let term = frame.clause.term(id);
            match *term {
                Term::Variable(variable) => match frame.variables[variable as usize] {
                    None => frame.variables[variable as usize] = Some(from),
                    Some(left) => frame.emit(Instruction::WaitValue { left, right: from, or: OR }),
                },
                Term::Atom(_) | Term::Integer(_) => {
                    frame.emit(Instruction::WaitConstant {
                        from,
                        constant: self.heap.build(term, &[]),
                        or: OR,
                    });
                    frame.settle(from);
                }
                Term::Float(_) | Term::String(_) => {
                    let right = self.ground(frame, id);
                    frame.emit(Instruction::WaitValue { left: from, right, or: OR });
                }
                _ => {
                    let first = self.open(frame, from, term);
                    let parts = term.arguments().iter().enumerate().rev();
                    pending.extend(parts.map(|(index, &part)| (first.wrapping_add(index as Register), part)));
                }
            }
        }
    }

    /// Takes a structure apart, and gives the register of its first argument.
    fn open(&mut self, frame: &mut Frame, from: Register, term: &Term) -> Register {
        let count = term.arguments().len();
        let size = count as u16;
        let test = |first| match *term {
            Term::List(_) => Instruction::WaitList { from, first, or: OR },
            Term::Functor(name, _) => {
                Instruction::WaitFunctor { from, first, size: size.wrapping_add(1), name: name.0, or: OR }
            }
            _ => Instruction::WaitVector { from, first, size, or: OR },
        };
        let principal = test(0).principal().map_or(Word::ZERO, |(_, principal)| principal);
        // Reading the elements twice would make two white references to each.
        if let Some((_, first)) =
            frame.holding(from).and_then(|holding| holding.opened).filter(|opened| opened.0 == principal)
        {
            return first;
        }
        let first = self.take(frame, count);
        let settled = frame.holding(from).is_none_or(|holding| {
            holding.opened = Some((principal, first));
            holding.settled
        });
        for index in 0..size {
            if let Some(element) = frame.holding(first.wrapping_add(index)) {
                element.within = Some((from, index + u16::from(principal.is(Tag::Functor))));
                element.settled = settled;
            }
        }
        frame.emit(test(first));
        first
    }

    /// A register that holds a term for a test to read.
    fn input(&mut self, frame: &mut Frame, term: TermId) -> Register {
        let is_variable = matches!(frame.clause.term(term), Term::Variable(_));
        for variable in frame.clause.variables_in(&[term]) {
            let name = &frame.clause.variables[variable as usize];
            match frame.variables[variable as usize] {
                // A structure made in a guard is black, and so what it holds must be.
                Some(register) if !is_variable => frame.share(register),
                Some(_) => {}
                // As in `X \= [_|_]`.
                None if name == "_" && !is_variable => {
                    let to = self.take(frame, 1);
                    frame.variables[variable as usize] = Some(to);
                    frame.settle(to);
                    let site = Site { variable: Some(variable), ..frame.site };
                    frame.code.push((Instruction::PutMarkedVariable { to }, site));
                }
                None => {
                    let message = text!(
                        "The guard reads `{name}`, but nothing before it in the head or guard gives it a value.",
                        name
                    );
                    self.errors.push(Diagnostic::error(user_span(frame.site.span), message));
                    return 0;
                }
            }
        }
        let taken = frame.holdings.len();
        let register = self.build(frame, term, &[]);
        if !is_variable && !frame.ground[term as usize] {
            frame.emit(Instruction::PutMarkedValue { register });
            frame.holdings[taken..].iter_mut().for_each(|part| part.settled = true);
        }
        register
    }

    /// Emits a call of a routine, and gives the register of its first output. Outputs are black.
    fn call(
        &mut self,
        frame: &mut Frame,
        action: Action,
        inputs: &[(Register, Mode)],
        outputs: usize,
    ) -> Register {
        let first = self.take(frame, outputs);
        let results = (first..first + outputs as Register).map(|register| (register, Mode::Output));
        results.clone().for_each(|(register, _)| frame.settle(register));
        let operands: Vec<_> = inputs
            .iter()
            .copied()
            .chain(results)
            .map(|(register, mode)| Operand { register, mode, fresh: None })
            .collect();
        // The same test as in a neighbouring clause gets the same number, so that the two can be shared.
        let mut recent = self.routines.iter().enumerate().rev().take(32);
        let same = recent.find(|(_, routine)| {
            routine.site.predicate == frame.site.predicate
                && routine.action == action
                && *routine.operands == operands
        });
        let routine = same
            .map(|(number, _)| number as u32)
            .unwrap_or_else(|| self.routine(action, operands, frame.site));
        frame.emit(Instruction::GuardBuiltin { routine, or: OR });
        first
    }

    fn test(&mut self, frame: &mut Frame, signature: &'static Signature, arguments: &[TermId]) {
        let set = |tags: &[Tag]| tags.iter().map(|&tag| 1 << tag as u8).sum::<u8>();
        let tags = match (signature.builtin, arguments.len()) {
            (Builtin::Wait, _) => u8::MAX,
            (Builtin::IsAtom, _) => set(&[Tag::Atom]),
            (Builtin::IsInteger, _) => set(&[Tag::Integer]),
            (Builtin::IsAtomic, _) => set(&[Tag::Atom, Tag::Integer]),
            (Builtin::IsList, _) => set(&[Tag::List]),
            (Builtin::Vector, 1) => set(&[Tag::Vector]),
            _ => 0,
        };
        let (outputs, inputs): (Vec<_>, Vec<_>) =
            arguments.iter().zip(signature.modes()).partition(|&(_, mode)| mode == Mode::Output);
        let inputs: Vec<_> =
            inputs.into_iter().map(|(&term, mode)| (self.input(frame, term), mode)).collect();
        if tags != 0 {
            frame.emit(Instruction::Wait { tags, from: inputs[0].0, or: OR });
            if tags <= set(&[Tag::Atom, Tag::Integer]) {
                frame.settle(inputs[0].0);
            }
            return;
        }
        // The builtin may give out an element that a pattern has read too.
        for holding in &mut frame.holdings {
            let is_inside =
                holding.within.is_some_and(|(structure, _)| inputs.iter().any(|input| input.0 == structure));
            holding.uses += 2 * usize::from(is_inside && !outputs.is_empty());
        }
        // What is not a functor is its own name.
        if signature.builtin == Builtin::Functor
            && matches!(frame.clause.term(*outputs[0].0), Term::Variable(_))
        {
            frame.share(inputs[0].0);
        }
        let first = self.call(frame, Action::Builtin(signature), &inputs, outputs.len());
        for ((&term, _), register) in outputs.into_iter().zip(first..) {
            self.pattern(frame, register, term);
        }
    }

    /// `checked` asks that even a lone operand be tested for its sort.
    fn evaluate(&mut self, frame: &mut Frame, expression: &Expression, checked: bool) -> Register {
        let check = (checked && expression.operations.len() == 1).then_some(Operation::Unary(Unary::Plus));
        let mut stack: Vec<(Register, Sort)> = Vec::new();
        for operation in expression.operations.iter().copied().chain(check) {
            let mut pop = || stack.pop().expect("the operations are in postfix order");
            let result = match operation {
                Operation::Operand(term, sort) => {
                    let register = self.input(frame, term);
                    if sort == Sort::Integer {
                        frame.settle(register);
                    }
                    (register, sort)
                }
                Operation::Unary(unary) => {
                    let (operand, sort) = pop();
                    (
                        self.call(frame, Action::Unary(unary, sort), &[(operand, Mode::Input)], 1),
                        result_sort(unary, sort),
                    )
                }
                Operation::Binary(binary) => match (pop(), pop()) {
                    ((right, Sort::Integer), (left, _)) => {
                        let to = self.take(frame, 1);
                        frame.settle(to);
                        frame.emit(match binary {
                            Binary::Add => Instruction::GuardAdd { to, left, right, or: OR },
                            Binary::Subtract => Instruction::GuardSubtract { to, left, right, or: OR },
                            _ => Instruction::GuardArithmetic { binary, to, left, right, or: OR },
                        });
                        (to, Sort::Integer)
                    }
                    ((right, sort), (left, _)) => (
                        self.call(
                            frame,
                            Action::Binary(binary, sort),
                            &[(left, Mode::Input), (right, Mode::Input)],
                            1,
                        ),
                        sort,
                    ),
                },
            };
            stack.push(result);
        }
        stack[0].0
    }

    fn compare(&mut self, frame: &mut Frame, comparison: Comparison, left: &Expression, right: &Expression) {
        let (sort, left, right) =
            (left.sort, self.evaluate(frame, left, false), self.evaluate(frame, right, false));
        if sort == Sort::Float {
            self.call(frame, Action::Compare(comparison), &[(left, Mode::Input), (right, Mode::Input)], 0);
            return;
        }
        frame.emit(match comparison {
            Comparison::Less => Instruction::Less { left, right, or: OR },
            Comparison::Greater => Instruction::Less { left: right, right: left, or: OR },
            Comparison::AtLeast => Instruction::NotLess { left, right, or: OR },
            Comparison::AtMost => Instruction::NotLess { left: right, right: left, or: OR },
            Comparison::Equal => Instruction::Equal { left, right, or: OR },
            Comparison::Unequal => Instruction::NotEqual { left, right, or: OR },
        });
    }
}

pub fn result_sort(unary: Unary, operand: Sort) -> Sort {
    match unary {
        Unary::Int => Sort::Integer,
        Unary::Float => Sort::Float,
        _ => operand,
    }
}
