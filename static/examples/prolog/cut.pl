% The first dish that is in season and
% in stock. The cut stops the search.
in_season(bamboo).
in_season(strawberry).
in_season(bonito).

in_stock(strawberry).
in_stock(bonito).

special(Dish) :-
    in_season(Dish),
    in_stock(Dish),
    !.
special(rice).
