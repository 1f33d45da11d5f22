//! Guards, builtins and errors, each on meshes of several kinds.

use crate::{everywhere, job, run};
use expect_test::{Expect, expect};

fn check(source: &str, goals: &[&str], expected: Expect) {
    let outcomes: String =
        goals.iter().map(|goal| format!("?- {goal}\n{}\n", everywhere(source, goal).trim_end())).collect();
    expected.assert_eq(&outcomes);
}

#[test]
fn guards() {
    let source = "
        len([], N) :- true | N = 0.
        len([_|T], N) :- len(T, M)@east | N := M + 1.
        size(L, R) :- N > 2, len(L, N)@south | R = long(N).
        size(L, R) :- len(L, N), N =< 2 | R = short(N).
        same(X, Y) :- X = Y.
        alias(X, Y, R) :- same(X, Y)@east | R = same.
        wrap(X, R) :- same(Own, f(X, _))@east, same(Own, f(_, 1))@south | R = Own.
        one(1).
        kind(X, R) :- one(X)@east | R = one.
        kind([], R) :- R = nil.
        otherwise.
        kind(X, R) :- Y := 10 / X, one(Y) | R = ten.
        otherwise.
        kind(_, R) :- R = other.
        spin :- spin.
        fair(R) :- spin | R = never.
        fair(R) :- len([a, b, c], _) | R = fair.
        late(X, R) :- spin@east | R = never.
        late(go, R) :- R = flat.
        after(0, X, V) :- X = V.
        after(N, X, V) :- N > 0 | M := N - 1, after(M, X, V).";
    let goals = [
        "size([a, b, c], R), size([], S)",
        "alias(A, B, R), after(30, A, B)@south",
        "alias(A, B, R)",
        "wrap(X, R)",
        "kind(1, A), kind([], B), kind(10, C), kind(0, D), kind(X, E), after(9, X, 10)@south",
        "fair(R)",
        "late(X, R), after(40, X, go)@south",
        "spin@east, spin, one(2)@south",
    ];
    check(
        source,
        &goals,
        expect![[r#"
        ?- size([a, b, c], R), size([], S)
        Success
        R = long(3)
        S = short(0)
        ?- alias(A, B, R), after(30, A, B)@south
        Success
        B = A
        R = same
        ?- alias(A, B, R)
        Deadlock
        Deadlock: every queue and channel is empty. Goals still waiting: 1.
        `A = B` on PE1 waits for `A`, whose root is on PE0. It is part of a guard, which may not bind its caller's variable.
        ?- wrap(X, R)
        Success
        R = f(X,1)
        ?- kind(1, A), kind([], B), kind(10, C), kind(0, D), kind(X, E), after(9, X, 10)@south
        Success
        A = one
        B = nil
        C = ten
        D = other
        X = 10
        E = ten
        ?- fair(R)
        Success
        R = fair
        ?- late(X, R), after(40, X, go)@south
        Success
        X = go
        R = flat
        ?- spin@east, spin, one(2)@south
        Failure
        No clause can commit for `one(2)` on PE2.
    "#]],
    );
}

#[test]
fn a_guard_sees_that_two_unbound_variables_are_one() {
    let source = "
        same(X, X, R) :- R = yes.
        deep(X, X, R) :- same(a, a, _)@east | R = yes.
        deep(_, _, R) :- same(a, b, _)@south | R = no.
        after(0, X, V) :- X = V.
        after(N, X, V) :- N > 0 | M := N - 1, after(M, X, V).";
    for test in ["same(f(_A), f(_B), R)", "deep(_A, _B, R)"] {
        for place in ["", "@east", "@node(3)"] {
            for join in ["_A = _B", "after(30, _A, _B)", "after(30, _B, _A)", "after(30, _A, _B)@south"] {
                assert_eq!(everywhere(source, &format!("{test}{place}, {join}")), "Success\nR = yes");
            }
            assert!(everywhere(source, &format!("{test}{place}")).starts_with("Deadlock"));
        }
    }
}

#[test]
fn builtins_and_output() {
    let source = "
        double(X, Y) :- Y := 2 * X.
        where(N) :- current_node(N, _).
        say([]) :- nl.
        say([X|Xs]) :- write(X), say(Xs).
        sum([], A, R) :- R = A.
        sum([X|Xs], A, R) :- B := A + X, sum(Xs, B, R).
        order(X, Y, R) :- X @< Y | R = less.
        order(X, Y, R) :- X @>= Y | R = more.";
    let goals = [
        "write(f(X, 'A b')), nl, write(done), double(21, X)@east",
        "outstream([write(a + X), nl, writeq('A')])@south, (X $:= sqrt(2.25))@east",
        "klicio:klicio([stdout(normal(_S))])@east, _S = [putt([\"s\", {1}]), nl]",
        "merge({[1, 2], _A, {[4]}}, _M)@east, sum(_M, 0, R), (_A = [10])@south",
        "new_vector(_V, 2), set_vector_element(_V, 1, E, W)@east, E = x, generic:join(\"ab\", \"c\", S)@south",
        "atom_table:make_atom(\"New one\", A)@east, atom_table:make_atom(\"New one\", A), order(A, b, R)",
        "functor(f(a, b), F, N), setarg(1, f(a), z, T)@east, generic:call(predicate#(main:double/2), 4, R)@south",
        "double(2, X)@node(N), N := 1 + 2",
        "X = f(X), (Y = X)@east",
        "(X = Y)@east, Z = g(Y, _)",
    ];
    check(
        source,
        &goals,
        expect![[r#"
        ?- write(f(X, 'A b')), nl, write(done), double(21, X)@east
        Success
        X = 42
        "f(42,A b)\ndone"
        ?- outstream([write(a + X), nl, writeq('A')])@south, (X $:= sqrt(2.25))@east
        Success
        X = 1.5
        "a+1.5\n'A'"
        ?- klicio:klicio([stdout(normal(_S))])@east, _S = [putt(["s", {1}]), nl]
        Success
        "[\"s\",{1}]\n"
        ?- merge({[1, 2], _A, {[4]}}, _M)@east, sum(_M, 0, R), (_A = [10])@south
        Success
        R = 17
        ?- new_vector(_V, 2), set_vector_element(_V, 1, E, W)@east, E = x, generic:join("ab", "c", S)@south
        Success
        E = x
        W = {0,x}
        S = "abc"
        ?- atom_table:make_atom("New one", A)@east, atom_table:make_atom("New one", A), order(A, b, R)
        Success
        A = 'New one'
        R = less
        ?- functor(f(a, b), F, N), setarg(1, f(a), z, T)@east, generic:call(predicate#(main:double/2), 4, R)@south
        Success
        F = f
        N = 2
        T = f(z)
        R = 8
        ?- double(2, X)@node(N), N := 1 + 2
        Success
        X = 4
        N = 3
        ?- X = f(X), (Y = X)@east
        Success
        X = f(...)
        Y = f(...)
        ?- (X = Y)@east, Z = g(Y, _)
        Success
        Y = X
        Z = g(X,_1)
    "#]],
    );
    let outcome = |goal, settings| run(&job(source, goal, settings)).0;
    assert_eq!(
        outcome("where(A)@node(5), where(B)@node(7), where(C)@north", "mesh=2x3"),
        "Success\nA = 5\nB = 1\nC = 0"
    );
    assert_eq!(outcome("say([1,2,3,4,5,6,7,8,9,a,b,c,d,e,f])@east", ""), "Success\n\"123456789abcdef\\n\"");
}

#[test]
fn failures_errors_and_deadlocks_are_explained() {
    let source = "
        colour(red).
        halve(X, Y) :- Y := 100 / X.
        relay([X|_], Out) :- Out = [X].
        give(X) :- X = 1.
        guard(X) :- give(X)@east | true.";
    let goals = [
        "colour(blue)@east",
        "X = 1, (X = 2)@east",
        "halve(0, _)@south",
        "colour(red)@node(east)",
        "relay(A, B)@east, relay(B, A)@south",
        "colour(C)@east, relay(L, _)",
        "guard(X)",
        "outstream([getc(_)])",
        "color(red), shoen:execute(a, b, c, d, e, f, g), colour(_)@up",
    ];
    check(
        source,
        &goals,
        expect![[r#"
        ?- colour(blue)@east
        Failure
        No clause can commit for `colour(blue)` on PE1.
        ?- X = 1, (X = 2)@east
        Failure
        `1` and `2` cannot be unified on PE1.
        ?- halve(0, _)@south
        Error
        `_↑ := 100 / 0`, in `halve/2` on PE2, cannot be done. It is a division by zero.
        ?- colour(red)@node(east)
        Error
        `Value := east`, in `?-` on PE0, cannot be done. An operand is not an integer.
        ?- relay(A, B)@east, relay(B, A)@south
        Deadlock
        Deadlock: every queue and channel is empty. Goals still waiting: 2.
        `relay(A, B)` on PE1 waits for `A`, whose root is on PE0. `relay(B, A)` on PE2 holds it, and is waiting too.
        `relay(B, A)` on PE2 waits for `B`, whose root is on PE0. `relay(A, B)` on PE1 holds it, and is waiting too.
        ?- colour(C)@east, relay(L, _)
        Deadlock
        Deadlock: every queue and channel is empty. Goals still waiting: 2.
        `relay(L, _)` on PE0 waits for `L`, whose root is on PE0. No other goal was found that could bind it.
        `colour(C)` on PE1 waits for `C`, whose root is on PE0. No other goal was found that could bind it.
        ?- guard(X)
        Deadlock
        Deadlock: every queue and channel is empty. Goals still waiting: 1.
        `X = 1` on PE0 waits for `X`, whose root is on PE0. It is part of a guard, which may not bind its caller's variable.
        ?- outstream([getc(_)])
        Error
        The program reads input, which needs the KL1 machine.
        ?- color(red), shoen:execute(a, b, c, d, e, f, g), colour(_)@up
        1: The predicate `color/1` is not defined.
        1: Shoen need the KL1 machine.
        1: This is not a pragma. There are `priority`, `lower_priority`, `node` and the points of the compass.
    "#]],
    );
    for mesh in ["0x2", "2", "33x1", "axb"] {
        assert!(run(&job(source, "true", &format!("mesh={mesh}"))).0.contains("from 1 to 32"));
    }
}
