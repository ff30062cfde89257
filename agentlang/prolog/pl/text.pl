/* Built-ins that make text. An agent's Prolog has no strings: where SWI-Prolog gives one, the agent gets an atom. */
:- module(agentlang_text, [text_call/3, agent_term/3, to_sink/3, read_text/4, text_of/3, valid_text/1, formatted/4]).
:- use_module(library(lists)), use_module(library(error)).
:- use_module(arithmetic), use_module(limits), use_module(programs).

%!  text_call(+Goal, +Letters, +Context)
%   Calls a built-in of the kind TEXT. builtins.py says what the letter of each argument means.
text_call(Goal, Letters, Context) :-
    Goal =.. [Name|Arguments],
    writable(Arguments, Given),
    (   repeated_text(Goal, Count, Text) -> writable(Text, Each), Size is Given + Count * Each ; Size = Given ),
    within(size, Size),
    context_dialect(Context, Dialect),
    pass_arguments(Letters, Arguments, Dialect, Passed, Results, []),
    Call =.. [Name|Passed],
    call(agentlang_library:Call),
    room_for_atoms(Size),
    take_results(Results, Dialect),
    valid_text(Arguments).

repeated_text(Goal, Count, Separator) :-
    Goal =.. [Name, List, Separator, _],
    memberchk(Name, [atomic_list_concat, concat_atom, atomics_to_string]),
    is_list(List), length(List, Count).
repeated_text(indent_lines(Prefix, Text, _), Count, Prefix) :- writable(Text, Count).

pass_arguments([], [], _, []) --> [].
pass_arguments([Letter|Letters], [Argument|Arguments], Dialect, [Passed|Rest]) -->
    pass_argument(Letter, Argument, Dialect, Passed),
    pass_arguments(Letters, Arguments, Dialect, Rest).

% Lists Passed-Argument for each result that must be converted after the call.
pass_argument(Letter, Argument, Dialect, Passed) -->
    (   { Letter == o ; var(Argument), memberchk(Letter, [s, l]) } -> [Passed-Argument]
    ;   { Letter == s, atom(Argument) } -> { atom_string(Argument, Passed) }
    ;   { Letter == l, Argument = [Item|Items] }
    ->  { Passed = [First|Rest] }, pass_argument(s, Item, Dialect, First), pass_argument(l, Items, Dialect, Rest)
    ;   { Letter == e } -> { settled(Argument, Dialect, Passed) }
    ;   { Passed = Argument }
    ).

take_results([], _).
take_results([Result-Argument|Results], Dialect) :-
    agent_term(Result, Dialect, Term), Argument = Term, take_results(Results, Dialect).

%!  agent_term(+Term, +Dialect, -Converted)
%   The term with atoms for its strings, and with the dialect's numbers.
agent_term(Term, Dialect, Converted) :-
    (   string(Term) -> atom_string(Converted, Term)
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Arguments),
        agent_terms(Arguments, Dialect, Each),
        compound_name_arguments(Converted, Name, Each)
    ;   normal_number(Term, Dialect, Converted)
    ).

agent_terms([], _, []).
agent_terms([Term|Terms], Dialect, [First|Rest]) :- agent_term(Term, Dialect, First), agent_terms(Terms, Dialect, Rest).

%!  to_sink(+Sink, +Text, +Culprit)
%   For the first argument of format/3 and its like, which must not be a stream.
to_sink(Sink, Text, Name/Arity) :-
    (   var(Sink) -> instantiation_error(Sink)
    ;   Sink = string(Atom) -> Atom = Text
    ;   memberchk(Sink, [atom(_), codes(_), codes(_, _), chars(_), chars(_, _)]) -> format(Sink, '~w', [Text])
    ;   throw(agentlang(refused(Name, Arity)))
    ),
    atom_length(Text, Length),
    room_for_atoms(Length),
    valid_text(Text).

%!  read_text(+Text, +Context, -Term, -Bindings)
read_text(Text, Context, Term, Bindings) :-
    (   atomic(Text) -> atom_string(Text, String) ; text_to_string(Text, String) ),
    string_codes(String, Codes),
    count_brackets(Codes, 0, Brackets),     % all of them, since one that closes may lie inside quotes
    within(depth, Brackets),
    context_dialect(Context, Dialect),
    double_quotes(Dialect, Quotes),
    % Asking for quasi quotations keeps their parsers from being called.
    term_string(Read, String, [quasi_quotations(_), double_quotes(Quotes), variable_names(Names)]),
    agent_term(Read, Dialect, Converted),
    valid_text(Converted),
    Term = Converted, Bindings = Names.

