"""The cache of prove/2, after Segre and Scharstein, "Bounded-Overhead Caching for Definite-Clause Theorem Proving".

The paper uses an entry only if it is at least as general as the subgoal, so that a hit binds nothing and hides no
answer. Here it must be exactly as general, which makes a look-up one walk down a trie. Further:

- A success is kept for a ground subgoal only. With variables, it would put one answer ahead of the others.
- A subgoal under a dif constraint is not cached, since the constraint may be why it failed.
- In a logical theory, whose only built-ins are =, \\== and dif, a failure also holds at smaller depths and a success
  at greater ones. Any other built-in may raise an error on the way, so an entry then serves its own depth only.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from agentlang.caching.statistics import Costs, Reviews, Usage, single_cycle_pays
from agentlang.compiler.sites import Predicate, Store, anything_in
from agentlang.syntax.nodes import Node

if TYPE_CHECKING:
    from agentlang.knowledge.mind import Mind

_SHALLOWEST = 4
"""A shallower subgoal is quicker to search than to look up."""
_NEVER = sys.maxsize >> 8
_LOOKUP_IN_NODES = 6


class ProverCache:
    """Holds the handles of the entries. It is a reader of the flags, as a query is, and its own cache."""

    wants_facts = False
    rules: tuple[int, ...] = ()

    def __init__(self, mind: Mind) -> None:
        self._mind = mind
        self._table = mind.settings.new_table()
        self.cache = self
        self.reads: frozenset[Predicate] = frozenset()
        self.cause: str | None = None
        self.flagged = 0
        self.keeps = (0, 1)
        """Failures and successes; the experiments keep one kind."""
        self.adapts = True
        """The experiments on eviction hold the least cached depth still."""
        self.hits = self.misses = self.nodes = 0
        self._cache_from = _SHALLOWEST
        self._reviews = Reviews()
        self._recent: Counter[str] = Counter()

    def start(self, goal: Node, *, usable: bool) -> list[int]:
        """The least depth at which to consult the cache, and whether it is logical, verified and empty."""
        mind = self._mind
        dependencies = mind.graph.of_query(goal)
        if not dependencies.reads <= self.reads:
            self.reads |= dependencies.reads
            mind.flags.register(self)
        # A proof that might change the beliefs would outdate the entries under its own feet.
        usable &= (
            mind.settings.mode != "off"
            and not dependencies.impure
            and anything_in(Store.BELIEF) not in dependencies.reads
        )
        return [
            self._cache_from if usable else _NEVER,
            int(dependencies.logical),
            int(mind.settings.verify),
            int(not self._table),
        ]

    def searched(self, nodes: int, misses: int) -> int:
        """Called after each depth. Gives the least depth at which to consult the cache from now on."""
        self.nodes += nodes
        self.misses += misses
        self._recent["misses"] += misses
        if self.adapts and self.misses >= self._reviews.due_at:
            self._review()
        return self._cache_from

    def _review(self) -> None:
        """Deeper subgoals are fewer and dearer, so if the cache does not pay, it is consulted only for those."""
        recent, self._recent = self._recent, Counter()
        costs = Costs(recent["saved"] / max(1, recent["hits"]), _LOOKUP_IN_NODES)
        pays = single_cycle_pays(Usage(recent["hits"] + recent["misses"], recent["misses"]), costs)
        self._cache_from += not pays
        self._reviews.done(self.misses)

    def hit(self, handle: int, nodes: int) -> None:
        self.hits += 1
        self._recent["hits"] += 1
        self._recent["saved"] += nodes
        self._table.get(handle, None)

    def keep(self, handle: int, holds: int, nodes: int) -> int:
        """The handle of the entry that must go, or 0."""
        if self._table.get(handle, None):
            self._table.pop(handle)
        return (self._table.put(handle, handle, nodes) or 0) if holds in self.keeps else handle

    def clear(self) -> None:
        self._table.clear()

    def notice(self, predicate: Predicate, hashes: Sequence[int] | None) -> None:
        self.clear()
