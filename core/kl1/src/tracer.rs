//! The tracer of section 3, as conditions on steps.

use crate::goal::Procedure;
use crate::history::Outcome;
use crate::stepped::Observed;
use daigo_kl1_language::Origin;
use daigo_protocol::Spy;

pub fn spied(machine: &Observed, spy: &Spy) -> bool {
    let (history, value) = (machine.history(), spy.value.as_str());
    let step = &history.step;
    let is_descendant = || match value.parse::<u32>() {
        Ok(number) => history
            .processes
            .lineage(step.trace.process)
            .take_while(|&process| process >= number)
            .any(|process| process == number),
        Err(_) => {
            let ancestors = history
                .processes
                .lineage(step.trace.process)
                .map(|process| history.processes.birth(process).1);
            [step.procedure].into_iter().chain(ancestors).any(|procedure| is_code(machine, procedure, value))
        }
    };
    step.number > 0
        && match spy.kind.as_str() {
            "module" => {
                machine.atoms.name(machine.code.program.predicates[owner(machine, step.procedure)].module)
                    == value
            }
            "code" => is_code(machine, step.procedure, value),
            "goal" => is_descendant(),
            "except" => !is_descendant(),
            "port" => match value {
                "call" => !step.trace.was_resumed,
                "resume" => step.trace.was_resumed,
                "suspend" => step.outcome == Outcome::Suspended,
                "fail" => step.outcome == Outcome::Failed,
                "swap" => step.swapped_out.is_some(),
                _ => false,
            },
            "stream" => step.bindings.iter().any(|binding| {
                history.bare_name(binding.cell) == value || history.stream_name(binding.cell) == value
            }),
            _ => false,
        }
}

/// The predicate, as written, that a goal belongs to. For a builtin it is the caller.
pub fn owner(machine: &Observed, procedure: Procedure) -> usize {
    let code = &machine.code;
    let predicate = procedure.entry().map_or_else(
        |routine| code.routines[routine as usize].site.predicate,
        |entry| code.predicate_at(entry),
    );
    match code.program.predicates[predicate as usize].origin {
        Origin::Conditional(owner) => owner as usize,
        _ => predicate as usize,
    }
}

/// Whether it is the predicate written as `name`, `name/2` or `module:name/2`.
fn is_code(machine: &Observed, procedure: Procedure, written: &str) -> bool {
    let predicate = &machine.code.program.predicates[owner(machine, procedure)];
    let [module, name] = [predicate.module, predicate.name].map(|atom| machine.atoms.name(atom));
    let local = written.strip_prefix(module).and_then(|rest| rest.strip_prefix(':')).unwrap_or(written);
    let local = local.replace('\'', "");
    local.strip_prefix(name).is_some_and(|rest| {
        rest.is_empty() || rest.strip_prefix('/').is_some_and(|arity| arity.parse() == Ok(predicate.arity))
    })
}
