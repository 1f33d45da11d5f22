//! Guards and semaphores, under many schedules and on threads.

use crate::{job, run, run_on};
use daigo_machine::Random;
use daigo_protocol::{Job, Status};
use daigo_xps::Xps;
use std::collections::BTreeMap;

const DELAY: &str = "delay(0). delay(N) :- N > 0, M is N - 1, delay(M).\n";

fn shuffled(random: &mut Random, source: &str, goal: &str, more: &str) -> Job {
    let (units, order) = (1 + random.below(8), random.pick(&["breadth", "depth", "random"]));
    let settings = format!("units={units} pools={} order={order} {more}", 1 + random.below(4));
    Job { seed: random.bits(), ..job(source, goal, &settings) }
}

/// The numbers in an answer, in order.
fn numbers(answer: &str) -> Vec<usize> {
    answer.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

#[test]
fn no_gate_lets_too_many_through_or_too_few() {
    const CALLS: usize = 100;
    for seed in 0..80 {
        let mut random = Random::new(seed);
        let guards: Vec<_> = (0..2 + random.below(6)).map(|_| 1 + random.below(4)).collect();
        let clauses =
            guards.iter().map(|guard| format!("p({guard}) :- delay({}), !{guard}.\n", random.below(4)));
        let source = clauses.collect::<String>() + DELAY;
        let (by_weight, threshold) = (random.one_in(2), 1 + random.below(9));
        let mode = if by_weight { format!("guard=weight threshold={threshold}") } else { String::new() };
        let job = shuffled(&mut random, &source, &format!("between(1, {CALLS}, Call), p(Guard)"), &mode);
        let mut calls: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for answer in run_on(&Xps, &job, 1 + random.below(3)).answers {
            calls.entry(numbers(&answer)[0]).or_default().push(numbers(&answer)[1]);
        }
        assert_eq!(calls.len(), CALLS);
        for passed in calls.values() {
            let (all, weight) = (passed.len() == guards.len(), passed.iter().sum::<usize>());
            let sound = match by_weight {
                // Some order of those that passed must have let the last of them in, and no more.
                true => passed.iter().any(|last| weight - last < threshold) && (all || weight >= threshold),
                false => passed.iter().any(|&first| first == passed.len() || (all && first > passed.len())),
            };
            assert!(sound, "seed {seed}: {passed:?} of {guards:?} passed with {:?}", job.settings);
        }
    }
}

#[test]
fn the_first_arrival_sets_the_limit() {
    let source = format!("p(a) :- delay(2), !3. p(b) :- !1. p(c) :- delay(1), !3. {DELAY}");
    assert_eq!(run(&source, "p(X)", "").answers, ["X = b"]);
    let source = format!("p(a) :- delay(2), !1. p(b) :- !2. p(c) :- delay(1), !1. {DELAY}");
    assert_eq!(run(&source, "p(X)", "").answers, ["X = b", "X = c"]);
}

#[test]
fn every_solution_before_a_guard_is_an_arrival() {
    assert_eq!(run("p(X) :- member(X, [a, b, c]), !2.", "p(X)", "").answers, ["X = a", "X = b"]);
}

#[test]
fn no_message_is_lost_doubled_or_overtaken() {
    let source =
        "send(_, N, N). send(From, I, N) :- I < N, sync(post, m(From, I)^), J is I + 1, send(From, J, N).
        take(0, []). take(N, [Message|Rest]) :- N > 0, sync(post, Message?), M is N - 1, take(M, Rest).";
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let (senders, receivers, each) = (1 + random.below(4), 1 + random.below(4), 1 + random.below(100));
        let goal = format!(
            "between(1, {receivers}, _), take({}, Taken) ; between(1, {senders}, _From), send(_From, 0, {}), fail",
            senders * each,
            receivers * each
        );
        let mut all = Vec::new();
        for answer in run_on(&Xps, &shuffled(&mut random, source, &goal, ""), 1 + random.below(3)).answers {
            let taken: Vec<_> = numbers(&answer).chunks(2).map(|pair| (pair[0], pair[1])).collect();
            for sender in 1..=senders {
                assert!(taken.iter().filter(|message| message.0 == sender).is_sorted(), "seed {seed}");
            }
            all.extend(taken);
        }
        all.sort_unstable();
        let sent = (1..=senders).flat_map(|sender| (0..receivers * each).map(move |number| (sender, number)));
        assert_eq!(all, sent.collect::<Vec<_>>(), "seed {seed}");
    }
}

#[test]
fn receivers_are_served_in_order_of_arrival() {
    let source = format!(
        "go(late, X) :- delay(3), sync(s, X?). go(early, X) :- sync(s, X?).
        go(_, _) :- delay(9), sync(s, 1^), sync(s, 2^), fail. {DELAY}"
    );
    assert_eq!(run(&source, "go(Who, X)", "").sorted().answers, ["Who = early, X = 1", "Who = late, X = 2"]);
}

#[test]
fn a_message_is_a_copy() {
    assert_eq!(run("", "sync(s, f(X, X)^), sync(s, f(1, Y)?), var(X)", "").answers, ["Y = 1"]);
}

#[test]
fn a_deadlock_names_its_semaphores() {
    let outcome = run("go :- sync(left(1), _?). go :- sync(right, _?). go :- sync(right, _?).", "go", "");
    assert_eq!(outcome.status, Status::Deadlock);
    let expected = "A process waits at the semaphore `left(1)`. 2 processes wait at the semaphore `right`.";
    assert!(outcome.messages[0].ends_with(expected), "{:?}", outcome.messages);
    assert_eq!(run("go :- sync(idle, _?). go.", "go", "").status, Status::Success);
}
