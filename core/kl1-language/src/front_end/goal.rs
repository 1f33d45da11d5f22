//! Decides what a goal is: a macro, a builtin, or a call of a predicate in some module.

use super::clause::{Builder, Extra, named, separator, split_pairs};
use super::{SYSTEM, implicit_arguments, inline_c};
use crate::program::{Direction, GoalKind, LIBRARY, Origin, Pragma, Term, TermId};
use crate::{Binary, Comparison, Dialect, Expression, Operation, Signature, Sort, Unary};
use daigo_protocol::{Span, Text, text};
use daigo_syntax::Term as Source;

/// The library predicates that need no module before them.
const UNQUALIFIED: [&str; 7] = ["merge", "outstream", "instream", "write", "writeq", "print", "nl"];

impl<'t> Builder<'_, 't> {
    fn dialect(&self) -> Dialect {
        self.loader.program.dialect
    }

    pub fn goal(&mut self, whole: Source<'t>) {
        let (mut goal, mut module, mut pragmas, mut results) = (whole, None, Vec::new(), Vec::new());
        loop {
            if let Some([inner, written]) = goal.matches("@") {
                pragmas.extend(written.operands("@").into_iter().filter_map(|pragma| self.pragma(pragma)));
                goal = inner;
            } else if let Some([left, right]) = goal.matches(":") {
                if module == Some("generic") && left.arity() > 0 {
                    results = right.operands(":");
                    goal = left;
                } else if let Some(name) = left.atom() {
                    (module, goal) = (Some(name), right);
                } else {
                    return self.loader.error(left.span(), text!("A module must be named by an atom."));
                }
            } else {
                break;
            }
        }
        let span = whole.span();
        if module == Some("inline") {
            return self.loader.error(span, inline_c());
        }
        let before = self.goals().len();
        if module.is_some() || !self.special(goal) {
            let (mut core, extras) = split_pairs(goal);
            // As in `(m:p)-S`.
            if let Some([outer, inner]) = core.matches(":").filter(|[outer, _]| outer.atom().is_some()) {
                (module, core) = (outer.atom(), inner);
            }
            let Some((name, _)) = core.functor() else {
                return self
                    .loader
                    .error(span, text!("This cannot be a goal, which is a name with its arguments."));
            };
            let mut arguments: Vec<_> =
                core.arguments().chain(results).map(|argument| self.term(argument)).collect();
            for extra in extras {
                match extra {
                    Extra::Pair(pair) => arguments.extend([self.variable(pair), self.advance(pair)]),
                    Extra::Single(term) => arguments.push(self.term(term)),
                }
            }
            match self.resolve(module, name, arguments, span) {
                Ok(kind) => self.emit(kind, span),
                Err(message) if message.is_empty() => {}
                Err(message) => self.loader.error(span, message),
            }
        }
        if let Some(last) = self.goals()[before..].last_mut() {
            last.pragmas = pragmas;
        }
    }

    fn pragma(&mut self, pragma: Source<'t>) -> Option<Pragma> {
        let on_mesh = self.dialect() == Dialect::Ghc;
        let make: fn(TermId) -> Pragma = match (
            pragma.functor(),
            pragma.arguments().next().and_then(Source::atom),
        ) {
            (Some(("priority", 1)), _) => Pragma::Priority,
            (Some(("priority", 2)), Some("*")) => Pragma::PriorityInShoen,
            (Some(("priority", 2)), Some("$")) => Pragma::RelativePriority,
            (Some(("lower_priority", 1)), _) => Pragma::LowerPriority,
            (Some(("lower_priority", 0)), _) => {
                return Some(Pragma::LowerPriority(self.add(Term::Integer(1))));
            }
            (Some(("node" | "processor", 1)), _) if on_mesh => Pragma::Node,
            (Some(("node" | "processor", 1)), _) => return None,
            (Some(("north", 0)), _) => return on_mesh.then_some(Pragma::Towards(Direction::North)),
            (Some(("south", 0)), _) => return on_mesh.then_some(Pragma::Towards(Direction::South)),
            (Some(("east", 0)), _) => return on_mesh.then_some(Pragma::Towards(Direction::East)),
            (Some(("west", 0)), _) => return on_mesh.then_some(Pragma::Towards(Direction::West)),
            _ => {
                let message = text!(
                    "This is not a pragma. There are `priority`, `lower_priority`, `node` and the points of the compass."
                );
                self.loader.error(pragma.span(), message);
                return None;
            }
        };
        let operand = pragma.argument(pragma.arity() - 1);
        Some(make(if named(operand).is_some() {
            self.term(operand)
        } else {
            self.value(operand, Sort::Integer)
        }))
    }

    /// Expands a goal whose arguments are not plain terms. False if it is not one.
    fn special(&mut self, goal: Source<'t>) -> bool {
        let span = goal.span();
        if let Some(kind) = separator(goal).filter(|_| self.in_guard) {
            self.clause.separator = kind;
            return true;
        }
        let (name, left, right) = match goal.functor() {
            Some(("true", 0)) => return true,
            Some((name, 2)) => (name, goal.argument(0), goal.argument(1)),
            _ => return false,
        };
        let bare = name.trim_start_matches(['$', '&']);
        let sort = if name.starts_with('$') { Sort::Float } else { Sort::Integer };
        let update = Binary::ALL[..4].iter().find(|binary| bare.strip_suffix('=') == Some(binary.symbol()));
        let kind = match (bare, named(if name == "=>" { right } else { left })) {
            (";" | "->" | "|", _) if !self.in_guard => {
                self.conditional(goal);
                return true;
            }
            ("<=" | "<<=" | "$<=", _) if left.matches::<1>("&").is_some() => {
                self.loader.error(span, implicit_arguments());
                return true;
            }
            ("=", _) => GoalKind::Unify(self.term(left), self.term(right)),
            ("==", _) if self.in_guard => GoalKind::Unify(self.term(left), self.term(right)),
            (":=" | "is", _) => {
                let value = self.expression(right, sort);
                GoalKind::Assign(self.term(left), value)
            }
            ("<=", Some(pair)) if !self.in_guard => {
                let (old, cell) = (self.variable(pair), [self.term(right), self.advance(pair)]);
                GoalKind::Unify(old, self.add(Term::List(cell)))
            }
            ("=>", Some(pair)) => {
                let cell = Term::List([self.term(left), self.variable(pair)]);
                GoalKind::Unify(self.advance(pair), self.add(cell))
            }
            ("<==", Some(pair)) => {
                let value = self.term(right);
                GoalKind::Unify(self.advance(pair), value)
            }
            (_, Some(pair)) if update.is_some() => {
                let mut value = self.expression(right, sort);
                value.operations.insert(0, Operation::Operand(self.variable(pair), sort));
                value.operations.extend(update.map(|&binary| Operation::Binary(binary)));
                GoalKind::Assign(self.advance(pair), value)
            }
            _ => match Comparison::ALL.iter().find(|comparison| comparison.symbol() == bare) {
                Some(&comparison) if self.in_guard || self.dialect() == Dialect::Ghc => {
                    GoalKind::Compare(comparison, self.expression(left, sort), self.expression(right, sort))
                }
                Some(_) => {
                    self.loader.error(span, only_in_guard(name, 2));
                    return true;
                }
                None => return false,
            },
        };
        self.emit(kind, span);
        true
    }

    /// An error with no words is one that need not be reported.
    fn resolve(
        &mut self,
        module: Option<&str>,
        name: &str,
        arguments: Vec<TermId>,
        span: Span,
    ) -> Result<GoalKind, Text> {
        let arity = arguments.len();
        if module == Some("generic") {
            return self.method(name, arguments, span);
        }
        let is_flat_guard = self.in_guard && self.dialect() != Dialect::Ghc;
        let defined = self.find(module, name, arity);
        // A user's predicate hides a builtin, wherever a predicate may be called.
        if matches!(module, None | Some("builtin"))
            && (defined.is_none() || is_flat_guard || span.file == LIBRARY)
            && let Some(kind) = self.builtin(name, &arguments, span)
        {
            return Ok(kind);
        }
        let written = module.map_or_else(|| name.to_owned(), |module| format!("{module}:{name}"));
        if is_flat_guard {
            return Err(match name {
                "<=" => text!("`<=` is not a test. Less than or equal is written `=<`."),
                _ => text!(
                    "`{written}/{arity}` cannot stand in a guard, which in KL1 holds only builtin tests. The GHC machine allows more.",
                    written,
                    arity
                ),
            });
        }
        let unqualified = module.is_none() && UNQUALIFIED.contains(&name);
        let Some(predicate) =
            defined.or_else(|| self.find(Some(SYSTEM), name, arity).filter(|_| unqualified))
        else {
            return Err(match module {
                Some("file") => text!(
                    "`{written}/{arity}` opens a real file, and files are not supported.",
                    written,
                    arity
                ),
                Some("unix" | "timer" | "system_control") => {
                    text!(
                        "`{written}/{arity}` is an operating-system call, which is not supported.",
                        written,
                        arity
                    )
                }
                Some("shoen" | "Sho-en") if self.dialect() == Dialect::Ghc => {
                    text!("Shoen need the KL1 machine.")
                }
                None if name == "{}" => implicit_arguments(),
                None if Signature::in_guard(name, arity).is_some() => only_in_guard(name, arity),
                _ if self.unreadable => Text::default(),
                _ => text!("The predicate `{written}/{arity}` is not defined.", written, arity),
            });
        };
        let callee = &self.loader.program.predicates[predicate as usize];
        let from_outside = callee.module != self.module && span.file != Span::GOAL;
        if self.dialect() == Dialect::Pdss && from_outside && !callee.public {
            return Err(text!(
                "`{written}/{arity}` is not declared `public`, so only its own module can call it.",
                written,
                arity
            ));
        }
        Ok(GoalKind::Call(predicate, arguments))
    }

    fn find(&self, module: Option<&str>, name: &str, arity: usize) -> Option<u32> {
        let program = &self.loader.program;
        let name = program.atoms.find(name)?;
        match module {
            Some("Sho-en") => program.find(program.atoms.find("shoen")?, name, arity),
            Some(module) => program.find(program.atoms.find(module)?, name, arity),
            None => {
                // The goal may name a predicate of any module.
                let is_query = program.predicates[self.owner as usize].origin == Origin::Query;
                let others = self.loader.modules.iter().filter(|_| is_query);
                [&self.module].into_iter().chain(others).find_map(|&module| program.find(module, name, arity))
            }
        }
    }

    fn builtin(&mut self, name: &str, arguments: &[TermId], span: Span) -> Option<GoalKind> {
        let operand = |index: usize| Operation::Operand(arguments[index], Sort::Integer);
        let integer =
            |operations: &[Operation]| Expression { sort: Sort::Integer, operations: operations.into() };
        let arity = arguments.len();
        if let Some(&binary) = Binary::ALL[..10].iter().find(|binary| arity == 3 && binary.name() == name) {
            return Some(GoalKind::Assign(
                arguments[2],
                integer(&[operand(0), operand(1), Operation::Binary(binary)]),
            ));
        }
        if let Some(&unary) = Unary::ALL[..4].iter().find(|unary| arity == 2 && unary.name() == name) {
            return Some(GoalKind::Assign(arguments[1], integer(&[operand(0), Operation::Unary(unary)])));
        }
        let comparison = Comparison::ALL.iter().find(|comparison| arity == 2 && comparison.name() == name);
        if let Some(&comparison) = comparison.filter(|_| self.in_guard) {
            return Some(GoalKind::Compare(comparison, integer(&[operand(0)]), integer(&[operand(1)])));
        }
        let name = match (name, self.dialect()) {
            ("\\=" | "diff", Dialect::Klic) => "\\=",
            ("\\=" | "diff", _) => "\\==",
            _ => name,
        };
        let signature = self
            .signature(name, arity)
            .or(Signature::primitive(name, arity).filter(|_| span.file == LIBRARY))?;
        Some(GoalKind::Builtin(signature, arguments.into()))
    }

    /// GHC's guards and bodies can each hold the other's builtins.
    fn signature(&self, name: &str, arity: usize) -> Option<&'static Signature> {
        let (guard, body) = (Signature::in_guard(name, arity), Signature::in_body(name, arity));
        let (own, other) = if self.in_guard { (guard, body) } else { (body, guard) };
        own.or(other.filter(|_| self.dialect() == Dialect::Ghc))
    }

    /// A goal of the module `generic`.
    fn method(&mut self, name: &str, mut arguments: Vec<TermId>, span: Span) -> Result<GoalKind, Text> {
        let arity = arguments.len();
        let unknown = || text!("`generic:{name}/{arity}` is not a method that is known here.", name, arity);
        if name == "call" && arity > 0 {
            let vector = Term::Vector(arguments.split_off(1).into());
            arguments.push(self.add(vector));
            let apply = self.signature("apply", 2).ok_or_else(unknown)?;
            return Ok(GoalKind::Builtin(apply, arguments));
        }
        if name != "new" || arity < 2 || self.in_guard {
            let signature = self.signature(&format!("generic:{name}"), arity).ok_or_else(unknown)?;
            return Ok(GoalKind::Builtin(signature, arguments));
        }
        let &Term::Atom(class) = self.clause.term(arguments.remove(0)) else { return Err(unknown()) };
        let class = self.loader.program.atoms.name(class).to_owned();
        let kind = match (class.as_str(), &arguments[..]) {
            ("vector", _) => self.builtin("new_vector", &arguments, span),
            ("string", _) => self.builtin("new_string", &arguments, span),
            ("predicate", &[code, module, name, arity]) => {
                Some(GoalKind::Unify(code, self.add(Term::Vector([module, name, arity].into()))))
            }
            ("module", &[module, name]) => Some(GoalKind::Unify(module, name)),
            ("float", &[float, integer]) => {
                let operations =
                    vec![Operation::Operand(integer, Sort::Integer), Operation::Unary(Unary::Float)];
                Some(GoalKind::Assign(float, Expression { sort: Sort::Float, operations }))
            }
            ("merge" | "random_numbers", _) => {
                let name = if class == "merge" { "merge" } else { "random_stream" };
                self.find(Some(SYSTEM), name, arity - 1).map(|predicate| GoalKind::Call(predicate, arguments))
            }
            _ => None,
        };
        kind.ok_or_else(|| {
            text!("`generic:new/{arity}` cannot make an object of the class `{class}` here.", arity, class)
        })
    }
}

fn only_in_guard(name: &str, arity: usize) -> Text {
    text!("`{name}/{arity}` is a test, so it belongs in a guard, before the `|`.", name, arity)
}
