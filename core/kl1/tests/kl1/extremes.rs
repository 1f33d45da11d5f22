//! Programs that are deep, cyclic or endless end in a result or a message, and can be stopped.

use crate::views::draw_all;
use crate::{finish, job, outcome, setup, stepped};
use daigo_kl1::Kl1;
use daigo_machine::{Machine, Mode};
use daigo_protocol::Status;

const DEEP: usize = 1_000_000;
const SOURCE: &str = "
    nest(0, T, Out) :- Out = T.
    nest(N, T, Out) :- N > 0 | nest(~(N - 1), f(T), Out).
    same(X, X, R) :- X @=< X | R = yes.
    double(0, T, Out) :- Out = T.
    double(N, T, Out) :- N > 0 | double(~(N - 1), f(T, T), Out).
    hold(X, go) :- wait(X) | true.
";

#[test]
fn a_deep_term_is_built_compared_unified_collected_and_written() {
    let goal = format!(
        "nest({DEEP}, a, _A), nest({DEEP}, a, _B), same(_A, _B, yes), _A = _B, outstream([putt(_A)])"
    );
    assert_eq!(outcome(&job(SOURCE, &goal, "")).len(), 3 * DEEP + 1);
}

#[test]
fn a_deep_term_in_the_source_runs_or_is_refused() {
    let nested = |core: &str| format!("{}{core}{}", "f(".repeat(DEEP), ")".repeat(DEEP));
    let source = format!("{SOURCE} deep(X) :- X = {}.", nested("a"));
    let mut run = stepped(&job(&source, "deep(X), same(X, X, _)", ""));
    run.advance(1);
    draw_all(&*run);
    assert_eq!(finish(&mut *run), Status::Success);
    let refusal = outcome(&job(&format!("deep(X) :- X = {}.", nested("_")), "deep(_)", ""));
    assert_eq!(refusal, "line 1: This clause is too large to compile.\n");
}

#[test]
fn cyclic_terms_are_unified_written_and_drawn() {
    let goal = "X = f(X), _Y = f(f(_Y)), X = _Y, same(X, _Y, R), L = [a|L], outstream([putt(L)])";
    let found = outcome(&job(SOURCE, goal, "heap=0"));
    assert!(found.contains("R = yes") && found.len() < 200, "{found}");
    draw_all(&*stepped(&job(SOURCE, goal, "")));
    assert!(outcome(&job("", "_L = [a|_L], new_vector(_, _L)", "")).contains("must be a size or a list"));
    let wide = format!("_V = {{{}_V}}, _W = {{{}_W}}, _V = _W", "_V, ".repeat(20_000), "_W, ".repeat(20_000));
    assert_eq!(outcome(&job("", &wide, "")), "");
}

#[test]
fn a_term_shared_beyond_all_writing_is_compared_and_reaches_the_output_limit() {
    assert_eq!(outcome(&job(SOURCE, "double(90, a, _A), double(90, a, _B), same(_A, _B, R)", "")), "R = yes");
    let long = "a".repeat(1000);
    assert!(outcome(&job(SOURCE, &format!("double(90, {long}, X)"), "")).contains("output limit"));
}

#[test]
fn endless_output_and_endless_growth_reach_their_limits() {
    let source =
        "say(S) :- S = [tab(60000)|T], say(T)@lower_priority. grow(L) :- grow([L|L]). fork :- fork, fork.";
    assert!(outcome(&job(source, "outstream(_S), say(_S)", "")).ends_with("output limit of 64 MiB.\n"));
    for goal in ["grow([])", "fork", "new_vector(_, 100000000000)"] {
        let job = job(source, goal, "");
        let mut setup = setup(&job);
        setup.limits.memory_mib = 8;
        assert_eq!(finish(&mut *Kl1.run(&setup).unwrap()), Status::Limit, "{goal}");
    }
}

#[test]
fn long_steps_cut_a_slice_short() {
    let source = "
        make :- new_vector(_, 500000), make.
        compare(V) :- V = V | compare(V).
        start :- new_vector(V, 500000), compare(V).
        nested :- shoen:execute({main, nested, 0}, {}, 0, 4096, 0, [add_resource(1000000), start|_], _).
    ";
    for (goal, most) in [("make", 10), ("start", 10), ("nested", 5000)] {
        let mut run = Kl1.run(&setup(&job(source, goal, ""))).unwrap();
        assert_eq!(run.advance(u64::MAX), Mode::Running);
        assert!(run.steps() < most, "{goal} took {} steps", run.steps());
    }
}

#[test]
fn a_crowd_of_goals_is_woken_drawn_and_blamed() {
    let source = "
        crowd(0, _).
        crowd(N, X) :- N > 0 | need(X), crowd(~(N - 1), X).
        need(go).
        set(X) :- X = go.
    ";
    assert_eq!(outcome(&job(source, "crowd(200000, _X), set(_X)@lower_priority", "schedule=random")), "");
    assert!(outcome(&job(source, "crowd(200000, X)", "")).contains("199992 more"));
    let mut run = stepped(&job(source, "crowd(9000, X)", ""));
    run.advance(10_000);
    draw_all(&*run);
}

/// Either would take minutes if each step went back over what came before.
#[test]
fn what_grows_a_step_at_a_time_is_not_walked_again() {
    let source = "
        gather(0, X) :- X = go.
        gather(N, X) :- N > 0 | need(Y), join(X, Y), join(Y, X), gather(~(N - 1), X).
        join(X, Y) :- X = Y.
        need(go).
        count(0, L) :- L = [].
        count(N, L) :- N > 0 | L = [N|Rest], count(~(N - 1), Rest).
    ";
    assert_eq!(outcome(&job(source, "gather(300000, X)", "")), "X = go");
    let goal = "new_vector(_V, _L), count(300000, _L), vector_element(_V, 299999, Last)";
    assert_eq!(outcome(&job(source, goal, "schedule=breadth")), "Last = 1");
}
