/* Validity by fact, for sites, goal checks and derived calls alike.

   A reader is one computation. It notes each call of a predicate that can change, also a call that fails. It stays valid
   until a fact is added or removed that unifies with one of those calls, or until a reader that it used is outdated.
   So after the calls on(c, _) and on(_, c), adding on(a, b) spares it, and adding on(a, c) does not.

   Only a watched predicate has its calls noted, by a guard, and its changes heard, by a listener. The memo's readers have
   positive numbers. Python's have negative ones, and Python is told when they are outdated.

   An agent's index is index(Module, Live, Patterns, Links), with three tries. Live has the memo's valid readers. Patterns
   gives each noted call a number. Links has Read-Reader, where Read is the number of a call or of another reader.
*/
:- module(agentlang_readers, [watch/3, unwatch/2, is_watching/2, watchers/3, new_reader/2, is_live/2, call_as_reader/3,
    note_call/1, note_calls/1, note_reader/1, fact_changed/2, outdate_readers/2, delete_where/4, forget_readers/1]).
:- use_module(library(lists)).
:- use_module(guards), use_module(python), use_module(swipl).

index_of(Module, Index) :-
    (   Module:'$index'(Index)
    ->  true
    ;   Index = index(Module, Live, Patterns, Links),
        trie_new(Live), trie_new(Patterns), trie_new(Links),
        assertz(Module:'$index'(Index))
    ).

%!  watch(+Module, +User, +Head)
%   Watches a predicate for as long as any user needs that. A user is an account of the memo, or `python`, or `goals`,
%   which notes its calls itself and so needs no guard.
watch(Module, User, Head) :-
    (   \+ Module:'$watched'(Head, _)
    ->  index_of(Module, Index), functor(Head, Name, Arity), prolog_listen(Module:Name/Arity, agentlang:watched_change(Index))
    ;   true
    ),
    (   \+ Module:'$watched'(Head, User) -> assertz(Module:'$watched'(Head, User)) ; true ),
    (   guard_for(User, Module:Head, Guard, Goal), \+ has_guard(Module, Guard, Head)
    ->  add_guard(Module, Guard, Head, ( Goal, fail ))
    ;   true
    ).

guard_for(python, _:Head, note, agentlang:note_call(Head)).
guard_for(Account, Module:Head, note_and_charge, agentlang:watched_call(Module, Head)) :- integer(Account).

%!  unwatch(+Module, ?User)
%   The user's readers must have been outdated.
unwatch(Module, User) :- forall(retract(Module:'$watched'(Head, User)), release(Module, User, Head)).

release(Module, User, Head) :-
    (   guard_for(User, Module:Head, Guard, _), \+ ( Module:'$watched'(Head, Other), guard_for(Other, Module:Head, Guard, _) )
    ->  remove_guard(Module, Guard, Head)
    ;   true
    ),
    (   \+ Module:'$watched'(Head, _)
    ->  functor(Head, Name, Arity), prolog_unlisten(Module:Name/Arity, agentlang:watched_change(_))
    ;   true
    ).

is_watching(Module, User) :- \+ \+ Module:'$watched'(_, User).

watchers(Module, Head, Users) :- findall(User, Module:'$watched'(Head, User), Users).

new_reader(Module, Number) :- index_of(Module, index(_, Live, _, _)), new_number(Number), trie_insert(Live, Number, 1).

is_live(Module, Number) :- Number > 0, Module:'$index'(index(_, Live, _, _)), trie_lookup(Live, Number, _).

new_number(Number) :- get_flag(agentlang_readers, Last), Number is Last + 1, set_flag(agentlang_readers, Number).

%!  call_as_reader(+Module, +Number, :Goal)
%   A reader that makes more calls than it has room for depends on the whole of each watched predicate. Python's readers
%   get less room, since nothing stops their recording where it does not pay.
call_as_reader(Module, Number, Goal) :-
    index_of(Module, Index),
    links_after_sweep(Index, Count),
    (   Count >= 20_000 -> Room = 64 ; Number < 0 -> Room = 128 ; Room = 1024 ),
    b_getval(agentlang_reader, Outer),
    b_setval(agentlang_reader, reader(Number, Index, Room)),
    call(Goal),
    b_setval(agentlang_reader, Outer).

