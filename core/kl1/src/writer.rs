//! Terms and goals as text.

use crate::compile::{Action, Code};
use crate::goal::{GoalId, Procedure};
use crate::heap::Heap;
use crate::history::History;
use crate::machine::Pdss;
use crate::word::{Address, Tag, Word};
use daigo_kl1_language::{Atoms, Dialect, Number, Origin, Pragma, Sort, Unary, string_text};
use daigo_picture::clip;
use daigo_protocol::{Answer, Text, text};
use daigo_syntax::{Shape, Style, Terms, quote_atom, write};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// How the syntax crate sees the heap.
pub struct Writer<'m> {
    heap: &'m Heap,
    atoms: &'m Atoms,
    code: &'m Code,
    /// Gives variables the program's own names. Without it they are numbered as they are met.
    history: Option<&'m History>,
    /// Strings are cut short and vectors too, so that writing takes little time.
    is_brief: bool,
    numbers: RefCell<FxHashMap<Address, (usize, usize)>>,
}

impl<'m> Writer<'m> {
    pub fn new(heap: &'m Heap, atoms: &'m Atoms, code: &'m Code) -> Self {
        Self { heap, atoms, code, history: None, is_brief: false, numbers: RefCell::default() }
    }

    /// In PDSS, a vector that begins with an atom is written as a functor.
    fn name(&self, term: Word) -> Option<&'m str> {
        let is_named = term.is(Tag::Functor)
            || (self.code.program.dialect == Dialect::Pdss && term.is(Tag::Vector) && term.size() > 1);
        Some(self.atoms.name(is_named.then(|| self.heap.element(term, 0))?.as_atom()?))
    }

    fn text(&self, elements: &[Word]) -> String {
        string_text(elements.iter().map(|element| element.value() as u32))
    }
}

impl Terms for Writer<'_> {
    type Term = Word;

    fn shape(&self, term: Word) -> Shape<'_> {
        let term = self.heap.resolve(term);
        match (term.tag(), term.as_atom()) {
            (_, Some(atom)) => Shape::Atom(self.atoms.name(atom)),
            (Tag::Integer, _) => Shape::Integer(term.value()),
            (Tag::List, _) => Shape::List,
            (Tag::Functor | Tag::Vector, _) => match self.name(term) {
                Some(name) => Shape::Compound(name, term.size() as usize - 1),
                None => Shape::Vector(term.size() as usize),
            },
            (Tag::Object, _) => match (self.heap.as_number(term), self.heap.as_string(term)) {
                (Some(Number::Float(value)), _) => Shape::Float(value),
                (_, Some((_, elements))) if self.is_brief && elements.len() > 200 => {
                    Shape::String((self.text(&elements[..200]) + "…").into())
                }
                (_, Some((_, elements))) => Shape::String(self.text(elements).into()),
                _ => Shape::Verbatim("<merger>".into()),
            },
            _ => Shape::Verbatim(self.history.map_or_else(
                || {
                    let mut numbers = self.numbers.borrow_mut();
                    let next = numbers.len() + 1;
                    let (number, times) = numbers.entry(term.address()).or_insert((next, 0));
                    *times += 1;
                    format!("_{number}").into()
                },
                |history| history.variable_name(term.address()).into(),
            )),
        }
    }

    fn argument(&self, term: Word, number: usize) -> Word {
        let term = self.heap.resolve(term);
        self.heap.element(term, number as u32 + u32::from(self.name(term).is_some()))
    }

    fn identity(&self, term: Word) -> Option<u64> {
        Some(self.heap.resolve(term).address().into())
    }
}

/// Writes briefly, for messages and pictures.
pub struct Brief<'m> {
    pub machine: &'m Pdss,
    terms: Writer<'m>,
    style: Style,
}

impl Pdss {
    /// The same whether or not the run is observed.
    pub fn writer(&self) -> Brief<'_> {
        let terms = Writer { is_brief: true, ..Writer::new(&self.heap, &self.atoms, &self.code) };
        Brief {
            machine: self,
            terms,
            style: Style { number_variables: false, priority: 999, bytes: 160, ..Style::BRIEF },
        }
    }

    pub fn named_writer<'m>(&'m self, history: &'m History) -> Brief<'m> {
        let Brief { terms, style, .. } = self.writer();
        Brief {
            machine: self,
            terms: Writer { history: Some(history), ..terms },
            style: Style { depth: 12, bytes: 60, ..style },
        }
    }

    pub fn written_answer(&self) -> Answer {
        let writer = Writer::new(&self.heap, &self.atoms, &self.code);
        let style = Style { number_variables: false, bytes: self.console.room(), ..Style::WRITEQ };
        let mut room = style.bytes;
        let values = Self::goal_names(&self.code).zip(0..).map(|(name, index)| {
            let value = self.heap.element(self.answer, index);
            let written = write(&writer, value, self.terminal.operators(), &Style { bytes: room, ..style });
            room = room.saturating_sub(written.len());
            (name, value, written)
        });
        let values: Vec<_> = values.collect();
        let numbers = writer.numbers.borrow();
        let is_shown = |value: Word| {
            !value.is(Tag::Reference) || numbers.get(&value.address()).is_some_and(|&(_, times)| times > 1)
        };
        values
            .into_iter()
            .filter(|&(_, value, _)| is_shown(value))
            .map(|(name, _, written)| (name.to_owned(), written))
            .collect()
    }
}

