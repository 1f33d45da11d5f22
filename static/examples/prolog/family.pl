% A family tree.
parent(ichiro, haru).
parent(ichiro, ken).
parent(haru, mei).
parent(haru, sora).
parent(ken, yui).

grandparent(G, C) :-
    parent(G, P),
    parent(P, C).

sibling(A, B) :-
    parent(P, A),
    parent(P, B),
    A \== B.

ancestor(A, D) :- parent(A, D).
ancestor(A, D) :-
    parent(A, P),
    ancestor(P, D).
