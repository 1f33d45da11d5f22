//! Evaluating arithmetic, on unbounded integers and floats.

use crate::Number::{Big, Float, Integer};
use crate::{Atom, Cell, Error, Functor, Heap, Number};
use daigo_machine::Random;
use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;

/// No integer grows past this many bits, which bounds the time of one operation.
const MOST_BITS: u64 = 1 << 23;
/// Deeper expressions are evaluated with a stack of their own.
const SHALLOW: usize = 12;
/// An expression with shared parts can be vastly larger than the heap that holds it.
const MOST_OPERATIONS: usize = 1 << 26;

const UNDEFINED: Error = Error::Evaluation("undefined");
const ZERO_DIVISOR: Error = Error::Evaluation("zero_divisor");
const TOO_LARGE: Error = Error::Resource("integer_size");

/// What `/` makes of two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Division {
    /// An integer if it is one, as in SWI-Prolog.
    Exact,
    /// Always a float, as in the standard, and so is `**`.
    Float,
    /// As in DEC-10 Prolog.
    Truncate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Comparison {
    pub fn of(functor: Functor) -> Option<Self> {
        Some(match functor.name() {
            _ if functor.arity() != 2 => return None,
            Atom::LESS => Self::Less,
            Atom::AT_MOST => Self::AtMost,
            Atom::GREATER => Self::Greater,
            Atom::AT_LEAST => Self::AtLeast,
            Atom::SAME_VALUE => Self::Equal,
            Atom::OTHER_VALUE => Self::Unequal,
            _ => return None,
        })
    }

    #[inline]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        // One bit each for less, equal and greater.
        let accepted = [0b001, 0b011, 0b100, 0b110, 0b010, 0b101][self as usize];
        order.map_or(self == Self::Unequal, |order| accepted >> (order as i8 + 1) & 1 == 1)
    }
}

/// All that evaluation depends on. A thread may have a clone of its own.
#[derive(Clone, Debug)]
pub struct Arithmetic {
    pub division: Division,
    pub random: Random,
    /// The value of `cputime`.
    pub seconds: f64,
}

/// The common operations on two integers, or `None` if the general case is needed.
#[inline]
pub fn quickly(name: Atom, left: i64, right: i64) -> Option<i64> {
    match name {
        Atom::PLUS => left.checked_add(right),
        Atom::MINUS => left.checked_sub(right),
        Atom::STAR => left.checked_mul(right),
        Atom::SLASHES => left.checked_div(right),
        Atom::REM => left.checked_rem(right),
        Atom::MOD if right > 0 => Some(left.rem_euclid(right)),
        Atom::DIV if right > 0 => Some(left.div_euclid(right)),
        Atom::MIN => Some(left.min(right)),
        Atom::MAX => Some(left.max(right)),
        Atom::BIT_AND => Some(left & right),
        Atom::BIT_OR => Some(left | right),
        Atom::XOR => Some(left ^ right),
        Atom::SHIFT_RIGHT if right >= 0 => Some(left >> right.min(63)),
        Atom::SHIFT_LEFT if (0..63).contains(&right) => left.checked_mul(1 << right),
        _ => None,
    }
}

impl Arithmetic {
    /// The heap changes only to hold the culprit of an error.
    #[inline]
    pub fn evaluate(&mut self, heap: &mut Heap, term: Cell) -> Result<Number, Error> {
        self.shallow(heap, term, SHALLOW)
    }

    fn shallow(&mut self, heap: &mut Heap, term: Cell, depth: usize) -> Result<Number, Error> {
        let term = heap.resolve(term);
        let Some(functor) = heap.functor(term) else { return leaf(heap, term) };
        match functor.arity() {
            _ if depth == 0 || functor == Functor::LIST => self.deep(heap, term),
            0 => self.constant(functor),
            1 => {
                let operand = self.shallow(heap, heap.argument(term, 0), depth - 1)?;
                self.unary(heap, functor, operand)
            }
            2 => {
                let left = self.shallow(heap, heap.argument(term, 0), depth - 1)?;
                let right = self.shallow(heap, heap.argument(term, 1), depth - 1)?;
                self.binary(heap, functor, left, right)
            }
            _ => Err(Error::NotEvaluable(functor)),
        }
    }

