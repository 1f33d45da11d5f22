//! Section 5: who finds a deadlock, when, and whom they blame.

use crate::{completed, job, outcome, stepped};

const SOURCE: &str = "
    need(go).
    same(X, Y) :- X = Y.
    ignore(_).
    relay([X|_], Out) :- Out = [X].
    spin(0).
    spin(N) :- N > 0 | spin(~(N - 1)).
";

/// The step at which MRB first reports, and its sentence. Another goal is running all the while.
fn first_report(goal: &str) -> (u64, String) {
    let mut run = stepped(&job(SOURCE, &format!("{goal}, spin(50)"), ""));
    while run.counters()["deadlocks_by_mrb"] == 0 && run.steps() < 50 {
        run.advance(1);
    }
    (run.steps(), run.sentence().plain())
}

#[test]
fn mrb_finds_it_at_each_of_the_three_points() {
    let cases = [
        ("need(_)", 1, "now waits"),
        ("need(_X), need(_X)", 2, "now waits"),
        ("need(_X), same(_X, _)", 2, "a unification used up"),
        ("need(_X), need(_Y), same(_X, _Y)", 3, "a unification used up"),
        ("need(_X), ignore(_X)", 2, "was dropped"),
        ("need(_X), ignore(f([_X]))", 2, "was dropped"),
        ("merge(_X, _), ignore(_X)", 3, "was dropped"),
    ];
    for (goal, step, words) in cases {
        let (found, sentence) = first_report(goal);
        assert!(found == step && sentence.contains(words), "{goal}: {found}: {sentence}");
    }
}

#[test]
fn a_goal_that_another_variable_may_wake_is_not_deadlocked() {
    let source = "either(go, _, R) :- R = left. either(_, go, R) :- R = right. set(X) :- X = go.";
    assert_eq!(outcome(&job(source, "either(_, _Y, R), set(_Y)", "")), "R = right");
}

#[test]
fn the_collector_finds_a_ring_that_mrb_cannot() {
    let job = job(SOURCE, "relay(_A, _B), relay(_B, _A), spin(5)", "heap=0");
    assert!(outcome(&job).starts_with("deadlock: The collector finds a deadlock, with `relay"));
    assert_eq!(completed(&job).counters()["deadlocks_by_mrb"], 0);
}

#[test]
fn a_program_written_as_in_prolog_gets_a_hint() {
    let source = "append([], Ys, Ys). append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).";
    assert!(outcome(&job(source, "append([1], [2], Zs)", "")).contains("A head only reads."));
}

#[test]
fn only_the_root_of_a_chain_is_blamed() {
    let source = format!("{SOURCE} first(go, Out) :- Out = [a].");
    assert_eq!(
        outcome(&job(&source, "relay(_B, _), relay(_A, _B), first(_, _A)", "mrb=off")),
        "deadlock: No goal can run. It is a deadlock, with `first(_1, _2)` at its root. 3 goals wait in all.\n"
    );
}
