//! Nodes, edges and lines as SVG.

use super::geometry::{Area, Curve, direction};
use super::motion::Pose;
use super::tone_class;
use crate::widgets::raised_runs;
use daigo_protocol::Text;
use daigo_protocol::view::{Anchor, Edge, Fold, Line, Node, Point, Route, Shape, Tone};
use yew::prelude::*;

const STROKE: f32 = 1.4;

/// A tenth of a pixel is fine enough, and integers are much quicker to write than floats.
pub fn number(value: f32) -> String {
    let tenths = (value * 10.0).round() as i64;
    format!("{}{}.{}", if tenths < 0 { "-" } else { "" }, tenths.abs() / 10, tenths.abs() % 10)
}

fn point(point: Point) -> String {
    format!("{} {}", number(point.x), number(point.y))
}

fn opacity(presence: f32) -> Option<String> {
    (presence < 1.0).then(|| format!("{:.2}", presence * presence))
}

fn text(words: &Text, class: &'static str, at: Point) -> Html {
    let mut was_raised = false;
    let run = |(run, raised): (String, bool)| match (std::mem::replace(&mut was_raised, raised), raised) {
        (_, true) => html! { <tspan dy="-4" font-size="78%">{ run }</tspan> },
        (true, false) => html! { <tspan dy="4">{ run }</tspan> },
        (false, false) => run.into(),
    };
    html! { <text {class} x={number(at.x)} y={number(at.y)}>{ for raised_runs(&words.plain()).into_iter().map(run) }</text> }
}

/// The outline of a shape about the origin, `margin` outside its own.
fn body(class: &'static str, shape: Shape, area: Area, margin: f32) -> Html {
    let (x, y) = (area.width / 2.0 + margin, area.height / 2.0 + margin);
    if shape == Shape::Hexagon {
        let corners = [(-x, 0.0), (10.0 - x, -y), (x - 10.0, -y), (x, 0.0), (x - 10.0, y), (10.0 - x, y)];
        return html! { <polygon {class} points={corners.map(|(x, y)| point(Point::new(x, y))).join(" ")} /> };
    }
    let radius = match shape {
        Shape::Pill => 14.0,
        Shape::Region => 10.0,
        _ => 4.0,
    };
    html! { <rect {class} x={number(-x)} y={number(-y)} width={number(2.0 * x)} height={number(2.0 * y)} rx={number((radius + margin).min(x).min(y))} /> }
}

/// The mark of a state, by which it is known without its colour.
pub fn mark(tone: Tone, x: f32, y: f32) -> Option<Html> {
    let path = match tone {
        Tone::Ready => "M0-2.8a2.8 2.8 0 1 0 .01 0z",
        Tone::Running => "M-1.6-2.6v5.2L2.8 0zM-.3 0h.5",
        Tone::Waiting => "M-1.8-2.6v5.2M1.8-2.6v5.2",
        Tone::Succeeded => "M-3 .2l2 2.2 4-4.6",
        Tone::Failed => "M-2.4-2.4l4.8 4.8M2.4-2.4l-4.8 4.8",
        Tone::Discarded => "M-3 0h6",
        _ => return None,
    };
    Some(
        html! { <g class="mark" transform={format!("translate({})", point(Point::new(x, y)))}><circle r="7.2" /><path d={path} /></g> },
    )
}

/// About how many Latin letters would be as wide.
fn columns(words: &Text) -> f32 {
    words.plain().chars().map(|c| if c < '\u{2E80}' { 1.0 } else { 1.7 }).sum()
}

fn badge((words, tone): &(Text, Tone), right: f32, top: f32) -> Html {
    let width = 6.3 * columns(words) + 10.0;
    let centre = Point::new(right + (width / 2.0 - 12.0).min(4.0), top - 3.0);
    html! {
        <g class={classes!("badge", tone_class(*tone))} transform={format!("translate({})", point(centre))}>
            { body("", Shape::Pill, Area { width, height: 16.0, ..Area::default() }, 0.0) }
            { text(words, "", Point::default()) }
        </g>
    }
}

pub fn node(node: &Node, Pose { area, presence }: Pose, selected: bool) -> Html {
    let (right, bottom) = (area.width / 2.0, area.height / 2.0);
    let lift = if node.note.is_empty() { 0.0 } else { 7.5 };
    let (kind, class, place) = match node.shape {
        Shape::Label(Anchor::Start) => ("label", "start", Point::new(-right, 0.0)),
        Shape::Label(Anchor::Middle) => ("label", "", Point::default()),
        Shape::Label(Anchor::End) => ("label", "end", Point::new(right, 0.0)),
        Shape::Region => ("region", "start", Point::new(12.0 - right, 16.0 - bottom)),
        Shape::Solid => ("solid", "small", Point::new(0.0, -lift)),
        _ => ("", "", Point::new(0.0, -lift)),
    };
    let note = match node.shape {
        Shape::Region => ("small note end", Point::new(right - 12.0, 16.0 - bottom)),
        _ => ("small note", Point::new(0.0, 9.5)),
    };
    let scale = if presence < 1.0 && kind.is_empty() {
        format!(" scale({:.2})", 0.4 + 0.6 * presence)
    } else {
        String::new()
    };
    let inset = if node.shape == Shape::Hexagon { 8.0 } else { 1.0 };
    let selectable = node.about.is_some() || node.fold != Fold::None;
    let has_mark = kind != "label" && kind != "solid";
    html! {
        <g key={node.key.0} data-key={selectable.then(|| node.key.0.to_string())} opacity={opacity(presence)}
            class={classes!("node", kind, tone_class(node.tone), selectable.then_some("selectable"), node.lit.then_some("lit"))}
            transform={format!("translate({}){scale}", point(area.centre))}>
            if node.lit { { body("halo", node.shape, area, 5.0) } }
            if selected { { body("ring", node.shape, area, 5.0) } }
            if node.fold == Fold::Closed { <g transform="translate(3 3)">{ body("sheet", node.shape, area, 0.0) }</g> }
            if kind != "label" { { body("body", node.shape, area, 0.0) } }
            if !node.label.is_empty() { { text(&node.label, class, place) } }
            if !node.note.is_empty() { { text(&node.note, note.0, note.1) } }
            { mark(node.tone, inset - right, 1.0 - bottom).filter(|_| has_mark) }
            { node.badge.as_ref().map(|found| badge(found, right, -bottom)) }
        </g>
    }
}

