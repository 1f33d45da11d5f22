//! Exceptions. Each goes to the nearest shoen that catches it, whose supervisor may answer with a goal
//! to run in place of the one that failed. If none does, the run ends (sections 1.4 and 2.4).

use crate::compile::{Action, SUBSTITUTE};
use crate::goal::Procedure;
use crate::instruction::Label;
use crate::machine::Pdss;
use crate::word::{Tag, Word};
use crate::writer::Brief;
use daigo_kl1_language::{ArithmeticError, user_span};
use daigo_protocol::{Diagnostic, Span, Status, Text, text};

/// The kinds of exception, with the numbers that PDSS gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Type = 0,
    Range = 1,
    Integer = 3,
    Float = 5,
    MergerInput = 8,
    Reduction = 9,
    Unification = 10,
    Deadlock = 11,
    Raised = 12,
    Priority = 16,
    NoModule = 17,
    NoPredicate = 18,
}

impl Fault {
    /// The bits of a mask that belong to the language.
    pub const TAG: u32 = 0xFFF0_0000;
}

pub struct Exception {
    pub fault: Fault,
    pub tag: u32,
    pub info: Word,
    pub span: Option<Span>,
}

impl Exception {
    pub fn new(fault: Fault, info: Word, span: Span) -> Self {
        Self { fault, tag: Fault::TAG, info, span: user_span(span) }
    }
}

impl Pdss {
    #[cold]
    pub fn raise(&mut self, exception: Exception, message: impl Fn(&Brief) -> Text) {
        let Exception { fault, tag, info, span } = exception;
        let catcher = self.catcher(self.shoen, tag);
        self.observe(|history, machine| history.raised(message(&machine.named_writer(history))));
        let Some(shoen) = catcher else {
            if self.ended.is_none() {
                self.console.report(Diagnostic::error(span, message(&self.writer())));
            }
            let is_failure = matches!(fault, Fault::Reduction | Fault::Unification);
            return self.end(if is_failure { Status::Failure } else { Status::Error });
        };
        let [code, arguments] = ["NewCode", "NewArgs"].map(|name| self.variable(name));
        let substitute =
            self.spawn(Procedure::routine(SUBSTITUTE), &[code, arguments, Word::NIL], self.pool.priority);
        self.suspend(substitute, &[code]);
        self.report(shoen, "exception", &[Word::integer(fault as i64), info, code, arguments]);
    }

    /// No clause of the goal could commit.
    #[inline(never)]
    pub fn suspend_or_fail(&mut self, entry: Label, arguments: &[Word]) {
        let procedure = Procedure::code(entry);
        self.uncommitted += 1;
        if self.awaited.is_empty() {
            let exception = self.about_goal(Fault::Reduction, procedure, arguments);
            self.members -= 1;
            return self.raise(exception, |writer| {
                let code = &writer.machine.code;
                let indicator = code.program.indicator(code.predicate_at(entry));
                let goal = writer.call(procedure, arguments);
                text!("`{goal}` fails, as no clause of `{indicator}` accepts it.", goal, indicator)
            });
        }
        let mut awaited = std::mem::take(&mut self.awaited);
        // Addresses are the same on every platform and for any fuel, so this order is too.
        awaited.sort_unstable_by_key(|variable| variable.address());
        awaited.dedup_by_key(|variable| variable.address());
        let goal = self.record(procedure, arguments, self.pool.priority);
        self.observe(|history, _| history.kept(goal));
        self.suspend(goal, &awaited);
        self.awaited = awaited;
    }

    #[cold]
    pub fn overflow_in_guard(&mut self, entry: Label, at: Label, arguments: &[Word]) {
        let procedure = Procedure::code(entry);
        self.uncommitted += 1;
        let span = user_span(self.code.sites[at as usize].span);
        let exception = Exception { span, ..self.about_goal(Fault::Integer, procedure, arguments) };
        self.members -= 1;
        self.raise(exception, |writer| {
            let (goal, why) = (writer.call(procedure, arguments), ArithmeticError::Overflow.text());
            text!("A guard for `{goal}` cannot be computed. {why}", goal, why)
        });
    }

    /// An exception whose information is `{0, Code, Arguments}`.
    pub fn about_goal(&mut self, fault: Fault, procedure: Procedure, arguments: &[Word]) -> Exception {
        let info = [Word::ZERO, self.code_term(procedure), self.heap.structure(Tag::Vector, arguments)];
        Exception {
            fault,
            tag: Fault::TAG,
            info: self.heap.structure(Tag::Vector, &info),
            span: self.source(procedure),
        }
    }

    /// `{Module, Name, Arity}`.
    pub fn code_term(&mut self, procedure: Procedure) -> Word {
        let (module, name) = match procedure.entry() {
            Ok(entry) => {
                let predicate = &self.code.program.predicates[self.code.predicate_at(entry) as usize];
                (Word::atom(predicate.module), Word::atom(predicate.name))
            }
            Err(routine) => {
                (self.atom("builtin"), self.atom(self.code.routines[routine as usize].action.name()))
            }
        };
        self.heap.structure(Tag::Vector, &[module, name, Word::integer(self.code_arity(procedure) as i64)])
    }

    /// A routine's goal has one more argument than this, for its own use.
    pub fn code_arity(&self, procedure: Procedure) -> usize {
        match procedure.entry() {
            Ok(entry) => self.code.arity_at(entry),
            Err(routine) => self.code.routines[routine as usize].operands.len(),
        }
    }

    /// The first clause of a predicate, or the call of a builtin.
    pub fn source(&self, procedure: Procedure) -> Option<Span> {
        user_span(match procedure.entry() {
            Ok(entry) => self.code.program.predicates[self.code.predicate_at(entry) as usize].clauses[0].span,
            Err(routine) => self.code.routines[routine as usize].site.span,
        })
    }
}

impl Action {
    pub fn name(self) -> &'static str {
        match self {
            Self::Builtin(signature) => signature.name,
            Self::Binary(binary, _) => binary.name(),
            Self::Unary(unary, _) => unary.name(),
            Self::Compare(comparison) => comparison.name(),
            Self::Enqueue(..) => "priority",
            Self::Substitute => "apply",
        }
    }
}
