//! What keeps its sequential meaning, and the library as XP'S runs it.

use crate::{SCHEDULES, check, job, run, run_on, setup};
use daigo_machine::{Machine, Mode};
use daigo_protocol::{ReportedDiagnostic, Status};
use daigo_xps::Xps;

const SLOW: &str = "slow(0). slow(N) :- N > 0, M is N - 1, slow(M).\n";

#[test]
fn nothing_behind_a_cut_writes_asserts_or_raises() {
    let source = format!(
        ":- dynamic seen/0. p(1) :- slow(20), !. p(2) :- write(no). p(3) :- assertz(seen). p(4) :- throw(no). {SLOW}"
    );
    check(&source, "p(X), \\+ seen", &["X = 1"], "");
    check(SLOW, "member(N, [9, 0, x]), write(N), slow(N), !", &["N = 9"], "9");
}

#[test]
fn a_catch_stops_at_the_first_exception() {
    let goal = "catch((member(X, [1, 2, 3]), (X == 2 -> throw(at(X)) ; true)), at(Y), true)";
    check("", goal, &["X = 1", "Y = 2"], "");
    check(
        "",
        "catch(findall(X, (member(X, [1, 2, a, b]), _ is X), _), error(E, _), true)",
        &["E = type_error(evaluable,a/0)"],
        "",
    );
}

#[test]
fn findall_begins_again_in_order_when_it_meets_an_effect() {
    let source = format!("p(N) :- slow(N), atom_concat(wri, te, Name), call(Name, N). {SLOW}");
    check(&source, "findall(N, (member(N, [7, 3, 0]), p(N)), L)", &["L = [7,3,0]"], "730");
}

#[test]
fn a_pure_findall_runs_in_parallel() {
    let counters = run(SLOW, "findall(N, (between(1, 30, N), slow(40)), _)", "units=8").counters;
    assert!(counters["possible_speedup_percent"] > 800, "{counters:?}");
}

#[test]
fn a_failure_driven_loop_keeps_its_order() {
    let source = format!("show :- member(N, [7, 3, 0]), slow(N), write(N), fail. show :- write(end). {SLOW}");
    check(&source, "show", &["true"], "730end");
}

#[test]
fn an_uncaught_exception_leaves_the_answers_given() {
    let outcome = run(&format!("p(1). p(_) :- slow(9), throw(late). p(3) :- slow(99). {SLOW}"), "p(X)", "");
    assert_eq!((outcome.status, outcome.answers), (Status::Error, vec!["X = 1".to_owned()]));
    assert!(outcome.messages[0].contains("`late`"));
}

#[test]
fn clauses_can_be_added_read_and_removed() {
    let source = ":- dynamic n/1. n(0). bump :- retract(n(N)), M is N + 1, assertz(n(M)).";
    check(source, "bump, bump, asserta(n(a)), findall(X, n(X), L)", &["L = [a,2]"], "");
    check(
        source,
        "assertz((r(X) :- n(X), \\+ X = 1)), r(A), clause(r(b), B)",
        &["A = 0, B = n(b),\\+b=1"],
        "",
    );
    check(source, "retractall(n(_)), n(_)", &[], "");
}

#[test]
fn a_clause_is_removed_by_only_one_of_many() {
    let source = ":- dynamic ticket/1. :- forall(between(1, 50, N), assertz(ticket(N))).";
    for threads in [1, 2] {
        let job = job(source, "between(1, 2000, _), retract(ticket(N))", "");
        assert_eq!(run_on(&Xps, &job, threads).answers.len(), 50);
    }
}

