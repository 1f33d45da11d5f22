//! The machine as in figure 4-3: the units on a network with the clause pool, the process pools and the
//! gate pool. A world is a band across the pools, with its clauses and the processes that float in it.

use super::{about_process, body, gate, spy, state, unit_tone};
use crate::and_or_tree::Kind;
use crate::clause_pool::USER;
use crate::history::Life;
use crate::observer::{Event, Place};
use crate::sentence::process_name;
use crate::stepped::Observed;
use daigo_picture::{clip, label, rectangle, two_lines, unit_name};
use daigo_protocol::view::{
    About, Anchor, Edge, Fit, Key, Line, Node, Panel, Route, Scene, Shape, Tone, View,
};
use daigo_protocol::{Text, text};

const GAP: f32 = 12.0;
/// The width of a character.
const COLUMN: f32 = 8.4;
const CLAUSES: f32 = 160.0;
const GATES: f32 = 210.0;
/// All the process pools together, unless there are many.
const POOLS: f32 = 470.0;
const CHIP: (f32, f32) = (54.0, 24.0);
const PITCH: (f32, f32) = (62.0, 32.0);
const GATE_PITCH: f32 = 70.0;
const MOST_WORLDS: usize = 4;
/// Only the newest processes are sorted into their pools.
const MOST_PROCESSES: usize = 20_000;

struct Diagram<'a> {
    machine: &'a Observed,
    scene: Scene,
    worlds: Vec<usize>,
    pool_width: f32,
    /// Where the pools begin, how tall a world's band is, and how many rows of chips a queue in it has.
    top: f32,
    band: f32,
    rows: usize,
}

fn process_key(number: u64) -> Key {
    Key::of("process", number)
}

fn unit_key(unit: usize) -> Key {
    Key::of("unit", unit as u64)
}

pub fn view(machine: &Observed) -> View {
    let clauses = &machine.state.clauses;
    let is_used = |&world: &usize| {
        world > USER || clauses.worlds.len() == USER + 1 || clauses.of_world(world).next().is_some()
    };
    let mut worlds: Vec<_> = (USER..clauses.worlds.len()).filter(is_used).take(MOST_WORLDS).collect();
    if let Some(world) =
        machine.last().map(|last| machine.node(last.node).world).filter(|world| !worlds.contains(world))
    {
        worlds.truncate(MOST_WORLDS - 1);
        worlds.push(world);
    }
    let rows = [4, 1][usize::from(worlds.len() > 1)];
    let mut diagram = Diagram {
        machine,
        scene: Scene { fit: Fit::Whole, ..Scene::default() },
        pool_width: (POOLS / machine.state.pools.pools.len() as f32).max(PITCH.0 + 2.0 * GAP),
        top: 0.0,
        band: 2.0 * (rows as f32 * PITCH.1 + 22.0) + 26.0,
        rows,
        worlds,
    };
    diagram.units();
    diagram.frames();
    diagram.clause_pool();
    diagram.process_pools();
    diagram.gate_pool();
    let caption = text!(
        "In each tick a unit loads a ready process, and sends back what it makes. Parents wait in the pools, and receivers in the gate pool."
    );
    let legend = [
        (Tone::Ready, text!("ready")),
        (Tone::Running, text!("running")),
        (Tone::Waiting, text!("waiting")),
        (Tone::Muted, text!("held back or low priority")),
        (Tone::Succeeded, text!("message")),
    ];
    View::new([Panel::scene(diagram.scene)], caption).legend(legend)
}

