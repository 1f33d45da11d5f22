//! The PAM's last READ (figures 4 and 6): the goal split over the sequencers, and their cursors leaping
//! down the clause numbers until they agree.

use crate::history::Lookup;
use crate::pam::association_controller::{Reading, Trace};
use crate::pam::hash_sequencer::{Column, END};
use crate::pam::{ClauseNumber, Indexing, Question, SEQUENCERS};
use crate::stepped::Observed;
use daigo_picture::{clip, label, rectangle};
use daigo_protocol::view::{
    About, Anchor, Edge, Fold, Key, Node, Panel, Route, Row, Scene, Shape, Table, Tone, View, Window,
};
use daigo_protocol::{Text, text};
use std::collections::BTreeSet;

const PITCH: f32 = 124.0;
const ROW: f32 = 28.0;
const ROWS: usize = 8;
const MOST_ITEMS: usize = 9;
const MOST_ROUNDS: usize = 300;
/// Counting the candidates of the PAM takes a READ each.
const MOST_COUNTED: usize = 1000;

#[derive(Default)]
struct Replay {
    /// The item of each column, from 0 for the name, and how many clauses it holds.
    columns: Vec<(usize, usize)>,
    /// Where the cursors stood in each round.
    rounds: Vec<Vec<ClauseNumber>>,
    readings: Vec<Reading>,
    wanted: usize,
}

impl Trace for Replay {
    fn column(&mut self, argument: Option<usize>, column: &impl Column) {
        self.columns.push((argument.map_or(0, |argument| argument + 1), column.left()));
    }

    fn round(&mut self, columns: &[impl Column]) {
        if self.readings.len() < self.wanted && self.rounds.len() < MOST_ROUNDS {
            self.rounds.push(columns.iter().map(Column::number).collect());
        }
    }

    fn answered(&mut self, reading: Reading) {
        if self.readings.len() < self.wanted {
            self.readings.push(reading);
        }
    }
}

fn replay(machine: &Observed, indexing: Indexing, from: ClauseNumber, wanted: usize) -> Replay {
    let (database, lookup) = (&machine.gim.database, &machine.observer.lookup);
    let (procedure, mut replay) =
        (database.procedure(lookup.procedure), Replay { wanted, ..Replay::default() });
    let items = |argument: usize| lookup.items[argument];
    let question = Question { attribute: lookup.procedure as usize, items, indexing, from };
    database.pam.read(
        question,
        |number| database.is_visible(procedure, number, lookup.generations.0),
        &mut replay,
    );
    replay
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let lookup = &machine.observer.lookup;
    if lookup.goal.is_none() {
        let mut scene = Scene::default();
        scene.nodes.push(label(
            Key::of("waiting", 0),
            text!("The PAM has not been given a goal yet."),
            Anchor::Middle,
            0.0,
            0.0,
        ));
        return View::new([Panel::scene(scene)], text!("Step forward to a goal that the program defines."));
    }
    let replay = replay(machine, machine.gim.indexing, lookup.from, 1 + usize::from(lookup.resumed));
    let title = text!(
        "`{goal}`, read at step {step}",
        goal = machine.write(lookup.goal.as_deref(), 50),
        step = lookup.step
    );
    let mut caption = text!(
        "Each column lists the clauses that match one item. The cursors leap to the greatest number among them, until all agree."
    );
    if lookup.generations.1 != machine.gim.database.generation {
        caption =
            text!("{caption} Clauses have changed since, and these are the ones that are left.", caption);
    }
    let tables = [comparison(machine), cost(machine, &replay)];
    let panels =
        [Panel::scene(columns(machine, window, &replay)).title(title).weight(3), Panel::tables(tables)];
    View::new(panels, caption).stacked().legend([
        (Tone::Unit(0), text!("a cursor stopped here, in this round")),
        (Tone::Succeeded, text!("the candidate")),
        (Tone::Waiting, text!("the next candidate")),
    ])
}

