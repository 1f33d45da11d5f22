//! Integer and float expressions. Neither sort ever becomes the other unasked.

use crate::{INTEGERS, TermId};
use daigo_protocol::{Text, text};
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Integer,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    Float(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithmeticError {
    /// An operand was not of this sort.
    Type(Sort),
    Overflow,
    ZeroDivisor,
    NegativeOperand,
}

impl ArithmeticError {
    pub fn text(self) -> Text {
        match self {
            Self::Type(Sort::Integer) => text!("An operand is not an integer."),
            Self::Type(Sort::Float) => text!("An operand is not a float."),
            Self::Overflow => text!("The result overflows an integer of 60 bits."),
            Self::ZeroDivisor => text!("It is a division by zero."),
            Self::NegativeOperand => text!("A shift or a power cannot be negative."),
        }
    }
}

/// Declares operators with how each is written and what its builtin is called.
macro_rules! named {
    ($kind:ident: $($variant:ident $symbol:literal $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind { $($variant),* }

        impl $kind {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// As in an expression.
            pub fn symbol(self) -> &'static str {
                [$($symbol),*][self as usize]
            }

            /// As a builtin predicate.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

named! { Binary:
    Add "+" "add", Subtract "-" "subtract", Multiply "*" "multiply", Divide "/" "divide",
    Modulo "mod" "modulo", And "/\\" "and", Or "\\/" "or", ExclusiveOr "xor" "exclusive_or",
    ShiftLeft "<<" "shift_left", ShiftRight ">>" "shift_right",
    Min "min" "min", Max "max" "max", Power "**" "pow",
}

named! { Unary:
    Plus "+" "plus", Minus "-" "minus", Abs "abs" "abs", Complement "\\" "complement",
    Int "int" "int", Float "float" "float", Sqrt "sqrt" "sqrt", Exp "exp" "exp", Log "log" "log",
    Floor "floor" "floor", Ceil "ceil" "ceil", Sin "sin" "sin", Cos "cos" "cos", Tan "tan" "tan",
    Asin "asin" "asin", Acos "acos" "acos", Atan "atan" "atan",
    Sinh "sinh" "sinh", Cosh "cosh" "cosh", Tanh "tanh" "tanh",
}

named! { Comparison:
    Less "<" "less_than", Greater ">" "greater_than", AtMost "=<" "not_greater_than",
    AtLeast ">=" "not_less_than", Equal "=:=" "equal", Unequal "=\\=" "not_equal",
}

fn fit(value: Option<i64>) -> Result<i64, ArithmeticError> {
    value.filter(|value| INTEGERS.contains(value)).ok_or(ArithmeticError::Overflow)
}

impl Binary {
    pub(crate) fn applies_to(self, sort: Sort) -> bool {
        use Binary::*;
        sort == Sort::Integer || matches!(self, Add | Subtract | Multiply | Divide | Min | Max | Power)
    }

    #[inline]
    pub fn on_integers(self, a: i64, b: i64) -> Result<i64, ArithmeticError> {
        fit(match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide | Self::Modulo if b == 0 => return Err(ArithmeticError::ZeroDivisor),
            Self::Divide => a.checked_div(b),
            Self::Modulo => a.checked_rem(b),
            Self::And => Some(a & b),
            Self::Or => Some(a | b),
            Self::ExclusiveOr => Some(a ^ b),
            Self::Min => Some(a.min(b)),
            Self::Max => Some(a.max(b)),
            _ if b < 0 => return Err(ArithmeticError::NegativeOperand),
            Self::ShiftLeft => a.checked_mul(1 << b.min(62)),
            Self::ShiftRight => Some(a >> b.min(63)),
            // Past 64, only the parity of the power can matter.
            Self::Power => a.checked_pow(b.min(64 + b % 2) as u32),
        })
    }

    pub fn apply(self, a: Number, b: Number) -> Result<Number, ArithmeticError> {
        match (a, b) {
            (Number::Integer(a), Number::Integer(b)) => self.on_integers(a, b).map(Number::Integer),
            (Number::Float(a), Number::Float(b)) => Ok(Number::Float(match self {
                Self::Add => a + b,
                Self::Subtract => a - b,
                Self::Multiply => a * b,
                Self::Divide => a / b,
                Self::Min => libm::fmin(a, b),
                Self::Max => libm::fmax(a, b),
                Self::Power => libm::pow(a, b),
                _ => return Err(ArithmeticError::Type(Sort::Integer)),
            })),
            _ => Err(ArithmeticError::Type(a.sort())),
        }
    }
}

impl Unary {
    /// The sort of its operand, if it can give a result of this sort.
    pub(crate) fn operand(self, result: Sort) -> Option<Sort> {
        match (self, result) {
            (Self::Plus | Self::Minus | Self::Abs, _) | (Self::Complement, Sort::Integer) => Some(result),
            (Self::Int, Sort::Integer) => Some(Sort::Float),
            (Self::Float, Sort::Float) => Some(Sort::Integer),
            (Self::Int | Self::Complement, _) | (_, Sort::Integer) => None,
            _ => Some(Sort::Float),
        }
    }

    pub fn apply(self, operand: Number) -> Result<Number, ArithmeticError> {
        let x = match (self, operand) {
            (Self::Plus, _) => return Ok(operand),
            (Self::Minus, Number::Integer(a)) => return fit(a.checked_neg()).map(Number::Integer),
            (Self::Abs, Number::Integer(a)) => return fit(a.checked_abs()).map(Number::Integer),
            (Self::Complement, Number::Integer(a)) => return Ok(Number::Integer(!a)),
            (Self::Float, Number::Integer(a)) => return Ok(Number::Float(a as f64)),
            (_, Number::Integer(_)) => return Err(ArithmeticError::Type(Sort::Float)),
            (_, Number::Float(x)) => x,
        };
        Ok(Number::Float(match self {
            Self::Int => return fit(x.is_finite().then_some(x as i64)).map(Number::Integer),
            Self::Plus | Self::Complement | Self::Float => return Err(ArithmeticError::Type(Sort::Integer)),
            Self::Minus => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => libm::sqrt(x),
            Self::Exp => libm::exp(x),
            Self::Log => libm::log(x),
            Self::Floor => libm::floor(x),
            Self::Ceil => libm::ceil(x),
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Tan => libm::tan(x),
            Self::Asin => libm::asin(x),
            Self::Acos => libm::acos(x),
            Self::Atan => libm::atan(x),
            Self::Sinh => libm::sinh(x),
            Self::Cosh => libm::cosh(x),
            Self::Tanh => libm::tanh(x),
        }))
    }
}

impl Number {
    pub fn sort(self) -> Sort {
        if matches!(self, Self::Integer(_)) { Sort::Integer } else { Sort::Float }
    }
}

impl Comparison {
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::Greater => order.is_gt(),
            Self::AtMost => order.is_le(),
            Self::AtLeast => order.is_ge(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
        }
    }

    pub fn holds(self, a: Number, b: Number) -> bool {
        match (a, b) {
            (Number::Integer(a), Number::Integer(b)) => self.accepts(a.cmp(&b)),
            (Number::Float(a), Number::Float(b)) => {
                a.partial_cmp(&b).map_or(self == Self::Unequal, |order| self.accepts(order))
            }
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// A variable or a constant, which must be a number of this sort.
    Operand(TermId, Sort),
    Unary(Unary),
    Binary(Binary),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    pub sort: Sort,
    /// In postfix order.
    pub operations: Vec<Operation>,
}

impl Expression {
    /// From left to right.
    pub fn operands(&self) -> impl Iterator<Item = TermId> + '_ {
        self.operations.iter().filter_map(|operation| match *operation {
            Operation::Operand(term, _) => Some(term),
            _ => None,
        })
    }

    /// `operand` is asked for each in turn, and gives `None` for what is not a number. The stack is
    /// scratch space, which the caller keeps to spare the allocator.
    pub fn evaluate(
        &self,
        stack: &mut Vec<Number>,
        mut operand: impl FnMut(TermId) -> Option<Number>,
    ) -> Result<Number, ArithmeticError> {
        let pop = |stack: &mut Vec<Number>| stack.pop().expect("the operations are in postfix order");
        stack.clear();
        for operation in &self.operations {
            let value = match *operation {
                Operation::Operand(term, sort) => {
                    operand(term).filter(|value| value.sort() == sort).ok_or(ArithmeticError::Type(sort))?
                }
                Operation::Unary(unary) => unary.apply(pop(stack))?,
                Operation::Binary(binary) => {
                    let right = pop(stack);
                    binary.apply(pop(stack), right)?
                }
            };
            stack.push(value);
        }
        Ok(pop(stack))
    }
}
