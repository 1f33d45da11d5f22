//! The KL1-B of the program beside its source, with the instructions of the last step lit.

use crate::compile::Action;
use crate::instruction::{ARGUMENTS, Instruction, Label, Move, NAMES, NO_MOVE, Register};
use crate::stepped::Observed;
use crate::word::{Tag, Word};
use daigo_kl1_language::{Atom, Origin, user_span};
use daigo_picture::clip;
use daigo_protocol::view::{About, Key, Panel, Row, Table, Tone, View, Window};
use daigo_protocol::{Text, text};

const ROWS: usize = 120;

pub fn view(machine: &Observed, window: &Window) -> View {
    let (code, history) = (&machine.code, machine.history());
    let step = &history.step;
    let columns = [text!("Label"), text!("Instruction"), text!("Runs"), text!("Source")];
    let mut table = Table::new(Key::of("listing", 0), Text::default(), columns);
    let allowance = window.allowance(table.key, ROWS);
    let current = step.procedure.entry().map_or_else(
        |routine| code.routines[routine as usize].site.predicate,
        |entry| code.predicate_at(entry),
    );
    let is_listed = |&predicate: &u32| {
        predicate == current
            || matches!(
                code.program.predicates[predicate as usize].origin,
                Origin::User | Origin::Conditional(_)
            )
    };
    let range = |predicate: u32| code.entries[predicate as usize]..code.entries[predicate as usize + 1];
    // A long program is listed from the predicate at work, and a long predicate from near its clause.
    let is_short = (0..code.program.predicates.len().min(2000) as u32)
        .filter(is_listed)
        .map(|predicate| range(predicate).len())
        .sum::<usize>()
        <= allowance;
    let first = if is_short {
        0
    } else {
        range(current)
            .start
            .max(step.instructions.last().map_or(0, |last| last.saturating_sub(allowance as u32 / 2)))
    };
    let predicates =
        (code.predicate_at(first)..code.program.predicates.len() as u32).take(2000).filter(is_listed);
    let (runs, mut last_span) = (machine.tally.runs(code), None);
    for predicate in predicates {
        for at in range(predicate).skip_while(|&at| at < first).take(allowance) {
            if table.rows.len() >= allowance {
                table.more += range(predicate).end as usize - at as usize;
                break;
            }
            if at == range(predicate).start {
                let name = text!("`{name}:`", name = indicator(machine, predicate));
                table.rows.push(
                    Row::new(
                        Key::of("predicate", predicate.into()),
                        [Text::default(), name, Text::default(), Text::default()],
                    )
                    .tone(Tone::Unit(0)),
                );
            }
            let span = user_span(code.sites[at as usize].span);
            let is_end = matches!(
                code.instructions[at as usize],
                Instruction::Suspend | Instruction::Otherwise | Instruction::Proceed
            );
            let source = span
                .filter(|_| std::mem::replace(&mut last_span, span) != span && !is_end)
                .and_then(|span| history.job.source(span)?.1.get(span.range()));
            let source = source.map(|source| {
                source[..source.floor_char_boundary(200)]
                    .split(":-")
                    .next()
                    .unwrap_or_default()
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            });
            let written = disassemble(machine, at);
            let cells = [
                (at - range(predicate).start).into(),
                text!("`{instruction}`", instruction = clip(&written, 52)),
                Some(runs[at as usize]).filter(|&count| count > 0).map_or_else(Text::default, Text::from),
                source.map_or_else(Text::default, |source| text!("`{source}`", source = clip(&source, 28))),
            ];
            let about = About::new(text!("`{instruction}`", instruction = written)).source(span);
            table.rows.push(
                Row::new(Key::of("instruction", at.into()), cells)
                    .lit(step.instructions.contains(&at))
                    .about(about),
            );
        }
    }
    let caption = text!(
        "`A1`, `A2`… hold the arguments, and `X` registers the rest. A test that fails or must wait goes to the label after `else`."
    );
    View::new([Panel::tables([table])], caption)
}

fn indicator(machine: &Observed, predicate: u32) -> String {
    let name = machine.named().name(crate::goal::Procedure::code(machine.code.entries[predicate as usize]));
    format!("{name}/{}", machine.code.program.predicates[predicate as usize].arity)
}