/// The clauses to draw: all, if they are few, and otherwise those where a cursor stopped.
fn rows(machine: &Observed, replay: &Replay, allowed: usize) -> (Vec<ClauseNumber>, usize) {
    let clauses = &machine.gim.database.procedure(machine.observer.lookup.procedure).clauses;
    let found = replay.readings.iter().filter_map(|reading| reading.found);
    let stops = replay.rounds.iter().flatten().copied().filter(|&number| number != END);
    let mut rows = BTreeSet::new();
    for number in found.chain(stops).chain(clauses.iter().map(|&(number, _)| number).take(allowed)) {
        if rows.len() < allowed {
            rows.insert(number);
        }
    }
    let left_out = clauses.len() - rows.len();
    (rows.into_iter().collect(), left_out)
}

fn columns(machine: &Observed, window: &Window, replay: &Replay) -> Scene {
    let (database, lookup) = (&machine.gim.database, &machine.observer.lookup);
    let (procedure, key) =
        (database.procedure(lookup.procedure), Key::of("procedure", lookup.procedure.into()));
    let (rows, left_out) = rows(machine, replay, window.allowance(key, ROWS).min(144));
    let items = (procedure.functor.arity() + 1).min(MOST_ITEMS);
    let (mut scene, y) = (Scene::default(), |row: usize| 78.0 + row as f32 * ROW);
    let bottom = y(rows.len()) + 14.0;
    sequencers(machine, replay, &mut scene, items, bottom);
    let place = |item: usize, number: ClauseNumber| key.and(item as u64).and(number as u64);
    let mut stops = BTreeSet::new();
    for (row, &number) in rows.iter().chain([&END]).enumerate() {
        let clause = (number != END).then(|| database.clause(procedure.clause(number)));
        let reading = replay.readings.iter().position(|reading| reading.found == Some(number));
        if let Some(clause) = clause {
            let about = About::new(text!(
                "Clause {number} has the head `{head}`.",
                number,
                head = machine.head(clause, 200)
            ))
            .source(clause.span);
            let head = label(place(MOST_ITEMS, number), machine.head(clause, 30), Anchor::End, -14.0, y(row));
            scene
                .nodes
                .push(head.tone(if reading.is_some() { Tone::Plain } else { Tone::Muted }).about(about));
        }
        for (column, &(item, _)) in replay.columns.iter().enumerate().filter(|(_, column)| column.0 < items) {
            let stored = clause.zip(item.checked_sub(1)).map(|(clause, argument)| clause.item(argument));
            let round = replay.rounds.iter().position(|cursors| cursors[column] == number);
            let matches = stored.flatten().is_none_or(|stored| Some(stored) == lookup.items[item - 1]);
            if !matches || (number == END && round.is_none()) {
                continue;
            }
            let tone = match (reading, round) {
                (Some(0), _) => Tone::Succeeded,
                (Some(_), _) => Tone::Waiting,
                (_, Some(_)) => Tone::Unit(0),
                _ => Tone::Muted,
            };
            let text = match stored {
                _ if number == END => text!("end"),
                Some(None) => format!("{number} ?").into(),
                _ => number.into(),
            };
            let corner = (item as f32 * PITCH + 32.0, y(row) - 11.0);
            let cell = rectangle(place(item, number), Shape::Box, corner, (PITCH - 72.0, 22.0)).tone(tone);
            let badge = round.map(|round| ((round + 1).into(), Tone::Plain));
            scene.nodes.push(Node { label: text, badge, ..cell });
            stops.extend(round.map(|_| (item, number)));
        }
    }
    for (&(item, from), &(other, to)) in stops.iter().zip(stops.iter().skip(1)) {
        let is_leap = rows.iter().any(|&between| from < between && between < to);
        if item == other && is_leap {
            scene.edges.push(Edge {
                arrow: true,
                tone: Tone::Lit,
                ..Edge::new(place(item, from), place(item, to), Route::Direct(-44.0))
            });
        }
    }
    if left_out > 0 {
        let more =
            label(key, text!("{count} other clauses", count = left_out), Anchor::End, -14.0, y(rows.len()));
        scene.nodes.push(Node { fold: Fold::Closed, ..more });
    }
    scene
}

