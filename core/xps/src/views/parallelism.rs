//! How many units were busy over time, and what more units would gain.

use crate::history::Sample;
use crate::stepped::Observed;
use crate::trials::Trial;
use daigo_picture::chart::{Series, chart};
use daigo_picture::{label, rectangle};
use daigo_protocol::view::{About, Anchor, Fit, Key, Line, Panel, Scene, Shape, Tone, View};
use daigo_protocol::{Text, text};

const SIZE: (f32, f32) = (350.0, 270.0);

pub fn view(machine: &Observed) -> View {
    let (steps, path) = (machine.state.tally.steps, machine.state.tally.critical_path);
    let caption = match path {
        0 => text!(
            "In one tick, every unit that has a process takes one step. Speed-up is steps for each tick."
        ),
        _ => text!(
            "So far, {steps} steps in {ticks} ticks. The critical path, the longest chain of steps that need each other, has {path}, so no number of units could be more than {most} times as fast as one.",
            steps,
            ticks = machine.state.clock.ticks,
            path,
            most = decimal(steps as f64 / path as f64)
        ),
    };
    let trials = machine.observer.trials.results();
    let title = match trials.iter().all(|trial| trial.complete) {
        true => text!("Speed-up of the whole run"),
        false => text!("Speed-up over the first {steps} steps", steps = trials[0].steps),
    };
    let over_time = Panel::scene(over_time(machine)).title(text!("Parallelism over time"));
    View::new([over_time, Panel::scene(speed_up(trials, machine.state.units)).title(title)], caption)
}

fn decimal(value: f64) -> String {
    let tenths = (value * 10.0 + 0.5) as u64;
    format!("{}.{}", tenths / 10, tenths % 10)
}

fn over_time(machine: &Observed) -> Scene {
    let series = |name: Text, tone: Tone, value: fn(&Sample) -> u64| {
        let mut end = 0.0;
        let level = |sample: &Sample| {
            let (start, height) = (end, value(sample) as f64 / sample.ticks as f64);
            end += sample.ticks as f64;
            [(start, height), (end, height)]
        };
        Series { name, tone, points: machine.observer.samples.iter().flat_map(level).collect() }
    };
    let lines = [
        series(text!("could run"), Tone::Waiting, |sample| sample.busy + sample.ready),
        series(text!("running"), Tone::Running, |sample| sample.busy),
    ];
    let mut scene = chart(&lines, (text!("ticks"), text!("processes")), SIZE);
    // Where the two are equal, the units at work are what should show.
    let count = scene.lines.len();
    scene.lines.swap(count - 2, count - 1);
    scene
}

/// One bar for each trial, beneath the line that the critical path draws.
fn speed_up(trials: &[Trial], units: usize) -> Scene {
    let (width, height) = SIZE;
    let ratio = |steps: u64, whole: u64| steps as f64 / whole.max(1) as f64;
    let ceiling = trials.iter().map(|trial| ratio(trial.steps, trial.critical_path)).fold(1.0, f64::max);
    let best = trials.iter().map(|trial| ratio(trial.steps, trial.ticks)).fold(1.0, f64::max);
    let top = if ceiling < 2.0 * best { ceiling } else { best } * 1.1;
    let y = |value: f64| (1.0 - value / top) as f32 * height;
    let pitch = width / trials.len() as f32;

    let mut scene = Scene { fit: Fit::Whole, ..Scene::default() };
    scene.lines.push(Line::new([(0.0, height), (width, height)], Tone::Muted));
    scene.nodes.push(label(Key::of("x name", 0), text!("units"), Anchor::Middle, width / 2.0, height + 38.0));
    let bound = text!("the critical path allows {most}", most = decimal(ceiling));
    scene.nodes.push(label(Key::of("bound", 0), bound, Anchor::Start, 0.0, -20.0).tone(Tone::Waiting));
    if ceiling < top {
        scene.lines.push(Line {
            dashed: true,
            ..Line::new([(0.0, y(ceiling)), (width, y(ceiling))], Tone::Waiting)
        });
    }
    for (index, trial) in trials.iter().enumerate() {
        let (key, x) = (Key::of("trial", trial.units as u64), (index as f32 + 0.5) * pitch);
        let (value, Trial { steps, ticks, .. }) = (ratio(trial.steps, trial.ticks), *trial);
        let about = About::new(text!(
            "With `units={count}`, {steps} steps take {ticks} ticks.",
            count = trial.units,
            steps,
            ticks
        ));
        let tone = if trial.units == units { Tone::Running } else { Tone::Muted };
        let bar =
            rectangle(key, Shape::Solid, (x - pitch * 0.36, y(value)), (pitch * 0.72, height - y(value)));
        scene.nodes.push(bar.tone(tone).about(about));
        let above = if ceiling < top && y(value) - y(ceiling) < 24.0 { y(ceiling) } else { y(value) };
        scene.nodes.push(label(key.and(0), decimal(value), Anchor::Middle, x, above - 12.0).tone(tone));
        scene.nodes.push(label(key.and(1), trial.units, Anchor::Middle, x, height + 16.0).tone(tone));
    }
    scene
}
