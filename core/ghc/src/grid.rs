//! The two-dimensional mesh of figure 1: which PE lies at the far end of each channel.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    East,
    South,
    West,
    North,
}

impl Direction {
    pub const ALL: [Self; 4] = [Self::East, Self::South, Self::West, Self::North];

    pub fn opposite(self) -> Self {
        Self::ALL[(self as usize + 2) % 4]
    }

    pub fn arrow(self) -> char {
        ['→', '↓', '←', '↑'][self as usize]
    }

    /// Its place in a set of directions.
    pub fn bit(self) -> u8 {
        1 << self as u8
    }

    pub fn among(set: u8) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |direction| set & direction.bit() != 0)
    }
}

/// PEs are numbered by rows, from 0 in the north-west.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub rows: usize,
    pub columns: usize,
}

impl Grid {
    pub const LONGEST_SIDE: usize = 32;

    /// Reads `ROWSxCOLUMNS`.
    pub fn parse(text: &str) -> Option<Self> {
        let side =
            |text: &str| text.trim().parse().ok().filter(|side| (1..=Self::LONGEST_SIDE).contains(side));
        let (rows, columns) = text.split_once(['x', 'X', '×'])?;
        Some(Self { rows: side(rows)?, columns: side(columns)? })
    }

    pub fn count(self) -> usize {
        self.rows * self.columns
    }

    pub fn row_and_column(self, number: usize) -> (usize, usize) {
        (number / self.columns, number % self.columns)
    }

    pub fn neighbour(self, number: usize, direction: Direction) -> Option<usize> {
        let (row, column) = self.row_and_column(number);
        match direction {
            Direction::East => (column + 1 < self.columns).then_some(number + 1),
            Direction::South => (row + 1 < self.rows).then_some(number + self.columns),
            Direction::West => (column > 0).then(|| number - 1),
            Direction::North => (row > 0).then(|| number - self.columns),
        }
    }

    /// The PE at the far end of a channel that is in use.
    pub fn across(self, number: usize, direction: Direction) -> usize {
        self.neighbour(number, direction).expect("no channel leads off the edge")
    }

    /// The first hop from one PE to another: along the row, and then along the column.
    pub fn route(self, from: usize, to: usize) -> Option<Direction> {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let (from, to) = (self.row_and_column(from), self.row_and_column(to));
        match (to.1.cmp(&from.1), to.0.cmp(&from.0)) {
            (Greater, _) => Some(Direction::East),
            (Less, _) => Some(Direction::West),
            (Equal, Greater) => Some(Direction::South),
            (Equal, Less) => Some(Direction::North),
            (Equal, Equal) => None,
        }
    }
}
