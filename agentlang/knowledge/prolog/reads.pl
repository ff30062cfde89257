/* Records what a query reads, for the facts mode: every call of a predicate of facts, whether it succeeds or not.

   A traced query calls twins. The twin 't:p' of a predicate of facts notes the call and goes on to 'b:p'. The twin of
   a predicate with rules is a copy that calls twins in turn; once that predicate changes, its twin is made opaque.
*/

%!  ask_traced(+Module, +Name, +Many, +Count, +Limit, +Key, -Result)
%   The result is the answer, its cost, and the patterns that were read, or 0 if they are not all known.
ask_traced(Module, Name, Many, Count, Limit, Key, [Answer, Inferences, Patterns]) :-
    atom_concat(traced_, Name, Traced),
    setup_call_cleanup(
        trie_new(Reads),
        ( b_setval(agentlang_reads, Reads),
          ask_measured(Module, Traced, Many, Count, Limit, Key, [Answer, Inferences]),
          (   trie_lookup(Reads, 0, _)
          ->  Patterns = 0
          ;   findall(Pattern, ( trie_gen(Reads, Call), noted_pattern(Call, Pattern) ), Patterns)
          ) ),
        trie_destroy(Reads)).

link_twin(Name, Arity, Context) :-
    Context = ctx(Module, _, _),
    length(Arguments, Arity),
    private_goal(plain, Name, Arguments, Private),
    (   Module:'$opaque'(Name, Arity)
    ->  opaque_twin(Module, Name, Arity)
    ;   has_rules(Module, Private)
    ->  forall(clause(Module:Private, _, Reference), copy_clause(Reference, Module, Context))
    ;   private_goal(traced, Name, Arguments, Twin),
        Call =.. [Name|Arguments],
        simple_tests(Arguments, Simple),
        assertz(Module:(Twin :- (Simple -> agentlang:note(Call) ; agentlang:note_read(Call)), Private))
    ).

simple_tests([], true).
simple_tests([Term|Terms], ((atomic(Term) -> true ; var(Term), \+ attvar(Term)), Tests)) :- simple_tests(Terms, Tests).

make_opaque(Module, Name, Arity, true) :-
    assertz(Module:'$opaque'(Name, Arity)),
    opaque_twin(Module, Name, Arity).

opaque_twin(Module, Name, Arity) :-
    length(Arguments, Arity),
    private_goal(plain, Name, Arguments, Private),
    private_goal(traced, Name, Arguments, Twin),
    retractall(Module:Twin),
    assertz(Module:(Twin :- agentlang:note(0), Private)).

note(Call) :- b_getval(agentlang_reads, Reads), ( trie_insert(Reads, Call) -> true ; true ).

% A compound argument is noted by its hash, or as unknown if it is not ground.
note_read(Call) :- \+ callable(Call), !, note(0).
note_read(Call) :-
    name_arguments(Call, Name, Arguments),
    abstract_each(Arguments, Abstract),
    Noted =.. [Name|Abstract],
    note(Noted).

abstract_each([], []).
abstract_each([Term|Terms], [Abstract|Rest]) :-
    (   atomic(Term) -> Abstract = Term ; term_hash(Term, Hash), nonvar(Hash) -> Abstract = hash(Hash) ; true ),
    abstract_each(Terms, Rest).

noted_pattern(Call, [Name|Hashes]) :- name_arguments(Call, Name, Arguments), hashes(Arguments, noted, Hashes).

%!  pattern(+Fact, -Pattern)
%   The name, then a hash for each ground argument and -1 for each other.
pattern(Fact, [Name|Hashes]) :- name_arguments(Fact, Name, Arguments), hashes(Arguments, plain, Hashes).

hashes([], _, []).
hashes([Term|Terms], Form, [Hash|Hashes]) :-
    (   Form == noted, compound(Term) -> Term = hash(Hash) ; term_hash(Term, Hash) ),
    (   var(Hash) -> Hash = -1 ; true ),
    hashes(Terms, Form, Hashes).
