//! Atoms are numbers in a table. Those that Rust code names have fixed numbers.

use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(pub u32);

macro_rules! known {
    ($($name:ident $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($name),* }
        impl Atom { $(pub const $name: Self = Self(Known::$name as u32);)* }
        const KNOWN: &[&str] = &[$($text),*];
    };
}

known! {
    NIL "[]", DOT ".", CURLY "{}", TRUE "true", FALSE "false", FAIL "fail", COMMA ",", SEMICOLON ";",
    BAR "|", ARROW "->", SOFT_ARROW "*->", NOT "\\+", CUT "!", NECK ":-", QUERY "?-", GRAMMAR "-->",
    COLON ":", CALL "call", CATCH "catch", FINDALL "findall", CLAUSE "$clause", RETRACT "$retract",
    ERROR "error", CONTEXT "context", EQUALS "=", IS "is", LESS "<", GREATER ">", AT_MOST "=<",
    AT_LEAST ">=", SAME_VALUE "=:=", OTHER_VALUE "=\\=", END_OF_FILE "end_of_file", STREAM "$stream",
    VAR "$VAR", NAME "$name", ELLIPSIS "...", PHRASE "phrase", PLUS "+", MINUS "-", STAR "*", SLASH "/", SLASHES "//",
    MOD "mod", REM "rem", DIV "div", MIN "min", MAX "max", ABS "abs", SIGN "sign", GCD "gcd", LCM "lcm", POWER "**",
    CARET "^", SHIFT_RIGHT ">>", SHIFT_LEFT "<<", BIT_AND "/\\", BIT_OR "\\/", BIT_NOT "\\", XOR "xor",
    MSB "msb", SUCC "succ", SQRT "sqrt", SIN "sin", COS "cos", TAN "tan", COT "cot", ASIN "asin", ACOS "acos",
    ATAN "atan", ATAN2 "atan2", SINH "sinh", COSH "cosh", TANH "tanh", ASINH "asinh", ACOSH "acosh",
    ATANH "atanh", EXP "exp", LOG "log", LOG2 "log2", LOG10 "log10", FLOAT "float", INTEGER "integer",
    INTEGER_PART "float_integer_part", FRACTIONAL_PART "float_fractional_part", TRUNCATE "truncate",
    ROUND "round", CEILING "ceiling", FLOOR "floor", COPYSIGN "copysign", PI "pi", E "e", INF "inf",
    NAN "nan", EPSILON "epsilon", MAX_INTEGER "max_integer", MIN_INTEGER "min_integer", RANDOM "random",
    RANDOM_FLOAT "random_float", CPUTIME "cputime", ACOT "acot", LGAMMA "lgamma", ERF "erf", LSB "lsb",
    POPCOUNT "popcount",
}

#[derive(Clone, Default)]
struct Table {
    texts: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, Atom>,
}

/// The atoms of a run. Those made before [`Atoms::freeze`] are shared by every clone.
#[derive(Clone)]
pub struct Atoms {
    frozen: Arc<Table>,
    own: Table,
    bytes: usize,
}

impl Default for Atoms {
    fn default() -> Self {
        let mut atoms = Self { frozen: Arc::default(), own: Table::default(), bytes: 0 };
        for text in KNOWN {
            atoms.intern(text);
        }
        atoms
    }
}

impl Atoms {
    pub fn intern(&mut self, text: &str) -> Atom {
        self.find(text).unwrap_or_else(|| {
            let atom = Atom((self.frozen.texts.len() + self.own.texts.len()) as u32);
            let text: Arc<str> = text.into();
            self.bytes += text.len() + 80;
            self.own.texts.push(text.clone());
            self.own.numbers.insert(text, atom);
            atom
        })
    }

    pub fn find(&self, text: &str) -> Option<Atom> {
        self.frozen.numbers.get(text).or_else(|| self.own.numbers.get(text)).copied()
    }

    pub fn text(&self, atom: Atom) -> &str {
        let number = atom.0 as usize;
        self.frozen.texts.get(number).unwrap_or_else(|| &self.own.texts[number - self.frozen.texts.len()])
    }

    /// Makes the atoms so far free to clone.
    pub fn freeze(&mut self) {
        let (frozen, own) = (Arc::make_mut(&mut self.frozen), std::mem::take(&mut self.own));
        frozen.texts.extend(own.texts);
        frozen.numbers.extend(own.numbers);
        self.bytes = 0;
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
