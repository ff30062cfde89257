"""The cache of prove/2, after Segre and Scharstein, "Bounded-Overhead Caching for Definite-Clause Theorem Proving".

An entry is used only if it is at least as general as the subgoal, so a hit binds nothing and hides no answer:

- A success is kept for a ground subgoal only. With variables, it would put one answer ahead of the others.
- In a logical theory, whose only built-ins are =, \\== and dif, a failure also holds for instances of its subgoal and
  at smaller depths, and a success at greater depths.
- Any other built-in can tell an instance from its generalisation, or raise an error further down. An entry then
  serves only the same subgoal at the same depth.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from agentlang.caching.statistics import Costs, Reviews, Usage, single_cycle_pays
from agentlang.compiler.sites import Predicate
from agentlang.syntax.nodes import Node

if TYPE_CHECKING:
    from agentlang.knowledge.mind import Mind

_SHALLOWEST = 2
"""A subgoal of depth 1 can only match facts, which is quicker than any look-up."""
_LOOKUP_IN_NODES = 8


class _Entry(NamedTuple):
    holds: int
    depth: int
    cut_off: int
    """Whether the depth bound was reached, without which a failure holds at any depth."""


class ProverCache:
    """It is a reader of the flags, as a query is, and its own cache."""

    wants_facts = False
    rules = 0

    def __init__(self, mind: Mind) -> None:
        self._mind = mind
        self._table = mind.settings.new_table()
        self.cache = self
        self.reads: frozenset[Predicate] = frozenset()
        self.cause: str | None = None
        self.flagged = 0
        self.keeps = (0, 1)
        """Failures and successes; the experiments keep one kind."""
        self.hits = self.misses = self.nodes = 0
        self._cache_from = _SHALLOWEST
        self._reviews = Reviews()
        self._edge: Counter[str] = Counter()

    def start(self, goal: Node, *, usable: bool) -> list[int]:
        """The least depth at which to consult the cache, whether the theory is logical, and whether to verify."""
        mind = self._mind
        dependencies = mind.graph.of_query(goal)
        if not dependencies.reads <= self.reads:
            self.reads |= dependencies.reads
            mind.flags.register(self)
        if mind.settings.mode == "auto" and self.misses >= self._reviews.due_at:
            self._review()
        cache_from = self._cache_from if usable and mind.settings.mode != "off" else sys.maxsize >> 8
        return [cache_from, int(dependencies.logical), int(mind.settings.verify)]

    def _review(self) -> None:
        """Moves the least cached depth, by whether the subgoals at that depth saved more than their look-ups cost."""
        edge, self._edge = self._edge, Counter()
        costs = Costs(edge["nodes"] / max(1, edge["kept"]), _LOOKUP_IN_NODES)
        pays = single_cycle_pays(Usage(edge["hits"] + edge["misses"], edge["misses"]), costs)
        self._cache_from = max(_SHALLOWEST, self._cache_from + (1 if edge["misses"] and not pays else -1))
        self._reviews.done(self.misses)

    def recall(self, keys: list[str], depth: int, logical: int) -> list[int] | int:
        """Whether it holds and was cut off. On a miss, a ticket to bring back with the result."""
        get = self._table.get
        for key in keys:
            entry: _Entry | None = get(key if logical else (key, depth), None)
            if entry and (depth >= entry.depth if entry.holds else depth <= entry.depth or not entry.cut_off):
                self.hits += 1
                self._edge["hits"] += depth == self._cache_from
                return [entry.holds, entry.cut_off]
        self.misses += 1
        self._edge["misses"] += depth == self._cache_from
        return self._mind.owner.impurities

    def keep(self, key: str, depth: int, logical: int, holds: int, cut_off: int, nodes: int, ticket: int) -> None:
        if depth == self._cache_from:
            self._edge.update(kept=1, nodes=nodes)
        if ticket == self._mind.owner.impurities and holds in self.keeps:
            full_key = key if logical else (key, depth)
            if self._table.get(full_key, None):
                self._table.pop(full_key)
            self._table.put(full_key, _Entry(holds, depth, cut_off), nodes)

    def clear(self) -> None:
        self._table.clear()

    def notice(self, predicate: Predicate, hashes: Sequence[int] | None) -> None:
        self.clear()
