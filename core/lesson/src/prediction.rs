//! A question about what the next step will be.

use crate::Place;
use daigo_protocol::{Text, text};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Prediction {
    /// The step to predict. The reader is first shown the one before.
    pub place: Place,
    pub question: String,
    /// Each with whether it is right.
    pub options: Vec<(String, bool)>,
    pub explanation: String,
}

impl Prediction {
    pub fn parse(block: &str) -> Result<Self, Text> {
        let mut prediction = Self::default();
        let mut says = "";
        let append = |text: &mut String, line: &str| *text = format!("{text} {line}").trim().to_owned();
        for line in block.lines().map(str::trim) {
            match line.split_once(' ').unwrap_or((line, "")) {
                ("at:", place) => prediction.place = Place::parse(place)?,
                ("says:", words) => says = words.trim(),
                (mark @ ("-" | "+"), option) => prediction.options.push((option.into(), mark == "+")),
                (">", words) => append(&mut prediction.explanation, words),
                _ => append(&mut prediction.question, line),
            }
        }
        prediction.place.says = says.into();
        if prediction.place.step == 0
            || prediction.options.len() < 2
            || !prediction.options.iter().any(|&(_, right)| right)
        {
            return Err(text!(
                "A prediction needs a line such as `at: step=3`, a right option after `+`, and a wrong one after `-`."
            ));
        }
        Ok(prediction)
    }
}
