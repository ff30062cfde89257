/* The built-ins of builtins.py that are not SWI-Prolog's as they stand. Their goal arguments arrive translated. */

context_dialect(ctx(_, Schema, _), Dialect) :- schema(Schema, Dialect, _, _).

wrapped(member(Item, List, Place), _) :- nth1(Place, List, Item).
wrapped(difference(All, Some, Rest), _) :- subtract(All, Some, Rest).
% Where the library would evaluate an argument, it would reach a random/1 that is not the agent's.
wrapped(sumlist(List, Sum), Context) :- over_numbers(sum_list, List, Context, Sum).
wrapped(sum_list(List, Sum), Context) :- over_numbers(sum_list, List, Context, Sum).
wrapped(max_list(List, Max), Context) :- over_numbers(max_list, List, Context, Max).
wrapped(min_list(List, Min), Context) :- over_numbers(min_list, List, Context, Min).
wrapped(aggregate_all(Operation, Goal, Result), Context) :-
    must_be(callable, Operation),
    findall(Operation, Goal, Instances),
    aggregated(Operation, Instances, Context, Result).
wrapped(aggregate(Operation, Goal, Result), Context) :-
    must_be(callable, Operation),
    bagof(Operation, Goal, Instances),
    aggregated(Operation, Instances, Context, Result).
wrapped(term_to_atom(Term, Atom), _) :-
    (   var(Term), nonvar(Atom)
    ->  term_string(Term, Atom, [quasi_quotations(_)])     % asking for them keeps their parsers from being called
    ;   text_of('~q', [Term], Atom)
    ).
wrapped(limit(Count, Goal), _) :- must_be(integer, Count), agentlang_library:limit(Count, Goal).
wrapped(offset(Count, Goal), _) :- must_be(integer, Count), agentlang_library:offset(Count, Goal).
wrapped(catch(Goal, Catcher, Recovery), _) :-
    catch(Goal, Ball, ( catchable(Ball, Catcher) -> call(Recovery) ; throw(Ball) )).
wrapped(throw(Ball), _) :-    % a program must not pass its own ball off as a limit or as Ctrl-C
    must_be(nonvar, Ball),
    (   catchable(Ball, _) -> throw(Ball) ; throw(thrown(Ball)) ).
wrapped(prove(Goal, MaxDepth), Context) :- prove(Goal, MaxDepth, Context).

% Limits, refusals and Ctrl-C cannot be caught. An error's context could tell the cache mode, so it is left out.
catchable(error(Formal, _), Catcher) :- !,
    \+ subsumes_term(resource_error(_), Formal),
    \+ subsumes_term(python_error(_, _), Formal),
    Catcher = error(Formal, _).
catchable(Ball, Ball) :- \+ memberchk(Ball, [inference_limit_exceeded, agentlang(_), unwind(_), '$aborted']).

over_numbers(Predicate, List, Context, Result) :-
    must_be(list, List),
    context_dialect(Context, Dialect),
    values(List, Dialect, Numbers),
    call(Predicate, Numbers, Raw),
    normal_number(Raw, Dialect, Normal),
    Result = Normal.

aggregated(count, Instances, _, Count) :- !, length(Instances, Length), Count = Length.
aggregated(Operation, Instances, Context, Result) :-
    Operation =.. [Name|Arguments],
    length(Arguments, Arity),
    (   memberchk(Name/Arity, [count/1, sum/1, bag/1, set/1, max/1, min/1, max/2, min/2])
    ->  column(1, Instances, Items),
        aggregated(Name, Arity, Items, Instances, Context, Result)
    ;   Arity > 0
    ->  findall(Part, ( nth1(Place, Arguments, Inner),
                        must_be(callable, Inner),
                        column(Place, Instances, Column),
                        aggregated(Inner, Column, Context, Part) ), Parts),
        length(Parts, Arity),
        Result =.. [Name|Parts]
    ;   domain_error(aggregation, Operation)
    ).

