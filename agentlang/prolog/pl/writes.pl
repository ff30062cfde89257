/* Everything that changes an agent's database is here, and tells Python what changed.

   A write gives a list of changes. At detail 0, a change is the number of its literal. At detail 1 it is
   [Number, Keys], with the keys of the fact's arguments, and at detail 2 it is [Number, Keys, Fact].
*/

%!  define_write(+Program, +Name, +Bounded, +Wire, -Done)
%   Defines Name(Detail, Goal, Wires..., Result). At detail 0 the result is one integer, which is quicker to pass than
%   a list: bit N + 1 says that literal N changed something, and bit 0 that the goal with this number is now achieved.
%   The result is -1 if the precondition fails. Python changes some terms, such as a rational or a variable under dif/2,
%   so an answer that is not plain is given to it as the result, and not written.
define_write(Program, Name, Bounded, Wire, true) :-
    decode(Wire, write(Inputs, Before, Precondition, Outputs, After-Literals)),
    decoding_code(Inputs, Wires, _, Decode),
    append([Detail, Goal|Wires], [Result], Arguments),
    Head =.. [Name|Arguments],
    reductions(After, Reduce),
    bits_code(Literals, Module, 2, 0, Bits, Write),
    limited_code(0, call('$achieved'(Goal)), Program, Result is Bits + 1, Result = Bits, Check),
    Change = (Detail == 0 -> Write, (Goal == 0 -> Result = Bits ; Check) ; agentlang:changes(Module, Detail, Literals, Result)),
    (   Precondition == true
    ->  Body = (Reduce, Change)
    ;   Context = ctx(Module, Program, plain),
        reductions(Before, Prepare),
        translate(Precondition, Context, Code),
        append(Inputs, Outputs, Variables),
        solving_goal(0, Name, Variables, (Prepare, Code), Context, Test),
        plain_tests(Outputs, Plain),
        limited_code(Bounded, Test, Program, (Plain -> Reduce, Change ; agentlang:row(Outputs, Result)), Result = -1, Body)
    ),
    add_entry(Program, Module, (Head :- Decode, Body)).

bits_code([], _, _, Bits, Bits, true).
bits_code([Literal|Literals], Module, Bit, Bits0, Bits, ((Code -> Bits1 is Bits0 + Bit ; Bits1 = Bits0), Rest)) :-
    literal_code(Literal, Module, Code),
    Next is Bit * 2,
    bits_code(Literals, Module, Next, Bits1, Bits, Rest).

% Succeeds if it changes something, and binds none of the fact's variables.
literal_code(+Fact, Module, (New, assertz(Private))) :-
    private_goal(plain, Fact, Private),
    New = (\+ clause(Private, true) -> true ; \+ agentlang:has_fact(Module, Private)).
literal_code(-Fact, _, \+ \+ retract(Private)) :- private_goal(plain, Fact, Private).
literal_code(remove_all(Fact), _, (retract(Private) -> \+ ( retract(Private), fail ))) :- private_goal(plain, Fact, Private).

changes(Module, Detail, Literals, Changes) :- changes(Literals, 0, Module, Detail, Changes).

changes([], _, _, _, []).
changes([Literal|Literals], Number, Module, Detail, Changes) :-
    findall(Change, ( changed_fact(Literal, Module, Fact), change(Detail, Number, Fact, Change) ), Changes, Later),
    Next is Number + 1,
    changes(Literals, Next, Module, Detail, Later).

% Makes the change, with a solution for each fact. A fact that is removed may be more general than the pattern.
changed_fact(+Fact, Module, Fact) :- literal_code(+Fact, Module, Code), once(Module:Code).
changed_fact(-Pattern, Module, Fact) :- once(changed_fact(remove_all(Pattern), Module, Fact)).
changed_fact(remove_all(Pattern), Module, Fact) :-
    private_goal(plain, Pattern, Private),
    clause(Module:Private, true, Reference),
    stored_fact(Module, Reference, Fact),
    erase(Reference).

stored_fact(Module, Reference, Fact) :- clause(Module:Stored, true, Reference), public_goal(Stored, Fact).

