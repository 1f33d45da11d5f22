//! The managers and goals of figure 11, gathered from every PE. Each is drawn as its own PE knows it,
//! so a result is seen to climb the tree, and a `kill` to come down it.

use super::{Listed, MOST_SCANNED, goal_key, goals, pe_name, pe_tone};
use crate::journal::{Event, Note};
use crate::managers::{Manager, ManagerName, Parent, ReductionId, State, TOP};
use crate::processing_element::{ProcessingElement, Task};
use crate::sentence::clause_name;
use crate::stepped::Observed;
use crate::writer::Writer;
use daigo_picture::{Growth, Tree, node, two_lines};
use daigo_protocol::view::{About, Edge, Fold, Key, Node, Panel, Shape, Tone, View, Window};
use daigo_protocol::{Text, text};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// What has ended stays in the picture for so many ticks.
const LINGER: u64 = 12;
const FIRST_CHILDREN: usize = 6;
const FIRST_NODES: usize = 120;
const COLUMNS: usize = 24;

#[derive(Clone, Copy)]
enum Thing {
    Manager(u32),
    Race(u32),
    Goal(Listed),
    /// The goal that this step discarded, or that failed in it.
    Gone(Listed, Tone),
}

struct Part<'a> {
    pe: &'a ProcessingElement,
    thing: Thing,
    key: Key,
    parent: Option<Key>,
    /// Where it hangs if its parent has been collected.
    guard: ReductionId,
    /// Whether it is worth drawing for its own sake.
    wanted: bool,
}

fn manager_key(ManagerName { pe, serial }: ManagerName) -> Key {
    Key::of("manager", pe.into()).and(serial)
}

fn local_key(pe: &ProcessingElement, manager: u32) -> Key {
    manager_key(ManagerName { pe: pe.number as u16, serial: pe.managers[manager].serial })
}

/// How a manager stands, and since when.
fn standing(pe: &ProcessingElement, manager: &Manager) -> (State, u64) {
    let guard = &pe.guards[manager.guard];
    match (manager.state, manager.parent) {
        (State::Open, _) if guard.is_dead() => (State::Killed, guard.ended),
        (State::Succeeded, Parent::Race { .. }) if guard.state != State::Open => (guard.state, guard.ended),
        (state, _) => (state, manager.ended),
    }
}

fn gather<'a>(machine: &Observed, pe: &'a ProcessingElement, parts: &mut Vec<Part<'a>>) {
    let guard_of = |manager: u32| pe.guards[pe.managers[manager].guard].id;
    let under = |thing, key, manager, wanted| Part {
        pe,
        thing,
        key,
        parent: Some(local_key(pe, manager)),
        guard: guard_of(manager),
        wanted,
    };
    let is_acting = machine.observer.pe == pe.number;
    let gone = match *machine.event() {
        Event::Discard(goal) if is_acting => Some((goal, Tone::Discarded)),
        Event::NoClause(goal) if is_acting => Some((goal, Tone::Failed)),
        _ => None,
    };
    let gone = gone.map(|(goal, tone)| (goal, Thing::Gone(Listed { goal, awaited: None }, tone)));
    let listed = goals(pe).filter(|it| it.goal.task != Task::Commit).map(|it| (it.goal, Thing::Goal(it)));
    let mut managers: Vec<u32> = pe.managers.first(MOST_SCANNED).map(|(number, _)| number).collect();
    let mut leaves = Vec::new();
    for (goal, thing) in listed.chain(gone) {
        leaves.push((goal.serial, under(thing, goal_key(pe.number, goal), goal.manager, true)));
        managers.push(goal.manager);
    }
    managers.sort_unstable_by_key(|&number| pe.managers[number].serial);
    managers.dedup();
    let (mut races, mut managed) = (FxHashSet::default(), Vec::new());
    for number in managers {
        let manager = &pe.managers[number];
        let (state, ended) = standing(pe, manager);
        let is_fresh = state == State::Open || machine.observer.tick <= ended + LINGER;
        let (parent, wanted) = match manager.parent {
            Parent::User => (None, true),
            Parent::Race { race, .. } => {
                let goal = pe.races[race].goal;
                let key = goal_key(pe.number, goal)
                    .and(pe.races[race].last.map_or(0, |last| pe.managers[last].serial));
                if races.insert(race) {
                    leaves.push((goal.serial, under(Thing::Race(race), key, goal.manager, false)));
                }
                (Some(key), is_fresh)
            }
            Parent::Goal { journey, .. } => (Some(manager_key(journey.origin)), is_fresh),
            Parent::Request { .. } => (None, state == State::Open),
        };
        managed.push(Part {
            pe,
            thing: Thing::Manager(number),
            key: local_key(pe, number),
            parent,
            guard: guard_of(number),
            wanted,
        });
    }
    // Oldest first, so that nothing changes places.
    leaves.sort_by_key(|(serial, _)| *serial);
    parts.extend(leaves.into_iter().map(|(_, part)| part).chain(managed));
}

