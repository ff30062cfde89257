/* The Prolog half of the bridge. Python, and the code that the other files generate, call their exports through this module.

   Each agent has a module of its own, in which a program's predicate p is named 'b:p'. A goal reaches anything else only
   through translate/3. The agents of one program share its translated rules and sites.

   Beside its beliefs, an agent's module has these tables. Each comes into being when it is first used.

       '$origin'(Reference, Rule)                   modules.pl    the rule that a clause was translated from
       '$hidden'(Reference)                         modules.pl    a fact that reports leave out
       '$global'(Key, Value)                        effects.pl    nb_setval/2 and gensym/2
       '$inbox'(Term, Mood, Sender), '$items'(Trie) inbox.pl      percepts and messages, and their clauses by number
       '$goal'(Level, Number), '$focus'(Level)      goals.pl      the goals in order, and the set that is current
       '$goal_facts'(Number, GoalModule, Facts)     goals.pl      the atoms of a goal
       '$achieved'(Number)                          goals.pl      the compiled check of a goal
       '$guard'(Head, Name, Body, Reference)        guards.pl     the guards of its predicates
       '$index'(Index), '$watched'(Head, User)      readers.pl    who has read which facts
       '$kept'(Account, Memo)                       switches.pl   the entries of a predicate's memo
       '$never_kept'(Account)                       trials.pl     the predicates that are impure
       '$joined'(Site, Trials)                      trials.pl     how many trials had begun when it last took them up
       '$subgoals'(Trie), '$searched'(Name, ...)    prover.pl     the prover's cache, and the age of its clauses
*/
:- module(agentlang, []).
:- set_prolog_flag(optimise, true).
:- set_prolog_flag(generate_debug_info, false).
% Each file is named on its own, since only then does the compiled copy of this one include it.
:- use_module(library(lists)).
:- use_module(accounts), use_module(arithmetic), use_module(builtins), use_module(clauses), use_module(conditions),
   use_module(effects), use_module(errors), use_module(following), use_module(goals), use_module(guards),
   use_module(inbox), use_module(limits), use_module(locale_free), use_module(memo), use_module(modules), use_module(parts),
   use_module(probes), use_module(programs), use_module(prover), use_module(python), use_module(queries),
   use_module(readers), use_module(swipl), use_module(switches), use_module(text), use_module(translate), use_module(trials),
   use_module(tuning), use_module(wire), use_module(writes).

start(Missing) :-
    missing_predicates(Missing),
    forall(member(Flag-Value, [prefer_rationals-false, iso-false, occurs_check-false, float_overflow-error,
                               float_zero_div-error, float_undefined-error]),
           set_prolog_flag(Flag, Value)),    % a host program that started Prolog before us may have set others
    set_prolog_flag(optimise, true),
    set_prolog_flag(optimise_unify, false),     % it would turn the rule p(X) :- X = a into the fact p(a)
    set_prolog_gc_thread(false),    % with the collector's thread, an update can take ten times as long
    set_module(agentlang_library:base(system)).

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
    (   \+ sub_atom(Name, 0, _, _, $), ( current_predicate(system:Name/Arity) ; is_in_library(Name, Arity) )
    ->  Found = 1
    ;   Found = 0
    ).

%!  this_thread(-Id)
%   Each engine has global variables of its own, so this also makes those that the memo reads.
this_thread(Id) :-
    (   nb_current(agentlang_reader, _) -> true ; forall(member(Name, [agentlang_reader, agentlang_bypass, agentlang_start]), nb_setval(Name, none)) ),
    thread_self(Thread), thread_property(Thread, id(Id)).

inferences(Count) :- statistics(inferences, Count).

version(Version) :- current_prolog_flag(version, Version).
