//! The KL1-B emulator (section 2.1). It takes steps within one shoen and one priority, and returns to
//! the machine for anything else.

use crate::builtins::guard::Verdict;
use crate::compile::Code;
use crate::goal::Procedure;
use crate::instruction::{ARGUMENTS, Instruction, Label, Register};
use crate::machine::Pdss;
use crate::observer::Observer;
use crate::registers::Registers;
use crate::word::{Tag, Word};
use daigo_kl1_language::{ArithmeticError, Binary};

#[inline(always)]
fn arithmetic(binary: Binary, left: Word, right: Word) -> Result<Word, ArithmeticError> {
    let scaled = |value: Option<i64>| value.map(|value| Word(value as u64)).ok_or(ArithmeticError::Overflow);
    // A division of 32 bits is much the quicker.
    let small = || (left.0 | right.0) >> 36 == 0 && right.value() != 0;
    let (a, b) = (left.value() as u32, right.value() as u32);
    match binary {
        Binary::Add => scaled(left.scaled().checked_add(right.scaled())),
        Binary::Subtract => scaled(left.scaled().checked_sub(right.scaled())),
        Binary::Modulo if small() => Ok(Word::integer((a % b).into())),
        Binary::Divide if small() => Ok(Word::integer((a / b).into())),
        _ => binary.on_integers(left.value(), right.value()).map(Word::integer),
    }
}

/// Why the code of a goal was left.
enum Exit {
    Reduced,
    NoClause,
    Overflow(Label),
    WantsInput,
}

impl Pdss {
    /// Takes steps until `self.limit`, and at least one unless it must wait for input.
    pub fn emulate<O: Observer>(&mut self, code: &Code, registers: &mut [Word]) {
        let mut registers = Registers(registers);
        let mut running = self.running.take();
        loop {
            let procedure = running.take().map_or_else(|| self.dequeue(registers.lend()), Procedure::code);
            match procedure.entry() {
                Err(routine) => {
                    self.uncommitted += 1;
                    self.resume_routine(code, routine)
                }
                Ok(mut entry) => match self.reduce::<O>(code, registers.lend(), &mut entry) {
                    Exit::Reduced if self.running.is_some() => return,
                    Exit::Reduced => self.members -= 1,
                    Exit::NoClause => self.suspend_or_fail(entry, registers.arguments(code.arity_at(entry))),
                    Exit::Overflow(at) => {
                        self.overflow_in_guard(entry, at, registers.arguments(code.arity_at(entry)))
                    }
                    Exit::WantsInput => {
                        self.awaited.clear();
                        (self.running, self.wants_input) = (Some(entry), true);
                        return;
                    }
                },
            }
            self.awaited.clear();
            self.steps += 1;
            if self.must_pause()
                || self.pool.stack.back().is_none_or(|&next| self.goals[next].shoen != self.shoen)
            {
                return;
            }
        }
    }

    #[inline(always)]
    fn must_pause(&self) -> bool {
        self.steps >= self.limit || self.heap.room < 0
    }

    #[inline(always)]
    fn dequeue(&mut self, mut registers: Registers) -> Procedure {
        let goal = self.pool.stack.pop_back().expect("the machine saw a goal there");
        let (procedure, arguments) = (self.goals[goal].procedure, self.goals.arguments(goal));
        if procedure.entry().is_ok() {
            // The narrow index keeps this from becoming a call of `memcpy`, which is slow for a few words.
            arguments
                .iter()
                .enumerate()
                .for_each(|(place, &word)| registers.set(ARGUMENTS.wrapping_add(place as Register), word));
        } else {
            self.operands.clear();
            self.operands.extend_from_slice(arguments);
        }
        self.goals.release(goal);
        procedure
    }

    /// The value in a register. If it is an unbound variable, that is noted, and is what is returned.
    #[inline(always)]
    pub fn wait<O: Observer>(&mut self, registers: &mut Registers, register: Register) -> Word {
        let mut word = registers.get(register);
        if word.is(Tag::Reference) {
            word = self.heap.dereference_noting(O::WATCHES, word);
            registers.set(register, word);
            if word.is(Tag::Reference) {
                self.note_awaited(word);
            }
        }
        word
    }

