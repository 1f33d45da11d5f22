//! Lessons: their links, predictions and exercises.
#![no_main]

use daigo_lesson::{Element, Part, parse};
use daigo_protocol::Job;

libfuzzer_sys::fuzz_target!(|markdown: &str| {
    for part in parse(markdown).iter().flat_map(Part::flattened) {
        match part {
            Part::Element(Element::WebLink(url), _) => assert!(url.to_lowercase().starts_with("http")),
            Part::Element(Element::StepLink(place), _) => drop(place.job(&Job::default())),
            Part::Prediction(prediction) => assert!(prediction.options.iter().any(|&(_, right)| right)),
            _ => {}
        }
    }
});
