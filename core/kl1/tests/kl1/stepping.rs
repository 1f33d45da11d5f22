//! Sentences, the tracer of section 3, and choices by hand.

use crate::{finish, job, stepped};
use daigo_machine::Mode;
use daigo_protocol::Spy;
use expect_test::expect;

const PIPELINE: &str = "
    run(Sum) :- total(Ns, 0, Sum), count(2, Ns)@lower_priority.
    count(0, Ns) :- Ns = [].
    count(N, Ns) :- N > 0 | Ns = [N|Rest], count(~(N - 1), Rest).
    total([N|Ns], Acc, Sum) :- total(Ns, ~(Acc + N), Sum).
    total([], Acc, Sum) :- Sum = Acc.
";

/// The steps that all these spies want.
fn spied(source: &str, goal: &str, spies: &[(&str, &str)]) -> Vec<u64> {
    let (mut run, mut steps, mut mode) = (stepped(&job(source, goal, "")), Vec::new(), Mode::Running);
    while mode == Mode::Running {
        mode = run.advance(1);
        if spies.iter().all(|&(kind, value)| run.spied(&Spy { kind: kind.into(), value: value.into() })) {
            steps.push(run.steps());
        }
    }
    steps
}

#[test]
fn each_step_is_told_in_the_programs_own_names() {
    let (mut run, mut mode) = (stepped(&job(PIPELINE, "run(Sum)", "")), Mode::Running);
    let mut told = String::new();
    while mode == Mode::Running {
        mode = run.advance(1);
        told += &format!("{}: {}\n", run.steps(), run.sentence());
    }
    expect![[r#"
        1: `run(Sum)` reduces to `total(Ns, 0, Sum)`, `count(2, Ns)`.
        2: `total(Ns, 0, Sum)` suspends until `Ns` is bound.
        3: `count(2, Ns)` reduces to `count(1, Ns)`. It sends `2` on `Ns`. That wakes `total([2|Ns], 0, Sum)`. `count(1, Ns)` is swapped out for a higher priority.
        4: `total([2|Ns], 0, Sum)` resumes, and reduces to `total(Ns, 2, Sum)`.
        5: `total(Ns, 2, Sum)` suspends until `Ns` is bound.
        6: `count(1, Ns)` reduces to `count(0, Ns)`. It sends `1` on `Ns`. That wakes `total([1|Ns], 2, Sum)`. `count(0, Ns)` is swapped out for a higher priority.
        7: `total([1|Ns], 2, Sum)` resumes, and reduces to `total(Ns, 3, Sum)`.
        8: `total(Ns, 3, Sum)` suspends until `Ns` is bound.
        9: `count(0, Ns)` commits, and is done. It closes `Ns`. That wakes `total([], 3, Sum)`.
        10: `total([], 3, Sum)` resumes, commits, and is done. It binds `Sum` to `3`. The run is over.
    "#]].assert_eq(&told);
}

#[test]
fn the_tracer_has_five_ports_and_monitors_a_stream() {
    let port = |name| spied(PIPELINE, "run(Sum)", &[("port", name)]);
    assert_eq!(port("call"), [1, 2, 3, 5, 6, 8, 9]);
    assert_eq!(port("suspend"), [2, 5, 8]);
    assert_eq!(port("resume"), [4, 7, 10]);
    assert_eq!(port("swap"), [3, 6]);
    assert_eq!(spied(PIPELINE, "count(1, _), total(a, 0, _)", &[("port", "fail")]), [3]);
    assert_eq!(spied(PIPELINE, "run(Sum)", &[("stream", "Ns")]), [3, 6, 9]);
}

#[test]
fn code_and_goals_are_spied_on_as_in_section_3_1() {
    let spied = |spies| spied("foo :- p. bar :- p. p :- q, r. q. r.", "foo, bar", spies);
    assert_eq!(spied(&[("code", "p/0")]), [2, 6]);
    assert_eq!(spied(&[("goal", "foo")]), [1, 2, 3, 4]);
    assert_eq!(spied(&[("except", "foo")]), [5, 6, 7, 8]);
    assert_eq!(spied(&[("goal", "bar"), ("code", "main:q/0")]), [7]);
}

#[test]
fn a_goal_sent_to_the_back_runs_last() {
    let mut run = stepped(&job("", "builtin:print(a), builtin:print(b), builtin:print(c)", ""));
    run.choose("postpone 1");
    finish(&mut *run);
    assert_eq!(run.console().output(), "b\nc\na\n");
}

#[test]
fn a_step_that_wants_input_has_not_begun() {
    let mut job = job("", "instream([gett(T)])", "");
    job.input.closed = false;
    let mut run = stepped(&job);
    assert_eq!((run.advance(9), run.steps()), (Mode::WantsInput, 1));
    run.console_mut().supply(Some("tea.\n"));
    run.advance(1);
    assert!(run.sentence().plain().ends_with("It binds T to tea."), "{}", run.sentence());
}
