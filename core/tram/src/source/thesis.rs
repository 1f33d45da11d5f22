//! The syntax of appendix B, with the strategies of figure 4.1.

use super::parser::{Parsed, Parser};
use super::{Rule, Specification};
use crate::compile::strategy::Element;
use daigo_protocol::{Span, text};

const SECTIONS: [&str; 5] = ["sorts", "order", "operators", "vars", "rules"];

fn at_heading(parser: &Parser, sections: &[&str]) -> Option<usize> {
    sections.iter().position(|&name| parser.at(name)).filter(|_| parser.following().text == ":")
}

pub fn read<'a>(parser: &mut Parser<'a, '_>, specification: &mut Specification<'a>) {
    while !parser.at_end() {
        let Some(section) = at_heading(parser, &SECTIONS) else {
            let error = parser.expected(text!("`sorts:`, `order:`, `operators:`, `vars:` or `rules:`"));
            parser.errors.push(error);
            while !parser.at_end() && at_heading(parser, &SECTIONS).is_none() {
                parser.advance();
            }
            continue;
        };
        parser.advance();
        parser.advance();
        // The thesis leaves out some full stops and puts one after each rule elsewhere, so they
        // mean nothing. Earlier headings may name operators, as `order` well might.
        let headings = if SECTIONS[section] == "operators" { &SECTIONS[section..] } else { &SECTIONS };
        parser.items(
            |parser| at_heading(parser, headings).is_some(),
            |parser| match SECTIONS[section] {
                _ if parser.eat(".") => Ok(()),
                "sorts" if parser.eat(",") => Ok(()),
                "sorts" => parser.sort().map(|sort| specification.sorts.push(sort)),
                "order" => order(parser, specification),
                "operators" => operators(parser, specification),
                "vars" => parser.variables(specification),
                _ => rule(parser).map(|rule| specification.rules.push(rule)),
            },
        );
    }
}

/// `A < B`, or a chain `A < B < C`.
fn order<'a>(parser: &mut Parser<'a, '_>, specification: &mut Specification<'a>) -> Parsed<()> {
    let mut lower = parser.sort()?;
    parser.expect("<")?;
    loop {
        let upper = parser.sort()?;
        specification.order.push((lower, upper));
        lower = upper;
        if !parser.eat("<") {
            return Ok(());
        }
    }
}

fn operators<'a>(parser: &mut Parser<'a, '_>, specification: &mut Specification<'a>) -> Parsed<()> {
    let first = specification.operators.len();
    specification.operators.extend(parser.operators()?);
    if parser.at("{") {
        let strategy = strategy(parser)?;
        for operator in &mut specification.operators[first..] {
            operator.strategy = Some(strategy.clone());
        }
    }
    Ok(())
}

/// `{ strat: (1 {2 3} 0) }`
fn strategy(parser: &mut Parser) -> Parsed<(Vec<Element>, Span)> {
    let start = parser.token.span;
    ["{", "strat", ":", "("].into_iter().try_for_each(|mark| parser.expect(mark))?;
    let mut elements = Vec::new();
    while !parser.eat(")") {
        if parser.eat("{") {
            let mut arguments = Vec::new();
            while !parser.eat("}") {
                if parser.at("0") {
                    return Err(parser
                        .expected(text!("an argument, since the whole term cannot be reduced in parallel")));
                }
                arguments.push(number(parser)?);
            }
            elements.push(Element::Parallel(arguments));
        } else {
            let number = number(parser)?;
            elements.push(if number == 0 { Element::Whole } else { Element::Argument(number) });
        }
    }
    parser.expect("}")?;
    Ok((elements, start.to(parser.last)))
}

fn number(parser: &mut Parser) -> Parsed<u32> {
    let number =
        parser.token.text.parse().map_err(|_| parser.expected(text!("the number of an argument")))?;
    parser.advance();
    Ok(number)
}

/// `l -> r`, or `a = b, c <> d => l -> r`.
fn rule<'a>(parser: &mut Parser<'a, '_>) -> Parsed<Rule<'a>> {
    let start = parser.token.span;
    let mut conditions = Vec::new();
    let mut left = parser.term()?;
    let mut conditional = parser.at("=") || parser.at("<>") || parser.at("!=");
    while conditional {
        conditions.push(parser.condition(left)?);
        conditional = parser.eat(",");
        if !conditional && !parser.eat("=>") {
            return Err(
                parser.expected(text!("`=>` after a condition (a rule itself is written `left -> right`)"))
            );
        }
        left = parser.term()?;
    }
    parser.expect("->")?;
    let right = parser.term()?;
    Ok(Rule { left, right, conditions, span: start.to(parser.last) })
}