count_brackets([], Count, Count).
count_brackets([Code|Codes], Count0, Count) :-
    (   memberchk(Code, `([{`) -> Count1 is Count0 + 1 ; Count1 = Count0 ),
    count_brackets(Codes, Count1, Count).

%!  text_of(+Format, +Arguments, -Text)
%   Variables are lettered, since their addresses would differ from run to run.
text_of(Format, Arguments, Text) :-
    writable(Arguments, Size),
    copy_term_nat(Arguments, Copy),
    numbervars(Copy, 0, _),
    format(atom(Atom), Format, Copy),
    room_for_atoms(Size),
    valid_text(Atom),
    Text = Atom.

%!  valid_text(+Term)
%   SWI-Prolog makes atoms of any codes, but a surrogate is no character, and cannot cross to Python.
valid_text(Term) :-
    (   compound(Term) -> compound_name_arguments(Term, Name, Arguments), valid_texts([Name|Arguments])
    ;   blob(Term, ucs_text), atom_codes(Term, Codes), member(Code, Codes), Code >= 0xD800, Code =< 0xDFFF
    ->  throw(error(type_error(character_code, Code), _))
    ;   true
    ).

valid_texts([Term|Terms]) :- ( Terms == [] -> valid_text(Term) ; valid_text(Term), valid_texts(Terms) ).

%!  formatted(+Format, +Arguments, +Context, -Text)
%   For a format of the program's. Its directives may call a goal, evaluate an argument, or ask for any width.
formatted(Format, Arguments, Context, Text) :-
    (   is_list(Arguments) -> List = Arguments ; List = [Arguments] ),
    text_to_string(Format, String),
    string_chars(String, Chars),
    context_dialect(Context, Dialect),
    safe_format(Chars, List, Dialect, 0, SafeChars, SafeList),
    atomic_list_concat(SafeChars, Safe),
    setlocale(numeric, Same, Same),     % shows Prolog the C library's decimal sign, which it then replaces by a point
    text_of(Safe, SafeList, Text).

safe_format([], Arguments, _, _, [], Arguments).
safe_format([Char|Chars], Arguments, Dialect, Width, [Char|Safe], Passed) :-
    (   Char == (~)
    ->  safe_directive(Chars, Arguments, Dialect, Width, 0, Safe, Passed)
    ;   safe_format(Chars, Arguments, Dialect, Width, Safe, Passed)
    ).

safe_directive([], Arguments, _, _, _, [], Arguments).
safe_directive([Char|Chars], Arguments, Dialect, Width0, Column, [Written|Safe], Passed) :-
    (   Char == p -> Written = q        % print/1 would call portray hooks
    ;   Char == (:) -> Written = ''     % it asks for the locale's digits
    ;   Written = Char
    ),
    (   Char == '`', Chars = [Fill|Rest]
    ->  Safe = [Fill|More], char_code(Fill, Code), safe_directive(Rest, Arguments, Dialect, Width0, Code, More, Passed)
    ;   sub_atom('0123456789', Digit, 1, _, Char)
    ->  Wider is Column * 10 + Digit, within(size, Wider),
        safe_directive(Chars, Arguments, Dialect, Width0, Wider, Safe, Passed)
    ;   Char == (*), Arguments = [Count|Rest]
    ->  Passed = [Whole|More], ( integer(Count) -> Whole = Count ; Whole = -1 ),    % version 10 would evaluate it
        Given is abs(Whole),
        safe_directive(Chars, Rest, Dialect, Width0, Given, Safe, More)
    ;   memberchk(Char, [:, *])
    ->  safe_directive(Chars, Arguments, Dialect, Width0, Column, Safe, Passed)
    ;   sub_atom('~acdDefgiIknNpqrRstw|+', _, 1, _, Char)
    ->  Width is Width0 + Column, within(size, Width),
        (   sub_atom('acdDefgiIkpqrRsw', _, 1, _, Char), Arguments = [Argument|Rest]
        ->  (   sub_atom('cdDefgIrR', _, 1, _, Char) -> settled(Argument, Dialect, Value) ; Value = Argument ),
            (   Char == c, integer(Value), between(0xD800, 0xDFFF, Value)     % on Windows, format would merely fail
            ->  type_error(character_code, Value)
            ;   Passed = [Value|More]
            )
        ;   Rest = Arguments, More = Passed
        ),
        safe_format(Chars, Rest, Dialect, Width, Safe, More)
    ;   throw(agentlang(refused(format, 2)))
    ).
