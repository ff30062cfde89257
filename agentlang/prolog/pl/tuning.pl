/* Decides which predicates have a memo, and at which level. It counts inferences and not time, so that runs repeat.

   Each predicate has an account, which all the agents of its program share. A hit earns what the call took when it was
   computed, and every look-up costs its bookkeeping. A predicate starts with an allowance, and is switched off when it has
   lost that. It also earns a small share of the expensive work that it is part of, and so gets further trials.

   A predicate moves to validity by fact if its calls are expensive and keep coming out as before. That level has a fund
   of its own, which pays for watching the facts, and earns only from hits that the lower level would have missed.
*/
:- module(agentlang_tuning, [unit/4, site_unit/3, price/2, field_of/3, add_unit/4, free_accounts/1, memo_counts/2,
    add_site_units/4, start_site/3, site_ended/3, count_hit/4, take_back_hit/2, count_miss/3, charge/2, watched_call/2,
    watched_change/4]).
:- use_module(library(lists)).
:- use_module(guards), use_module(programs), use_module(python), use_module(readers), use_module(swipl),
   use_module(switches), use_module(wire).

:- dynamic
    unit/4,             % Program, Head, Source, Account: a predicate that can have a memo, and the goal that it stands for
    site_unit/3,        % Site, Program, Account: the site can reach that predicate
    free_account/1.     % Account

% The prices of bookkeeping, in the time of an inference.
price(hit, 35).
price(miss, 100).
price(answer, 15).
price(start, 200).
price(watched_call, 3).
price(noted_call, 20).
price(watched_change, 40).

% An account is a row of flags, which are several times as quick to change as anything else that outlives a thread.
field(balance, 0).
field(is_on, 1).
field(hits, 2).
field(misses, 3).
field(trials, 4).
field(is_recursive, 5).
field(is_by_fact, 6).
field(fund, 7).
field(evidence, 8).         % the work that validity by fact might have saved
field(hurdle, 9).           % how much of that it takes to move up
field(allowance, 10).
field(expensive, 11).       % the inferences from which a call or a query counts as such
field(capacity, 12).
field(verifies, 13).

field_of(Account, Field, Value) :- field(Field, Place), Key is Account + Place, get_flag(Key, Value).
set_field(Account, Field, Value) :- field(Field, Place), Key is Account + Place, set_flag(Key, Value).
add_to_field(Account, Field, Amount, Sum) :-
    field(Field, Place), Key is Account + Place, get_flag(Key, Old), Sum is Old + Amount, set_flag(Key, Sum).

%!  add_unit(+Program, +Site, +Head, +Source)
add_unit(Program, Site, Head, Source) :-
    (   unit(Program, Head, _, Account) -> true ; new_account(Program, Account), assertz(unit(Program, Head, Source, Account)) ),
    (   site_unit(Site, Program, Account) -> true ; assertz(site_unit(Site, Program, Account)) ).

% A flag cannot be deleted, so accounts are used again.
new_account(Program, Account) :-
    (   retract(free_account(Account)) -> true ; flag(agentlang_accounts, Count, Count + 1), Account is 0x1000_0000 + 16 * Count ),
    memo_settings(Program, Allowance, Hurdle, Expensive, Capacity, Verifies),
    forall(field(Field, _), set_field(Account, Field, 0)),
    forall(member(Field-Value, [is_on-1, balance-Allowance, allowance-Allowance, hurdle-Hurdle, expensive-Expensive,
                                capacity-Capacity, verifies-Verifies]),
           set_field(Account, Field, Value)),
    (   Hurdle =:= 0 -> move_up(Account) ; true ).

free_accounts(Program) :-
    retractall(site_unit(_, Program, _)),
    forall(retract(unit(Program, _, _, Account)), assertz(free_account(Account))).

