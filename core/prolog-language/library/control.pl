% Control, errors, integers and the state of the system.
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

phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, List, Rest) :-
    must_be(nonvar, Body),
    '$list_or_variable'(List),
    '$list_or_variable'(Rest),
    '$translate_body'(Body, Before, After, Goal),
    Before = List,
    After = Rest,
    call(Goal).

'$list_or_variable'(List) :- ( \+ List \= [_|_] -> true ; List == [] -> true ; type_error(list, List) ).

instantiation_error(_) :- throw(error(instantiation_error, _)).
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).

% The standard leaves the context of an error to us. It is the predicate, as in the builtins.
'$error'(Formal, Predicate) :-
    ( '$iso' -> throw(error(Formal, Predicate)) ; throw(error(Formal, context(Predicate, _))) ).

must_be(Type, Term) :-
    (   is_of_type(Type, Term) -> true
    ;   Type = list(Item), is_list(Term) -> '$each_must_be'(Term, Item)
    ;   Type == var -> throw(error(uninstantiation_error(Term), _))
    ;   ( var(Term) ; Type == ground ; Type == list, is_of_type(list_or_partial_list, Term) )
    ->  instantiation_error(Term)
    ;   memberchk(Type, [positive_integer, nonneg]), \+ integer(Term) -> type_error(integer, Term)
    ;   ( Type = oneof(_) ; Type = between(_, _), number(Term) ) -> domain_error(Type, Term)
    ;   type_error(Type, Term)
    ).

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
is_of_type(boolean, X) :- ( X == true -> true ; X == false ).
is_of_type(character, X) :- atom(X), atom_length(X, 1).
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
numbervars(Term) :- numbervars(Term, 0, _).

sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).

current_op(Priority, Type, Name) :- '$operators'(Priority, Type, Name, All), member(op(Priority, Type, Name), All).

current_prolog_flag(Flag, Value) :-
    '$flags'(Flags),
    (   var(Flag) -> member(Flag-Value, Flags)
    ;   must_be(atom, Flag), memberchk(Flag-Found, Flags) -> Value = Found
    ;   '$iso', domain_error(prolog_flag, Flag)
    ).

current_char_conversion(From, To) :-
    '$may_be'(character, From),
    '$may_be'(character, To),
    '$conversions'(Pairs),
    (   var(From) -> member(From-To, Pairs)
    ;   memberchk(From-Found, Pairs) -> To = Found
    ;   To = From
    ).

nb_current(Key, Value) :- '$globals'(Keys), member(Key, Keys), nb_getval(Key, Value).

flag(Key, Old, Expression) :-
    format(atom(Name), '$flag ~k', [Key]),
    ( nb_current(Name, Value) -> Old = Value ; Old = 0 ),
    ( atom(Expression) -> New = Expression ; New is Expression ),
    nb_setval(Name, New).

gensym(Base, Atom) :- flag(gensym(Base), Last, Last + 1), Number is Last + 1, atomic_list_concat([Base, Number], Atom).
reset_gensym(Base) :- flag(gensym(Base), _, 0).

% Time is that of the machine's virtual clock, so that a run can be repeated.
statistics(inferences, Count) :- !, '$statistics'(Count, _).
statistics(Key, Seconds) :- memberchk(Key, [cputime, process_cputime]), !, get_time(Seconds).
statistics(Key, [Now, Since]) :-
    must_be(oneof([runtime, walltime, real_time, system_time]), Key),
    '$statistics'(_, Nanoseconds),
    Now is Nanoseconds // 1000000,
    flag(statistics(Key), Last, Now),
    Since is Now - Last.

statistics :- '$report_time'(0, 0).

get_time(Seconds) :- '$statistics'(_, Nanoseconds), Seconds is Nanoseconds / 1.0e9.

time(Goal) :-
    '$statistics'(Inferences, Start),
    (   call(Goal) *-> '$report_time'(Inferences, Start)
    ;   '$report_time'(Inferences, Start), fail
    ).

'$report_time'(Before, Start) :-
    '$statistics'(After, End),
    Inferences is After - Before,
    format(user_error, '~D inferences, in ~6f seconds of modelled time.~n', [Inferences, (End - Start) / 1.0e9]).

set_random(seed(Seed)) :- ( integer(Seed) -> '$seed'(Seed) ; true ).
random(X) :- X is random_float.
random(Low, High, X) :-
    ( integer(Low), integer(High) -> Low < High, X is Low + random(High - Low) ; X is Low + (High - Low) * random_float ).
random_between(Low, High, X) :- Low =< High, X is Low + random(High - Low + 1).
random_member(X, List) :- length(List, Length), Length > 0, Index is random(Length), nth0(Index, List, X).
random_select(X, List, Rest) :- length(List, Length), Length > 0, Index is random(Length), nth0(Index, List, X, Rest).
maybe :- random(2) =:= 0.
maybe(Chance) :- random_float < Chance.

random_permutation(List, Shuffled) :- '$random_keys'(List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled).

'$random_keys'([], []).
'$random_keys'([X|Xs], [Key-X|Pairs]) :- Key is random_float, '$random_keys'(Xs, Pairs).

randseq(Count, Most, Numbers) :-
    numlist(1, Most, All), random_permutation(All, Shuffled), length(Numbers, Count), append(Numbers, _, Shuffled).
randset(Count, Most, Set) :- randseq(Count, Most, Numbers), sort(Numbers, Set).

print_message(Kind, Message) :-
    (   \+ memberchk(Kind, [error, warning]) -> true
    ;   Message = format(Format, Arguments) -> format(user_error, Format, Arguments), nl(user_error)
    ;   '$warn_of'(Message)
    ).

trace :- format(user_error, 'To trace a run, step through it in the page, or use daigo trace.~n', []).
notrace.
nodebug.
debug(_, _, _).
garbage_collect.
style_check(_).
