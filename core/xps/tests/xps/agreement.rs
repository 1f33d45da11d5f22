//! Sequential Prolog is a subset: generated programs mean here what they mean to the `prolog` machine.

use crate::{Outcome, finish, job, outcome, run_on, setup};
use daigo_machine::{Machine, Mode, Random};
use daigo_prolog::Prolog;
use daigo_protocol::view::Window;
use daigo_protocol::{Job, Status};
use daigo_xps::Xps;

const PREDICATES: usize = 5;
const MOST_STEPS: u64 = 30_000;

/// A predicate calls only later ones, so every program ends. Its first argument is a constant, and its
/// second may hold constants, so no term is cyclic.
struct Generator {
    random: Random,
    writes: bool,
}

impl Generator {
    fn constant(&mut self) -> String {
        self.random.pick(&["a", "b", "1", "X", "X", "Y", "Y", "Z", "_"]).to_string()
    }

    fn term(&mut self) -> String {
        match self.random.below(4) {
            0 => format!("f({}, {})", self.constant(), self.constant()),
            _ => self.random.pick(&["T", "T", "U", "_", "nil"]).to_string(),
        }
    }

    fn goal(&mut self, caller: usize, depth: usize) -> String {
        let mut part = || self.body(caller, depth.saturating_sub(1));
        let parts = if depth > 0 { [part(), part(), part()] } else { Default::default() };
        let [first, second, third] = &parts;
        match self.random.below(if depth > 0 { 26 } else { 16 }) {
            0..6 if caller + 1 < PREDICATES => {
                let callee = caller + 1 + self.random.below(PREDICATES - caller - 1);
                format!("p{callee}({}, {})", self.constant(), self.term())
            }
            0..8 => format!("member({}, [a, b, 1])", self.constant()),
            8 | 9 => "!".into(),
            10 => format!("{} = {}", self.constant(), self.constant()),
            11 => format!("{} = {}", self.term(), self.term()),
            12 => format!("{} \\== {}", self.constant(), self.constant()),
            13 if self.random.one_in(4) => format!("throw({})", self.random.pick(&["a", "b"])),
            13 | 14 if self.writes => format!("write({})", self.random.below(10)),
            13..16 => self.random.pick(&["true", "true", "true", "fail"]).to_string(),
            16 | 17 => format!("({first} ; {second})"),
            18 | 19 => format!("({first} -> {second} ; {third})"),
            20 => format!("({first} *-> {second} ; {third})"),
            21 => format!("\\+ ({first})"),
            22 => format!("call(({first}))"),
            23 => format!("catch(({first}), {}, ({second}))", self.constant()),
            _ => {
                let list = format!("L{}", self.random.bits());
                format!("findall(X, ({first}), {list}), ({list} = [Z|_] -> true ; true)")
            }
        }
    }

    fn body(&mut self, caller: usize, depth: usize) -> String {
        (0..=self.random.below(3)).map(|_| self.goal(caller, depth)).collect::<Vec<_>>().join(", ")
    }

    fn program(&mut self) -> String {
        let mut text = String::new();
        for predicate in 0..PREDICATES {
            for _ in 0..2 + self.random.below(2) {
                let depth = self.random.below(3);
                let body = if self.random.one_in(4) { "true".into() } else { self.body(predicate, depth) };
                text += &format!("p{predicate}({}, {}) :- {body}.\n", self.constant(), self.term());
            }
        }
        text
    }

    fn job(&mut self, source: &str, goal: &str) -> Job {
        let (units, pools) = (1 + self.random.below(8), 1 + self.random.below(4));
        let (order, last_call) =
            (self.random.pick(&["breadth", "depth", "random"]), self.random.pick(&["on", "off"]));
        let settings = format!("units={units} pools={pools} order={order} last_call={last_call}");
        Job { seed: self.random.bits(), ..job(source, goal, &settings) }
    }
}

/// What the `prolog` machine makes of a job, unless that takes long.
fn if_short(job: &Job) -> Option<Outcome> {
    let mut run = Prolog.run(&setup(&Prolog, job, 1)).unwrap();
    while run.steps() < MOST_STEPS {
        if let Mode::Ended(status) = run.advance(MOST_STEPS - run.steps()) {
            return Some(outcome(&*run, status).sorted());
        }
    }
    None
}

/// Returns how many of the programs had several answers or wrote something, and how many ran on two threads.
fn agree(programs: u64, writes: bool, goal: &str, threads: usize) -> (usize, usize) {
    let (mut rich, mut threaded) = (0, 0);
    for seed in 0..programs {
        let mut generator = Generator { random: Random::new(seed), writes };
        let source = generator.program();
        let Some(expected) = if_short(&job(&source, goal, "")) else { continue };
        rich += usize::from(expected.answers.len() > 1 || !expected.output.is_empty());
        for _ in 0..2 {
            let job = generator.job(&source, goal);
            let found = run_on(&Xps, &job, threads).sorted();
            let place = format!("seed {seed}, {:?}\n{source}", job.settings);
            assert_eq!(found.status, expected.status, "{place}");
            assert_eq!(found.output, expected.output, "{place}");
            // Which answers come before an exception depends on the schedule.
            if expected.status != Status::Error {
                assert_eq!(found.answers, expected.answers, "{place}");
            }
            threaded += usize::from(found.counters["threads"] > 1);
        }
    }
    (rich, threaded)
}

#[test]
fn the_answers_are_the_same_multiset() {
    assert!(agree(400, false, "p0(A, B)", 1).0 > 150);
}

#[test]
fn findall_has_the_same_order() {
    agree(200, false, "catch(findall(A-B, p0(A, B), L), E, true)", 1);
}

#[test]
fn where_order_is_kept_the_output_is_the_same() {
    assert!(agree(200, true, "findall(A-B, p0(A, B), L)", 1).0 > 50);
    assert!(agree(200, true, "p0(A, B), A == b, !", 1).0 > 50);
}

#[test]
fn threads_change_nothing() {
    let (_, answers) = agree(60, false, "between(1, 60, N), p0(A, B)", 3);
    let (_, lists) = agree(60, false, "findall(N-A-B, (between(1, 60, N), p0(A, B)), L)", 2);
    assert!(answers > 0 && lists > 0, "no run went on threads");
}

#[test]
fn stepping_ends_as_running_does_and_every_step_can_be_drawn() {
    for seed in 0..60 {
        let mut generator = Generator { random: Random::new(seed), writes: true };
        let source = generator.program();
        let job = generator.job(&source, "p0(A, B)");
        let mut stepped = Xps.step(&setup(&Xps, &job, 1)).unwrap();
        for _ in 0..100 {
            assert!(stepped.sentence().to_string().ends_with('.'));
            for view in ["tree", "machine", "processes"] {
                assert!(!stepped.view(&Window { view: view.into(), ..Window::default() }).panels.is_empty());
            }
            stepped.advance(1);
        }
        let (found, expected) = (finish(&mut *stepped), run_on(&Xps, &job, 1));
        assert_eq!(
            (found.status, found.answers, found.output),
            (expected.status, expected.answers, expected.output)
        );
        assert!(found.counters.iter().all(|(name, value)| expected.counters[name] == *value), "{source}");
    }
}
