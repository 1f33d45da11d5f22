//! What a user chooses for the page as a whole, kept in the browser.

use crate::client;
use crate::drafts::storage;
use crate::library::fetch;
use daigo_protocol::language::{Catalogue, set_catalogue};
use gloo::utils::{document_element, window};

const LANGUAGE: &str = "daigo.language";
const LARGE_TYPE: &str = "daigo.large-type";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Language {
    #[default]
    English,
    Japanese,
}

fn recall(key: &str) -> Option<String> {
    storage()?.get_item(key).ok()?
}

fn remember(key: &str, value: &str) {
    // If storage refuses, the choice still holds until the page is closed.
    let _ = storage().map(|storage| storage.set_item(key, value));
}

impl Language {
    /// The user's choice, or else the browser's.
    pub fn preferred() -> Self {
        let code = recall(LANGUAGE).or_else(|| window().navigator().language()).unwrap_or_default();
        if code.starts_with("ja") { Self::Japanese } else { Self::English }
    }

    pub fn code(self) -> &'static str {
        ["en", "ja"][self as usize]
    }

    /// In the language itself.
    pub fn name(self) -> &'static str {
        ["English", "日本語"][self as usize]
    }

    pub fn remember(self) {
        remember(LANGUAGE, self.code());
    }

    /// Puts the page and the workers in this language, and returns the one that they are now in.
    pub async fn apply(self) -> Self {
        let catalogue: Option<Catalogue> = match self {
            Self::English => None,
            Self::Japanese => {
                fetch("locales/ja.json").await.and_then(|text| serde_json::from_str(&text).ok())
            }
        };
        let applied = if catalogue.is_some() { self } else { Self::English };
        set_catalogue(catalogue.unwrap_or_default());
        client::share_language();
        let _ = document_element().set_attribute("lang", applied.code());
        applied
    }
}

pub fn large_type() -> bool {
    document_element().has_attribute("data-large-type")
}

/// With `None`, as it was last time.
pub fn set_large_type(large: Option<bool>) {
    large.inspect(|&large| remember(LARGE_TYPE, if large { "on" } else { "off" }));
    let large = large.unwrap_or_else(|| recall(LARGE_TYPE).is_some_and(|value| value == "on"));
    let _ = document_element().toggle_attribute_with_force("data-large-type", large);
}
