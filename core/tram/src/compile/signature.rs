//! Sorts, their order, and operators.

use super::strategy::{Element, Strategy};
use crate::source::{Name, OperatorDeclaration, Specification};
use daigo_protocol::{Diagnostic, Text, text};
use daigo_syntax::hint::with_nearest;
use rustc_hash::{FxHashMap, FxHashSet};

/// These two are what the first word of a matching program has room for.
pub const MOST_OPERATORS: usize = 1 << 20;
pub const MOST_ARGUMENTS: usize = 511;
const MOST_SORTS: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

impl Symbol {
    /// Holds an input term.
    pub const ROOT: Self = Self(0);
    /// Holds the two sides of a condition.
    pub const CONDITION: Self = Self(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sort(usize);

impl Sort {
    /// Stands in after an error, and fits anywhere so that the error is not reported twice.
    pub const UNKNOWN: Self = Self(usize::MAX);
}

pub struct Operator {
    pub name: String,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub strategy: Strategy,
}

#[derive(Default)]
pub struct Signature {
    sorts: Vec<String>,
    sorts_by_name: FxHashMap<String, Sort>,
    /// For each sort, one bit for each sort at or above it.
    supersorts: Vec<Vec<u64>>,
    operators: Vec<Operator>,
    /// Operators may share a name if they differ in their number of arguments.
    operators_by_name: FxHashMap<String, Vec<Symbol>>,
}

impl Signature {
    /// Undeclared names are reported only if the text was read `whole`.
    pub fn declare(
        specification: &Specification,
        parallel: bool,
        whole: bool,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut signature = Self::default();
        for sort in &specification.sorts {
            if signature.sorts.len() == MOST_SORTS {
                errors.push(Diagnostic::error(
                    sort.span,
                    text!("The limit is {most} sorts.", most = MOST_SORTS),
                ));
                break;
            }
            signature.add_sort(sort.text);
        }
        for &(lower, upper) in &specification.order {
            let (low, high) = (signature.sort(lower, whole, errors), signature.sort(upper, whole, errors));
            if low == Sort::UNKNOWN || high == Sort::UNKNOWN {
                continue;
            }
            if signature.is_subsort(high, low) {
                let message = text!(
                    "This makes the order circular: `{upper}` is already at or below `{lower}`.",
                    upper = upper.text,
                    lower = lower.text
                );
                errors.push(Diagnostic::error(lower.span.to(upper.span), message));
            } else if !signature.is_subsort(low, high) {
                signature.add_subsort(low, high);
            }
        }
        for (name, arity) in [("root", 1), ("if", 2)] {
            let strategy = Strategy::innermost(arity).without_whole();
            let arguments = vec![Sort::UNKNOWN; arity];
            signature.operators.push(Operator {
                name: name.into(),
                arguments,
                result: Sort::UNKNOWN,
                strategy,
            });
        }
        let heads = specification.rules.iter().map(|rule| rule.left.names[0]);
        let defined: FxHashSet<_> = heads.map(|(name, arity)| (name.text, arity)).collect();
        for declaration in &specification.operators {
            let has_rules = defined.contains(&(declaration.name.text, declaration.arguments.len()));
            let operator = Operator {
                name: declaration.name.text.to_owned(),
                arguments: declaration
                    .arguments
                    .iter()
                    .map(|&sort| signature.sort(sort, whole, errors))
                    .collect(),
                result: signature.sort(declaration.result, whole, errors),
                strategy: strategy(declaration, has_rules, parallel, errors),
            };
            if let Err(message) = signature.add_operator(operator) {
                errors.push(Diagnostic::error(declaration.name.span, message));
            }
        }
        signature
    }

    fn add_sort(&mut self, name: &str) {
        if !self.sorts_by_name.contains_key(name) {
            let index = self.sorts.len();
            let mut itself = vec![0; MOST_SORTS / 64];
            itself[index / 64] = 1 << (index % 64);
            self.supersorts.push(itself);
            self.sorts.push(name.to_owned());
            self.sorts_by_name.insert(name.to_owned(), Sort(index));
        }
    }

    fn add_subsort(&mut self, low: Sort, high: Sort) {
        let above = self.supersorts[high.0].clone();
        for index in 0..self.sorts.len() {
            if self.is_subsort(Sort(index), low) {
                self.supersorts[index].iter_mut().zip(&above).for_each(|(bits, more)| *bits |= more);
            }
        }
    }

    fn add_operator(&mut self, operator: Operator) -> Result<(), Text> {
        if self.operators.len() == MOST_OPERATORS || operator.arguments.len() > MOST_ARGUMENTS {
            return Err(text!(
                "The limit is {operators} operators, each of {arguments} arguments.",
                operators = MOST_OPERATORS,
                arguments = MOST_ARGUMENTS
            ));
        }
        if let Some(earlier) =
            self.symbol(&operator.name, operator.arguments.len()).map(|symbol| self.operator(symbol))
        {
            let same = (&earlier.arguments, earlier.result, &earlier.strategy)
                == (&operator.arguments, operator.result, &operator.strategy);
            let message = text!(
                "`{name}` is already declared in another way with this number of arguments. Give one of the two another name.",
                name = &operator.name
            );
            return if same { Ok(()) } else { Err(message) };
        }
        self.operators_by_name
            .entry(operator.name.clone())
            .or_default()
            .push(Symbol(self.operators.len() as u32));
        self.operators.push(operator);
        Ok(())
    }

    pub fn sort(&self, name: Name, report: bool, errors: &mut Vec<Diagnostic>) -> Sort {
        self.sorts_by_name.get(name.text).copied().unwrap_or_else(|| {
            if report {
                let message = text!("The sort `{sort}` is not declared.", sort = name.text);
                errors.push(Diagnostic::error(
                    name.span,
                    with_nearest(message, name.text, self.sorts.iter().map(String::as_str)),
                ));
            }
            Sort::UNKNOWN
        })
    }

    pub fn sort_name(&self, sort: Sort) -> &str {
        self.sorts.get(sort.0).map_or("?", String::as_str)
    }

    /// Whether `low` is `high` or lies below it.
    pub fn is_subsort(&self, low: Sort, high: Sort) -> bool {
        low == Sort::UNKNOWN
            || high == Sort::UNKNOWN
            || self.supersorts[low.0][high.0 / 64] >> (high.0 % 64) & 1 == 1
    }

    /// Whether two sorts have a subsort or a supersort in common.
    pub fn are_related(&self, a: Sort, b: Sort) -> bool {
        let joins = |c| {
            (self.is_subsort(c, a) && self.is_subsort(c, b))
                || (self.is_subsort(a, c) && self.is_subsort(b, c))
        };
        self.is_subsort(a, b) || (0..self.sorts.len()).map(Sort).any(joins)
    }

    pub fn named(&self, name: &str) -> &[Symbol] {
        self.operators_by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn symbol(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.named(name).iter().copied().find(|&symbol| self.arity(symbol) == arity)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.operators_by_name.keys().map(String::as_str)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.operators.len() as u32).map(Symbol)
    }

    pub fn operator(&self, symbol: Symbol) -> &Operator {
        &self.operators[symbol.0 as usize]
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        self.operator(symbol).arguments.len()
    }
}

fn strategy(
    declaration: &OperatorDeclaration,
    has_rules: bool,
    parallel: bool,
    errors: &mut Vec<Diagnostic>,
) -> Strategy {
    let (name, arity) = (declaration.name.text, declaration.arguments.len());
    let mut strategy = Strategy::innermost(arity);
    if let Some((written, span)) = &declaration.strategy {
        let normalised = Strategy::normalised(written, parallel);
        if let Some(&number) =
            written.iter().flat_map(Element::arguments).find(|&&number| number as usize > arity)
        {
            errors.push(Diagnostic::error(*span, text!("`{name}` has no argument {number}.", name, number)));
        } else if has_rules && !written.is_empty() && written.last() != Some(&Element::Whole) {
            errors.push(Diagnostic::error(
                *span,
                text!("`{name}` has rules, so its strategy must end with `0` or be empty.", name),
            ));
        } else {
            strategy = normalised;
        }
    }
    if has_rules { strategy } else { strategy.without_whole() }
}
