//! The REM: its epochs as layers, each with the cells that were made or written in it (figures 1 and 2).

use super::describe_choice;
use crate::history::sketch::Pencil;
use crate::stepped::Observed;
use daigo_picture::{label, node, rectangle};
use daigo_prolog_language::Cell;
use daigo_protocol::view::{
    About, Anchor, Fold, Key, Node, Panel, Row, Scene, Shape, Table, Tone, View, Window,
};
use daigo_protocol::{Text, text};

const WIDTH: f32 = 580.0;
const LINE: f32 = 36.0;
const LAYERS: usize = 4;
const CELLS: usize = 6;
const READ_CELLS: usize = 14;
/// A past read looks through the records since its epoch. A view makes none that would look through more.
const MOST_RECORDS: usize = 5000;

fn layer_key(machine: &Observed, epoch: usize) -> Key {
    Key::of("epoch", epoch.checked_sub(1).map_or(0, |choice| machine.observer.opened[choice].step))
}

fn is_near(machine: &Observed, epoch: usize) -> bool {
    let rem = &machine.gim.rem;
    rem.heap.journal.len() - rem.end_of(epoch).journal as usize <= MOST_RECORDS
}

/// What a variable stood for at the end of an epoch, unless it was unbound.
fn value(machine: &Observed, epoch: usize, variable: Cell, columns: usize) -> Option<String> {
    let rem = &machine.gim.rem;
    let resolve = |cell: Cell| {
        let bound = |&cell: &Cell| {
            cell.is_variable().then(|| rem.past_read(epoch, cell))?.filter(|&value| value != cell)
        };
        std::iter::successors(Some(cell), bound).take(100).last().unwrap_or(cell)
    };
    let sketch = (resolve(variable) != variable)
        .then(|| Pencil::new(&rem.heap, &machine.observer.labels, &resolve).term(variable))?;
    Some(machine.write(Some(&sketch), columns))
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let (present, more) = (machine.gim.rem.epoch(), Key::of("more epochs", 0));
    let lowest = present.saturating_sub(window.allowance(more, LAYERS).min(64) - 1).max(1);
    let shown: Vec<usize> = [0].into_iter().chain(lowest..=present).collect();
    let selected = shown.iter().copied().find(|&epoch| window.selected == Some(layer_key(machine, epoch)));
    let (mut scene, mut bottom) =
        (Scene { focus: Some(layer_key(machine, present)), ..Scene::default() }, 0.0);
    for &epoch in &shown {
        if epoch == lowest && lowest > 1 {
            let gap =
                node(more, Shape::Pill, text!("{count} more epochs", count = lowest - 1)).tone(Tone::Muted);
            scene.nodes.push(Node { fold: Fold::Closed, ..gap }.at(WIDTH / 2.0, bottom - 14.0));
            bottom -= LINE;
        }
        bottom = layer(machine, window, &mut scene, epoch, bottom) - 8.0;
    }
    let caption = text!(
        "Each layer is an epoch, with the cells made or written in it. Backtracking peels off the top one, and a cut merges several. Select an epoch for a past read."
    );
    let panels = [
        Panel::scene(scene).weight(5),
        Panel::tables([past_read(machine, window, selected.unwrap_or(present))]).weight(2),
    ];
    View::new(panels, caption).legend([
        (Tone::Unit(0), text!("bound")),
        (Tone::Unit(1), text!("older cell, to be restored")),
        (Tone::Muted, text!("unbound")),
    ])
}

