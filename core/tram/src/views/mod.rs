//! The pictures of a stepped run.

mod claims;
mod lists;
mod memory;
pub mod net;
mod term;
mod units;

use crate::code::Address;
use crate::stepped::Observed;
use daigo_protocol::view::{About, Action, Key, Tone, View, Window};
use daigo_protocol::{Spy, Text, ViewInfo, text};

pub fn list() -> Vec<ViewInfo> {
    vec![
        ViewInfo::new("term", text!("Term")),
        ViewInfo::new("net", text!("Discrimination net")),
        ViewInfo::new("lists", text!("Strategy lists")),
        ViewInfo::new("units", text!("Timeline")),
        ViewInfo::new("code", text!("CODE")),
    ]
}

pub fn view(machine: &Observed, window: &Window) -> View {
    match window.view.as_str() {
        "net" => net::view(machine, window),
        "lists" => lists::view(machine, window),
        "units" => units::view(machine),
        "code" => memory::view(machine),
        _ => term::view(machine, window),
    }
}

fn term_key(machine: &Observed, term: Address) -> Key {
    Key::of("term", machine.observer.origin(term).0)
}

fn about_term(machine: &Observed, term: Address) -> About {
    let (origin, header) = (machine.observer.origin(term), machine.area.header(term));
    let operator = machine.program.signature.operator(header.symbol());
    let (written, sort) =
        (machine.writer().brief(term, 70), machine.program.signature.sort_name(operator.result));
    let mut parts = vec![text!("`{written}` has the sort `{sort}`.", written, sort)];
    if operator.strategy.tries_rules() {
        parts.push(text!(
            "The strategy of `{name}` is `{strategy}`.",
            name = &operator.name,
            strategy = operator.strategy.to_string()
        ));
    }
    if header.is_unevaluated() {
        parts.push(text!("It is not reduced unless a rule moves it to where its value is needed."));
    }
    let about = About::new(Text::join(parts, " "))
        .source(machine.program.sites.get(origin.site()).copied())
        .made(origin.step());
    if !operator.strategy.tries_rules() {
        return about;
    }
    let spy = Spy { kind: "operator".into(), value: operator.name.clone() };
    about.action(text!("Break at `{name}`", name = &operator.name), Action::Spy(spy))
}

fn unit_tone(unit: usize) -> Tone {
    Tone::Unit(unit as u16)
}

fn unit_legend(machine: &Observed) -> impl Iterator<Item = (Tone, Text)> {
    (0..machine.unit_count().min(8)).map(|unit| (unit_tone(unit), daigo_picture::unit_name(unit).into()))
}
