//! Vectors, strings, functors and atoms. An update always copies, as the mesh has no reference bit.

use super::inspection::Kind;
use super::{Fault, Refusal, Results, count, results};
use crate::processing_element::{Halt, ProcessingElement};
use crate::word::{Tag, Word, name};
use crate::writer::spelling;
use daigo_kl1_language::Builtin;
use std::ops::Range;

const BITS: Word = Word::integer(8);

/// An integer in `0..bound`.
fn index(term: Word, bound: usize) -> Result<usize, Fault> {
    let value = usize::try_from(term.as_integer().ok_or(Fault::Kind)?);
    value.ok().filter(|&value| value < bound).ok_or(Fault::Range)
}

impl ProcessingElement {
    pub(super) fn on_data(
        &mut self,
        builtin: Builtin,
        [first, second, third, fourth]: [Word; 4],
        outputs: usize,
    ) -> Results {
        use Builtin::*;
        let (kind, all) = (self.kind(first), self.heap.places(first));
        let suits = match builtin {
            Vector | VectorElement | SetVectorElement => kind == Kind::Vector,
            String | StringElement | SetStringElement | Substring | SetSubstring | SearchCharacter
            | ElementSize | InternAtom => kind == Kind::String,
            Size | Element | SetElement | Join | Split => matches!(kind, Kind::Vector | Kind::String),
            Arg | SetArg => self.kind(second) >= Kind::List,
            _ => true,
        };
        if !suits
            || (matches!(builtin, Join | SetSubstring)
                && self.kind(if builtin == Join { second } else { third }) != kind)
        {
            return Err(Fault::Kind.into());
        }
        let (size, zero) = (all.len(), Word::integer(0));
        match builtin {
            Vector | Size => results([count(size), first]),
            String => results([count(size), BITS, first]),
            ElementSize => results([BITS]),
            VectorElement | StringElement | Element => {
                results([self.heap[all.start + index(second, size)?], first])
            }
            SetVectorElement | SetStringElement | SetElement => {
                let element =
                    if kind == Kind::String { count(index(self.value_of(third)?, 256)?) } else { third };
                self.update(first, index(second, size)?, element, outputs)
            }
            Arg => results([self.heap.arguments(second)[self.argument_place(first, second)?]]),
            SetArg => self.update(second, self.argument_place(first, second)?, third, outputs),
            Functor if kind == Kind::List => results([self.atom("."), count(2)]),
            Functor if kind == Kind::Functor => {
                results([Word::atom(self.heap[first.address()].name()), count(size)])
            }
            Functor => results([first, zero]),
            NewFunctor => {
                let arity = self.size(second)?;
                self.functor(first, vec![zero; arity])
            }
            Univ => {
                let items = self.items(first)?;
                let (&name, arguments) = items.split_first().ok_or(Fault::Kind)?;
                self.functor(self.value_of(name)?, arguments.into())
            }
            NewVector | NewString => {
                let mut elements =
                    if kind == Kind::Integer { vec![zero; self.size(first)?] } else { self.items(first)? };
                if builtin == NewVector {
                    return results([self.heap.structure(name::VECTOR, elements)]);
                }
                for element in &mut elements {
                    *element = count(index(self.value_of(*element)?, 256)?);
                }
                if second == BITS {
                    results([self.heap.structure(name::STRING, elements)])
                } else {
                    Err(Fault::Range.into())
                }
            }
            Join => results([self.assemble(first, [all, self.heap.places(second)])?]),
            Split => {
                let at = all.start + index(second, size + 1)?;
                results([
                    self.assemble(first, [all.start..at, 0..0])?,
                    self.assemble(first, [at..all.end, 0..0])?,
                ])
            }
            Substring => {
                let from = all.start + index(second, size + 1)?;
                results([
                    self.assemble(first, [from..from + index(third, all.end - from + 1)?, 0..0])?,
                    first,
                ])
            }
            SetSubstring => {
                let part = self.heap.places(third);
                let from = all.start + index(second, (size + 1).saturating_sub(part.len()))?;
                results([self.assemble(first, [all.start..from, part.clone(), from + part.len()..all.end])?])
            }
            SearchCharacter => {
                let places = index(second, size + 1)?..size.min(index(third, size + 1)? + 1);
                let found = places.clone().find(|place| self.heap[all.start + place] == fourth);
                self.charge(found.map_or(places.len(), |place| place - places.start));
                results([found.map_or(Word::integer(-1), count)])
            }
            InternAtom => results([self.atom(&spelling(&self.heap[all]))]),
            NewAtom => {
                let serial = self.serial();
                let name = format!("$atom{}_{serial}", self.number);
                results([self.atom(&name)])
            }
            AtomName => results([self.spell(name::STRING, &self.atom_text(first)?)]),
            _ => unreachable!("{builtin:?} is only in the library of the KL1 machine"),
        }
    }

