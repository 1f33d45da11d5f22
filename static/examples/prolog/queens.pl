% Queens, one column at a time. The first
% list holds the rows that are still free.
place([], Qs, Qs).
place(Free, Placed, Qs) :-
    pick(Q, Free, Rest),
    safe(Placed, Q, 1),
    place(Rest, [Q|Placed], Qs).

pick(X, [X|Xs], Xs).
pick(X, [Y|Ys], [Y|Zs]) :-
    pick(X, Ys, Zs).

% No queen D columns back is on a diagonal.
safe([], _, _).
safe([P|Ps], Q, D) :-
    abs(P - Q) =\= D,
    E is D + 1,
    safe(Ps, Q, E).
