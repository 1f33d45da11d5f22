% Answer with yes. or no. and the full stop.
animal(A) :-
    (   ask('Does it fly')
    ->  pick('Is it a bird', crane, bat, A)
    ;   pick('Has it fur', otter, carp, A)
    ).

pick(Question, Yes, No, A) :-
    ( ask(Question) -> A = Yes ; A = No ).

ask(Question) :-
    format("~w? ", [Question]),
    read(Reply),
    nl,
    Reply == yes.
