//! What a step did and why.

use crate::clause_pool::LIBRARY;
use crate::gate_pool::{GuardMode, Level};
use crate::history::Step;
use crate::observer::Event;
use crate::stepped::Observed;
use crate::translator::Operation;

use daigo_machine::Run;
use daigo_picture::unit_name;
use daigo_prolog_language::{Atom, Cell};
use daigo_protocol::{Status, Text, text};

const COLUMNS: usize = 44;

pub fn process_name(number: u64) -> String {
    format!("P{number}")
}

pub fn sentence(machine: &Observed) -> Text {
    let Some(step) = machine.last() else {
        return match machine.observer.tree.nodes.first().filter(|_| machine.steps() == 0) {
            Some(root) => text!(
                "The goal frame `{goal}` floats in the world `{world}` as the process P1, ready for a unit to load it.",
                goal = machine.writer().brief(root.term, COLUMNS),
                world = machine.world_name(root.world)
            ),
            None => text!("Memory has run out."),
        };
    };
    let goal = machine.writer().brief(machine.term(machine.node(step.node)), COLUMNS);
    let teller = Teller { machine, step, goal: &goal, process: &process_name(step.process) };
    let released = match step.released {
        0 => Text::default(),
        1 => text!("The alternative that was held back is now ready."),
        count => text!("{count} alternatives that were held back are now ready.", count),
    };
    let ending = match machine.state.shared.status {
        Some(Status::Deadlock) => text!("Only receivers are left, and no one to send: a deadlock."),
        Some(Status::Limit) => text!("The run has reached a limit."),
        Some(Status::Success | Status::Failure) if step.event != Event::Halt => {
            text!("No process is ready, so the run is over.")
        }
        _ => Text::default(),
    };
    let words = Text::join([teller.deed(), released, ending], " ");
    text!("{unit}: {words}", unit = unit_name(step.unit), words)
}

struct Teller<'a> {
    machine: &'a Observed,
    step: Step,

    goal: &'a str,
    process: &'a str,
}

