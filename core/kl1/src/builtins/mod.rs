//! Builtins in bodies. One whose input is unbound traps to software (section 2.4): it becomes a goal
//! that waits, and that remembers which of the user's predicates called it.
//!
//! A builtin checks all its inputs before it uses any up, so that an exception can pass them on.

pub mod guard;
mod structure;
mod system;

use crate::compile::{Action, Code, Routine, Site};
use crate::exception::Fault;
use crate::goal::Procedure;
use crate::heap::Visits;
use crate::machine::Pdss;
use crate::registers::Registers;
use crate::word::{Tag, Word};
use crate::writer::Brief;
use daigo_kl1_language::{ArithmeticError, Mode, Number, Origin, Sort};
use daigo_protocol::{Text, text};

/// Why a builtin did not finish.
pub enum Stop {
    Wait(Word),
    Fault(Fault, Box<Text>),
}

impl Stop {
    fn fault(fault: Fault, why: Text) -> Self {
        Self::Fault(fault, Box::new(why))
    }

    #[cold]
    fn expected(place: usize, kind: Text) -> Self {
        Self::fault(Fault::Type, text!("Argument {number} must be {kind}.", number = place + 1, kind))
    }

    #[cold]
    fn out_of_range(place: usize) -> Self {
        Self::fault(Fault::Range, text!("Argument {number} is out of range.", number = place + 1))
    }
}

/// A builtin at work.
pub struct Call<'c> {
    machine: &'c mut Pdss,
    number: u32,
    routine: &'c Routine,
    arguments: &'c mut [Word],
    /// What it has yet to look at, so that an input which arrives piece by piece is walked only once.
    rest: &'c mut Word,
}

impl Pdss {
    /// Calls a routine from a body.
    #[inline(never)]
    pub fn call_routine(&mut self, code: &Code, number: u32, mut registers: Registers) {
        let routine = &code.routines[number as usize];
        let mut operands = std::mem::take(&mut self.operands);
        operands.clear();
        let given = routine
            .operands
            .iter()
            .map(|operand| operand.fresh.map_or(registers.get(operand.register), |_| Word::FRESH));
        operands.extend(given.chain([Word::NIL]));
        self.run_routine(number, routine, &mut operands, false);
        for (operand, &word) in
            routine.operands.iter().zip(&operands).filter(|(operand, _)| operand.fresh.is_some())
        {
            registers.set(operand.register, if routine.shared { word.black() } else { word });
        }
        self.operands = operands;
    }

    /// Runs the goal of a routine, whose arguments are in `self.operands`.
    #[inline(never)]
    pub fn resume_routine(&mut self, code: &Code, number: u32) {
        let mut operands = std::mem::take(&mut self.operands);
        self.members -= 1;
        self.run_routine(number, &code.routines[number as usize], &mut operands, true);
        self.operands = operands;
    }

    /// The last of the operands is the routine's own, for [`Call::rest`].
    fn run_routine(&mut self, number: u32, routine: &Routine, operands: &mut [Word], is_goal: bool) {
        let (rest, arguments) = operands.split_last_mut().expect("there is always that one");
        let mut call = Call { machine: self, number, routine, arguments, rest };
        let Err(stop) = call.wait_for_inputs().and_then(|()| call.perform()) else { return };
        for (operand, word) in
            routine.operands.iter().zip(&mut *operands).filter(|(_, word)| **word == Word::FRESH)
        {
            *word = self.heap.variable(Word::UNDEF);
            self.observe(|history, machine| {
                history.name(*word, Site { variable: operand.fresh, ..routine.site }, machine)
            });
        }
        let procedure = Procedure::routine(number);
        match stop {
            Stop::Wait(variable) => {
                let goal = self.record(procedure, operands, self.pool.priority);
                self.members += 1;
                self.observe(|history, _| if is_goal { history.kept(goal) } else { history.spawned(goal) });
                self.suspend(goal, &[variable]);
            }
            Stop::Fault(fault, why) => {
                let arguments = &operands[..operands.len() - 1];
                let exception = self.about_goal(fault, procedure, arguments);
                self.raise(exception, |writer| {
                    fault_message(writer, routine, procedure, arguments, Text::clone(&why))
                });
            }
        }
    }

    /// An unbound variable in a term. `rest` keeps a list of what is left to look at.
    fn first_unbound(&mut self, term: Word, rest: &mut Word) -> Option<Word> {
        let (mut pending, mut visits) = (std::mem::take(&mut self.dropped), Visits::default());
        pending.extend((rest.white() == Word::NIL).then_some(term.black()));
        let found = loop {
            let word = match pending.pop() {
                Some(word) => self.heap.resolve(word),
                None if rest.is(Tag::List) => {
                    let cell = std::mem::replace(rest, self.heap.get(rest.address() + 1));
                    let word = self.heap.element(cell, 0);
                    self.heap.collect(cell, 2);
                    word
                }
                None => break None,
            };
            if word.is(Tag::Reference) {
                for part in pending.drain(..).chain([word]) {
                    *rest = self.heap.structure(Tag::List, &[part, *rest]);
                }
                break Some(word);
            }
            if word.is_structure() && word.address() >= self.heap.base && visits.is_first(word, word) {
                self.toil(word.size().into());
                pending.extend(
                    self.heap
                        .block(word)
                        .iter()
                        .rev()
                        .filter(|part| !part.is_atomic())
                        .map(|part| part.black()),
                );
            }
        };
        self.dropped = pending;
        found
    }
}