    fn deep(&mut self, heap: &mut Heap, whole: Cell) -> Result<Number, Error> {
        if heap.is_cyclic(whole) {
            return Err(Error::Type("expression", whole));
        }
        let (mut pending, mut values) = (vec![(whole, false)], Vec::new());
        for count in 0..MOST_OPERATIONS {
            heap.toil_on(count);
            let Some((term, ready)) = pending.pop() else { return values.pop().ok_or(UNDEFINED) };
            let term = heap.resolve(term);
            let mut operand = || values.pop().ok_or(UNDEFINED);
            let value = match heap.functor(term) {
                None => leaf(heap, term)?,
                Some(Functor::LIST) if heap.argument(term, 1) == Cell::NIL => {
                    pending.push((heap.argument(term, 0), false));
                    continue;
                }
                Some(functor) if functor.arity() == 0 => self.constant(functor)?,
                Some(functor) if functor.arity() > 2 || functor == Functor::LIST => {
                    return Err(Error::NotEvaluable(functor));
                }
                Some(_) if !ready => {
                    pending.push((term, true));
                    pending.extend(heap.arguments(term).iter().rev().map(|&argument| (argument, false)));
                    continue;
                }
                Some(functor) if functor.arity() == 1 => self.unary(heap, functor, operand()?)?,
                Some(functor) => {
                    let right = operand()?;
                    self.binary(heap, functor, operand()?, right)?
                }
            };
            values.push(value);
        }
        Err(Error::Resource("expression_size"))
    }

    fn constant(&mut self, functor: Functor) -> Result<Number, Error> {
        Ok(match functor.name() {
            Atom::PI => Float(std::f64::consts::PI),
            Atom::E => Float(std::f64::consts::E),
            Atom::INF => Float(f64::INFINITY),
            Atom::NAN => Float(f64::NAN),
            Atom::EPSILON => Float(f64::EPSILON),
            Atom::MAX_INTEGER => Integer(i64::MAX),
            Atom::MIN_INTEGER => Integer(i64::MIN),
            Atom::CPUTIME => Float(self.seconds),
            Atom::RANDOM | Atom::RANDOM_FLOAT => {
                Float(((self.random.bits() >> 12) as f64 + 0.5) / (1u64 << 52) as f64)
            }
            _ => return Err(Error::NotEvaluable(functor)),
        })
    }

