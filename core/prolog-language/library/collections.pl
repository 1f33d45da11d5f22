% Pairs, ordered sets, and association lists as AVL trees.

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

transpose_pairs(Pairs, Sorted) :-
    pairs_keys_values(Pairs, Keys, Values), pairs_keys_values(Flipped, Values, Keys), keysort(Flipped, Sorted).

map_list_to_pairs(Goal, Values, Pairs) :- maplist(Goal, Values, Keys), pairs_keys_values(Pairs, Keys, Values).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).

'$same_key'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Other-Value|More], Other == Key -> Values = [Value|Others], '$same_key'(More, Key, Others, Rest)
    ;   Values = [], Rest = Pairs
    ).

list_to_ord_set(List, Set) :- sort(List, Set).
is_ordset(List) :- is_list(List), sort(List, Sorted), Sorted == List.
ord_empty([]).
ord_memberchk(X, [First|Rest]) :- ( X == First -> true ; X @> First, ord_memberchk(X, Rest) ).
ord_add_element(Set, X, Larger) :- ord_union(Set, [X], Larger).
ord_insert(Set, X, Larger) :- ord_union(Set, [X], Larger).
ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).
ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).
ord_union(Xs, Ys, Union) :- append(Xs, Ys, All), sort(All, Union).
ord_subtract(Xs, Ys, Rest) :- '$ord_split'(Xs, Ys, _, Found), Rest = Found.
ord_intersection(Xs, Ys, Both) :- '$ord_split'(Xs, Ys, Found, _), Both = Found.
ord_subset(Xs, Ys) :- ord_subtract(Xs, Ys, []).
ord_disjoint(Xs, Ys) :- ord_intersection(Xs, Ys, []).
ord_intersect(Xs, Ys) :- ord_intersection(Xs, Ys, [_|_]).

% Splits the first set into what is in the second and what is not.
'$ord_split'([], _, [], []).
'$ord_split'([X|Xs], Others, In, Out) :-
    (   Others = [Y|Ys], Y @=< X
    ->  ( Y == X -> In = [X|Rest], '$ord_split'(Xs, Ys, Rest, Out) ; '$ord_split'([X|Xs], Ys, In, Out) )
    ;   Out = [X|Rest], '$ord_split'(Xs, Others, In, Rest)
    ).

% A tree is t, or t(Key, Value, Height, Left, Right).
empty_assoc(t).

get_assoc(Key, Tree, Value) :-
    must_be(nonvar, Tree),
    '$lookup'(Tree, Key, Value).

'$lookup'(t(Here, Its, _, Left, Right), Key, Value) :-
    ( Key == Here -> Value = Its ; Key @< Here -> '$lookup'(Left, Key, Value) ; '$lookup'(Right, Key, Value) ).

put_assoc(Key, t, Value, t(Key, Value, 1, t, t)).
put_assoc(Key, t(Here, Its, Height, Left, Right), Value, Tree) :-
    (   Key == Here -> Tree = t(Key, Value, Height, Left, Right)
    ;   Key @< Here -> put_assoc(Key, Left, Value, New), '$balance'(Here, Its, New, Right, Tree)
    ;   put_assoc(Key, Right, Value, New), '$balance'(Here, Its, Left, New, Tree)
    ).

del_assoc(Key, t(Here, Its, _, Left, Right), Value, Tree) :-
    (   Key @< Here -> del_assoc(Key, Left, Value, New), '$balance'(Here, Its, New, Right, Tree)
    ;   Key @> Here -> del_assoc(Key, Right, Value, New), '$balance'(Here, Its, Left, New, Tree)
    ;   Value = Its,
        ( del_min_assoc(Right, Next, Moved, New) -> '$balance'(Next, Moved, Left, New, Tree) ; Tree = Left )
    ).

del_min_assoc(Tree, Key, Value, Rest) :- min_assoc(Tree, Key, Value), del_assoc(Key, Tree, _, Rest).
del_max_assoc(Tree, Key, Value, Rest) :- max_assoc(Tree, Key, Value), del_assoc(Key, Tree, _, Rest).

min_assoc(t(Here, Its, _, Left, _), Key, Value) :- ( Left == t -> Key-Value = Here-Its ; min_assoc(Left, Key, Value) ).
max_assoc(t(Here, Its, _, _, Right), Key, Value) :- ( Right == t -> Key-Value = Here-Its ; max_assoc(Right, Key, Value) ).

'$height'(t, 0).
'$height'(t(_, _, Height, _, _), Height).

'$node'(Key, Value, Left, Right, t(Key, Value, Height, Left, Right)) :-
    '$height'(Left, L), '$height'(Right, R), Height is max(L, R) + 1.

'$lean'(t(_, _, _, Left, Right), Lean) :- '$height'(Left, L), '$height'(Right, R), Lean is R - L.

'$balance'(Key, Value, Left, Right, Tree) :-
    '$node'(Key, Value, Left, Right, Node),
    '$lean'(Node, Lean),
    (   Lean < -1
    ->  ( '$lean'(Left, Inner), Inner > 0 -> '$rotate_left'(Left, New) ; New = Left ),
        '$rotate_right'(t(Key, Value, _, New, Right), Tree)
    ;   Lean > 1
    ->  ( '$lean'(Right, Inner), Inner < 0 -> '$rotate_right'(Right, New) ; New = Right ),
        '$rotate_left'(t(Key, Value, _, Left, New), Tree)
    ;   Tree = Node
    ).

'$rotate_left'(t(K1, V1, _, A, t(K2, V2, _, B, C)), Tree) :- '$node'(K1, V1, A, B, Left), '$node'(K2, V2, Left, C, Tree).
'$rotate_right'(t(K2, V2, _, t(K1, V1, _, A, B), C), Tree) :- '$node'(K2, V2, B, C, Right), '$node'(K1, V1, A, Right, Tree).

list_to_assoc(Pairs, Tree) :- foldl('$put_pair', Pairs, t, Tree).

'$put_pair'(Key-Value, Before, After) :- put_assoc(Key, Before, Value, After).

assoc_to_list(Tree, Pairs) :- '$in_order'(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).
gen_assoc(Key, Tree, Value) :- assoc_to_list(Tree, Pairs), member(Key-Value, Pairs).

'$in_order'(t, Pairs, Pairs).
'$in_order'(t(Key, Value, _, Left, Right), Pairs, Rest) :-
    '$in_order'(Left, Pairs, [Key-Value|Middle]), '$in_order'(Right, Middle, Rest).
