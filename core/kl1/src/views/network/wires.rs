//! The arrows of the process network, and the messages that queue on them.

use super::curve::{Curve, covers};
use super::grid::Tie;
use super::{MESSAGE, Member};
use crate::stepped::Observed;
use crate::views::spy;
use crate::views::streams::{End, MOST_MESSAGES};
use crate::word::Word;
use daigo_picture::{clip, node};
use daigo_protocol::view::{About, Edge, Key, Node, Point, Route, Scene, Shape, Tone};
use daigo_protocol::{Text, text};
use std::collections::{BTreeMap, BTreeSet};

const MOST_WIRES: usize = 150;
/// How many writers or sharers of one variable are joined.
const FAN: usize = 8;
const MESSAGE_LABEL: usize = 9;

/// Two members that share a variable.
struct Wire<'m> {
    from: usize,
    to: usize,
    /// As `to` holds it.
    end: &'m End,
    is_nested: bool,
    /// `from` writes and `to` reads.
    is_directed: bool,
    /// Which reader of the stream this is, if its messages are to be drawn here.
    queue: Option<u64>,
}

/// For each stream, the members that hold an end of it.
fn streams(members: &[Member]) -> impl Iterator<Item = Vec<(usize, &End)>> {
    let mut streams = BTreeMap::<u32, Vec<_>>::new();
    for (index, member) in members.iter().enumerate() {
        member.ends.iter().for_each(|end| streams.entry(end.cell.stream).or_default().push((index, end)));
    }
    streams.into_values()
}

/// Who has shared a variable with whom. Unlike the wires, that seldom changes, so the layout rests on it.
pub fn ties(members: &[Member]) -> Vec<Tie> {
    let mut ties = BTreeSet::new();
    for mut holders in streams(members) {
        holders.retain(|(_, end)| !end.is_nested);
        let weight = |to: usize| if members[to].process == 0 { 1 } else { 2 };
        ties.extend(holders.iter().skip(1).map(|&(to, _)| (holders[0].0, to, weight(to))));
    }
    ties.into_iter().collect()
}

fn wires<'m>(machine: &Observed, members: &'m [Member]) -> Vec<Wire<'m>> {
    let processes = &machine.history().processes;
    let mut wires = Vec::new();
    for holders in streams(members) {
        let (mut readers, mut writers): (Vec<_>, Vec<_>) =
            holders.iter().copied().partition(|(_, end)| end.reads);
        // An end that has been handed on is drawn where it is now.
        let nearest = writers.iter().map(|(_, end)| (end.is_spent, end.is_nested)).min();
        writers.retain(|(_, end)| Some((end.is_spent, end.is_nested)) == nearest);
        if readers.iter().any(|&(index, end)| !end.is_spent && members[index].process != 0) {
            readers.retain(|&(index, end)| !end.is_spent || members[index].process == 0);
        }
        for (&(to, end), reader) in readers.iter().zip(0..) {
            let sender = end.unread.last().map(|list| machine.history().cell(list.address()).sender);
            let descends =
                |member: &Member| processes.lineage(member.process).take(8).any(|own| Some(own) == sender);
            let sender =
                members.iter().position(descends).filter(|&sender| sender != to && writers.is_empty());
            let sources = writers
                .iter()
                .map(|&(from, own)| (from, own.is_nested))
                .chain(sender.map(|from| (from, false)));
            wires.extend(sources.take(FAN).enumerate().map(|(rank, (from, is_nested))| Wire {
                from,
                to,
                end,
                is_nested: is_nested || end.is_nested,
                is_directed: true,
                queue: (rank == 0).then_some(reader),
            }));
        }
        // Where no end is known to write, or none to read, the holders are just joined.
        if readers.is_empty() || (writers.is_empty() && readers.iter().all(|(_, end)| end.unread.is_empty()))
        {
            let open: Vec<_> = holders.into_iter().filter(|(_, end)| !end.is_spent).collect();
            wires.extend(open.windows(2).take(FAN).map(|pair| Wire {
                from: pair[0].0,
                to: pair[1].0,
                end: pair[1].1,
                is_nested: pair[0].1.is_nested || pair[1].1.is_nested,
                is_directed: false,
                queue: None,
            }));
        }
    }
    // The first get the straightest ways. A variable that is merely on its way to someone is left out.
    wires.retain(|wire| !wire.is_nested || (wire.is_directed && (wire.end.waits || !wire.end.is_nested)));
    wires.sort_by_key(|wire| wire.is_nested);
    wires.truncate(MOST_WIRES);
    wires
}

