/* What keeps one agent from taking the process down.

   SWI-Prolog's compiler, reader and writer recurse on the C stack, and its atoms lie outside the stack limit. So a term
   is measured before it is stored, read or written, and a text before it is made.
*/
:- module(agentlang_limits, [limit/2, set_limits/2, within/2, beyond/1, deeper/2, storable/1, writable/2,
    bounded_result/1, bounded_results/1, bounded_number/1, load_library_of/1, room_for_atoms/1]).
:- use_module(library(lists)).

:- dynamic limit/2.

%!  set_limits(+Memory, -Done)
%   Memory is the number of bytes that the process may still take. SWI-Prolog aborts if it gets none for an atom or a clause.
set_limits(Memory, true) :-
    Stack is min(1 << 30, Memory // 3), set_prolog_flag(stack_limit, Stack),
    Clauses is min(2_000_000_000, Memory // 3),     % bytes, for each agent
    Atoms is min(500_000_000, Memory // 4),         % bytes, for all agents together
    forall(member(Name-Most, [size-16_000_000,      % the subterms and characters of one term
                              integer-1_000_000,    % bytes
                              clauses-Clauses, atoms-Atoms]),
           assertz(limit(Name, Most))).

% The reader takes most of the C stack for each level. Threads differ in how much they have.
limit(depth, Most) :-
    statistics(c_stack, Bytes),
    (   Bytes > 0 -> Most is min(10_000, Bytes // 800)
    ;   current_prolog_flag(windows, true) -> Most = 2_000     % Prolog cannot tell that Python has 2 MB there
    ;   Most = 10_000
    ).

within(Name, Amount) :- limit(Name, Most), ( Amount =< Most -> true ; beyond(Name) ).

beyond(Name) :- limit(Name, Most), throw(agentlang(beyond(Name, Most))).

deeper(Depth, Inner) :- Inner is Depth + 1, ( Depth > 100 -> within(depth, Depth) ; true ).

%!  storable(+Term)
%   The compiler loops over the last argument, so only the others count towards the depth.
storable(Term) :- measure(Term, 0, _).

%!  writable(+Term, -Size)
%   The writer loops only over the tail of a list.
writable(Term, Size) :- measure(Term, 1, Size).

measure(Term, LastCounts, Size) :-
    (   acyclic_term(Term) -> true ; throw(agentlang(cyclic)) ),
    measure(Term, LastCounts, 0, 0, Size),
    within(size, Size).

measure(Term, LastCounts, Depth, Size0, Size) :-
    (   compound(Term)
    ->  deeper(Depth, Inner), within(size, Size0),
        compound_name_arity(Term, Name, Arity),
        (   Name == '[|]' -> LastDepth = Depth, Size1 is Size0 + 1
        ;   LastDepth is Depth + LastCounts, measure(Name, LastCounts, Depth, Size0, Size1)
        ),
        measure_arguments(1, Arity, Term, LastCounts, Inner, LastDepth, Size1, Size)
    ;   atom(Term) -> atom_length(Term, Length), Size is Size0 + 1 + Length
    ;   integer(Term), Term =\= 0 -> Size is Size0 + 1 + msb(abs(Term)) // 3
    ;   Size is Size0 + 1
    ).

measure_arguments(Place, Arity, Term, LastCounts, Depth, LastDepth, Size0, Size) :-
    (   Place < Arity
    ->  arg(Place, Term, Argument),
        measure(Argument, LastCounts, Depth, Size0, Size1),
        Next is Place + 1,
        measure_arguments(Next, Arity, Term, LastCounts, Depth, LastDepth, Size1, Size)
    ;   arg(Place, Term, Argument)
    ->  measure(Argument, LastCounts, LastDepth, Size0, Size)
    ;   Size = Size0
    ).

%!  bounded_result(+Expression)
%   Checks a power or a shift before it is computed, since nothing interrupts that. The flag max_integer_size would do
%   the same, but it corrupts the heap when it strikes inside GMP.
bounded_result(Expression) :-
    (   growth(Expression, Left, Right, X, Y, Bits), catch(( X is Left, Y is Right ), error(_, _), fail),
        rational(X), X =\= 0, integer(Y)
    ->  Bytes is Bits // 8, within(integer, Bytes)
    ;   true
    ).

growth(A ** B, A, B, X, Y, abs(Y) * msb(max(abs(numerator(X)), denominator(X)))).
growth(A ^ B, A, B, X, Y, abs(Y) * msb(max(abs(numerator(X)), denominator(X)))).
growth(A << B, A, B, _, Y, Y).
growth(A >> B, A, B, _, Y, -Y).

bounded_results(Term) :-
    (   compound(Term) -> forall(arg(_, Term, Operand), bounded_results(Operand)), bounded_result(Term) ; true ).

bounded_number(Number) :-
    (   rational(Number, Numerator, Denominator)
    ->  Bytes is msb(max(abs(Numerator), Denominator)) // 8, within(integer, Bytes)
    ;   true
    ).

%!  load_library_of(+Goal)
%   A limit that strikes while a library loads leaves it broken for all agents. An engine has a count of its own.
load_library_of(Module:Goal) :-
    functor(Goal, Name, Arity),
    (   current_predicate(Module:Name/Arity) -> true ; ignore(autoloaded(Module:Goal)) ).

% The engine is never destroyed. That would free the stack on which this thread handles signals, and leave it in use.
autoloaded(Goal) :-
    sig_atomic(( ( is_engine(agentlang_loader) -> true ; engine_create(Found, loader(Found), _, [alias(agentlang_loader)]) ),
                 engine_post(agentlang_loader, Goal, Loaded) )),
    Loaded == true.

loader(Loaded) :-
    repeat,
    engine_fetch(Goal),
    (   catch(predicate_property(Goal, defined), _, fail) -> Loaded = true ; Loaded = false ).

:- multifile user:exception/3.
user:exception(undefined_predicate, Module:Name/Arity, retry) :-
    ( sub_atom(Module, 0, _, _, agentlang_), \+ module_property(Module, class(temporary)), Module \== agentlang_library
    ; Module == agentlang ; module_property(Module, class(Class)), memberchk(Class, [library, system]) ),
    \+ engine_self(_), \+ prolog_load_context(source, _),
    functor(Goal, Name, Arity),
    autoloaded(Module:Goal),
    !.

%!  room_for_atoms(+Size)
%   Called after making atoms of about that size. The collector counts atoms and not bytes, so it overlooks long ones.
room_for_atoms(Size) :-
    (   Size > 200, statistics(atom_space, Used), limit(atoms, Most), Used > Most
    ->  garbage_collect, garbage_collect_atoms, statistics(atom_space, Left), within(atoms, Left)
    ;   true
    ).
