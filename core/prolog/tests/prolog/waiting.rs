//! `dif/2`, `freeze/2`, `when/2` and the occurs check, which all act when a variable is bound.

use crate::{job, run, run_within, said, transcript};
use daigo_machine::Random;
use expect_test::expect;

#[test]
fn goals_wake_when_their_variables_are_bound() {
    let source = "n(1). n(2). n(3).\nfirst(1) :- !, write(body).\nfirst(_).\nsame(X, X).";
    let goals = r"
        dif(f(X, Y), f(1, 2)), n(X), n(Y), X + Y < 4
        dif(X, a), X \= a, X = b
        dif(X, Y), same(X, Z), same(Z, Y)
        dif(X, 2), X is 1 + 1
        dif(X, [1, 2, 3]), findall(_N, n(_N), X)
        dif(X, a), catch(catch(throw(a), X, write(inner)), _, write(outer))
        freeze(X, write(a)), freeze(X, write(b)), write(c), first(X)
        freeze(X, X > 1), n(X)
        freeze(X, n(Y)), X = a, Y > 1
        freeze(X, write(caught)), catch(throw(a), X, write(' then'))
        when(ground(X + Y), Z is X + Y), X = f(W), Y = 1, catch(W = 2, error(E, _), true)
        when((nonvar(X) ; nonvar(Y)), write(once)), f(X, Y) = f(1, 2)
        set_prolog_flag(occurs_check, true), \+ X = f(X), \+ same(Y, [Y]), Z \= g(Z), same(A, f(b))
    ";
    expect![[r#"
        X = 1, Y = 1 ; X = 2, Y = 1
        X = b
        Failure
        Failure
        Failure
        outer ; true
        cabbody ; X = 1
        X = 2 ; X = 3
        X = a, Y = 2 ; X = a, Y = 3
        caught then ; X = a
        X = f(W), Y = 1, E = type_error(evaluable,f/1)
        once ; X = 1, Y = 2
        A = f(b)
    "#]]
    .assert_eq(&transcript(source, goals));
}

#[test]
fn dif_agrees_with_a_test_made_afterwards() {
    fn term(random: &mut Random, depth: usize) -> String {
        match random.below(if depth == 0 { 3 } else { 5 }) {
            0 | 1 => random.pick(&["A", "B", "C", "D"]).to_string(),
            2 => random.pick(&["a", "b"]).to_string(),
            _ => format!("f({}, {})", term(random, depth - 1), term(random, depth - 1)),
        }
    }
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let [a, b, c, d] = [2, 2, 1, 1].map(|depth| term(&mut random, depth));
        let values =
            ["A", "B", "C"].map(|name| format!("member({name}, [a, b, D, {}])", term(&mut random, 1)));
        let [before, after] = [
            format!("dif({a}, {b}), dif({c}, {d}), {}", values.join(", ")),
            format!("{}, {a} \\== {b}, {c} \\== {d}", values.join(", ")),
        ]
        .map(|goal| run(&job("", &format!("_ = [A, B, C, D], {goal}"))).answers);
        assert_eq!(before, after, "seed {seed}");
    }
}

#[test]
fn what_waits_survives_collections_and_is_let_go() {
    let source = "
        loop(0) :- !.
        loop(N) :- dif(X, N), freeze(X, true), X = a, M is N - 1, loop(M).
        apart([]).
        apart([X|Xs]) :- maplist(dif(X), Xs), apart(Xs).
    ";
    let goal = "length(L, 3), apart(L), freeze(Z, write(z)), member(Y, [1, 2]), dif(Z, Y), loop(30000), \
        L = [1, Y, 3], loop(30000), member(Z, [2, 4])";
    assert_eq!(said(&run_within(&job(source, goal), 3)), "z ; L = [1,2,3], Z = 4, Y = 2");
}
