% Control, errors, integers and terms.
%
% A goal that is passed to call/N, catch/3 or findall/3 is looked up in the program first, so the
% library passes only reserved ones: those of the standard, and those whose names begin with $.

once(Goal) :- call(Goal), !.
ignore(Goal) :- ( call(Goal) -> true ; true ).
not(Goal) :- \+ call(Goal).
forall(Condition, Action) :- \+ ( call(Condition), \+ call(Action) ).
_ ^ Goal :- call(Goal).
'|'(Either, Or) :- call(( Either ; Or )).

repeat.
repeat :- repeat.

apply(Goal, Extra) :- Call =.. [call, Goal|Extra], call(Call).

% The cleanup runs after the first solution, and there is no second.
setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    (   catch(Goal, Ball, true)
    ->  ignore(Cleanup),
        ( nonvar(Ball) -> throw(Ball) ; true )
    ;   ignore(Cleanup),
        fail
    ).

call_cleanup(Goal, Cleanup) :- setup_call_cleanup(true, Goal, Cleanup).

instantiation_error(_) :- throw(error(instantiation_error, _)).
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
resource_error(Resource) :- throw(error(resource_error(Resource), _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).

% The standard leaves the context of an error to us. It is the predicate, as in the builtins.
'$error'(Formal, Predicate) :-
    ( '$iso' -> throw(error(Formal, Predicate)) ; throw(error(Formal, context(Predicate, _))) ).

must_be(Type, Term) :-
    (   is_of_type(Type, Term) -> true
    ;   \+ '$is_type'(Type) -> existence_error(type, Type)
    ;   Type = list(Item), is_list(Term) -> '$each_must_be'(Term, Item)
    ;   Type == var -> throw(error(uninstantiation_error(Term), _))
    ;   ( var(Term) ; Type == ground ; Type == list, is_of_type(list_or_partial_list, Term) )
    ->  instantiation_error(Term)
    ;   memberchk(Type, [positive_integer, nonneg]), \+ integer(Term) -> type_error(integer, Term)
    ;   ( Type = oneof(_) ; Type = between(_, _), number(Term) ) -> domain_error(Type, Term)
    ;   type_error(Type, Term)
    ).

'$is_type'(Type) :-
    member(Term, [_, a, "a", [], a-a, 1, -1, 1.0, true]), is_of_type(Type, Term) ; Type = oneof(_) ; Type = between(_, _).

'$each_must_be'([], _).
'$each_must_be'([Item|Items], Type) :- must_be(Type, Item), '$each_must_be'(Items, Type).

is_of_type(any, _).
is_of_type(var, X) :- var(X).
is_of_type(nonvar, X) :- nonvar(X).
is_of_type(atom, X) :- atom(X).
is_of_type(atomic, X) :- atomic(X).
is_of_type(string, X) :- string(X).
is_of_type(callable, X) :- callable(X).
is_of_type(compound, X) :- compound(X).
is_of_type(ground, X) :- ground(X).
is_of_type(number, X) :- number(X).
is_of_type(float, X) :- float(X).
is_of_type(integer, X) :- integer(X).
is_of_type(nonneg, X) :- integer(X), X >= 0.
is_of_type(positive_integer, X) :- integer(X), X > 0.
is_of_type(negative_integer, X) :- integer(X), X < 0.
is_of_type(bool, X) :- is_of_type(boolean, X).
is_of_type(boolean, X) :- ( X == true -> true ; X == false ).
is_of_type(character, X) :- atom(X), atom_length(X, 1).
is_of_type(chars, X) :- is_of_type(list(character), X).
is_of_type(codes, X) :- is_of_type(list(nonneg), X).
is_of_type(text, X) :- ( ( atom(X) ; string(X) ; is_of_type(chars, X) ) -> true ; is_of_type(codes, X) ).
is_of_type(pair, X) :- nonvar(X), X = _-_.
is_of_type(list, X) :- is_list(X).
is_of_type(list(Type), X) :- is_list(X), \+ ( member(Item, X), \+ is_of_type(Type, Item) ).
is_of_type(list_or_partial_list, X) :- '$skip_list'(X, _, End), ( var(End) -> true ; End == [] ).
is_of_type(oneof(Options), X) :- nonvar(X), \+ \+ memberchk(X, Options).
is_of_type(between(Low, High), X) :- number(X), Low =< X, X =< High.

'$may_be'(Type, Term) :- ( var(Term) -> true ; must_be(Type, Term) ).

'$may_be_count'(Count) :-
    (   var(Count) -> true
    ;   \+ integer(Count) -> type_error(integer, Count)
    ;   Count < 0 -> domain_error(not_less_than_zero, Count)
    ;   true
    ).

assertion(Goal) :- ( \+ \+ catch(Goal, _, fail) -> true ; throw(error(assertion_failed(Goal), _)) ).

between(Low, High, X) :-
    ( integer(Low) -> true ; must_be(integer, Low) ),
    (   integer(High) -> ( var(X) -> Low =< High, '$between'(Low, High, X) ; must_be(integer, X), Low =< X, X =< High )
    ;   ( High == inf ; High == infinite ) -> ( var(X) -> '$from'(Low, X) ; must_be(integer, X), Low =< X )
    ;   must_be(integer, High)
    ).

'$between'(Low, High, X) :- ( Low =:= High -> X = Low ; X = Low ; Next is Low + 1, '$between'(Next, High, X) ).

'$from'(Low, X) :- ( X = Low ; Next is Low + 1, '$from'(Next, X) ).

plus(X, Y, Z) :- ( var(X) -> X is Z - Y ; var(Y) -> Y is Z - X ; Z is X + Y ).
abs(X, Y) :- Y is abs(X).
truncate(X, Y) :- Y is truncate(X).
divmod(X, Y, Quotient, Remainder) :- Quotient is X div Y, Remainder is X mod Y.

arg(N, Term, Argument) :-
    (   integer(N), N >= 0 -> '$arg'(N, Term, Argument)
    ;   '$iso' -> '$may_be_count'(N), '$arg'(N, Term, Argument)
    ;   var(N) -> must_be(compound, Term), functor(Term, _, Arity), between(1, Arity, N), '$arg'(N, Term, Argument)
    ;   '$arg'(N, Term, Argument)
    ).

compound_name_arity(Term, Name, Arity) :- '$may_be'(compound, Term), functor(Term, Name, Arity).
compound_name_arguments(Term, Name, Arguments) :- '$may_be'(compound, Term), Term =.. [Name|Arguments].
term_variables(Term, Variables, Tail) :- term_variables(Term, Found), append(Found, Tail, Variables).
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).
?=(X, Y) :- ( X == Y -> true ; X \= Y ).
rational(X) :- integer(X).
numbervars(Term) :- numbervars(Term, 0, _).

sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).
