/* The built-ins that ask the C library, written again so that they answer alike in every locale and on every system.
   Each leaves to SWI-Prolog's own whatever it does not understand, so the errors stay the same.
*/
:- module(agentlang_library, []).
:- set_module(base(system)).

% replaces(?Goal) lists them.
replaces(upcase_atom(_, _)).
replaces(downcase_atom(_, _)).
replaces(string_upper(_, _)).
replaces(string_lower(_, _)).
replaces(sub_atom_icasechk(_, _, _)).
replaces(char_type(_, _)).
replaces(code_type(_, _)).
replaces(format_time(_, _, _, _)).

:- forall(replaces(Goal), redefine_system_predicate(Goal)).

letters(Call, Result) :- janus:py_call('agentlang.prolog.letters':Call, Result).

% Raises what SWI-Prolog's own would.
checked(Goal) :- \+ \+ ignore(system:Goal).

upcase_atom(Text, Upper) :- checked(upcase_atom(Text, Upper)), in_case(upper, Text, Atom), same_atom(Atom, Upper).
downcase_atom(Text, Lower) :- checked(downcase_atom(Text, Lower)), in_case(lower, Text, Atom), same_atom(Atom, Lower).
string_upper(Text, Upper) :- checked(string_upper(Text, Upper)), in_case(upper, Text, Atom), same_text(Atom, Upper).
string_lower(Text, Lower) :- checked(string_lower(Text, Lower)), in_case(lower, Text, Atom), same_text(Atom, Lower).

in_case(Case, Text, Atom) :- atom_string(Text, String), letters(in_case(Case, String), Atom).

same_atom(Atom, Given) :- ( var(Given) -> Given = Atom ; same_text(Atom, Given) ).
same_text(Atom, Given) :- atom_string(Atom, String), ( var(Given) -> Given = String ; atom_string(Given, String) ).

% A small letter of the part also matches its capital.
sub_atom_icasechk(Text, Start, Part) :-
    checked(sub_atom_icasechk(Text, Start, Part)),
    codes_of(Text, Codes), codes_of(Part, Wanted),
    atom_codes(Whole, Codes), in_case(lower, Whole, Lower), atom_codes(Lower, Smalls),
    found_at(Codes, Smalls, Wanted, 0, Start),
    !.

codes_of(Text, Codes) :-
    ( is_list(Text) -> text_to_string(Text, String) ; atom_string(Text, String) ), string_codes(String, Codes).

found_at(Codes, Smalls, Wanted, Place, Place) :- starts_with(Wanted, Codes, Smalls).
found_at([_|Codes], [_|Smalls], Wanted, Here, Place) :- Next is Here + 1, found_at(Codes, Smalls, Wanted, Next, Place).

starts_with([], _, _).
starts_with([Code|Wanted], [Given|Codes], [Small|Smalls]) :-
    ( Code == Given -> true ; Code == Small ), starts_with(Wanted, Codes, Smalls).

char_type(Char, Type) :- typed(char_type, Char, Type).
code_type(Code, Type) :- typed(code_type, Code, Type).

typed(Form, Char, Type) :-
    (   code_of(Char, Code)
    ->  (   var(Type) -> each_type(Type), typed(Form, Char, Type)
        ;   case(Type, Other, There, Back)
        ->  letters(case_of(There, Code), Found), Found >= 0,
            (   is_char(Form, Found, Other) -> true ; from_other(Form, Char, Other, Back) )
        ;   Code > 127, class(Type) -> letters(is_in(Type, Code), 1)
        ;   system:call(Form, Char, Type)
        )
    ;   var(Char), nonvar(Type), case(Type, Other, There, Back)
    ->  (   nonvar(Other) -> from_other(Form, Char, Other, Back)
        ;   between(0, 0x10FFFF, Code), letters(case_of(There, Code), Found), Found >= 0,
            is_char(Form, Code, Char), is_char(Form, Found, Other)
        )
    ;   var(Char), nonvar(Type), class(Type)
    ->  (   between(0, 127, Code), system:code_type(Code, Type)
        ;   letters(members(Type), Codes), lists:member(Code, Codes)
        ),
        is_char(Form, Code, Char)
    ;   system:call(Form, Char, Type)
    ).

from_other(Form, Char, Other, Back) :-
    code_of(Other, Code), letters(case_of(Back, Code), Found), Found >= 0, is_char(Form, Found, Char).

code_of(Char, Code) :-
    (   integer(Char) -> between(0, 0x10FFFF, Char), Code = Char ; atom(Char), atom_codes(Char, [Code]) ).

is_char(Form, Code, Char) :-
    (   nonvar(Char) -> code_of(Char, Code) ; Form == char_type -> char_code(Char, Code) ; Char = Code ).

class(Type) :- memberchk(Type, [alnum, alpha, csym, csymf, cntrl, digit, print, graph, lower, upper, punct, space]).

% case(?Type, ?Other, ?There, ?Back): how the other character follows from the one that is asked about, and the reverse.
case(lower(Other), Other, upper_of_lower, lower_of_upper).
case(upper(Other), Other, lower_of_upper, upper_of_lower).
case(to_lower(Other), Other, upper, lower).
case(to_upper(Other), Other, lower, upper).

each_type(Type) :-
    lists:member(Type, [alnum, alpha, csym, csymf, prolog_var_start, prolog_atom_start, prolog_identifier_continue,
                        decimal, decimal(_), prolog_symbol, csymf, ascii, white, cntrl, digit, print, graph, lower,
                        upper, punct, space, end_of_file, end_of_line, newline, period, quote, lower(_), upper(_),
                        to_lower(_), to_upper(_), paren(_), digit(_), xdigit(_)]).

format_time(Sink, Format, Time, Locale) :-
    checked(format_time(atom(_), Format, Time, Locale)),
    system:format_time(codes(Hour), '%H', Time),
    (   Hour @< `12` -> Half = 'AM'-am ; Half = 'PM'-pm ),
    text_to_string(Format, String), string_chars(String, Chars),
    spelt_out(Chars, Half, Parts), atomic_list_concat(Parts, Plain),
    system:format_time(Sink, Plain, Time, posix).

spelt_out([], _, []).
spelt_out([Char|Chars], Half, [Part|Parts]) :-
    (   Char == '%', Chars = [Letter|Rest], directive(Letter, Half, Part) -> true ; Part = Char, Rest = Chars ),
    spelt_out(Rest, Half, Parts).

directive('%', _, '%%').
directive(c, _, '%a %b %e %T %Y').
directive(h, _, '%b').
directive(x, _, '%D').
directive('X', _, '%T').
directive(p, Capitals-_, Capitals).
directive('P', _-Small, Small).
directive(r, Capitals-_, Format) :- atom_concat('%I:%M:%S ', Capitals, Format).
