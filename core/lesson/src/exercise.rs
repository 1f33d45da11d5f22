//! An exercise is checked by running the reader's program on some goals.

use crate::Place;
use daigo_protocol::{Job, Limits, Outcome, Status, Text, text, written};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Exercise {
    pub checks: Vec<Check>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Check {
    pub goal: String,
    /// Gives the settings and the seed.
    with: Place,
    /// In any order. If there are none, the answers are not looked at.
    answers: Vec<String>,
    output: Option<String>,
    /// Success, if none is given.
    status: Option<Status>,
    /// Counters, each with the least and the most that it may be.
    bounds: Vec<(String, u64, u64)>,
}

impl Exercise {
    pub fn parse(block: &str) -> Result<Self, Text> {
        let mut checks: Vec<Check> = Vec::new();
        for line in block.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let fault = || {
                text!(
                    "An exercise begins with `goal:`, and its other lines with `answer:`, `output:`, `status:`, `with:`, `at most:` or `at least:`. This one cannot be read: `{line}`",
                    line
                )
            };
            let (key, value) =
                line.split_once(':').map(|(key, value)| (key, value.trim())).ok_or_else(fault)?;
            let bound = || {
                value
                    .split_once(' ')
                    .and_then(|(count, counter)| Some((counter.trim().to_owned(), count.parse().ok()?)))
                    .ok_or_else(fault)
            };
            match (key, checks.last_mut()) {
                ("goal", _) => checks.push(Check { goal: value.into(), ..Check::default() }),
                ("with", Some(check)) => check.with = Place::parse(value)?,
                ("answer", Some(check)) => check.answers.push(value.into()),
                ("output", Some(check)) => check.output.get_or_insert_default().push_str(value),
                ("status", Some(check)) => {
                    check.status = Some(
                        Status::ALL.into_iter().find(|status| status.name() == value).ok_or_else(fault)?,
                    )
                }
                ("at most", Some(check)) => {
                    check.bounds.push(bound().map(|(counter, most)| (counter, 0, most))?)
                }
                ("at least", Some(check)) => {
                    check.bounds.push(bound().map(|(counter, least)| (counter, least, u64::MAX))?)
                }
                _ => return Err(fault()),
            }
        }
        if checks.is_empty() {
            Err(text!("An exercise needs a line that begins with `goal:`."))
        } else {
            Ok(Self { checks })
        }
    }
}

/// Layout is no part of an answer.
fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

fn excerpt(text: &str) -> String {
    text.chars().take(200).collect()
}

impl Check {
    /// An attempt that would never end is stopped by these.
    pub const LIMITS: Limits = Limits { steps: Some(2_000_000), answers: Some(1_000), memory_mib: 256 };

    /// The reader's files, under the lesson's settings.
    pub fn job(&self, lesson: &Job, attempt: &Job) -> Job {
        let mut job = Job {
            files: attempt.files.clone(),
            goal: self.goal.clone(),
            choices: Vec::new(),
            ..self.with.job(lesson)
        };
        job.input.closed = true;
        job
    }

    /// The first way in which a run falls short.
    pub fn judge(&self, outcome: &Outcome) -> Result<(), Text> {
        let wanted = self.status.unwrap_or(Status::Success);
        if outcome.status != wanted {
            let cause =
                outcome.diagnostics.iter().find(|found| found.is_error()).map(|found| found.message.clone());
            let fault = text!(
                "It ended with `{found}`, and should end with `{wanted}`.",
                found = outcome.status.name(),
                wanted = wanted.name()
            );
            return Err(Text::join([fault].into_iter().chain(cause), " "));
        }
        let sorted = |answers: &[String]| {
            let mut answers: Vec<_> = answers.iter().map(|answer| squeezed(answer)).collect();
            answers.sort();
            answers
        };
        let answers: Vec<String> = outcome.answers.iter().map(written).collect();
        if !self.answers.is_empty() && sorted(&answers) != sorted(&self.answers) {
            return Err(text!(
                "It gave `{found}`, and should give `{wanted}`.",
                found = excerpt(&answers.join(" ; ")),
                wanted = self.answers.join(" ; ")
            ));
        }
        if let Some(wanted) =
            self.output.as_ref().filter(|wanted| squeezed(wanted) != squeezed(&outcome.output))
        {
            return Err(text!(
                "It wrote `{found}`, and should write `{wanted}`.",
                found = excerpt(&outcome.output),
                wanted
            ));
        }
        self.bounds.iter().try_for_each(|(counter, least, most)| match outcome.counters.get(counter) {
            None => Err(text!("This machine has no counter `{counter}`.", counter)),
            Some(&found) if found < *least => Err(text!(
                "`{counter}` came to {found}, and should be at least {least}.",
                counter,
                found,
                least = *least
            )),
            Some(&found) if found > *most => Err(text!(
                "`{counter}` came to {found}, and should be at most {most}.",
                counter,
                found,
                most = *most
            )),
            Some(_) => Ok(()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use daigo_protocol::Answer;

    #[test]
    fn each_kind_of_line_can_fail_an_attempt() {
        let answers = ["1", "[a,b]"].map(|value| Answer::from([("X".to_owned(), value.to_owned())])).to_vec();
        let outcome = Outcome {
            status: Status::Success,
            answers,
            output: "a\nb\n".into(),
            ..Outcome::refused(Vec::new())
        };
        let judge = |lines: &str| {
            Exercise::parse(&format!("goal: g\n{lines}")).unwrap().checks[0]
                .judge(&outcome)
                .map_err(|fault| fault.to_string())
        };
        assert_eq!(
            judge("answer: X = [a, b]\nanswer: X = 1\noutput: a\noutput: b\nat most: 0 steps"),
            Ok(())
        );
        for (lines, fault) in [
            ("status: deadlock", "It ended with `success`, and should end with `deadlock`."),
            ("answer: X = 1", "It gave `X = 1 ; X = [a,b]`, and should give `X = 1`."),
            ("output: b", "It wrote `a\nb\n`, and should write `b`."),
            ("at least: 1 steps", "`steps` came to 0, and should be at least 1."),
            ("at most: 1 forks", "This machine has no counter `forks`."),
        ] {
            assert_eq!(judge(lines), Err(fault.into()));
        }
        assert!(Exercise::parse("answer: 1").is_err());
    }
}
