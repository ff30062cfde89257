/* What is known about dialects and programs, and the names that a program's predicates have in Prolog.

   A context is ctx(Module, Program, Within): the agent's module, its program, and the predicate whose rule is being
   translated, or none.
*/
:- module(agentlang_programs, [builtin/5, function/4, gives_way/2, double_quotes/2, whole_floats/1, program/4,
    in_knowledge/3, recursive/3, template/4, source/3, module_program/2, undefined/3, goal_module/1, define_dialect/7,
    context_dialect/2, visible_builtin/5, program_module/2, private_goal/4, private_goal/3, public_goal/2,
    name_arguments/3, ensure_defined/2, stored_heads/3, add_entry/3, own_clause/4, rule_source/3, has_rules/2]).
:- use_module(library(lists)).
:- use_module(clauses).

:- dynamic
    builtin/5,          % Name, Arity, Dialect, Kind, Arguments
    function/4,         % Name, Arity, Dialect, Replacement
    gives_way/2,        % Name, Arity: a built-in that the agent's own facts replace
    double_quotes/2,    % Dialect, Meaning
    whole_floats/1,     % Dialect: it stores a whole float as an integer
    program/4,          % Program, Dialect, HiddenBuiltins, InferenceLimit
    in_knowledge/3,     % Program, Name, Arity
    recursive/3,        % Program, Name, Arity: a predicate that calls itself
    template/4,         % Name, Program, Module, Clause: what each agent gets a copy of when it first calls it
    source/3,           % Number, Program, Term: a rule before translation
    module_program/2,   % Module, Program
    undefined/3,        % Program, Name, Arity: Python has been told that it was called
    goal_module/1.      % Module

%!  define_dialect(+Dialect, +Builtins, +GivingWay, +Functions, +Quotes, +WholeFloats, -Done)
define_dialect(Dialect, Builtins, GivingWay, Functions, Quotes, WholeFloats, true) :-
    assertz(double_quotes(Dialect, Quotes)),
    forall(( member([Name, Arity], GivingWay), \+ gives_way(Name, Arity) ), assertz(gives_way(Name, Arity))),
    forall(member([Name, Kind, Arguments], Builtins),
           ( atom_chars(Arguments, Chars),
             length(Chars, Arity),
             assertz(builtin(Name, Arity, Dialect, Kind, Chars)) )),
    forall(member([Name, Arity, Replacement], Functions),
           assertz(function(Name, Arity, Dialect, Replacement))),
    (   WholeFloats == 1 -> assertz(whole_floats(Dialect)) ; true ).

context_dialect(ctx(_, Program, _), Dialect) :- program(Program, Dialect, _, _).

visible_builtin(Name, Arity, ctx(_, Program, _), Kind, Specification) :-
    program(Program, Dialect, Hidden, _),
    builtin(Name, Arity, Dialect, Kind, Specification),
    \+ memberchk([Name, Arity], Hidden),
    !.

program_module(Program, Shared) :- atom_concat(agentlang_program_, Program, Shared).

name_prefix(plain, 'b:').       % the predicate itself
name_prefix(entry, 'e:').       % a call of a recursive predicate from outside, which has a memo of its own
name_prefix(part, 'l:').        % a part of a condition; see parts.pl
name_prefix(goal, 'g:').        % an atom of a goal; see goals.pl
name_prefix(search, 'd:').      % its clauses for prove/2; see prover.pl

private_goal(Kind, Name, Arguments, Goal) :-
    name_prefix(Kind, Prefix),
    (   Name == [] -> atom_concat(Prefix, '[]', Private) ; atom_concat(Prefix, Name, Private) ),
    Goal =.. [Private|Arguments].

private_goal(Kind, Public, Private) :-
    name_arguments(Public, Name, Arguments),
    private_goal(Kind, Name, Arguments, Private).

public_goal(Private, Public) :-
    Private =.. [PrivateName|Arguments],
    atom_concat('b:', Name, PrivateName),
    Public =.. [Name|Arguments].

name_arguments(Goal, Name, Arguments) :-
    (   compound(Goal) -> compound_name_arguments(Goal, Name, Arguments) ; Name = Goal, Arguments = [] ).

%!  ensure_defined(+Module, +Head)
%   Makes the predicate the agent's own, with its template if it has one. Without clauses it simply fails.
ensure_defined(Module, Head) :-
    functor(Head, Name, Arity),
    (   current_predicate(Module:Name/Arity)
    ->  true
    ;   dynamic(Module:Name/Arity),
        module_program(Module, Program),
        forall(( template(Name, Program, Module, Clause), Clause = (Head :- _) ), assertz(Module:Clause))
    ).

%!  stored_heads(+Module, +Predicates, -Heads)
%   For Python's [Name, Arity] of beliefs, and [] for the inbox.
stored_heads(Module, Predicates, Heads) :-
    findall(Head, ( member(Predicate, Predicates), stored_head(Predicate, Head), ensure_defined(Module, Head) ), Heads).

stored_head([], '$inbox'(_, _, _)).
stored_head([Name, Arity], Head) :- length(Arguments, Arity), private_goal(plain, Name, Arguments, Head).

%!  add_entry(+Program, +Module, +Clause)
%   Adds a predicate that Python calls. It is transparent, so that it works on the module in which it is called.
add_entry(Program, Module, (Head :- Body)) :-
    term_variables(Body, Variables),
    (   member(Variable, Variables), Variable == Module -> Code = (context_module(Module), Body) ; Code = Body ),
    compilable((Head :- Code), Clause),
    program_module(Program, Shared),
    functor(Head, Name, Arity),
    module_transparent(Shared:Name/Arity),
    assertz(Shared:Clause).

%!  own_clause(+Module, ?Private, -Body, -Reference)
%   A clause as the program wrote it.
own_clause(Module, Private, Body, Reference) :-
    clause(Module:Private, Code, Reference),
    (   Code == true
    ->  Body = true
    ;   Module:'$origin'(Reference, Origin),
        rule_source(Origin, Module, (Head :- Body)),
        public_goal(Private, Head)
    ).

rule_source(Origin, Module, Rule) :-
    (   integer(Origin) -> module_program(Module, Program), once(source(Origin, Program, Rule)) ; Rule = Origin ).

has_rules(Module, Private) :- \+ \+ ( Module:'$origin'(Reference, _), clause(Module:Private, _, Reference) ).
