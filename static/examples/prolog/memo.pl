% Each result is asserted, and the PAM
% finds it at once the next time.
:- dynamic known/2.
known(0, 0).
known(1, 1).

fib(N, F) :- known(N, F), !.
fib(N, F) :-
    A is N - 1, fib(A, FA),
    B is N - 2, fib(B, FB),
    F is FA + FB,
    assertz(known(N, F)).
