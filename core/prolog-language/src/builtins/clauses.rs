//! Changing and inspecting the program, with the standard's permissions.

use super::{Builtin, Context, Outcome, atom, count, effect, pure, query};
use crate::database::unqualified;
use crate::grammar::{translate_body, translate_rule};
use crate::load::with_extension;
use crate::streams::last_part;
use crate::{Atom, Cell, Error, Functor, Heap, System, library, split_clause};

pub const BUILTINS: &[Builtin] = &[
    effect("assert", 1, |c, a| assert(c, a[0], true)),
    effect("assertz", 1, |c, a| assert(c, a[0], true)),
    effect("asserta", 1, |c, a| assert(c, a[0], false)),
    effect("abolish", 1, abolish),
    effect("dynamic", 1, dynamic),
    effect("discontiguous", 1, discontiguous),
    query("$readable", 3, readable),
    query("$retractable", 3, retractable),
    effect("$clearable", 2, clearable),
    query("$predicates", 3, predicates),
    query("$provided", 1, |c, a| Ok(c.heap.functor(a[0]).is_some_and(|functor| library().provides(functor)))),
    effect("$first_load", 2, first_load),
    pure("$translate_body", 4, |heap, a| {
        translate_body(heap, a[0], a[1], a[2]).map(|goal| heap.unify(a[3], goal))
    }),
    pure("dcg_translate_rule", 2, |heap, a| {
        let Some([head, body]) = heap.parts(a[0], Atom::GRAMMAR) else { return Ok(false) };
        translate_rule(heap, head, body).map(|clause| heap.unify(a[1], clause))
    }),
];

/// `Name/Arity`, or `Name//Arity` for a grammar rule.
fn indicator(heap: &Heap, term: Cell) -> Result<Functor, Error> {
    let term = unqualified(heap, term);
    let plain = heap.parts(term, Atom::SLASH);
    let [name, arity] =
        plain.or(heap.parts(term, Atom::SLASHES)).ok_or(Error::expected("predicate_indicator", term))?;
    if arity.is_variable() {
        return Err(Error::Instantiation);
    }
    let (name, arity) = (
        atom(unqualified(heap, name))?,
        count(heap, arity)?.saturating_add(if plain.is_some() { 0 } else { 2 }),
    );
    if arity > Functor::MAX_ARITY {
        Err(Error::Representation("max_arity"))
    } else {
        Ok(Functor::new(name, arity))
    }
}

/// The predicates of a declaration, which are joined by commas or in a list.
pub(crate) fn indicators(heap: &Heap, system: &System, term: Cell) -> Result<Vec<Functor>, Error> {
    if heap.is_cyclic(term) {
        return Err(Error::Type("predicate_indicator", term));
    }
    let (mut functors, mut pending) = (Vec::new(), vec![heap.resolve(term)]);
    while let Some(term) = pending.pop() {
        heap.reserve(16 * functors.len())?;
        match heap.functor(term) {
            Some(Functor::AND | Functor::LIST) => {
                pending.extend([1, 0].map(|side| heap.argument(term, side)))
            }
            Some(functor) if functor.arity() == 2 && system.atoms.text(functor.name()) == "as" => {
                pending.push(heap.argument(term, 0));
            }
            _ if term == Cell::NIL => {}
            _ => functors.push(indicator(heap, term)?),
        }
    }
    Ok(functors)
}

impl Context<'_> {
    fn head_functor(&self, head: Cell) -> Result<Functor, Error> {
        self.heap.functor(head).ok_or(Error::expected("callable", head))
    }

    /// Whether the predicate exists. It is an error if it may not be changed.
    fn check_changeable(&mut self, functor: Functor) -> Outcome {
        match self.database.predicate(functor) {
            Some(predicate) if predicate.dynamic => Ok(true),
            None if !library().is_reserved(functor) => Ok(false),
            _ => Err(Error::Permission("modify", "static_procedure", self.heap.indicator(functor))),
        }
    }

    fn make_changeable(&mut self, functor: Functor) -> Result<(), Error> {
        if !self.check_changeable(functor)? {
            self.database.make_dynamic(functor);
        }
        Ok(())
    }
}