%!  memo_counts(+Program, -Rows)
memo_counts(Program, Rows) :-
    findall([Wire, Hits, Misses, Level, Site],
            ( unit(Program, _, Source, Account), field_of(Account, hits, Hits), field_of(Account, misses, Misses), Hits + Misses > 0,
              once(site_unit(Site, Program, Account)),
              encode_or_elide(Source, Wire), field_of(Account, is_on, On), field_of(Account, is_by_fact, ByFact), Level is On + ByFact ),
            Rows).

		 /* Starting and reviewing */

%!  add_site_units(+Program, +Site, +Predicates, -Done)
add_site_units(Program, Site, Predicates, true) :-
    forall(( member([Name, Arity], Predicates), functor(Source, Name, Arity),
             ( Kind = plain ; recursive(Program, Name, Arity), Kind = entry ), private_goal(Kind, Source, Head) ),
           add_unit(Program, Site, Head, Source)).

%!  start_site(+Module, +Site, -Done)
%   Gives an agent the memos that are switched on, among those that the site can reach.
start_site(Module, Site, true) :-
    module_program(Module, Program),
    forall(( site_unit(Site, Program, Account), field_of(Account, is_on, 1), unit(Program, Head, Source, Account),
             \+ has_guard(Module, memo, Head) ),
           start_unit(Module, Account, Head, Source)).

start_unit(Module, Account, Head, Source) :-
    (   unit_reads(Module, Account, Head, Source, Reads)
    ->  start_memo(Module, Account, Head, Reads),
        (   field_of(Account, is_by_fact, 1) -> start_by_fact(Account, Module) ; true ),
        price(start, Price), charge(Account, Price)
    ;   true
    ).

% Fails for a goal that can reach something impure or unknown.
unit_reads(Module, Account, _, _, Reads) :- Module:'$kept'(Account, _, memo(_, _, _, Reads)), !.
unit_reads(Module, Account, Head, Source, Reads) :-
    \+ Module:'$never_kept'(Account),
    encode_or_elide(Source, Wire),
    python(memo:describe(Wire), Description),
    (   Description = [IsRecursive|Predicates]
    ->  (   private_goal(plain, Source, Head) -> set_field(Account, is_recursive, IsRecursive) ; true ),
        ensure_defined(Module, Head),
        stored_heads(Module, Predicates, Reads)
    ;   assertz(Module:'$never_kept'(Account)), fail
    ).

%!  site_ended(+Module, +Site, +Start)
%   Expensive queries add up to a review, which may give a predicate that is off another trial.
site_ended(Module, Site, Start) :-
    statistics(inferences, End),
    Work is End - Start,
    get_flag(agentlang_expensive, Expensive),
    (   Work >= Expensive -> add_work(Module, Site, Work, Expensive) ; true ).

add_work(Module, Site, Work, Expensive) :-
    (   Module:'$work'(Sums) -> true ; trie_new(Sums), assertz(Module:'$work'(Sums)) ),
    (   trie_lookup(Sums, Site, Before) -> Sum is Before + Work ; Sum = Work ),
    (   Sum < 20 * Expensive -> trie_update(Sums, Site, Sum) ; trie_update(Sums, Site, 0), review(Module, Site, Sum) ).