/// For each part, those under it that are to be drawn. The root is part `root`.
fn arrange(parts: &[Part], root: usize) -> Vec<Vec<usize>> {
    let places: FxHashMap<Key, usize> =
        parts.iter().enumerate().map(|(place, part)| (part.key, place)).collect();
    let is_home = |part: &Part| matches!(part.thing, Thing::Manager(it) if matches!(part.pe.managers[it].parent, Parent::Race { .. }));
    let homes: FxHashMap<ReductionId, usize> = parts
        .iter()
        .enumerate()
        .filter(|(_, part)| is_home(part))
        .map(|(place, part)| (part.guard, place))
        .collect();
    let parent_of = |part: &Part| {
        part.parent.and_then(|key| places.get(&key)).or(homes.get(&part.guard)).copied().unwrap_or(root)
    };
    let mut drawn = vec![false; parts.len()];
    drawn[root] = true;
    for mut place in (0..parts.len()).filter(|&place| parts[place].wanted) {
        while !std::mem::replace(&mut drawn[place], true) {
            place = parent_of(&parts[place]);
        }
    }
    let mut children = vec![Vec::new(); parts.len()];
    for (place, part) in parts.iter().enumerate().filter(|&(place, _)| place != root) {
        // A race shows all its clauses, however long ago some were lost.
        if drawn[place] || (is_home(part) && drawn[parent_of(part)]) {
            children[parent_of(part)].push(place);
        }
    }
    children
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let mut parts = Vec::new();
    machine.pes.iter().for_each(|pe| gather(machine, pe, &mut parts));
    let root = parts.iter().position(|part| part.key == local_key(&machine.pes[0], TOP)).unwrap_or(0);
    let children = arrange(&parts, root);

    let (mut tree, mut focus) = (Tree::default(), None);
    let mut pending = VecDeque::from([(root, None::<(usize, usize)>)]);
    while let Some((place, above)) = pending.pop_front() {
        let (part, below) = (&parts[place], &children[place]);
        let has_room = tree.len() + pending.len() < FIRST_NODES
            || (window.times_opened(part.key) > 0 && tree.len() < 8 * FIRST_NODES);
        let is_open = has_room && !window.is_folded(part.key);
        let fold = if below.is_empty() {
            Fold::None
        } else if is_open {
            Fold::Open
        } else {
            Fold::Closed
        };
        let drawn = Node { fold, ..draw(machine, part) };
        focus = if drawn.lit { Some(part.key) } else { focus };
        let dashed = above.is_some_and(|(_, pe)| pe != part.pe.number);
        let index = tree.add_with(above.map(|(index, _)| index), drawn, Edge { dashed, ..Edge::default() });
        let more = part.key.and(0);
        let shown = if is_open { below.len().min(window.allowance(more, FIRST_CHILDREN)) } else { continue };
        pending.extend(below[..shown].iter().map(|&child| (child, Some((index, part.pe.number)))));
        if shown < below.len() {
            let rest = node(more, Shape::Pill, text!("{count} more", count = below.len() - shown));
            tree.add(Some(index), Node { fold: Fold::Closed, ..rest.tone(Tone::Muted) });
        }
    }
    let mut scene = tree.into_scene(Growth::Down);
    scene.focus = focus;
    let caption = text!(
        "A box is an and-goals manager, and a hexagon a guard manager whose clauses race. A dashed edge crosses to another PE."
    );
    let pes = (0..machine.pes.len().min(8)).map(|number| (pe_tone(number), pe_name(number)));
    let states = [
        (Tone::Succeeded, text!("succeeded")),
        (Tone::Failed, text!("failed")),
        (Tone::Discarded, text!("dead")),
    ];
    View::new([Panel::scene(scene)], caption).legend(pes.chain(states))
}

fn state_tone(state: State, pe: &ProcessingElement) -> Tone {
    match state {
        State::Open => pe_tone(pe.number),
        State::Succeeded => Tone::Succeeded,
        State::Failed => Tone::Failed,
        State::Killed => Tone::Discarded,
    }
}

