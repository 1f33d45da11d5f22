% The same algorithms as in benchmarks.kl1. None leaves a choice point.

upto(I, N, L) :- ( I =< N -> L = [I|T], J is I + 1, upto(J, N, T) ; L = [] ).

app([X|Xs], Ys, [X|T]) :- app(Xs, Ys, T).
app([], Ys, Ys).

count([_|Xs], A, N) :- B is A + 1, count(Xs, B, N).
count([], N, N).

reversals(Times, Length, First) :- upto(1, Length, L), again(Times, L, First).
again(N, L, First) :- ( N > 0 -> rev(L, R), M is N - 1, again(M, R, First) ; L = [First|_] ).
rev([X|Xs], R) :- rev(Xs, T), app(T, [X], R).
rev([], []).

primes(Max, Count) :- upto(2, Max, Ns), sift(Ns, Ps), count(Ps, 0, Count).
sift([P|Ns], [P|T]) :- filter(Ns, P, Kept), sift(Kept, T).
sift([], []).
filter([N|Ns], P, Out) :- ( N mod P =:= 0 -> filter(Ns, P, Out) ; Out = [N|T], filter(Ns, P, T) ).
filter([], _, []).

tak(X, Y, Z, A) :-
  (  X =< Y
  -> A = Z
  ;  X1 is X - 1, Y1 is Y - 1, Z1 is Z - 1,
     tak(X1, Y, Z, A1), tak(Y1, Z, X, A2), tak(Z1, X, Y, A3), tak(A1, A2, A3, A)
  ).

queens(N, Count) :- upto(1, N, Free), place(Free, [], [], Boards, []), count(Boards, 0, Count).
place([C|Cs], Tried, Qs, S0, S) :- check(Qs, C, 1, Cs, Tried, Qs, S0, S1), place(Cs, [C|Tried], Qs, S1, S).
place([], Tried, Qs, S0, S) :- ( Tried == [] -> S0 = [Qs|S] ; S0 = S ).
check([Q|Up], C, D, Cs, Tried, Qs, S0, S) :-
  ( Q =\= C + D, Q =\= C - D -> E is D + 1, check(Up, C, E, Cs, Tried, Qs, S0, S) ; S0 = S ).
check([], C, _, Cs, Tried, Qs, S0, S) :- app(Cs, Tried, Free), place(Free, [], [C|Qs], S0, S).
