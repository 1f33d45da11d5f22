//! What each step did and why: one sentence for the step itself, and a few for what came of it.

use crate::journal::{Event, Note};
use crate::managers::{ReductionId, State};
use crate::packet::{Answer, Case, Message, Outcome, Packet, Topic};
use crate::processing_element::{Goal, Task};
use crate::stepped::Observed;
use crate::unifier::Clash;
use crate::word::{VariableName, Word};
use crate::writer::{Writer, packet_text, variable_text};
use daigo_protocol::{Status, Text, text};

const GOAL_COLUMNS: usize = 44;
const VALUE_COLUMNS: usize = 24;
const MOST_LISTED: usize = 2;
const MOST_CONSEQUENCES: usize = 3;

pub fn sentence(machine: &Observed) -> Text {
    let mut said = Vec::new();
    let consequences = machine.notes().iter().filter_map(|note| consequence(machine, note));
    for sentence in consequences {
        if said.len() < MOST_CONSEQUENCES && !said.contains(&sentence) {
            said.push(sentence);
        }
    }
    let parts = [action(machine), bindings(machine)].into_iter().chain(said).chain([sending(machine)]);
    Text::join(parts, " ")
}

/// "clause 2 of `p/1`"
pub fn clause_name(machine: &Observed, clause: u32) -> Text {
    let clause = &machine.code.clauses[clause as usize];
    let predicate = &machine.code.procedures[clause.procedure as usize].label;
    text!("clause {number} of `{predicate}`", number = clause.number, predicate)
}

pub fn case_name(case: Case) -> Text {
    match case {
        Case::Term => text!("a channel variable and a term"),
        Case::Variable => text!("a channel variable and a variable"),
        Case::Channels => text!("two channel variables"),
    }
}

fn listed(items: impl Iterator<Item = Text>) -> Text {
    let mut items: Vec<_> = items.collect();
    items.dedup();
    if items.len() > MOST_LISTED + 1 {
        let count = items.drain(MOST_LISTED..).count();
        items.push(text!("{count} more", count));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => text!("{first} and {last}", first = Text::join(items, ", "), last),
        last => last.unwrap_or_default(),
    }
}

/// As it was when the step began.
fn goal_text(machine: &Observed, goal: Goal) -> String {
    Writer::before(machine.actor(), machine.notes()).goal(0, goal, GOAL_COLUMNS)
}

fn term_text(machine: &Observed, term: Word) -> String {
    Writer::local(machine.actor()).brief(term, VALUE_COLUMNS)
}

