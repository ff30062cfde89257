% on(X, Y): block X lies on Y. belongs(X, Y): in the end it should.
:- dynamic on/2, belongs/2.

clear(table).
clear(X) :- on(X, _), not(on(_, X)).

% X and everything under it is where it belongs, so it never has to move again.
settled(table).
settled(X) :- on(X, Y), belongs(X, Y), settled(Y).

% The layout: blocks in order, in towers that are about as high as they are many.
layout(Blocks, X, Y) :-
    length(Blocks, Count), Height is ceiling(sqrt(Count)),
    nth0(Index, Blocks, X),
    (Index mod Height =:= 0 -> Y = table ; nth1(Index, Blocks, Y)).
