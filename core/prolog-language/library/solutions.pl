% All the solutions of a goal.

findall(Template, Goal, List, Tail) :- findall(Template, Goal, Found), append(Found, Tail, List).

bagof(Template, Goal, Bag) :- '$check_result'(Bag, bagof/3), '$bagof'(Template, Goal, Bag).
setof(Template, Goal, Set) :- '$check_result'(Set, setof/3), '$bagof'(Template, Goal, Bag), sort(Bag, Set).

'$check_result'(List, Predicate) :-
    ( is_of_type(list_or_partial_list, List) -> true ; '$error'(type_error(list, List), Predicate) ).

'$bagof'(Template, Quantified, Bag) :-
    '$quantifiers'(Quantified, Goal, Template, Hidden),
    term_variables(Hidden, Bound),
    term_variables(Bound-Goal, All),
    append(Bound, Free, All),
    (   Free == []
    ->  findall(Template, Goal, Found), Found = [_|_], Bag = Found
    ;   findall(Free-Template, Goal, Pairs),
        '$share_variables'(Pairs, _),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Free-Bag, Groups)
    ).

'$quantifiers'(Term, Goal, Hidden0, Hidden) :-
    (   nonvar(Term), Term = Variables^Inner -> '$quantifiers'(Inner, Goal, Hidden0-Variables, Hidden)
    ;   nonvar(Term), Term = _:Inner -> '$quantifiers'(Inner, Goal, Hidden0, Hidden)
    ;   Goal = Term, Hidden = Hidden0
    ).

% Gives every key the same variables in the same order, so that keys that are variants become identical.
'$share_variables'([], _).
'$share_variables'([Key-_|Pairs], Shared) :-
    term_variables(Key, Variables), append(Variables, _, Shared), '$share_variables'(Pairs, Shared).

aggregate_all(Operation, Goal, Result) :-
    '$aggregated'(Operation, Template), findall(Template, Goal, Values), '$aggregate'(Operation, Values, Result).

aggregate(Operation, Goal, Result) :-
    '$aggregated'(Operation, Template), bagof(Template, Goal, Values), '$aggregate'(Operation, Values, Result).

% These take one solution for each value of the discriminator.
aggregate_all(Operation, Discriminator, Goal, Result) :-
    '$aggregated'(Operation, Template), findall(Discriminator-Template, Goal, Pairs),
    sort(Pairs, Sorted), pairs_values(Sorted, Values), '$aggregate'(Operation, Values, Result).

aggregate(Operation, Discriminator, Goal, Result) :-
    '$aggregated'(Operation, Template), setof(Discriminator-Template, Goal, Pairs),
    pairs_values(Pairs, Values), '$aggregate'(Operation, Values, Result).

'$aggregated'(Operation, Template) :-
    must_be(callable, Operation),
    (   Operation == count -> Template = 1
    ;   Operation =.. [Name, Value], memberchk(Name, [count, sum, max, min, bag, set]) -> Template = Value
    ;   Operation =.. [Name, Value, Witness], memberchk(Name, [max, min]) -> Template = Value-Witness
    ;   Operation =.. [_, Part|Parts] -> '$each_aggregated'([Part|Parts], Template)
    ;   domain_error(aggregate_operation, Operation)
    ).

'$each_aggregated'([], []).
'$each_aggregated'([Part|Parts], [Template|Templates]) :- '$aggregated'(Part, Template), '$each_aggregated'(Parts, Templates).

'$aggregate'(count, Values, Count) :- !, length(Values, Count).
'$aggregate'(count(_), Values, Count) :- !, length(Values, Count).
'$aggregate'(sum(_), Values, Sum) :- !, sum_list(Values, Sum).
'$aggregate'(bag(_), Values, Bag) :- !, Bag = Values.
'$aggregate'(set(_), Values, Set) :- !, sort(Values, Set).
'$aggregate'(max(_), Values, Most) :- !, '$extreme'(Values, >, Most).
'$aggregate'(min(_), Values, Least) :- !, '$extreme'(Values, <, Least).
'$aggregate'(max(_, _), Pairs, Result) :- !, '$best'(Pairs, >, Value-Witness), Result = max(Value, Witness).
'$aggregate'(min(_, _), Pairs, Result) :- !, '$best'(Pairs, <, Value-Witness), Result = min(Value, Witness).
'$aggregate'(Operation, Rows, Result) :-
    Operation =.. [Name|Parts], '$aggregate_columns'(Parts, Rows, Results), Result =.. [Name|Results].