fn action(machine: &Observed) -> Text {
    let (pe, goal) = (
        machine.observer.pe,
        machine.goal_in_hand().map(|goal| goal_text(machine, goal)).unwrap_or_default(),
    );
    let number = |clause: u32| machine.code.clauses[clause as usize].number;
    match *machine.event() {
        Event::Start => {
            let (rows, columns) = (machine.options.grid.rows, machine.options.grid.columns);
            text!(
                "The goal is ready on PE0, in the north-west of a mesh of {rows} by {columns}.",
                rows,
                columns
            )
        }
        Event::Reduce(_, clause) => match &machine.code.clauses[clause as usize] {
            clause if clause.procedure == machine.code.program.query => {
                text!("PE{pe} starts on the goal.", pe)
            }
            clause if clause.is_users => {
                text!("PE{pe} reduces `{goal}` by clause {number}.", pe, goal, number = clause.number)
            }
            _ => text!("PE{pe} does `{goal}`.", pe, goal),
        },
        Event::Suspend(_) => {
            let awaited = listed(machine.notes().iter().filter_map(|note| match *note {
                Note::Awaits(variable) => Some(text!("`{name}`", name = term_text(machine, variable))),
                _ => None,
            }));
            text!("On PE{pe}, `{goal}` waits for {awaited}.", pe, goal, awaited)
        }
        Event::NoClause(failed)
            if machine.code.procedures[machine.actor().procedure_of(failed.term) as usize].is_users =>
        {
            text!("On PE{pe}, no clause can commit for `{goal}`, so it fails.", pe, goal)
        }
        Event::NoClause(_) => text!("On PE{pe}, `{goal}` fails.", pe, goal),
        Event::Race(_, 1) => {
            text!("PE{pe} starts the guard of the one clause that may commit for `{goal}`.", pe, goal)
        }
        Event::Race(_, count) => {
            text!(
                "PE{pe} starts a race of {count} clauses for `{goal}`, each with its own reduction ID.",
                pe,
                count,
                goal
            )
        }
        Event::Match(_, clause) => {
            text!(
                "On PE{pe}, clause {number} now matches `{goal}`, and its guard starts.",
                pe,
                number = number(clause),
                goal
            )
        }
        Event::Mismatch(_, clause) => {
            text!("On PE{pe}, clause {number} does not match `{goal}`.", pe, number = number(clause), goal)
        }
        Event::Commit(_, clause) => {
            text!("On PE{pe}, `{goal}` commits to clause {number}.", pe, goal, number = number(clause))
        }
        Event::Resume(_) => resumption(machine, goal),
        Event::Discard(_) => text!(
            "The dispatcher of PE{pe} discards `{goal}`, as a reduction ID in its list is dead.",
            pe,
            goal
        ),
        Event::Receive(direction, ref packet) => {
            receipt(machine, machine.options.grid.across(pe, direction), packet)
        }
        Event::End => match machine.status {
            Some(Status::Success) => text!(
                "Every queue and channel is empty. The answer is read by following channel variables to their roots."
            ),
            Some(Status::Failure) => text!("Every queue and channel is empty, and the goal has failed."),
            Some(Status::Deadlock) => {
                text!("Every queue and channel is empty, but goals are still waiting. This is a deadlock.")
            }
            Some(Status::Limit) => text!("The run has reached a limit, and ends."),
            _ => text!("The run ends with an error."),
        },
    }
}

fn resumption(machine: &Observed, goal: String) -> Text {
    let (pe, noted) = (machine.observer.pe, |wanted: fn(&Note) -> bool| machine.notes().iter().any(wanted));
    if noted(|note| matches!(note, Note::Retested)) {
        text!(
            "On PE{pe}, the unifier of `{goal}` resumes and re-tests, since other goals may have bound a side.",
            pe,
            goal
        )
    } else if noted(|note| matches!(note, Note::Awaits(_))) {
        text!("On PE{pe}, the unifier of `{goal}` has one reply, and waits for the other.", pe, goal)
    } else if noted(|note| matches!(note, Note::Clash(_) | Note::Overwrote { .. })) {
        text!("On PE{pe}, a unifier resumes with its reply.", pe)
    } else {
        text!("On PE{pe}, a unifier resumes, and finds that the root's PE has done its work.", pe)
    }
}

fn receipt(machine: &Observed, from: usize, packet: &Packet) -> Text {
    let (pe, written) = (machine.observer.pe, packet_text(&machine.code, packet, GOAL_COLUMNS));
    let received = text!("PE{pe} receives `{written}` from PE{from}.", pe, written, from);
    let passes_on = machine.just_sent().any(|flight| flight.packet.message.kind() == packet.message.kind());
    let variable = match packet.topic {
        Topic::Variable(name, _) => variable_text(&machine.code, name, None),
        _ => String::new(),
    };
    let meaning = match packet.message {
        _ if machine.notes().iter().any(|note| matches!(note, Note::TooLate)) => {
            text!("It is no longer needed.")
        }
        Message::SendGoal { journey, .. } if journey.destination != pe => {
            text!("The goal is for PE{destination}.", destination = journey.destination)
        }
        Message::SendGoal { .. } if packet.parcel.variables.iter().any(|passport| !passport.returning) => {
            text!("Its variables become channel variables that point back there.")
        }
        Message::Get { .. } | Message::Unify { .. } | Message::Broadcast { .. } if passes_on => {
            text!("The root of `{variable}` is further on.", variable)
        }
        Message::Reply { answer: Answer::Undefined { own: true, .. }, .. } => {
            text!("The root of `{variable}` was unbound.", variable)
        }
        Message::Reply { answer: Answer::Undefined { own: false, .. }, .. } => {
            text!("The root of `{variable}` was unbound, and belongs to the guard's caller.", variable)
        }
        Message::ReplyResult { outcome: Outcome::Adopted, .. } => {
            text!("A manager that was already there will answer for the goal.")
        }
        Message::Release(_) => text!("The numbers in the channel table can be used again."),
        Message::Idle => text!("That PE can be given a goal."),
        _ => Text::default(),
    };
    Text::join([received, meaning], " ")
}

