//! The registers of the emulator: the program's first constants, the arguments, and then the rest.

use crate::instruction::{ARGUMENTS, Move, Register};
use crate::word::Word;

pub struct Registers<'r>(pub &'r mut [Word]);

impl Registers<'_> {
    #[inline(always)]
    pub fn get(&self, register: Register) -> Word {
        debug_assert!((register as usize) < self.0.len());
        // SAFETY: these are a copy of `Code::registers`, which the compiler made long enough for
        // every register that it gave out, the arguments of every predicate among them.
        unsafe { *self.0.get_unchecked(register as usize) }
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, word: Word) {
        debug_assert!((register as usize) < self.0.len());
        // SAFETY: as in `get`.
        unsafe { *self.0.get_unchecked_mut(register as usize) = word }
    }

    #[inline(always)]
    pub fn perform<const N: usize>(&mut self, moves: &[Move; N]) {
        for &[to, from] in moves {
            self.set(to, self.get(from));
        }
    }

    /// Passed by value, so that the emulator's own can stay in a machine register.
    #[inline(always)]
    pub fn lend(&mut self) -> Registers<'_> {
        Registers(self.0)
    }

    pub fn arguments(&self, arity: usize) -> &[Word] {
        &self.0[ARGUMENTS as usize..][..arity]
    }
}
