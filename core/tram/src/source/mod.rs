//! Reads the thesis's syntax and REC files into one [`Specification`].

mod lexer;
mod parser;
mod rec;
mod thesis;

use crate::compile::strategy::Element;
use daigo_protocol::{Diagnostic, File, Job, Span};
use parser::Parser;

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A term as its names in prefix order, each with its number of arguments. Being flat, it can be
/// of any depth.
pub struct Term<'a> {
    pub names: Vec<(Name<'a>, usize)>,
    pub span: Span,
}

pub struct OperatorDeclaration<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Name<'a>>,
    pub result: Name<'a>,
    pub strategy: Option<(Vec<Element>, Span)>,
}

pub struct Condition<'a> {
    pub sides: [Term<'a>; 2],
    pub equal: bool,
}

pub struct Rule<'a> {
    pub left: Term<'a>,
    pub right: Term<'a>,
    pub conditions: Vec<Condition<'a>>,
    pub span: Span,
}

#[derive(Default)]
pub struct Specification<'a> {
    pub sorts: Vec<Name<'a>>,
    /// Each subsort with its supersort.
    pub order: Vec<(Name<'a>, Name<'a>)>,
    pub operators: Vec<OperatorDeclaration<'a>>,
    /// Each variable with its sort.
    pub variables: Vec<(Name<'a>, Name<'a>)>,
    pub rules: Vec<Rule<'a>>,
    /// The terms to reduce.
    pub inputs: Vec<Term<'a>>,
}

/// Reads every file, imports first. A goal takes the place of the terms under `EVAL`.
pub fn read<'a>(job: &'a Job, errors: &mut Vec<Diagnostic>) -> Specification<'a> {
    let mut specification = Specification::default();
    for (file, imported) in rec::load_order(&job.files, errors) {
        let text = &job.files[file].text;
        if rec::is_rec(text) {
            let inputs = rec::read(&mut Parser::new(file as u32, text, errors), &mut specification);
            specification.inputs.extend(inputs.into_iter().filter(|_| !imported));
        } else {
            thesis::read(&mut Parser::new(file as u32, text, errors), &mut specification);
        }
    }
    if !job.goal.trim().is_empty() {
        specification.inputs = Parser::new(Span::GOAL, &job.goal, errors).terms();
    }
    specification
}

pub fn imports(file: &File) -> Vec<String> {
    rec::header(0, &file.text).1.into_iter().map(rec::file_name).collect()
}
