//! A process unit (section 4.2): the interpreter of section 3.2.2 with its own strategy list, SV,
//! STACK and block of CODE. It runs until it needs another unit, or a collection.

use crate::code::{Address, Blocks, Code};
use crate::compile::template::{CHUNK, PARENT, Template};
use crate::compile::{Program, Rule};
use crate::observer::{Event, Observer, Verdict};
use crate::select::Matcher;
use crate::strategy_list::{Entry, Instruction, blank_out_idle_entries};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

/// A unit that has compared this many subterms hands back control, however few steps it took.
const COMPARISONS_PER_TURN: u64 = 1 << 20;

/// What all running units share.
#[derive(Clone, Copy)]
pub struct Global<'a> {
    pub program: &'a Program,
    pub code: Code<'a>,
    pub blocks: &'a Blocks,
    /// Whether the idle queue holds a unit, so that a FORK can fail without a lock.
    pub any_idle: &'a AtomicBool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    TurnOver,
    /// Its steps were slow, and the engine should have a chance to stop.
    Slow,
    /// Its next step is for the scheduler to take.
    Scheduler,
    Bingo,
    /// Its next step needs this many words, and CODE is used up.
    Collect(u32),
}

/// The term of a match entry, and where that entry lies in the list.
#[derive(Clone, Copy)]
struct Redex {
    term: Address,
    entry: Entry,
    at: usize,
}

impl Redex {
    #[inline(always)]
    fn of(global: Global, at: usize, entry: Entry) -> Self {
        // SAFETY: it is given only entries of the running unit's own list.
        Self { term: unsafe { global.code.get(entry.call) }, entry, at }
    }
}

/// A step was taken, and this is the match that comes next if that is already known.
type Next = Result<Option<Redex>, Pause>;

/// Aligned so that no two units share a cache line (section 5.2).
#[derive(Clone)]
#[repr(align(128))]
pub struct ProcessUnit {
    pub id: usize,
    pub list: Vec<Entry>,
    /// What is left of its block. The start is the register CT.
    pub block: Range<Address>,
    matcher: Matcher,
    pub rewrites: u64,
    pub failed_forks: u64,
}

impl ProcessUnit {
    pub fn new(id: usize, program: &Program) -> Self {
        Self {
            id,
            list: vec![Entry::SLEEP],
            block: 0..0,
            matcher: Matcher::new(program),
            rewrites: 0,
            failed_forks: 0,
        }
    }

    /// Takes at most `fuel` steps, and returns how many it took.
    #[inline(never)]
    pub fn run(&mut self, global: Global, observer: &mut impl Observer, fuel: u64) -> (u64, Pause) {
        let mut left = fuel;
        let pause = loop {
            if self.matcher.compared > COMPARISONS_PER_TURN {
                self.matcher.compared = 0;
                break Pause::Slow;
            }
            if left == 0 {
                break Pause::TurnOver;
            }
            let top = self.list.len() - 1;
            // SAFETY: SLEEP lies at the bottom of every list and is never removed.
            let entry = unsafe { *self.list.get_unchecked(top) };
            let done = if entry.is_match() {
                self.matches(global, observer, Redex::of(global, top, entry), &mut left)
            } else {
                self.instruction(global, observer, top, entry).map(|stepped| left -= u64::from(stepped))
            };
            if let Err(pause) = done {
                break pause;
            }
        };
        (fuel - left, pause)
    }

    /// Runs a match, and any that follow straight from it. Their terms have only just been
    /// written, and not reading them back from the list is much of the machine's speed.
    #[inline(always)]
    fn matches(
        &mut self,
        global: Global,
        observer: &mut impl Observer,
        mut redex: Redex,
        left: &mut u64,
    ) -> Result<(), Pause> {
        loop {
            let next = self.try_rules(global, observer, redex, 0)?;
            *left -= 1;
            match next {
                Some(next) if *left > 0 && self.matcher.compared <= COMPARISONS_PER_TURN => redex = next,
                _ => return Ok(()),
            }
        }
    }

    /// Runs an entry that is no plain match. True if that was a step.
    #[inline(always)]
    fn instruction(
        &mut self,
        global: Global,
        observer: &mut impl Observer,
        top: usize,
        entry: Entry,
    ) -> Result<bool, Pause> {
        let call = entry.call;
        let event = match entry.instruction() {
            Instruction::Check { condition } => {
                return self.check(global, observer, top, call, condition).map(|_| true);
            }
            Instruction::Demand => return self.demand(global, observer, top, call).map(|()| false),
            Instruction::Nop => None,
            Instruction::Fork { .. } if !global.any_idle.load(Ordering::Relaxed) => {
                self.failed_forks += 1;
                Some(Event::Fork { call, child: None })
            }
            Instruction::Join { counter: None } => Some(Event::Join { call, forked: false, waiting: 0 }),
            Instruction::Bingo => return Err(Pause::Bingo),
            _ => return Err(Pause::Scheduler),
        };
        self.list.truncate(top);
        Ok(event.map(|event| observer.step(self.id, event)).is_some())
    }

