/* The Prolog half of the bridge. Python calls these predicates through janus.

   Each agent has a module of its own, in which a program's predicate p is named 'b:p'. A goal reaches anything else
   only through translate/3. The agents of one program share its translated rules and sites.
   A context is ctx(Module, Program, Mode), where Mode is plain, or recording while calls are noted.
*/
:- module(agentlang, []).
:- use_module(library(lists)).     % named here, since autoloading would count against a query's limit
:- use_module(library(error)).
:- use_module(library(pairs)).
:- use_module(locale_free).
:- set_prolog_flag(optimise, true).
:- set_prolog_flag(generate_debug_info, false).

:- dynamic
    builtin/5,          % Name, Arity, Dialect, Kind, Arguments
    function/4,         % Name, Arity, Dialect, Replacement
    gives_way/2,        % Name, Arity: a built-in that the agent's own facts replace
    double_quotes/2,    % Dialect, Meaning
    whole_floats/1,     % Dialect: it stores a whole float as an integer
    program/4,           % Program, Dialect, HiddenBuiltins, InferenceLimit
    in_knowledge/3,     % Program, Name, Arity
    template/4,         % Name, Program, Module, Clause
    source/3,           % Name, Program, Term: a rule or site before translation
    module_program/2,    % Module, Program
    undefined/3,        % Program, Name, Arity: Python has been told that it was called
    goal_module/1.      % Module

:- include(wire).
:- include(translate).
:- include(arithmetic).
:- include(limits).
:- include(builtins).
:- include(text).
:- include(effects).
:- include(modules).
:- include(queries).
:- include(conditions).
:- include(writes).
:- include(goals).
:- include(recording).
:- include(prover).
:- include(errors).

% Calls a method of knowledge/callbacks.py.
python(Call) :- py_call('agentlang.prolog.running':state:callbacks:Call).
python(Call, Result) :- py_call('agentlang.prolog.running':state:callbacks:Call, Result).

start(true) :-
    forall(member(Flag-Value, [prefer_rationals-false, iso-false, occurs_check-false, float_overflow-error,
                               float_zero_div-error, float_undefined-error]),
           set_prolog_flag(Flag, Value)),    % a host program that started Prolog before us may have set others
    set_prolog_flag(optimise, true),
    set_prolog_flag(optimise_unify, false),     % it would turn the rule p(X) :- X = a into the fact p(a)
    set_prolog_gc_thread(false),    % with the collector's thread, an update can take ten times as long
    set_module(agentlang_library:base(system)).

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

% Heartbeats do not reach a tail-recursive loop, so the watchdog signals the thread, which lets Python see Ctrl-C.
signal_long_query(Thread, true) :-
    catch(thread_signal(Thread, agentlang:py_call('agentlang.prolog.engine':in_long_query())), _, true).

% With more live atoms than agc_margin, each collection of clauses also walks all atoms, to no gain. A wider margin ends
% that. It is widened only then, since it also bounds the garbage.
adjust_atom_collector(true) :-
    statistics(agc, Runs), statistics(agc_gained, Gained),
    flag(agentlang_agc_runs, RunsBefore, Runs), flag(agentlang_agc_gained, GainedBefore, Gained),
    (   Runs - RunsBefore >= 4, Gained - GainedBefore < (Runs - RunsBefore) * 1000
    ->  statistics(atoms, Atoms), Margin is Atoms + Atoms // 2, set_prolog_flag(agc_margin, Margin)
    ;   true
    ).

%!  in_swi_prolog(+Name, +Arity, -Found)
in_swi_prolog(Name, Arity, Found) :-
    (   \+ sub_atom(Name, 0, _, _, $), ( current_predicate(system:Name/Arity) ; '$in_library'(Name, Arity, _) )
    ->  Found = 1
    ;   Found = 0
    ).

this_thread(Id) :- thread_self(Thread), thread_property(Thread, id(Id)).

version(Version) :- current_prolog_flag(version, Version).
