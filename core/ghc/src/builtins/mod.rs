//! The builtins, on a PE's heap. Each only reads its inputs and gives results, so one body serves a
//! guard, which matches the results, and a goal, which unifies them.

mod arithmetic;
mod data;
mod inspection;
mod merger;

use crate::code::{BuiltinCall, Code};
use crate::processing_element::{Goal, Halt, ProcessingElement, Task};
use crate::solver::Stop;
use crate::word::{Tag, Word, name};
use crate::writer::{Writer, spelling};
use daigo_kl1_language::{ArithmeticError, Atom, Builtin, Mode, refusal};
use daigo_protocol::{Diagnostic, Limits, Text, text};

/// What was wrong with a builtin's arguments. In a guard it is only a failure.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    Arithmetic(ArithmeticError),
    Kind,
    Range,
    NoPredicate,
}

impl Fault {
    pub fn text(self) -> Text {
        match self {
            Self::Arithmetic(error) => error.text(),
            Self::Kind => text!("An argument is not of the right kind."),
            Self::Range => text!("An index, a size or an element is out of range."),
            Self::NoPredicate => text!("There is no such predicate."),
        }
    }
}

/// Why a builtin gave no results.
enum Refusal {
    Stop(Stop),
    Fault(Fault),
    Halt(Box<Halt>),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// A form with fewer outputs takes the first of them.
type Results = Result<[Word; 3], Refusal>;

fn results<const N: usize>(given: [Word; N]) -> Results {
    Ok(std::array::from_fn(|place| given.get(place).copied().unwrap_or(Word::NIL)))
}

fn require(holds: bool) -> Results {
    if holds { results([]) } else { Err(Stop::Fail.into()) }
}

fn count(value: usize) -> Word {
    Word::integer(value as i64)
}

impl ProcessingElement {
    pub fn call_builtin(&mut self, code: &Code, call: &BuiltinCall, goal: Goal) -> Result<(), Stop> {
        let mut inputs = [Word::NIL; 4];
        for (input, &(operand, mode)) in inputs.iter_mut().zip(&call.inputs) {
            *input = if mode == Mode::Any {
                self.heap.follow(self.operand(operand))
            } else {
                self.bound(operand)?
            };
        }
        let words = self.heap.len();
        let outcome = self.perform(code, call, inputs, goal);
        self.charge(self.heap.len() - words);
        match outcome {
            Ok(results) => {
                call.outputs
                    .clone()
                    .zip(results)
                    .for_each(|(register, result)| self.registers[register as usize] = result);
                return Ok(());
            }
            Err(Refusal::Stop(stop)) => return Err(stop),
            Err(Refusal::Fault(fault)) => self.fault = Some(fault),
            Err(Refusal::Halt(halt)) => drop(self.halt.get_or_insert(*halt)),
        }
        Err(Stop::Fail)
    }