fn disassemble(machine: &Observed, at: Label) -> String {
    use Instruction::*;
    let (code, writer) = (&machine.code, machine.named());
    let mut instruction = code.instructions[at as usize];
    let (entry, arity) = (code.entries[code.predicate_at(at) as usize], code.arity_at(at));
    let register = |register: Register| match register.checked_sub(ARGUMENTS) {
        None => clip(&writer.brief(code.registers[register as usize]), 16),
        Some(number) => format!("{}{}", if (number as usize) < arity { 'A' } else { 'X' }, number + 1),
    };
    let list = |registers: &[Register]| {
        registers.iter().take(16).map(|&own| register(own)).collect::<Vec<_>>().join(", ")
    };
    let run = |first: Register, count: u16| list(&(first..first + count.min(16)).collect::<Vec<_>>());
    let operands = |first: u32, count: u16| &code.operands[first as usize..][..count as usize];
    let block = |tag: Tag, parts: &[Register]| {
        if tag == Tag::Functor {
            format!("{}({})", register(parts[0]), list(&parts[1..]))
        } else {
            format!("{{{}}}", list(parts))
        }
    };
    let moved = |moves: &[Move]| {
        moves
            .iter()
            .filter(|&&own| own != NO_MOVE)
            .map(|&[to, from]| format!("{}←{}", register(to), register(from)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let routine = |routine: u32| {
        let routine = &code.routines[routine as usize];
        let name = if let Action::Enqueue(predicate, _) = routine.action {
            indicator(machine, predicate)
        } else {
            routine.action.name().to_owned()
        };
        format!(
            "{name}({})",
            list(&routine.operands.iter().map(|operand| operand.register).collect::<Vec<_>>())
        )
    };
    let details = match instruction {
        Wait { tags: u8::MAX, from, .. }
        | Branch { from, .. }
        | CollectList { from }
        | CollectVector { from }
        | CollectValue { from } => register(from),
        Wait { tags, from, .. } => {
            let kinds = [
                (Tag::Integer, "integer"),
                (Tag::Atom, "atom"),
                (Tag::List, "list"),
                (Tag::Vector, "vector"),
            ];
            let kinds: Vec<_> = kinds
                .into_iter()
                .filter(|&(tag, _)| tags >> tag as u8 & 1 == 1)
                .map(|(_, kind)| kind)
                .collect();
            format!("{}, {}", register(from), kinds.join("/"))
        }
        WaitConstant { from, constant, .. } | PutConstant { to: from, constant } => {
            format!("{}, {}", register(from), writer.brief(constant))
        }
        WaitList { from, first, .. } => {
            format!("{}, [{}|{}]", register(from), register(first), register(first + 1))
        }
        WaitVector { from, first, size, .. } => format!("{}, {{{}}}", register(from), run(first, size)),
        WaitFunctor { from, first, size, name, .. } => {
            format!("{}, {}({})", register(from), writer.brief(Word::atom(Atom(name))), run(first, size - 1))
        }
        WaitValue { left, right, .. }
        | Less { left, right, .. }
        | NotLess { left, right, .. }
        | Equal { left, right, .. }
        | NotEqual { left, right, .. }
        | GetValue { left, right } => list(&[left, right]),
        GuardAdd { to, left, right, .. }
        | GuardSubtract { to, left, right, .. }
        | BodyAdd { to, left, right, .. }
        | BodySubtract { to, left, right, .. } => list(&[left, right, to]),
        GuardArithmetic { binary, to, left, right, .. } | BodyArithmetic { binary, to, left, right, .. } => {
            format!("{}({})", binary.name(), list(&[left, right, to]))
        }
        GuardBuiltin { routine: number, .. }
        | BodyBuiltin { routine: number }
        | EnqueueWithPriority { routine: number } => routine(number),
        Otherwise | Suspend | Proceed => String::new(),
        PutMarkedValue { register: to } | PutVariable { to } | PutMarkedVariable { to } | PutVoid { to } => {
            register(to)
        }
        MarkElement { structure, index, element } => {
            format!("{}, {index}, {}", register(structure), register(element))
        }
        ReuseList { to, old, car, cdr } => {
            format!("{}, [{}|{}]", list(&[to, old]), register(car), register(cdr))
        }
        ReuseVector { tag, to, old, size, operands: first } => {
            format!("{}, {}", list(&[to, old]), block(tag, operands(first, size)))
        }
        PutValue { moves } => moved(&moves),
        PutList { to, car, cdr } => format!("{}, [{}|{}]", register(to), register(car), register(cdr)),
        PutVector { tag, to, size, operands: first } => {
            format!("{}, {}", register(to), block(tag, operands(first, size)))
        }
        Enqueue { arity, entry, operands: first } => {
            format!("{} {}", indicator(machine, code.predicate_at(entry)), list(operands(first, arity)))
        }
        Execute { moves, entry } => {
            format!("{} {}", indicator(machine, code.predicate_at(entry)), moved(&moves))
        }
    };
    let or = instruction.label_mut().map_or_else(String::new, |label| format!(" else {}", *label - entry));
    format!("{} {details}{or}", NAMES[instruction.opcode()]).trim_end().to_owned()
}