fn assert(c: &mut Context, clause: Cell, at_end: bool) -> Outcome {
    let (head, body) = split_clause(c.heap, clause)?;
    c.make_changeable(c.head_functor(head)?)?;
    c.database.add(c.heap, head, body, at_end)?;
    Ok(true)
}

fn abolish(c: &mut Context, a: &[Cell]) -> Outcome {
    let functor = indicator(c.heap, a[0])?;
    let allowed = !c.system.flags.iso && c.database.predicate(functor).is_some();
    if allowed || c.check_changeable(functor)? {
        c.database.abolish(functor);
    }
    Ok(true)
}

fn dynamic(c: &mut Context, a: &[Cell]) -> Outcome {
    for functor in indicators(c.heap, c.system, a[0])? {
        if library().is_reserved(functor) {
            return Err(Error::Permission("modify", "static_procedure", c.heap.indicator(functor)));
        }
        c.database.make_dynamic(functor);
    }
    Ok(true)
}

/// The loader has done all that there is to do, apart from checking a call at run time.
fn discontiguous(c: &mut Context, a: &[Cell]) -> Outcome {
    indicators(c.heap, c.system, a[0]).map(|_| true)
}

/// `'$readable'(Head, Body, PlainHead)`: the checks of `clause/2`.
fn readable(c: &mut Context, a: &[Cell]) -> Outcome {
    let head = unqualified(c.heap, a[0]);
    let functor = c.head_functor(head)?;
    let private = match c.database.predicate(functor) {
        Some(predicate) => c.system.flags.iso && !predicate.dynamic,
        None => library().is_reserved(functor),
    };
    if private {
        return Err(Error::Permission("access", "private_procedure", c.heap.indicator(functor)));
    }
    if !a[1].is_variable() && !a[1].is_callable() {
        return Err(Error::Type("callable", a[1]));
    }
    c.unify(a[2], head)
}

/// `'$retractable'(Clause, Head, Body)`: the checks of `retract/1`.
fn retractable(c: &mut Context, a: &[Cell]) -> Outcome {
    let clause = unqualified(c.heap, a[0]);
    let [head, body] = c.heap.parts(clause, Atom::NECK).unwrap_or([clause, Cell::TRUE]);
    let head = unqualified(c.heap, head);
    Ok(c.check_changeable(c.head_functor(head)?)? && c.unify(a[1], head)? && c.unify(a[2], body)?)
}

/// `'$clearable'(Head, PlainHead)`: the checks of `retractall/1`, which creates what does not exist.
fn clearable(c: &mut Context, a: &[Cell]) -> Outcome {
    let head = unqualified(c.heap, a[0]);
    c.make_changeable(c.head_functor(head)?)?;
    c.unify(a[1], head)
}

/// `'$predicates'(Name, Arity, List)` gives `predicate(Name, Arity, Dynamic, Clauses)` for at least
/// those that match.
fn predicates(c: &mut Context, a: &[Cell]) -> Outcome {
    let found = match (a[0].as_atom(), a[1].as_small()) {
        (Some(name), Some(arity @ 0..1024)) => {
            Vec::from_iter(c.database.predicate(Functor::new(name, arity as usize)))
        }
        _ => c.database.predicates(),
    };
    let mut items = Vec::new();
    for predicate in found {
        let (name, arity) = (predicate.functor.name().into(), Cell::count(predicate.functor.arity()));
        let dynamic = if predicate.dynamic { Atom::TRUE } else { Atom::FALSE };
        items.push(c.structure("predicate", &[name, arity, dynamic.into(), Cell::count(predicate.clauses)]));
    }
    c.unify_list(a[2], &items)
}

/// `'$first_load'(Name, File)` fails if the file has been loaded, and otherwise notes that it has.
fn first_load(c: &mut Context, a: &[Cell]) -> Outcome {
    let name = c.text(a[0])?;
    let name = if c.system.streams.file(&name).is_some() { name } else { with_extension(&name) };
    if c.system.loaded.iter().any(|loaded| loaded == last_part(&name)) {
        return Ok(false);
    }
    if c.system.streams.file(&name).is_some() {
        c.system.loaded.push(last_part(&name).to_owned());
    }
    let file = c.system.atom(&name);
    c.unify(a[1], file)
}
