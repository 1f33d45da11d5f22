% Lists.

length(List, Length) :-
    '$skip_list'(List, Known, End),
    (   End == [] -> ( var(Length) -> true ; '$may_be_count'(Length) ), Length = Known
    ;   nonvar(End) -> '$error'(type_error(list, List), length/2)
    ;   var(Length) -> End \== Length, '$lengthen'(End, Known, Length)
    ;   '$may_be_count'(Length), More is Length - Known, More >= 0, '$fresh_list'(More, End)
    ).

'$lengthen'([], Length, Length).
'$lengthen'([_|Rest], Known, Length) :- Next is Known + 1, '$lengthen'(Rest, Next, Length).

proper_length(List, Length) :- '$skip_list'(List, Length, End), End == [].

% Looking one item ahead leaves no choice behind at the last.
member(X, [First|Rest]) :- '$member'(Rest, X, First).

'$member'(_, X, X).
'$member'([Next|Rest], X, _) :- '$member'(Rest, X, Next).

memberchk(X, [First|Rest]) :- ( X = First -> true ; memberchk(X, Rest) ).

append([], List, List).
append([X|Front], Back, [X|List]) :- append(Front, Back, List).

append(Lists, List) :- must_be(list, Lists), '$append_all'(Lists, List).

'$append_all'([], []).
'$append_all'([Front|Lists], List) :- append(Front, Back, List), '$append_all'(Lists, Back).

prefix(Front, List) :- append(Front, _, List).

select(X, [X|Rest], Rest).
select(X, [Y|List], [Y|Rest]) :- select(X, List, Rest).

select(X, [X|Rest], Y, [Y|Rest]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

selectchk(X, List, Rest) :- select(X, List, Found), !, Rest = Found.
selectchk(X, Xs, Y, Ys) :- select(X, Xs, Y, Ys), !.

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Rest]) :- nextto(X, Y, Rest).

last([First|Rest], Last) :- '$last'(Rest, First, Last).

'$last'([], Last, Last).
'$last'([Next|Rest], _, Last) :- '$last'(Rest, Next, Last).

reverse(List, Reversed) :-
    (   is_list(List) -> '$reverse'(List, [], Reversed)
    ;   '$reverse'(List, [], Reversed, Reversed)
    ).

'$reverse'([], Reversed, Reversed).
'$reverse'([X|Rest], Done, Reversed) :- '$reverse'(Rest, [X|Done], Reversed).

% The second list bounds the walk too, so that it may be the known one.
'$reverse'([], Reversed, Reversed, []).
'$reverse'([X|Rest], Done, Reversed, [_|Bound]) :- '$reverse'(Rest, [X|Done], Reversed, Bound).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

nth0(Index, List, X) :- '$nth'(Index, 0, List, X).
nth1(Index, List, X) :- '$nth'(Index, 1, List, X).

'$nth'(Index, Base, List, X) :-
    (   var(Index) -> List = [First|Rest], '$index_of'(Rest, First, X, Base, Index)
    ;   ( integer(Index) -> true ; must_be(integer, Index) ), Skip is Index - Base, Skip >= 0, '$item_at'(Skip, List, X)
    ).

'$item_at'(Skip, [First|Rest], X) :- ( Skip =:= 0 -> X = First ; Fewer is Skip - 1, '$item_at'(Fewer, Rest, X) ).

'$index_of'(_, X, X, Index, Index).
'$index_of'([Next|Rest], _, X, Here, Index) :- There is Here + 1, '$index_of'(Rest, Next, X, There, Index).

nth0(Index, List, X, Rest) :- '$nth'(Index, 0, List, X, Rest).
nth1(Index, List, X, Rest) :- '$nth'(Index, 1, List, X, Rest).

'$nth'(Index, Base, List, X, Rest) :-
    (   var(Index) -> '$select_at'(List, X, Rest, Base, Index)
    ;   must_be(nonneg, Index), Skip is Index - Base, Skip >= 0,
        length(Front, Skip), append(Front, [X|Back], List), append(Front, Back, Rest)
    ).

'$select_at'([X|Rest], X, Rest, Index, Index).
'$select_at'([Y|List], X, [Y|Rest], Here, Index) :- There is Here + 1, '$select_at'(List, X, Rest, There, Index).

permutation(Xs, Ys) :- ( is_list(Ys) -> same_length(Ys, Xs) ; same_length(Xs, Ys) ), '$permutation'(Xs, Ys).

'$permutation'([], []).
'$permutation'([X|Xs], [First|Ys]) :- select(First, [X|Xs], Rest), '$permutation'(Rest, Ys).

flatten(Nested, List) :- '$flatten'(Nested, Flat, []), List = Flat.

'$flatten'(Term, List, Rest) :-
    (   Term == [] -> List = Rest
    ;   nonvar(Term), Term = [First|Others] -> '$flatten'(First, List, Middle), '$flatten'(Others, Middle, Rest)
    ;   List = [Term|Rest]
    ).

