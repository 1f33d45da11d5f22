//! How often each instruction has run (section 2.1).
//!
//! The code of a predicate is a tree, as no instruction is both jumped to and fallen into. So the
//! emulator counts only where it leaves a straight run of instructions, and the rest follows exactly.

use crate::compile::Code;
use crate::instruction::{Instruction, Label, NAMES};

/// For each instruction, how often it was not followed by the next.
#[derive(Clone, Debug)]
pub struct Tally(Vec<u64>);

fn goes_on(instruction: &Instruction) -> bool {
    use Instruction::*;
    !matches!(instruction, Branch { .. } | Suspend | Execute { .. } | Proceed)
}

impl Tally {
    pub fn new(code: &Code) -> Self {
        Self(vec![0; code.instructions.len()])
    }

    #[inline(always)]
    pub fn depart(&mut self, at: Label) {
        self.0[at as usize] += 1;
    }

    /// Forgets an attempt that ran these instructions, and gave up at the last for want of input.
    pub fn retract(&mut self, code: &Code, path: &[Label]) {
        for (&at, &next) in path.iter().zip(path.iter().skip(1)) {
            self.0[at as usize] -= u64::from(next != at + 1 || !goes_on(code.fetch(at)));
        }
    }

    /// For each instruction of the code.
    pub fn runs(&self, code: &Code) -> Vec<u64> {
        let mut runs = self.0.clone();
        for (at, instruction) in code.instructions.iter().enumerate().rev() {
            runs[at] += if goes_on(instruction) { runs[at + 1] } else { 0 };
        }
        runs
    }

    /// For each kind of instruction that has run, with its name.
    pub fn totals(&self, code: &Code) -> impl Iterator<Item = (&'static str, u64)> {
        let mut totals = [0; NAMES.len()];
        code.instructions
            .iter()
            .zip(self.runs(code))
            .for_each(|(instruction, runs)| totals[instruction.opcode()] += runs);
        NAMES.iter().copied().zip(totals).filter(|&(_, total)| total > 0)
    }
}
