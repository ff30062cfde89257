/* The pure built-ins of builtins.py that are not SWI-Prolog's as they stand. Their goal arguments arrive translated. */
:- module(agentlang_builtins, [wrapped/2, without_translated_goals/2]).
:- use_module(library(lists)), use_module(library(error)), use_module(library(pairs)).
:- use_module(arithmetic), use_module(limits), use_module(programs), use_module(prover), use_module(readers),
   use_module(text), use_module(translate), use_module(writes).

wrapped(member(Item, List, Place), _) :- nth1(Place, List, Item).
wrapped(difference(All, Some, Rest), _) :- subtract(All, Some, Rest).
wrapped(char_code(Char, Code), _) :- char_code(Char, Code), valid_text(Char).
wrapped(char_type(Char, Type), _) :- agentlang_library:char_type(Char, Type), valid_text(Char-Type).
wrapped(prove(Goal, MaxDepth), Context) :- prove(Goal, MaxDepth, Context).
wrapped(apply(Closure, Arguments), Context) :- must_be(list, Arguments), apply_closure(Closure, Arguments, Context).
wrapped(clause(Head, Body), Context) :- visible_clause(Head, Body, Context).
wrapped(phrase(Body, List), Context) :- wrapped(phrase(Body, List, []), Context).
wrapped(phrase(Body, List, Rest), Context) :-
    forall(member(Input, [List, Rest]), ( ( var(Input) ; Input = [] ; Input = [_|_] ) -> true ; type_error(list, Input) )),
    wrapped(call_dcg(Body, List, Rest), Context).
wrapped(call_dcg(Body, Before, After), Context) :-
    must_be(nonvar, Body),
    storable(Body),
    dcg_translate_rule((body --> Body), (body(S0, S) :- Goal)),
    S0 = Before, S = After,
    solve(Goal, Context).
% A program's ball travels in a wrapper, so that it can pass neither for a limit nor for Ctrl-C.
wrapped(throw(Ball), _) :- must_be(nonvar, Ball), throw(error(agentlang_thrown(Ball), _)).
wrapped(catch(Goal, Catcher, Recovery), Context) :-
    catch(Goal, Raw, ( caught(Raw, Context, Ball), Catcher = Ball -> call(Recovery) ; throw(Raw) )).
% Where the library would evaluate an argument, it would reach a random/1 that is not the agent's.
wrapped(sumlist(List, Sum), Context) :- over_numbers(sum_list, List, Context, Sum).
wrapped(sum_list(List, Sum), Context) :- over_numbers(sum_list, List, Context, Sum).
wrapped(max_list(List, Max), Context) :- over_numbers(max_list, List, Context, Max).
wrapped(min_list(List, Min), Context) :- over_numbers(min_list, List, Context, Min).
wrapped(limit(Count, Goal), Context) :- with_count(limit, Count, Goal, Context).
wrapped(offset(Count, Goal), Context) :- with_count(offset, Count, Goal, Context).
wrapped(add_to_heap(Heap, Priority, Key, Larger), _) :- counted_heap(Heap), add_to_heap(Heap, Priority, Key, Larger).
wrapped(get_from_heap(Heap, Priority, Key, Rest), _) :- counted_heap(Heap), get_from_heap(Heap, Priority, Key, Rest).
wrapped(aggregate_all(Operation, Goal, Result), Context) :-
    aggregation(Operation),
    ignore(( member(Result, [max(_, _), min(_, _)]), functor(Result, Name, 2), functor(Operation, Name, 2) )),    % the goal may look at it
    findall(Operation, Goal, Instances),
    aggregated(Operation, Instances, Context, Result).
wrapped(aggregate_all(Operation, Discriminator, Goal, Result), Context) :-
    aggregation(Operation),
    findall(Discriminator-Operation, Goal, Found),
    sort(Found, Pairs), pairs_values(Pairs, Instances),
    (   Operation == count -> length(Instances, Result) ; aggregated(Operation, Instances, Context, Result) ).
wrapped(aggregate(Operation, Goal, Result), Context) :-
    aggregation(Operation),
    bagof(Operation, Goal, Instances),
    aggregated(Operation, Instances, Context, Result).
wrapped(aggregate(Operation, Discriminator, Goal, Result), Context) :-
    aggregation(Operation),
    setof(Discriminator-Operation, Goal, Pairs), pairs_values(Pairs, Instances),
    aggregated(Operation, Instances, Context, Result).
wrapped(term_to_atom(Term, Text), Context) :-
    (   var(Text) -> text_of('~q', [Term], Text) ; read_text(Text, Context, Term, _) ).
wrapped(term_string(Term, Text), Context) :- wrapped(term_to_atom(Term, Text), Context).
wrapped(atom_to_term(Text, Term, Bindings), Context) :- read_text(Text, Context, Term, Bindings).
wrapped(normalize_space(Sink, Text), _) :- normalize_space(atom(Normal), Text), to_sink(Sink, Normal, normalize_space/2).
wrapped(format_time(Sink, Format, Time), Context) :- wrapped(format_time(Sink, Format, Time, posix), Context).
wrapped(format_time(Sink, Format, Time, Locale), _) :-
    writable(Format, Size), Longest is 20 * Size, within(size, Longest),
    agentlang_library:format_time(atom(Text), Format, Time, Locale),
    to_sink(Sink, Text, format_time/3).