    fn perform(&mut self, code: &Code, call: &BuiltinCall, inputs: [Word; 4], goal: Goal) -> Results {
        let ([first, second, third, _], grid) = (inputs, self.options.grid);
        let span = code.procedures[self.procedure_of(goal.term) as usize].span;
        let error = |message| Err(Refusal::Halt(Box::new(Halt::Error(Diagnostic::error(span, message)))));
        let brief = |term| Writer::local(self).brief(term, 120);
        let done = results([Word::atom(Atom::DONE.0)]);
        match call.builtin {
            Builtin::Wait | Builtin::ConsumeResource => results([]),
            Builtin::CurrentPriority => results([4095, 0, 4095].map(Word::integer)),
            Builtin::CurrentNode if call.outputs.len() == 2 => {
                results([self.number, grid.count()].map(count))
            }
            Builtin::CurrentNode => results([self.number, grid.columns, grid.rows].map(count)),
            Builtin::Put => self.put(&self.atom_text(first)?, second).and(done),
            Builtin::PutConsole => self.put("byte", first),
            Builtin::Show | Builtin::DisplayConsole => {
                self.put("print", first).and_then(|_| self.put("byte", Word::integer(10)))
            }
            Builtin::SetOperator => {
                let (name, kind) = (self.atom_text(first)?, self.atom_text(second)?);
                let level = third.as_integer().ok_or(Fault::Kind)?;
                if self.terminal.set_operator(&name, &kind, level) { done } else { Err(Fault::Range.into()) }
            }
            Builtin::Get | Builtin::ReadConsole => {
                error(text!("The program reads input, which needs the KL1 machine."))
            }
            Builtin::Refuse => error(refusal(&self.atom_text(first)?, &brief(second))),
            Builtin::Raise => error(text!(
                "The exception `{kind}` was raised, and the mesh has no shoen to catch it.",
                kind = brief(second)
            )),
            Builtin::Exit => Err(Refusal::Halt(Box::new(Halt::Exit(first.as_integer().ok_or(Fault::Kind)?)))),
            Builtin::PredicateToCode => results([self.heap.structure(name::VECTOR, [first, second, third])]),
            Builtin::NewMerger => results([self.new_merger(first)]),
            Builtin::MergerForward => self.forward(first, second, goal.manager),
            Builtin::MergerInputs => self.count_inputs(first, second, goal.manager),
            Builtin::Apply => self.apply(code, first, second, goal.manager),
            builtin => self
                .inspect(builtin, inputs)
                .unwrap_or_else(|| self.on_data(builtin, inputs, call.outputs.len())),
        }
    }

    fn atom_text(&self, term: Word) -> Result<String, Fault> {
        match self.heap.parts(term, name::SPELLING) {
            Some(elements) => Ok(spelling(elements)),
            None if term.tag() == Tag::Functor => Ok(self.code.atom(term.name()).into()),
            None => Err(Fault::Kind),
        }
    }

    fn put(&mut self, format: &str, term: Word) -> Results {
        let mut terminal = self.terminal.clone();
        let text = terminal
            .put(format, &Writer::local(self).quoting(format == "writeq"), (0, term))
            .ok_or(Fault::Kind)?;
        (self.terminal, self.written) = (terminal, self.written.saturating_add(text.len()));
        self.charge(text.len());
        self.output.push((self.clock, text));
        if self.written > Limits::OUTPUT_BYTES {
            Err(Refusal::Halt(Box::new(Halt::Output)))
        } else {
            results([])
        }
    }

    fn apply(&mut self, code: &Code, predicate: Word, arguments: Word, manager: u32) -> Results {
        let Some(&[module, name, arity]) = self.heap.parts(predicate, name::VECTOR) else {
            return Err(Fault::Kind.into());
        };
        let arguments = self.heap.parts(arguments, name::VECTOR).ok_or(Fault::Kind)?.to_vec();
        let atom = |term| code.program.atoms.find(&self.atom_text(self.heap.follow(term)).ok()?);
        let found =
            atom(module).zip(atom(name)).filter(|_| self.heap.follow(arity) == count(arguments.len()));
        let procedure = found.and_then(|(module, name)| code.program.find(module, name, arguments.len()));
        let term = self.heap.structure(procedure.ok_or(Fault::NoPredicate)?, arguments);
        self.enqueue(term, Task::Reduce, manager);
        results([])
    }

    /// If it must wait, it leaves what it has not yet looked at in the goal's argument, so that a
    /// term that grows is walked only once.
    pub fn await_ground(&mut self, goal: Goal, argument: usize) -> Result<(), Stop> {
        let place = self.heap.places(goal.term).start + argument;
        self.pairs.start();
        let mut next = Some(self.heap[place]);
        while let Some(term) = next.map(|term| self.heap.follow(term)) {
            if term.is_reference() {
                let rest = std::iter::from_fn(|| self.pairs.pop()).map(|(part, _)| part);
                self.heap[place] = self.heap.structure(name::FRAME, [term].into_iter().chain(rest));
                return Err(Stop::Wait(term));
            }
            if term.is_compound() {
                self.open_pair(term, term);
            }
            next = self.pairs.pop().map(|(part, _)| part);
        }
        self.heap[place] = Word::NIL;
        Ok(())
    }
}
