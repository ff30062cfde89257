/* Programs, and the modules of the agents that run them.

   The entries that Python calls lie in the program's module, from which each agent's module inherits them. A rule is
   translated once, into a template of which each agent has a copy.
*/
:- module(agentlang_modules, [new_program/6, use_memo/4, free_program/2, define_rule/4, new_module/3, free_module/2,
    load/4, facts/2, copy_module/3, module_size/2]).
:- use_module(library(lists)).
:- use_module(accounts), use_module(limits), use_module(programs), use_module(prover), use_module(python),
   use_module(swipl), use_module(switches), use_module(translate), use_module(wire).

new_program(Program, Dialect, Hidden, Knowledge, Limit, true) :-
    assertz(program(Program, Dialect, Hidden, Limit)),
    program_module(Program, Shared),
    set_module(Shared:class(temporary)),
    set_module(Shared:base(system)),
    forall(member([Name, Arity], Knowledge), assertz(in_knowledge(Program, Name, Arity))).

%!  use_memo(+Program, +Settings, +Recursive, -Done)
%   Comes before the program's rules are translated.
use_memo(Program, Settings, Recursive, true) :-
    open_accounts(Program, Settings),
    forall(( member([Name, Arity], Recursive), length(Arguments, Arity),
             private_goal(entry, Name, Arguments, Entry), private_goal(plain, Name, Arguments, Private), functor(Entry, Template, _) ),
           ( assertz(recursive(Program, Name, Arity)), assertz(template(Template, Program, _, (Entry :- Private))) )).

free_program(Program, true) :-
    program_module(Program, Shared),
    destroy_module(Shared),
    close_accounts(Program),
    retractall(program(Program, _, _, _)),
    retractall(recursive(Program, _, _)),
    retractall(template(_, Program, _, _)),
    retractall(in_knowledge(Program, _, _)),
    retractall(undefined(Program, _, _)),
    retractall(source(_, Program, _)).

define_rule(Program, Number, Wire, true) :-
    decode(Wire, Rule),
    translate_rule(Rule, ctx(Module, Program, none), Clause),
    assertz(source(Number, Program, Rule)),
    assertz(template(Number, Program, Module, Clause)).

new_module(Module, Program, true) :-
    set_module(Module:class(temporary)),
    program_module(Program, Shared),
    set_module(Module:base(Shared)),
    limit(clauses, Bytes),
    set_module(Module:program_space(Bytes)),
    assertz(module_program(Module, Program)).

free_module(Module, true) :-
    free_memo(Module),
    retractall(module_program(Module, _)),
    retractall(goal_module(Module)),
    destroy_module(Module).

%!  load(+Module, +Items, +Hidden, -Done)
%   An item is a fact or the number of a rule. Hidden facts are believed but not listed.
load(Module, Items, Hidden, true) :-
    module_program(Module, Program),
    forall(member(Item, Items), load_item(Item, Module, Program, Hidden)).

load_item(Number, Module, Program, _) :- integer(Number), !,
    template(Number, Program, Module, Clause),
    assertz(Module:Clause, Reference),
    assertz(Module:'$origin'(Reference, Number)).
load_item(Wire, Module, _, Hidden) :-
    decode(Wire, Fact),
    private_goal(plain, Fact, Private),
    (   Hidden == 1
    ->  assertz(Module:Private, Reference), assertz(Module:'$hidden'(Reference))
    ;   assertz(Module:Private)
    ).

own_predicates(Module, Heads) :-
    findall(Name/Arity, ( current_predicate(Module:Name/Arity), sub_atom(Name, 0, _, _, 'b:') ), Found),
    sort(Found, Sorted),
    findall(Head, ( member(Name/Arity, Sorted), functor(Head, Name, Arity) ), Heads).

facts(Module, Wires) :-
    own_predicates(Module, Heads),
    findall(Wire, ( member(Private, Heads),
                    clause(Module:Private, true, Reference),
                    \+ Module:'$hidden'(Reference),
                    public_goal(Private, Fact),
                    encode_or_elide(Fact, Wire) ), Wires).

%!  copy_module(+From, +To, -Done)
%   Copies the beliefs and the global variables.
copy_module(From, To, true) :-
    module_program(To, Program),
    own_predicates(From, Heads),
    forall(( member(Private, Heads), clause(From:Private, Code, Reference) ), copy_clause(Private, Code, Reference, From, ctx(To, Program, none))),
    forall(From:'$global'(Key, Value), assertz(To:'$global'(Key, Value))).

copy_clause(Private, Code, Reference, From, Context) :-
    Context = ctx(To, _, _),
    (   Code == true
    ->  assertz(To:Private)
    ;   From:'$origin'(Reference, Origin)
    ->  rule_source(Origin, From, Rule),
        translate_rule(Rule, Context, Clause),
        assertz(To:Clause, Copy),
        assertz(To:'$origin'(Copy, Origin))
    ;   true    % a guard
    ).

% An agent gets each predicate when it first calls it.
:- multifile user:exception/3.
user:exception(undefined_predicate, Module:Name/Arity, retry) :-
    module_program(Module, Program),
    sig_atomic(link(Name, Arity, ctx(Module, Program, none))).

link(Name, Arity, Context) :-
    Context = ctx(Module, Program, _),
    functor(Head, Name, Arity),
    ensure_defined(Module, Head),
    (   atom_concat('d:', Public, Name)
    ->  Plain is Arity - 2, link_search(Public, Plain, Context)
    ;   atom_concat('b:', Public, Name), \+ undefined(Program, Public, Arity), \+ goal_module(Module)
    ->  assertz(undefined(Program, Public, Arity)), python(undefined(Public, Arity))
    ;   true
    ).

module_size(Module, Bytes) :- module_property(Module, program_size(Bytes)).
