/* Calls to Python. Each reaches a method of knowledge/callbacks.py, for the agent whose query is running. */
:- module(agentlang_python, [python/1, python/2, mark_impure/0, impurities/1, impure_python/2]).

python(Call) :- py_call('agentlang.prolog.running':state:callbacks:Call).
python(Call, Result) :- py_call('agentlang.prolog.running':state:callbacks:Call, Result).

%!  mark_impure
%   Says that the running query has drawn a random number, read the clock or had an effect. No cache keeps its answer.
mark_impure :-
    impurities(Count), More is Count + 1, set_flag(agentlang_impurities, More),
    python(mark_impure()).

impurities(Count) :- get_flag(agentlang_impurities, Count).

impure_python(Call, Result) :- mark_impure, python(Call, Result).
