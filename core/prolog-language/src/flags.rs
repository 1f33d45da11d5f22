//! The flags of `set_prolog_flag/2`.

use crate::{Atom, Cell, Division, Error, Functor, Heap, System};

/// What text in double quotes is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    String,
    Codes,
    Chars,
    Atom,
}

/// What a call of an unknown predicate does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    Error,
    Fail,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Flags {
    pub iso: bool,
    pub double_quotes: Quotes,
    pub unknown: Unknown,
    pub debug: bool,
    pub char_conversion: bool,
    /// `None` on a machine that does not call [`Heap::settle`], and so has no such flag.
    pub occurs_check: Option<bool>,
}

const QUOTES: [&str; 4] = ["string", "codes", "chars", "atom"];
const UNKNOWN: [&str; 3] = ["error", "fail", "warning"];
const SWITCH: [&str; 2] = ["off", "on"];
const TRUTH: [&str; 2] = ["false", "true"];
/// SWI-Prolog's flags for its own top level and compiler, which programs often set.
const WITHOUT_EFFECT: [&str; 9] = [
    "answer_write_options",
    "autoload",
    "debugger_write_options",
    "encoding",
    "generate_debug_info",
    "optimise",
    "stack_limit",
    "toplevel_print_options",
    "verbose",
];

impl Default for Flags {
    fn default() -> Self {
        Self {
            iso: false,
            double_quotes: Quotes::String,
            unknown: Unknown::Error,
            debug: false,
            char_conversion: false,
            occurs_check: None,
        }
    }
}

impl System {
    /// The standard has no strings, so this also turns them into codes.
    pub fn set_iso(&mut self, iso: bool) {
        self.flags.iso = iso;
        self.arithmetic.division = if iso { Division::Float } else { Division::Exact };
        if iso && self.flags.double_quotes == Quotes::String {
            self.flags.double_quotes = Quotes::Codes;
        }
    }

    pub(crate) fn all_flags(&mut self, heap: &mut Heap) -> Vec<(&'static str, Cell)> {
        let flags = &self.flags;
        let named = [
            ("bounded", "false"),
            ("integer_rounding_function", "toward_zero"),
            ("char_conversion", SWITCH[usize::from(flags.char_conversion)]),
            ("debug", SWITCH[usize::from(flags.debug)]),
            ("unknown", UNKNOWN[flags.unknown as usize]),
            ("double_quotes", QUOTES[flags.double_quotes as usize]),
            ("iso", TRUTH[usize::from(flags.iso)]),
            ("dialect", "daigo"),
        ];
        let numbers =
            [("max_integer", i64::MAX), ("min_integer", i64::MIN), ("max_arity", Functor::MAX_ARITY as i64)];
        let occurs_check = flags.occurs_check.map(|on| ("occurs_check", TRUTH[usize::from(on)]));
        let named = named.into_iter().chain(occurs_check).map(|(name, value)| (name, self.atom(value)));
        named.chain(numbers.map(|(name, value)| (name, heap.integer(value)))).collect()
    }

    pub(crate) fn set_flag(&mut self, heap: &mut Heap, flag: Cell, value: Cell) -> Result<(), Error> {
        if value.is_variable() {
            return Err(Error::Instantiation);
        }
        let name = self.atoms.text(flag.as_atom().ok_or(Error::expected("atom", flag))?).to_owned();
        let mut choice = |options: &[&str]| {
            let found = options.iter().position(|option| self.name_of(value) == Some(option));
            found.ok_or_else(|| Error::Domain("flag_value", heap.structure(Atom::PLUS, &[flag, value])))
        };
        match name.as_str() {
            "iso" => self.set_iso(choice(&TRUTH)? == 1),
            "debug" => self.flags.debug = choice(&[SWITCH, TRUTH].concat())? % 2 == 1,
            "char_conversion" => self.flags.char_conversion = choice(&[SWITCH, TRUTH].concat())? % 2 == 1,
            "occurs_check" if self.flags.occurs_check.is_some() => {
                let on = choice(&TRUTH)? == 1;
                (self.flags.occurs_check, heap.occurs_check, heap.watchful) = (Some(on), on, true);
            }
            "unknown" => {
                self.flags.unknown = [Unknown::Error, Unknown::Fail, Unknown::Warning][choice(&UNKNOWN)?]
            }
            "double_quotes" => {
                self.flags.double_quotes =
                    [Quotes::String, Quotes::Codes, Quotes::Chars, Quotes::Atom][choice(&QUOTES)?];
            }
            name if WITHOUT_EFFECT.contains(&name) => {}
            name if self.all_flags(heap).iter().any(|(known, _)| *known == name) => {
                return Err(Error::Permission("modify", "flag", flag));
            }
            _ => return Err(Error::Domain("prolog_flag", flag)),
        }
        Ok(())
    }
}
