//! The mesh: each PE with its queue and load, and the packets on the channels between them.

use super::selection::{Selection, about_variable, cell_key, shared_variables, variable_key};
use super::{about_pe, goal_key, goals, packet_node, pe_key, pe_name, pe_tone};
use crate::grid::{Direction, Grid};
use crate::journal::{Event, Note};
use crate::packet::Packet;
use crate::processing_element::ProcessingElement;
use crate::stepped::Observed;
use crate::writer::{Writer, variable_text};
use daigo_picture::{clip, label, node, rectangle};
use daigo_protocol::view::{
    Anchor, Edge, Fit, Key, Line, Node, Panel, Point, Route, Scene, Shape, Tone, View, Window,
};
use daigo_protocol::{Text, text};

const ROW: f32 = 31.0;
const MOST_PACKETS: usize = 3;

/// A small mesh has room for goals and labels. A large one shows counts and dots.
#[derive(Clone, Copy)]
struct Plan {
    grid: Grid,
    roomy: bool,
    size: Point,
    gap: Point,
    /// How many goals a PE lists.
    rows: usize,
}

impl Plan {
    fn new(grid: Grid) -> Self {
        let roomy = grid.rows <= 3 && grid.columns <= 4;
        let (width, across, rows) = match (grid.columns, grid.rows) {
            _ if !roomy => {
                return Self {
                    grid,
                    roomy,
                    size: Point::new(62.0, 42.0),
                    gap: Point::new(52.0, 26.0),
                    rows: 0,
                };
            }
            (1, 1) => (460.0, 0.0, 8),
            (..=2, rows) => (290.0, 220.0, [5, 3, 2][rows - 1]),
            (_, 3) => (260.0, 200.0, 2),
            (_, rows) => (188.0, 124.0, [5, 4][rows - 1]),
        };
        Self {
            grid,
            roomy,
            size: Point::new(width, 76.0 + rows as f32 * ROW),
            gap: Point::new(across, 84.0),
            rows,
        }
    }

    fn corner(self, number: usize) -> Point {
        let (row, column) = self.grid.row_and_column(number);
        Point::new(column as f32 * (self.size.x + self.gap.x), row as f32 * (self.size.y + self.gap.y))
    }

    /// Where a PE's channel meets its edge, moved `aside` to the left of the way out.
    fn port(self, number: usize, direction: Direction, aside: f32) -> Point {
        let (Point { x, y }, Point { x: width, y: height }) = (self.corner(number), self.size);
        match direction {
            Direction::East => Point::new(x + width, y + height / 2.0 - aside),
            Direction::South => Point::new(x + width / 2.0 + aside, y + height),
            Direction::West => Point::new(x, y + height / 2.0 + aside),
            Direction::North => Point::new(x + width / 2.0 - aside, y),
        }
    }

    /// Each way of a channel keeps to its left.
    fn lane(self, from: usize, direction: Direction) -> (Point, Point) {
        let aside = if self.roomy { 6.0 } else { 5.0 };
        (
            self.port(from, direction, aside),
            self.port(self.grid.across(from, direction), direction.opposite(), -aside),
        )
    }
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let plan = Plan::new(machine.options.grid);
    let selection = window.selected.and_then(|key| Selection::find(machine, key));
    let mut scene = Scene { fit: Fit::Whole, ..Scene::default() };
    let most_steps = machine.pes.iter().map(|pe| pe.counts.steps).max().unwrap_or(0).max(20);
    for pe in &machine.pes {
        draw_pe(machine, plan, pe, pe.counts.steps as f32 / most_steps as f32, &mut scene);
        if plan.roomy {
            draw_goals(machine, plan, pe, &mut scene);
            draw_variables(machine, plan, pe, selection.as_ref(), &mut scene);
        }
        for direction in
            Direction::ALL.into_iter().filter(|&way| plan.grid.neighbour(pe.number, way).is_some())
        {
            draw_channel(machine, plan, pe, direction, &mut scene);
        }
    }
    selection.iter().for_each(|selection| draw_chain(machine, selection, &mut scene));
    let caption = match plan.roomy {
        true => text!(
            "`X←` is a channel variable, pointing towards its root. Select a variable for its chain, a PE for its tables, or a packet to hold it back."
        ),
        false => text!(
            "Each PE shows its ready and suspended goals, and a bar for its load. Select a PE for its tables, or a packet to hold it back."
        ),
    };
    let panels = [Panel::scene(scene).weight(5)]
        .into_iter()
        .chain(selection.map(|it| it.panel(machine, window).weight(2)));
    View::new(panels, caption).stacked().legend([
        (Tone::Ready, text!("ready")),
        (Tone::Waiting, text!("waiting")),
        (Tone::Discarded, text!("dead")),
        (Tone::Succeeded, text!("just bound")),
        (Tone::Lit, text!("this step")),
    ])
}

fn is_acting(machine: &Observed, pe: &ProcessingElement) -> bool {
    machine.observer.pe == pe.number && !matches!(machine.event(), Event::End)
}

