/* Guards. A guard is a clause in front of all the clauses of an agent's predicate, through which a cache sees its calls.

   Without a guard, a call costs what it costs in plain Prolog.
*/
:- module(agentlang_guards, [add_guard/4, remove_guard/3, has_guard/3, is_guard/2, keep_guards_first/2]).

%!  add_guard(+Module, +Name, +Head, +Body)
add_guard(Module, Name, Head, Body) :-
    sig_atomic(( asserta(Module:(Head :- Body), Reference), assertz(Module:'$guard'(Head, Name, Body, Reference)) )).

remove_guard(Module, Name, Head) :- forall(retract(Module:'$guard'(Head, Name, _, Reference)), erase(Reference)).

has_guard(Module, Name, Head) :- \+ \+ Module:'$guard'(Head, Name, _, _).

is_guard(Module, Reference) :- \+ \+ Module:'$guard'(_, _, _, Reference).

%!  keep_guards_first(+Module, +Fact)
%   For after an asserta/1 of the program's.
keep_guards_first(Module, Fact) :-
    functor(Fact, Functor, Arity), functor(Head, Functor, Arity),
    forall(retract(Module:'$guard'(Head, Name, Body, Reference)), ( erase(Reference), add_guard(Module, Name, Head, Body) )).
