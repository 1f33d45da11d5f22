//! Rows of text: listings, stacks, queues and statistics.

use super::{About, Key, Tone};
use crate::Text;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    /// Opened by a click on "more".
    pub key: Key,
    pub title: Text,
    pub tone: Tone,
    pub columns: Vec<Text>,
    pub rows: Vec<Row>,
    /// Rows left out at the end.
    pub more: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub key: Key,
    pub cells: Vec<Text>,
    pub tone: Tone,
    /// This step touched it. The page scrolls the first such row into sight.
    pub lit: bool,
    pub about: Option<Box<About>>,
}

impl Table {
    pub fn new(key: Key, title: Text, columns: impl IntoIterator<Item = Text>) -> Self {
        Self { key, title, columns: columns.into_iter().collect(), ..Self::default() }
    }
}

impl Row {
    pub fn new(key: Key, cells: impl IntoIterator<Item = Text>) -> Self {
        Self { key, cells: cells.into_iter().collect(), ..Self::default() }
    }

    pub fn tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    pub fn lit(self, lit: bool) -> Self {
        Self { lit, ..self }
    }

    pub fn about(self, about: About) -> Self {
        Self { about: Some(Box::new(about)), ..self }
    }
}
