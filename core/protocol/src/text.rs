//! Words for people. A message keeps its template apart from its arguments, so the page can set
//! a program's own words as code, and nothing that a user wrote is ever read as markup.

use crate::language::{Catalogue, with_catalogue};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fmt;

/// Makes a [`Text`]. Placeholders are named, and backquotes in the template mark code.
///
/// ```
/// let goal = "fib(3)";
/// let text = daigo_protocol::text!("Unit {unit} takes `{goal}`.", unit = 2, goal);
/// assert_eq!(text.to_string(), "Unit 2 takes `fib(3)`.");
/// ```
#[macro_export]
macro_rules! text {
    ($template:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        // Has the compiler check that placeholders and arguments agree.
        let _ = format_args!(concat!($template) $(, $name = 0)*);
        $crate::Text::Message {
            template: $template.into(),
            arguments: vec![$((stringify!($name).into(), $crate::text!(@value $name $($value)?))),*],
        }
    }};
    (@value $name:ident) => { $crate::Text::from($name) };
    (@value $name:ident $value:expr) => { $crate::Text::from($value) };
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Text {
    /// A term, a name or a number: shown as it stands.
    Verbatim(String),
    Message {
        template: Cow<'static, str>,
        arguments: Vec<(Cow<'static, str>, Text)>,
    },
    Sequence(Vec<Text>),
}

/// A run of text in one style.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub text: String,
    pub code: bool,
}

impl Text {
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Verbatim(text) => text.is_empty(),
            Self::Message { .. } => false,
            Self::Sequence(parts) => parts.iter().all(Self::is_empty),
        }
    }

    pub fn join(parts: impl IntoIterator<Item = Text>, separator: &str) -> Self {
        let parts = parts.into_iter().filter(|part| !part.is_empty());
        Self::Sequence(parts.flat_map(|part| [separator.into(), part]).skip(1).collect())
    }

    /// In the language that has been set.
    pub fn pieces(&self) -> Vec<Piece> {
        with_catalogue(|catalogue| self.pieces_in(catalogue))
    }

    fn pieces_in(&self, catalogue: &Catalogue) -> Vec<Piece> {
        let mut pieces = Vec::new();
        self.render(false, catalogue, &mut pieces);
        pieces
    }

    /// A message with no arguments that comes from a file, such as the title of an example.
    pub fn phrase(english: &str) -> Self {
        Self::Message {
            template: english.replace('{', "{{").replace('}', "}}").into(),
            arguments: Vec::new(),
        }
    }

    /// The words without the marks around code.
    pub fn plain(&self) -> String {
        self.pieces().into_iter().map(|piece| piece.text).collect()
    }

    fn render(&self, mut code: bool, catalogue: &Catalogue, pieces: &mut Vec<Piece>) {
        let (template, arguments) = match self {
            Self::Verbatim(text) => return append(pieces, text, code),
            Self::Sequence(parts) => {
                return parts.iter().for_each(|part| part.render(code, catalogue, pieces));
            }
            Self::Message { template, arguments } => (template, arguments),
        };
        let mut rest: &str = catalogue.get(&**template).map_or(template, String::as_str);
        while let Some(at) = rest.find(['`', '{', '}']) {
            append(pieces, &rest[..at], code);
            let (mark, after) = rest[at..].split_at(1);
            rest = after;
            if mark == "`" {
                code = !code;
            } else if let Some(after) = rest.strip_prefix(mark) {
                append(pieces, mark, code);
                rest = after;
            } else if let Some((name, after)) = rest.split_once('}') {
                if let Some((_, value)) = arguments.iter().find(|(key, _)| key == name) {
                    value.render(code, catalogue, pieces);
                }
                rest = after;
            }
        }
        append(pieces, rest, code);
    }
}

fn append(pieces: &mut Vec<Piece>, text: &str, code: bool) {
    match pieces.last_mut() {
        _ if text.is_empty() => {}
        Some(last) if last.code == code => last.text.push_str(text),
        _ => pieces.push(Piece { text: text.to_owned(), code }),
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::Verbatim(String::new())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pieces_in(&Catalogue::new()).iter().try_for_each(|Piece { text, code }| match code {
            true => write!(out, "`{text}`"),
            false => out.write_str(text),
        })
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self::Verbatim(text)
    }
}

macro_rules! verbatim {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Text {
            fn from(value: $kind) -> Self {
                Self::Verbatim(value.to_string())
            }
        }
    )*};
}
verbatim!(&str, &String, char, u8, u16, u32, u64, usize, i32, i64);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_argument_is_never_read_as_a_template() {
        let text = text!("`{a}` and {{{b}}}", a = "`{b}`", b = text!("`x`"));
        let pieces: Vec<_> = text.pieces().into_iter().map(|piece| (piece.text, piece.code)).collect();
        let expected = [("`{b}`", true), (" and {", false), ("x", true), ("}", false)];
        assert_eq!(pieces, expected.map(|(text, code)| (text.to_owned(), code)));
    }

    #[test]
    fn a_translation_is_shown_but_never_reported() {
        crate::language::set_catalogue([("{a} of {b}".into(), "{b}の{a}".into())].into());
        let text = text!("{a} of {b}", a = 1, b = 2);
        assert_eq!((text.plain(), text.to_string()), ("2の1".into(), "1 of 2".into()));
    }

    #[test]
    fn joining_skips_what_is_empty() {
        assert_eq!(Text::join(["a".into(), Text::default(), "b".into()], ", ").to_string(), "a, b");
    }
}
