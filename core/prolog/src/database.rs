//! The predicates, and the table from clause numbers to clauses.
//!
//! A clause that is retracted stays in the PAM for as long as an earlier call may still come to it,
//! which is the logical update view. It stays in the table for as long as its body may be running.

use crate::clause::{Clause, ClauseId, ProcedureId};
use crate::gim::control_stack::ControlStack;
use crate::gim::intrinsic::{self, Intrinsic};
use crate::pam::hash_sequencer::{END, place_of};
use crate::pam::{ClauseNumber, Pam};
use crate::readings::{Memo, Readings};
use crate::translate::{Naming, Scratch, Translator};
use daigo_prolog_language::{
    self as language, Atom, Atoms, Builtin, Cell, Error, Functor, Heap, Item, Predicate, library,
};
use daigo_protocol::Span;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

/// The builtins that never bind a variable.
const TESTS: &str = r"< > =< >= =:= =\= == \== @< @> @=< @>= \= var nonvar atom number integer float atomic compound callable ground";

/// Deleting a clause moves those between it and the nearer end. Past this many, it waits for others.
const MOST_MOVED: usize = 1024;

#[derive(Clone, Copy)]
pub enum Kind {
    Clauses,
    /// The program has not defined it. The library may have.
    Undefined(Option<ProcedureId>),
    Builtin(&'static Builtin),
    Intrinsic(Intrinsic),
}

#[derive(Clone)]
pub struct Procedure {
    pub functor: Functor,
    pub kind: Kind,
    pub library: bool,
    pub dynamic: bool,
    /// Its clauses have lifetimes that a READ must heed.
    pub changes: bool,
    /// Those in the PAM, in order.
    pub clauses: VecDeque<(ClauseNumber, ClauseId)>,
    /// Those of them that have been retracted, while a call may still come to them.
    retracted: Vec<ClauseId>,
    /// Those that no call can come to, which wait to be deleted together.
    dead: Vec<ClauseId>,
    /// If any choice on the control stack is between its clauses, the lowest is here.
    pub first_choice: u32,
    pub memo: Memo,
}

/// A clause is seen by the calls that begin in these generations.
#[derive(Clone)]
pub struct Entry {
    pub clause: Clause,
    pub born: u64,
    pub died: u64,
}

#[derive(Clone, Default)]
pub struct Database {
    pub procedures: Vec<Procedure>,
    provided: Arc<FxHashMap<Functor, ProcedureId>>,
    own: FxHashMap<Functor, ProcedureId>,
    pub entries: Vec<Entry>,
    vacant: Vec<ClauseId>,
    /// Clauses that only a continuation can lead to, for the collector to let go.
    pub loose: Vec<ClauseId>,
    pub pam: Pam,
    pub readings: Readings,
    pub scratch: Scratch,
    /// Goes up with every change.
    pub generation: u64,
    pub bytes: usize,
}

impl Procedure {
    #[inline(never)]
    fn place(&self, number: ClauseNumber) -> usize {
        place_of(number, 0, self.clauses.len(), |place| self.clauses[place].0)
    }

    /// For a number that is in the PAM.
    #[inline(always)]
    pub fn clause(&self, number: ClauseNumber) -> ClauseId {
        match self.clauses.get((number as usize).wrapping_sub(1)) {
            Some(&(found, clause)) if found == number => clause,
            _ => self.clauses[self.place(number)].1,
        }
    }

    pub fn has_retracted(&self) -> bool {
        !self.retracted.is_empty()
    }
}

impl Database {
    /// Holds the builtins and the library, which are translated once. It comes with the atoms that they use.
    pub fn with_library() -> (Self, Atoms) {
        static BASE: OnceLock<(Database, Atoms)> = OnceLock::new();
        let base = BASE.get_or_init(|| {
            let (own, mut atoms) = library().extension(include_str!("../library.pl"));
            let clauses = library().clauses.iter().chain(&own);
            let (mut base, mut provided, mut heap) = (Self::default(), FxHashMap::default(), Heap::default());
            let kinds = intrinsic::names()
                .map(|(name, arity, which)| (Functor::new(atoms.intern(name), arity), Kind::Intrinsic(which)))
                .chain(library().builtins.iter().map(|(functor, builtin)| (*functor, Kind::Builtin(builtin))))
                .chain(clauses.clone().filter_map(|item| Some((item.functor?, Kind::Clauses))));
            for (functor, kind) in kinds {
                provided.entry(functor).or_insert_with(|| base.add_procedure(functor, kind, true));
            }
            base.provided = Arc::new(provided);
            intrinsic::clauses().into_iter().for_each(|clause| _ = base.keep(clause));
            for item in clauses {
                base.load(&mut heap, item, true).expect("the library's clauses are small");
            }
            atoms.freeze();
            (Self { bytes: 0, ..base }, atoms)
        });
        base.clone()
    }

