//! What the last step did and why, in the program's own words.

use crate::goal::State;
use crate::history::{Effect, Outcome};
use crate::stepped::Observed;
use daigo_picture::clip;
use daigo_protocol::{Status, Text, text};

/// How many goals or bindings one sentence names.
const NAMED: usize = 3;

pub fn sentence(machine: &Observed) -> Text {
    let history = machine.history();
    let step = &history.step;
    let mut parts = vec![opening(machine)];
    parts.extend(step.dropped.iter().map(|name| text!("It drops `{name}`.", name)));
    let updates = [
        text!("It updates in place, as the reference is white."),
        text!("It copies to update, as the reference is black."),
    ];
    parts.extend(updates.into_iter().zip(step.updates).filter_map(|(words, done)| done.then_some(words)));
    // The library's own variables would only puzzle.
    let bindings = step.bindings.iter().filter(|binding| {
        !binding.is_report
            && !matches!(&binding.effect, Effect::Bound(value) if value == "done" && !step.output.is_empty())
    });
    parts.extend(bindings.take(NAMED).map(|binding| {
        let name = history.stream_name(binding.cell);
        match &binding.effect {
            Effect::Sent(messages) => {
                text!("It sends `{messages}` on `{name}`.", messages = clip(messages, 40), name)
            }
            Effect::Closed => text!("It closes `{name}`.", name),
            Effect::Bound(value) => text!("It binds `{name}` to `{value}`.", name, value = clip(value, 40)),
        }
    }));
    match step.output.as_str() {
        "" => {}
        "\n" => parts.push(text!("It ends the line.")),
        output => parts
            .push(text!("It writes `{output}`.", output = clip(&output.trim_end().replace('\n', " "), 40))),
    }
    parts.extend(step.exception.iter().filter(|_| step.commitment.is_some()).cloned());
    parts.extend(step.notes.iter().take(NAMED).cloned());
    if !step.resumed.is_empty() {
        parts.push(text!("That wakes {goals}.", goals = machine.named().goals(&step.resumed, 2)));
    }
    if let Some(goal) = step.swapped_out {
        let goal = clip(&machine.named().goal(goal), 40);
        parts.push(match machine.obstacle(step.shoen) {
            Some(_) => text!("`{goal}` is swapped out, as its shoen must pause.", goal),
            None => text!("`{goal}` is swapped out for a higher priority.", goal),
        });
    }
    if machine.ended == Some(Status::Success) {
        parts.push(text!("The run is over."));
    }
    Text::join(parts, " ")
}

fn opening(machine: &Observed) -> Text {
    let step = &machine.history().step;
    let goal = clip(&step.goal, 50);
    let mut children = step.spawned.clone();
    children.retain(|&child| machine.goals[child].state != State::Lazy);
    let body = machine.named().goals(&children, NAMED);
    match (step.outcome, &step.exception, step.commitment) {
        _ if step.number == 0 && children.is_empty() => text!("The goal needs no reduction."),
        _ if step.number == 0 => text!("The run starts with {body}.", body),
        (Outcome::Suspended, ..) => {
            let names = Text::join(step.awaited.iter().map(|name| text!("`{name}`", name)), ", ");
            match step.awaited.len() {
                1 => text!("`{goal}` suspends until {names} is bound.", goal, names),
                _ => text!("`{goal}` suspends until one of {names} is bound.", goal, names),
            }
        }
        (_, Some(exception), None) => exception.clone(),
        (_, _, None) if !children.is_empty() => text!("The builtin `{goal}` starts {body}.", goal, body),
        (_, _, None) => text!("The builtin `{goal}` runs.", goal),
        _ => match (step.trace.was_resumed, children.is_empty()) {
            (false, false) => text!("`{goal}` reduces to {body}.", goal, body),
            (true, false) => text!("`{goal}` resumes, and reduces to {body}.", goal, body),
            (false, true) => text!("`{goal}` commits, and is done.", goal),
            (true, true) => text!("`{goal}` resumes, commits, and is done.", goal),
        },
    }
}
