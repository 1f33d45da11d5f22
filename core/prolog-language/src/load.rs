//! Reads a program into clauses and directives. Directives that change how the text is read, or that
//! bring in another file, are obeyed here. The others are left for the machine, in their order.

use crate::builtins::define_operators;
use crate::grammar::translate_rule;
use crate::streams::last_part;
use crate::{Atom, Cell, Error, Functor, Heap, Stored, System, library, message, split_clause};
use daigo_protocol::{Diagnostic, File, Job, Span, Text, text};
use daigo_syntax::{Kind, OperatorType, ReadTerm, Reader, Term, read_goal};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

const EXTENSIONS: [&str; 5] = [".pl", ".pro", ".prolog", ".plt", ".xps"];
const LIBRARIES: &str =
    "aggregate apply apply_macros assoc backcomp basics between charsio debug dif error gensym
    heaps listing lists option ordsets pairs random readutil solution_sequences statistics when writef yall";
const MOST_DIAGNOSTICS: usize = 200;
const MOST_NESTED_FILES: usize = 64;

/// A clause, a directive or the goal.
#[derive(Clone, Debug)]
pub struct Item {
    /// The predicate of a clause. A directive and the goal have none.
    pub functor: Option<Functor>,
    /// A fact, `Head :- Body` with a checked body, or a goal.
    pub term: Stored,
    /// By the number of the variable in `term`. Those written `_`, or made by translation, have none.
    pub names: Box<[Option<Atom>]>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Program {
    /// In order, with the goals of `initialization/1` last.
    pub items: Vec<Item>,
    /// `None` if it is blank.
    pub goal: Option<Item>,
}

/// Warnings go to the system's console. If there is an error, all that was found is returned.
pub fn load(system: &mut System, job: &Job) -> Result<Program, Vec<Diagnostic>> {
    let is_reserved = |functor| library().is_reserved(functor);
    let mut loader = Loader::new(system, &job.files, &is_reserved);
    for (number, file) in job.files.iter().enumerate() {
        if number == 0 || EXTENSIONS.iter().any(|extension| file.name.to_lowercase().ends_with(extension)) {
            loader.file(number);
        }
    }
    let goal = loader.goal(&job.goal);
    let (items, diagnostics) = loader.finish();
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    diagnostics.into_iter().for_each(|warning| system.console.report(warning));
    let named = items.iter().filter(|item| item.functor.is_some() && item.names.iter().any(Option::is_some));
    system.variable_names = Arc::new(named.map(|item| (item.term.clone(), item.names.clone())).collect());
    Ok(Program { items, goal })
}

/// The files that the directives of this one ask for.
pub fn imports(file: &File) -> Vec<String> {
    let (mut names, operators) = (Vec::new(), &library().system.operators);
    for (at, _) in file.text.match_indices(":-").filter(|&(at, _)| {
        file.text[..at].trim_end_matches(' ').chars().next_back().is_none_or(|c| c == '\n')
    }) {
        let end = file.text.floor_char_boundary(at + 2000);
        let read = Reader::new(0, &file.text[at..end], Default::default()).read(operators);
        let Some(Ok(directive)) = read else { continue };
        let goals = directive.root().arguments().flat_map(|body| body.operands(","));
        names.extend(goals.filter_map(sources).flatten().filter_map(file_name));
    }
    names
}

/// What a goal asks to have loaded, if it is of that kind.
fn sources(goal: Term) -> Option<Vec<Term>> {
    let wanted = match goal.functor()? {
        (".", 2) => goal,
        ("ensure_loaded" | "consult" | "include", 1) | ("use_module", 1 | 2) => goal.argument(0),
        _ => return None,
    };
    Some(if wanted.functor() == Some((".", 2)) { wanted.items().0 } else { vec![wanted] })
}

fn file_name(source: Term) -> Option<String> {
    let (Kind::Atom(name) | Kind::String(name)) = source.kind() else { return None };
    Some(with_extension(name))
}

pub(crate) fn with_extension(name: &str) -> String {
    if last_part(name).contains('.') { name.into() } else { format!("{name}.pl") }
}

pub(crate) struct Loader<'a> {
    system: &'a mut System,
    files: &'a [File],
    is_reserved: &'a dyn Fn(Functor) -> bool,
    heap: Heap,
    items: Vec<Item>,
    initialization: Vec<Item>,
    diagnostics: Vec<Diagnostic>,
    begun: FxHashSet<usize>,
    depth: usize,
    /// For each predicate met, whether its clauses may be apart without a warning.
    scattered: FxHashMap<Functor, bool>,
    last: Option<Functor>,
    warns_of_singletons: bool,
    /// The rest of the text is in a language that is not supported, and its errors would only confuse.
    gave_up: bool,
}