%!  caught(+Raw, +Context, -Ball)
%   What a program's catch/3 sees. It fails for limits, refusals and Ctrl-C.
caught(error(Formal, Where), Context, Ball) :-
    (   subsumes_term(agentlang_thrown(_), Formal)
    ->  Formal = agentlang_thrown(Ball)
    ;   \+ subsumes_term(resource_error(_), Formal),
        \+ subsumes_term(python_error(_, _), Formal),
        context_dialect(Context, Dialect),
        public_context(Where, Public),
        without_translated_goals(Formal, Plain),
        agent_term(error(Plain, Public), Dialect, Ball)
    ).

% A translated goal, or the name of one of our own predicates, could tell the cache mode. So it is left unbound.
without_translated_goals(Term, Public) :- storable(Term), mapsubterms(translated_goal, Term, Public).

translated_goal(Module:_, _) :- atom(Module), ( sub_atom(Module, 0, _, _, agentlang), Module \== agentlang_library ; module_program(Module, _) ), !.

public_context(Where, Public) :-
    (   var(Where) -> true
    ;   ( Where = in_rule(_, Inner) ; Where = in_goal(_, Inner) ) -> public_context(Inner, Public)
    ;   Where = context(Culprit, _), ground(Culprit), ( Culprit = system:Name/Arity ; Culprit = Name/Arity ), atom(Name),
        ( builtin(Name, Arity, _, _, _) ; functor(Function, Name, Arity), current_arithmetic_function(Function) )
    ->  Public = Where
    ;   true
    ).

%!  visible_clause(+Head, ?Body, +Context)
visible_clause(Head, Body, Context) :-
    Context = ctx(Module, _, _),
    changeable(Head, Context, Private),
    note_calls([Private]),
    own_clause(Module, Private, Body, _).

with_count(Name, Count, Goal, Context) :-
    context_dialect(Context, Dialect),
    settled(Count, Dialect, Value),
    call(agentlang_library:Name, Value, Goal).

counted_heap(Heap) :- ( nonvar(Heap), Heap = heap(_, Size), nonvar(Size) -> must_be(integer, Size) ; true ).

over_numbers(Predicate, List, Context, Result) :-
    context_dialect(Context, Dialect),
    operands(List, Dialect, Operands),
    (   whole_floats(Dialect)
    ->  call(Predicate, Operands, Raw), normal_number(Raw, Dialect, Normal), Result = Normal
    ;   call(Predicate, Operands, Result)
    ).

operands(List, Dialect, Operands) :-
    (   nonvar(List), List = [Item|Items]
    ->  settled(Item, Dialect, Operand), Operands = [Operand|Rest], operands(Items, Dialect, Rest)
    ;   Operands = List
    ).

% library(aggregate) evaluates with SWI-Prolog's arithmetic, so its operations are written out here.
aggregation(Operation) :-
    must_be(nonvar, Operation),
    (   simple_aggregation(Operation) -> true
    ;   compound(Operation) -> forall(arg(_, Operation, Part), ( simple_aggregation(Part) -> true ; no_aggregation(Part) ))
    ;   no_aggregation(Operation)
    ).

simple_aggregation(Operation) :-
    nonvar(Operation),
    memberchk(Operation, [count, count(_), sum(_), bag(_), set(_), max(_), min(_), max(_, _), min(_, _)]).

no_aggregation(Term) :-
    must_be(nonvar, Term),
    (   callable(Term) -> domain_error(aggregate_template, Term) ; type_error(aggregate_template, Term) ).

aggregated(Operation, Instances, Context, Result) :-
    (   simple_aggregation(Operation)
    ->  functor(Operation, Name, Arity),
        (   Name == count -> length(Instances, Value)
        ;   column(1, Instances, Items), aggregated(Name, Arity, Items, Instances, Context, Value)
        )
    ;   Operation =.. [Name|Parts],
        aggregated_parts(Parts, 1, Instances, Context, Values),
        Value =.. [Name|Values]
    ),
    Result = Value.

aggregated_parts([], _, _, _, []).
aggregated_parts([Part|Parts], Place, Instances, Context, [Value|Values]) :-
    column(Place, Instances, Column),
    aggregated(Part, Column, Context, Value),
    Next is Place + 1,
    aggregated_parts(Parts, Next, Instances, Context, Values).

aggregated(sum, 1, Items, _, Context, Sum) :- !, over_numbers(sum_list, Items, Context, Sum).
aggregated(bag, 1, Items, _, _, Items) :- !.
aggregated(set, 1, Items, _, _, Set) :- !, sort(Items, Set).
aggregated(Extreme, Arity, Items, Instances, Context, Result) :-
    context_dialect(Context, Dialect),
    (   catch(values(Items, Dialect, Keys), error(type_error(evaluable, _), _), fail)
    ->  ( Extreme == max -> Better = (>) ; Better = (<) )
    ;   Keys = Items,   % what is not a number is compared in the standard order
        ( Extreme == max -> Better = (@>) ; Better = (@<) )
    ),
    pairs_keys_values([First|Pairs], Keys, Instances),
    best(Pairs, Better, First, Key-Best),
    (   Arity == 2 -> arg(2, Best, Witness), Result =.. [Extreme, Key, Witness]
    ;   Better == (>) -> max_list(Keys, Result)
    ;   Better == (<) -> min_list(Keys, Result)
    ;   Result = Key
    ).

best([], _, Best, Best).
best([Key-Value|Pairs], Better, Key0-Value0, Best) :-
    (   call(Better, Key, Key0) -> best(Pairs, Better, Key-Value, Best) ; best(Pairs, Better, Key0-Value0, Best) ).

column(_, [], []).
column(Place, [Term|Terms], [Item|Items]) :- arg(Place, Term, Item), column(Place, Terms, Items).