change(0, Number, _, Number).
change(1, Number, Fact, [Number, Keys]) :- ( callable(Fact) -> call_keys(Fact, Keys) ; Keys = [0] ).
change(2, Number, Fact, [Number, Keys, Wire]) :- change(1, Number, Fact, [_, Keys]), encode_or_elide(Fact, Wire).

has_fact(Module, Fact) :-
    copy_term_nat(Fact, Plain),
    copy_term(Plain, Pattern),
    clause(Module:Pattern, true, Reference),
    clause(Module:Stored, true, Reference),
    Stored =@= Plain,
    !.

%!  change_facts(+Module, +Detail, +Literals, -Changes)
%   For literals that were not known when the program was compiled.
change_facts(Module, Detail, Wires, Changes) :-
    module_program(Module, Program),
    findall(Literal, ( member([Operation, Wire], Wires),
                       decode(Wire, Fact),
                       changeable(Fact, ctx(Module, Program, plain), _),
                       Literal =.. [Operation, Fact] ), Literals),
    changes(Module, Detail, Literals, Changes).

%!  change_inbox(+Module, +Detail, +Literals, -Changes)
%   GOAL's percepts and messages.
change_inbox(Module, Detail, Literals, Changes) :-
    findall(Change, ( nth0(Number, Literals, [Adds, Wire, Mood, Sender]),
                      decode(Wire, Term),
                      (   Adds == 1 -> assertz(Module:'$inbox'(Term, Mood, Sender))
                      ;   remove_item(Module, '$inbox'(Term, Mood, Sender))
                      ),
                      change(Detail, Number, Term, Change) ), Changes).

remove_item(Module, Item) :-
    copy_term(Item, Pattern),
    clause(Module:Pattern, true, Reference),
    clause(Module:Stored, true, Reference),
    Stored =@= Item,
    !,
    erase(Reference).

% A query cannot wait with its changes until it ends, since it may go on to read them through the prover's cache.
report_fact(Added, Fact) :- change(2, 0, Fact, Change), python(fact_changed(Added, Change)).

changeable(Head, Context, Private) :-
    must_be(callable, Head),
    name_arguments(Head, Name, Arguments),
    length(Arguments, Arity),
    (   visible_builtin(Name, Arity, Context, Kind, _), \+ gives_way(Name, Arity)
    ->  (   Kind == refused -> throw(agentlang(refused(Name, Arity))) ; throw(agentlang(built_in(Name, Arity))) )
    ;   private_goal(plain, Name, Arguments, Private)
    ).

writable_module(ctx(Module, _, _), Module) :- ( goal_module(Module) -> throw(agentlang(goal_write)) ; true ).

assert_clause(Assert, Clause, Context) :-
    must_be(callable, Clause),
    storable(Clause),
    writable_module(Context, Module),
    (   Clause = (Head :- Body)
    ->  changeable(Head, Context, _),
        ( var(Body) -> true ; must_be_body(Body) ),
        encode(Clause, Wire),
        Context = ctx(_, Program, _),
        translate_rule(Clause, ctx(Module, Program, plain), Translated),
        sig_atomic(( call(Assert, Module:Translated, Reference),
                     assertz(Module:'$origin'(Reference, Clause)),
                     python(rule_changed(1, Wire)) ))
    ;   changeable(Clause, Context, Private),
        call(Assert, Module:Private),
        report_fact(1, Clause)
    ).

retract_clause(Clause, Context) :-
    must_be(callable, Clause),
    writable_module(Context, Module),
    (   Clause = (Head :- Body) -> true ; Head = Clause, Body = Fact ),
    changeable(Head, Context, Private),
    (   Body == Fact -> clause(Module:Private, true, Reference) ; own_clause(Module, Private, Body, Reference) ),
    \+ clause_property(Reference, erased),
    (   retract(Module:'$origin'(Reference, _))
    ->  erase(Reference), encode_or_elide((Head :- true), Wire), python(rule_changed(0, Wire))
    ;   stored_fact(Module, Reference, Erased), erase(Reference), report_fact(0, Erased)
    ).
