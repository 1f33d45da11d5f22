//! KL1-B, the abstract instruction set (section 2.1).
//!
//! A guard instruction that does not succeed goes to its `or` label. If the cause was an unbound
//! variable, it notes the variable first, for `suspend`.

use crate::word::{Tag, Word};
use daigo_kl1_language::Binary;

/// Those below [`ARGUMENTS`] hold the program's first constants for good.
pub type Register = u16;
pub const ARGUMENTS: Register = 512;
/// A place in the code.
pub type Label = u32;
/// To the first register from the second.
pub type Move = [Register; 2];
pub const NO_MOVE: Move = [0, 0];

macro_rules! instructions {
    ($($(#[$about:meta])* $name:literal $variant:ident $({ $($field:ident: $kind:ty),* })?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Instruction { $($(#[$about])* $variant $({ $($field: $kind),* })?),* }

        #[derive(Clone, Copy)]
        enum Opcode { $($variant),* }

        pub const NAMES: &[&str] = &[$($name),*];

        impl Instruction {
            #[inline(always)]
            pub fn opcode(&self) -> usize {
                match self { $(Self::$variant { .. } => Opcode::$variant as usize),* }
            }
        }
    };
}

instructions! {
    /// Succeeds if the value's tag is in this set.
    "wait" Wait { tags: u8, from: Register, or: Label },
    "wait_constant" WaitConstant { from: Register, or: Label, constant: Word },
    /// These three also read the elements, into registers from `first` on.
    "wait_list" WaitList { from: Register, first: Register, or: Label },
    "wait_vector" WaitVector { from: Register, first: Register, size: u16, or: Label },
    "wait_functor" WaitFunctor { from: Register, first: Register, size: u16, or: Label, name: u32 },
    "wait_value" WaitValue { left: Register, right: Register, or: Label },
    "branch_on_principal" Branch { from: Register, or: Label, table: u32 },
    "g_less_than" Less { left: Register, right: Register, or: Label },
    "g_not_less_than" NotLess { left: Register, right: Register, or: Label },
    "g_equal" Equal { left: Register, right: Register, or: Label },
    "g_not_equal" NotEqual { left: Register, right: Register, or: Label },
    "g_add" GuardAdd { to: Register, left: Register, right: Register, or: Label },
    "g_subtract" GuardSubtract { to: Register, left: Register, right: Register, or: Label },
    "g_arithmetic" GuardArithmetic { binary: Binary, to: Register, left: Register, right: Register, or: Label },
    "g_builtin" GuardBuiltin { routine: u32, or: Label },
    /// Suspends if a clause before it might yet succeed.
    "otherwise" Otherwise,
    /// Suspends, or fails if there is nothing to wait for.
    "suspend" Suspend,

    "put_marked_value" PutMarkedValue { register: Register },
    "mark_element" MarkElement { structure: Register, index: u16, element: Register },
    "collect_list" CollectList { from: Register },
    "collect_vector" CollectVector { from: Register },
    "collect_value" CollectValue { from: Register },
    "reuse_list" ReuseList { to: Register, old: Register, car: Register, cdr: Register },
    "reuse_vector" ReuseVector { tag: Tag, to: Register, old: Register, size: u16, operands: u32 },

    "put_value" PutValue { moves: [Move; 3] },
    "put_constant" PutConstant { to: Register, constant: Word },
    "put_variable" PutVariable { to: Register },
    "put_marked_variable" PutMarkedVariable { to: Register },
    "put_void" PutVoid { to: Register },
    "put_list" PutList { to: Register, car: Register, cdr: Register },
    "put_vector" PutVector { tag: Tag, to: Register, size: u16, operands: u32 },
    "get_value" GetValue { left: Register, right: Register },
    "b_add" BodyAdd { to: Register, left: Register, right: Register, routine: u32 },
    "b_subtract" BodySubtract { to: Register, left: Register, right: Register, routine: u32 },
    "b_arithmetic" BodyArithmetic { binary: Binary, to: Register, left: Register, right: Register, routine: u32 },
    "b_builtin" BodyBuiltin { routine: u32 },
    "enqueue_goal" Enqueue { arity: u16, entry: Label, operands: u32 },
    "enqueue_goal_with_priority" EnqueueWithPriority { routine: u32 },
    /// Ends a reduction and goes on with its first goal, which needs no record.
    "execute" Execute { moves: [Move; 2], entry: Label },
    "proceed" Proceed,
}

const _: () = assert!(size_of::<Instruction>() == 16);

impl Instruction {
    pub fn label_mut(&mut self) -> Option<&mut Label> {
        use Instruction::*;
        match self {
            Wait { or, .. }
            | WaitConstant { or, .. }
            | WaitList { or, .. }
            | WaitVector { or, .. }
            | WaitFunctor { or, .. }
            | WaitValue { or, .. }
            | Branch { or, .. }
            | Less { or, .. }
            | NotLess { or, .. }
            | Equal { or, .. }
            | NotEqual { or, .. }
            | GuardAdd { or, .. }
            | GuardSubtract { or, .. }
            | GuardArithmetic { or, .. }
            | GuardBuiltin { or, .. } => Some(or),
            _ => None,
        }
    }

    /// The register that it tests, and the [`crate::heap::Heap::principal`] that it wants there.
    pub fn principal(&self) -> Option<(Register, Word)> {
        Some(match *self {
            Self::WaitConstant { from, constant, .. } => (from, constant),
            Self::WaitList { from, .. } => (from, Word::pointer(Tag::List, 0, 2)),
            Self::WaitVector { from, size, .. } => (from, Word::pointer(Tag::Vector, 0, size.into())),
            Self::WaitFunctor { from, size, name, .. } => {
                (from, Word::pointer(Tag::Functor, name, size.into()))
            }
            _ => return None,
        })
    }
}
