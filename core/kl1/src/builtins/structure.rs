//! Vectors, strings and functors. One that is reached by a white path is updated in place (section 4.3).

use super::{Call, Stop};
use crate::exception::Fault;
use crate::heap::{Fate, Heap, Visits};
use crate::machine::Pdss;
use crate::word::{Tag, Word};
use daigo_kl1_language::Builtin;
use daigo_protocol::text;

/// A vector or a string.
#[derive(Clone, Copy)]
pub struct Sequence {
    word: Word,
    pub length: u32,
    /// Of an element of a string.
    pub bits: Option<i64>,
}

impl Sequence {
    /// `None` unless it is of a kind that the builtin takes.
    #[inline]
    pub fn of(heap: &Heap, word: Word, builtin: Builtin) -> Option<Self> {
        match (word.tag(), only_strings(builtin)) {
            (Tag::Vector, None | Some(false)) => Some(Self { word, length: word.size(), bits: None }),
            (_, None | Some(true)) => {
                heap.as_string(word).map(|(bits, _)| Self { word, length: word.size() - 1, bits: Some(bits) })
            }
            _ => None,
        }
    }

    fn first(self) -> u32 {
        self.bits.is_some().into()
    }

    /// Where an element lies in the block.
    pub fn place(self, index: i64) -> Option<u32> {
        (0..self.length.into()).contains(&index).then(|| index as u32 + self.first())
    }

    fn accepts(self, element: Word) -> bool {
        self.bits.is_none_or(|bits| element.as_integer().is_some_and(|value| (0..1 << bits).contains(&value)))
    }
}

/// True if a builtin takes only strings, and false if only vectors.
fn only_strings(builtin: Builtin) -> Option<bool> {
    use Builtin::*;
    match builtin {
        Vector | VectorElement | SetVectorElement => Some(false),
        String | StringElement | SetStringElement | ElementSize | Substring | SetSubstring
        | SearchCharacter => Some(true),
        _ => None,
    }
}

impl Pdss {
    /// An element of a block that lives on, if `kept`, or that the caller will drop.
    pub fn take_element(&mut self, block: Word, place: u32, kept: bool) -> Word {
        let address = block.address() + place;
        let element = self.heap.get(address);
        if element.is_atomic() {
            return element;
        }
        if kept || !block.is_white() {
            return self.heap.share(block, place);
        }
        self.heap.set(address, Word::ZERO);
        element
    }

    /// Whether a term has a name as its first element. In PDSS a vector may.
    fn is_named(&self, term: Word) -> bool {
        term.is(self.functor_tag()) && term.size() > 1 && self.heap.element(term, 0).is(Tag::Atom)
    }

    pub fn argument_place(&self, term: Word, number: i64) -> Option<u32> {
        let place =
            if term.is(Tag::List) { number - 1 } else { Some(number).filter(|_| self.is_named(term))? };
        (number > 0 && place < term.size().into()).then_some(place as u32)
    }

    /// The name and the arity. What is not a functor is its own name.
    pub fn principal_functor(&mut self, term: Word) -> [Word; 2] {
        match term.tag() {
            Tag::List => [self.atom("."), Word::integer(2)],
            _ if self.is_named(term) => {
                [self.heap.element(term, 0), Word::integer(i64::from(term.size()) - 1)]
            }
            _ => [term, Word::ZERO],
        }
    }
}