delete([], _, []).
delete([X|Xs], Unwanted, List) :- ( X \= Unwanted -> List = [X|Rest] ; List = Rest ), delete(Xs, Unwanted, Rest).

subtract([], _, []).
subtract([X|Xs], Ys, List) :- ( memberchk(X, Ys) -> List = Rest ; List = [X|Rest] ), subtract(Xs, Ys, Rest).

intersection([], _, []).
intersection([X|Xs], Ys, List) :- ( memberchk(X, Ys) -> List = [X|Rest] ; List = Rest ), intersection(Xs, Ys, Rest).

union([], Ys, Ys).
union([X|Xs], Ys, List) :- ( memberchk(X, Ys) -> List = Rest ; List = [X|Rest] ), union(Xs, Ys, Rest).

subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

list_to_set(List, Set) :-
    must_be(list, List), '$numbered'(List, 0, Pairs), sort(1, @<, Pairs, Firsts), sort(2, @<, Firsts, Sorted),
    pairs_keys(Sorted, Set).

'$numbered'([], _, []).
'$numbered'([X|Xs], Number, [X-Number|Pairs]) :- Next is Number + 1, '$numbered'(Xs, Next, Pairs).

is_set(List) :- proper_length(List, Length), sort(List, Sorted), length(Sorted, Length).

clumped([], []).
clumped([X|Xs], [X-Count|Counts]) :- '$run'(Xs, X, 1, Count, Rest), clumped(Rest, Counts).

'$run'(List, X, Before, Count, Rest) :-
    ( List = [Y|Ys], X == Y -> Now is Before + 1, '$run'(Ys, X, Now, Count, Rest) ; Count = Before, Rest = List ).

numlist(Low, High, List) :- must_be(integer, Low), must_be(integer, High), Low =< High, '$numlist'(Low, High, List).

'$numlist'(Low, High, [Low|Rest]) :- ( Low =:= High -> Rest = [] ; Next is Low + 1, '$numlist'(Next, High, Rest) ).

sum_list(List, Sum) :- '$sum'(List, 0, Sum).
sumlist(List, Sum) :- '$sum'(List, 0, Sum).

'$sum'([], Sum, Sum).
'$sum'([X|Xs], Before, Sum) :- Now is Before + X, '$sum'(Xs, Now, Sum).

max_list([X|Xs], Most) :- '$max'(Xs, X, Most).
min_list([X|Xs], Least) :- '$min'(Xs, X, Least).

'$max'([], Most, Most).
'$max'([X|Xs], Before, Most) :- Now is max(Before, X), '$max'(Xs, Now, Most).

'$min'([], Least, Least).
'$min'([X|Xs], Before, Least) :- Now is min(Before, X), '$min'(Xs, Now, Least).

max_member(Most, List) :- sort(0, @>=, List, [Most|_]).
min_member(Least, List) :- msort(List, [Least|_]).

max_member(AtMost, Most, [X|Xs]) :- '$pick'(Xs, AtMost, max, X, Most).
min_member(AtMost, Least, [X|Xs]) :- '$pick'(Xs, AtMost, min, X, Least).

'$pick'([], _, _, Best, Best).
'$pick'([X|Xs], AtMost, Wanted, Leader, Best) :-
    ( ( Wanted == max -> call(AtMost, X, Leader) ; call(AtMost, Leader, X) ) -> Next = Leader ; Next = X ),
    '$pick'(Xs, AtMost, Wanted, Next, Best).

predsort(Compare, List, Sorted) :- length(List, Length), '$sort_first'(Length, Compare, List, Found, _), !, Sorted = Found.

'$sort_first'(0, _, Rest, [], Rest) :- !.
'$sort_first'(1, _, [X|Rest], [X], Rest) :- !.
'$sort_first'(Count, Compare, List, Sorted, Rest) :-
    Half is Count // 2, Others is Count - Half,
    '$sort_first'(Half, Compare, List, Left, Middle),
    '$sort_first'(Others, Compare, Middle, Right, Rest),
    '$merge'(Left, Right, Compare, Sorted).

'$merge'([], Ys, _, Ys) :- !.
'$merge'(Xs, [], _, Xs) :- !.
'$merge'([X|Xs], [Y|Ys], Compare, Merged) :-
    call(Compare, Order, X, Y),
    (   Order = (<) -> Merged = [X|Rest], '$merge'(Xs, [Y|Ys], Compare, Rest)
    ;   Order = (>) -> Merged = [Y|Rest], '$merge'([X|Xs], Ys, Compare, Rest)
    ;   Order = (=), '$merge'([X|Xs], Ys, Compare, Merged)
    ).

option(Option, Options) :- Option =.. [Name, Value], '$option'(Name, Options, Found), Value = Found.
option(Option, Options, Default) :-
    Option =.. [Name, Value], ( '$option'(Name, Options, Found) -> Value = Found ; Value = Default ).

'$option'(Name, Options, Value) :- Option =.. [Name, Value], member(Given, Options), memberchk(Given, [Option, Name = Value]), !.
