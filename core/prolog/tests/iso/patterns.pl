% Runs a file of test patterns, each one of
%
%     Goal should_fail.
%     Goal should_throw Ball.      the thrown term is an instance of Ball
%     Goal should_give Check.      Check may be multiple_solutions(K, Final, Each)
%
% A pattern marked fixme is skipped. One that cannot be read counts as failed.

:- op(1200, fy, fixme).
:- op(1110, xf, should_fail).
:- op(1110, xfx, [should_give, should_throw]).

patterns_pass(File, Percent) :-
    pattern_file(empty, ''),
    pattern_file(hello, 'hello.\nworld.\n'),
    pattern_file(scowen, ''),
    open(File, read, Stream),
    pattern_results(Stream, 0, Passed, 0, Total),
    format('~N~d of ~d patterns pass (~1f%).~n', [Passed, Total, 100 * Passed / Total]),
    100 * Passed >= Percent * Total.

pattern_file(Name, Text) :- open(Name, write, Stream), write(Stream, Text), close(Stream).

pattern_results(Stream, Passed0, Passed, Total0, Total) :-
    catch(read(Stream, Pattern), error(Error, _), Pattern = unreadable(Error)),
    (   Pattern == end_of_file -> Passed = Passed0, Total = Total0
    ;   Pattern = (fixme _) -> pattern_results(Stream, Passed0, Passed, Total0, Total)
    ;   (   \+ \+ catch(with_output_to(atom(_), pattern_holds(Pattern)), _, fail) -> Passed1 is Passed0 + 1
        ;   Passed1 = Passed0, \+ \+ ( numbervars(Pattern, 0, _), format('~NFailed: ~q~n', [Pattern]) )
        ),
        Total1 is Total0 + 1,
        pattern_results(Stream, Passed1, Passed, Total1, Total)
    ).

pattern_holds((Goal should_fail)) :- \+ Goal.
pattern_holds((Goal should_throw Ball)) :-
    catch(( ignore(Goal), Outcome = returned ), Thrown, Outcome = threw),
    Outcome == threw,
    subsumes_term(Ball, Thrown).
pattern_holds((Goal should_give Check)) :-
    (   Check = multiple_solutions(K, Final, Each)
    ->  findall(Holds, ( call_nth(Goal, K), ( Each -> Holds = true ; Holds = false ) ), Solutions),
        \+ memberchk(false, Solutions),
        length(Solutions, K),
        call(Final)
    ;   once(Goal), call(Check)
    ).

iso_test_ensure_loaded(File) :- ensure_loaded(File).
iso_test_variant(X, Y) :- X =@= Y.
iso_test_os(unix).
iso_test_non_repositionable_stream(Stream) :- stream_property(Stream, alias(user_output)).
iso_test_same_members(Xs, Ys) :- msort(Xs, Sorted), msort(Ys, Others), Sorted == Others.
