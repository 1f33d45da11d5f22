//! Random rule systems, with every kind of strategy and rule, against the reference.

use crate::reference::{Count, Operator, Rule, SMALL_VARIABLES, System, Term, VARIABLES};
use crate::{finish, job, results, setup};
use daigo_machine::{Machine, Random, Run};
use daigo_protocol::view::Window;
use daigo_tram::Tram;

const OPERATORS: usize = 9;
/// The operators below this have no rules, and the first two are constants.
const CONSTRUCTORS: usize = 5;

fn operator(random: &mut Random, number: usize) -> Operator {
    let arity = if number < 2 { 0 } else { random.below(3) + 1 };
    let element = |random: &mut Random| match random.below(4) {
        0 => vec![0],
        _ if arity == 0 => Vec::new(),
        1 => vec![random.below(arity) + 1],
        _ => (0..random.below(5)).map(|_| random.below(arity) + 1).collect(),
    };
    let strategy = match random.below(16) {
        0 => Some(Vec::new()),
        1..4 => None,
        _ => Some((0..random.below(5)).map(|_| element(random)).chain([vec![0]]).collect()),
    };
    Operator { arity, strategy, small: number < CONSTRUCTORS && random.one_in(2) }
}

/// A term over the operators below `limit`.
fn term(
    random: &mut Random,
    operators: &[Operator],
    limit: usize,
    variables: &[usize],
    depth: usize,
) -> Term {
    if !variables.is_empty() && (random.one_in(3) || (depth == 0 && !random.one_in(4))) {
        return Term::Variable(*random.pick(variables));
    }
    // A goal is a full tree, so that it has much to reduce.
    let least = if depth > 3 { 2 } else { 0 };
    let operator = least + random.below(if depth == 0 { 2 } else { limit } - least);
    let arguments =
        (0..operators[operator].arity).map(|_| term(random, operators, limit, variables, depth - 1));
    Term::Apply(operator, arguments.collect(), false)
}

fn rule(random: &mut Random, operators: &[Operator]) -> Rule {
    let head = CONSTRUCTORS + random.below(OPERATORS - CONSTRUCTORS);
    let all: Vec<usize> = (0..VARIABLES).collect();
    let pattern = |_| {
        let depth = random.below(5) / 2;
        term(random, operators, CONSTRUCTORS + 1, &all, depth)
    };
    let left = Term::Apply(head, (0..operators[head].arity).map(pattern).collect(), false);
    let bound: Vec<usize> =
        all.into_iter().filter(|number| left.to_string().contains(&format!("X{number}"))).collect();
    // Most rules call only earlier operators, so that most systems terminate.
    let limit = if random.one_in(4) { OPERATORS } else { head };
    let condition = |random: &mut Random| {
        (
            term(random, operators, limit, &bound, 2),
            random.one_in(3),
            term(random, operators, limit, &bound, 1),
        )
    };
    let conditions = (0..random.below(5).saturating_sub(2)).map(|_| condition(random)).collect();
    Rule { right: term(random, operators, limit, &bound, 3), left, conditions }
}

fn source(system: &System) -> String {
    let mut text = "sorts: S Small . order: Small < S . operators:\n".to_owned();
    for (number, Operator { arity, strategy, small }) in system.operators.iter().enumerate() {
        text += &format!("f{number} : {}-> {}", "S ".repeat(*arity), if *small { "Small" } else { "S" });
        let group = |group: &Vec<usize>| match group[..] {
            [0] => "0 ".to_owned(),
            _ => format!("{{{}}} ", group.iter().map(|number| format!("{number} ")).collect::<String>()),
        };
        text.extend(
            strategy.iter().map(|elements| {
                format!(" {{ strat: ({}) }}", elements.iter().map(group).collect::<String>())
            }),
        );
        text += "\n";
    }
    text += "vars:\n";
    text.extend(
        (0..VARIABLES)
            .map(|number| format!("X{number} : {}\n", if number < SMALL_VARIABLES { "S" } else { "Small" })),
    );
    text += "rules:\n";
    for Rule { left, right, conditions } in &system.rules {
        let conditions: Vec<_> = conditions
            .iter()
            .map(|(a, equal, b)| format!("{a} {} {b}", if *equal { "=" } else { "<>" }))
            .collect();
        text += &format!(
            "{}{}{left} -> {right}\n",
            conditions.join(", "),
            if conditions.is_empty() { "" } else { " => " }
        );
    }
    text
}

struct Case {
    source: String,
    goal: String,
    result: String,
    count: Count,
}

fn cases(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Case> {
    seeds.filter_map(|seed| {
        let random = &mut Random::new(seed);
        let operators: Vec<_> = (0..OPERATORS).map(|number| operator(random, number)).collect();
        let system = System { rules: (0..20).map(|_| rule(random, &operators)).collect(), operators };
        let (goal, mut count) = (term(random, &system.operators, OPERATORS, &[], 6), Count::default());
        let result = system.reduce(goal.clone(), &mut count, 0)?.to_string();
        Some(Case { source: source(&system), goal: goal.to_string(), result, count })
    })
}

impl Case {
    fn check(&self, run: &mut dyn Run, how: &str) {
        finish(run);
        let counters = run.counters();
        let found = (results(run)[0], counters["rewrites"], counters["fork_attempts"]);
        let expected = (self.result.as_str(), self.count.rewrites, self.count.fork_attempts);
        assert_eq!(found, expected, "{how}\n{}\n{}", self.source, self.goal);
    }
}

#[test]
fn the_machine_agrees_with_figure_4_2_for_any_units_and_threads() {
    let (mut rewrites, mut forks, mut collections) = (0, 0, 0);
    for case in cases(0..1500) {
        for (units, threads) in [(1, 1), (2, 1), (3, 2), (16, 3)] {
            let settings = format!("units={units} block=4 grow=off");
            let mut run = Tram.run(&setup(&job(&case.source, &case.goal, &settings), threads)).unwrap();
            case.check(&mut *run, &format!("{settings} on {threads} threads"));
            let counters = run.counters();
            (rewrites, forks, collections) = (
                rewrites + counters["rewrites"],
                forks + counters["forks"],
                collections + counters["collections"],
            );
        }
    }
    assert!(
        rewrites > 20_000 && forks > 2_000 && collections > 1_000,
        "too tame: {rewrites} {forks} {collections}"
    );
}

#[test]
fn a_stepped_run_agrees_too_and_collections_do_not_change_its_steps() {
    for case in cases(2000..2200) {
        let mut runs = ["units=3 block=4 grow=off", "units=3 block=1024"]
            .map(|settings| Tram.step(&setup(&job(&case.source, &case.goal, settings), 1)).unwrap());
        for step in 0..150 {
            for run in &mut runs {
                run.advance(step.min(1));
            }
            let [tight, roomy] = &runs;
            assert!(
                tight.sentence().to_string().ends_with(&roomy.sentence().to_string()),
                "step {step} of\n{}\n{}",
                case.source,
                case.goal
            );
            for view in ["term", "net", "units"] {
                let window = Window { view: view.into(), ..Window::default() };
                assert!(
                    step % 7 > 0 || tight.view(&window) == roomy.view(&window),
                    "{view} at step {step} of\n{}\n{}",
                    case.source,
                    case.goal
                );
            }
        }
        runs.iter_mut().for_each(|run| case.check(&mut **run, "stepped"));
    }
}
