/* Probes, for a profile. While there is a profiler, translate.pl puts a probe in front of each goal that it translates.

   A probe tells analysis/profiling.py whose rule is running, and which predicate it calls. It leaves no choice point and
   nothing after a last call, and what it costs does not count against the limit on inferences.
*/
:- module(agentlang_probes, [profiler/1, set_profiler/2, with_probe/4, at_probe/2, probe_twice/1]).
:- use_module(swipl).

:- dynamic profiler/1.

%!  set_profiler(+Profiler, -Done)
%   With 0 there is none, and the probes do nothing.
set_profiler(Profiler, true) :- retractall(profiler(_)), ( Profiler == 0 -> true ; assertz(profiler(Profiler)) ).

%!  with_probe(+Within, +Called, +Code, -Probed)
%   Either predicate is Name/Arity or none.
with_probe(Within, Called, Code, (agentlang:at_probe(Running, Callee), Code)) :- probe_name(Within, Running), probe_name(Called, Callee).

probe_name(Predicate, Text) :- ( Predicate = Name/Arity -> format(atom(Text), '~w/~w', [Name, Arity]) ; Text = '' ).

at_probe(Running, Callee) :-
    (   profiler(Profiler)
    ->  statistics(inferences, Now), py_call(Profiler:probe(Now, Running, Callee), Cost), extend_limit(Cost)
    ;   true
    ).

% The difference between the two is the cost of a probe.
probe_twice(true) :- at_probe('', ''), at_probe('', '').
