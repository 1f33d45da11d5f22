//! The program as the PEs run it, which is the one thing that they share.
//!
//! A clause is a list of tests and lists of actions, over registers that begin with the goal's
//! arguments. A builtin that may have to wait or travel is a procedure too, so every goal is alike.

use crate::grid::Direction;
use crate::word::{VariableName, Word};
use daigo_kl1_language::{Atom, Binary, Builtin, Comparison, Mode, Program, Sort, Unary};
use daigo_protocol::Span;
use daigo_syntax::Operators;
use std::ops::Range;

pub struct Code {
    /// For its atoms and the names of its predicates. A predicate's number is that of its procedure.
    pub program: Program,
    pub operators: Operators,
    pub procedures: Vec<Procedure>,
    pub clauses: Vec<Clause>,
    pub variable_names: Vec<String>,
    /// The variables of the user's goal that an answer reports.
    pub answer_names: Vec<VariableName>,
    /// The most that any clause uses.
    pub registers: usize,
}

impl Code {
    pub fn atom(&self, name: u32) -> &str {
        self.program.atoms.name(Atom(name))
    }
}

#[derive(Clone, Default)]
pub struct Procedure {
    pub clauses: Range<u32>,
    /// Such as `merge/3`.
    pub label: String,
    /// How one of its goals is written.
    pub form: Vec<Fragment>,
    pub span: Option<Span>,
    pub is_users: bool,
    /// For a builtin, the procedure whose clause it stands in.
    pub caller: Option<u32>,
}

#[derive(Clone)]
pub enum Fragment {
    Text(String),
    Argument(usize),
}

#[derive(Default)]
pub struct Clause {
    /// The head, and the built-in tests that need nothing from the guard's other goals.
    pub tests: Box<[Test]>,
    /// Makes the guard's other goals. It is empty in a flat clause.
    pub guard: Box<[Action]>,
    /// The registers to keep while those run.
    pub kept: Box<[u32]>,
    pub body: Box<[Action]>,
    pub after_otherwise: bool,
    pub is_users: bool,
    pub procedure: u32,
    /// Its place in its procedure, from 1.
    pub number: usize,
    pub span: Option<Span>,
}

/// A register, or an atom or integer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operand(Word);

impl Operand {
    pub fn register(number: u32) -> Self {
        Self(Word::reference(number as usize))
    }

    pub fn constant(value: Word) -> Self {
        Self(value)
    }

    pub fn as_register(self) -> Option<u32> {
        self.0.is_reference().then(|| self.0.address() as u32)
    }

    #[inline]
    pub fn value(self, registers: &[Word]) -> Word {
        if self.0.is_reference() { registers[self.0.address()] } else { self.0 }
    }
}

/// A test never binds. `first` is the first of the registers that get the term's arguments.
#[repr(u8)]
pub enum Test {
    Constant {
        term: Operand,
        value: Word,
    },
    List {
        term: Operand,
        first: u32,
    },
    Structure {
        term: Operand,
        functor: Word,
        first: u32,
    },
    Same(Operand, Operand),
    Compare(Comparison, Sort, Operand, Operand),
    Compute(Computation),
    Build(Making),
    /// Waits until this argument is bound throughout, and uses it up to keep its place.
    Ground(usize),
    Builtin(BuiltinCall),
}

#[derive(Clone, Copy)]
pub struct Computation {
    pub into: u32,
    pub formula: Formula,
}

/// The sort is that of the operands.
#[derive(Clone, Copy)]
pub enum Formula {
    Unary(Unary, Sort, Operand),
    Binary(Binary, Sort, Operand, Operand),
}

pub struct BuiltinCall {
    pub builtin: Builtin,
    pub inputs: Box<[(Operand, Mode)]>,
    pub outputs: Range<u32>,
}

#[repr(u8)]
pub enum Making {
    Variable { into: u32, name: VariableName },
    List { into: u32, head: Operand, tail: Operand },
    Structure { into: u32, name: u32, arguments: Box<[Operand]> },
}

#[repr(u8)]
pub enum Action {
    Make(Making),
    Unify(Operand, Operand),
    Evaluate(Box<Evaluation>),
    /// Exports the goal, if its place is another PE.
    Send(Call),
    /// Queues the goal, if its place is not.
    Call(Call),
}

/// A `:=` that is done on the spot if its operands have values.
pub struct Evaluation {
    pub computations: Box<[Computation]>,
    pub value: Operand,
    pub target: Operand,
    /// The target is a variable that has not been met yet, so it may need no cell.
    pub fresh: Option<(u32, VariableName)>,
    pub otherwise: Call,
}

#[derive(Clone)]
pub struct Call {
    pub procedure: u32,
    pub arguments: Box<[Operand]>,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub enum Place {
    Here,
    Towards(Direction),
    /// Until `node` is a number, the goal is one of `waiting`, with `node` as a last argument.
    Node {
        node: Operand,
        waiting: u32,
    },
}