    fn unary(&mut self, heap: &mut Heap, functor: Functor, operand: Number) -> Result<Number, Error> {
        let value = operand.to_float();
        let rounded = |round: fn(f64) -> f64, operand: Number| match operand {
            Float(value) => Number::whole(round(value)),
            whole => Ok(whole),
        };
        let function: fn(f64) -> f64 = match (functor.name(), &operand) {
            (Atom::PLUS, _) => return Ok(operand),
            (Atom::MINUS, Float(_)) => return Ok(Float(-value)),
            (Atom::ABS, Float(_)) => return Ok(Float(value.abs())),
            (Atom::ABS, _) if value >= 0.0 => return Ok(operand),
            (Atom::MINUS | Atom::ABS, &Integer(small)) if small > i64::MIN => return Ok(Integer(-small)),
            (Atom::MINUS | Atom::ABS, _) => return Ok((-whole(heap, operand)?).into()),
            (Atom::SIGN, Float(_)) => return Ok(Float(if value == 0.0 { value } else { value.signum() })),
            (Atom::SIGN, _) => return Ok(Integer(i64::from(value > 0.0) - i64::from(value < 0.0))),
            (Atom::BIT_NOT, _) => return Ok((!whole(heap, operand)?).into()),
            (Atom::SUCC, _) => return Ok((whole(heap, operand)? + 1u8).into()),
            (Atom::MSB | Atom::LSB | Atom::RANDOM, _) if value <= 0.0 => return Err(UNDEFINED),
            (Atom::MSB, _) => return Ok(Integer(whole(heap, operand)?.bits() as i64 - 1)),
            (Atom::LSB, _) => return Ok(Integer(whole(heap, operand)?.trailing_zeros().unwrap_or(0) as i64)),
            (Atom::POPCOUNT, _) => return Ok(Integer(whole(heap, operand)?.magnitude().count_ones() as i64)),
            (Atom::RANDOM, &Integer(bound)) => {
                return Ok(Integer(((u128::from(self.random.bits()) * bound as u128) >> 64) as i64));
            }
            (Atom::RANDOM, _) => {
                let bound = whole(heap, operand)?;
                let bytes: Vec<u8> = (0..bound.bits() / 8 + 9).map(|_| self.random.bits() as u8).collect();
                return Ok(BigInt::from_signed_bytes_le(&bytes).mod_floor(&bound).into());
            }
            (Atom::TRUNCATE, _) => return rounded(libm::trunc, operand),
            (Atom::ROUND, _) if self.division == Division::Float => {
                return rounded(|value| libm::floor(value + 0.5), operand);
            }
            (Atom::ROUND | Atom::INTEGER, _) => return rounded(libm::round, operand),
            (Atom::CEILING, _) => return rounded(libm::ceil, operand),
            (Atom::FLOOR, _) => return rounded(libm::floor, operand),
            (Atom::LOG | Atom::LOG2 | Atom::LOG10, _) if value <= 0.0 => return Err(UNDEFINED),
            (Atom::FLOAT, _) => |value| value,
            (Atom::INTEGER_PART, _) => libm::trunc,
            (Atom::FRACTIONAL_PART, _) => |value| value - libm::trunc(value),
            (Atom::SQRT, _) => libm::sqrt,
            (Atom::SIN, _) => libm::sin,
            (Atom::COS, _) => libm::cos,
            (Atom::TAN, _) => libm::tan,
            (Atom::COT, _) => |value| 1.0 / libm::tan(value),
            (Atom::ASIN, _) => libm::asin,
            (Atom::ACOS, _) => libm::acos,
            (Atom::ATAN, _) => libm::atan,
            (Atom::SINH, _) => libm::sinh,
            (Atom::COSH, _) => libm::cosh,
            (Atom::TANH, _) => libm::tanh,
            (Atom::ASINH, _) => libm::asinh,
            (Atom::ACOSH, _) => libm::acosh,
            (Atom::ATANH, _) => libm::atanh,
            (Atom::ACOT, _) => |value| libm::atan(1.0 / value),
            (Atom::LGAMMA, _) => libm::lgamma,
            (Atom::ERF, _) => libm::erf,
            // `libm` is one bit out here, where people would notice.
            (Atom::EXP, _) if value == 1.0 => |_| std::f64::consts::E,
            (Atom::EXP, _) => libm::exp,
            (Atom::LOG, _) => libm::log,
            (Atom::LOG2, _) => libm::log2,
            (Atom::LOG10, _) => libm::log10,
            _ => return Err(Error::NotEvaluable(functor)),
        };
        checked(function(value), [&operand, &operand])
    }

    #[inline]
    fn binary(
        &self,
        heap: &mut Heap,
        functor: Functor,
        left: Number,
        right: Number,
    ) -> Result<Number, Error> {
        if let (&Integer(left), &Integer(right)) = (&left, &right)
            && let Some(value) = quickly(functor.name(), left, right)
        {
            return Ok(Integer(value));
        }
        self.general(heap, functor, left, right)
    }

    fn general(
        &self,
        heap: &mut Heap,
        functor: Functor,
        left: Number,
        right: Number,
    ) -> Result<Number, Error> {
        let (x, y, floats) = (left.to_float(), right.to_float(), left.is_float() || right.is_float());
        let standard = self.division == Division::Float;
        let value = match functor.name() {
            Atom::MIN | Atom::MAX if x == y && right.is_float() => return Ok(right),
            Atom::MIN => {
                return Ok(if left.compare(&right) == Some(Ordering::Greater) { right } else { left });
            }
            Atom::MAX => return Ok(if left.compare(&right) == Some(Ordering::Less) { right } else { left }),
            Atom::PLUS if floats => x + y,
            Atom::MINUS if floats => x - y,
            Atom::STAR if floats => x * y,
            Atom::SLASH if y == 0.0 => {
                return Err(if x == 0.0 && (floats || standard) { UNDEFINED } else { ZERO_DIVISOR });
            }
            Atom::SLASH if floats || standard => x / y,
            Atom::POWER | Atom::CARET if x == 0.0 && y < 0.0 => {
                return Err(if standard && !floats { UNDEFINED } else { ZERO_DIVISOR });
            }
            Atom::POWER if floats || standard || (y < 0.0 && x.abs() != 1.0) => libm::pow(x, y),
            Atom::CARET if floats || (!standard && y < 0.0 && x.abs() != 1.0) => libm::pow(x, y),
            Atom::ATAN | Atom::ATAN2 if standard && x == 0.0 && y == 0.0 => return Err(UNDEFINED),
            Atom::ATAN | Atom::ATAN2 => libm::atan2(x, y),
            Atom::COPYSIGN => x.copysign(y),
            Atom::LOG => libm::log(y) / libm::log(x),
            _ => return self.on_integers(heap, functor, left, right),
        };
        checked(value, [&left, &right])
    }

