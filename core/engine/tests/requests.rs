//! The engine as the page uses it.

use daigo_engine::{Engine, start_stepping};
use daigo_machine::Timeline;
use daigo_protocol::view::Window;
use daigo_protocol::{
    File, Frame, Job, Limits, Reply, Request, RunOptions, Side, Span, Spy, Status, Target, Watch,
};

const SOURCE: &str = include_str!("../../../static/examples/tram/fibonacci.tram");

fn fibonacci(number: usize) -> Job {
    let goal = format!("fib({}0{})", "s(".repeat(number), ")".repeat(number));
    Job { machine: "tram".into(), files: vec![File::new("fib.tram", SOURCE)], goal, ..Job::default() }
}

fn show(engine: &mut Engine, target: Target, watch: &Watch) -> Frame {
    engine.request(
        9,
        Request::Show { side: Side::Main, target, window: Window::default(), watch: watch.clone() },
    );
    loop {
        engine.work(500);
        if let Some((_, Reply::Frame(frame))) = engine.take_replies().pop() {
            return *frame;
        }
    }
}

#[test]
fn breakpoints_are_found_both_ways() {
    let job = fibonacci(16);
    let at = SOURCE.find("add(M, 0)").unwrap();
    let watch = Watch { breakpoints: vec![Span::new(0, at, at + 1)], ..Watch::default() };
    let rare = Watch { spies: vec![Spy { kind: "unit".into(), value: "9".into() }], ..Watch::default() };
    let mut cursor = start_stepping(&job, Limits::default()).unwrap();
    let mut hits = Vec::new();
    while cursor.mode() == daigo_engine::Mode::Running {
        cursor.advance(1);
        hits.extend(cursor.machine().sentence().to_string().contains("by rule 4").then_some(cursor.step()));
    }

    let mut engine = Engine::new(1, daigo_syntax::encoding::native);
    engine.request(1, Request::Open(Side::Main, job));
    for index in [1, 700, 20, hits.len() - 2] {
        let next = show(&mut engine, Target::NextBreakpoint { after: hits[index], until: u64::MAX }, &watch);
        let previous = show(&mut engine, Target::PreviousBreakpoint { before: hits[index] }, &watch);
        assert_eq!((previous.step, next.step, next.at_breakpoint), (hits[index - 1], hits[index + 1], true));
    }
    assert_eq!(show(&mut engine, Target::NextBreakpoint { after: 5, until: 50 }, &rare).step, 50);
    let end = show(&mut engine, Target::NextBreakpoint { after: 5, until: u64::MAX }, &rare);
    assert_eq!((end.step, end.status, end.extent.complete), (cursor.step(), Some(Status::Success), true));
    assert_eq!(show(&mut engine, Target::PreviousBreakpoint { before: end.step }, &rare).step, 0);
}

#[test]
fn stop_ends_an_endless_run_and_an_endless_move() {
    let mut engine = Engine::new(1, daigo_syntax::encoding::native);
    engine.request(1, Request::Open(Side::Main, fibonacci(90)));
    engine.request(
        2,
        Request::Run(fibonacci(90), RunOptions { limits: Limits::BROWSER, threads: 1, wait_after: None }),
    );
    (0..20).for_each(|_| engine.work(100));
    engine.request(
        3,
        Request::Show {
            side: Side::Main,
            target: Target::Step(u64::MAX),
            window: Window::default(),
            watch: Watch::default(),
        },
    );
    (0..20).for_each(|_| engine.work(100));
    engine.take_replies();
    engine.request(4, Request::Stop(2));
    engine.request(5, Request::Stop(3));
    engine.work(100);
    let replies = engine.take_replies();
    assert!(replies.iter().any(|reply| matches!(reply, (2, Reply::Finished(outcome)) if outcome.status == Status::Limit && outcome.counters["steps"] > 0)));
    assert!(replies.iter().any(
        |reply| matches!(reply, (3, Reply::Frame(frame)) if (1000..=2000).contains(&frame.step) && !frame.extent.complete)
    ));
}

#[test]
fn checkpoints_thin_out_and_still_lead_to_the_same_step() {
    let start = || start_stepping(&fibonacci(22), Limits::default()).unwrap();
    let mut timeline = Timeline::new(start(), 16 << 20);
    while !timeline.explore(u64::MAX, 10_000) {}
    let last = timeline.extent().steps;
    let checkpoints: std::collections::BTreeSet<u64> =
        (0..=last).step_by(500).map(|step| timeline.checkpoint_before(step)).collect();
    assert!(timeline.extent().complete && (3..40).contains(&checkpoints.len()), "{checkpoints:?}");
    for step in [last, last / 2, last / 2 - 1, last / 3, 7, last - 1] {
        let mut direct = start();
        while direct.step() < step {
            direct.advance(step - direct.step());
        }
        while !timeline.seek(step, 3_000) {}
        let seen = |cursor: &daigo_engine::Cursor| {
            (cursor.machine().sentence(), cursor.machine().view(&Window::default()))
        };
        assert!(seen(timeline.current()) == seen(&direct), "step {step}");
    }
}
