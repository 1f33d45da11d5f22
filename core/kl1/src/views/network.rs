//! The process network of figure 2: processes, the streams between them, and the messages on their way.

use super::layout::{Curve, columns, place};
use super::streams::{End, MOST_MESSAGES, ends, ends_in, is_message};
use super::{about_goal, process_key, spy, state, state_legend};
use crate::goal::GoalId;
use crate::history::Outcome;
use crate::machine::Pdss;
use crate::process::{Process, ProcessId};
use crate::stepped::Observed;
use crate::word::Word;
use daigo_picture::{clip, label, node, two_lines};
use daigo_protocol::view::{
    About, Anchor, Edge, Fold, Key, Node, Panel, Route, Scene, Shape, Tone, View, Window,
};
use daigo_protocol::{Text, text};
use std::collections::BTreeMap;

const PROCESSES: usize = 30;
/// How far down the list the last step's process is looked for.
const SEARCHED: usize = 3000;
const LABEL: usize = 24;
const MOST_EDGES: usize = 150;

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
    let listed = page(machine, focus, window.allowance(more_key, PROCESSES).min(240));
    let mut members: Vec<_> =
        listed.iter().filter_map(|&(process, record)| Some(living(machine, process, record.goal?))).collect();
    let hidden = history.processes.live.saturating_sub(members.len());
    members.extend(answer(machine));

    // A process that has finished stays while a message of its own is unread.
    let unread = members
        .iter()
        .filter(|member| member.process != 0)
        .flat_map(|member| &member.ends)
        .filter_map(|end| end.unread.last());
    let senders: Vec<_> = unread.map(|list| history.cell(list.address()).sender).collect();
    let just_finished = |process| {
        process == step.trace.process && (step.spawned.is_empty() || step.outcome == Outcome::Failed)
    };
    for (index, &(process, record)) in listed.iter().enumerate().rev() {
        if record.goal.is_none() && (senders.contains(&process) || just_finished(process)) {
            let place = listed[..index].iter().filter(|(_, record)| record.goal.is_some()).count();
            members.insert(place, finished(machine, process, record));
        }
    }

    let columns = columns(history.processes.most_live.max(members.len().saturating_sub(3)));
    let mut scene = Scene { focus: Some(process_key(focus)), ..Scene::default() };
    scene.nodes.extend(
        members
            .iter()
            .enumerate()
            .map(|(index, member)| Node { centre: place(index, columns), ..member.node.clone() }),
    );
    connect(machine, &members, &mut scene);
    if hidden > 0 && listed.len() >= PROCESSES {
        let more = node(more_key, Shape::Pill, text!("{count} more", count = hidden)).tone(Tone::Muted);
        scene.nodes.push(Node { centre: place(members.len(), columns), fold: Fold::Closed, ..more });
    }
    if scene.nodes.is_empty() {
        scene.nodes.push(label(Key::of("empty", 0), text!("No process is left."), Anchor::Middle, 0.0, 0.0));
    }
    let caption = text!(
        "A goal that calls itself stays one process. An arrow is a shared variable, from writer to reader, with its unread messages on it. It is dashed while the reader waits."
    );
    View::new([Panel::scene(scene)], caption).legend(state_legend())
}

