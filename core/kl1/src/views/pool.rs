//! The ready goal pool of figure 4, beside the goals that are not in it.

use super::{about_goal, centre, process_key, state, state_legend};
use crate::goal::{GoalId, State};
use crate::stepped::Observed;
use daigo_picture::{clip, node, rectangle, two_lines};
use daigo_protocol::view::{Fold, Key, Node, Panel, Scene, Shape, Tone, View, Window};
use daigo_protocol::{Text, text};

const GOALS: usize = 8;
const PRIORITIES: usize = 12;
const LABEL: usize = 32;
const WIDTH: f32 = 330.0;
const GAP: f32 = 10.0;

/// Boxes of goals, one beneath another.
struct Column<'m> {
    machine: &'m Observed,
    left: f32,
    top: f32,
    nodes: Vec<Node>,
}

impl Column<'_> {
    /// A box with these goals, and a count of those left out.
    fn add(&mut self, key: Key, title: Text, goals: &[GoalId], more: usize) {
        let (machine, history) = (self.machine, self.machine.history());
        let goals = goals.iter().map(|&goal| {
            let ((tone, note), process) = (state(machine, goal), history.trace(goal).process);
            let note = if tone == Tone::Ready || tone == Tone::Running { Text::default() } else { note };
            let is_touched = history.step.spawned.contains(&goal)
                || history.step.resumed.contains(&goal)
                || process == history.step.trace.process;
            let own =
                two_lines(process_key(process), Shape::Pill, clip(&machine.named().goal(goal), LABEL), note);
            let parent = Some(process_key(history.processes.birth(process).0));
            Node { parent, ..own.tone(tone).lit(is_touched).about(about_goal(machine, goal)) }
        });
        let more = (more > 0).then(|| {
            let own = node(key, Shape::Pill, text!("{count} more", count = more)).tone(Tone::Muted);
            Node { fold: Fold::Closed, ..own }
        });
        let mut bottom = self.top + 34.0;
        for own in goals.chain(more) {
            let centre = bottom + own.height / 2.0;
            bottom += own.height + GAP;
            self.nodes.push(Node { width: WIDTH - 30.0, ..own }.at(self.left + WIDTH / 2.0, centre));
        }
        let frame =
            rectangle(key.and(0), Shape::Region, (self.left, self.top), (WIDTH, bottom + 2.0 - self.top));
        self.nodes.push(Node { label: title, ..frame });
        self.top = bottom + 2.0 + GAP;
    }
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let mut column = Column { machine, left: 0.0, top: 0.0, nodes: Vec::new() };
    let stacks = machine.pool.stacks().count();
    for (priority, stack) in machine.pool.stacks().take(PRIORITIES) {
        let key = Key::of("priority", priority.into());
        let shown = stack.len().min(window.allowance(key, (GOALS / stacks).max(2)));
        let goals: Vec<_> =
            stack.iter().rev().take(shown).copied().filter(|&goal| machine.is_alive(goal)).collect();
        column.add(key, text!("Priority {priority}", priority), &goals, stack.len() - shown);
    }
    if stacks == 0 {
        column.add(Key::of("ready", 0), text!("No goal is ready"), &[], 0);
    } else if stacks > PRIORITIES {
        column.add(
            Key::of("ready", 0),
            text!("{count} lower priorities", count = stacks - PRIORITIES),
            &[],
            0,
        );
    }

    let is_held = |goal: GoalId| {
        let mut around = machine.lineage(machine.goals[goal].shoen).take(64);
        around.any(|shoen| machine.shoens[shoen as usize].held.iter().take(200).any(|&held| held == goal))
    };
    let goals = machine.history().processes.after(0).take(5000).filter_map(|(_, process)| process.goal);
    let mut goals = goals.filter(|&goal| {
        machine.is_alive(goal) && (machine.goals[goal].state != State::Ready || is_held(goal))
    });
    let key = Key::of("waiting", 0);
    let shown: Vec<_> = goals.by_ref().take(window.allowance(key, GOALS - 2)).collect();
    (column.left, column.top) = (WIDTH + 30.0, 0.0);
    column.add(key, text!("Suspended or held"), &shown, goals.count());

    let caption = text!(
        "Each priority is a stack, and the top goal of the highest runs next. Select a ready goal to send it to the back."
    );
    let mut scene = Scene { nodes: column.nodes, ..Scene::default() };
    centre(&mut scene, 0.0);
    View::new([Panel::scene(scene)], caption).legend(state_legend().into_iter().take(3))
}
