//! Pictures are bounded and sound, and the process network is laid out well at every step.

use crate::{VARIANTS, job, stepped};
use daigo_kl1::Kl1;
use daigo_machine::{Machine, Mode, Stepped};
use daigo_protocol::view::{Content, Node, Window};
use std::collections::BTreeSet;

pub fn draw_all(run: &dyn Stepped) {
    assert!(run.sentence().plain().len() < 1000);
    let views =
        Kl1.info().views.into_iter().map(|view| run.view(&Window { view: view.id, ..Window::default() }));
    for panel in views.flat_map(|view| view.panels) {
        let Content::Scene(scene) = panel.content else { continue };
        let keys: BTreeSet<_> = scene.nodes.iter().map(|node| node.key).collect();
        assert!(keys.len() == scene.nodes.len() && keys.len() < 1000);
        assert!(scene.nodes.iter().all(|node| node.width < 1000.0 && node.centre.x.is_finite()));
        assert!(scene.edges.iter().all(|edge| keys.contains(&edge.from) && keys.contains(&edge.to)));
    }
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("../../static/examples/kl1/{name}.kl1")).unwrap()
}

/// The processes and the answer, at each step of an example.
fn networks(name: &str, goal: &str, settings: &str) -> Vec<Vec<Node>> {
    let source = example(name);
    let (mut run, mut mode, mut networks) =
        (stepped(&job(&source, goal, settings)), Mode::Running, Vec::new());
    while mode == Mode::Running {
        mode = run.advance(1);
        let Content::Scene(scene) = run.view(&Window::default()).panels.remove(0).content else { panic!() };
        networks.push(scene.nodes.into_iter().filter(|node| !node.note.is_empty()).collect());
    }
    networks
}

#[test]
fn processes_that_keep_their_neighbours_stay_put() {
    let examples = [
        ("sieve", "primes(16, Ps)", "schedule=breadth"),
        ("buffer", "run(9, Sum)", ""),
        ("philosophers", "dine", "schedule=breadth"),
        ("dropped", "run(Sum)", ""),
    ];
    let mut moves = Vec::new();
    for (name, goal, settings) in examples {
        for (pair, step) in networks(name, goal, settings).windows(2).zip(2..) {
            let both = || pair[0].iter().zip(&pair[1]);
            let is_same = pair[0].len() == pair[1].len() && both().all(|(a, b)| a.key == b.key);
            moves.extend((is_same && both().any(|(a, b)| a.centre != b.centre)).then_some((name, step)));
        }
    }
    assert_eq!(moves, []);
}

#[test]
fn the_process_at_work_is_in_the_picture_however_many_there_are() {
    for (nodes, step) in networks("sieve", "primes(150, Ps)", "schedule=breadth").iter().zip(1..).skip(1) {
        assert!(nodes.len() < 24 && nodes.iter().any(|node| node.lit), "step {step}");
    }
}

#[test]
fn the_librarys_processes_can_be_drawn_under_any_schedule() {
    let examples =
        [("supervisor", "run(P)"), ("merge", "run(A, B)"), ("console", ""), ("philosophers", "dine")];
    for ((name, goal), settings) in
        examples.into_iter().flat_map(|example| VARIANTS.map(|own| (example, own)))
    {
        let (mut run, mut mode) = (stepped(&job(&example(name), goal, settings)), Mode::Running);
        while mode == Mode::Running {
            mode = run.advance(1);
            draw_all(&*run);
        }
    }
}
