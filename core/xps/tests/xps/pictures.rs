//! What is said and drawn of a stepped run.

use crate::{job, setup};
use daigo_machine::{Machine, Mode, Stepped};
use daigo_protocol::Spy;
use daigo_protocol::view::{Content, Fold, Node, Scene, Shape, Tone, Window};
use daigo_xps::Xps;
use expect_test::expect;
use std::collections::BTreeSet;

fn at_step(source: &str, goal: &str, settings: &str, step: u64) -> Box<dyn Stepped> {
    let mut run = Xps.step(&setup(&Xps, &job(source, goal, settings), 1)).unwrap();
    while run.steps() < step && run.advance(step - run.steps()) == Mode::Running {}
    run
}

fn tree(run: &dyn Stepped, window: &Window) -> Scene {
    let Content::Scene(scene) = run.view(window).panels.remove(0).content else {
        panic!("the tree is a scene")
    };
    scene
}

/// One line for each node, under its parent.
fn outline(scene: &Scene) -> String {
    let (mut text, mut pending) = (String::new(), vec![(scene.nodes[0].key, String::new(), 0)]);
    while let Some((key, edge, depth)) = pending.pop() {
        let node = scene.nodes.iter().find(|node| node.key == key).unwrap();
        let words =
            [edge, format!("{:?} {:?}", node.tone, node.shape), node.label.plain(), node.note.plain()];
        let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
        text += &format!("{}{}\n", "  ".repeat(depth), words.join(" | "));
        let edges = scene.edges.iter().rev().filter(|edge| edge.from == key);
        pending.extend(edges.map(|edge| (edge.to, edge.label.plain(), depth + 1)));
    }
    text
}