    fn on_integers(
        &self,
        heap: &mut Heap,
        functor: Functor,
        left: Number,
        right: Number,
    ) -> Result<Number, Error> {
        let name = functor.name();
        let divides = matches!(name, Atom::SLASH | Atom::SLASHES | Atom::MOD | Atom::REM | Atom::DIV);
        let known = matches!(name, Atom::GCD | Atom::LCM | Atom::POWER | Atom::CARET)
            || quickly(name, 1, 1).is_some();
        if !divides && !known {
            return Err(Error::NotEvaluable(functor));
        }
        let (x, y) = (whole(heap, left)?, whole(heap, right)?);
        let value = match name {
            _ if divides && y.is_zero() => return Err(ZERO_DIVISOR),
            Atom::PLUS => x + y,
            Atom::MINUS => x - y,
            Atom::STAR if x.bits() + y.bits() > MOST_BITS => return Err(TOO_LARGE),
            Atom::STAR => x * y,
            Atom::SLASH if self.division == Division::Exact && !x.is_multiple_of(&y) => {
                // Scaled down together, so that a ratio of huge integers is still a float.
                let excess = x.bits().max(y.bits()).saturating_sub(1000);
                let (x, y) = (Number::from(x >> excess), Number::from(y >> excess));
                return checked(x.to_float() / y.to_float(), [&x, &y]);
            }
            Atom::SLASH | Atom::SLASHES => x / y,
            Atom::REM => x % y,
            Atom::MOD => x.mod_floor(&y),
            Atom::DIV => x.div_floor(&y),
            Atom::GCD | Atom::LCM if x.bits().max(y.bits()) > MOST_BITS >> 6 => return Err(TOO_LARGE),
            Atom::GCD => x.gcd(&y),
            Atom::LCM => x.lcm(&y),
            Atom::BIT_AND => x & y,
            Atom::BIT_OR => x | y,
            Atom::XOR => x ^ y,
            Atom::SHIFT_LEFT | Atom::SHIFT_RIGHT => {
                let places = y.abs().to_u64().unwrap_or(u64::MAX).min(2 * MOST_BITS);
                match (name == Atom::SHIFT_LEFT) == y.is_positive() {
                    true if !x.is_zero() && x.bits() + places > MOST_BITS => return Err(TOO_LARGE),
                    true => x << places,
                    false => x >> places,
                }
            }
            _ if x.abs().is_one() => x.pow(y.is_odd().into()),
            _ if x.is_zero() => u8::from(y.is_zero()).into(),
            _ if y.is_negative() => return Err(Error::Type("float", heap.number(&x.into()))),
            _ => x.pow(
                y.to_u32()
                    .filter(|&power| (x.bits() - 1) * u64::from(power) <= MOST_BITS)
                    .ok_or(TOO_LARGE)?,
            ),
        };
        Ok(value.into())
    }
}

#[inline]
fn leaf(heap: &Heap, term: Cell) -> Result<Number, Error> {
    heap.as_number(term).ok_or(term).or_else(|term| {
        let text = heap.as_string(term).filter(|text| text.chars().count() == 1);
        let code = text.and_then(|text| text.chars().next()).ok_or(Error::expected("evaluable", term))?;
        Ok(Integer(code as i64))
    })
}

fn whole(heap: &mut Heap, number: Number) -> Result<BigInt, Error> {
    match number {
        Integer(value) => Ok(value.into()),
        Big(value) => Ok(value),
        Float(value) => Err(Error::Type("integer", heap.float(value))),
    }
}

/// Infinity and NaN are errors, unless an operand was one already.
fn checked(value: f64, operands: [&Number; 2]) -> Result<Number, Error> {
    let given =
        |test: fn(f64) -> bool| operands.iter().any(|operand| matches!(operand, Float(x) if test(*x)));
    if value.is_nan() {
        // The bits of a computed NaN differ between platforms.
        return if given(f64::is_nan) { Ok(Float(f64::NAN)) } else { Err(UNDEFINED) };
    }
    if value.is_infinite() && !given(f64::is_infinite) {
        return Err(Error::Evaluation("float_overflow"));
    }
    Ok(Float(value))
}
