/* Plain SWI-Prolog as an oracle. It reads program(Text, Count) terms, and for each prints one line: the answers of
   case1/1, case2/1 and so on as a Python list. The list ends early at a case that no two Prologs need agree on.
*/
:- initialization(main, main).
:- forall(member(Library, [aggregate, apply, assoc, backcomp, date, dcg/basics, dif, error, heaps, lists, option, ordsets,
                           nb_set, rbtrees, occurs, varnumbers, pairs, solution_sequences, sort, strings, terms, yall]),
          load_files(library(Library), [imports([])])).     % now, and not within the limit of a case
:- set_prolog_flag(verbose, silent), set_prolog_flag(autoload, false), set_prolog_flag(autoload, true).    % and what those use

:- multifile prolog:prolog_exception_hook/5.
prolog:prolog_exception_hook(Ball, _, _, _, _) :-
    member(Kind, [inference_limit_exceeded, error(resource_error(_), _), error(occurs_check(_, _), _)]),
    subsumes_term(Kind, Ball),
    nb_setval(undefined, true),
    fail.

% An unknown predicate fails.
:- multifile user:exception/3.
user:exception(undefined_predicate, Module:Name/Arity, retry) :-
    nb_current(program, Module), \+ '$in_library'(Name, Arity, _), dynamic(Module:Name/Arity).

main :-
    set_prolog_flag(stack_limit, 20_000_000),
    set_prolog_flag(last_call_optimisation, false),     % it is wrong for t(_, Y) :- r(Y, Y), called as t(_, _)
    set_prolog_flag(max_integer_size, 10_000),
    repeat,
    read_term(user_input, Term, []),
    (   Term = program(Text, Count) -> in_temporary_module(Module, true, answer(Module, Text, Count)), fail ; ! ).

answer(Module, Text, Count) :-
    nb_setval(program, Module),
    redefine_system_predicate(Module:[_|_]),    % it would load files
    dynamic([Module:s/1, Module:p/1, Module:r/2, Module:'[|]'/2]),
    % memberchk/2 loops where the occurs check raises an error, so member/2 meets that error first.
    redefine_system_predicate(Module:memberchk(_, _)),
    assertz(Module:(memberchk(Item, List) :- ignore(\+ lists:member(Item, List)), system:memberchk(Item, List))),
    setup_call_cleanup(open_string(Text, Stream), load_clauses(Stream, Module), close(Stream)),
    nb_setval(undefined, false),
    write('['),
    forall(( between(1, Count, Case), nb_getval(undefined, false), outcome(Module, Case, Outcome), nb_getval(undefined, false) ),
           ( python(Outcome), write(',') )),
    writeln(']').

load_clauses(Stream, Module) :-
    read_term(Stream, Term, []),
    (   Term == end_of_file -> true
    ;   ( Term = (_ --> _) -> dcg_translate_rule(Term, Clause) ; Clause = Term ),
        assertz(Module:Clause),
        load_clauses(Stream, Module)
    ).

outcome(Module, Case, Outcome) :-
    atom_concat(case, Case, Name),
    setup_call_cleanup(set_prolog_flag(occurs_check, error),
                       call_with_inference_limit(call(Module:Name, Outcome), 5_000, _),
                       set_prolog_flag(occurs_check, false)),
    !,
    (   memberchk(raised(resource_error(_)), Outcome) -> nb_setval(undefined, true) ; true ).
outcome(_, _, no_outcome).

python(Term) :- is_list(Term), !, write('['), forall(member(Item, Term), ( python(Item), write(',') )), write(']').
python(Term) :- compound(Term), !,
    compound_name_arguments(Term, Name, Arguments),
    (   Arguments == [] -> python(Name)
    ;   write('('), forall(member(Item, [Name|Arguments]), ( python(Item), write(',') )), write(')')
    ).
python(Term) :- integer(Term), !, write(Term).
python(Term) :- number(Term), !, Float is float(Term), float_class(Float, Class),
    (   memberchk(Class, [nan, infinite]) -> write('...') ; format('~16e', [Float]) ).
python(Term) :- format(codes(Codes), '~w', [Term]), write('"'),
    forall(member(Code, Codes), format('\\U~|~`0t~16r~8+', [Code])), write('"').
