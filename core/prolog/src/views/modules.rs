//! The GIM, the RUM and the PAM on the virtual clock (figure 9), and the GIM's control stack.

use super::describe_choice;
use crate::gim::control_stack::Alternative;
use crate::history::Timed;
use crate::observer::Event;
use crate::pam::ClauseNumber;
use crate::stepped::Observed;
use daigo_picture::clip;
use daigo_picture::lanes::Lanes;
use daigo_protocol::view::{About, Key, Line, Panel, Row, Table, Tone, View, Window};
use daigo_protocol::{Text, text};

const GIM: usize = 0;
const RUM: usize = 1;
const PAM: usize = 2;
/// In nanoseconds, so that the picture does not lurch in the first steps.
const SHORTEST: u64 = 3000;

pub fn view(machine: &Observed, window: &Window) -> View {
    let (timed, now) = (&machine.observer.timed, machine.gim.clock.now);
    let start = timed.front().map_or(0, |first| first.start);
    let names = ["GIM", "RUM", "PAM"].map(|name| (name.into(), Tone::Plain)).into();
    let mut lanes = Lanes::new(names, start..now.max(start + SHORTEST), text!("nanoseconds, modelled"));
    for timed in timed {
        let (is_last, work) = (timed.step == machine.gim.counts.steps, timed.work);
        for (lane, length) in
            [(GIM, work.gim), (RUM, work.rum), (PAM, work.pam)].into_iter().filter(|bar| bar.1 > 0)
        {
            let (tone, words) = activity(machine, timed, lane);
            let about = About::new(text!("{words} It takes {length} ns.", words, length)).made(timed.step);
            let mut bar = lanes.bar(
                Key::of("bar", timed.step).and(lane as u64),
                lane,
                timed.start..timed.start + length,
                false,
            );
            bar.width = (bar.width - 2.0).max(1.0);
            if let Some(number) = clause_of(timed.event, lane).filter(|_| bar.width > 30.0) {
                bar.label = clip(&format!("#{number}"), (bar.width / 9.0) as usize).into();
            }
            lanes.scene.nodes.push(bar.tone(tone).lit(is_last).about(about));
        }
        if let Event::Unify { .. } = timed.event {
            let handover = lanes.arrow(PAM, RUM, timed.start);
            lanes.scene.lines.push(Line { tone: if is_last { Tone::Lit } else { Tone::Plain }, ..handover });
        }
    }
    let caption = text!(
        "While the RUM unifies one head, the PAM is already seeking the next, and the GIM gets ready for either outcome. An arrow hands over a clause number."
    );
    let panels = [Panel::scene(lanes.scene).weight(2), Panel::tables([control_stack(machine, window)])];
    View::new(panels, caption).stacked().legend([
        (Tone::Unit(0), text!("first READ")),
        (Tone::Unit(1), text!("resumed READ")),
        (Tone::Unit(2), text!("control")),
        (Tone::Succeeded, text!("unifies")),
        (Tone::Failed, text!("does not unify")),
        (Tone::Waiting, text!("deep backtrack")),
    ])
}

/// The clause that a module found or tried.
fn clause_of(event: Event, lane: usize) -> Option<ClauseNumber> {
    match (event, lane) {
        (Event::Read(reading), PAM) => reading.found,
        (Event::Unify { next, .. }, PAM) => next,
        (Event::Unify { number, .. }, RUM) => Some(number),
        (Event::Backtrack(Alternative::Clauses(search)), PAM) => Some(search.candidate),
        _ => None,
    }
}

fn activity(machine: &Observed, timed: &Timed, lane: usize) -> (Tone, Text) {
    let goal = machine.write(timed.goal.as_deref(), 50);
    match (timed.event, lane) {
        (Event::Read(_), _) => (Tone::Unit(0), text!("The PAM seeks a first clause for `{goal}`.", goal)),
        (_, PAM) => (Tone::Unit(1), text!("The PAM resumes its READ for `{goal}`.", goal)),
        (Event::Unify { number, unified, .. }, RUM) => {
            let words = text!("The RUM tries clause {number} against `{goal}`.", number, goal);
            (if unified { Tone::Succeeded } else { Tone::Failed }, words)
        }
        (Event::Unify { .. }, _) => (
            Tone::Unit(2),
            text!("The GIM stores the interruption information, and sends the PAM the next goal."),
        ),
        (Event::Backtrack(_), _) => (Tone::Waiting, text!("The stacks go back to the last choice.")),
        (Event::Builtin { .. }, _) => (Tone::Unit(2), text!("The GIM runs the builtin `{goal}`.", goal)),
        _ => (Tone::Unit(2), text!("The GIM takes a step of control.")),
    }
}

fn control_stack(machine: &Observed, window: &Window) -> Table {
    let (key, opened) = (Key::of("control stack", 0), &machine.observer.opened);
    let mut table =
        Table::new(key, text!("Control stack"), [text!("Epoch"), text!("Goal"), text!("Resumes at")]);
    for (choice, opened) in opened.iter().enumerate().rev().take(window.allowance(key, 6)) {
        let (goal, next) = describe_choice(machine, choice, 60);
        let about = About::new(text!("Backtracking to it will try {next}.", next = next.clone()))
            .source(opened.subject.site);
        let row = Row::new(key.and(opened.step), [(choice + 1).into(), goal.into(), next]);
        table.rows.push(row.lit(opened.step == machine.gim.counts.steps).about(about.made(opened.step)));
    }
    let more = opened.len() - table.rows.len();
    if opened.is_empty() {
        table.rows.push(
            Row::new(key.and(0), [Text::default(), text!("No choice is open."), Text::default()])
                .tone(Tone::Muted),
        );
    }
    Table { more, ..table }
}
