//! Type tests, comparisons and hashing.

use super::{Fault, Refusal, Results, count, require, results};
use crate::processing_element::ProcessingElement;
use crate::solver::Stop;
use crate::word::{Tag, Word, name};
use daigo_kl1_language::Builtin;
use std::cmp::Ordering;

/// In their standard order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Integer,
    Atom,
    Float,
    String,
    Vector,
    List,
    Functor,
}

impl ProcessingElement {
    pub(super) fn kind(&self, value: Word) -> Kind {
        match (value.tag(), self.heap.name_of(value)) {
            (Tag::Integer, _) => Kind::Integer,
            (Tag::List, _) => Kind::List,
            (_, None | Some(name::SPELLING)) => Kind::Atom,
            (_, Some(name::FLOAT)) => Kind::Float,
            (_, Some(name::STRING)) => Kind::String,
            (_, Some(name::VECTOR)) => Kind::Vector,
            _ => Kind::Functor,
        }
    }

    /// Gives nothing for a builtin of another sort.
    pub(super) fn inspect(&mut self, builtin: Builtin, [first, second, ..]: [Word; 4]) -> Option<Results> {
        let kind = self.kind(first);
        Some(match builtin {
            Builtin::IsAtom => require(kind == Kind::Atom),
            Builtin::IsInteger => require(kind == Kind::Integer),
            Builtin::IsAtomic => require(kind <= Kind::Atom),
            Builtin::IsFloat => require(kind == Kind::Float),
            Builtin::IsList => require(kind == Kind::List),
            Builtin::Differ => require(first != second && !self.heap.are_alike(first, second)),
            Builtin::DifferDeeply => match self.compare_deeply(first, second) {
                Ok(same) => require(!same),
                Err(variable) => Err(Stop::Wait(variable).into()),
            },
            Builtin::StringOrder(_) if [kind, self.kind(second)] != [Kind::String; 2] => {
                Err(Fault::Kind.into())
            }
            Builtin::Order(relation) | Builtin::StringOrder(relation) => {
                self.order(first, second).and_then(|order| require(relation.accepts(order)))
            }
            Builtin::Compare => {
                self.order(first, second).and_then(|order| results([Word::integer(order as i64)]))
            }
            Builtin::Hash => {
                self.charge(self.heap.parts(first, name::STRING).map_or(0, <[Word]>::len));
                results([self.hash(first, kind), first])
            }
            Builtin::Unbound => {
                let parts = [count(self.number), Word::integer(0), first];
                results([self.heap.structure(
                    name::VECTOR,
                    parts.into_iter().skip(if first.is_reference() { 0 } else { 2 }),
                )])
            }
            _ => return None,
        })
    }

    fn order(&mut self, left: Word, right: Word) -> Result<Ordering, Refusal> {
        self.pairs.start();
        let mut pair = Some((left, right));
        while let Some((left, right)) = pair {
            let (left, right) = (self.value_of(left)?, self.value_of(right)?);
            let kind = self.kind(left);
            let [these, those] = [left, right].map(|side| self.heap.arguments(side));
            let name = |term| self.heap.name_of(term).map(|name| self.code.atom(name));
            let order = match kind {
                _ if kind != self.kind(right) => kind.cmp(&self.kind(right)),
                Kind::Integer => left.as_integer().cmp(&right.as_integer()),
                Kind::Atom => self.atom_text(left)?.cmp(&self.atom_text(right)?),
                Kind::Float => self
                    .heap
                    .as_float(left)
                    .partial_cmp(&self.heap.as_float(right))
                    .unwrap_or(Ordering::Equal),
                Kind::String => {
                    these.iter().map(|it| it.as_integer()).cmp(those.iter().map(|it| it.as_integer()))
                }
                Kind::Vector | Kind::List => these.len().cmp(&those.len()),
                Kind::Functor => (these.len(), name(left)).cmp(&(those.len(), name(right))),
            };
            if kind == Kind::String {
                self.charge(these.len().min(those.len()));
            }
            if order.is_ne() {
                return Ok(order);
            }
            if kind >= Kind::Vector {
                self.open_pair(left, right);
            }
            pair = self.pairs.pop();
        }
        Ok(Ordering::Equal)
    }

    /// It looks only at what is sure to be bound, so equal terms hash alike on every PE.
    fn hash(&self, value: Word, kind: Kind) -> Word {
        let parts = self.heap.arguments(value);
        let hash = match kind {
            Kind::Integer => value.as_integer().unwrap_or(0) as u64,
            Kind::Atom if parts.is_empty() => value.name().into(),
            Kind::Atom | Kind::Float | Kind::String => parts.iter().fold(0_u64, |hash, part| {
                hash.wrapping_mul(31).wrapping_add(part.as_integer().unwrap_or(0) as u64)
            }),
            _ => u64::from(self.heap.name_of(value).unwrap_or(0)) * 31 + parts.len() as u64,
        };
        Word::integer((hash % (1 << 27)) as i64)
    }
}
