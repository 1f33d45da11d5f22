//! The format of the Rewrite Engines Competition.

use super::lexer::Lexer;
use super::parser::{Parsed, Parser};
use super::{Name, Rule, Specification, Term};
use daigo_protocol::{Diagnostic, File, text};

const SECTIONS: [&str; 8] = ["SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", "META", "END-SPEC"];

fn at_heading(parser: &Parser) -> bool {
    SECTIONS.contains(&parser.token.text)
}

pub fn is_rec(text: &str) -> bool {
    Lexer::new(0, text).token().text == "REC-SPEC"
}

pub fn file_name(import: Name) -> String {
    format!("{}.rec", import.text.to_lowercase())
}

/// The name and the imports of a REC file. Any other file has neither.
pub fn header(file: u32, text: &str) -> (Option<Name<'_>>, Vec<Name<'_>>) {
    let (name, imports) = read_header(&mut Parser::new(file, text, &mut Vec::new())).ok().unzip();
    (name, imports.unwrap_or_default())
}

fn read_header<'a>(parser: &mut Parser<'a, '_>) -> Parsed<(Name<'a>, Vec<Name<'a>>)> {
    parser.expect("REC-SPEC")?;
    let name = parser.name(|| text!("the name of the specification"))?;
    let mut imports = Vec::new();
    if parser.eat(":") {
        while parser.at_name() && !at_heading(parser) {
            imports.push(parser.name(|| text!("a name"))?);
        }
    }
    Ok((name, imports))
}

/// Every file once, after those that it imports, and whether some file imports it.
pub fn load_order(files: &[File], errors: &mut Vec<Diagnostic>) -> Vec<(usize, bool)> {
    let headers: Vec<_> = files.iter().zip(0..).map(|(file, number)| header(number, &file.text)).collect();
    let mut imported = vec![false; files.len()];
    let mut needs = vec![Vec::new(); files.len()];
    for (file, (_, imports)) in headers.iter().enumerate() {
        for &import in imports {
            let wanted = file_name(import);
            let by_file = |other: &File| {
                other.name.rsplit(['/', '\\']).next().is_some_and(|name| name.to_lowercase() == wanted)
            };
            // A browser renames a second download, so the name in the header serves too.
            let by_header =
                || headers.iter().position(|(name, _)| name.is_some_and(|name| file_name(name) == wanted));
            match files.iter().position(by_file).or_else(by_header) {
                Some(other) => needs[file].push(other),
                None => errors.push(Diagnostic::error(
                    import.span,
                    text!(
                        "This imports `{wanted}`, which was not found. Give that file along with this one.",
                        wanted
                    ),
                )),
            }
        }
    }
    let mut order = Vec::new();
    let mut seen = vec![false; files.len()];
    let mut stack: Vec<(usize, usize)> = (0..files.len()).rev().map(|file| (file, 0)).collect();
    while let Some((file, done)) = stack.pop() {
        if done == 0 && std::mem::replace(&mut seen[file], true) {
            continue;
        }
        match needs[file].get(done) {
            Some(&other) => {
                // In a circle of imports, the file that began it is still the main one.
                imported[other] |= !seen[other] || order.contains(&other);
                stack.extend([(file, done + 1), (other, 0)]);
            }
            None => order.push(file),
        }
    }
    order.into_iter().map(|file| (file, imported[file])).collect()
}

/// Reads one file, and returns its terms under `EVAL`.
pub fn read<'a>(parser: &mut Parser<'a, '_>, specification: &mut Specification<'a>) -> Vec<Term<'a>> {
    let mut inputs = Vec::new();
    if let Err(error) = read_header(parser) {
        parser.errors.push(error);
    }
    while !parser.eat("END-SPEC") {
        let section = parser.token.text;
        if section == "META" {
            let message = text!(
                "`META` blocks hold awk programs, which are not run. Write their terms out under `EVAL`."
            );
            parser.errors.push(Diagnostic::error(parser.token.span, message));
            break;
        }
        if !at_heading(parser) {
            let error = parser.expected(text!("a section such as `SORTS`, or `END-SPEC`"));
            parser.errors.push(error);
            break;
        }
        parser.advance();
        parser.items(at_heading, |parser| match section {
            "SORTS" => parser.sort().map(|sort| specification.sorts.push(sort)),
            "CONS" | "OPNS" => parser.operators().map(|operators| specification.operators.extend(operators)),
            "VARS" => parser.variables(specification),
            "RULES" => rule(parser).map(|rule| specification.rules.push(rule)),
            _ => parser.term().map(|term| inputs.push(term)),
        });
    }
    inputs
}

/// `l -> r [if a = b [and-if c <> d]…]`
fn rule<'a>(parser: &mut Parser<'a, '_>) -> Parsed<Rule<'a>> {
    let left = parser.term()?;
    parser.expect("->")?;
    let right = parser.term()?;
    let mut conditions = Vec::new();
    // `if(` begins the next rule, for an operator of that name.
    while parser.following().text != "(" && parser.eat(if conditions.is_empty() { "if" } else { "and-if" }) {
        let side = parser.term()?;
        conditions.push(parser.condition(side)?);
    }
    Ok(Rule { span: left.span.to(parser.last), left, right, conditions })
}