'$aggregate_columns'([], _, []).
'$aggregate_columns'([Part|Parts], Rows, [Result|Results]) :-
    '$first_column'(Rows, Column, Rest), '$aggregate'(Part, Column, Result), '$aggregate_columns'(Parts, Rest, Results).

'$first_column'([], [], []).
'$first_column'([[X|Row]|Rows], [X|Column], [Row|Rest]) :- '$first_column'(Rows, Column, Rest).

'$extreme'(Values, Order, Value) :- pairs_keys(Pairs, Values), !, '$best'(Pairs, Order, Value-_).

% Keys are compared by value where they have one, and otherwise in the standard order.
'$best'([Key-Witness|Pairs], Order, Best) :- '$value'(Key, Value), '$best'(Pairs, Order, Value-Witness, Best).

'$best'([], _, Best, Best).
'$best'([Key-Witness|Pairs], Order, Leader-Its, Best) :-
    '$value'(Key, Value),
    ( compare(Order, Value, Leader) -> '$best'(Pairs, Order, Value-Witness, Best) ; '$best'(Pairs, Order, Leader-Its, Best) ).

'$value'(Term, Value) :- ( compound(Term), catch(Number is Term, _, fail) -> Value = Number ; Value = Term ).

foreach(Generator, Goal) :-
    term_variables(Generator, Own), term_variables(Own-Goal, All), append(Own, Shared, All),
    findall(Shared-Goal, Generator, Goals),
    '$call_each'(Goals, Shared).

'$call_each'([], _).
'$call_each'([Shared-Goal|Goals], Shared) :- call(Goal), '$call_each'(Goals, Shared).

% A count that backtracking does not undo is kept in a global variable with a name of its own.
call_nth(Goal, Nth) :-
    gensym('$count ', Key),
    nb_setval(Key, 0),
    (   call(Goal), nb_getval(Key, Last), Count is Last + 1, nb_setval(Key, Count),
        ( nonvar(Nth) -> Count =:= Nth, !, nb_delete(Key) ; Nth = Count )
    ;   nb_delete(Key), fail
    ).

limit(Most, Goal) :- Most > 0, call_nth(Goal, Count), ( Count >= Most -> ! ; true ).
offset(Skipped, Goal) :- call_nth(Goal, Count), Count > Skipped.

distinct(Goal) :- distinct(Goal, Goal).
distinct(Witness, Goal) :-
    flag('$distinct', Number, Number + 1),
    call(Goal),
    format(atom(Key), '$seen ~d ~k', [Number, Witness]),
    \+ '$is_global'(Key),
    nb_setval(Key, true).

findnsols(Most, Template, Goal, List) :-
    must_be(positive_integer, Most),
    gensym('$found ', Key),
    nb_setval(Key, []),
    (   call_nth(Goal, Count),
        ( Count mod Most =:= 1 mod Most -> Earlier = [] ; nb_getval(Key, Earlier) ),
        nb_setval(Key, [Template|Earlier]),
        Count mod Most =:= 0,
        nb_getval(Key, Found)
    ;   nb_getval(Key, Found), nb_delete(Key), \+ length(Found, Most)
    ),
    reverse(Found, List).

order_by(Orders, Goal) :-
    term_variables(Goal, Variables),
    findall(Orders-Variables, Goal, Solutions),
    reverse(Orders, Backwards),
    foldl('$order_by'(Orders), Backwards, Solutions, Sorted),
    member(_-Variables, Sorted).

% Sorting is stable, so the last order goes first.
'$order_by'(Orders, Order, Solutions, Sorted) :-
    ( Order = asc(_) -> Test = (@=<) ; Order = desc(_) -> Test = (@>=) ; domain_error(order_specifier, Order) ),
    nth1(Index, Orders, Same), Same == Order, !,
    map_list_to_pairs('$order_key'(Index), Solutions, Pairs), sort(1, Test, Pairs, Ordered), pairs_values(Ordered, Sorted).

'$order_key'(Index, Orders-_, Key) :- nth1(Index, Orders, Key).
