:- dynamic parcel/3, orders/1.

van(Van) :- between(1, 20, Van).

% Somewhere in town, with the depot at (0, 0).
new_order(Van, X, Y) :- random_between(1, 20, Van), random_between(-9, 9, X), random_between(-9, 9, Y).

% This is expensive, and reads only one van's parcels. Every order changes parcel/3, so --cache flags plans all the
% tours again, and the default cache only that van's.
shortest_tour(Van, Count, Km) :-
  findall(X/Y, parcel(Van, X, Y), Stops),
  length(Stops, Count),
  aggregate_all(min(Length), (permutation(Stops, Tour), distance(0/0, Tour, Length)), Km).

distance(X/Y, [], Km) :- Km is abs(X) + abs(Y).
distance(X/Y, [X1/Y1 | Stops], Km) :- distance(X1/Y1, Stops, Rest), Km is abs(X - X1) + abs(Y - Y1) + Rest.

ready(Van, Count, Km) :- shortest_tour(Van, Count, Km), (Count >= 6 ; Km >= 70).
