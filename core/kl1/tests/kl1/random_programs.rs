//! Generated programs share, drop, reuse and update terms in every way, but have no races.

use crate::reference::{BUILTINS, Clause, Goal, Kind, PRELUDE, Term, Test, evaluate};
use crate::views::draw_all;
use crate::{VARIANTS, completed, job, outcome, stepped};
use daigo_machine::{Mode, Random};
use daigo_protocol::written;

const PREDICATES: usize = 5;
const SHAPES: usize = 8;

struct Generator {
    random: Random,
    /// How many the clause has so far.
    variables: usize,
}

impl Generator {
    fn fresh(&mut self) -> usize {
        self.variables += 1;
        self.variables - 1
    }

    fn shaped(&mut self, shape: usize, mut part: impl FnMut(&mut Self) -> Term) -> Term {
        let (kind, size) = match shape {
            0 | 1 => return Term::Integer(shape),
            2 => return Term::Atom("a"),
            3 => (Kind::List, 2),
            4 | 5 => (Kind::Functor, shape - 3),
            _ => (Kind::Vector, shape - 5),
        };
        Term::Structure(kind, (0..size).map(|_| part(self)).collect())
    }

    fn term(&mut self, depth: usize) -> Term {
        if self.variables > 0 && (depth == 0 || self.random.one_in(2)) {
            return Term::Variable(self.random.below(self.variables));
        }
        let shape = self.random.below(if depth == 0 { 3 } else { SHAPES });
        self.shaped(shape, |generator| generator.term(depth - 1))
    }

    fn pattern(&mut self) -> Term {
        match self.random.below(12) {
            0 if self.variables > 0 => Term::Variable(self.random.below(self.variables)),
            1 | 2 => {
                let shape = self.random.below(SHAPES);
                self.shaped(shape, Self::pattern)
            }
            _ => Term::Variable(self.fresh()),
        }
    }

    fn test(&mut self) -> Test {
        let (variable, shape) = (self.random.below(self.variables), self.random.below(SHAPES));
        match self.random.below(4) {
            0 | 1 => Test::Match(variable, self.shaped(shape, Self::pattern)),
            2 => {
                let term = self.term(2);
                Test::Make(self.fresh(), term)
            }
            _ => Test::First(variable, self.fresh()),
        }
    }

    /// With no shape for its first argument, it accepts anything.
    fn clause(&mut self, number: usize, shape: Option<usize>, is_integer: Option<bool>) -> Clause {
        self.variables = 0;
        let first = match shape {
            Some(shape) => self.shaped(shape, Self::pattern),
            None => Term::Variable(self.fresh()),
        };
        let second = self.fresh();
        let mut guard = Vec::from_iter(is_integer.map(|is_integer| Test::IsInteger(second, is_integer)));
        guard.extend((0..shape.map_or(0, |_| self.random.below(3))).map(|_| self.test()));
        let body = (0..self.random.below(5)).map(|_| {
            let [a, b] = [self.term(2), self.term(1)];
            match self.random.below(number + 1) {
                callee if callee < number => Goal::Call(callee, [a, b], self.fresh()),
                _ => Goal::Unify(self.fresh(), a),
            }
        });
        let body = body.collect();
        Clause {
            is_otherwise: shape.is_none(),
            head: [first, Term::Variable(second)],
            guard,
            body,
            result: self.term(2),
        }
    }

    /// No two clauses before the `otherwise` accept the same goal.
    fn predicate(&mut self, number: usize) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for shape in 0..SHAPES {
            match self.random.below(5) {
                0 => {}
                1 => clauses.extend(
                    [true, false].map(|is_integer| self.clause(number, Some(shape), Some(is_integer))),
                ),
                _ => clauses.push(self.clause(number, Some(shape), None)),
            }
        }
        clauses.push(Clause { is_otherwise: !clauses.is_empty(), ..self.clause(number, None, None) });
        clauses
    }

    /// The goals of each body are shuffled. In a leaky program, some are left out.
    fn source(&mut self, predicates: &[Vec<Clause>], is_leaky: bool) -> String {
        let mut source = PRELUDE.to_owned();
        for (clauses, number) in predicates.iter().zip(BUILTINS..) {
            for Clause { is_otherwise, head: [a, b], guard, body, result } in clauses {
                let mut goals = vec!["true".to_owned()];
                for goal in body.iter().map(Goal::to_string).chain([format!("R = {result}")]) {
                    if !(is_leaky && self.random.one_in(8)) {
                        goals.insert(self.random.below(goals.len() + 1), goal);
                    }
                }
                let guard: String = guard.iter().map(|test| format!("{test}, ")).collect();
                let separator = if *is_otherwise { "otherwise.\n" } else { "" };
                source +=
                    &format!("{separator}p{number}({a}, {b}, R) :- {guard}true | {}.\n", goals.join(", "));
            }
        }
        source
    }
}

