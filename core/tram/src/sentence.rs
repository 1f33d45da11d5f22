//! One sentence for each step.

use crate::code::Address;
use crate::compile::discrimination_net::Binding;
use crate::history::Step;
use crate::observer::{Event, Verdict};
use crate::stepped::Observed;
use crate::views::net::walk;
use daigo_protocol::{Text, text};

const TERM_COLUMNS: usize = 44;
const VALUE_COLUMNS: usize = 20;
const MOST_BINDINGS: usize = 6;

pub fn sentence(machine: &Observed) -> Text {
    let Some(step) = machine.last() else {
        return text!("The terms in use no longer fit in memory, so the run ends.");
    };
    let collection = machine.observer.fresh_collection().filter(|_| step.number > 0);
    let collection = collection.map(|found| {
        text!("CODE is full, so a collection first copies {words} words.", words = found.copied)
    });
    let verdict = step.verdict.map(|found| verdict(machine, found));
    Text::join([collection, verdict, Some(action(machine, step))].into_iter().flatten(), " ")
}

fn verdict(machine: &Observed, Verdict { condition, sides, holds }: Verdict) -> Text {
    let condition = &machine.program.conditions[condition as usize].text;
    let [left, right] =
        [sides, sides + 1].map(|call| machine.writer().brief(machine.area.called(call), VALUE_COLUMNS));
    if holds {
        text!("The condition `{condition}` holds.", condition)
    } else {
        text!(
            "The condition `{condition}` fails, since its sides came to `{left}` and `{right}`.",
            condition,
            left,
            right
        )
    }
}

fn action(machine: &Observed, Step { unit, event, verdict, .. }: Step) -> Text {
    let brief = |term| machine.writer().brief(term, TERM_COLUMNS);
    let called = |call| brief(machine.area.called(call));
    let unit = unit + 1;
    match event {
        Event::Input { .. } => {
            let term = machine.bingo().map(|bingo| called(bingo.call)).unwrap_or_default();
            text!(
                "`{term}` is compiled to a matching program and a strategy list, and unit 1 is ready to reduce it.",
                term
            )
        }
        Event::Rewrite { redex, rule, call } => {
            let (result, with) = (called(call), bindings(machine, redex, rule));
            text!(
                "Unit {unit} rewrites `{redex}` to `{result}` by rule {rule}{with}.",
                unit,
                redex = brief(redex),
                result,
                rule = rule + 1,
                with
            )
        }
        Event::Condition { redex, condition } => {
            let condition = &machine.program.conditions[condition as usize];
            text!(
                "Unit {unit} matches `{redex}` with rule {rule}{with}, and must now test `{condition}`.",
                unit,
                redex = brief(redex),
                rule = condition.rule + 1,
                with = bindings(machine, redex, condition.rule),
                condition = &condition.text,
            )
        }
        Event::NoRule { redex } if verdict.is_some() => text!(
            "No later rule matches `{redex}`, so unit {unit} leaves it as it is.",
            unit,
            redex = brief(redex)
        ),
        Event::NoRule { redex } => {
            text!("No rule matches `{redex}`, so unit {unit} leaves it as it is.", unit, redex = brief(redex))
        }
        Event::Fork { call, child: Some(child) } => text!(
            "Unit {unit} forks: unit {child} was idle, and takes over `{term}`.",
            unit,
            child = child + 1,
            term = called(call)
        ),
        Event::Fork { call, child: None } => text!(
            "Unit {unit} tries to fork `{term}`, but no unit is idle, so it keeps the work.",
            unit,
            term = called(call)
        ),
        Event::Join { call, forked, waiting } => {
            let operator = machine.writer().name(machine.area.called(call));
            match (forked, waiting) {
                (false, _) => text!(
                    "Unit {unit} passes the JOIN of `{operator}`, since it reduced all the arguments itself.",
                    unit,
                    operator
                ),
                (true, 0) => text!(
                    "Unit {unit} passes the JOIN of `{operator}`, since all that it forked has come back.",
                    unit,
                    operator
                ),
                (true, 1) => text!(
                    "Unit {unit} waits at the JOIN of `{operator}` for 1 forked argument, and joins the idle queue to take other work.",
                    unit,
                    operator
                ),
                _ => text!(
                    "Unit {unit} waits at the JOIN of `{operator}` for {waiting} forked arguments, and joins the idle queue to take other work.",
                    unit,
                    operator,
                    waiting
                ),
            }
        }
        Event::Exit { call, parent, resumed: true } => text!(
            "Unit {unit} exits with `{term}`, which wakes unit {parent} at its JOIN.",
            unit,
            term = called(call),
            parent = parent + 1
        ),
        Event::Exit { call, parent, .. } => text!(
            "Unit {unit} exits with `{term}`, and leaves it for the JOIN of unit {parent}.",
            unit,
            term = called(call),
            parent = parent + 1
        ),
        Event::Sleep => text!("Unit {unit} has nothing left to do, so it sleeps in the idle queue.", unit),
        Event::Bingo { call } => text!(
            "Unit 1 reaches BINGO, the end of its strategy list: the result is `{term}`.",
            term = called(call)
        ),
    }
}

/// ", with `X = 0`", or nothing for a rule with no variables.
fn bindings(machine: &Observed, redex: Address, rule: u32) -> Text {
    let variables = &machine.rule(rule).variables;
    if variables.is_empty() {
        return Text::default();
    }
    let sv = walk(machine, redex).sv;
    let binding = |(name, Binding { cell, argument }): &(String, Binding)| {
        let value = machine.writer().brief(machine.area.called(sv[cell] + argument), VALUE_COLUMNS);
        text!("`{name} = {value}`", name, value)
    };
    let more = (variables.len() > MOST_BINDINGS).then(|| "…".into());
    text!(
        ", with {bindings}",
        bindings = Text::join(variables.iter().take(MOST_BINDINGS).map(binding).chain(more), ", ")
    )
}
