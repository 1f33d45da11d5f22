//! Particular programs.

use crate::{finish, job, outcome, results, setup};
use daigo_machine::{Machine, Mode};
use daigo_protocol::view::{Content, Window};
use daigo_protocol::{File, Job, Status};
use daigo_tram::Tram;
use expect_test::expect;

const ARITHMETIC: &str = include_str!("../../../../bench/tram/arithmetic.tram");

const LAZY: &str = "
sorts: N .
operators: 0 : -> N  s : N -> N  add : N N -> N { strat: ({1 2} 0) }  pair : N N -> N
  twice : N -> N { strat: (0) }  late : N -> N { strat: (0 1 0) }  grow : N N -> N  same : N N -> N  deep : N -> N .
vars: M N : N .
rules:
  add(M, 0) -> M  add(M, s(N)) -> s(add(M, N))
  twice(N) -> add(N, N)
  late(s(N)) -> N
  grow(0, N) -> N  grow(s(M), N) -> grow(M, pair(N, N))
  same(N, N) -> 0
  deep(N) -> add(deep(N), s(0)) .";

fn numeral(number: usize) -> String {
    format!("{}0{}", "s(".repeat(number), ")".repeat(number))
}

fn trace(job: &Job) -> String {
    let mut run = Tram.step(&setup(job, 1)).unwrap();
    let mut lines = vec![run.sentence().to_string()];
    let mut mode = Mode::Running;
    while mode == Mode::Running {
        mode = run.advance(1);
        lines.resize_with(run.steps() as usize + 1, || run.sentence().to_string());
    }
    lines.join("\n")
}

#[test]
fn table_6_1_is_reproduced() {
    // The thesis's goals are constants, which it takes three rewrites (one for 7) to spell out.
    for (goal, rewrites, fork_attempts) in [
        (format!("fib({})", numeral(24)), 514_108 - 3, 75_024),
        (format!("fib({})", numeral(25)), 852_580 - 3, 121_392),
    ] {
        for threads in [1, 2] {
            let mut run = Tram.run(&setup(&job(ARITHMETIC, &goal, ""), threads)).unwrap();
            finish(&mut *run);
            assert_eq!(
                (run.counters()["rewrites"], run.counters()["fork_attempts"]),
                (rewrites, fork_attempts)
            );
        }
    }
    assert_eq!(
        outcome(&job(ARITHMETIC, &format!("fact({})", numeral(7)), "")),
        format!("{} in {}", numeral(5040), 1_857_927 - 1)
    );
}

#[test]
fn thousands_of_short_runs_on_more_threads_than_cores_give_the_same_result() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(8).build().unwrap();
    let mut most_threads = 0;
    for number in 0..2000 {
        let (argument, value) =
            [(4, 3), (6, 8), (9, 34), (13, 233)][(number % 50_usize).trailing_zeros().min(3) as usize];
        let settings = format!("units={} block={} grow=off", 2 + number % 15, 4 << (number % 7));
        let job = job(ARITHMETIC, &format!("fib({})", numeral(argument)), &settings);
        let mut run = Tram.run(&setup(&job, 8)).unwrap();
        assert_eq!(pool.install(|| finish(&mut *run)), Mode::Ended(Status::Success));
        assert_eq!(results(&*run), [numeral(value)], "{settings}");
        most_threads = most_threads.max(run.counters()["threads"]);
    }
    assert!(most_threads > 1);
}

