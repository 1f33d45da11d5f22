% Pairs, ordered sets, association lists as AVL trees, and priority queues as pairing heaps.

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
ord_union(Xs, Ys, Union, New) :- ord_union(Xs, Ys, Union), ord_subtract(Ys, Xs, New).
ord_intersection(Sets, All) :- ( Sets = [First|Rest] -> '$intersect_all'(Rest, First, All) ; All = [] ).
ord_symdiff(Xs, Ys, Either) :- ord_subtract(Xs, Ys, Left), ord_subtract(Ys, Xs, Right), ord_union(Left, Right, Either).
ord_selectchk(X, Set, Rest) :- ord_memberchk(X, Set), ord_del_element(Set, X, Rest).
ord_seteq(Xs, Ys) :- Xs == Ys.
ord_subset(Xs, Ys) :- ord_subtract(Xs, Ys, []).
ord_disjoint(Xs, Ys) :- ord_intersection(Xs, Ys, []).
ord_intersect(Xs, Ys) :- ord_intersection(Xs, Ys, [_|_]).

'$intersect_all'([], All, All).
'$intersect_all'([Set|Sets], Before, All) :- ord_intersection(Before, Set, Now), '$intersect_all'(Sets, Now, All).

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

get_assoc(Key, Before, Old, After, New) :- get_assoc(Key, Before, Old), put_assoc(Key, Before, New, After).

is_assoc(Tree) :- nonvar(Tree), ( Tree == t -> true ; Tree = t(_, _, _, Left, Right), is_assoc(Left), is_assoc(Right) ).

map_assoc(Goal, Tree) :- assoc_to_values(Tree, Values), maplist(Goal, Values).

map_assoc(_, t, t).
map_assoc(Goal, t(Key, A, Height, Left, Right), t(Key, B, Height, NewLeft, NewRight)) :-
    map_assoc(Goal, Left, NewLeft), call(Goal, A, B), map_assoc(Goal, Right, NewRight).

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

list_to_assoc(Pairs, Tree) :-
    sort(1, @<, Pairs, Sorted),
    ( same_length(Pairs, Sorted) -> foldl('$put_pair', Sorted, t, Tree) ; domain_error(unique_key_pairs, Pairs) ).

ord_list_to_assoc(Pairs, Tree) :- list_to_assoc(Pairs, Tree).

'$put_pair'(Key-Value, Before, After) :- put_assoc(Key, Before, Value, After).

assoc_to_list(Tree, Pairs) :- '$in_order'(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).
gen_assoc(Key, Tree, Value) :- assoc_to_list(Tree, Pairs), member(Key-Value, Pairs).

'$in_order'(t, Pairs, Pairs).
'$in_order'(t(Key, Value, _, Left, Right), Pairs, Rest) :-
    '$in_order'(Left, Pairs, [Key-Value|Middle]), '$in_order'(Right, Middle, Rest).

% A heap is heap(Tree, Size), and its tree is nil, or t(Key, Priority, Subtrees).
empty_heap(heap(nil, 0)).
heap_size(heap(_, Size), Size).
min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).

add_to_heap(Heap, Priority, Key, Larger) :- merge_heaps(Heap, heap(t(Key, Priority, []), 1), Larger).
merge_heaps(heap(A, M), heap(B, N), heap(Tree, Size)) :- '$meld'(A, B, Tree), Size is M + N.

get_from_heap(heap(t(Key, Priority, Trees), Size), Priority, Key, heap(Tree, Less)) :-
    '$meld_pairs'(Trees, Tree), Less is Size - 1.

'$meld'(nil, Tree, Tree) :- !.
'$meld'(Tree, nil, Tree) :- !.
'$meld'(t(K1, P1, Ts1), t(K2, P2, Ts2), Tree) :-
    ( P1 @< P2 -> Tree = t(K1, P1, [t(K2, P2, Ts2)|Ts1]) ; Tree = t(K2, P2, [t(K1, P1, Ts1)|Ts2]) ).

'$meld_pairs'([], nil).
'$meld_pairs'([A|Trees], Tree) :-
    ( Trees = [B|Rest] -> '$meld'(A, B, Pair), '$meld_pairs'(Rest, Others), '$meld'(Pair, Others, Tree) ; Tree = A ).

list_to_heap(Pairs, Heap) :- foldl('$add_pair', Pairs, heap(nil, 0), Heap).

'$add_pair'(Priority-Key, Before, After) :- add_to_heap(Before, Priority, Key, After).

heap_to_list(Heap, Pairs) :-
    ( get_from_heap(Heap, Priority, Key, Rest) -> Pairs = [Priority-Key|Later], heap_to_list(Rest, Later) ; Pairs = [] ).
