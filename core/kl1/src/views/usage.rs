//! Table 1 of the paper for this run, and the count of each instruction.

use super::heap::fate;
use crate::heap::Fate;
use crate::stepped::Observed;
use daigo_picture::{label, rectangle};
use daigo_protocol::text;
use daigo_protocol::view::{Anchor, Fit, Key, Panel, Row, Scene, Shape, Table, Tone, View};

const BAR: f32 = 460.0;
const ROW: f32 = 62.0;

pub fn view(machine: &Observed) -> View {
    let rows = [
        (text!("Reclaimed on dereference"), fate(Fate::Dereferenced).0),
        (text!("Reclaimed by instructions"), fate(Fate::Collected).0),
        (text!("Reused by instructions"), fate(Fate::Reused).0),
        (text!("Structures rewritten"), fate(Fate::Rewritten).0),
        (text!("Most in use"), fate(Fate::Allocated).0),
        (text!("Total used"), Tone::Muted),
    ];
    let counts = machine.table_one();
    let total = counts[5].1.max(1) as f64;
    let mut scene = Scene { fit: Fit::Whole, ..Scene::default() };
    for (((name, tone), (id, words)), row) in rows.into_iter().zip(counts).zip(0..) {
        let (key, share, top) = (Key::of(id, 0), (words as f64 / total).min(1.0), row as f32 * ROW);
        let figure = text!("{words} words, {share}", words, share = format!("{share:.2}"));
        scene.nodes.extend([
            label(key.and(0), name, Anchor::Start, 0.0, top).tone(Tone::Plain),
            label(key.and(1), figure, Anchor::End, BAR, top).tone(Tone::Plain),
            rectangle(key.and(2), Shape::Region, (0.0, top + 14.0), (BAR, 22.0)),
            rectangle(key, Shape::Solid, (0.0, top + 14.0), (BAR * share as f32, 22.0)).tone(tone),
        ]);
    }
    let title = text!(
        "The effect of MRB. Reductions: {reductions}. Collections: {collections}.",
        reductions = machine.reductions(),
        collections = machine.collections
    );

    let mut table =
        Table::new(Key::of("counts", 0), text!("KL1-B instructions"), [text!("Instruction"), text!("Runs")]);
    let executed = machine.tally.totals(&machine.code);
    table.rows.extend(
        executed.map(|(name, count)| Row::new(Key::of(name, 0), [text!("`{name}`", name), count.into()])),
    );
    let caption = text!(
        "The total is what the run would have taken without MRB. The smaller the share that is most in use, the more MRB has saved."
    );
    View::new([Panel::scene(scene).title(title).weight(2), Panel::tables([table])], caption)
}
