//! `daigo schedules`: one program under many seeds.

use crate::arguments::Options;
use crate::terminal;
use daigo_engine::Surveyor;
use daigo_protocol::{Group, Job, Outcome, ReportedDiagnostic, Status, written};
use serde_json::{Value, json};

const SLICE: u64 = 1 << 16;

pub fn schedules(job: &Job, options: &Options, runs: u64) -> anyhow::Result<Status> {
    let mut surveyor = match Surveyor::new(job, runs, options.limits(), terminal::thread_pool(options)?) {
        Ok(surveyor) => surveyor,
        Err(diagnostics) => return terminal::conclude(Outcome::refused(diagnostics), job, options.json),
    };
    while !surveyor.advance(SLICE) {}
    let groups = surveyor.survey().groups;
    if options.json {
        let outcomes: Vec<Value> = groups.iter().map(|group| as_json(group, job)).collect();
        terminal::print(&format!(
            "{}\n",
            json!({ "runs": runs, "settings": surveyor.settings(), "outcomes": outcomes })
        ))?;
    } else {
        let settings: String =
            surveyor.settings().iter().map(|(key, value)| format!(" --set {key}={value}")).collect();
        let summary = format!(
            "Outcomes: {}. To follow a run, use `daigo trace` with{settings} --seed N.\n",
            groups.len()
        );
        terminal::print(
            &groups.iter().map(|group| as_text(group, runs)).chain([summary]).collect::<String>(),
        )?;
    }
    Ok(Status::Success)
}

fn as_json(Group { status, count, seeds, sample }: &Group, job: &Job) -> Value {
    let diagnostics: Vec<_> =
        sample.diagnostics.iter().map(|found| ReportedDiagnostic::new(found, job)).collect();
    json!({ "count": count, "seeds": seeds, "status": status, "answers": sample.answers, "output": sample.output, "diagnostics": diagnostics })
}

fn as_text(Group { status, count, seeds, sample }: &Group, runs: u64) -> String {
    let more = if seeds.len() < *count as usize { ", …" } else { "" };
    let seeds = seeds.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
    let errors =
        sample.diagnostics.iter().filter(|found| found.is_error()).map(|found| found.message.to_string());
    let lines =
        sample.output.lines().map(str::to_owned).chain(sample.answers.iter().map(written)).chain(errors);
    let status = status.name();
    format!(
        "{count} of {runs}: {status} (seeds {seeds}{more})\n{}\n",
        lines.map(|line| format!("    {line}\n")).collect::<String>()
    )
}
