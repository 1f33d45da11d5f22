//! Writing terms, characters and bytes.

use super::text::code;
use super::{Builtin, Context, Outcome, count, effect, integer, query};
use crate::writing::letter_name;
use crate::{Atom, Cell, Error};
use daigo_protocol::Limits;
use daigo_syntax::Style;
use rustc_hash::{FxHashMap, FxHashSet};

pub const BUILTINS: &[Builtin] = &[
    effect("write", 1, |c, a| write(c, a, &Style::WRITE, "")),
    effect("write", 2, |c, a| write(c, a, &Style::WRITE, "")),
    effect("writeln", 1, |c, a| write(c, a, &Style::WRITE, "\n")),
    effect("writeln", 2, |c, a| write(c, a, &Style::WRITE, "\n")),
    effect("writeq", 1, |c, a| write(c, a, &Style::WRITEQ, "")),
    effect("writeq", 2, |c, a| write(c, a, &Style::WRITEQ, "")),
    effect("print", 1, |c, a| write(c, a, &Style::WRITEQ, "")),
    effect("print", 2, |c, a| write(c, a, &Style::WRITEQ, "")),
    effect("write_canonical", 1, write_canonical),
    effect("write_canonical", 2, write_canonical),
    effect("write_term", 2, |c, a| write_term(c, None, a[0], a[1])),
    effect("write_term", 3, |c, a| write_term(c, Some(a[0]), a[1], a[2])),
    effect("nl", 0, |c, _| put(c, None, |_| Ok("\n".into()))),
    effect("nl", 1, |c, a| put(c, Some(a[0]), |_| Ok("\n".into()))),
    effect("put_char", 1, put_char),
    effect("put_char", 2, put_char),
    effect("put_code", 1, put_code),
    effect("put_code", 2, put_code),
    effect("put_byte", 1, put_byte),
    effect("put_byte", 2, put_byte),
    effect("tab", 1, tab),
    effect("tab", 2, tab),
    query("$name_variables", 1, name_variables),
];

/// The stream, if there is an argument for one, and the last argument.
fn split(a: &[Cell]) -> (Option<Cell>, Cell) {
    ((a.len() == 2).then(|| a[0]), a[a.len() - 1])
}

fn put(
    c: &mut Context,
    named: Option<Cell>,
    text: impl FnOnce(&mut Context) -> Result<String, Error>,
) -> Outcome {
    let number = c.stream(named, false, Some(false))?;
    let text = text(c)?;
    c.heap.toil(text.len());
    c.system.put_to(number, &text).map(|()| true)
}

fn write(c: &mut Context, a: &[Cell], style: &Style, end: &str) -> Outcome {
    let (named, term) = split(a);
    put(c, named, |c| Ok(c.system.write(c.heap, term, style) + end))
}

impl Context<'_> {
    /// Writes variables as `A`, `B` and so on, and as `_` those that occur once.
    pub(super) fn lettered(&self, term: Cell, style: &Style) -> String {
        let numbers: FxHashMap<Cell, usize> =
            self.heap.variables_by_sharing(term).0.into_iter().zip(0..).collect();
        let name = |variable| Some(numbers.get(&variable).map_or("_".into(), |&number| letter_name(number)));
        self.system.write_named(self.heap, term, style, &name)
    }
}

/// Binds the variables of a clause to their names in the program's text, or else to letters and `_`.
fn name_variables(c: &mut Context, a: &[Cell]) -> Outcome {
    let written = c.system.variable_names.get(&c.heap.store(a[0])).cloned().unwrap_or_default();
    let singletons = FxHashSet::from_iter(c.heap.variables_by_sharing(a[0]).1);
    let (taken, mut letters) = (FxHashSet::from_iter(written.iter().flatten()), (0..).map(letter_name));
    for (number, variable) in c.heap.variables_of(a[0]).into_iter().enumerate() {
        let mut spare = letters.by_ref().map(|letter| c.system.atoms.intern(&letter));
        let name = match written.get(number).copied().flatten() {
            None if singletons.contains(&variable) => c.system.atoms.intern("_"),
            name => name.or_else(|| spare.find(|letter| !taken.contains(letter))).unwrap_or(Atom::NIL),
        };
        // Not a binding, which would wake what waits for the variable.
        let name = c.heap.structure(Atom::NAME, &[name.into()]);
        c.heap.overwrite(variable, name);
    }
    Ok(true)
}

