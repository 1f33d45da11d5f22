//! The code that matches, builds and computes the terms of one clause.

use super::Compiler;
use crate::code::{Computation, Formula, Making, Operand, Test};
use crate::heap::float_halves;
use crate::word::{VariableName, Word, name};
use daigo_kl1_language::{Clause, Expression, Operation, Sort, Term, TermId, Unary};

/// Hands out registers, none of them twice.
pub struct Registers(pub u32);

impl Registers {
    /// Gives the first of them.
    pub fn take(&mut self, count: usize) -> u32 {
        self.0 += count as u32;
        self.0 - count as u32
    }

    /// The steps that compute an expression from its operands, and where the value then is. With
    /// `checked`, even a lone operand is tested for its sort.
    pub fn compute(
        &mut self,
        expression: &Expression,
        operands: &mut dyn Iterator<Item = Operand>,
        checked: bool,
    ) -> (Vec<Computation>, Operand) {
        let (mut computations, mut stack) = (Vec::new(), Vec::new());
        let pop = |stack: &mut Vec<_>| stack.pop().expect("the operations are in postfix order");
        let check = (checked && expression.operations.len() == 1).then_some(Operation::Unary(Unary::Plus));
        for operation in expression.operations.iter().copied().chain(check) {
            let (formula, sort) = match operation {
                Operation::Operand(_, sort) => {
                    stack.extend(operands.next().map(|operand| (operand, sort)));
                    continue;
                }
                Operation::Unary(unary) => {
                    let (operand, sort) = pop(&mut stack);
                    let result = match unary {
                        Unary::Int => Sort::Integer,
                        Unary::Float => Sort::Float,
                        _ => sort,
                    };
                    (Formula::Unary(unary, sort, operand), result)
                }
                Operation::Binary(binary) => {
                    let ((right, _), (left, sort)) = (pop(&mut stack), pop(&mut stack));
                    (Formula::Binary(binary, sort, left, right), sort)
                }
            };
            let into = self.take(1);
            computations.push(Computation { into, formula });
            stack.push((Operand::register(into), sort));
        }
        (computations, pop(&mut stack).0)
    }
}

pub struct Terms<'a> {
    pub compiler: &'a mut Compiler,
    pub source: &'a Clause,
    pub registers: Registers,
    /// Where each variable that has been met is.
    pub variables: Vec<Option<Operand>>,
}

/// What a term is on the heap.
enum Layout<'a> {
    Variable(usize),
    Constant(Word),
    List(TermId, TermId),
    Structure(u32, &'a [TermId]),
    /// A structure of integers.
    Packed(u32, Vec<Word>),
}

fn layout(term: &Term) -> Layout<'_> {
    match term {
        &Term::Variable(variable) => Layout::Variable(variable as usize),
        Term::Atom(atom) => Layout::Constant(Word::atom(atom.0)),
        &Term::Integer(value) => Layout::Constant(Word::integer(value)),
        &Term::Float(value) => Layout::Packed(name::FLOAT, float_halves(value).into()),
        Term::String(bytes) => {
            Layout::Packed(name::STRING, bytes.iter().map(|&byte| Word::integer(byte.into())).collect())
        }
        &Term::List([head, tail]) => Layout::List(head, tail),
        Term::Functor(atom, arguments) => Layout::Structure(atom.0, arguments),
        Term::Vector(elements) => Layout::Structure(name::VECTOR, elements),
    }
}

impl Terms<'_> {
    pub fn are_known(&self, terms: &[TermId]) -> bool {
        self.source
            .variables_in(terms)
            .into_iter()
            .all(|variable| self.variables[variable as usize].is_some())
    }

    /// Gives a register to a variable that has not been met, if that is what the term is.
    pub fn introduce(&mut self, term: TermId) -> Option<(u32, VariableName)> {
        let Layout::Variable(variable) = layout(self.source.term(term)) else { return None };
        self.variables[variable].is_none().then(|| {
            let register = self.registers.take(1);
            self.variables[variable] = Some(Operand::register(register));
            (register, self.compiler.name(&self.source.variables[variable]))
        })
    }

    /// The first occurrence of a variable only names the value.
    pub fn match_against(&mut self, pattern: TermId, value: Operand, tests: &mut Vec<Test>) {
        let mut pending = vec![(pattern, value)];
        while let Some((pattern, term)) = pending.pop() {
            let parts = |first: u32, count: usize| (first..first + count as u32).map(Operand::register);
            match layout(self.source.term(pattern)) {
                Layout::Variable(variable) => match self.variables[variable] {
                    Some(earlier) => tests.push(Test::Same(earlier, term)),
                    None => self.variables[variable] = Some(term),
                },
                Layout::Constant(value) => tests.push(Test::Constant { term, value }),
                Layout::List(head, tail) => {
                    let first = self.registers.take(2);
                    tests.push(Test::List { term, first });
                    pending.extend([head, tail].into_iter().zip(parts(first, 2)).rev());
                }
                Layout::Structure(name, arguments) => {
                    let first = self.registers.take(arguments.len());
                    tests.push(Test::Structure {
                        term,
                        functor: Word::functor(name, arguments.len()),
                        first,
                    });
                    pending.extend(arguments.iter().copied().zip(parts(first, arguments.len())).rev());
                }
                Layout::Packed(name, values) => {
                    let first = self.registers.take(values.len());
                    tests.push(Test::Structure { term, functor: Word::functor(name, values.len()), first });
                    tests.extend(
                        parts(first, values.len())
                            .zip(values)
                            .map(|(term, value)| Test::Constant { term, value }),
                    );
                }
            }
        }
    }

    pub fn build_all(&mut self, terms: &[TermId], emit: &mut dyn FnMut(Making)) -> Vec<Operand> {
        let mut built: Vec<Operand> = Vec::new();
        // A term comes off this stack twice, the second time when its arguments are built.
        let mut pending: Vec<_> = terms.iter().rev().map(|&term| (term, false)).collect();
        while let Some((term, is_ready)) = pending.pop() {
            let arguments = self.source.term(term).arguments();
            if !is_ready && !arguments.is_empty() {
                pending.push((term, true));
                pending.extend(arguments.iter().rev().map(|&argument| (argument, false)));
                continue;
            }
            if let Some((into, name)) = self.introduce(term) {
                emit(Making::Variable { into, name });
            }
            let (arguments, into) = (built.split_off(built.len() - arguments.len()), self.registers.0);
            let making = match layout(self.source.term(term)) {
                Layout::Variable(variable) => Err(self.variables[variable]),
                Layout::Constant(value) => Err(Some(Operand::constant(value))),
                Layout::List(..) => Ok(Making::List { into, head: arguments[0], tail: arguments[1] }),
                Layout::Structure(name, _) => {
                    Ok(Making::Structure { into, name, arguments: arguments.into() })
                }
                Layout::Packed(name, values) => Ok(Making::Structure {
                    into,
                    name,
                    arguments: values.into_iter().map(Operand::constant).collect(),
                }),
            };
            built.extend(making.map_or_else(
                |at_hand| at_hand,
                |making| {
                    emit(making);
                    Some(Operand::register(self.registers.take(1)))
                },
            ));
        }
        built
    }
}
