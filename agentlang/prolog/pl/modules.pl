/* Programs, and the modules of the agents that run them.

   The entries that Python calls lie in the program's module, from which each agent's module inherits them. A rule is
   translated once, into a template of which each agent has a copy.
*/

new_program(Program, Dialect, Hidden, Knowledge, Limit, true) :-
    assertz(program(Program, Dialect, Hidden, Limit)),
    program_module(Program, Shared),
    set_module(Shared:class(temporary)),
    set_module(Shared:base(system)),
    forall(member([Name, Arity], Knowledge), assertz(in_knowledge(Program, Name, Arity))).

program_module(Program, Shared) :- atom_concat(agentlang_program_, Program, Shared).

free_program(Program, true) :-
    program_module(Program, Shared),
    '$destroy_module'(Shared),
    retractall(program(Program, _, _, _)),
    retractall(template(_, Program, _, _)),
    retractall(in_knowledge(Program, _, _)),
    retractall(undefined(Program, _, _)),
    retractall(source(_, Program, _)).

define_rule(Program, Number, Wire, true) :-
    decode(Wire, Rule),
    translate_rule(Rule, ctx(Module, Program, plain), Clause),
    assertz(source(Number, Program, Rule)),
    assertz(template(Number, Program, Module, Clause)).

% It is transparent, so that it works on the module in which it is called.
add_entry(Program, Module, (Head :- Body)) :-
    term_variables(Body, Variables),
    (   member(Variable, Variables), Variable == Module -> Code = (context_module(Module), Body) ; Code = Body ),
    compilable((Head :- Code), Clause),
    program_module(Program, Shared),
    functor(Head, Name, Arity),
    module_transparent(Shared:Name/Arity),
    assertz(Shared:Clause).

new_module(Module, Program, true) :-
    set_module(Module:class(temporary)),
    program_module(Program, Shared),
    set_module(Module:base(Shared)),
    limit(clauses, Bytes),
    set_module(Module:program_space(Bytes)),
    assertz(module_program(Module, Program)).

free_module(Module, true) :-
    retractall(module_program(Module, _)),
    retractall(goal_module(Module)),
    '$destroy_module'(Module).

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

%!  own_clause(+Module, ?Private, -Body, -Reference)
%   A clause as the program wrote it.
own_clause(Module, Private, Body, Reference) :-
    clause(Module:Private, Code, Reference),
    (   Code == true
    ->  Body = true
    ;   Module:'$origin'(Reference, Origin),
        rule_source(Origin, Module, (Head :- Body)),
        public_goal(Private, Head)
    ).

rule_source(Origin, Module, Rule) :-
    (   integer(Origin) -> module_program(Module, Program), once(source(Origin, Program, Rule)) ; Rule = Origin ).

has_rules(Module, Private) :- \+ \+ ( Module:'$origin'(Reference, _), clause(Module:Private, _, Reference) ).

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

copy_module(From, To, true) :-
    module_program(To, Program),
    own_predicates(From, Heads),
    forall(( member(Private, Heads), clause(From:Private, _, Reference) ), copy_clause(Reference, From, ctx(To, Program, plain))),
    forall(( member(Fact, ['$global'(_, _), '$inbox'(_, _, _)]), From:Fact ), assertz(To:Fact)).

copy_clause(Reference, From, Context) :-
    Context = ctx(To, _, Mode),
    (   From:'$origin'(Reference, Origin)
    ->  rule_source(Origin, From, Rule),
        translate_rule(Rule, Context, Clause),
        assertz(To:Clause, Copy),
        assertz(To:'$origin'(Copy, Origin))
    ;   clause(From:Private, true, Reference),
        public_goal(Private, Fact),
        private_goal(Mode, Fact, Copy),
        assertz(To:Copy)
    ).

:- multifile user:exception/3.
user:exception(undefined_predicate, Module:Name/Arity, retry) :-
    module_program(Module, Program),
    sig_atomic(link(Name, Arity, ctx(Module, Program, plain))).

link(Name, _, ctx(_, Program, _)) :-
    atom_concat(recording_, Site, Name), !,
    source(Site, Program, Source),
    site_entry(Source, Name, ctx(Agent, Program, recording), Entry),
    add_entry(Program, Agent, Entry).
link(Name, Arity, ctx(Module, Program, _)) :-
    dynamic(Module:Name/Arity),     % so a predicate without clauses simply fails
    (   atom_concat('t:', Public, Name)
    ->  link_recording_copy(Public, Arity, ctx(Module, Program, recording))
    ;   atom_concat('d:', Public, Name)
    ->  Plain is Arity - 2, link_search(Public, Plain, ctx(Module, Program, plain))
    ;   atom_concat('b:', Public, Name)
    ->  (   ( undefined(Program, Public, Arity) ; goal_module(Module) ) -> true
        ;   assertz(undefined(Program, Public, Arity)), python(undefined(Public, Arity))
        )
    ;   forall(template(Name, Program, Module, Clause), assertz(Module:Clause))
    ).

module_size(Module, Bytes) :- module_property(Module, program_size(Bytes)).
