//! Table 1 of the paper for this run, and the count of each instruction.

use crate::instruction::NAMES;
use crate::stepped::Observed;
use daigo_protocol::view::{Key, Panel, Row, Table, View};
use daigo_protocol::{Text, text};

pub fn view(machine: &Observed) -> View {
    let names = [
        text!("Reclaimed on dereference"),
        text!("Reclaimed by instructions"),
        text!("Reused by instructions"),
        text!("Structures rewritten"),
        text!("Most in use"),
        text!("Total used"),
    ];
    let rows = machine.table_one();
    let total = rows[5].1.max(1) as f64;
    let mut usage = Table::new(
        Key::of("usage", 0),
        text!("The effect of MRB"),
        [Text::default(), text!("Words"), text!("Share")],
    );
    for (name, (key, words)) in names.into_iter().zip(rows) {
        let share = words as f64 / total;
        let bar = format!("{share:.2} {}", "█".repeat((share * 10.0).round().min(10.0) as usize));
        usage.rows.push(Row::new(Key::of(key, 0), [name, words.into(), bar.into()]));
    }
    for (name, count) in
        [(text!("Reductions"), machine.reductions()), (text!("Collections"), machine.collections)]
    {
        usage
            .rows
            .push(Row::new(usage.key.and(usage.rows.len() as u64), [name, count.into(), Text::default()]));
    }

    let mut counts =
        Table::new(Key::of("counts", 0), text!("KL1-B instructions"), [text!("Instruction"), text!("Runs")]);
    let executed = NAMES.iter().zip(machine.executed).filter(|&(_, count)| count > 0);
    counts.rows.extend(
        executed.map(|(&name, count)| Row::new(Key::of(name, 0), [text!("`{name}`", name), count.into()])),
    );
    let caption = text!(
        "The total is what the run would have taken without MRB. The smaller the share that is most in use, the more MRB has saved."
    );
    View::new([Panel::tables([usage, counts])], caption)
}
