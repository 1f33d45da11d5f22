% A grammar that builds a parse tree.
% "duck" is both a noun and a verb.
s(s(N, V)) --> np(N), vp(V).

np(N) --> [N], { pronoun(N) }.
np(np(D, N)) -->
    [D, N], { det(D), noun(N) }.

vp(vp(V, O)) --> [V], { verb(V) }, np(O).
vp(vp(V, S)) --> [V], { verb(V) }, s(S).
vp(V) --> [V], { verb(V) }.

pronoun(i).
pronoun(her).
det(her).
det(the).
noun(duck).
verb(saw).
verb(duck).

parse(Words, Tree) :- s(Tree, Words, []).
