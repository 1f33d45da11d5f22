//! What the machine tells whoever is watching. At full speed nobody is, and it compiles to nothing.

use crate::clause::{ClauseId, Construct};
use crate::clock::Work;
use crate::gim::Gim;
use crate::gim::control_stack::Alternative;
use crate::pam::ClauseNumber;
use crate::pam::association_controller::Reading;
use daigo_prolog_language::{Atom, Cell};

/// One step.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// The PAM was given a goal.
    Read(Reading),
    /// The RUM was given a clause, while the PAM sought the next.
    Unify {
        clause: ClauseId,
        number: ClauseNumber,
        unified: bool,
        next: Option<ClauseNumber>,
    },
    Builtin {
        succeeded: bool,
    },
    /// `call/N`, `catch/3`, `findall/3` or `\+/1` began.
    Enter,
    Branch(Construct),
    /// From this epoch to the present one. With a construct, it is the cut that ends its condition.
    Cut {
        from: usize,
        construct: Option<Construct>,
    },
    Backtrack(Alternative),
    /// `findall/3` kept a solution.
    Collect,
    /// `findall/3` gave its list.
    Deliver {
        succeeded: bool,
    },
    Throw {
        caught: bool,
    },
    Answer,
    /// There was nothing to backtrack to.
    Exhausted,
    /// The run was ended by `halt/0` or a limit.
    Stopped,
}

/// What is about to happen, between steps or within one.
#[derive(Clone, Copy, Debug)]
pub enum Notice {
    /// A directive, or the goal, is ready to run.
    Begun,
    /// The next step is this goal, with its arguments in the RUM. It may be given notice of twice.
    Goal,
    Cut,
    Branch(Construct),
    Answer,
    /// A clause has run to its end, and the continuation is what called it.
    Returned,
    /// A choice has been pushed.
    Chose,
    /// The choices from this one on are about to go, untried.
    Discarding(usize),
    /// The top epoch is about to be undone.
    Decrementing,
    /// This ball is about to be thrown.
    Throwing(Cell),
}

#[allow(unused_variables)]
pub trait Observer: Clone + Send + 'static {
    /// Nothing is recorded, so a goal need not be built if its outcome can be had without.
    const SILENT: bool = false;

    #[inline(always)]
    fn step(&mut self, gim: &Gim, event: Event, work: Work) {}
    #[inline(always)]
    fn notice(&mut self, gim: &Gim, notice: Notice) {}
    #[inline(always)]
    fn created(&mut self, variable: Cell, name: Option<Atom>) {}
    /// A collection has kept the variables at the addresses for which this holds, out of so many.
    fn collected(&mut self, count: usize, kept: &dyn Fn(usize) -> bool) {}
    /// What it keeps that grows with the run, which counts against the memory limit.
    fn bytes(&self) -> usize {
        0
    }
}

#[derive(Clone)]
pub struct Silent;

impl Observer for Silent {
    const SILENT: bool = true;
}
