//! KL1 as KLIC and PDSS define it. Each program runs under several schedules, and with MRB on and off.

use crate::{check, check_with, job, outcome};

#[test]
fn numbers() {
    check("", "A := -7 / 2, B := -7 mod 2, C := 2 * 7 mod 4, D := -7 >> 1", "A = -3, B = -1, C = 6, D = -4");
    check(
        "",
        r"A := \(5) /\ 15, B := 3 ** 4, C := max(2, abs(-9)), D := int(2.9)",
        "A = 10, B = 81, C = 9, D = 2",
    );
    check("", r#"X = [16'ff, 2#"101", 0'a, #"a", c#"b", key#lf, ascii#a]"#, "X = [255,5,97,97,98,10,97]");
    check(
        "",
        "A $:= sqrt(float(16)) + pow(2.0, 3.0), B = $~(A / 8.0), C $:= floor(-1.5)",
        "A = 12.0, B = 1.5, C = -2.0",
    );
    check("", "add(A, 1, B), multiply(2, 3, A), minus(B, C)", "A = 6, B = 7, C = -7");
    check("", "X := (1 << 58) - 1 + (1 << 58)", "X = 576460752303423487");
}

#[test]
fn guards() {
    let holds = |guard: &str, term: &str, expected: bool| {
        let source =
            format!("p(X, R) :- {guard} | R = true. otherwise. p(_, R) :- R = false. id(X, Y) :- Y = X.");
        check(&source, &format!("p(_X, R), id({term}, _X)"), &format!("R = {expected}"));
    };
    holds("atom(X)", "[]", true);
    holds("list(X)", "[]", false);
    holds("atomic(X)", "1.0", false);
    holds("float(X), X $> 0.5", "1.0", true);
    holds("X > 0", "a", false);
    holds("1 / X > 0", "0", false);
    holds("X := 1 + 2", "3", true);
    holds("(X < 0 ; X > 9), X mod 2 =:= 0", "12", true);
    holds("(X < 0 ; X > 9), X mod 2 =:= 0", "4", false);
    holds("vector(X, 2), vector_element(X, 1, b)", "{a, b}", true);
    holds("vector(X)", "f(a)", false);
    holds("string(X, 2, 8), string_element(X, 0, 0'h)", r#""hi""#, true);
    holds(r#"X = "hi""#, r#""ho""#, false);
    holds(r#"string_less_than(X, "b")"#, r#""ab""#, true);
    holds("functor(X, f, 2), arg(2, X, g(_))", "f(a, g(b))", true);
    holds("functor(X, '.', 2)", "[a]", true);
    holds(r"X \= f(b)", "f(a)", false);
    holds(r"X \= [_|_]", "[]", true);
    holds(r"X \= [_|_]", "[a]", false);
    holds("X @< f(a, c), compare(X, 3, C), C > 0", "f(a, b)", true);
    holds("hash(X, H), hash(tea, H)", "tea", true);
    holds("generic:size(X):N, N =:= 3", "{a, b, c}", true);
}

#[test]
fn what_a_guard_makes_or_picks_out_lasts_into_the_body() {
    let source = r#"
        wrap(X, R) :- Y = f(g(X), [X]) | R = Y, id(h(1), _), id([2|_], _).
        name(X, R) :- functor(X, F, 0) | R = {F, G}, generic:join("x", "y", G).
        id(X, Y) :- Y = X.
    "#;
    check(source, "wrap(k(_Z), R), _Z = 1", "R = f(g(k(1)),[k(1)])");
    check(source, r#"generic:join("a", "b", _S), name(_S, R)"#, r#"R = {"ab","xy"}"#);
}

#[test]
fn a_head_reads_from_left_to_right_and_never_binds() {
    let source = "p(a, b). same(X, X).";
    assert!(outcome(&job(source, "p(_, c)", "")).starts_with("deadlock"));
    assert!(outcome(&job(source, "p(c, _)", "")).starts_with("failure"));
    assert!(outcome(&job(source, "same(X, X)", "")).starts_with("deadlock"));
    check(source, "same(f(X, [1]), f(2, Y)), X = 2, Y = [1]", "X = 2, Y = [1]");
}

#[test]
fn a_table_of_clauses_finds_each() {
    let keys = ["1", "2", "a", "[]", "[_|_]", "f(_)", "f(_, _)", "g(_)", "{}", "{_}", "1.5", r#""s""#];
    let clauses = keys.iter().enumerate().map(|(index, key)| format!("p({key}, R) :- R = {index}.\n"));
    let source = clauses.collect::<String>() + "otherwise. p(_, R) :- R = none.";
    for (index, key) in keys.iter().enumerate() {
        check(&source, &format!("p({key}, R)"), &format!("R = {index}"));
    }
    check(&source, "p(h(1), R)", "R = none");
}

#[test]
fn vectors_strings_and_functors() {
    check(
        "",
        "new_vector(_V, [a, b]), set_vector_element(_V, 0, Old, c, W), generic:size(W, N)",
        "Old = a, W = {c,b}, N = 2",
    );
    check("", "vector({a}, N, _V), vector_element(_V, 0, E, W)", "N = 1, E = a, W = {a}");
    check("", "generic:join({a}, {b, c}, _V), generic:split(_V, 2, L, H)", "L = {a,b}, H = {c}");
    check(
        "",
        r#"new_string(_S, [104, X], 8), X = 105, set_string_element(_S, 0, 72, T)"#,
        r#"X = 105, T = "Hi""#,
    );
    check("", r#"substring("fifth", 1, 2, P, _S), set_substring(_S, 3, P, T)"#, r#"P = "if", T = "fifif""#);
    check(
        "",
        r#"generic:search_character("abca", 1, 3, 0'a, P), string("a\n\101", N, B, _)"#,
        "P = 3, N = 3, B = 8",
    );
    check("", r#"atom_table:make_atom("a b", A), atom_name(A, S)"#, r#"A = 'a b', S = "a b""#);
    check("", "new_functor(_F, f, 2), setarg(1, _F, Old, x, G), arg(1, G, A)", "Old = 0, G = f(x,0), A = x");
    check("", "functor_table:(T =.. [g, 1, [2]]), functor(T, F, N)", "T = g(1,[2]), F = g, N = 2");
    check("", "unbound(a, R)", "R = {a}");
}

#[test]
fn code_is_data() {
    let source = "double(X, Y) :- Y := 2 * X. :- module m. triple(X, Y) :- Y := 3 * X.";
    check(source, "generic:call(predicate#(double/2), 4, A), apply({m, triple, 2}, {A, B})", "A = 8, B = 24");
    let made =
        "generic:new(module, _M, m), generic:new(predicate, _P, _M, triple, 2), generic:apply(_P, {1, X})";
    check(source, made, "X = 3");
    check(source, "predicate_to_code(m, missing, 0, Code)", "Code = []");
}

#[test]
fn macros() {
    let source = "
        :- with((Base = 10)).
        digits(0)-Ds-Count.
        digits(N)-Ds-Count :- N > 0 | ~(N mod Base) => Ds, Count += 1, digits(~(N / Base))-Ds-Count.
        sign(X, S) :- ( X > 0 -> ( X > 9 -> S = big ; otherwise ; true -> S = small ) ; X =< 0 -> S = none ).
        emit+X-Out :- Out <= X, Out <= ``(~(X)).
        twice-Out :- (main:emit(2))-Out, main:emit(3)-Out@lower_priority.
        swap(Old, New)-S :- Old = S, S <== New.
    ";
    check(source, "digits(407, [], Ds, 0, N)", "Ds = [4,0,7], N = 3");
    check(source, "sign(12, A), sign(3, B), sign(0, C)", "A = big, B = small, C = none");
    check(source, "emit(1, Out, [])", "Out = [1,~1]");
    check(source, "twice(Out, [])", "Out = [2,~2,3,~3]");
    check(source, "swap(Old, b, a, S)", "Old = a, S = b");
}

#[test]
fn a_merger_keeps_the_order_of_each_input_and_closes_after_the_last() {
    let source = "
        only([X|Xs], Out) :- integer(X) | Out = [X|Rest], only(Xs, Rest).
        only([X|Xs], Out) :- atom(X) | only(Xs, Out).
        only([], Out) :- Out = [].
        late(In) :- In = [2|{[], [3, 4], [c]}].
    ";
    check(
        source,
        "merge({[a, b], [1|_In], {}}, _Out), only(_Out, Ns), late(_In)@lower_priority",
        "Ns = [1,2,3,4]",
    );
    assert_eq!(outcome(&job("", "merge({[1, 2], [a, b]}, Out)", "")), "Out = [a,b,1,2]");
}

#[test]
fn random_numbers_come_when_wanted() {
    let source = "
        count(0, _, Sum, Out) :- Out = Sum.
        count(N, [R|Rs], Sum, Out) :- N > 0, R >= 0, R < 6 | count(~(N - 1), Rs, ~(Sum + 1), Out).
    ";
    check(source, "generic:new(random_numbers, _Rs, 6, 7), count(50, _Rs, 0, N)", "N = 50");
}

#[test]
fn pragmas_set_priorities() {
    let source = "at(P) :- current_priority(Q) | P = Q. under(P) :- at(P)@priority($, -2048).";
    let goal = "at(A), at(B)@lower_priority(5), at(C)@priority(7), at(D)@priority(*, 2048), under(E)@priority(100), at(F)@node(3)";
    check(source, goal, "A = 4095, B = 4090, C = 7, D = 2047, E = 50, F = 4095");
    check(source, "at(A)@priority(N), N := 3 * 3", "A = 9, N = 9");
}

#[test]
fn output() {
    let term = r#"['A b', "s\n", {1, a}, 1 + 2 * 3, 1.5]"#;
    let putt = format!("klicio:klicio([stdout(normal([putt({term}), nl, fwrite(\"x\"), 33, putc(10)]))])");
    check("", &putt, "['A b',\"s\\n\",{1,a},1+2*3,1.5]\nx!\n");
    check("", "io:outstream([print(f(_X, 1.5)), nl]), _X = 1 + 2", "f(+(1,2),1.500000)\n");
    check("", r#"window:create([show, putb("hi"), tab(2), putt(a), beep, nl], "name")"#, "hi  a\n");
    check("", r#"window:create([putb("hello", 3), putb("!", 9)], "name")"#, "hel!");
    check("main :- builtin:print(hello).", "", "hello\n");
    check("", r#"outstream([fwrite("第五"), nl])"#, "第五\n");
}

#[test]
fn input() {
    let goal =
        "klicio:klicio([stdin(normal([getc(C), ungetc(C), gett(T), getwt(W), gett(E), linecount(N)]))])";
    let mut job = job("", goal, "");
    job.input.text = "f(1 + 2).\n[X].\n".into();
    let wrapped = r#"normal(list([variable(0,"X")|atom([])]))"#;
    assert_eq!(outcome(&job), format!("C = 102, T = f(1+2), W = {wrapped}, E = end_of_file, N = 2"));
}

#[test]
fn pdss_has_its_own_meanings() {
    let source = r#"
        :- module module.
        :- public differ/3.
        differ(X, Y, R) :- X \= Y | R = yes.
        otherwise.
        differ(_, _, R) :- R = no.
    "#;
    check_with("dialect=pdss", source, "differ(f(a), f(b), A), differ(f(a), {f, a}, B)", "A = yes, B = no");
    check_with("dialect=klic", source, "differ(f(a), f(b), A), differ(f(a), {f, a}, B)", "A = no, B = yes");
    check_with("dialect=pdss", "", r#"vector(f(a), N, _), string("a""\n", L, _, _) | N, L"#, "N = 2, L = 4");
}