fn draw_pe(machine: &Observed, plan: Plan, pe: &ProcessingElement, load: f32, scene: &mut Scene) {
    let (Point { x, y }, size) = (plan.corner(pe.number), plan.size);
    let (ready, suspended) = (pe.ready.len(), pe.suspended.len());
    let (shape, tone, note) = match (ready, suspended) {
        _ if plan.roomy => {
            (Shape::Region, pe_tone(pe.number), text!("load {steps}", steps = pe.counts.steps))
        }
        (0, 0) => (Shape::Box, Tone::Muted, Text::default()),
        _ => (
            Shape::Box,
            if ready > 0 { Tone::Ready } else { Tone::Waiting },
            clip(&format!("{ready}+{suspended}"), 8).into(),
        ),
    };
    let drawn = Node {
        label: pe_name(pe.number),
        note,
        ..rectangle(pe_key(pe.number), shape, (x, y), (size.x, size.y))
    };
    scene.nodes.push(drawn.tone(tone).lit(is_acting(machine, pe)).about(about_pe(pe)));
    if pe.counts.steps > 0 {
        let (inset, top) = if plan.roomy { (12.0, y + 27.0) } else { (4.0, y + size.y - 4.0) };
        let bar = rectangle(
            pe_key(pe.number).and(0),
            Shape::Solid,
            (x + inset, top),
            ((size.x - 2.0 * inset) * load, 3.0),
        );
        scene.nodes.push(bar.tone(if plan.roomy { pe_tone(pe.number) } else { Tone::Running }));
    }
}

/// Whether the last step made, woke or suspended a goal.
fn is_touched(machine: &Observed, serial: u32) -> bool {
    let touches =
        |note: &Note| matches!(note, Note::Woke(goal) | Note::Queued(goal) if goal.serial == serial);
    machine.notes().iter().any(touches) || machine.goal_in_hand().is_some_and(|goal| goal.serial == serial)
}

fn draw_goals(machine: &Observed, plan: Plan, pe: &ProcessingElement, scene: &mut Scene) {
    let Point { x, y } = plan.corner(pe.number);
    let listed: Vec<_> = goals(pe).take(plan.rows + 1).collect();
    let is_full = listed.len() > plan.rows;
    for (row, listed) in listed.into_iter().take(plan.rows).enumerate() {
        let (y, is_cut) = (y + 51.0 + row as f32 * ROW, is_full && row + 1 == plan.rows);
        let columns = ((plan.size.x - if is_cut { 86.0 } else { 46.0 }) / 8.4) as usize;
        let drawn = node(
            goal_key(pe.number, listed.goal),
            Shape::Pill,
            Writer::local(pe).goal(0, listed.goal, columns),
        );
        let lit = is_acting(machine, pe) && is_touched(machine, listed.goal.serial);
        let parent = machine.goal_in_hand().filter(|goal| lit && goal.serial != listed.goal.serial);
        let (centre, parent) = (x + 14.0 + drawn.width / 2.0, parent.map(|goal| goal_key(pe.number, goal)));
        scene.nodes.push(
            Node { height: 24.0, parent, ..drawn }
                .at(centre, y)
                .tone(listed.state(pe).0)
                .lit(lit)
                .about(listed.about(pe)),
        );
        if is_cut {
            let more = pe.ready.len() + pe.suspended.len() - plan.rows;
            let more = if more < 1000 { format!("+{more}") } else { "+…".into() };
            scene.nodes.push(label(pe_key(pe.number).and(1), more, Anchor::End, x + plan.size.x - 8.0, y));
        }
    }
}

/// Along the foot of a PE: those on the selected chain, those just bound, and then the others.
fn draw_variables(
    machine: &Observed,
    plan: Plan,
    pe: &ProcessingElement,
    selection: Option<&Selection>,
    scene: &mut Scene,
) {
    let writer = Writer::local(pe);
    let chip = |variable| {
        let drawn = node(variable_key(pe, variable)?, Shape::Box, writer.brief(variable, 12));
        let (tone, asked) =
            pe.link(variable).map_or((pe_tone(pe.number), false), |link| (Tone::Plain, link.asked));
        let badge = asked.then(|| ("?".into(), Tone::Waiting));
        Some(Node { badge, ..drawn }.tone(tone).about(about_variable(machine, (pe.number, variable))))
    };
    let bound = machine.notes().iter().filter(|_| is_acting(machine, pe)).filter_map(|note| {
        let Note::Bound { variable, name, link, birth } = *note else { return None };
        let words = format!("{} = {}", variable_text(&machine.code, name, link), writer.brief(variable, 12));
        Some(
            node(cell_key(pe.number, birth?, link), Shape::Box, clip(&words, 18))
                .tone(Tone::Succeeded)
                .lit(true),
        )
    });
    let chain =
        selection.iter().flat_map(|selection| &selection.chain).filter(|(number, _)| *number == pe.number);
    let chained: Vec<_> = chain.filter_map(|&(_, variable)| chip(variable)).collect();
    // The chain goes first only if it would not be seen otherwise, so that a click moves nothing.
    let usual: Vec<_> = bound.chain(shared_variables(pe).filter_map(chip)).take(8).collect();
    let Point { x, y } = plan.corner(pe.number);
    let lay_out = |chips: &mut dyn Iterator<Item = &Node>| {
        let (mut laid, mut left) = (Vec::<Node>::new(), x + 12.0);
        for chip in chips {
            let width = chip.width - 6.0;
            if left + width <= x + plan.size.x - 8.0 && laid.iter().all(|other| other.key != chip.key) {
                laid.push(
                    Node { width, height: 22.0, ..chip.clone() }
                        .at(left + width / 2.0, y + plan.size.y - 20.0),
                );
                left += width + 9.0;
            }
        }
        laid
    };
    let laid = lay_out(&mut usual.iter());
    let shows_chain = chained.iter().all(|chip| laid.iter().any(|other| other.key == chip.key));
    scene.nodes.extend(if shows_chain { laid } else { lay_out(&mut chained.iter().chain(&usual)) });
}

