//! The paper's figures, and the steps of figure 9.

use crate::{job, run, stepped, with};
use daigo_machine::Mode;
use expect_test::expect;

#[test]
fn naive_reverse_reads_in_the_times_of_section_4() {
    let source = "nrev([X|L0], L) :- nrev(L0, L1), app(L1, [X], L).\nnrev([], []).
        app([X|L1], L2, [X|L3]) :- app(L1, L2, L3).\napp([], L, L).";
    for (goal, time) in
        [("nrev([a], R)", 250), ("nrev([], R)", 500), ("app([a], [], R)", 250), ("app([], [], R)", 500)]
    {
        let mut run = stepped(&job(source, goal));
        run.advance(1);
        assert_eq!(run.counters()["modelled_time_ns"], time, "{goal}");
    }
}

#[test]
fn the_pam_offers_the_clauses_of_figure_4() {
    let source = "d(b, a, g, p).\na(f, d, g, f(y)).\na(e, _, _, _).\na(f(y), _, g, _).\na(c, d, g, h(y)).
        a(f, d, g).\na(c, _, g, f(_), g(_)).";
    let heads =
        |index| run(&with(job(source, "a(X, d, g, f(y))"), "index", index)).counters["head_unifications"];
    assert_eq!([heads("pam"), heads("name")], [3, 4]);
}

#[test]
fn each_step_says_what_the_memories_did() {
    let source = "p(f(1), a).\np(f(2), b).\np(f(2), c).\np(f(2), d).\nq(X) :- p(f(2), X), X \\== b, !.";
    let (mut run, mut told) = (stepped(&job(source, "q(Y)")), String::new());
    let mut mode = Mode::Running;
    while mode == Mode::Running {
        mode = run.advance(1);
        told += &format!("{}\n", run.sentence());
    }
    expect![[r#"
        The PAM looks up `q(Y)`, and offers clause 1 at once.
        The RUM unifies `q(Y)` with `q(X)`. No other clause matches, so the new epoch merges into epoch 0.
        The PAM looks up `p(f(2), Y)`, and offers clause 1 at once.
        The RUM cannot unify `p(f(2), Y)` with `p(f(1), a)`. Shallow backtrack: the REM undoes the attempt, and the PAM has clause 2 ready.
        The RUM unifies the goal with `p(f(2), b)`, so that `Y = b`. Clause 3 may match too, so epoch 1 stays open.
        `b \== b` fails.
        Deep backtrack: the REM goes back to epoch 0, which unbinds `Y`. The PAM resumes its READ for `p(f(2), Y)` at clause 3.
        The RUM unifies the goal with `p(f(2), c)`, so that `Y = c`. Clause 4 may match too, so epoch 1 stays open.
        `c \== b` is built in, and succeeds.
        The cut gives up every choice made since its predicate was called. The REM merges epoch 1 into epoch 0.
        No goal is left, so `Y = c` is an answer. No choice is left either.
        {"inferences": 4, "head_unifications": 4, "shallow_backtracks": 1, "deep_backtracks": 1, "epochs": 4, "cells_restored": 1, "pam_reads": 7, "pam_rounds": 7, "pam_time_ns": 1750, "modelled_time_ns": 3800, "collections": 0}
    "#]].assert_eq(&format!("{told}{:?}\n", run.counters()));
}
