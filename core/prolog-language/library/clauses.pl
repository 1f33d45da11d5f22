% Reading, removing, listing and loading clauses.

clause(Head, Body) :- '$readable'(Head, Body, Plain), '$clause'(Plain, Body).
retract(Clause) :- '$retractable'(Clause, Head, Body), '$retract'(Head, Body).
retractall(Head) :- '$clearable'(Head, Plain), \+ ( '$retract'(Plain, _), fail ).
abolish(Name, Arity) :- abolish(Name/Arity).

'$predicate'(Name, Arity, Dynamic, Clauses) :-
    '$predicates'(Name, Arity, All),
    member(predicate(Name, Arity, Dynamic, Clauses), All),
    Name \== '$record'.

recorda(Key, Term) :- recorda(Key, Term, _).
recordz(Key, Term) :- recordz(Key, Term, _).
recorded(Key, Term) :- recorded(Key, Term, _).

recorda(Key, Term, Reference) :- '$new_record'(Key, Term, Reference, Record), asserta(Record).
recordz(Key, Term, Reference) :- '$new_record'(Key, Term, Reference, Record), assertz(Record).
recorded(Key, Term, '$record'(Number)) :- '$clause'('$record'(Key, Term, Number), true).

erase(Reference) :-
    must_be(ground, Reference),
    ( Reference = '$record'(Number), '$retract'('$record'(_, _, Number), true) -> true ; existence_error(db_reference, Reference) ).

% Only the name and arity of a key count.
'$new_record'(Key, Term, '$record'(Number), '$record'(General, Term, Number)) :-
    functor(Key, Name, Arity), functor(General, Name, Arity), flag('$record', Number, Number + 1).

current_predicate(Indicator) :-
    (   nonvar(Indicator), Indicator = _:Plain -> current_predicate(Plain)
    ;   Indicator = Name/Arity, ( var(Name) ; atom(Name) ), ( var(Arity) ; integer(Arity), Arity >= 0 )
    ->  '$predicate'(Name, Arity, _, _)
    ;   '$error'(type_error(predicate_indicator, Indicator), current_predicate/1)
    ).

current_predicate(Name, Head) :-
    ( nonvar(Head) -> functor(Head, Name, Arity) ; true ),
    '$predicate'(Name, Arity, _, _),
    functor(Head, Name, Arity).

predicate_property(Head, Property) :-
    nonvar(Head), \+ current_predicate(_, Head), !,
    '$provided'(Head),
    member(Property, [built_in, system, static, defined, visible]).
predicate_property(Head, Property) :-
    current_predicate(Name, Head),
    functor(Head, Name, Arity),
    '$predicate'(Name, Arity, Dynamic, Clauses),
    ( Dynamic == true -> Kind = (dynamic) ; Kind = static ),
    member(Property, [Kind, defined, visible, interpreted, number_of_clauses(Clauses)]).

listing :- listing(_/_).
listing(Wanted) :-
    must_be(nonvar, Wanted),
    (   is_list(Wanted) -> \+ ( member(One, Wanted), \+ listing(One) )
    ;   ( Wanted = Name/Arity -> true ; Wanted = Name//Written -> Arity is Written + 2 ; Name = Wanted ),
        \+ ( '$predicate'(Name, Arity, Dynamic, _), \+ '$list_predicate'(Name, Arity, Dynamic) )
    ).

'$list_predicate'(Name, Arity, Dynamic) :-
    ( Dynamic == true -> format(':- dynamic ~q.~n~n', [Name/Arity]) ; true ),
    functor(Head, Name, Arity),
    \+ ( '$clause'(Head, Body), \+ ( Body == true -> '$portray_clause'(Head) ; '$portray_clause'((Head :- Body)) ) ),
    nl.

portray_clause(Stream, Clause) :- with_output_to(string(Text), '$portray_clause'(Clause)), write(Stream, Text).
portray_clause(Clause) :- '$portray_clause'(Clause).

'$portray_clause'(Clause) :- \+ \+ ( '$name_variables'(Clause), '$portray_rule'(Clause) ), write('.\n').

'$portray_rule'((Head :- true)) :- !, '$portray'(Head, 1199).
'$portray_rule'((Head :- Body)) :- !, '$portray'(Head, 1199), write(' :-'), '$indent'(4), '$portray_body'(Body, 4).
'$portray_rule'((:- Goal)) :- !, write(':- '), '$portray_body'(Goal, 3).
'$portray_rule'(Fact) :- '$portray'(Fact, 1200).

'$portray_body'((First, Rest), Column) :-
    !, '$portray_body'(First, Column), write(','), '$indent'(Column), '$portray_body'(Rest, Column).
'$portray_body'(\+ Goal, Column) :-
    !, write('\\+ '), Inner is Column + 3,
    (   Goal = (_, _) -> write('( '), Deeper is Inner + 2, '$portray_body'(Goal, Deeper), '$indent'(Inner), write(')')
    ;   '$portray_body'(Goal, Inner)
    ).
'$portray_body'(Goal, Column) :-
    (   '$branching'(Goal, _, _, _) -> write('(   '), '$portray_branches'(Goal, Column), '$indent'(Column), write(')')
    ;   '$portray'(Goal, 999)
    ).

'$portray_branches'(Goal, Column) :-
    Inner is Column + 4,
    (   '$branching'(Goal, Left, Mark, Right)
    ->  ( Goal = (_ ; _), Left \= (_ ; _) -> '$portray_branches'(Left, Column) ; '$portray_body'(Left, Inner) ),
        '$indent'(Column), write(Mark),
        ( Goal = (_ ; _) -> '$portray_branches'(Right, Column) ; '$portray_body'(Right, Inner) )
    ;   '$portray_body'(Goal, Inner)
    ).

'$branching'((Left ; Right), Left, ';   ', Right).
'$branching'((Left -> Right), Left, '->  ', Right).
'$branching'((Left *-> Right), Left, '*-> ', Right).

'$indent'(Column) :- nl, tab(Column).

'$portray'(Term, Priority) :-
    write_term(Term, [quoted(true), numbervars(true), spacing(next_argument), priority(Priority)]).

expand_term(Term, Clause) :- ( nonvar(Term), dcg_translate_rule(Term, Rule) -> Clause = Rule ; Clause = Term ).

% The files given with the program are loaded before it runs. This is for those that it writes.
consult(Source) :-
    must_be(nonvar, Source),
    (   is_list(Source) -> \+ ( member(One, Source), \+ consult(One) )
    ;   Source = library(_) -> true
    ;   '$first_load'(Source, File) -> open(File, read, Stream), '$load'(Stream), close(Stream)
    ;   true
    ).

'$load'(Stream) :-
    read(Stream, Term),
    (   Term == end_of_file -> true
    ;   ( Term = (:- Goal) -> ignore(Goal) ; expand_term(Term, Clause), assertz(Clause) ),
        '$load'(Stream)
    ).

ensure_loaded(Source) :- consult(Source).
use_module(Source) :- consult(Source).
use_module(Source, _) :- consult(Source).
[Source|Sources] :- consult([Source|Sources]).
initialization(Goal) :- once(Goal).
