//! A job's settings, checked against those that its machine declares.

use daigo_protocol::{Diagnostic, Setting, SettingKind, Text, text};
use std::collections::BTreeMap;

/// Holds a valid value for every declared setting. Asking for another key is a bug, and panics.
#[derive(Clone, Debug)]
pub struct Settings(BTreeMap<String, String>);

impl Settings {
    pub fn check(declared: &[Setting], given: &BTreeMap<String, String>) -> Result<Self, Vec<Diagnostic>> {
        let mut values: BTreeMap<_, _> =
            declared.iter().map(|setting| (setting.key.clone(), setting.default.clone())).collect();
        let mut errors = Vec::new();
        for (key, value) in given {
            let checked = match declared.iter().find(|setting| setting.key == *key) {
                Some(setting) => check(setting, value.trim()),
                None => {
                    let known = code_list(declared.iter().map(|setting| &setting.key));
                    Err(text!("This machine has no setting `{key}`. It has {known}.", key, known))
                }
            };
            match checked {
                Ok(value) => drop(values.insert(key.clone(), value.to_owned())),
                Err(message) => errors.push(Diagnostic::error(None, message)),
            }
        }
        if errors.is_empty() { Ok(Self(values)) } else { Err(errors) }
    }

    pub fn text(&self, key: &str) -> &str {
        &self.0[key]
    }

    pub fn number(&self, key: &str) -> u64 {
        self.text(key).parse().expect("the setting is declared as a number")
    }

    pub fn is_on(&self, key: &str) -> bool {
        self.text(key) == "on"
    }
}

fn check<'a>(setting: &Setting, value: &'a str) -> Result<&'a str, Text> {
    let wanted = match &setting.kind {
        SettingKind::Free => return Ok(value),
        &SettingKind::Number { least, most } => match value.parse() {
            Ok(number) if (least..=most).contains(&number) => return Ok(value),
            _ => text!("a whole number from {least} to {most}", least, most),
        },
        SettingKind::Switch => match value {
            "on" | "true" => return Ok("on"),
            "off" | "false" => return Ok("off"),
            _ => text!("`on` or `off`"),
        },
        SettingKind::OneOf(options) if options.iter().any(|option| option == value) => return Ok(value),
        SettingKind::OneOf(options) => text!("one of {options}", options = code_list(options)),
    };
    Err(text!("The setting `{key}` must be {wanted}, not `{value}`.", key = &setting.key, wanted, value))
}

fn code_list<'a>(names: impl IntoIterator<Item = &'a String>) -> Text {
    Text::join(names.into_iter().map(|name| text!("`{name}`", name)), ", ")
}
