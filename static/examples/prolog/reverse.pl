% Naive reverse, in the paper's order of
% clauses. The PAM finds a first clause in
% 250 ns, and a second in 500 ns.
nrev([X|Xs], Ys) :-
    nrev(Xs, Rest),
    app(Rest, [X], Ys).
nrev([], []).

app([X|Xs], Ys, [X|Zs]) :-
    app(Xs, Ys, Zs).
app([], Ys, Ys).
