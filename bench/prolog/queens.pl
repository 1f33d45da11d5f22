% All solutions of ten queens.
pick(X, [X|Rest], Rest).
pick(X, [Y|Ys], [Y|Rest]) :- pick(X, Ys, Rest).

safe([], _, _).
safe([Other|Others], Q, Distance) :-
    Q =\= Other + Distance, Q =\= Other - Distance,
    Next is Distance + 1, safe(Others, Q, Next).

place([], Qs, Qs).
place(Free, Placed, Qs) :- pick(Q, Free, Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], Qs).

run(Result) :- numlist(1, 10, Rows), findall(Qs, place(Rows, [], Qs), All), length(All, Result).
