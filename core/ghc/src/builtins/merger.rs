//! The state that the inputs of one `merge` share: the tail of the output, and how many are open.
//!
//! It changes in place, so a message takes the same time however many inputs there are. That is safe
//! because only the library's goals hold it, and those never leave their PE.

use super::{Fault, Results, results};
use crate::processing_element::ProcessingElement;
use crate::solver::Stop;
use crate::word::{VariableName, Word, name};

impl ProcessingElement {
    pub(super) fn new_merger(&mut self, output: Word) -> Word {
        self.heap.structure(name::FRAME, [output, Word::integer(1)])
    }

    pub(super) fn forward(&mut self, merger: Word, message: Word, manager: u32) -> Results {
        let tail = self.new_variable(VariableName::MERGED, self.managers[manager].guard);
        let cell = self.heap.list(message, tail);
        let place = self.heap.places(merger).start;
        let output = std::mem::replace(&mut self.heap[place], tail);
        self.unify(output, cell, manager).map_err(|_| Stop::Fail)?;
        results([merger])
    }

    /// Adds to the number of inputs, and closes the output when none is left.
    pub(super) fn count_inputs(&mut self, merger: Word, more: Word, manager: u32) -> Results {
        let place = self.heap.places(merger).start;
        let (open, more) = self.heap[place + 1].as_integer().zip(more.as_integer()).ok_or(Fault::Kind)?;
        self.heap[place + 1] = Word::integer(open + more);
        if open + more == 0 {
            self.unify(self.heap[place], Word::NIL, manager).map_err(|_| Stop::Fail)?;
        }
        results([merger])
    }
}
