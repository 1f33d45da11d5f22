//! A scene as text, for screen readers and the keyboard: each node with its state and what it leads to.

use super::{Gesture, gestures_for};
use crate::widgets::{grouped, words};
use daigo_protocol::view::{Fold, Key, Node, Route, Scene, Tone};
use daigo_protocol::{Text, text};
use std::collections::{HashMap, HashSet};
use yew::prelude::*;

const MOST_LINES: usize = 400;

pub fn outline(scene: &Scene, selected: Option<Key>, on_gesture: &Callback<Gesture>) -> Html {
    let nodes: HashMap<Key, &Node> = scene.nodes.iter().map(|node| (node.key, node)).collect();
    // A tree's edges nest its lines. Any other edge is told in words.
    let (mut children, mut links, mut nested) =
        (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new(), HashSet::new());
    for (edge, &to) in scene.edges.iter().filter_map(|edge| Some((edge, nodes.get(&edge.to)?))) {
        if !matches!(edge.route, Route::Direct(_)) && nested.insert(edge.to) {
            children.entry(edge.from).or_default().push((to, &edge.label));
        } else {
            links
                .entry(edge.from)
                .or_default()
                .push(Text::join([text!("to `{name}`", name = to.label.clone()), edge.label.clone()], " "));
        }
    }
    let no_label = Text::default();
    let roots = scene
        .nodes
        .iter()
        .rev()
        .filter(|node| !nested.contains(&node.key) && (!node.label.is_empty() || node.about.is_some()));
    let mut pending: Vec<(&Node, &Text, usize)> = roots.map(|node| (node, &no_label, 1)).collect();
    let mut lines = Vec::new();
    while let Some((node, edge, level)) = pending.pop().filter(|_| lines.len() < MOST_LINES) {
        pending.extend(
            children
                .remove(&node.key)
                .into_iter()
                .flatten()
                .rev()
                .map(|(child, edge)| (child, edge, level + 1)),
        );
        let facts = [edge.clone(), node.note.clone(), node.badge.clone().unwrap_or_default().0, state(node)];
        let facts = Text::join(facts.into_iter().chain(links.remove(&node.key).into_iter().flatten()), ", ");
        let name = match &node.about {
            Some(about) if node.label.is_empty() => words(&about.text),
            _ => html! { <code>{ words(&node.label) }</code> },
        };
        let (gestures, on_gesture) = (gestures_for(Some(node)), on_gesture.clone());
        lines.push(html! {
            <li aria-level={level.to_string()} style={format!("padding-left: {}rem", level.min(24) - 1)}>
                <button class="item" aria-pressed={(selected == Some(node.key)).to_string()} onclick={move |_| gestures.iter().for_each(|&gesture| on_gesture.emit(gesture))}>
                    { name }{ " " }<span class="hint">{ words(&facts) }</span>
                </button>
            </li>
        });
    }
    if lines.len() == MOST_LINES {
        lines.push(html! { <li class="hint">{ words(&text!("The picture has {count} parts in all.", count = grouped(scene.nodes.len() as u64))) }</li> });
    }
    html! { <ul class="text-outline">{ for lines }</ul> }
}

fn state(node: &Node) -> Text {
    let tone = match node.tone {
        Tone::Ready => text!("ready"),
        Tone::Running => text!("running"),
        Tone::Waiting => text!("waiting"),
        Tone::Succeeded => text!("succeeded"),
        Tone::Failed => text!("failed"),
        Tone::Discarded => text!("discarded"),
        _ => Text::default(),
    };
    Text::join(
        [Some(tone), node.lit.then(|| text!("lit")), (node.fold == Fold::Closed).then(|| text!("folded"))]
            .into_iter()
            .flatten(),
        ", ",
    )
}
