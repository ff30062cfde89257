/* A GOAL agent's percepts and messages. Python numbers them as it adds them, and removes them by number.

   They are facts of '$inbox'(Term, Mood, Sender), in which a percept has the word percept for the last two. In the
   single-file dialect a percept is the belief percept(Term) instead.
*/
:- module(agentlang_inbox, [change_inbox/7]).
:- use_module(wire).

%!  change_inbox(+Module, +Removed, +First, +Kind, +Percepts, +Messages, -Done)
%   The new percepts, and after them the new messages, have the numbers from First on.
change_inbox(Module, Removed, First, Kind, Percepts, Messages, true) :-
    (   Module:'$items'(Items) -> true ; trie_new(Items), assertz(Module:'$items'(Items)) ),
    remove_items(Removed, Items),
    add_items(Percepts, Kind, Module, Items, First, Next),
    add_items(Messages, message, Module, Items, Next, _).

remove_items([], _).
remove_items([Number|Numbers], Items) :-
    trie_delete(Items, Number, Reference),
    (   erase(Reference) -> true ; true ),
    remove_items(Numbers, Items).

add_items([], _, _, _, Number, Number).
add_items([Wire|Wires], Kind, Module, Items, Number, Last) :-
    item_fact(Kind, Wire, Fact),
    assertz(Module:Fact, Reference),
    trie_insert(Items, Number, Reference),
    Next is Number + 1,
    add_items(Wires, Kind, Module, Items, Next, Last).

item_fact(percept, Wire, '$inbox'(Term, percept, percept)) :- decode(Wire, Term).
item_fact(belief, Wire, 'b:percept'(Term)) :- decode(Wire, Term).
item_fact(message, [Wire, Mood, Sender], '$inbox'(Term, Mood, Sender)) :- decode(Wire, Term).
