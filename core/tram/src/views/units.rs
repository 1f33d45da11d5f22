//! The process units: how they stand now, and a timeline of their forks and joins.

use super::{unit_legend, unit_tone};
use crate::history::{Activity, Change, Mark};
use crate::observer::{Event, Observer};
use crate::process_unit::ProcessUnit;
use crate::stepped::Observed;
use crate::strategy_list::Label;
use daigo_picture::lanes::Lanes;
use daigo_picture::{rectangle, unit_name};
use daigo_protocol::view::{
    About, Action, Edge, Fit, Key, Line, Node, Panel, Route, Scene, Shape, Tone, View,
};
use daigo_protocol::{Spy, text};

/// The timeline shows at least this many ticks, so that it does not lurch in the first steps.
const FEWEST_TICKS: u64 = 20;

/// The units in a row, with an arrow for a FORK or an EXIT.
pub fn strip(machine: &Observed) -> Scene {
    let key = |unit: usize| Key::of("unit", unit as u64);
    let roomy = machine.unit_count() <= 6;
    let (width, gap, per_row) = if roomy { (132.0, 30.0, 6) } else { (46.0, 16.0, 16) };
    let draw = |unit: &ProcessUnit| {
        let (tone, state) = match machine.scheduler.idle_queue.iter().position(|&idle| idle == unit.id) {
            _ if machine.status.is_some() => (Tone::Ready, text!("done")),
            None => (Tone::Running, text!("busy")),
            Some(_) if unit.list.last().is_some_and(|top| top.label == Label::JOIN) => {
                (Tone::Waiting, text!("at JOIN"))
            }
            Some(_) => (Tone::Ready, text!("idle")),
        };
        let (number, rewrites) = (unit.id + 1, unit.rewrites);
        let spy = Action::Spy(Spy { kind: "unit".into(), value: number.to_string() });
        let about = About::new(text!(
            "Unit {number} is {state}. Rewrites so far: {rewrites}.",
            number,
            state = state.clone(),
            rewrites
        ))
        .action(text!("Break at its steps"), spy);
        let place = ((unit.id % per_row) as f32 * (width + gap), (unit.id / per_row) as f32 * 44.0);
        let drawn = rectangle(key(unit.id), Shape::Box, place, (width, 30.0)).tone(tone).about(about);
        let name = unit_name(unit.id);
        if roomy {
            Node { label: state, badge: Some((name.into(), unit_tone(unit.id))), ..drawn }
        } else {
            Node { label: name.into(), ..drawn }
        }
    };
    let handover = machine.last().and_then(|last| match last.event {
        Event::Fork { child: Some(other), .. } | Event::Exit { parent: other, .. } if other != last.unit => {
            let bow = if other.abs_diff(last.unit) == 1 {
                0.0
            } else if other > last.unit {
                30.0
            } else {
                -30.0
            };
            Some(Edge {
                arrow: true,
                tone: Tone::Lit,
                ..Edge::new(key(last.unit), key(other), Route::Direct(bow))
            })
        }
        _ => None,
    });
    Scene {
        nodes: machine.scheduler.units().map(draw).collect(),
        edges: Vec::from_iter(handover),
        fit: Fit::Whole,
        ..Scene::default()
    }
}

pub fn view(machine: &Observed) -> View {
    let history = &machine.observer;
    let now = history.ticks().unwrap_or(0);
    let names = (0..machine.unit_count()).map(|unit| (unit_name(unit).into(), unit_tone(unit))).collect();
    let mut lanes = Lanes::new(
        names,
        history.horizon..now.max(history.horizon + FEWEST_TICKS),
        text!("ticks of the virtual clock"),
    );
    let mut open = history.earlier.clone();
    let mut arrows = Vec::new();
    for &mark in &history.marks {
        match mark.change {
            Change::Becomes(_) => bar(&mut lanes, std::mem::replace(&mut open[mark.unit], mark), mark.tick),
            Change::ForksTo(other) | Change::ExitsTo(other) if other != mark.unit => {
                let tone = if mark.step == history.last.number { Tone::Lit } else { Tone::Plain };
                let dashed = matches!(mark.change, Change::ExitsTo(_));
                arrows.push(Line { tone, dashed, ..lanes.arrow(mark.unit, other, mark.tick) });
            }
            _ => {}
        }
    }
    open.into_iter().for_each(|mark| bar(&mut lanes, mark, now));
    lanes.scene.lines.extend(arrows);
    let caption = text!(
        "In one tick, every busy unit takes one step. A solid arrow is a FORK, and a dashed one an EXIT to the parent's JOIN."
    );
    View::new([Panel::scene(lanes.scene)], caption)
        .legend(unit_legend(machine).chain([(Tone::Waiting, text!("waits at JOIN"))]))
}

fn bar(lanes: &mut Lanes, Mark { step, tick: from, unit, change }: Mark, to: u64) {
    let number = unit + 1;
    let (tone, words) = match change {
        Change::Becomes(Activity::Busy) => {
            (unit_tone(unit), text!("Unit {number} is busy from tick {from} to tick {to}.", number, from, to))
        }
        Change::Becomes(Activity::Waiting) => (
            Tone::Waiting,
            text!("Unit {number} waits at a JOIN from tick {from} to tick {to}.", number, from, to),
        ),
        _ => return,
    };
    let bar = lanes.bar(Key::of("bar", step).and(unit as u64), unit, from..to, tone == Tone::Waiting);
    lanes.scene.nodes.push(bar.tone(tone).about(About::new(words).made(step)));
}
