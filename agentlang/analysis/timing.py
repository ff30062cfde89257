"""Times the calls to Prolog, and a hit, for `agentlang bench`."""

from __future__ import annotations

from time import perf_counter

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


class Stopwatch:
    def __init__(self) -> None:
        self.queries = 0
        self.query_seconds = 0.0
        self.write_seconds = 0.0


class TimedDatabase(Database):
    def __init__(self, program: PrologProgram, stopwatch: Stopwatch) -> None:
        super().__init__(program)
        self._stopwatch = stopwatch

    def query(self, call: tuple[Wire, ...], at: Position | None) -> Wire:
        start = perf_counter()
        result = super().query(call, at)
        self._stopwatch.query_seconds += perf_counter() - start
        self._stopwatch.queries += 1
        return result

    def write(self, call: tuple[Wire, ...], at: Position | None) -> Wire:
        start = perf_counter()
        result = super().write(call, at)
        self._stopwatch.write_seconds += perf_counter() - start
        return result


def seconds_per_hit(settings: CacheSettings) -> float:
    query = Query(Solver(), DueRules(0, skips=True), [], verifies=False)
    query.cache = FlagCache(settings.new_table())
    query.cache.put(("key",), Answer([]))
    start = perf_counter()
    for _ in range(_LOOKUPS):
        query.ask(("key",))
    return (perf_counter() - start) / _LOOKUPS
