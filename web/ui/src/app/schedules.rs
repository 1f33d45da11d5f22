//! "Try many schedules": the outcomes of one program under many seeds, any of which can be opened.

use super::console::verdict;
use super::{App, Edit, Message, Popover};
use crate::client;
use crate::widgets::{grouped, words};
use daigo_protocol::{Group, Job, Request, Survey, Ticket, text, written};
use yew::prelude::*;

const USUAL_RUNS: u64 = 100;
const GROUPS_SHOWN: usize = 40;

/// A survey of the program in the editor.
pub struct Schedules {
    machine: String,
    pub ticket: Ticket,
    pub survey: Survey,
}

impl Drop for Schedules {
    fn drop(&mut self) {
        if self.survey.finished < self.survey.runs {
            client::send(&self.machine, &Request::Stop(self.ticket));
        }
    }
}

impl App {
    pub(super) fn try_schedules(&mut self, runs: Option<u64>) {
        if runs.is_some() || self.schedules.is_none() {
            let runs = runs.unwrap_or(USUAL_RUNS);
            self.schedules = None;
            let machine = self.document.job.machine.clone();
            let ticket = client::send(&machine, &Request::Survey { job: self.seeded_job(0), runs });
            self.schedules =
                Some(Schedules { machine, ticket, survey: Survey { runs, ..Survey::default() } });
        }
    }

    /// The job with the settings under which a seed picks the schedule.
    fn seeded_job(&self, seed: u64) -> Job {
        let mut job = Job { seed, ..Job::clone(&self.document.job) };
        if let Some(machine) = self.machine() {
            machine.seed_the_schedule(&mut job.settings);
        }
        job
    }

    pub(super) fn open_schedule(&mut self, seed: u64) {
        // The other outcomes are still those of this program.
        let schedules = self.schedules.take();
        self.document.job_mut().settings = self.seeded_job(seed).settings;
        self.handle(Message::Edit(Edit::Seed(seed)));
        (self.schedules, self.popover) = (schedules, None);
        self.load_if_changed();
    }

    pub(super) fn schedules_button(&self) -> Html {
        let label = words(&text!("Try many schedules"));
        self.with_popover(Popover::Schedules, "small outlined", None, label, || {
            self.outcomes().unwrap_or_default()
        })
    }

    fn outcomes(&self) -> Option<Html> {
        let Survey { finished, runs, groups } = &self.schedules.as_ref()?.survey;
        let heading = match groups.len() {
            _ if !self.player.loaded => text!("The program has an error, so it cannot be tried."),
            _ if finished < runs => text!(
                "{finished} of {runs} runs have ended…",
                finished = grouped(*finished),
                runs = grouped(*runs)
            ),
            1 => text!("All {runs} runs ended in the same way.", runs = grouped(*runs)),
            ways => text!("{runs} runs ended in {ways} different ways.", runs = grouped(*runs), ways),
        };
        let more = (runs * 10).min(Survey::MOST_RUNS);
        Some(html! {
            <>
                <div class="row">
                    <b class="grow" role="status">{ words(&heading) }</b>
                    if finished == runs && more > *runs {
                        <button class="small outlined" onclick={self.on(move || Message::Survey(more))}>{ words(&text!("Try {more}", more = grouped(more))) }</button>
                    }
                </div>
                { for groups.iter().take(GROUPS_SHOWN).map(|group| self.outcome(group, *runs)) }
                if groups.len() > GROUPS_SHOWN { <p>{ words(&text!("Rarer outcomes not shown: {count}", count = groups.len() - GROUPS_SHOWN)) }</p> }
            </>
        })
    }

    fn outcome(&self, Group { status, count, seeds, sample }: &Group, runs: u64) -> Html {
        let seed = |&seed: &u64| html! { <button class="small outlined" onclick={self.on(move || Message::OpenSchedule(seed))}>{ seed }</button> };
        let lines = sample.output.lines().map(str::to_owned).chain(sample.answers.iter().map(written));
        html! {
            <div class="outcome">
                <div class="row">
                    <div class="grow">{ verdict(*status, text!("{count} of {runs}", count = grouped(*count), runs = grouped(runs))) }</div>
                    <meter max={runs.to_string()} value={count.to_string()} aria-hidden="true" />
                </div>
                <pre tabindex="0">{ lines.collect::<Vec<_>>().join("\n") }</pre>
                <div class="row"><span class="hint">{ words(&text!("Step through seed")) }</span>{ for seeds.iter().take(5).map(seed) }</div>
            </div>
        }
    }
}
