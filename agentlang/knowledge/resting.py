"""Rests the cache of a query whose keys never come again, such as one that is asked about each new message."""

from __future__ import annotations

from collections.abc import Callable

from agentlang.knowledge.flag_cache import FlagCache
from agentlang.knowledge.queries import Cache, Query

_FEWEST_MISSES = 128
_REST = 8
"""How many times longer a rest lasts than the run of misses that led to it."""


class Rester:
    """A table that has filled up without one hit is put aside for a while. Until it is full, nothing changes."""

    __slots__ = ("_cache", "_hits", "_install", "_query")

    def __init__(self, query: Query, cache: FlagCache, install: Callable[[Query, Cache | None], None]) -> None:
        self._query = query
        self._cache = cache
        self._install = install
        self._hits = query.hits
        query.review = self._review
        query.review_at = query.evaluated + self._window() + 1

    def _window(self) -> int:
        return max(_FEWEST_MISSES, self._query.mind.settings.size)

    def _review(self) -> None:
        query, cache = self._query, self._cache
        rests = query.cache is cache and query.hits == self._hits and len(cache.table) >= query.mind.settings.size
        if rests or query.cache is not cache:
            cache.clear()
            self._install(query, None if rests else cache)
        self._hits = query.hits
        query.review_at = query.evaluated + self._window() * (_REST if rests else 1)
