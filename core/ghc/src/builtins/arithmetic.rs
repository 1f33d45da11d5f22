//! Numbers between the heap and the language's arithmetic.

use super::Fault;
use crate::code::{Computation, Formula, Operand};
use crate::processing_element::ProcessingElement;
use crate::solver::Stop;
use crate::word::Word;
use daigo_kl1_language::{ArithmeticError, Comparison, Number, Sort};

impl ProcessingElement {
    #[inline(always)]
    fn integers(&self, left: Operand, right: Operand) -> Option<(i64, i64)> {
        let integer = |operand| self.heap.follow(self.operand(operand)).as_integer();
        Some((integer(left)?, integer(right)?))
    }

    #[inline(always)]
    pub fn compute(&mut self, computation: &Computation) -> Result<(), Stop> {
        if let Formula::Binary(binary, Sort::Integer, left, right) = computation.formula
            && let Some((left, right)) = self.integers(left, right)
            && let Ok(value) = binary.on_integers(left, right)
        {
            self.registers[computation.into as usize] = Word::integer(value);
            return Ok(());
        }
        self.compute_slowly(computation)
    }

    #[inline(never)]
    fn compute_slowly(&mut self, computation: &Computation) -> Result<(), Stop> {
        let value = match computation.formula {
            Formula::Unary(unary, sort, operand) => unary.apply(self.number(operand, sort)?),
            Formula::Binary(binary, sort, left, right) => {
                binary.apply(self.number(left, sort)?, self.number(right, sort)?)
            }
        };
        self.registers[computation.into as usize] = match value.map_err(|error| self.refuse(error))? {
            Number::Integer(value) => Word::integer(value),
            Number::Float(value) => self.heap.float(value),
        };
        Ok(())
    }

    #[inline(always)]
    pub fn compare_numbers(
        &mut self,
        relation: Comparison,
        sort: Sort,
        left: Operand,
        right: Operand,
    ) -> Result<bool, Stop> {
        match self.integers(left, right).filter(|_| sort == Sort::Integer) {
            Some((left, right)) => Ok(relation.accepts(left.cmp(&right))),
            None => Ok(relation.holds(self.number(left, sort)?, self.number(right, sort)?)),
        }
    }

    #[inline(never)]
    fn number(&mut self, operand: Operand, sort: Sort) -> Result<Number, Stop> {
        let term = self.bound(operand)?;
        let number = match sort {
            Sort::Integer => term.as_integer().map(Number::Integer),
            Sort::Float => self.heap.as_float(term).map(Number::Float),
        };
        number.ok_or_else(|| self.refuse(ArithmeticError::Type(sort)))
    }

    fn refuse(&mut self, error: ArithmeticError) -> Stop {
        self.fault = Some(Fault::Arithmetic(error));
        Stop::Fail
    }
}
