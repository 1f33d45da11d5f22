//! Generated programs and terms.

use crate::{finish, job, run, said, start, stepped, with};
use daigo_machine::{Machine, Mode, Random};
use daigo_prolog::Prolog;
use daigo_protocol::view::{Content, Window};
use daigo_protocol::{Job, Outcome};
use std::collections::BTreeSet;

const MOST_STEPS: u64 = 5000;

fn term(random: &mut Random, depth: usize) -> String {
    match random.below(if depth == 0 { 6 } else { 8 }) {
        0..3 => random.pick(&["X", "Y", "Z", "_"]).to_string(),
        3..6 => random.pick(&["a", "b", "1", "2", "[]", "1.5"]).to_string(),
        6 => format!("f({})", term(random, depth - 1)),
        _ => format!("[{}|{}]", term(random, depth - 1), term(random, depth - 1)),
    }
}

/// Predicate N has N + 1 arguments.
fn head(random: &mut Random, predicate: usize) -> String {
    format!("p{predicate}({})", (0..=predicate).map(|_| term(random, 1)).collect::<Vec<_>>().join(", "))
}

/// Calls only predicates below `level`, so that every run ends.
fn goal(random: &mut Random, level: usize, depth: usize) -> String {
    let inner = |random: &mut Random| goal(random, level, depth - 1);
    match random.below(if depth == 0 { 9 } else { 19 }) {
        0..4 if level > 0 => {
            let callee = random.below(level);
            head(random, callee)
        }
        0..5 => format!("member({}, [1, 2, a])", term(random, 0)),
        5 => format!("{} {} {}", term(random, 1), random.pick(&["=", "\\=", "=="]), term(random, 1)),
        6 => random.pick(&["!", "true", "write(w)", "var(Y)"]).to_string(),
        7 => random
            .pick(&["(integer(X) -> Y is X + 1 ; true)", "(integer(Z), Z < 2 -> Y = a ; X = b)"])
            .to_string(),
        8 => format!("{}(p0({}))", random.pick(&["assertz", "asserta", "retract"]), term(random, 1)),
        9..13 => format!("({}, {})", inner(random), inner(random)),
        13 => format!("({} ; {})", inner(random), inner(random)),
        14 => format!(
            "({} {} {} ; {})",
            inner(random),
            random.pick(&["->", "*->"]),
            inner(random),
            inner(random)
        ),
        15 => format!("(\\+ {})", inner(random)),
        16 => format!("findall(X, {}, Z)", inner(random)),
        17 => format!("catch(({}, (X == 2 -> throw(t) ; true)), t, {})", inner(random), inner(random)),
        _ => format!("call({})", inner(random)),
    }
}

fn program(seed: u64) -> Job {
    let (mut random, mut source) = (Random::new(seed), String::from(":- dynamic p0/1.\n"));
    for predicate in 0..6 {
        for _ in 0..2 + random.below(4) {
            source += &head(&mut random, predicate);
            source += &if random.one_in(3) {
                ".\n".into()
            } else {
                format!(" :- {}.\n", goal(&mut random, predicate, 2))
            };
        }
    }
    job(&source, &format!("p{}", ["2(A, B, C)", "3(A, 1, B, C)", "5(A, B, _, C, a, _)"][seed as usize % 3]))
}

fn outcome(job: &Job) -> Option<Outcome> {
    finish(&mut *start(job, 64).unwrap(), MOST_STEPS)
}

#[test]
fn the_three_indexings_give_the_same_answers() {
    let mut answered = 0;
    for job in (0..400).map(program) {
        let Some(name) = outcome(&with(job.clone(), "index", "name")) else { continue };
        let [first, pam] = ["first", "pam"].map(|index| outcome(&with(job.clone(), "index", index)).unwrap());
        assert_eq!([said(&pam), said(&first)], [said(&name), said(&name)], "{}", job.files[0].text);
        assert!([&pam, &first, &name].map(|outcome| outcome.counters["head_unifications"]).is_sorted());
        answered += usize::from(pam.answers.len() > 1);
    }
    assert!(answered > 150, "only {answered} programs had several answers");
}

#[test]
fn a_clause_means_what_its_body_means_as_a_term() {
    for seed in 0..400 {
        let (mut random, base) = (Random::new(seed), program(seed));
        let body = goal(&mut random, 3, 3);
        let source = format!(
            "{}clause_form(X, Y, Z) :- {body}.\nterm_form(X, Y, Z) :- G = ({body}), G.",
            base.files[0].text
        );
        let [clause, term] =
            ["clause_form", "term_form"].map(|name| outcome(&job(&source, &format!("{name}(A, B, C)"))));
        if let (Some(clause), Some(term)) = (clause, term) {
            assert_eq!((clause.answers, clause.output), (term.answers, term.output), "{source}");
        }
    }
}

#[test]
fn stepping_counts_what_running_does_and_draws_sound_pictures() {
    for job in (0..60).map(program) {
        let Some(expected) = outcome(&job) else { continue };
        let mut run = stepped(&job);
        assert_eq!(finish(&mut *run.checkpoint(), MOST_STEPS), Some(expected), "{}", job.files[0].text);
        while run.steps() < 200 && run.advance(7) == Mode::Running {
            assert!(run.sentence().to_string().ends_with('.'));
            for view in Prolog.info().views {
                for panel in run.view(&Window { view: view.id, ..Window::default() }).panels {
                    let Content::Scene(scene) = panel.content else { continue };
                    let keys: BTreeSet<_> = scene.nodes.iter().map(|node| node.key).collect();
                    assert_eq!(
                        keys.len(),
                        scene.nodes.len(),
                        "step {} of {}",
                        run.steps(),
                        job.files[0].text
                    );
                    assert!(
                        scene.edges.iter().all(|edge| keys.contains(&edge.from) && keys.contains(&edge.to))
                    );
                }
            }
        }
    }
}

/// A term in plain functional notation, full of operators and awkward atoms.
fn awkward(random: &mut Random, depth: usize) -> String {
    const NAMES: [&str; 26] = [
        "a", "'A b'", "'-'", "'+'", "'*'", "'^'", "'='", "':-'", "','", "';'", "'|'", "'.'", "'{}'", "'[]'",
        "'\\\\+'", "'\\\\'", "mod", "dynamic", "'->'", "':'", "pre", "post", "'\\n'", "''", "親", "'/*'",
    ];
    const CONSTANTS: [&str; 9] =
        ["0", "1", "-1", "2.5", "-0.5", "1.0e100", "123456789012345678901234567890", "\"s\\\"\"", "V"];
    match random.below(if depth == 0 { 2 } else { 7 }) {
        0 => random.pick(&NAMES).to_string(),
        1 => random.pick(&CONSTANTS).to_string(),
        arity => {
            let arguments: Vec<_> = (0..arity / 2).map(|_| awkward(random, depth - 1)).collect();
            format!("{}({})", random.pick(&NAMES), arguments.join(","))
        }
    }
}

#[test]
fn what_is_written_reads_back() {
    let mut random = Random::new(1);
    let mut source = String::from(":- op(200, fy, pre), op(200, xf, post), style_check(-singleton).\n");
    source.extend((0..4000).map(|_| format!("t({}).\n", awkward(&mut random, 4))));
    let goal = "aggregate_all(count, (t(_T), member(_How, [writeq, write_canonical, portray_clause]), \
        with_output_to(string(_S), call(_How, f(_T))), \
        ( catch(term_string(_U, _S), _, fail), _U =@= f(_T) -> true ; writeln(_S) )), _N), _N > 10000";
    assert_eq!(said(&run(&job(&source, goal))), "true");
}