#[test]
fn the_library_is_there() {
    check("", "setof(X-Y, (member(X, [b, a]), member(Y, [X, 1])), L)", &["L = [a-1,a-a,b-1,b-b]"], "");
    check("", "bagof(X, member(X-Y, [1-a, 2-b, 3-a]), L)", &["Y = a, L = [1,3]", "Y = b, L = [2]"], "");
    check("", "maplist([X, Y]>>(Y is X * X), [1, 2], L), foldl(plus, L, 0, S)", &["L = [1,4], S = 5"], "");
    check(
        "",
        "X is 2 ** 70 + 1, Y is sqrt(4), format('~a~n', [ok])",
        &["X = 1180591620717411303425, Y = 2.0"],
        "ok\n",
    );
    check("s --> [a], s. s --> [].", "length(L, 2), phrase(s, L)", &["L = [a,a]"], "");
    check(
        "",
        "T = f(g(A), B), arg(1, T, g(1)), functor(T, N, _), B = A",
        &["T = f(g(1),1), A = 1, B = 1, N = f"],
        "",
    );
    check("member(own, _).", "member(X, [a]), subtract([a, b], [a], L)", &["X = own, L = [b]"], "");
}

#[test]
fn it_has_the_habits_of_dec_10() {
    check("", r#"X is 7 / 2, Y = "ab", display(1 + 2), ttynl"#, &["X = 3, Y = [97,98]"], "+(1,2)\n");
}

#[test]
fn a_cyclic_unification_fails_with_a_warning() {
    for settings in SCHEDULES {
        let outcome = run("same(X, X).", "X = f(X) ; same(f(Y, Z, Y), f(g(Y), g(Z), Z))", settings);
        assert_eq!(outcome.status, Status::Failure);
        assert!(outcome.messages[0].contains("cyclic"));
    }
}

#[test]
fn reading_waits_for_input_and_takes_no_step() {
    let job = job("", "read(X), write(X)", "");
    let mut run = Xps.step(&setup(&Xps, &job, 1)).unwrap();
    assert_eq!((run.advance(9), run.advance(9), run.steps()), (Mode::WantsInput, Mode::WantsInput, 0));
    run.console_mut().supply(Some("hello.\n"));
    assert_eq!((run.advance(9), run.console().output()), (Mode::Ended(Status::Success), "hello"));
    assert_eq!(run.counters()["critical_path"], 3);
}

#[test]
fn the_librarys_own_effects_keep_their_order() {
    check("", "distinct(X, member(X, [a, b, a, c, b]))", &["X = a", "X = b", "X = c"], "");
    check(SLOW, "limit(2, (member(X, [9, 5, 0]), slow(X)))", &["X = 5", "X = 9"], "");
}

#[test]
fn a_body_with_a_number_for_a_goal_does_not_begin() {
    check("", "catch((write(a), 1), error(type_error(callable, (_, N)), _), true)", &["N = 1"], "");
    check("", "_G = (\\+ 3), catch(_G, error(E, _), true)", &["E = type_error(callable,3)"], "");
}

#[test]
fn dif_holds_in_children_parents_and_later_goals() {
    let source = "n(1). n(2). apart(X, Y) :- dif(f(X, Z), f(Y, Z)). hidden(X) :- dif(X, g(_)).";
    check(source, "apart(X, Y), n(X), n(Y)", &["X = 1, Y = 2", "X = 2, Y = 1"], "");
    check(source, "dif(X, Y), X = Y", &[], "");
    check(source, "dif(X, 1), findall(X, n(X), L), \\+ X = 1, X = 3", &["X = 3, L = [2]"], "");
    check(source, "hidden(_X), _X = g(_)", &["true"], "");
}

#[test]
fn an_uncaught_error_has_the_line_of_its_clause() {
    let source =
        "a :- b, true, b.\nb :- _ is foo + 1.\nc :- maplist(call, [nothing]).\nd :- call((true, _)).";
    for (goal, line) in [("a", 2), ("c", 3), ("d", 4)] {
        let job = job(source, goal, "");
        let mut run = Xps.run(&setup(&Xps, &job, 1)).unwrap();
        assert_eq!(run.advance(99), Mode::Ended(Status::Error));
        assert_eq!(ReportedDiagnostic::new(&run.console().diagnostics()[0], &job).line, Some(line));
    }
}
