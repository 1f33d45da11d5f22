% Naive reverse of 30 items, again and again.
app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

nrev([], []).
nrev([X|Xs], Ys) :- nrev(Xs, Rest), app(Rest, [X], Ys).

run(Result) :-
    numlist(1, 30, List),
    ( between(1, 15000, _), nrev(List, _), fail ; nrev(List, Result) ).
