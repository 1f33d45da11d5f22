//! What each step did and why, in the program's own words.

use crate::clause::Construct;
use crate::gim::control_stack::Alternative;
use crate::history::Step;
use crate::history::search_tree::What;
use crate::observer::Event;
use crate::pam::ClauseNumber;
use crate::stepped::Observed;
use daigo_picture::clip;
use daigo_protocol::{Text, text, written};
use std::sync::Arc;

const COLUMNS: usize = 44;

pub fn sentence(machine: &Observed) -> Text {
    let history = &machine.observer;
    let Some(step) = &history.last else {
        let goal = machine.write(history.query.as_deref(), 70);
        return match history.query {
            None => text!("The program is loaded. There is no goal to run."),
            Some(_) if machine.gim.in_directive() => text!("The directive `{goal}` runs first.", goal),
            Some(_) => text!("The GIM has the goal `{goal}`, and the REM is in epoch 0.", goal),
        };
    };
    let said = happening(machine, step);
    match history.tree.get(step.within).map(|node| &node.what) {
        Some(What::Box(goal, _))
            if !step.subject.shown
                && !step.subject.goal.as_ref().is_some_and(|own| Arc::ptr_eq(own, goal)) =>
        {
            let name =
                goal.functor().map(|functor| machine.gim.system.indicator(functor)).unwrap_or_default();
            text!("Inside `{name}`: {said}", name, said)
        }
        _ => said,
    }
}

fn happening(machine: &Observed, step: &Step) -> Text {
    let (system, epoch) = (&machine.gim.system, step.epoch);
    let goal = machine.write(step.subject.goal.as_deref(), COLUMNS);
    let bindings = step.bindings.as_ref().map(|bindings| bindings.bindings(system, COLUMNS));
    match step.event {
        Event::Read(reading) => match reading.found {
            Some(number) if reading.rounds == 1 => {
                text!("The PAM looks up `{goal}`, and offers clause {number} at once.", goal, number)
            }
            Some(number) => text!(
                "The PAM looks up `{goal}`, and its sequencers agree on clause {number} in {rounds} rounds.",
                goal,
                number,
                rounds = reading.rounds
            ),
            None => text!("The PAM has no clause that matches `{goal}`, so the goal fails.", goal),
        },
        Event::Unify { unified, next, .. } => unification(machine, step, goal, bindings, unified, next),
        Event::Builtin { succeeded: true } => match bindings {
            Some(bindings) => text!("`{goal}` is built in, and succeeds with `{bindings}`.", goal, bindings),
            None => text!("`{goal}` is built in, and succeeds.", goal),
        },
        Event::Builtin { .. } if step.has_else => {
            text!("The test `{goal}` fails, so the other branch is taken.", goal)
        }
        Event::Builtin { .. } => text!("`{goal}` fails.", goal),
        Event::Enter => text!("The GIM begins the goal that `{goal}` was given.", goal),
        Event::Branch(Construct::Either) => text!(
            "The GIM tries the left of `;` in a new epoch, {epoch}, and keeps the right for later.",
            epoch
        ),
        Event::Branch(Construct::Negation(_)) => text!(
            "The GIM tries the negated goal in a new epoch, {epoch}. The negation holds if that fails.",
            epoch
        ),
        Event::Branch(_) => text!(
            "The GIM tries the condition in a new epoch, {epoch}, and keeps the other branch in case it fails.",
            epoch
        ),
        Event::Cut { construct: Some(Construct::Negation(_)), .. } => {
            text!("The negated goal has succeeded, so the negation fails.")
        }
        Event::Cut { from, construct } => {
            let cause = match construct {
                Some(_) => text!("The condition holds, so the other branch is given up."),
                None if from == epoch => return text!("The cut finds no choice to remove."),
                None => text!("The cut gives up every choice made since its predicate was called."),
            };
            let merge = match from - epoch {
                0 => Text::default(),
                1 => text!("The REM merges epoch {from} into epoch {epoch}.", from, epoch),
                _ => text!("The REM merges epochs {epoch} to {from} into one.", from, epoch),
            };
            Text::join([cause, merge], " ")
        }
        Event::Backtrack(alternative) => {
            let then = match alternative {
                Alternative::Clauses(search) => text!(
                    "The PAM resumes its READ for `{goal}` at clause {number}.",
                    goal,
                    number = search.candidate
                ),
                Alternative::Branch(Construct::Negation(_)) => {
                    text!("The negated goal has failed, so the negation holds.")
                }
                Alternative::Branch(Construct::Catch | Construct::Findall) | Alternative::Spent => {
                    text!("The goal inside has no more solutions.")
                }
                Alternative::Branch(_) => text!("The GIM takes the other branch."),
            };
            text!("Deep backtrack: {undoing} {then}", undoing = undoing(machine, step), then)
        }
        Event::Collect => text!("A copy of this solution is kept, and the search goes on."),
        Event::Deliver { succeeded: true } => text!("The solutions that were kept become a list."),
        Event::Deliver { .. } => text!("The list of solutions does not unify with the one given."),
        Event::Throw { caught } => {
            let ball = machine.write(machine.observer.thrown.as_deref(), 60);
            match caught {
                true => text!(
                    "`{ball}` is thrown and caught, and the REM goes back to epoch {epoch}.",
                    ball,
                    epoch
                ),
                false => text!("`{ball}` is thrown, and nothing catches it.", ball),
            }
        }
        Event::Answer if step.in_directive => text!("The directive has succeeded."),
        Event::Answer => {
            let answers = system.console.answers();
            let answer = clip(&answers.last().map(written).unwrap_or_default(), 70);
            match epoch {
                0 => text!("No goal is left, so `{answer}` is an answer. No choice is left either.", answer),
                _ => text!(
                    "No goal is left, so `{answer}` is an answer. The next step looks for another.",
                    answer
                ),
            }
        }
        Event::Exhausted if step.in_directive => text!("No choice is left, so the directive has failed."),
        Event::Exhausted if system.console.answers().is_empty() => {
            text!("No choice is left, so the goal has no answer.")
        }
        Event::Exhausted => text!("No choice is left, so there are no more answers."),
        Event::Stopped => text!("The run stops at `{goal}`.", goal),
    }
}

