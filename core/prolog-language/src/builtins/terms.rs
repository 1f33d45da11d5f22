//! Testing, comparing, building and sorting terms, and arithmetic.

use super::{Builtin, Context, Outcome, count, integer, pure, query};
use crate::{Atom, Blob, Cell, Comparison, Error, Functor, Heap, Number, Tag};
use std::cmp::Ordering;

pub const BUILTINS: &[Builtin] = &[
    pure("true", 0, |_, _| Ok(true)),
    pure("otherwise", 0, |_, _| Ok(true)),
    pure("fail", 0, |_, _| Ok(false)),
    pure("false", 0, |_, _| Ok(false)),
    pure("throw", 1, |_, a| Err(if a[0].is_variable() { Error::Instantiation } else { Error::Ball(a[0]) })),
    pure("=", 2, |heap, a| Ok(heap.unify(a[0], a[1]))),
    pure("\\=", 2, |heap, a| Ok(!heap.tentatively(|heap| unify_and_settle(heap, a[0], a[1])))),
    pure("unify_with_occurs_check", 2, |heap, a| Ok(heap.unify_with_occurs_check(a[0], a[1]))),
    pure("==", 2, |heap, a| Ok(heap.identical(a[0], a[1]))),
    pure("\\==", 2, |heap, a| Ok(!heap.identical(a[0], a[1]))),
    pure("=@=", 2, |heap, a| Ok(is_variant(heap, a[0], a[1]))),
    pure("\\=@=", 2, |heap, a| Ok(!is_variant(heap, a[0], a[1]))),
    pure("subsumes_term", 2, |heap, a| Ok(subsumes(heap, a[0], a[1]))),
    query("@<", 2, |c, a| Ok(order(c, a[0], a[1]).is_lt())),
    query("@>", 2, |c, a| Ok(order(c, a[0], a[1]).is_gt())),
    query("@=<", 2, |c, a| Ok(order(c, a[0], a[1]).is_le())),
    query("@>=", 2, |c, a| Ok(order(c, a[0], a[1]).is_ge())),
    query("compare", 3, compare),
    pure("var", 1, |_, a| Ok(a[0].is_variable())),
    pure("nonvar", 1, |_, a| Ok(!a[0].is_variable())),
    pure("atom", 1, |_, a| Ok(a[0].tag() == Tag::Atom)),
    pure("number", 1, |heap, a| Ok(heap.is_number(a[0]))),
    pure("integer", 1, |heap, a| Ok(heap.is_integer(a[0]))),
    pure("float", 1, |heap, a| Ok(heap.blob_kind(a[0]) == Some(Blob::Float))),
    pure("string", 1, |heap, a| Ok(heap.blob_kind(a[0]) == Some(Blob::String))),
    pure("atomic", 1, |_, a| Ok(!a[0].is_variable() && !a[0].is_structure())),
    pure("compound", 1, |_, a| Ok(a[0].is_structure())),
    pure("callable", 1, |_, a| Ok(a[0].is_callable())),
    pure("is_list", 1, |heap, a| Ok(heap.skip_list(a[0]).1 == Cell::NIL)),
    pure("ground", 1, |heap, a| Ok(heap.is_ground(a[0]))),
    pure("acyclic_term", 1, |heap, a| Ok(!heap.is_cyclic(a[0]))),
    pure("cyclic_term", 1, |heap, a| Ok(heap.is_cyclic(a[0]))),
    pure("functor", 3, functor),
    pure("$arg", 3, argument),
    pure("=..", 2, univ),
    pure("copy_term", 2, copy_term),
    pure("duplicate_term", 2, copy_term),
    pure("term_variables", 2, term_variables),
    pure("numbervars", 3, number_variables),
    pure("$skip_list", 3, skip_list),
    pure("$fresh_list", 2, fresh_list),
    pure("succ", 2, successor),
    query("sort", 2, |c, a| sort(c, 0, false, true, a)),
    query("msort", 2, |c, a| sort(c, 0, false, false, a)),
    query("keysort", 2, key_sort),
    query("sort", 4, sort_by_key),
    query("is", 2, is),
    query("<", 2, |c, a| compare_values(c, Comparison::Less, a)),
    query("=<", 2, |c, a| compare_values(c, Comparison::AtMost, a)),
    query(">", 2, |c, a| compare_values(c, Comparison::Greater, a)),
    query(">=", 2, |c, a| compare_values(c, Comparison::AtLeast, a)),
    query("=:=", 2, |c, a| compare_values(c, Comparison::Equal, a)),
    query("=\\=", 2, |c, a| compare_values(c, Comparison::Unequal, a)),
];