    fn add_procedure(&mut self, functor: Functor, kind: Kind, library: bool) -> ProcedureId {
        let (clauses, retracted, dead) = Default::default();
        self.procedures.push(Procedure {
            functor,
            kind,
            library,
            dynamic: false,
            changes: false,
            clauses,
            retracted,
            dead,
            first_choice: 0,
            memo: Memo::Stale,
        });
        self.pam.add_attribute();
        self.bytes += 200;
        self.procedures.len() as ProcedureId - 1
    }

    /// The procedure that a goal means, in the library or in the program.
    pub fn link(&mut self, functor: Functor, in_library: bool) -> ProcedureId {
        if let Some(&own) = self.own.get(&functor).filter(|_| !in_library) {
            return own;
        }
        match self.provided.get(&functor).copied() {
            Some(provided) if in_library || library().is_reserved(functor) => provided,
            provided => {
                let own = self.add_procedure(functor, Kind::Undefined(provided), false);
                self.own.insert(functor, own);
                own
            }
        }
    }

    /// The program's procedure, if it has defined one.
    pub fn defined(&self, functor: Functor) -> Option<ProcedureId> {
        self.own.get(&functor).copied().filter(|&own| matches!(self.procedure(own).kind, Kind::Clauses))
    }

    pub fn is_test(&self, functor: Functor) -> bool {
        static FUNCTORS: OnceLock<Vec<Functor>> = OnceLock::new();
        let tests = FUNCTORS.get_or_init(|| {
            let tests = library()
                .builtins
                .iter()
                .filter(|(_, builtin)| TESTS.split(' ').any(|name| name == builtin.name));
            tests.map(|(functor, _)| *functor).collect()
        });
        tests.contains(&functor)
    }

    #[inline]
    pub fn procedure(&self, procedure: ProcedureId) -> &Procedure {
        &self.procedures[procedure as usize]
    }

    #[inline]
    pub fn clause(&self, clause: ClauseId) -> &Clause {
        &self.entries[clause as usize].clause
    }

    #[inline(always)]
    pub fn is_visible(&self, procedure: &Procedure, number: ClauseNumber, generation: u64) -> bool {
        !procedure.changes || {
            let entry = &self.entries[procedure.clause(number) as usize];
            (entry.born..entry.died).contains(&generation)
        }
    }

    pub fn keep(&mut self, clause: Clause) -> ClauseId {
        self.bytes += clause.bytes();
        let entry = Entry { clause, born: self.generation, died: u64::MAX };
        let Some(place) = self.vacant.pop() else {
            self.entries.push(entry);
            return self.entries.len() as ClauseId - 1;
        };
        self.entries[place as usize] = entry;
        place
    }

    pub fn release(&mut self, clause: ClauseId) {
        self.bytes -= self.clause(clause).bytes();
        self.entries[clause as usize].clause = Clause::default();
        self.vacant.push(clause);
    }

    /// Adds a clause of the text. The heap must hold nothing that is needed.
    pub fn load(&mut self, heap: &mut Heap, item: &Item, library: bool) -> Result<(), Error> {
        heap.clear();
        let term = heap.load(&item.term);
        let [head, body] = heap.parts(term, Atom::NECK).unwrap_or([term, Cell::TRUE]);
        let naming = |variable: Cell| item.names[variable.address()];
        self.add(heap, [head, body], true, &naming, Some(item.span).filter(|_| !library), library)
    }

    fn add(
        &mut self,
        heap: &mut Heap,
        [head, body]: [Cell; 2],
        at_end: bool,
        naming: Naming,
        span: Option<Span>,
        library: bool,
    ) -> Result<(), Error> {
        let functor = heap.functor(head).ok_or(Error::Instantiation)?;
        let procedure = self.link(functor, library);
        let source = (!library && body != Cell::TRUE).then(|| {
            let rule = heap.structure(Atom::NECK, &[head, body]);
            Arc::new(heap.store(rule))
        });
        let clause = Translator::new(heap, self, naming, library).clause(head, body)?;
        let clauses = &self.procedure(procedure).clauses;
        let number = match at_end {
            true => clauses.back().map_or(1, |last| last.0 + 1),
            false => clauses.front().map_or(1, |first| first.0 - 1),
        };
        if number.unsigned_abs() >= END as u32 - 1 {
            return Err(Error::Resource("clause_numbers"));
        }
        heap.toil(clause.cells.len());
        self.generation += 1;
        self.pam.write(procedure as usize, clause.items(functor.arity()), number);
        let clause = self.keep(Clause { procedure, number, source, span, ..clause });
        let procedure = &mut self.procedures[procedure as usize];
        (procedure.kind, procedure.memo) = (Kind::Clauses, Memo::Stale);
        if at_end {
            procedure.clauses.push_back((number, clause))
        } else {
            procedure.clauses.push_front((number, clause))
        }
        Ok(())
    }

