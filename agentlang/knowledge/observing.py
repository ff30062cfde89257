"""Wrappers around a query's way in, which cost nothing when they are not installed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeAlias

from agentlang.caching.eviction import FirstInFirstOut
from agentlang.compiler.sites import Site, Store
from agentlang.errors import CacheMismatchError
from agentlang.knowledge.queries import Answer, Key, Query
from agentlang.terms.model import Term
from agentlang.terms.printing import readable

Ask: TypeAlias = Callable[[Key], Answer]


class Observer(Protocol):
    """Hears of all that happens in a mind while a run is traced."""

    def asked(self, site: Site, key: Key, holds: bool, outcome: str, cause: str | None) -> None: ...

    def fact_changed(self, store: Store, added: bool, fact: Term) -> None: ...

    def goal_changed(self, how: str, text: str) -> None: ...


def verifying(query: Query, ask: Ask) -> Ask:
    def verified(key: Key) -> Answer:
        hits = query.hits
        cached = ask(key)
        if query.hits != hits:
            computed = query.evaluate(key)
            query.evaluated -= 1  # the check is not part of the run
            if computed != cached:
                raise CacheMismatchError(
                    f"the cache is wrong about {query.site.text}, asked with {_row(key)}: "
                    f"it has {_answer(cached, query.site)}, but Prolog gives {_answer(computed, query.site)}",
                    query.site.at,
                )
        return cached

    return verified


def _row(row: Key | None) -> str:
    return "no answer" if row is None else f"({', '.join(map(readable, row))})"


def _answer(answer: Answer, site: Site) -> str:
    return (", ".join(map(_row, answer)) or "no answer") if site.many else _row(answer)


def reporting(query: Query, ask: Ask, observer: Observer) -> Ask:
    flags_when_asked = FirstInFirstOut(max(4096, 2 * query.mind.settings.size))

    def reported(key: Key) -> Answer:
        hits, impurities, flagged = query.hits, query.impurities, flags_when_asked.get(key)
        answer = ask(key)
        cause = None
        if query.hits != hits:
            outcome = "hit"
        elif query.volatile or query.impurities != impurities:
            outcome = "volatile"
        else:
            outcome = "miss"
            cause = "not cached" if not query.cache else "first asked" if flagged is None else "evicted"
            if query.cache and flagged not in (None, query.flagged):
                cause = query.cause
        flags_when_asked.put(key, query.flagged, 0)
        observer.asked(query.site, key, bool(answer) if query.site.many else answer is not None, outcome, cause)
        return answer

    return reported
