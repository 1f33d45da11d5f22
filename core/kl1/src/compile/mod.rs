//! The compiler from clauses to KL1-B. A [`guard`] becomes a row of tests, [`indexing`] merges the rows
//! of a predicate, and each ends in the code of a [`body`].

mod body;
mod guard;
mod indexing;

pub use guard::result_sort;

use crate::heap::Heap;
use crate::instruction::{ARGUMENTS, Instruction, Label, Register};
use crate::word::Word;
use daigo_kl1_language::{
    Binary, Clause, Comparison, Mode, Pragma, Program, Signature, Sort, Term, Unary, user_span,
};
use daigo_protocol::{Diagnostic, Span, text};
use rustc_hash::FxHashMap;

pub const MOST_ARITY: usize = 1024;
/// The routine that starts the goal of a shoen, or the one that a supervisor gives in place of another.
pub const SUBSTITUTE: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Builtin(&'static Signature),
    /// The result of arithmetic is its last operand. The sort is that of the others.
    Binary(Binary, Sort),
    Unary(Unary, Sort),
    Compare(Comparison),
    /// Enqueues a goal of this predicate. The last operand is that of the pragma.
    Enqueue(u32, Pragma),
    Substitute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub register: Register,
    pub mode: Mode,
    /// An output that goes straight to the register. It holds the number of the clause's variable.
    pub fresh: Option<u32>,
}

/// A call of a runtime support routine. A goal made for one leads back here, and so to the user's
/// predicate that called it (section 2.4).
#[derive(Clone, Debug)]
pub struct Routine {
    pub action: Action,
    pub operands: Box<[Operand]>,
    /// The result is used more than once, so a variable that stands for it must be black.
    pub shared: bool,
    pub site: Site,
}

/// Where an instruction came from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    pub predicate: u32,
    pub clause: u32,
    pub span: Span,
    /// The clause's variable that it makes.
    pub variable: Option<u32>,
}

#[derive(Debug)]
pub struct Code {
    pub program: Program,
    pub instructions: Vec<Instruction>,
    pub sites: Vec<Site>,
    /// The code of each predicate runs from its entry to the next.
    pub entries: Vec<Label>,
    pub operands: Vec<Register>,
    pub routines: Vec<Routine>,
    /// Each is in order of principal.
    pub tables: Vec<Vec<(Word, Label)>>,
    /// As they are at the start. No instruction names a register beyond these.
    pub registers: Vec<Word>,
}

impl Code {
    #[inline(always)]
    pub fn fetch(&self, at: Label) -> &Instruction {
        debug_assert!((at as usize) < self.instructions.len());
        // SAFETY: every label is the place of an instruction, and the code of every predicate ends
        // with `suspend`, which does not go on to the next.
        unsafe { self.instructions.get_unchecked(at as usize) }
    }

    pub fn predicate_at(&self, label: Label) -> u32 {
        self.sites[label as usize].predicate
    }

    pub fn clause(&self, site: Site) -> &Clause {
        &self.program.predicates[site.predicate as usize].clauses[site.clause as usize]
    }

    pub fn arity_at(&self, entry: Label) -> usize {
        self.program.predicates[self.predicate_at(entry) as usize].arity
    }
}

struct Compiler<'p> {
    program: &'p Program,
    heap: Heap,
    mrb: bool,
    instructions: Vec<Instruction>,
    sites: Vec<Site>,
    operands: Vec<Register>,
    routines: Vec<Routine>,
    tables: Vec<Vec<(Word, Label)>>,
    registers: Vec<Word>,
    constants: FxHashMap<Word, Register>,
    errors: Vec<Diagnostic>,
}

/// Gives the code, and a heap that holds its constants.
pub fn compile(program: Program, mrb: bool) -> Result<(Code, Heap), Vec<Diagnostic>> {
    let substitute = [Mode::Ground, Mode::Any].map(|mode| Operand { register: 0, mode, fresh: None });
    let site = Site {
        predicate: program.query,
        span: Span::new(daigo_kl1_language::LIBRARY, 0, 0),
        ..Site::default()
    };
    let mut compiler = Compiler {
        program: &program,
        heap: Heap::default(),
        mrb,
        instructions: Vec::new(),
        sites: Vec::new(),
        operands: Vec::new(),
        routines: vec![Routine {
            action: Action::Substitute,
            operands: substitute.into(),
            shared: false,
            site,
        }],
        tables: Vec::new(),
        registers: vec![Word::ZERO; ARGUMENTS as usize],
        constants: FxHashMap::default(),
        errors: Vec::new(),
    };
    let mut entries = Vec::new();
    for (predicate, number) in program.predicates.iter().zip(0..) {
        entries.push(compiler.here());
        if predicate.arity > MOST_ARITY {
            let message = text!("A predicate may have at most {most} arguments.", most = MOST_ARITY);
            compiler
                .errors
                .push(Diagnostic::error(predicate.clauses.first().map(|clause| clause.span), message));
        } else {
            compiler.predicate(number);
        }
    }
    entries.push(compiler.here());
    let Compiler {
        mut heap, mut instructions, sites, operands, routines, tables, registers, mut errors, ..
    } = compiler;
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.span);
        errors.dedup();
        return Err(errors);
    }
    for instruction in &mut instructions {
        if let Instruction::Execute { entry, .. } | Instruction::Enqueue { entry, .. } = instruction {
            *entry = entries[*entry as usize];
        }
    }
    heap.base = heap.words.len() as u32;
    heap.paint = if mrb { Word::ZERO } else { Word::BLACK };
    heap.usage = Default::default();
    Ok((Code { program, instructions, sites, entries, operands, routines, tables, registers }, heap))
}

