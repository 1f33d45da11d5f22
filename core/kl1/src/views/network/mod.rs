//! The process network of figure 2: processes, the streams between them, and the messages on their way.

mod curve;
mod grid;
mod wires;

use super::streams::{End, distinct, ends, ends_in};
use super::{about_goal, centre, process_key, state, state_legend};
use crate::goal::GoalId;
use crate::history::{Ending, Outcome, Port, Process, ProcessId};
use crate::machine::Pdss;
use crate::stepped::Observed;
use daigo_picture::{clip, label, node, two_lines};
use daigo_protocol::view::{About, Anchor, Fold, Key, Node, Panel, Scene, Shape, Tone, View, Window};
use daigo_protocol::{Text, text};
use grid::Grid;

const PROCESSES: usize = 14;
/// While a run has had no more processes than this, those that finish keep their places.
const ROOMY: usize = 11;
/// How far down the list the last step's process is looked for.
const SEARCHED: usize = 3000;
const LABEL: usize = 19;
const MESSAGE: Tone = Tone::Unit(1);

struct Member {
    /// 0 for the answer.
    process: ProcessId,
    node: Node,
    ends: Vec<End>,
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let (history, more_key) = (machine.history(), Key::of("more processes", 0));
    let step = &history.step;
    let focus = match history.processes.get(step.trace.process).and_then(|process| process.goal) {
        None => step.spawned.first().map_or(step.trace.process, |&goal| history.trace(goal).process),
        Some(_) => step.trace.process,
    };
    let size = window.allowance(more_key, PROCESSES).min(240);
    let listed = page(machine, focus, size);
    let members = members(machine, &listed);
    let processes = &history.processes;
    let hidden = processes.live - listed.iter().filter(|(_, record)| record.goal.is_some()).count();
    let more = (hidden > 0 && processes.live > size).then(|| {
        let more = node(more_key, Shape::Pill, text!("{count} more", count = hidden)).tone(Tone::Muted);
        Node { fold: Fold::Closed, ..more }
    });
    let nodes: Vec<_> = members.iter().map(|member| &member.node).chain(&more).collect();

    let is_roomy = processes.most_shown <= ROOMY;
    let most = if is_roomy { processes.most_shown } else { processes.most_live.max(ROOMY) };
    let mut grid = Grid::new(nodes.len(), most.min(size) + 1);
    if is_roomy && nodes.len() <= 16 {
        grid.untangle(&wires::ties(&members));
    }
    let mut scene = Scene { focus: Some(process_key(focus)), ..Scene::default() };
    scene.nodes.extend(nodes.into_iter().enumerate().map(|(index, node)| grid.place(node, index)));
    wires::connect(machine, &members, &mut scene);
    if scene.nodes.is_empty() {
        scene.nodes.push(label(Key::of("empty", 0), text!("No process is left."), Anchor::Middle, 0.0, 0.0));
    }
    centre(&mut scene, 370.0);
    let caption = text!(
        "A process is a goal that calls itself. An arrow is a shared variable, dashed while its reader waits."
    );
    View::new([Panel::scene(scene)], caption)
        .legend(state_legend().into_iter().chain([(MESSAGE, text!("message"))]))
}

/// The processes to draw. A long list is shown a page at a time, so that it seldom shifts.
fn page(machine: &Observed, focus: ProcessId, size: usize) -> Vec<(ProcessId, &Process)> {
    let processes = &machine.history().processes;
    // What comes before each live process, as far as the focus.
    let (mut starts, mut is_found) = (vec![0], focus == 0);
    for (process, record) in processes.after(0).take(SEARCHED) {
        is_found |= process == focus;
        if is_found {
            break;
        }
        starts.extend(record.goal.map(|_| process));
    }
    // The last page reaches back, two rows at a time, so that it is not nearly empty.
    let last = processes.live.saturating_sub(size).next_multiple_of(8);
    let start =
        if is_found { starts[last.min((starts.len() - 1) / size * size)] } else { processes.before(focus) };
    let mut live = 0;
    let listed = processes.after(if processes.live > size { start } else { 0 }).take(SEARCHED);
    let listed = listed.filter(|(_, record)| record.goal.is_none_or(|goal| machine.is_alive(goal)));
    listed
        .take_while(|(_, record)| {
            live += usize::from(record.goal.is_some());
            live <= size
        })
        .collect()
}

