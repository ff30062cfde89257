:- dynamic down/2, alarm/1.

size(400).

% Forty networks, each a ring of thirty nodes with chords. A fault in one leaves the others as they were.
network(Net) :- between(1, 40, Net).
cable(A, B) :- member(Step, [1, 2, 7]), B is (A + Step) mod 30.
link(Net, A, B) :- cable(A, B), not(down(Net, B)).

reached(_, [], Seen, Seen).
reached(Net, [Node | Queue], Seen, All) :-
    findall(Next, (link(Net, Node, Next), not(memberchk(Next, Seen))), Found),
    append(Queue, Found, Later), append(Seen, Found, More),
    reached(Net, Later, More, All).

served(Net, Count) :- reached(Net, [0], [0], All), length(All, Count).

event(Tick, Net, Node) :- Net is 1 + (Tick * 7) mod 40, Node is 1 + (Tick * Tick) mod 29.
