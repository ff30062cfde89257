/* Goals.

   An agent's module lists its goals in order as '$goal'(Level, Number), where a level is a set of GOAL's stack. The
   agents of a program share one goal module. It holds their knowledge, and each goal's atom p(X) as the fact
   'g:p'(Number, X). A last clause of 'b:p' looks there, in the goal that is being asked.
*/
:- module(agentlang_goals, [goal_store/1, new_goal_module/2, goal_code/5, in_goals/5, each_goal/3, set_focus/3,
    add_goal/7, add_goal_check/4, free_goal/3]).
:- use_module(library(lists)).
:- use_module(clauses), use_module(modules), use_module(programs), use_module(translate), use_module(wire).

goal_store(goal).
goal_store('first goals').
goal_store('all goals').
goal_store(plans).

goal_module_of(Program, GoalModule) :- atom_concat(agentlang_goals_, Program, GoalModule).

new_goal_module(Program, GoalModule) :-
    goal_module_of(Program, GoalModule), new_module(GoalModule, Program, true), assertz(goal_module(GoalModule)).

goal_code(Store, Query, Goal, ctx(Module, Program, _), agentlang:in_goals(Store, Module, Goal, GoalModule, Code)) :-
    goal_module_of(Program, GoalModule),
    Context = ctx(GoalModule, Program, none),
    (   nonvar(Query), direct_code(Query, Goal, Context, Code)
    ->  true
    ;   translate(Query, Context, Translated),
        check_nesting(Translated, 0),
        (   has_cut(Query) -> Call = call(Translated) ; Call = Translated ),
        Code = (b_setval(agentlang_goal, Goal), Call)
    ).

% An atom of which the knowledge says nothing can only be one of the goal's own.
direct_code((A, B), Goal, Context, (X, Y)) :- !, nonvar(A), nonvar(B), direct_code(A, Goal, Context, X), direct_code(B, Goal, Context, Y).
direct_code(Atom, Goal, Context, Code) :-
    callable(Atom), name_arguments(Atom, Name, Arguments), length(Arguments, Arity),
    Context = ctx(_, Program, _),
    \+ visible_builtin(Name, Arity, Context, _, _), \+ in_knowledge(Program, Name, Arity),
    private_goal(goal, Name, [Goal|Arguments], Code).

% In one call, so that the query is compiled once for all the goals. There is no goal module before the first goal.
in_goals(Store, Module, Goal, GoalModule, Code) :-
    level(Store, Module, Level),
    \+ \+ Module:'$goal'(Level, _),
    call(GoalModule:(agentlang:each_goal(Module, Level, Goal), Code)).

each_goal(Module, Level, Goal) :- Module:'$goal'(Level, Goal).

level(goal, Module, Level) :- ( Module:'$focus'(Top) -> Level = Top ; Level = 0 ).
level('first goals', _, 0).
level('all goals', Module, Level) :- level(goal, Module, Top), between(0, Top, Level).
level(plans, _, plans).

set_focus(Module, Level, true) :- retractall(Module:'$focus'(_)), assertz(Module:'$focus'(Level)).

add_goal(Module, GoalModule, Level, First, Number, Wires, true) :-
    decode_each(Wires, Atoms, _),
    findall(Fact, ( member(Atom, Atoms), callable(Atom), goal_fact(GoalModule, Number, Atom, Fact) ), Facts),
    forall(member(Fact, Facts), assertz(GoalModule:Fact)),
    assertz(Module:'$goal_facts'(Number, GoalModule, Facts)),
    (   First == 1 -> asserta(Module:'$goal'(Level, Number)) ; assertz(Module:'$goal'(Level, Number)) ).

goal_fact(Module, Number, Atom, Fact) :-
    name_arguments(Atom, Name, Arguments),
    private_goal(goal, Name, [Number|Arguments], Fact),
    length(Arguments, Arity),
    (   Module:'$looks_in_goal'(Name, Arity)
    ->  true
    ;   length(Variables, Arity),
        private_goal(plain, Name, Variables, Head),
        private_goal(goal, Name, [Goal|Variables], Lookup),
        assertz(Module:(Head :- b_getval(agentlang_goal, Goal), Lookup)),
        assertz(Module:'$looks_in_goal'(Name, Arity))
    ).

%!  add_goal_check(+Module, +Number, +Wire, -Done)
%   Compiles a goal of several atoms in the agent's own module, so that checking it sends only its number.
add_goal_check(Module, Number, Wire, true) :-
    decode(Wire, Conjunction),
    module_program(Module, Program),
    translate(Conjunction, ctx(Module, Program, none), Code),
    compilable(('$achieved'(Number) :- Code), Clause),
    assertz(Module:Clause).

free_goal(Module, Number, true) :-
    (   retract(Module:'$goal_facts'(Number, GoalModule, Facts))
    ->  retractall(Module:'$goal'(_, Number)), forall(member(Fact, Facts), retractall(GoalModule:Fact))
    ;   true
    ),
    retractall(Module:'$achieved'(Number)).
