//! The distributed unifier of section 5, on the PE where a unification arises.
//!
//! The *test* looks only at cells on this PE. What it can settle there, it settles at once. For a
//! pair that needs a channel, it sends requests with return variables, and leaves a process hooked
//! on those. When the replies wake the process, it *re-tests*, since other goals have run meanwhile.
//! The root's side of the exchange is in [`crate::receiver`].

use crate::channel_variable::Link;
use crate::journal::Note;
use crate::managers::TOP;
use crate::observer::Observer;
use crate::packet::{Case, Message, Packet, Ticket, Topic};
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::return_variable::{Subject, Waiter};
use crate::word::{Tag, VariableName, Word, name};

/// Two parts of the terms that cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub struct Clash(pub Word, pub Word);

/// What a reply binds a return variable to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Nothing was asked, or the answer was a value, which is now in the channel variable's cell.
    Nothing,
    Success,
    Fail,
    /// The root born then was unbound. `own` is whether this guard may bind it.
    Undefined {
        birth: u64,
        own: bool,
    },
}

impl Verdict {
    pub fn word(self) -> Word {
        match self {
            Self::Nothing => Word::NIL,
            Self::Success => Word::integer(-1),
            Self::Fail => Word::integer(-2),
            Self::Undefined { birth, own } => Word::integer((birth * 2 + u64::from(own)) as i64),
        }
    }

    fn of(word: Word) -> Self {
        match word.as_integer() {
            None => Self::Nothing,
            Some(-1) => Self::Success,
            Some(-2) => Self::Fail,
            Some(code) => Self::Undefined { birth: code as u64 / 2, own: code % 2 == 1 },
        }
    }
}

/// What a waiting unifier remembers, beside the words in its frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(4))]
pub struct Memory {
    /// The case that its requests serve.
    pub case: Option<Case>,
    /// It is binding an old root to a new one, and must not make yet another.
    pub joining: bool,
    /// Its guard may not bind the variables, so it waits for some other goal to.
    pub forbidden: bool,
    /// With the re-test off, the side that the test found unbound and that will be assigned to.
    blind: Option<u8>,
}

#[derive(Clone, Copy)]
struct Unifier {
    sides: [Word; 2],
    /// For each side, the return variable of the last request about it.
    replies: [Word; 2],
    memory: Memory,
    manager: u32,
}

impl ProcessingElement {
    /// Most unifications give a value to a variable that no guard, hook or channel is concerned with.
    #[inline(always)]
    pub fn unify_quickly<O: Observer>(&mut self, left: Word, right: Word, manager: u32) -> Result<(), Clash> {
        if O::SILENT && left.is_reference() && self.managers[manager].guard == TOP {
            let value = self.heap.follow(right);
            let cell = &mut self.heap[left.address()];
            if cell.tag() == Tag::Unbound && !value.is_reference() {
                *cell = value;
                return Ok(());
            }
        }
        self.unify(left, right, manager)
    }

    /// Unifies for a goal of this manager. Parts that must wait are added to the manager's count.
    pub fn unify(&mut self, left: Word, right: Word, manager: u32) -> Result<(), Clash> {
        self.pairs.start();
        let mut pair = Some((left, right));
        while let Some((left, right)) = pair {
            let (left, right) = (self.heap.follow(left), self.heap.follow(right));
            if left.is_reference() || right.is_reference() {
                let replies = [Word::NIL; 2];
                self.test(Unifier { sides: [left, right], replies, memory: Memory::default(), manager });
            } else if left != right {
                if !self.heap.are_alike(left, right) {
                    return Err(Clash(left, right));
                }
                self.open_pair(left, right);
            }
            pair = self.pairs.pop();
        }
        Ok(())
    }

    /// Goes on with a unifier that a bind hook has woken.
    pub fn resume_unifier(&mut self, goal: Goal, memory: Memory) -> Result<(), Clash> {
        let frame = self.heap.arguments(goal.term);
        let (tested, replies) =
            ([frame[0], frame[1]], [frame[2], frame[3]].map(|reply| self.heap.follow(reply)));
        let sides = tested.map(|side| self.heap.follow(side));
        let unifier =
            Unifier { sides, replies, memory: Memory { blind: None, ..memory }, manager: goal.manager };
        if replies.iter().any(|reply| reply.is_reference()) {
            self.await_replies(Unifier { sides: tested, memory, ..unifier });
            return Ok(());
        }
        let verdicts = replies.map(Verdict::of);
        if verdicts.contains(&Verdict::Fail) {
            return Err(Clash(sides[0], sides[1]));
        }
        let assign_blindly =
            |side: u8| self.overwrite(tested[usize::from(side)], sides[usize::from(1 - side)]);
        if verdicts.contains(&Verdict::Success) || memory.blind.is_some_and(assign_blindly) {
            return Ok(());
        }
        self.note(Note::Retested);
        if !sides.iter().any(|side| side.is_reference()) {
            return self.unify(sides[0], sides[1], goal.manager);
        }
        self.test(unifier);
        Ok(())
    }