fn fault_message(
    writer: &Brief,
    routine: &Routine,
    procedure: Procedure,
    arguments: &[Word],
    why: Text,
) -> Text {
    let program = &writer.machine.code.program;
    let (goal, name, arity) = (writer.call(procedure, arguments), routine.action.name(), arguments.len());
    match writer.caller(procedure) {
        _ if name == "refuse" => why,
        Some(caller) => text!(
            "`{goal}` cannot be done, in the `{name}/{arity}` that `{caller}` called. {why}",
            goal,
            name,
            arity,
            caller,
            why
        ),
        None if program.predicates[routine.site.predicate as usize].origin == Origin::Library => {
            let caller = program.indicator(routine.site.predicate);
            text!("`{goal}` cannot be done, in the library's `{caller}`. {why}", goal, caller, why)
        }
        None => text!("`{goal}` cannot be done. {why}", goal, why),
    }
}

impl Call<'_> {
    fn wait_for_inputs(&mut self) -> Result<(), Stop> {
        for (operand, word) in self.routine.operands.iter().zip(&mut *self.arguments) {
            // While `rest` points into a term, no cell of it may be freed.
            let is_walked = operand.mode == Mode::Ground && self.rest.is(Tag::List);
            if matches!(operand.mode, Mode::Input | Mode::Ground) && !is_walked {
                *word = self.machine.heap.dereference(*word);
                if word.is(Tag::Reference) {
                    return Err(Stop::Wait(*word));
                }
                if word.is(Tag::Object) {
                    self.machine.toil(u64::from(word.size()) / 16);
                }
            }
            if operand.mode == Mode::Ground
                && let Some(variable) = self.machine.first_unbound(*word, self.rest)
            {
                return Err(Stop::Wait(variable));
            }
        }
        Ok(())
    }

    fn perform(&mut self) -> Result<(), Stop> {
        match self.routine.action {
            Action::Builtin(signature) => self.builtin(signature.builtin),
            Action::Enqueue(predicate, pragma) => self.enqueue(predicate, pragma),
            Action::Substitute if self.arguments[0].white() == Word::NIL => Ok(()),
            Action::Substitute => self.apply(),
            action => {
                let result = self.machine.compute(action, self.arguments).map_err(|error| {
                    Stop::fault(
                        if matches!(error, ArithmeticError::Type(_)) { Fault::Type } else { Fault::Integer },
                        error.text(),
                    )
                })?;
                // KLIC lets a float be infinite.
                let is_strict = self.machine.code.program.dialect == daigo_kl1_language::Dialect::Pdss;
                if matches!(result, Number::Float(value) if is_strict && !value.is_finite()) {
                    return Err(Stop::fault(Fault::Float, text!("The result is not a finite number.")));
                }
                let last = self.arguments.len() - 1;
                (0..last).for_each(|place| self.consume(place));
                let result = self.machine.heap.number(result);
                self.output(last, result);
                Ok(())
            }
        }
    }

    fn output(&mut self, place: usize, value: Word) {
        match self.arguments[place] {
            Word::FRESH => self.arguments[place] = value,
            variable => self.machine.unify_at(variable, value, &self.routine.site),
        }
    }

    /// Drops an input that the builtin has done with.
    fn consume(&mut self, place: usize) {
        self.machine.collect_value(self.arguments[place]);
    }

    /// Gives the first argument back in this place, if the call has it, and otherwise drops it.
    fn hand_back(&mut self, place: usize) {
        if place < self.arguments.len() { self.output(place, self.arguments[0]) } else { self.consume(0) }
    }

    fn integer(&self, place: usize) -> Result<i64, Stop> {
        self.arguments[place].as_integer().ok_or_else(|| Stop::expected(place, text!("an integer")))
    }

    fn within(&self, place: usize, range: std::ops::RangeInclusive<i64>) -> Result<i64, Stop> {
        Some(self.integer(place)?)
            .filter(|value| range.contains(value))
            .ok_or_else(|| Stop::out_of_range(place))
    }

    fn name(&self, place: usize) -> Result<&str, Stop> {
        let atom = self.arguments[place].as_atom().ok_or_else(|| Stop::expected(place, text!("an atom")))?;
        Ok(self.machine.atoms.name(atom))
    }
}

impl Pdss {
    fn operand(&self, word: Word, sort: Sort) -> Result<Number, ArithmeticError> {
        self.heap.as_number(word).filter(|number| number.sort() == sort).ok_or(ArithmeticError::Type(sort))
    }

    fn compute(&self, action: Action, operands: &[Word]) -> Result<Number, ArithmeticError> {
        match action {
            Action::Unary(unary, sort) => unary.apply(self.operand(operands[0], sort)?),
            Action::Binary(binary, sort) => {
                binary.apply(self.operand(operands[0], sort)?, self.operand(operands[1], sort)?)
            }
            _ => unreachable!("only arithmetic is computed"),
        }
    }
}