impl Teller<'_> {
    fn deed(&self) -> Text {
        let Self { machine, step, goal, process, .. } = *self;
        let subject = || self.machine.writer().brief(step.subject, COLUMNS);
        let born = process_name(step.first_born);
        match step.event {
            Event::Fork { world, clauses } => self.fork(world, clauses),
            Event::Call => {
                text!("{process} forks {born} to solve `{goal}`, and waits.", process, born, goal = subject())
            }
            Event::Catch => {
                text!(
                    "{process} forks {born} to solve `{goal}` in order, and waits to catch what it throws.",
                    process,
                    born,
                    goal = subject()
                )
            }
            Event::Findall { parallel: true } => {
                text!(
                    "{process} forks {born} to find every solution of `{goal}` in parallel, and waits.",
                    process,
                    born,
                    goal = subject()
                )
            }
            Event::Findall { parallel: false } => text!(
                "{process} forks {born} to find every solution of `{goal}`, one at a time since their order could be seen.",
                process,
                born,
                goal = subject()
            ),
            Event::Collect { holds: true } => {
                text!(
                    "{process} puts the solutions of its `findall` in order, as `{list}`.",
                    process,
                    list = subject()
                )
            }
            Event::Collect { holds: false } => {
                text!(
                    "The solutions of the `findall` in {process} are `{list}`, which does not fit, so it fails.",
                    process,
                    list = subject()
                )
            }
            Event::Spoil => text!(
                "{process} has come to `{goal}`, whose order matters, so the `findall` must begin again in order.",
                process,
                goal
            ),
            Event::Builtin { holds: true } => match self.bound() {
                Some(bindings) => {
                    text!("{process} solves `{goal}`, with `{bindings}`.", process, goal, bindings)
                }
                None => text!("{process} solves `{goal}`.", process, goal),
            },
            Event::Builtin { holds: false } => {
                text!("`{goal}` does not hold, so the goal of {process} becomes `fail`.", goal, process)
            }
            Event::Or if step.held > 0 => text!(
                "{process} takes the left of `{goal}`, and holds back {born} with the right.",
                process,
                goal,
                born
            ),
            Event::Or => {
                text!("{process} takes the left of `{goal}`, and {born} the right.", process, goal, born)
            }
            Event::If => {
                let condition = self.condition();
                text!(
                    "{process} tries `{condition}`, and holds back {born} in case that fails.",
                    process,
                    condition,
                    born
                )
            }
            Event::Commit => text!(
                "`{condition}` holds, so {process} rules out the other branch.",
                condition = self.condition(),
                process
            ),
            Event::Refute => text!(
                "`{condition}` holds, so its negation fails in {process}.",
                condition = self.condition(),
                process
            ),
            Event::Cut => match step.discarded {
                0 => text!("{process} passes a cut, with nothing left to discard.", process),
                1 => {
                    text!("{process} passes a cut, and discards the alternative that it held back.", process)
                }
                count => text!(
                    "{process} passes a cut, and discards the {count} alternatives that it held back.",
                    process,
                    count
                ),
            },
            Event::Guard { number, passes, level } => self.guard(number, passes, level),
            Event::Send { receiver, .. } => {
                let (data, name) = (self.data(), machine.semaphore(step.subject));
                match receiver.map(process_name) {
                    Some(receiver) => text!(
                        "{process} sends `{data}` to `{name}`, which wakes {receiver}.",
                        process,
                        data,
                        name,
                        receiver
                    ),
                    None => text!(
                        "{process} sends `{data}` to `{name}`, where it queues until someone receives it.",
                        process,
                        data,
                        name
                    ),
                }
            }
            Event::Receive { holds, .. } => {
                let name = machine.semaphore(step.subject);
                match (holds, self.bound()) {
                    (true, Some(bindings)) => {
                        text!("{process} receives `{bindings}` from `{name}`.", process, bindings, name)
                    }
                    (true, None) => {
                        text!("{process} receives `{data}` from `{name}`.", process, data = self.data(), name)
                    }
                    _ => text!(
                        "{process} receives a message from `{name}` that is not `{data}`, so it fails.",
                        process,
                        name,
                        data = self.data()
                    ),
                }
            }
            Event::Queue => text!(
                "`{name}` has no message, so {process} joins its queue.",
                name = machine.semaphore(step.subject),
                process
            ),
            Event::Generate { world } => text!(
                "{process} generates {born} with the goal `{goal}` in the world `{world}`, and goes on without it.",
                process,
                born,
                goal = subject(),
                world = machine.world_name(world)
            ),
            Event::Success => self.success(),
            Event::Failure => {
                Text::join([text!("{process} fails and is reclaimed.", process), self.count_off()], " ")
            }
            Event::Cancelled => Text::join(
                [text!("{process} is no longer wanted, and is reclaimed.", process), self.count_off()],
                " ",
            ),
            Event::Throw { caught: true } => {
                text!(
                    "{process} throws `{ball}`, and {born} takes up the recovery of the `catch`.",
                    process,
                    ball = subject(),
                    born
                )
            }
            Event::Throw { caught: false } => text!(
                "{process} throws `{ball}`, which nothing catches, so the run ends.",
                process,
                ball = subject()
            ),
            Event::Halt => text!("The run ends at `{goal}` in {process}.", goal, process),
        }
    }

    fn bound(&self) -> Option<String> {
        let changes = self.machine.changes(self.machine.node(self.step.node));
        (!changes.is_empty()).then(|| self.machine.writer().bindings(&changes, COLUMNS))
    }

    /// What stands before the `^` or `?` of a `sync`.
    fn data(&self) -> String {
        let memory = &self.machine.state.memory;
        let [_, port] = memory.first(self.step.subject);
        self.machine.writer().brief(memory.first::<1>(port)[0], COLUMNS)
    }

    fn condition(&self) -> String {
        let (memory, node) = (&self.machine.state.memory, self.machine.node(self.step.node));
        let whole = self.machine.term(node);
        let is_if = self.machine.instruction(node).is_some_and(|goal| goal.operation() == Operation::If);
        let guarded =
            memory.parts(whole.term, Atom::SEMICOLON).filter(|_| is_if).map_or(whole.term, |[left, _]| left);
        self.machine.writer().brief(whole.with(memory.first::<1>(guarded)[0]), COLUMNS)
    }

    fn fork(&self, world: usize, clauses: usize) -> Text {
        let Self { step, goal, process, .. } = *self;
        let (count, first) = (step.born, process_name(step.first_born));
        let last = process_name(step.first_born + count.saturating_sub(1) as u64);
        let forks = match count {
            0 => {
                return text!(
                    "No clause matches `{goal}`, so the goal of {process} becomes `fail`.",
                    goal,
                    process
                );
            }
            1 if world == LIBRARY => {
                text!("{process} forks {first} for the library's `{goal}`.", process, first, goal)
            }
            1 => text!("One clause matches `{goal}`, so {process} forks {first}.", goal, process, first),
            2 => text!(
                "2 of {clauses} clauses match `{goal}`, so {process} forks {first} and {last}.",
                clauses,
                goal,
                process,
                first,
                last
            ),
            _ => text!(
                "{count} of {clauses} clauses match `{goal}`, so {process} forks {first} to {last}.",
                count,
                clauses,
                goal,
                process,
                first,
                last
            ),
        };
        let remark = match (step.held, step.low) {
            (0, 0) if step.ended > 0 => text!("It has nothing left to do, so they report to its parent."),
            (0, 0) => text!("It waits as a template."),
            (0, 1) => text!("One has low priority."),
            (0, low) => text!("{low} have low priority.", low),
            (1, _) => text!("One is held back to keep the order."),
            (held, _) => text!("{held} are held back to keep the order.", held),
        };
        Text::join([forks, remark], " ")
    }

    fn guard(&self, number: usize, passes: bool, level: Level) -> Text {
        let (process, Level { passed, limit }) = (self.process, level);
        let arrival = match self.machine.state.modes.guard {
            _ if !passes => {
                return text!(
                    "{process} finds the gate shut at `!{number}`, so its goal becomes `fail`.",
                    process,
                    number
                );
            }
            GuardMode::Count if passed == 1 => text!(
                "{process} is first through the gate, so its `!{number}` sets the limit.",
                process,
                number
            ),
            GuardMode::Count => text!(
                "{process} passes `!{number}`, which makes {passed} of {limit}.",
                process,
                number,
                passed,
                limit
            ),
            GuardMode::Weight { .. } => text!(
                "{process} passes `!{number}`, which brings the weight to {passed} against a threshold of {limit}.",
                process,
                number,
                passed,
                limit
            ),
        };
        Text::join([arrival].into_iter().chain(level.is_shut().then(|| text!("The gate shuts."))), " ")
    }

    fn success(&self) -> Text {
        let Self { machine, step, process, .. } = *self;
        let Some((parent, node, _)) = step.parent else {
            let answer = machine.console().answers().last().filter(|_| step.is_query);
            return match answer.map(daigo_protocol::written) {
                Some(answer) => text!(
                    "{process} has solved the goal: `{answer}`.",
                    process,
                    answer = daigo_picture::clip(&answer, 2 * COLUMNS)
                ),
                None => text!("{process} has solved its goal frame, and has no parent to tell.", process),
            };
        };
        let (parent, goal) =
            (&process_name(parent), self.machine.writer().brief(machine.term(machine.node(node)), COLUMNS));
        let rises = match step.subject {
            Cell::NIL => text!("{process} tells {parent} that `{goal}` holds.", process, parent, goal),
            head => text!(
                "{process} answers `{goal}` with `{bindings}`.",
                process,
                goal,
                bindings = self.machine.writer().head(head, COLUMNS)
            ),
        };
        let outcome = match step.born {
            0 => text!("The `findall` in {parent} keeps the solution.", parent),
            _ => text!(
                "{born} is made from the template {parent} to go on.",
                born = process_name(step.first_born),
                parent
            ),
        };
        Text::join([rises, outcome], " ")
    }

    /// What the end of a process means for its parent.
    fn count_off(&self) -> Text {
        let Some((parent, _, forks)) = self.step.parent else { return Text::default() };
        let parent = process_name(parent);
        match self.step.ended.saturating_sub(1) {
            0 if forks > 1 => text!("The fork count of {parent} falls to {left}.", parent, left = forks - 1),
            0 => text!("The `findall` in {parent} has no more children, and is ready again.", parent),
            1 => text!("So is {parent}, whose last child it was.", parent),
            count => text!(
                "So are {count} ancestors, from {parent} up, which have no children left.",
                count,
                parent
            ),
        }
    }
}