fn bindings(machine: &Observed) -> Text {
    let bound = listed(machine.notes().iter().filter_map(|note| match *note {
        Note::Bound { variable, name, link, .. } if name.index() != VariableName::RETURN.index() => {
            let (name, value) = (variable_text(&machine.code, name, link), term_text(machine, variable));
            Some(text!("`{name}` to `{value}`", name, value))
        }
        _ => None,
    }));
    let woken = listed(machine.notes().iter().filter_map(|note| match *note {
        Note::Woke(Goal { task: Task::Unify(_), .. }) => Some(text!("a unifier")),
        Note::Woke(goal) => Some(text!(
            "`{goal}`",
            goal = Writer::before(machine.actor(), machine.notes()).goal(0, goal, VALUE_COLUMNS)
        )),
        _ => None,
    }));
    match (bound.is_empty(), woken.is_empty()) {
        (true, true) => Text::default(),
        (true, false) => text!("That wakes {woken}.", woken),
        (false, true) => text!("It binds {bound}.", bound),
        (false, false) => text!("It binds {bound}, which wakes {woken}.", bound, woken),
    }
}

fn consequence(machine: &Observed, note: &Note) -> Option<Text> {
    let term = |term| term_text(machine, term);
    Some(match *note {
        Note::Forbidden(variable) => text!(
            "A guard may not bind its caller's `{name}`, so the unification waits.",
            name = term(variable)
        ),
        Note::BeingAsked(variable) => text!("`{name}` is already being asked for.", name = term(variable)),
        Note::Hooked(variable) => {
            text!("The value will be sent once `{name}` is bound.", name = term(variable))
        }
        Note::Overwrote { lost, value } => {
            text!(
                "With no re-test, `{value}` overwrites `{lost}`, which is inconsistent.",
                value = term(value),
                lost = term(lost)
            )
        }
        Note::NewRoot(root) => {
            text!("Both roots were unbound, so `{name}` is made here as their new root.", name = term(root))
        }
        Note::Clash(Clash(left, right)) => {
            text!("`{left}` and `{right}` cannot be unified.", left = term(left), right = term(right))
        }
        Note::GuardSucceeded(clause) => {
            text!("The guard of {clause} has succeeded.", clause = clause_name(machine, clause))
        }
        Note::GuardEnded(id, _) if id == ReductionId::default() => {
            text!("The user's goal has failed, so every goal here is dead.")
        }
        Note::GuardEnded(id, State::Failed) => {
            text!("The guard of {clause} has failed.", clause = clause_name(machine, id.clause))
        }
        Note::GuardEnded(id, _) => {
            text!(
                "The goals here of {clause}, `{id}`, are now dead.",
                clause = clause_name(machine, id.clause),
                id = id.to_string()
            )
        }
        Note::RaceLost(goal) => text!("No clause is left for `{goal}`.", goal = goal_text(machine, goal)),
        Note::Balanced => text!("It has a goal to spare, and a neighbour is idle."),
        _ => return None,
    })
}

fn sending(machine: &Observed) -> Text {
    let sent = listed(machine.just_sent().map(|flight| {
        let packet = packet_text(&machine.code, &flight.packet, 36);
        text!("`{packet}` to PE{to}", packet, to = flight.to)
    }));
    if sent.is_empty() { sent } else { text!("It sends {sent}.", sent) }
}
