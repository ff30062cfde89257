/* Runs a question as a debugger would, and tells Python of the calls that it wants to see. analysis/why/following.py listens.

   Only a few calls are opened, and all others run as they always do. An opened call is a frame, in which each goal is a
   numbered step. Cuts, if-then-else and exceptions stay Prolog's own, so the outcome is that of the plain query. A run
   repeats, so a call of an earlier run is found again by its frame and number.

   A frame is frame(Listener, Id, Variables, Context), where the variables are those of the clause. A place is the path to a
   goal in the clause's body, last argument first. A proof lists [Number, Solution] for the steps that held, last first.
*/
:- module(agentlang_following, [follow/5]).
:- use_module(library(lists)), use_module(library(apply)).
:- use_module(arithmetic), use_module(clauses), use_module(conditions), use_module(errors), use_module(memo),
   use_module(programs), use_module(swipl), use_module(translate), use_module(wire).

%!  follow(+Module, +Wire, +Key, +Listener, -Done)
%   Runs the question to its first answer. Its frame has the id 0.
follow(Module, Wire, Key, Listener, true) :-
    decode(Wire, site(Inputs, _, Outputs, Reductions, Parts)),
    module_program(Module, Program),
    append(Inputs, Outputs, Variables),
    Frame = frame(Listener, 0, Variables, ctx(Module, Program, none)),
    reductions(Reductions, Reduce),
    parts_code(Parts, 1, Frame, [], Proof, Code),
    bypass_code(0, Bypass), call(Bypass),
    decode_each(Key, Inputs, _),
    (   call(Module:Reduce), call(Code) -> proved(Frame, 1, body, Proof) ; true ).

parts_code([], _, _, Proof, Proof, true).
parts_code([part(Terms, Form, Query)|Parts], Place, Frame, Proof0, Proof, (step(Frame, [Place], Terms, Code, Goal, Proof0, Proof1), Rest)) :-
    arg(4, Frame, Context),
    condition_code(Form, none, Context, Code),
    with_calls(Query, Goal),
    Next is Place + 1,
    parts_code(Parts, Next, Frame, Proof1, Proof, Rest).

% A variable that stands as a goal in translated text is a call, whatever it is bound to when that is opened.
with_calls(Goal, Fixed) :-
    (   \+ callable(Goal), Goal \== [] -> Fixed = call(Goal)
    ;   ( connective(Goal, _, _) ; Goal = (\+ _) ) -> Goal =.. [Name|Parts], maplist(with_calls, Parts, Calls), Fixed =.. [Name|Calls]
    ;   Fixed = Goal
    ).

%!  body_code(+Body, +Place, +Frame, +Cut, ?Proof0, ?Proof, -Code)
body_code(Body, Place, Frame, Cut, Proof0, Proof, Code) :-
    (   Body == ! -> Code = (Cut, Proof = Proof0)
    ;   Body == true -> Code = (Proof = Proof0)
    ;   nonvar(Body), connective(Body, A, B)
    ->  functor(Body, Name, _),
        (   memberchk(Name, [;, '|']) -> Code = (X ; Y), Middle = Proof, Start = Proof0
        ;   Code =.. [Name, X, Y], Start = Middle
        ),
        (   memberchk(Name, [->, *->]) -> FirstCut = ! ; FirstCut = Cut ),
        body_code(A, [1|Place], Frame, FirstCut, Proof0, Middle, X),
        body_code(B, [2|Place], Frame, Cut, Start, Proof, Y)
    ;   arg(4, Frame, Context), translate(Body, Context, Translated),
        (   nonvar(Body), Body = (\+ _) -> with_calls(Body, Goal) ; Goal = Body ),
        Code = step(Frame, Place, [Body], Translated, Goal, Proof0, Proof)
    ).

%!  step(+Frame, +Place, +Terms, +Code, +Goal, ?Proof0, ?Proof)
%   Runs the code, or opens the goal, which has the same answers. The terms are what the user sees of it.
step(Frame, Place, Terms, Code, Goal, Proof, [[Number, Solution]|Proof]) :-
    Frame = frame(Listener, Id, Variables, Context),
    py_call(Listener:called(Id, Place), [Number, Opened, ShowsCall]),
    show(ShowsCall, Frame, Place, Number, 0, Terms, Goal),
    Count = count(0),
    Inner = frame(Listener, Opened, Variables, Context), arg(1, Context, Module),
    catch(( Opened == 0 -> call(Module:Code) ; open_or_call(Goal, Module:Code, Place, Inner, Clause, Steps) ),
          Ball, ( explain_error(Ball, Error), py_call(Listener:raised(Id, Number, Error)), throw(Ball) )),
    arg(1, Count, Before), Solution is Before + 1, nb_setarg(1, Count, Solution),
    (   Opened == 0 -> true ; proved(Inner, Solution, Clause, Steps) ),
    py_call(Listener:exited(Id, Place, Number, Solution), ShowsExit),
    show(ShowsExit, Frame, Place, Number, Solution, Terms, Goal).