%!  note_call(+Call)
%   Fails if no reader is running.
note_call(Call) :-
    b_getval(agentlang_reader, Reader),
    Reader = reader(_, index(Module, _, _, _), Room),
    (   Room == depends_on_all
    ->  true
    ;   Room =< 0
    ->  forall(Module:'$watched'(Head, _), note_pattern(Head, Reader)), nb_setarg(3, Reader, depends_on_all)
    ;   small_term(Call, 32, _), acyclic_term(Call), term_attvars(Call, [])
    ->  note_pattern(Call, Reader)
    ;   functor(Call, Name, Arity), functor(Head, Name, Arity), note_pattern(Head, Reader)
    ).

note_pattern(Pattern, Reader) :-
    Reader = reader(_, index(_, _, Patterns, _), _),
    (   trie_lookup(Patterns, Pattern, Read) -> true ; new_number(Read), trie_insert(Patterns, Pattern, Read) ),
    link(Read, Reader).

%!  note_calls(+Calls)
%   For what is read without being called, as by clause/2 or through a cache.
note_calls(Calls) :- ( b_getval(agentlang_reader, reader(_, _, _)) -> forall(member(Call, Calls), note_call(Call)) ; true ).

%!  note_reader(+Number)
%   The running reader, if there is one, uses the answers of this one.
note_reader(Number) :- b_getval(agentlang_reader, Reader), ( Reader = reader(_, _, _) -> link(Number, Reader) ; true ).

link(Read, Reader) :-
    Reader = reader(Number, index(_, _, _, Links), Room),
    (   trie_insert(Links, Read-Number, 1), integer(Room) -> Less is Room - 1, nb_setarg(3, Reader, Less) ; true ).

%!  fact_changed(+Index, +Reference)
fact_changed(Index, Reference) :-
    Index = index(_, _, Patterns, _),
    clause_head(Reference, Fact),
    findall(Read, trie_gen(Patterns, Fact, Read), Reads),
    outdate(Reads, Index).

outdate_readers(Module, Numbers) :- ( Module:'$index'(Index) -> outdate(Numbers, Index) ; true ).

outdate(Numbers, Index) :-
    outdated(Numbers, Index, InPython, []),
    (   InPython == [] -> true ; arg(1, Index, Module), py_call('agentlang.prolog.running':state:outdate(Module, InPython)) ).

outdated([], _) --> [].
outdated([Number|Numbers], Index) -->
    (   { Number < 0 }
    ->  [Number]
    ;   { Index = index(_, Live, _, Links),
          ignore(trie_delete(Live, Number, _)),
          findall(Reader, trie_gen(Links, Number-Reader, _), Readers),
          forall(member(Reader, Readers), trie_delete(Links, Number-Reader, _)) },
        outdated(Readers, Index)
    ),
    outdated(Numbers, Index).

% An outdated reader leaves its other links behind. They are swept out whenever their number has doubled.
links_after_sweep(Index, Count) :-
    Index = index(_, Live, _, Links),
    trie_property(Links, value_count(Count)),
    (   ( trie_lookup(Live, links_at_sweep, Before) -> true ; Before = 0 ), Count > 2 * Before + 1000
    ->  sweep(Index), trie_property(Links, value_count(After)), trie_update(Live, links_at_sweep, After)
    ;   true
    ).

sweep(index(_, Live, Patterns, Links)) :-
    python(memo:readers:live_numbers(), Numbers),
    trie_new(InPython),
    forall(member(Number, Numbers), trie_update(InPython, Number, 1)),
    delete_where(Links, _-Reader, _, ( \+ trie_lookup(Live, Reader, _), \+ trie_lookup(InPython, Reader, _) )),
    delete_where(Patterns, _, Read, \+ trie_gen(Links, Read-_, _)),
    trie_destroy(InPython).

delete_where(Trie, Key, Value, Test) :-
    findall(Key, ( trie_gen(Trie, Key, Value), call(Test) ), Keys),
    forall(member(Each, Keys), trie_delete(Trie, Each, _)).

%!  forget_readers(+Module)
forget_readers(Module) :- unwatch(Module, _), retractall(Module:'$index'(_)).
