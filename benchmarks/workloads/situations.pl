% The Blocks World theory of Segre and Scharstein's Appendix A. Its "differ" is dif/2.
holds(on(a, table), s0).  holds(on(b, table), s0).  holds(on(c, d), s0).  holds(on(d, table), s0).
holds(clear(a), s0).      holds(clear(b), s0).      holds(clear(c), s0).  holds(empty, s0).
holds(clear(table), _).

holds(both(X, Y), S) :- holds(X, S), holds(Y, S).
holds(holding(X), do(pickup(X), S)) :- holds(empty, S), holds(clear(X), S), dif(X, table).
holds(clear(Y), do(pickup(X), S)) :- holds(on(X, Y), S), holds(clear(X), S), holds(empty, S).
holds(on(X, Y), do(pickup(Z), S)) :- holds(on(X, Y), S), dif(X, Z).
holds(clear(X), do(pickup(Z), S)) :- holds(clear(X), S), dif(X, Z).
holds(empty, do(putdown(X, Y), S)) :- holds(holding(X), S), holds(clear(Y), S).
holds(on(X, Y), do(putdown(X, Y), S)) :- holds(holding(X), S), holds(clear(Y), S).
holds(clear(X), do(putdown(X, Y), S)) :- holds(holding(X), S), holds(clear(Y), S).
holds(on(X, Y), do(putdown(_, _), S)) :- holds(on(X, Y), S).
holds(clear(Z), do(putdown(_, Y), S)) :- holds(clear(Z), S), dif(Z, Y).
