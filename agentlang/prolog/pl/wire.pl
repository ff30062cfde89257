/* Terms in the form that crosses janus; wire.py is the other half and describes it. */
:- module(agentlang_wire, [decode/2, decode_each/3, encode/2, encode_or_elide/2, row/2, crosses_unchanged/2]).
:- use_module(limits), use_module(programs).

decode(Wire, Term) :- decode(Wire, Term, _).

decode([Tag|Rest], Term, Variables) :- !, decode_tagged(Tag, Rest, Term, Variables).
decode(Atomic, Atomic, _).

decode_tagged(0, Items, Items, _) :- !.
decode_tagged(3, Parts, Term, _) :- !, Term =.. Parts.
decode_tagged(1, [Name, Last|Items], Term, Variables) :- !, decode_chain(Items, Name, Last, Term, Variables).
decode_tagged(2, [Number], Variable, Variables) :- !, memberchk(Number-Variable, Variables).
decode_tagged(Name, Wires, Term, Variables) :-
    decode_each(Wires, Arguments, Variables),
    compound_name_arguments(Term, Name, Arguments).

decode_each([], [], _).
decode_each([Wire|Wires], [Term|Terms], Variables) :-
    decode(Wire, Term, Variables),
    decode_each(Wires, Terms, Variables).

decode_chain([], _, Last, Term, Variables) :- decode(Last, Term, Variables).
decode_chain([Wire|Wires], Name, Last, Term, Variables) :-
    decode(Wire, Item, Variables),
    compound_name_arguments(Term, Name, [Item, Rest]),
    decode_chain(Wires, Name, Last, Rest, Variables).

%!  encode(+Term, -Wire)
%   Throws if the term is cyclic, or too deep or too large for Python.
encode(Term, Wire) :- encode_all([Term], [Wire]).

encode_all(Terms, Wires) :- numbered_copy(Terms, Copy), limit(size, Room), encode_each(Copy, 2000, Wires, Room, _).

numbered_copy(Term, Copy) :-
    (   acyclic_term(Term) -> true ; throw(agentlang(cyclic)) ),
    term_variables(Term, Variables),
    (   Variables == []
    ->  Copy = Term
    ;   copy_term_nat(Variables-Term, Fresh-Copy),
        number_variables(Fresh, 0)
    ).

encode_or_elide(Term, Wire) :- catch(encode(Term, Wire), agentlang(_), Wire = '...').

% An attribute holds the number, since a program could itself write any term that stood for a variable.
number_variables([], _).
number_variables([Variable|Variables], Number) :-
    put_attr(Variable, agentlang, Number),
    Next is Number + 1,
    number_variables(Variables, Next).

% The last two arguments count down the room, since a term with shared parts is copied out.
encode(Term, Depth, Wire, Room0, Room) :-
    (   compound(Term)
    ->  (   Depth > 0 -> Inner is Depth - 1 ; throw(agentlang(too_deep)) ),
        (   Room0 > 0 -> true ; beyond(size) ),
        encode_compound(Term, Inner, Wire, Room0, Room)
    ;   Room = Room0,
        (   var(Term) -> get_attr(Term, agentlang, Number), Wire = [2, Number]
        ;   rational(Term), \+ integer(Term) -> Wire is float(Term)
        ;   Wire = Term
        )
    ).

encode_compound(List, _, [0|List], Room0, Room) :- plain_list(List), !, length(List, Length), Room is Room0 - 2 * Length.
encode_compound(Term, Depth, Wire, Room0, Room) :-
    compound_name_arguments(Term, Functor, Arguments),
    (   blob(Functor, text) -> Name = Functor ; format(atom(Name), '~w', [Functor]) ),
    (   Arguments = [_, Second], compound(Second), compound_name_arity(Second, Functor, 2)
    ->  Wire = [1, Name, Last|Items],
        encode_chain(Term, Functor, Depth, Items, Last, Room0, Room)
    ;   Wire = [Name|Wires],
        encode_each(Arguments, Depth, Wires, Room0, Room)
    ).

encode_each([], _, [], Room, Room).
encode_each([Term|Terms], Depth, [Wire|Wires], Room0, Room) :-
    Room1 is Room0 - 2,
    encode(Term, Depth, Wire, Room1, Room2),
    encode_each(Terms, Depth, Wires, Room2, Room).

encode_chain(Term, Name, Depth, Items, Last, Room0, Room) :-
    (   compound(Term), compound_name_arguments(Term, Name, [Item, Rest])
    ->  Items = [Wire|Wires],
        (   Name == '[|]' -> Room1 is Room0 - 2 ; Room1 is Room0 - 4 ),
        encode(Item, Depth, Wire, Room1, Room2),
        encode_chain(Rest, Name, Depth, Wires, Last, Room2, Room)
    ;   Items = [],
        encode(Term, Depth, Last, Room0, Room)
    ).

% A list of what janus hands to Python as the very term: integers and atoms.
plain_list(List) :-
    (   List == []
    ->  true
    ;   nonvar(List), List = [Item|Items],
        (   integer(Item) -> true ; atom(Item) ),
        plain_list(Items)
    ).

%!  row(+Values, -Row)
%   One answer: a plain list as it is, and anything else as wires after the mark [].
row(Values, Row) :-
    (   plain_list(Values)
    ->  Row = Values
    ;   encode_all(Values, Wires), Row = [[]|Wires]
    ).

%!  crosses_unchanged(+Terms, +Dialect)
%   Whether Python would hand these very terms back, so that they need not cross at all.
crosses_unchanged(Terms, Dialect) :- unchanged(Terms, Dialect, 100, 200_000, _).

unchanged(Term, Dialect, Depth, Room0, Room) :-
    (   ( atom(Term) ; integer(Term) ; Term == [] ) -> Room = Room0
    ;   compound(Term)
    ->  Depth > 0, Room0 > 0, Inner is Depth - 1, Room1 is Room0 - 1,
        (   Term = [First|Rest]
        ->  unchanged(First, Dialect, Inner, Room1, Room2), unchanged(Rest, Dialect, Depth, Room2, Room)
        ;   compound_name_arguments(Term, Name, Arguments), atom(Name), Arguments \== [], unchanged(Arguments, Dialect, Inner, Room1, Room)
        )
    ;   float(Term), Room = Room0, ( whole_floats(Dialect) -> abs(Term) < inf, Term =\= float_integer_part(Term) ; true )
    ).
