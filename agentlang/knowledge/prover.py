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

from agentlang.cache.cost_model import Costs, Reviews, Usage, single_cycle_pays
from agentlang.cache.flags import ChangedFlags, Reader
from agentlang.cache.modes import MODES
from agentlang.cache.settings import CacheSettings
from agentlang.cache.tables import Table
from agentlang.compiler.dependencies import Dependencies
from agentlang.errors import CacheMismatchError
from agentlang.prolog.running import state
from agentlang.terms.predicates import Predicate, Store

_SHALLOWEST = 4
"""A shallower subgoal is quicker to search than to look up."""
_NEVER = sys.maxsize >> 8
_LOOKUP_IN_NODES = 6


class ProverCache(Reader):
    """The cache of prove/2, which prover.pl calls.

    The entries lie in a trie in Prolog. This holds their handles, and says which must go.
    """

    def __init__(self, flags: ChangedFlags, settings: CacheSettings) -> None:
        self._flags = flags
        self._settings = settings
        self._table: Table[int, int] = settings.new_table()
        self._reads: frozenset[Predicate] = frozenset()
        self.keeps: tuple[int, ...] = (0, 1)
        """The kinds of entry to keep: failures (0) and successes (1). The experiments keep one kind."""
        self.adapts = True
        """Whether the least cached depth may rise. The experiments on eviction hold it still."""
        self.hits = self.misses = self.nodes = 0
        self._cache_from = _SHALLOWEST
        self._reviews = Reviews()
        self._recent: Counter[str] = Counter()

    def start(self, dependencies: Dependencies, *, usable: bool) -> list[int]:
        """The least depth at which to consult the cache, and whether it is logical, verified and empty."""
        self._flags.register(self, dependencies.reads - self._reads)
        self._reads |= dependencies.reads
        # A proof that might change the beliefs would outdate entries while it uses them.
        may_write = not dependencies.is_pure()
        usable = usable and MODES[self._settings.mode].remembers and not may_write
        return [
            self._cache_from if usable else _NEVER,
            int(dependencies.logical),
            int(self._settings.verify),
            int(len(self._table) == 0),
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
        """Raises the least cached depth if the cache does not pay: deeper subgoals are fewer and more expensive."""
        recent, self._recent = self._recent, Counter()
        costs = Costs(recent["saved"] / max(1, recent["hits"]), _LOOKUP_IN_NODES)
        pays = single_cycle_pays(Usage(recent["hits"] + recent["misses"], recent["misses"]), costs)
        self._cache_from += 0 if pays else 1
        self._reviews.done(self.misses)

    def hit(self, handle: int, nodes: int) -> None:
        self.hits += 1
        self._recent["hits"] += 1
        self._recent["saved"] += nodes
        self._table.get(handle)

    def keep(self, handle: int, holds: int, nodes: int) -> int:
        """Offers an entry to the table. Gives the handle of the entry that must go, or 0."""
        if self._table.get(handle):
            self._table.remove(handle)
        return (self._table.put(handle, handle, nodes) or 0) if holds in self.keeps else handle

    def mismatch(self, subgoal: str, depth: int, holds: int) -> None:
        has, gives = ("a proof", "none") if holds else ("no proof", "one")
        message = f"the prover's cache is wrong about {subgoal.replace('d:', '', 1)} at depth {depth}"
        raise CacheMismatchError(f"{message}: it has {has}, but the search gives {gives}", state.at)

    def invalidate(self, store: Store, cause: str | None) -> None:
        self._table.clear()
