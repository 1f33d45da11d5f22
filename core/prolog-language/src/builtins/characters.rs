//! The classes of `char_type/2` and `code_type/2`.

use super::text::code;
use super::{Builtin, Context, Outcome, query};
use crate::{Cell, Error};

pub const BUILTINS: &[Builtin] = &[query("$char_type", 3, char_type)];

/// A character, a code, or a string of one character.
fn any_character(c: &Context, cell: Cell) -> Result<char, Error> {
    let text = c.heap.as_string(cell).filter(|text| text.chars().count() == 1);
    match text.and_then(|text| text.chars().next()) {
        Some(found) => Ok(found),
        None if cell.as_small().is_some() => code(cell),
        None => c.character(cell),
    }
}

/// `'$char_type'(Form, Character, Class)`, where characters are to be given in the form `char` or `code`.
fn char_type(c: &mut Context, a: &[Cell]) -> Outcome {
    let class = c.heap.functor(a[2]).ok_or(Error::expected("callable", a[2]))?;
    let name = c.system.atoms.text(class.name());
    if a[1] == Cell::small(-1) || c.system.name_of(a[1]) == Some("end_of_file") {
        return Ok(name == "end_of_file");
    }
    let found = any_character(c, a[1])?;
    let (lower, upper) = (found.to_lowercase().next(), found.to_uppercase().next());
    let related = match (name, class.arity()) {
        ("alpha", 0) => return Ok(found.is_alphabetic()),
        ("csym" | "prolog_identifier_continue", 0) => return Ok(found.is_alphanumeric() || found == '_'),
        ("alnum", 0) => return Ok(found.is_alphanumeric()),
        ("csymf", 0) => return Ok(found.is_alphabetic() || found == '_'),
        ("prolog_var_start", 0) => return Ok(found.is_uppercase() || found == '_'),
        ("prolog_atom_start", 0) => return Ok(found.is_alphabetic() && !found.is_uppercase()),
        ("prolog_symbol", 0) => return Ok("+-*/\\^<>=~:.?@#&$".contains(found)),
        ("digit", 0) => return Ok(found.is_ascii_digit()),
        ("space", 0) => return Ok(found.is_whitespace()),
        ("white", 0) => return Ok(found == ' ' || found == '\t'),
        ("upper", 0) => return Ok(found.is_uppercase()),
        ("lower", 0) => return Ok(found.is_lowercase()),
        ("punct", 0) => return Ok(found.is_ascii_punctuation()),
        ("graph", 0) => return Ok(!found.is_whitespace() && !found.is_control()),
        ("print", 0) => return Ok(!found.is_control()),
        ("cntrl", 0) => return Ok(found.is_control()),
        ("ascii", 0) => return Ok(found.is_ascii()),
        ("end_of_line", 0) => return Ok(found == '\n' || found == '\r'),
        ("newline", 0) => return Ok(found == '\n'),
        ("end_of_file", 0) => return Ok(false),
        ("period", 0) => return Ok(".?!".contains(found)),
        ("quote", 0) => return Ok("'\"`".contains(found)),
        ("paren", 0) => return Ok("()[]{}".contains(found)),
        ("digit" | "xdigit" | "code", 1) => {
            let weight = if name == "code" {
                Some(found.into())
            } else {
                found.to_digit(if name == "digit" { 10 } else { 16 })
            };
            return weight
                .map_or(Ok(false), |weight| c.unify(c.heap.argument(a[2], 0), Cell::small(weight.into())));
        }
        ("upper", 1) => lower.filter(|_| found.is_uppercase()),
        ("lower", 1) => upper.filter(|_| found.is_lowercase()),
        ("to_lower", 1) => upper,
        ("to_upper", 1) => lower,
        _ => return Err(Error::Domain("char_type", a[2])),
    };
    let (Some(related), other) = (related, c.heap.argument(a[2], 0)) else { return Ok(false) };
    if !other.is_variable() {
        let other = any_character(c, other)?;
        return Ok(match name {
            "to_lower" => other.to_lowercase().next() == Some(found),
            "to_upper" => other.to_uppercase().next() == Some(found),
            _ => other == related,
        });
    }
    let as_code = c.system.name_of(a[0]) == Some("code");
    let related = if as_code { Cell::small(related as i64) } else { c.system.character(related) };
    c.unify(other, related)
}
