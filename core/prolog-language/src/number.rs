//! Numbers off the heap, as arithmetic works on them.

use crate::Error;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};
use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    /// Always beyond the range of `Integer`.
    Big(BigInt),
    Float(f64),
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Self {
        value.to_i64().map_or(Self::Big(value), Self::Integer)
    }
}

impl Number {
    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float(_))
    }

    /// Infinite for an integer that is too large.
    pub fn to_float(&self) -> f64 {
        match self {
            Self::Integer(value) => *value as f64,
            Self::Big(value) => value.to_f64().unwrap_or(f64::INFINITY),
            Self::Float(value) => *value,
        }
    }

    pub fn to_big(&self) -> Option<BigInt> {
        match self {
            Self::Integer(value) => Some((*value).into()),
            Self::Big(value) => Some(value.clone()),
            Self::Float(_) => None,
        }
    }

    /// The integer equal to a whole float.
    pub fn whole(value: f64) -> Result<Self, Error> {
        if value.abs() < 9e18 {
            return Ok(Self::Integer(value as i64));
        }
        BigInt::from_f64(value).map(Self::from).ok_or(Error::Evaluation("undefined"))
    }

    /// By value. Nothing compares with NaN.
    #[inline]
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(left), Self::Integer(right)) => Some(left.cmp(right)),
            (Self::Float(_), _) | (_, Self::Float(_)) => self.to_float().partial_cmp(&other.to_float()),
            _ => Some(self.to_big().cmp(&other.to_big())),
        }
    }

    /// A total order: by exact value, with a float before an equal integer and NaN before all.
    pub fn standard_order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Float(left), Self::Float(right)) => {
                right.is_nan().cmp(&left.is_nan()).then(left.total_cmp(right))
            }
            (Self::Float(left), _) => match self.compare(other) {
                Some(Ordering::Equal) if left.is_finite() => {
                    BigInt::from_f64(*left).cmp(&other.to_big()).then(Ordering::Less)
                }
                Some(Ordering::Equal) => left.total_cmp(&0.0),
                order => order.unwrap_or(Ordering::Less),
            },
            (_, Self::Float(_)) => other.standard_order(self).reverse(),
            _ => self.compare(other).unwrap_or(Ordering::Equal),
        }
    }
}
