//! The dialects and their operators. Each reads the other's spellings too, unless they conflict.

use daigo_syntax::OperatorType::{Fx, Fy, Xf, Xfx, Xfy, Yfx};
use daigo_syntax::{Escapes, Operators};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Klic,
    /// `f(a)` is `{f,a}`, `\=` is deep, and `public` is enforced.
    Pdss,
    /// As KLIC, but guards may call user predicates, goals may be placed, and `\=` is deep.
    Ghc,
}

impl Dialect {
    pub fn operators(self) -> Operators {
        Operators::from_rows(&[
            (1200, Xfx, ":- -->"),
            (1200, Fx, ":- ?-"),
            (1150, Fx, "public implicit local_implicit with_macro mode"),
            (1100, Xfy, "; |"),
            (1050, Xfy, "->"),
            (1000, Xfy, ","),
            (900, Fy, r"\+ spy nospy"),
            (800, Xfy, ":"),
            (700, Xfx, r"= \= == < > =< >= =:= =\= := <= <<= $:= $<= $< $> $=< $>= $=:= $=\="),
            (700, Xfx, r"<== += -= *= /= =.. \== is @< @> @=< @>= $+= $-= $*= $/="),
            (700, Xfx, r"$$:= $$< $$> $$=< $$>= $$=:= $$=\= &< &> &=< &>= &=:= &=\="),
            (if self == Self::Pdss { 1090 } else { 700 }, Xfx, "=>"),
            (700, Xfy, "@"),
            (500, Yfx, r"+ - /\ \/ xor"),
            (500, Fx, "+ -"),
            (400, Yfx, "* / << >> //"),
            (300, Xfx, "mod"),
            (300, Xfy, "**"),
            (300, Fy, "~ $~"),
            (200, Fx, "&"),
            (200, Xfy, "^"),
            (150, Xf, "++ --"),
            (100, Xfx, "#"),
            (100, Fx, "#"),
            (90, Xfx, "::"),
            (80, Fx, "module"),
        ])
    }

    pub(crate) fn lexical(self) -> daigo_syntax::Dialect {
        let escapes = if self == Self::Pdss { Escapes::None } else { Escapes::C };
        daigo_syntax::Dialect { escapes, backquote_is_name: true, ..Default::default() }
    }
}
