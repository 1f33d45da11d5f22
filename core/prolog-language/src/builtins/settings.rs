//! Operators, flags, global variables and the rest of the system's state.

use super::{Builtin, Context, Outcome, atom, effect, integer, query};
use crate::{Atom, Cell, Error, Heap, System, message};
use daigo_machine::Random;
use daigo_protocol::Status;
use daigo_syntax::{Fixity, OperatorType};
use std::sync::Arc;

pub const BUILTINS: &[Builtin] = &[
    effect("op", 3, |c, a| define_operators(c.heap, c.system, [a[0], a[1], a[2]]).map(|()| true)),
    query("$operators", 4, operators),
    effect("set_prolog_flag", 2, |c, a| c.system.set_flag(c.heap, a[0], a[1]).map(|()| true)),
    query("$flags", 1, flags),
    query("$iso", 0, |c, _| Ok(c.system.flags.iso)),
    effect("char_conversion", 2, char_conversion),
    query("$conversions", 1, conversions),
    effect("nb_setval", 2, set_global),
    query("nb_getval", 2, global),
    effect("nb_delete", 1, delete_global),
    query("$is_global", 1, |c, a| Ok(a[0].as_atom().is_some_and(|key| c.system.globals.contains_key(&key)))),
    query("$globals", 1, |c, a| {
        c.unify_list(a[0], &Vec::from_iter(c.system.globals.keys().map(|&key| key.into())))
    }),
    effect("$seed", 1, |c, a| {
        c.system.arithmetic.random = Random::new(integer(c.heap, a[0])? as u64);
        Ok(true)
    }),
    query("$statistics", 2, |c, a| {
        let (inferences, nanoseconds) = c.database.statistics();
        let values = [inferences, nanoseconds].map(|value| c.heap.integer(value as i64));
        Ok(c.unify(a[0], values[0])? && c.unify(a[1], values[1])?)
    }),
    effect("$warn_of", 1, |c, a| {
        let message = message::uncaught(c.heap, c.system, a[0], &c.database.predicates());
        c.system.warn(message);
        Ok(true)
    }),
    effect("halt", 0, |_, _| Err(Error::End(Status::Success))),
    effect("halt", 1, |c, a| {
        Err(Error::End(if integer(c.heap, a[0])? == 0 { Status::Success } else { Status::Failure }))
    }),
];

fn operator_type(system: &System, cell: Cell) -> Result<OperatorType, Error> {
    OperatorType::from_name(system.atoms.text(atom(cell)?)).ok_or(Error::Domain("operator_specifier", cell))
}

/// `op/3`, on resolved arguments.
pub(crate) fn define_operators(
    heap: &Heap,
    system: &mut System,
    [priority, kind, names]: [Cell; 3],
) -> Result<(), Error> {
    let level = u16::try_from(integer(heap, priority)?).ok().filter(|&level| level <= 1200);
    let (level, kind) =
        (level.ok_or(Error::Domain("operator_priority", priority))?, operator_type(system, kind)?);
    let names = crate::database::unqualified(heap, names);
    for cell in if names.as_atom().is_some() { vec![names] } else { heap.items(names)? } {
        let name = system.atoms.text(atom(cell)?);
        let clashes = |fixity| level > 0 && system.operators.get(name, fixity).is_some();
        let refused = match (name, kind.fixity()) {
            (",", _) => return Err(Error::Permission("modify", "operator", cell)),
            ("[]" | "{}", _) => true,
            ("|", fixity) => fixity != Fixity::Infix || (1..=1000).contains(&level),
            (_, Fixity::Infix) => clashes(Fixity::Postfix),
            (_, Fixity::Postfix) => clashes(Fixity::Infix),
            (_, Fixity::Prefix) => false,
        };
        if refused && (system.flags.iso || matches!(name, "[]" | "{}" | "|")) {
            return Err(Error::Permission("create", "operator", cell));
        }
        Arc::make_mut(&mut system.operators).set(level, kind, name);
    }
    Ok(())
}

/// `'$operators'(Priority, Type, Name, List)` checks as `current_op/3` does, and gives `op/3` terms.
fn operators(c: &mut Context, a: &[Cell]) -> Outcome {
    if !a[0].is_variable() && !matches!(a[0].as_small(), Some(0..=1200)) {
        return Err(Error::Domain("operator_priority", a[0]));
    }
    if !a[1].is_variable() {
        operator_type(c.system, a[1])?;
    }
    let wanted = if a[2].is_variable() { None } else { Some(c.system.atoms.text(atom(a[2])?).to_owned()) };
    let (table, mut items) = (c.system.operators.clone(), Vec::new());
    for (name, operator) in
        table.all().into_iter().filter(|(name, _)| wanted.as_ref().is_none_or(|wanted| wanted == name))
    {
        let parts =
            [Cell::small(operator.priority.into()), c.system.atom(operator.kind.name()), c.system.atom(name)];
        items.push(c.structure("op", &parts));
    }
    c.unify_list(a[3], &items)
}

fn flags(c: &mut Context, a: &[Cell]) -> Outcome {
    let flags = c.system.all_flags(c.heap);
    let pair = |(name, value)| c.heap.structure(Atom::MINUS, &[c.system.atom(name), value]);
    let pairs: Vec<_> = flags.into_iter().map(pair).collect();
    c.unify_list(a[0], &pairs)
}

fn char_conversion(c: &mut Context, a: &[Cell]) -> Outcome {
    let character = |cell: Cell| {
        c.character(cell)
            .map_err(|error| if cell.is_variable() { error } else { Error::Representation("character") })
    };
    let (from, to) = (character(a[0])?, character(a[1])?);
    c.system.conversions.insert(from, to);
    c.system.conversions.retain(|from, to| from != to);
    Ok(true)
}

fn conversions(c: &mut Context, a: &[Cell]) -> Outcome {
    let mut pairs = Vec::new();
    for (from, to) in c.system.conversions.clone() {
        pairs.push(c.heap.structure(Atom::MINUS, &[c.system.character(from), c.system.character(to)]));
    }
    c.unify_list(a[0], &pairs)
}

fn set_global(c: &mut Context, a: &[Cell]) -> Outcome {
    delete_global(c, a)?;
    let value = c.heap.store(a[1]);
    c.system.global_bytes += value.bytes();
    c.system.globals.insert(atom(a[0])?, value);
    Ok(true)
}

fn delete_global(c: &mut Context, a: &[Cell]) -> Outcome {
    c.system.global_bytes -= c.system.globals.remove(&atom(a[0])?).map_or(0, |old| old.bytes());
    Ok(true)
}

fn global(c: &mut Context, a: &[Cell]) -> Outcome {
    let value = c.heap.load(c.system.globals.get(&atom(a[0])?).ok_or(Error::Existence("variable", a[0]))?);
    c.unify(a[1], value)
}
