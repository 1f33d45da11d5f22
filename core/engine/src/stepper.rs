//! The stepped run that the page has open: moving it to a step or a breakpoint, and drawing it.

use daigo_machine::{Cursor, Mode, Timeline};
use daigo_protocol::view::Window;
use daigo_protocol::{Frame, Job, Reply, Target, Ticket, Watch};
use std::ops::RangeInclusive;

const CHECKPOINT_BYTES: usize = 192 << 20;
/// How far ahead the length of a run is sought without being asked for.
const HORIZON: u64 = 5_000_000;

pub struct Stepper {
    job: Job,
    timeline: Timeline,
    /// Of the request that opened it, until exploring is done.
    exploring: Option<Ticket>,
    journey: Option<Journey>,
    tracing: Option<Tracing>,
}

/// A trace that is being written.
struct Tracing {
    ticket: Ticket,
    steps: RangeInclusive<u64>,
    lines: String,
}

/// A move that is under way.
struct Journey {
    ticket: Ticket,
    leg: Leg,
    window: Window,
    watch: Watch,
}

#[derive(Clone, Copy)]
enum Leg {
    To(u64),
    /// Looks at `step`, and then at each one after it.
    Forwards {
        step: u64,
        until: u64,
    },
    /// Looks at the steps from `start` to `end`, and then at the stretch before, for the last hit.
    Backwards {
        start: u64,
        step: u64,
        end: u64,
        hit: Option<u64>,
    },
}

impl Stepper {
    pub fn new(ticket: Ticket, job: Job, start: Cursor) -> Self {
        Self {
            timeline: Timeline::new(start, CHECKPOINT_BYTES),
            exploring: Some(ticket),
            journey: None,
            tracing: None,
            job,
        }
    }

    /// Sets out for a target.
    pub fn show(&mut self, ticket: Ticket, target: Target, window: Window, watch: Watch) {
        let leg = match target {
            Target::Step(step) => Leg::To(step),
            Target::NextBreakpoint { until, .. } if watch.is_empty() => Leg::To(until),
            Target::PreviousBreakpoint { .. } if watch.is_empty() => Leg::To(0),
            Target::NextBreakpoint { after, until } => Leg::Forwards { step: after.saturating_add(1), until },
            Target::PreviousBreakpoint { before } => self.stretch_before(before),
        };
        self.journey = Some(Journey { ticket, leg, window, watch });
    }

    /// Ends a move at the step that it has reached.
    pub fn stop(&mut self, ticket: Ticket) {
        if let Some(journey) = self.journey.as_mut().filter(|journey| journey.ticket == ticket) {
            journey.leg = Leg::To(self.timeline.current().step());
        }
    }

    pub fn is_moving(&self) -> bool {
        self.journey.is_some() || self.tracing.is_some()
    }

    pub fn is_exploring(&self) -> bool {
        self.exploring.is_some()
    }

    pub fn explore(&mut self, fuel: u64) -> Option<(Ticket, Reply)> {
        let ticket = self.exploring?;
        let done = self.timeline.explore(HORIZON, fuel);
        self.exploring = self.exploring.filter(|_| !done);
        done.then(|| (ticket, Reply::Explored(self.timeline.extent())))
    }

    /// Moves for about `fuel` steps, and gives the frame on arrival.
    pub fn travel(&mut self, fuel: u64) -> Option<(Ticket, Reply)> {
        let Some(mut journey) = self.journey.take() else { return self.write_trace(fuel) };
        for _ in 0..fuel {
            let (Leg::To(step) | Leg::Forwards { step, .. } | Leg::Backwards { step, .. }) = journey.leg;
            if !self.timeline.seek(step, fuel) {
                break;
            }
            let here = self.timeline.current();
            let ended = here.mode() != Mode::Running;
            let hit = || here.step() == step && here.stops(&journey.watch);
            journey.leg = match journey.leg {
                Leg::To(_) => {
                    return Some((journey.ticket, Reply::Frame(Box::new(self.frame(&journey)))));
                }
                Leg::Forwards { until, .. } if ended || step >= until || hit() => Leg::To(here.step()),
                Leg::Forwards { until, .. } => Leg::Forwards { step: step + 1, until },
                Leg::Backwards { start, end, hit: earlier, .. } => {
                    match if hit() { Some(step) } else { earlier } {
                        hit if step < end && !ended => Leg::Backwards { start, step: step + 1, end, hit },
                        Some(hit) => Leg::To(hit),
                        None => self.stretch_before(start),
                    }
                }
            };
        }
        self.journey = Some(journey);
        None
    }

    pub fn trace(&mut self, ticket: Ticket, steps: RangeInclusive<u64>) {
        self.tracing = Some(Tracing { ticket, steps, lines: String::new() });
    }

    fn write_trace(&mut self, fuel: u64) -> Option<(Ticket, Reply)> {
        let tracing = self.tracing.as_mut()?;
        // A sentence takes far longer than a step.
        for _ in 0..fuel.div_ceil(64) {
            let step = *tracing.steps.start();
            if !self.timeline.seek(step, fuel) {
                break;
            }
            if tracing.steps.next().is_none() || self.timeline.current().step() < step {
                return self.tracing.take().map(|tracing| (tracing.ticket, Reply::Traced(tracing.lines)));
            }
            tracing.lines += &(crate::json_line(self.timeline.current(), &self.job) + "\n");
        }
        None
    }

    fn stretch_before(&self, step: u64) -> Leg {
        let Some(end) = step.checked_sub(1) else { return Leg::To(0) };
        let start = self.timeline.checkpoint_before(end);
        Leg::Backwards { start, step: start, end, hit: None }
    }

    fn frame(&self, Journey { window, watch, .. }: &Journey) -> Frame {
        let here = self.timeline.current();
        let machine = here.machine();
        Frame {
            step: here.step(),
            sentence: machine.sentence(),
            site: machine.site(),
            at_breakpoint: here.stops(watch),
            status: if let Mode::Ended(status) = here.mode() { Some(status) } else { None },
            wants_input: here.mode() == Mode::WantsInput,
            extent: self.timeline.extent(),
            progress: crate::progress(machine),
            view_id: window.view.clone(),
            view: machine.view(window),
        }
    }
}
