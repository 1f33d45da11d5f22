//! What programs can say, and what they are told.

use crate::{job, run, said, start, transcript, with};
use daigo_machine::{Machine, Mode};
use daigo_prolog::Prolog;
use daigo_protocol::{File, Input, Job, Status};
use expect_test::expect;

#[test]
fn control() {
    let source = "
        n(1). n(2). n(3).
        first(X) :- n(X), !.
        sign(X, S) :- ( X < 0 -> S = minus ; X =:= 0 -> S = zero ; Y is X * 2, S = plus(Y) ).
        local(X, Y) :- ( n(X), ! -> n(Y) ; true ), Y > 1.
        soft(X) :- ( n(X) *-> true ; X = none ).
        through(X) :- ( n(X), X > 1, ! ; X = 0 ).
        through(9).
        joined(Z) :- ( n(X), Y = X ; Y = 7 ), Z = Y.
    ";
    let goals = r"
        first(X)
        sign(-1, A), sign(0, B), sign(2, C)
        local(X, Y)
        soft(X)
        through(X)
        joined(Z)
        G = (n(X), X > 1), call(G), \+ X = 3
        catch((n(X), X > 1, throw(found(X))), found(Y), true)
        catch(n(X), _, true), X > 2, catch(catch(throw(a), b, true), B, true)
        catch(n(X), _, write(wrong)), throw(late)
        findall(_X, catch(findall(_Y, (n(_Y), throw(_Y)), _), _X, true), L)
        dif(X, Y), n(X), n(Y), X > 2
        T = f(a), ( setarg(1, T, b), write(T), fail ; true )
        write(a), halt, write(b)
    ";
    expect![[r#"
        X = 1
        A = minus, B = zero, C = plus(4)
        X = 1, Y = 2 ; X = 1, Y = 3
        X = 1 ; X = 2 ; X = 3
        X = 2
        Z = 1 ; Z = 2 ; Z = 3 ; Z = 7
        G = n(2),2>1, X = 2
        Y = 2
        X = 3, B = a
        Nothing caught the exception `late`.
        L = [1]
        X = 3, Y = 1 ; X = 3, Y = 2
        f(b) ; T = f(a)
        a
    "#]]
    .assert_eq(&transcript(source, goals));
}

#[test]
fn the_database_keeps_the_logical_update_view() {
    let source = ":- dynamic n/1.\nn(1). n(2). n(3).";
    let goals = r"
        n(X), retractall(n(_))
        n(X), _Y is X + 10, assertz(n(_Y)), asserta(n(0))
        retract(n(X)), write(X), retract(n(3)), fail
        n(X), abolish(n/1)
        assertz((r(_X) :- retract((r(_) :- _)), _X = done)), r(A), \+ r(_)
        forall(between(4, 200, _X), asserta(n(_X))), retract(n(100)), aggregate_all(count, n(_), N), once(n(F))
        assertz((g(_X) :- n(_X), \+ _X = 2 ; _)), listing(g/1)
        assertz(append(a, b, c)), append(X, _, _), flatten([[a], b], L)
    ";
    expect![[r#"
        X = 1 ; X = 2 ; X = 3
        X = 1 ; X = 2 ; X = 3
        123
        X = 1 ; X = 2 ; X = 3
        A = done
        N = 199, F = 200
        :- dynamic g/1.⏎⏎g(A) :-⏎    (   n(A),⏎        \+ A=2⏎    ;   call(_)⏎    ).⏎⏎ ; true
        X = a, L = [a,b]
    "#]]
    .assert_eq(&transcript(source, goals));
}

#[test]
fn the_library() {
    let goals = r#"
        X is 2 ** 100 // 3 ** 40, Y is 7 / 2, Z is -7 mod 2, W is 2 ** -1, V is truncate(1.0e20)
        setof(_K-_Vs, bagof(_V, member(_K-_V, [b-1, a-2, b-3]), _Vs), L)
        aggregate_all(r(count, max(_X), bag(_X)), member(_X, [1, 5, 2]), R)
        foldl([_X, _A, _B] >> (_B is _A + _X), [1, 2, 3], 0, S), N = 2, maplist(N/[_P, _P-N] >> true, [a], L)
        predsort([_O, _X, _Y] >> compare(_O, _Y, _X), [a, c, b, a], L), sort(1, @>=, [f(1), f(2), f(1)], M)
        split_string("a, b,,c", ",", " ", L), atomic_list_concat(M, -, 'x-y'), sub_atom(hello, B, _, 0, lo)
        format("~a~t~8|~2f~t~d~6+ ~D ~s ~q~n", [pi, 3.14159, 7, 1234567, "ab", 'A']), writef("%w!", [x])
        char_type(U, to_lower(a)), code_type(0'7, digit(W)), term_to_atom(T, 'p(X, X)'), T = p(1, _)
        open(f, write, _S), writeq(_S, t('A')), write(_S, '.\n'), close(_S), see(f), read(X), read(Y), seen
        list_to_assoc([b-1, a-2, c-3], _A), del_assoc(b, _A, _, _B), assoc_to_list(_B, L)
        nb_setval(k, f(_)), nb_getval(k, V), with_output_to(string(S), print(- 1 + a))
        X = Y, Z = f(Y, _)
    "#;
    expect![[r#"
        X = 104267600099, Y = 3.5, Z = 1, W = 0.5, V = 100000000000000000000
        L = [a-[2],b-[1,3]]
        R = r(3,5,[1,5,2])
        S = 6, N = 2, L = [a-2]
        L = [c,b,a], M = [f(2),f(1),f(1)]
        L = ["a","b","","c"], M = [x,y], B = 3
        pi      3.14 7 1,234,567 ab 'A'⏎x! ; true
        U = a, W = 7, T = p(1,1)
        X = t('A'), Y = end_of_file
        L = [a-2,c-3]
        V = f(_A), S = "- 1+a"
        X = Y, Z = f(Y,_A)
    "#]]
    .assert_eq(&transcript("", goals));
}

#[test]
fn directives_run_in_their_place() {
    let source = r#"
        :- module(m, [op(700, xfx, likes)]).
        :- use_module(library(lists)).
        :- initialization(write(last)).
        :- dynamic seen/1.
        seen(old).
        :- retractall(seen(_)), write(first).
        seen(new).
        :- fail.
        :- set_prolog_flag(double_quotes, codes).
        ann likes "a".
        greeting --> "hi", [0'!].
    "#;
    expect![[r#"
        firstlast ; X = new, Y = [97] ; This directive failed.
    "#]]
    .assert_eq(&transcript(source, r#"seen(X), ann likes Y, phrase(greeting, "hi!")"#));
    expect!["X = 3.0, Y = [97]"].assert_eq(&said(&run(&with(
        job("", r#"X is 6 / 2, Y = "a""#),
        "iso",
        "on",
    ))));
}

#[test]
fn errors_teach() {
    let goals = "
        parnet(a, X)
        parent(a)
        lenght([a], N)
        seen(X)
        assertz(parent(b, c))
        X is foo + 1
        atom_length(X, Y)
        X #= 1 + 2
        throw(oops)
    ";
    expect![[r#"
        The predicate `parnet/2` is unknown. Did you mean `parent/2`?
        The predicate `parent/1` is unknown. There is `parent/2`, with another number of arguments.
        The predicate `lenght/2` is unknown. Did you mean `length/2`?
        The predicate `seen/1` is unknown. There is `seen/0`, with another number of arguments.
        `assertz/1`: There is no permission to modify the static predicate `parent/2`. Add `:- dynamic parent/2.` before its clauses.
        `is/2`: `foo/0` is not a number or an arithmetic function.
        `atom_length/2`: Arguments are not sufficiently instantiated: a variable has no value yet.
        CLP(FD) is not supported. Use `between/3` to try values, and `is/2` to compute.
        Nothing caught the exception `oops`.
    "#]].assert_eq(&transcript("parent(a, b).", goals));
    let sources = [
        "p(X, Y) :- q(X).\nq(1).\np(2, 3).",
        "write(_).\na, b.\n3.",
        ":- use_module(library(clpfd)).\np(X) :- X in 1..3.",
        ":- use_module(library(chr)).",
        ":- table p/1.",
        ":- ensure_loaded(other).",
    ];
    expect![[r#"
        true ; `Y` is a singleton variable: it appears only once in its clause. If that is meant, write `_Y`. ; The clauses of `p/2` are not together. If that is meant, add `:- discontiguous p/2.`
        `write/1` is built in, and a program cannot define it. Choose another name. ; This clause is goals joined by commas, with no head. A full stop may stand where a comma should, or a comma where a full stop should. ; Type error: expected `callable`, but found `3`.
        CLP(FD) is not supported. Use `between/3` to try values, and `is/2` to compute.
        CHR is not supported: this is plain Prolog, without constraint handling rules.
        Tabling is not supported. Remove `:- table`, and avoid left recursion.
        The file `other.pl` was not given with the program.
    "#]].assert_eq(&sources.map(|source| transcript(source, "true")).concat());
}

#[test]
fn another_file_is_loaded_once_where_it_is_asked_for() {
    let mut job = job(":- ensure_loaded(rules), ensure_loaded('rules.pl').\np(X) :- a ==> X.", "p(X)");
    assert_eq!(Prolog.imports(&job.files[0]), ["rules.pl", "rules.pl"]);
    job.files.push(File::new("rules.pl", ":- op(700, xfx, ==>).\na ==> b."));
    assert_eq!(said(&run(&job)), "X = b");
}

#[test]
fn a_read_waits_for_a_whole_term() {
    let mut run = start(&Job { input: Input::default(), ..job("", "read(X), read(Y)") }, 64).unwrap();
    for typed in [Some("f(1,\n"), Some("2).\n"), None] {
        assert_eq!(run.advance(100), Mode::WantsInput);
        run.console_mut().supply(typed);
    }
    assert_eq!(run.advance(100), Mode::Ended(Status::Success));
    assert_eq!(daigo_protocol::written(&run.console().answers()[0]), "X = f(1,2), Y = end_of_file");
}

#[test]
fn random_numbers_follow_the_seed() {
    let draw = |seed| said(&run(&Job { seed, ..job("", "random_between(1, 1000000, X), random(Y)") }));
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
}
