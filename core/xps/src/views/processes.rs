//! The live processes, as the paper lists them: `PROCESS(ID, PP, FN, S, Head, Body)`.

use super::{about_process, body, state};
use crate::and_or_tree::Kind;
use crate::clause_pool::USER;
use crate::history::Life;
use crate::observer::Place;
use crate::process::{Field, Flag};
use crate::sentence::process_name;
use crate::stepped::Observed;
use daigo_protocol::view::{Key, Panel, Row, Table, View, Window};
use daigo_protocol::{Text, text};

pub fn view(machine: &Observed, window: &Window) -> View {
    let (lives, key) = (&machine.observer.lives, Key::of("processes", 0));
    let has_worlds = machine.state.clauses.worlds.len() > USER + 1;
    let columns = [text!("ID"), text!("Pool")].into_iter().chain(has_worlds.then(|| text!("World"))).chain([
        "P".into(),
        "OL,ON,AL".into(),
        text!("PP"),
        text!("FN"),
        text!("State"),
        text!("Head"),
        text!("Body"),
    ]);
    let mut table = Table::new(key, text!("Live processes, newest first"), columns);
    for (&number, life) in lives.iter().rev().take(window.allowance(key, 60)) {
        let (process, writer) = (machine.state.memory.process(life.cell), machine.writer());
        let (tone, state) = state(machine, life);
        let cells = [process_name(number).into(), Text::from(life.pool + 1)]
            .into_iter()
            .chain(has_worlds.then(|| machine.world_name(process.world()).into()))
            .chain([
                (1 + usize::from(process.is(Flag::LowPriority))).into(),
                levels(machine, life).into(),
                process
                    .parent(&machine.state.memory)
                    .map(|parent| process_name(parent.number()))
                    .unwrap_or_default()
                    .into(),
                if life.place == Place::Waiting { process.forks().into() } else { Text::default() },
                state,
                writer.head(process.get(Field::Head), 22).into(),
                body(machine, &writer, life, 42).into(),
            ]);
        let lit = machine.last().is_some_and(|last| last.process == number || life.born == last.number);
        table.rows.push(
            Row::new(key.and(number), cells).tone(tone).lit(lit).about(about_process(machine, number, life)),
        );
    }
    table.more = lives.len() - table.rows.len();
    let caption = text!(
        "P is the priority, and OL, ON and AL are the depth in clauses, the clause and the goal. PP is the parent, and FN counts the children that have not ended. Head is what a process will tell its parent, and Body what it has still to solve."
    );
    View::new([Panel::tables([table])], caption)
}

/// The OR level, the OR number and the AND level, which is 0 before the first goal and after the last.
fn levels(machine: &Observed, life: &Life) -> String {
    let (node, clause) = (machine.node(life.node), machine.node(machine.observer.tree.clause_of(life.node)));
    format!("{},{},{}", node.or_level, clause.number, if node.kind == Kind::Goal { node.number } else { 0 })
}
