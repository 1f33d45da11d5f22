% Who owns the zebra? A house is h(Colour, Nation, Pet, Drink, Smoke).
among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).

left_of(A, B, [A, B|_]).
left_of(A, B, [_|Xs]) :- left_of(A, B, Xs).

beside(A, B, Xs) :- left_of(A, B, Xs).
beside(A, B, Xs) :- left_of(B, A, Xs).

owner(Who) :-
    Street = [_, _, _, _, _],
    among(h(red, english, _, _, _), Street),
    among(h(_, spanish, dog, _, _), Street),
    among(h(green, _, _, coffee, _), Street),
    among(h(_, ukrainian, _, tea, _), Street),
    left_of(h(ivory, _, _, _, _), h(green, _, _, _, _), Street),
    among(h(_, _, snails, _, old_gold), Street),
    among(h(yellow, _, _, _, kools), Street),
    Street = [h(_, norwegian, _, _, _), _, h(_, _, _, milk, _), _, _],
    beside(h(_, _, _, _, chesterfields), h(_, _, fox, _, _), Street),
    beside(h(_, _, _, _, kools), h(_, _, horse, _, _), Street),
    among(h(_, _, _, juice, lucky_strike), Street),
    among(h(_, japanese, _, _, parliaments), Street),
    beside(h(_, norwegian, _, _, _), h(blue, _, _, _, _), Street),
    among(h(_, Who, zebra, _, _), Street).

run(Result) :- ( between(1, 120, _), owner(_), fail ; findall(Who, owner(Who), Result) ).
