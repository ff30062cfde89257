% What an explorer can work out about a rectangular cave. A cell is [X, Y], and the exit is [0, 0].

:- dynamic at/1, facing/1, visited/1, breeze/1, stench/1, glitter/1, wall/2, have/1, killed/0.

% The map

step([X, Y], east, [X1, Y]) :- X1 is X + 1.
step([X, Y], north, [X, Y1]) :- Y1 is Y + 1.
step([X, Y], west, [X1, Y]) :- X1 is X - 1.
step([X, Y], south, [X, Y1]) :- Y1 is Y - 1.

adjacent(Cell, Other) :- step(Cell, _, Other).
ahead(Cell) :- at(Here), facing(Way), step(Here, Way, Cell).

turned(east, left, north).
turned(north, left, west).
turned(west, left, south).
turned(south, left, east).
turned(From, right, To) :- member(To, [east, north, west, south]), turned(To, left, From).

% The side to turn to, for an explorer who does not face that way yet.
turn_towards(Way, Side) :- facing(Now), Now \= Way, (turned(Now, right, Way) -> Side = right ; Side = left).

% wall(Way, Cell) records a bump, and one bump gives away that whole side of the cave.
rock([X, _]) :- (wall(east, [X, _]) ; wall(west, [X, _])).
rock([_, Y]) :- (wall(north, [_, Y]) ; wall(south, [_, Y])).

unknown(Cell) :- \+ visited(Cell), \+ rock(Cell).

% The dangers

% A pit causes a breeze in all four cells around it, so one calm neighbour rules it out.
no_pit(Cell) :- adjacent(Cell, Other), visited(Other), \+ breeze(Other), !.

% There is only one wumpus: it is next to every stench, and next to no cell without one.
suspect(Cell) :-
    once(stench(First)), adjacent(First, Cell), unknown(Cell),
    forall(stench(Smelly), adjacent(Smelly, Cell)),
    \+ (adjacent(Cell, Other), visited(Other), \+ stench(Other)).

wumpus(Cell) :- \+ killed, findall(Suspect, suspect(Suspect), [Cell]).

safe(Cell) :- no_pit(Cell), (killed -> true ; \+ suspect(Cell)).

% The routes

target(unexplored, Cell) :- unknown(Cell), safe(Cell).
target(wumpus, Cell) :- unknown(Cell), no_pit(Cell), wumpus(Cell).
target(exit, [0, 0]).

% Route lists the ways to go, through visited cells, to the nearest target of that kind.
route(Kind, Route) :- at(Here), search([Here-[]], [Here], Kind, Reversed), reverse(Reversed, Route).

% Breadth first. The queue pairs each cell with the route to it, last step first.
search([Cell-Route | _], _, Kind, Route) :- target(Kind, Cell), !.
search([Cell-Route | Queue], Seen, Kind, Found) :-
    findall(Next-[Way | Route], (visited(Cell), step(Cell, Way, Next), \+ memberchk(Next, Seen)), Steps),
    pairs_keys(Steps, Cells), append(Cells, Seen, Seen1), append(Queue, Steps, Queue1),
    search(Queue1, Seen1, Kind, Found).
