/* The one way from a program's goal to a goal that runs: at load time, and for goals that are built at run time.

   For example, the rule  far(X) :- at(X), member(X, [a, b]), call(G).  becomes

       'b:far'(X) :- 'b:at'(X), agentlang_library:member(X, [a, b]), agentlang:apply_closure(G, [], Context).
*/
:- module(agentlang_translate, [translate/3, has_answer/3, builtin_call/5, must_be_body/1, has_cut/1, with_variables/2,
    solve/2, solve_when_known/3, closure/3, closure/4, closure/5, closure/6, closure/7, closure/8, apply_closure/3,
    apply_lambda/4, translate_rule/3, unquantified/2]).
:- use_module(library(lists)), use_module(library(error)).
:- use_module(arithmetic), use_module(clauses), use_module(limits), use_module(probes), use_module(programs).

% A trailing true keeps the rule's frame alive, so that an error names the same rule whatever choice points are left.
translate(Goal, Context, (agentlang:solve(Goal, Context), true)) :- var(Goal), !.
translate([], _, fail) :- !.
translate(Goal, Context, (agentlang:solve(Goal, Context), true)) :- \+ callable(Goal), !.
translate(Goal, Context, Probed) :-
    name_arguments(Goal, Name, Arguments),
    length(Arguments, Arity),
    Context = ctx(_, Program, Within),
    (   visible_builtin(Name, Arity, Context, Kind, Letters)
    ->  Plain =.. [Name|Arguments], Called = none,
        translate_builtin(Kind, Plain, Letters, Context, Builtin),
        (   gives_way(Name, Arity)
        ->  private_goal(plain, Name, Arguments, Own),
            Code = (agentlang:has_answer(Context, Name, Arity) -> Own ; Builtin)
        ;   Code = Builtin
        )
    ;   Called = Name/Arity,
        (   recursive(Program, Name, Arity), Within \== Called -> Sort = entry ; Sort = plain ),
        private_goal(Sort, Name, Arguments, Code)
    ),
    (   profiler(_), \+ connective(Goal, _, _) -> with_probe(Within, Called, Code, Probed) ; Probed = Code ).

has_answer(ctx(Module, _, _), Name, Arity) :-
    length(Arguments, Arity), private_goal(plain, Name, Arguments, Goal), call(Module:Goal).

translate_builtin(refused, Goal, _, _, throw(agentlang(refused(Name, Arity)))) :- !, functor(Goal, Name, Arity).
translate_builtin(_, Goal, _, Context, Code) :- translate_control(Goal, Context, Code), !.
translate_builtin(_, Goal, _, Context, (Code, true)) :- translate_call(Goal, Context, Code), !.
translate_builtin(_, Goal, _, Context, Code) :- translate_arithmetic(Goal, Context, Code), !.
translate_builtin(Kind, Goal, Specification, Context, (Code, true)) :-
    Goal =.. [Name|Arguments],
    translate_arguments(Specification, Arguments, Context, Translated),
    Call =.. [Name|Translated],
    builtin_call(Kind, Call, Specification, Context, Code).

builtin_call(system, Call, _, _, Code) :-
    ( agentlang_library:replaces(Call) -> Code = agentlang_library:Call ; Code = Call ).
builtin_call(library, Call, _, _, agentlang_library:Call) :- load_library_of(agentlang_library:Call).
builtin_call(text, Call, Letters, Context, agentlang:text_call(Call, Letters, Context)) :- load_library_of(agentlang_library:Call).
builtin_call(wrapped, Call, _, Context, agentlang:wrapped(Call, Context)).
builtin_call(impure, Call, _, Context, agentlang:impure(Call, Context)).

