"""Times the calls to Prolog, and a hit, for `agentlang bench` and for a profile."""

from __future__ import annotations

from time import perf_counter
from typing import Protocol

from agentlang.cache.answers import Answer
from agentlang.cache.flag_cache import FlagCache
from agentlang.cache.flags import DueRules
from agentlang.cache.query import Query, Solver
from agentlang.cache.settings import CacheSettings
from agentlang.errors import Position
from agentlang.prolog.database import Database
from agentlang.prolog.program import PrologProgram
from agentlang.prolog.wire import Wire

_LOOKUPS = 20_000


class Meter(Protocol):
    """Hears of the start and the end of each query and write."""

    def start(self) -> None: ...

    def stop(self, *, is_query: bool) -> None: ...


class Stopwatch:
    def __init__(self) -> None:
        self.queries = 0
        self.query_seconds = 0.0
        self.write_seconds = 0.0
        self._start = 0.0

    def start(self) -> None:
        self._start = perf_counter()

    def stop(self, *, is_query: bool) -> None:
        if is_query:
            self.query_seconds += perf_counter() - self._start
            self.queries += 1
        else:
            self.write_seconds += perf_counter() - self._start


class TimedDatabase(Database):
    def __init__(self, program: PrologProgram, meter: Meter) -> None:
        super().__init__(program)
        self._meter = meter

    def query(self, call: tuple[Wire, ...], at: Position | None) -> Wire:
        self._meter.start()
        try:
            return super().query(call, at)
        finally:
            self._meter.stop(is_query=True)

    def write(self, call: tuple[Wire, ...], at: Position | None) -> Wire:
        self._meter.start()
        try:
            return super().write(call, at)
        finally:
            self._meter.stop(is_query=False)


def seconds_per_hit(settings: CacheSettings) -> float:
    query = Query(Solver(), DueRules(0, skips=True), [], verifies=False)
    query.cache = FlagCache(settings.new_table())
    query.cache.put(("key",), Answer([]))
    start = perf_counter()
    for _ in range(_LOOKUPS):
        query.ask(("key",))
    return (perf_counter() - start) / _LOOKUPS