#[test]
fn every_kind_of_step_has_its_sentence() {
    expect![[r#"
        `add(fib(s(s(0))), fib(0))` is compiled to a matching program and a strategy list, and unit 1 is ready to reduce it.
        Unit 1 forks: unit 2 was idle, and takes over `fib(s(s(0)))`.
        Unit 1 rewrites `fib(0)` to `0` by rule 5.
        Unit 2 rewrites `fib(s(s(0)))` to `add(fib(s(0)), fib(0))` by rule 7, with `N = 0`.
        Unit 1 waits at the JOIN of `add` for 1 forked argument, and joins the idle queue to take other work.
        Unit 2 forks: unit 1 was idle, and takes over `fib(s(0))`.
        Unit 2 rewrites `fib(0)` to `0` by rule 5.
        Unit 1 rewrites `fib(s(0))` to `s(0)` by rule 6.
        Unit 2 waits at the JOIN of `add` for 1 forked argument, and joins the idle queue to take other work.
        Unit 1 exits with `s(0)`, which wakes unit 2 at its JOIN.
        Unit 1 waits at the JOIN of `add` for 1 forked argument, and joins the idle queue to take other work.
        Unit 2 passes the JOIN of `add`, since all that it forked has come back.
        Unit 2 rewrites `add(s(0), 0)` to `s(0)` by rule 1, with `M = s(0)`.
        Unit 2 exits with `s(0)`, which wakes unit 1 at its JOIN.
        Unit 2 has nothing left to do, so it sleeps in the idle queue.
        Unit 1 passes the JOIN of `add`, since all that it forked has come back.
        Unit 1 rewrites `add(s(0), 0)` to `s(0)` by rule 1, with `M = s(0)`.
        Unit 1 reaches BINGO, the end of its strategy list: the result is `s(0)`."#]].assert_eq(&trace(&job(ARITHMETIC, "add(fib(s(s(0))), fib(0))", "units=2")));
    let source = "sorts: S . operators: a b : -> S  f : S -> S . vars: X : S . rules: X = a => f(X) -> b .";
    expect![[r#"
        `f(f(a))` is compiled to a matching program and a strategy list, and unit 1 is ready to reduce it.
        Unit 1 matches `f(a)` with rule 1, with `X = a`, and must now test `X = a`.
        The condition `X = a` holds. Unit 1 rewrites `f(a)` to `b` by rule 1, with `X = a`.
        Unit 1 matches `f(b)` with rule 1, with `X = b`, and must now test `X = a`.
        The condition `X = a` fails, since its sides came to `b` and `a`. No later rule matches `f(b)`, so unit 1 leaves it as it is.
        Unit 1 reaches BINGO, the end of its strategy list: the result is `f(b)`.
        `a` is compiled to a matching program and a strategy list, and unit 1 is ready to reduce it.
        Unit 1 reaches BINGO, the end of its strategy list: the result is `a`."#]].assert_eq(&trace(&job(source, "f(f(a)) a", "")));
}

#[test]
fn the_switch_turns_forks_off() {
    let mut run =
        Tram.run(&setup(&job(ARITHMETIC, &format!("fib({})", numeral(10)), "parallel=off"), 2)).unwrap();
    finish(&mut *run);
    assert_eq!((results(&*run), run.counters()["fork_attempts"]), (vec![numeral(55).as_str()], 0));
}

#[test]
fn each_place_of_a_duplicated_lazy_argument_reduces_its_own_copy() {
    for units in ["units=1", "units=4"] {
        assert_eq!(outcome(&job(LAZY, "twice(add(s(0), s(0)))", units)), "s(s(s(s(0)))) in 8");
    }
}

#[test]
fn a_rewrite_voids_the_rest_of_the_strategy() {
    assert_eq!(outcome(&job(LAZY, "late(s(add(0, 0))) late(add(0, s(0)))", "")), "0 0 in 5");
}

#[test]
fn terms_a_million_deep_are_read_reduced_drawn_and_written() {
    let job = job(ARITHMETIC, &format!("add(0,{})", numeral(1_000_000)), "");
    let mut run = Tram.step(&setup(&job, 1)).unwrap();
    while run.steps() < 500_000 {
        run.advance(500_000 - run.steps());
    }
    let Content::Scene(scene) = &run.view(&Window::default()).panels[0].content else { panic!() };
    assert_eq!(
        scene.nodes.iter().map(|node| node.label.plain()).collect::<Vec<_>>(),
        ["s⁵⁰⁰⁰⁰⁰", "add", "0", "s⁵⁰⁰⁰⁰⁰(0)"]
    );
    finish(&mut *run);
    assert!(results(&*run) == [numeral(1_000_000)]);
}

#[test]
fn exponentially_shared_terms_are_compared_but_not_written() {
    let big = format!("grow({}, 0)", numeral(200));
    assert_eq!(outcome(&job(LAZY, &format!("same({big}, {big})"), "")), "0 in 403");
    let mut run = Tram.run(&setup(&job(LAZY, &big, ""), 1)).unwrap();
    assert_eq!(finish(&mut *run), Mode::Ended(Status::Limit));
    assert_eq!(
        run.console().diagnostics()[0].message.to_string(),
        "The run reached the output limit of 64 MiB."
    );
}

#[test]
fn endless_growth_meets_the_memory_limit() {
    let job = job(LAZY, "deep(0)", "");
    let mut setup = setup(&job, 2);
    setup.limits.memory_mib = 8;
    let mut stepped = Tram.step(&setup).unwrap();
    for run in [&mut *Tram.run(&setup).unwrap(), &mut *stepped] {
        assert_eq!(finish(run), Mode::Ended(Status::Limit));
        assert_eq!(
            run.console().diagnostics()[0].message.to_string(),
            "The run reached the memory limit of 8 MiB."
        );
    }
    assert_eq!(stepped.sentence().to_string(), "The terms in use no longer fit in memory, so the run ends.");
    for view in Tram.info().views {
        assert!(!stepped.view(&Window { view: view.id, ..Window::default() }).panels.is_empty());
    }
}

#[test]
fn rec_files_come_in_any_order_and_keep_their_own_variables() {
    let base = File::new(
        "Base (1).rec",
        "REC-SPEC Base SORTS N CONS z : -> N  s : N -> N OPNS p : N -> N VARS X : N RULES p (s(X)) -> X EVAL z END-SPEC",
    );
    let main = File::new(
        "main.rec",
        "# first\nREC-SPEC Main : Base SORTS B CONS t' : -> B OPNS not\" : B N -> B VARS X : B  Y : N
         RULES not\"(X, Y) -> X if p(Y) = z and-if Y <> z EVAL not\"(t', s(z)) not\"(t', z) END-SPEC",
    );
    for files in [vec![base.clone(), main.clone()], vec![main.clone(), base]] {
        assert_eq!(outcome(&Job { files, ..Job::default() }), "t' not\"(t',z) in 2");
    }
    assert_eq!(Tram.imports(&main), ["base.rec"]);
}

#[test]
fn the_looser_spellings_of_the_thesis_are_read() {
    let source = "sorts: N.\norder: .\noperators:\n 0 : -> N % zero\n order : N -> N\nvars: X : N.\nrules:\n order( X )->X. -- one\n";
    assert_eq!(outcome(&job(source, "order(0).", "")), "0 in 1");
}
