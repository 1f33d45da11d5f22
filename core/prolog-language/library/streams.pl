% Streams, and the input and output of Edinburgh Prolog.

stream_property(Stream, Property) :-
    '$stream_properties'(Stream, Pairs),
    (   \+ memberchk(Property, [input, output, file_name(_), mode(_), alias(_), position(_), end_of_stream(_),
                                eof_action(_), reposition(_), type(_)])
    ->  domain_error(stream_property, Property)
    ;   member(Stream-Property, Pairs)
    ).

is_stream(Name) :- ground(Name), stream_property(Stream, Property), ( Name == Stream ; Property == alias(Name) ), !.

with_output_to(Sink, Goal) :-
    must_be(nonvar, Sink),
    current_output(Old),
    '$capture'(Stream),
    set_output(Stream),
    (   catch(Goal, Ball, true)
    ->  set_output(Old),
        ( var(Ball) -> '$captured'(Stream, Sink) ; close(Stream), throw(Ball) )
    ;   set_output(Old), close(Stream), fail
    ).

see(Source) :- '$named_stream'(Source, read, user_input, Stream), set_input(Stream).
tell(Sink) :- '$named_stream'(Sink, write, user_output, Stream), set_output(Stream).
append(Sink) :- '$named_stream'(Sink, append, user_output, Stream), set_output(Stream).
seeing(Name) :- current_input(Stream), ( stream_property(Stream, alias(user_input)) -> Name = user ; Name = Stream ).
telling(Name) :- current_output(Stream), ( stream_property(Stream, alias(user_output)) -> Name = user ; Name = Stream ).
seen :- current_input(Stream), close(Stream).
told :- current_output(Stream), close(Stream).

'$named_stream'(Name, Mode, Console, Stream) :-
    must_be(nonvar, Name),
    (   Name == user -> Stream = Console
    ;   ( Name = '$stream'(_) ; stream_property(_, alias(Name)) ) -> Stream = Name
    ;   stream_property(Stream, file_name(Name)), stream_property(Stream, mode(Mode)) -> true
    ;   open(Name, Mode, Stream)
    ).

get0(Code) :- get_code(Code).
get0(Stream, Code) :- get_code(Stream, Code).
get(Code) :- current_input(Stream), get(Stream, Code).
get(Stream, Code) :- get_code(Stream, Next), ( Next >= 0, Next =< 32 -> get(Stream, Code) ; Code = Next ).
get_single_char(Code) :- read_line_to_codes(user_input, Line), ( Line = [First|_] -> Code = First ; Line == [] -> Code = 10 ; Code = Line ).
skip(Wanted) :- get_code(Code), ( ( Code =:= -1 ; Code =:= Wanted ) -> true ; skip(Wanted) ).
put(Char) :- ( atom(Char) -> put_char(Char) ; Code is Char, put_code(Code) ).
display(Term) :- write_term(Term, [ignore_ops(true)]).
write_ln(Term) :- writeln(Term).
ttyflush.
flush.
prompt(_, _).

ansi_format(_, Format, Arguments) :- format(Format, Arguments).
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).

read_string(Stream, Separators, Padding, Separator, String) :-
    string_codes(Separators, Stops),
    '$read_until'(Stream, Stops, Separator, Codes),
    string_codes(Text, Codes),
    split_string(Text, "", Padding, [String]).

'$read_until'(Stream, Stops, Stop, Codes) :-
    get_code(Stream, Code),
    (   memberchk(Code, [-1|Stops]) -> Stop = Code, Codes = []
    ;   Codes = [Code|Rest], '$read_until'(Stream, Stops, Stop, Rest)
    ).

read_stream_to_codes(Stream, Codes) :- '$read_until'(Stream, [], _, Codes).
read_file_to_codes(File, Codes, _) :- open(File, read, Stream), read_stream_to_codes(Stream, Found), close(Stream), Codes = Found.
read_file_to_string(File, String, Options) :- read_file_to_codes(File, Codes, Options), string_codes(String, Codes).
phrase_from_file(Body, File) :- read_file_to_codes(File, Codes, []), phrase(Body, Codes).

writef(Format) :- writef(Format, []).
writef(Format, Arguments) :- string_chars(Format, Chars), '$writef'(Chars, Arguments).
swritef(String, Format) :- swritef(String, Format, []).
swritef(String, Format, Arguments) :- string_chars(Format, Chars), with_output_to(string(String), '$writef'(Chars, Arguments)).

'$writef'([], _).
'$writef'([Char|Chars], Arguments) :-
    (   Char == '%', Arguments = [Argument|Others], '$writef_directive'(Chars, Argument, Rest) -> '$writef'(Rest, Others)
    ;   Char == (\), Chars = [Letter|Rest], memberchk(Letter-Meant, [n-'\n', l-'\n', t-'\t', r-'\r', (\)-(\), '%'-'%'])
    ->  put_char(Meant), '$writef'(Rest, Arguments)
    ;   put_char(Char), '$writef'(Chars, Arguments)
    ).

'$writef_directive'([Letter|Rest], Argument, Rest) :-
    memberchk(Letter-Format, [w-'~w', d-'~w', p-'~p', q-'~q', s-'~s', n-'~c']), !,
    format(Format, [Argument]).
'$writef_directive'(Chars, Argument, Rest) :-
    '$digits'(Chars, [Digit|Digits], [Letter|Rest]),
    downcase_atom(Letter, Side),
    memberchk(Side-Format, [l-'~|~w~t~*+', r-'~|~t~w~*+', c-'~|~t~w~t~*+']),
    number_chars(Width, [Digit|Digits]),
    format(Format, [Argument, Width]).

'$digits'([Char|Chars], [Char|Digits], Rest) :- char_type(Char, digit), !, '$digits'(Chars, Digits, Rest).
'$digits'(Rest, [], Rest).
