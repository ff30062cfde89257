% A car sweeps up and down, and stops for its riders and for the calls that go its way.

:- dynamic
    me/1, capacity/1, people/1, door/1, underway/0,
    at/1,        % the floor of the latest stop
    heading/1,   % up or down
    button/1,    % a rider in this car wants that floor
    waiting/2,   % somebody on that floor wants to go up or down
    claim/4,     % a car has said that it will stop at that floor, to go up or down, and how far off it is
    stop/2.      % the goal: to stop at that floor, to go up or down

opposite(up, down).
opposite(down, up).

% How many floors To lies beyond From, going that way. It is negative if To lies behind.
beyond(up, From, To, Floors) :- Floors is To - From.
beyond(down, From, To, Floors) :- Floors is From - To.

room :- people(People), capacity(Capacity), People < Capacity.

open_call(Floor, Way) :- waiting(Floor, Way), not((claim(Car, Floor, Way, _), not(me(Car)))).

distance(Floor, Floors) :- at(Here), Floors is abs(Floor - Here).

% Of two cars that claim the same call, the nearer one gets it. Names break a tie.
outbid(Floor, Way) :-
    not(button(Floor)), me(Me), claim(Me, Floor, Way, Mine), claim(Car, Floor, Way, Theirs), Theirs-Car @< Mine-Me.

% After its last rider leaves, a car turns round if the only call on that floor is for the other way.
onward(Floor, Back) :-
    heading(Way), opposite(Way, Back), open_call(Floor, Back), not(open_call(Floor, Way)),
    not((button(Other), Other \= Floor)), !.
onward(_, Way) :- heading(Way).

% A reason to stop. A car with riders takes only the calls that lie on their way.
request(Floor, Way) :- button(Floor), onward(Floor, Way).
request(Floor, Way) :- room, heading(Way), open_call(Floor, Way), once(button(_)), ahead(Floor).
request(Floor, Way) :- not(button(_)), open_call(Floor, Way).

ahead(Floor) :- at(Here), heading(Way), beyond(Way, Here, Floor, Floors), Floors >= 0.

% The order of a sweep: onward, then back from the far end, then onward again from the near end.
rank(Floor, Way, Leg-Floors) :-
    at(Here), heading(Heading),
    (   (button(Floor) ; Way = Heading, ahead(Floor))
    ->  Leg = 1, beyond(Heading, Here, Floor, Floors)
    ;   (Way = Heading -> Leg = 3 ; Leg = 2), beyond(Way, Here, Floor, Floors)
    ).

next_stop(Floor, Way) :- setof(Rank-F-W, (request(F, W), rank(F, W, Rank)), [_-Floor-Way | _]).
