% Calling grammar rules, and the rules for lists of codes that SWI-Prolog has in dcg/basics.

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

eos([], []).
remainder(Rest, Rest, []).

string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

string_without(Stops, Codes) --> { string_codes(Stops, List) }, '$until'(List, Codes).

'$until'(Stops, Codes) -->
    ( [Code], { \+ memberchk(Code, Stops) } -> { Codes = [Code|Rest] }, '$until'(Stops, Rest) ; { Codes = [] } ).

'$class'(Class, Code) --> [Code], { nonvar(Code), code_type(Code, Class) }.

% As many as there are.
'$run_of'(Class, Codes) --> ( '$class'(Class, Code) -> { Codes = [Code|Rest] }, '$run_of'(Class, Rest) ; { Codes = [] } ).

blank --> '$class'(space, _).
blanks --> '$run_of'(space, _).
white --> '$class'(white, _).
whites --> '$run_of'(white, _).
nonblank(Code) --> '$class'(graph, Code).
nonblanks(Codes) --> '$run_of'(graph, Codes).
digit(Code) --> '$class'(digit, Code).
digits(Codes) --> '$run_of'(digit, Codes).

eol --> ( ( "\n" ; "\r\n" ) -> [] ; eos ).
blanks_to_nl --> ( eol -> [] ; blank, blanks_to_nl ).

integer(N) --> ( { integer(N) } -> '$spelled'(N) ; '$signed'(Codes), { number_codes(N, Codes) } ).
float(X) --> ( { float(X) } -> '$spelled'(X) ; number(N), { X is float(N) } ).

number(N) --> { number(N) }, !, '$spelled'(N).
number(N) -->
    '$signed'(Whole),
    ( ".", digits([Digit|Digits]) -> { Fraction = [0'., Digit|Digits] } ; { Fraction = [] } ),
    ( ( "e" ; "E" ), '$signed'(Power) -> { Exponent = [0'e|Power] } ; { Exponent = [] } ),
    { append([Whole, Fraction, Exponent], Codes), number_codes(N, Codes) }.

'$signed'(Codes) -->
    ( "-" -> { Codes = [0'-, Digit|Digits] } ; ( "+" -> [] ; [] ), { Codes = [Digit|Digits] } ),
    digits([Digit|Digits]).

'$spelled'(Number, List, Rest) :- number_codes(Number, Codes), append(Codes, Rest, List).
