/* The impure built-ins. Each marks the running query, so that its answer is not kept. */
:- module(agentlang_effects, [impure/2]).
:- use_module(library(lists)), use_module(library(error)), use_module(library(pairs)).
:- use_module(arithmetic), use_module(limits), use_module(programs), use_module(python), use_module(text),
   use_module(writes).

impure(Goal, Context) :- mark_impure, effect(Goal, Context).

effect(assert(Clause), Context) :- assert_clause(assertz, Clause, Context).
effect(assertz(Clause), Context) :- assert_clause(assertz, Clause, Context).
effect(asserta(Clause), Context) :- assert_clause(asserta, Clause, Context).
effect(retract(Clause), Context) :- retract_clause(Clause, Context).
effect(retractall(Head), Context) :- must_be(callable, Head), forall(retract_clause((Head :- _), Context), true).
effect(nb_setval(Key, Value), Context) :- must_be(atom, Key), storable(Value), set_global(Key, Value, Context).
effect(nb_getval(Key, Value), ctx(Module, _, _)) :-
    must_be(atom, Key),
    (   Module:'$global'(Key, Stored) -> Value = Stored ; existence_error(variable, Key) ).
effect(gensym(Base, Unique), Context) :-
    must_be(atomic, Base),
    Context = ctx(Module, _, _),
    (   Module:'$global'(gensym(Base), Last) -> Next is Last + 1 ; Next = 1 ),
    set_global(gensym(Base), Next, Context),
    text_of('~w~w', [Base, Next], Unique).
effect(reset_gensym, Context) :- writable_module(Context, Module), retractall(Module:'$global'(gensym(_), _)).
effect(reset_gensym(Base), Context) :- must_be(atomic, Base), set_global(gensym(Base), 0, Context).

effect(write(Term), _) :- output('~w', [Term]).
effect(writeln(Term), _) :- output('~w~n', [Term]).
effect(writeq(Term), _) :- output('~q', [Term]).
effect(print(Term), _) :- output('~q', [Term]).
effect(write_canonical(Term), _) :- writable(Term, _), format(atom(Text), '~k', [Term]), output(Text).
effect(put_char(Char), _) :- must_be(char, Char), output(Char).
effect(nl, _) :- output('\n').
effect(flush_output, _).
effect(tab(Expression), Context) :-
    context_dialect(Context, Dialect), value(Expression, Dialect, Value), must_be(integer, Value),
    Count is max(0, Value),
    effect(format('~*c', [Count, 0' ]), Context).
effect(format(Format), Context) :- effect(format(Format, []), Context).
effect(format(Format, Arguments), Context) :- formatted(Format, Arguments, Context, Text), output(Text).
effect(format(Sink, Format, Arguments), Context) :-
    formatted(Format, Arguments, Context, Text), to_sink(Sink, Text, format/3).
effect(with_output_to(Sink, Goal), _) :-
    (   nb_current(agentlang_captures, Outer) -> true ; Outer = false ),
    with_output_to(atom(Text), ( b_setval(agentlang_captures, true), Goal, b_setval(agentlang_captures, Outer) )),
    to_sink(Sink, Text, with_output_to/2).

effect(time(Time), Context) :- effect(get_time(Time), Context).
effect(get_time(Time), Context) :- context_dialect(Context, Dialect), evaluate(Time is cputime, Dialect).
effect(random(Fraction), _) :- python(random_real(), Drawn), Fraction = Drawn.
effect(random(Low, High, Number), Context) :-
    must_be(number, Low), must_be(number, High),
    (   integer(Low), integer(High)
    ->  Last is High - 1, effect(random_between(Low, Last, Number), Context)
    ;   python(random_real(), Fraction), Number is Low + Fraction * (High - Low)
    ).
effect(random_between(Low, High, Number), _) :-
    must_be(integer, Low), must_be(integer, High),
    Count is High - Low + 1, Count > 0,
    python(random_integer(Count), Drawn),
    Number is Low + Drawn.
effect(random_member(Item, List), Context) :- effect(random_select(Item, List, _), Context).
effect(random_select(Item, List, Rest), Context) :-
    (   \+ is_list(List), is_list(Rest) -> length([Item|Rest], Length) ; must_be(list, List), length(List, Length) ),
    effect(random_between(1, Length, Place), Context),
    nth1(Place, List, Item, Rest).
effect(random_permutation(List, Shuffled), _) :-
    (   \+ is_list(List), is_list(Shuffled) -> shuffle(Shuffled, List) ; must_be(list, List), shuffle(List, Shuffled) ).
effect(random_perm2(A, B, X, Y), Context) :- ( effect(maybe, Context) -> X = A, Y = B ; X = B, Y = A ).
effect(maybe, Context) :- effect(maybe(0.5), Context).
effect(maybe(Chance), _) :- must_be(between(0.0, 1.0), Chance), python(random_real(), Drawn), Drawn < Chance.
effect(maybe(Some, Of), Context) :-
    must_be(nonneg, Of), must_be(between(0, Of), Some), effect(random_between(1, Of, Drawn), Context), Drawn =< Some.
effect(randseq(Count, Most, Numbers), Context) :-
    must_be(nonneg, Count), must_be(integer, Most), Count =< Most,
    empty_assoc(Seen), distinct_draws(Count, Most, Seen, Context, Drawn), Numbers = Drawn.
effect(randset(Count, Most, Set), Context) :- effect(randseq(Count, Most, Numbers), Context), sort(Numbers, Set).

set_global(Key, Value, Context) :-
    writable_module(Context, Module),
    retractall(Module:'$global'(Key, _)),
    assertz(Module:'$global'(Key, Value)).

output(Format, Arguments) :- text_of(Format, Arguments, Text), output(Text).

output(Text) :-
    (   nb_current(agentlang_captures, true)
    ->  write(Text), current_output(Stream), character_count(Stream, Count), within(size, Count)
    ;   python(output(Text))
    ).

shuffle(List, Shuffled) :-
    findall(Key, ( member(_, List), python(random_real(), Key) ), Keys),
    pairs_keys_values(Pairs, Keys, List),
    keysort(Pairs, Sorted),
    pairs_values(Sorted, Shuffled).

distinct_draws(0, _, _, _, []) :- !.
distinct_draws(Count, Most, Seen, Context, Numbers) :-
    effect(random_between(1, Most, Number), Context),
    (   get_assoc(Number, Seen, _)
    ->  distinct_draws(Count, Most, Seen, Context, Numbers)
    ;   Numbers = [Number|Rest], Fewer is Count - 1, put_assoc(Number, Seen, true, More),
        distinct_draws(Fewer, Most, More, Context, Rest)
    ).
