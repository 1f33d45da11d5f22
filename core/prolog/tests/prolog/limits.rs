//! Memory, and the terms and loops that could hang a machine.

use crate::{job, run, run_within, said, start, stepped, transcript};
use daigo_machine::{Machine, Mode};
use daigo_prolog::Prolog;
use daigo_protocol::Status;
use daigo_protocol::view::Window;
use expect_test::expect;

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

#[test]
fn a_term_a_million_deep_is_read_used_and_drawn() {
    let source = format!("deep({}a{}).", "f(".repeat(1_000_000), ")".repeat(1_000_000));
    let job = job(&source, "deep(X), deep(_Y), X == _Y, X = _Y, copy_term(X, _Z), X @=< _Z");
    let mut run = stepped(&job);
    let mut mode = Mode::Running;
    while mode == Mode::Running {
        mode = run.advance(1);
        assert!(run.sentence().to_string().len() < 400);
        for view in Prolog.info().views {
            assert!(format!("{:?}", run.view(&Window { view: view.id, ..Window::default() })).len() < 50_000);
        }
    }
    assert_eq!(run.console().answers()[0]["X"].len(), 3_000_001);
}

#[test]
fn endless_output_and_huge_numbers_end_in_a_message() {
    let outcome = run(&job("", "repeat, tab(1000000), fail"));
    assert_eq!(outcome.diagnostics[0].message.to_string(), "The run reached the output limit of 64 MiB.");
    expect![[r#"
        `is/2`: The integer would be too large. The limit is about eight million bits.
        `is/2`: The integer would be too large. The limit is about eight million bits.
        `is/2`: Arithmetic error: `float_overflow`.
    "#]]
    .assert_eq(&transcript("", "X is 9 ^ 9 ^ 9\nX is 1 << (1 << 40)\nX is 2.0 ** 10000"));
}

#[test]
fn an_advance_ends_early_when_its_steps_are_heavy() {
    let setups =
        "length(L, 100000), length(M, 100000), atom_codes(A, `text`), format(atom(B), '~60000|', [])";
    let loops = [
        "length(_, 100000)",
        "term_variables(L, _)",
        "L = M",
        "L =@= M",
        "copy_term(L, _)",
        "atom_concat(A, B, _)",
        "_ is 7 ** 100000",
    ];
    for heavy in loops {
        let mut run = start(&job("", &format!("{setups}, repeat, {heavy}, fail")), 256).unwrap();
        assert_eq!(run.advance(1_000_000), Mode::Running);
        assert!(run.steps() < 1000, "{heavy} went on for {} steps", run.steps());
    }
}

#[test]
fn clauses_are_retracted_from_the_middle_of_a_large_predicate() {
    let goal = "forall(between(1, 9000, _N), (_K is _N mod 7, assertz(f(_N, _K)))), \
        forall(between(1, 6000, _I), (_N is _I * 4001 mod 9000 + 1, retract(f(_N, _)))), \
        findall(_N, f(_N, 3), _Found), predicate_property(f(_, _), number_of_clauses(Left)), \
        findall(_N, (between(6001, 9000, _I), _N is _I * 4001 mod 9000 + 1, _N mod 7 =:= 3), _Kept), \
        msort(_Kept, _Found), retractall(f(_, _)), \\+ f(_, _), assertz(f(1, 2)), f(X, Y)";
    assert_eq!(said(&run(&job("", goal))), "Left = 3000, X = 1, Y = 2");
}
