//! All that passes between PEs: the seven primitives that end section 5, and three more messages
//! for the trailing fail, the channel tables and the load balancer.

use crate::channel_variable::Identity;
use crate::managers::{ManagerName, ReductionId};
use crate::word::{VariableName, Word};

#[derive(Clone, Debug)]
pub struct Packet {
    pub message: Message,
    /// The goal, the term or the value that it carries.
    pub parcel: Parcel,
    /// The ID list of section 6: the guards that a request works for, outermost first.
    pub guards: Vec<ReductionId>,
    pub topic: Topic,
    /// Counts the packets of its sender.
    pub serial: u64,
    pub sent: u64,
    pub arrival: u64,
    /// The user is holding it back.
    pub held: bool,
}

/// A `variable` is a number in the table of the channel that the packet is on.
#[derive(Clone, Debug)]
pub enum Message {
    SendGoal {
        result: Ticket,
        journey: Journey,
    },
    ReplyResult {
        result: Ticket,
        outcome: Outcome,
    },
    /// Asks how the root stands now.
    Get {
        variable: u32,
        reply: Ticket,
    },
    Unify {
        variable: u32,
        reply: Ticket,
    },
    Reply {
        reply: Ticket,
        answer: Answer,
    },
    /// Asks for a `Value` once the root is bound.
    Broadcast {
        variable: u32,
    },
    Value {
        variable: u32,
    },
    Kill(ReductionId),
    /// Variables that the sender has done with, and how many times it received each.
    Release(Vec<(u32, u64)>),
    /// The sender has run out of goals.
    Idle,
}

impl Message {
    pub const KINDS: [&str; 10] = [
        "send_goal",
        "reply_result",
        "get",
        "unify",
        "reply",
        "broadcast",
        "value",
        "kill",
        "release",
        "idle",
    ];
    /// The kinds that serve a unification.
    pub const UNIFYING: std::ops::Range<usize> = 2..7;

    /// Its place in [`Self::KINDS`].
    pub fn kind(&self) -> usize {
        match self {
            Self::SendGoal { .. } => 0,
            Self::ReplyResult { .. } => 1,
            Self::Get { .. } => 2,
            Self::Unify { .. } => 3,
            Self::Reply { .. } => 4,
            Self::Broadcast { .. } => 5,
            Self::Value { .. } => 6,
            Self::Kill(_) => 7,
            Self::Release(_) => 8,
            Self::Idle => 9,
        }
    }
}

/// Names a return variable on the PE that sent a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ticket {
    pub number: u32,
    /// Tells it from a later one with the same number.
    pub stamp: u64,
}

/// Where an exported goal is going, and where it comes from.
#[derive(Clone, Copy, Debug)]
pub struct Journey {
    pub destination: usize,
    /// The manager that waits for its result.
    pub origin: ManagerName,
    /// How many managers wait on one another above it.
    pub generation: u32,
    /// The load balancer sent it.
    pub balanced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Success,
    Fail,
    /// A manager that already owes a result has taken the goal on, and will answer for it.
    Adopted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The root is unbound. `own` is whether the asker's guard may bind it.
    Undefined {
        own: bool,
        rank: u32,
    },
    /// The root is bound, to what the parcel holds.
    Value,
    Success,
    /// The parcel holds the root's value.
    Fail,
}

/// The combinations of section 5.1 that need a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// (4) A channel variable and a non-variable term.
    Term,
    /// (5) A channel variable and a variable.
    Variable,
    /// (6) Two channel variables.
    Channels,
}

impl Case {
    pub fn number(self) -> u32 {
        self as u32 + 4
    }
}

/// What a packet is about, for those who watch. No PE acts on it.
#[derive(Clone, Copy, Debug, Default)]
pub enum Topic {
    #[default]
    None,
    Variable(VariableName, Case),
    Procedure(u32),
}

/// A term on its way. The first word is the term, its pointers are into `words`, and its references
/// are places in `variables`.
#[derive(Clone, Debug, Default)]
pub struct Parcel {
    pub words: Vec<Word>,
    pub variables: Vec<Passport>,
}

/// A variable as a channel knows it (section 7.2).
#[derive(Clone, Copy, Debug)]
pub struct Passport {
    /// It goes back the way that it came, so the number is one that the receiver gave it.
    pub returning: bool,
    pub number: u32,
    pub identity: Identity,
    pub name: VariableName,
}

impl Packet {
    pub fn new(message: Message, topic: Topic) -> Self {
        let (parcel, guards) = Default::default();
        Self { message, parcel, guards, topic, serial: 0, sent: 0, arrival: 0, held: false }
    }

    /// The same on every platform, as a limit depends on it.
    pub fn bytes(&self) -> usize {
        192 + 8 * self.parcel.words.len() + 32 * self.parcel.variables.len() + 16 * self.guards.len()
    }
}