/// The sequencers that the goal has items for, each with its item.
fn sequencers(machine: &Observed, replay: &Replay, scene: &mut Scene, items: usize, bottom: f32) {
    let (system, Lookup { goal, procedure, items: given, .. }) =
        (&machine.gim.system, &machine.observer.lookup);
    let functor = machine.gim.database.procedure(*procedure).functor;
    // Under `clause/2` and `retract/1`, the goal is not the head that was looked up.
    let goal = goal.as_ref().filter(|goal| goal.functor().is_some_and(|own| own.name() == functor.name()));
    let arguments = goal.map(|goal| goal.arguments(system, 11)).unwrap_or_default();
    for item in 0..items {
        let (key, x) = (Key::of("sequencer", item as u64), item as f32 * PITCH);
        if item < SEQUENCERS {
            let width = if item + 1 == SEQUENCERS { items - item } else { 1 } as f32 * PITCH - 8.0;
            let region = rectangle(key, Shape::Region, (x, 0.0), (width, bottom));
            scene.nodes.push(Node { label: format!("HS{}", item + 1).into(), ..region });
        }
        let text = match item.checked_sub(1) {
            None => clip(system.atoms.text(functor.name()), 11),
            Some(argument) => arguments
                .get(argument)
                .cloned()
                .unwrap_or_else(|| if given[argument].is_some() { "*" } else { "?" }.into()),
        };
        let column = replay.columns.iter().find(|column| column.0 == item);
        let (words, reason) = match column {
            Some(&(_, count)) => (
                text!(
                    "Clauses that match this item: {count}. A `?` marks one that has a variable here.",
                    count
                ),
                None,
            ),
            None if item > machine.gim.indexing.arguments() => {
                (text!("The index that is set does not look at this argument."), Some(text!("not used")))
            }
            None if given[item - 1].is_none() => {
                (text!("A variable matches every clause, so this sequencer sits out."), Some(text!("any")))
            }
            None => {
                (text!("Every head has a variable here, so this sequencer sits out."), Some(text!("any")))
            }
        };
        let drawn = rectangle(key.and(1), Shape::Pill, (x + 4.0, 26.0), (PITCH - 16.0, 28.0))
            .about(About::new(words));
        scene.nodes.push(Node {
            label: text.into(),
            ..drawn.tone(if column.is_some() { Tone::Lit } else { Tone::Muted })
        });
        scene.nodes.extend(
            reason.map(|reason| label(key.and(2), reason, Anchor::Middle, x + PITCH / 2.0 - 4.0, 78.0)),
        );
    }
}

/// The clauses that each kind of index would hand to the RUM for this goal.
fn comparison(machine: &Observed) -> Table {
    let key = Key::of("indexes", 0);
    let mut table =
        Table::new(key, Text::default(), [text!("Index"), text!("Heads to try"), text!("Clauses")]);
    for (indexing, name) in [
        (Indexing::Pam, text!("every argument")),
        (Indexing::First, text!("first argument")),
        (Indexing::Name, text!("name only")),
    ] {
        let next = |from| replay(machine, indexing, from, 1).readings[0].found;
        let found: Vec<_> = std::iter::successors(next(ClauseNumber::MIN), |found| next(found + 1))
            .take(MOST_COUNTED)
            .collect();
        let count =
            if found.len() < MOST_COUNTED { found.len().to_string() } else { format!("{MOST_COUNTED}+") };
        let numbers: Vec<_> = found.iter().take(12).map(ClauseNumber::to_string).collect();
        let row =
            Row::new(key.and(indexing as u64), [name, count.into(), clip(&numbers.join(" "), 22).into()]);
        table.rows.push(row.tone(if indexing == machine.gim.indexing { Tone::Lit } else { Tone::Plain }));
    }
    table
}

fn cost(machine: &Observed, replay: &Replay) -> Table {
    let key = Key::of("reads", 0);
    let mut table =
        Table::new(key, Text::default(), ["READ".into(), text!("Rounds"), text!("Entries"), "ns".into()]);
    for (index, &reading) in replay.readings.iter().enumerate() {
        let found = reading.found.map_or_else(|| text!("none"), |number| text!("clause {number}", number));
        let cells = [
            found,
            reading.rounds.into(),
            reading.references.into(),
            machine.gim.clock.read_time(reading).into(),
        ];
        table.rows.push(Row::new(key.and(index as u64), cells));
    }
    table
}
