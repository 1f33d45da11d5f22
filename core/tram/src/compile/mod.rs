//! The two compilers of section 3.2.1. Left sides become the discrimination net, and right sides,
//! conditions and input terms become templates.

mod check;
pub mod discrimination_net;
pub mod signature;
pub mod strategy;
pub mod template;

use crate::source;
use check::{Checker, Item};
use daigo_protocol::{Diagnostic, Job, Span, text};
use discrimination_net::{Binding, DiscriminationNet, Link, NetBuilder};
use signature::{Signature, Sort, Symbol};
use template::{Template, TemplateBuilder};

/// The areas that never change, which all units share.
pub struct Program {
    pub signature: Signature,
    pub net: DiscriminationNet,
    /// In text order.
    pub rules: Vec<Rule>,
    pub conditions: Vec<Condition>,
    pub inputs: Vec<Input>,
    /// For each operator, the template that copies one of its unevaluated terms to reduce it.
    pub demands: Vec<Template>,
    /// Where each node of each template was written.
    pub sites: Vec<Span>,
}

#[repr(align(128))]
pub struct Rule {
    pub right: Template,
    /// Its first condition.
    pub condition: Option<u32>,
    /// What the net cannot test.
    pub guards: Box<[Guard]>,
    /// Where the net goes on, to find other rules that match.
    pub next: Link,
    /// No rule found by going on comes earlier in the text.
    pub decisive: bool,
    pub variables: Vec<(String, Binding)>,
    pub span: Span,
    pub text: String,
}

pub enum Guard {
    /// The two places of a repeated variable.
    Same(Binding, Binding),
    /// A variable of a narrower sort than its place allows.
    HasSort(Binding, Sort),
}

pub struct Condition {
    pub sides: Template,
    pub equal: bool,
    pub rule: u32,
    pub next: Option<u32>,
    pub text: String,
}

pub struct Input {
    pub template: Template,
    pub span: Span,
}

pub fn compile(job: &Job, parallel: bool) -> Result<Program, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let specification = source::read(job, &mut errors);
    // What a faulty declaration would have declared must not be reported again at every use.
    let whole = errors.is_empty();
    let signature = Signature::declare(&specification, parallel, whole, &mut errors);
    let mut checker = Checker::new(&signature, &specification, whole, &mut errors);
    let rules: Vec<_> = specification.rules.iter().filter_map(|rule| checker.rule(rule)).collect();
    let inputs: Vec<_> = specification.inputs.iter().filter_map(|term| checker.input(term)).collect();
    if errors.is_empty() && inputs.is_empty() {
        errors.push(Diagnostic::error(
            Span::new(Span::GOAL, 0, 0),
            text!("There is no term to reduce. Give one as the goal."),
        ));
    }
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.span);
        return Err(errors);
    }

    let mut net = NetBuilder::new(&signature);
    let lefts: Vec<_> = rules.iter().map(|rule| net.insert(&rule.left)).collect();
    let (net, exits) = net.finish();
    let mut templates = TemplateBuilder::new(&signature, &net);
    let excerpt = |span: Span| {
        let words = job.source(span).map_or("", |(_, text)| &text[span.range()]).split_whitespace();
        daigo_picture::clip(&words.take(100).collect::<Vec<_>>().join(" "), 100)
    };
    let mut conditions = Vec::new();
    let mut compiled = Vec::new();
    for (((rule, written), left), (next, decisive)) in
        rules.iter().zip(&specification.rules).zip(lefts).zip(exits)
    {
        let first = conditions.len() as u32;
        let end = first + rule.conditions.len() as u32;
        for ((sides, written), number) in rule.conditions.iter().zip(&written.conditions).zip(first..) {
            let span = written.sides[0].span.to(written.sides[1].span);
            conditions.push(Condition {
                sides: templates.build(&in_cell(Symbol::CONDITION, span, sides), &left.variables),
                equal: written.equal,
                rule: compiled.len() as u32,
                next: Some(number + 1).filter(|&next| next < end),
                text: excerpt(span),
            });
        }
        let bindings = left.variables.iter().map(|variable| variable.binding);
        compiled.push(Rule {
            right: templates.build(&rule.right, &left.variables),
            condition: Some(first).filter(|&first| first < end),
            guards: left.guards.into(),
            next,
            decisive,
            variables: rule.variables.iter().map(|&name| name.to_owned()).zip(bindings).collect(),
            span: written.span,
            text: excerpt(written.left.span.to(written.right.span)),
        });
    }
    let input = |(term, written): (&Vec<Item>, &source::Term)| Input {
        template: templates.build(&in_cell(Symbol::ROOT, written.span, term), &[]),
        span: written.span,
    };
    let inputs = inputs.iter().zip(&specification.inputs).map(input).collect();
    let demands = signature.symbols().map(|symbol| templates.demand(symbol)).collect();
    let sites = templates.into_sites();
    Ok(Program { signature, net, rules: compiled, conditions, inputs, demands, sites })
}

/// Terms under a node that no rule rewrites, which gives each of them a `call` to be replaced.
fn in_cell(symbol: Symbol, span: Span, terms: &[Item]) -> Vec<Item> {
    [&[Item::Operator(symbol, span)], terms].concat()
}
