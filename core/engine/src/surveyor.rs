//! Tries a job under many seeds, on the thread pool. The runs are stepped ones, so that any of them
//! can be opened and will end in the same way.

use crate::machines::{describe, start_stepping};
use daigo_machine::{Cursor, Mode};
use daigo_protocol::{Diagnostic, Group, Job, Limits, Status, Survey, Text, text, written};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

const SEEDS_KEPT: usize = 8;

pub struct Surveyor {
    job: Job,
    limits: Limits,
    runs: u64,
    started: u64,
    finished: u64,
    /// One for each thread: a seed, and its run once that is loaded.
    lanes: Vec<Option<(u64, Option<Cursor>)>>,
    /// By a digest of the outcome.
    groups: BTreeMap<u64, Group>,
}

impl Surveyor {
    /// Tries `runs` seeds, from the job's own upwards.
    pub fn new(job: &Job, runs: u64, limits: Limits, threads: usize) -> Result<Self, Vec<Diagnostic>> {
        let refuse = |message: Text| vec![Diagnostic::error(None, message)];
        let mut job = Job { choices: Vec::new(), ..job.clone() };
        job.input.closed = true;
        let info = describe().into_iter().find(|info| info.id == job.machine);
        if let Some(info) = info {
            if info.seeded_schedule.is_none() {
                return Err(refuse(text!("{machine} has only one schedule.", machine = info.name)));
            }
            info.seed_the_schedule(&mut job.settings);
        }
        start_stepping(&job, limits)?;
        let threads = threads.max(1);
        let limits = Limits {
            steps: limits.steps.or(Some(Survey::STEPS)),
            memory_mib: limits.memory_mib.div_ceil(threads as u32),
            ..limits
        };
        let lanes = (0..threads).map(|_| None).collect();
        Ok(Self {
            job,
            limits,
            runs: runs.min(Survey::MOST_RUNS),
            started: 0,
            finished: 0,
            lanes,
            groups: BTreeMap::new(),
        })
    }

    /// The settings that every run has.
    pub fn settings(&self) -> &BTreeMap<String, String> {
        &self.job.settings
    }

    /// Gives each thread's run about `fuel` steps. True when all runs have ended.
    pub fn advance(&mut self, fuel: u64) -> bool {
        for lane in
            self.lanes.iter_mut().filter(|lane| lane.is_none()).take((self.runs - self.started) as usize)
        {
            *lane = Some((self.job.seed.wrapping_add(self.started), None));
            self.started += 1;
        }
        let (job, limits) = (&self.job, self.limits);
        let advance = |lane: &mut Option<_>| advance_lane(lane, job, limits, fuel);
        let ended: Vec<_> = match self.lanes.len() {
            1 => self.lanes.iter_mut().filter_map(advance).collect(),
            _ => self.lanes.par_iter_mut().filter_map(advance).collect(),
        };
        ended.into_iter().for_each(|(digest, group)| self.record(digest, group));
        self.finished == self.runs
    }

    fn record(&mut self, digest: u64, run: Group) {
        self.finished += 1;
        let seed = run.seeds[0];
        let group =
            self.groups.entry(digest).or_insert_with(|| Group { count: 0, seeds: Vec::new(), ..run.clone() });
        group.count += 1;
        group.seeds.insert(group.seeds.partition_point(|&other| other < seed), seed);
        group.seeds.truncate(SEEDS_KEPT);
        if group.seeds[0] == seed {
            group.sample = run.sample;
        }
    }

    pub fn survey(&self) -> Survey {
        let mut groups: Vec<Group> = self.groups.values().cloned().collect();
        groups.sort_by_key(|group| (std::cmp::Reverse(group.count), group.seeds[0]));
        Survey { finished: self.finished, runs: self.runs, groups }
    }
}

/// Gives the run as a group of one, with its digest, once it has ended.
fn advance_lane(
    lane: &mut Option<(u64, Option<Cursor>)>,
    job: &Job,
    limits: Limits,
    fuel: u64,
) -> Option<(u64, Group)> {
    let (seed, cursor) = lane.as_mut()?;
    let seed = *seed;
    let load = || {
        start_stepping(&Job { seed, ..job.clone() }, limits)
            .expect("the job has loaded once, and a seed cannot spoil that")
    };
    let cursor = cursor.get_or_insert_with(load);
    let most = limits.steps.unwrap_or(u64::MAX);
    if cursor.step() < most {
        cursor.advance(fuel.min(most - cursor.step()));
    }
    let console = cursor.machine().console();
    let status = match cursor.mode() {
        _ if limits.answers.is_some_and(|most| console.answers().len() as u64 >= most) => Status::Success,
        Mode::Ended(status) => status,
        _ if cursor.step() >= most => Status::Limit,
        _ => return None,
    };
    let mut hasher = DefaultHasher::new();
    (status, console.output()).hash(&mut hasher);
    console.answers().iter().for_each(|answer| written(answer).hash(&mut hasher));
    let group = Group { status, count: 1, seeds: vec![seed], sample: crate::progress(cursor.machine()) };
    *lane = None;
    Some((hasher.finish(), group))
}
