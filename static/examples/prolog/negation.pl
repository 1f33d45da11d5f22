% findall/3 and \+ each hold a search of
% their own. Click them to look inside.
train(tokyo, nagoya).
train(tokyo, sendai).
train(tokyo, niigata).
train(nagoya, osaka).

closed(sendai).

open_from(Here, There) :-
    train(Here, There),
    \+ closed(There).

trips(Here, Places) :-
    findall(P, open_from(Here, P), Places).
