"""Measures the quantities of the paper's performance model, in a run without a cache.

A query-update cycle is a run of queries, followed by the updates up to the next query.
"""

from __future__ import annotations

from dataclasses import dataclass
from time import perf_counter
from timeit import timeit

from agentlang.caching.settings import CacheSettings
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import Site, Write
from agentlang.knowledge.door import Door
from agentlang.knowledge.flag_cache import FlagCache
from agentlang.knowledge.mind import Mind, Owner
from agentlang.knowledge.queries import Answer, Key, Query, Work
from agentlang.knowledge.schema import Schema

_LOOKUPS = 20_000


@dataclass
class Tally:
    cycles: int = 0
    queries: int = 0
    distinct: int = 0
    query_seconds: float = 0
    update_seconds: float = 0


class MeasuredMind(Mind):
    def __init__(self, tally: Tally, schema: Schema, settings: CacheSettings, owner: Owner, rules: int) -> None:
        super().__init__(schema, settings, owner, rules)
        self.door = _TimedDoor(self)
        self.tally = tally
        self._asked: set[tuple[Site, Key]] = set()
        self._changes = -1

    def new_query(self, site: Site) -> Query:
        query = super().new_query(site)
        ask, tally = query.ask, self.tally

        def measured(key: Key) -> Answer:
            if self._changes != self.flags.changes + self.door.updates:
                self._changes = self.flags.changes + self.door.updates
                self._asked.clear()
                tally.cycles += 1
            tally.queries += 1
            tally.distinct += (site, key) not in self._asked
            self._asked.add((site, key))
            start = perf_counter()
            answer = ask(key)
            tally.query_seconds += perf_counter() - start
            return answer

        query.ask = measured
        return query


class _TimedDoor(Door):
    mind: MeasuredMind

    def write(self, write: Write, frame: Frame, work: Work | None = None) -> bool:
        start = perf_counter()
        done = super().write(write, frame, work)
        self.mind.tally.update_seconds += perf_counter() - start
        return done

    def _can_fuse(self, query: Query, write: Write) -> bool:
        return False


def seconds_per_hit(mind: Mind, settings: CacheSettings) -> float:
    site = next(iter(mind.queries), None)
    if site is None:
        return 0.0
    table, key = settings.new_table(), ("key",)
    table.put(key, None, 0)
    ask = FlagCache(Query(mind, site), table).ask
    return timeit("ask(key)", globals={"ask": ask, "key": key}, number=_LOOKUPS) / _LOOKUPS