fn draw_chain(machine: &Observed, selection: &Selection, scene: &mut Scene) {
    let end = |&(number, term): &(usize, _)| {
        let chip = variable_key(&machine.pes[number], term)
            .filter(|&key| scene.nodes.iter().any(|node| node.key == key));
        chip.unwrap_or(pe_key(number))
    };
    let ends: Vec<Key> = selection.chain.iter().map(end).collect();
    let hop = |pair: &[Key]| Edge {
        tone: Tone::Lit,
        arrow: true,
        weight: 0.6,
        ..Edge::new(pair[0], pair[1], Route::Direct(22.0))
    };
    scene.edges.extend(ends.windows(2).map(hop));
}

fn draw_channel(
    machine: &Observed,
    plan: Plan,
    pe: &ProcessingElement,
    direction: Direction,
    scene: &mut Scene,
) {
    let (to, sent) = (plan.grid.across(pe.number, direction), pe.channels[direction as usize].packets_sent);
    let (start, end) = plan.lane(pe.number, direction);
    let thickness = (sent + 1).ilog2().min(12) as f32 * if plan.roomy { 0.6 } else { 0.45 };
    let tone = if sent == 0 { Tone::Muted } else { Tone::Plain };
    scene.lines.push(Line { weight: thickness, ..Line::new([(start.x, start.y), (end.x, end.y)], tone) });

    let incoming = &machine.pes[to].channels[direction.opposite() as usize].incoming;
    let count = incoming.len().min(MOST_PACKETS);
    let mut ahead = f32::MAX;
    for (place, packet) in incoming.iter().take(count).enumerate() {
        let is_across = matches!(direction, Direction::East | Direction::West);
        let columns = if is_across { (plan.gap.x / 7.0) as usize - 4 } else { (plan.size.x / 11.0) as usize };
        let mut drawn = packet_node(machine, (pe.number, to), packet, true, columns);
        if !plan.roomy {
            drawn = Node { label: Text::default(), width: 11.0, height: 11.0, ..drawn };
        }
        let (length, own) = if is_across { (plan.gap.x, drawn.width) } else { (plan.gap.y, drawn.height) };
        let mut along = own / 2.0 + 2.0 + (length - own - 4.0) * progress(machine, packet);
        // Labels along a row stand one above another. Other packets queue up in their lane.
        let stacks = plan.roomy && is_across;
        if !stacks {
            along = along.max(own / 2.0 + (count - 1 - place) as f32 * (own + 2.0)).min(ahead - own - 2.0);
            ahead = along;
        }
        let Point { x, y } = start.towards(end, along / length);
        let (x, y) = match direction {
            _ if !plan.roomy => (x, y),
            Direction::East => (x, y - 16.0 - place as f32 * 24.0),
            Direction::West => (x, y + 16.0 + place as f32 * 24.0),
            Direction::South => (x + drawn.width / 2.0 + 7.0, y),
            Direction::North => (x - drawn.width / 2.0 - 7.0, y),
        };
        if place + 1 == count && incoming.len() > count && plan.roomy {
            drawn.badge = drawn.badge.or(Some((format!("+{}", incoming.len() - count).into(), Tone::Muted)));
        }
        let lit = machine
            .just_sent()
            .any(|flight| flight.from == pe.number && flight.packet.serial == packet.serial);
        scene.nodes.push(
            Node { parent: Some(pe_key(pe.number)), destination: Some(pe_key(to)), ..drawn }
                .at(x, y)
                .lit(lit),
        );
    }
}

/// How much of its channel a packet has crossed.
fn progress(machine: &Observed, packet: &Packet) -> f32 {
    let gone =
        machine.observer.tick.saturating_sub(packet.sent) as f32 / (packet.arrival - packet.sent) as f32;
    if packet.held { 0.5 } else { gone.min(1.0) }
}
