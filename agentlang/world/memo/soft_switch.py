"""Switches a soft cache: now and then it times some calls with the cache and some without, and keeps the quicker."""

from __future__ import annotations

from collections.abc import Generator
from time import perf_counter
from typing import Any, NamedTuple, Protocol

Args = tuple[Any, ...]
Keywords = dict[str, Any]

_WINDOW = 16
_WARM_UPS = (32, 64, 128, 256, 512)
_SHORT_REST = 512
_LONG_REST = 4096
_HIT_IN_KEYS = 1.5
_CHEAP_IN_KEYS = 16
"""Costs are in units of the time to make a key, which is known before the first hit."""
_GROWTH = 64
"""A rest is at most this many times the run so far, so that one disturbed timing cannot decide a whole run."""
_ALLOWANCE = 0.02
"""The share of a block's time that trials may lose."""


class _Stretch(NamedTuple):
    is_on: bool
    calls: int = _WINDOW
    is_timed: bool = True


class _Timing(NamedTuple):
    """Seconds for one call."""

    taken: float = 0
    worth: float = 0
    """What it would have taken without the cache, going by when its entry was made."""
    key: float = 0
    """Of making its key."""


class Switchable(Protocol):
    """What the switch uses of a BlockCache."""

    is_on: bool
    untimed: int
    off_until: int
    worth: float
    hits: int
    computed: int

    def call(self, args: Args, kwargs: Keywords) -> Any: ...

    def through_cache(self, args: Args, kwargs: Keywords) -> Any: ...

    def past_cache(self, args: Args, kwargs: Keywords) -> Any: ...

    def key(self, args: Args, kwargs: Keywords) -> object: ...


class SoftSwitch:
    def __init__(self, cache: Switchable) -> None:
        self._cache = cache
        self._schedule = self._stretches()
        self._stretch = next(self._schedule)
        self._timings: list[tuple[float, float]] = []
        self._is_timing = False

    def timed(self, args: Args, kwargs: Keywords) -> Any:
        cache = self._cache
        if self._is_timing:
            # A block that calls itself may take exponentially longer without its cache, so that is never tried.
            cache.is_on, cache.untimed = True, -1
            return cache.through_cache(args, kwargs)
        if not self._stretch.is_timed:
            self._advance(_Timing())
            if not self._stretch.is_timed:
                return cache.call(args, kwargs)
        call, worth = cache.through_cache if cache.is_on else cache.past_cache, cache.worth
        self._is_timing, start = True, perf_counter()
        try:
            return call(args, kwargs)
        finally:
            self._timings.append((perf_counter() - start, cache.worth - worth))
            self._is_timing = False
            if len(self._timings) == _WINDOW and cache.untimed == 0:
                self._advance(self._summary(args, kwargs))

    def _summary(self, args: Args, kwargs: Keywords) -> _Timing:
        taken, worth = (sum(column) / _WINDOW for column in zip(*self._timings, strict=True))
        self._timings.clear()
        return _Timing(taken, worth, min(self._time_key(args, kwargs) for _ in range(3)))

    def _time_key(self, args: Args, kwargs: Keywords) -> float:
        start = perf_counter()
        self._cache.key(args, kwargs)
        return perf_counter() - start

    def _advance(self, timing: _Timing) -> None:
        cache = self._cache
        stretch = self._stretch = self._schedule.send(timing)
        cache.is_on = stretch.is_on
        if stretch.is_timed:
            return
        if stretch.is_on:
            cache.untimed = stretch.calls
        else:
            cache.off_until = cache.computed + stretch.calls

    def _stretches(self) -> Generator[_Stretch, _Timing, None]:
        cache = self._cache
        while True:
            hits, computed = cache.hits, cache.computed
            on = yield _Stretch(True)
            off = yield from self._cost_without_cache(on)
            if off < on.key * _HIT_IN_KEYS:
                yield from self._wait_until_costlier()
                continue
            if on.taken > off * (1 + _ALLOWANCE):
                # Hits would pay, so the cache may just be cold. It warms up for as long as it gets some.
                for calls in _WARM_UPS:
                    yield _Stretch(True, calls, is_timed=False)
                    if cache.hits == hits:
                        break
                    hits = cache.hits
                if calls != _WARM_UPS[0]:
                    on = yield _Stretch(True)
                    off = yield from self._cost_without_cache(on)
            if on.taken <= off * (1 + _ALLOWANCE):  # a cache that costs next to nothing stays on
                yield _Stretch(True, min(_LONG_REST, max(_SHORT_REST, cache.hits)), is_timed=False)
            else:
                lost = (on.taken - off) * max(_WINDOW, cache.computed - computed)
                rest = min(lost / (_ALLOWANCE * off or 1), (cache.hits + cache.computed) * _GROWTH)
                yield _Stretch(False, max(_SHORT_REST, int(rest)), is_timed=False)

    def _wait_until_costlier(self) -> Generator[_Stretch, _Timing, None]:
        """While not even a hit would pay, the cache need not be tried."""
        while True:
            yield _Stretch(False, _LONG_REST, is_timed=False)
            off = yield _Stretch(False)
            if off.taken >= off.key * _HIT_IN_KEYS:
                return

    def _cost_without_cache(self, on: _Timing) -> Generator[_Stretch, _Timing, float]:
        """A miss overstates what a cheap block costs, so only such a block is timed without the cache."""
        if on.worth > on.key * _CHEAP_IN_KEYS:
            return on.worth
        return (yield _Stretch(False)).taken
