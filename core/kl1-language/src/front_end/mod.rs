//! From the texts of a job to a [`Program`]. The first pass reads them and declares every predicate,
//! and the second expands each clause.

mod clause;
mod goal;
mod term;

pub(crate) use term::plain_term;

use crate::program::{Atom, Atoms, LIBRARY, Origin, Predicate, Program, Separator};
use crate::{Dialect, user_span};
use clause::{Draft, Head, split_pairs};
use daigo_protocol::{Diagnostic, Job, Span, Text, text};
use daigo_syntax::{Kind, ReadTerm, Reader, Term as Source, read_goal};
use rustc_hash::{FxHashMap, FxHashSet};

const STREAMS: &str = include_str!("../library/streams.kl1");
const KL1: &str = include_str!("../library/kl1.kl1");
const GHC: &str = include_str!("../library/ghc.kl1");
/// The module of the library's own predicates.
const SYSTEM: &str = "daigo";

struct Loader<'t> {
    job: &'t Job,
    program: Program,
    diagnostics: Vec<Diagnostic>,
    /// The user's, in order.
    modules: Vec<Atom>,
    /// The values that `with` gave to names, for each file.
    constants: FxHashMap<(u32, &'t str), Source<'t>>,
}

/// Loads the files, the library and the goal. If there is an error, all that was found is returned.
pub fn load(job: &Job, dialect: Dialect) -> Result<Program, Vec<Diagnostic>> {
    let operators = dialect.operators();
    let mut diagnostics = Vec::new();
    let own = if dialect == Dialect::Ghc { GHC } else { KL1 };
    let texts = job.files.iter().zip(0..).map(|(file, number)| (number, file.text.as_str()));
    let files: Vec<Vec<ReadTerm>> = (texts.chain([(LIBRARY, STREAMS), (LIBRARY, own)]))
        .map(|(number, text)| {
            let mut reader = Reader::new(number, text, dialect.lexical());
            std::iter::from_fn(|| reader.read(&operators))
                .filter_map(|read| read.map_err(|error| diagnostics.push(error.diagnostic)).ok())
                .collect()
        })
        .collect();
    let goal = read_goal(&job.goal, &operators, dialect.lexical()).unwrap_or_else(|error| {
        diagnostics.push(error);
        None
    });
    let unreadable = !diagnostics.is_empty();

    let program = Program {
        dialect,
        atoms: Atoms::default(),
        predicates: Vec::new(),
        query: 0,
        warnings: Vec::new(),
        numbers: FxHashMap::default(),
    };
    let mut loader =
        Loader { job, program, diagnostics, modules: Vec::new(), constants: FxHashMap::default() };
    let mut drafts: Vec<_> = files.iter().flat_map(|file| loader.declare(file)).collect();
    drafts.extend(loader.query(goal.as_ref(), unreadable));
    for draft in drafts {
        loader.expand(draft, unreadable);
    }

    let Loader { mut program, mut diagnostics, .. } = loader;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    diagnostics.dedup();
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    program.warnings = diagnostics;
    Ok(program)
}

impl<'t> Loader<'t> {
    fn error(&mut self, span: Span, message: Text) {
        self.diagnostics.push(Diagnostic::error(user_span(span), message));
    }

    fn warn(&mut self, span: Span, message: Text) {
        self.diagnostics.push(Diagnostic::warning(user_span(span), message));
    }

    fn atom(&mut self, name: &str) -> Atom {
        self.program.atoms.intern(name)
    }

    fn add_predicate(&mut self, module: Atom, name: Atom, arity: usize, origin: Origin) -> u32 {
        let public = origin == Origin::Library;
        self.program.predicates.push(Predicate { module, name, arity, public, origin, clauses: Vec::new() });
        self.program.predicates.len() as u32 - 1
    }

