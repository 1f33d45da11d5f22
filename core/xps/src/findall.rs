//! `findall/3`, in parallel and yet with its sequential meaning.
//!
//! Its goal runs OR-parallel. Each process notes the turnings that it takes, and the solutions are sorted
//! by them. If one of them comes to anything whose order could be seen (output, a change of clauses, a gate
//! or an exception), it spoils the attempt. Nothing has shown yet, so the goal is begun again, in order.

use crate::dispatcher::{Done, Unit};
use crate::memory::{Memory, Word};
use crate::observer::{Event, Observer};
use crate::process::{Field, Flag, Process};
use crate::term::Term;
use daigo_prolog_language::{Atom, Cell, Error};
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering;

/// The record that a `findall` shares with all who work for it.
#[derive(Clone, Copy)]
struct Scope<'m>(&'m [Word]);

const GOAL: usize = 0;
/// The scope of the outermost parallel `findall` that this one is, or is inside.
const ATTEMPT: usize = 1;
/// These three are changed by several units at once.
const SOLUTIONS: usize = 2;
const CLOCK: usize = 3;
const SPOILED: usize = 4;

impl Scope<'_> {
    fn load(self, field: usize) -> Cell {
        Cell(self.0[field].atomic().load(Ordering::Acquire))
    }
}

impl<'m, O: Observer> Unit<'m, '_, O> {
    fn scope(&self, record: Cell) -> Scope<'m> {
        Scope(self.global.memory.arguments(record))
    }

    /// The parallel attempt that a process is part of.
    #[inline]
    fn attempt(&self, process: Process) -> Option<Cell> {
        let scope = Some(process.get(Field::Scope)).filter(|&scope| scope != Cell::NIL)?;
        Some(self.scope(scope).0[ATTEMPT].get()).filter(|&attempt| attempt != Cell::NIL)
    }

    #[inline]
    pub fn is_spoiled(&self, process: Process) -> bool {
        self.attempt(process).is_some_and(|attempt| self.scope(attempt).load(SPOILED) == Cell::TRUE)
    }

    /// For a process about to do what can be seen. True if it must not, and has ended instead.
    pub fn spoil(&mut self, process: Process<'m>) -> bool {
        let Some(attempt) = self.attempt(process) else { return false };
        self.scope(attempt).0[SPOILED].atomic().store(Cell::TRUE.0, Ordering::Release);
        self.tell(process, Event::Spoil, Cell::NIL);
        self.release_and_retire(process);
        true
    }

    /// Notes which of several alternatives a process is.
    #[inline]
    pub fn take_turning(&mut self, process: Process, alternative: usize) {
        if self.attempt(process).is_some() {
            process.set(Field::Path, self.terms.record([process.get(Field::Path), Cell::count(alternative)]));
        }
    }

    pub fn note_time(&self, process: Process) {
        let (scope, clock) = (self.scope(process.get(Field::Scope)), process.get(Field::Clock));
        if clock.0 > scope.load(CLOCK).0 {
            scope.0[CLOCK].atomic().fetch_max(clock.0, Ordering::AcqRel);
        }
    }

    /// Begins a `findall`, or ends one whose children have all ended.
    pub fn findall(&mut self, process: Process<'m>, goal: Cell) -> Done {
        let memory = self.global.memory;
        let [_, inner, list] = memory.first(goal);
        if !process.is(Flag::InFindall) {
            let mut rest = list;
            while let Some([_, tail]) = memory.parts(rest, Atom::DOT) {
                rest = tail;
            }
            if rest != Cell::NIL && !rest.is_variable() {
                return Err(self.error(list, |list| Error::Type("list", list)));
            }
            return self.begin_findall(process, goal, self.global.clauses.habits.of(memory, inner).is_pure());
        }
        let scope = self.scope(process.get(Field::Frame));
        if scope.load(SPOILED) == Cell::TRUE {
            return self.begin_findall(process, goal, false);
        }
        process.mark(Flag::InFindall, false);
        process.set(Field::Frame, Cell::NIL);
        let mut solutions = in_order(memory, scope.load(SOLUTIONS));
        solutions.iter_mut().for_each(|solution| *solution = self.terms.rename(*solution));
        let solutions = self.terms.list(&solutions);
        let holds = self.terms.unify(list, solutions, &[]) && self.apply(process);
        self.tell(process, Event::Collect { holds }, solutions);
        self.go_on(process, holds);
        Ok(())
    }

    fn begin_findall(&mut self, process: Process<'m>, goal: Cell, may_be_parallel: bool) -> Done {
        let record = self.terms.record([goal, Cell::NIL, Cell::NIL, Cell::ZERO, Cell::NIL]);
        let attempt = self.attempt(process).or(may_be_parallel.then_some(record));
        self.scope(record).0[ATTEMPT].set(attempt.unwrap_or(Cell::NIL));
        let [_, inner] = self.global.memory.first(goal);
        self.tell(process, Event::Findall { parallel: attempt.is_some() }, inner);
        process.mark(Flag::InFindall, true);
        process.set(Field::Frame, record);
        let child = self.only_child(process, inner, process.world())?;
        child.set(Field::Scope, record);
        child.set(Field::Path, Cell::NIL);
        child.set(Field::Depths, Cell::ZERO);
        child.mark(Flag::CalledInOrder, attempt.is_none());
        self.make_ready(child);
        Ok(())
    }

    /// Adds the solution of a child that has succeeded.
    pub fn gather(&mut self, child: Process, parent: Process) {
        let scope = self.scope(parent.get(Field::Frame));
        let [template] = self.global.memory.first(scope.0[GOAL].get());
        self.terms.bind_head(child.get(Field::Head));
        let solution = self.terms.substitute(template, self.terms.reach(true)).unwrap_or(template);
        self.terms.unbind();
        let record = self.terms.record([Cell::NIL, solution, child.get(Field::Path)]);
        let earlier = Cell(scope.0[SOLUTIONS].atomic().swap(record.0, Ordering::AcqRel));
        self.global.memory.arguments(record)[0].set(earlier);
    }

    pub fn resume_findall(&mut self, process: Process<'m>) {
        process.set(Field::Forks, Cell::ZERO);
        process.follow(self.scope(process.get(Field::Frame)).load(CLOCK).number());
        self.make_ready(process);
    }
}

/// Sorts solutions by their paths, which share their beginnings and so make a tree.
fn in_order(memory: &Memory, mut latest: Cell) -> Vec<Cell> {
    enum Below {
        Solution(Cell),
        Turning(Cell),
    }
    // For each path, what lies just below it, from the last alternative or the latest solution.
    let mut tree: FxHashMap<Cell, Vec<(u64, Below)>> = FxHashMap::default();
    while latest != Cell::NIL {
        let [earlier, solution, mut path] = memory.first(latest);
        let mut entry = (0, Below::Solution(solution));
        loop {
            let below = tree.entry(path).or_default();
            below.push(entry);
            if below.len() > 1 || path == Cell::NIL {
                break;
            }
            let [shorter, alternative] = memory.first(path);
            (entry, path) = ((alternative.number(), Below::Turning(path)), shorter);
        }
        latest = earlier;
    }
    let (mut solutions, mut pending) = (Vec::new(), vec![Below::Turning(Cell::NIL)]);
    while let Some(next) = pending.pop() {
        match next {
            Below::Solution(solution) => solutions.push(solution),
            Below::Turning(path) => {
                let mut below = tree.remove(&path).unwrap_or_default();
                below.sort_by_key(|&(alternative, _)| std::cmp::Reverse(alternative));
                pending.extend(below.into_iter().map(|(_, below)| below));
            }
        }
    }
    solutions
}
