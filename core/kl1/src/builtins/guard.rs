//! Builtins in guards. They only read, and a bad operand just fails the clause.

use super::structure::Sequence;
use crate::compile::{Action, Routine};
use crate::heap::Visits;
use crate::history::History;
use crate::machine::Pdss;
use crate::registers::Registers;
use crate::word::{Tag, Word};
use daigo_kl1_language::{ArithmeticError, Builtin, Mode, Number, Request, Sort, Term};
use std::cmp::Ordering;
use std::sync::Arc;

pub enum Verdict {
    Holds,
    /// Or it cannot be told yet, and then the variable has been noted.
    DoesNot,
    Overflow,
    WantsInput,
}

impl Pdss {
    #[inline(never)]
    pub fn test(&mut self, routine: &Routine, mut registers: Registers) -> Verdict {
        let (mut inputs, mut results) = ([Word::ZERO; 2], [Word::ZERO; 2]);
        let (given, outputs) = routine
            .operands
            .split_at(routine.operands.partition_point(|operand| operand.mode != Mode::Output));
        for (operand, input) in given.iter().zip(&mut inputs) {
            *input = if operand.mode == Mode::Any {
                registers.get(operand.register)
            } else {
                self.wait::<History>(&mut registers, operand.register)
            };
            if operand.mode != Mode::Any && input.is(Tag::Reference) {
                return Verdict::DoesNot;
            }
            if input.is(Tag::Object) {
                self.toil(u64::from(input.size()) / 16);
            }
        }
        let holds = match routine.action {
            Action::Builtin(signature)
                if matches!(signature.builtin, Builtin::Get | Builtin::ReadConsole) =>
            {
                let Some(term) = self.get(signature.builtin, inputs) else { return Verdict::WantsInput };
                results[0] = term;
                true
            }
            Action::Builtin(signature) => self.check(signature.builtin, inputs, &mut results) == Some(true),
            Action::Compare(comparison) => match inputs.map(|input| self.operand(input, Sort::Float)) {
                [Ok(left), Ok(right)] => comparison.holds(left, right),
                _ => false,
            },
            action => match self.compute(action, &inputs) {
                Err(ArithmeticError::Overflow) => return Verdict::Overflow,
                computed => computed.map(|number| results[0] = self.heap.number(number)).is_ok(),
            },
        };
        outputs
            .iter()
            .zip(results)
            .for_each(|(operand, result)| registers.set(operand.register, result.black()));
        if holds { Verdict::Holds } else { Verdict::DoesNot }
    }

    fn check(
        &mut self,
        builtin: Builtin,
        [first, second]: [Word; 2],
        results: &mut [Word; 2],
    ) -> Option<bool> {
        match builtin {
            Builtin::IsFloat => return Some(matches!(self.heap.as_number(first)?, Number::Float(_))),
            Builtin::Differ => return Some(!self.heap.same_principal(first, second)),
            Builtin::DifferDeeply => return self.unify_passively(first, second).map(|same| !same),
            Builtin::Order(comparison) => return Some(comparison.accepts(self.order(first, second)?)),
            Builtin::StringOrder(comparison) => {
                return Some(
                    comparison.accepts(self.heap.as_string(first)?.1.cmp(self.heap.as_string(second)?.1)),
                );
            }
            Builtin::Compare => results[0] = Word::integer(self.order(first, second)? as i64),
            Builtin::Vector | Builtin::String | Builtin::Size => {
                let sequence = Sequence::of(&self.heap, first, builtin)?;
                *results = [sequence.length.into(), sequence.bits.unwrap_or(0)].map(Word::integer);
            }
            Builtin::ElementSize => results[0] = Word::integer(self.heap.as_string(first)?.0),
            Builtin::VectorElement | Builtin::StringElement | Builtin::Element => {
                let place = Sequence::of(&self.heap, first, builtin)?.place(second.as_integer()?)?;
                results[0] = self.take_element(first, place, true);
            }
            Builtin::Arg => {
                results[0] = self.heap.share(second, self.argument_place(second, first.as_integer()?)?)
            }
            Builtin::Functor => *results = self.principal_functor(first),
            Builtin::Hash => results[0] = self.hash(first),
            Builtin::CurrentPriority => results[0] = Word::integer(self.pool.priority.into()),
            Builtin::DisplayConsole => self.put("print", first, "\n")?,
            Builtin::PutConsole => {
                let formats = ["byte", "string", "write"];
                formats.into_iter().find_map(|format| self.put(format, first, ""))?;
            }
            _ => unreachable!("the other builtins have instructions, or stand in bodies"),
        }
        Some(true)
    }