    pub fn retract(&mut self, id: ClauseId, control: &ControlStack) {
        let entry = &mut self.entries[id as usize];
        if entry.died != u64::MAX {
            return;
        }
        self.generation += 1;
        entry.died = self.generation;
        let (clause, born) = (&entry.clause, entry.born);
        let procedure = &mut self.procedures[clause.procedure as usize];
        if control.may_reach(procedure.first_choice, clause.procedure, clause.number, born) {
            procedure.retracted.push(id);
        } else {
            self.delete(id);
        }
    }

    /// Deletes the retracted clauses of a procedure, unless a choice between its clauses is still open.
    #[inline(never)]
    pub fn purge(&mut self, id: ProcedureId, control: &ControlStack) {
        let procedure = &mut self.procedures[id as usize];
        if !control.is_choosing(procedure.first_choice, id) {
            std::mem::take(&mut procedure.retracted).into_iter().for_each(|clause| self.delete(clause));
        }
    }

    fn delete(&mut self, id: ClauseId) {
        let clause = &self.entries[id as usize].clause;
        let (owner, procedure) = (clause.procedure, &mut self.procedures[clause.procedure as usize]);
        let place = procedure.place(clause.number);
        if place.min(procedure.clauses.len() - place) > MOST_MOVED {
            procedure.dead.push(id);
        } else {
            procedure.clauses.remove(place);
            self.pam.delete(owner as usize, clause.items(procedure.functor.arity()), clause.number);
            self.let_go(id);
        }
        // This balances the cost of a sweep against that of the READs that pass over the dead.
        if self.procedure(owner).dead.len().pow(2) > self.procedure(owner).clauses.len() {
            self.sweep(owner);
        }
    }

    #[cold]
    fn sweep(&mut self, id: ProcedureId) {
        let procedure = &mut self.procedures[id as usize];
        let (mut dead, clause) =
            (std::mem::take(&mut procedure.dead), |id| &self.entries[id as usize].clause);
        dead.sort_unstable_by_key(|&id| clause(id).number);
        let mut next = dead.iter().peekable();
        procedure.clauses.retain(|(_, id)| next.next_if_eq(&id).is_none());
        let numbers: Vec<_> = dead.iter().map(|&id| clause(id).number).collect();
        self.pam.delete_all(id as usize, &numbers, |index, argument| clause(dead[index]).item(argument));
        dead.into_iter().for_each(|id| self.let_go(id));
    }

    /// For a clause that has left the PAM.
    fn let_go(&mut self, id: ClauseId) {
        if self.clause(id).body.is_empty() { self.release(id) } else { self.loose.push(id) }
    }

    pub fn predicates(&self) -> Vec<Predicate> {
        self.procedures.iter().filter_map(describe).collect()
    }
}

fn describe(procedure: &Procedure) -> Option<Predicate> {
    (!procedure.library && matches!(procedure.kind, Kind::Clauses)).then_some(Predicate {
        functor: procedure.functor,
        dynamic: procedure.dynamic,
        clauses: procedure.clauses.len() - procedure.retracted.len() - procedure.dead.len(),
    })
}

/// The database as the builtins see it.
pub struct Host<'a> {
    pub database: &'a mut Database,
    pub control: &'a ControlStack,
    pub statistics: (u64, u64),
}

impl language::Database for Host<'_> {
    fn predicate(&self, functor: Functor) -> Option<Predicate> {
        describe(self.database.procedure(*self.database.own.get(&functor)?))
    }

    fn predicates(&self) -> Vec<Predicate> {
        self.database.predicates()
    }

    fn make_dynamic(&mut self, functor: Functor) {
        let procedure = self.database.link(functor, false);
        let procedure = &mut self.database.procedures[procedure as usize];
        (procedure.kind, procedure.dynamic, procedure.changes) = (Kind::Clauses, true, true);
        procedure.memo = Memo::Stale;
    }

    fn add(&mut self, heap: &mut Heap, head: Cell, body: Cell, at_end: bool) -> Result<(), Error> {
        self.database.add(heap, [head, body], at_end, &|_| None, None, false)
    }

    fn abolish(&mut self, functor: Functor) {
        let Some(id) = self.database.defined(functor) else { return };
        for (_, clause) in self.database.procedure(id).clauses.clone() {
            self.database.retract(clause, self.control);
        }
        let kind = Kind::Undefined(self.database.provided.get(&functor).copied());
        let procedure = &mut self.database.procedures[id as usize];
        (procedure.kind, procedure.dynamic, procedure.changes) = (kind, false, true);
        procedure.memo = Memo::Stale;
    }

    fn statistics(&self) -> (u64, u64) {
        self.statistics
    }
}
