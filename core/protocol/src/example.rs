//! An entry of a machine's `index.json`, of examples or of lessons.

use crate::link::Link;
use crate::{File, Job};
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Example {
    /// In the same folder.
    pub file: String,
    pub title: String,
    /// One sentence on what to watch for.
    pub about: String,
    pub goal: String,
    pub settings: BTreeMap<String, String>,
    pub seed: u64,
    /// The view that shows it best, if not the main one.
    pub view: String,
}

impl Example {
    pub fn link(&self, machine: &str, file: File) -> Link {
        let Self { goal, settings, seed, view, .. } = self.clone();
        Link {
            job: Job { machine: machine.into(), files: vec![file], goal, settings, seed, ..Job::default() },
            view,
            ..Link::default()
        }
    }
}