    /// Tries the rules from number `from` on.
    #[inline(always)]
    fn try_rules(&mut self, global: Global, observer: &mut impl Observer, redex: Redex, from: u32) -> Next {
        match self.select(global, redex, from) {
            Some((number, rule)) => match rule.condition {
                None => self.rewrite(global, observer, redex, number, rule),
                Some(condition) => self.open_condition(global, observer, redex, condition),
            },
            None => {
                self.list.truncate(redex.at);
                observer.step(self.id, Event::NoRule { redex: redex.term });
                Ok(None)
            }
        }
    }

    #[inline(always)]
    fn select<'p>(&mut self, global: Global<'p>, redex: Redex, from: u32) -> Option<(u32, &'p Rule)> {
        // SAFETY: the entry is this unit's, and was made for the operator of its term.
        unsafe { self.matcher.select(global.program, global.code, redex.term, redex.entry.start(), from) }
    }

    /// `e_rewrite`, for a rule that has just been selected.
    #[inline(always)]
    fn rewrite(
        &mut self,
        global: Global,
        observer: &mut impl Observer,
        redex: Redex,
        number: u32,
        rule: &Rule,
    ) -> Next {
        let (template, Entry { call, operand: skip, .. }) = (&rule.right, redex.entry);
        let base = self.instantiate(global, observer, template)?;
        // SAFETY: SV holds the match of this rule, and the `call` is named by this unit's entry.
        unsafe {
            let result =
                template.collapses_to.map_or(base, |binding| binding.value(global.code, &self.matcher.sv));
            global.code.set(call, [result]);
        }
        self.rewrites += 1;
        observer.step(self.id, Event::Rewrite { redex: redex.term, rule: number, call });
        Ok(self.merge(global, template, redex.at - skip as usize, base, call))
    }

    /// Sets up the two sides of a condition, above the entry of the redex.
    #[inline(always)]
    fn open_condition(
        &mut self,
        global: Global,
        observer: &mut impl Observer,
        redex: Redex,
        condition: u32,
    ) -> Next {
        let template = &global.program.conditions[condition as usize].sides;
        let base = self.instantiate(global, observer, template)?;
        self.list.truncate(redex.at + 1);
        self.list.push(Entry::check(base + 1, condition));
        observer.step(self.id, Event::Condition { redex: redex.term, condition });
        Ok(self.merge(global, template, redex.at + 2, base, base + 1))
    }

    /// Compares the reduced sides of a condition, and goes on with its rule or with the next.
    #[inline(always)]
    fn check(
        &mut self,
        global: Global,
        observer: &mut impl Observer,
        top: usize,
        sides: Address,
        number: u32,
    ) -> Next {
        let Global { program, code, .. } = global;
        let condition = &program.conditions[number as usize];
        let redex = Redex::of(global, top - 1, self.list[top - 1]);
        // SAFETY: a CHECK names the first of the two `call`s of a condition that this unit set up.
        let holds =
            condition.equal == unsafe { self.matcher.equal(code, code.get(sides), code.get(sides + 1)) };
        observer.verdict(Verdict { condition: number, sides, holds });
        if !holds {
            return self.try_rules(global, observer, redex, condition.rule + 1);
        }
        // The condition's own matches overwrote SV, and this binds it again.
        self.select(global, redex, condition.rule);
        match condition.next {
            Some(next) => self.open_condition(global, observer, redex, next),
            None => {
                self.rewrite(global, observer, redex, condition.rule, &program.rules[condition.rule as usize])
            }
        }
    }

    /// Replaces an unevaluated term by a copy of its top, with entries that reduce the copy.
    #[inline(never)]
    fn demand(
        &mut self,
        global: Global,
        observer: &mut impl Observer,
        top: usize,
        call: Address,
    ) -> Result<(), Pause> {
        // SAFETY: the entry is this unit's, and nobody changes an unevaluated term.
        let (term, header) = unsafe { (global.code.get(call), global.code.header(global.code.get(call))) };
        let template = &global.program.demands[header.symbol().0 as usize];
        self.matcher.sv[0] = term;
        let copy = self.instantiate(global, observer, template)?;
        // SAFETY: the `call` is named by this unit's entry.
        unsafe { global.code.set(call, [copy]) };
        self.merge(global, template, top, copy, call);
        observer.demanded(term, copy);
        Ok(())
    }

    /// Compiles an input term onto this unit, in place of the last one.
    pub fn load(&mut self, global: Global, observer: &mut impl Observer, number: usize) -> Result<(), Pause> {
        let template = &global.program.inputs[number].template;
        let root = self.instantiate(global, observer, template)?;
        self.list.truncate(1);
        self.list.push(Entry::bingo(root + 1));
        self.merge(global, template, 2, root, root + 1);
        observer.step(self.id, Event::Input { number });
        Ok(())
    }

    /// Writes a template's matching program at CT, with the variables that SV holds for it.
    /// Nothing has changed if this fails, so the step can be taken again after a collection.
    #[inline(always)]
    fn instantiate(
        &mut self,
        global: Global,
        observer: &mut impl Observer,
        template: &Template,
    ) -> Result<Address, Pause> {
        let padded = (template.chunks.len() * CHUNK) as u32;
        if self.block.end - self.block.start < padded {
            self.get_memory(global, observer, padded)?;
        }
        let base = self.block.start;
        self.block.start += template.length;
        // SAFETY: the block has room for every chunk, and the caller has bound the variables.
        unsafe {
            let mut at = base;
            each(
                &template.chunks,
                #[inline(always)]
                |chunk| {
                    // A `call` has its top bit clear, and its offset becomes an address.
                    global.code.set(at, chunk.map(|word| word + (base & !((word as i32 >> 31) as u32))));
                    at += CHUNK as u32;
                },
            );
            each(
                &template.variables,
                #[inline(always)]
                |&(offset, binding)| {
                    global.code.set(base + offset, [binding.value(global.code, &self.matcher.sv)]);
                },
            );
        }
        observer.instantiated(self.id, template, base);
        Ok(base)
    }

    #[cold]
    fn get_memory(&mut self, global: Global, observer: &mut impl Observer, words: u32) -> Result<(), Pause> {
        self.block = global.blocks.take(words).ok_or(Pause::Collect(words))?;
        observer.took_blocks(self.id, self.block.clone());
        Ok(())
    }

    /// `slmerge`: keeps so many entries, and puts those of a template instantiated at `base` on top.
    #[inline(always)]
    fn merge(
        &mut self,
        global: Global,
        template: &Template,
        keep: usize,
        base: Address,
        parent: Address,
    ) -> Option<Redex> {
        let place = |entry: Entry| Entry {
            call: if entry.call == PARENT { parent } else { base + entry.call },
            ..entry
        };
        let length = keep + template.entries.len();
        if length > self.list.capacity() {
            self.list.reserve(template.entries.len());
        }
        // SAFETY: `keep` entries exist, there is room for the others, and each of those is written.
        unsafe {
            let mut next = self.list.as_mut_ptr().add(keep);
            each(
                &template.entries,
                #[inline(always)]
                |&entry| {
                    next.write(place(entry));
                    next = next.add(1);
                },
            );
            self.list.set_len(length);
        }
        if template.lazy {
            self.settle_laziness(global, template, keep, base);
        }
        template.first_match.map(|(entry, offset)| Redex {
            term: base + offset,
            entry: place(entry),
            at: length - 1,
        })
    }

    /// Decides what a template had to leave open, now that the values of its variables are known.
    #[inline(never)]
    fn settle_laziness(
        &mut self,
        Global { program, code, .. }: Global,
        template: &Template,
        first: usize,
        base: Address,
    ) {
        // SAFETY: it is asked only of the `call`s of the term just instantiated.
        let is_unevaluated = |call| unsafe { code.header(code.get(call)).is_unevaluated() };
        for term in template.unsure.iter().map(|offset| base + offset) {
            // SAFETY: the term is in this unit's block, and no other unit has seen it yet.
            unsafe {
                let header = code.header(term);
                if program
                    .signature
                    .operator(header.symbol())
                    .strategy
                    .arguments()
                    .any(|call| is_unevaluated(term + call))
                {
                    code.set(term, [header.unevaluated().word()]);
                }
            }
        }
        blank_out_idle_entries(&mut self.list[first..], is_unevaluated);
    }
}

/// A loop for slices that mostly hold three items or fewer, which the compiler would tune for hundreds.
#[inline(always)]
fn each<T>(items: &[T], mut visit: impl FnMut(&T)) {
    let [first, rest @ ..] = items else { return };
    visit(first);
    let [second, rest @ ..] = rest else { return };
    visit(second);
    let [third, rest @ ..] = rest else { return };
    visit(third);
    rest.iter().for_each(visit);
}
