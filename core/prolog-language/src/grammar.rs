//! Grammar rules, translated to clauses with two more arguments.

use crate::{Atom, Cell, Error, Functor, Heap, extend_goal};

/// The clause for `head --> body`.
pub fn translate_rule(heap: &mut Heap, head: Cell, body: Cell) -> Result<Cell, Error> {
    let (mut before, after) = (heap.fresh(), heap.fresh());
    let (head, body) = match heap.parts(head, Atom::COMMA) {
        Some([head, pushed_back]) => {
            let middle = heap.fresh();
            let parts =
                [translate_body(heap, body, before, middle)?, terminals(heap, pushed_back, after, middle)?];
            (head, heap.structure(Atom::COMMA, &parts))
        }
        None => {
            // Terminals that begin the body go into the head, where an index can see them.
            let [first, rest] = heap.parts(body, Atom::COMMA).unwrap_or([body, Cell::NIL]);
            if heap.functor(first) != Some(Functor::LIST) && heap.as_string(first).is_none() {
                (head, translate_body(heap, body, before, after)?)
            } else {
                let middle = if rest == Cell::NIL { after } else { heap.fresh() };
                before = terminal_list(heap, first, middle)?;
                (
                    head,
                    if rest == Cell::NIL { Cell::TRUE } else { translate_body(heap, rest, middle, after)? },
                )
            }
        }
    };
    let head = extend_goal(heap, head, &[before, after])?;
    Ok(heap.structure(Atom::NECK, &[head, body]))
}

pub fn translate_body(heap: &mut Heap, body: Cell, before: Cell, after: Cell) -> Result<Cell, Error> {
    if heap.is_cyclic(body) {
        return Err(Error::Representation("acyclic_term"));
    }
    let whole = heap.fresh();
    let mut pending = vec![(heap.resolve(body), before, after, whole)];
    while let Some((part, before, after, hole)) = pending.pop() {
        heap.reserve(0)?;
        let then_nothing = |heap: &mut Heap, goal: Cell| {
            let same = heap.structure(Atom::EQUALS, &[before, after]);
            heap.structure(Atom::COMMA, &[goal, same])
        };
        let goal = match heap.functor(part) {
            Some(functor) if functor.is_connective() || functor == Functor::new(Atom::BAR, 2) => {
                let (holes, either) =
                    ([heap.fresh(), heap.fresh()], functor == Functor::OR || functor.name() == Atom::BAR);
                let middle = if either { None } else { Some(heap.fresh()) };
                pending.push((heap.argument(part, 1), middle.unwrap_or(before), after, holes[1]));
                pending.push((heap.argument(part, 0), before, middle.unwrap_or(after), holes[0]));
                heap.structure(if either { Atom::SEMICOLON } else { functor.name() }, &holes)
            }
            Some(Functor::NOT) => {
                let inner = heap.fresh();
                pending.push((heap.argument(part, 0), before, heap.fresh(), inner));
                let negation = heap.structure(Atom::NOT, &[inner]);
                then_nothing(heap, negation)
            }
            Some(Functor::CUT) => then_nothing(heap, part),
            Some(functor) if functor == Functor::new(Atom::CURLY, 1) => {
                then_nothing(heap, heap.argument(part, 0))
            }
            Some(functor) if functor != Functor::LIST && part != Cell::NIL => {
                extend_goal(heap, part, &[before, after])?
            }
            None if part.is_variable() => heap.structure(Atom::PHRASE, &[part, before, after]),
            None if heap.is_number(part) => return Err(Error::Type("callable", body)),
            _ => terminals(heap, part, before, after)?,
        };
        heap.bind(hole, goal);
    }
    Ok(heap.resolve(whole))
}

fn terminals(heap: &mut Heap, list: Cell, before: Cell, after: Cell) -> Result<Cell, Error> {
    let list = terminal_list(heap, list, after)?;
    Ok(heap.structure(Atom::EQUALS, &[before, list]))
}

fn terminal_list(heap: &mut Heap, list: Cell, after: Cell) -> Result<Cell, Error> {
    let items = match heap.as_string(list) {
        Some(text) => text.chars().map(|c| Cell::small(c as i64)).collect(),
        None => heap.items(list)?,
    };
    Ok(heap.list_onto(&items, after))
}
