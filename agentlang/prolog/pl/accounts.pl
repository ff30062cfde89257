/* The accounts with which tuning.pl judges the memo. Each predicate has one, which all the agents of its program share.

   An account is a row of flags, since those are several times as quick to change as anything else that outlives a thread.
*/
:- module(agentlang_accounts, [unit/4, site_unit/3, program_account/2, field_of/3, set_field/3, add_to_field/4,
    open_accounts/2, close_accounts/1, add_unit/4, add_site_units/4, memo_counts/2]).
:- use_module(library(lists)), use_module(library(pairs)).
:- use_module(programs), use_module(wire).

:- dynamic
    unit/4,             % Program, Head, Source, Account: a predicate that can have a memo, and the goal that it stands for
    site_unit/3,        % Site, Program, Account: the site can reach that predicate
    program_account/2,  % Program, Account: its balance pays for trials
    free_account/1.     % Account

field(balance, 0).
field(state, 1).            % 0 is off, 1 is on, and 2 is probing
field(hits, 2).
field(misses, 3).
field(trials, 4).
field(is_recursive, 5).
field(is_by_fact, 6).
field(fund, 7).
field(evidence, 8).         % the work that validity by fact might have saved
field(most_work, 9).        % of one call
field(probes, 10).          % the calls that were probed
field(probed_query, 11).    % the start of the query in which the last of those was
field(allowance, 12).       % this and the rest start as in Tuning of prolog/program.py
field(hurdle, 13).
field(expensive, 14).
field(share, 15).
field(capacity, 16).
field(verifies, 17).
field(work, 18).            % in a program's account, that of its expensive queries since the last review

field_of(Account, Field, Value) :- field(Field, Place), Key is Account + Place, get_flag(Key, Value).

set_field(Account, Field, Value) :- field(Field, Place), Key is Account + Place, set_flag(Key, Value).

add_to_field(Account, Field, Amount, Sum) :-
    field(Field, Place), Key is Account + Place, get_flag(Key, Old), Sum is Old + Amount, set_flag(Key, Sum).

%!  open_accounts(+Program, +Settings)
open_accounts(Program, Settings) :-
    Settings = [Allowance|_],
    new_account(Settings, Account),
    assertz(program_account(Program, Account)),
    Balance is 5 * Allowance, set_field(Account, balance, Balance),
    set_flag(agentlang_bookkeeping, 0), set_flag(agentlang_changes, 0).

settings([allowance, hurdle, expensive, share, capacity, verifies]).

% A flag cannot be deleted, so accounts are used again.
new_account(Settings, Account) :-
    (   retract(free_account(Account)) -> true ; flag(agentlang_accounts, Count, Count + 1), Account is 0x1000_0000 + 32 * Count ),
    forall(field(Field, _), set_field(Account, Field, 0)),
    settings(Fields), pairs_keys_values(Pairs, Fields, Settings),
    forall(member(Field-Value, Pairs), set_field(Account, Field, Value)).

close_accounts(Program) :-
    retractall(site_unit(_, Program, _)),
    forall(( retract(unit(Program, _, _, Account)) ; retract(program_account(Program, Account)) ), assertz(free_account(Account))).

%!  add_unit(+Program, +Site, +Head, +Source)
add_unit(Program, Site, Head, Source) :-
    (   unit(Program, Head, _, Account)
    ->  true
    ;   program_account(Program, Common), settings(Fields),
        findall(Value, ( member(Field, Fields), field_of(Common, Field, Value) ), Settings),
        new_account(Settings, Account), set_field(Account, state, 2),
        assertz(unit(Program, Head, Source, Account))
    ),
    (   site_unit(Site, Program, Account) -> true ; assertz(site_unit(Site, Program, Account)) ).

%!  add_site_units(+Program, +Site, +Predicates, -Done)
add_site_units(Program, Site, Predicates, true) :-
    forall(( member([Name, Arity], Predicates), functor(Source, Name, Arity),
             ( recursive(Program, Name, Arity), Kind = entry ; Kind = plain ), private_goal(Kind, Source, Head) ),
           add_unit(Program, Site, Head, Source)).

%!  memo_counts(+Program, -Rows)
memo_counts(Program, Rows) :-
    findall([Wire, Hits, Misses, Level, Site],
            ( unit(Program, _, Source, Account), field_of(Account, hits, Hits), field_of(Account, misses, Misses), Hits + Misses > 0,
              once(site_unit(Site, Program, Account)), encode_or_elide(Source, Wire),
              field_of(Account, state, State), field_of(Account, is_by_fact, IsByFact), Level is State + IsByFact ),
            Rows).
