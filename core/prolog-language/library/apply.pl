% Calling a goal on each item of a list, and lambdas.

maplist(_, []).
maplist(Goal, [A|As]) :- call(Goal, A), maplist(Goal, As).

maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :- call(Goal, A, B), maplist(Goal, As, Bs).

maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :- call(Goal, A, B, C), maplist(Goal, As, Bs, Cs).

maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(Goal, A, B, C, D), maplist(Goal, As, Bs, Cs, Ds).

maplist(_, [], [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es]) :- call(Goal, A, B, C, D, E), maplist(Goal, As, Bs, Cs, Ds, Es).

foldl(_, [], Value, Value).
foldl(Goal, [A|As], Before, Value) :- call(Goal, A, Before, Now), foldl(Goal, As, Now, Value).

foldl(_, [], [], Value, Value).
foldl(Goal, [A|As], [B|Bs], Before, Value) :- call(Goal, A, B, Before, Now), foldl(Goal, As, Bs, Now, Value).

foldl(_, [], [], [], Value, Value).
foldl(Goal, [A|As], [B|Bs], [C|Cs], Before, Value) :-
    call(Goal, A, B, C, Before, Now), foldl(Goal, As, Bs, Cs, Now, Value).

scanl(_, [], Value, [Value]).
scanl(Goal, [A|As], Before, [Before|Values]) :- call(Goal, A, Before, Now), scanl(Goal, As, Now, Values).

mapargs(Goal, Old, New) :-
    compound_name_arguments(Old, Name, As), maplist(Goal, As, Bs), compound_name_arguments(New, Name, Bs).

include(Goal, List, Included) :- partition(Goal, List, Included, _).
exclude(Goal, List, Excluded) :- partition(Goal, List, _, Excluded).

partition(_, [], [], []).
partition(Goal, [X|Xs], Included, Excluded) :-
    ( call(Goal, X) -> Included = [X|Is], Excluded = Es ; Included = Is, Excluded = [X|Es] ),
    partition(Goal, Xs, Is, Es).

partition(_, [], [], [], []).
partition(Goal, [X|Xs], Less, Equal, Greater) :-
    call(Goal, X, Order),
    '$place'(Order, X, Less-Equal-Greater, Ls-Es-Gs),
    partition(Goal, Xs, Ls, Es, Gs).

'$place'(<, X, [X|Ls]-Es-Gs, Ls-Es-Gs).
'$place'(=, X, Ls-[X|Es]-Gs, Ls-Es-Gs).
'$place'(>, X, Ls-Es-[X|Gs], Ls-Es-Gs).

convlist(_, [], []).
convlist(Goal, [A|As], List) :- ( call(Goal, A, B) -> List = [B|Bs] ; List = Bs ), convlist(Goal, As, Bs).

'>>'(Parameters, Body) :- '$lambda'(Parameters, Body, []).
'>>'(Parameters, Body, A) :- '$lambda'(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :- '$lambda'(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :- '$lambda'(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :- '$lambda'(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :- '$lambda'(Parameters, Body, [A, B, C, D, E]).
'>>'(Parameters, Body, A, B, C, D, E, F) :- '$lambda'(Parameters, Body, [A, B, C, D, E, F]).

% Each call has a copy of the lambda, which shares only the variables of Free in Free/Parameters.
'$lambda'(Parameters, Body, Arguments) :-
    must_be(nonvar, Parameters),
    ( Parameters = Free/Plain -> true ; Plain = Parameters ),
    copy_term(Free-Plain-Body, Free-Names-Goal),
    '$bind_parameters'(Names, Arguments, Extra),
    ( Extra == [] -> call(Goal) ; apply(Goal, Extra) ).

'$bind_parameters'(Names, Arguments, Extra) :-
    (   Names = [Name|Others], Arguments = [Argument|Rest] -> Name = Argument, '$bind_parameters'(Others, Rest, Extra)
    ;   Extra = Arguments
    ).
