//! What part of a scene is on screen. Left to itself, the camera moves only when it has to.

use super::geometry::{Area, between};
use daigo_protocol::view::{Fit, Point};

const LARGEST: f32 = 1.3;
/// Below this, labels are too small for a projector.
pub const READABLE: f32 = 0.66;
/// Below this, only the overview is drawn.
pub const DETAILED: f32 = 0.22;
const FOLLOWING: f32 = 0.82;
/// The strip at the foot of a scene that its zoom buttons lie in, in pixels.
const CONTROLS: f32 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub centre: Point,
    pub zoom: f32,
    /// The least zoom from top to bottom. A large tree is far wider than it is deep, and from afar it
    /// would otherwise shrink to a line.
    least_down: f32,
}

/// The room on screen, in pixels.
pub type Size = (f32, f32);

impl Camera {
    /// Shows all of `bounds`.
    pub fn fitting(bounds: Area, (width, height): Size) -> Self {
        Self {
            centre: bounds.centre,
            zoom: (width / bounds.width).min(height / bounds.height).clamp(1e-5, LARGEST),
            least_down: 0.0,
        }
    }

    /// Lets the overview of a scene keep the height of the screen, however far the camera draws back.
    pub fn keeping_height(self, bounds: Area, size: Size) -> Self {
        Self { least_down: (size.1 / bounds.height).min(DETAILED), ..self }
    }

    fn zoom_down(self) -> f32 {
        self.zoom.max(self.least_down)
    }

    /// Where to look at a scene from, having looked at the one before from `last`.
    pub fn following(last: Option<Self>, fit: Fit, bounds: Area, focus: Option<Area>, size: Size) -> Self {
        let whole = Self::fitting(bounds, size);
        if fit == Fit::Whole {
            return whole;
        }
        if whole.zoom >= READABLE {
            // Slack all round lets a growing tree take a few steps before the camera moves again.
            let clear = (size.0, (size.1 - CONTROLS).max(size.1 * 0.8));
            let roomy = Self::fitting(bounds.grown(bounds.width * 0.04, bounds.height * 0.04), clear);
            let serves = |last: &Self| {
                last.panned(0.0, (size.1 - clear.1) / 2.0).visible(clear).holds(bounds)
                    && last.zoom > 0.75 * roomy.zoom
            };
            return last.filter(serves).unwrap_or_else(|| roomy.hung_from_top(bounds, size));
        }
        let focus = focus.unwrap_or(Area { centre: bounds.corners()[0], ..Area::default() });
        let camera = Self { centre: focus.centre, zoom: FOLLOWING, ..whole };
        let view = camera.visible(size);
        let near = focus.grown(view.width / 8.0, view.height / 8.0);
        last.filter(|last| last.zoom == FOLLOWING && last.visible(size).holds(near))
            .unwrap_or(camera)
            .within(bounds, size)
    }

    /// Leaves the room below a small tree, where it will grow.
    fn hung_from_top(self, bounds: Area, size: Size) -> Self {
        let spare = self.visible(size).height - bounds.height;
        Self { centre: Point::new(self.centre.x, self.centre.y + (spare / 2.0 - 16.0).max(0.0)), ..self }
    }

    /// Wastes no room beyond the scene's edges.
    fn within(self, bounds: Area, size: Size) -> Self {
        let view = self.visible(size);
        let (x, y) =
            (((bounds.width - view.width) / 2.0).max(0.0), ((bounds.height - view.height) / 2.0).max(0.0));
        let Point { x: across, y: down } = bounds.centre;
        Self {
            centre: Point::new(
                self.centre.x.clamp(across - x, across + x),
                self.centre.y.clamp(down - y, down + y),
            ),
            ..self
        }
    }

    pub fn visible(self, (width, height): Size) -> Area {
        Area { centre: self.centre, width: width / self.zoom, height: height / self.zoom_down() }
    }

    pub fn towards(self, other: Self, fraction: f32) -> Self {
        Self {
            centre: self.centre.towards(other.centre, fraction),
            zoom: 1.0 / between(1.0 / self.zoom, 1.0 / other.zoom, fraction),
            ..other
        }
    }

    pub fn centred(self, centre: Point) -> Self {
        Self { centre, ..self }
    }

    /// Drags the scene by so many pixels.
    pub fn panned(self, x: f32, y: f32) -> Self {
        Self {
            centre: Point::new(self.centre.x - x / self.zoom, self.centre.y - y / self.zoom_down()),
            ..self
        }
    }

    /// Zooms about a point so many pixels from the middle of the screen.
    pub fn zoomed(self, factor: f32, x: f32, y: f32) -> Self {
        Self { zoom: (self.zoom * factor).clamp(1e-5, 4.0), ..self.panned(-x, -y) }.panned(x, y)
    }
}