aggregated(count, 1, Items, _, _, Count) :- !, length(Items, Length), Count = Length.
aggregated(sum, 1, Items, _, Context, Sum) :- !, over_numbers(sum_list, Items, Context, Sum).
aggregated(bag, 1, Items, _, _, Items) :- !.
aggregated(set, 1, Items, _, _, Set) :- !, sort(Items, Set).
aggregated(Extreme, Arity, Items, Instances, Context, Result) :-
    context_dialect(Context, Dialect),
    catch(values(Items, Dialect, Keys), error(type_error(evaluable, _), _), Keys = Items),
    pairs_keys_values(Pairs, Keys, Instances),
    (   Extreme == max -> sort(1, @>=, Pairs, [Key-Best|_]) ; sort(1, @=<, Pairs, [Key-Best|_]) ),
    (   Arity == 1 -> Result = Key ; arg(2, Best, Witness), Result =.. [Extreme, Key, Witness] ).

column(_, [], []).
column(Place, [Term|Terms], [Item|Items]) :- arg(Place, Term, Item), column(Place, Terms, Items).

% Variables are lettered, since their addresses would differ from run to run.
text_of(Format, Arguments, Text) :-
    copy_term_nat(Arguments, Copy),
    numbervars(Copy, 0, _),
    format(atom(Atom), Format, Copy),
    Text = Atom.

impure(Goal, Context) :- python(mark_impure()), effect(Goal, Context).

effect(assert(Clause), Context) :- assert_clause(assertz, Clause, Context).
effect(assertz(Clause), Context) :- assert_clause(assertz, Clause, Context).
effect(asserta(Clause), Context) :- assert_clause(asserta, Clause, Context).
effect(retract(Clause), Context) :- retract_clause(Clause, Context).
effect(retractall(Head), Context) :- must_be(callable, Head), forall(retract_clause((Head :- _), Context), true).
effect(nb_setval(Key, Value), Context) :-
    must_be(atom, Key),
    writable_module(Context, Module),
    retractall(Module:'$global'(Key, _)),
    assertz(Module:'$global'(Key, Value)).
effect(nb_getval(Key, Value), ctx(Module, _, _)) :-
    must_be(atom, Key),
    (   Module:'$global'(Key, Stored) -> Value = Stored ; existence_error(variable, Key) ).
effect(write(Term), _) :- output('~w', [Term]).
effect(writeln(Term), _) :- output('~w~n', [Term]).
effect(writeq(Term), _) :- output('~q', [Term]).
effect(print(Term), _) :- output('~q', [Term]).
effect(nl, _) :- output('~n', []).
effect(tab(Count), _) :- must_be(nonneg, Count), output('~*c', [Count, 32]).
effect(format(Format), Context) :- effect(format(Format, []), Context).
effect(format(Format, Arguments), _) :- safe_format(Format, Arguments, List), output(Format, List).
effect(format(Sink, Format, Arguments), _) :-
    safe_format(Format, Arguments, List),
    text_of(Format, List, Text),
    (   nonvar(Sink), memberchk(Sink, [atom(_), string(_), codes(_), chars(_)])
    ->  format(Sink, '~w', [Text])
    ;   throw(agentlang(refused(format, 3)))
    ).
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
    must_be(list, List), length(List, Length),
    effect(random_between(1, Length, Place), Context),
    nth1(Place, List, Item, Rest).
effect(random_permutation(List, Shuffled), _) :-
    must_be(list, List),
    findall(Key, ( member(_, List), python(random_real(), Key) ), Keys),
    pairs_keys_values(Pairs, Keys, List),
    keysort(Pairs, Sorted),
    pairs_values(Sorted, Shuffled).

output(Format, Arguments) :- text_of(Format, Arguments, Text), python(output(Text)).

% The directives @, p and W can call a goal.
safe_format(Format, Arguments, List) :-
    (   is_list(Arguments) -> List = Arguments ; List = [Arguments] ),
    text_to_string(Format, String),
    string_chars(String, Chars),
    (   safe_text(Chars) -> true ; throw(agentlang(refused(format, 2))) ).

safe_text([]).
safe_text([Char|Chars]) :- ( Char == ~ -> safe_directive(Chars) ; safe_text(Chars) ).

safe_directive([]).
safe_directive(['`', _|Chars]) :- !, safe_directive(Chars).
safe_directive([Char|Chars]) :-
    (   sub_atom('0123456789*:', _, 1, _, Char) -> safe_directive(Chars)
    ;   sub_atom('~acdDefgiInNqrRstw|+', _, 1, _, Char) -> safe_text(Chars)
    ).