/// Draws a layer upwards from `bottom`, and gives its top.
fn layer(machine: &Observed, window: &Window, scene: &mut Scene, epoch: usize, bottom: f32) -> f32 {
    let (rem, key) = (&machine.gim.rem, layer_key(machine, epoch));
    let (start, end) = (rem.start_of(epoch), rem.end_of(epoch));
    let allowed = if is_near(machine, epoch) { window.allowance(key.and(1), CELLS).min(96) } else { 0 };
    // Variable 0 is the machine's own.
    let made = start.variables.max(1) as usize..end.variables as usize;
    let recent = rem.writes_in(epoch).iter().rev().take(MOST_RECORDS).map(|write| write.place);
    let mut older: Vec<_> =
        recent.filter(|&place| place.is_variable() && place.address() > 0 && start.covers(place)).collect();
    let total = older.len() + made.len();
    older.truncate(allowed);
    // The goal's own variables are the oldest, and are worth keeping in sight.
    let own = made
        .clone()
        .take_while(|&address| machine.observer.labels[address].copy == 0)
        .take(allowed / 2)
        .count();
    let newest = (made.start + own)
        .max(made.end.saturating_sub(allowed - older.len().min(allowed) - own.min(allowed - older.len())));
    let addresses = (made.start..made.start + own).chain(newest..made.end);
    let cells = older
        .iter()
        .rev()
        .map(|&place| (place, true))
        .chain(addresses.map(|address| (Cell::variable(address), false)));
    let mut nodes: Vec<_> =
        cells.map(|(variable, is_older)| cell(machine, epoch, variable, is_older)).collect();
    if total > nodes.len() {
        let rest = node(key.and(1), Shape::Pill, format!("+{}", total - nodes.len())).tone(Tone::Muted);
        nodes.push(Node { fold: Fold::Closed, ..rest });
    }
    let (mut x, mut line) = (12.0, 0.0);
    for node in &mut nodes {
        if x > 12.0 && x + node.width > WIDTH - 12.0 {
            (x, line) = (12.0, line + LINE);
        }
        (node.centre.x, node.centre.y) = (x + node.width / 2.0, line);
        x += node.width + 8.0;
    }
    let height = if nodes.is_empty() { 34.0 } else { line + 68.0 };
    let top = bottom - height;
    scene.nodes.extend(nodes.into_iter().map(|node| Node {
        parent: Some(key),
        ..node.clone().at(node.centre.x, top + 46.0 + node.centre.y)
    }));

    let mut about = About::new(text!("Epoch 0 is never undone."));
    if let Some(choice) = epoch.checked_sub(1) {
        let ((goal, next), opened) = (describe_choice(machine, choice, 30), &machine.observer.opened[choice]);
        let cause = text!("{goal}, then {next}", goal = &goal, next = next.clone());
        scene
            .nodes
            .push(Node { parent: Some(key), ..label(key.and(2), cause, Anchor::Start, 124.0, top + 16.0) });
        let words = text!(
            "Epoch {epoch} began with `{goal}`. Undoing it restores the older cells written in it, and then {next} is tried.",
            epoch,
            goal,
            next
        );
        about = About::new(words).source(opened.subject.site).made(opened.step);
    }
    let region =
        rectangle(key, Shape::Region, (0.0, top), (WIDTH, height)).lit(epoch == rem.epoch()).about(about);
    let below = epoch.checked_sub(1).map(|below| layer_key(machine, below));
    scene.nodes.push(Node { label: text!("Epoch {epoch}", epoch), parent: below, ..region });
    top
}

fn cell(machine: &Observed, epoch: usize, variable: Cell, is_older: bool) -> Node {
    let label = machine.observer.labels[variable.address()];
    let (name, home) = (label.text(&machine.gim.system), Key::of("cell", label.identity));
    let (text, tone, words) = match (
        value(machine, epoch, variable, 22),
        value(machine, epoch, variable, 200),
    ) {
        (Some(short), Some(value)) if is_older => {
            let words = text!(
                "`{name}` is older than this epoch, and was bound in it to `{value}`. The REM will unbind it.",
                name = &name,
                value
            );
            (format!("{name} = {short}"), Tone::Unit(1), words)
        }
        (Some(short), Some(value)) => {
            let words =
                text!("`{name}` was made in this epoch, and bound in it to `{value}`.", name = &name, value);
            (format!("{name} = {short}"), Tone::Unit(0), words)
        }
        _ => {
            (name.clone(), Tone::Muted, text!("`{name}` was made in this epoch, and not bound in it.", name))
        }
    };
    let drawn = node(if is_older { home.and(1) } else { home }, Shape::Box, text).tone(tone);
    Node { destination: is_older.then_some(home), ..drawn.about(About::new(words).made(label.made)) }
}

fn past_read(machine: &Observed, window: &Window, epoch: usize) -> Table {
    let (rem, labels, key) = (&machine.gim.rem, &machine.observer.labels, Key::of("past read", 0));
    let title = if epoch == rem.epoch() {
        text!("Now, in epoch {epoch}", epoch)
    } else {
        text!("Past read of epoch {epoch}", epoch)
    };
    let mut table = Table::new(key, title, [text!("Cell"), text!("Value")]);
    let end = (rem.end_of(epoch).variables as usize).min(labels.len());
    let allowed = if is_near(machine, epoch) { window.allowance(key, READ_CELLS).min(224) } else { 0 };
    let own = (1..end).take_while(|&address| labels[address].copy == 0).take(allowed).count();
    for address in (1..=own).chain((own + 1..end).rev()).take(allowed) {
        let value = value(machine, epoch, Cell::variable(address), 18);
        let tone = if value.is_some() { Tone::Plain } else { Tone::Muted };
        let cells = [
            labels[address].text(&machine.gim.system).into(),
            value.map_or_else(|| text!("unbound"), Text::from),
        ];
        table.rows.push(Row::new(key.and(labels[address].identity), cells).tone(tone));
    }
    Table { more: end.saturating_sub(1 + table.rows.len()), ..table }
}
