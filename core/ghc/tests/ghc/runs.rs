//! Long runs: threads, fuel and memory.

use crate::{finish, job, setup};
use daigo_ghc::Ghc;
use daigo_machine::{Machine, Run, Setup};
use daigo_protocol::{Job, Limits};

const PROGRAM: &str = "
    fib(N, F) :- N < 2 | F = N.
    fib(N, F) :- N >= 2 | A := N - 1, B := N - 2, fib(A, X), fib(B, Y), F := X + Y.
    say(N) :- fib(N, F), write(F).
    count(N, Max, S) :- N =< Max | S = [N|T], M := N + 1, count(M, Max, T).
    count(N, Max, S) :- N > Max | S = [].
    sum([], A, R) :- R = A.
    sum([X|Xs], A, R) :- B := A + X, sum(Xs, B, R).
    ignore(_).
    ask(0, S) :- S = [].
    ask(N, S) :- N > 0 | S = [next(N, M)|T], ask(M, T).
    serve([]).
    serve([next(N, M)|T]) :- M := N - 1, serve(T).
    hop(0).
    hop(N) :- N > 0 | M := N - 1, hop(M)@node(N).
    even(N) :- N mod 2 =:= 0 | true.
    odd(N) :- N mod 2 =:= 1 | true.
    choose(0).
    choose(N) :- N > 0, even(N)@east | M := N - 1, choose(M).
    choose(N) :- odd(N)@south | M := N - 1, choose(M).
    hoard(L) :- hoard([L|L]).";

#[test]
fn threads_fuel_and_stepping_change_nothing() {
    let jobs = [
        ("say(21)@east, say(20)@south, say(22)@node(3), say(19)", "jitter=5"),
        ("fib(23, F)", "mesh=3x3 balance=auto jitter=2"),
        ("count(1, 40000, _S), sum(_S, 0, R)@node(3), say(22)@east", "latency=5000"),
        ("say(24)@east, say(21)@south, fib(22, 0)", ""),
    ];
    for (goal, settings) in jobs {
        let job = job(PROGRAM, goal, settings);
        let report = |run: &mut dyn Run, fuel| (finish(run, fuel), run.steps(), run.counters());
        let expected = report(&mut *Ghc.step(&setup(&Ghc, &job)).unwrap(), 1000);
        for (threads, fuel) in [(1, u64::MAX), (1, 777), (2, u64::MAX), (3, 20_000)] {
            let mut run = Ghc.run(&Setup { threads, ..setup(&Ghc, &job) }).unwrap();
            assert_eq!(report(&mut *run, fuel), expected, "{goal} on {threads} threads");
        }
    }
}

#[test]
fn many_short_runs_on_many_threads_with_small_heaps() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(8).build().unwrap();
    let goal = "fib(15, F)@node(1), count(1, 3000, _S)@node(2), sum(_S, 0, R)@node(3), choose(3), say(14)";
    for seed in 0..150 {
        let settings = format!("latency=2100 jitter=900 balance={}", ["off", "auto"][seed as usize % 2]);
        let job = Job { seed, ..job(PROGRAM, goal, &settings) };
        let limits = Limits { memory_mib: 3, ..Limits::default() };
        let report = |threads| {
            let mut run = Ghc.run(&Setup { threads, limits, ..setup(&Ghc, &job) }).unwrap();
            (finish(&mut *run, u64::MAX), run.counters())
        };
        let alone = report(1);
        assert_eq!(alone.0, "Success\nF = 610\nR = 4501500\n\"377\"");
        assert_eq!(pool.install(|| report(8)), alone);
    }
}

#[test]
fn a_step_limit_stops_every_number_of_threads_in_one_place() {
    let job = job(PROGRAM, "say(20)@east, say(40)@south, say(40)", "");
    let at_limit = |threads| {
        let limits = Limits { steps: Some(300_000), ..Limits::default() };
        let mut run = Ghc.run(&Setup { threads, limits, ..setup(&Ghc, &job) }).unwrap();
        while run.steps() < 300_000 {
            run.advance(300_000 - run.steps());
        }
        (run.steps(), run.console().output().to_owned(), run.counters())
    };
    assert_eq!(at_limit(2), at_limit(1));
    assert_eq!(at_limit(2).1, "6765");
}

fn in_four_mib(goal: &str) -> String {
    let job = job(PROGRAM, goal, "");
    let limits = Limits { memory_mib: 4, ..Limits::default() };
    finish(&mut *Ghc.run(&Setup { limits, ..setup(&Ghc, &job) }).unwrap(), u64::MAX)
}

#[test]
fn long_runs_fit_in_little_memory() {
    let sum = "Success\nR = 500000500000";
    assert_eq!(in_four_mib("count(1, 1000000, _S), sum(_S, 0, R)@east"), sum);
    assert_eq!(in_four_mib("count(1, 1000000, _S)@east, sum(_S, 0, R)@south"), sum);
    // An idle PE must let go of the head of the stream.
    assert_eq!(in_four_mib("ignore(_S)@node(3), count(1, 1000000, _S), sum(_S, 0, R)"), sum);
    assert_eq!(in_four_mib("ask(100000, _S), serve(_S)@node(3)"), "Success");
    assert_eq!(in_four_mib("hop(100000)"), "Success");
    assert_eq!(in_four_mib("choose(50000)"), "Success");
}

#[test]
fn the_memory_limit_ends_a_run_that_keeps_everything() {
    let limit = "Limit\nThe run reached the memory limit of 4 MiB.";
    assert_eq!(in_four_mib("hoard([])@east"), limit);
    assert_eq!(in_four_mib("count(1, 1000000, S)"), limit);
    assert_eq!(in_four_mib("new_vector(V, 400000000)"), limit);
}
