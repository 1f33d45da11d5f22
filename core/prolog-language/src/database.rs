//! What the builtins ask of a machine's clauses, and the checks that make a term a clause or a goal.

use crate::walk::LONG_WALK;
use crate::{Atom, Cell, Error, Functor, Heap};

/// A body with shared parts can be vastly larger than the heap that holds it.
const MOST_GOALS: usize = 1 << 22;

/// A predicate of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Predicate {
    pub functor: Functor,
    pub dynamic: bool,
    pub clauses: usize,
}

/// The program's own predicates, without the library's. The builtins check permissions before they call.
pub trait Database {
    fn predicate(&self, functor: Functor) -> Option<Predicate>;

    /// In the order in which they were first named.
    fn predicates(&self) -> Vec<Predicate>;

    /// Creates the predicate if need be, and lets its clauses change.
    fn make_dynamic(&mut self, functor: Functor);

    /// Adds a clause that [`split_clause`] gave, to a predicate that exists.
    fn add(&mut self, heap: &mut Heap, head: Cell, body: Cell, at_end: bool) -> Result<(), Error>;

    /// Removes the predicate with its clauses.
    fn abolish(&mut self, functor: Functor);

    /// The inferences made so far, and the nanoseconds on the machine's virtual clock.
    fn statistics(&self) -> (u64, u64);
}

/// There are no modules, so `M:Term` is `Term`.
pub(crate) fn unqualified(heap: &Heap, term: Cell) -> Cell {
    let mut term = heap.resolve(term);
    for _ in 0..8 {
        let Some([_, inner]) = heap.parts(term, Atom::COLON) else { break };
        term = inner;
    }
    term
}

/// The callable head and the checked body of a clause. That of a fact is `true`.
pub fn split_clause(heap: &mut Heap, clause: Cell) -> Result<(Cell, Cell), Error> {
    let clause = unqualified(heap, clause);
    let [head, body] = heap.parts(clause, Atom::NECK).unwrap_or([clause, Cell::TRUE]);
    let head = unqualified(heap, head);
    if !head.is_callable() {
        return Err(Error::expected("callable", head));
    }
    Ok((head, check_body(heap, body)?))
}

/// Checks that every goal of a body is callable, and gives it with `call/1` round each variable goal.
pub fn check_body(heap: &mut Heap, body: Cell) -> Result<Cell, Error> {
    let body = heap.resolve(body);
    if heap.functor(body).is_some_and(|functor| !functor.is_connective()) {
        return Ok(body);
    }
    let whole = heap.fresh();
    let (mut pending, mut goals) = (vec![(body, whole)], 0);
    while let Some((goal, hole)) = pending.pop() {
        goals += 1;
        if goals > MOST_GOALS || (goals == LONG_WALK && heap.is_cyclic(body)) {
            return Err(Error::Representation("acyclic_term"));
        }
        let checked = match heap.functor(goal) {
            Some(functor) if functor.is_connective() => {
                let holes = [heap.fresh(), heap.fresh()];
                pending.extend([1, 0].map(|side| (heap.argument(goal, side), holes[side])));
                heap.structure(functor.name(), &holes)
            }
            Some(_) => goal,
            None if goal.is_variable() => heap.structure(Atom::CALL, &[goal]),
            None => return Err(Error::Type("callable", body)),
        };
        heap.bind(hole, checked);
    }
    Ok(heap.resolve(whole))
}

/// The goal of `call/N`: a callable term with more arguments.
pub fn extend_goal(heap: &mut Heap, goal: Cell, extra: &[Cell]) -> Result<Cell, Error> {
    let goal = unqualified(heap, goal);
    let functor = heap.functor(goal).ok_or(Error::expected("callable", goal))?;
    if extra.is_empty() {
        return Ok(goal);
    }
    if functor.arity() + extra.len() > Functor::MAX_ARITY {
        return Err(Error::Representation("max_arity"));
    }
    Ok(heap.structure(functor.name(), &[heap.arguments(goal), extra].concat()))
}
