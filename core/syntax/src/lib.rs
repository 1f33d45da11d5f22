//! From bytes to text, from text to terms with spans, and from terms back to text. The logic
//! languages share one ISO reader and writer, each with its own operators. Nothing recurses on depth.

pub mod encoding;
pub mod hint;
mod lexer;
mod operators;
mod quoted;
mod reader;
mod term;
mod writer;

pub use operators::{Fixity, Operator, OperatorType, Operators};
pub use quoted::{quote_atom, quote_string};
pub use reader::{Dialect, Escapes, ReadError, Reader, read_goal};
pub use term::{Kind, ReadTerm, Term, Variable};
pub use writer::{Shape, Style, Terms, write, write_float};
