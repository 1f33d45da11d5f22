//! A process, as section 5.1 (2) gives it: `PROCESS(ID, PP, FN, S, Head, Body)`.
//!
//! Its Body is a place in a translated clause, with a slot for the value of each variable. Its Head, the
//! information for its parent, is a list of what it has bound the parent's variables to.

use crate::memory::{Memory, Word};
use crate::substitution::Cyclic;
use crate::term::{Term, Terms, UNSET, halves};
use crate::translator::Instruction;
use daigo_prolog_language::{Atom, Cell, Functor, Tag};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::sync::atomic::Ordering;

/// The fields before the slots. Those that point hold `[]` when there is nothing to point to.
#[derive(Clone, Copy)]
pub enum Field {
    /// FN: how many children have not yet ended. Several units may change it at once.
    Forks,
    /// PP.
    Parent,
    /// The next instruction. With none, the process has succeeded.
    Body,
    Head,
    /// The first variable that is its own and not its parent's, and the next new one.
    Variables,
    /// Its flags and its world.
    State,
    /// The next of the processes that are held back until this one fails.
    Held,
    /// While it is held, how many are held with it and behind it. And how many a cut in it leaves held.
    Depths,
    /// The longest chain of steps that had to come before.
    Clock,
    /// The gate of the OR branching that made it.
    Gate,
    /// What it waits for in a `catch`, `findall` or `sync`.
    Frame,
    /// The innermost `findall` that it works for, and the turns that it has taken there.
    Scope,
    Path,
    /// The pairs that `dif/2` keeps apart.
    Apart,
    /// PN.
    Number,
}

const FIELDS: usize = Field::Number as usize + 1;

#[derive(Clone, Copy)]
pub enum Flag {
    LowPriority,
    /// Its caller needs its answers one at a time and in order.
    CalledInOrder,
    /// Its goal has become `fail`.
    Failed,
    /// It has been cut off, and has only to end.
    Cancelled,
    /// It stems from the user's goal, so its success is an answer.
    Query,
    Directive,
    InCatch,
    InFindall,
    /// A message has come for it, in its frame.
    HasMessage,
}

const FLAG_BITS: u32 = 16;

/// It is two machine words, since it is passed about more than anything else.
#[derive(Clone, Copy)]
pub struct Process<'m> {
    pub cell: Cell,
    /// Its header, which at least [`FIELDS`] words follow, and as many in all as the header says.
    header: NonNull<Word>,
    memory: PhantomData<&'m Memory>,
}

impl Memory {
    #[inline]
    pub fn process(&self, cell: Cell) -> Process<'_> {
        let words = self.at(cell.address());
        assert!(FIELDS <= words[0].get().low() && words[0].get().low() < words.len());
        Process { cell, header: NonNull::from(words).cast(), memory: PhantomData }
    }

    /// The variables and values in a Head, latest first.
    #[inline]
    pub fn bindings(&self, mut head: Cell) -> impl Iterator<Item = (Cell, Cell)> {
        std::iter::from_fn(move || {
            let [variable, value, rest] = head.is_structure().then(|| self.first(head))?;
            head = rest;
            Some((Cell(variable.0 & !7 | Tag::Variable as u64), value))
        })
    }
}

impl<'m> Process<'m> {
    #[inline]
    fn words(self) -> &'m [Word] {
        // SAFETY: these bounds were checked when it was made, and a header changes only in a collection, for
        // which the memory must not be borrowed.
        unsafe {
            let length = self.header.as_ref().get().low();
            std::hint::assert_unchecked(length >= FIELDS);
            std::slice::from_raw_parts(self.header.as_ptr().add(1), length)
        }
    }

    #[inline]
    pub fn get(self, field: Field) -> Cell {
        self.words()[field as usize].get()
    }

    #[inline]
    pub fn set(self, field: Field, cell: Cell) {
        self.words()[field as usize].set(cell);
    }

    #[inline]
    pub fn slots(self) -> &'m [Word] {
        &self.words()[FIELDS..]
    }

    #[inline]
    fn linked(self, field: Field, memory: &'m Memory) -> Option<Self> {
        let cell = self.get(field);
        if cell == Cell::NIL { None } else { Some(memory.process(cell)) }
    }

    #[inline]
    pub fn parent(self, memory: &'m Memory) -> Option<Self> {
        self.linked(Field::Parent, memory)
    }

    #[inline]
    pub fn held(self, memory: &'m Memory) -> Option<Self> {
        self.linked(Field::Held, memory)
    }

    #[inline]
    pub fn take_held(self, memory: &'m Memory) -> Option<Self> {
        self.held(memory).inspect(|_| self.set(Field::Held, Cell::NIL))
    }

    /// Holds another process back, in front of those that are held already.
    #[inline]
    pub fn hold(self, other: Self, memory: &'m Memory) {
        other.set(Field::Depths, halves(self.held_count(memory) + 1, other.barrier()));
        other.set(Field::Held, self.get(Field::Held));
        self.set(Field::Held, other.cell);
    }

    #[inline]
    pub fn held_count(self, memory: &'m Memory) -> usize {
        self.held(memory).map_or(0, Self::depth)
    }

    #[inline]
    pub fn depth(self) -> usize {
        self.get(Field::Depths).halves().0
    }

    #[inline]
    pub fn barrier(self) -> usize {
        self.get(Field::Depths).halves().1
    }

    #[inline]
    pub fn instruction(self, memory: &'m Memory) -> Option<Instruction<'m>> {
        memory.instruction(self.get(Field::Body))
    }

    /// Whether what it holds back must stay so for now.
    #[inline]
    pub fn is_ordered(self, memory: &'m Memory) -> bool {
        self.is(Flag::CalledInOrder) || self.instruction(memory).is_some_and(Instruction::is_ordered)
    }

    #[inline]
    pub fn is(self, flag: Flag) -> bool {
        self.get(Field::State).number() & 1 << flag as u32 != 0
    }

    #[inline]
    pub fn mark(self, flag: Flag, on: bool) {
        let others = self.get(Field::State).number() & !(1 << flag as u32);
        self.set(Field::State, Cell::small((others | u64::from(on) << flag as u32) as i64));
    }

    #[inline]
    pub fn world(self) -> usize {
        (self.get(Field::State).number() >> FLAG_BITS) as usize
    }

    #[inline]
    pub fn number(self) -> u64 {
        self.get(Field::Number).number()
    }

    #[inline]
    pub fn clock(self) -> u64 {
        self.get(Field::Clock).number()
    }

    /// Notes that it could not go on before this time.
    #[inline]
    pub fn follow(self, clock: u64) {
        self.set(Field::Clock, Cell::small(self.clock().max(clock) as i64));
    }

    #[inline]
    pub fn next_variable(self) -> usize {
        self.get(Field::Variables).halves().1
    }

    #[inline]
    pub fn set_next_variable(self, next: usize) {
        self.set(Field::Variables, halves(self.get(Field::Variables).halves().0, next));
    }

    #[inline]
    pub fn forks(self) -> u64 {
        Cell(self.words()[Field::Forks as usize].atomic().load(Ordering::Acquire)).number()
    }

    #[inline]
    pub fn add_forks(self, count: usize) {
        self.words()[Field::Forks as usize].atomic().fetch_add((count as u64) << 3, Ordering::Relaxed);
    }

    /// Counts off a child that has ended. True if it was the last.
    #[inline]
    pub fn lose_fork(self) -> bool {
        let forks = &self.words()[Field::Forks as usize];
        // An only child has no one to race with.
        self.forks() == 1 || Cell(forks.atomic().fetch_sub(1 << 3, Ordering::AcqRel)).number() == 1
    }
}

