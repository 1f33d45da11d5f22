//! Long runs and large terms.

use crate::{Outcome, finish, job, run, setup};
use daigo_machine::{Machine, Mode, Setup};
use daigo_protocol::view::Window;
use daigo_protocol::{Limits, Status, written};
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
fn the_memory_limit_names_the_setting_that_would_help() {
    assert!(within(8, "b :- b. b :- b.", "b", "", 1).messages[0].contains("`order=depth`"));
    assert!(within(8, COUNT, "count(100000)", "", 1).messages[0].contains("`last_call=on`"));
}

/// With about as much stack as a worker in the browser has.
fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_term_built_a_million_deep_needs_no_stack() {
    on_a_small_stack(|| {
        let source = "deep(0, T, T). deep(N, T, U) :- N > 0, M is N - 10, deep(M, s(s(s(s(s(s(s(s(s(s(T)))))))))), U).";
        let goal = "deep(1000000, X, _A), copy_term(_A, _B), compare(O, _A, _B), X = z, _A = _B, _A == _B,
            assertz(kept(_A)), kept(_B), sync(s, _A^), sync(s, _B?), write(_B)";
        let outcome = run(source, goal, "last_call=on");
        assert_eq!((outcome.answers, outcome.output.len()), (vec!["X = z, O = <".to_owned()], 3_000_001));
    });
}

#[test]
fn a_term_written_a_million_deep_is_told_and_drawn() {
    on_a_small_stack(|| {
        let source = format!("deep({}X{}, X).", "s(".repeat(1_000_000), ")".repeat(1_000_000));
        let job = job(&source, "deep(_A, z), sync(s, _A^), _A = s(_B), _A \\== _B", "");
        let mut run = Xps.step(&setup(&Xps, &job, 1)).unwrap();
        while run.advance(1) == Mode::Running {
            assert!(run.sentence().plain().len() < 400);
            for view in Xps.info().views {
                assert!(
                    format!("{:?}", run.view(&Window { view: view.id, ..Window::default() })).len() < 1 << 17
                );
            }
        }
        assert_eq!(run.console().answers().len(), 1);
    });
}

#[test]
fn endless_output_and_huge_work_end_in_a_message() {
    for (goal, words) in [
        ("format(atom(A), '~*c', [10000, 0'x]), repeat, write(A), fail", "output limit"),
        ("_ is 7 ** (7 ** 20)", "limit"),
        ("length(_, 10000000000)", "limit"),
        ("repeat, sync(s, a^), fail", "memory limit"),
        ("repeat, assertz(p(a)), fail", "memory limit"),
    ] {
        let outcome = within(32, "", goal, "", 1);
        assert!(outcome.messages[0].contains(words), "{goal}: {:?}", outcome.messages);
    }
}

#[test]
fn heavy_steps_use_more_fuel() {
    for (goal, threads) in [
        ("length(L, 100000), repeat, \\+ ground(L), fail", 1),
        ("length(L, 100000), between(1, 1000000, _), \\+ ground(L), fail", 2),
        ("repeat, 7 ** 50000 < 0", 1),
    ] {
        let job = job("", goal, "");
        let mut run = Xps.run(&setup(&Xps, &job, threads)).unwrap();
        assert_eq!(run.advance(1_000_000), Mode::Running);
        assert!(run.steps() < 20_000, "{goal}: {}", run.steps());
    }
}

#[test]
fn the_library_builds_a_list_in_proportion_to_its_length() {
    // Fuel is charged for every term that is rebuilt, so a square law would run out.
    let goal = "numlist(1, 20000, _L), maplist(succ, _L, _M), append(_L, _M, _N), last(_N, X)";
    let job = job("", goal, "");
    let mut run = Xps.run(&setup(&Xps, &job, 1)).unwrap();
    run.advance(2_000_000);
    assert_eq!(run.console().answers().iter().map(written).collect::<Vec<_>>(), ["X = 20001"]);
}

#[test]
fn many_short_runs_on_many_threads_in_little_memory_agree() {
    let queens = include_str!("../../../../bench/xps/queens.pl");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(8).build().unwrap();
    let expected = run(queens, "queens(6, Q) ; findall(_S, queens(6, _S), Q)", "").sorted().answers;
    for round in 0..120 {
        let settings =
            ["units=8 order=depth", "units=8 order=random pools=3", "units=8 last_call=on"][round % 3];
        let goal = "queens(6, Q) ; findall(_S, queens(6, _S), Q)";
        let outcome = pool.install(|| within(6, queens, goal, settings, 2 + round % 7));
        assert_eq!(outcome.sorted().answers, expected, "round {round}");
    }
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
