//! The RUM's three stacks, cell by cell (figure 8).

use crate::gim::intrinsic::ANSWER;
use crate::history::sketch::Pencil;
use crate::stepped::Observed;
use daigo_picture::clip;
use daigo_prolog_language::{Cell, Tag};
use daigo_protocol::view::{About, Key, Panel, Row, Table, Tone, View, Window};
use daigo_protocol::{Text, text};

const ROWS: usize = 14;
/// Structures can only be told apart from below, so a longer stack is shown as far as it is pointed to.
const MOST_SCANNED: usize = 1 << 18;

pub fn view(machine: &Observed, window: &Window) -> View {
    let tables = [headers(machine, window), variables(machine, window), structures(machine, window)];
    let caption = text!(
        "Newest first. A frame of the header stack points to the instances of its clause's variables. Only the variable stack is in the REM. `@5` is address 5 of the structure stack."
    );
    View::new([Panel::tables(tables)], caption)
}

fn sketched(machine: &Observed, cell: Cell, columns: usize) -> String {
    let heap = &machine.gim.rem.heap;
    machine.write(
        Some(&Pencil::new(heap, &machine.observer.labels, &|cell| heap.resolve(cell)).term(cell)),
        columns,
    )
}

/// A cell as it is stored, with no pointer followed.
fn stored(machine: &Observed, cell: Cell) -> String {
    match cell.tag() {
        Tag::Variable => {
            machine.observer.labels.get(cell.address()).copied().unwrap_or_default().text(&machine.gim.system)
        }
        Tag::Structure | Tag::Blob => format!("@{}", cell.address()),
        _ => sketched(machine, cell, 12),
    }
}

fn about(machine: &Observed, cell: Cell) -> About {
    About::new(text!("It stands for `{term}`.", term = sketched(machine, cell, 200)))
}

fn headers(machine: &Observed, window: &Window) -> Table {
    let (gim, key) = (&machine.gim, Key::of("headers", 0));
    let mut table = Table::new(key, text!("Header stack"), [text!("Frame"), text!("Slots")]);
    let mut frames =
        std::iter::successors(Some(gim.here), |at| (at.clause != ANSWER).then(|| gim.rum.parent(at.frame)))
            .filter(|at| at.clause != ANSWER);
    for at in frames.by_ref().take(window.allowance(key, ROWS)) {
        let clause = gim.database.clause(at.clause);
        let name = match clause.procedure {
            0 => text!("a goal"),
            procedure => format!(
                "{} #{}",
                clip(&gim.system.indicator(gim.database.procedure(procedure).functor), 14),
                clause.number
            )
            .into(),
        };
        let slots: Vec<_> = (0..(clause.body[at.next as usize].filled as usize).min(8))
            .map(|slot| {
                match (machine.slot_name(clause, slot), stored(machine, gim.rum.slot(at.frame, slot))) {
                    (Some(name), value) => format!("{name}:{value}"),
                    (None, value) => value,
                }
            })
            .collect();
        let about = About::new(text!(
            "The frame at {frame} holds `{slots}`.",
            frame = at.frame,
            slots = slots.join(" ")
        ))
        .source(clause.span);
        let row = Row::new(key.and(at.frame.into()), [name, clip(&slots.join(" "), 44).into()]);
        table.rows.push(row.tone(if clause.library { Tone::Muted } else { Tone::Plain }).about(about));
    }
    Table { more: frames.take(MOST_SCANNED).count(), ..table }
}

fn variables(machine: &Observed, window: &Window) -> Table {
    let (key, variables) = (Key::of("variables", 0), &machine.gim.rem.heap.variables);
    let mut table = Table::new(key, text!("Variable stack"), [text!("Cell"), text!("Holds")]);
    for (address, (&held, label)) in variables
        .iter()
        .zip(&machine.observer.labels)
        .enumerate()
        .skip(1)
        .rev()
        .take(window.allowance(key, ROWS))
    {
        let (variable, name) = (Cell::variable(address), label.text(&machine.gim.system));
        let (value, tone) = if held == variable {
            (text!("unbound"), Tone::Muted)
        } else {
            (stored(machine, held).into(), Tone::Plain)
        };
        let row = Row::new(key.and(label.identity), [name.into(), value]).tone(tone);
        table.rows.push(row.about(about(machine, variable).made(label.made.min(machine.gim.counts.steps))));
    }
    Table { more: variables.len().saturating_sub(1 + table.rows.len()), ..table }
}

fn structures(machine: &Observed, window: &Window) -> Table {
    let (key, heap) = (Key::of("structures", 0), &machine.gim.rem.heap);
    let (cells, mut starts) = (&heap.structures, Vec::new());
    let pointed = heap
        .variables
        .iter()
        .rev()
        .take(1000)
        .chain(&machine.gim.rum.arguments)
        .filter(|cell| cell.is_structure());
    let near = pointed
        .map(|cell| cell.address())
        .filter(|&at| at < cells.len() && cells.len() - at < MOST_SCANNED && cells[at].tag() == Tag::Functor);
    let mut at = if cells.len() <= MOST_SCANNED { 0 } else { near.min().unwrap_or(cells.len()) };
    while at < cells.len() {
        starts.push(at);
        at += 1 + if cells[at].tag() == Tag::Header { cells[at].raw_words() } else { cells[at].low() };
    }
    let mut table = Table::new(key, text!("Structure stack"), [text!("At"), text!("Holds")]);
    for &at in starts.iter().rev().take(window.allowance(key, ROWS)) {
        let cell = Cell::new(if cells[at].tag() == Tag::Header { Tag::Blob } else { Tag::Structure }, at, 0);
        let parts = heap.arguments(cell).iter().take(8).map(|&part| stored(machine, part));
        let text = match heap.functor(cell) {
            Some(functor) => {
                [machine.gim.system.indicator(functor)].into_iter().chain(parts).collect::<Vec<_>>().join(" ")
            }
            None => sketched(machine, cell, 26),
        };
        table.rows.push(
            Row::new(key.and(at as u64), [Text::from(format!("@{at}")), clip(&text, 26).into()])
                .about(about(machine, cell)),
        );
    }
    Table { more: starts.len() - table.rows.len(), ..table }
}
