//! Nodes sized to their text. The page sets all of it in one monospaced font.

use daigo_protocol::Text;
use daigo_protocol::view::{Anchor, Key, Node, Shape, Tone};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

const COLUMN: f32 = 8.4;
const SMALL_COLUMN: f32 = 6.9;

pub(crate) fn width(text: &Text) -> f32 {
    text.plain().width() as f32 * COLUMN
}

/// The width of a note, a badge or an edge's label.
pub(crate) fn small_width(text: &Text) -> f32 {
    text.plain().width() as f32 * SMALL_COLUMN
}

pub fn node(key: Key, shape: Shape, label: impl Into<Text>) -> Node {
    two_lines(key, shape, label, Text::default())
}

pub fn two_lines(key: Key, shape: Shape, label: impl Into<Text>, note: impl Into<Text>) -> Node {
    let (label, note) = (label.into(), note.into());
    let padding = if shape == Shape::Hexagon { 30.0 } else { 20.0 };
    let height = if note.is_empty() { 28.0 } else { 43.0 };
    let width = (width(&label).max(small_width(&note)) + padding).max(28.0);
    Node { key, shape, label, note, width, height, ..Node::default() }
}

/// Text alone, with its start, middle or end at `x`.
pub fn label(key: Key, text: impl Into<Text>, anchor: Anchor, x: f32, y: f32) -> Node {
    let label = text.into();
    let width = width(&label);
    let x = match anchor {
        Anchor::Start => x + width / 2.0,
        Anchor::Middle => x,
        Anchor::End => x - width / 2.0,
    };
    Node {
        key,
        shape: Shape::Label(anchor),
        label,
        width,
        height: 18.0,
        tone: Tone::Muted,
        ..Node::default()
    }
    .at(x, y)
}

/// A node of a given size, placed by its top left corner.
pub fn rectangle(key: Key, shape: Shape, (left, top): (f32, f32), (width, height): (f32, f32)) -> Node {
    Node { key, shape, width, height, ..Node::default() }.at(left + width / 2.0, top + height / 2.0)
}

/// Cuts text to so many columns, ending it with `…` if anything was lost.
pub fn clip(text: &str, columns: usize) -> String {
    let mut used = 0;
    let mut cut = 0;
    for (at, c) in text.char_indices() {
        if used < columns {
            cut = at;
        }
        used += c.width().unwrap_or(0);
        if used > columns {
            return format!("{}…", &text[..cut]);
        }
    }
    text.to_owned()
}

/// The short name of a unit counted from 0. People count from 1.
pub fn unit_name(unit: usize) -> String {
    format!("U{}", unit + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clipping_counts_columns() {
        assert_eq!([clip("plus", 4), clip("times", 4), clip("足し算", 5)], ["plus", "tim…", "足し…"]);
    }
}
