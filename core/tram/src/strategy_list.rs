//! The strategy list (sections 3.2.1 and 4.4.2): what a unit has still to do, as a stack of triples.

use crate::code::Address;
use crate::compile::discrimination_net::Link;

/// The first of a triple: where in the net to start matching, or an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(u32);

impl Label {
    const INSTRUCTION: u32 = 1 << 31;
    /// With the length of its block added.
    const FORK: u32 = 3 << 30;
    pub const JOIN: Self = Self(Self::INSTRUCTION);
    pub const EXIT: Self = Self(Self::INSTRUCTION + 1);
    pub const SLEEP: Self = Self(Self::INSTRUCTION + 2);
    pub const NOP: Self = Self(Self::INSTRUCTION + 3);
    pub const BINGO: Self = Self(Self::INSTRUCTION + 4);
    pub const DEMAND: Self = Self(Self::INSTRUCTION + 5);
    pub const CHECK: Self = Self(Self::INSTRUCTION + 6);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub label: Label,
    /// The `call` that leads to the term concerned. A rewrite puts its result there.
    pub call: Address,
    pub operand: u32,
}

/// An entry, decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// Try the rules on a term. If one applies, so many entries below are void (note 4 of 3.2.2).
    Match {
        start: Link,
        skip: u32,
    },
    /// Offer the `block` entries below to an idle unit. The JOIN lies `to_join` entries down.
    Fork {
        block: u32,
        to_join: u32,
    },
    /// Wait on a NumOfFORK counter, which exists once a FORK has succeeded.
    Join {
        counter: Option<u32>,
    },
    Exit {
        counter: u32,
    },
    Sleep,
    Nop,
    Bingo,
    /// Reduce a copy of an unevaluated term.
    Demand,
    /// Compare the sides of a condition, for the redex of the entry below.
    Check {
        condition: u32,
    },
}

const NO_COUNTER: u32 = u32::MAX;

impl Entry {
    pub const SLEEP: Self = Self { label: Label::SLEEP, call: 0, operand: 0 };

    pub fn term(start: Link, call: Address, skip: u32) -> Self {
        Self { label: Label(start.0), call, operand: skip }
    }

    pub fn fork(call: Address, block: u32, to_join: u32) -> Self {
        Self { label: Label(Label::FORK + block), call, operand: to_join }
    }

    pub fn join(call: Address) -> Self {
        Self { label: Label::JOIN, call, operand: NO_COUNTER }
    }

    pub fn exit(call: Address, counter: u32) -> Self {
        Self { label: Label::EXIT, call, operand: counter }
    }

    pub fn bingo(call: Address) -> Self {
        Self { label: Label::BINGO, call, operand: 0 }
    }

    pub fn demand(call: Address) -> Self {
        Self { label: Label::DEMAND, call, operand: 0 }
    }

    pub fn check(call: Address, condition: u32) -> Self {
        Self { label: Label::CHECK, call, operand: condition }
    }

    #[inline(always)]
    pub fn is_match(self) -> bool {
        self.label.0 < Label::INSTRUCTION
    }

    /// Where matching starts, for an entry that [`Self::is_match`].
    #[inline(always)]
    pub fn start(self) -> Link {
        Link(self.label.0)
    }

    #[inline(always)]
    pub fn instruction(self) -> Instruction {
        match self.label {
            _ if self.is_match() => Instruction::Match { start: self.start(), skip: self.operand },
            Label(label) if label >= Label::FORK => {
                Instruction::Fork { block: label - Label::FORK, to_join: self.operand }
            }
            Label::JOIN => {
                Instruction::Join { counter: (self.operand != NO_COUNTER).then_some(self.operand) }
            }
            Label::EXIT => Instruction::Exit { counter: self.operand },
            Label::SLEEP => Instruction::Sleep,
            Label::BINGO => Instruction::Bingo,
            Label::DEMAND => Instruction::Demand,
            Label::CHECK => Instruction::Check { condition: self.operand },
            _ => Instruction::Nop,
        }
    }
}

/// Puts NOP in place of each DEMAND that has nothing to reduce, and of each FORK and JOIN that this
/// leaves with no work (section 4.4.3). `entries` are those of one template, just instantiated.
pub fn blank_out_idle_entries(entries: &mut [Entry], is_unevaluated: impl Fn(Address) -> bool) {
    let mut last_work = None;
    for index in 0..entries.len() {
        match entries[index].instruction() {
            Instruction::Demand if !is_unevaluated(entries[index].call) => entries[index].label = Label::NOP,
            // A JOIN lies below its FORKs, and any of them that has work brings it back.
            Instruction::Join { .. } => entries[index].label = Label::NOP,
            Instruction::Fork { block, to_join } if last_work >= Some(index - block as usize) => {
                entries[index - to_join as usize].label = Label::JOIN;
            }
            Instruction::Fork { .. } => entries[index].label = Label::NOP,
            _ => last_work = Some(index),
        }
    }
}
