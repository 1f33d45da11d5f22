//! Long runs and large terms.

use crate::{Outcome, finish, job, run, setup};
use daigo_machine::{Machine, Setup};
use daigo_protocol::{Limits, Status};
use daigo_xps::Xps;

const COUNT: &str = "count(0). count(N) :- N > 0, M is N - 1, count(M).";

fn within(memory_mib: u32, source: &str, goal: &str, settings: &str, threads: usize) -> Outcome {
    let job = job(source, goal, settings);
    let limits = Limits { memory_mib, ..Limits::default() };
    finish(&mut *Xps.run(&Setup { limits, ..setup(&Xps, &job, threads) }).unwrap())
}

#[test]
fn memory_follows_the_live_processes() {
    let queens = include_str!("../../../../bench/xps/queens.pl");
    for threads in [1, 2] {
        let outcome = within(8, queens, "queens(8, _)", "order=depth", threads);
        assert_eq!(outcome.answers.len(), 92);
        assert!(outcome.counters["processes"] > 50_000 && outcome.counters["peak_processes"] < 2000);
    }
}

#[test]
fn an_explosion_meets_the_limit() {
    for threads in [1, 2] {
        let outcome = within(8, "b :- b. b :- b.", "b", "", threads);
        assert!(outcome.status == Status::Limit && outcome.messages[0].contains("memory"));
    }
}

#[test]
fn parents_that_step_aside_take_no_memory() {
    assert_eq!(within(8, COUNT, "count(100000)", "", 1).status, Status::Limit);
    assert_eq!(within(8, COUNT, "count(100000)", "last_call=on", 1).status, Status::Success);
}

#[test]
fn deep_terms_need_no_stack() {
    let source = "deep(0, X, X). deep(N, X, s(T)) :- N > 0, M is N - 1, deep(M, X, T). :- dynamic kept/1.";
    let goal = "deep(100000, X, _A), deep(100000, z, _B), assertz(kept(_A)), kept(_B), _A = _B, _A == _B, ground(_A)";
    assert_eq!(run(source, goal, "").answers, ["X = z"]);
}

#[test]
fn shared_parts_are_walked_once() {
    let source = "twice(0, X, X). twice(N, X, T) :- N > 0, M is N - 1, twice(M, f(X, X), T).";
    let goal = "twice(80, X, _A), twice(80, a, _B), findall(_A, true, [_B]), copy_term(_A, _B), _A = _B";
    assert_eq!(run(source, goal, "").answers, ["X = a"]);
}

#[test]
fn a_term_may_be_larger_than_a_chunk() {
    let goal = "functor(_T, f, 100000), arg(99999, _T, a), count(20000), arg(99999, _T, X)";
    assert_eq!(run(COUNT, goal, "").answers, ["X = a"]);
}