    /// Assigns with no re-test to a variable that has got a value since its test. False if it has not.
    pub fn overwrite(&mut self, variable: Word, value: Word) -> bool {
        let Some(lost) = variable.is_reference().then(|| self.heap[variable.address()]) else { return false };
        if lost.is_reference() || lost.is_empty_cell() || self.compare_deeply(lost, value) == Ok(true) {
            return false;
        }
        self.heap[variable.address()] = value;
        self.counts.overwrites += 1;
        self.note(Note::Overwrote { lost, value });
        true
    }

    /// Sorts a pair with an unbound side into the cases (2) to (6) of section 5.1.
    fn test(&mut self, mut unifier: Unifier) {
        let [left, right] = unifier.sides;
        let links = unifier.sides.map(|side| self.link(side).is_some());
        let case = match links {
            _ if unifier.memory.joining => Case::Channels,
            _ if !left.is_reference() || !right.is_reference() => Case::Term,
            [true, true] => Case::Channels,
            _ => Case::Variable,
        };
        unifier.memory = Memory { case: Some(case), forbidden: false, ..unifier.memory };
        if !left.is_reference() || !right.is_reference() {
            return self.variable_and_term(unifier, usize::from(right.is_reference()));
        }
        if self.are_one(left, right) {
            return;
        }
        let owns = [0, 1].map(|side| self.owns(&unifier, side));
        if let [Some(left), Some(right)] = owns {
            return self.two_variables(unifier, [left, right]);
        }
        if let Some(local) = links.iter().position(|link| !link).filter(|_| !self.options.retest) {
            let assigns = self.may_point_to(unifier.sides[local], unifier.sides[1 - local]);
            unifier.memory.blind = (assigns && owns[local] == Some(true)).then_some(local as u8);
        }
        // CASE 1 of section 5.3.2 sends the variable along. CASE 2 and section 5.4.2 only ask.
        if links == [true, false] && !self.options.ask_first {
            return self.delegate(unifier, 0);
        }
        for side in [0, 1].into_iter().filter(|&side| owns[side].is_none()) {
            self.get(&mut unifier, side);
        }
        self.await_replies(unifier);
    }

    /// Whether the unifier's guard may bind a side. Of a channel variable, only its root's PE can say.
    fn owns(&self, unifier: &Unifier, side: usize) -> Option<bool> {
        let variable = unifier.sides[side];
        if self.link(variable).is_none() {
            return Some(self.may_bind(self.managers[unifier.manager].guard, variable));
        }
        match Verdict::of(unifier.replies[side]) {
            Verdict::Undefined { birth, own } if self.is_still(variable, birth) => Some(own),
            _ => None,
        }
    }

    /// Cases (2) and (4).
    fn variable_and_term(&mut self, mut unifier: Unifier, side: usize) {
        let variable = unifier.sides[side];
        match (self.link(variable), self.owns(&unifier, side)) {
            (_, Some(false)) => self.await_caller(unifier, &[variable]),
            (None, _) => self.bind(variable, unifier.sides[1 - side]),
            (Some(_), None) if self.options.ask_first => {
                self.get(&mut unifier, side);
                self.await_replies(unifier);
            }
            (Some(_), _) => self.delegate(unifier, side),
        }
    }

    /// Cases (3), (5) and (6), once both roots are known to have been unbound.
    fn two_variables(&mut self, unifier: Unifier, owns: [bool; 2]) {
        let sides = unifier.sides;
        let is_local = sides.map(|side| self.link(side).is_none());
        if owns == [false, false] {
            return self.await_caller(unifier, &sides);
        }
        if owns == [true, true] && is_local == [false, false] && !unifier.memory.joining {
            return self.make_new_root(unifier);
        }
        let junior = usize::from(!self.may_point_to(sides[0], sides[1]));
        let senior = 1 - junior;
        if !is_local[junior] {
            // The root's PE binds the junior, or promotes it if this guard may not.
            return self.delegate(unifier, junior);
        }
        if owns[junior] {
            return self.bind(sides[junior], sides[senior]);
        }
        // A guard's variable must point to its caller's, so the caller's has to be the senior.
        if !self.may_point_to(sides[senior], sides[junior]) {
            self.promote(sides[junior], sides[senior]);
        }
        if is_local[senior] {
            self.bind(sides[senior], sides[junior])
        } else {
            self.delegate(unifier, senior)
        }
    }

