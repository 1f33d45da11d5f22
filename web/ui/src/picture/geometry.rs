//! Rectangles, and the curves between them.

use daigo_protocol::view::{Node, Point, Route, Scene};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Area {
    pub centre: Point,
    pub width: f32,
    pub height: f32,
}

pub fn between(from: f32, to: f32, fraction: f32) -> f32 {
    from + (to - from) * fraction
}

impl Area {
    pub fn of(node: &Node) -> Self {
        Self { centre: node.centre, width: node.width, height: node.height }
    }

    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let corners = points.into_iter().map(|point| (point, point)).reduce(|(low, high), (point, _)| {
            (
                Point::new(low.x.min(point.x), low.y.min(point.y)),
                Point::new(high.x.max(point.x), high.y.max(point.y)),
            )
        });
        let (low, high) = corners.unwrap_or_default();
        Self { centre: low.towards(high, 0.5), width: high.x - low.x, height: high.y - low.y }
    }

    /// All of a scene, with room for badges and halos.
    pub fn of_scene(scene: &Scene) -> Self {
        let nodes = scene.nodes.iter().flat_map(|node| Self::of(node).corners());
        Self::around(nodes.chain(scene.lines.iter().flat_map(|line| line.points.iter().copied())))
            .grown(28.0, 14.0)
    }

    pub fn corners(self) -> [Point; 2] {
        [-0.5, 0.5]
            .map(|side| Point::new(self.centre.x + side * self.width, self.centre.y + side * self.height))
    }

    pub fn grown(self, x: f32, y: f32) -> Self {
        Self { width: self.width + 2.0 * x, height: self.height + 2.0 * y, ..self }
    }

    pub fn meets(self, other: Self) -> bool {
        (self.centre.x - other.centre.x).abs() * 2.0 <= self.width + other.width
            && (self.centre.y - other.centre.y).abs() * 2.0 <= self.height + other.height
    }

    pub fn holds(self, other: Self) -> bool {
        // To meet a rectangle turned inside out is to hold it. The half allows for rounding.
        self.meets(other.grown(0.5 - other.width, 0.5 - other.height))
    }

    pub fn towards(self, other: Self, fraction: f32) -> Self {
        let (width, height) =
            (between(self.width, other.width, fraction), between(self.height, other.height, fraction));
        Self { centre: self.centre.towards(other.centre, fraction), width, height }
    }

    /// Where the line from the centre to a point crosses the outline.
    fn rim(self, to: Point) -> Point {
        let (x, y) = ((to.x - self.centre.x).abs().max(0.01), (to.y - self.centre.y).abs().max(0.01));
        self.centre.towards(to, ((self.width / 2.0 + 2.0) / x).min((self.height / 2.0 + 2.0) / y).min(1.0))
    }
}

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
pub struct Curve(pub [Point; 4]);

impl Curve {
    pub fn joining(from: Area, to: Area, route: Route) -> Self {
        match route {
            Route::Down | Route::Bracket => {
                let (start, end) = (
                    Point::new(from.centre.x, from.corners()[1].y),
                    Point::new(to.centre.x, to.corners()[0].y),
                );
                let middle = between(start.y, end.y, 0.5);
                Self([start, Point::new(start.x, middle), Point::new(end.x, middle), end])
            }
            Route::Across => {
                let (start, end) = (
                    Point::new(from.corners()[1].x, from.centre.y),
                    Point::new(to.corners()[0].x, to.centre.y),
                );
                let middle = between(start.x, end.x, 0.5);
                Self([start, Point::new(middle, start.y), Point::new(middle, end.y), end])
            }
            Route::Direct(bow) => {
                let (x, y) = direction(from.centre, to.centre);
                let middle = from.centre.towards(to.centre, 0.5);
                let control = Point::new(middle.x + 2.0 * bow * y, middle.y - 2.0 * bow * x);
                let (start, end) = (from.rim(control), to.rim(control));
                let middle = start.towards(end, 0.5);
                let control = if bow == 0.0 { middle } else { control };
                Self([start, start.towards(control, 2.0 / 3.0), end.towards(control, 2.0 / 3.0), end])
            }
        }
    }

    pub fn at(self, fraction: f32) -> Point {
        let [a, b, c, d] = self.0;
        let (ab, bc, cd) = (a.towards(b, fraction), b.towards(c, fraction), c.towards(d, fraction));
        ab.towards(bc, fraction).towards(bc.towards(cd, fraction), fraction)
    }
}

/// The unit vector from one point to another.
pub fn direction(from: Point, to: Point) -> (f32, f32) {
    let length = (to.x - from.x).hypot(to.y - from.y).max(0.01);
    ((to.x - from.x) / length, (to.y - from.y) / length)
}
