/* Query sites.

   A site becomes Name(Wires..., Result), which Python calls. The result is a row or 0, or for a site that wants all
   answers, a list of rows. A row holds the outputs, and then the values of the variables that were unbound in the inputs.
   Without its handling of compound terms and its limit, the guard next(T, X) with the input T becomes

       s0(T, Row) :- ( call('b:next'(T, X)) -> Row = [X] ; Row = 0 ).
*/
:- module(agentlang_queries, [define_site/8, site_of_parts/3, memo_code/6, solving_goal/6, decoding_code/4,
    decode_inputs/3, first_answer_code/6, plain_tests/2, all_rows/4, inspect/5, measured/5, watch_for_python/4,
    note_atoms/4]).
:- use_module(library(lists)).
:- use_module(accounts), use_module(arithmetic), use_module(clauses), use_module(conditions), use_module(memo),
   use_module(parts), use_module(programs), use_module(readers), use_module(swipl), use_module(translate),
   use_module(trials), use_module(wire).

%!  define_site(+Program, +Name, +Store, +Many, +Bounded, +Memo, +Wire, -IsTuned)
%   Memo says how the site uses the memo: none, bypass, parts if it has no derived predicates, or derived.
define_site(Program, Name, Store, Many, Bounded, Memo, Wire, IsTuned) :-
    decode(Wire, site(Inputs, Goal, Outputs, Steps, Query)),
    Context = ctx(Module, Program, none),
    reductions(Steps, Reduce),
    site_of_parts(Memo, Name, Site),
    query_code(Store, Query, Goal, Site, Context, Code),
    append(Inputs, Outputs, Variables),
    solving_goal(Many, Name, Variables, (Reduce, Code), Context, Call),
    decoding_code(Inputs, Wires, Unbound, Decode),
    append(Wires, [Result], Arguments),
    Head =.. [Name|Arguments],
    rows_code(Many, Bounded, Call, Outputs, Unbound, Context, Result, Solve),
    memo_code(Memo, Name, Context, Solve, Body, IsTuned),
    add_entry(Program, Module, (Head :- Decode, Body)).

site_of_parts(Memo, Name, Site) :- ( memberchk(Memo, [parts, derived]) -> Site = Name ; Site = none ).

%!  memo_code(+Memo, +Site, +Context, +Solve, -Code, -IsTuned)
memo_code(bypass, _, _, Solve, (Bypass, Solve), 0) :- !, bypass_code(10, Bypass).
memo_code(Memo, Site, Context, Solve, Code, IsTuned) :-
    Context = ctx(_, Program, _),
    (   ( Memo == derived ; site_unit(Site, Program, _) )
    ->  site_code(Context, Site, Solve, Code), IsTuned = 1
    ;   Code = Solve, IsTuned = 0
    ).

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

query_code(condition, Query, _, Site, Context, Code) :- !, condition_code(Query, Site, Context, Code).
query_code(achieved, _, Goal, _, ctx(Module, _, _), call(Module:'$achieved'(Goal))) :- !.
query_code(belief, Query, _, Site, Context, Code) :- !, query_with_parts(Query, Site, Context, Code).
query_code(Store, Query, Goal, _, Context, Code) :- store_code(Store, Query, Goal, Context, Code).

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
    first_answer_code(Bounded, Call, Program, (Plain -> Row = Outputs ; agentlang:row(Values, Row)), Row = 0, Code).

%!  first_answer_code(+Bounded, +Goal, +Program, +Then, +Else, -Code)
%   Code for (Goal -> Then ; Else), with the limit on inferences unless Goal cannot loop.
first_answer_code(1, Goal, _, Then, Else, (Goal -> Then ; Else)).
first_answer_code(0, Goal, Program, Then, Else, Code) :- program(Program, _, _, Limit), limited_code(Limit, Goal, Then, Else, Code).

plain_tests([], true).
plain_tests([Value|Values], ((integer(Value) -> true ; atom(Value)), Tests)) :- plain_tests(Values, Tests).

all_rows(Goal, Values, Program, Rows) :-
    program(Program, _, _, Limit),
    limited_findall(Limit, Values, Goal, Found),
    rows(Found, Rows).

rows([], []).
rows([Values|Found], [Row|Rows]) :- row(Values, Row), rows(Found, Rows).

%!  inspect(+Module, +Wire, +Key, +Most, -Rows)
%   A question from outside the program, which leaves no site behind.
inspect(Module, Wire, Key, Most, Rows) :-
    decode(Wire, site(Inputs, _, Outputs, Steps, Query)),
    module_program(Module, Program),
    reductions(Steps, Reduce),
    condition_code(Query, none, ctx(Module, Program, none), Code),
    bypass_code(0, Bypass), call(Bypass),
    check_nesting(Code, 0),
    decode_each(Key, Inputs, _),
    (   Most > 0 -> builtin_call(library, limit(Most, Module:(Reduce, Code)), _, _, Goal) ; Goal = Module:(Reduce, Code) ),
    all_rows(Goal, Outputs, Program, Rows).

%!  measured(+Module, +Name, +Reader, +Wires, -Result)
%   Runs a site, as that reader unless it is 0. The result is the rows, and their cost in inferences.
measured(Module, Name, Reader, Wires, [Rows, Inferences]) :-
    append(Wires, [Rows], Arguments),
    Goal =.. [Name|Arguments],
    statistics(inferences, Before),
    (   Reader == 0 -> call(Module:Goal) ; call_as_reader(Module, Reader, Module:Goal) ),
    statistics(inferences, After),
    Inferences is After - Before.

%!  watch_for_python(+Module, +User, +Predicates, -Done)
watch_for_python(Module, User, Predicates, true) :-
    stored_heads(Module, Predicates, Heads), forall(member(Head, Heads), watch(Module, User, Head)).

%!  note_atoms(+Module, +Reader, +Wires, -Done)
%   Records the check of a goal that has no derived atom. Guards would do that too, but would slow every other query.
note_atoms(Module, Reader, Wires, true) :-
    decode_each(Wires, Atoms, _),
    maplist(private_goal(plain), Atoms, Calls),
    call_as_reader(Module, Reader, agentlang:note_calls(Calls)).
