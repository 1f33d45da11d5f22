//! Random flat programs, scattered over random meshes, against the KL1 machine.
//!
//! Each predicate is a function of two inputs, and its guards exclude one another, so neither the
//! result nor the number of reductions depends on the schedule.

use crate::{finish, job, setup};
use daigo_ghc::Ghc;
use daigo_kl1::Kl1;
use daigo_machine::{Machine, Random};
use daigo_protocol::Job;

const PREDICATES: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Integer,
    List,
}

/// What is left out, so that a run may fail or deadlock.
#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    Clause,
    Goal,
}

struct Generator {
    random: Random,
    flaw: Option<Flaw>,
    /// The types of the first input and of the result. The second input is an integer.
    predicates: Vec<(Type, Type)>,
    /// The variables and the body of the clause in hand.
    scope: Vec<(String, Type)>,
    body: Vec<String>,
}

impl Generator {
    fn any_type(&mut self) -> Type {
        *self.random.pick(&[Type::Integer, Type::List])
    }

    fn omits(&mut self, flaw: Flaw) -> bool {
        self.flaw == Some(flaw) && self.random.one_in(10)
    }

    fn term(&mut self, wanted: Type) -> String {
        let known: Vec<_> = self.scope.iter().filter(|it| it.1 == wanted).map(|it| it.0.clone()).collect();
        match wanted {
            _ if !known.is_empty() && !self.random.one_in(5) => self.random.pick(&known).clone(),
            Type::Integer => self.random.below(7).to_string(),
            Type::List if self.random.one_in(4) => "[]".into(),
            Type::List => format!("[{}|{}]", self.term(Type::Integer), self.term(Type::List)),
        }
    }

    fn expression(&mut self) -> String {
        let (left, right) = (self.term(Type::Integer), self.term(Type::Integer));
        let operator = self.random.pick(&["+", "-", "*", "xor", "/\\", "/ 2 -"]);
        format!("({left} {operator} {right}) mod 9")
    }

    /// Adds a goal that binds a new variable. `goal` lacks only that variable, for which it has a `#`.
    fn define(&mut self, kind: Type, goal: String) -> String {
        let name = format!("V{}", self.scope.len());
        let goal = if self.omits(Flaw::Goal) { "# = _" } else { &goal };
        self.body.push(goal.replace('#', &name));
        self.scope.push((name.clone(), kind));
        name
    }

    fn call(&mut self, predicate: usize, first: String) -> String {
        let (second, node) = (self.term(Type::Integer), self.random.below(18));
        let place = if node < 9 { format!("@node({node})") } else { String::new() };
        self.define(self.predicates[predicate].1, format!("p{predicate}({first}, {second}, #){place}"))
    }

    /// Adds a goal that uses no predicate from `below` on.
    fn goal(&mut self, below: usize) {
        let (kind, number) = (self.any_type(), self.term(Type::Integer));
        let (one, other) = (self.term(kind), self.term(kind));
        match self.random.below(6) {
            0 | 1 if below > 0 => {
                let predicate = self.random.below(below);
                let first = self.term(self.predicates[predicate].0);
                self.call(predicate, first)
            }
            2 => self.define(kind, format!("({number} > 2 -> # = {one} ; otherwise ; true -> # = {other})")),
            3 => self.define(kind, format!("f(#, _) = f({one}, {other})")),
            4 => self.define(kind, format!("vector_element({{{one}, {other}}}, ~({number} /\\ 1), #)")),
            _ => {
                let expression = self.expression();
                self.define(Type::Integer, format!("# := {expression}"))
            }
        };
    }

    /// The body, in a random order.
    fn take_body(&mut self) -> String {
        let mut goals = Vec::new();
        while !self.body.is_empty() {
            goals.push(self.body.swap_remove(self.random.below(self.body.len())));
        }
        goals.join(", ")
    }

