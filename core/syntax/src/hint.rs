//! Guesses at what was meant, for error messages.

use daigo_protocol::{Text, text};

/// The candidate that is a slip of the fingers away from `name`. Ties go to the first in order.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (length, lower) = (name.chars().count(), name.to_lowercase());
    let slips = (length / 3).min(2);
    candidates
        .into_iter()
        .filter(|&candidate| {
            candidate != name && length < 100 && candidate.chars().count().abs_diff(length) <= slips
        })
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= slips)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Adds "Did you mean …?" to a message, if a candidate is near.
pub fn with_nearest<'a>(message: Text, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Text {
    match nearest(name, candidates) {
        Some(near) => text!("{message} Did you mean `{near}`?", message, near),
        None => message,
    }
}

/// White space, with the invisible characters that come along when text is pasted.
pub fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

/// Names a character that a word processor or an input method put in place of a plain one,
/// or a control character that came along with pasted text.
pub fn look_alike(found: char) -> Option<Text> {
    let quote = |plain: char| text!("`{found}` is a curly quote. Type a straight `{plain}`.", found, plain);
    let wide =
        |plain: char| text!("`{found}` is full-width punctuation. Type a plain `{plain}`.", found, plain);
    let other = |plain: &str| text!("`{found}` only looks like `{plain}`. Type that instead.", found, plain);
    Some(match found {
        '‘' | '’' | '‚' => quote('\''),
        '“' | '”' | '„' => quote('"'),
        '。' => wide('.'),
        '、' => wide(','),
        '！'..='～' if !found.is_alphanumeric() => wide(char::from_u32(found as u32 - 0xFEE0)?),
        '–' | '—' | '−' | '‐' | '‑' => other("-"),
        '→' | '⟶' => other("->"),
        _ if found.is_control() && !is_space(found) => text!(
            "U+{code} is an invisible control character, such as a terminal's colours leave in copied text.",
            code = format!("{:04X}", found as u32)
        ),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_names_are_offered() {
        assert_eq!(nearest("fob", ["plus", "fib"]), Some("fib"));
        assert_eq!(nearest("x", ["s", "X"]), Some("X"));
        assert_eq!(nearest("times", ["plus", "fib"]), None);
    }

    #[test]
    fn look_alikes_name_the_plain_character() {
        assert_eq!(
            look_alike('（').unwrap().to_string(),
            "`（` is full-width punctuation. Type a plain `(`."
        );
        assert_eq!(look_alike('和'), None);
    }
}