impl<'m> Terms<'m> {
    #[inline]
    fn blank_process(&mut self, slots: usize) -> Process<'m> {
        let (address, words) = self.memory.allocate(&mut self.scratch.free, 1 + FIELDS + slots);
        assert!(FIELDS + slots < 1 << 29, "a header has room for this length");
        words[0].set(Functor::new(Atom::NIL, FIELDS + slots).cell());
        Process {
            cell: Cell::new(Tag::Structure, address, 0),
            header: NonNull::from(words).cast(),
            memory: PhantomData,
        }
    }

    /// A process with no parent, whose slots are all unset.
    #[inline]
    pub fn process(&mut self, body: Cell, slots: usize, world: usize) -> Process<'m> {
        let process = self.blank_process(slots);
        let words = process.words();
        words[..FIELDS].iter().for_each(|word| word.set(Cell::NIL));
        words[FIELDS..].iter().for_each(|word| word.set(UNSET));
        for field in [Field::Forks, Field::Variables, Field::Depths, Field::Clock, Field::Number] {
            process.set(field, Cell::ZERO);
        }
        process.set(Field::Body, body);
        process.set(Field::State, Cell::small((world as i64) << FLAG_BITS));
        process
    }

    /// A process like another, but with no children.
    #[inline]
    pub fn copy(&mut self, model: Process) -> Process<'m> {
        let process = self.blank_process(model.slots().len());
        let words = process.words();
        words[Field::Forks as usize].set(Cell::ZERO);
        words[1..].iter().zip(&model.words()[1..]).for_each(|(new, old)| new.set(old.get()));
        process
    }

    /// Applies the bindings to a process, and forgets them. False if they go against a `dif/2`. Then, or if
    /// they are cyclic, it is left half done.
    #[inline]
    pub fn apply(&mut self, process: Process, settled: bool) -> Result<bool, Cyclic> {
        process.set_next_variable(self.next_variable);
        if self.scratch.trail.is_empty() {
            return Ok(true);
        }
        let pairs = self.apply_bindings(process, settled);
        self.unbind();
        pairs.map(|pairs| pairs == process.get(Field::Apart) || self.stay_apart(process, pairs))
    }

    /// Returns what becomes of the pairs that it keeps apart.
    fn apply_bindings(&mut self, process: Process, settled: bool) -> Result<Cell, Cyclic> {
        let (reach, own) = (self.reach(settled), process.get(Field::Variables).halves().0);
        for slot in process.slots() {
            if slot.get().has_variables() {
                slot.set(self.substitute(slot.get(), reach)?);
            }
        }
        let mut head = self.substitute(process.get(Field::Head), reach)?;
        for index in 0..self.scratch.trail.len() {
            let variable = self.scratch.trail[index];
            if variable.address() < own {
                // Tagged as an integer, the variable is left alone by later substitutions.
                let name = Cell(variable.0 | Tag::Integer as u64);
                let value = self.substitute(variable, reach)?;
                head = self.structure(Atom::EQUALS, &[name, value, head]);
            }
        }
        process.set(Field::Head, head);
        self.substitute(process.get(Field::Apart), reach)
    }

    /// Binds the variables of a Head, and goes on numbering after those that it brings.
    #[inline]
    pub fn bind_head(&mut self, head: Cell) {
        if head.is_open() {
            self.next_variable = self.next_variable.max(self.memory.ages(head).1 + 1);
        }
        for (variable, value) in self.memory.bindings(head) {
            self.bind(variable, value);
        }
    }
}