    fn declare(&mut self, file: &'t [ReadTerm<'t>]) -> Vec<Draft<'t>> {
        let (mut drafts, mut exports) = (Vec::<Draft>::new(), Vec::new());
        let mut module = self.atom("main");
        let mut separator = None;
        for read in file {
            let (root, in_library) = (read.root(), read.span.file == LIBRARY);
            if let Some([directive]) = root.matches(":-").or(root.matches("?-")) {
                if let Some(name) = directive.matches("module").and_then(|[name]| name.atom()) {
                    module = self.atom(name);
                } else if let Some([list]) = directive.matches("public") {
                    exports.extend(list.operands(",").into_iter().map(|export| (module, export)));
                } else {
                    self.directive(directive);
                }
                continue;
            }
            // A user's module hides the library's of the same name.
            if in_library && self.modules.contains(&module) {
                continue;
            }
            if let Some(kind) = clause::separator(root) {
                separator = Some((kind, read.span));
                continue;
            }
            if root.matches::<2>("-->").is_some() {
                self.error(read.span, implicit_arguments());
                continue;
            }
            let (head, rest) = root.matches(":-").map_or((root, None), |[head, rest]| (head, Some(rest)));
            let (guard, body) = match rest.and_then(|rest| rest.matches("|")) {
                Some([guard, body]) => (Some(guard), Some(body)),
                None => (None, rest),
            };
            let Some(predicate) = self.head(module, head) else { continue };
            let follows = drafts.last().is_some_and(|last| last.predicate == predicate);
            if let Some((_, span)) = separator.filter(|_| !follows) {
                self.error(span, misplaced_separator());
            }
            let separator = separator.take().map_or(Separator::None, |(kind, _)| kind);
            drafts.push(Draft {
                predicate,
                separator,
                head: Head::Written(head),
                guard,
                body,
                span: read.span,
            });
        }
        if let Some((_, span)) = separator {
            self.error(span, misplaced_separator());
        }
        for (module, export) in exports {
            self.export(module, export);
        }
        drafts
    }

    fn head(&mut self, module: Atom, head: Source) -> Option<u32> {
        let (core, extras) = split_pairs(head);
        let reserved = |&(name, arity): &(&str, usize)| {
            arity == 2 && [",", "|", ";", ":", "=", ":=", "."].contains(&name)
        };
        let Some((name, arity)) = core.functor().filter(|functor| !reserved(functor)) else {
            self.error(
                head.span(),
                text!("This cannot be the head of a clause, which is a name with its arguments."),
            );
            return None;
        };
        let key = (module, self.atom(name), arity + extras.iter().map(|extra| extra.width()).sum::<usize>());
        let origin = if head.span().file == LIBRARY { Origin::Library } else { Origin::User };
        if origin == Origin::User && !self.modules.contains(&module) {
            self.modules.push(module);
        }
        Some(self.program.numbers.get(&key).copied().unwrap_or_else(|| {
            let predicate = self.add_predicate(key.0, key.1, key.2, origin);
            self.program.numbers.insert(key, predicate);
            predicate
        }))
    }

    fn export(&mut self, module: Atom, export: Source) {
        let indicator = export.matches("/").and_then(|[name, arity]| match *arity.kind() {
            Kind::Integer(arity) => Some((name.atom()?, usize::try_from(arity).ok()?)),
            _ => None,
        });
        let Some((name, arity)) = indicator else {
            return self.error(export.span(), text!("`public` takes names with arities, as in `append/3`."));
        };
        let atom = self.atom(name);
        match self.program.find(module, atom, arity) {
            Some(predicate) => self.program.predicates[predicate as usize].public = true,
            None => {
                self.warn(export.span(), text!("`{name}/{arity}` is public but has no clauses.", name, arity))
            }
        }
    }

    fn directive(&mut self, directive: Source<'t>) {
        let span = directive.span();
        match directive.functor() {
            Some(("mode", 1)) => {}
            Some(("with", 1..)) => {
                for binding in directive.arguments().flat_map(|bindings| bindings.operands(",")) {
                    let constant = (binding.matches("="))
                        .filter(|&[_, value]| clause::variables(value).is_empty())
                        .and_then(|[name, value]| Some((name.variable()?.name, value)));
                    match constant {
                        Some((name, value)) => drop(self.constants.insert((span.file, name), value)),
                        None => self.error(
                            binding.span(),
                            text!("`with` gives names constant values, as in `Size = 8`."),
                        ),
                    }
                }
            }
            Some(("implicit" | "local_implicit", 1)) => self.error(span, implicit_arguments()),
            Some((":", 2)) if directive.argument(0).atom() == Some("inline") => self.error(span, inline_c()),
            Some(("with_macro", 1)) => {
                self.warn(
                    span,
                    text!("`with_macro` loads nothing here, so its constants stay as they are written."),
                );
            }
            _ => self.warn(span, text!("This is not a declaration of KL1, and is ignored.")),
        }
    }

    fn query(&mut self, goal: Option<&'t ReadTerm<'t>>, unreadable: bool) -> Option<Draft<'t>> {
        let (main, name) = (self.atom("main"), self.atom("?-"));
        let Some(goal) = goal else {
            let Some(start) = self.program.find(main, main, 0) else {
                let message = text!("There is no goal, and no `main:main` to run in its place.");
                self.diagnostics.extend((!unreadable).then(|| Diagnostic::error(None, message)));
                return None;
            };
            self.program.query = self.add_predicate(main, name, 0, Origin::Query);
            let span = Span::new(Span::GOAL, 0, 0);
            let call =
                crate::Goal { kind: crate::GoalKind::Call(start, Vec::new()), pragmas: Vec::new(), span };
            let clause = crate::Clause { body: vec![call], span, ..Default::default() };
            self.program.predicates.last_mut()?.clauses.push(clause);
            return None;
        };
        // At the prompt of PDSS, a bar is followed by the variables to print.
        let (body, shown) = match goal.root().matches("|") {
            Some([body, shown]) if shown.atom() != Some("all") => (body, shown),
            Some([body, _]) => (body, body),
            None => (goal.root(), goal.root()),
        };
        let mut seen = FxHashSet::default();
        let parameters: Vec<_> = (clause::variables(shown).into_iter())
            .filter(|variable| !variable.name.starts_with('_') && seen.insert(variable.number))
            .map(|variable| (variable, false))
            .collect();
        let predicate = self.add_predicate(main, name, parameters.len(), Origin::Query);
        self.program.query = predicate;
        let head = Head::Shared(parameters);
        Some(Draft {
            predicate,
            separator: Separator::None,
            head,
            guard: None,
            body: Some(body),
            span: goal.span,
        })
    }
}

fn misplaced_separator() -> Text {
    text!("`otherwise` and `alternatively` must stand between two clauses of one predicate.")
}

fn implicit_arguments() -> Text {
    text!("The implicit arguments of PDSS are not supported. Write the arguments out, or use argument pairs.")
}

fn inline_c() -> Text {
    text!("`inline` embeds C code, and inline C is not supported.")
}