impl<'a> Loader<'a> {
    pub fn new(system: &'a mut System, files: &'a [File], is_reserved: &'a dyn Fn(Functor) -> bool) -> Self {
        Self {
            system,
            files,
            is_reserved,
            heap: Heap::default(),
            items: Vec::new(),
            initialization: Vec::new(),
            diagnostics: Vec::new(),
            begun: FxHashSet::default(),
            depth: 0,
            scattered: FxHashMap::default(),
            last: None,
            warns_of_singletons: true,
            gave_up: false,
        }
    }

    pub fn finish(mut self) -> (Vec<Item>, Vec<Diagnostic>) {
        self.items.append(&mut self.initialization);
        (self.items, self.diagnostics)
    }

    fn warn(&mut self, span: Span, message: Text) {
        if self.diagnostics.len() < MOST_DIAGNOSTICS {
            self.diagnostics.push(Diagnostic::warning(span, message));
        }
    }

    fn refuse(&mut self, span: Span, error: &Error) {
        let ball = error.ball(&mut self.heap, self.system, None);
        let message = ball.map(|ball| message::uncaught(&self.heap, self.system, ball, &[]));
        self.diagnostics
            .push(Diagnostic::error(span, message.unwrap_or_else(|| text!("This clause is too large."))));
    }

    fn syntax_error(&mut self, text: &str, mut diagnostic: Diagnostic) {
        let at = diagnostic.span.map_or(0, |span| span.start as usize);
        if let Some(feature) = message::foreign_operator(text.get(at..).unwrap_or_default()) {
            diagnostic.message = feature;
        }
        self.diagnostics.push(diagnostic);
    }

    /// Loads a file, unless that has been begun already.
    pub fn file(&mut self, number: usize) {
        if !self.begun.insert(number) {
            return;
        }
        let file = &self.files[number];
        self.system.loaded.push(last_part(&file.name).to_owned());
        self.depth += 1;
        let mut reader = Reader::new(number as u32, &file.text, self.system.dialect());
        let mut start = 0;
        while let Some(read) = reader.read(&self.system.operators).filter(|_| !self.gave_up) {
            match read {
                Ok(term) if term.root().atom() == Some("end_of_file") => break,
                Ok(term) => self.term(&term),
                Err(_) if self.declares_modes(&file.text[start..reader.offset()]) => {}
                Err(error) => self.syntax_error(&file.text, error.diagnostic),
            }
            start = reader.offset();
            reader.set_dialect(self.system.dialect());
        }
        self.depth -= 1;
    }

    /// DEC-10 Prolog's `mode` is an operator only here, since programs also use the word as an atom.
    fn declares_modes(&self, text: &str) -> bool {
        text.contains("mode") && {
            let operators = (*self.system.operators).clone().with_rows(&[(1150, OperatorType::Fx, "mode")]);
            let read = Reader::new(0, text, self.system.dialect()).read(&operators).and_then(Result::ok);
            read.is_some_and(|read| {
                read.root().matches(":-").is_some_and(|[goal]| goal.functor() == Some(("mode", 1)))
            })
        }
    }

