//! Each unit's strategy list, and the matching program of the term.

use super::{about_term, unit_tone};
use crate::code::Address;
use crate::process_unit::ProcessUnit;
use crate::stepped::Observed;
use crate::strategy_list::{Entry, Instruction};
use daigo_machine::Run;
use daigo_protocol::view::{Key, Panel, Row, Table, Tone, View, Window};
use daigo_protocol::{Text, text};
use rustc_hash::FxHashSet;

const ENTRIES: usize = 24;
const TERMS: usize = 24;

pub fn view(machine: &Observed, window: &Window) -> View {
    let lists = machine.scheduler.units().map(|unit| strategy_list(machine, unit, window));
    let panels = [Panel::tables(lists).weight(3), Panel::tables([matching_program(machine, window)])];
    let caption = text!(
        "A unit runs its strategy list from the top. An address there is that of a term's matching program."
    );
    View::new(panels, caption)
        .legend([(Tone::Lit, text!("runs next, or just written")), (Tone::Waiting, text!("waits"))])
}

fn strategy_list(machine: &Observed, unit: &ProcessUnit, window: &Window) -> Table {
    let key = Key::of("list", unit.id as u64);
    let idle = machine.scheduler.idle_queue.contains(&unit.id);
    let title = if idle {
        text!("Unit {unit}, idle", unit = unit.id + 1)
    } else {
        text!("Unit {unit}", unit = unit.id + 1)
    };
    // The main unit ends at BINGO, and never reaches the SLEEP beneath.
    let entries = unit.list.iter().enumerate().skip(usize::from(unit.id == 0)).rev();
    let total = entries.len();
    let row = |(index, &entry): (usize, &Entry)| {
        let (label, operand, tone) = describe(machine, entry);
        let row = Row::new(key.and(index as u64), [label, operand])
            .tone(tone)
            .lit(!idle && index + 1 == unit.list.len());
        if entry == Entry::SLEEP {
            row
        } else {
            row.about(about_term(machine, machine.area.called(entry.call)))
        }
    };
    let rows: Vec<Row> = entries.take(window.allowance(key, ENTRIES)).map(row).collect();
    Table { tone: unit_tone(unit.id), more: total - rows.len(), rows, ..Table::new(key, title, []) }
}

fn describe(machine: &Observed, entry: Entry) -> (Text, Text, Tone) {
    let term = || Text::from(machine.writer().brief(machine.area.called(entry.call), 22));
    let counters = &machine.scheduler.counters;
    let (label, operand, tone) = match entry.instruction() {
        Instruction::Match { skip: 0, .. } => {
            return (machine.area.called(entry.call).into(), term(), Tone::Plain);
        }
        Instruction::Match { skip, .. } => {
            return (
                machine.area.called(entry.call).into(),
                text!("{term}, skip {skip}", term = term(), skip),
                Tone::Plain,
            );
        }
        Instruction::Fork { block, .. } => ("FORK", text!("next {block}", block), Tone::Plain),
        Instruction::Join { counter } => {
            match counter.map_or(0, |counter| counters[counter as usize].waiting) {
                0 => ("JOIN", text!("0 out"), Tone::Plain),
                waiting => ("JOIN", text!("{waiting} out", waiting), Tone::Waiting),
            }
        }
        Instruction::Exit { counter } => {
            ("EXIT", text!("to unit {unit}", unit = counters[counter as usize].parent + 1), Tone::Plain)
        }
        Instruction::Check { condition } => (
            "CHECK",
            daigo_picture::clip(&machine.program.conditions[condition as usize].text, 22).into(),
            Tone::Plain,
        ),
        Instruction::Demand => ("DEMAND", term(), Tone::Plain),
        Instruction::Sleep => ("SLEEP", Text::default(), Tone::Muted),
        Instruction::Nop => ("NOP", Text::default(), Tone::Muted),
        Instruction::Bingo => ("BINGO", Text::default(), Tone::Muted),
    };
    (label.into(), operand, tone)
}

/// Lists the term from its root, or from what the last step wrote if that would be out of sight.
fn matching_program(machine: &Observed, window: &Window) -> Table {
    let key = Key::of("program", 0);
    let most = window.allowance(key, TERMS);
    let written = machine.last().and_then(|last| match last.event {
        crate::observer::Event::Rewrite { call, .. } => Some(machine.area.called(call)),
        _ => None,
    });
    let (mut terms, mut more) =
        reachable(machine, machine.bingo().map(|bingo| machine.area.called(bingo.call)), most);
    if written.is_some_and(|written| !terms.contains(&written)) {
        (terms, more) = reachable(machine, written, most);
    }
    let mut table = Table { more, ..Table::new(key, text!("Matching program"), []) };
    for term in terms {
        let fresh = machine.observer.origin(term).step() == machine.steps();
        let row = |address: Address, instruction: String| {
            Row::new(key.and(address.into()), [address.into(), instruction.into()]).lit(fresh)
        };
        let name = daigo_picture::clip(machine.writer().name(term), 16);
        table.rows.push(row(term, format!("match_symbol {name}")).about(about_term(machine, term)));
        let calls = machine.area.arguments(term).iter().zip(term + 1..);
        table.rows.extend(calls.map(|(&callee, address)| {
            row(address, format!("  call {callee}")).tone(Tone::Muted).about(about_term(machine, callee))
        }));
    }
    table
}

/// The first terms in prefix order, and how many more are called from them.
fn reachable(machine: &Observed, root: Option<Address>, most: usize) -> (Vec<Address>, usize) {
    let mut terms = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = Vec::from_iter(root);
    while terms.len() < most
        && let Some(term) = pending.pop()
    {
        terms.push(term);
        pending.extend(machine.area.arguments(term).iter().rev().filter(|&&argument| seen.insert(argument)));
    }
    (terms, pending.len())
}