fn write_canonical(c: &mut Context, a: &[Cell]) -> Outcome {
    let (named, term) = split(a);
    put(c, named, |c| Ok(c.lettered(term, &Style::CANONICAL)))
}

fn write_term(c: &mut Context, named: Option<Cell>, term: Cell, options: Cell) -> Outcome {
    let text = with_options(c, term, options)?;
    put(c, named, |_| Ok(text))
}

/// A term as the options of `write_term/2` have it.
pub(super) fn with_options(c: &Context, term: Cell, options: Cell) -> Result<String, Error> {
    let mut style = Style { number_variables: false, ..Style::WRITE };
    let (mut names, mut full_stop, mut new_line) = (FxHashMap::default(), false, false);
    for (key, value, option) in c.options(options, "write_option")? {
        let wrong = Error::Domain("write_option", option);
        match key.as_str() {
            "quoted" => style.quoted = c.truth(value, wrong)?,
            "ignore_ops" => style.ignore_operators = c.truth(value, wrong)?,
            "numbervars" => style.number_variables = c.truth(value, wrong)?,
            "fullstop" => full_stop = c.truth(value, wrong)?,
            "nl" => new_line = c.truth(value, wrong)?,
            "spacing" => style.spaced = c.word(value, &["standard", "next_argument"], wrong)? != "standard",
            "priority" => style.priority = count(c.heap, value)?.min(1200) as u16,
            "max_depth" => {
                style.depth = Some(count(c.heap, value)?)
                    .filter(|&depth| depth > 0)
                    .map_or(usize::MAX, |depth| depth.max(2) - 1)
            }
            "variable_names" => {
                for pair in c.heap.items(value)? {
                    let [name, variable] = c.heap.parts(pair, Atom::EQUALS).ok_or(wrong.clone())?;
                    names.entry(variable).or_insert(super::atom(name)?);
                }
            }
            _ if c.system.flags.iso => return Err(wrong),
            _ => {}
        }
    }
    let name = |variable| names.get(&variable).map(|&name| c.system.atoms.text(name).to_owned());
    let mut text = c.system.write_named(c.heap, term, &style, &name);
    if full_stop {
        text += if text.ends_with(|last| "+-*/\\^<>=~:.?@#&$".contains(last)) { " ." } else { "." };
    }
    text.extend(if new_line { Some('\n') } else { full_stop.then_some(' ') });
    Ok(text)
}

fn put_char(c: &mut Context, a: &[Cell]) -> Outcome {
    let (named, character) = split(a);
    put(c, named, |c| Ok(c.character(character)?.into()))
}

fn put_code(c: &mut Context, a: &[Cell]) -> Outcome {
    let (named, value) = split(a);
    put(c, named, |c| Ok(integer(c.heap, value).and(code(value))?.into()))
}

fn put_byte(c: &mut Context, a: &[Cell]) -> Outcome {
    let (named, value) = split(a);
    let number = c.stream(named, false, Some(true))?;
    let byte =
        value.as_small().and_then(|byte| u8::try_from(byte).ok()).ok_or(Error::expected("byte", value))?;
    c.system.put_bytes(number, &[byte]).map(|()| true)
}

fn tab(c: &mut Context, a: &[Cell]) -> Outcome {
    let (named, expression) = split(a);
    put(c, named, |c| {
        let value = c.system.arithmetic.evaluate(c.heap, expression)?;
        let value = c.heap.number(&value);
        Ok(" ".repeat(integer(c.heap, value)?.clamp(0, Limits::OUTPUT_BYTES as i64 + 1) as usize))
    })
}
