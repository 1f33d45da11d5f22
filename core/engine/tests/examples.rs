//! What every machine must do, tried on all of its examples.

use daigo_engine::{Cursor, Mode, Runner, describe, start_stepping};
use daigo_machine::{Random, Timeline};
use daigo_protocol::view::{Content, View, Window};
use daigo_protocol::{Example, File, Input, Job, Limits, MachineInfo, Status};
use std::collections::BTreeSet;
use std::path::Path;

/// An example that goes on longer than this is taken to be endless by design.
const MOST_STEPS: u64 = 200_000;

fn examples() -> Vec<(MachineInfo, Job)> {
    let mut examples = Vec::new();
    for machine in describe() {
        let folder = Path::new("../../static/examples").join(&machine.id);
        let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
        let index: Vec<Example> = serde_json::from_str(&read("index.json")).unwrap();
        assert!(index.len() >= 5, "{} has too few examples", machine.id);
        for example in index {
            assert!(example.view.is_empty() || machine.views.iter().any(|view| view.id == example.view));
            let job = example.link(&machine.id, File::new(&example.file, &read(&example.file))).job;
            examples
                .push((machine.clone(), Job { input: Input { text: String::new(), closed: true }, ..job }));
        }
    }
    examples
}

fn start(job: &Job) -> Cursor {
    start_stepping(job, Limits::default())
        .unwrap_or_else(|errors| panic!("{}: {errors:?}", job.files[0].name))
}

/// Takes steps one at a time.
fn walk(cursor: &mut Cursor, step: u64) {
    while cursor.step() < step && cursor.mode() == Mode::Running {
        cursor.advance(1);
    }
}

fn views(machine: &MachineInfo, cursor: &Cursor) -> Vec<View> {
    machine
        .views
        .iter()
        .map(|view| cursor.machine().view(&Window { view: view.id.clone(), ..Window::default() }))
        .collect()
}

/// All that can be seen of a step.
fn snapshot(machine: &MachineInfo, cursor: &Cursor) -> impl PartialEq + use<> {
    let (run, console) = (cursor.machine(), cursor.machine().console());
    let said = (console.answers().to_vec(), console.output().to_owned(), console.diagnostics().to_vec());
    (cursor.step(), cursor.mode(), run.sentence(), run.site(), run.counters(), said, views(machine, cursor))
}

#[test]
fn a_step_is_the_same_forwards_backwards_and_by_a_jump() {
    for (machine, job) in examples() {
        let mut whole = start(&job);
        walk(&mut whole, MOST_STEPS);
        let mut random = Random::new(whole.step());
        let mut steps: Vec<u64> = (0..12)
            .map(|_| random.below(whole.step() as usize) as u64)
            .flat_map(|step| [step, step + 1])
            .collect();
        steps.extend([0, whole.step()]);
        steps.sort_unstable();

        let mut forwards = start(&job);
        let expected: Vec<_> = (steps.iter())
            .map(|&step| {
                walk(&mut forwards, step);
                snapshot(&machine, &forwards)
            })
            .collect();
        let mut timeline = Timeline::new(start(&job), 64 << 20);
        let jumps: Vec<usize> = (0..12).map(|_| random.below(steps.len())).collect();
        for index in (0..steps.len()).rev().chain(jumps) {
            while !timeline.seek(steps[index], 1 + random.below(5000) as u64) {}
            assert!(
                snapshot(&machine, timeline.current()) == expected[index],
                "{} at step {}",
                job.files[0].name,
                steps[index]
            );
        }
    }
}

#[test]
fn stepping_and_running_end_alike() {
    for (machine, job) in examples() {
        let mut cursor = start(&job);
        walk(&mut cursor, MOST_STEPS);
        let outcome = Runner::complete(&job, Limits { steps: Some(MOST_STEPS), ..Limits::default() }, 1);
        let status = if let Mode::Ended(status) = cursor.mode() { status } else { Status::Limit };
        assert_eq!(outcome.status, status, "{}", job.files[0].name);
        // Units that take longer turns may find the same answers in another order.
        let sorted = |answers: &[_]| answers.iter().map(daigo_protocol::written).collect::<BTreeSet<_>>();
        if status != Status::Limit {
            assert_eq!(
                sorted(&outcome.answers),
                sorted(cursor.machine().console().answers()),
                "{}",
                job.files[0].name
            );
        }
        for counter in &machine.headline_counters {
            assert!(
                outcome.counters.contains_key(&counter.key)
                    && cursor.machine().counters().contains_key(&counter.key),
                "{}",
                counter.key
            );
        }
    }
}

#[test]
fn every_step_has_a_sentence_and_sound_pictures() {
    for (machine, job) in examples() {
        let mut cursor = start(&job);
        for step in 0..120 {
            walk(&mut cursor, step);
            let place = format!("{} at step {step}", job.files[0].name);
            let sentence = cursor.machine().sentence().to_string();
            assert!(sentence.ends_with('.'), "{place}: {sentence}");
            assert!(
                cursor.machine().site().is_none_or(|site| job
                    .source(site)
                    .is_some_and(|(_, text)| text.get(site.range()).is_some())),
                "{place}"
            );
            for panel in views(&machine, &cursor).into_iter().flat_map(|view| view.panels) {
                let Content::Scene(scene) = panel.content else { continue };
                let keys: BTreeSet<_> = scene.nodes.iter().map(|node| node.key).collect();
                assert_eq!(keys.len(), scene.nodes.len(), "{place}: a key is used twice");
                assert!(
                    scene.edges.iter().all(|edge| keys.contains(&edge.from) && keys.contains(&edge.to)),
                    "{place}: an edge hangs loose"
                );
                assert!(
                    scene
                        .nodes
                        .iter()
                        .all(|node| (node.centre.x + node.centre.y + node.width + node.height).is_finite()),
                    "{place}"
                );
            }
        }
    }
}

#[test]
fn a_run_on_one_thread_is_the_same_however_its_fuel_is_divided() {
    let limits = Limits { steps: Some(MOST_STEPS), ..Limits::default() };
    for (_, job) in examples() {
        let mut runner = Runner::new(&job, limits, 1).unwrap();
        while runner.advance(3) == Mode::Running {}
        assert_eq!(runner.finish(), Runner::complete(&job, limits, 1), "{}", job.files[0].name);
    }
}
