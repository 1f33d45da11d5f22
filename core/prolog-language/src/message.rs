//! Errors in words that say what to do about them.

use crate::{Atom, Cell, Functor, Heap, Predicate, System, library};
use daigo_protocol::{Limits, Text, text};
use daigo_syntax::Style;
use daigo_syntax::hint::nearest;

/// What to say of a library, directive or predicate of SWI-Prolog's that needs another kind of machine.
pub fn unsupported(name: &str) -> Text {
    match name {
        "chr" => text!("CHR is not supported: this is plain Prolog, without constraint handling rules."),
        "table" | "tabling" => {
            text!("Tabling is not supported. Remove `:- table`, and avoid left recursion.")
        }
        "clpr" | "clpq" | "clpb" => text!("The constraints of `{name}` are not supported.", name),
        "freeze" | "when" | "put_attr" | "get_attr" => {
            text!("`{name}` is not supported, since variables here have no attributes.", name)
        }
        _ => text!("CLP(FD) is not supported. Use `between/3` to try values, and `is/2` to compute."),
    }
}

/// Explains a syntax error at the start of this text, if it is an operator of such a library.
pub(crate) fn foreign_operator(text: &str) -> Option<Text> {
    ["#=", "#\\=", "#<", "#>", "ins "]
        .iter()
        .any(|operator| text.starts_with(operator))
        .then(|| unsupported("clpfd"))
}

/// Says that a predicate is unknown, and names the one that may have been meant.
pub fn unknown(system: &System, functor: Functor, defined: &[Predicate]) -> Text {
    let (name, indicator) = (system.atoms.text(functor.name()), system.indicator(functor));
    let message = text!("The predicate `{indicator}` is unknown.", indicator = &indicator);
    let mut provided: Vec<_> = library().functors().collect();
    provided.sort_by_key(|functor| functor.cell().0);
    let own: Vec<_> = defined.iter().map(|predicate| predicate.functor).collect();
    let name_of = |functor: &Functor| system.atoms.text(functor.name());
    let named = |functors: &[Functor], name: &str| {
        let same_name = functors.iter().filter(|other| name_of(other) == name);
        same_name
            .min_by_key(|other| other.arity().abs_diff(functor.arity()))
            .map(|&other| system.indicator(other))
    };
    let near = |functors: &[Functor]| {
        let names = functors.iter().map(name_of).filter(|name| !name.starts_with('$'));
        named(functors, nearest(name, names)?)
    };
    let advice = if let "freeze" | "when" | "put_attr" | "get_attr" | "labeling" | "label" | "all_different"
    | "all_distinct" = name
    {
        unsupported(name)
    } else if let Some(other) =
        named(&own, name).or_else(|| near(&own).is_none().then(|| named(&provided, name))?)
    {
        text!("There is `{other}`, with another number of arguments.", other)
    } else if let Some(near) = near(&own).or_else(|| near(&provided)) {
        text!("Did you mean `{near}`?", near)
    } else {
        text!("If its clauses are to be asserted, declare it with `:- dynamic {indicator}.`", indicator)
    };
    Text::join([message, advice], " ")
}

/// Explains a ball that nothing caught. `defined` is the program's predicates.
pub fn uncaught(heap: &Heap, system: &System, ball: Cell, defined: &[Predicate]) -> Text {
    let ball = heap.resolve(ball);
    let brief = |term: Cell| system.write_named(heap, term, &Style::BRIEF, &|_| Some("_".into()));
    let other = || text!("Nothing caught the exception `{ball}`.", ball = brief(ball));
    let Some([formal, context]) = heap.parts(ball, Atom::ERROR) else { return other() };
    let name = heap.functor(formal).map_or("", |functor| system.atoms.text(functor.name()));
    let arguments: Vec<_> = heap.arguments(formal).iter().map(|&argument| heap.resolve(argument)).collect();
    let words: Vec<_> =
        arguments.iter().map(|&argument| system.name_of(argument).unwrap_or_default()).collect();
    let functor_of = |term| {
        let [name, arity] = heap.parts(term, Atom::SLASH)?;
        Some(Functor::new(name.as_atom()?, usize::try_from(arity.as_small()?).ok()?.min(Functor::MAX_ARITY)))
    };
    let last = arguments.last().copied().unwrap_or(formal);
    let culprit = functor_of(last).map_or_else(|| brief(last), |functor| system.indicator(functor));
    let message = match (name, &words[..]) {
        ("existence_error", ["procedure", _]) => {
            return functor_of(last).map_or_else(other, |functor| unknown(system, functor, defined));
        }
        ("instantiation_error", []) => {
            text!("Arguments are not sufficiently instantiated: a variable has no value yet.")
        }
        ("uninstantiation_error", [_]) => {
            text!("Expected an unbound variable, but found `{culprit}`.", culprit)
        }
        ("type_error", ["evaluable", _]) => {
            text!("`{culprit}` is not a number or an arithmetic function.", culprit)
        }
        ("type_error", [kind, _]) => {
            text!("Type error: expected `{kind}`, but found `{culprit}`.", kind = *kind, culprit)
        }
        ("domain_error", [kind, _]) => {
            text!("Domain error: expected `{kind}`, but found `{culprit}`.", kind = *kind, culprit)
        }
        ("existence_error", ["source_sink", _]) => {
            text!(
                "The file `{culprit}` does not exist. There are only the files given with the program, and those that it writes.",
                culprit
            )
        }
        ("existence_error", [kind, _]) => {
            text!("The {kind} `{culprit}` does not exist.", kind = *kind, culprit)
        }
        ("permission_error", [_, "static_procedure" | "private_procedure", _]) => {
            match functor_of(last).is_some_and(|functor| defined.iter().any(|own| own.functor == functor)) {
                true => text!(
                    "There is no permission to {action} the static predicate `{culprit}`. Add `:- dynamic {culprit}.` before its clauses.",
                    action = words[0],
                    culprit
                ),
                false => text!(
                    "There is no permission to {action} `{culprit}`, which is built in.",
                    action = words[0],
                    culprit
                ),
            }
        }
        ("permission_error", [action, kind, _]) => {
            text!(
                "There is no permission to `{action}` the `{kind}` `{culprit}`.",
                action = *action,
                kind = *kind,
                culprit
            )
        }
        ("evaluation_error", ["zero_divisor"]) => text!("Arithmetic error: division by zero."),
        ("evaluation_error", ["undefined"]) => text!("Arithmetic error: the result is undefined."),
        ("evaluation_error", [_]) => text!("Arithmetic error: `{culprit}`.", culprit),
        ("representation_error", [_]) => text!("The value cannot be represented: `{culprit}`.", culprit),
        ("resource_error", ["integer_size"]) => {
            text!("The integer would be too large. The limit is about eight million bits.")
        }
        ("resource_error", ["text_size" | "file_size"]) => {
            text!("The text would be too long. The limit is {limit} MiB.", limit = Limits::OUTPUT_BYTES >> 20)
        }
        ("resource_error", [_]) => text!("The run reached the limit on `{culprit}`.", culprit),
        ("syntax_error", [what]) => text!("Syntax error in the text that was read: {what}", what = *what),
        ("format", [what]) => text!("The format is wrong: {what}.", what = *what),
        _ => return other(),
    };
    let place = heap.parts(context, Atom::CONTEXT).map_or(context, |[place, _]| place);
    match functor_of(place).filter(|functor| !system.atoms.text(functor.name()).starts_with('$')) {
        Some(place) => text!("`{place}`: {message}", place = system.indicator(place), message),
        None => message,
    }
}
