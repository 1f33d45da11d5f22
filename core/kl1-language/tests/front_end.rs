//! What the front end makes of a text, and what it refuses.

use daigo_kl1_language::{Dialect, Direction, GoalKind, Pragma, Program, load};
use daigo_protocol::{File, Job};

fn loaded(source: &str, goal: &str, dialect: Dialect) -> Result<Program, Vec<String>> {
    let job = Job { files: vec![File::new("test", source)], goal: goal.into(), ..Job::default() };
    load(&job, dialect).map_err(|errors| errors.iter().map(|error| error.message.plain()).collect())
}

#[test]
fn the_library_loads_in_every_dialect() {
    for dialect in [Dialect::Klic, Dialect::Pdss, Dialect::Ghc] {
        assert_eq!(
            loaded("main :- io:outstream([nl]).", "", dialect).map(|program| program.warnings),
            Ok(vec![])
        );
    }
}

#[test]
fn only_ghc_has_deep_guards_and_placements() {
    let source = "p(X) :- q(X)@east | true. q(1).";
    let program = loaded(source, "p(1)", Dialect::Ghc).unwrap();
    let guard = &program.predicates[0].clauses[0].guard[0];
    assert!(matches!(guard.kind, GoalKind::Call(1, _)));
    assert_eq!(guard.pragmas, [Pragma::Towards(Direction::East)]);
    assert!(loaded(source, "p(1)", Dialect::Klic).unwrap_err()[0].contains("q/1"));
}

#[test]
fn all_errors_are_reported_and_name_their_cause() {
    let source = r#"
        :- implicit a:shared.
        a :- inline:"x" | true.
        b :- file:create(_, "f", r).
        c(X) :- ( X > 0 -> a ; b ).
        d(X) :- X > 0, X := foo(1), m:hidden, unix:times(_, _, _, _).
        :- module m.
        hidden.
    "#;
    let errors = loaded(source, "a", Dialect::Pdss).unwrap_err();
    let causes = [
        "implicit",
        "inline C",
        "file:create/3",
        "otherwise",
        "guard",
        "foo/1",
        "public",
        "operating-system",
    ];
    assert_eq!(errors.len(), causes.len(), "{errors:?}");
    for (error, cause) in errors.iter().zip(causes) {
        assert!(error.contains(cause), "{error}");
    }
}
