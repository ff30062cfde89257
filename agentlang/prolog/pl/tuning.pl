/* Decides whether a predicate keeps its memo, and at which level. It counts inferences and not time, so that runs repeat.

   A hit earns what the call took when it was computed, and every look-up costs its bookkeeping. A trial starts with a
   balance, and the memo is switched off when it has lost that. An expensive call pays for its own bookkeeping.

   A predicate moves up to validity by fact if its calls are expensive and keep coming out as before. That level has a fund
   of its own, which pays for watching the facts, and earns only from hits that the lower level would have missed.
*/
:- module(agentlang_tuning, [price/2, count_hit/5, take_back_hit/2, count_miss/3, move_up/1, charge/2, bookkept/1,
    work_so_far/1, watched_call/2, watched_change/3]).
:- use_module(library(lists)).
:- use_module(accounts), use_module(readers), use_module(swipl), use_module(switches).

% The prices of bookkeeping, in the time of an inference.
price(hit, 55).
price(miss, 150).
price(answer, 25).
price(watched_call, 8).
price(noted_call, 16).
price(watched_change, 50).

%!  count_hit(+Account, +Saved, +CallSize, +AnswersSize, +IsByFact)
count_hit(Account, Saved, CallSize, AnswersSize, IsByFact) :-
    add_to_field(Account, hits, 1, _),
    price(hit, Price),
    Gain is Saved - Price - CallSize - AnswersSize // 16,
    earn(Account, balance, Gain),
    (   IsByFact == true -> earn(Account, fund, Gain) ; true ),
    (   field_of(Account, is_recursive, 1)      % without the memo, the call that made this one would have done its work too
    ->  Correction is Price - min(Saved, 100_000), add_to_flag(agentlang_bookkeeping, Correction, _)
    ;   true
    ).

%!  take_back_hit(+Account, +Saved)
%   The caller wanted more answers than the entry had.
take_back_hit(Account, Saved) :- add_to_field(Account, hits, -1, _), charge(Account, Saved).

%!  count_miss(+Account, +Work, +Comparison)
%   The comparison with the call's earlier answers is new, different, same, or constant if they cannot change. It is
%   same_unrecorded where validity by fact had no chance yet, and that level is then credited as for a hit.
count_miss(Account, Work, Comparison) :-
    add_to_field(Account, misses, 1, _),
    (   field_of(Account, most_work, Most), Work > Most -> set_field(Account, most_work, Work) ; true ),
    price(miss, Price),
    (   field_of(Account, is_recursive, 1) -> Share = 0 ; Share is Work // 50 ),    % nested calls would earn it many times
    (   field_of(Account, is_by_fact, 1)
    ->  ( Comparison == same_unrecorded -> Credit = Work ; Credit = Share ),
        Extra is Credit - Price // 2, earn(Account, fund, Extra)
    ;   Credit = Share, weigh(Comparison, Account, Work)
    ),
    Gain is Credit - Price, earn(Account, balance, Gain).

weigh(constant, _, _).
weigh(new, Account, Work) :-
    field_of(Account, expensive, Expensive), field_of(Account, hurdle, Hurdle),
    (   Work >= 4 * Expensive, Hurdle =< 4 * Expensive -> move_up(Account) ; true ).    % a first trial needs no evidence
weigh(different, Account, _) :- field_of(Account, expensive, Expensive), add_evidence(Account, -Expensive).
weigh(same, Account, Work) :- weigh(same_unrecorded, Account, Work).
weigh(same_unrecorded, Account, Work) :- field_of(Account, expensive, Expensive), add_evidence(Account, Work - Expensive // 2).

add_evidence(Account, Amount) :-
    field_of(Account, evidence, Before), Evidence is max(0, Before + Amount), set_field(Account, evidence, Evidence),
    (   field_of(Account, hurdle, Hurdle), Evidence >= Hurdle -> move_up(Account) ; true ).

move_up(Account) :-
    (   field_of(Account, state, 1)
    ->  field_of(Account, allowance, Allowance), field_of(Account, evidence, Evidence),
        Stake is 3 * Allowance + Evidence // 16,
        set_field(Account, is_by_fact, 1), set_field(Account, fund, Stake), add_to_field(Account, balance, Stake, _),
        start_by_fact(Account, _)
    ;   true
    ).

charge(Account, Amount) :- Loss is -Amount, earn(Account, balance, Loss).

% Savings have a ceiling, so that old hits do not pay for long once a program has changed its ways.
earn(Account, Field, Amount) :-
    add_to_field(Account, Field, Amount, Sum),
    (   Sum < 0 -> run_out(Field, Account)
    ;   Sum > 100_000, field_of(Account, allowance, Allowance), Ceiling is 64 * Allowance, Sum > Ceiling -> set_field(Account, Field, Ceiling)
    ;   true
    ).

run_out(balance, Account) :-
    set_field(Account, balance, 0),
    (   field_of(Account, state, 1)
    ->  run_out(fund, Account), set_field(Account, state, 0), stop_memo(Account)
    ;   true
    ).
run_out(fund, Account) :-
    (   field_of(Account, is_by_fact, 1)
    ->  field_of(Account, hurdle, Hurdle), field_of(Account, allowance, Allowance), Higher is min(1 << 50, 3 * Hurdle + 2 * Allowance),
        set_field(Account, is_by_fact, 0), set_field(Account, hurdle, Higher), set_field(Account, evidence, 0), stop_by_fact(Account)
    ;   true
    ).

%!  bookkept(+Inferences)
%   Leaves that many inferences out of the work of the running calls, and out of the query's limit.
bookkept(Inferences) :- add_to_flag(agentlang_bookkeeping, Inferences, _), extend_limit(Inferences).

%!  work_so_far(-Inferences)
work_so_far(Work) :- statistics(inferences, All), get_flag(agentlang_bookkeeping, Bookkeeping), Work is All - Bookkeeping.

%!  watched_call(+Module, +Call)
%   The guard of a watched predicate. Now and then it hands the bill to those who watch the predicate in use.
watched_call(Module, Call) :-
    (   note_call(Call) -> price(noted_call, Price) ; price(watched_call, Price) ),
    add_to_flag(agentlang_bookkeeping, Price, Total),
    (   Total mod 509 >= Price
    ->  true
    ;   extend_limit(400), get_flag(agentlang_changes, Changes), set_flag(agentlang_changes, 0),
        watchers(Module, Call, Users), Loss is -1000 - Changes,     % these inferences take twice the usual time
        forall(( member(Account, Users), integer(Account) ), earn(Account, fund, Loss))
    ).

%!  watched_change(+Index, +Action, +Reference)
%   The listener of a watched predicate. It switches nothing, since removing a listener while it runs crashes SWI-Prolog.
watched_change(Index, _, Reference) :-
    (   blob(Reference, clause)
    ->  fact_changed(Index, Reference), price(watched_change, Price), add_to_flag(agentlang_changes, Price, _)
    ;   true
    ).

add_to_flag(Flag, Amount, Sum) :- get_flag(Flag, Before), Sum is Before + Amount, set_flag(Flag, Sum).
