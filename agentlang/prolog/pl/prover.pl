/* prove/2: iterative deepening over the agent's own clauses. knowledge/prover.py keeps its cache, and says why that is sound.

   Each predicate p is compiled on first use to 'd:p'(Arguments..., Depth, Search). A search is the term
   search(Nodes, Cutoffs, CacheFrom, Cache), whose first two arguments count within one depth. The entries of the cache lie in a
   trie, so that a miss never leaves Prolog; Python's table holds their handles, and says which one must go.
*/
:- module(agentlang_prover, [prove/3, link_search/3, search_late/5, subgoal/4]).
:- use_module(library(lists)), use_module(library(error)).
:- use_module(clauses), use_module(guards), use_module(programs), use_module(python), use_module(readers),
   use_module(text), use_module(translate), use_module(wire).

prove(Goal, MaxDepth, ctx(Module, Program, _)) :-
    must_be(callable, Goal),
    must_be(nonneg, MaxDepth),
    Context = ctx(Module, Program, none),
    forall(outdated_search_clauses(Module, Name, Arity), link_search(Name, Arity, Context)),
    encode(Goal, Wire),
    (   goal_module(Module) -> Usable = 0 ; Usable = 1 ),
    python(start_proof(Wire, Usable), [CacheFrom, Logical, Verify, Empty|Predicates]),
    stored_heads(Module, Predicates, Reads), note_calls(Reads),     % its clauses and its cache read without calling
    (   Usable == 1 -> subgoal_trie(Module, Empty, Trie) ; true ),
    Cache = cache(0, Trie, Logical, Verify),
    Search = search(0, 0, CacheFrom, Cache),
    search_code(Goal, prove/2, Context, Depth, Search, Code),
    check_nesting(Code, 0),
    deepen(0, MaxDepth, Depth, Search, Module:Code).

subgoal_trie(Module, Empty, Trie) :-
    (   Module:'$subgoals'(Trie), ( Empty == 0 ; \+ trie_gen(Trie, _) )
    ->  true
    ;   retractall(Module:'$subgoals'(_)), trie_new(Trie), assertz(Module:'$subgoals'(Trie))
    ).

% If no branch was cut off, a deeper search would be the same search.
deepen(Bound, MaxDepth, Depth, Search, Goal) :-
    (   Depth = Bound, call(Goal)
    ->  searched(Search)
    ;   arg(2, Search, Cutoffs),
        searched(Search),
        Bound < MaxDepth, Cutoffs > 0,
        Next is Bound + 1,
        deepen(Next, MaxDepth, Depth, Search, Goal)
    ).

searched(Search) :-
    Search = search(Nodes, _, CacheFrom, Cache),
    arg(1, Cache, Misses),
    python(prover:searched(Nodes, Misses), Advised),
    Least is max(CacheFrom, Advised),
    nb_setarg(1, Search, 0), nb_setarg(2, Search, 0), nb_setarg(3, Search, Least), nb_setarg(1, Cache, 0).

outdated_search_clauses(Module, Name, Arity) :-
    Module:'$searched'(Name, Arity, Generation),
    \+ generation(Module, Name, Arity, Generation).

generation(Module, Name, Arity, Generation) :-
    atom_concat('b:', Name, PrivateName),
    dynamic(Module:PrivateName/Arity),
    functor(Private, PrivateName, Arity),
    predicate_property(Module:Private, last_modified_generation(Generation)).

link_search(Name, Arity, Context) :-
    Context = ctx(Module, _, _),
    length(Arguments, Arity),
    private_goal(plain, Name, Arguments, Private),
    append(Arguments, [Depth, Search], Extended),
    private_goal(search, Name, Extended, Head),
    generation(Module, Name, Arity, Generation),
    (   has_rules(Module, Private)
    ->  findall(Clause, ( search_clause(Private, Name/Arity, Context, Depth, Search, Code),
                          compilable((Head :- Code), Clause) ), Clauses)
    ;   Clauses = [(Head :- Private)]
    ),
    sig_atomic(( retractall(Module:Head),
                 forall(member(Clause, Clauses), assertz(Module:Clause)),
                 retractall(Module:'$searched'(Name, Arity, _)),
                 assertz(Module:'$searched'(Name, Arity, Generation)) )).

search_clause(Private, Predicate, Context, Depth, Search, Code) :-
    Context = ctx(Module, _, _),
    clause(Module:Private, Compiled, Reference),
    (   Module:'$origin'(Reference, Origin)
    ->  rule_source(Origin, Module, (Head :- Body)),
        public_goal(Private, Head),
        (   has_cut(Body)
        ->  Predicate = Name/Arity, Code = throw(agentlang(cut(Name, Arity)))
        ;   search_code(Body, Predicate, Context, Depth, Search, Code)
        )
    ;   \+ is_guard(Module, Reference), Code = Compiled     % a fact, or a goal module's look into the current goal
    ).

search_code(Goal, Predicate, Context, Depth, Search, agentlang:search_late(Goal, Predicate, Context, Depth, Search)) :-
    \+ callable(Goal), !.
search_code(!, Name/Arity, _, _, _, throw(agentlang(cut(Name, Arity)))) :- !.
search_code('|'(A, B), Predicate, Context, Depth, Search, Code) :- !,
    search_code((A ; B), Predicate, Context, Depth, Search, Code).