/// A program in which `go(R)` makes several calls, and what R should be unless the program is leaky.
fn program(seed: u64, is_leaky: bool) -> Option<(String, Term)> {
    let mut generator = Generator { random: Random::new(seed), variables: 0 };
    let mut predicates: Vec<_> =
        (BUILTINS..BUILTINS + PREDICATES).map(|number| generator.predicate(number)).collect();
    // The last predicate's inputs are variables, so that what it builds from them is white.
    generator.variables = 2;
    let body = (0..6).map(|_| {
        let inputs = [generator.term(3), generator.term(2)];
        Goal::Call(BUILTINS + generator.random.below(PREDICATES), inputs, generator.fresh())
    });
    let (body, result) =
        (body.collect(), Term::Structure(Kind::Vector, (5..8).map(Term::Variable).collect()));
    predicates.push(vec![Clause {
        is_otherwise: false,
        head: [0, 1].map(Term::Variable),
        guard: Vec::new(),
        body,
        result,
    }]);
    let last = BUILTINS + PREDICATES;
    let expected = evaluate(&predicates, last, [0, 1].map(Term::Integer))?;
    Some((generator.source(&predicates, is_leaky) + &format!("go(R) :- p{last}(0, 1, R)."), expected))
}

#[test]
fn the_result_is_the_same_with_or_without_mrb_under_any_schedule_and_with_a_collection_at_every_step() {
    let programs: Vec<_> = (0..200).filter_map(|seed| program(seed, false)).collect();
    assert!(programs.len() > 150);
    for (source, expected) in programs {
        let expected = outcome(&job("", &format!("R = {expected}"), ""));
        for settings in VARIANTS {
            assert_eq!(outcome(&job(&source, "go(R)", settings)), expected, "{settings}\n{source}");
        }
    }
}

/// A shoen drops each goal that is reported. Had one been able to run, fewer reductions would be counted.
#[test]
fn mrb_never_reports_a_goal_that_could_still_run() {
    let supervisor = "
        run(R, Count) :- shoen:execute({main, go, 1}, {R}, 0, 4096, -1, [add_resource(100000), start|C], Rs),
            watch(Rs, C, Count).
        watch([terminated|Rs], C, Count) :- C = [statistics], watch(Rs, _, Count).
        watch([statistics({N})|_], _, Count) :- Count = N.
        otherwise.
        watch([_|Rs], C, Count) :- watch(Rs, C, Count).
    ";
    let mut reported = 0;
    for (source, _) in (1000..1200).filter_map(|seed| program(seed, true)) {
        let source = source + supervisor;
        let run = |settings| completed(&job(&source, "run(R, Count)", settings));
        let expected = written(&run("mrb=off").console().answers()[0]);
        for settings in VARIANTS.into_iter().filter(|&settings| settings != "mrb=off") {
            let run = run(settings);
            assert_eq!(
                run.console().answers().iter().map(written).collect::<String>(),
                expected,
                "{settings}\n{source}"
            );
            reported += run.counters()["deadlocks_by_mrb"];
        }
    }
    assert!(reported > 200, "{reported}");
}

#[test]
fn stepping_does_what_running_does_and_every_step_can_be_drawn() {
    for seed in 0..6 {
        let Some((source, _)) = program(seed, seed >= 3) else { continue };
        let job = job(&source, "go(R)", VARIANTS[seed as usize % VARIANTS.len()]);
        let (mut run, mut mode) = (stepped(&job), Mode::Running);
        while mode == Mode::Running {
            mode = run.advance(1);
            draw_all(&*run);
        }
        let whole = completed(&job);
        assert_eq!(run.counters(), whole.counters(), "{source}");
        assert_eq!(run.console().answers(), whole.console().answers(), "{source}");
    }
}