    fn goal(&mut self, text: &str) -> Option<Item> {
        match read_goal(text, &self.system.operators, self.system.dialect()) {
            _ if self.gave_up => None,
            Ok(read) => read.map(|read| {
                self.heap.clear();
                let goal = self.system.build(&mut self.heap, &read);
                self.item(None, goal, &read)
            }),
            Err(error) => {
                self.syntax_error(text, error);
                None
            }
        }
    }

    /// The term must have been built on an empty heap.
    fn item(&mut self, functor: Option<Functor>, term: Cell, read: &ReadTerm) -> Item {
        let stored = self.heap.store(term);
        let variables = if stored.variables > 0 { self.heap.variables_of(term) } else { Vec::new() };
        let name = |variable: Cell| {
            let name = read.variables.get(variable.address())?.name;
            (name != "_").then(|| self.system.atoms.intern(name))
        };
        Item { functor, term: stored, names: variables.into_iter().map(name).collect(), span: read.span }
    }

    fn term(&mut self, read: &ReadTerm) {
        self.heap.clear();
        let term = self.system.build(&mut self.heap, read);
        let done = match self.heap.parts(term, Atom::NECK).or(self.heap.parts(term, Atom::QUERY)) {
            Some([goal]) => self.directive(goal, read),
            None => self.clause(term, read),
        };
        if let Err(error) = done {
            self.refuse(read.span, &error);
        }
    }

    fn clause(&mut self, mut term: Cell, read: &ReadTerm) -> Result<(), Error> {
        let heap = &mut self.heap;
        if let Some([head, body]) = heap.parts(term, Atom::GRAMMAR) {
            term = translate_rule(heap, head, body)?;
        }
        let (head, body) = split_clause(heap, term)?;
        let functor = heap.functor(head).ok_or(Error::Instantiation)?;
        if self.last != Some(functor) {
            if let Some(message) = self.objection(functor) {
                self.diagnostics.push(Diagnostic::error(read.span, message));
                return Ok(());
            }
            if let ("term_expansion" | "goal_expansion", 2) =
                (self.system.atoms.text(functor.name()), functor.arity())
            {
                let name = self.system.indicator(functor);
                self.warn(read.span, text!("`{name}` is not applied to the program's text here.", name));
            }
            if self.scattered.get(&functor) == Some(&false) {
                let name = self.system.indicator(functor);
                let message = text!(
                    "The clauses of `{name}` are not together. If that is meant, add `:- discontiguous {name}.`",
                    name
                );
                self.warn(read.span, message);
            }
            self.scattered.entry(functor).and_modify(|warned| *warned = true).or_insert(false);
            self.last = Some(functor);
        }
        for variable in read.singletons().filter(|_| self.warns_of_singletons).collect::<Vec<_>>() {
            let message = text!(
                "`{name}` is a singleton variable: it appears only once in its clause. If that is meant, write `_{name}`.",
                name = variable.name
            );
            self.warn(variable.span, message);
        }
        let clause = if body == Cell::TRUE { head } else { self.heap.structure(Atom::NECK, &[head, body]) };
        let item = self.item(Some(functor), clause, read);
        self.items.push(item);
        Ok(())
    }

    /// Why a program cannot have clauses for this predicate.
    fn objection(&self, functor: Functor) -> Option<Text> {
        if functor == Functor::AND {
            return Some(text!(
                "This clause is goals joined by commas, with no head. A full stop may stand where a comma should, or a comma where a full stop should."
            ));
        }
        if functor.arity() == 2 && self.system.atoms.text(functor.name()) == "=>" {
            return Some(text!("Rules written with `=>` are not supported. Use `:-` and a cut."));
        }
        (self.is_reserved)(functor).then(|| {
            text!(
                "`{name}` is built in, and a program cannot define it. Choose another name.",
                name = self.system.indicator(functor)
            )
        })
    }

