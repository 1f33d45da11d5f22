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
    check(&format!("{SIGNATURE}{rules}"), "half(", expect![""]);
    check("Nat .\nsorts: Nat .\noperators:\n  s : Nat Nat\n  p : Nat -> Nat { strat: ({0 1} 0) }", "0", expect![""]);
}

#[test]
fn names_and_sorts_are_checked() {
    let rules = "rules:
  half(N) -> succ(M)
  half(succ(N)) -> N
  N -> 0
  N = true => half(succ(N)) -> suc(N, 0)
  succ(0, 0) -> N(0) .";
    check(&format!("{SIGNATURE}{rules}"), "succ(N) sucx(0) succ(true)", expect![""]);
    check(SIGNATURE, " ", expect![""]);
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
    check(source, "a", expect![""]);
}

#[test]
fn rec_imports_and_meta_blocks_are_named() {
    check("REC-SPEC A : Missing\nSORTS\nCONS\nEVAL\n  f(z)\nMETA\n print $1 {\nEND-META\nEND-SPEC", "", expect![""]);
}
