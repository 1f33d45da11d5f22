//! Every lesson against its machine, so that the text cannot drift from what happens.

use daigo_engine::{Mode, Runner, describe, start_stepping};
use daigo_lesson::{Check, Element, Exercise, Part, Place, parse};
use daigo_protocol::{Example, File, Job, Limits, MachineInfo, Text};
use std::path::{Path, PathBuf};

struct Lesson {
    machine: MachineInfo,
    /// The program, beside which the other files lie.
    path: PathBuf,
    job: Job,
}

fn lessons() -> Vec<Lesson> {
    let mut lessons = Vec::new();
    for machine in describe() {
        let folder = Path::new("../../static/lessons").join(&machine.id);
        let index: Vec<Example> = serde_json::from_str(&read(&folder.join("index.json"))).unwrap();
        assert!(index.len() >= 3, "{} has too few lessons", machine.id);
        for entry in index {
            let path = folder.join(&entry.file);
            let job = entry.link(&machine.id, File::new(&entry.file, &read(&path))).job;
            lessons.push(Lesson { machine: machine.clone(), path, job });
        }
    }
    lessons
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

impl Lesson {
    /// The places that the text names, which options of each prediction are right, and its exercises.
    fn contents(&self, extension: &str) -> (Vec<Place>, Vec<Vec<bool>>, Vec<Exercise>) {
        let (mut places, mut predictions, mut exercises) = (Vec::new(), Vec::new(), Vec::new());
        for part in parse(&read(&self.path.with_extension(extension))).iter().flat_map(Part::flattened) {
            match part {
                Part::Element(Element::StepLink(place), _) => places.push(place.clone()),
                Part::Prediction(prediction) => {
                    places.push(prediction.place.clone());
                    predictions.push(prediction.options.iter().map(|&(_, right)| right).collect());
                }
                Part::Exercise(exercise) => exercises.push(exercise.clone()),
                Part::Fault(fault) => panic!("{}: {fault}", self.path.display()),
                _ => {}
            }
        }
        // A translation may put a sentence's links in another order.
        places.sort_by_key(|place| format!("{place:?}"));
        (places, predictions, exercises)
    }

    /// How an attempt fares. `infix` picks its file, such as `solution.` for `NAME.solution.tram`.
    fn judge(&self, exercise: &Exercise, infix: &str) -> Result<(), Text> {
        let path = self.path.with_extension(format!("{infix}{}", self.path.extension().unwrap().display()));
        let attempt = Job { files: vec![File::new("attempt", &read(&path))], ..Job::default() };
        exercise.checks.iter().try_for_each(|check| {
            check.judge(&Runner::complete(&check.job(&self.job, &attempt), Check::LIMITS, 1))
        })
    }
}

#[test]
fn every_step_that_a_lesson_names_says_what_the_lesson_expects() {
    for lesson in lessons() {
        let (places, predictions, _) = lesson.contents("md");
        assert!(
            places.len() >= 3 && !predictions.is_empty(),
            "{} needs links and a prediction",
            lesson.path.display()
        );
        for place in places {
            let mut cursor = start_stepping(&place.job(&lesson.job), Limits::default()).unwrap();
            while cursor.step() < place.step && cursor.mode() == Mode::Running {
                cursor.advance(place.step - cursor.step());
            }
            let sentence = cursor.machine().sentence().plain();
            let holds =
                cursor.step() == place.step && !place.says.is_empty() && sentence.contains(&place.says);
            assert!(
                holds,
                "{}: {place:?}, but step {} says: {sentence}",
                lesson.path.display(),
                cursor.step()
            );
            assert!(
                place.view.is_empty() || lesson.machine.views.iter().any(|view| view.id == place.view),
                "{place:?}"
            );
        }
    }
}

#[test]
fn the_model_solution_passes_and_neither_the_wrong_one_nor_the_starting_program_does() {
    for lesson in lessons() {
        let [exercise] = &lesson.contents("md").2[..] else {
            panic!("{} needs one exercise", lesson.path.display())
        };
        assert_eq!(
            lesson.judge(exercise, "solution.").map_err(|fault| fault.to_string()),
            Ok(()),
            "{}",
            lesson.path.display()
        );
        assert!(
            lesson.judge(exercise, "wrong.").is_err() && lesson.judge(exercise, "").is_err(),
            "{}",
            lesson.path.display()
        );
    }
}

#[test]
fn the_japanese_has_the_same_steps_answers_and_exercise() {
    for lesson in lessons() {
        assert_eq!(lesson.contents("ja.md"), lesson.contents("md"), "{}", lesson.path.display());
    }
}
