/* Makes translated code safe for SWI-Prolog's compiler. */
:- module(agentlang_clauses, [connective/3, compilable/2, initialise/1, check_nesting/2]).
:- use_module(limits).

connective((A, B), A, B).
connective((A ; B), A, B).
connective('|'(A, B), A, B).
connective((A -> B), A, B).
connective((A *-> B), A, B).

%!  compilable(+Clause, -Safe)
%   SWI-Prolog's optimiser decides a test of a variable that has not occurred yet at compile time, and then leaves the
%   variable uninitialised. So such a variable is first handed to a call. In Seen, a copy, those that occurred are bound.
%   So is a variable that a call has twice, as in r(Y, Y). In a last call, SWI-Prolog 9.2.9 can make two variables of it.
compilable((Head :- Code), (Head :- Safe)) :-
    check_nesting(Code, 0),
    copy_term_nat(Head-Code, SeenHead-Seen),
    occurred(SeenHead),
    initialised(Code, Seen, Safe).

initialised((A, B), (SeenA, SeenB), (X, Y)) :- !, initialised(A, SeenA, X), initialised(B, SeenB, Y).
initialised((A ; B), (SeenA ; SeenB), (X ; Y)) :- !, initialised_branch(A, SeenA, X), initialised_branch(B, SeenB, Y).
initialised((A -> B), (SeenA -> SeenB), (X -> Y)) :- !, initialised((A, B), (SeenA, SeenB), (X, Y)).
initialised((A *-> B), (SeenA *-> SeenB), (X *-> Y)) :- !, initialised((A, B), (SeenA, SeenB), (X, Y)).
initialised(\+ A, \+ SeenA, \+ X) :- !, initialised_branch(A, SeenA, X).
initialised(Goal, Seen, Safe) :-
    (   compiled_inline(Goal, Seen, Tested, SeenTested), \+ ground(SeenTested)
    ->  Safe = (agentlang:initialise(Tested), Goal)
    ;   repeated_arguments(Goal, Repeated), Repeated \== []
    ->  Safe = (agentlang:initialise(Repeated), Goal)
    ;   Safe = Goal
    ),
    occurred(Seen).

initialised_branch(Code, Seen, Safe) :- copy_term(Seen, Own), initialised(Code, Own, Safe).

compiled_inline(_ is Tested, _ is Seen, Tested, Seen) :- !.
compiled_inline(Goal, Seen, Arguments, SeenArguments) :-
    Goal =.. [Name|Arguments],
    memberchk(Name, [var, nonvar, atom, atomic, number, integer, float, rational, string, compound, callable,
                     ==, \==, <, >, =<, >=, =:=, =\=]),
    Seen =.. [_|SeenArguments].

repeated_arguments(Goal, Repeated) :-
    strip_module(Goal, _, Plain),
    (   compound(Plain) -> compound_name_arguments(Plain, _, Arguments), msort(Arguments, Sorted), repeated(Sorted, Repeated) ; Repeated = [] ).

% Variables are sorted to the front.
repeated([A, B|Rest], Repeated) :- var(B), !, ( A == B -> Repeated = [A|More] ; Repeated = More ), repeated([B|Rest], More).
repeated(_, []).

occurred(Seen) :- term_variables(Seen, Variables), each_occurred(Variables).

each_occurred([]).
each_occurred([occurred|Variables]) :- each_occurred(Variables).

initialise(_).

check_nesting(Code, Depth) :-
    (   Code = (A, B) -> deeper(Depth, Inner), check_nesting(A, Inner), check_nesting(B, Depth)
    ;   ( connective(Code, A, B) ; Code = (\+ A), B = true )
    ->  deeper(Depth, Inner), check_nesting(A, Inner), check_nesting(B, Inner)
    ;   true
    ).
