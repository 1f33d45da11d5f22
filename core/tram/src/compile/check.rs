//! Resolves the names in terms and rules, and checks their sorts.

use super::signature::{Signature, Sort, Symbol};
use crate::source::{self, Name, Specification, Term};
use daigo_protocol::{Diagnostic, Span, Text, text};
use daigo_syntax::hint::with_nearest;
use rustc_hash::FxHashMap;

/// Past this many, near names are not sought: each search reads every declaration.
const HINTED_ERRORS: usize = 50;

/// One node of a checked term. A term is its nodes in prefix order.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    Operator(Symbol, Span),
    /// Numbered within its rule, in order of first appearance.
    Variable(usize, Sort),
}

pub struct CheckedRule<'a> {
    pub left: Vec<Item>,
    pub right: Vec<Item>,
    /// Each with its two sides one after the other.
    pub conditions: Vec<Vec<Item>>,
    pub variables: Vec<&'a str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Left,
    Right,
    Input,
}

pub struct Checker<'a, 'c> {
    signature: &'c Signature,
    /// The declarations of each variable, with their files.
    declared: FxHashMap<&'a str, Vec<(u32, Sort)>>,
    /// The variables of the left side in hand.
    bound: FxHashMap<&'a str, usize>,
    whole: bool,
    errors: &'c mut Vec<Diagnostic>,
}

impl<'a, 'c> Checker<'a, 'c> {
    /// Undeclared names are reported only if the text was read `whole`.
    pub fn new(
        signature: &'c Signature,
        specification: &Specification<'a>,
        whole: bool,
        errors: &'c mut Vec<Diagnostic>,
    ) -> Self {
        let mut declared: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let constants: rustc_hash::FxHashSet<_> = (specification.operators.iter())
            .filter(|operator| operator.arguments.is_empty())
            .map(|operator| (operator.name.span.file, operator.name.text))
            .collect();
        for &(name, sort) in &specification.variables {
            let (file, sort) = (name.span.file, signature.sort(sort, whole, errors));
            let earlier = declared.entry(name.text).or_default();
            if constants.contains(&(file, name.text)) {
                errors.push(Diagnostic::error(
                    name.span,
                    text!("`{name}` is declared as both a constant and a variable.", name = name.text),
                ));
            } else if earlier.iter().any(|&other: &(u32, Sort)| other.0 == file && other.1 != sort) {
                errors.push(Diagnostic::error(
                    name.span,
                    text!("The variable `{name}` is already declared with another sort.", name = name.text),
                ));
            } else if !earlier.contains(&(file, sort)) {
                earlier.push((file, sort));
            }
        }
        Self { signature, declared, bound: FxHashMap::default(), whole, errors }
    }

    pub fn input(&mut self, term: &Term<'a>) -> Option<Vec<Item>> {
        self.term(term, Role::Input).map(|(items, _)| items)
    }

