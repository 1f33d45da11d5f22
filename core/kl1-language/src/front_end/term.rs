//! Terms and expressions, with the macros that stand for constants and values.

use super::clause::{Builder, named};
use crate::program::{Atom, Atoms, GoalKind, Term, TermId};
use crate::{Binary, Dialect, Expression, INTEGERS, Operation, Sort, Unary};
use daigo_protocol::text;
use daigo_syntax::{Kind, Term as Source};

/// The arguments that a term has in KL1, where braces make a vector.
fn parts(source: Source<'_>) -> Vec<Source<'_>> {
    let Some([mut rest]) = source.matches("{}") else { return source.arguments().collect() };
    let mut elements = Vec::new();
    while let Some([element, more]) = rest.matches(",").filter(|_| !rest.in_brackets()) {
        elements.push(element);
        rest = more;
    }
    elements.push(rest);
    elements
}

/// The term for a node whose [`parts`] are made, or `None` for an integer out of range.
fn assemble(
    source: Source,
    mut parts: Vec<TermId>,
    terms: &mut Vec<Term>,
    atoms: &mut Atoms,
    dialect: Dialect,
) -> Option<Term> {
    Some(match source.kind() {
        &Kind::Variable(number) => Term::Variable(number as u32),
        &Kind::Integer(value) if INTEGERS.contains(&value) => Term::Integer(value),
        Kind::Integer(_) | Kind::BigInteger(_) => return None,
        &Kind::Float(value) => Term::Float(value),
        Kind::String(text) | Kind::BackQuoted(text) => Term::String(text.as_bytes().into()),
        Kind::Atom(name) | Kind::Compound(name) if name == "{}" => Term::Vector(parts.into()),
        Kind::Atom(name) => Term::Atom(atoms.intern(name)),
        Kind::Compound(name) if name == "." && parts.len() == 2 => Term::List([parts[0], parts[1]]),
        Kind::Compound(name) if dialect == Dialect::Pdss => {
            parts.insert(0, terms.len() as TermId);
            terms.push(Term::Atom(atoms.intern(name)));
            Term::Vector(parts.into())
        }
        Kind::Compound(name) => Term::Functor(atoms.intern(name), parts.into()),
    })
}

/// A term that was read at run time, with no macros. Its root is last.
pub fn plain_term(root: Source, atoms: &mut Atoms, dialect: Dialect) -> Option<Vec<Term>> {
    let (mut terms, mut made, mut pending) = (Vec::new(), Vec::new(), vec![(root, None)]);
    while let Some((source, base)) = pending.pop() {
        if let Some(base) = base {
            let term = assemble(source, made.split_off(base), &mut terms, atoms, dialect)?;
            made.push(terms.len() as TermId);
            terms.push(term);
        } else {
            pending.push((source, Some(made.len())));
            pending.extend(parts(source).into_iter().rev().map(|part| (part, None)));
        }
    }
    Some(terms)
}

/// The value of a macro for an integer, such as `#"a"`, `key#lf` or `16#"ff"`.
fn integer_macro(source: Source) -> Option<i64> {
    let (prefix, operand) = match source.functor()? {
        ("#", 1) => (None, source.argument(0)),
        ("#", 2) => (Some(source.argument(0)), source.argument(1)),
        _ => return None,
    };
    let character = |text: &str| text.parse::<char>().ok().map(|c| c as i64);
    match (prefix.map(|prefix| prefix.atom().ok_or(prefix.kind())), operand.kind()) {
        (None | Some(Ok("c")), Kind::String(text)) | (Some(Ok("ascii")), Kind::Atom(text)) => character(text),
        (Some(Ok("key")), Kind::Atom(key)) => {
            [("bs", 8), ("tab", 9), ("lf", 10), ("cr", 13), ("esc", 27), ("del", 127)]
                .into_iter()
                .find_map(|(name, code)| (name == key).then_some(code))
        }
        (Some(Err(&Kind::Integer(1))), Kind::String(digits)) => Some(digits.matches('1').count() as i64),
        (Some(Err(&Kind::Integer(radix @ 2..=36))), Kind::String(digits)) => {
            i64::from_str_radix(digits, radix as u32).ok().filter(|value| INTEGERS.contains(value))
        }
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Visit {
    Expand,
    /// Inside a backquote: the top alone, or all of it.
    Quoted {
        throughout: bool,
    },
    /// Its parts are made, and lie above so many others.
    Assemble(usize),
}

impl<'t> Builder<'_, 't> {
    fn with_constant(&self, source: Source<'t>) -> Source<'t> {
        let constant =
            named(source).and_then(|named| self.loader.constants.get(&(self.clause.span.file, named.name)));
        constant.copied().unwrap_or(source)
    }

    pub fn term(&mut self, root: Source<'t>) -> TermId {
        let (mut made, mut pending) = (Vec::new(), vec![(root, Visit::Expand)]);
        while let Some((source, visit)) = pending.pop() {
            let source = self.with_constant(source);
            let inner = match (visit, source.functor()) {
                (Visit::Assemble(base), _) => {
                    let term = self.assemble(source, made.split_off(base));
                    made.push(term);
                    continue;
                }
                (Visit::Expand, Some((mark @ ("`" | "``"), 1))) => {
                    pending.push((source.argument(0), Visit::Quoted { throughout: mark == "``" }));
                    continue;
                }
                (Visit::Expand, _) => {
                    if let Some(term) = self.expand_macro(source) {
                        made.push(term);
                        continue;
                    }
                    visit
                }
                (Visit::Quoted { throughout }, _) => {
                    if throughout {
                        visit
                    } else {
                        Visit::Expand
                    }
                }
            };
            pending.push((source, Visit::Assemble(made.len())));
            pending.extend(parts(source).into_iter().rev().map(|part| (part, inner)));
        }
        made[0]
    }

    fn assemble(&mut self, source: Source<'t>, parts: Vec<TermId>) -> TermId {
        if let Some(variable) = named(source) {
            return self.variable(variable);
        }
        // In a string written in ASCII, a code above 127 came from an escape, and means that byte.
        if let Kind::String(text) = source.kind()
            && self
                .loader
                .job
                .source(source.span())
                .is_some_and(|(_, file)| file[source.span().range()].is_ascii())
        {
            return self.add(Term::String(text.chars().map(|c| c as u8).collect()));
        }
        let program = &mut self.loader.program;
        let term = assemble(source, parts, &mut self.clause.terms, &mut program.atoms, program.dialect);
        let term = term.unwrap_or_else(|| {
            self.loader.error(source.span(), text!("This integer does not fit in 60 bits."));
            Term::Integer(0)
        });
        self.add(term)
    }

    fn expand_macro(&mut self, source: Source<'t>) -> Option<TermId> {
        if let Some(value) = integer_macro(source) {
            return Some(self.add(Term::Integer(value)));
        }
        let (name, arity) = source.functor().filter(|&(_, arity)| arity > 0)?;
        let operand = source.argument(arity - 1);
        let module = match (name, arity, source.argument(0).atom()) {
            ("~", 1, _) => return Some(self.value(operand, Sort::Integer)),
            ("$~", 1, _) => return Some(self.value(operand, Sort::Float)),
            ("#", 2, Some("string" | "ascii")) if matches!(operand.kind(), Kind::String(_)) => {
                return Some(self.assemble(operand, Vec::new()));
            }
            ("#", 2, Some("predicate")) => return self.code(operand),
            ("#", 2, Some("module")) => operand.atom()?,
            // `module` is a prefix operator too.
            ("module", 1, _) => operand.matches::<1>("#")?[0].atom()?,
            _ => return None,
        };
        let module = self.loader.atom(module);
        Some(self.add(Term::Atom(module)))
    }

    /// `predicate#(m:p/2)` is the vector `{m,p,2}`, as in PDSS.
    fn code(&mut self, source: Source<'t>) -> Option<TermId> {
        let (module, indicator): (Atom, _) = match source.matches(":") {
            Some([module, indicator]) => (self.loader.atom(module.atom()?), indicator),
            None => (self.module, source),
        };
        let [name, arity] = indicator.matches("/")?;
        let (name, &Kind::Integer(arity @ 0..=65_535)) = (self.loader.atom(name.atom()?), arity.kind())
        else {
            return None;
        };
        let elements =
            [Term::Atom(module), Term::Atom(name), Term::Integer(arity)].map(|term| self.add(term));
        Some(self.add(Term::Vector(elements.into())))
    }

    /// A term for the value of an expression, which a new goal computes unless it is a constant.
    pub fn value(&mut self, source: Source<'t>, sort: Sort) -> TermId {
        let expression = self.expression(source, sort);
        let constant = expression.evaluate(&mut Vec::new(), |term| match *self.clause.term(term) {
            Term::Integer(value) => Some(crate::Number::Integer(value)),
            _ => None,
        });
        if let Ok(crate::Number::Integer(value)) = constant {
            return self.add(Term::Integer(value));
        }
        let value = self.fresh("Value");
        let target = self.add(Term::Variable(value));
        self.emit(GoalKind::Assign(target, expression), source.span());
        self.add(Term::Variable(value))
    }

    pub fn expression(&mut self, root: Source<'t>, sort: Sort) -> Expression {
        // Taking the right operand first gives postfix order backwards.
        let (mut backwards, mut pending) = (Vec::new(), vec![(root, sort)]);
        while let Some((source, sort)) = pending.pop() {
            let source = self.with_constant(source);
            let Some((name, arity @ 1..)) = source.functor().filter(|_| integer_macro(source).is_none())
            else {
                backwards.push(Err((source, sort)));
                continue;
            };
            let symbol = match name {
                "//" => "/",
                "pow" => "**",
                "ln" => "log",
                "~" | "$~" => "+",
                _ => name,
            };
            let unary = Unary::ALL.iter().find(|unary| arity == 1 && unary.symbol() == symbol);
            let binary = Binary::ALL.iter().find(|binary| arity == 2 && binary.symbol() == symbol);
            if let Some((&unary, inner)) = unary.and_then(|unary| Some((unary, unary.operand(sort)?))) {
                backwards.push(Ok(Operation::Unary(unary)));
                pending.push((source.argument(0), inner));
            } else if let Some(&binary) = binary.filter(|binary| binary.applies_to(sort)) {
                backwards.push(Ok(Operation::Binary(binary)));
                pending.extend(source.arguments().map(|operand| (operand, sort)));
            } else {
                let message = match sort {
                    Sort::Integer => text!("`{name}/{arity}` is not an operation on integers.", name, arity),
                    Sort::Float => text!("`{name}/{arity}` is not an operation on floats.", name, arity),
                };
                self.loader.error(source.span(), message);
                backwards.push(Ok(Operation::Operand(self.add(Term::Integer(0)), sort)));
            }
        }
        let operations = (backwards.into_iter().rev())
            .map(|operation| {
                operation.unwrap_or_else(|(leaf, sort)| Operation::Operand(self.term(leaf), sort))
            })
            .collect();
        Expression { sort, operations }
    }
}
