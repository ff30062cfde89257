/* The predicates of SWI-Prolog that are not part of its public interface. No other file uses one.

   Start-up checks that all of them are there. Some are handed out as code, so that a query pays for no extra call.
*/
:- module(agentlang_swipl, [missing_predicates/1, limited_code/5, limited_findall/4, lift_limit/0, extend_limit/1,
    destroy_module/1, is_in_library/2, small_term/3, revision_code/3, clause_head/2]).

private_predicate('$inference_limit'/2).
private_predicate('$inference_limit_false'/1).
private_predicate('$destroy_module'/1).
private_predicate('$in_library'/3).
private_predicate('$term_size'/3).
private_predicate('$get_predicate_attribute'/3).
private_predicate('$clause'/4).

missing_predicates(Missing) :-
    findall(Text, ( private_predicate(Name/Arity), \+ current_predicate(system:Name/Arity),
                    format(atom(Text), '~w/~w', [Name, Arity]) ), Missing).

%!  limited_code(+Limit, +Goal, +Then, +Else, -Code)
%   Code for (Goal -> Then ; Else) with a limit on the inferences of Goal. These are the steps of
%   call_with_inference_limit/3, which costs as much again as a small query. After an exception, call lift_limit/0.
limited_code(Limit, Goal, Then, Else,
             ( '$inference_limit'(Limit, Outer),
               (   Goal -> \+ '$inference_limit_false'(Outer), Then
               ;   '$inference_limit_false'(Outer) -> true
               ;   Else
               ) )).

limited_findall(Limit, Template, Goal, Found) :-
    '$inference_limit'(Limit, Outer),
    findall(Template, Goal, Found),
    \+ '$inference_limit_false'(Outer).

lift_limit :- set_limit(9223372036854775807).

%!  extend_limit(+Inferences)
%   Allows the running query that many more.
extend_limit(Inferences) :-
    '$inference_limit'(0x4000000000000000, Limit),
    (   Limit < 0x4000000000000000 -> Later is Limit + Inferences ; Later = Limit ),
    set_limit(Later).

set_limit(Count) :- ( '$inference_limit_false'(Count) -> true ; true ).

destroy_module(Module) :- '$destroy_module'(Module).

is_in_library(Name, Arity) :- '$in_library'(Name, Arity, _).

%!  small_term(+Term, +Most, -Cells)
%   Fails for a term of more than Most cells, without walking all of it.
small_term(Term, Most, Cells) :- '$term_size'(Term, Most, Cells).

%!  revision_code(+Head, -Revision, -Code)
%   Code for a number that grows with each change of the predicate.
revision_code(Head, Revision, '$get_predicate_attribute'(Head, last_modified_generation, Revision)).

%!  clause_head(+Reference, -Head)
%   Unlike clause/3, it works for a clause that has just been erased.
clause_head(Reference, Head) :- '$clause'(Qualified, _, Reference, _), strip_module(Qualified, _, Head).