struct Wire {
    path: String,
    tone: Tone,
    dashed: bool,
    weight: f32,
    /// The last stretch, if it ends in an arrow.
    arrow: Option<(Point, Point)>,
    presence: f32,
}

impl Wire {
    fn draw(self) -> Html {
        let width = STROKE + self.weight + if self.tone == Tone::Lit { 1.2 } else { 0.0 };
        let head = self.arrow.map(|(from, tip)| {
            let ((x, y), size) = (direction(from, tip), 6.0 + width * 1.4);
            let corner = |side: f32| point(Point::new(tip.x - size * (x + side * y), tip.y - size * (y - side * x)));
            html! { <path class="head" d={format!("M{}L{}L{}z", point(Point::new(tip.x + x * width, tip.y + y * width)), corner(0.5), corner(-0.5))} /> }
        });
        html! {
            <g class={classes!("wire", tone_class(self.tone), head.is_some().then_some("pointed"))} opacity={opacity(self.presence)}>
                <path class={self.dashed.then_some("dashed")} d={self.path} stroke-width={number(width)} />
                { head }
            </g>
        }
    }
}

pub fn edge(edge: &Edge, from: Pose, to: Pose) -> Html {
    let [start, a, b, end] = Curve::joining(from.area, to.area, edge.route).0;
    let path = match edge.route {
        Route::Down | Route::Bracket => descent(edge, start, end),
        _ => format!("M{}C{} {} {}", point(start), point(a), point(b), point(end)),
    };
    let wire = Wire {
        path,
        tone: edge.tone,
        dashed: edge.dashed,
        weight: edge.weight,
        arrow: edge.arrow.then_some((b, end)),
        presence: from.presence.min(to.presence),
    };
    wire.draw()
}

/// The path of an edge that goes down. It is upright by the time it meets its label.
fn descent(edge: &Edge, start: Point, end: Point) -> String {
    let has_label = !edge.label.is_empty() && end.y - start.y > 36.0;
    let upright = if has_label { Point::new(end.x, end.y - 27.0) } else { end };
    let at = |x, y| point(Point::new(x, y));
    let way = if edge.route == Route::Bracket {
        let (bar, turn) = (start.y + 12.0, (end.x - start.x).clamp(-8.0, 8.0));
        format!(
            "L{} {}Q{} {}",
            at(start.x, bar),
            at(end.x - turn, bar),
            at(end.x, bar),
            at(end.x, bar + turn.abs())
        )
    } else {
        let middle = (start.y + upright.y) / 2.0;
        format!("C{} {} {}", at(start.x, middle), at(end.x, middle), point(upright))
    };
    format!("M{}{way}L{}", point(start), point(end))
}

/// On a plate, and above all edges, so that none runs through its words.
pub fn edge_label(edge: &Edge, from: Pose, to: Pose) -> Html {
    let curve = Curve::joining(from.area, to.area, edge.route);
    let [start, .., end] = curve.0;
    // Siblings' edges start together, so a label goes where they have parted.
    let place = match edge.route {
        Route::Down | Route::Bracket => Point::new(end.x, end.y - 19.0),
        Route::Across => Point::new(start.towards(end, 0.6).x, end.y - 9.0),
        Route::Direct(_) => curve.at(0.5),
    };
    let plate = Area { width: 6.9 * columns(&edge.label) + 4.0, height: 14.0, ..Area::default() };
    html! {
        <g class={classes!("plate", tone_class(edge.tone))} transform={format!("translate({})", point(place))} opacity={opacity(from.presence.min(to.presence))}>
            { body("", Shape::Pill, plate, 0.0) }
            { text(&edge.label, "small", Point::default()) }
        </g>
    }
}

pub fn line(line: &Line) -> Html {
    let path = format!("M{}", line.points.iter().copied().map(point).collect::<Vec<_>>().join("L"));
    let arrow = line.points.last_chunk().filter(|_| line.arrow).map(|&[from, tip]| (from, tip));
    let wire = Wire { path, tone: line.tone, dashed: line.dashed, weight: line.weight, arrow, presence: 1.0 };
    if line.points.is_empty() { Html::default() } else { wire.draw() }
}
