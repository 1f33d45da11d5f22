//! The latest messages as a sequence chart, in the manner of figures 5, 7 and 9.

use super::{about_pe, in_flight, packet_node, pe_key, pe_name, pe_tone};
use crate::history::Flight;
use crate::packet::{Message, Topic};
use crate::stepped::Observed;
use daigo_machine::Run;
use daigo_picture::{label, node};
use daigo_protocol::view::{Anchor, Fit, Fold, Key, Line, Node, Panel, Scene, Shape, Tone, View, Window};
use daigo_protocol::{Text, text};
use std::collections::BTreeSet;

const FIRST_MESSAGES: usize = 13;
const MOST_PES: usize = 5;
const ROW: f32 = 30.0;
const TOP: f32 = 42.0;

pub fn view(machine: &Observed, window: &Window) -> View {
    let earlier = Key::of("earlier", 0);
    let picked = (0..machine.pes.len()).find(|&number| window.selected == Some(pe_key(number)));
    // A small mesh keeps every lifeline in place. A large one shows the PEs that spoke last.
    let mut pes: BTreeSet<usize> =
        if machine.pes.len() <= 4 { (0..machine.pes.len()).collect() } else { picked.into_iter().collect() };
    let mut fits = |flight: &&Flight| {
        let ends = [flight.from, flight.to];
        let fits = picked.is_none_or(|picked| ends.contains(&picked))
            && pes.len() + ends.iter().filter(|end| !pes.contains(end)).count() <= MOST_PES;
        pes.extend(ends.into_iter().filter(|_| fits));
        fits
    };
    let room = window.allowance(earlier, FIRST_MESSAGES);
    let mut flights: Vec<_> = machine.observer.flights.iter().rev().filter(&mut fits).take(room).collect();
    flights.reverse();
    if pes.is_empty() {
        pes.insert(0);
    }

    let pitch = (720.0 / (pes.len().max(2) - 1) as f32).clamp(200.0, 400.0);
    let x_of = |number: usize| pes.iter().take_while(|&&other| other != number).count() as f32 * pitch;
    let y_of = |row: f32| TOP + row * ROW;
    let (right, bottom) = ((pes.len() - 1) as f32 * pitch, y_of(flights.len().max(FIRST_MESSAGES) as f32));
    let mut scene = Scene { fit: Fit::Whole, ..Scene::default() };
    for &number in &pes {
        let heading = node(pe_key(number), Shape::Box, pe_name(number)).at(x_of(number), 0.0);
        scene.nodes.push(heading.tone(pe_tone(number)).about(about_pe(&machine.pes[number])));
        scene.lines.push(Line::new([(x_of(number), 14.0), (x_of(number), bottom)], Tone::Plain));
    }
    scene.nodes.push(label(Key::of("heading", 0), text!("tick"), Anchor::End, -40.0, 0.0));
    scene.nodes.push(label(Key::of("heading", 1), text!("what it serves"), Anchor::Start, right + 36.0, 0.0));
    if flights.len() == room && machine.observer.flights.len() > room {
        scene.nodes.push(Node {
            fold: Fold::Closed,
            ..node(earlier, Shape::Pill, text!("earlier")).at(pitch / 2.0, 0.0)
        });
    }

    for (row, flight) in flights.iter().enumerate() {
        let (y, from, to) = (y_of(row as f32), x_of(flight.from), x_of(flight.to));
        let moving = in_flight(machine, flight);
        let columns = ((pitch - 56.0) / 7.0) as usize;
        let drawn = packet_node(
            machine,
            (flight.from, flight.to),
            moving.unwrap_or(&flight.packet),
            moving.is_some(),
            columns,
        );
        let (key, reach) = (drawn.key, drawn.width.copysign(to - from));
        let lit = flight.step == machine.steps()
            || flight.received.is_some_and(|(step, _)| step == machine.steps());
        // An arrow lands just above the first message sent after it was received.
        let tip = match flight.received {
            Some((step, _)) => {
                (to, y_of(flights.partition_point(|other| other.step < step).max(row + 1) as f32 - 0.55))
            }
            None => (from + reach + (to - from - reach) * 0.7, y + 6.0),
        };
        let arrow = Line::new([(from + reach, y), tip], if lit { Tone::Lit } else { pe_tone(flight.from) });
        scene.lines.push(Line { arrow: true, dashed: flight.received.is_none(), ..arrow });
        scene.nodes.push(drawn.at(from + reach / 2.0, y).lit(lit));
        scene.nodes.push(label(key.and(0), flight.packet.sent, Anchor::End, -40.0, y));
        scene.nodes.push(label(key.and(1), served(flight), Anchor::Start, right + 36.0, y));
    }
    let caption = match machine.pes.len() {
        1 => text!("A mesh of one PE has no channels, so there are no messages."),
        _ => text!(
            "Section 5 unifies a channel variable with a term (case 4), a variable (5) or another channel variable (6). A dashed message is still on its way. Select a PE to see only its own."
        ),
    };
    View::new([Panel::scene(scene)], caption)
}

fn served(flight: &Flight) -> Text {
    match (flight.packet.topic, &flight.packet.message) {
        (Topic::Variable(_, case), Message::Broadcast { .. } | Message::Value { .. }) => {
            text!("case {number}, waiting", number = case.number())
        }
        (Topic::Variable(_, case), _) => text!("case {number}", number = case.number()),
        (_, Message::Kill(_)) => text!("trailing fail"),
        (_, Message::Release(_)) => text!("channel table"),
        (_, Message::Idle) => text!("balancing"),
        _ => text!("a goal"),
    }
}
