//! What the two syntaxes share: terms, declarations, and getting past an error.

use super::lexer::{Kind, Lexer, Token};
use super::{Condition, Name, OperatorDeclaration, Specification, Term};
use daigo_protocol::{Diagnostic, Span, Text, text};
use daigo_syntax::hint::look_alike;

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a, 'e> {
    lexer: Lexer<'a>,
    pub token: Token<'a>,
    /// The span of the token before.
    pub last: Span,
    /// The first token of the item being read.
    item: Option<Span>,
    pub errors: &'e mut Vec<Diagnostic>,
}

impl<'a, 'e> Parser<'a, 'e> {
    pub fn new(file: u32, text: &'a str, errors: &'e mut Vec<Diagnostic>) -> Self {
        let mut lexer = Lexer::new(file, text);
        let token = lexer.token();
        Self { lexer, token, last: token.span, item: None, errors }
    }

    pub fn advance(&mut self) {
        self.last = self.token.span;
        self.token = self.lexer.token();
    }

    pub fn following(&self) -> Token<'a> {
        self.lexer.clone().token()
    }

    pub fn at(&self, text: &str) -> bool {
        self.token.text == text
    }

    pub fn at_name(&self) -> bool {
        self.token.kind == Kind::Name
    }

    pub fn at_end(&self) -> bool {
        self.token.kind == Kind::End
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(text!("`{mark}`", mark))) }
    }

    pub fn expected(&self, wanted: Text) -> Diagnostic {
        let Token { kind, text: found, span, .. } = self.token;
        let message = match found.chars().next().and_then(look_alike) {
            Some(cause) => cause,
            None if kind == Kind::End => text!("Expected {wanted}, but the text ends here.", wanted),
            None => text!("Expected {wanted}, but found `{found}`.", wanted, found),
        };
        // What is missing from the end of a line is not the fault of the next.
        let missing =
            self.token.starts_line && kind == Kind::Name && self.item.is_some_and(|item| item != span);
        Diagnostic::error(if missing { self.last } else { span }, message)
    }

    /// Reads items until `done`. After an error it goes on at the next line that is indented no
    /// further than the faulty item, so one fault gives one message.
    pub fn items(&mut self, done: impl Fn(&Self) -> bool, mut item: impl FnMut(&mut Self) -> Parsed<()>) {
        while !self.at_end() && !done(self) {
            let first = self.token;
            self.item = Some(first.span);
            let read = item(self);
            self.item = None;
            if let Err(error) = read {
                self.errors.push(error);
                let resumes = |token: Token| {
                    token.starts_line && token.indent <= first.indent && token.kind == Kind::Name
                };
                while !self.at_end()
                    && (self.token.span == first.span || !(resumes(self.token) || done(self)))
                {
                    self.advance();
                }
            }
        }
    }

    pub fn name(&mut self, wanted: impl FnOnce() -> Text) -> Parsed<Name<'a>> {
        if !self.at_name() {
            return Err(self.expected(wanted()));
        }
        let name = Name { text: self.token.text, span: self.token.span };
        self.advance();
        Ok(name)
    }

    pub fn sort(&mut self) -> Parsed<Name<'a>> {
        self.name(|| text!("a sort"))
    }

    /// `X Y :`, with all the names on one line so that a missing colon is noticed there.
    fn declared_names(&mut self) -> Parsed<Vec<Name<'a>>> {
        let mut names = vec![self.name(|| text!("a name"))?];
        while self.eat(",") || (self.at_name() && !self.token.starts_line) {
            names.push(self.name(|| text!("a name"))?);
        }
        self.expect(":")?;
        Ok(names)
    }

    /// `X Y : Nat`
    pub fn variables(&mut self, specification: &mut Specification<'a>) -> Parsed<()> {
        let names = self.declared_names()?;
        let sort = self.sort()?;
        specification.variables.extend(names.into_iter().map(|name| (name, sort)));
        Ok(())
    }

    /// `plus : Nat Nat -> Nat`
    pub fn operators(&mut self) -> Parsed<Vec<OperatorDeclaration<'a>>> {
        let names = self.declared_names()?;
        let mut arguments = Vec::new();
        while self.at_name() && self.following().text != ":" {
            arguments.push(self.sort()?);
        }
        self.expect("->")?;
        let result = self.sort()?;
        let declare =
            |name| OperatorDeclaration { name, arguments: arguments.clone(), result, strategy: None };
        Ok(names.into_iter().map(declare).collect())
    }

    pub fn term(&mut self) -> Parsed<Term<'a>> {
        let start = self.token.span;
        let mut names: Vec<(Name<'a>, usize)> = Vec::new();
        let mut open = Vec::new();
        loop {
            names.push((self.name(|| text!("a term"))?, 0));
            if self.eat("(") && !self.eat(")") {
                open.push(names.len() - 1);
                continue;
            }
            loop {
                let Some(&parent) = open.last() else {
                    return Ok(Term { names, span: start.to(self.last) });
                };
                names[parent].1 += 1;
                if self.eat(",") {
                    break;
                }
                if !self.eat(")") {
                    let operator = names[parent].0.text;
                    return Err(self.expected(text!("`,` or the `)` that closes `{operator}(`", operator)));
                }
                open.pop();
            }
        }
    }

    /// The rest of `a = b` or `a <> b`.
    pub fn condition(&mut self, left: Term<'a>) -> Parsed<Condition<'a>> {
        let equal = self.eat("=");
        if !equal && !self.eat("<>") && !self.eat("!=") {
            return Err(self.expected(text!("`=` or `<>`")));
        }
        Ok(Condition { sides: [left, self.term()?], equal })
    }

    /// The terms of a goal, each with or without a full stop.
    pub fn terms(mut self) -> Vec<Term<'a>> {
        let mut terms = Vec::new();
        self.items(
            |_| false,
            |parser| {
                terms.push(parser.term()?);
                parser.eat(".");
                Ok(())
            },
        );
        terms
    }
}
