//! The paper's figures, memory, and terms that could hang a machine.

mod common;

use common::{job, run, run_within, said, stepped, transcript, with};
use daigo_machine::Mode;
use daigo_protocol::Status;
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

#[test]
fn deterministic_loops_keep_to_constant_memory() {
    let source = "
        :- dynamic count/1, rule/1.
        loop(N, Goal) :- ( N =:= 0 -> true ; call(Goal, N), M is N - 1, loop(M, Goal) ).
        build(N) :- length(L, 5), X is N * 1.5, _ = f(L, X, \"text\").
        cut(N) :- member(X, [1, 2]), Y = f(N, X), Y \\== a, !.
        meta(N) :- G = (N > 0, true), catch(G, _, true).
        throwing(N) :- catch(findall(X, (X = N ; throw(N)), _), _, true).
        facts(N) :- retractall(count(_)), assertz(count(N)).
        rules(N) :- assertz((rule(X) :- X > 0)), rule(N), retract((rule(_) :- _)).
    ";
    for goal in ["build", "cut", "meta", "throwing", "facts", "rules"] {
        let outcome = run_within(&job(source, &format!("member(X, [a, b]), loop(100000, {goal}), !")), 3);
        assert_eq!(said(&outcome), "X = a", "{goal}");
    }
}

#[test]
fn a_collection_keeps_what_backtracking_needs() {
    let source = "
        churn(0) :- !.
        churn(N) :- length(_, 20), M is N - 1, churn(M).
        deep([], []).
        deep([X|Xs], [Y|Ys]) :- member(Y, [X-1.5, X-\"s\"]), churn(3000), deep(Xs, Ys), churn(10).
    ";
    let goal = "_T = t(f(A)), dif(A, 2), deep([a, b], L), setarg(1, _T, L), churn(3000), L = [_-_S, _-_S], \
        string(_S), ( setarg(1, _T, x), churn(3000), fail ; member(A, [2, 3]), T = _T )";
    let outcome = run(&job(source, goal));
    assert!(outcome.counters["collections"] > 5);
    assert_eq!(said(&outcome), r#"A = 3, L = [a-"s",b-"s"], T = t([a-"s",b-"s"])"#);
}

#[test]
fn whatever_grows_meets_the_memory_limit() {
    let source = "
        frames :- frames, true, frames.
        choices :- choices.
        choices.
        heap(X) :- heap(f(X)).
        atoms(A) :- atom_concat(A, A, B), atoms(B).
        double(X) :- copy_term(X, Y), double(X-Y).
    ";
    let goals = [
        "frames",
        "choices",
        "heap(a)",
        "atoms(a)",
        "double(_)",
        "findall(X, repeat, _)",
        "repeat, assertz(f(x)), fail",
        "length(_, 1000000000)",
    ];
    for goal in goals {
        let outcome = run_within(&job(source, goal), 8);
        assert!(
            outcome.status == Status::Limit && said(&outcome).contains("memory limit"),
            "{goal}: {}",
            said(&outcome)
        );
    }
}

#[test]
fn cyclic_and_shared_terms_hang_nothing() {
    let source = "
        outcome(Goal, Outcome) :- catch(( Goal -> Outcome = yes ; Outcome = no ), error(E, _), functor(E, Outcome, _)).
        shared(0, X, X) :- !.
        shared(N, X, Y) :- M is N - 1, shared(M, X+X, Y).
    ";
    let goals = r"
        X = f(X), Y = f(f(Y)), X = Y, X == Y, compare(O, X, Y), ground(X)
        _X = f(_X, V), copy_term(_X, _Y), _X =@= _Y, findall(_X, true, [_Z]), term_variables(_Z, Vs), msort([_X, _Y, _Z], _)
        _L = [a|_L], outcome(length(_L, _), A), outcome(msort(_L, _), B), outcome(atom_chars(_, _L), C), outcome(_ =.. _L, D)
        _X = _X + 1, outcome(_ is _X, A), outcome(assertz(p(_X)), B), catch(throw(_X), _, true)
        _G = (true, _G), outcome(_G, A), outcome(phrase(_G, []), B), outcome(dynamic(_G), C), outcome(assertz((p :- \+ _G)), D)
        shared(100, _, _X), copy_term(_X, _Y), _X = _Y, _X == _Y, acyclic_term(_X), unify_with_occurs_check(_, _X)
        X = [1|X], print(X)
    ";
    expect![[r#"
        X = f(...), Y = f(f(...)), O = =
        Vs = [_A]
        A = type_error, B = type_error, C = type_error, D = type_error
        A = type_error, B = representation_error
        A = representation_error, B = representation_error, C = type_error, D = representation_error
        true
        [1|...] ; X = [1|...]
    "#]]
    .assert_eq(&transcript(source, goals));
}

#[test]
fn depth_is_no_limit() {
    let source = "left(0, X, X) :- !.\nleft(N, X, Y) :- M is N - 1, left(M, X + 1, Y).
        goals(0, true) :- !.\ngoals(N, (G, true ; fail)) :- M is N - 1, goals(M, G).";
    let goal = "left(200000, 0, _T), V is _T, assertz(kept(_T)), kept(_U), _T == _U, term_to_atom(_T, _A), \
        term_to_atom(_W, _A), _W = _T, goals(50000, _G), once(_G)";
    assert_eq!(said(&run(&job(source, goal))), "V = 200000");
}
