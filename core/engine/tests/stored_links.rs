//! Links that people already hold must keep their meaning. `stored_links.jsonl` has one for every
//! example, with the sentence and counters at its step. A line there is never edited, unless what
//! it records was a wrong result.

use daigo_engine::{Mode, describe, start_stepping};
use daigo_protocol::link::Link;
use daigo_protocol::{Example, File, Limits};
use serde_json::{Value, json};

const STORED: &str = include_str!("stored_links.jsonl");
/// Far enough for units, schedules and seeds to matter. A shorter run is stored at its end.
const STEP: u64 = 60;

/// The line that stands for a link.
fn meaning(mut link: Link) -> Value {
    let mut cursor = start_stepping(&link.job, Limits::BROWSER).unwrap();
    while cursor.step() < link.step && cursor.mode() == Mode::Running {
        cursor.advance(link.step - cursor.step());
    }
    link.step = cursor.step();
    let machine = cursor.machine();
    let example = format!("{}/{}", link.job.machine, link.job.files[0].name);
    json!({ "example": example, "step": link.step, "sentence": machine.sentence().to_string(), "counters": machine.counters(), "link": link.to_fragment() })
}

fn stored() -> impl Iterator<Item = Value> {
    STORED.lines().map(|line| serde_json::from_str(line).unwrap())
}

#[test]
fn every_stored_link_still_means_the_same() {
    for then in stored() {
        let now = meaning(Link::from_fragment(then["link"].as_str().unwrap()).unwrap());
        assert_eq!(
            (&now["step"], &now["sentence"]),
            (&then["step"], &then["sentence"]),
            "{}",
            then["example"]
        );
        // A later release may count more things.
        for (name, count) in then["counters"].as_object().unwrap() {
            assert_eq!(&now["counters"][name], count, "{name} of {}", then["example"]);
        }
    }
}

#[test]
fn every_example_has_a_stored_link() {
    let mut missing = String::new();
    for machine in describe() {
        let read = |name: &str| {
            std::fs::read_to_string(format!("../../static/examples/{}/{name}", machine.id)).unwrap()
        };
        for example in serde_json::from_str::<Vec<Example>>(&read("index.json")).unwrap() {
            let line = meaning(Link {
                step: STEP,
                ..example.link(&machine.id, File::new(&example.file, &read(&example.file)))
            });
            if !stored().any(|then| then["example"] == line["example"]) {
                missing += &format!("{line}\n");
            }
        }
    }
    assert!(missing.is_empty(), "Add these lines to stored_links.jsonl:\n{missing}");
}
