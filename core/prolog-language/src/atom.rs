//! Atoms are numbers in a table. Those that Rust code names have fixed numbers.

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

/// Texts end to end, so that a large program's atoms need few allocations.
#[derive(Clone, Default)]
struct Table {
    text: String,
    ends: Vec<usize>,
    /// Open addressing, at most half full. An entry is a hash, and one more than the place of its text.
    entries: Vec<(u32, u32)>,
}

impl Table {
    fn text(&self, place: usize) -> &str {
        &self.text[place.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[place]]
    }

    fn find(&self, hash: u32, text: &str) -> Option<usize> {
        let (mask, mut at) = (self.entries.len().checked_sub(1)?, hash as usize);
        loop {
            let (found, number) = self.entries[at & mask];
            let place = number.checked_sub(1)? as usize;
            if found == hash && self.text(place) == text {
                return Some(place);
            }
            at = at.wrapping_add(1);
        }
    }

    fn make_room(&mut self, more: usize) {
        let wanted = (2 * (self.ends.len() + more)).next_power_of_two();
        if self.entries.len() < wanted {
            let old = std::mem::replace(&mut self.entries, vec![(0, 0); wanted]);
            self.enter_all(&old, 0);
        }
    }

    fn enter_all(&mut self, entries: &[(u32, u32)], shift: u32) {
        let mask = self.entries.len() - 1;
        for &(hash, number) in entries.iter().filter(|entry| entry.1 != 0) {
            let mut at = hash as usize & mask;
            while self.entries[at].1 != 0 {
                at = (at + 1) & mask;
            }
            self.entries[at] = (hash, number + shift);
        }
    }
}

fn hash(text: &str) -> u32 {
    let mix = |sum: u64, byte| (sum ^ u64::from(byte)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (text.bytes().fold(1, mix) >> 32) as u32
}

/// The atoms of a run. Those made before [`Atoms::freeze`] are shared by every clone.
#[derive(Clone)]
pub struct Atoms {
    frozen: Arc<Table>,
    own: Table,
}

impl Default for Atoms {
    fn default() -> Self {
        let mut atoms = Self { frozen: Arc::default(), own: Table::default() };
        for text in KNOWN {
            atoms.intern(text);
        }
        atoms
    }
}

impl Atoms {
    pub fn intern(&mut self, text: &str) -> Atom {
        let hash = hash(text);
        self.find_hashed(hash, text).unwrap_or_else(|| {
            let own = &mut self.own;
            own.make_room(1);
            own.text.push_str(text);
            own.ends.push(own.text.len());
            own.enter_all(&[(hash, own.ends.len() as u32)], 0);
            Atom((self.frozen.ends.len() + own.ends.len() - 1) as u32)
        })
    }

    pub fn find(&self, text: &str) -> Option<Atom> {
        self.find_hashed(hash(text), text)
    }

    fn find_hashed(&self, hash: u32, text: &str) -> Option<Atom> {
        let own = || Some(self.frozen.ends.len() + self.own.find(hash, text)?);
        self.frozen.find(hash, text).or_else(own).map(|number| Atom(number as u32))
    }

    pub fn text(&self, atom: Atom) -> &str {
        match (atom.0 as usize).checked_sub(self.frozen.ends.len()) {
            None => self.frozen.text(atom.0 as usize),
            Some(place) => self.own.text(place),
        }
    }

    /// Makes the atoms so far free to clone.
    pub fn freeze(&mut self) {
        let (frozen, own) = (Arc::make_mut(&mut self.frozen), std::mem::take(&mut self.own));
        frozen.make_room(own.ends.len());
        frozen.enter_all(&own.entries, frozen.ends.len() as u32);
        frozen.ends.extend(own.ends.iter().map(|end| frozen.text.len() + end));
        frozen.text.push_str(&own.text);
    }

    pub fn bytes(&self) -> usize {
        self.own.text.len() + 40 * self.own.ends.len()
    }
}
