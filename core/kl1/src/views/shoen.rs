//! The shoen tree, with each shoen's resources and the messages on its two streams (figure 3).

use super::{about_goal, centre, process_key, state};
use crate::shoen::{Phase, ROOT};
use crate::stepped::Observed;
use daigo_picture::{Growth, Tree, clip, node, two_lines};
use daigo_protocol::view::{About, Key, Node, Panel, Row, Shape, Table, Tone, View, Window};
use daigo_protocol::{Text, text};
use rustc_hash::FxHashMap;

const MOST: usize = 40;
/// How many goals are drawn for each shoen.
const GOALS: usize = 4;

pub fn view(machine: &Observed, window: &Window) -> View {
    let history = machine.history();
    let key = |shoen: u32| Key::of("shoen", machine.shoens[shoen as usize].number);
    let mut tree = Tree::default();
    let note = text!("{count} reductions", count = machine.reductions());
    let root = tree.add(None, two_lines(key(ROOT), Shape::Box, text!("the whole run"), note));

    // The latest, each after its parent. One that is removed stays until a collection.
    let mut shoens: Vec<u32> = (1..machine.shoens.len() as u32).rev().take(2000).collect();
    shoens.retain(|&shoen| machine.shoens[shoen as usize].phase != Phase::Vacant);
    shoens.sort_by_key(|&shoen| machine.shoens[shoen as usize].number);
    shoens.drain(..shoens.len().saturating_sub(MOST));
    let mut places = Vec::new();
    for &shoen in &shoens {
        let (record, Some(log)) = (&machine.shoens[shoen as usize], history.shoens.get(&shoen)) else {
            continue;
        };
        let (tone, phase) = match record.phase {
            _ if record.aborted => (Tone::Discarded, text!("aborted")),
            Phase::Stopped => (Tone::Waiting, text!("stopped")),
            Phase::Started if record.remaining() == 0 => (Tone::Waiting, text!("out of resources")),
            Phase::Started => (Tone::Running, text!("started")),
            _ => (Tone::Succeeded, text!("terminated")),
        };
        let (number, used, granted, lowest, highest) =
            (record.number, record.used, record.granted, record.lowest, record.highest);
        let goals = if record.is_alive() { record.goals } else { 0 };
        let words = text!(
            "Shoen {number} runs `{goal}` at priorities {lowest} to {highest}. Its goal count is {goals}, and its mask is `{mask}`.",
            number,
            goal = &log.goal,
            lowest,
            highest,
            goals,
            mask = record.mask as i32
        );
        let note = text!("{phase}, {used} of {granted} reductions", phase, used, granted);
        let own = two_lines(key(shoen), Shape::Box, clip(&log.goal, 28), note)
            .tone(tone)
            .about(About::new(words).made(log.made));
        let is_lit = history.step.shoen == shoen
            || log.messages.back().is_some_and(|message| message.0 == history.step.number);
        let own = Node {
            badge: Some((text!("shoen {number}", number), Tone::Unit((number - 1) as u16))),
            ..own.lit(is_lit)
        };
        let parent =
            places.iter().find(|&&(other, _)| other == record.parent).map_or(root, |&(_, place)| place);
        places.push((shoen, tree.add(Some(parent), own)));
    }

    let goals =
        history.processes.after(0).take(2000).filter_map(|(process, record)| Some((process, record.goal?)));
    let mut counts = FxHashMap::<u32, usize>::default();
    places.push((ROOT, root));
    for (process, goal) in goals.filter(|&(_, goal)| machine.is_alive(goal)) {
        let shoen = machine.goals[goal].shoen;
        let count = counts.entry(shoen).or_default();
        *count += 1;
        if let Some(&(_, place)) = places.iter().find(|&&(other, _)| other == shoen && *count <= GOALS) {
            let own = node(process_key(process), Shape::Pill, clip(&machine.named().goal(goal), 26));
            let own = own.tone(state(machine, goal).0).lit(process == history.step.trace.process);
            tree.add(Some(place), own.about(about_goal(machine, goal)));
        }
    }

    let latest = |&shoen: &u32| {
        (
            window.selected == Some(key(shoen)),
            history.shoens.get(&shoen).and_then(|log| log.messages.back()).map(|message| message.0),
        )
    };
    let mut scene = tree.into_scene(Growth::Right);
    centre(&mut scene, 0.0);
    let mut panels = vec![Panel::scene(scene).weight(4)];
    let Some((shoen, log)) = shoens
        .iter()
        .copied()
        .max_by_key(latest)
        .and_then(|shoen| Some((shoen, history.shoens.get(&shoen)?)))
    else {
        return View::new(panels, text!("This run has no shoen yet. `shoen:execute/7` makes one."));
    };
    let title = text!("Streams of shoen {number}", number = machine.shoens[shoen as usize].number);
    let mut table = Table::new(key(shoen).and(0), title, [text!("Step"), text!("Control"), text!("Report")]);
    for ((step, is_report, message), index) in log.messages.iter().zip(0..) {
        let written = text!("`{message}`", message = clip(message, 48));
        let [control, report] =
            if *is_report { [Text::default(), written] } else { [written, Text::default()] };
        let about = About::new(text!("`{message}`", message)).made(*step);
        table.rows.push(
            Row::new(table.key.and(index), [(*step).into(), control, report])
                .lit(*step == history.step.number)
                .about(about),
        );
    }
    panels.push(Panel::tables([table]).weight(3));
    let caption = text!(
        "A shoen's goals run only while it is started and has reductions left. Select a shoen to see its streams."
    );
    let legend = [
        (Tone::Running, text!("started")),
        (Tone::Waiting, text!("paused")),
        (Tone::Succeeded, text!("terminated")),
        (Tone::Discarded, text!("aborted")),
    ];
    View::new(panels, caption).stacked().legend(legend)
}