    /// It recurses down a list, or counts down to 0.
    fn predicate(&mut self) -> String {
        let (number, input, output) = (self.predicates.len(), self.any_type(), self.any_type());
        self.predicates.push((input, output));
        let (holds, fails) = *self.random.pick(&[("<", ">="), ("=:=", "=\\="), (">", "=<"), ("=", "\\=")]);
        let (end, step, going) = match input {
            Type::Integer => ("X", "X", "X > 0, "),
            Type::List => ("[]", "[X|Rest]", ""),
        };
        let last = match self.random.one_in(2) {
            true => ("otherwise.\n", step, format!("{going}true")),
            false => ("", step, format!("{going}X {fails} A")),
        };
        let first = ("", end, if input == Type::List { "true" } else { "X =< 0" }.into());
        let mut text = String::new();
        for (place, (before, head, guard)) in
            [first, ("", step, format!("{going}X {holds} A")), last].into_iter().enumerate()
        {
            self.scope = vec![("A".into(), Type::Integer)];
            self.scope.extend(head.contains('X').then(|| ("X".into(), Type::Integer)));
            self.goal(number);
            if place > 0 {
                let rest = match input {
                    Type::Integer => self.define(Type::Integer, "# := X - 1".into()),
                    Type::List => "Rest".into(),
                };
                self.call(number, rest);
            }
            self.goal(number);
            let result = match output {
                Type::List if place > 0 => format!("[{}|{}]", self.term(Type::Integer), self.term(output)),
                _ => self.term(output),
            };
            self.body.push(format!("R = {result}"));
            let body = self.take_body();
            if place == 0 || !self.omits(Flaw::Clause) {
                text += &format!("{before}p{number}({head}, A, R) :- {guard} | {body}.\n");
            }
        }
        text
    }
}

fn program(seed: u64) -> String {
    let mut random = Random::new(seed);
    let flaw = *random.pick(&[None, None, Some(Flaw::Clause), Some(Flaw::Goal)]);
    let mut generator =
        Generator { random, flaw, predicates: Vec::new(), scope: Vec::new(), body: Vec::new() };
    let text: String = (0..PREDICATES).map(|_| generator.predicate()).collect();
    generator.scope = vec![("[3, 1, 4, 1, 5]".into(), Type::List), ("4".into(), Type::Integer)];
    let call = |predicate: usize| {
        let first = generator.term(generator.predicates[predicate].0);
        generator.call(predicate, first)
    };
    let results = (0..PREDICATES).map(call).collect::<Vec<_>>().join(", ");
    let body = generator.take_body();
    format!("{text}main(R) :- R = r({results}), {body}.")
}

/// The status and, for a success, the answer and the reductions.
fn outcome(machine: &dyn Machine, job: &Job) -> String {
    let mut run = machine.run(&setup(machine, job)).unwrap();
    let report = finish(&mut *run, u64::MAX);
    match report.lines().next().unwrap() {
        "Success" => format!("{report}\n{}", run.counters()["reductions"]),
        status => status.into(),
    }
}

#[test]
fn flat_programs_agree_with_the_kl1_machine() {
    let mut statuses = Vec::new();
    for seed in 0..300 {
        let (source, mut random) = (program(seed), Random::new(!seed));
        let expected = outcome(&Kl1, &job(&source, "main(R)", ""));
        let scattered = format!(
            "mesh={}x{} latency={} jitter={} balance={} protocol={}",
            1 + random.below(3),
            2 + random.below(3),
            1 + random.below(9),
            random.below(9),
            random.pick(&["off", "auto"]),
            random.pick(&["delegate", "ask-first"])
        );
        for settings in ["mesh=1x1", &scattered] {
            let found = outcome(&Ghc, &Job { seed, ..job(&source, "main(R)", settings) });
            assert_eq!(found, expected, "seed {seed}, {settings}\n{source}");
        }
        statuses.push(expected);
    }
    let count = |status| statuses.iter().filter(|found| found.starts_with(status)).count();
    let counts = ["Success", "Failure", "Deadlock"].map(count);
    assert!(
        counts[0] > 150 && counts[1] > 15 && counts[2] > 15 && counts.iter().sum::<usize>() == 300,
        "{counts:?}"
    );
}