fn unification(
    machine: &Observed,
    step: &Step,
    goal: String,
    bindings: Option<String>,
    unified: bool,
    next: Option<ClauseNumber>,
) -> Text {
    let head = step.clause.as_ref().map(|clause| machine.head(clause, COLUMNS)).unwrap_or_default();
    let epoch = step.epoch;
    let first = match bindings {
        Some(bindings) => {
            text!("The RUM unifies the goal with `{head}`, so that `{bindings}`.", head, bindings)
        }
        None if unified => text!("The RUM unifies `{goal}` with `{head}`.", goal, head),
        None => text!("The RUM cannot unify `{goal}` with `{head}`.", goal, head),
    };
    let second = match (unified, next) {
        (true, Some(next)) => text!("Clause {next} may match too, so epoch {epoch} stays open.", next, epoch),
        (true, None) => text!("No other clause matches, so the new epoch merges into epoch {epoch}.", epoch),
        (false, Some(next)) => {
            text!("Shallow backtrack: the REM undoes the attempt, and the PAM has clause {next} ready.", next)
        }
        (false, None) => text!("No other clause matches, so the goal fails."),
    };
    Text::join([first, second], " ")
}

fn undoing(machine: &Observed, step: &Step) -> Text {
    let names: Vec<_> = step.restored.iter().map(|label| label.text(&machine.gim.system)).collect();
    match names.is_empty() {
        true => text!("the REM goes back to epoch {epoch}.", epoch = step.epoch),
        false => text!(
            "the REM goes back to epoch {epoch}, which unbinds `{names}`.",
            epoch = step.epoch,
            names = names.join(", ")
        ),
    }
}
