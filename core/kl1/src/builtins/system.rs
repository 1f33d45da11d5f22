//! The builtins for atoms, calls, priorities, mergers, shoen and the console.

use super::{Call, Stop};
use crate::exception::{Exception, Fault};
use crate::goal::{Procedure, State};
use crate::heap::MERGER;
use crate::machine::Pdss;
use crate::shoen::ROOT;
use crate::word::{Tag, Word};
use daigo_kl1_language::{Atom, Builtin, Dialect, Pragma, refusal};
use daigo_machine::Random;
use daigo_protocol::{Diagnostic, Status, text};
use std::sync::Arc;

impl Pdss {
    /// Writes a term and then `end`. `None` if the term does not suit the format.
    pub fn put(&mut self, format: &str, term: Word, end: &str) -> Option<()> {
        let writer = crate::writer::Writer::new(&self.heap, &self.atoms, &self.code);
        let text = self.terminal.put(format, &writer, term)? + end;
        self.toil(text.len() as u64);
        self.observe(|history, _| history.wrote(&text));
        if let Some(status) = self.ended.is_none().then(|| self.console.write(&text).err()).flatten() {
            self.end(status);
        }
        Some(())
    }
}

impl Call<'_> {
    pub(super) fn system(&mut self, builtin: Builtin) -> Result<(), Stop> {
        match builtin {
            Builtin::InternAtom => {
                let name = self
                    .machine
                    .writer()
                    .string(self.arguments[1])
                    .ok_or_else(|| Stop::expected(1, text!("a string")))?;
                let atom = self.machine.atom(&name);
                self.output(0, atom);
            }
            Builtin::NewAtom => {
                self.machine.heap.room -= 10;
                let atom = Arc::make_mut(&mut self.machine.atoms).fresh();
                self.output(0, Word::atom(atom));
            }
            Builtin::AtomName => {
                let name = self.name(0)?.to_owned();
                self.machine.toil(name.len() as u64);
                let string = self.machine.heap.bytes(name.as_bytes());
                self.output(1, string);
            }
            Builtin::Apply => self.apply()?,
            Builtin::PredicateToCode => {
                let code = [self.arguments[0], self.arguments[1], self.arguments[2]];
                let code =
                    self.find(&code).map_or(Word::NIL, |_| self.machine.heap.structure(Tag::Vector, &code));
                self.output(3, code);
            }
            Builtin::CurrentNode => (0..self.arguments.len())
                .for_each(|place| self.output(place, Word::integer((place > 0).into()))),
            Builtin::CurrentPriority => {
                let shoen = &self.machine.shoens[self.machine.shoen as usize];
                let priorities = [self.machine.pool.priority, shoen.lowest, shoen.highest];
                (0..self.arguments.len())
                    .for_each(|place| self.output(place, Word::integer(priorities[place].into())));
            }
            Builtin::Hash => {
                self.output(1, self.machine.hash(self.arguments[0]));
                self.hand_back(2);
            }
            Builtin::Unbound => {
                let value = self.machine.heap.dereference(self.arguments[0]);
                let parts = [Word::ZERO, Word::ZERO, value];
                let result = self
                    .machine
                    .heap
                    .structure(Tag::Vector, &parts[if value.is(Tag::Reference) { 0 } else { 2 }..]);
                self.output(1, result);
            }
            Builtin::Raise => {
                let (tag, kind, about) = (self.integer(0)? as u32, self.arguments[1], self.arguments[2]);
                let info = self.machine.heap.structure(Tag::Vector, &[Word::ZERO, kind, about]);
                self.machine.raise(
                    Exception { tag, ..Exception::new(Fault::Raised, info, self.routine.site.span) },
                    |writer| {
                        let (kind, about) = (writer.brief(kind), writer.brief(about));
                        text!("The exception `{kind}` is raised, with `{about}`.", kind, about)
                    },
                );
            }
            Builtin::ConsumeResource => {
                self.machine.consume(self.within(0, 0..=i64::MAX)? as u64);
                self.machine.interrupt();
            }
            Builtin::Put => {
                let format = self.name(0)?.to_owned();
                self.machine.put(&format, self.arguments[1], "").ok_or_else(|| {
                    Stop::expected(
                        1,
                        if format == "string" { text!("a string") } else { text!("the code of a character") },
                    )
                })?;
                self.consume(1);
                self.output(2, Word::atom(Atom::DONE));
            }
            Builtin::Show => drop(self.machine.put("print", self.arguments[0], "\n")),
            Builtin::SetOperator => {
                let (name, kind, level) =
                    (self.name(0)?.to_owned(), self.name(1)?.to_owned(), self.integer(2)?);
                if !self.machine.terminal.set_operator(&name, &kind, level) {
                    return Err(Stop::fault(
                        Fault::Range,
                        text!("That is not the type and level of an operator."),
                    ));
                }
                self.output(3, Word::atom(Atom::DONE));
            }
            Builtin::Refuse => {
                let (why, term) = (self.name(0)?, self.machine.heap.resolve(self.arguments[1]));
                let fault = if why == "merger" { Fault::MergerInput } else { Fault::Type };
                return Err(Stop::fault(fault, refusal(why, &self.machine.writer().brief(term))));
            }
            Builtin::Exit => {
                let code = self.integer(0)?;
                if code != 0 {
                    self.machine.console.report(Diagnostic::error(
                        None,
                        text!("The program exits with the status {code}.", code),
                    ));
                }
                self.machine.end(if code == 0 { Status::Success } else { Status::Failure });
            }
            Builtin::RandomNumbers => self.random_numbers()?,
            Builtin::NewMerger => {
                // The merger owns the end of the output, though each input has a black reference to it.
                let merger =
                    self.machine.heap.structure(Tag::Object, &[MERGER, Word::integer(1), self.arguments[0]]);
                self.output(1, merger.black());
            }
            Builtin::MergerForward => {
                let (merger, rest) = (self.merger()?, self.machine.variable("Out"));
                let cell = self.machine.heap.structure(Tag::List, &[self.arguments[1], rest]);
                self.extend_output(merger, cell, rest);
                self.hand_back(2);
            }
            Builtin::MergerInputs => self.replace_input()?,
            Builtin::CreateShoen => {
                let bounds = [self.share(2, 0)?, self.share(3, 0)?];
                let (goal, mask) = ([self.arguments[0], self.arguments[1]], self.integer(4)? as u32);
                let shoen = self.machine.create_shoen(goal, bounds, mask, self.arguments[5]);
                self.output(6, Word::integer(shoen.into()));
            }
            Builtin::ControlShoen => {
                let shoen = self.within(0, 1..=self.machine.shoens.len() as i64 - 1)? as u32;
                let (message, amount) = (self.name(1)?.to_owned(), self.within(2, 0..=i64::MAX)?);
                self.machine.control(shoen, &message, amount as u64);
                self.hand_back(3);
            }
            _ => unreachable!("the other builtins stand in guards"),
        }
        Ok(())
    }

    fn merger(&self) -> Result<u32, Stop> {
        let merger = Some(self.arguments[0]).filter(|&word| self.machine.heap.is_merger(word));
        merger.map(Word::address).ok_or_else(|| Stop::expected(0, text!("a merger")))
    }

    /// Replaces one input of a merger by the elements of a vector. The last goes first, as in KLIC.
    fn replace_input(&mut self) -> Result<(), Stop> {
        let (merger, inputs) = (self.merger()?, self.arguments[1]);
        let machine = &mut *self.machine;
        let reader = Procedure::code(machine.code.entries[self.routine.site.predicate as usize]);
        for index in 0..inputs.size() {
            let input = machine.heap.get(inputs.address() + index).tinted(inputs);
            let goal = machine.spawn(reader, &[input, self.arguments[0]], machine.pool.priority);
            machine.make_ready(goal);
        }
        machine.heap.collect(inputs, inputs.size());
        let open = machine.heap.get(merger + 1).value() + i64::from(inputs.size()) - 1;
        machine.heap.set(merger + 1, Word::integer(open));
        if open == 0 {
            self.extend_output(merger, Word::NIL, Word::NIL);
        }
        Ok(())
    }

    fn extend_output(&mut self, merger: u32, value: Word, rest: Word) {
        let end = self.machine.heap.get(merger + 2);
        self.machine.heap.set(merger + 2, rest);
        self.machine.unify_at(end, value, &self.routine.site);
    }

    /// The predicate that `{Module, Name, Arity}` names.
    fn find(&self, code: &[Word]) -> Result<u32, Stop> {
        let (machine, program) = (&*self.machine, &self.machine.code.program);
        let parts = match *code {
            [module, name, arity] => {
                let [module, name, arity] = [module, name, arity].map(|part| machine.heap.resolve(part));
                module
                    .as_atom()
                    .zip(name.as_atom())
                    .zip(arity.as_integer().and_then(|arity| u16::try_from(arity).ok()))
            }
            _ => None,
        };
        let ((module, name), arity) =
            parts.ok_or_else(|| Stop::expected(0, text!("code, which is `{{Module, Name, Arity}}`")))?;
        let predicate =
            program.find(module, name, arity.into()).filter(|_| machine.atoms.name(module) != "daigo");
        let is_open = |predicate: &u32| {
            program.dialect != Dialect::Pdss || program.predicates[*predicate as usize].public
        };
        predicate.filter(is_open).ok_or_else(|| {
            let has_module = program.predicates.iter().any(|predicate| predicate.module == module);
            let (module, name) = (machine.atoms.name(module), machine.atoms.name(name));
            match (has_module, predicate) {
                (false, _) => Stop::fault(Fault::NoModule, text!("There is no module `{module}`.", module)),
                (true, None) => Stop::fault(
                    Fault::NoPredicate,
                    text!("The predicate `{module}:{name}/{arity}` is not defined.", module, name, arity),
                ),
                (true, Some(_)) => Stop::fault(
                    Fault::NoPredicate,
                    text!("`{module}:{name}/{arity}` is not declared `public`.", module, name, arity),
                ),
            }
        })
    }

    pub(super) fn apply(&mut self) -> Result<(), Stop> {
        let (code, vector) =
            (self.machine.heap.resolve(self.arguments[0]), self.machine.heap.dereference(self.arguments[1]));
        self.arguments[1] = vector;
        if vector.is(Tag::Reference) {
            return Err(Stop::Wait(vector));
        }
        let predicate = self.find(if code.is(Tag::Vector) { self.machine.heap.block(code) } else { &[] })?;
        let machine = &mut *self.machine;
        let arity = machine.code.program.predicates[predicate as usize].arity;
        if vector.form() != Word::pointer(Tag::Vector, 0, arity as u32) {
            return Err(Stop::expected(1, text!("a vector of {arity} arguments", arity)));
        }
        let mut arguments = std::mem::take(&mut machine.dropped);
        arguments.extend(machine.heap.block(vector).iter().map(|argument| argument.tinted(vector)));
        let goal = machine.spawn(
            Procedure::code(machine.code.entries[predicate as usize]),
            &arguments,
            machine.pool.priority,
        );
        arguments.clear();
        machine.dropped = arguments;
        machine.heap.collect(vector, vector.size());
        machine.make_ready(goal);
        Ok(())
    }

    /// So many parts in 4096.
    fn share(&self, place: usize, least: i64) -> Result<i64, Stop> {
        let share = Some(self.integer(place)?).filter(|share| (least..=4096).contains(share));
        share.ok_or_else(|| {
            Stop::fault(
                Fault::Priority,
                text!("A share of the priorities must be from {least} to 4096.", least),
            )
        })
    }

    /// Section 1.5. No pragma takes a goal outside the bounds of its shoen.
    pub(super) fn enqueue(&mut self, predicate: u32, pragma: Pragma) -> Result<(), Stop> {
        let last = self.arguments.len() - 1;
        let shoen = &self.machine.shoens[self.machine.shoen as usize];
        let [lowest, highest, own] = [shoen.lowest, shoen.highest, self.machine.pool.priority].map(i64::from);
        let priority = match pragma {
            Pragma::PriorityInShoen(_) => lowest + (highest - lowest) * self.share(last, 0)? / 4096,
            Pragma::RelativePriority(_) => match self.share(last, -4096)? {
                share @ 0.. => own + (highest - own) * share / 4096,
                share => own + ((own - lowest) * share).div_euclid(4096),
            },
            Pragma::LowerPriority(_) => own - self.integer(last)?,
            _ => self.integer(last)?,
        };
        let procedure = Procedure::code(self.machine.code.entries[predicate as usize]);
        let goal =
            self.machine.spawn(procedure, &self.arguments[..last], priority.clamp(lowest, highest) as u16);
        self.machine.make_ready(goal);
        Ok(())
    }

    /// Adds a number to an endless list if one is wanted, and then sleeps on the end of the list.
    fn random_numbers(&mut self) -> Result<(), Stop> {
        let (range, mut seed) = (self.within(1, 1..=i64::MAX)?, self.integer(2)?);
        let machine = &mut *self.machine;
        let mut end = machine.heap.resolve(self.arguments[0].black());
        let is_unbound = end.is(Tag::Reference);
        if end.is(Tag::List)
            || (is_unbound && machine.goals.waiters(machine.heap.get(end.address())).next().is_some())
        {
            let mut random = Random::new(seed as u64);
            let number = Word::integer(((u128::from(random.bits()) * range as u128) >> 64) as i64);
            seed = (random.bits() >> 5) as i64;
            let rest = machine.variable("Numbers").black();
            let cell = machine.heap.structure(Tag::List, &[number, rest]);
            machine.unify_at(end, cell, &self.routine.site);
            end = machine.heap.resolve(rest);
        } else if !is_unbound {
            return Ok(());
        }
        // It belongs to no shoen, so that it keeps none from terminating.
        let arguments = [end, self.arguments[1], Word::integer(seed), Word::NIL];
        let goal = machine.record(Procedure::routine(self.number), &arguments, machine.pool.priority);
        machine.goals[goal].shoen = ROOT;
        machine.observe(|history, _| history.spawned(goal));
        if end.is(Tag::Reference) && machine.goals.waiters(machine.heap.get(end.address())).next().is_none() {
            machine.goals[goal].state = State::Lazy;
            let cell = machine.goals.hook(machine.heap.get(end.address()), goal, &mut machine.heap.room);
            machine.heap.set(end.address(), cell.black().lazy(true));
        } else {
            machine.make_ready(goal);
        }
        Ok(())
    }
}