translate_control(!, _, !).
translate_control(true, _, true).
translate_control((A, B), Context, (X, Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control((A ; B), Context, (X ; Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control('|'(A, B), Context, Code) :- translate_control((A ; B), Context, Code).
translate_control((A -> B), Context, (X -> Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control((A *-> B), Context, (X *-> Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control(\+ A, Context, \+ X) :- translate(A, Context, X).
translate_control(not(A), Context, \+ X) :- translate_inner(A, Context, X).
translate_control(once(A), Context, ((X -> true), true)) :- translate_inner(A, Context, X).    % so that no ; is its else
translate_control(forall(A, B), Context, \+ (call(X), \+ Y)) :-
    translate_inner(A, Context, X), translate_inner(B, Context, Y).
translate_control(A = B, _, A = B).

translate_call(_^A, Context, call(X)) :- translate_inner(A, Context, X).
translate_call(Goal, Context, agentlang:apply_closure(Closure, Arguments, Context)) :-
    Goal =.. [call, Closure|Arguments].
translate_call(Goal, Context, agentlang:apply_lambda(Parameters, Body, Arguments, Context)) :-
    Goal =.. [>>, Parameters, Body|Arguments].
% Which variables are free is known only when the goal is.
translate_call(Goal, Context, agentlang:solve_when_known(Inner, Goal, Context)) :-
    memberchk(Goal, [bagof(_, Quantified, _), setof(_, Quantified, _),
                     aggregate(_, Quantified, _), aggregate(_, _, Quantified, _)]),
    unquantified(Quantified, Inner),
    var(Inner).

% The goal of a meta-predicate is read when that is called, and a variable in it may by then be a cut or an ->.
translate_inner(Goal, Context, Code) :-
    (   is_body(Goal, known) -> translate(Goal, Context, Code) ; Code = agentlang:solve(Goal, Context) ).

%!  is_body(+Term, +Leaves)
%   With Leaves = any, a variable counts as a goal.
is_body(Term, Leaves) :-
    (   var(Term) -> Leaves == any
    ;   connective(Term, A, B) -> is_body(A, Leaves), is_body(B, Leaves)
    ;   Term = (\+ A) -> is_body(A, Leaves)
    ;   ( callable(Term) ; Term == [] ) -> true
    ).

must_be_body(Term) :- must_be(nonvar, Term), ( is_body(Term, any) -> true ; type_error(callable, Term) ).

has_cut(Body) :-
    nonvar(Body),
    (   Body == !
    ;   ( Body = (A, B) ; Body = (A ; B) ; Body = '|'(A, B) ), ( has_cut(A) ; has_cut(B) )
    ;   ( Body = (_ -> B) ; Body = (_ *-> B) ), has_cut(B)
    ),
    !.

unquantified(Goal, Inner) :- ( nonvar(Goal), Goal = _^Rest -> unquantified(Rest, Inner) ; Inner = Goal ).

translate_arguments([], [], _, []).
translate_arguments([Kind|Kinds], [Argument|Arguments], Context, [Code|Codes]) :-
    translate_argument(Kind, Argument, Context, Code),
    translate_arguments(Kinds, Arguments, Context, Codes).

translate_argument(^, Goal, Context, Code) :- !,
    (   Goal = Variables^Rest, nonvar(Rest)
    ->  Code = Variables^Inner, translate_argument(^, Rest, Context, Inner)
    ;   term_variables(Goal, Variables),
        Code = agentlang:with_variables(Variables, Inner),
        translate_argument('0', Goal, Context, Inner)
    ).
translate_argument('0', Goal, Context, Module:Code) :- !,
    Context = ctx(Module, _, _), translate_inner(Goal, Context, Code), check_nesting(Code, 0).
translate_argument(Letter, Closure, Context, agentlang:closure(Closure, Context)) :- char_type(Letter, digit), !.
translate_argument(_, Argument, _, Argument).

% bagof/3 orders its groups by the free variables as they first occur, and translating may have moved them.
with_variables(_, Goal) :- call(Goal).

solve(Goal, Context) :-
    must_be_body(Goal),
    translate(Goal, Context, Code),
    check_nesting(Code, 0),
    Context = ctx(Module, _, _),
    call(Module:Code).

solve_when_known(Inner, Goal, Context) :-
    unquantified(Inner, Known),
    must_be_body(Known),
    solve(Goal, Context).

closure(Closure, Context, A) :- apply_closure(Closure, [A], Context).
closure(Closure, Context, A, B) :- apply_closure(Closure, [A, B], Context).
closure(Closure, Context, A, B, C) :- apply_closure(Closure, [A, B, C], Context).
closure(Closure, Context, A, B, C, D) :- apply_closure(Closure, [A, B, C, D], Context).
closure(Closure, Context, A, B, C, D, E) :- apply_closure(Closure, [A, B, C, D, E], Context).
closure(Closure, Context, A, B, C, D, E, F) :- apply_closure(Closure, [A, B, C, D, E, F], Context).

apply_closure(Closure, Extra, Context) :-
    (   ( callable(Closure) ; Closure == [] ) -> true ; must_be(callable, Closure) ),
    (   Closure = _:_ -> throw(agentlang(refused(:, 2))) ; true ),
    name_arguments(Closure, Name, Given),
    append(Given, Extra, Arguments),
    Goal =.. [Name|Arguments],
    solve(Goal, Context).

apply_lambda(Parameters, Body, Arguments, Context) :-
    copy_term_nat(Parameters-Body, Copy-Goal),
    (   nonvar(Copy), Copy = Free/List -> Parameters = Free/_ ; List = Copy ),
    must_be(list, List),
    (   length(List, Count), length(Given, Count), append(Given, Extra, Arguments)
    ->  List = Given
    ;   domain_error(lambda_parameters, Parameters>>Body)
    ),
    apply_closure(Goal, Extra, Context).

%!  translate_rule(+Rule, +Context, -Clause)
%   The leading true keeps SWI-Prolog from taking a rule for a fact, as it would p :- true and p(X) :- X = X.
translate_rule((Head :- Body), ctx(Module, Program, _), Clause) :-
    private_goal(plain, Head, Private),
    functor(Head, Name, Arity, _),
    translate(Body, ctx(Module, Program, Name/Arity), Code),
    compilable((Private :- true, Code), Clause).