    fn atom(&mut self, text: &str) -> Word {
        self.code
            .program
            .atoms
            .find(text)
            .map_or_else(|| self.spell(name::SPELLING, text), |atom| Word::atom(atom.0))
    }

    fn spell(&mut self, name: u32, text: &str) -> Word {
        self.heap.structure(name, text.bytes().map(|byte| Word::integer(byte.into())))
    }

    fn functor(&mut self, name: Word, arguments: Vec<Word>) -> Results {
        results([match arguments[..] {
            [] => name,
            [head, tail] if self.atom_text(name)? == "." => self.heap.list(head, tail),
            _ if name.tag() == Tag::Functor => self.heap.structure(name.name(), arguments),
            _ => return Err(Fault::Kind.into()),
        }])
    }

    /// Arguments are counted from 1.
    fn argument_place(&self, number: Word, term: Word) -> Result<usize, Fault> {
        index(number, self.heap.places(term).len() + 1)?.checked_sub(1).ok_or(Fault::Range)
    }

    /// A number of words that there is memory for.
    fn size(&self, term: Word) -> Result<usize, Refusal> {
        match term.as_integer().ok_or(Fault::Kind)? {
            ..0 => Err(Fault::Range.into()),
            words if words as u64 <= (self.round.room / 16).min(Word::MOST_ARGUMENTS) as u64 => {
                Ok(words as usize)
            }
            _ => Err(Refusal::Halt(Box::new(Halt::Memory))),
        }
    }

    fn items(&self, mut list: Word) -> Result<Vec<Word>, Refusal> {
        let mut items = Vec::new();
        // A list longer than the heap is a cycle.
        while list.tag() == Tag::List && items.len() < self.heap.len() {
            items.push(self.heap[list.address()]);
            list = self.value_of(self.heap[list.address() + 1])?;
        }
        if list == Word::NIL { Ok(items) } else { Err(Fault::Kind.into()) }
    }

    /// A structure with the name of `like`, and these stretches of the heap as its arguments.
    fn assemble<const N: usize>(
        &mut self,
        like: Word,
        stretches: [Range<usize>; N],
    ) -> Result<Word, Refusal> {
        let arity = self.size(count(stretches.iter().map(Range::len).sum()))?;
        let (address, functor) = (self.heap.len(), Word::functor(self.heap[like.address()].name(), arity));
        self.heap.push(functor);
        stretches.into_iter().for_each(|stretch| self.heap.extend_from_within(stretch));
        Ok(Word::pointer(Tag::Structure, address))
    }

    /// With two outputs, the first is the old element.
    fn update(&mut self, term: Word, place: usize, element: Word, outputs: usize) -> Results {
        let (copy, end) = (Word::pointer(term.tag(), self.heap.len()), self.heap.places(term).end);
        self.heap.extend_from_within(term.address()..end);
        let place = self.heap.places(copy).start + place;
        let old = std::mem::replace(&mut self.heap[place], element);
        if outputs == 2 { results([old, copy]) } else { results([copy]) }
    }
}