pub fn connect(machine: &Observed, members: &[Member], scene: &mut Scene) {
    let history = machine.history();
    let mut middles = Vec::new();
    let wires = wires(machine, members);
    for &Wire { from, to, end, is_nested, is_directed, queue } in &wires {
        let twins = wires.iter().filter(|other| [[from, to], [to, from]].contains(&[other.from, other.to]));
        let curve = Curve::between(&scene.nodes[..members.len()], [from, to], twins.count() > 1, &middles);
        middles.push(curve.at(0.5));
        let (source, target) = (&scene.nodes[from], &scene.nodes[to]);
        let mut queue =
            queue.map_or_else(Vec::new, |reader| messages(machine, end, reader, curve, [source, target]));
        queue.retain(|message| {
            let margin = Point::new(message.width / 2.0 - 6.0, message.height / 2.0 - 6.0);
            scene.nodes[members.len()..]
                .iter()
                .all(|other| other.key != message.key && !covers(other, message.centre, margin))
        });
        let tone = match (end.waits, target.tone) {
            (true, Tone::Failed) => Tone::Failed,
            _ if history.step.bindings.iter().any(|binding| binding.cell.stream == end.cell.stream) => {
                Tone::Lit
            }
            (true, _) => Tone::Waiting,
            _ if is_nested => Tone::Muted,
            _ => Tone::Plain,
        };
        let name = history.stream_name(end.cell);
        let margin = Point::new(3.5 * name.chars().count() as f32 + 2.0, 8.0);
        let is_covered = queue.iter().any(|message| covers(message, curve.at(0.5), margin));
        scene.edges.push(Edge {
            tone,
            label: if is_covered { Text::default() } else { name.into() },
            arrow: is_directed,
            dashed: end.waits,
            weight: if end.is_spent { -0.4 } else { 0.6 },
            ..Edge::new(source.key, target.key, Route::Direct(curve.bow))
        });
        scene.nodes.extend(queue);
    }
}

/// A message in little room: a long one keeps its name.
fn abridged(message: &str) -> String {
    let message = message.replace(", ", ",");
    match message.split_once('(') {
        Some((name, _)) if message.chars().count() > MESSAGE_LABEL && !name.is_empty() => {
            clip(name, MESSAGE_LABEL)
        }
        _ => clip(&message, MESSAGE_LABEL),
    }
}

/// The first few unread messages, and a count of those that do not fit.
fn messages(
    machine: &Observed,
    end: &End,
    reader: u64,
    curve: Curve,
    [source, target]: [&Node; 2],
) -> Vec<Node> {
    let (history, writer) = (machine.history(), machine.named());
    let name = history.stream_name(end.cell);
    let packet = |position: u32, label: String, about: About| {
        let key = Key::of("message", end.cell.stream.into()).and(reader).and(position.into());
        let about = about.action(text!("Monitor `{name}`", name = &name), spy("stream", &name));
        let packet = node(key, Shape::Pill, label).about(about);
        let width = (packet.width - 8.0).max(25.0);
        Node { parent: Some(source.key), destination: Some(target.key), width, height: 25.0, ..packet }
    };
    let message = |&list: &Word| {
        let (cell, written) = (history.cell(list.address()), writer.brief(machine.heap.element(list, 0)));
        let words = text!(
            "`{written}` is message {number} on `{name}`.",
            written = &written,
            number = cell.position,
            name = &name
        );
        let packet = packet(cell.position, abridged(&written), About::new(words).made(cell.made));
        packet.tone(MESSAGE).lit(cell.made == history.step.number)
    };
    let mut queue = Vec::new();
    for count in (1..=end.unread.len().min(5)).rev() {
        let rest = end.unread.len() - count;
        queue = end.unread[..count].iter().map(message).collect();
        if rest > 0 {
            let label = if end.unread.len() == MOST_MESSAGES { "…".to_owned() } else { format!("+{rest}") };
            let about = About::new(text!("More messages wait on `{name}`.", name = &name));
            queue.push(packet(0, label, about).tone(Tone::Muted));
        }
        let wanted = queue.len();
        curve.queue(&mut queue, source, target);
        if queue.len() == wanted {
            break;
        }
    }
    queue
}
