/* prove/2: iterative deepening over the agent's own clauses. prover.py keeps its cache, and says why that is sound.

   Each predicate p is compiled on first use to 'd:p'(Arguments..., Depth, Search). A search is the term
   search(Nodes, Cutoffs, CacheFrom, Logical, Verify), whose first two arguments count upwards.
*/

prove(Goal, MaxDepth, ctx(Module, Schema, Mode)) :-
    must_be(callable, Goal),
    must_be(nonneg, MaxDepth),
    (   Mode == traced -> note(0) ; true ),
    Context = ctx(Module, Schema, plain),
    forall(outdated_search_clauses(Module, Name, Arity), link_search(Name, Arity, Context)),
    encode(Goal, Wire),
    (   goal_module(Module) -> Usable = 0 ; Usable = 1 ),
    python(start_proof(Wire, Usable), [CacheFrom, Logical, Verify]),
    Search = search(0, 0, CacheFrom, Logical, Verify),
    search_code(Goal, prove/2, Context, Depth, Search, Code),
    (   deepen(0, MaxDepth, Depth, Search, Module:Code) -> Proved = true ; Proved = false ),
    arg(1, Search, Nodes),
    python(end_proof(Nodes)),
    Proved == true.

% If no branch was cut off, a deeper search would be the same search.
deepen(Bound, MaxDepth, Depth, Search, Goal) :-
    arg(2, Search, Before),
    (   Depth = Bound, call(Goal)
    ->  true
    ;   Bound < MaxDepth, arg(2, Search, After), After > Before,
        Next is Bound + 1,
        deepen(Next, MaxDepth, Depth, Search, Goal)
    ).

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
    ->  findall((Head :- Code), search_clause(Private, Name/Arity, Context, Depth, Search, Code), Clauses)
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
    ;   Code = Compiled     % a fact, or a goal module's look into the current goal
    ).

search_code(Goal, Predicate, Context, Depth, Search, agentlang:search_late(Goal, Predicate, Context, Depth, Search)) :-
    \+ callable(Goal), !.
search_code(!, Name/Arity, _, _, _, throw(agentlang(cut(Name, Arity)))) :- !.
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
    Context = ctx(Module, _, _),
    call(Module:Code).

subgoal(Module, Goal, Depth, Search) :-
    Search = search(Nodes, _, CacheFrom, _, _),
    More is Nodes + 1,
    nb_setarg(1, Search, More),
    (   Depth =:= 0 -> cut_off(Search), fail
    ;   Depth < CacheFrom -> expand(Module, Goal, Depth, Search)
    ;   cached_subgoal(Module, Goal, Depth, Search)
    ).

cut_off(Search) :- arg(2, Search, Cutoffs), More is Cutoffs + 1, nb_setarg(2, Search, More).

% A ground subgoal binds nothing, so a second proof of it could add nothing.
expand(Module, Goal, Depth, Search) :-
    Below is Depth - 1,
    (   ground(Goal) -> once(call(Module:Goal, Below, Search)) ; call(Module:Goal, Below, Search) ).

cached_subgoal(Module, Goal, Depth, Search) :-
    Search = search(Nodes, Cutoffs, _, Logical, Verify),
    subgoal_keys(Goal, Logical, Keys),
    python(recall_subgoal(Keys, Depth, Logical), Known),
    (   Known = [Holds, WasCutOff]
    ->  (   Verify == 1 -> verify_subgoal(Module, Goal, Depth, Holds) ; true ),
        (   WasCutOff == 1 -> cut_off(Search) ; true ),
        Holds == 1
    ;   Keys = [Key|_],
        (   ground(Goal) -> Ground = true ; Ground = false ),
        (   expand(Module, Goal, Depth, Search)
        *-> (   Ground == true -> keep_subgoal(Key, Depth, 1, Known, Nodes, Cutoffs, Search) ; true )
        ;   keep_subgoal(Key, Depth, 0, Known, Nodes, Cutoffs, Search),
            fail
        )
    ).

keep_subgoal(Key, Depth, Holds, Ticket, NodesBefore, CutoffsBefore, search(Nodes, Cutoffs, _, Logical, _)) :-
    Cost is Nodes - NodesBefore + 1,
    WasCutOff is sign(Cutoffs - CutoffsBefore),
    python(keep_subgoal(Key, Depth, Logical, Holds, WasCutOff, Cost, Ticket)).

%!  subgoal_keys(+Goal, +Logical, -Keys)
%   The key of the subgoal with its constraints, then those of some subgoals that are more general.
subgoal_keys(Goal, Logical, Keys) :-
    (   term_attvars(Goal, [])
    ->  Plain = Goal, Keys = [Key|Others]
    ;   copy_term(Goal, Plain, Constraints),
        variant_sha1(Plain-Constraints, Constrained),
        (   Logical == 1 -> Keys = [Constrained, Key|Others] ; Keys = [Constrained] )
    ),
    variant_sha1(Plain, Key),
    (   Logical == 1, Plain =.. [Name|Arguments] -> general_keys(Arguments, Name, Front-Front, Others) ; Others = [] ).

general_keys([], _, _, []).
general_keys([Argument|After], Name, Before-Hole, Keys) :-
    (   var(Argument)
    ->  Keys = More
    ;   findall(Key, ( Hole = [_|After], General =.. [Name|Before], variant_sha1(General, Key) ), [Found]),
        Keys = [Found|More]
    ),
    Hole = [Argument|Next],
    general_keys(After, Name, Before-Next, More).

verify_subgoal(Module, Goal, Depth, Holds) :-
    Never is Depth + 1,
    (   \+ expand(Module, Goal, Depth, search(0, 0, Never, 0, 0)) -> Computed = 0 ; Computed = 1 ),
    (   Computed == Holds -> true ; text_of('~q', [Goal], Text), python(subgoal_mismatch(Text, Depth, Holds)) ).
