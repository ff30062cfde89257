"""Measures the quantities of the paper's performance model, in a run without a cache.

A query-update cycle is a run of queries, followed by the updates up to the next query.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from timeit import timeit

from agentlang.caching.settings import CacheSettings
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import Site, Write
from agentlang.knowledge.flag_cache import FlagCache
from agentlang.knowledge.mind import Mind, Owner
from agentlang.knowledge.queries import Answer, Key, Query
from agentlang.knowledge.schema import Schema
from agentlang.knowledge.writers import Applier, Writers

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
        self.writers = self.flags.writers = _TimedWriters(self)
        self.tally = tally
        self._asked: set[tuple[Site, Key]] = set()
        self._changes = -1

    def new_query(self, site: Site) -> Query:
        query = super().new_query(site)
        ask, tally = query.ask, self.tally

        def measured(key: Key) -> Answer:
            if self._changes != self.flags.changes + self.flags.updates:
                self._changes = self.flags.changes + self.flags.updates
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


class _TimedWriter:
    def __init__(self, apply: Callable[[Frame], bool], tally: Tally) -> None:
        self._apply = apply
        self._tally = tally

    def apply(self, frame: Frame) -> bool:
        start = perf_counter()
        done = self._apply(frame)
        self._tally.update_seconds += perf_counter() - start
        return done


class _TimedWriters(Writers):
    mind: MeasuredMind

    def __missing__(self, write: Write) -> Applier:
        writer = super().__missing__(write)
        if not write.guard:
            writer = self[write] = _TimedWriter(writer.apply, self.mind.tally)
        return writer

    def is_fused(self, guard: Site, write: Write) -> bool:
        return False


def seconds_per_hit(mind: Mind, settings: CacheSettings) -> float:
    site = next(iter(mind.queries), None)
    if site is None:
        return 0.0
    table, key = settings.new_table(), ("key",)
    table.put(key, None, 0)
    ask = FlagCache(Query(mind, site), table).ask
    return timeit("ask(key)", globals={"ask": ask, "key": key}, number=_LOOKUPS) / _LOOKUPS
