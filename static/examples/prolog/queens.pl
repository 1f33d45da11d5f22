% N queens, one column at a time.
queens(N, Qs) :-
    numlist(1, N, Rows),
    place(Rows, [], Qs).

place([], Qs, Qs).
place(Free, Placed, Qs) :-
    select(Q, Free, Rest),
    \+ attacks(Q, Placed),
    place(Rest, [Q|Placed], Qs).

attacks(Q, Placed) :-
    nth1(Distance, Placed, Other),
    abs(Q - Other) =:= Distance.
