//! Huge, cyclic and endless things. Each ends in a result or a message.

use crate::{finish, job, run, setup};
use daigo_ghc::Ghc;
use daigo_machine::{Machine, Mode, Run, Setup};
use daigo_protocol::view::Window;
use daigo_protocol::{Limits, Status};

const PROGRAM: &str = "
    nest(0, T, Done) :- Done = T.
    nest(N, T, Done) :- N > 0 | M := N - 1, nest(M, s(T), Done).
    twice(0, T, Done) :- Done = T.
    twice(N, T, Done) :- N > 0 | M := N - 1, twice(M, p(T, T), Done).
    equal(X, X, R) :- X @>= X | R = yes.
    both(X, Y, R) :- wait(X), wait(Y) | equal(X, Y, R)@east, (X = Y)@south.
    depth(z, N) :- N = 0.
    depth(s(T), N) :- depth(T, M) | N := M + 1.
    chat :- outstream([tab(60000)]), chat.
    again(X, Y) :- X = Y | again(X, Y).
    update(V) :- wait(V) | set_vector_element(V, 0, x, W), update(W).
    hoard(V, L) :- wait(V) | new_vector(W, 10000), hoard(W, [V|L]).
    grow(L) :- grow([L|L]).
    spread(0, _).
    spread(N, hoard) :- N > 0 | M := N - 1, hoard(0, [])@node(N), spread(M, hoard).
    spread(N, grow) :- N > 0 | M := N - 1, grow([])@node(N), spread(M, grow).
    regress :- regress | true.
    regress :- regress@east | true.";

fn outcome(goal: &str) -> String {
    run(&job(PROGRAM, goal, "")).0
}

/// A wasm worker has a small stack too.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_term_a_million_deep_is_sent_unified_compared_and_written() {
    on_small_stack(|| {
        let found = outcome("nest(1000000, z, A), nest(1000000, z, _B), both(A, _B, R)");
        assert!(
            found == format!("Success\nA = {}z{}\nR = yes", "s(".repeat(1_000_000), ")".repeat(1_000_000))
        );
        assert_eq!(outcome("nest(100000, z, _A), depth(_A, N)@east"), "Success\nN = 100000");
    });
}

#[test]
fn a_term_a_million_deep_is_read_told_and_drawn() {
    on_small_stack(|| {
        let source = format!("deep(X) :- X = {}z{}.", "s(".repeat(1_000_000), ")".repeat(1_000_000));
        let job = job(&source, "deep(_X)@east", "");
        let mut stepped = Ghc.step(&setup(&Ghc, &job)).unwrap();
        while stepped.advance(1) == Mode::Running {
            assert!(stepped.sentence().to_string().len() < 400);
            for view in Ghc.info().views {
                let drawn = stepped.view(&Window { view: view.id, ..Window::default() });
                assert!(format!("{drawn:?}").len() < 100_000);
            }
        }
        assert_eq!(finish(&mut *stepped, 1), "Success");
    });
}

#[test]
fn shared_and_cyclic_terms_stay_small() {
    assert_eq!(outcome("twice(200, z, _A), twice(200, z, _B), both(_A, _B, R)"), "Success\nR = yes");
    assert_eq!(
        outcome("_A = f(_A), _B = f(f(_B)), both(_A, _B, R), write(_A)@south"),
        "Success\nR = yes\n\"f(...)\""
    );
    assert!(outcome("_L = [1|_L], new_vector(V, _L)").contains("not of the right kind"));
}

#[test]
fn a_huge_power_is_an_error() {
    assert!(outcome("X := 7 ** 100000000000").ends_with("overflows an integer of 60 bits."));
}

fn ending(goal: &str, settings: &str, memory_mib: u32) -> (Status, Box<dyn Run>) {
    let (job, limits) = (job(PROGRAM, goal, settings), Limits { memory_mib, ..Limits::default() });
    let mut run = Ghc.run(&Setup { limits, ..setup(&Ghc, &job) }).unwrap();
    loop {
        if let Mode::Ended(status) = run.advance(u64::MAX) {
            return (status, run);
        }
    }
}

#[test]
fn endless_output_reaches_its_limit() {
    let (status, run) = ending("chat, chat@east", "", 256);
    assert_eq!(status, Status::Limit);
    assert!(run.console().diagnostics()[0].message.to_string().contains("output limit"));
}

#[test]
fn the_memory_limit_is_for_all_the_pes_together() {
    // The steps that it would take to fill twice the limit, at the least that each can keep.
    for (goal, most_steps) in
        [("spread(63, hoard)", 2000), ("spread(63, grow)", 1 << 21), ("regress", 1 << 17)]
    {
        let (status, run) = ending(goal, "mesh=8x8", 32);
        assert_eq!(status, Status::Limit);
        assert!(run.steps() < most_steps, "{goal} took {} steps", run.steps());
    }
}

#[test]
fn long_steps_use_up_fuel() {
    for goal in [
        "new_vector(_V, 100000), update(_V)",
        "new_vector(_A, 100000), new_vector(_B, 100000), again(_A, _B)",
    ] {
        let job = job(PROGRAM, goal, "");
        let mut run = Ghc.run(&setup(&Ghc, &job)).unwrap();
        assert_eq!(run.advance(1_000_000), Mode::Running);
        let steps = run.steps();
        assert!((10..50).contains(&steps), "{goal} took {steps} steps");
        run.advance(1_000_000);
        assert_eq!(run.steps(), steps);
        run.advance(1_000_000);
        assert!(run.steps() > steps);
    }
}
