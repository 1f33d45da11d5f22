% A counter and a queue of a thousand jobs, both kept with assert and retract.
:- dynamic total/1, job/2.

work(0) :- !.
work(N) :-
    assertz(job(N, task(N, [a, b]))),
    once(retract(job(Done, _))),
    retract(total(Before)), After is Before + Done, assertz(total(After)),
    Next is N - 1, work(Next).

run(Result) :-
    assertz(total(0)),
    forall(between(1, 1000, N), assertz(job(N, waiting))),
    work(100000),
    total(Result).