fn unify_and_settle(heap: &mut Heap, left: Cell, right: Cell) -> bool {
    let unified = heap.unify(left, right);
    heap.settle(unified)
}

fn is(c: &mut Context, a: &[Cell]) -> Outcome {
    c.system.arithmetic.seconds = c.database.statistics().1 as f64 / 1e9;
    let value = c.system.arithmetic.evaluate(c.heap, a[1])?;
    let value = c.heap.number(&value);
    c.unify(a[0], value)
}

fn compare_values(c: &mut Context, comparison: Comparison, a: &[Cell]) -> Outcome {
    let left = c.system.arithmetic.evaluate(c.heap, a[0])?;
    Ok(comparison.holds(left.compare(&c.system.arithmetic.evaluate(c.heap, a[1])?)))
}

fn successor(heap: &mut Heap, a: &[Cell]) -> Outcome {
    for &cell in a.iter().filter(|cell| !cell.is_variable()) {
        if integer(heap, cell)? < 0 {
            return Err(Error::Domain("not_less_than_zero", cell));
        }
    }
    let (known, wanted, step) = if a[0].is_variable() { (a[1], a[0], -1) } else { (a[0], a[1], 1) };
    let value = match heap.as_number(known).ok_or(Error::Instantiation)? {
        Number::Integer(0) if step < 0 => return Ok(false),
        Number::Integer(value) if value < i64::MAX => Number::Integer(value + step),
        big => (big.to_big().unwrap_or_default() + step).into(),
    };
    let value = heap.number(&value);
    Ok(heap.unify(wanted, value))
}

fn order(c: &Context, left: Cell, right: Cell) -> Ordering {
    c.heap.compare(&c.system.atoms, left, right)
}

fn compare(c: &mut Context, a: &[Cell]) -> Outcome {
    let orders = [Atom::LESS, Atom::EQUALS, Atom::GREATER];
    if !a[0].is_variable() && !orders.contains(&super::atom(a[0])?) {
        return Err(Error::Domain("order", a[0]));
    }
    c.unify(a[0], orders[(order(c, a[1], a[2]) as i8 + 1) as usize].into())
}

fn subsumes(heap: &mut Heap, general: Cell, specific: Cell) -> bool {
    heap.tentatively(|heap| {
        let before = heap.variables_of(specific);
        let list = heap.list(&before);
        heap.unify(general, specific) && {
            let after = heap.variables_of(list);
            after.len() == before.len() && before.iter().all(|&variable| heap.resolve(variable).is_variable())
        }
    })
}

fn is_variant(heap: &mut Heap, left: Cell, right: Cell) -> bool {
    heap.tentatively(|heap| {
        let (left, right) = (heap.copy(left), heap.copy(right));
        subsumes(heap, left, right) && subsumes(heap, right, left)
    })
}

fn functor(heap: &mut Heap, a: &[Cell]) -> Outcome {
    if !a[0].is_variable() {
        let (name, arity) =
            heap.functor(a[0]).map_or((a[0], 0), |functor| (functor.name().into(), functor.arity()));
        return Ok(heap.unify(a[1], name) && heap.unify(a[2], Cell::count(arity)));
    }
    if a[1].is_variable() {
        return Err(Error::Instantiation);
    }
    let arity = count(heap, a[2])?;
    if a[1].is_structure() {
        return Err(Error::Type("atomic", a[1]));
    }
    if arity > Functor::MAX_ARITY {
        return Err(Error::Representation("max_arity"));
    }
    heap.reserve(2 * arity)?;
    let arguments: Vec<_> = (0..arity).map(|_| heap.fresh()).collect();
    let term = if arity == 0 { a[1] } else { heap.structure(super::atom(a[1])?, &arguments) };
    Ok(heap.unify(a[0], term))
}

fn argument(heap: &mut Heap, a: &[Cell]) -> Outcome {
    let number = integer(heap, a[0])?;
    if !a[1].is_structure() {
        return Err(Error::expected("compound", a[1]));
    }
    let found =
        usize::try_from(number.saturating_sub(1)).ok().and_then(|index| heap.arguments(a[1]).get(index));
    Ok(found.copied().is_some_and(|argument| heap.unify(a[2], argument)))
}

