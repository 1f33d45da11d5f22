//! `go_ahead` and `select` of appendix A: of all the rules that match a term, the first in the text.

use crate::code::{Address, Code};
use crate::compile::discrimination_net::Link;
use crate::compile::{Guard, Program, Rule};
use rustc_hash::FxHashSet;

/// After this many pairs a comparison remembers them, since sharing can make a term exponentially
/// larger than the memory it takes.
const PLAIN_COMPARISONS: u64 = 1 << 16;

/// A unit's SV and STACK.
#[derive(Clone)]
pub struct Matcher {
    pub sv: Box<[Address]>,
    stack: Vec<(Address, Address)>,
    /// Pairs of subterms compared, which is time that steps do not account for.
    pub compared: u64,
}

impl Matcher {
    pub fn new(program: &Program) -> Self {
        // Spare cells keep two units' SV off one cache line (section 5.2).
        Self { sv: vec![0; program.net.cells + 32].into(), stack: Vec::new(), compared: 0 }
    }

    /// The first rule from number `from` on that matches, with its variables bound in SV.
    ///
    /// # Safety
    /// `redex` may be read, `start` is its operator's entry to the net, and `self` is for `program`.
    #[inline(always)]
    pub unsafe fn select<'p>(
        &mut self,
        program: &'p Program,
        code: Code,
        redex: Address,
        start: Link,
        from: u32,
    ) -> Option<(u32, &'p Rule)> {
        // SAFETY: this follows the protocol of `descend`, whose links name rules of this program.
        unsafe {
            let mut number = program.net.enter(start, redex, code, &mut self.sv).rule()?;
            let mut rule = program.rules.get_unchecked(number as usize);
            if !(rule.decisive && number >= from && rule.guards.is_empty()) {
                number = self.go_ahead(program, code, number, from)?;
                rule = program.rules.get_unchecked(number as usize);
            }
            Some((number, rule))
        }
    }

    /// Backtracks through the other rules that match, from the one just found.
    #[inline(never)]
    unsafe fn go_ahead(&mut self, program: &Program, code: Code, mut number: u32, from: u32) -> Option<u32> {
        let mut best = None;
        loop {
            let rule = &program.rules[number as usize];
            // SAFETY: the net has just matched this rule, and `next` is how it goes on.
            let next = unsafe {
                if number >= from && best.is_none_or(|best| number < best) && self.passes(program, code, rule)
                {
                    best = Some(number);
                    if rule.decisive {
                        return best;
                    }
                }
                program.net.descend(rule.next, code, &mut self.sv)
            };
            let Some(next) = next.rule() else { return best };
            number = next;
        }
    }

    unsafe fn passes(&mut self, program: &Program, code: Code, rule: &Rule) -> bool {
        let signature = &program.signature;
        // SAFETY: the caller has matched the rule, so its bindings are subterms of the redex.
        rule.guards.iter().all(|guard| unsafe {
            match *guard {
                Guard::Same(a, b) => self.equal(code, a.value(code, &self.sv), b.value(code, &self.sv)),
                Guard::HasSort(binding, sort) => {
                    let symbol = code.header(binding.value(code, &self.sv)).symbol();
                    signature.is_subsort(signature.operator(symbol).result, sort)
                }
            }
        })
    }

    /// # Safety
    /// Both terms may be read.
    #[inline(always)]
    pub unsafe fn equal(&mut self, code: Code, a: Address, b: Address) -> bool {
        // SAFETY: passed on to the caller.
        unsafe {
            let header = code.header(a).evaluated();
            header == code.header(b).evaluated() && (header.arity() == 0 || self.equal_throughout(code, a, b))
        }
    }

    #[inline(never)]
    unsafe fn equal_throughout(&mut self, code: Code, a: Address, b: Address) -> bool {
        let mut seen = FxHashSet::default();
        let plain_until = self.compared + PLAIN_COMPARISONS;
        self.stack.clear();
        self.stack.push((a, b));
        while let Some((a, b)) = self.stack.pop() {
            self.compared += 1;
            // SAFETY: these are subterms of terms that may be read.
            let (header, other) = unsafe { (code.header(a).evaluated(), code.header(b).evaluated()) };
            if header != other {
                return false;
            }
            // Only a term that branches can multiply the work.
            if a != b && (header.arity() < 2 || self.compared < plain_until || seen.insert((a, b))) {
                // SAFETY: both have this many arguments.
                self.stack.extend(
                    (1..=header.arity()).map(|call| unsafe { (code.get(a + call), code.get(b + call)) }),
                );
            }
        }
        true
    }
}
