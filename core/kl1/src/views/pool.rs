//! The ready goal pool of figure 4, beside the goals that are not in it.

use super::{about_goal, process_key, state, state_legend};
use crate::goal::{GoalId, State};
use crate::stepped::Observed;
use daigo_picture::clip;
use daigo_protocol::view::{Key, Panel, Row, Table, View, Window};
use daigo_protocol::{Text, text};

const ROWS: usize = 12;
const PRIORITIES: usize = 40;

pub fn view(machine: &Observed, window: &Window) -> View {
    let history = machine.history();
    let row = |goal: GoalId, first: Option<Text>| {
        let (tone, note) = state(machine, goal);
        let written = text!("`{goal}`", goal = clip(&machine.named().goal(goal), 34));
        let cells = if let Some(first) = first { [first, written] } else { [written, note] };
        let process = history.trace(goal).process;
        let touched = history.step.spawned.contains(&goal)
            || history.step.resumed.contains(&goal)
            || process == history.step.trace.process;
        Row::new(process_key(process), cells).tone(tone).lit(touched).about(about_goal(machine, goal))
    };

    let mut ready =
        Table::new(Key::of("ready", 0), text!("Ready goal pool"), [text!("Priority"), text!("Goal")]);
    let allowance = window.allowance(ready.key, ROWS);
    for (rank, (priority, stack)) in machine.pool.stacks().enumerate() {
        let shown = if rank < PRIORITIES {
            stack.len().min(if rank < 3 { allowance } else { allowance / 4 })
        } else {
            0
        };
        let goals = stack.iter().rev().take(shown).filter(|&&goal| machine.is_alive(goal)).enumerate();
        ready.rows.extend(goals.map(|(place, &goal)| {
            row(goal, Some(if place == 0 { priority.into() } else { Text::default() }))
        }));
        ready.more += stack.len() - shown;
    }

    let mut waiting =
        Table::new(Key::of("waiting", 0), text!("Suspended or held"), [text!("Goal"), text!("State")]);
    let allowance = window.allowance(waiting.key, ROWS);
    let goals = history
        .processes
        .after(0)
        .take(5000)
        .filter_map(|(_, process)| process.goal)
        .filter(|&goal| machine.is_alive(goal));
    let is_held = |goal: GoalId| {
        machine
            .lineage(machine.goals[goal].shoen)
            .any(|shoen| machine.shoens[shoen as usize].held.iter().take(200).any(|&held| held == goal))
    };
    let mut goals = goals.filter(|&goal| machine.goals[goal].state != State::Ready || is_held(goal));
    waiting.rows.extend(goals.by_ref().take(allowance).map(|goal| row(goal, None)));
    waiting.more = goals.count();

    let caption = text!(
        "Each priority is a stack, and the top goal of the highest runs next. Select a ready goal to send it to the back."
    );
    View::new([Panel::tables([ready, waiting])], caption).legend(state_legend().into_iter().take(3))
}
