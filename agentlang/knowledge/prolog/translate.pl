/* The one way from a program's goal to a goal that runs: at load time, and for goals that are built at run time. */

translate(Goal, Context, agentlang:solve(Goal, Context)) :- var(Goal), !.
translate(Goal, Context, agentlang:solve(Goal, Context)) :- \+ callable(Goal), !.
translate(Goal, Context, Code) :-
    name_arguments(Goal, Name, Arguments),
    length(Arguments, Arity),
    (   visible_builtin(Name, Arity, Context, Kind, Specification)
    ->  Plain =.. [Name|Arguments],
        translate_builtin(Kind, Plain, Specification, Context, Code)
    ;   Context = ctx(_, _, Mode),
        private_goal(Mode, Name, Arguments, Code)
    ).

name_arguments(Goal, Name, Arguments) :-
    (   compound(Goal) -> compound_name_arguments(Goal, Name, Arguments) ; Name = Goal, Arguments = [] ).

visible_builtin(Name, Arity, ctx(_, Schema, _), Kind, Specification) :-
    schema(Schema, Dialect, Hidden, _),
    builtin(Name, Arity, Dialect, Kind, Specification),
    \+ memberchk([Name, Arity], Hidden),
    !.

mode_prefix(plain, 'b:').
mode_prefix(traced, 't:').
mode_prefix(goal, 'g:').
mode_prefix(search, 'd:').

private_goal(Mode, Name, Arguments, Goal) :-
    mode_prefix(Mode, Prefix),
    atom_concat(Prefix, Name, Private),
    Goal =.. [Private|Arguments].

private_goal(Mode, Public, Private) :-
    name_arguments(Public, Name, Arguments),
    private_goal(Mode, Name, Arguments, Private).

public_goal(Private, Public) :-
    Private =.. [PrivateName|Arguments],
    atom_concat('b:', Name, PrivateName),
    Public =.. [Name|Arguments].

translate_builtin(refused, Goal, _, _, throw(agentlang(refused(Name, Arity)))) :- !, functor(Goal, Name, Arity).
translate_builtin(_, Goal, _, Context, Code) :- translate_control(Goal, Context, Code), !.
translate_builtin(_, Goal, _, Context, Code) :- translate_arithmetic(Goal, Context, Code), !.
% The trailing true keeps the rule's frame alive, so that an error can name the rule.
translate_builtin(Kind, Goal, Specification, Context, (Code, true)) :-
    Goal =.. [Name|Arguments],
    translate_arguments(Specification, Arguments, Context, Translated),
    Call =.. [Name|Translated],
    builtin_call(Kind, Call, Context, Code).

builtin_call(system, Call, _, Call).
builtin_call(library, Call, _, agentlang_library:Call) :-
    ignore(predicate_property(agentlang_library:Call, defined)).    % loads it now, not within a query's limit
builtin_call(wrapped, Call, Context, agentlang:wrapped(Call, Context)).
builtin_call(impure, Call, Context, agentlang:impure(Call, Context)).

translate_control(!, _, !).
translate_control(true, _, true).
translate_control((A, B), Context, (X, Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control((A ; B), Context, (X ; Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control((A -> B), Context, (X -> Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control((A *-> B), Context, (X *-> Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control(\+ A, Context, \+ X) :- translate(A, Context, X).
translate_control(not(A), Context, \+ X) :- translate(A, Context, X).
translate_control(once(A), Context, (X -> true)) :- translate(A, Context, X).
translate_control(forall(A, B), Context, \+ (call(X), \+ Y)) :- translate(A, Context, X), translate(B, Context, Y).
translate_control(_^A, Context, call(X)) :- translate(A, Context, X).
translate_control(A = B, _, A = B).
translate_control(Goal, Context, agentlang:apply_closure(Closure, Arguments, Context)) :-
    Goal =.. [call, Closure|Arguments].
translate_control(Goal, Context, agentlang:apply_lambda(Parameters, Body, Arguments, Context)) :-
    Goal =.. [>>, Parameters, Body|Arguments].
% Which variables are free is known only when the goal is.
translate_control(Goal, Context, agentlang:solve_when_known(Inner, Goal, Context)) :-
    (   Goal = bagof(_, Quantified, _) ; Goal = setof(_, Quantified, _) ; Goal = aggregate(_, Quantified, _) ),
    unquantified(Quantified, Inner),
    var(Inner).

has_cut(Body) :-
    nonvar(Body),
    (   Body == !
    ;   ( Body = (A, B) ; Body = (A ; B) ), ( has_cut(A) ; has_cut(B) )
    ;   ( Body = (_ -> B) ; Body = (_ *-> B) ), has_cut(B)
    ),
    !.

unquantified(Goal, Inner) :- ( nonvar(Goal), Goal = _^Rest -> unquantified(Rest, Inner) ; Inner = Goal ).

translate_arguments([], [], _, []).
translate_arguments([Kind|Kinds], [Argument|Arguments], Context, [Code|Codes]) :-
    translate_argument(Kind, Argument, Context, Code),
    translate_arguments(Kinds, Arguments, Context, Codes).

translate_argument(?, Argument, _, Argument) :- !.
translate_argument(^, Goal, Context, Code) :- !,
    (   Goal = Variables^Rest, nonvar(Rest)
    ->  Code = Variables^Inner, translate_argument(^, Rest, Context, Inner)
    ;   translate_argument('0', Goal, Context, Code)
    ).
translate_argument('0', Goal, Context, Module:Code) :- !, Context = ctx(Module, _, _), translate(Goal, Context, Code).
translate_argument(_, Closure, Context, agentlang:closure(Closure, Context)).

solve(Goal, Context) :-
    (   callable(Goal) -> true ; must_be(callable, Goal) ),
    translate(Goal, Context, Code),
    Context = ctx(Module, _, _),
    call(Module:Code).

solve_when_known(Inner, Goal, Context) :-
    unquantified(Inner, Known),
    must_be(callable, Known),
    solve(Goal, Context).

closure(Closure, Context, A) :- apply_closure(Closure, [A], Context).
closure(Closure, Context, A, B) :- apply_closure(Closure, [A, B], Context).
closure(Closure, Context, A, B, C) :- apply_closure(Closure, [A, B, C], Context).
closure(Closure, Context, A, B, C, D) :- apply_closure(Closure, [A, B, C, D], Context).

apply_closure(Closure, Extra, Context) :-
    (   callable(Closure) -> true ; must_be(callable, Closure) ),
    (   Closure = _:_ -> throw(agentlang(refused(:, 2))) ; true ),
    name_arguments(Closure, Name, Given),
    append(Given, Extra, Arguments),
    Goal =.. [Name|Arguments],
    solve(Goal, Context).

apply_lambda(Parameters, Body, Arguments, Context) :-
    copy_term_nat(Parameters-Body, Copy-Goal),
    (   nonvar(Copy), Copy = Free/List -> Parameters = Free/_ ; List = Copy ),
    must_be(list, List),
    append(List, Extra, Arguments),
    apply_closure(Goal, Extra, Context).

%!  translate_rule(+Rule, +Context, -Clause)
translate_rule((Head :- Body), Context, (Private :- Code)) :-
    Context = ctx(_, _, Mode),
    private_goal(Mode, Head, Private),
    translate(Body, Context, Translated),
    (   Translated == true -> Code = (\+ fail) ; Code = Translated ).   % H :- true is a rule, not a fact
