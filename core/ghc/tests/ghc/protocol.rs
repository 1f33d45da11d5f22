//! The exchanges of sections 5 and 6, message by message, and what each switch changes.

use crate::{finish, job, run, setup};
use daigo_ghc::Ghc;
use daigo_machine::{Machine, Mode};
use expect_test::{Expect, expect};

const PROGRAM: &str = "
    set(X, V) :- X = V.
    left(X) :- X = Y, use(Y).
    right(X) :- Y = X, use(Y).
    use(_).
    middle(X) :- far(X)@east.
    far(X) :- join(X, Y)@west, see(Y).
    join(X, Y) :- X = Y, later(20, X, 1).
    later(0, X, V) :- X = V.
    later(N, X, V) :- N > 0 | M := N - 1, later(M, X, V).
    see(X) :- wait(X) | true.
    readers(X) :- see(X), see(X), see(X).
    askers(X) :- A = X, B = X, use(A), use(B).
    both(X, Y) :- Y = X, Y = 2.
    spin :- spin.
    away :- spin@east.
    race(R) :- away@east | R = never.
    race(R) :- later(9, _, _) | R = won.";

/// The messages that were received, in order, leaving out those that carry goals and results.
fn exchange(goal: &str, settings: &str, expected: Expect) {
    let job = job(PROGRAM, goal, settings);
    let mut stepped = Ghc.step(&setup(&Ghc, &job)).unwrap();
    let mut lines = String::new();
    while stepped.advance(1) == Mode::Running {
        let sentence = stepped.sentence().to_string();
        let is_wanted = sentence.contains(" receives ")
            && !sentence.contains("receives `send_goal")
            && !sentence.contains("receives `reply_result");
        lines.extend(
            sentence
                .split_inclusive(". ")
                .take(usize::from(is_wanted))
                .map(|first| format!("{}\n", first.trim())),
        );
    }
    expected.assert_eq(&lines);
}

#[test]
fn a_channel_variable_and_a_term() {
    exchange(
        "set(X, 1)@node(2)",
        "mesh=1x3",
        expect![[r#"
        PE1 receives `unify(X, 1)` from PE2.
        PE0 receives `unify(X, 1)` from PE1.
        PE1 receives `reply(success)` from PE0.
        PE2 receives `reply(success)` from PE1.
    "#]],
    );

    exchange(
        "set(X, 1)@east, later(1, X, 2)",
        "mesh=1x2",
        expect![[r#"
        PE0 receives `unify(X, 1)` from PE1.
        PE1 receives `reply(fail, 2)` from PE0.
        PE1 receives `kill(all)` from PE0.
        PE0 receives `kill(all)` from PE1.
    "#]],
    );
    exchange(
        "set(X, 1)@east",
        "mesh=1x2 protocol=ask-first",
        expect![[r#"
        PE0 receives `get(X)` from PE1.
        PE1 receives `reply(undef)` from PE0.
        PE0 receives `unify(X, 1)` from PE1.
        PE1 receives `reply(success)` from PE0.
    "#]],
    );
}

#[test]
fn a_channel_variable_and_a_variable() {
    exchange(
        "left(X)@east",
        "mesh=1x2",
        expect![[r#"
        PE0 receives `unify(X, Y)` from PE1.
        PE1 receives `reply(undef)` from PE0.
    "#]],
    );
    exchange(
        "right(X)@east, later(1, X, 2)",
        "mesh=1x2",
        expect![[r#"
        PE0 receives `get(X)` from PE1.
        PE1 receives `reply(2)` from PE0.
    "#]],
    );
}

#[test]
fn two_channel_variables_get_a_new_root_that_broadcasts() {
    exchange(
        "middle(X)@east, see(X)",
        "mesh=1x3",
        expect![[r#"
        PE0 receives `get(X)` from PE1.
        PE2 receives `get(Y)` from PE1.
        PE1 receives `reply(undef)` from PE2.
        PE1 receives `reply(undef)` from PE0.
        PE0 receives `unify(X, Z)` from PE1.
        PE2 receives `unify(Y, Z)` from PE1.
        PE1 receives `reply(success)` from PE2.
        PE1 receives `reply(success)` from PE0.
        PE1 receives `broadcast(Z)` from PE2.
        PE1 receives `broadcast(Z)` from PE0.
        PE0 receives `value(Z, 1)` from PE1.
        PE2 receives `value(Z, 1)` from PE1.
    "#]],
    );
}

#[test]
fn a_kill_follows_the_goals_of_a_losing_guard() {
    exchange(
        "race(R)",
        "mesh=1x3",
        expect![[r#"
        PE1 receives `kill(ID 0.1)` from PE0.
        PE2 receives `kill(ID 0.1)` from PE1.
    "#]],
    );
    assert_eq!(run(&job(PROGRAM, "race(R)", "mesh=1x3")).1["goals_discarded"], 1);
}

#[test]
fn the_flag_spares_repeated_questions() {
    let count = |goal, flag, kind: &str| run(&job(PROGRAM, goal, &format!("asked_flag={flag}"))).1[kind];
    let readers = "readers(X)@east, later(30, X, 1)";
    assert_eq!(["on", "off"].map(|flag| count(readers, flag, "unify_messages")), [2, 6]);
    assert_eq!(["on", "off"].map(|flag| count("askers(X)@east", flag, "messages_get")), [1, 2]);
}

#[test]
fn without_the_retest_a_value_is_overwritten() {
    let outcome = |goal, settings| {
        let (outcome, counters) = run(&job(PROGRAM, goal, settings));
        (outcome.lines().next().unwrap().to_owned(), counters["overwrites"])
    };
    let rivals = "set(X, 1)@east, set(X, 2)@south";
    assert_eq!(outcome(rivals, "protocol=ask-first"), ("Failure".into(), 0));
    assert_eq!(outcome(rivals, "protocol=ask-first retest=off"), ("Success".into(), 1));
    // Delegating makes test and assign one step, so there is nothing to re-test (section 5.2.2).
    assert_eq!(outcome(rivals, "retest=off"), ("Failure".into(), 0));

    let source = format!("{PROGRAM} own(X) :- both(X, _).");
    let outcome = |settings| run(&job(&source, "own(X)@east, later(1, X, 1)", settings)).0;
    assert!(outcome("").starts_with("Failure"));
    assert_eq!(outcome("retest=off"), "Success\nX = 1");
}

#[test]
fn a_held_packet_waits_until_nothing_else_can_happen() {
    let source = "say(X, V) :- X = V.  first(a, _, R) :- R = a.  first(_, b, R) :- R = b.";
    let job = job(source, "say(_A, a)@east, say(_B, b)@south, first(_A, _B, R)", "");
    let outcome = |actions: &[&str]| {
        let mut stepped = Ghc.step(&setup(&Ghc, &job)).unwrap();
        stepped.advance(1);
        for serial in 0..20 {
            actions
                .iter()
                .for_each(|action| stepped.choose(&action.replace(' ', &format!(" packet {serial} of PE"))));
        }
        while !stepped.sentence().to_string().contains("sends `unify(_A") {
            stepped.advance(1);
        }
        for serial in 0..20 {
            actions
                .iter()
                .for_each(|action| stepped.choose(&action.replace(' ', &format!(" packet {serial} of PE"))));
        }
        finish(&mut *stepped, 1)
    };
    assert_eq!(outcome(&["hold 99", "drop 1", "hold x"]), "Success\nR = a");
    assert_eq!(outcome(&["hold 1"]), "Success\nR = b");
    assert_eq!(outcome(&["hold 0", "free 0"]), "Success\nR = a");
}
