//! The pictures of a stepped run.

mod and_or_tree;
mod mesh;
mod selection;
mod sequence;
mod traffic;

use crate::history::Flight;
use crate::packet::{Message, Packet, Topic};
use crate::processing_element::{Goal, ProcessingElement, Task};
use crate::sentence::case_name;
use crate::stepped::Observed;
use crate::word::Word;
use crate::writer::{Writer, packet_text};
use daigo_picture::node;
use daigo_protocol::view::{About, Action, Key, Node, Shape, Tone, View, Window};
use daigo_protocol::{Spy, Text, ViewInfo, text};

/// No view looks at more than this many of one PE's goals, variables or managers.
const MOST_SCANNED: usize = 512;

pub fn list() -> Vec<ViewInfo> {
    vec![
        ViewInfo::new("mesh", text!("Mesh")),
        ViewInfo::new("messages", text!("Messages")),
        ViewInfo::new("tree", text!("AND-OR tree")),
        ViewInfo::new("traffic", text!("Load and traffic")),
    ]
}

pub fn view(machine: &Observed, window: &Window) -> View {
    match window.view.as_str() {
        "messages" => sequence::view(machine, window),
        "tree" => and_or_tree::view(machine, window),
        "traffic" => traffic::view(machine),
        _ => mesh::view(machine, window),
    }
}

fn pe_name(number: usize) -> Text {
    format!("PE{number}").into()
}

fn pe_tone(number: usize) -> Tone {
    Tone::Unit(number as u16)
}

fn pe_key(number: usize) -> Key {
    Key::of("pe", number as u64)
}

fn goal_key(number: usize, goal: Goal) -> Key {
    Key::of("goal", number as u64).and(goal.serial.into())
}

fn spy(kind: &str, value: impl ToString) -> Action {
    Action::Spy(Spy { kind: kind.into(), value: value.to_string() })
}

fn about_pe(pe: &ProcessingElement) -> About {
    About::new(text!(
        "PE{number} has taken {steps} steps. Goals ready: {ready}. Goals suspended: {suspended}.",
        number = pe.number,
        steps = pe.counts.steps,
        ready = pe.ready.len(),
        suspended = pe.suspended.len(),
    ))
    .action(text!("Break at its steps"), spy("pe", pe.number))
}

/// A goal in a PE's queue or, if it awaits something, on a bind hook.
#[derive(Clone, Copy)]
struct Listed {
    goal: Goal,
    awaited: Option<Word>,
}

/// The next to run comes first.
fn goals(pe: &ProcessingElement) -> impl Iterator<Item = Listed> {
    let ready = pe.ready.iter().rev().take(MOST_SCANNED).map(|&goal| Listed { goal, awaited: None });
    ready.chain(pe.waiting(MOST_SCANNED).map(|it| Listed { goal: it.goal, awaited: Some(it.awaited) }))
}

impl Listed {
    fn state(self, pe: &ProcessingElement) -> (Tone, Text) {
        match (self.awaited, self.goal.task) {
            _ if !pe.is_alive(self.goal.manager) => (Tone::Discarded, text!("dead")),
            (None, _) => (Tone::Ready, text!("ready")),
            (Some(_), Task::Unify(memory)) if !memory.forbidden => {
                (Tone::Waiting, text!("waits for a reply"))
            }
            (Some(awaited), _) => {
                (Tone::Waiting, text!("waits for `{name}`", name = Writer::local(pe).brief(awaited, 16)))
            }
        }
    }

    fn about(self, pe: &ProcessingElement) -> About {
        let (goal, state) = (Writer::local(pe).goal(0, self.goal, 90), self.state(pe).1);
        let about = About::new(text!("`{goal}` on PE{pe}: {state}.", goal, pe = pe.number, state))
            .source(pe.site_of(self.goal));
        if matches!(self.goal.task, Task::Commit | Task::Unify(_)) {
            return about;
        }
        match &pe.code.procedures[pe.procedure_of(self.goal.term) as usize] {
            procedure if procedure.is_users => about.action(
                text!("Break at `{name}`", name = &procedure.label),
                spy("predicate", &procedure.label),
            ),
            _ => about,
        }
    }
}

fn purpose(packet: &Packet) -> Text {
    match packet.message {
        Message::SendGoal { .. } => text!("It exports a goal."),
        Message::ReplyResult { .. } => text!("It tells the goal's and-goals manager the result."),
        Message::Get { .. } => text!("It asks how the root stands now."),
        Message::Unify { .. } => text!("It hands a unification to the root's PE."),
        Message::Reply { .. } => text!("It answers a `get` or a `unify`."),
        Message::Broadcast { .. } => text!("It asks for the value, once the root is bound."),
        Message::Value { .. } => text!("It answers a `broadcast`."),
        Message::Kill(_) => text!("It tells a dispatcher that a reduction ID is dead."),
        Message::Release(_) => text!("It frees numbers in the channel table."),
        Message::Idle => text!("It tells the load balancer that its sender has nothing to do."),
    }
}

/// The packet as it is on its channel, if it is still there.
fn in_flight<'a>(machine: &'a Observed, flight: &Flight) -> Option<&'a Packet> {
    let direction = machine.options.grid.route(flight.to, flight.from)?;
    let incoming = &machine.pes[flight.to].channels[direction as usize].incoming;
    incoming.get(incoming.binary_search_by_key(&flight.packet.serial, |packet| packet.serial).ok()?)
}

/// `movable` is whether it is still on its channel.
fn packet_node(
    machine: &Observed,
    (from, to): (usize, usize),
    packet: &Packet,
    movable: bool,
    columns: usize,
) -> Node {
    let written = packet_text(&machine.code, packet, 90);
    let mut words = vec![
        text!("`{written}` left PE{from} for PE{to} at tick {tick}.", written, from, to, tick = packet.sent),
        purpose(packet),
    ];
    if let Topic::Variable(_, case) = packet.topic {
        words.push(text!(
            "It serves case {number} of section 5: {name}.",
            number = case.number(),
            name = case_name(case)
        ));
    }
    words.extend(
        packet.held.then(|| text!("It is held back until you let it go, or nothing else can happen.")),
    );
    let made = machine.observer.flight(from, packet.serial).map(|flight| flight.step);
    let mut about = About { made, ..About::new(Text::join(words, " ")) };
    if movable {
        let (label, verb) =
            if packet.held { (text!("Let it go"), "free") } else { (text!("Hold it back"), "hold") };
        about = about.action(label, Action::Choose(format!("{verb} packet {} of PE{from}", packet.serial)));
    }
    let kind = Message::KINDS[packet.message.kind()];
    let about = about.action(text!("Break at each `{kind}`", kind), spy("message", kind));
    let key = Key::of("packet", from as u64).and(packet.serial);
    let drawn = node(key, Shape::Solid, packet_text(&machine.code, packet, columns));
    // A solid node is set in the smaller type.
    let (width, badge) = (drawn.width * 0.83, packet.held.then(|| (text!("held"), Tone::Waiting)));
    Node { width, height: 21.0, badge, ..drawn }.tone(pe_tone(from)).about(about)
}
