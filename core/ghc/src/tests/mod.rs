//! The distributed unifier against a sequential one. These tests look inside the machine at every step.

mod solver;

use crate::Ghc;
use crate::history::History;
use crate::mesh::Mesh;
use crate::options::Options;
use crate::word::Word;
use crate::writer::one_hop;
use daigo_machine::{Machine, Mode, Random, Run, Settings, Setup, Stepped};
use daigo_protocol::view::Window;
use daigo_protocol::{File, Job, Limits, Status};
use solver::{Solver, Term, Trouble, renamed};

/// A program that scatters unifications over a mesh, as a tree of goals that each make variables.
struct Scatter {
    random: Random,
    clauses: Vec<String>,
    solver: Solver,
    /// One equation is still to be added that has this trouble.
    trouble: Option<Trouble>,
    /// It has been, and is the last.
    troubled: bool,
    /// For each goal, the term in which it reports the variables that it made.
    reports: Vec<Term>,
}

impl Scatter {
    fn place(&mut self) -> String {
        match self.random.below(6) {
            5 => format!("@node({})", self.random.below(16)),
            way => ["@east", "@south", "@west", "@north", ""][way].into(),
        }
    }

    fn term(&mut self, scope: &[usize], depth: usize) -> Term {
        match self.random.below(if depth == 0 { 9 } else { 11 }) {
            0 => Term::Compound(["a", "b"][self.random.below(2)], Vec::new()),
            1..9 => Term::Variable(*self.random.pick(scope)),
            _ => Term::Compound("f", vec![self.term(scope, depth - 1), self.term(scope, depth - 1)]),
        }
    }

    /// Adds a goal and those below it, and gives the call.
    fn goal(&mut self, inherited: &[usize], depth: usize) -> String {
        let number = self.reports.len();
        let own: Vec<_> = (0..1 + self.random.below(3)).map(|_| self.solver.variable()).collect();
        let scope = [inherited, &own].concat();
        let report = Term::Compound("v", own.into_iter().map(Term::Variable).collect());
        let mut body = vec![format!("arg({}, Reports, R), R = {report}", number + 1)];
        self.reports.push(report);
        for _ in 0..self.random.below(5) {
            let (left, right, mut trial) = (self.term(&scope, 2), self.term(&scope, 2), self.solver.clone());
            match trial.unify(&left, &right) {
                _ if self.troubled => break,
                Ok(()) => self.solver = trial,
                Err(trouble) if self.trouble == Some(trouble) => self.troubled = true,
                Err(_) => continue,
            }
            body.push(match self.random.below(3) {
                0 => format!("({left} = {right}){}", self.place()),
                _ => format!("later({}, {left}, {right}){}", self.random.below(12), self.place()),
            });
        }
        for _ in 0..if depth == 0 { 0 } else { 1 + self.random.below(2) } {
            body.push(self.goal(&scope, depth - 1) + &self.place());
        }
        let names = |variables: &[usize]| {
            variables.iter().map(|&it| format!(", {}", Term::Variable(it))).collect::<String>()
        };
        let call = format!("g{number}(Reports{})", names(inherited));
        self.clauses.push(format!("{call} :- {}.", body.join(", ")));
        call
    }
}

const LATER: &str = "
    later(0, X, Y) :- X = Y.
    later(N, X, Y) :- N > 0 | M := N - 1, later(M, X, Y).";

/// A job, and what must come of it. With `guarded`, more unifications follow inside a guard, where
/// the variables of the first lot may be read but not bound.
fn scattered(seed: u64, guarded: bool) -> (Job, Result<String, Trouble>) {
    let mut random = Random::new(seed);
    let wanted =
        random.one_in(4).then(|| if guarded && random.one_in(2) { Trouble::Rigid } else { Trouble::Clash });
    let (solver, trouble) = (Solver::default(), wanted.filter(|_| !guarded));
    let mut scatter =
        Scatter { random, clauses: Vec::new(), solver, trouble, troubled: false, reports: Vec::new() };
    let first = scatter.goal(&[], 2);
    let outer = scatter.reports.len();
    let blanks = |count: usize| vec!["_"; count].join(", ");
    let mut body = format!("Reports = r({}), {first}, All = all(Reports", blanks(outer));
    if guarded {
        // The guard takes the caller's variables from their reports, so their roots stay scattered.
        let (reports, visible) = (
            scatter.reports.iter().map(Term::to_string).collect::<Vec<_>>().join(", "),
            scatter.solver.freeze(),
        );
        scatter.trouble = wanted;
        let (inner, place) = (scatter.goal(&visible, 2), scatter.place());
        let slots = format!("{}, {}", vec!["x"; outer].join(", "), blanks(scatter.reports.len() - outer));
        scatter.clauses.push(format!(
            "guarded(r({reports}), Out) :- Reports = r({slots}), {inner}{place} | Out = Reports."
        ));
        body += &format!(", Out), guarded(Reports, Out){}", scatter.place());
    } else {
        body += ")";
    }
    let Scatter { mut random, clauses, solver, troubled, mut reports, .. } = scatter;
    let inner: Vec<_> =
        (0..outer).map(|_| Term::Compound("x", Vec::new())).chain(reports.split_off(outer)).collect();
    let all = [reports, inner]
        .into_iter()
        .take(1 + usize::from(guarded))
        .map(|reports| Term::Compound("r", reports));
    let expected =
        renamed(&solver.resolve(&Term::Compound("all", all.collect())).to_string().replace(' ', ""));
    let settings = [
        ("mesh", format!("{}x{}", 1 + random.below(3), 1 + random.below(4))),
        ("latency", (1 + random.below(6)).to_string()),
        ("jitter", random.pick(&["0", "3", "20"]).to_string()),
        ("protocol", random.pick(&["delegate", "delegate", "ask-first"]).to_string()),
        ("asked_flag", random.pick(&["on", "on", "off"]).to_string()),
        ("balance", random.pick(&["off", "off", "auto"]).to_string()),
    ];
    let job = Job {
        files: vec![File::new("test", &format!("main(All) :- {body}.\n{}{LATER}", clauses.join("\n")))],
        goal: "main(All)".into(),
        settings: settings.into_iter().map(|(key, value)| (key.into(), value)).collect(),
        seed,
        ..Job::default()
    };
    (job, wanted.filter(|_| troubled).map_or(Ok(expected), Err))
}