impl Brief<'_> {
    pub fn brief(&self, term: Word) -> String {
        let text = write(&self.terms, term, self.machine.terminal.operators(), &self.style);
        if text.len() > self.style.bytes { text + "…" } else { text }
    }

    pub fn string(&self, term: Word) -> Option<String> {
        self.terms.heap.as_string(term).map(|(_, elements)| self.terms.text(elements))
    }

    pub fn goal(&self, goal: GoalId) -> String {
        self.call(self.machine.goals[goal].procedure, self.machine.goals.arguments(goal))
    }

    /// So many of these goals, and a count of the rest if there are several.
    pub fn goals(&self, goals: &[GoalId], most: usize) -> Text {
        let count = if goals.len() > most + 1 { most } else { goals.len() };
        let named = goals[..count].iter().map(|&goal| text!("`{goal}`", goal = clip(&self.goal(goal), 40)));
        let more = (count < goals.len()).then(|| text!("{count} more", count = goals.len() - count));
        Text::join(named.chain(more), ", ")
    }

    pub fn call(&self, procedure: Procedure, arguments: &[Word]) -> String {
        self.call_with(procedure, arguments, |argument| self.brief(argument))
    }

    pub fn call_with(
        &self,
        procedure: Procedure,
        arguments: &[Word],
        write: impl Fn(Word) -> String,
    ) -> String {
        let count = self.shown_arity(procedure);
        let mut parts: Vec<_> = arguments[..count].iter().take(12).map(|&argument| write(argument)).collect();
        parts.extend((count > 12).then(|| "…".to_owned()));
        let applied = |name: &str, parts: &[String]| {
            if parts.is_empty() { name.to_owned() } else { format!("{name}({})", parts.join(", ")) }
        };
        let assign = |sort| if sort == Sort::Float { "$:=" } else { ":=" };
        match procedure.entry().map_err(|routine| self.terms.code.routines[routine as usize].action) {
            Err(Action::Binary(binary, sort)) => {
                format!("{} {} {} {} {}", parts[2], assign(sort), parts[0], binary.symbol(), parts[1])
            }
            Err(Action::Unary(Unary::Plus, sort)) => format!("{} {} {}", parts[1], assign(sort), parts[0]),
            Err(Action::Unary(unary, sort)) => {
                format!(
                    "{} {} {}({})",
                    parts[1],
                    assign(crate::compile::result_sort(unary, sort)),
                    unary.symbol(),
                    parts[0]
                )
            }
            Err(Action::Enqueue(predicate, pragma)) => {
                let pragma = match pragma {
                    Pragma::PriorityInShoen(_) => "priority(*, ",
                    Pragma::RelativePriority(_) => "priority($, ",
                    Pragma::LowerPriority(_) => "lower_priority(",
                    _ => "priority(",
                };
                let name = self.name(Procedure::code(self.terms.code.entries[predicate as usize]));
                format!(
                    "{}@{pragma}{})",
                    applied(&name, &parts[..parts.len() - 1]),
                    write(arguments[count - 1])
                )
            }
            _ => applied(&self.name(procedure), &parts),
        }
    }

    /// After its module, unless that is `main` or the library's own.
    pub fn name(&self, procedure: Procedure) -> String {
        let code = self.terms.code;
        match procedure.entry() {
            Err(routine) => code.routines[routine as usize].action.name().to_owned(),
            Ok(entry) => {
                let predicate = &code.program.predicates[code.predicate_at(entry) as usize];
                match (
                    self.terms.atoms.name(predicate.module),
                    quote_atom(self.terms.atoms.name(predicate.name)),
                ) {
                    ("main" | "daigo", name) => name.into_owned(),
                    (module, name) => format!("{module}:{name}"),
                }
            }
        }
    }

    /// Whether it is the library's process of this name.
    pub fn is_library(&self, procedure: Procedure, name: &str) -> bool {
        procedure.entry().is_ok() && self.machine.source(procedure).is_none() && self.name(procedure) == name
    }

    /// The library's processes each read one stream. What else they hold is their own affair.
    pub fn shown_arity(&self, procedure: Procedure) -> usize {
        let is_process = ["console", "merger", "shoen"].iter().any(|name| self.is_library(procedure, name));
        if is_process { 1 } else { self.machine.code_arity(procedure) }
    }

    /// The user's predicate that called a builtin.
    pub fn caller(&self, procedure: Procedure) -> Option<String> {
        let code = self.terms.code;
        let predicate = code.routines[procedure.entry().err()? as usize].site.predicate;
        let origin = code.program.predicates[predicate as usize].origin;
        matches!(origin, Origin::User | Origin::Conditional(_)).then(|| code.program.indicator(predicate))
    }
}
