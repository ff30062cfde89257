"""The caches that follow the flags: all of a query's answers go when a flag that it reads is set."""

from __future__ import annotations

from typing import Final

from agentlang.cache.answers import Answer, AnswerCache, Key, Recording
from agentlang.cache.tables import Table
from agentlang.terms.predicates import Store

_MISSES_BEFORE_RESTING: Final = 32
_LONGEST_REST: Final = 512


class FlagCache(AnswerCache):
    """A table of answers by key."""

    def __init__(self, table: Table[Key, Answer]) -> None:
        super().__init__(Recording.COST if table.weighs_cost() else Recording.NOTHING)
        self._table = table

    def get(self, key: Key) -> Answer | None:
        return self._table.get(key)

    def put(self, key: Key, answer: Answer) -> None:
        if self._table.admits(key):
            self._table.put(key, answer, answer.cost)

    def invalidate(self, store: Store) -> None:
        self._table.clear()


class RestingCache(FlagCache):
    """The table of a cheap query. If it gets no hits, it takes no answers for a while, and each time for longer."""

    def __init__(self, table: Table[Key, Answer]) -> None:
        super().__init__(table)
        self._patience = _MISSES_BEFORE_RESTING
        """Counts down the answers that the cache takes without a hit. Below zero, the cache rests."""
        self._rest = _MISSES_BEFORE_RESTING

    def get(self, key: Key) -> Answer | None:
        answer = self._table.get(key) if len(self._table) else None
        if answer is not None:
            self._patience = self._rest = _MISSES_BEFORE_RESTING
        return answer

    def put(self, key: Key, answer: Answer) -> None:
        self._patience -= 1
        if self._patience >= 0:
            super().put(key, answer)
        elif self._patience < -self._rest:
            self._patience, self._rest = _MISSES_BEFORE_RESTING, min(4 * self._rest, _LONGEST_REST)


class OneAnswerCache(AnswerCache):
    """The cache of a query without inputs, which needs no table."""

    def __init__(self) -> None:
        super().__init__()
        self._answer: Answer | None = None

    def get(self, key: Key) -> Answer | None:
        return self._answer

    def put(self, key: Key, answer: Answer) -> None:
        self._answer = answer

    def invalidate(self, store: Store) -> None:
        self._answer = None


class PermanentCache(FlagCache):
    """The cache of a query about one of the agent's goals. Goals come and go, but none ever changes."""

    def invalidate(self, store: Store) -> None:
        pass
