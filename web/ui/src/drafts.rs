//! Drafts in the browser's storage. Each has a key of its own, so that nothing new takes the place
//! of anything old.

use daigo_protocol::Job;
use gloo::utils::window;
use js_sys::{Date, Math};
use serde::{Deserialize, Serialize};
use web_sys::Storage;

/// The version of the format is part of the key.
const PREFIX: &str = "daigo.draft.v1.";
/// In session storage: the key of the draft that this tab was editing.
const THIS_TAB: &str = "daigo.tab";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    #[serde(skip)]
    pub key: String,
    /// Milliseconds since 1970.
    pub saved: f64,
    pub job: Job,
    /// A lesson in Markdown, with the job that it speaks of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lesson: Option<(String, Job)>,
}

/// Which draft a document is, and as of when.
#[derive(Clone, PartialEq)]
pub struct Handle {
    pub key: String,
    saved: f64,
}

impl Draft {
    pub fn handle(&self) -> Handle {
        Handle { key: self.key.clone(), saved: self.saved }
    }
}

pub fn storage() -> Option<Storage> {
    window().local_storage().ok()?
}

fn tab_storage() -> Option<Storage> {
    window().session_storage().ok()?
}

fn read(key: &str) -> Option<Draft> {
    let draft = serde_json::from_str(&storage()?.get_item(key).ok()??).ok()?;
    Some(Draft { key: key.to_owned(), ..draft })
}

/// The latest first.
pub fn all() -> Vec<Draft> {
    let Some(storage) = storage() else { return Vec::new() };
    let keys = (0..storage.length().unwrap_or(0)).filter_map(|index| storage.key(index).ok()?);
    let mut drafts: Vec<Draft> =
        keys.filter(|key| key.starts_with(PREFIX)).filter_map(|key| read(&key)).collect();
    drafts.sort_by(|a, b| b.saved.total_cmp(&a.saved));
    drafts
}

/// What a visit opens on: this tab's draft, or else the latest of any tab.
pub fn current() -> Option<Draft> {
    let own = tab_storage().and_then(|storage| read(&storage.get_item(THIS_TAB).ok()??));
    own.or_else(|| all().into_iter().next())
}

pub fn make_current(handle: &Handle) {
    // Without it, a reload opens the latest draft, which is nearly always the same one.
    let _ = tab_storage().map(|storage| storage.set_item(THIS_TAB, &handle.key));
}

/// Saves over a draft, or as a new one if another tab has changed it. `None` if storage refuses.
pub fn save(job: &Job, lesson: Option<(String, Job)>, handle: Option<&Handle>) -> Option<Handle> {
    let unchanged = |handle: &&Handle| read(&handle.key).is_none_or(|stored| stored.saved == handle.saved);
    let fresh = || format!("{PREFIX}{:x}", (Math::random() * 2_f64.powi(52)) as u64);
    let key = handle.filter(unchanged).map_or_else(fresh, |handle| handle.key.clone());
    let saved = Date::now().max(handle.map_or(0.0, |handle| handle.saved + 1.0));
    let draft = Draft { key, saved, job: job.clone(), lesson };
    storage()?.set_item(&draft.key, &serde_json::to_string(&draft).ok()?).ok()?;
    make_current(&draft.handle());
    Some(draft.handle())
}

pub fn delete(key: &str) {
    // If storage refuses, the draft stays in the list, which says as much.
    let _ = storage().map(|storage| storage.remove_item(key));
}