/// The processes to draw. A long list is shown a page at a time, so that it seldom shifts.
fn page(machine: &Observed, focus: ProcessId, size: usize) -> Vec<(ProcessId, &Process)> {
    let processes = &machine.history().processes;
    let mut start = processes.before(focus);
    let (mut live, mut page_start) = (0, 0);
    for (process, record) in processes.after(0).take(SEARCHED) {
        if process == focus || focus == 0 {
            start = page_start;
            break;
        }
        live += usize::from(record.goal.is_some());
        if record.goal.is_some() && live % size == 0 && processes.live > size {
            page_start = process;
        }
    }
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

fn living(machine: &Observed, process: ProcessId, goal: GoalId) -> Member {
    let (history, writer, record) = (machine.history(), machine.named(), &machine.goals[goal]);
    // Messages are drawn on the stream, so its name is enough here.
    let written = writer.call_with(record.procedure, machine.goals.arguments(goal), |argument| match machine
        .heap
        .resolve(argument)
    {
        list if is_message(machine, list) => history.variable_name(list.address()),
        argument => clip(&writer.brief(argument), 12),
    });
    let (tone, note) = state(machine, goal);
    let is_builtin = machine.source(record.procedure).is_none() || record.procedure.entry().is_err();
    let node = two_lines(
        process_key(process),
        if is_builtin { Shape::Box } else { Shape::Pill },
        clip(&written.replace(", ", ","), LABEL),
        note,
    );
    let shoen = machine.shoens[record.shoen as usize].number;
    let node = Node {
        parent: Some(process_key(history.processes.birth(process).0)),
        badge: (shoen > 0).then(|| (text!("shoen {number}", number = shoen), Tone::Unit((shoen - 1) as u16))),
        ..node.tone(tone).lit(process == history.step.trace.process).about(about_goal(machine, goal))
    };
    Member { process, node, ends: ends(machine, goal) }
}

fn finished(machine: &Observed, process: ProcessId, record: &Process) -> Member {
    let (history, step) = (machine.history(), &machine.history().step);
    let is_last = process == step.trace.process;
    let (tone, note) = match (is_last, step.outcome, &step.dropped) {
        (true, Outcome::Failed, _) => (Tone::Failed, text!("failed")),
        (true, _, Some(name)) => (Tone::Failed, text!("dropped {name}", name)),
        _ => (Tone::Succeeded, text!("done")),
    };
    let words = text!(
        "Process {process} ended with `{goal}`, after {count} steps.",
        process,
        goal = &*record.last_words,
        count = record.steps
    );
    let about =
        About::new(words).source(machine.source(history.processes.birth(process).1)).made(record.made);
    let node = two_lines(
        process_key(process),
        Shape::Pill,
        clip(&record.last_words.replace(", ", ","), LABEL),
        note,
    );
    Member { process, node: node.tone(tone).lit(is_last).about(about), ends: Vec::new() }
}

/// The variables of the goal, as one more reader.
fn answer(machine: &Observed) -> Option<Member> {
    let (writer, mut ends) = (machine.named(), Vec::new());
    let values = Pdss::goal_names(&machine.code).zip(0..).take(8).map(|(name, index)| {
        let value = machine.heap.element(machine.answer, index);
        ends_in(machine, value, true, None, &mut ends);
        Some(writer.brief(value))
            .filter(|value| value != name)
            .map_or_else(|| name.to_owned(), |value| format!("{name} = {value}"))
    });
    let written = values.collect::<Vec<_>>().join(", ");
    ends.iter_mut().for_each(|end| (end.unread, end.reads) = (Vec::new(), true));
    let about = About::new(text!("The answer so far is `{written}`.", written = &written));
    let node = two_lines(
        Key::of("answer", 0),
        Shape::Hexagon,
        clip(&written.replace(", ", ","), LABEL),
        text!("answer"),
    );
    (!written.is_empty()).then(|| Member { process: 0, node: node.about(about), ends })
}

fn connect(machine: &Observed, members: &[Member], scene: &mut Scene) {
    let history = machine.history();
    let mut streams = BTreeMap::<u32, Vec<(usize, &End)>>::new();
    for (index, member) in members.iter().enumerate() {
        member.ends.iter().for_each(|end| streams.entry(end.cell.stream).or_default().push((index, end)));
    }
    let mut links = Vec::new();
    for holders in streams.values() {
        let (readers, writers): (Vec<_>, Vec<_>) = holders.iter().copied().partition(|(_, end)| end.reads);
        for &(reader, end) in &readers {
            let sender = end
                .unread
                .last()
                .map(|list| history.cell(list.address()).sender)
                .filter(|&sender| sender != 0);
            let sender = members
                .iter()
                .position(|member| Some(member.process) == sender)
                .filter(|&sender| sender != reader && writers.is_empty());
            let sources = writers
                .iter()
                .map(|&(writer, own)| (writer, own.is_nested || end.is_nested))
                .chain(sender.map(|sender| (sender, end.is_nested)));
            links.extend(
                sources
                    .take(8)
                    .enumerate()
                    .map(|(rank, (source, is_nested))| (is_nested, source, reader, end, true, rank == 0)),
            );
        }
        // Where no end is known to write, or none to read, the holders are just joined.
        let is_unclear = readers.is_empty()
            || (writers.is_empty() && readers.iter().all(|(_, end)| end.unread.is_empty()));
        for pair in holders.windows(2).filter(|_| is_unclear).take(8) {
            links.push((
                pair[0].1.is_nested || pair[1].1.is_nested,
                pair[0].0,
                pair[1].0,
                pair[1].1,
                false,
                false,
            ));
        }
    }
    links.sort_by_key(|link| link.0);
    let mut middles = Vec::new();
    for (is_nested, from, to, end, arrow, carries) in links.into_iter().take(MOST_EDGES) {
        let curve = Curve::between(&scene.nodes[..members.len()], from, to, &middles);
        middles.push(curve.at(0.5));
        let (source, target, name) = (&scene.nodes[from], &scene.nodes[to], history.stream_name(end.cell));
        let mut queue = if carries && !end.unread.is_empty() {
            messages(machine, end, curve, source, target)
        } else {
            Vec::new()
        };
        queue.retain(|message| scene.nodes.iter().all(|other| other.key != message.key));
        let tone = match (end.waits, target.tone) {
            (true, Tone::Failed) => Tone::Failed,
            _ if history.step.bindings.iter().any(|binding| binding.cell.stream == end.cell.stream) => {
                Tone::Lit
            }
            (true, _) => Tone::Waiting,
            _ if is_nested => Tone::Muted,
            _ => Tone::Plain,
        };
        let label = if queue.is_empty() { name.into() } else { Text::default() };
        scene.edges.push(Edge {
            tone,
            label,
            arrow,
            dashed: end.waits,
            ..Edge::new(source.key, target.key, Route::Direct(curve.bow))
        });
        scene.nodes.extend(queue);
    }
}

/// The first few unread messages, and a count of those that do not fit.
fn messages(machine: &Observed, end: &End, curve: Curve, source: &Node, target: &Node) -> Vec<Node> {
    let (history, writer) = (machine.history(), machine.named());
    let name = history.stream_name(end.cell);
    let packet = |key: Key, label: String, about: About| {
        let about = about.action(text!("Monitor `{name}`", name = &name), spy("stream", &name));
        let packet = node(key, Shape::Box, label).about(about);
        Node {
            parent: Some(source.key),
            destination: Some(target.key),
            width: packet.width - 8.0,
            height: 22.0,
            ..packet
        }
    };
    let message = |&list: &Word| {
        let (cell, written) = (history.cell(list.address()), writer.brief(machine.heap.element(list, 0)));
        let words = text!(
            "`{written}` is message {number} on `{name}`.",
            written = &written,
            number = cell.position,
            name = &name
        );
        let key = target.key.and(cell.stream.into()).and(cell.position.into());
        packet(key, clip(&written.replace(", ", ","), 10), About::new(words).made(cell.made))
            .tone(Tone::Unit(0))
            .lit(cell.made == history.step.number)
    };
    let mut queue = Vec::new();
    for count in (1..=end.unread.len().min(5)).rev() {
        let rest = end.unread.len() - count;
        queue = end.unread[..count].iter().map(message).collect();
        if rest > 0 {
            let label = if end.unread.len() == MOST_MESSAGES { "…".to_owned() } else { format!("+{rest}") };
            let about = About::new(text!("More messages wait on `{name}`.", name = &name));
            queue.push(packet(target.key.and(end.cell.stream.into()).and(0), label, about).tone(Tone::Muted));
        }
        let wanted = queue.len();
        curve.queue(&mut queue, source, target);
        if queue.len() == wanted {
            break;
        }
    }
    queue
}