fn univ(heap: &mut Heap, a: &[Cell]) -> Outcome {
    heap.check_partial_list(a[1])?;
    if !a[0].is_variable() {
        let name = heap.functor(a[0]).map_or(a[0], |functor| functor.name().into());
        let list = heap.list(&[&[name], heap.arguments(a[0])].concat());
        return Ok(heap.unify(a[1], list));
    }
    let term = match heap.items(a[1])?[..] {
        [] => return Err(Error::Domain("non_empty_list", a[1])),
        [name] if name.is_variable() || name.is_structure() => return Err(Error::expected("atomic", name)),
        [name] => name,
        [_, ref arguments @ ..] if arguments.len() > Functor::MAX_ARITY => {
            return Err(Error::Representation("max_arity"));
        }
        [name, ref arguments @ ..] => heap.structure(super::atom(name)?, arguments),
    };
    Ok(heap.unify(a[0], term))
}

fn copy_term(heap: &mut Heap, a: &[Cell]) -> Outcome {
    let copy = heap.copy(a[0]);
    Ok(heap.unify(a[1], copy))
}

fn term_variables(heap: &mut Heap, a: &[Cell]) -> Outcome {
    heap.check_partial_list(a[1])?;
    let list = heap.list(&heap.variables_of(a[0]));
    Ok(heap.unify(a[1], list))
}

fn number_variables(heap: &mut Heap, a: &[Cell]) -> Outcome {
    let mut next = integer(heap, a[1])?;
    for variable in heap.variables_of(a[0]) {
        let number = heap.integer(next);
        let name = heap.structure(Atom::VAR, &[number]);
        heap.bind(variable, name);
        next = next.saturating_add(1);
    }
    let end = heap.integer(next);
    Ok(heap.unify(a[2], end))
}

/// `'$skip_list'(List, Length, End)`.
fn skip_list(heap: &mut Heap, a: &[Cell]) -> Outcome {
    let (length, end) = heap.skip_list(a[0]);
    Ok(heap.unify(a[1], Cell::count(length)) && heap.unify(a[2], end))
}

/// `'$fresh_list'(Length, List)`.
fn fresh_list(heap: &mut Heap, a: &[Cell]) -> Outcome {
    let length = count(heap, a[0])?;
    heap.reserve(length.saturating_mul(4))?;
    let items: Vec<_> = (0..length).map(|_| heap.fresh()).collect();
    let list = heap.list(&items);
    Ok(heap.unify(a[1], list))
}

/// Sorts stably on an argument, counted from 1, or with 0 on the whole item.
fn sort(c: &mut Context, key: usize, descending: bool, distinct: bool, lists: &[Cell]) -> Outcome {
    let keyed = |item: Cell| match key.checked_sub(1) {
        None => Ok((item, item)),
        Some(index) if index < c.heap.arguments(item).len() => Ok((c.heap.argument(item, index), item)),
        Some(_) if item.is_structure() => Err(Error::Existence("argument", item)),
        Some(_) => Err(Error::expected("compound", item)),
    };
    let mut items = c.heap.items(lists[0])?.into_iter().map(keyed).collect::<Result<Vec<_>, _>>()?;
    c.heap.check_partial_list(lists[1])?;
    merge_sort(&mut items, |left, right| {
        order(c, left.0, right.0) == if descending { Ordering::Less } else { Ordering::Greater }
    });
    items.dedup_by(|later, earlier| distinct && c.heap.identical(later.0, earlier.0));
    c.unify_list(lists[1], &items.into_iter().map(|(_, item)| item).collect::<Vec<_>>())
}

/// The standard library's sort may panic on an order that is not total, as that of cyclic terms is not.
fn merge_sort<T: Copy>(items: &mut Vec<T>, comes_after: impl Fn(&T, &T) -> bool) {
    let (mut merged, mut width) = (Vec::with_capacity(items.len()), 1);
    while width < items.len() {
        for run in items.chunks(2 * width) {
            let (mut left, mut right) = run.split_at(width.min(run.len()));
            while let (Some(first), Some(second)) = (left.first(), right.first()) {
                let side = if comes_after(first, second) { &mut right } else { &mut left };
                merged.extend(side.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(items, &mut merged);
        merged.clear();
        width *= 2;
    }
}

fn key_sort(c: &mut Context, a: &[Cell]) -> Outcome {
    let (given, (wanted, _)) = (c.heap.items(a[0])?, c.heap.prefix(a[1]));
    let mut items = given.into_iter().chain(wanted.into_iter().filter(|item| !item.is_variable()));
    match items.find(|&item| c.heap.functor(item) != Some(Functor::PAIR)) {
        Some(other) => Err(Error::expected("pair", other)),
        None => sort(c, 1, false, false, a),
    }
}

fn sort_by_key(c: &mut Context, a: &[Cell]) -> Outcome {
    let order = c.word(a[1], &["@<", "@=<", "@>", "@>="], Error::Domain("order", a[1]))?;
    sort(c, count(c.heap, a[0])?, order.contains('>'), !order.contains('='), &a[2..])
}
