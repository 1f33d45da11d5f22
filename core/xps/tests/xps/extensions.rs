//! Worlds, priorities, fairness and the counters.

use crate::{check, job, run, run_on, setup};
use daigo_machine::Machine;
use daigo_protocol::{ReportedDiagnostic, Status};
use daigo_xps::Xps;
use expect_test::expect;

const WORLDS: &str = "define north. :- dynamic pet/1. pet(fox). tell :- pet(X), write(X). end.
    define south. :- dynamic pet/1. pet(emu). only_here. end.";

#[test]
fn worlds_keep_their_clauses_apart() {
    check(WORLDS, "goal_frame(north, pet(X)), goal_frame(south, pet(Y))", &["X = fox, Y = emu"], "");
    let goal = "goal_frame(north, assertz(pet(owl))), goal_frame(south, findall(X, pet(X), L))";
    check(WORLDS, goal, &["L = [emu]"], "");
    let outcome = run(WORLDS, "goal_frame(north, only_here)", "");
    assert_eq!(outcome.status, Status::Error);
    assert!(outcome.messages[0].ends_with("It is defined in the world `south`, but was called in `north`."));
}

#[test]
fn a_run_waits_for_what_it_generated() {
    check(WORLDS, "goal_frame(south, (generate_PROCESS(north, tell), fail))", &[], "fox");
}

#[test]
fn priorities_can_be_ignored() {
    let source = "p(low) ::- true. p(lower) :::- true. p(high) :- q. q.";
    assert_eq!(run(source, "p(X)", "units=1").answers, ["X = high", "X = low", "X = lower"]);
    assert_eq!(run(source, "p(X)", "units=1 priorities=off").answers, ["X = low", "X = lower", "X = high"]);
}

#[test]
fn one_unit_going_deep_answers_in_prologs_order() {
    let outcome = run("p(X) :- q(X). p(c). q(X) :- X = a ; X = b.", "p(X)", "units=1 order=depth");
    assert_eq!(outcome.answers, ["X = a", "X = b", "X = c"]);
}

#[test]
fn the_counters_are_those_of_the_process_model() {
    // A fork, and then for each fact a report and the new process's own success.
    let counters = run("p(1). p(2). p(3).", "p(_)", "units=2").counters;
    let found = [
        "processes",
        "peak_processes",
        "ticks",
        "critical_path",
        "utilisation_percent",
        "possible_speedup_percent",
    ];
    assert_eq!(found.map(|name| counters[name]), [7, 4, 4, 3, 87, 233]);
}

#[test]
fn errors_in_the_text_have_their_places() {
    let source = "define a.\np :- !0.\ndefine f(x).\nwrite(_) ::- true.\n3 ::- true.\nend.";
    let job = job(source, "goal_frame(b, p)", "");
    let errors = Xps.run(&setup(&Xps, &job, 1)).err().unwrap();
    let errors = errors.iter().map(|error| ReportedDiagnostic::new(error, &job));
    let found: String = errors.map(|error| format!("{}: {}\n", error.line.unwrap(), error.message)).collect();
    expect![[r#"
        2: The number of a guard must be at least 1, as in `!1`.
        1: This world is not closed with `end.` before the next is defined.
        3: The name of a world must be an atom, as in `define counter.`
        4: `write/1` is built in, and a program cannot define it. Choose another name.
        5: The head of a clause must be an atom or a compound term.
        1: No world `b` is defined.
    "#]]
    .assert_eq(&found);
}

#[test]
fn a_short_run_is_the_same_on_any_number_of_threads() {
    let job = job("", "between(1, 100, X)", "");
    let (alone, beside) = (run_on(&Xps, &job, 1), run_on(&Xps, &job, 4));
    assert_eq!((beside.answers, beside.counters["threads"]), (alone.answers, 1));
}
