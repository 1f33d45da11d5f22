//! The page's half of a stepped run: what has been asked of the engine, and what it last drew.

use crate::client;
use crate::picture::Gesture;
use daigo_protocol::view::{About, Content, Fold, Key, Window};
use daigo_protocol::{Diagnostic, Extent, Frame, Job, Reply, Request, Side, Target, Ticket, Watch};
use std::rc::Rc;

/// In steps a second.
pub const SPEEDS: [f32; 10] = [0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 30.0, 200.0, 2_000.0, 50_000.0];
const USUAL_SPEED: usize = 2;
/// Faster than this, Play skips steps.
const FRAMES_A_SECOND: f32 = 30.0;
const LONGEST_MOVE_MS: f32 = 520.0;

pub struct Player {
    pub side: Side,
    /// Whose worker holds the run.
    machine: Option<String>,
    opened: Option<Ticket>,
    /// What loading found, or `None` until it has.
    pub problems: Option<Vec<Diagnostic>>,
    pub loaded: bool,
    pub frame: Option<Rc<Frame>>,
    pub extent: Extent,
    /// The step on screen, or the one on its way there.
    pub step: u64,
    moving: Option<Ticket>,
    /// The moves asked for whose frames may yet come.
    asked: Vec<Ticket>,
    /// The furthest that the move under way may go.
    bound: u64,
    /// Of a run that is compared with this one. The step goes on to its end, if that is later.
    other_extent: Extent,
    pub window: Window,
    pub watch: Watch,
    pub playing: bool,
    pub speed: usize,
}

impl Player {
    pub fn new(side: Side) -> Self {
        Self {
            side,
            machine: None,
            asked: Vec::new(),
            bound: 0,
            other_extent: Extent::default(),
            opened: None,
            problems: None,
            loaded: false,
            frame: None,
            extent: Extent::default(),
            step: 0,
            moving: None,
            window: Window::default(),
            watch: Watch::default(),
            playing: false,
            speed: USUAL_SPEED,
        }
    }

    /// Forgets the run, whose program has changed. Its last picture stays until there is another.
    pub fn close(&mut self) {
        (self.opened, self.moving, self.problems, self.playing, self.step) = (None, None, None, false, 0);
        (self.window.selected, self.extent) = (None, Extent::default());
        self.window.opened.clear();
        self.asked.clear();
    }

    fn send(&self, request: &Request) -> Option<Ticket> {
        self.machine.as_ref().map(|machine| client::send(machine, request))
    }

    pub fn is_open(&self) -> bool {
        self.opened.is_some()
    }

    pub fn open(&mut self, job: &Job) {
        self.machine = Some(job.machine.clone());
        self.opened = self.send(&Request::Open(self.side, job.clone()));
        self.extent = Extent::default();
        self.asked.clear();
        self.go(Target::Step(self.step));
    }

    pub fn go(&mut self, target: Target) {
        let Extent { steps, complete } = self.reach();
        let target = match target {
            Target::Step(step) if complete => Target::Step(step.min(steps)),
            other => other,
        };
        self.bound = match target {
            Target::Step(step) | Target::NextBreakpoint { until: step, .. } => step,
            Target::PreviousBreakpoint { .. } => 0,
        };
        if let Target::Step(step) = target {
            self.step = step;
        }
        if self.opened.is_some() && (self.loaded || self.problems.is_none()) {
            self.moving = self.send(&Request::Show {
                side: self.side,
                target,
                window: self.window.clone(),
                watch: self.watch.clone(),
            });
            self.asked.extend(self.moving);
        }
    }

    pub fn redraw(&mut self) {
        self.go(Target::Step(self.step));
    }

    pub fn stop(&mut self) {
        self.playing = false;
        self.moving.and_then(|ticket| self.send(&Request::Stop(ticket)));
    }

    pub fn is_moving(&self) -> bool {
        self.moving.is_some()
    }

    pub fn awaits(&self, ticket: Ticket) -> bool {
        self.opened == Some(ticket) || self.asked.contains(&ticket)
    }

