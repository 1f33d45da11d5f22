//! The pictures of a stepped run.

mod heap;
mod listing;
mod network;
mod pool;
mod reductions;
mod shoen;
mod streams;
mod usage;

use crate::goal::{GoalId, State};
use crate::stepped::{Observed, POSTPONE};
use crate::tracer::owner;
use daigo_protocol::view::{About, Action, Key, Line, Scene, Tone, View, Window};
use daigo_protocol::{Spy, Text, ViewInfo, text};

pub fn list() -> Vec<ViewInfo> {
    vec![
        ViewInfo::new("network", text!("Processes")),
        ViewInfo::new("tree", text!("Reductions")),
        ViewInfo::new("pool", text!("Pool")),
        ViewInfo::new("shoen", text!("Shoen")),
        ViewInfo::new("heap", text!("Heap")),
        ViewInfo::new("code", text!("KL1-B")),
        ViewInfo::new("usage", text!("Table 1")),
    ]
}

pub fn view(machine: &Observed, window: &Window) -> View {
    match window.view.as_str() {
        "tree" => reductions::view(machine, window),
        "pool" => pool::view(machine, window),
        "shoen" => shoen::view(machine, window),
        "heap" => heap::view(machine),
        "code" => listing::view(machine, window),
        "usage" => usage::view(machine),
        _ => network::view(machine, window),
    }
}

/// Keeps room all round a scene, so that it stands in the middle of at least this height and clear
/// of the page's buttons.
fn centre(scene: &mut Scene, height: f32) {
    let edges =
        scene.nodes.iter().map(|node| (node.centre.y - node.height / 2.0, node.centre.y + node.height / 2.0));
    let (top, bottom) = edges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let spare = ((height - (bottom - top)) / 2.0).max(0.0);
    let x = scene.nodes.first().map_or(0.0, |node| node.centre.x);
    // A line of one point draws nothing, but counts towards the bounds.
    scene.lines.extend([top - spare.max(24.0), bottom + spare].map(|y| Line::new([(x, y)], Tone::Plain)));
}

fn process_key(process: u32) -> Key {
    Key::of("process", process.into())
}

/// The tone of a goal, and a few words on its state.
fn state(machine: &Observed, goal: GoalId) -> (Tone, Text) {
    let record = &machine.goals[goal];
    let names = || streams::awaited(machine, goal).join(", ");
    match record.state {
        State::Deadlocked if record.is_cause => {
            (Tone::Failed, text!("waits for ever for {names}", names = names()))
        }
        State::Deadlocked | State::Waiting => (Tone::Waiting, text!("waits for {names}", names = names())),
        State::Lazy => (Tone::Waiting, text!("sleeps until wanted")),
        _ if machine.obstacle(record.shoen).is_some() => (Tone::Waiting, text!("held by its shoen")),
        _ if machine.ended.is_none() && machine.pool.stack.back() == Some(&goal) => {
            (Tone::Running, text!("runs next"))
        }
        _ => (Tone::Ready, text!("ready")),
    }
}

fn state_legend() -> [(Tone, Text); 5] {
    [
        (Tone::Running, text!("runs next")),
        (Tone::Ready, text!("ready")),
        (Tone::Waiting, text!("waiting")),
        (Tone::Succeeded, text!("done")),
        (Tone::Failed, text!("failed, or root of a deadlock")),
    ]
}

fn spy(kind: &str, value: impl Into<String>) -> Action {
    Action::Spy(Spy { kind: kind.into(), value: value.into() })
}

fn about_goal(machine: &Observed, goal: GoalId) -> About {
    let (record, trace, writer) = (&machine.goals[goal], machine.history().trace(goal), machine.named());
    let (process, priority) = (trace.process, record.priority);
    let mut parts = vec![text!(
        "`{goal}` is process {process}, at priority {priority}.",
        goal = writer.goal(goal),
        process,
        priority
    )];
    parts.extend(
        writer
            .caller(record.procedure)
            .map(|caller| text!("It is a builtin that `{caller}` called.", caller)),
    );
    if record.shoen != crate::shoen::ROOT {
        parts.push(text!(
            "It belongs to shoen {number}.",
            number = machine.shoens[record.shoen as usize].number
        ));
    }
    if record.state == State::Deadlocked && record.is_cause {
        parts.push(text!("It is at the root of a deadlock."));
    }
    let code = machine.code.program.indicator(owner(machine, record.procedure) as u32);
    let mut about =
        About::new(Text::join(parts, " ")).source(machine.source(record.procedure)).made(trace.made);
    if record.state == State::Ready && machine.ended.is_none() {
        about = about.action(text!("Send to the back"), Action::Choose(format!("{POSTPONE}{process}")));
    }
    about = about.action(text!("Spy on `{code}`", code = &code), spy("code", code));
    about = about.action(text!("Spy on this goal"), spy("goal", process.to_string()));
    streams::awaited(machine, goal)
        .into_iter()
        .take(2)
        .fold(about, |about, name| about.action(text!("Monitor `{name}`", name = &name), spy("stream", name)))
}
