% Taking text apart in more than one way. The first argument of a helper is atom or string.

atom_concat(Front, Back, Whole) :-
    ( nonvar(Front) -> '$concatenate'(atom, Front, Back, Whole) ; '$concat'(atom, Front, Back, Whole) ).
string_concat(Front, Back, Whole) :- '$concat'(string, Front, Back, Whole).

text_concat(Front, Back, Whole) :-
    ( ( string(Front) ; string(Back) ; string(Whole) ) -> string_concat(Front, Back, Whole) ; atom_concat(Front, Back, Whole) ).

'$concat'(Kind, Front, Back, Whole) :-
    (   var(Front), var(Back)
    ->  '$sub_text'(Kind, Whole, 0, Length, _, Front), '$sub_text'(Kind, Whole, Length, _, 0, Back)
    ;   '$concatenate'(Kind, Front, Back, Whole)
    ).

sub_atom(Atom, Before, Length, After, Part) :- '$sub_text'(atom, Atom, Before, Length, After, Part).
sub_string(Text, Before, Length, After, Part) :- '$sub_text'(string, Text, Before, Length, After, Part).

'$sub_text'(Kind, Text, Before, Length, After, Part) :-
    '$text_length'(Kind, Text, Total),
    '$may_be_count'(Before), '$may_be_count'(Length), '$may_be_count'(After),
    ( var(Part) -> true ; '$text_length'(Kind, Part, Length) ),
    (   nonvar(Before) -> true
    ;   nonvar(Length), nonvar(After) -> Before is Total - Length - After, Before >= 0
    ;   nonvar(Part) -> '$occurrences'(Kind, Text, Part, Offsets), member(Before, Offsets)
    ;   between(0, Total, Before)
    ),
    Rest is Total - Before,
    (   nonvar(Length) -> true
    ;   nonvar(After) -> Length is Rest - After, Length >= 0
    ;   between(0, Rest, Length)
    ),
    After is Rest - Length,
    After >= 0,
    '$slice'(Kind, Text, Before, Length, Part).

sub_atom_icasechk(Atom, Before, Part) :-
    downcase_atom(Atom, Lower), downcase_atom(Part, Wanted), sub_atom(Lower, Before, _, _, Wanted), !.

string_lines(String, Lines) :-
    (   var(String) -> with_output_to(string(String), '$write_lines'(Lines))
    ;   split_string(String, "\n", "\r", All), ( append(Ended, [""], All) -> Lines = Ended ; Lines = All )
    ).

'$write_lines'(Lines) :- \+ ( member(Line, Lines), \+ writeln(Line) ).

atomic_concat(Front, Back, Whole) :- atomic_list_concat([Front, Back], Whole).
concat(Front, Back, Whole) :- atom_concat(Front, Back, Whole).
concat_atom(Parts, Atom) :- atomic_list_concat(Parts, Atom).
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).
atomics_to_string(Parts, String) :- atomic_list_concat(Parts, Atom), atom_string(Atom, String).
string_to_list(String, Codes) :- string_codes(String, Codes).
read_term_from_atom(Atom, Term, _) :- term_to_atom(Term, Atom).

normalize_space(Sink, Text) :-
    split_string(Text, " \t\n", " \t\n", Words), atomic_list_concat(Words, ' ', Atom), format(Sink, '~w', [Atom]).

char_type(Char, Class) :- '$classify'(char, Char, Class).
code_type(Code, Class) :- '$classify'(code, Code, Class).

% An unknown character is found from its other case if that is given, and otherwise sought in Latin-1.
'$classify'(Form, Char, Class) :-
    (   nonvar(Class) -> true
    ;   member(Class, [alnum, alpha, csym, csymf, ascii, white, cntrl, digit, space, lower, upper, punct, graph, print,
                       end_of_line, newline, period, quote, paren, digit(_), xdigit(_), lower(_), upper(_)])
    ),
    (   nonvar(Char) -> '$char_type'(Form, Char, Class)
    ;   '$other_case'(Class, Other, Char, Inverse), nonvar(Other) -> '$char_type'(Form, Other, Inverse)
    ;   between(0, 255, Code),
        ( Form == code -> Char = Code ; char_code(Char, Code) ),
        '$char_type'(Form, Char, Class)
    ).

'$other_case'(to_lower(Other), Other, Char, to_upper(Char)).
'$other_case'(to_upper(Other), Other, Char, to_lower(Char)).
'$other_case'(upper(Other), Other, Char, lower(Char)).
'$other_case'(lower(Other), Other, Char, upper(Char)).
