/* Turns an exception into data that Python can put into words. */
:- module(agentlang_errors, [explain_error/2, python_exception/2]).
:- use_module(library(lists)).
:- use_module(builtins), use_module(limits), use_module(programs), use_module(swipl), use_module(wire).

% The hook notes the literal of a joined condition and the rule in which an error arose, while the stack still shows them.
:- multifile prolog:prolog_exception_hook/5.
:- dynamic prolog:prolog_exception_hook/5.
prolog:prolog_exception_hook(_, _, _, _, _) :-
    (   nb_current(agentlang_literal, Number), integer(Number) -> true ; Number = 0 ),
    nb_setval(agentlang_failed_literal, Number),
    fail.
prolog:prolog_exception_hook(inference_limit_exceeded, _, Frame, _, _) :-
    \+ nb_current(agentlang_running, [_|_]),    % the first throw has the deepest stack
    running_predicates(Frame, 2000, Running), nb_setval(agentlang_running, Running),
    fail.
prolog:prolog_exception_hook(error(Formal, Where), error(Formal, in_rule(Number, Where)), Frame, _, _) :-
    \+ subsumes_term(in_rule(_, _), Where),
    \+ subsumes_term(resource_error(_), Formal),
    enclosing_rule(Frame, 30, Number).

enclosing_rule(Frame, Levels, Number) :-
    Levels > 0,
    (   prolog_frame_attribute(Frame, clause, Reference),
        clause_property(Reference, module(Module)),
        module_program(Module, _),
        Module:'$origin'(Reference, Origin)
    ->  integer(Origin), Number = Origin
    ;   prolog_frame_attribute(Frame, parent, Parent),
        Fewer is Levels - 1,
        enclosing_rule(Parent, Fewer, Number)
    ).

running_predicates(Frame, Levels, Running) :-
    (   Levels > 0, prolog_frame_attribute(Frame, predicate_indicator, Indicator), prolog_frame_attribute(Frame, parent, Parent)
    ->  strip_module(Indicator, _, Name/Arity), Running = [[Name, Arity]|Outer],
        Fewer is Levels - 1, running_predicates(Parent, Fewer, Outer)
    ;   Running = []
    ).

% The program's own among the predicates that were running, from the innermost on.
own_predicates(Running, Own) :-
    findall([Name, Arity], ( member([Private, Arity], Running), atom(Private), atom_concat('b:', Name, Private) ), Own).

%!  python_exception(+Ball, -Exception)
%   The ball stands for an exception that Python raised while Prolog ran.
python_exception(error(Formal, _), Exception) :-
    nonvar(Formal), Formal = python_error(_, Exception), py_is_object(Exception), !.
python_exception(Ball, Exception) :-
    ( subsumes_term(error(python_error('KeyboardInterrupt', _), _), Ball) ; Ball == unwind(keyboard_interrupt) ), !,
    py_call(builtins:'KeyboardInterrupt'(), Exception).

%!  explain_error(+Ball, -Description)
%   The description is [LiteralNumber, Kind, RuleNumber, What, Culprit].
explain_error(Ball, [Literal|Description]) :-
    lift_limit,
    (   nb_current(agentlang_failed_literal, Literal) -> true ; Literal = 0 ),
    describe(Ball, Description).

describe(inference_limit_exceeded, [runaway, -1, inferences, Own]) :- !,
    (   nb_current(agentlang_running, Running) -> nb_setval(agentlang_running, []) ; Running = [] ),
    own_predicates(Running, Own).
describe(error(Formal, Overflow), [runaway, -1, stack, Own]) :- is_dict(Overflow, stack_overflow), nonvar(Formal), !,
    findall([Name, Arity], ( member(Key, [non_terminating, cycle, stack]), get_dict(Key, Overflow, Frames),
                             member(frame(_, Goal, _), Frames), strip_module(Goal, _, Plain), functor(Plain, Name, Arity) ), Running),
    own_predicates(Running, Own).
describe(error(Formal, Where), Description) :- subsumes_term(in_rule(_, _), Where), !,
    Where = in_rule(Number, Inner),
    describe(error(Formal, Inner), [Kind, _|Details]),
    (   integer(Number) -> Description = [Kind, Number|Details] ; Description = [Kind, -1|Details] ).
describe(Ball, [python, -1, Exception, 0]) :- python_exception(Ball, Exception), !.
describe(error(Formal, _), Description) :- subsumes_term(agentlang_thrown(_), Formal), !,
    Formal = agentlang_thrown(Ball),
    (   Ball = error(Inner, _), nonvar(Inner) -> Description = [error, -1, Wire, 0] ; Inner = Ball, Description = [thrown, -1, Wire, 0] ),
    abridged(Inner, Wire).
describe(error(Formal, _), Description) :- Formal == resource_error(program_space), !,
    limit(clauses, Most),
    describe(agentlang(beyond(clauses, Most)), Description).
describe(agentlang(Fault), [own, -1, Wire, 0]) :- !, encode_or_elide(Fault, Wire).
describe(error(Formal, Where), [error, -1, Wire, Culprit]) :- !,
    abridged(Formal, Wire),
    (   nonvar(Where), ( Where = in_goal(Goal, _) ; Where = context(Qualified, _), nonvar(Qualified), Qualified = system:Goal )
    ->  abridged(Goal, Culprit)
    ;   Culprit = 0
    ).
describe(Ball, [thrown, -1, Wire, 0]) :- abridged(Ball, Wire).

abridged(Term, Wire) :-
    size_abstract_term(100, Term, Short),
    catch(( without_translated_goals(Short, Public), encode(Public, Wire) ), agentlang(_), Wire = '...').
