//! From the clauses that the front end leaves to [`Code`].

mod builtin_goals;
mod clause;
mod terms;

use crate::code::{Clause, Code, Fragment, Procedure};
use crate::word::VariableName;
use daigo_kl1_language::{Dialect, Origin, Term, load, user_span};
use daigo_protocol::{Diagnostic, Job};
use daigo_syntax::quote_atom;
use rustc_hash::FxHashMap;

struct Compiler {
    code: Code,
    name_places: FxHashMap<String, usize>,
}

/// Also gives the warnings.
pub fn compile(job: &Job) -> Result<(Code, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut program = load(job, Dialect::Ghc)?;
    let warnings = std::mem::take(&mut program.warnings);
    let sources: Vec<_> = program.predicates.iter_mut().map(|it| std::mem::take(&mut it.clauses)).collect();
    let describe = |(number, clauses): (u32, &Vec<daigo_kl1_language::Clause>)| {
        let predicate = &program.predicates[number as usize];
        let (label, form) = match predicate.origin {
            Origin::Query => {
                let goal = job.goal.split_whitespace().collect::<Vec<_>>().join(" ");
                ("?-".into(), vec![Fragment::Text(if goal.is_empty() { "main".into() } else { goal })])
            }
            _ => (program.indicator(number), call_form(program.atoms.name(predicate.name), predicate.arity)),
        };
        let is_users = matches!(predicate.origin, Origin::User | Origin::Conditional(_));
        let span = clauses.first().and_then(|clause| user_span(clause.span));
        Procedure { label, form, span, is_users, ..Procedure::default() }
    };
    let code = Code {
        procedures: (0..).zip(&sources).map(describe).collect(),
        operators: Dialect::Ghc.operators(),
        program,
        clauses: Vec::new(),
        variable_names: VariableName::OWN.map(String::from).into(),
        answer_names: Vec::new(),
        registers: 1,
    };
    let mut compiler = Compiler { code, name_places: FxHashMap::default() };
    for (procedure, sources) in (0..).zip(&sources) {
        let clauses =
            sources.iter().map(|source| clause::compile(&mut compiler, procedure, source)).collect();
        compiler.define(procedure, clauses);
    }
    for query in &sources[compiler.code.program.query as usize] {
        let variables = query.head.iter().filter_map(|&argument| match *query.term(argument) {
            Term::Variable(variable) => Some(&query.variables[variable as usize]),
            _ => None,
        });
        compiler.code.answer_names = variables.map(|name| compiler.name(name)).collect();
    }
    Ok((compiler.code, warnings))
}

impl Compiler {
    fn name(&mut self, name: &str) -> VariableName {
        let names = &mut self.code.variable_names;
        if names.len() < VariableName::MOST && !self.name_places.contains_key(name) {
            self.name_places.insert(name.into(), names.len());
            names.push(name.into());
        }
        VariableName::new(self.name_places.get(name).copied().unwrap_or(0))
    }

    fn define(&mut self, procedure: u32, clauses: Vec<Clause>) {
        let (first, is_users) =
            (self.code.clauses.len() as u32, self.code.procedures[procedure as usize].is_users);
        let numbered =
            (1..).zip(clauses).map(|(number, clause)| Clause { procedure, number, is_users, ..clause });
        self.code.clauses.extend(numbered);
        self.code.procedures[procedure as usize].clauses = first..self.code.clauses.len() as u32;
    }
}

fn call_form(name: &str, arity: usize) -> Vec<Fragment> {
    let mut form = vec![Fragment::Text(quote_atom(name).into_owned())];
    for place in 0..arity {
        form.extend([Fragment::Text(if place == 0 { "(" } else { ", " }.into()), Fragment::Argument(place)]);
    }
    form.extend((arity > 0).then(|| Fragment::Text(")".into())));
    form
}
