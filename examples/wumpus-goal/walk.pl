% plan(Route): the ways still to go. stepping: the outcome of a step forward is yet to be seen.
:- dynamic plan/1, stepping/0, outside/0.
