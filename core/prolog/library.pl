% What this machine adds to the shared library: the predicates that need its REM or its control stack.

freeze(X, Goal) :- ( nonvar(X) -> call(Goal) ; '$suspend'([X], freeze(X, Goal)) ).

when(Condition, Goal) :-
    ( '$holds'(Condition) -> call(Goal) ; term_variables(Condition, Variables), '$suspend'(Variables, when(Condition, Goal)) ).

'$holds'(Condition) :-
    (   var(Condition) -> instantiation_error(Condition)
    ;   Condition = (A, B) -> '$holds'(A), '$holds'(B)
    ;   Condition = (A ; B) -> ( '$holds'(A) ; '$holds'(B) )
    ;   Condition = nonvar(X) -> nonvar(X)
    ;   Condition = ground(X) -> ground(X)
    ;   Condition = ?=(X, Y) -> ?=(X, Y)
    ;   domain_error(when_condition, Condition)
    ).

b_setval(Key, Value) :- must_be(atom, Key), '$undoable'(Box), '$set_undoable'(Box, Key, Value).

b_getval(Key, Value) :-
    must_be(atom, Key), '$undoable'(Box),
    ( nonvar(Box), arg(1, Box, Tree), get_assoc(Key, Tree, Found) -> Value = Found ; nb_getval(Key, Value) ).

'$set_undoable'(Box, Key, Value) :-
    ( var(Box) -> Box = values(t) ; true ),
    arg(1, Box, Before), put_assoc(Key, Before, Value, After), setarg(1, Box, After).

% An interpreter for the program's own predicates. Any other goal is one level deep, whatever it calls.
call_with_depth_limit(Goal, Limit, Result) :-
    must_be(integer, Limit),
    Depths = depths(Limit, _), nb_setarg(2, Depths, 1),
    (   '$opaque'(Goal, 1, Depths), arg(2, Depths, Deepest), Result is min(Deepest, Limit)
    ;   arg(2, Depths, Deepest), Deepest > Limit, Result = depth_limit_exceeded
    ).

'$opaque'(Goal, Depth, Depths) :- '$choices'(Cut), '$limited'(Goal, Depth, Depths, Cut).

'$limited'(Goal, _, _, _) :- var(Goal), !, instantiation_error(Goal).
'$limited'(!, _, _, Cut) :- !, '$cut'(Cut).
'$limited'((A, B), Depth, Depths, Cut) :- !, '$limited'(A, Depth, Depths, Cut), '$limited'(B, Depth, Depths, Cut).
'$limited'((A ; B), Depth, Depths, Cut) :- !,
    (   nonvar(A), A = (If -> Then)
    ->  ( '$opaque'(If, Depth, Depths) -> '$limited'(Then, Depth, Depths, Cut) ; '$limited'(B, Depth, Depths, Cut) )
    ;   nonvar(A), A = (If *-> Then)
    ->  ( '$opaque'(If, Depth, Depths) *-> '$limited'(Then, Depth, Depths, Cut) ; '$limited'(B, Depth, Depths, Cut) )
    ;   ( '$limited'(A, Depth, Depths, Cut) ; '$limited'(B, Depth, Depths, Cut) )
    ).
'$limited'((If -> Then), Depth, Depths, Cut) :- !, '$limited'((If -> Then ; fail), Depth, Depths, Cut).
'$limited'(\+ Goal, Depth, Depths, _) :- !, \+ '$opaque'(Goal, Depth, Depths).
'$limited'(call(Goal), Depth, Depths, _) :- !, '$opaque'(Goal, Depth, Depths).
'$limited'(Goal, Depth, Depths, _) :-
    Depths = depths(Limit, Deepest),
    ( Depth > Deepest -> nb_setarg(2, Depths, Depth) ; true ),
    Depth =< Limit,
    (   current_predicate(_, Goal)
    ->  Deeper is Depth + 1, '$choices'(Cut), '$clause'(Goal, Body),
        ( Body == true -> true ; '$limited'(Body, Deeper, Depths, Cut) )
    ;   call(Goal)
    ).