#[test]
fn each_step_is_told() {
    let source = "p(X) :- q(X), !1, sync(s, X^). p(Y) ::- sync(s, Z?), Y is Z + 1. q(1). q(2).";
    let mut run = at_step(source, "p(A)", "units=2", 0);
    let mut told = format!("{}\n", run.sentence());
    while {
        let mode = run.advance(1);
        told += &format!("{}\n", run.sentence());
        mode == Mode::Running
    } {}
    expect![[r#"
        The goal frame `p(A)` floats in the world `user` as the process P1, ready for a unit to load it.
        U1: 2 of 2 clauses match `p(A)`, so P1 forks P2 and P3. One has low priority.
        U1: 2 of 2 clauses match `q(A)`, so P2 forks P4 and P5. It waits as a template.
        U2: `s` has no message, so P3 joins its queue.
        U1: P4 answers `q(A)` with `A = 1`. P6 is made from the template P2 to go on.
        U2: P5 answers `q(A)` with `A = 2`. P7 is made from the template P2 to go on.
        U1: P6 is first through the gate, so its `!1` sets the limit. The gate shuts.
        U2: P7 finds the gate shut at `!1`, so its goal becomes `fail`.
        U1: P6 sends `1` to `s`, which wakes P3.
        U2: P7 fails and is reclaimed. The fork count of P1 falls to 2.
        U1: P6 answers `p(A)` with `A = 1`. P8 is made from the template P1 to go on.
        U2: P3 receives `Z = 1` from `s`.
        U1: P8 has solved the goal: `A = 1`.
        U2: P3 solves `A is 1+1`, with `A = 2`.
        U1: P3 answers `p(A)` with `A = 2`. P9 is made from the template P1 to go on.
        U1: P9 has solved the goal: `A = 2`. No process is ready, so the run is over.
    "#]]
    .assert_eq(&told);
}

#[test]
fn the_tree_has_a_goal_for_each_answer_before_it() {
    let source = "p(X) :- q(X), r(X). q(1). q(2). r(N) :- N > 1, !. r(2).";
    expect![[r#"
        Succeeded Box | ?-
          Succeeded Hexagon | p(A) | A = 2
            Succeeded Box | 1
              Succeeded Hexagon | q(A) | 2 answers
                A = 1 | Succeeded Box | 1
                A = 2 | Succeeded Box | 2
              A = 1 | Failed Hexagon | r(1)
                Failed Box | 1
                  Failed Pill | 1>1
              A = 2 | Succeeded Hexagon | r(2)
                Succeeded Box | 1
                  Succeeded Pill | 2>1
                  Succeeded Pill | !
                Discarded Box | 2
    "#]]
    .assert_eq(&outline(&tree(&*at_step(source, "p(A)", "", 99), &Window::default())));
}

#[test]
fn a_call_of_the_library_is_folded_until_it_is_opened() {
    let run = at_step("", "append(X, _, [a, b])", "", 99);
    let folded = tree(&*run, &Window::default());
    assert_eq!(
        folded.nodes.iter().take(2).map(|node| node.fold).collect::<Vec<_>>(),
        [Fold::Open, Fold::Closed]
    );
    let opened = tree(&*run, &Window { opened: [(folded.nodes[1].key, 1)].into(), ..Window::default() });
    assert_eq!((folded.edges.len(), opened.edges.len()), (1, 4));
}

#[test]
fn a_long_run_has_a_bounded_tree_that_shows_its_last_step() {
    let queens = include_str!("../../../../bench/xps/queens.pl");
    for (source, goal, settings) in
        [(queens, "queens(8, _)", "order=depth"), (queens, "queens(8, _)", ""), ("p :- p.", "p", "")]
    {
        let scene = tree(&*at_step(source, goal, settings, 60_000), &Window::default());
        assert!((600..13_000).contains(&scene.nodes.len()), "{}", scene.nodes.len());
        assert_eq!(scene.nodes.iter().map(|node| node.key).collect::<BTreeSet<_>>().len(), scene.nodes.len());
        assert_eq!(scene.nodes.iter().filter(|node| node.lit).count(), 1);
        assert!(scene.nodes.iter().any(|node| node.tone == Tone::Waiting));
    }
}

#[test]
fn spies_pick_steps() {
    let source = "define w. go :- q, sync(s, 1^). q. end.";
    let picked = |kind: &str, value: &str| {
        let spy = Spy { kind: kind.into(), value: value.into() };
        (1..=6).filter(|&step| at_step(source, "go", "", step).spied(&spy)).collect::<Vec<_>>()
    };
    assert_eq!(
        [picked("predicate", "q/0"), picked("semaphore", "s"), picked("process", "4")],
        [vec![2], vec![4], vec![4, 5]]
    );
    assert_eq!([picked("world", "w").len(), picked("unit", "2").len()], [6, 0]);
}

#[test]
fn a_goal_still_to_come_keeps_its_key_when_it_is_reached() {
    let source = "p(X) :- q(X), X > 1, !1. q(1). q(2).";
    let [before, after] = [1, 99].map(|step| tree(&*at_step(source, "p(A)", "", step), &Window::default()));
    expect![[r#"
        Waiting Box | ?-
          Waiting Hexagon | p(A) | waits for 1
            Ready Box | 1
              Muted Hexagon | q(A)
              Muted Pill | A>1
              Muted Pill | !1 | open
    "#]]
    .assert_eq(&outline(&before));
    let ahead = before.nodes.iter().filter(|node| node.tone == Tone::Muted);
    assert!(ahead.clone().all(|ahead| after.nodes.iter().any(|node| node.key == ahead.key)));
    assert_eq!(ahead.count(), 3);
}

#[test]
fn no_two_nodes_of_a_tree_overlap() {
    for (source, goal) in [
        (include_str!("../../../../static/examples/xps/queens.xps"), "queens(5, Qs)"),
        (include_str!("../../../../static/examples/xps/bakery.xps"), "open"),
        ("p(X) :- between(1, 20, X), X > 2, !9, ( X < 5 -> q(X) ; X = _ ). q(3).", "p(X)"),
    ] {
        for step in [5, 20, 60, 200, 600] {
            let mut nodes = tree(&*at_step(source, goal, "", step), &Window::default()).nodes;
            nodes.retain(|node| node.shape != Shape::Solid);
            for (index, a) in nodes.iter().enumerate() {
                let is_clear = |b: &Node| {
                    (a.centre.x - b.centre.x).abs() * 2.0 > a.width + b.width
                        || (a.centre.y - b.centre.y).abs() * 2.0 > a.height + b.height
                };
                assert!(nodes[..index].iter().all(is_clear), "{goal} at step {step}: {a:?}");
            }
        }
    }
}
