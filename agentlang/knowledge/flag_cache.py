"""The cache of the flags and single modes: all of a site's answers go when its flag is set."""

from __future__ import annotations

from collections.abc import Sequence

from agentlang.caching.eviction import Table
from agentlang.compiler.sites import Predicate
from agentlang.knowledge.queries import Answer, Key, Query

MISSING = object()


class FlagCache:
    __slots__ = ("_get", "_query", "clear", "table")
    wants_facts = False

    def __init__(self, query: Query, table: Table) -> None:
        self._query = query
        self.table = table
        self._get = table.get
        self.clear = table.clear

    def ask(self, key: Key) -> Answer:
        query = self._query
        answer = self._get(key, MISSING)
        if answer is not MISSING:
            query.hits += 1
            return answer
        impurities, table = query.impurities, self.table
        if table.weighs_cost:
            answer, cost = query.measure(key)
        else:
            answer, cost = query.evaluate(key), 0
        if query.impurities == impurities:
            table.put(key, answer, cost)
        return answer

    def notice(self, predicate: Predicate, hashes: Sequence[int] | None) -> None:
        self.clear()
