/* Everything that changes an agent's beliefs. prolog/writes.py decodes the results.

   Without its handling of compound terms, the update { at(X) } Go(Y) { not at(X), at(Y) } becomes

       s0(0, 0, Y, Result) :-
           (   'b:at'(X)
           ->  ( retract('b:at'(X)) -> Bits1 = 2 ; Bits1 = 0 ),
               ( \+ clause('b:at'(Y), true), assertz('b:at'(Y)) -> Result is Bits1 + 4 ; Result = Bits1 )
           ;   Result = -1
           ).
*/
:- module(agentlang_writes, [define_write/7, change_each/5, change_each/7, has_fact/2, change_facts/4, changeable/3,
    writable_module/2, assert_clause/3, retract_clause/2]).
:- use_module(library(lists)), use_module(library(error)).
:- use_module(arithmetic), use_module(guards), use_module(limits), use_module(parts), use_module(programs),
   use_module(python), use_module(queries), use_module(translate), use_module(wire).

%!  define_write(+Program, +Name, +Bounded, +Memo, +Site, +Wire, -Done)
%   Defines Name(WantsFacts, Goal, Wires..., Result). Site is that of the precondition, and Goal the number of a goal to
%   check after the write, or 0. Python would change some terms, such as a rational or a variable under dif/2. So an
%   answer of the precondition with such a term is given to it as the result, and not written.
define_write(Program, Name, Bounded, Memo, Site, Wire, true) :-
    decode(Wire, write(Inputs, Before, Precondition, Outputs, After-Literals)),
    decoding_code(Inputs, Wires, _, Decode),
    append([WantsFacts, Goal|Wires], [Result], Arguments),
    Head =.. [Name|Arguments],
    reductions(After, Reduce),
    bits_code(Literals, Module, 2, 0, Bits, Write),
    first_answer_code(0, call('$achieved'(Goal)), Program, Checked is Bits + 1, Checked = Bits, Check),
    Change = ( (WantsFacts == 0 -> Write ; agentlang:change_each(Literals, Module, 1, Bits, Facts)),
               (Goal == 0 -> Checked = Bits ; Check),
               (WantsFacts == 0 -> Result = Checked ; Result = [Checked|Facts]) ),
    (   Precondition == true
    ->  Body = (Reduce, Change)
    ;   Context = ctx(Module, Program, none),
        reductions(Before, Prepare),
        site_of_parts(Memo, Site, SiteOfParts),
        query_with_parts(Precondition, SiteOfParts, Context, Code),
        append(Inputs, Outputs, Variables),
        solving_goal(0, Name, Variables, (Prepare, Code), Context, Test),
        plain_tests(Outputs, Plain),
        program(Program, Dialect, _, _),
        Then = (( Plain -> true ; agentlang:crosses_unchanged(Outputs, Dialect) ) -> Reduce, Change ; agentlang:row(Outputs, Result)),
        first_answer_code(Bounded, Test, Program, Then, Result = -1, Guarded),
        memo_code(Memo, Site, Context, Guarded, Body, _)
    ),
    add_entry(Program, Module, (Head :- Decode, Body)).

bits_code([], _, _, Bits, Bits, true).
bits_code([Literal|Literals], Module, Bit, Bits0, Bits, ((Code -> Bits1 is Bits0 + Bit ; Bits1 = Bits0), Rest)) :-
    literal_code(Literal, Module, Code),
    Next is Bit * 2,
    bits_code(Literals, Module, Next, Bits1, Bits, Rest).

% The code succeeds if it changes something, and binds none of the fact's variables.
literal_code(+Fact, Module, (New, assertz(Private))) :-
    private_goal(plain, Fact, Private),
    New = (\+ clause(Private, true) -> true ; \+ agentlang:has_fact(Module, Private)).
literal_code(-Fact, _, \+ \+ retract(Private)) :- private_goal(plain, Fact, Private).
literal_code(remove_all(Fact), _, (retract(Private) -> \+ ( retract(Private), fail ))) :- private_goal(plain, Fact, Private).

%!  change_each(+Literals, +Module, +WantsFacts, -Bits, -Facts)
%   Interprets the literals. Facts has [Number, Wire] for each fact that came or went, which a trace shows.
change_each(Literals, Module, WantsFacts, Bits, Facts) :- change_each(Literals, 0, Module, WantsFacts, 0, Bits, Facts).

change_each([], _, _, _, Bits, Bits, []).
change_each([Literal|Literals], Number, Module, WantsFacts, Bits0, Bits, Facts) :-
    findall(Wire, ( changed_fact(Literal, Module, Fact), ( WantsFacts == 1 -> encode_or_elide(Fact, Wire) ; true ) ), Wires),
    (   Wires == [] -> Bits1 = Bits0 ; Bits1 is Bits0 + (2 << Number) ),
    (   WantsFacts == 1 -> findall([Number, Wire], member(Wire, Wires), Facts, Later) ; Facts = Later ),
    Next is Number + 1,
    change_each(Literals, Next, Module, WantsFacts, Bits1, Bits, Later).

% Makes the change, with a solution for each fact. A fact that is removed may be more general than the pattern.
changed_fact(+Fact, Module, Fact) :- private_goal(plain, Fact, Private), \+ has_fact(Module, Private), assertz(Module:Private).
changed_fact(-Pattern, Module, Fact) :- once(changed_fact(remove_all(Pattern), Module, Fact)).
changed_fact(remove_all(Pattern), Module, Fact) :-
    private_goal(plain, Pattern, Private),
    clause(Module:Private, true, Reference),
    stored_fact(Module, Reference, Fact),
    erase(Reference).

stored_fact(Module, Reference, Fact) :- clause(Module:Stored, true, Reference), public_goal(Stored, Fact).

has_fact(Module, Fact) :-
    copy_term_nat(Fact, Plain),
    copy_term(Plain, Pattern),
    clause(Module:Pattern, true, Reference),
    clause(Module:Stored, true, Reference),
    Stored =@= Plain,
    !.

%!  change_facts(+Module, +WantsFacts, +Literals, -Result)
%   For literals that were not known when the program was compiled.
change_facts(Module, WantsFacts, Wires, [Bits|Facts]) :-
    module_program(Module, Program),
    findall(Literal, ( member([Operation, Wire], Wires),
                       decode(Wire, Fact),
                       changeable(Fact, ctx(Module, Program, none), _),
                       Literal =.. [Operation, Fact] ), Literals),
    change_each(Literals, Module, WantsFacts, Bits, Facts).

% A query cannot wait with its changes until it ends, since it may go on to read them through the prover's cache.
report_fact(Added, Fact) :-
    functor(Fact, Name, Arity, _), encode_or_elide(Fact, Wire), python(fact_changed(Added, Name, Arity, Wire)).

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
        translate_rule(Clause, ctx(Module, Program, none), Translated),
        Translated = (Private :- _),
        sig_atomic(( call(Assert, Module:Translated, Reference),
                     assertz(Module:'$origin'(Reference, Clause)),
                     keep_guards_first(Module, Private),
                     python(rule_changed(1, Wire)) ))
    ;   changeable(Clause, Context, Private),
        call(Assert, Module:Private),
        (   Assert == asserta -> keep_guards_first(Module, Private) ; true ),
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
