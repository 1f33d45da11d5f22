% train(From, To, Kind)
train(tokyo, osaka, fast).
train(tokyo, sendai, fast).
train(kyoto, osaka, local).
train(tokyo, chiba, local).
train(kobe, osaka, fast).
train(kyoto, nara, local).
train(nara, osaka, local).

local_to(To, From) :-
    train(From, T, K),
    T = To,
    K = local.
