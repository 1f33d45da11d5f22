//! Programs of the kinds that courses set. Each goal's expected result is what SWI-Prolog 9 gives.

use crate::{job, run, written};

const PROGRAM: &str = include_str!("coursework.pl");

/// In `coursework.txt`, a line `?- Goal` is followed by its output and answers, one to a line.
#[test]
fn they_give_what_swi_prolog_does() {
    for case in include_str!("coursework.txt").split("?- ").skip(1) {
        let (goal, expected) = case.split_once('\n').unwrap();
        let outcome = run(&job(PROGRAM, goal));
        assert_eq!(outcome.diagnostics, [], "{goal}");
        let answers: Vec<_> = outcome.answers.iter().map(written).collect();
        assert_eq!((outcome.output + &answers.join("\n")).trim(), expected.trim(), "{goal}");
    }
}
