"""What a mental state tells a trace. Without an observer, none of it is worked out."""

from __future__ import annotations

from typing import Protocol

from agentlang.cache.answers import Answer, AnswerCache, Key
from agentlang.cache.query import Query
from agentlang.cache.tables import Table
from agentlang.compiler.sites import Site
from agentlang.errors import Position
from agentlang.terms.model import Term
from agentlang.terms.predicates import Store

_KEYS_REMEMBERED = 4096


class Observer(Protocol):
    """Hears of each query that is asked and each change of a fact or a goal, for a trace."""

    hears_queries: bool

    def visiting(self, at: Position) -> None: ...

    def asked(self, site: Site, key: Key, holds: bool, outcome: str, cause: str | None) -> None: ...

    def fact_changed(self, store: Store, added: bool, fact: Term) -> None: ...

    def goal_changed(self, how: str, text: str) -> None: ...


class QueryReporter:
    """Listens to one query, and says of each miss why it was one."""

    def __init__(self, site: Site, query: Query, observer: Observer) -> None:
        self._site = site
        self._query = query
        self._observer = observer
        self._invalidations = 0
        self._last_cause: str | None = None
        self._invalidations_when_asked: Table[Key, int] = Table(_KEYS_REMEMBERED)

    def invalidated(self, cause: str | None) -> None:
        self._invalidations += 1
        self._last_cause = cause

    def answered(self, key: Key, answer: Answer, *, was_hit: bool) -> None:
        earlier = self._invalidations_when_asked.get(key)
        if earlier is not None:
            self._invalidations_when_asked.remove(key)
        self._invalidations_when_asked.put(key, self._invalidations, 0)
        outcome = "hit" if was_hit else "volatile" if self._query.is_volatile or not answer.is_pure else "miss"
        cause = self._cause_of_miss(earlier) if outcome == "miss" else None
        self._observer.asked(self._site, key, bool(answer.rows), outcome, cause)

    def _cause_of_miss(self, invalidations_then: int | None) -> str | None:
        if type(self._query.cache) is AnswerCache:
            return "not cached"
        if invalidations_then is None:
            return "first asked"
        return "evicted" if invalidations_then == self._invalidations else self._last_cause