% A built-in looks like a meta-call if it has bound a goal argument by the time that it exits.
open_or_call(Goal, Code, Place, Frame, Clause, Proof) :-
    arg(4, Frame, Context), kind(Goal, Context, Kind),
    (   Kind == builtin -> Clause = body, Proof = [], call(Code) ; open(Kind, Goal, Place, Frame, Clause, Proof) ).

proved(frame(Listener, Id, _, _), Solution, Clause, Proof) :-
    (   py_call(Listener:wants_proof(Id, Solution), 1)
    ->  clause_wire(Clause, Wire), py_call(Listener:proved(Id, Solution, Wire, Proof))
    ;   true
    ).

show(0, _, _, _, _, _, _).
show(1, frame(Listener, Id, Variables, Context), Place, Number, Solution, Terms, Goal) :-
    kind(Goal, Context, Kind),
    maplist(shortened, Terms, ShortTerms), maplist(shortened, Variables, Values),
    encode_or_elide(ShortTerms-Values, Wire),
    py_call(Listener:shown(Id, Place, Number, Solution, Kind, Wire)).

kind(Goal, Context, Kind) :-
    (   \+ callable(Goal) -> Kind = builtin
    ;   connective(Goal, _, _) -> Kind = body
    ;   functor(Goal, Name, Arity, _), visible_builtin(Name, Arity, Context, Sort, Letters)
    ->  (   Sort \== refused, Name \== (>>), nth1(Place, Letters, Letter), ( Letter == ^ ; char_type(Letter, digit) ),
            arg(Place, Goal, Argument), unquantified(Argument, Inner), callable(Inner), Inner \= _:_, \+ gives_way(Name, Arity)
        ->  Kind = meta
        ;   Kind = builtin
        )
    ;   Kind = predicate
    ).

%!  open(+Kind, +Goal, +Place, +Frame, -Clause, -Proof)
open(body, Goal, Place, Frame, body, Proof) :-
    must_be_body(Goal),
    body_code(Goal, Place, Frame, !, [], Proof, Code),
    call(Code).
open(meta, Goal, Place, Frame, body, Proof) :-
    Frame = frame(_, Id, _, Context),
    atom_concat(agentlang_frame_, Id, Key),     % bagof/3 would take a variable of the frame for a free one
    b_setval(Key, Frame-[]),
    Goal =.. [Name|Arguments], length(Arguments, Arity),
    visible_builtin(Name, Arity, Context, Sort, Letters),
    foldl(stepped_argument(Key, Place), Letters, Arguments, Stepped, 1, _),
    Call =.. [Name|Stepped],
    builtin_call(Sort, Call, Letters, Context, Code),
    call(Code),
    b_getval(Key, _-Proof).
open(predicate, Goal, _, frame(Listener, Id, _, Context), Clause, Proof) :-
    Context = ctx(Module, _, _),
    private_goal(plain, Goal, Private), ensure_defined(Module, Private),
    functor(Private, Name, Arity), functor(Any, Name, Arity),
    findall(Each-Origin, ( Module:'$origin'(Each, Origin), clause(Module:Any, _, Each) ), Rules),    % one may be retracted later
    (   py_call(Listener:wants_proof(Id, 0), 1) -> list_clauses(Listener, Id, Module, Private, Rules) ; true ),
    prolog_current_choice(Choice),
    clause(Module:Private, Stored, Reference),
    (   Stored == true
    ->  Clause = fact(Reference), Proof = []
    ;   memberchk(Reference-Source, Rules),     % a guard is none of them
        Clause = rule(Source),
        rule_source(Source, Module, Rule), copy_term(Rule, (Head :- Body)),
        term_variables(Head-Body, Variables),
        body_code(Body, [], frame(Listener, Id, Variables, Context), prolog_cut_to(Choice), [], Proof, Code),
        name_arguments(Head, _, Given), name_arguments(Goal, _, Given),
        py_call(Listener:entered(Id)),
        call(Code)
    ).

stepped_argument(Key, Place, Letter, Argument, Stepped, Number, Next) :-
    Next is Number + 1,
    (   Letter == ^, nonvar(Argument), Argument = Variables^Rest
    ->  Stepped = Variables^Inner, stepped_argument(Key, [Number|Place], ^, Rest, Inner, 2, _)
    ;   ( Letter == ^ ; char_type(Letter, digit) ) -> Stepped = agentlang_following:argument(Key, [Number|Place], Argument)
    ;   Stepped = Argument
    ).

