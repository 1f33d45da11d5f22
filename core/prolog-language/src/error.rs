//! Why a builtin neither succeeded nor failed. Most reasons become ISO error terms.

use crate::{Atom, Cell, Functor, Heap, System};
use daigo_protocol::Status;

/// The cells are on the heap that the builtin ran on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    Instantiation,
    Uninstantiation(Cell),
    Type(&'static str, Cell),
    Domain(&'static str, Cell),
    Existence(&'static str, Cell),
    Permission(&'static str, &'static str, Cell),
    Representation(&'static str),
    Evaluation(&'static str),
    Resource(&'static str),
    NotEvaluable(Functor),
    UnknownProcedure(Functor),
    Syntax(Box<str>),
    Format(Box<str>),
    /// From `throw/1`.
    Ball(Cell),
    /// The console holds too little. Nothing has been done, and the call is to be made again.
    WantsInput,
    /// The run is over, through `halt/0` or the output limit.
    End(Status),
    /// The run is over, and the machine is to report the memory limit.
    Memory,
}

impl Error {
    /// An instantiation error for a resolved variable, and otherwise a type error.
    pub fn expected(kind: &'static str, found: Cell) -> Self {
        if found.is_variable() { Self::Instantiation } else { Self::Type(kind, found) }
    }

    /// The term to throw, with the predicate at fault. The last three kinds are not thrown.
    pub fn ball(&self, heap: &mut Heap, system: &mut System, culprit: Option<Functor>) -> Option<Cell> {
        let (name, words, cell): (_, &[&str], _) = match self {
            Self::Instantiation => ("instantiation_error", &[], None),
            Self::Uninstantiation(cell) => ("uninstantiation_error", &[], Some(*cell)),
            Self::Type(kind, cell) => ("type_error", &[kind], Some(*cell)),
            Self::Domain(kind, cell) => ("domain_error", &[kind], Some(*cell)),
            Self::Existence(kind, cell) => ("existence_error", &[kind], Some(*cell)),
            Self::Permission(action, kind, cell) => ("permission_error", &[action, kind], Some(*cell)),
            Self::Representation(what) => ("representation_error", &[what], None),
            Self::Evaluation(what) => ("evaluation_error", &[what], None),
            Self::Resource(what) => ("resource_error", &[what], None),
            Self::NotEvaluable(functor) => ("type_error", &["evaluable"], Some(heap.indicator(*functor))),
            Self::UnknownProcedure(functor) => {
                ("existence_error", &["procedure"], Some(heap.indicator(*functor)))
            }
            Self::Syntax(message) => ("syntax_error", &[message], None),
            Self::Format(message) => ("format", &[message], None),
            Self::Ball(ball) => return Some(*ball),
            Self::WantsInput | Self::End(_) | Self::Memory => return None,
        };
        let arguments: Vec<Cell> = words.iter().map(|word| system.atom(word)).chain(cell).collect();
        let formal = heap.structure(system.atoms.intern(name), &arguments);
        let mut context = heap.fresh();
        if let Some(culprit) = culprit {
            let indicator = heap.indicator(culprit);
            context = if system.flags.iso {
                indicator
            } else {
                heap.structure(Atom::CONTEXT, &[indicator, context])
            };
        }
        Some(heap.structure(Atom::ERROR, &[formal, context]))
    }
}
