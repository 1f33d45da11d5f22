//! Where the processes stand. They wind to and fro in rows, in the order of the bodies that made
//! them, so a pipeline has only short arrows and a new process moves the others by one place at most.
//! In a small network, two then change places if that untangles it.

use daigo_protocol::view::{Node, Point};

const COLUMN: f32 = 280.0;
const ROW: f32 = 150.0;
/// The least size of a process, so that most are alike and keep their size as their state changes.
const NODE: Point = Point { x: 136.0, y: 50.0 };
/// What a change of places must save. Two neighbours that are joined cost 10.
const WORTH_MOVING: i32 = 4;

/// A column and a row.
type Spot = [i32; 2];

/// Two nodes that should stand close, and how much that matters, from 1.
pub type Tie = (usize, usize, i32);

pub struct Grid {
    /// For each node, and then those that are left over in the last row.
    spots: Vec<Spot>,
    count: usize,
}

/// Which side of the line from `a` to `b` a spot lies on.
fn side(a: Spot, b: Spot, spot: Spot) -> i32 {
    ((b[0] - a[0]) * (spot[1] - a[1]) - (b[1] - a[1]) * (spot[0] - a[0])).signum()
}

impl Grid {
    /// `most` is the most nodes there have been, so that columns do not come and go.
    pub fn new(count: usize, most: usize) -> Self {
        let columns =
            if most <= 9 { 3 } else { (4..12).find(|columns| columns * (columns + 1) >= most).unwrap_or(12) };
        let spot = |index: usize| {
            let (row, column) = (index / columns, index % columns);
            [if row % 2 == 0 { column } else { columns - 1 - column } as i32, row as i32]
        };
        Self { spots: (0..count.next_multiple_of(columns)).map(spot).collect(), count }
    }

    fn tangle(&self, ties: &[Tie]) -> i32 {
        let cost = |(index, &(from, to, weight)): (usize, &Tie)| {
            let (a, b) = (self.spots[from], self.spots[to]);
            let (across, down) = ((a[0] - b[0]).abs(), (a[1] - b[1]).abs());
            let is_between = |&&spot: &&Spot| {
                side(a, b, spot) == 0
                    && (0..2).map(|axis| (spot[axis] - a[axis]) * (spot[axis] - b[axis])).sum::<i32>() < 0
            };
            let crosses = |&&(from, to, _): &&Tie| {
                let (c, d) = (self.spots[from], self.spots[to]);
                side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0
            };
            let in_the_way = self.spots[..self.count].iter().filter(is_between).count() as i32;
            let crossings = ties[..index].iter().filter(crosses).count() as i32;
            weight * (5 * across.max(down) + 2 * across.min(down)) + 15 * in_the_way + 8 * crossings
        };
        ties.iter().enumerate().map(cost).sum()
    }

    /// Makes the best change of places, for as long as one is worth it.
    pub fn untangle(&mut self, ties: &[Tie]) {
        let (count, spots) = (self.count, self.spots.len());
        loop {
            let now = self.tangle(ties);
            let swaps = (0..count).rev().flat_map(|a| (a + 1..spots).map(move |b| (a, b)));
            let tried = swaps.map(|(a, b)| {
                self.spots.swap(a, b);
                let tangle = self.tangle(ties);
                self.spots.swap(a, b);
                (tangle, a, b)
            });
            match tried.min_by_key(|&(tangle, ..)| tangle) {
                Some((tangle, a, b)) if tangle + WORTH_MOVING <= now => self.spots.swap(a, b),
                _ => return,
            }
        }
    }

    pub fn place(&self, node: &Node, index: usize) -> Node {
        let [column, row] = self.spots[index];
        let node = Node { width: node.width.max(NODE.x), height: NODE.y, ..node.clone() };
        node.at(column as f32 * COLUMN, row as f32 * ROW)
    }
}