impl Call<'_> {
    fn sequence(&self, place: usize, builtin: Builtin) -> Result<Sequence, Stop> {
        Sequence::of(&self.machine.heap, self.arguments[place], builtin).ok_or_else(|| {
            Stop::expected(
                place,
                match only_strings(builtin) {
                    Some(true) => text!("a string"),
                    Some(false) => text!("a vector"),
                    None => text!("a vector or a string"),
                },
            )
        })
    }

    /// A new block of zeros, unless it would be larger than memory allows.
    fn allocate(&mut self, tag: Tag, size: i64) -> Result<Word, Stop> {
        let machine = &mut *self.machine;
        if size > Word::MOST_SIZE as i64
            || (size > 1 << 10 && machine.words() + size as u64 > machine.most_words() / 2)
        {
            if machine.ended.is_none() {
                machine.console.report(daigo_machine::memory_limit(&machine.limits));
            }
            machine.end(daigo_protocol::Status::Limit);
            return Err(Stop::fault(Fault::Range, text!("There is not enough memory.")));
        }
        machine.toil(size as u64);
        let block = machine.heap.allocate(tag, size as u32);
        machine.heap.words[block.address() as usize..][..size as usize].fill(Word::ZERO);
        Ok(block)
    }

    fn blank(&mut self, bits: Option<i64>, length: i64) -> Result<Sequence, Stop> {
        let word =
            self.allocate(bits.map_or(Tag::Vector, |_| Tag::Object), length + i64::from(bits.is_some()))?;
        bits.into_iter().for_each(|bits| self.machine.heap.set(word.address(), Word::integer(bits)));
        Ok(Sequence { word, length: length as u32, bits })
    }

    /// Copies elements, which keep the colour of the path to them, so a white source must then be freed.
    fn transfer(&mut self, from: Sequence, range: std::ops::Range<u32>, to: Sequence, at: u32) {
        let heap = &mut self.machine.heap;
        for (index, address) in range.zip(to.word.address() + to.first() + at..) {
            let element = heap.get(from.word.address() + from.first() + index);
            heap.set(address, if element.is_atomic() { element } else { element.tinted(from.word) });
        }
    }

    fn free(&mut self, sequence: Sequence) {
        self.machine.heap.collect(sequence.word, sequence.word.size());
    }

    /// The block itself if nothing else refers to it, and otherwise a copy.
    #[inline]
    fn writable(&mut self, block: Word) -> Result<Word, Stop> {
        self.machine.observe(|history, _| history.updated(block));
        if block.is_white() {
            self.machine.updates_in_place += 1;
            self.machine.heap.usage.rewritten += u64::from(block.size());
            self.machine.heap.note(Fate::Rewritten, block.address(), block.size());
            return Ok(block);
        }
        let copy = self.allocate(block.tag(), block.size().into())?;
        let [from, to] = [block, copy].map(|word| Sequence { word, length: block.size(), bits: None });
        self.transfer(from, 0..block.size(), to, 0);
        Ok(copy)
    }

    /// The last arguments are the old element, which may be left out, the new one and the result.
    fn update(&mut self, block: Word, place: u32) -> Result<(), Stop> {
        let count = self.arguments.len();
        let (block, new) = (self.writable(block)?, self.arguments[count - 2]);
        let old = self.machine.heap.get(block.address() + place).tinted(block);
        self.machine.heap.set(block.address() + place, if new.is_atomic() { new.white() } else { new });
        if count == 5 {
            self.output(2, old)
        } else {
            self.machine.collect_value(old)
        }
        self.output(count - 1, block);
        Ok(())
    }

    /// The items of a list, each with a reference of its own.
    fn items(&mut self, place: usize) -> Result<Vec<Word>, Stop> {
        let heap = &self.machine.heap;
        let cells = |list| {
            std::iter::successors(Some(list), |&list: &Word| {
                list.is(Tag::List).then(|| heap.element(list, 1))
            })
        };
        let start =
            if self.rest.white() == Word::NIL { self.arguments[place] } else { heap.resolve(*self.rest) };
        let mut visits = Visits::default();
        match cells(start).find(|&list| !list.is(Tag::List) || !visits.is_first(list, list)) {
            Some(end) if end.is(Tag::Reference) => {
                *self.rest = end.black();
                Err(Stop::Wait(end))
            }
            Some(end) if end.white() == Word::NIL => {
                let cells = cells(self.arguments[place]).filter(|list| list.is(Tag::List));
                let items: Vec<_> = cells.map(|list| heap.element(list, 0)).collect();
                self.machine.toil(items.len() as u64);
                Ok(items)
            }
            _ => Err(Stop::expected(place, text!("a size or a list"))),
        }
    }

    fn create(&mut self, bits: Option<i64>) -> Result<(), Stop> {
        let (length, items) = match self.arguments[1].as_integer() {
            Some(_) => (self.within(1, 0..=i64::MAX)?, Vec::new()),
            None => self.items(1).map(|items| (items.len() as i64, items))?,
        };
        let sequence = self.blank(bits, length)?;
        for (item, address) in items.into_iter().zip(sequence.word.address() + sequence.first()..) {
            if !sequence.accepts(item) {
                return Err(Stop::out_of_range(1));
            }
            self.machine.heap.set(address, if item.is_atomic() { item.white() } else { item });
        }
        self.output(0, sequence.word);
        Ok(())
    }

    /// A term with this name, and zeros for its arguments.
    fn blank_functor(&mut self, name: Word, arity: i64) -> Result<Word, Stop> {
        if arity == 0 {
            return Ok(name);
        }
        let atom = name
            .as_atom()
            .ok_or_else(|| Stop::fault(Fault::Type, text!("The name of a functor must be an atom.")))?;
        if arity == 2 && self.machine.atoms.name(atom) == "." {
            return self.allocate(Tag::List, 2);
        }
        let functor = self.allocate(self.machine.functor_tag(), arity + 1)?;
        self.machine.heap.set(functor.address(), name.white());
        Ok(functor)
    }

    fn argument_place(&self) -> Result<u32, Stop> {
        self.machine.argument_place(self.arguments[1], self.integer(0)?).ok_or_else(|| {
            match self.arguments[1].is_structure() {
                true => Stop::out_of_range(0),
                false => Stop::expected(1, text!("a functor")),
            }
        })
    }

    pub(super) fn builtin(&mut self, builtin: Builtin) -> Result<(), Stop> {
        match builtin {
            Builtin::NewVector => self.create(None)?,
            Builtin::NewString => self.create(Some(self.within(2, 1..=32)?))?,
            Builtin::Vector | Builtin::Size | Builtin::String => {
                let sequence = self.sequence(0, builtin)?;
                self.output(1, Word::integer(sequence.length.into()));
                let bits = sequence.bits.filter(|_| builtin == Builtin::String);
                bits.into_iter().for_each(|bits| self.output(2, Word::integer(bits)));
                self.hand_back(2 + usize::from(bits.is_some()));
            }
            Builtin::ElementSize => {
                self.output(1, Word::integer(self.sequence(0, builtin)?.bits.unwrap_or(0)))
            }
            Builtin::VectorElement | Builtin::StringElement | Builtin::Element => {
                let place = self
                    .sequence(0, builtin)?
                    .place(self.integer(1)?)
                    .ok_or_else(|| Stop::out_of_range(1))?;
                let element = self.machine.take_element(self.arguments[0], place, self.arguments.len() > 3);
                self.output(2, element);
                self.hand_back(3);
            }
            Builtin::SetVectorElement | Builtin::SetStringElement | Builtin::SetElement => {
                let (sequence, new) = (self.sequence(0, builtin)?, self.arguments.len() - 2);
                let place = sequence.place(self.integer(1)?).ok_or_else(|| Stop::out_of_range(1))?;
                if let Some(bits) = sequence.bits {
                    self.arguments[new] = self.machine.heap.dereference(self.arguments[new]);
                    if self.arguments[new].is(Tag::Reference) {
                        return Err(Stop::Wait(self.arguments[new]));
                    }
                    self.within(new, 0..=(1 << bits) - 1)?;
                }
                self.update(sequence.word, place)?;
            }
            Builtin::Join => {
                let (left, right) = (self.sequence(0, builtin)?, self.sequence(1, builtin)?);
                if left.bits != right.bits {
                    return Err(Stop::expected(1, text!("of the same kind as the first")));
                }
                let whole = self.blank(left.bits, (left.length + right.length).into())?;
                for (part, at) in [(left, 0), (right, left.length)] {
                    self.transfer(part, 0..part.length, whole, at);
                    self.free(part);
                }
                self.output(2, whole.word);
            }
            Builtin::Split => {
                let whole = self.sequence(0, builtin)?;
                let at = self.within(1, 0..=whole.length.into())? as u32;
                for (place, range) in [(2, 0..at), (3, at..whole.length)] {
                    let part = self.blank(whole.bits, range.len() as i64)?;
                    self.transfer(whole, range, part, 0);
                    self.output(place, part.word);
                }
                self.free(whole);
            }
            Builtin::Substring => {
                let whole = self.sequence(0, builtin)?;
                let start = self.within(1, 0..=whole.length.into())?;
                let part = self.blank(whole.bits, self.within(2, 0..=i64::from(whole.length) - start)?)?;
                self.transfer(whole, start as u32..start as u32 + part.length, part, 0);
                self.output(3, part.word);
                self.hand_back(4);
            }
            Builtin::SetSubstring => {
                let (whole, part) = (self.sequence(0, builtin)?, self.sequence(2, builtin)?);
                let at = self.within(1, 0..=i64::from(whole.length) - i64::from(part.length))?;
                if whole.bits != part.bits {
                    return Err(Stop::expected(2, text!("of the same kind as the first")));
                }
                let whole = Sequence { word: self.writable(whole.word)?, ..whole };
                self.transfer(part, 0..part.length, whole, at as u32);
                self.free(part);
                self.output(3, whole.word);
            }
            Builtin::SearchCharacter => {
                let string = self.sequence(0, builtin)?;
                let (from, to) = (self.within(1, 0..=string.length.into())?, self.integer(2)?);
                let (wanted, elements) =
                    (Word::integer(self.integer(3)?), &self.machine.heap.block(string.word)[1..]);
                let found = (from..=to.min(i64::from(string.length) - 1))
                    .find(|&index| elements[index as usize] == wanted);
                self.output(4, Word::integer(found.unwrap_or(-1)));
            }
            Builtin::Functor => {
                let [name, arity] = self.machine.principal_functor(self.arguments[0]);
                self.output(1, name);
                self.output(2, arity);
            }
            Builtin::Arg => {
                let argument = self.machine.take_element(self.arguments[1], self.argument_place()?, false);
                self.output(2, argument);
                self.consume(1);
            }
            Builtin::SetArg => self.update(self.arguments[1], self.argument_place()?)?,
            Builtin::NewFunctor => {
                let functor = self.blank_functor(self.arguments[1], self.within(2, 0..=i64::MAX)?)?;
                self.output(0, functor);
            }
            Builtin::Univ => {
                let items = self.items(1)?;
                let (&name, arguments) = items.split_first().ok_or_else(|| Stop::out_of_range(1))?;
                if name.is(Tag::Reference) {
                    return Err(Stop::Wait(name));
                }
                let functor = self.blank_functor(name, arguments.len() as i64)?;
                for (&argument, back) in arguments.iter().rev().zip(1..) {
                    self.machine.heap.set(functor.address() + functor.size() - back, argument);
                }
                self.output(0, functor);
            }
            _ => self.system(builtin)?,
        }
        Ok(())
    }
}