impl Diagram<'_> {
    fn pool_left(&self, pool: usize) -> f32 {
        CLAUSES + GAP + pool as f32 * self.pool_width
    }

    fn gates_left(&self) -> f32 {
        self.pool_left(self.machine.state.pools.pools.len()) + GAP
    }

    fn band_top(&self, index: usize) -> f32 {
        self.top + 32.0 + index as f32 * (self.band + 8.0)
    }

    fn bottom(&self) -> f32 {
        self.band_top(self.worlds.len())
    }

    fn chip(&mut self, number: u64, life: &Life, corner: (f32, f32)) {
        let machine = self.machine;
        let last = machine.last();
        let chip = rectangle(process_key(number), Shape::Pill, corner, CHIP)
            .tone(state(machine, life).0)
            .lit(last.is_some_and(|last| last.process == number || life.born == last.number))
            .about(about_process(machine, number, life));
        // A new process comes out of the unit that made it.
        let parent = last.filter(|last| life.born == last.number).map(|last| unit_key(last.unit));
        let name = if number < 10_000 { process_name(number) } else { format!("…{:03}", number % 1000) };
        self.scene.nodes.push(Node { label: name.into(), parent, ..chip });
    }

    /// A chip with room for the goals that its process has still to solve.
    fn long_chip(&mut self, number: u64, life: &Life, corner: (f32, f32), width: f32) {
        let goals = body(self.machine, &self.machine.writer(), life, 30);
        self.chip(number, life, corner);
        if let Some(chip) = self.scene.nodes.last_mut() {
            let words = format!("{}: {goals}", process_name(number));
            chip.label = clip(&words, ((width - 16.0) / COLUMN) as usize).into();
            (chip.width, chip.centre.x) = (width, corner.0 + width / 2.0);
        }
    }

    fn units(&mut self) {
        let (machine, clock) = (self.machine, &self.machine.state.clock);
        let (count, whole) = (machine.state.units, self.gates_left() + GATES);
        let per_row = count.min(if count > 16 { 12 } else { 8 });
        let (pitch, roomy) = (whole / per_row as f32, count <= 6);
        let (width, height) = ((pitch - GAP).min(230.0), 62.0);
        let network = count.div_ceil(per_row) as f32 * (height + GAP) + 4.0;
        for unit in 0..count {
            let corner = (
                (unit % per_row) as f32 * pitch + (pitch - width) / 2.0,
                (unit / per_row) as f32 * (height + GAP),
            );
            let loaded = clock.loaded.get(unit).filter(|_| unit >= clock.turn).and_then(|&process| {
                let number = machine.state.memory.process(process).number();
                Some((number, machine.observer.lives.get(&number)?))
            });
            let about = About::new(text!("Processing unit {number}.", number = unit + 1))
                .action(text!("Break at its steps"), spy("unit", unit + 1));
            let lit = machine.last().is_some_and(|last| last.unit == unit);
            let frame =
                rectangle(unit_key(unit), Shape::Region, corner, (width, height)).tone(unit_tone(unit));
            self.scene.nodes.push(Node { label: unit_name(unit).into(), ..frame.lit(lit).about(about) });
            let columns = ((width - 2.0 * GAP) / COLUMN) as usize;
            let doing = match (loaded, machine.observer.worked.get(unit)) {
                (Some((number, life)), _) => {
                    let at = if roomy { (width - CHIP.0 - 8.0, 7.0) } else { ((width - CHIP.0) / 2.0, 32.0) };
                    self.chip(number, life, (corner.0 + at.0, corner.1 + at.1));
                    body(machine, &machine.writer(), life, columns).into()
                }
                (_, Some(&node)) if matches!(machine.node(node).kind, Kind::Branch { .. }) => Text::default(),
                (_, Some(&node)) => machine.writer().brief(machine.term(machine.node(node)), columns).into(),
                _ => text!("idle"),
            };
            if roomy {
                let tone = if loaded.is_some() || lit { Tone::Plain } else { Tone::Muted };
                let doing =
                    label(unit_key(unit).and(0), doing, Anchor::Start, corner.0 + GAP, corner.1 + 46.0);
                self.scene.nodes.push(doing.tone(tone));
            }
            if unit + per_row >= count {
                let x = corner.0 + width / 2.0;
                self.scene.lines.push(Line::new([(x, corner.1 + height), (x, network)], Tone::Plain));
            }
        }
        self.scene
            .lines
            .push(Line { weight: 2.0, ..Line::new([(0.0, network), (whole, network)], Tone::Plain) });
        self.top = network + 16.0;
    }

    fn frames(&mut self) {
        let (top, height, width) = (self.top, self.bottom() - self.top, self.pool_width);
        let pools = (0..self.machine.state.pools.pools.len()).map(|pool| {
            let name = if width > 170.0 {
                text!("Process pool {number}", number = pool + 1)
            } else {
                text!("Pool {number}", number = pool + 1)
            };
            (name, self.pool_left(pool), width - 6.0)
        });
        let frames: Vec<_> =
            [(text!("Clause pool"), 0.0, CLAUSES), (text!("Gate pool"), self.gates_left(), GATES)]
                .into_iter()
                .chain(pools)
                .collect();
        for (index, (name, left, width)) in frames.into_iter().enumerate() {
            let frame = rectangle(Key::of("pool", index as u64), Shape::Region, (left, top), (width, height));
            self.scene.nodes.push(Node { label: name, ..frame });
            self.scene
                .lines
                .push(Line::new([(left + width / 2.0, top - 16.0), (left + width / 2.0, top)], Tone::Plain));
        }
        for (index, &world) in self.worlds.iter().enumerate() {
            let name = self.machine.world_name(world);
            let about = About::new(text!(
                "The world `{name}`: its clauses, and the processes that float in it.",
                name
            ))
            .action(text!("Break at `{name}`", name), spy("world", name));
            let size = (self.gates_left() - GAP - 18.0, self.band);
            let band =
                rectangle(Key::of("world", world as u64), Shape::Region, (6.0, self.band_top(index)), size);
            self.scene
                .nodes
                .push(Node { label: clip(name, 16).into(), ..band.tone(unit_tone(index + 4)).about(about) });
        }
        for left in (0..self.machine.state.pools.pools.len())
            .map(|pool| self.pool_left(pool) - 3.0)
            .collect::<Vec<_>>()
        {
            self.scene.lines.push(Line {
                dashed: true,
                ..Line::new([(left, top + 32.0), (left, top + height - 8.0)], Tone::Plain)
            });
        }
    }

    fn clause_pool(&mut self) {
        let machine = self.machine;
        let used = machine.last().and_then(|last| match last.event {
            Event::Fork { world, .. } => {
                Some((world, machine.state.memory.functor(last.subject)?, last.unit))
            }
            _ => None,
        });
        let room = ((self.band - 34.0) / PITCH.1) as usize;
        for (index, &world) in self.worlds.iter().enumerate() {
            let mut shown: Vec<_> = machine.state.clauses.of_world(world).take(room).collect();
            let in_use =
                used.filter(|used| used.0 == world).and_then(|used| machine.state.clauses.own(world, used.1));
            if let Some(in_use) =
                in_use.filter(|in_use| shown.iter().all(|other| other.functor != in_use.functor))
            {
                shown.pop();
                shown.push(in_use);
            }
            for (row, predicate) in shown.into_iter().enumerate() {
                let name = machine.state.shared.system.indicator(predicate.functor);
                let key = Key::of("predicate", predicate.functor.cell().0).and(world as u64);
                let count = predicate.clauses.len();
                let about = About::new(text!("Clauses of `{name}`: {count}.", name = &name, count))
                    .source(predicate.clauses.front().and_then(|clause| clause.span))
                    .action(text!("Break at `{name}`", name = &name), spy("predicate", &name));
                let corner = (16.0, self.band_top(index) + 34.0 + row as f32 * PITCH.1);
                let lit = in_use.is_some_and(|in_use| in_use.functor == predicate.functor);
                let drawn =
                    rectangle(key, Shape::Box, corner, (CLAUSES - 28.0, CHIP.1)).lit(lit).about(about);
                self.scene.nodes.push(Node {
                    label: clip(&name, 14).into(),
                    badge: Some((count.into(), Tone::Muted)),
                    ..drawn
                });
                if let Some((.., unit)) = used.filter(|_| lit) {
                    self.scene.edges.push(Edge {
                        arrow: true,
                        tone: Tone::Lit,
                        ..Edge::new(key, unit_key(unit), Route::Direct(0.0))
                    });
                }
            }
        }
    }

    fn process_pools(&mut self) {
        let machine = self.machine;
        let pools = machine.state.pools.pools.len();
        // For each world and pool, those that are ready and those that wait.
        let mut queues: Vec<[Vec<(u64, &Life)>; 2]> = vec![Default::default(); self.worlds.len() * pools];
        for (&number, life) in machine.observer.lives.iter().rev().take(MOST_PROCESSES) {
            let world = machine.state.memory.process(life.cell).world();
            let queue = match life.place {
                Place::Pool(_) => 0,
                Place::Waiting | Place::Held => 1,
                Place::Unit(_) | Place::Queue => continue,
            };
            if let Some(band) = self.worlds.iter().position(|&shown| shown == world) {
                queues[band * pools + life.pool][queue].push((number, life));
            }
        }
        let per_row = ((self.pool_width - 18.0) / PITCH.0).max(1.0) as usize;
        let plus = if machine.observer.lives.len() > MOST_PROCESSES { "+" } else { "" };
        for (cell, queues) in queues.into_iter().enumerate() {
            for (kind, mut queue) in queues.into_iter().enumerate() {
                let left = self.pool_left(cell % pools) + 8.0;
                let top =
                    self.band_top(cell / pools) + 16.0 + kind as f32 * (self.rows as f32 * PITCH.1 + 26.0);
                let count = format!("{}{plus}", queue.len());
                let title =
                    if kind == 0 { text!("{count} ready", count) } else { text!("{count} wait", count) };
                self.scene.nodes.push(label(
                    Key::of("queue", cell as u64).and(kind as u64),
                    title,
                    Anchor::Start,
                    left,
                    top,
                ));
                queue.truncate(per_row * self.rows);
                queue.sort_by_key(|&(number, life)| (state(machine, life).0 == Tone::Muted, number));
                let is_roomy = per_row > 1 && queue.len() <= self.rows;
                let corner =
                    |column, row| (left + 2.0 + column as f32 * PITCH.0, top + 17.0 + row as f32 * PITCH.1);
                for (place, (number, life)) in queue.into_iter().enumerate() {
                    match is_roomy {
                        true => self.long_chip(number, life, corner(0, place), self.pool_width - 28.0),
                        false => self.chip(number, life, corner(place % per_row, place / per_row)),
                    }
                }
            }
        }
    }

    fn gate_pool(&mut self) {
        let (machine, left) = (self.machine, self.gates_left() + GAP);
        let (mut top, bottom) = (self.top + 46.0, self.bottom());
        let last = machine.last();
        let semaphores = &machine.state.shared.semaphores.all;
        let room = ((bottom - top) / 64.0) as usize;
        for (name, semaphore) in semaphores.iter().take(room) {
            let key = name
                .bytes()
                .take(64)
                .fold(Key::of("semaphore", top as u64), |key, byte| key.and(byte.into()));
            let title = match (semaphore.messages.len(), semaphore.receivers.len()) {
                (0, 0) => text!("{name}: empty", name = clip(name, 14)),
                (0, count) => text!("{name}: {count} wait", name = clip(name, 12), count),
                (count, _) => text!("{name}: {count} sent", name = clip(name, 12), count),
            };
            let about = About::new(text!(
                "The semaphore `{name}`. Messages and receivers each queue in order of arrival.",
                name = clip(name, 60)
            ))
            .action(text!("Break at `{name}`", name = clip(name, 20)), spy("semaphore", clip(name, 30)));
            let frame = rectangle(key, Shape::Region, (left - 4.0, top - 14.0), (GATES - 16.0, 60.0));
            let is_used = last.is_some_and(|last| {
                matches!(last.event, Event::Send { .. } | Event::Receive { .. } | Event::Queue)
                    && machine.semaphore(last.subject) == *name
            });
            self.scene.nodes.push(Node { label: title, ..frame.lit(is_used).about(about) });
            let corner = |place: usize| (left + 4.0 + place as f32 * (PITCH.0 - 1.0), top + 17.0);
            for (place, message) in semaphore.messages.iter().take(3).enumerate() {
                let about = About::new(text!(
                    "The message `{data}`.",
                    data = machine.writer().brief(message.data, 80)
                ));
                let drawn = rectangle(Key::of("message", message.number), Shape::Solid, corner(place), CHIP)
                    .about(about);
                let (label, unit) =
                    (machine.writer().brief(message.data, 7).into(), last.map(|last| unit_key(last.unit)));
                self.scene.nodes.push(Node { label, parent: unit, ..drawn.tone(Tone::Succeeded) });
            }
            for (place, &receiver) in semaphore.receivers.iter().take(3).enumerate() {
                let number = machine.state.memory.process(receiver).number();
                self.chip(number, &machine.observer.lives[&number], corner(place));
            }
            top += 66.0;
        }
        let nodes = machine.observer.tree.nodes.iter().rev().take(MOST_PROCESSES);
        let is_live = |finished: Option<u64>| finished.is_none_or(|end| end == machine.state.tally.steps);
        let gates = nodes.filter_map(|node| Some((node, node.gate.filter(|_| is_live(node.finished))?)));
        for (node, level) in gates.take(((bottom - top + 14.0).max(0.0) / GATE_PITCH) as usize) {
            let goal: Text = machine.writer().brief(machine.term(node), 19).into();
            let about = About::new(text!("The gate of the OR branching at `{goal}`.", goal = goal.clone()))
                .source(node.span)
                .made(node.made);
            let drawn = two_lines(Key::of("gate", node.serial), Shape::Box, goal, gate::words(level));
            let drawn = Node { width: GATES - 2.0 * GAP - 6.0, ..drawn }
                .at(left - GAP + GATES / 2.0, top + 10.0 + gate::HEIGHT)
                .about(about);
            let is_used = last.is_some_and(|last| {
                matches!(last.event, Event::Guard { .. })
                    && machine.node(machine.observer.tree.gate_owner(last.node)).serial == node.serial
            });
            self.scene.nodes.extend(gate::parts(&drawn, level.is_shut()));
            self.scene.nodes.push(drawn.lit(is_used));
            top += GATE_PITCH;
        }
    }
}
