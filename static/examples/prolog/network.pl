% A semantic network: link(From, How, To).
% It is asked by its last two arguments,
% where a first-argument index is no help.
% Compare with Index set to first.
link(bird, is_a, animal).
link(bird, has, wings).
link(bird, can, fly).
link(fish, is_a, animal).
link(fish, has, fins).
link(fish, can, swim).
link(mammal, is_a, animal).
link(mammal, has, fur).
link(crane, is_a, bird).
link(crane, eats, fish).
link(duck, is_a, bird).
link(duck, can, swim).
link(carp, is_a, fish).
link(carp, lives_in, pond).
link(otter, is_a, mammal).
link(otter, eats, fish).
link(otter, can, swim).
link(bat, is_a, mammal).
link(bat, has, wings).
link(bat, can, fly).
link(frog, lives_in, pond).
link(frog, can, swim).

% What is true of a kind is true of
% the kinds below it.
holds(X, How, Y) :- link(X, How, Y).
holds(X, How, Y) :-
    link(Kind, How, Y),
    link(X, is_a, Kind).