    fn directive(&mut self, goal: Cell, read: &ReadTerm) -> Result<(), Error> {
        let (mut rest, mut written) = (goal, read.root().argument(0));
        // Only the declarations that a conjunction begins with can be obeyed ahead of the run.
        while let (Some([first, others]), Some([first_written, others_written])) =
            (self.heap.parts(rest, Atom::COMMA), written.matches(","))
        {
            if !self.declaration(first, first_written, read)? {
                break;
            }
            (rest, written) = (others, others_written);
        }
        if !self.declaration(rest, written, read)? {
            let item = self.item(None, rest, read);
            self.items.push(item);
        }
        Ok(())
    }

    /// False if the goal is one for the machine.
    fn declaration(&mut self, goal: Cell, written: Term, read: &ReadTerm) -> Result<bool, Error> {
        let argument = |heap: &Heap, index| heap.argument(goal, index);
        if let Some(sources) = sources(written) {
            // Another file needs a heap to itself.
            let heap = std::mem::take(&mut self.heap);
            sources.into_iter().for_each(|source| self.source(source));
            self.heap = heap;
            return Ok(true);
        }
        match written.functor().unwrap_or_default() {
            ("op", 3) => {
                let arguments = [0, 1, 2].map(|index| argument(&self.heap, index));
                define_operators(&self.heap, self.system, arguments)?;
            }
            ("module", 2) => {
                for export in self.heap.items(argument(&self.heap, 1))? {
                    if let Some(arguments) = self.heap.parts(export, self.system.atoms.intern("op")) {
                        define_operators(&self.heap, self.system, arguments)?;
                    }
                }
            }
            ("set_prolog_flag", 2) if matches!(written.argument(0).atom(), Some("double_quotes" | "iso")) => {
                let (flag, value) = (argument(&self.heap, 0), argument(&self.heap, 1));
                self.system.set_flag(&mut self.heap, flag, value)?;
            }
            ("initialization", 1 | 2) => {
                let item = self.item(None, argument(&self.heap, 0), read);
                self.initialization.push(item);
            }
            (kind @ ("discontiguous" | "dynamic" | "multifile"), 1) => {
                let functors = crate::builtins::indicators(&self.heap, self.system, argument(&self.heap, 0))?;
                self.scattered.extend(functors.into_iter().map(|functor| (functor, true)));
                return Ok(kind == "multifile");
            }
            ("style_check", 1) => {
                if let Some((sign, 1)) = written.argument(0).functor()
                    && written.argument(0).argument(0).atom() == Some("singleton")
                {
                    self.warns_of_singletons = sign == "+";
                }
            }
            ("mode" | "meta_predicate" | "public" | "encoding" | "license", 1) => {}
            ("table", 1) => {
                self.diagnostics.push(Diagnostic::error(read.span, message::unsupported("table")))
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn source(&mut self, source: Term) {
        let (span, name) = (source.span(), file_name(source).unwrap_or_default());
        let found = self.files.iter().position(|file| last_part(&file.name) == last_part(&name));
        match (source.matches("library"), found) {
            (Some([library]), _) => {
                match library.atom().or_else(|| library.arguments().next_back()?.atom()) {
                    Some(name) if LIBRARIES.split_whitespace().any(|known| known == name) => {}
                    Some(name @ ("clpfd" | "clpz" | "clpr" | "clpq" | "clpb" | "chr" | "tabling")) => {
                        self.diagnostics.push(Diagnostic::error(span, message::unsupported(name)));
                        self.gave_up = true;
                    }
                    name => self.warn(
                        span,
                        text!(
                            "There is no library `{name}` here, so its predicates will be unknown.",
                            name = name.unwrap_or("…")
                        ),
                    ),
                }
            }
            (_, Some(number)) if self.depth < MOST_NESTED_FILES => self.file(number),
            (_, Some(_)) => {
                self.diagnostics.push(Diagnostic::error(span, text!("Files load one another too deeply.")))
            }
            _ => self.diagnostics.push(Diagnostic::error(
                span,
                text!("The file `{name}` was not given with the program.", name),
            )),
        }
    }
}
