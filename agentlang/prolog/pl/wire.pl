/* Terms in the form that crosses janus; wire.py is the other half and describes it. */

decode(Wire, Term) :- decode(Wire, Term, _).

decode([Tag|Rest], Term, Variables) :- !, decode_tagged(Tag, Rest, Term, Variables).
decode(Atomic, Atomic, _).

decode_tagged(0, Items, Items, _) :- !.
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
%   Throws if the term is cyclic or too deep for Python to walk.
encode(Term, Wire) :- numbered_copy(Term, Copy), encode(Copy, 2000, Wire).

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

encode(Term, Depth, Wire) :-
    (   compound(Term)
    ->  (   Depth > 0 -> Inner is Depth - 1 ; throw(agentlang(too_deep)) ),
        encode_compound(Term, Inner, Wire)
    ;   var(Term)
    ->  get_attr(Term, agentlang, Number), Wire = [2, Number]
    ;   rational(Term), \+ integer(Term)
    ->  Wire is float(Term)
    ;   Wire = Term
    ).

encode_compound(List, _, [0|List]) :- plain_list(List), !.
encode_compound(Term, Depth, Wire) :-
    compound_name_arguments(Term, Functor, Arguments),
    (   blob(Functor, text) -> Name = Functor ; format(atom(Name), '~w', [Functor]) ),
    (   Arguments = [_, Second], compound(Second), compound_name_arity(Second, Functor, 2)
    ->  Wire = [1, Name, Last|Items],
        encode_chain(Term, Functor, Depth, Items, Last)
    ;   Wire = [Name|Wires],
        encode_each(Arguments, Depth, Wires)
    ).

encode_each([], _, []).
encode_each([Term|Terms], Depth, [Wire|Wires]) :- encode(Term, Depth, Wire), encode_each(Terms, Depth, Wires).

encode_chain(Term, Name, Depth, Items, Last) :-
    (   compound(Term), compound_name_arguments(Term, Name, [Item, Rest])
    ->  Items = [Wire|Wires],
        encode(Item, Depth, Wire),
        encode_chain(Rest, Name, Depth, Wires, Last)
    ;   Items = [],
        encode(Term, Depth, Last)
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
    ;   numbered_copy(Values, Copy), encode_each(Copy, 2000, Wires), Row = [[]|Wires]
    ).
