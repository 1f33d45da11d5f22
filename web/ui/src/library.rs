//! What comes with the site: the list of machines, and each one's examples and lessons.

use crate::preferences::Language;
use daigo_protocol::link::Link;
use daigo_protocol::{Example, File, MachineInfo};
use gloo::net::http::Request;

#[derive(Clone, Copy, PartialEq)]
pub enum Shelf {
    Examples,
    Lessons,
}

pub async fn fetch(path: &str) -> Option<String> {
    let response = Request::get(path).send().await.ok()?;
    if response.ok() { response.text().await.ok() } else { None }
}

/// Every machine, in the order of the tabs. Empty if the site cannot be reached.
pub async fn machines() -> Vec<MachineInfo> {
    fetch("machines.json").await.and_then(|list| serde_json::from_str(&list).ok()).unwrap_or_default()
}

impl Shelf {
    async fn fetch(self, machine: &str, name: &str) -> Option<String> {
        fetch(&format!("{}/{machine}/{name}", ["examples", "lessons"][self as usize])).await
    }

    pub async fn list(self, machine: &str) -> Vec<Example> {
        self.fetch(machine, "index.json")
            .await
            .and_then(|index| serde_json::from_str(&index).ok())
            .unwrap_or_default()
    }

    pub async fn load(self, machine: &str, entry: &Example, language: Language) -> Option<Link> {
        let link =
            entry.link(machine, File::new(entry.file.clone(), &self.fetch(machine, &entry.file).await?));
        if self == Self::Examples {
            return Some(link);
        }
        let (stem, _) = entry.file.rsplit_once('.')?;
        let infix = if language == Language::Japanese { ".ja" } else { "" };
        Some(Link { lesson: self.fetch(machine, &format!("{stem}{infix}.md")).await?, ..link })
    }
}
