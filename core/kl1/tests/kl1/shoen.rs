//! Sections 1.4 and 2.3: control, resources, reports and exceptions.

use crate::{check, check_with};

const SOURCE: &str = "
    :- public count/1, pick/2, give/1, inner/2, shout/0, need/1, at/1.
    count(0).
    count(N) :- N > 0 | count(~(N - 1)).
    pick(1, R) :- R = one.
    give(R) :- R = given.
    shout :- raise(2, loud, 7).
    need(go).
    at(P) :- current_priority(P, _, _).
    inner(Code, Args) :- shoen:execute(Code, Args, 0, 4096, 1, [add_resource(1000), start|C], R), close(R, C).
    close([terminated|_], C) :- C = [].
    otherwise.
    close([_|R], C) :- close(R, C).

    % Each On-Send in the script waits for a report of that name, and then sends its messages.
    run(Code, Args, Script, Log) :- 'Sho-en':execute(Code, Args, 0, 2048, -1, C, R), play(Script, R, C, Log).
    play([], _, C, Log) :- C = [], Log = [].
    play([send(M)|S], R, C, Log) :- C = [M|D], play(S, R, D, Log).
    play([await(Name)|S], [M|R], C, Log) :- functor(M, Name, _) | Log = [M|L], play(S, R, C, L).
    play([answer(Code, Args)|S], [exception(Kind, Info, NewCode, NewArgs)|R], C, Log) :-
        NewCode = Code, NewArgs = Args, Log = [Kind, Info|L], play(S, R, C, L).
    otherwise.
    play(S, [_|R], C, Log) :- play(S, R, C, Log).
";
const START: &str = "send(add_resource(1000)), send(start)";

#[track_caller]
fn play(code: &str, script: &str, expected: &str) {
    check(SOURCE, &format!("run({code}, [{script}], Log)"), expected);
}

#[test]
fn a_shoen_does_nothing_until_it_is_started() {
    let script = "send(add_resource(9)), send(statistics), await(statistics), send(abort), await(terminated)";
    play("{main, give, 1}, {R}", script, "Log = [statistics({0}),terminated]");
}

#[test]
fn resources_are_reductions() {
    let script =
        "send(add_resource(4)), send(start), await(resource_low), send(statistics), await(statistics),
        send(allow_resource_report), send(add_resource(3)), await(resource_low),
        send(add_resource(100)), await(terminated), send(statistics), await(statistics)";
    let log = "Log = [resource_low,statistics({4}),resource_low,terminated,statistics({11})]";
    play("{main, count, 1}, {10}", script, log);
}

#[test]
fn a_shoen_pays_for_those_inside_it_and_takes_them_with_it() {
    let script =
        "send(add_resource(50)), send(start), await(resource_low), send(statistics), await(statistics),
        send(abort), await(terminated)";
    play(
        "{main, inner, 2}, {{main, count, 1}, {500}}",
        script,
        "Log = [resource_low,statistics({50}),terminated]",
    );
}

#[test]
fn a_supervisor_answers_an_exception() {
    let script = format!("{START}, answer({{main, give, 1}}, {{R}}), await(terminated)");
    let expected = "R = given, Log = [9,{0,{main,pick,2},{2,given}},terminated]";
    play("{main, pick, 2}, {2, R}", &script, expected);
    let script = format!("{START}, answer([], {{}}), await(terminated)");
    play("{nowhere, p, 0}, {}", &script, "Log = [17,{0,{builtin,apply,2},{{nowhere,p,0},{}}},terminated]");
}

#[test]
fn an_exception_passes_a_shoen_whose_mask_does_not_want_it() {
    let script = format!("{START}, answer([], {{}}), await(terminated)");
    play("{main, inner, 2}, {{main, shout, 0}, {}}", &script, "Log = [12,{0,loud,7},terminated]");
}

#[test]
fn a_deadlock_is_reported_to_the_supervisor() {
    let goal = format!(
        "run({{main, need, 1}}, {{_}}, [{START}, await(deadlock), await(terminated)], [deadlock(Kind, {{_, {{Code, _}}, _, _}}), End])"
    );
    check(SOURCE, &goal, "Kind = 11, Code = {main,need,1}, End = terminated");
}

#[test]
fn a_shoen_bounds_the_priorities_of_its_goals() {
    let goal = format!("run({{main, at, 1}}, {{P}}, [{START}, await(terminated)], _)");
    check_with("dialect=pdss", SOURCE, &goal, "P = 2047");
}
