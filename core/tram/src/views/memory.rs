//! The blocks of CODE, and the collections so far.

use super::{unit_legend, unit_tone};
use crate::observer::Collection;
use crate::stepped::Observed;
use daigo_picture::{label, rectangle, unit_name};
use daigo_protocol::text;
use daigo_protocol::view::{About, Anchor, Fit, Key, Node, Panel, Row, Scene, Shape, Table, Tone, View};

const WIDTH: f32 = 520.0;
const GAP: f32 = 8.0;

pub fn view(machine: &Observed) -> View {
    let caption = text!(
        "Each unit fills a block of its own and then takes the next. When none is left, all stop, and the terms in use are copied to PAST."
    );
    View::new(
        [Panel::scene(blocks(machine)).weight(5), Panel::tables([collections(machine)]).weight(3)],
        caption,
    )
    .legend(unit_legend(machine))
}

fn blocks(machine: &Observed) -> Scene {
    let area = &machine.area;
    let columns = if area.blocks <= 64 { 8 } else { 16 };
    let (width, height) = ((WIDTH + GAP) / columns as f32 - GAP, if area.blocks <= 32 { 44.0 } else { 22.0 });
    let mut scene = Scene { fit: Fit::Whole, ..Scene::default() };
    let heading =
        text!("CODE: {blocks} blocks of {words} words", blocks = area.blocks, words = area.block_words);
    scene.nodes.push(label(Key::of("heading", 0), heading, Anchor::Start, 0.0, -18.0));
    for block in 0..area.blocks {
        let key = Key::of("block", block.into());
        let (left, top) =
            ((block % columns) as f32 * (width + GAP), (block / columns) as f32 * (height + GAP));
        let frame = rectangle(key, Shape::Box, (left, top), (width, height));
        let start = block * area.block_words;
        let Some(&(unit, _)) = machine.observer.blocks.iter().find(|(_, words)| words.contains(&start))
        else {
            scene.nodes.push(frame.tone(Tone::Muted));
            continue;
        };
        let own = machine.scheduler.units().nth(unit).map(|unit| unit.block.clone()).unwrap_or_default();
        let current = own.end == start + area.block_words;
        let used = if current { own.start.saturating_sub(start) } else { area.block_words };
        let about = if current {
            text!(
                "Unit {unit} is filling this block, and has used {used} words of it.",
                unit = unit + 1,
                used
            )
        } else {
            text!("Unit {unit} has finished with this block.", unit = unit + 1)
        };
        let name = if columns == 8 { unit_name(unit) } else { String::new() };
        scene.nodes.push(Node {
            label: name.into(),
            ..frame.tone(unit_tone(unit)).lit(current).about(About::new(about))
        });
        let filled = (width - 8.0) * used as f32 / area.block_words as f32;
        let fill = rectangle(key.and(1), Shape::Solid, (left + 4.0, top + height - 8.0), (filled, 4.0))
            .tone(unit_tone(unit));
        scene.nodes.push(Node { destination: Some(Key::of("past", 0)), ..fill });
    }
    let bottom = area.blocks.div_ceil(columns) as f32 * (height + GAP);
    let heading = text!("PAST: {words} words kept by collections", words = area.past_words());
    scene.nodes.push(label(Key::of("heading", 1), heading, Anchor::Start, 0.0, bottom + 22.0));
    // To the scale of CODE, until it outgrows that.
    let share = (area.past_words() as f32 / area.end_of_code() as f32).min(1.0);
    let past =
        rectangle(Key::of("past", 0), Shape::Solid, (0.0, bottom + 40.0), ((WIDTH * share).max(2.0), 22.0));
    scene.nodes.push(past.tone(if machine.observer.fresh_collection().is_some() {
        Tone::Lit
    } else {
        Tone::Muted
    }));
    scene
}

fn collections(machine: &Observed) -> Table {
    let row = |&(step, Collection { full, copied, freed }): &(u64, Collection)| {
        let about = if full {
            text!("This collection copied from both CODE and PAST.")
        } else {
            text!("This collection copied from CODE to the end of PAST.")
        };
        Row::new(Key::of("collection", step).and(freed as u64), [step.into(), copied.into(), freed.into()])
            .lit(step == machine.observer.last.number)
            .about(About::new(about).made(step))
    };
    let table = Table::new(
        Key::of("collections", 0),
        text!("Latest collections"),
        [text!("step"), text!("words copied"), text!("freed")],
    );
    Table { rows: machine.observer.collections.iter().rev().map(row).collect(), ..table }
}
