//! What the user has picked on the mesh: a PE, with its goals and channel tables, and perhaps one of
//! its variables, with the chain to the root.

use super::{MOST_SCANNED, goal_key, goals, pe_key, pe_name, pe_tone};
use crate::grid::Direction;
use crate::processing_element::ProcessingElement;
use crate::stepped::Observed;
use crate::word::Word;
use crate::writer::{Placed, Writer, chain, variable_text};
use daigo_protocol::view::{About, Key, Panel, Row, Table, Tone, Window};
use daigo_protocol::{Text, text};

const FIRST_ROWS: usize = 12;
const LONGEST_CHAIN: usize = 64;

pub struct Selection {
    pub pe: usize,
    /// From the selected variable to its root. The last may be a value that has not been fetched.
    pub chain: Vec<Placed>,
}

pub fn cell_key(number: usize, birth: u64, link: Option<Direction>) -> Key {
    Key::of("variable", number as u64).and(birth).and(link.map_or(4, |direction| direction as u64))
}

pub fn variable_key(pe: &ProcessingElement, variable: Word) -> Option<Key> {
    Some(cell_key(pe.number, pe.identity(variable)?.birth, pe.link(variable).map(|link| link.direction)))
}

/// The unbound variables of a PE that have crossed a channel.
pub fn shared_variables(pe: &ProcessingElement) -> impl Iterator<Item = Word> {
    let shared = pe.records.first(MOST_SCANNED).filter(|(_, record)| record.identity.is_some());
    shared.map(|(_, record)| Word::reference(record.cell))
}

pub fn about_variable(machine: &Observed, (number, variable): Placed) -> About {
    let pe = &machine.pes[number];
    let name = variable_text(&machine.code, pe.name_of(variable), None);
    let Some(link) = pe.link(variable) else {
        return About::new(text!("`{name}` has its root here, on PE{number}, and is unbound.", name, number));
    };
    let hops: Vec<_> = chain(&machine.pes, (number, variable)).take(LONGEST_CHAIN).collect();
    let way = Text::join(hops.iter().map(|&(number, _)| pe_name(number)), " → ");
    let end = hops.last().map(|&(last, term)| match term.is_reference() {
        true => text!("The root is unbound."),
        false => text!(
            "PE{last} has the value `{value}`.",
            last,
            value = Writer::local(&machine.pes[last]).brief(term, 40)
        ),
    });
    let parts = [
        Some(text!("`{name}` is a channel variable. Its chain is {way}.", name, way)),
        end,
        link.asked.then(|| text!("It is being asked for.")),
    ];
    About::new(Text::join(parts.into_iter().flatten(), " "))
}

/// A variable may be in several tables, and a row's key has to be its own.
fn export_key(number: usize, direction: Direction, entry: u32) -> Key {
    Key::of("export", number as u64).and(direction as u64).and(entry.into())
}

impl Selection {
    pub fn find(machine: &Observed, key: Key) -> Option<Self> {
        machine.pes.iter().find_map(|pe| {
            let is_picked = |&variable: &Word| {
                let exports = pe.record(variable).map(|record| record.exports).unwrap_or_default();
                let mut rows = Direction::ALL.into_iter().zip(exports);
                variable_key(pe, variable) == Some(key)
                    || rows.any(|(direction, entry)| {
                        entry.is_some_and(|entry| export_key(pe.number, direction, entry) == key)
                    })
            };
            let variable = shared_variables(pe).find(is_picked);
            let here = variable.is_some()
                || key == pe_key(pe.number)
                || goals(pe).any(|it| goal_key(pe.number, it.goal) == key);
            let hops = variable.into_iter().flat_map(|variable| chain(&machine.pes, (pe.number, variable)));
            here.then(|| Self { pe: pe.number, chain: hops.take(LONGEST_CHAIN).collect() })
        })
    }

    pub fn panel(&self, machine: &Observed, window: &Window) -> Panel {
        let pe = &machine.pes[self.pe];
        let key = Key::of("goals", 0);
        let mut queue = Table::new(
            key,
            text!("Goals on PE{number}", number = pe.number),
            [text!("state"), text!("goal")],
        );
        let rows = goals(pe).map(|listed| {
            let (tone, state) = listed.state(pe);
            let goal = Writer::local(pe).goal(0, listed.goal, 36).into();
            Row::new(goal_key(pe.number, listed.goal), [state, goal]).tone(tone).about(listed.about(pe))
        });
        queue.rows = rows.take(window.allowance(key, FIRST_ROWS)).collect();
        if queue.rows.len() == window.allowance(key, FIRST_ROWS) {
            queue.more = pe.ready.len() + pe.suspended.len() - queue.rows.len();
        }
        queue.tone = pe_tone(pe.number);
        let channels =
            Direction::ALL.into_iter().filter_map(|direction| channel_table(machine, pe, direction, window));
        Panel::tables([queue].into_iter().chain(channels))
    }
}

fn channel_table(
    machine: &Observed,
    pe: &ProcessingElement,
    direction: Direction,
    window: &Window,
) -> Option<Table> {
    let (neighbour, channel) =
        (machine.options.grid.neighbour(pe.number, direction)?, &pe.channels[direction as usize]);
    let key = Key::of("channel", direction as u64);
    let row = |key: Key, way: Text, number: u32, name, term: Word, is_live: bool| {
        let name = variable_text(&machine.code, name, None);
        let state = match pe.link(term) {
            _ if !is_live => text!("`{name} = {value}`", name, value = Writer::local(pe).brief(term, 18)),
            Some(link) if link.asked => {
                text!("`{name}{arrow}` being asked", name, arrow = link.direction.arrow())
            }
            Some(link) => text!("`{name}{arrow}`", name, arrow = link.direction.arrow()),
            None => text!("`{name}` root", name),
        };
        let row = Row::new(key, [way, number.into(), state]);
        if is_live { row.about(about_variable(machine, (pe.number, term))) } else { row.tone(Tone::Muted) }
    };
    // Entries that are bound only wait to be released, so the others come first.
    let rows = [true, false].into_iter().flat_map(|live| {
        let imports = channel
            .imports
            .iter()
            .take(MOST_SCANNED)
            .filter(move |(_, it)| pe.link(it.variable).is_some() == live);
        let imports = imports.map(move |(&number, import)| {
            let key = variable_key(pe, import.variable).unwrap_or(key.and(number.into()));
            row(key, text!("in"), number, import.name, import.variable, live)
        });
        let exports = channel.exports.first(MOST_SCANNED);
        let exports =
            exports.filter(move |(number, it)| pe.is_exported_as(it.term, direction, *number) == live);
        imports.chain(exports.map(move |(number, export)| {
            row(
                export_key(pe.number, direction, number),
                text!("out"),
                number,
                export.name,
                export.term,
                live,
            )
        }))
    });
    let rows: Vec<_> = rows.take(window.allowance(key, FIRST_ROWS)).collect();
    let title = text!("Channel {arrow} PE{neighbour}", arrow = direction.arrow(), neighbour);
    let more = channel.imports.len() + channel.exports.len() - rows.len();
    Some(Table {
        rows,
        more,
        tone: pe_tone(neighbour),
        ..Table::new(key, title, [text!("way"), text!("no."), text!("variable")])
    })
}