    pub fn rule(&mut self, rule: &source::Rule<'a>) -> Option<CheckedRule<'a>> {
        self.bound.clear();
        let left = self.term(&rule.left, Role::Left);
        let right = self.term(&rule.right, Role::Right);
        let conditions: Vec<_> = rule.conditions.iter().map(|condition| self.condition(condition)).collect();
        let ((left, left_sort), (right, right_sort)) = (left?, right?);
        if matches!(left[0], Item::Variable(..)) {
            self.error(rule.left.span, text!("The left side of a rule cannot be a variable."));
        } else if !self.signature.is_subsort(right_sort, left_sort) {
            let [left, right] = [left_sort, right_sort].map(|sort| self.signature.sort_name(sort));
            let message = text!(
                "The right side has the sort `{right}`, but it must be `{left}`, like the left side, or a subsort of that.",
                left,
                right
            );
            self.error(rule.right.span, message);
        }
        let mut variables = vec![""; self.bound.len()];
        self.bound.iter().for_each(|(name, &number)| variables[number] = name);
        Some(CheckedRule {
            left,
            right,
            conditions: conditions.into_iter().collect::<Option<_>>()?,
            variables,
        })
    }

    fn condition(&mut self, condition: &source::Condition<'a>) -> Option<Vec<Item>> {
        let [left, right] = condition.sides.each_ref().map(|side| self.term(side, Role::Right));
        let ((left, left_sort), (right, right_sort)) = (left?, right?);
        if !self.signature.are_related(left_sort, right_sort) {
            let [left, right] = [left_sort, right_sort].map(|sort| self.signature.sort_name(sort));
            let span = condition.sides[0].span.to(condition.sides[1].span);
            self.error(span, text!("This compares the unrelated sorts `{left}` and `{right}`.", left, right));
        }
        Some([left, right].concat())
    }

    fn term(&mut self, term: &Term<'a>, role: Role) -> Option<(Vec<Item>, Sort)> {
        let items: Vec<_> = term.names.iter().map(|&(name, arity)| self.resolve(name, arity, role)).collect();
        // Backwards, each operator finds its arguments on the stack, the first on top.
        let mut found: Vec<(Sort, Name)> = Vec::new();
        for (item, &(name, arity)) in items.iter().zip(&term.names).rev() {
            let arguments = found.split_off(found.len() - arity);
            let sort = match *item {
                None => Sort::UNKNOWN,
                Some(Item::Variable(_, sort)) => sort,
                Some(Item::Operator(symbol, _)) => {
                    self.arguments(symbol, arguments.into_iter().rev());
                    self.signature.operator(symbol).result
                }
            };
            found.push((sort, name));
        }
        Some((items.into_iter().collect::<Option<_>>()?, found[0].0))
    }

    fn arguments(&mut self, symbol: Symbol, found: impl Iterator<Item = (Sort, Name<'a>)>) {
        let signature = self.signature;
        let operator = signature.operator(symbol);
        for ((&wanted, (sort, name)), number) in operator.arguments.iter().zip(found).zip(1_usize..) {
            if !signature.is_subsort(sort, wanted) {
                let message = text!(
                    "Argument {number} of `{operator}` must have the sort `{wanted}`, but `{name}` has the sort `{sort}`.",
                    number,
                    operator = &operator.name,
                    wanted = signature.sort_name(wanted),
                    name = name.text,
                    sort = signature.sort_name(sort),
                );
                self.error(name.span, message);
            }
        }
    }

    fn resolve(&mut self, name: Name<'a>, arity: usize, role: Role) -> Option<Item> {
        let operator =
            self.signature.symbol(name.text, arity).map(|symbol| Item::Operator(symbol, name.span));
        let declarations = self.declared.get(name.text).filter(|_| arity == 0).map_or(&[][..], Vec::as_slice);
        // A file's own variables come first, then operators, then the variables of its imports.
        let own = declarations.iter().find(|(file, _)| *file == name.span.file && role != Role::Input);
        let Some(&(_, sort)) = own.or(declarations.last().filter(|_| operator.is_none())) else {
            if operator.is_none() && self.whole {
                self.undeclared(name, arity);
            }
            return operator;
        };
        let next = self.bound.len();
        let message = match (role, self.bound.get(name.text)) {
            (Role::Left, _) => {
                return Some(Item::Variable(*self.bound.entry(name.text).or_insert(next), sort));
            }
            (Role::Right, Some(&number)) => return Some(Item::Variable(number, sort)),
            (Role::Right, None) => text!(
                "The variable `{name}` is not on the left side of this rule, so it has no value.",
                name = name.text
            ),
            (Role::Input, _) => {
                text!("`{name}` is a variable, and a term to reduce cannot hold one.", name = name.text)
            }
        };
        self.error(name.span, message);
        None
    }

    fn undeclared(&mut self, Name { text: name, span }: Name, given: usize) {
        let message = match self.signature.named(name).first().map(|&symbol| self.signature.arity(symbol)) {
            Some(1) => text!("`{name}` takes 1 argument, not {given}.", name, given),
            Some(wanted) => text!("`{name}` takes {wanted} arguments, not {given}.", name, wanted, given),
            None if self.declared.contains_key(name) => {
                text!("`{name}` is a variable, and cannot take arguments.", name)
            }
            None => {
                let known = self.signature.names().chain(self.declared.keys().copied());
                let hinted = if self.errors.len() < HINTED_ERRORS { usize::MAX } else { 0 };
                with_nearest(text!("`{name}` is not declared.", name), name, known.take(hinted))
            }
        };
        self.error(span, message);
    }

    fn error(&mut self, span: Span, message: Text) {
        self.errors.push(Diagnostic::error(span, message));
    }
}
