//! How a machine describes itself. The page builds its tabs, settings and counters from this.

use crate::{Diagnostic, Text, text};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MachineInfo {
    /// As in `--machine`.
    pub id: String,
    pub name: String,
    pub about: Text,
    /// Without the dot. The first is for new files.
    pub extensions: Vec<String>,
    /// What stands before the goal field.
    pub prompt: String,
    pub settings: Vec<Setting>,
    /// The first is the main one.
    pub views: Vec<ViewInfo>,
    /// The few that stay in sight. The others are a click away.
    pub headline_counters: Vec<Counter>,
    /// Whether Run in the page waits after each answer.
    pub answers_on_demand: bool,
    /// The settings under which the seed picks the schedule, if "Try many schedules" applies.
    pub seeded_schedule: Option<Vec<(String, String)>>,
}

impl MachineInfo {
    /// Where a machine stands in a list of them all.
    pub fn position(machines: &[Self], id: &str) -> Result<usize, Diagnostic> {
        machines.iter().position(|machine| machine.id == id).ok_or_else(|| {
            let known = Text::join(machines.iter().map(|machine| text!("`{id}`", id = &machine.id)), ", ");
            Diagnostic::error(
                None,
                text!("There is no machine `{id}`. The machines are: {known}.", id, known),
            )
        })
    }

    /// Sets what makes the seed pick the schedule. A number that is already above 0 is left alone,
    /// since it does that too.
    pub fn seed_the_schedule(&self, settings: &mut BTreeMap<String, String>) {
        for (key, value) in self.seeded_schedule.iter().flatten() {
            if !settings.get(key).is_some_and(|own| own.parse::<u64>().is_ok_and(|own| own > 0)) {
                settings.insert(key.clone(), value.clone());
            }
        }
    }

    /// Whether a file has one of this machine's extensions.
    pub fn reads(&self, file: &str) -> bool {
        let extension = file.rsplit_once('.').map_or("", |(_, extension)| extension);
        self.extensions.iter().any(|own| own.eq_ignore_ascii_case(extension))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    /// As in `--set`.
    pub key: String,
    pub label: Text,
    pub about: Text,
    pub kind: SettingKind,
    pub default: String,
    /// The value that Compare first sets against the default, if this is the machine's main idea.
    pub contrast: Option<String>,
    /// The page keeps it behind "More".
    pub advanced: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum SettingKind {
    Number {
        least: u64,
        most: u64,
    },
    /// `on` or `off`.
    Switch,
    OneOf(Vec<String>),
    /// Checked by the machine.
    Free,
}

impl Setting {
    pub fn number(key: &str, label: Text, range: std::ops::RangeInclusive<u64>, default: u64) -> Self {
        let kind = SettingKind::Number { least: *range.start(), most: *range.end() };
        Self::new(key, label, kind, &default.to_string())
    }

    pub fn switch(key: &str, label: Text, default: bool) -> Self {
        Self::new(key, label, SettingKind::Switch, if default { "on" } else { "off" })
    }

    /// The first option is the default.
    pub fn one_of(key: &str, label: Text, options: &[&str]) -> Self {
        let kind = SettingKind::OneOf(options.iter().map(|&option| option.into()).collect());
        Self::new(key, label, kind, options[0])
    }

    pub fn new(key: &str, label: Text, kind: SettingKind, default: &str) -> Self {
        Self {
            key: key.into(),
            label,
            about: Text::default(),
            kind,
            default: default.into(),
            contrast: None,
            advanced: false,
        }
    }

    pub fn contrast(self, value: &str) -> Self {
        Self { contrast: Some(value.into()), ..self }
    }

    pub fn advanced(self) -> Self {
        Self { advanced: true, ..self }
    }

    pub fn about(self, about: Text) -> Self {
        Self { about, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ViewInfo {
    /// Links store this.
    pub id: String,
    pub name: Text,
}

impl ViewInfo {
    pub fn new(id: &str, name: Text) -> Self {
        Self { id: id.into(), name }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counter {
    pub key: String,
    pub label: Text,
    /// The label after a count of 1.
    pub singular: Text,
}

impl Counter {
    pub fn new(key: &str, label: Text) -> Self {
        Self { key: key.into(), singular: label.clone(), label }
    }

    pub fn singular(self, singular: Text) -> Self {
        Self { singular, ..self }
    }
}
