//! A step of a lesson's program, as in `#step=12&view=net&units=1`.

use daigo_protocol::{Job, Text, text};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Place {
    pub step: u64,
    /// Empty for the machine's main view.
    pub view: String,
    /// Words that the step's English sentence holds, by which tests notice that a lesson has drifted.
    pub says: String,
    seed: Option<u64>,
    settings: BTreeMap<String, String>,
}

impl Place {
    pub fn parse(text: &str) -> Result<Self, Text> {
        let mut place = Self::default();
        for pair in text.trim().trim_start_matches('#').split('&').filter(|pair| !pair.is_empty()) {
            let fault =
                || text!("`{pair}` should be like `step=12`, `view=net`, `seed=3` or `units=2`.", pair);
            match pair.split_once('=').ok_or_else(fault)? {
                ("step", step) => place.step = step.parse().map_err(|_| fault())?,
                ("seed", seed) => place.seed = Some(seed.parse().map_err(|_| fault())?),
                ("view", view) => place.view = view.into(),
                (key, value) => drop(place.settings.insert(key.into(), value.into())),
            }
        }
        Ok(place)
    }

    /// The lesson's job, with this place's settings and seed.
    pub fn job(&self, lesson: &Job) -> Job {
        let mut job = Job { seed: self.seed.unwrap_or(lesson.seed), ..lesson.clone() };
        job.settings.extend(self.settings.clone());
        job
    }
}
