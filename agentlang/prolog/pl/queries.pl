/* Query sites.

   A site becomes Name(Wires..., Result), which Python calls. The result is a row or 0, or for a site that wants all
   answers, a list of rows. A row holds the outputs, and then the values of the variables that were unbound in the inputs.
*/

define_site(Program, Name, Store, Many, Bounded, Wire, true) :-
    decode(Wire, Site),
    Source = site_source(Store, Many, Bounded, Site),
    assertz(source(Name, Program, Source)),
    site_entry(Source, Name, ctx(Module, Program, plain), Entry),
    add_entry(Program, Module, Entry).

site_entry(site_source(Store, Many, Bounded, site(Inputs, Goal, Outputs, Steps, Query)), Name, Context, (Head :- Decode, Solve)) :-
    reductions(Steps, Reduce),
    query_code(Store, Query, Goal, Context, Code),
    append(Inputs, Outputs, Variables),
    solving_goal(Many, Name, Variables, (Reduce, Code), Context, Call),
    decoding_code(Inputs, Wires, Unbound, Decode),
    append(Wires, [Result], Arguments),
    Head =.. [Name|Arguments],
    rows_code(Many, Bounded, Call, Outputs, Unbound, Context, Result, Solve).

%!  solving_goal(+Many, +Name, +Variables, +Code, +Context, -Goal)
%   A shared entry must look up each of the agent's predicates that it calls. So unless there is only one, the code
%   becomes a predicate of the agent's own.
solving_goal(Many, Name, Variables, Code, ctx(Module, Program, _), Goal) :-
    (   Many == 0, looked_up(Code, Goal, Calls, []), Calls \= [_, _|_]
    ->  true
    ;   atom_concat(solve_, Name, SolvingName),
        Head =.. [SolvingName|Variables],
        compilable((Head :- Code), Clause),
        assertz(template(SolvingName, Program, Module, Clause)),
        (   Many == 0 -> Goal = call(Head) ; Goal = Head )
    ).

looked_up(Code, Goal) -->
    (   { connective(Code, A, B) } -> { Code =.. [Name, A, B], Goal =.. [Name, X, Y] }, looked_up(A, X), looked_up(B, Y)
    ;   { Code = (\+ A) } -> { Goal = (\+ X) }, looked_up(A, X)
    ;   { functor(Code, Name, _), ( sub_atom(Name, 1, 1, _, :) ; Name == '$inbox' ), \+ builtin(Name, _, _, _, _) }
    ->  { Goal = call(Code) }, [Code]
    ;   { Goal = Code }
    ).

query_code(belief, Query, _, Context, Code) :- translate(Query, Context, Code).
query_code(percept, Query, _, Context, Code) :- inbox_code(Query, Context, Code).
query_code(message, Query, _, Context, Code) :- inbox_code(Query, Context, Code).
query_code(condition, Query, _, Context, Code) :- condition_code(Query, Context, Code).
query_code(achieved, _, Goal, Context, agentlang:achieved(Goal, Context)).
query_code(Goals, Query, Goal, Context, Code) :- goal_store(Goals), goal_code(Goals, Query, Goal, Context, Code).

%!  decoding_code(+Inputs, -Wires, -Unbound, -Code)
%   Atoms and numbers are their own wires, and most inputs are those.
decoding_code([], [], [], true) :- !.
decoding_code(Inputs, Wires, Unbound, (Tests -> Same, Unbound = [] ; agentlang:decode_inputs(Wires, Inputs, Unbound))) :-
    same_length(Inputs, Wires),
    type_tests(Wires, atomic, Tests),
    same_code(Inputs, Wires, Same).

same_code([], [], true).
same_code([A|As], [B|Bs], (A = B, Rest)) :- same_code(As, Bs, Rest).

decode_inputs(Wires, Inputs, Unbound) :- decode_each(Wires, Inputs, _), term_variables(Inputs, Unbound).

rows_code(1, _, Call, Outputs, Unbound, ctx(Module, Program, _), Rows, agentlang:all_rows(Module:Call, Values, Program, Rows)) :-
    append(Outputs, Unbound, Values).
rows_code(0, Bounded, Call, Outputs, Unbound, ctx(_, Program, _), Row, Code) :-
    plain_tests(Outputs, Tests),
    append(Outputs, Unbound, Values),
    (   Unbound == [] -> Plain = Tests ; Plain = (Unbound == [], Tests) ),
    limited_code(Bounded, Call, Program, (Plain -> Row = Outputs ; agentlang:row(Values, Row)), Row = 0, Code).

%!  limited_code(+Bounded, +Goal, +Program, +Then, +Else, -Code)
%   (Goal -> Then ; Else), with the limit on inferences for Goal unless that cannot loop. These are the steps of
%   call_with_inference_limit/3, which costs as much again as a small query. After an exception, explain_error/2 lifts the limit.
limited_code(1, Goal, _, Then, Else, (Goal -> Then ; Else)).
limited_code(0, Goal, Program, Then, Else,
             ('$inference_limit'(Limit, Outer), (Goal -> \+ '$inference_limit_false'(Outer), Then ; '$inference_limit_false'(Outer) -> true ; Else))) :-
    program(Program, _, _, Limit).

lift_limit :- \+ '$inference_limit_false'(9223372036854775807).

plain_tests([], true).
plain_tests([Value|Values], ((integer(Value) -> true ; atom(Value)), Tests)) :- plain_tests(Values, Tests).

all_rows(Goal, Values, Program, Rows) :-
    program(Program, _, _, Limit),
    '$inference_limit'(Limit, Outer),
    findall(Values, Goal, Found),
    \+ '$inference_limit_false'(Outer),
    rows(Found, Rows).

rows([], []).
rows([Values|Found], [Row|Rows]) :- row(Values, Row), rows(Found, Rows).

%!  inspect(+Module, +Store, +Wire, +Key, +Most, -Rows)
%   A question from outside the program, which leaves no site behind.
inspect(Module, Store, Wire, Key, Most, Rows) :-
    decode(Wire, site(Inputs, _, Outputs, Steps, Query)),
    module_program(Module, Program),
    reductions(Steps, Reduce),
    query_code(Store, Query, _, ctx(Module, Program, plain), Code),
    check_nesting(Code, 0),
    decode_each(Key, Inputs, _),
    (   Most > 0 -> builtin_call(library, limit(Most, Module:(Reduce, Code)), _, _, Goal) ; Goal = Module:(Reduce, Code) ),
    all_rows(Goal, Outputs, Program, Rows).