    #[cold]
    #[inline(never)]
    fn note_awaited(&mut self, variable: Word) {
        self.awaited.push(variable);
    }

    #[inline(always)]
    fn integers<O: Observer>(
        &mut self,
        registers: &mut Registers,
        left: Register,
        right: Register,
    ) -> Option<(Word, Word)> {
        let ready = registers.get(left).are_integers(registers.get(right))
            || self.wait_for_integers::<O>(registers.lend(), left, right);
        ready.then(|| (registers.get(left), registers.get(right)))
    }

    #[inline(never)]
    fn wait_for_integers<O: Observer>(
        &mut self,
        mut registers: Registers,
        left: Register,
        right: Register,
    ) -> bool {
        self.wait::<O>(&mut registers, left).is(Tag::Integer)
            && self.wait::<O>(&mut registers, right).is(Tag::Integer)
    }

    #[inline(never)]
    fn dereference_operands(&mut self, mut registers: Registers, operands: [Register; 2]) {
        operands
            .into_iter()
            .for_each(|operand| registers.set(operand, self.heap.dereference(registers.get(operand))));
    }

    #[inline(always)]
    fn fill(&mut self, code: &Code, registers: &Registers, block: Word, operands: u32) {
        for (&from, address) in
            code.operands[operands as usize..][..block.size() as usize].iter().zip(block.address()..)
        {
            self.heap.set(address, registers.get(from));
        }
    }