/// Each hop leads to a variable at least as senior, and every chain ends.
fn assert_chains_end(mesh: &Mesh<History>) {
    let cells: usize = mesh.pes.iter().map(|pe| pe.records.len()).sum();
    for pe in &mesh.pes {
        for (_, record) in pe.records.iter() {
            let (mut here, mut hops) = ((pe.number, Word::reference(record.cell)), 0);
            while let Some(next) = one_hop(&mesh.pes, here).filter(|next| next.1.is_reference()) {
                let [near, far] =
                    [here, next].map(|(number, variable)| mesh.pes[number].identity(variable).unwrap());
                (here, hops) = (next, hops + 1);
                assert!(hops <= cells, "a chain is a cycle");
                assert!(!near.is_senior_to(far), "seniority falls along a chain");
            }
        }
    }
}

/// Runs many jobs, and gives the totals of some counters and of each way to end.
fn check(seeds: std::ops::Range<u64>, guarded: bool) -> (u64, [usize; 3]) {
    let (mut new_roots, mut endings) = (0, [0; 3]);
    for seed in seeds {
        let (job, expected) = scattered(seed, guarded);
        let settings = Settings::check(&Ghc.info().settings, &job.settings).unwrap();
        let options = Options { always_collect: seed % 3 == 0, ..Options::new(&settings).unwrap() };
        let setup = Setup { job: &job, settings, limits: Limits::default(), threads: 1 };
        let mut mesh = Mesh::with_options(&setup, options, History::default()).unwrap();
        let context = format!("seed {seed}, {:?}\n{}", job.settings, job.files[0].text);
        let mut meddler = Random::new(seed);
        while mesh.advance(1) == Mode::Running {
            assert!(mesh.steps() < 100_000, "no end: {context}");
            assert_chains_end(&mesh);
            let sent = mesh
                .just_sent()
                .next()
                .map(|flight| format!("hold packet {} of PE{}", flight.packet.serial, flight.from));
            sent.filter(|_| meddler.one_in(40)).into_iter().for_each(|action| mesh.choose(&action));
            if meddler.one_in(50) {
                let view = meddler.pick(&["mesh", "messages", "tree"]).to_string();
                assert!(mesh.sentence().to_string().ends_with('.'));
                assert!(!mesh.view(&Window { view, ..Window::default() }).panels.is_empty());
            }
        }
        let found = match mesh.status.unwrap() {
            Status::Success => Ok(renamed(&mesh.console().answers()[0]["All"])),
            Status::Failure => Err(Trouble::Clash),
            Status::Deadlock => Err(Trouble::Rigid),
            other => panic!("{other:?} {:?}: {context}", mesh.console().diagnostics()),
        };
        // A guard may have to wait on its caller's variable before it comes to the clash.
        let waits_first = guarded && (&found, &expected) == (&Err(Trouble::Rigid), &Err(Trouble::Clash));
        assert!(found == expected || waits_first, "{found:?} is not {expected:?}: {context}");
        new_roots += mesh.counters()["new_roots"];
        endings[found.map_or_else(|trouble| 1 + trouble as usize, |_| 0)] += 1;
    }
    (new_roots, endings)
}

#[test]
fn scattered_unifications_agree_with_one_solver() {
    let (new_roots, [successes, failures, _]) = check(0..2000, false);
    assert!(new_roots > 500 && successes > 1000 && failures > 100, "{new_roots} {successes} {failures}");
}

#[test]
fn a_guard_binds_its_own_variables_and_never_its_callers() {
    let (new_roots, endings) = check(0..1000, true);
    assert!(new_roots > 250 && endings.iter().all(|&count| count > 25), "{new_roots} {endings:?}");
}
