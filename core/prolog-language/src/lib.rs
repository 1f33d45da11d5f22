//! The Prolog that the REM/PAM machine and XP'S share: everything but control and the clause store.
//!
//! A [`Builtin`] is a plain function over a [`Heap`] and, if it needs one, the [`System`]. None leaves
//! a choice behind; what does is written in Prolog, in the [`library`].
//!
//! A machine supplies the rest:
//!
//! - `,` `;` `->` `*->` `\+` `!`, `call/N`, `catch/3` and `findall/3`;
//! - `'$clause'(Head, Body)` and `'$retract'(Head, Body)`, which enumerate the clauses of the program
//!   (not of the library) for a callable head that has been checked, and fail if there are none;
//! - a [`Database`].
//!
//! A goal in a clause of the library means the library's predicate or a builtin. Any other goal, and any
//! goal given to `call/N`, `catch/3` or `findall/3`, means the program's own predicate if it has one.

pub mod arithmetic;
mod atom;
mod builtins;
mod cell;
mod database;
mod effort;
mod error;
mod flags;
mod grammar;
mod heap;
mod library;
mod load;
pub mod message;
mod number;
mod reading;
mod stored;
mod streams;
mod system;
mod waiting;
mod walk;
mod writing;

pub use arithmetic::{Arithmetic, Comparison, Division};
pub use atom::{Atom, Atoms};
pub use builtins::{Action, Builtin, Context, Outcome, builtins};
pub use cell::{Blob, Cell, Functor, Tag};
pub use database::{Database, Predicate, check_body, extend_goal, split_clause};
pub use error::Error;
pub use flags::{Flags, Quotes, Unknown};
pub use heap::{Heap, Mark, Overwritten};
pub use library::{Library, library};
pub use load::{Item, Program, imports, load};
pub use number::Number;
pub use stored::{Bag, Stored};
pub use system::System;
pub use writing::Names;
