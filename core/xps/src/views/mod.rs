//! The pictures of a stepped run.

mod architecture;
mod gate;
mod parallelism;
mod processes;
mod tree;
mod tree_layout;
mod tree_node;

use crate::history::Life;
use crate::observer::Place;
use crate::process::Flag;
use crate::sentence::process_name;
use crate::stepped::Observed;
use crate::writer::{Filled, Writer};
use daigo_picture::{clip, unit_name};
use daigo_protocol::view::{About, Action, Tone, View, Window};
use daigo_protocol::{Spy, Text, ViewInfo, text};

pub fn list() -> Vec<ViewInfo> {
    vec![
        ViewInfo::new("tree", text!("AND-OR tree")),
        ViewInfo::new("machine", text!("Architecture")),
        ViewInfo::new("processes", text!("Processes")),
        ViewInfo::new("parallelism", text!("Parallelism")),
    ]
}

pub fn view(machine: &Observed, window: &Window) -> View {
    match window.view.as_str() {
        "machine" => architecture::view(machine),
        "processes" => processes::view(machine, window),
        "parallelism" => parallelism::view(machine),
        _ => tree::view(machine, window),
    }
}

fn spy(kind: &str, value: impl ToString) -> Action {
    Action::Spy(Spy { kind: kind.into(), value: value.to_string() })
}

fn unit_tone(unit: usize) -> Tone {
    Tone::Unit(unit as u16)
}

/// The colour of a process's state, and its name.
fn state(machine: &Observed, life: &Life) -> (Tone, Text) {
    let is_low = machine.state.memory.process(life.cell).is(Flag::LowPriority);
    match life.place {
        Place::Pool(_) if is_low => (Tone::Muted, text!("low priority")),
        Place::Pool(_) => (Tone::Ready, text!("ready")),
        Place::Unit(unit) => (Tone::Running, text!("on {unit}", unit = unit_name(unit))),
        Place::Held => (Tone::Muted, text!("held back")),
        Place::Waiting => (Tone::Waiting, text!("waiting")),
        Place::Queue => (Tone::Waiting, text!("queued")),
    }
}

/// The goals that a process has still to solve.
fn body<'a>(machine: &'a Observed, writer: &Writer<'a>, life: &Life, columns: usize) -> String {
    use crate::translator::Operation::{Commit, If, Or, Refute, SoftCommit};
    let memory = &machine.state.memory;
    let process = memory.process(life.cell);
    if process.is(Flag::Failed) || process.is(Flag::Cancelled) {
        return "fail".into();
    }
    let mut goals = Vec::new();
    for goal in std::iter::successors(process.instruction(&machine.state.memory), |goal| {
        memory.instruction(goal.next())
    })
    .take(8)
    {
        let written = || writer.brief(Filled { term: goal.literal(), slots: process.slots() }, columns);
        match goal.operation() {
            Commit | SoftCommit => goals.push("!".into()),
            // The goals that follow are those of one branch only.
            Or | If | Refute => {
                goals.push(if goal.operation() == Refute {
                    "!, fail".into()
                } else {
                    format!("({}), …", written())
                });
                break;
            }
            _ => goals.push(written()),
        }
    }
    if goals.is_empty() { "true".into() } else { clip(&goals.join(", "), columns) }
}

fn about_process(machine: &Observed, number: u64, life: &Life) -> About {
    let process = machine.state.memory.process(life.cell);
    let (name, goals) = (process_name(number), body(machine, &machine.writer(), life, 80));
    let state = match life.place {
        Place::Pool(_) if process.is(Flag::LowPriority) => {
            text!("It is loaded only when no process of high priority is ready.")
        }
        Place::Pool(pool) => text!("It is ready, in pool {pool}.", pool = pool + 1),
        Place::Unit(unit) => text!("{unit} has loaded it.", unit = unit_name(unit)),
        Place::Held => {
            text!("It is held back until what lies to its left has failed, or can no longer cut it off.")
        }
        Place::Waiting => {
            text!("It waits as a template, with a fork count of {forks}.", forks = process.forks())
        }
        Place::Queue => text!("It waits for a message."),
    };
    About::new(Text::join([text!("{name} has to solve `{goals}`.", name, goals), state], " "))
        .source(machine.node(life.node).span)
        .made(life.born)
        .action(text!("Break at {name}", name = process_name(number)), spy("process", number))
}
