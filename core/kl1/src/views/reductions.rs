//! The reduction tree: the latest reductions, each above the goals of its body.

use super::{about_goal, state, state_legend};
use crate::stepped::Observed;
use daigo_kl1_language::user_span;
use daigo_picture::{Growth, Tree, clip, node};
use daigo_protocol::text;
use daigo_protocol::view::{About, Action, Fold, Key, Node, Panel, Shape, Tone, View, Window};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const LABEL: usize = 22;

fn tight(goal: &str) -> String {
    clip(&goal.replace(", ", ","), LABEL)
}

pub fn view(machine: &Observed, window: &Window) -> View {
    let (history, earlier_key) = (machine.history(), Key::of("earlier", 0));
    let key = |number: u64| Key::of("goal", number);
    let shown = window.allowance(earlier_key, 60).min(history.reductions.len());
    // By number, which puts a parent before its children, and those in the order of the body.
    let mut nodes = BTreeMap::new();
    for reduction in history.reductions.iter().rev().take(shown) {
        let (goal, step) = (&*reduction.goal, reduction.step);
        let words = if reduction.failed {
            text!("`{goal}` failed at step {step}.", goal, step)
        } else {
            text!("`{goal}` was reduced at step {step}.", goal, step)
        };
        let clause = reduction
            .commitment
            .and_then(|at| user_span(machine.code.clause(machine.code.sites[at as usize]).span));
        let about = About::new(words)
            .source(clause)
            .made(reduction.trace.made)
            .action(text!("Go to step {step}", step), Action::GoTo(step));
        let tone = if reduction.failed {
            Tone::Failed
        } else if reduction.children.is_empty() {
            Tone::Succeeded
        } else {
            Tone::Plain
        };
        let label = tight(&if step == 0 { format!("?- {goal}") } else { goal.to_owned() });
        let own = node(key(reduction.trace.number), Shape::Pill, label).tone(tone).about(about);
        nodes.insert(reduction.trace.number, (reduction.trace.parent, own));
        for &(number, process) in &*reduction.children {
            let goal = history.processes.get(process).and_then(|process| process.goal);
            if let Some(goal) = goal.filter(|&goal| history.trace(goal).number == number) {
                let tone = if machine.is_alive(goal) { state(machine, goal).0 } else { Tone::Discarded };
                let child = node(key(number), Shape::Pill, tight(&machine.named().goal(goal)));
                nodes.insert(
                    number,
                    (reduction.trace.number, child.tone(tone).about(about_goal(machine, goal))),
                );
            }
        }
    }
    let parents: FxHashSet<_> = nodes.values().map(|&(parent, _)| parent).collect();
    let mut tree = Tree::default();
    let earlier = (!nodes.contains_key(&0)).then(|| {
        let fold = if shown < history.reductions.len() { Fold::Closed } else { Fold::None };
        tree.add(
            None,
            Node { fold, ..node(earlier_key, Shape::Pill, text!("earlier reductions")).tone(Tone::Muted) },
        )
    });
    // `None` for what lies under a folded node.
    let mut places = FxHashMap::<u64, Option<usize>>::default();
    for (number, (parent, own)) in nodes {
        let above = places.get(&parent).copied();
        let is_folded = window.is_folded(own.key);
        let fold = if is_folded {
            Fold::Closed
        } else if parents.contains(&number) {
            Fold::Open
        } else {
            Fold::None
        };
        let own = Node { fold, ..own.lit(number == history.step.trace.number) };
        let place = (above != Some(None)).then(|| tree.add(above.flatten().or(earlier), own));
        places.insert(number, place.filter(|_| !is_folded));
    }
    let mut scene = tree.into_scene(Growth::Down);
    scene.focus = Some(key(history.step.trace.number));
    let caption = text!(
        "Each goal stands above the goals that it was reduced to, and is written as it was just before."
    );
    View::new([Panel::scene(scene)], caption).legend(state_legend())
}
