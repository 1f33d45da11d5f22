% Exercises from Prolog courses, written with the habits that students have.

:- use_module(library(dcg/basics)).
:- use_module(library(heaps)).

% An expert system with operators.
:- op(800, fx, if), op(700, xfx, then), op(300, xfy, or), op(200, xfy, and).
:- dynamic fact/1.

if hall_wet and kitchen_dry then leak_in_bathroom.
if window_closed or no_rain then no_water_from_outside.
if leak_in_bathroom and no_water_from_outside then call_plumber.
fact(hall_wet). fact(kitchen_dry). fact(no_rain).

forward :- if Cond then New, \+ fact(New), holds(Cond), !, format("Derived: ~w~n", [New]), assert(fact(New)), forward.
forward :- write('No more facts'), nl.
holds(A and B) :- holds(A), holds(B).
holds(A or B) :- holds(A) ; holds(B).
holds(A) :- fact(A).

% A meta-interpreter that gives proofs.
parent(tom, bob). parent(bob, ann). parent(bob, pat). parent(pat, jim).
ancestor(Old, Young) :- parent(Old, Young).
ancestor(Old, Young) :- parent(Old, Child), ancestor(Child, Young).

prove(true, true) :- !.
prove((A, B), (PA, PB)) :- !, prove(A, PA), prove(B, PB).
prove(G, builtin) :- predicate_property(G, built_in), !, call(G).
prove(G, (G :- Proof)) :- clause(G, Body), prove(Body, Proof).

% Water jugs, breadth first and by iterative deepening.
pour(_-B, 4-B). pour(A-_, A-3). pour(_-B, 0-B). pour(A-_, A-0).
pour(A-B, C-D) :- T is min(A, 3 - B), C is A - T, D is B + T.
pour(A-B, C-D) :- T is min(B, 4 - A), C is A + T, D is B - T.

bfs([[2-X|Path]|_], Plan) :- !, reverse([2-X|Path], Plan).
bfs([[S|Path]|Queue], Plan) :-
    findall([N,S|Path], (pour(S, N), not(member(N, [S|Path]))), New), append(Queue, New, Next), bfs(Next, Plan).

reach(2-_, []) :- !.
reach(S, [N|Path]) :- pour(S, N), N \== S, reach(N, Path).
deepen(Depth, Path) :- between(1, inf, Depth), call_with_depth_limit(reach(0-0, Path), Depth, R), R \== depth_limit_exceeded, !.

% Dijkstra's algorithm.
road(a, b, 7). road(a, c, 9). road(a, f, 14). road(b, d, 15). road(c, d, 11). road(c, f, 2). road(d, e, 6). road(f, e, 9).
shortest(From, Costs) :- list_to_heap([0-From], H), empty_assoc(A), visit(H, A, Done), assoc_to_list(Done, Costs).
visit(H, A, Done) :-
    (   get_from_heap(H, Cost, Town, H1)
    ->  (   get_assoc(Town, A, _) -> visit(H1, A, Done)
        ;   put_assoc(Town, A, Cost, A1),
            findall(C-T, (road(Town, T, D), C is Cost + D), Next),
            foldl([C-T, X, Y]>>add_to_heap(X, C, T, Y), Next, H1, H2), visit(H2, A1, Done)
        )
    ;   Done = A
    ).

% A calculator.
expr(V) --> term(T), sums(T, V).
sums(A, V) --> blanks, "+", !, term(T), { B is A + T }, sums(B, V).
sums(A, V) --> blanks, "-", !, term(T), { B is A - T }, sums(B, V).
sums(V, V) --> blanks.
term(V) --> factor(F), ( blanks, "*" -> term(T), { V is F * T } ; { V = F } ).
factor(V) --> blanks, ( "(" -> expr(V), ")" ; number(V) ).
fields([F|Fs]) --> string_without(",", Cs), { atom_codes(F, Cs) }, ( "," -> fields(Fs) ; eos, { Fs = [] } ).

% Colouring with dif/2, and SEND + MORE = MONEY.
all_dif([]).
all_dif([X|Xs]) :- maplist(dif(X), Xs), all_dif(Xs).
colouring([A,B,C,D]) :- all_dif([A,B,C]), all_dif([B,C,D]), maplist([X]>>member(X, [red,green,blue]), [A,B,C,D]).
column(In, A, B, Sum, Out) :- between(0, 9, A), between(0, 9, B), T is In + A + B, Sum is T mod 10, Out is T // 10.
money([S,E,N,D,M,O,R,Y]) :-
    all_dif([S,E,N,D,M,O,R,Y]), dif(M, 0),
    column(0, D, E, Y, C1), column(C1, N, R, E, C2), column(C2, E, O, N, C3), column(C3, S, M, O, M).

% A lazy stream.
naturals(N, L) :- freeze(L, (L = [N|T], M is N + 1, naturals(M, T))).

% Type inference, which needs the occurs check.
type(Env, X, T) :- atom(X), memberchk(X:T0, Env), T = T0.
type(Env, lam(X, B), A->R) :- type([X:A|Env], B, R).
type(Env, app(F, X), R) :- type(Env, F, A->R), type(Env, X, A).

% Tables.
mark(ann, 91.5). mark(bartholomew, 67). mark(cy, 78.25).
report :-
    format("~w~t~10|~t~w~8+~n~`-t~18|~n", ['Name', 'Mark']),
    forall(order_by([desc(M)], mark(N, M)), format("~w~t~10|~t~1f~8+~n", [N, M])),
    aggregate_all(sum(M), mark(_, M), Sum), aggregate_all(count, mark(_, _), Count), format("Mean ~2f~n", [Sum / Count]).

hanoi(0, _, _, _) :- !.
hanoi(N, A, B, C) :- M is N - 1, hanoi(M, A, C, B), writef('%w -> %w\n', [A, B]), hanoi(M, C, B, A).

caesar(Shift, Plain, Secret) :- string_codes(Plain, Cs), maplist(shift(Shift), Cs, Ds), string_codes(Secret, Ds).
shift(N, C, D) :- ( code_type(C, lower) -> D is 0'a + (C - 0'a + N) mod 26 ; D = C ).

words(Text, Counts) :-
    string_lower(Text, Lower), split_string(Lower, " ", ".,!", Parts), maplist(atom_string, Words, Parts),
    msort(Words, Sorted), clumped(Sorted, Counts).

settings([mode-fast, level-2]).
