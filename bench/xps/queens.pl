% All ways to place N queens, one column after another.
queens(N, Qs) :- numlist(1, N, Rows), place(Rows, [], Qs).

place([], Qs, Qs).
place(Rows, Placed, Qs) :- take(Q, Rows, Others), safe(Placed, Q, 1), place(Others, [Q|Placed], Qs).

take(X, [X|Xs], Xs).
take(X, [Y|Xs], [Y|Ys]) :- take(X, Xs, Ys).

safe([], _, _).
safe([P|Ps], Q, Gap) :- Q - P =\= Gap, P - Q =\= Gap, Wider is Gap + 1, safe(Ps, Q, Wider).
