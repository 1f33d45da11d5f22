//! Reading and writing terms.

use daigo_protocol::{Diagnostic, Span};
use daigo_syntax::{Dialect, Escapes, OperatorType, Operators, Reader, Style, read_goal, write};
use expect_test::expect;

fn operators() -> Operators {
    Operators::iso().with_rows(&[(1150, OperatorType::Fx, "dynamic"), (150, OperatorType::Xf, "++")])
}

fn rewritten(text: &str, dialect: Dialect, style: &Style) -> String {
    let operators = operators();
    let term = read_goal(text, &operators, dialect)
        .unwrap_or_else(|error| panic!("{text}: {}", error.message))
        .unwrap();
    write(&&term, term.root(), &operators, style)
}

#[test]
fn terms_are_read_by_priority_and_written_to_read_back() {
    for (text, canonical, quoted) in [
        ("a :- b, c ; d -> e", ":-(a,;(','(b,c),->(d,e)))", "a:-b,c;d->e"),
        ("1 - (2 - 3) - 4 * -5", "-(-(1,-(2,3)),*(4,-5))", "1-(2-3)-4* -5"),
        (
            "[-(1), - 1, -1, -(-(a)), -(a + b), - ((a + b) ^ 2), -(1 ^ 2)]",
            "[-(1),-(1),-1,-(-(a)),-(+(a,b)),-(^(+(a,b),2)),-(^(1,2))]",
            "[- 1,- 1,-1,- -a,- (a+b),- (a+b)^2,- 1^2]",
        ),
        (r"X = \+ (a, b)", r"=(X,\+(','(a,b)))", r"X=(\+ (a,b))"),
        ("f(a :- b, - , [+|T], - = a)", "f(:-(a,b),-,[+|T],=(-,a))", "f((a:-b),-,[+|T],(-)=a)"),
        ("dynamic mod/2, p/1", "dynamic(','(/(mod,2),/(p,1)))", "dynamic (mod)/2,p/1"),
        ("{a, b} is n++ mod (x | y)", "is({}(','(a,b)),mod(++(n),;(x,y)))", "{a,b} is n++ mod (x;y)"),
        (
            r#"['A b', 'it''s', '\x41\\n', "q\"", 親, '', [], '/*']"#,
            r#"['A b','it\'s','A\n',"q\"",親,'',[],'/*']"#,
            r#"['A b','it\'s','A\n',"q\"",親,'',[],'/*']"#,
        ),
        (
            "[0'a, 0''', 0xff, 2'101, 1_000, 1e22, 2.5e-7, -9223372036854775808, 99999999999999999999]",
            "[97,39,255,5,1000,1.0e+22,2.5e-7,-9223372036854775808,99999999999999999999]",
            "[97,39,255,5,1000,1.0e+22,2.5e-7,-9223372036854775808,99999999999999999999]",
        ),
    ] {
        assert_eq!(rewritten(text, Dialect::default(), &Style::CANONICAL), canonical);
        assert_eq!(rewritten(text, Dialect::default(), &Style::WRITEQ), quoted);
        assert_eq!(rewritten(quoted, Dialect::default(), &Style::CANONICAL), canonical);
    }
}

#[test]
fn a_dialect_changes_escapes_and_backquotes() {
    let kl1 = Dialect { escapes: Escapes::C, backquote_is_name: true, ..Dialect::default() };
    assert_eq!(rewritten(r#"``("\1011\n")"#, kl1, &Style::WRITEQ), r#"'``'("A1\n")"#);
}

#[test]
fn a_brief_term_elides() {
    assert_eq!(
        rewritten("?- X = [1,2,3,4,5,6,7,8,9].", Dialect::default(), &Style::BRIEF),
        "X = [1, 2, 3, 4, 5, 6, 7|…]"
    );
}

#[test]
fn depth_is_no_limit() {
    for (open, close) in [("f(", ")"), ("[", "]"), ("a^", ""), ("", "+b")] {
        let text = format!("{}a{}", open.repeat(300_000), close.repeat(300_000));
        assert!(rewritten(&text, Dialect::default(), &Style::WRITEQ) == text);
    }
}

#[test]
fn every_faulty_clause_is_reported_and_the_others_are_read() {
    let text = "a(1)\na(2).\nb(‘x’).\nc(X :- d.\nd (1).\ne('x).\nF(x).\ng :- a = b = c.\nh(1,).\ni(a b).\nj).\nk :- 1 <= 2.\nl('\\q').\nm。\nn.\no /* p";
    let (mut reader, operators) = (Reader::new(0, text, Dialect::default()), operators());
    let line = |read: Result<daigo_syntax::ReadTerm, daigo_syntax::ReadError>| match read {
        Ok(term) => format!("{}\n", &text[term.span.range()]),
        Err(error) => {
            let Diagnostic { span, message, .. } = error.diagnostic;
            format!("{:?} {message}\n", Span::line_and_column(span.unwrap(), text))
        }
    };
    expect![[r#"
        (1, 4) A full stop, or else a comma, is missing after `)`.
        a(2).
        (3, 3) `‘` is a curly quote. Type a straight `'`.
        (4, 1) The bracket opened at `c` is not closed with `)` before the clause ends.
        (5, 3) There must be no space between `d` and the `(` of its arguments.
        (6, 3) The quote `'` is not closed on its line.
        (7, 1) `F` begins with a capital or `_`, so it is a variable and cannot take arguments.
        (8, 12) `=` cannot stand here without brackets, because of the priorities of the operators. If a new clause begins on this line, the one before lacks its full stop.
        (9, 5) A term is missing between `,` and `)`.
        (10, 5) An operator or a comma is missing between `a` and `b`.
        (11, 2) This `)` closes nothing.
        (12, 8) `<=` is not an operator here. Less than or equal is written `=<`.
        (13, 3) `\q` is not an escape. A backslash itself is written `\\`.
        (14, 2) `。` is full-width punctuation. Type a plain `.`.
        n.
        (16, 3) This comment is never closed with `*/`.
    "#]].assert_eq(&std::iter::from_fn(|| reader.read(&operators)).map(line).collect::<String>());
}
