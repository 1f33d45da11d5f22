//! Bars for the load of each PE, and for the messages of each kind.

use super::{about_pe, pe_name, pe_tone, spy};
use crate::packet::Message;
use crate::stepped::Observed;
use daigo_picture::{label, rectangle};
use daigo_protocol::view::{About, Anchor, Fit, Key, Line, Panel, Scene, Shape, Tone, View};
use daigo_protocol::{Text, text};

const MOST_PES: usize = 16;
const WIDTH: f32 = 220.0;
const ROW: f32 = 28.0;

struct Bar {
    key: Key,
    name: Text,
    value: u64,
    tone: Tone,
    about: About,
}

pub fn view(machine: &Observed) -> View {
    let mut pes: Vec<_> = machine.pes.iter().collect();
    let title = if pes.len() > MOST_PES {
        pes.sort_by_key(|pe| std::cmp::Reverse(pe.counts.steps));
        text!("Steps taken by the {count} busiest PEs", count = MOST_PES)
    } else {
        text!("Steps taken by each PE")
    };
    let loads = pes.into_iter().take(MOST_PES).map(|pe| Bar {
        key: Key::of("load", pe.number as u64),
        name: pe_name(pe.number),
        value: pe.counts.steps,
        tone: pe_tone(pe.number),
        about: about_pe(pe),
    });
    let messages = Message::KINDS.into_iter().enumerate().map(|(place, kind)| {
        let value = machine.pes.iter().map(|pe| pe.counts.messages[place]).sum();
        let about = About::new(text!("Hops made by `{kind}` messages: {value}.", kind, value))
            .action(text!("Break at each `{kind}`", kind), spy("message", kind));
        let tone = if Message::UNIFYING.contains(&place) { Tone::Running } else { Tone::Ready };
        Bar { key: Key::of("kind", place as u64), name: kind.into(), value, tone, about }
    });
    let panels = [
        bars(loads.collect()).title(title),
        bars(messages.collect()).title(text!("Messages, counted at each hop")),
    ];
    View::new(
        panels,
        text!("The five kinds from `get` to `value` serve unifications, and add up to `unify_messages`."),
    )
}

fn bars(bars: Vec<Bar>) -> Panel {
    let most = bars.iter().map(|bar| bar.value).max().unwrap_or(0).max(10);
    let bottom = (bars.len().max(Message::KINDS.len()) as f32 - 0.5) * ROW;
    let mut scene = Scene { fit: Fit::Whole, ..Scene::default() };
    // The rules are as long in both panels, so that both are drawn to one scale.
    scene.lines.push(Line::new([(0.0, -ROW / 2.0), (0.0, bottom)], Tone::Muted));
    scene.lines.push(Line::new([(-115.0, bottom), (WIDTH + 70.0, bottom)], Tone::Muted));
    for (row, Bar { key, name, value, tone, about }) in bars.into_iter().enumerate() {
        let (y, width) = (row as f32 * ROW, WIDTH * value as f32 / most as f32);
        scene.nodes.push(label(key.and(0), name, Anchor::End, -10.0, y).tone(Tone::Plain));
        scene.nodes.push(label(key.and(1), value, Anchor::Start, width + 8.0, y));
        if value > 0 {
            scene.nodes.push(
                rectangle(key, Shape::Solid, (0.0, y - 9.0), (width.max(2.0), 18.0)).tone(tone).about(about),
            );
        }
    }
    Panel::scene(scene)
}