    /// The standard order, or `None` if a variable, now noted, hides it.
    fn order(&mut self, mut left: Word, mut right: Word) -> Option<Ordering> {
        let mut visits = Visits::default();
        let order = loop {
            (left, right) = (self.heap.resolve(left), self.heap.resolve(right));
            if let Some(variable) = [left, right].into_iter().find(|word| word.is(Tag::Reference)) {
                self.awaited.push(variable);
                break None;
            }
            let order = self.order_principals(left, right);
            if order.is_ne() {
                break Some(order);
            }
            self.pair_arguments(left, right, &mut visits);
            let Some(pair) = self.pairs.pop() else { break Some(order) };
            (left, right) = pair;
        };
        self.pairs.clear();
        order
    }

    /// Integers, atoms, floats, strings, lists, functors and then vectors. A functor's name is its first element.
    fn order_principals(&self, left: Word, right: Word) -> Ordering {
        let rank = |word: Word| if word.is(Tag::Object) { Tag::Reference } else { word.tag() } as u8;
        rank(left).cmp(&rank(right)).then_with(|| {
            match (left.tag(), self.heap.as_number(left), self.heap.as_number(right)) {
                (Tag::Integer, ..) => left.value().cmp(&right.value()),
                (Tag::Atom, ..) => left
                    .as_atom()
                    .map(|atom| self.atoms.name(atom))
                    .cmp(&right.as_atom().map(|atom| self.atoms.name(atom))),
                (_, Some(Number::Float(a)), Some(Number::Float(b))) => a.total_cmp(&b),
                (Tag::Object, ..) => self.heap.block(left).cmp(self.heap.block(right)),
                _ => left.size().cmp(&right.size()),
            }
        })
    }

    /// Of the principal functor alone, so that it waits for nothing more.
    pub fn hash(&self, value: Word) -> Word {
        if let Some(value) = value.as_integer() {
            return Word::integer(value & *daigo_kl1_language::INTEGERS.end());
        }
        let content =
            if value.is(Tag::Object) && !self.heap.is_merger(value) { self.heap.block(value) } else { &[] };
        let mix =
            |hash: u64, word: &Word| (hash.rotate_left(23) ^ word.0).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Word::integer((content.iter().fold(mix(0, &self.heap.principal(value)), mix) >> 37) as i64)
    }

    fn get(&mut self, builtin: Builtin, [name, number]: [Word; 2]) -> Option<Word> {
        let name = name
            .as_atom()
            .filter(|_| builtin == Builtin::Get)
            .map_or("integer", |name| self.code.program.atoms.name(name));
        let request = Request { name, number: number.as_integer().unwrap_or(0) };
        let terms = self.terminal.get(request, &mut self.console, Arc::make_mut(&mut self.atoms))?;
        let (mut words, mut variables) = (Vec::<Word>::new(), rustc_hash::FxHashMap::default());
        for term in &terms {
            let mut arguments: Vec<_> = term.arguments().iter().map(|&part| words[part as usize]).collect();
            words.push(match *term {
                Term::Variable(number) => {
                    *variables.entry(number).or_insert_with(|| self.variable("_").black())
                }
                Term::Functor(name, _) => {
                    arguments.insert(0, Word::atom(name));
                    self.heap.structure(self.functor_tag(), &arguments)
                }
                _ => self.heap.build(term, &arguments),
            });
        }
        words.pop()
    }
}
