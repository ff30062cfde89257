/* Switches the memo of one predicate on and off, and between its two levels. tuning.pl decides when.

   Switched on, p/1 has a guard such as this one, where q/2 is all that p/1 reads and that can change:

       'b:p'(X) :- intercepts(Account, 'b:p'(X), Size), !,
                   <Revision of 'b:q'/2>, Stamp is 0 + Revision,
                   recall(memo(Module, Account, Entries, ['b:q'(_, _)]), Stamp, 'b:p'(X), Size).

   Switched off, it has no guard. Its entries stay, so that the next trial can find an old call again.
*/
:- module(agentlang_switches, [add_memo_guard/4, start_memo/4, stop_memo/1, start_by_fact/2, stop_by_fact/1,
    clear_entries/1, forget_memo/2, free_memo/1]).
:- use_module(library(lists)).
:- use_module(guards), use_module(readers), use_module(swipl).

:- dynamic guarded/3.       % Account, Module, Head: it has a memo or a probe there

add_memo_guard(Module, Account, Head, Body) :- assertz(guarded(Account, Module, Head)), add_guard(Module, memo, Head, Body).

%!  start_memo(+Module, +Account, +Head, +Reads)
start_memo(Module, Account, Head, Reads) :-
    (   Module:'$kept'(Account, Memo)
    ->  true
    ;   trie_new(Entries), Memo = memo(Module, Account, Entries, Reads), assertz(Module:'$kept'(Account, Memo))
    ),
    stamp_code(Reads, Module, 0, Stamp, Code),
    add_memo_guard(Module, Account, Head,
                   ( agentlang:intercepts(Account, Head, Size), !, Code, agentlang:recall(Memo, Stamp, Head, Size) )).

% Revisions only grow, so their sum changes whenever one of them does.
stamp_code([], _, Sum, Stamp, Stamp is Sum).
stamp_code([Head|Heads], Module, Sum, Stamp, (Code, Codes)) :-
    revision_code(Module:Head, Revision, Code),
    stamp_code(Heads, Module, Sum + Revision, Stamp, Codes).

stop_memo(Account) :-
    stop_by_fact(Account),
    forall(retract(guarded(Account, Module, Head)), remove_guard(Module, memo, Head)).

%!  start_by_fact(+Account, ?Module)
start_by_fact(Account, Module) :-
    forall(( guarded(Account, Module, _), Module:'$kept'(Account, memo(_, _, _, Reads)), member(Read, Reads) ),
           watch(Module, Account, Read)).

stop_by_fact(Account) :-
    forall(( guarded(Account, Module, _), is_watching(Module, Account), Module:'$kept'(Account, Memo) ),
           ( outdate_entries(Memo), unwatch(Module, Account) )).

outdate_entries(memo(Module, _, Entries, _)) :-
    findall(Reader, ( trie_gen(Entries, _, entry(_, Reader, _, _, _, _)), Reader > 0 ), Readers),
    outdate_readers(Module, Readers).

clear_entries(Memo) :- outdate_entries(Memo), arg(3, Memo, Entries), delete_where(Entries, _, _, true).

%!  forget_memo(+Module, -Done)
%   Drops all that the memo and the readers know about an agent.
forget_memo(Module, true) :-
    forget_readers(Module), retractall(Module:'$joined'(_, _)),
    forall(( retract(Module:'$kept'(Account, _)), retract(guarded(Account, Module, Head)) ), remove_guard(Module, memo, Head)).

free_memo(Module) :-
    (   current_predicate(Module:'$watched'/2) -> forget_readers(Module) ; true ),
    retractall(guarded(_, Module, _)).
