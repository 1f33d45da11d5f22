//! What goes wrong is named, with its place.

use crate::{job, outcome};
use expect_test::{Expect, expect};

fn check(source: &str, goals: &[&str], expected: Expect) {
    expected.assert_eq(&goals.iter().map(|goal| outcome(&job(source, goal, ""))).collect::<String>());
}

#[test]
fn all_errors_in_a_text_are_reported() {
    check(
        "a :- b(.\nc(X) :- X <= 3 | true.\nd :- e f.\nf(X) :- X > 0.",
        &["a"],
        expect![[r#"
        line 1: A term is missing between `(` and `.`.
        line 2: `<=` is not a test. Less than or equal is written `=<`.
        line 3: An operator or a comma is missing between `e` and `f`.
        line 4: `>/2` is a test, so it belongs in a guard, before the `|`.
    "#]],
    );
    check(
        "p :- Y > 0 | q(Y).\nq(_).",
        &["p"],
        expect![[r#"
        line 1: The guard reads `Y`, but nothing before it in the head or guard gives it a value.
    "#]],
    );
}

#[test]
fn a_failure_names_the_goal_or_the_clash() {
    check(
        "colour(red). set(X) :- X = f(1).",
        &["colour(blue)", "set(f(2))", "a = b"],
        expect![[r#"
        failure: `colour(blue)` fails, as no clause of `colour/1` accepts it.
        failure: `2` and `1` cannot be unified, in `set/1`.
        failure: `b` and `a` cannot be unified, in the goal.
    "#]],
    );
}

#[test]
fn a_builtin_that_had_to_wait_still_names_its_caller() {
    let source = "
        half(X, Y) :- Y := 10 / X.
        third(V, E) :- vector_element(V, 2, E).
        big(X) :- X * X > 0 | true.
        late(X, Y) :- Y = X.
    ";
    let goals = [
        "half(X, _), late(tea, X)",
        "half(X, _), late(0, X)",
        "third(V, _), late({a}, V)",
        "big(1000000000)",
        "X := 2 ** 1000000000000",
        "apply({main, missing, 0}, {})",
        "late(1, _)@priority(*, 5000)",
    ];
    check(
        source,
        &goals,
        expect![[r#"
        error: `_1 := 10 / tea` cannot be done, in the `divide/3` that `half/2` called. An operand is not an integer.
        error: `_1 := 10 / 0` cannot be done, in the `divide/3` that `half/2` called. It is a division by zero.
        error: `vector_element({a}, 2, _1)` cannot be done, in the `vector_element/3` that `third/2` called. Argument 2 is out of range.
        error: A guard for `big(1000000000)` cannot be computed. The result overflows an integer of 60 bits.
        error: `_1 := 2 ** 1000000000000` cannot be done. The result overflows an integer of 60 bits.
        error: `apply({main, missing, 0}, {})` cannot be done. The predicate `main:missing/0` is not defined.
        error: `late(1, _1)@priority(*, 5000)` cannot be done. A share of the priorities must be from 0 to 4096.
    "#]],
    );
}

#[test]
fn what_the_library_cannot_do_is_named() {
    let goals = [
        r#"klicio:klicio([read_open("f", _)])"#,
        r#"unix:unix([system("ls", _)])"#,
        "io:outstream([shout(a)])",
        "io:outstream([nl|_])",
        "merge(tea, _)",
        "unix:exit(3)",
    ];
    check(
        "",
        &goals,
        expect![[r#"
        error: `read_open("f")` opens a real file, and files are not supported.
        error: `system("ls", _1)` is an operating-system call, which is not supported.
        error: `shout(a)` is not a message that the console understands.

        deadlock: MRB finds a deadlock at `console(_1)`: every reference to the variable now waits for it. A stream to the console must be closed with `[]`.
        deadlock: No goal can run. It is a deadlock, with `console(_1)` at its root. A stream to the console must be closed with `[]`.
        error: `tea` cannot be the input of a merger, which takes a list or a vector.
        failure: The program exits with the status 3.
    "#]],
    );
}
