//! Section 4: what MRB reclaims, reuses and rewrites.

use crate::{completed, job};

fn counter(source: &str, goal: &str, settings: &str, name: &str) -> u64 {
    completed(&job(source, goal, settings)).counters()[name]
}

#[test]
fn a_bounded_buffer_runs_in_constant_memory() {
    let source = include_str!("../../../../static/examples/kl1/buffer.kl1");
    for schedule in ["schedule=depth", "schedule=breadth"] {
        let [short, long] = [100, 100_000]
            .map(|items| counter(source, &format!("run({items}, _)"), schedule, "words_at_most"));
        assert!(short == long && long < 40, "{short} and {long}");
    }
    assert!(counter(source, "run(100000, _)", "mrb=off", "collections") > 0);
}

#[test]
fn the_sieve_reuses_its_cells_as_in_table_1() {
    let counters =
        completed(&job(include_str!("../../../../static/examples/kl1/sieve.kl1"), "primes(10000, Ps)", ""))
            .counters();
    let share = |name: &str| (100.0 * counters[name] as f64 / counters["words_in_total"] as f64).round();
    let shares =
        ["words_reclaimed_by_dereference", "words_reused_by_instruction", "words_at_most"].map(share);
    assert_eq!((counters["reductions"], shares), (789_091, [33.0, 66.0, 1.0]));
}

#[test]
fn every_instruction_is_counted() {
    let source =
        "append([X|Xs], Ys, Zs) :- Zs = [X|Rest], append(Xs, Ys, Rest). append([], Ys, Zs) :- Zs = Ys.
        late(L) :- L = [a, b, c].";
    let counters = completed(&job(source, "append(_L, [], Zs), late(_L)", "")).counters();
    let runs = counters.iter().filter_map(|(name, &runs)| Some((name.strip_prefix("instruction_")?, runs)));
    let expected = [
        ("wait_constant", 2),
        ("wait_list", 5),
        ("suspend", 1),
        ("reuse_list", 3),
        ("put_variable", 3),
        ("get_value", 5),
        ("execute", 3),
        ("proceed", 2),
    ];
    assert_eq!((runs.collect::<Vec<_>>(), counters["reductions"]), (expected.into(), 5));
}

#[test]
fn only_a_white_structure_is_updated_in_place() {
    let updates = |goal: &str| counter("", goal, "", "updates_in_place");
    assert_eq!(updates("new_vector(_V, 2), set_vector_element(_V, 0, a, W)"), 1);
    assert_eq!(updates("new_vector(V, 2), set_vector_element(V, 0, a, W)"), 0);
    assert_eq!(
        updates("new_vector(_V, 2), vector_element(_V, 0, _, _W), set_vector_element(_W, 0, a, X)"),
        1
    );
    assert_eq!(updates("new_string(_S, 2, 8), set_string_element(_S, 0, 65, T)"), 1);
    // A constant is copied once, and the copy is white.
    assert_eq!(updates("set_vector_element({a}, 0, b, _V), set_vector_element(_V, 0, c, W)"), 1);
}