/// The nodes, in order, with the answer last.
fn members(machine: &Observed, listed: &[(ProcessId, &Process)]) -> Vec<Member> {
    let (history, step) = (machine.history(), &machine.history().step);
    let living: Vec<_> =
        listed.iter().map(|&(process, record)| Some(living(machine, process, record.goal?))).collect();
    let unread = living.iter().flatten().flat_map(|member| &member.ends).filter_map(|end| end.unread.last());
    let senders: Vec<_> = unread.map(|list| history.cell(list.address()).sender).collect();
    let stays = |process: ProcessId, record: &Process| {
        let has_just_ended =
            process == step.trace.process && (step.spawned.is_empty() || step.outcome == Outcome::Failed);
        let has_room = history.processes.most_shown <= ROOMY && record.is_worth_showing();
        // An only child speaks for its parent.
        has_just_ended || has_room || (senders.contains(&process) && record.heirs != 1)
    };

    let mut members: Vec<Member> = Vec::new();
    for (&(process, record), member) in listed.iter().zip(living) {
        let Some(mut member) =
            member.or_else(|| stays(process, record).then(|| finished(machine, process, record)))
        else {
            continue;
        };
        // A merger has a goal for each input, but is one node.
        if machine.named().is_library(record.procedure, "merger") {
            let first =
                history.processes.lineage(process).take(64).find(|&process| {
                    !machine.named().is_library(history.processes.birth(process).1, "merger")
                });
            member.node =
                Node { key: process_key(first.unwrap_or(process)), label: "merge".into(), ..member.node };
        }
        match members.iter_mut().find(|other| other.node.key == member.node.key) {
            Some(merger) => merger.absorb(member),
            None => members.push(member),
        }
    }
    members.extend(answer(machine));
    members
}

impl Member {
    fn absorb(&mut self, other: Self) {
        let states = [Tone::Failed, Tone::Running, Tone::Ready, Tone::Waiting, Tone::Succeeded];
        let rank = |node: &Node| states.iter().position(|&tone| tone == node.tone);
        let lit = self.node.lit || other.node.lit;
        if rank(&other.node) < rank(&self.node) {
            self.node = other.node;
        }
        self.node.lit = lit;
        self.ends.extend(other.ends);
        distinct(&mut self.ends);
    }
}

fn process_node(machine: &Observed, process: ProcessId, record: &Process, title: &str, note: Text) -> Node {
    let history = machine.history();
    let is_users = record.procedure.entry().is_ok() && machine.source(record.procedure).is_some();
    let shape = if is_users { Shape::Pill } else { Shape::Box };
    let node = two_lines(process_key(process), shape, clip(title, LABEL), note);
    let parent = history.processes.birth(process).0;
    Node { parent: Some(process_key(parent)), ..node.lit(process == history.step.trace.process) }
}

fn living(machine: &Observed, process: ProcessId, goal: GoalId) -> Member {
    let history = machine.history();
    let record = history.processes.get(process).expect("it was listed");
    let (tone, note) = state(machine, goal);
    let node = process_node(machine, process, record, &history.title(goal, machine), note);
    let shoen = machine.shoens[machine.goals[goal].shoen as usize].number;
    let badge =
        (shoen > 0).then(|| (text!("shoen {number}", number = shoen), Tone::Unit((shoen - 1) as u16)));
    let node = Node { badge, ..node.tone(tone).about(about_goal(machine, goal)) };
    Member { process, node, ends: ends(machine, goal) }
}

fn finished(machine: &Observed, process: ProcessId, record: &Process) -> Member {
    let (tone, note) = match &record.ending {
        Ending::Done => (Tone::Succeeded, text!("done")),
        Ending::Failed => (Tone::Failed, text!("failed")),
        Ending::Dropped(name) => (Tone::Failed, text!("dropped {name}", name)),
        Ending::Discarded => (Tone::Discarded, text!("aborted")),
    };
    let words = text!(
        "Process {process} ended with `{goal}`, after {count} steps.",
        process,
        goal = &*record.last_words,
        count = record.steps
    );
    let about = About::new(words).source(machine.source(record.procedure)).made(record.made);
    let node = process_node(machine, process, record, &record.title, note).tone(tone).about(about);
    let mut ends = record.ports.iter().map(End::spent).collect();
    distinct(&mut ends);
    Member { process, node, ends }
}

/// The variables of the goal, as one more reader.
fn answer(machine: &Observed) -> Option<Member> {
    let (history, writer, mut ends) = (machine.history(), machine.named(), Vec::new());
    let values = Pdss::goal_names(&machine.code).enumerate().take(8).map(|(place, name)| {
        let value = machine.heap.element(machine.answer, place as u32);
        ends_in(machine, value, true, None, &mut ends);
        ends.push(End::spent(&Port { place, cell: history.goal_variable(place, name), reads: true }));
        Some(writer.brief(value)).filter(|value| value != name).map_or_else(
            || name.to_owned(),
            |value| {
                // The rest of a stream has the name of its start.
                format!("{name} = {}", value.replace(", ", ",").replace(&format!("|{name}]"), ",…]"))
            },
        )
    });
    let written = values.collect::<Vec<_>>().join(", ");
    for end in &mut ends {
        end.reads = true;
        end.unread.retain(|list| history.cell(list.address()).made == history.step.number);
    }
    distinct(&mut ends);
    let about = About::new(text!("The answer so far is `{written}`.", written = &written));
    let node = two_lines(Key::of("answer", 0), Shape::Hexagon, clip(&written, LABEL + 5), text!("answer"));
    (!written.is_empty()).then(|| Member { process: 0, node: node.about(about), ends })
}