search_code(call(Goal), Predicate, Context, Depth, Search, Code) :- !,
    search_code(Goal, Predicate, Context, Depth, Search, Code).
search_code(Goal, Predicate, Context, Depth, Search, Code) :-
    Goal =.. [Connective, A, B], memberchk(Connective, [',', ;, ->, *->]), !,
    (   memberchk(Connective, [->, *->])
    ->  translate(A, Context, X)    % a condition is decided by Prolog, as a negation is
    ;   search_code(A, Predicate, Context, Depth, Search, X)
    ),
    search_code(B, Predicate, Context, Depth, Search, Y),
    Code =.. [Connective, X, Y].
search_code(Goal, _, Context, Depth, Search, Code) :-
    name_arguments(Goal, Name, Arguments),
    length(Arguments, Arity),
    (   visible_builtin(Name, Arity, Context, _, _)
    ->  translate(Goal, Context, Code)
    ;   Context = ctx(Module, _, _),
        private_goal(search, Name, Arguments, Subgoal),
        Code = agentlang:subgoal(Module, Subgoal, Depth, Search)
    ).

search_late(Goal, Predicate, Context, Depth, Search) :-
    must_be(callable, Goal),
    search_code(Goal, Predicate, Context, Depth, Search, Code),
    check_nesting(Code, 0),
    Context = ctx(Module, _, _),
    call(Module:Code).

subgoal(Module, Goal, Depth, Search) :-
    Search = search(Nodes, _, CacheFrom, _),
    More is Nodes + 1,
    nb_setarg(1, Search, More),
    (   Depth =:= 0 -> cut_off(Search), fail
    ;   ( Depth < CacheFrom ; \+ term_attvars(Goal, []) ; \+ acyclic_term(Goal) ) -> expand(Module, Goal, Depth, Search)
    ;   cached_subgoal(Module, Goal, Depth, Search)
    ).

cut_off(Search) :- arg(2, Search, Cutoffs), More is Cutoffs + 1, nb_setarg(2, Search, More).

% A ground subgoal binds nothing, so a second proof of it could add nothing.
expand(Module, Goal, Depth, Search) :-
    Below is Depth - 1,
    (   ground(Goal) -> once(call(Module:Goal, Below, Search)) ; call(Module:Goal, Below, Search) ).

cached_subgoal(Module, Goal, Depth, Search) :-
    Search = search(Nodes, Cutoffs, _, Cache),
    Cache = cache(Misses, Trie, Logical, Verify),
    (   known(Logical, Trie, Goal, Depth, entry(Handle, Holds, _, WasCutOff, Cost))
    ->  python(prover:hit(Handle, Cost)),
        (   Verify == 1 -> verify_subgoal(Module, Goal, Depth, Holds) ; true ),
        (   WasCutOff == 1 -> cut_off(Search) ; true ),
        Holds == 1
    ;   More is Misses + 1,
        nb_setarg(1, Cache, More),
        (   Logical == 1 -> Ticket = 0 ; impurities(Ticket) ),
        (   ground(Goal) -> Ground = true ; Ground = false ),
        (   expand(Module, Goal, Depth, Search)
        *-> (   Ground == true -> keep(Goal, Depth, 1, Ticket, Nodes, Cutoffs, Search) ; true )
        ;   keep(Goal, Depth, 0, Ticket, Nodes, Cutoffs, Search),
            fail
        )
    ).

known(Logical, Trie, Goal, Depth, Entry) :-
    subgoal_key(Logical, Goal, Depth, Key),
    trie_lookup(Trie, Key, Entry),
    covers(Entry, Depth).

covers(entry(_, Holds, Searched, WasCutOff, _), Depth) :-
    (   Holds == 1 -> Depth >= Searched ; WasCutOff == 0 -> true ; Depth =< Searched ).

subgoal_key(Logical, Goal, Depth, Key) :- ( Logical == 1 -> Key = Goal ; Key = at(Depth, Goal) ).

keep(Goal, Depth, Holds, Ticket, NodesBefore, CutoffsBefore, search(Nodes, Cutoffs, _, cache(_, Trie, Logical, _))) :-
    Cost is Nodes - NodesBefore + 1,
    (   Cost >= 8,      % anything cheaper is quicker to search again
        ( Logical == 1 -> true ; impurities(Ticket) )
    ->  WasCutOff is sign(Cutoffs - CutoffsBefore),
        subgoal_key(Logical, Goal, Depth, Key),
        sig_atomic(store(Trie, Key, entry(_, Holds, Depth, WasCutOff, Cost)))
    ;   true
    ).

store(Trie, Key, Entry) :-
    Entry = entry(Handle, Holds, _, _, Cost),
    (   trie_lookup(Trie, Key, entry(Handle, _, _, _, _)) -> true ; trie_insert(Trie, Key, entry(0, 0, 0, 0, 0), Handle) ),
    trie_update(Trie, Key, Entry),
    python(prover:keep(Handle, Holds, Cost), Evicted),
    (   Evicted == 0 -> true ; trie_term(Evicted, Old), trie_delete(Trie, Old, _) ).

verify_subgoal(Module, Goal, Depth, Holds) :-
    Never is Depth + 1,
    (   \+ expand(Module, Goal, Depth, search(0, 0, Never, none)) -> Computed = 0 ; Computed = 1 ),
    (   Computed == Holds -> true ; text_of('~q', [Goal], Text), python(prover:mismatch(Text, Depth, Holds)) ).
