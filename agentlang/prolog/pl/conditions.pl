/* The conditions of GOAL rules, as compiler/goal/joining.py writes them, and their literals about percepts and messages. */

condition_code([], _, true).
condition_code([First|Rest], Context, (X, Y)) :- condition_code(First, Context, X), condition_code(Rest, Context, Y).
condition_code(literal(Number), _, b_setval(agentlang_literal, Number)).    % errors.pl reads it
condition_code(not(Condition), Context, \+ Code) :- condition_code(Condition, Context, Code).
condition_code(ask(Store, Goal, Query), Context, Call) :-
    query_code(Store, Query, Goal, Context, Code),
    (   has_cut(Query) -> Call = call(Code) ; Call = Code ).
condition_code(once_if_ground(Variables, Condition), Context, (Ground -> (Code -> true) ; Code)) :-
    type_tests(Variables, ground, Ground),
    condition_code(Condition, Context, Code).
condition_code(distinct(Variables, Condition), Context, agentlang:distinct_answers(Variables, Module:Code)) :-
    Context = ctx(Module, _, _),
    condition_code(Condition, Context, Code).

distinct_answers(Variables, Goal) :-
    findall(Variables, Goal, All),
    (   All = [_, _|_] -> without_repeats(All, Answers) ; Answers = All ),
    member(Variables, Answers).

% Answers with variables are the same if they differ in the names of those alone, and have the same constraints.
without_repeats(All, Answers) :-
    (   ( ground(All) ; \+ acyclic_term(All) )
    ->  list_to_set(All, Answers)
    ;   trie_new(Seen),
        findall(Answer, ( member(Answer, All), copy_term(Answer, Copy, Constraints),
                          variant_sha1(Copy-Constraints, Hash), trie_insert(Seen, Hash) ), Answers)
    ).

inbox_code((A, B), Context, (X, Y)) :- !, inbox_code(A, Context, X), inbox_code(B, Context, Y).
inbox_code((A ; B), Context, (X ; Y)) :- !, inbox_code(A, Context, X), inbox_code(B, Context, Y).
inbox_code('$from'(Sender, Senders), _, (is_list(Senders) -> memberchk(Sender, Senders) ; Sender = Senders)) :- !.
inbox_code('$inbox'(Term, Mood, Sender), ctx(_, _, Mode), Code) :- !,
    (   Mode == recording
    ->  Code = (agentlang:note_call(Term), '$inbox'(Term, Mood, Sender))
    ;   Code = '$inbox'(Term, Mood, Sender)
    ).
inbox_code(Goal, Context, Code) :- translate(Goal, Context, Code).