    /// Runs a goal, and then its first body goal, and so on. `entry` follows them.
    #[inline(always)]
    fn reduce<O: Observer>(&mut self, code: &Code, mut registers: Registers, entry: &mut Label) -> Exit {
        let mut at = *entry;
        O::instruction(self, at);
        loop {
            macro_rules! go_to {
                ($label:expr) => {{
                    at = $label;
                    O::instruction(self, at);
                }};
            }
            macro_rules! jump {
                ($label:expr) => {{
                    self.tally.depart(at);
                    go_to!($label);
                    continue;
                }};
            }
            macro_rules! exit {
                ($why:expr) => {{
                    self.tally.depart(at);
                    return $why;
                }};
            }
            macro_rules! require {
                ($test:expr, $or:expr) => {
                    if !$test {
                        jump!($or)
                    }
                };
            }
            macro_rules! compare {
                ($left:expr, $holds:tt, $right:expr, $or:expr) => {
                    require!(self.integers::<O>(&mut registers, $left, $right).is_some_and(|(a, b)| a.scaled() $holds b.scaled()), $or)
                };
            }
            macro_rules! in_guard {
                ($binary:expr, $to:expr, $left:expr, $right:expr, $or:expr) => {
                    match self
                        .integers::<O>(&mut registers, $left, $right)
                        .map(|(a, b)| arithmetic($binary, a, b))
                    {
                        Some(Ok(value)) => registers.set($to, value),
                        Some(Err(ArithmeticError::Overflow)) => exit!(Exit::Overflow(at)),
                        _ => jump!($or),
                    }
                };
            }
            macro_rules! in_body {
                ($binary:expr, $to:expr, $left:expr, $right:expr, $routine:expr) => {{
                    if !registers.get($left).are_integers(registers.get($right)) {
                        self.dereference_operands(registers.lend(), [$left, $right]);
                    }
                    let (a, b) = (registers.get($left), registers.get($right));
                    match a.are_integers(b).then(|| arithmetic($binary, a, b)) {
                        Some(Ok(value)) => registers.set($to, value),
                        _ => self.call_routine(code, $routine, registers.lend()),
                    }
                }};
            }
            macro_rules! variable {
                ($to:expr, $cell:expr, $colour:expr) => {{
                    let reference = self.heap.allocate_noting(O::WATCHES, Tag::Reference, 1).tinted($colour);
                    self.heap.set(reference.address(), $cell);
                    registers.set($to, reference);
                    O::variable(self, reference, at);
                }};
            }

            // A process that reads one stream and writes another runs these in this order, and little
            // else. So each looks for the next, which is quicker than a dispatch.
            if let Instruction::WaitList { from, first, or } = *code.fetch(at) {
                let list = self.wait::<O>(&mut registers, from);
                require!(list.is(Tag::List), or);
                registers.set(first, self.heap.read(O::WATCHES, list, 0));
                registers.set(first + 1, self.heap.read(O::WATCHES, list, 1));

                go_to!(at + 1);
            }
            if let Instruction::PutVariable { to } = *code.fetch(at) {
                variable!(to, Word::UNDEF, Word::ZERO);
                go_to!(at + 1);
            }
            if let Instruction::ReuseList { to, old, car, cdr } = *code.fetch(at) {
                let list = self.heap.reuse(O::WATCHES, registers.get(old), Tag::List, 2);
                self.heap.set(list.address(), registers.get(car));
                self.heap.set(list.address() + 1, registers.get(cdr));
                registers.set(to, list);

                go_to!(at + 1);
            }
            if let Instruction::GetValue { left, right } = *code.fetch(at) {
                let (variable, value) = (registers.get(left), registers.get(right));
                // Nearly always, a variable that no goal waits for is bound to a value.
                if !O::WATCHES
                    && variable.is(Tag::Reference)
                    && !value.is(Tag::Reference)
                    && self.heap.get(variable.address()).white() == Word::VOID
                {
                    self.heap.set(variable.address(), crate::unify::binding(variable, value));
                } else {
                    self.unify_at(variable, value, &code.sites[at as usize]);
                }

                go_to!(at + 1);
            }
            if let Instruction::Execute { ref moves, entry: callee } = *code.fetch(at) {
                registers.perform(moves);
                self.tally.depart(at);
                self.awaited.clear();
                self.steps += 1;
                *entry = callee;
                if self.must_pause() {
                    self.running = Some(callee);
                    return Exit::Reduced;
                }
                go_to!(callee);
                continue;
            }

            loop {
                match *code.fetch(at) {
                    Instruction::WaitList { .. }
                    | Instruction::PutVariable { .. }
                    | Instruction::ReuseList { .. }
                    | Instruction::GetValue { .. }
                    | Instruction::Execute { .. } => break,
                    Instruction::Wait { tags, from, or } => {
                        let value = self.wait::<O>(&mut registers, from);
                        require!(!value.is(Tag::Reference) && tags >> value.tag() as u8 & 1 == 1, or);
                    }
                    Instruction::WaitConstant { from, constant, or } => {
                        require!(self.wait::<O>(&mut registers, from).white() == constant, or)
                    }
                    Instruction::WaitVector { from, first, size, or } => {
                        let vector = self.wait::<O>(&mut registers, from);
                        require!(vector.form() == Word::pointer(Tag::Vector, 0, size.into()), or);
                        (0..size).for_each(|index| {
                            registers.set(first + index, self.heap.read(O::WATCHES, vector, index.into()))
                        });
                    }
                    Instruction::WaitFunctor { from, first, size, name, or } => {
                        let functor = self.wait::<O>(&mut registers, from);
                        require!(functor.form() == Word::pointer(Tag::Functor, 0, size.into()), or);
                        require!(self.heap.get(functor.address()).address() == name, or);
                        (1..size).for_each(|index| {
                            registers
                                .set(first + index - 1, self.heap.read(O::WATCHES, functor, index.into()))
                        });
                    }
                    Instruction::WaitValue { left, right, or } => {
                        require!(
                            self.unify_passively(registers.get(left), registers.get(right)) == Some(true),
                            or
                        );
                    }
                    Instruction::Branch { from, table, or } => {
                        let value = self.wait::<O>(&mut registers, from);
                        let (table, principal) = (&code.tables[table as usize], self.heap.principal(value));
                        jump!(
                            table
                                .binary_search_by_key(&principal, |row| row.0)
                                .map_or(or, |row| table[row].1)
                        )
                    }
                    Instruction::Less { left, right, or } => compare!(left, <, right, or),
                    Instruction::NotLess { left, right, or } => compare!(left, >=, right, or),
                    Instruction::Equal { left, right, or } => compare!(left, ==, right, or),
                    Instruction::NotEqual { left, right, or } => compare!(left, !=, right, or),
                    Instruction::GuardAdd { to, left, right, or } => {
                        in_guard!(Binary::Add, to, left, right, or)
                    }
                    Instruction::GuardSubtract { to, left, right, or } => {
                        in_guard!(Binary::Subtract, to, left, right, or)
                    }
                    Instruction::GuardArithmetic { binary, to, left, right, or } => {
                        in_guard!(binary, to, left, right, or)
                    }
                    Instruction::GuardBuiltin { routine, or } => {
                        match self.test(&code.routines[routine as usize], registers.lend()) {
                            Verdict::Holds => {}
                            Verdict::DoesNot => jump!(or),
                            Verdict::Overflow => exit!(Exit::Overflow(at)),
                            Verdict::WantsInput => return Exit::WantsInput,
                        }
                    }
                    Instruction::Otherwise if self.awaited.is_empty() => {}
                    Instruction::Otherwise | Instruction::Suspend => exit!(Exit::NoClause),

                    Instruction::PutMarkedValue { register } => {
                        registers.set(register, registers.get(register).black())
                    }
                    Instruction::MarkElement { structure, index, element } => {
                        self.heap.share(registers.get(structure), index.into());
                        registers.set(element, registers.get(element).black());
                    }
                    Instruction::CollectList { from } => {
                        self.heap.collect_noting(O::WATCHES, registers.get(from), 2)
                    }
                    Instruction::CollectVector { from } => {
                        self.heap.collect_noting(O::WATCHES, registers.get(from), registers.get(from).size())
                    }
                    Instruction::CollectValue { from } => self.collect_value(registers.get(from)),
                    Instruction::ReuseVector { tag, to, old, size, operands } => {
                        let vector = self.heap.reuse(O::WATCHES, registers.get(old), tag, size.into());
                        self.fill(code, &registers, vector, operands);
                        registers.set(to, vector);
                    }

                    Instruction::PutValue { ref moves } => registers.perform(moves),
                    Instruction::PutConstant { to, constant } => registers.set(to, constant),
                    Instruction::PutMarkedVariable { to } => variable!(to, Word::UNDEF, Word::BLACK),
                    Instruction::PutVoid { to } => variable!(to, Word::VOID, Word::ZERO),
                    Instruction::PutList { to, car, cdr } => {
                        let list = self.heap.allocate_noting(O::WATCHES, Tag::List, 2);
                        self.heap.set(list.address(), registers.get(car));
                        self.heap.set(list.address() + 1, registers.get(cdr));
                        registers.set(to, list);
                    }
                    Instruction::PutVector { tag, to, size, operands } => {
                        let vector = self.heap.allocate_noting(O::WATCHES, tag, size.into());
                        self.fill(code, &registers, vector, operands);
                        registers.set(to, vector);
                    }
                    Instruction::BodyAdd { to, left, right, routine } => {
                        in_body!(Binary::Add, to, left, right, routine)
                    }
                    Instruction::BodySubtract { to, left, right, routine } => {
                        in_body!(Binary::Subtract, to, left, right, routine)
                    }
                    Instruction::BodyArithmetic { binary, to, left, right, routine } => {
                        in_body!(binary, to, left, right, routine)
                    }
                    Instruction::BodyBuiltin { routine } | Instruction::EnqueueWithPriority { routine } => {
                        self.call_routine(code, routine, registers.lend());
                    }
                    Instruction::Enqueue { arity, entry, operands } => {
                        let (goal, arguments) = self.goals.create(
                            Procedure::code(entry),
                            arity,
                            (self.shoen, self.pool.priority),
                            &mut self.heap.room,
                        );
                        for (argument, &from) in arguments.iter_mut().zip(&code.operands[operands as usize..])
                        {
                            *argument = registers.get(from);
                        }
                        self.pool.stack.push_back(goal);
                        self.members += 1;
                        O::goal(self, goal);
                    }
                    Instruction::Proceed => exit!(Exit::Reduced),
                }
                go_to!(at + 1);
            }
        }
    }
}
