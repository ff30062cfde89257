% What a miner can work out from its map. cell/3 holds what a cell contained when it was first seen.

:- dynamic size/2, depot/2, at/2, cell/3, claimed/2, mined/2, carrying/0.

offset(up, 0, -1).
offset(down, 0, 1).
offset(left, -1, 0).
offset(right, 1, 0).

% A step that no known rock prevents. Miners hope for the best about the cells that nobody has seen.
step(X0, Y0, Direction, X, Y) :-
    size(Width, Height),
    offset(Direction, Dx, Dy),
    X is X0 + Dx, X >= 0, X < Width,
    Y is Y0 + Dy, Y >= 0, Y < Height,
    not(cell(X, Y, rock)).

next(Direction, X, Y) :- at(X0, Y0), step(X0, Y0, Direction, X, Y).

unclaimed(X, Y) :- cell(X, Y, gold), not(claimed(X, Y)).

nearestGold(X, Y) :-
    at(X0, Y0),
    aggregate_all(min(D, A/B), (unclaimed(A, B), D is abs(A - X0) + abs(B - Y0)), min(_, X/Y)).

% A target is place(X, Y) or unseen.
matches(place(X, Y), X, Y).
matches(unseen, X, Y) :- not(cell(X, Y, _)).

% The first step of a shortest way to the target, by breadth-first search.
heading(Target, Direction) :-
    findall(X/Y-First, next(First, X, Y), Ring),
    search(Ring, [], Target, Direction).

% A ring holds the cells at one distance, each with the first step that leads there.
search(Ring, _, Target, Direction) :- member(X/Y-Direction, Ring), matches(Target, X, Y), !.
search(Ring, Inner, Target, Direction) :-
    Ring \= [],
    findall(X/Y-First, (member(A/B-First, Ring), step(A, B, _, X, Y), not(memberchk(X/Y-_, Inner))), Steps),
    sort(1, @<, Steps, Outer),
    search(Outer, Ring, Target, Direction).
