% Operators, flags, global variables, time and chance.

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

nb_current(Key, Value) :-
    ( var(Key) -> '$globals'(Keys), member(Key, Keys), \+ '$is_hidden'(Key) ; '$is_global'(Key) ),
    nb_getval(Key, Value).

% What the library keeps for itself.
'$is_hidden'(Name) :- sub_atom(Name, 0, 1, _, $).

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

% The virtual clock counts only work.
sleep(Seconds) :- must_be(number, Seconds).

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
