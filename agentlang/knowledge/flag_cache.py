"""The cache of the flags and single modes: all of a site's answers go when its flag is set."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from agentlang.caching.eviction import Table
from agentlang.compiler.sites import Predicate
from agentlang.knowledge.engine import PrologError, state
from agentlang.knowledge.queries import Answer, Key, Query

MISSING = object()


class FlagCache:
    __slots__ = ("_query", "clear", "table")
    wants_facts = False

    def __init__(self, query: Query, table: Table) -> None:
        self._query = query
        self.table = table
        self.clear = table.clear

    def ask(self, key: Key) -> Answer:
        answer = self.table.get(key, MISSING)
        query = self._query
        if answer is not MISSING:
            query.hits += 1
            return answer
        impurities = query.impurities
        answer = query.evaluate(key)
        if query.impurities == impurities:
            self.table.put(key, answer, 0)
        return answer

    def notice(self, predicate: Predicate, hashes: Sequence[int] | None) -> None:
        self.clear()


class _WeighingFlagCache(FlagCache):
    """For a policy that evicts by cost."""

    __slots__ = ()

    def ask(self, key: Key) -> Answer:
        query, impurities = self._query, self._query.impurities
        if (answer := self.table.get(key, MISSING)) is not MISSING:
            query.hits += 1
            return answer
        answer, cost = query.measure(key)
        if query.impurities == impurities:
            self.table.put(key, answer, cost)
        return answer


class _OnlyAnswer(dict[Key, Answer]):
    """The table of a site without inputs. It has one key, so it needs no policy and no Python to store it."""

    __slots__ = ()
    weighs_cost = False

    def put(self, key: Key, answer: Answer, cost: float) -> None:
        self[key] = answer


class _KeylessFlagCache(FlagCache):
    __slots__ = ()
    table: Any

    def ask(self, key: Key) -> Answer:
        """Most guards and goal checks come this way, so it makes the crossing itself."""
        query = self._query
        if self.table:
            query.hits += 1
            return self.table[()]
        query.evaluated += 1
        state.running, impurities = query, query.impurities
        try:
            raw = query.enter()
        except PrologError as error:
            raise query.mind.fault(error) from None
        answer = None if raw == 0 else tuple(raw) if type(raw) is query.plain_row else query.unpack(raw)
        if query.impurities == impurities:
            self.table[()] = answer
        if query.review and query.evaluated >= query.review_at:
            query.review()
        return answer


def flag_cache(query: Query) -> FlagCache:
    if query.is_keyless:
        return _KeylessFlagCache(query, _OnlyAnswer())
    table = query.mind.settings.new_table()
    return (_WeighingFlagCache if table.weighs_cost else FlagCache)(query, table)