    /// Takes a reply, if it is to a request of this run.
    pub fn receive(&mut self, ticket: Ticket, reply: Reply) {
        if !self.awaits(ticket) {
            return;
        }
        self.asked.retain(|&asked| asked > ticket || self.opened == Some(ticket));
        match reply {
            Reply::Opened { diagnostics, loaded } => {
                (self.problems, self.loaded) = (Some(diagnostics), loaded);
                self.moving = self.moving.filter(|_| loaded);
                self.playing &= loaded;
            }
            Reply::Explored(extent) => self.extent = extent,
            Reply::Frame(frame) => {
                self.extent = frame.extent;
                if self.moving == Some(ticket) {
                    let moved = self.frame.as_ref().is_none_or(|last| last.step != frame.step);
                    let beyond = if frame.status.is_some() { self.bound.min(self.other_end()) } else { 0 };
                    (self.moving, self.step) = (None, frame.step.max(beyond));
                    self.playing &= !(frame.wants_input || self.at_end() || (moved && frame.at_breakpoint));
                }
                self.frame = Some(frame.into());
            }
            _ => {}
        }
    }

    pub fn run_on_to(&mut self, other_extent: Extent) {
        self.other_extent = other_extent;
        if self.at_end() {
            self.step = self.reach().steps;
        }
    }

    fn other_end(&self) -> u64 {
        if self.other_extent.complete || self.other_extent.steps == 0 {
            self.other_extent.steps
        } else {
            u64::MAX
        }
    }

    /// How far the scrubber goes.
    pub fn reach(&self) -> Extent {
        Extent {
            steps: self.extent.steps.max(self.other_extent.steps),
            complete: self.extent.complete && self.other_end() < u64::MAX,
        }
    }

    pub fn at_end(&self) -> bool {
        self.reach().complete && self.step >= self.reach().steps
    }

    /// One move of Play.
    pub fn play_on(&mut self) {
        let stride = (SPEEDS[self.speed] / FRAMES_A_SECOND).ceil() as u64;
        self.go(Target::NextBreakpoint { after: self.step, until: self.step.saturating_add(stride) });
    }

    pub fn pause_ms(&self) -> f32 {
        1000.0 / SPEEDS[self.speed].min(FRAMES_A_SECOND)
    }

    /// How long things take to move to their next places.
    pub fn move_ms(&self) -> f32 {
        if self.playing { (self.pause_ms() * 0.8).min(LONGEST_MOVE_MS) } else { LONGEST_MOVE_MS }
    }

    /// The selected thing, while it is in the picture.
    pub fn selection(&self) -> Option<(Key, Option<&About>, Fold)> {
        let key = self.window.selected?;
        self.frame.as_ref()?.view.panels.iter().find_map(|panel| match &panel.content {
            Content::Scene(scene) => scene
                .nodes
                .iter()
                .find(|node| node.key == key)
                .map(|node| (key, node.about.as_deref(), node.fold)),
            Content::Tables(tables) => {
                let row = tables.iter().flat_map(|table| &table.rows).find(|row| row.key == key);
                row.map(|row| (key, row.about.as_deref(), Fold::None))
            }
        })
    }

    pub fn respond(&mut self, gesture: Gesture) {
        match gesture {
            Gesture::Select(key) => self.window.selected = key,
            Gesture::Unfold(key) => *self.window.opened.entry(key).or_default() += 1,
            // What was opened by hand goes back to how it was drawn before.
            Gesture::Fold(key) => {
                *self.window.opened.entry(key).or_default() =
                    if self.window.times_opened(key) > 0 { 0 } else { -1 }
            }
        }
        self.redraw();
    }

    pub fn show_view(&mut self, view: String) {
        (self.window.view, self.window.selected) = (view, None);
        self.redraw();
    }
}

impl Drop for Player {
    /// Frees the memory that the run takes in its worker.
    fn drop(&mut self) {
        if self.machine.as_deref().is_some_and(client::has_worker) {
            self.send(&Request::Close(self.side));
        }
    }
}