fn draw(machine: &Observed, &Part { pe, thing, key, .. }: &Part) -> Node {
    let is_acting = machine.observer.pe == pe.number && !matches!(machine.event(), Event::End);
    let is_in_hand =
        |serial: u32| is_acting && machine.goal_in_hand().is_some_and(|goal| goal.serial == serial);
    match thing {
        Thing::Goal(listed) | Thing::Gone(listed, _) => {
            let ((tone, state), serial) = (listed.state(pe), listed.goal.serial);
            let is_new =
                |note: &Note| matches!(note, Note::Woke(goal) | Note::Queued(goal) if goal.serial == serial);
            let lit = is_in_hand(serial) || (is_acting && machine.notes().iter().any(is_new));
            let (tone, note) = match (thing, tone) {
                (Thing::Gone(_, tone), _) => (tone, Text::default()),
                (_, Tone::Discarded) => (tone, Text::default()),
                (_, Tone::Waiting) => (pe_tone(pe.number), state),
                _ => (pe_tone(pe.number), Text::default()),
            };
            two_lines(key, Shape::Pill, Writer::local(pe).goal(0, listed.goal, COLUMNS), note)
                .tone(tone)
                .lit(lit)
                .about(listed.about(pe))
        }
        Thing::Race(race) => {
            let (goal, open) = (pe.races[race].goal, pe.races[race].open);
            let guard_state = |manager: u32| pe.guards[pe.managers[manager].guard].state;
            let (state, words) = match open {
                _ if pe
                    .rivals(race)
                    .take(MOST_SCANNED)
                    .any(|rival| guard_state(rival) == State::Succeeded) =>
                {
                    (State::Succeeded, text!("One has committed."))
                }
                0 => (State::Failed, text!("All have failed.")),
                _ if pe.guards[pe.managers[goal.manager].guard].is_dead() => {
                    (State::Killed, text!("The goal is no longer wanted."))
                }
                _ => (State::Open, text!("The first whose guard succeeds will commit.")),
            };
            let written = |columns| Writer::local(pe).goal(0, goal, columns);
            let about = text!(
                "A guard manager on PE{pe} races the clauses for `{goal}`. {words}",
                pe = pe.number,
                goal = written(90),
                words
            );
            let drawn = node(key, Shape::Hexagon, written(COLUMNS)).tone(state_tone(state, pe));
            drawn.lit(is_in_hand(goal.serial)).about(About::new(about).source(pe.site_of(goal)))
        }
        Thing::Manager(number) => {
            let manager = &pe.managers[number];
            let ((state, ended), id) = (standing(pe, manager), pe.guards[manager.guard].id);
            let procedure = |procedure: u32| &machine.code.procedures[procedure as usize];
            let clause = (manager.guard != TOP).then(|| &machine.code.clauses[id.clause as usize]);
            let (label, note, work) = match manager.parent {
                Parent::User => (text!("the goal"), Text::default(), text!("the user's goal")),
                Parent::Race { .. } => (
                    text!("clause {number}", number = clause.map_or(0, |clause| clause.number)),
                    id.to_string().into(),
                    text!("the guard of {clause}", clause = clause_name(machine, id.clause)),
                ),
                Parent::Goal { procedure: number, .. } => {
                    let name = daigo_picture::clip(&procedure(number).label, COLUMNS);
                    (name.clone().into(), Text::default(), text!("an imported goal of `{name}`", name))
                }
                Parent::Request { .. } => {
                    (text!("unify"), Text::default(), text!("a unification that another PE asked for"))
                }
            };
            let standing = match state {
                State::Open => text!("Goals not yet done: {count}.", count = manager.pending),
                State::Succeeded => text!("They have all succeeded."),
                State::Failed => text!("One of them has failed."),
                State::Killed => text!("This PE knows that they are dead."),
            };
            let about = text!(
                "An and-goals manager on PE{pe} counts the goals of {work}. {standing}",
                pe = pe.number,
                work,
                standing
            );
            let lit = is_acting && state != State::Open && ended == machine.observer.tick;
            let badge = (!matches!(manager.parent, Parent::Race { .. }))
                .then(|| (pe_name(pe.number), pe_tone(pe.number)));
            let drawn = Node { badge, ..two_lines(key, Shape::Box, label, note) }.tone(state_tone(state, pe));
            drawn.lit(lit).about(About::new(about).source(clause.and_then(|clause| clause.span)))
        }
    }
}
