//! `daigo.run`, for outside scripts. Its types are in `web/script/api.ts`.

use crate::{client, library};
use daigo_protocol::{
    Diagnostic, File, Input, Job, Limits, MachineInfo, Outcome, Reply, Request, RunOptions, Text, text,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use wasm_bindgen::prelude::*;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct RunRequest {
    machine: String,
    source: Option<String>,
    files: Option<BTreeMap<String, String>>,
    goal: Option<String>,
    settings: Option<BTreeMap<String, serde_json::Value>>,
    seed: Option<u64>,
    threads: Option<usize>,
    input: Option<String>,
    max_steps: Option<u64>,
    max_answers: Option<u64>,
    max_memory: Option<u32>,
}

/// Always gives a report, even for a request that makes no sense.
#[wasm_bindgen]
pub async fn run(request: JsValue) -> Result<JsValue, JsValue> {
    let report = match serde_wasm_bindgen::from_value(request).map(job) {
        Ok((job, options)) => outcome(&job, options).await.into_report(&job),
        Err(cause) => refuse(text!("The request cannot be read. {cause}", cause = cause.to_string()))
            .into_report(&Job::default()),
    };
    Ok(report.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

fn refuse(message: Text) -> Outcome {
    Outcome::refused(vec![Diagnostic::error(None, message)])
}

async fn outcome(job: &Job, options: RunOptions) -> Outcome {
    if !client::has_worker(&job.machine)
        && let Err(error) = MachineInfo::position(&library::machines().await, &job.machine)
    {
        return Outcome::refused(vec![error]);
    }
    match client::ask(&job.machine, &Request::Run(job.clone(), options)).await {
        Some(Reply::Finished(outcome)) => outcome,
        _ => refuse(text!("The worker stopped, perhaps for lack of memory.")),
    }
}

fn job(request: RunRequest) -> (Job, RunOptions) {
    let source = request.source.map(|text| ("program".to_owned(), text));
    let files = source.into_iter().chain(request.files.unwrap_or_default());
    let setting = |(key, value)| match value {
        serde_json::Value::String(text) => (key, text),
        other => (key, other.to_string()),
    };
    let job = Job {
        machine: request.machine,
        files: files.map(|(name, text)| File::new(name, &text)).collect(),
        goal: request.goal.unwrap_or_default(),
        settings: request.settings.into_iter().flatten().map(setting).collect(),
        seed: request.seed.unwrap_or(0),
        choices: Vec::new(),
        input: Input { text: request.input.unwrap_or_default(), closed: true },
    };
    let most_memory = Limits::BROWSER.memory_mib;
    let memory_mib = request.max_memory.map_or(most_memory, |wanted| wanted.clamp(1, most_memory));
    let limits = Limits { steps: request.max_steps, answers: request.max_answers, memory_mib };
    (job, RunOptions { limits, threads: request.threads.unwrap_or(usize::MAX), wait_after: None })
}
