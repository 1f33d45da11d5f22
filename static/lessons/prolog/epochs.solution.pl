day(mon).
day(tue).
day(wed).

free(ann, tue).
free(ann, wed).

meet(Who, Day) :-
    day(Day),
    free(Who, Day),
    !.

fare(Age, 0) :- Age < 6, !.
fare(Age, 100) :- Age < 12, !.
fare(_, 200).
