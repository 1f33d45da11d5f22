//! `daigo trace`: the stepped run that the page would show, one line a step.

use crate::arguments::Options;
use crate::terminal;
use daigo_engine::{Cursor, Mode, json_line, start_stepping, step_limit};
use daigo_protocol::{Job, Outcome, Status, Watch};
use std::io::{BufWriter, Write};

pub fn trace(job: &Job, options: &Options, watch: &Watch) -> anyhow::Result<Status> {
    let mut cursor = match start_stepping(job, options.limits()) {
        Ok(cursor) => cursor,
        Err(diagnostics) => return terminal::conclude(Outcome::refused(diagnostics), job, options.json),
    };
    let mut out = BufWriter::new(std::io::stdout().lock());
    let mut printed = None;
    let mut limit = None;
    let status = loop {
        let machine = cursor.machine();
        if printed.replace(cursor.step()) != Some(cursor.step()) && (watch.is_empty() || cursor.stops(watch))
        {
            writeln!(out, "{}", line(&cursor, job, options.json))?;
        }
        match cursor.mode() {
            _ if options.max_answers.is_some_and(|most| machine.console().answers().len() as u64 >= most) => {
                break Status::Success;
            }
            Mode::Ended(status) => break status,
            _ if options.max_steps.is_some_and(|most| cursor.step() >= most) => {
                limit = Some(step_limit(cursor.step()));
                break Status::Limit;
            }
            Mode::WantsInput => {
                out.flush()?;
                cursor.supply(terminal::read_line().as_deref());
            }
            Mode::Running => cursor.advance(1),
        }
    };
    out.flush()?;
    terminal::print_diagnostics(&[cursor.machine().console().diagnostics(), limit.as_slice()].concat(), job)?;
    Ok(status)
}

fn line(cursor: &Cursor, job: &Job, json: bool) -> String {
    if json {
        return json_line(cursor, job);
    }
    format!("{}: {}", cursor.step(), cursor.machine().sentence().to_string().replace('\n', "\\n"))
}
