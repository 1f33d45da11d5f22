//! The page's half of a stepped run: what has been asked of the engine, and what it last drew.

use crate::client;
use daigo_protocol::view::{About, Content, Fold, Key, Window};
use daigo_protocol::{Diagnostic, Extent, Frame, Job, Reply, Request, Target, Ticket, Watch};
use std::rc::Rc;

/// In steps a second.
pub const SPEEDS: [f32; 10] = [0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 30.0, 200.0, 2_000.0, 50_000.0];
const USUAL_SPEED: usize = 2;
/// Faster than this, Play skips steps.
const FRAMES_A_SECOND: f32 = 30.0;
const LONGEST_MOVE_MS: f32 = 520.0;

pub struct Player {
    opened: Option<Ticket>,
    /// What loading found, or `None` until it has.
    pub problems: Option<Vec<Diagnostic>>,
    pub loaded: bool,
    pub frame: Option<Rc<Frame>>,
    pub extent: Extent,
    /// The step on screen, or the one on its way there.
    pub step: u64,
    moving: Option<Ticket>,
    pub window: Window,
    pub watch: Watch,
    pub playing: bool,
    pub speed: usize,
}

impl Default for Player {
    fn default() -> Self {
        Self {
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
}

impl Player {
    /// Forgets the run, whose program has changed. Its last picture stays until there is another.
    pub fn close(&mut self) {
        (self.opened, self.moving, self.problems, self.playing, self.step) = (None, None, None, false, 0);
        (self.window.selected, self.extent) = (None, Extent::default());
        self.window.opened.clear();
    }

    pub fn is_open(&self) -> bool {
        self.opened.is_some()
    }

    pub fn open(&mut self, job: &Job) {
        self.opened = Some(client::send(&Request::Open(job.clone())));
        self.extent = Extent::default();
        self.go(Target::Step(self.step));
    }

    pub fn go(&mut self, target: Target) {
        let target = match target {
            Target::Step(step) if self.extent.complete => Target::Step(step.min(self.extent.steps)),
            other => other,
        };
        if let Target::Step(step) = target {
            self.step = step;
        }
        if self.opened.is_some() && (self.loaded || self.problems.is_none()) {
            self.moving = Some(client::send(&Request::Show {
                target,
                window: self.window.clone(),
                watch: self.watch.clone(),
            }));
        }
    }

    pub fn redraw(&mut self) {
        self.go(Target::Step(self.step));
    }

    pub fn stop(&mut self) {
        self.playing = false;
        self.moving.map(|ticket| client::send(&Request::Stop(ticket)));
    }

    pub fn is_moving(&self) -> bool {
        self.moving.is_some()
    }

    /// Takes a reply, if it is to a request of this run.
    pub fn receive(&mut self, ticket: Ticket, reply: Reply) {
        if self.opened.is_none_or(|opened| ticket < opened) {
            return;
        }
        match reply {
            Reply::Opened { diagnostics, loaded } => {
                (self.problems, self.loaded) = (Some(diagnostics), loaded);
                self.moving = self.moving.filter(|_| loaded);
                self.playing &= loaded;
            }
            Reply::Explored(extent) => self.extent = extent,
            Reply::Frame(frame) => {
                if self.moving == Some(ticket) {
                    let moved = self.frame.as_ref().is_none_or(|last| last.step != frame.step);
                    self.playing &=
                        !(moved && frame.at_breakpoint) && frame.status.is_none() && !frame.wants_input;
                    (self.moving, self.step) = (None, frame.step);
                }
                self.extent = frame.extent;
                self.frame = Some(frame.into());
            }
            _ => {}
        }
    }

    pub fn at_end(&self) -> bool {
        self.extent.complete && self.step >= self.extent.steps
    }

    /// One move of Play.
    pub fn play_on(&mut self) {
        let stride = (SPEEDS[self.speed] / FRAMES_A_SECOND).ceil() as u64;
        self.go(Target::NextBreakpoint { after: self.step, until: self.step + stride });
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

    /// Shows more of a thing, or with `false` folds it.
    pub fn unfold(&mut self, key: Key, open: bool) {
        let times = self.window.opened.entry(key).or_default();
        *times = match open {
            true => *times + 1,
            false if *times > 0 => 0,
            false => -1,
        };
        self.redraw();
    }
}
