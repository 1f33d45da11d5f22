//! The examples of each machine, from `examples/MACHINE/index.json`.

use daigo_protocol::link::Link;
use daigo_protocol::{Example, File};
use gloo::net::http::Request;

async fn fetch(machine: &str, name: &str) -> Option<String> {
    let response = Request::get(&format!("examples/{machine}/{name}")).send().await.ok()?;
    if response.ok() { response.text().await.ok() } else { None }
}

pub async fn list(machine: &str) -> Vec<Example> {
    fetch(machine, "index.json").await.and_then(|index| serde_json::from_str(&index).ok()).unwrap_or_default()
}

pub async fn load(machine: &str, example: &Example) -> Option<Link> {
    let text = fetch(machine, &example.file).await?;
    Some(example.link(machine, File::new(example.file.clone(), &text)))
}
