//! The language that the KL1 and GHC machines share, and all of its builtins that need no heap.
//!
//! [`load`] turns a job into a [`Program`] of plain clauses, with every macro expanded. The stream
//! libraries are KL1 too, and rest on a few primitives that a [`Terminal`] carries out.

mod arithmetic;
mod builtin;
mod front_end;
mod operators;
mod program;
mod terminal;

pub use arithmetic::{ArithmeticError, Binary, Comparison, Expression, Number, Operation, Sort, Unary};
pub use builtin::{Builtin, Mode, Signature};
pub use front_end::load;
pub use operators::Dialect;
pub use program::{
    Atom, Atoms, Clause, Direction, Goal, GoalKind, LIBRARY, Origin, Pragma, Predicate, Program, Separator,
    Term, TermId, user_span,
};
pub use terminal::{Request, Terminal, refusal, string_text};

/// Integers have 60 bits, and a result outside this range is an error.
pub const INTEGERS: std::ops::RangeInclusive<i64> = -(1 << 59)..=(1 << 59) - 1;
