//! The way that an arrow takes between two processes.

use daigo_protocol::view::{Node, Point};

/// A quadratic curve from rim to rim, as the page draws `Route::Direct`.
#[derive(Clone, Copy)]
pub struct Curve {
    points: [Point; 3],
    pub bow: f32,
}

pub fn covers(node: &Node, point: Point, margin: Point) -> bool {
    (point.x - node.centre.x).abs() < node.width / 2.0 + margin.x
        && (point.y - node.centre.y).abs() < node.height / 2.0 + margin.y
}

/// Where the line from a node's centre to a point leaves the node.
fn rim(node: &Node, to: Point) -> Point {
    let (x, y) = ((to.x - node.centre.x).abs().max(0.01), (to.y - node.centre.y).abs().max(0.01));
    node.centre.towards(to, ((node.width / 2.0 + 2.0) / x).min((node.height / 2.0 + 2.0) / y).min(1.0))
}

impl Curve {
    fn new(from: &Node, to: &Node, bow: f32) -> Self {
        let (across, down) = (to.centre.x - from.centre.x, to.centre.y - from.centre.y);
        let aside = 2.0 * bow / (across * across + down * down).sqrt().max(1.0);
        let middle = from.centre.towards(to.centre, 0.5);
        let control = Point::new(middle.x + aside * down, middle.y - aside * across);
        let (start, end) = (rim(from, control), rim(to, control));
        Self { points: [start, if bow == 0.0 { start.towards(end, 0.5) } else { control }, end], bow }
    }

    /// The straightest way between two nodes that clears the others, and the middles of other arrows.
    /// One with a twin between the same two nodes leaves it room.
    pub fn between(nodes: &[Node], [from, to]: [usize; 2], has_twin: bool, taken: &[Point]) -> Self {
        let bows = [0.0, 14.0, -14.0, 30.0, -30.0, 46.0, -46.0, 66.0, -66.0, 95.0, -95.0, 130.0, -130.0];
        let curves = bows.map(|bow| Self::new(&nodes[from], &nodes[to], bow));
        let faults = |curve: &&Self| {
            let others = nodes.iter().enumerate().filter(|&(index, _)| index != from && index != to);
            let crossed = others.filter(|(_, node)| {
                (1..16).any(|part| covers(node, curve.at(part as f32 / 16.0), Point::new(12.0, 14.0)))
            });
            let middle = curve.at(0.5);
            let is_near =
                |other: &&Point| (other.x - middle.x).abs() < 50.0 && (other.y - middle.y).abs() < 26.0;
            2 * crossed.count() + taken.iter().filter(is_near).count()
        };
        *curves[usize::from(has_twin)..].iter().min_by_key(faults).expect("there are several")
    }

    pub fn at(self, fraction: f32) -> Point {
        let [start, control, end] = self.points;
        start.towards(control, fraction).towards(control.towards(end, fraction), fraction)
    }

    /// Stands as many of these as fit in a queue along the curve, from its end back, and drops the rest.
    pub fn queue(self, items: &mut Vec<Node>, from: &Node, to: &Node) {
        let (mut part, mut placed) = (100, 0);
        while placed < items.len() && part > 0 {
            let (point, item) = (self.at(part as f32 / 100.0), &items[placed]);
            let margin = |gap: f32| Point::new(item.width / 2.0 + gap, item.height / 2.0 + gap);
            if placed > 0 && covers(from, point, margin(2.0)) {
                break;
            }
            if !covers(to, point, margin(14.0))
                && !items[..placed].iter().any(|other| covers(other, point, margin(3.0)))
            {
                items[placed].centre = point;
                placed += 1;
            }
            part -= 1;
        }
        items.truncate(placed);
    }
}