% Each failed trial makes the next one later, and longer.
review(Module, Site, Work) :-
    module_program(Module, Program),
    findall(Account, ( site_unit(Site, Program, Account), field_of(Account, is_on, 0) ), Accounts),
    length(Accounts, Count),
    forall(member(Account, Accounts),
           ( field_of(Account, trials, Trials), field_of(Account, allowance, Allowance),
             Share is Work // (Trials * (8 + 2 * Count)),
             add_to_field(Account, balance, Share, Balance),
             (   Balance >= Allowance * Trials // 2 -> set_field(Account, is_on, 1) ; true ) )),
    start_site(Module, Site, _).

		 /* Earning and paying */

%!  count_hit(+Account, +Saved, +Size, +IsByFact)
count_hit(Account, Saved, Size, IsByFact) :-
    add_to_field(Account, hits, 1, _),
    price(hit, Price),
    Gain is Saved - Price - Size // 16,
    earn(Account, balance, Gain),
    (   IsByFact == true -> earn(Account, fund, Gain) ; true ).

%!  take_back_hit(+Account, +Saved)
%   The caller wanted more answers than the entry had.
take_back_hit(Account, Saved) :- add_to_field(Account, hits, -1, _), charge(Account, Saved).

%!  count_miss(+Account, +Work, +Comparison)
%   The comparison with the call's earlier answers is same, different, new, or constant if they cannot change.
count_miss(Account, Work, Comparison) :-
    add_to_field(Account, misses, 1, _),
    price(miss, Price),
    (   field_of(Account, is_recursive, 1) -> Share = 0 ; Share is Work // 32 ),    % nested calls would earn it many times
    Gain is Share - Price,
    (   field_of(Account, is_by_fact, 1) -> Extra is Share - Price // 2, earn(Account, fund, Extra)
    ;   weigh(Comparison, Account, Work)
    ),
    earn(Account, balance, Gain).

weigh(constant, _, _).
weigh(new, Account, Work) :-
    field_of(Account, expensive, Expensive), field_of(Account, hurdle, Hurdle),
    (   Work >= 4 * Expensive, Hurdle =< 4 * Expensive -> move_up(Account) ; true ).    % a first trial needs no evidence
weigh(different, Account, _) :- field_of(Account, expensive, Expensive), add_evidence(Account, -Expensive).
weigh(same, Account, Work) :- field_of(Account, expensive, Expensive), add_evidence(Account, Work - Expensive // 2).

add_evidence(Account, Amount) :-
    field_of(Account, evidence, Before), Evidence is max(0, Before + Amount), set_field(Account, evidence, Evidence),
    (   field_of(Account, hurdle, Hurdle), Evidence >= Hurdle -> move_up(Account) ; true ).

move_up(Account) :-
    (   field_of(Account, is_on, 1)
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
    ;   Sum > 200_000, field_of(Account, allowance, Allowance), Ceiling is 64 * Allowance, Sum > Ceiling -> set_field(Account, Field, Ceiling)
    ;   true
    ).

run_out(balance, Account) :-
    set_field(Account, balance, 0),
    (   field_of(Account, is_on, 1)
    ->  run_out(fund, Account), set_field(Account, is_on, 0), add_to_field(Account, trials, 1, _), stop_memo(Account)
    ;   true
    ).
run_out(fund, Account) :-
    (   field_of(Account, is_by_fact, 1)
    ->  field_of(Account, hurdle, Hurdle), field_of(Account, allowance, Allowance), Higher is min(1 << 50, 4 * Hurdle + 8 * Allowance),
        set_field(Account, is_by_fact, 0), set_field(Account, hurdle, Higher), set_field(Account, evidence, 0), stop_by_fact(Account)
    ;   true
    ).

		 /* The cost of watching */

%!  watched_call(+Module, +Call)
%   The guard of a watched predicate.
watched_call(Module, Call) :-
    (   note_call(Call) -> price(noted_call, Price) ; price(watched_call, Price) ),
    pay_for_watching(Module, Call, Price).

%!  watched_change(+Index, +Head, +Action, +Reference)
%   The listener of a watched predicate.
watched_change(Index, Head, _, Reference) :-
    (   blob(Reference, clause)
    ->  fact_changed(Index, Reference), arg(1, Index, Module), price(watched_change, Price), pay_for_watching(Module, Head, Price)
    ;   true
    ).

% The bill goes now and then to those who watch the predicate that is in use at that moment.
pay_for_watching(Module, Call, Price) :-
    get_flag(agentlang_watching, Before),
    Bill is Before + Price,
    (   Bill < 1000
    ->  set_flag(agentlang_watching, Bill)
    ;   set_flag(agentlang_watching, 0), extend_limit(Bill),
        watchers(Module, Call, Users), Loss is -Bill,
        forall(( member(Account, Users), integer(Account) ), earn(Account, fund, Loss))
    ).
