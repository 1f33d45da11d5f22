//! Where the processes stand. They wind to and fro in rows, in the order of the bodies that made
//! them, so a pipeline has only short edges and a new process moves the others by one place at most.

use daigo_protocol::view::{Node, Point};

const COLUMN: f32 = 280.0;
const ROW: f32 = 150.0;
/// The least size of a process, so that most are alike and keep their size as their state changes.
const NODE: Point = Point { x: 136.0, y: 50.0 };

#[derive(Clone, Copy)]
pub struct Grid {
    columns: usize,
}

impl Grid {
    /// The caller gives the most nodes there have been, so that columns do not come and go.
    pub fn holding(most: usize) -> Self {
        Self {
            columns: if most <= 9 {
                3
            } else {
                (4..12).find(|columns| columns * (columns + 1) >= most).unwrap_or(12)
            },
        }
    }

    pub fn place(self, node: &Node, index: usize) -> Node {
        let (row, column) = (index / self.columns, index % self.columns);
        let column = if row % 2 == 0 { column } else { self.columns - 1 - column };
        let node = Node { width: node.width.max(NODE.x), height: NODE.y, ..node.clone() };
        node.at(column as f32 * COLUMN, row as f32 * ROW)
    }
}

/// The curve of an edge, as the page draws it.
#[derive(Clone, Copy)]
pub struct Curve {
    from: Point,
    to: Point,
    pub bow: f32,
}

pub fn covers(node: &Node, point: Point, margin: Point) -> bool {
    (point.x - node.centre.x).abs() < node.width / 2.0 + margin.x
        && (point.y - node.centre.y).abs() < node.height / 2.0 + margin.y
}

impl Curve {
    /// The straightest way between two nodes that clears the others, and the middles of other edges.
    pub fn between(nodes: &[Node], from: usize, to: usize, taken: &[Point]) -> Self {
        let bows = [0.0, 34.0, -34.0, 62.0, -62.0, 90.0, -90.0, 130.0, -130.0, 170.0, -170.0];
        let curves = bows.map(|bow| Self { from: nodes[from].centre, to: nodes[to].centre, bow });
        let faults = |curve: &Self| {
            let others = nodes.iter().enumerate().filter(|&(index, _)| index != from && index != to);
            let crossed = others.filter(|(_, node)| {
                (1..16).any(|part| covers(node, curve.at(part as f32 / 16.0), Point::new(12.0, 14.0)))
            });
            let middle = curve.at(0.5);
            2 * crossed.count()
                + taken
                    .iter()
                    .filter(|other| (other.x - middle.x).abs() < 30.0 && (other.y - middle.y).abs() < 26.0)
                    .count()
        };
        curves.into_iter().min_by_key(faults).unwrap_or(curves[0])
    }

    pub fn at(self, fraction: f32) -> Point {
        let (across, down) = (self.to.x - self.from.x, self.to.y - self.from.y);
        let aside =
            4.0 * fraction * (1.0 - fraction) * self.bow / (across * across + down * down).sqrt().max(1.0);
        let along = self.from.towards(self.to, fraction);
        Point::new(along.x + aside * down, along.y - aside * across)
    }

    /// Half way along what shows of it between these two, which is where its label goes.
    pub fn middle(self, from: &Node, to: &Node) -> Point {
        let shows = |&part: &u8| {
            ![from, to].iter().any(|node| covers(node, self.at(f32::from(part) / 100.0), Point::default()))
        };
        let (first, last) = ((0..100).find(shows).unwrap_or(50), (0..100).rfind(shows).unwrap_or(50));
        self.at(f32::from(first + last) / 200.0)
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
            if !covers(to, point, margin(13.0))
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
