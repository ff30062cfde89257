:- dynamic tick/1.

tick(0).
