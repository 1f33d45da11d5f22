//! All of a run that backtracking does not undo, apart from its clauses.

use crate::streams::Streams;
use crate::{Arithmetic, Atom, Atoms, Cell, Division, Flags, Stored, library};
use daigo_machine::{Console, Random};
use daigo_protocol::{Diagnostic, Job, Text};
use daigo_syntax::OperatorType::{Fx, Xfx, Xfy, Yfx};
use daigo_syntax::{Dialect, Operators};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

type VariableNames = FxHashMap<Stored, Box<[Option<Atom>]>>;

#[derive(Clone)]
pub struct System {
    pub atoms: Atoms,
    pub operators: Arc<Operators>,
    pub flags: Flags,
    pub arithmetic: Arithmetic,
    pub console: Console,
    pub(crate) streams: Streams,
    pub(crate) globals: BTreeMap<Atom, Stored>,
    pub(crate) global_bytes: usize,
    pub(crate) conversions: BTreeMap<char, char>,
    /// The names of the files that were loaded as program text.
    pub(crate) loaded: Vec<String>,
    /// The names of the variables of the program's clauses, for `listing/1`.
    pub(crate) variable_names: Arc<VariableNames>,
}

impl System {
    /// Knows the atoms of the library. The job's files are on its file system.
    pub fn new(job: &Job) -> Self {
        let mut system = library().system.clone();
        system.arithmetic.random = Random::new(job.seed);
        system.console = Console::new(job.input.clone(), Vec::new());
        system.streams = Streams::new(&job.files, &mut system.atoms);
        system
    }

    pub(crate) fn bare() -> Self {
        let operators = Operators::iso().with_rows(&[
            (1200, Xfx, "=>"),
            (1150, Fx, "dynamic discontiguous initialization meta_predicate multifile public table"),
            (1050, Xfy, "*->"),
            (990, Xfx, ":="),
            (700, Xfx, r"=@= \=@= as"),
            (500, Yfx, "xor"),
            (600, Xfy, ":"),
        ]);
        let mut atoms = Atoms::default();
        Self {
            streams: Streams::new(&[], &mut atoms),
            atoms,
            operators: Arc::new(operators),
            flags: Flags::default(),
            arithmetic: Arithmetic { division: Division::Exact, random: Random::new(0), seconds: 0.0 },
            console: Console::default(),
            globals: BTreeMap::new(),
            global_bytes: 0,
            conversions: BTreeMap::new(),
            loaded: Vec::new(),
            variable_names: Arc::default(),
        }
    }

    pub fn atom(&mut self, text: &str) -> Cell {
        self.atoms.intern(text).into()
    }

    /// The text of a resolved term, if it is an atom.
    pub fn name_of(&self, cell: Cell) -> Option<&str> {
        cell.as_atom().map(|atom| self.atoms.text(atom))
    }

    pub fn dialect(&self) -> Dialect {
        Dialect { strict: self.flags.iso, ..Dialect::default() }
    }

    pub fn warn(&mut self, message: Text) {
        self.console.report(Diagnostic::warning(None, message));
    }

    /// What counts against the memory limit.
    pub fn bytes(&self) -> usize {
        self.atoms.bytes() + self.streams.bytes + self.global_bytes
    }
}
