/* The conditions of GOAL rules, as compiler/goal/joining.py writes them.

   For example, `percept(on(X, Y)), not(bel(on(X, Y)))` arrives as [ask(percept, _, ...), not(ask(belief, _, ...))], and becomes

       '$inbox'(on(X, Y), percept, percept), \+ 'b:on'(X, Y)
*/
:- module(agentlang_conditions, [condition_code/4, store_code/5, distinct_answers/2]).
:- use_module(library(lists)).
:- use_module(arithmetic), use_module(goals), use_module(parts), use_module(translate).

condition_code([], _, _, true).
condition_code([First|Rest], Site, Context, (X, Y)) :- condition_code(First, Site, Context, X), condition_code(Rest, Site, Context, Y).
condition_code(literal(Number), _, _, b_setval(agentlang_literal, Number)).    % errors.pl reads it
condition_code(not(Condition), Site, Context, \+ Code) :- condition_code(Condition, Site, Context, Code).
condition_code(ask(Store, Goal, Query), Site, Context, Call) :-
    (   Store == belief -> literal_with_parts(Query, Site, Context, Code) ; store_code(Store, Query, Goal, Context, Code) ),
    (   has_cut(Query) -> Call = call(Code) ; Call = Code ).
condition_code(once_if_ground(Variables, Condition), Site, Context, (Ground -> (Code -> true) ; Code)) :-
    type_tests(Variables, ground, Ground),
    condition_code(Condition, Site, Context, Code).
condition_code(distinct(Variables, Condition), Site, Context, agentlang:distinct_answers(Variables, Module:Code)) :-
    Context = ctx(Module, _, _),
    condition_code(Condition, Site, Context, Code).

%!  store_code(+Store, +Query, ?Goal, +Context, -Code)
%   Code for a query of the inbox or of the goals.
store_code(Store, Query, Goal, Context, Code) :-
    (   goal_store(Store) -> goal_code(Store, Query, Goal, Context, Code) ; inbox_code(Query, Context, Code) ).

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
inbox_code('$inbox'(Term, Mood, Sender), _, '$inbox'(Term, Mood, Sender)) :- !.
inbox_code(Goal, Context, Code) :- translate(Goal, Context, Code).