    /// Table 2, with both undefined: the old roots become channel variables of a root on this PE.
    fn make_new_root(&mut self, unifier: Unifier) {
        let root = self.new_variable(VariableName::NEW_ROOT, self.managers[unifier.manager].guard);
        unifier.sides.into_iter().for_each(|old| self.promote(root, old));
        self.counts.new_roots += 1;
        self.note(Note::NewRoot(root));
        for (old, reply) in unifier.sides.into_iter().zip(unifier.replies) {
            let memory = Memory { joining: true, ..unifier.memory };
            self.delegate(Unifier { sides: [old, root], replies: [reply, Word::NIL], memory, ..unifier }, 0);
        }
    }

    /// Hands the unification to the PE that has the root of one side.
    fn delegate(&mut self, mut unifier: Unifier, side: usize) {
        unifier.replies[side] = self.heap.variable(VariableName::RETURN, TOP);
        let (guard, case) = (self.managers[unifier.manager].guard, unifier.memory.case.unwrap_or(Case::Term));
        let waiter = Waiter::Unifier(unifier.replies[side]);
        self.request(unifier.sides[side], Some(unifier.sides[1 - side]), guard, case, waiter);
        self.await_replies(unifier);
    }

    /// Asks how the root of one side stands, unless the same question is already on its way.
    fn get(&mut self, unifier: &mut Unifier, side: usize) {
        let (variable, guard) = (unifier.sides[side], self.managers[unifier.manager].guard);
        let Some(link) = self.link(variable) else { return };
        let earlier =
            link.getting.filter(|_| self.options.asked_flag).and_then(|ticket| self.expected(ticket));
        if let Some(Waiter::Unifier(reply)) = earlier.filter(|it| it.guard == guard).map(|it| it.waiter) {
            unifier.replies[side] = reply;
            return self.spare_question(variable);
        }
        unifier.replies[side] = self.heap.variable(VariableName::RETURN, TOP);
        let case = unifier.memory.case.unwrap_or(Case::Term);
        let ticket = self.request(variable, None, guard, case, Waiter::Unifier(unifier.replies[side]));
        self.record_mut(variable).link = Some(Link { getting: Some(ticket), ..link });
    }

    /// Sends a `get` one hop towards the root of a channel variable or, with a term, a `unify`.
    pub fn request(
        &mut self,
        variable: Word,
        other: Option<Word>,
        guard: u32,
        case: Case,
        waiter: Waiter,
    ) -> Ticket {
        let Link { direction, number, .. } = self.link(variable).expect("requests are for channel variables");
        let subject = Subject { variable, birth: self.identify(variable).birth, other };
        let reply = self.expect(guard, Some(subject), waiter);
        let message = match other {
            Some(_) => Message::Unify { variable: number, reply },
            None => Message::Get { variable: number, reply },
        };
        let topic = Topic::Variable(self.name_of(variable), case);
        let packet = Packet { guards: self.export_guard(guard, direction), ..Packet::new(message, topic) };
        match other {
            Some(other) => self.send_with(direction, packet, other),
            None => self.send(direction, packet),
        }
        reply
    }

    fn await_replies(&mut self, unifier: Unifier) {
        let awaited = unifier.replies.into_iter().find(|reply| reply.is_reference());
        self.leave_process(unifier, awaited.as_slice());
    }

    fn await_caller(&mut self, mut unifier: Unifier, variables: &[Word]) {
        unifier.memory.forbidden = true;
        self.note(Note::Forbidden(variables[0]));
        self.leave_process(unifier, variables);
    }

    fn leave_process(&mut self, Unifier { sides, replies, memory, manager }: Unifier, variables: &[Word]) {
        let frame = self.heap.structure(name::FRAME, sides.into_iter().chain(replies));
        let goal = self.new_goal(frame, Task::Unify(memory), manager);
        self.suspend(goal, variables, memory.case.unwrap_or(Case::Term));
    }

    /// Compares two terms and binds nothing. The error is the first unbound variable that it meets.
    /// If that faces another, either may come to be bound to the other, so both are awaited.
    pub fn compare_deeply(&mut self, left: Word, right: Word) -> Result<bool, Word> {
        self.pairs.start();
        let mut pair = Some((left, right));
        while let Some((left, right)) = pair {
            let (left, right) = (self.heap.follow(left), self.heap.follow(right));
            if left.is_reference() && right.is_reference() {
                if !self.are_one(left, right) {
                    self.awaited.push(left);
                    return Err(right);
                }
            } else if let Some(variable) = [left, right].into_iter().find(|side| side.is_reference()) {
                return Err(variable);
            } else if left != right {
                if !self.heap.are_alike(left, right) {
                    return Ok(false);
                }
                self.open_pair(left, right);
            }
            pair = self.pairs.pop();
        }
        Ok(true)
    }
}