argument(Key, Place, Closure) :- argument_step(Key, Place, Closure, []).
argument(Key, Place, Closure, A) :- argument_step(Key, Place, Closure, [A]).
argument(Key, Place, Closure, A, B) :- argument_step(Key, Place, Closure, [A, B]).
argument(Key, Place, Closure, A, B, C) :- argument_step(Key, Place, Closure, [A, B, C]).
argument(Key, Place, Closure, A, B, C, D) :- argument_step(Key, Place, Closure, [A, B, C, D]).
argument(Key, Place, Closure, A, B, C, D, E) :- argument_step(Key, Place, Closure, [A, B, C, D, E]).
argument(Key, Place, Closure, A, B, C, D, E, F) :- argument_step(Key, Place, Closure, [A, B, C, D, E, F]).
argument(Key, Place, Closure, A, B, C, D, E, F, G) :- argument_step(Key, Place, Closure, [A, B, C, D, E, F, G]).

argument_step(Key, Place, Closure, Extra) :-
    b_getval(Key, Frame-Proof0), arg(4, Frame, Context),
    (   Extra == [] -> Goal = Closure, Code = agentlang:solve(Goal, Context)
    ;   Code = agentlang:apply_closure(Closure, Extra, Context),
        (   callable(Closure), Closure \= _:_ -> name_arguments(Closure, Name, Given) ; Name = call, Given = [Closure] ),
        append(Given, Extra, Arguments), Goal =.. [Name|Arguments]
    ),
    step(Frame, Place, [Goal], Code, Goal, Proof0, Proof),
    b_setval(Key, Frame-Proof).

		 /* Clauses and terms, for showing */

% Tells of each rule, and of the facts that come nearest to the call, in their order.
list_clauses(Listener, Id, Module, Private, Rules) :-
    findall(Count-Reference, ( clause_of(Module, Private, true, Reference, Head), differing(Head, Private, Places), length(Places, Count) ), Facts),
    length(Facts, Total), keysort(Facts, Sorted),
    findall(Reference, ( between(1, 5, Nth), nth1(Nth, Sorted, _-Reference) ), Nearest),
    findall([Wire, Matches, Differing],
            ( clause_of(Module, Private, _, Reference, Head),
              ( memberchk(Reference-Source, Rules) -> Clause = rule(Source) ; memberchk(Reference, Nearest), Clause = fact(Reference) ),
              clause_wire(Clause, Wire), differing(Head, Private, Differing),
              ( Head \= Private -> Matches = 0 ; Matches = 1 ) ), Clauses),
    py_call(Listener:listed(Id, Clauses, Total)).

clause_of(Module, Private, Code, Reference, Head) :-
    functor(Private, Name, Arity), functor(Head, Name, Arity), clause(Module:Head, Code, Reference).

differing(Head, Call, Places) :- findall(Place, ( compound(Head), arg(Place, Head, A), arg(Place, Call, B), A \= B ), Places).

% The number of a rule of the program, or else the clause itself in a list.
clause_wire(body, -1).
clause_wire(rule(Source), Wire) :- ( integer(Source) -> Wire = Source ; encode_or_elide(Source, Rule), Wire = [Rule] ).
clause_wire(fact(Reference), [Wire]) :- clause_head(Reference, Private), public_goal(Private, Fact), encode_or_elide(Fact, Wire).

shortened(Term, Short) :-
    (   small_term(Term, 2000, _), acyclic_term(Term), size_abstract_term(2000, Term, Whole), Whole == Term
    ->  Short = Term
    ;   shortened(4, Term, Short)
    ).

shortened(Depth, Term, Short) :-
    (   \+ compound(Term) -> Short = Term
    ;   Depth =:= 0 -> Short = '...'
    ;   Inner is Depth - 1,
        (   Term = [_|_] -> first_items(10, Inner, Term, Short)
        ;   compound_name_arguments(Term, Name, Arguments), first_items(20, Inner, Arguments, Parts), compound_name_arguments(Short, Name, Parts)
        )
    ).

first_items(Count, Depth, List, Short) :-
    (   ( var(List) ; List \= [_|_] ) -> shortened(Depth, List, Short)
    ;   Count =:= 0 -> Short = ['...']
    ;   List = [Item|Items], Short = [First|Rest], Fewer is Count - 1,
        shortened(Depth, Item, First), first_items(Fewer, Depth, Items, Rest)
    ).
