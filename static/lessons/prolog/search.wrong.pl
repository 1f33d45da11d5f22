parent(hana, ken).
parent(hana, yui).
parent(yui, mei).
parent(yui, ren).

grandparent(G, C) :-
    parent(G, P),
    parent(P, C).

sibling(A, B) :-
    parent(P, A),
    parent(P, B).
