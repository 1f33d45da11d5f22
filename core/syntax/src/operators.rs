//! Operator tables.

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperatorType {
    Fx,
    Fy,
    Xfx,
    Xfy,
    Yfx,
    Xf,
    Yf,
}

use OperatorType::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};

impl OperatorType {
    pub fn from_name(name: &str) -> Option<Self> {
        [Fx, Fy, Xfx, Xfy, Yfx, Xf, Yf].into_iter().find(|kind| kind.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["fx", "fy", "xfx", "xfy", "yfx", "xf", "yf"][self as usize]
    }

    pub fn fixity(self) -> Fixity {
        match self {
            Fx | Fy => Fixity::Prefix,
            Xfx | Xfy | Yfx => Fixity::Infix,
            Xf | Yf => Fixity::Postfix,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u16,
    pub kind: OperatorType,
}

impl Operator {
    /// The highest priority that its left operand may have.
    pub fn left(self) -> u16 {
        self.priority - u16::from(!matches!(self.kind, Yfx | Yf))
    }

    /// The highest priority that its right operand may have.
    pub fn right(self) -> u16 {
        self.priority - u16::from(!matches!(self.kind, Xfy | Fy))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Operators(FxHashMap<Box<str>, [Option<Operator>; 3]>);

impl Operators {
    /// Each row has a priority, a type, and names with spaces between.
    pub fn from_rows(rows: &[(u16, OperatorType, &str)]) -> Self {
        Self::default().with_rows(rows)
    }

    pub fn with_rows(mut self, rows: &[(u16, OperatorType, &str)]) -> Self {
        for &(priority, kind, names) in rows {
            names.split_whitespace().for_each(|name| self.set(priority, kind, name));
        }
        self
    }

    /// The table of the ISO standard and its corrigenda.
    pub fn iso() -> Self {
        Self::from_rows(&[
            (1200, Xfx, ":- -->"),
            (1200, Fx, ":- ?-"),
            (1100, Xfy, ";"),
            (1050, Xfy, "->"),
            (1000, Xfy, ","),
            (900, Fy, r"\+"),
            (700, Xfx, r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >="),
            (500, Yfx, r"+ - /\ \/"),
            (400, Yfx, "* / // rem mod div << >>"),
            (200, Xfx, "**"),
            (200, Xfy, "^"),
            (200, Fy, r"- + \"),
        ])
    }

    /// As `op/3` does: priority 0 removes.
    pub fn set(&mut self, priority: u16, kind: OperatorType, name: &str) {
        self.0.entry(name.into()).or_default()[kind.fixity() as usize] =
            (priority > 0).then_some(Operator { priority, kind });
    }

    pub fn get(&self, name: &str, fixity: Fixity) -> Option<Operator> {
        self.0.get(name)?[fixity as usize]
    }

    pub fn is_operator(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|uses| uses.iter().any(Option::is_some))
    }

    /// All of them, in order of name.
    pub fn all(&self) -> Vec<(&str, Operator)> {
        let mut all: Vec<_> = self
            .0
            .iter()
            .flat_map(|(name, uses)| uses.iter().flatten().map(|&operator| (&**name, operator)))
            .collect();
        all.sort_by_key(|&(name, operator)| (name, operator.kind.fixity()));
        all
    }
}
