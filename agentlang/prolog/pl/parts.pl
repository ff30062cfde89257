/* Gives the expensive parts of a condition predicates of their own, so that the memo can keep them.

   In the guard `at(X) and findall(Y, road(a, Y), L)`, the findall becomes 'l:<hash>'(Y, L). It may then outlive a change
   of at/1. A whole literal of a GOAL condition is treated alike.
*/
:- module(agentlang_parts, [query_with_parts/4, literal_with_parts/4]).
:- use_module(accounts), use_module(clauses), use_module(programs), use_module(translate).

%!  query_with_parts(+Query, +Site, +Context, -Code)
query_with_parts(Query, Site, Context, Code) :-
    (   nonvar(Query), Query = (_, _) -> conjuncts_code(Query, Site, Context, Code) ; translate(Query, Context, Code) ).

conjuncts_code(Goal, Site, Context, Code) :-
    (   nonvar(Goal), Goal = (A, B)
    ->  Code = (X, Y), conjuncts_code(A, Site, Context, X), conjuncts_code(B, Site, Context, Y)
    ;   translate(Goal, Context, Translated),
        (   searches(Goal, Context) -> part_code(Goal, Translated, Site, Context, Code) ; Code = Translated )
    ).

%!  literal_with_parts(+Query, +Site, +Context, -Code)
literal_with_parts(Query, Site, Context, Code) :-
    query_with_parts(Query, Site, Context, Whole),
    (   \+ has_cut(Query), conjunct(Query, Goal), searches(Goal, Context)
    ->  part_code(Query, Whole, Site, Context, Code)
    ;   Code = Whole
    ).

conjunct(Goal, Part) :- ( nonvar(Goal), Goal = (A, B) -> ( conjunct(A, Part) ; conjunct(B, Part) ) ; Part = Goal ).

% Whether the goal walks over all the answers of another. A single derived goal needs no part, since it has a memo.
searches(Goal, Context) :-
    compound(Goal), functor(Goal, Name, Arity), visible_builtin(Name, Arity, Context, _, _),
    (   memberchk(Name, [findall, aggregate_all, aggregate, setof, bagof, forall, foldl, maplist, include, exclude, predsort])
    ->  true
    ;   memberchk(Name, [not, \+]), arg(1, Goal, Inner), nonvar(Inner), Inner = (_, _)
    ).

part_code(_, Code, none, _, Code) :- !.
part_code(Goal, Code, Site, ctx(Module, Program, _), Head) :-
    variant_sha1(Goal, Hash),
    term_variables(Goal, Variables),
    private_goal(part, Hash, Variables, Head),
    functor(Head, Name, _),
    (   template(Name, Program, _, _) -> true ; compilable((Head :- Code), Clause), assertz(template(Name, Program, Module, Clause)) ),
    \+ \+ add_unit(Program, Site, Head, Goal).
