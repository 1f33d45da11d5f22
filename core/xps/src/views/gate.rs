//! A gate as it is drawn: two posts, and two doors that slide together when it shuts.

use crate::gate_pool::Level;
use daigo_picture::rectangle;
use daigo_protocol::view::{Node, Shape, Tone};
use daigo_protocol::{Text, text};

/// The room that a gate takes above its guard.
pub const HEIGHT: f32 = 16.0;
/// A guard is so wide that its gate clears its mark and its badge.
pub const GUARD_WIDTH: f32 = 92.0;
const HALF_WIDTH: f32 = 27.0;
const POST: f32 = 5.0;

pub fn words(level: Level) -> Text {
    match level {
        Level { limit: 0, .. } => text!("open"),
        _ if level.is_shut() => text!("shut"),
        Level { passed, limit } => text!("{passed} of {limit}", passed, limit),
    }
}

/// It stands on top of the guard, across the edge that comes down to it.
pub fn parts(guard: &Node, shut: bool) -> [Node; 4] {
    let (middle, ground) = (guard.centre.x, guard.centre.y - guard.height / 2.0 - 1.0);
    let length = if shut { HALF_WIDTH } else { 12.0 };
    let (left, right) = (middle - HALF_WIDTH, middle + HALF_WIDTH);
    let tone = if shut { Tone::Failed } else { Tone::Succeeded };
    let door = |left: f32| ((left, ground - HEIGHT + 4.0), (length, HEIGHT - 7.0), tone);
    let post = |x: f32| ((x - POST / 2.0, ground - HEIGHT + 1.0), (POST, HEIGHT), Tone::Plain);
    let mut number = 0;
    [door(left), door(right - length), post(left), post(right)].map(|(corner, size, tone)| {
        number += 1;
        let part = rectangle(guard.key.and(number).and(number), Shape::Solid, corner, size);
        Node { parent: Some(guard.key), ..part.tone(tone) }
    })
}