impl Compiler<'_> {
    fn here(&self) -> Label {
        self.instructions.len() as Label
    }

    fn emit(&mut self, instruction: Instruction, site: Site) {
        self.instructions.push(instruction);
        self.sites.push(site);
    }

    fn routine(&mut self, action: Action, operands: Vec<Operand>, site: Site) -> u32 {
        self.routines.push(Routine { action, operands: operands.into(), shared: false, site });
        self.routines.len() as u32 - 1
    }
}

/// What is known of a register while its clause is compiled.
#[derive(Clone, Copy, Default)]
struct Holding {
    /// The register of the structure that it was read from, and its place there.
    within: Option<(Register, u16)>,
    /// Its principal and the register of its first element, if a pattern took it apart.
    opened: Option<(Word, Register)>,
    /// It is atomic or black already, so it needs neither marking nor collecting.
    settled: bool,
    uses: usize,
}

/// The registers of one clause, and the code made for it and not yet placed.
struct Frame<'p> {
    clause: &'p Clause,
    site: Site,
    /// From the first argument on.
    holdings: Vec<Holding>,
    variables: Vec<Option<Register>>,
    /// For each term, whether it holds no variable.
    ground: Vec<bool>,
    /// The structures that the clause is done with, whose blocks can be reused.
    spare: Vec<(Register, u32)>,
    code: Vec<(Instruction, Site)>,
}

impl<'p> Frame<'p> {
    fn new(clause: &'p Clause, site: Site) -> Self {
        let mut ground = Vec::with_capacity(clause.terms.len());
        for term in &clause.terms {
            let parts_are = term.arguments().iter().all(|&part| ground[part as usize]);
            ground.push(parts_are && !matches!(term, Term::Variable(_)));
        }
        let variables = vec![None; clause.variables.len()];
        Self { clause, site, holdings: Vec::new(), variables, ground, spare: Vec::new(), code: Vec::new() }
    }

    fn emit(&mut self, instruction: Instruction) {
        self.code.push((instruction, self.site));
    }

    fn holding(&mut self, register: Register) -> Option<&mut Holding> {
        self.holdings.get_mut(register.checked_sub(ARGUMENTS)? as usize)
    }

    /// The guard has made another reference to what a register holds.
    fn share(&mut self, register: Register) {
        if let Some(holding) = self.holding(register) {
            holding.uses += 2;
        }
    }

    fn settle(&mut self, register: Register) {
        if let Some(holding) = self.holding(register) {
            holding.settled = true;
        }
    }
}

impl Compiler<'_> {
    /// The first of so many new registers. Once they run out, the code is never run.
    fn take(&mut self, frame: &mut Frame, count: usize) -> Register {
        let first = ARGUMENTS as usize + frame.holdings.len();
        if first + count >= Register::MAX as usize {
            let error = Diagnostic::error(
                user_span(frame.clause.span),
                text!("This clause is too large to compile."),
            );
            if self.errors.last() != Some(&error) {
                self.errors.push(error);
            }
            return 0;
        }
        frame.holdings.resize(frame.holdings.len() + count, Holding::default());
        self.registers.resize(self.registers.len().max(first + count), Word::ZERO);
        first as Register
    }

    fn constant(&mut self, frame: &mut Frame, constant: Word) -> Register {
        if let Some(&register) = self.constants.get(&constant) {
            return register;
        }
        if self.constants.len() < ARGUMENTS as usize {
            let register = self.constants.len() as Register;
            self.registers[register as usize] = constant;
            self.constants.insert(constant, register);
            return register;
        }
        let to = self.take(frame, 1);
        frame.settle(to);
        frame.emit(Instruction::PutConstant { to, constant });
        to
    }

    /// Builds a ground term among the constants.
    fn ground(&mut self, frame: &mut Frame, root: u32) -> Register {
        let (mut made, mut pending) = (Vec::new(), vec![(root, false)]);
        while let Some((id, ready)) = pending.pop() {
            let term = frame.clause.term(id);
            if ready || term.arguments().is_empty() {
                let arguments = made.split_off(made.len() - term.arguments().len());
                made.push(self.heap.build(term, &arguments));
            } else {
                pending.push((id, true));
                pending.extend(term.arguments().iter().rev().map(|&part| (part, false)));
            }
        }
        self.constant(frame, made[0])
    }
}
