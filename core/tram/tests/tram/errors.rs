//! What is said of faulty programs.

use crate::{job, outcome};
use expect_test::{Expect, expect};

fn check(source: &str, goal: &str, expected: Expect) {
    expected.assert_eq(&outcome(&job(source, goal, "")));
}

const SIGNATURE: &str = "sorts: Nat Pos Bool . order: Pos < Nat .
operators: 0 : -> Nat  succ : Nat -> Pos  true : -> Bool  half : Pos -> Pos .
vars: M N : Nat .
";

#[test]
fn each_syntax_error_is_reported_once() {
    let rules = "rules:
  half(succ(N) -> N
  half(N) = N
  half（N） -> N
  half(N) ->
    succ(N,)
  half(succ(N)) ->
";
    check(
        &format!("{SIGNATURE}{rules}"),
        "half(",
        expect![[r#"
            test:5:16: Expected `,` or the `)` that closes `half(`, but found `->`.
            test:6:13: Expected `=>` after a condition (a rule itself is written `left -> right`), but found `half`.
            test:7:7: `（` is full-width punctuation. Type a plain `(`.
            test:9:12: Expected a term, but found `)`.
            test:10:19: Expected a term, but the text ends here.
            goal:1:6: Expected a term, but the text ends here.
        "#]],
    );
    check(
        "Nat .\nsorts: Nat .\noperators:\n  s : Nat Nat\n  p : Nat -> Nat { strat: ({0 1} 0) }",
        "0",
        expect![[r#"
            test:1:1: Expected `sorts:`, `order:`, `operators:`, `vars:` or `rules:`, but found `Nat`.
            test:4:11: Expected `->`, but found `p`.
            test:5:29: Expected an argument, since the whole term cannot be reduced in parallel, but found `0`.
        "#]],
    );
}

#[test]
fn names_and_sorts_are_checked() {
    let rules = "rules:
  half(N) -> succ(M)
  half(succ(N)) -> N
  N -> 0
  N = true => half(succ(N)) -> suc(N, 0)
  succ(0, 0) -> N(0) .";
    check(
        &format!("{SIGNATURE}{rules}"),
        "succ(N) sucx(0) succ(true)",
        expect![[r#"
        test:5:8: Argument 1 of `half` must have the sort `Pos`, but `N` has the sort `Nat`.
        test:5:19: The variable `M` is not on the left side of this rule, so it has no value.
        test:6:20: The right side has the sort `Nat`, but it must be `Pos`, like the left side, or a subsort of that.
        test:7:3: The left side of a rule cannot be a variable.
        test:8:3: This compares the unrelated sorts `Nat` and `Bool`.
        test:8:32: `suc` is not declared. Did you mean `succ`?
        test:9:3: `succ` takes 1 argument, not 2.
        test:9:17: `N` is a variable, and cannot take arguments.
        goal:1:6: `N` is a variable, and a term to reduce cannot hold one.
        goal:1:9: `sucx` is not declared. Did you mean `succ`?
        goal:1:22: Argument 1 of `succ` must have the sort `Nat`, but `true` has the sort `Bool`.
    "#]],
    );
    check(
        SIGNATURE,
        " ",
        expect![[r#"
        goal:1:1: There is no term to reduce. Give one as the goal.
    "#]],
    );
}

#[test]
fn declarations_are_checked() {
    let source = "sorts: Nat Big . order: Nat < Big  Big < Nat .
operators:
  a : -> Nta
  f : Nat -> Nat { strat: (2 0) }
  g : Nat -> Nat { strat: (0 1) }
  g : Big -> Big .
vars: a X : Nat  X : Big .
rules: g(X) -> X .";
    check(
        source,
        "a",
        expect![[r#"
        test:1:36: This makes the order circular: `Nat` is already at or below `Big`.
        test:3:10: The sort `Nta` is not declared. Did you mean `Nat`?
        test:4:18: `f` has no argument 2.
        test:5:18: `g` has rules, so its strategy must end with `0` or be empty.
        test:6:3: `g` is already declared in another way with this number of arguments. Give one of the two another name.
        test:7:7: `a` is declared as both a constant and a variable.
        test:7:18: The variable `X` is already declared with another sort.
    "#]],
    );
}

#[test]
fn rec_imports_and_meta_blocks_are_named() {
    check(
        "REC-SPEC A : Missing\nSORTS\nCONS\nEVAL\n  f(z)\nMETA\n print $1 {\nEND-META\nEND-SPEC",
        "",
        expect![[r#"
            test:1:14: This imports `missing.rec`, which was not found. Give that file along with this one.
            test:6:1: `META` blocks hold awk programs, which are not run. Write their terms out under `EVAL`.
        "#]],
    );
}
