"""The auto mode: each query moves between no cache, flags and facts, as its own statistics advise.

Costs are estimated from inference counts and not from a clock, so that a run's counts of hits are repeatable too.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from agentlang.caching.statistics import (
    Costs,
    Reviews,
    Usage,
    multi_cycle_is_better,
    multi_cycle_pays,
    single_cycle_pays,
)
from agentlang.compiler.sites import Predicate
from agentlang.knowledge.fact_cache import FactCache
from agentlang.knowledge.flag_cache import MISSING, FlagCache, flag_cache
from agentlang.knowledge.queries import Answer, Cache, Key, Query

# Microseconds, roughly; only their ratios matter.
_CROSSING = 1.0
_INFERENCE = 0.05
_HIT = 0.2
_CHECK = 4.0
_TRACING = 8.0
_PATTERN = 1.5
_WORTH_A_TRIAL = 8_000
"""A trial of facts takes a millisecond or two, so it waits until facts might have saved several times that."""

_MEASURING_INFERENCES = 25
_COST_SAMPLES = 4


class Manager:
    def __init__(self, query: Query, install: Callable[[Query, Cache | None], None], *, can_trace: bool) -> None:
        self._query = query
        self._install = install
        self._can_trace = can_trace
        self._reviews = Reviews()
        self._cost = _CROSSING
        self._settle(flag_cache(self._query))

    def _settle(self, cache: Cache | None) -> None:
        self._install(self._query, cache)
        self._query.review_at, self._query.review = self._reviews.due_at, self._review

    def _review(self) -> None:
        query, current = self._query, self._query.cache
        query.review = None
        if isinstance(current, FactCache):
            self._install(query, _FactsTrial(query, current, self._reviews.window, self._after_facts))
        else:
            cache = current if isinstance(current, FlagCache) else flag_cache(self._query)
            self._install(query, _FlagsTrial(query, cache, self._reviews.window, self._after_flags))

    def _after_flags(self, cache: FlagCache, usage: Usage, inferences: float) -> None:
        self._cost = _CROSSING + _INFERENCE * max(0, inferences - _MEASURING_INFERENCES)
        # At best, facts keeps every answer that came out the same again. A plain fact is too cheap even then.
        at_best = Costs(self._cost, _HIT, _CHECK, _TRACING + self._cost)
        forgone = self._query.evaluated * self._cost * usage.surviving / usage.distinct
        may_try_facts = self._can_trace and forgone >= _WORTH_A_TRIAL
        if may_try_facts and multi_cycle_is_better(usage, at_best) and multi_cycle_pays(usage, at_best):
            window = 2 * self._reviews.window
            self._install(self._query, _FactsTrial(self._query, FactCache(self._query), window, self._after_facts))
        else:
            self._decide(cache if single_cycle_pays(usage, at_best) else None)

    def _after_facts(self, cache: FactCache, usage: Usage, overhead: float) -> None:
        costs = Costs(self._cost, _HIT, _CHECK, _TRACING + max(0, overhead - self._cost))
        if multi_cycle_is_better(usage, costs) and multi_cycle_pays(usage, costs):
            self._decide(cache)
        else:
            self._decide(flag_cache(self._query) if single_cycle_pays(usage, costs) else None)

    def _decide(self, cache: Cache | None) -> None:
        self._reviews.done(self._query.evaluated + 1)
        self._settle(cache)


class _FlagsTrial:
    """A flag cache that counts, for one window, and samples the query's cost."""

    wants_facts = False

    def __init__(
        self, query: Query, cache: FlagCache, window: int, report: Callable[[FlagCache, Usage, float], None]
    ) -> None:
        self._query = query
        self._cache = cache
        self._window = window
        self._report = report
        self._earlier: dict[Key, Answer] = {}
        self._costs: list[int] = []
        self._asked = self._distinct = self._same = 0
        self.clear = cache.clear

    def ask(self, key: Key) -> Answer:
        query, table = self._query, self._cache.table
        self._asked += 1
        if table.get(key, MISSING) is not MISSING:
            return self._cache.ask(key)
        if len(self._costs) < _COST_SAMPLES:
            impurities = query.impurities
            answer, cost = query.measure(key)
            self._costs.append(cost)
            if query.impurities == impurities:
                table.put(key, answer, cost)
        else:
            answer = self._cache.ask(key)
        self._distinct += 1
        self._same += self._earlier.get(key, MISSING) == answer
        if len(self._earlier) < query.mind.settings.size or key in self._earlier:
            self._earlier[key] = answer
        if self._distinct == self._window and query.cache is self:
            updates = self._distinct / len(self._earlier) - 1  # at least one for each time that a key came round
            usage = Usage(self._asked, self._distinct, self._same, updates)
            self._report(self._cache, usage, sum(self._costs) / len(self._costs))
        return answer

    def notice(self, predicate: Predicate, hashes: Sequence[int] | None) -> None:
        self.clear()


class _FactsTrial:
    """A fact cache that also counts, for one window, what a flag cache would have done."""

    wants_facts = True

    def __init__(
        self, query: Query, cache: FactCache, window: int, report: Callable[[FactCache, Usage, float], None]
    ) -> None:
        self._query = query
        self._cache = cache
        self._window = window
        self._report = report
        self._in_this_cycle: set[Key] = set()
        self._asked = self._distinct = self._computed = 0
        cache.inferences = cache.patterns = cache.checks = 0

    def ask(self, key: Key) -> Answer:
        query, cache = self._query, self._cache
        evaluated = query.evaluated
        answer = cache.ask(key)
        computed = query.evaluated != evaluated
        self._asked += 1
        self._computed += computed
        self._distinct += computed or key not in self._in_this_cycle
        self._in_this_cycle.add(key)
        if self._distinct == self._window and query.cache is self:
            usage = Usage(self._asked, self._distinct, self._distinct - self._computed, cache.checks)
            self._report(
                cache, usage, (cache.inferences * _INFERENCE + cache.patterns * _PATTERN) / max(1, self._computed)
            )
        return answer

    def clear(self) -> None:
        self._in_this_cycle.clear()
        self._cache.clear()

    def notice(self, predicate: Predicate, hashes: Sequence[int] | None) -> None:
        self._in_this_cycle.clear()
        self._cache.notice(predicate, hashes)
