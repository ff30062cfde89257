"""Cached blocks of an environment's Python, after Xiong, Hybinette and Kraemer, "Transparent and Adaptive
Computation-Block Caching for Agent-Based Simulation on a PDES Core".

Keys and results are pickles. So 1 and 1.0 are different keys, and no caller ever holds an object that the cache holds.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable
from functools import partial, wraps
from time import perf_counter
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar

from agentlang.caching.settings import CacheSettings
from agentlang.caching.statistics import Costs, Reviews, Usage, single_cycle_pays
from agentlang.environments.host import Host, active
from agentlang.errors import CacheMismatchError

P = ParamSpec("P")
R = TypeVar("R")

_IMMUTABLE = (str, int, float, bool, bytes, type(None))
_NEGLIGIBLE = 0.03
_BY_OLD_VALUES = b""
"""Stands for an entry whose key also needs what the written attributes held before."""


class _Block(NamedTuple):
    function: Callable[..., Any]
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    mode: str
    is_method: bool


def cached(
    *, reads: Iterable[str] = (), writes: Iterable[str] = (), mode: Literal["on", "off", "soft"] = "soft"
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Caches a function or method on its arguments and on the attributes of `self` that it `reads`.

    A hit replays its result and the attributes that it `writes`. A soft cache is on only while it saves time.
    The result is always a copy, so it must be plain data that can be pickled.
    """
    if mode not in ("on", "off", "soft"):
        raise ValueError(f"mode is on, off or soft, not {mode!r}")

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        code = getattr(function, "__code__", None)
        is_method = bool(code and code.co_argcount and code.co_varnames[0] == "self")
        block = _Block(function, _names(reads), _names(writes), mode, is_method)
        if (block.reads or block.writes) and not is_method:
            raise TypeError(f"{function.__name__} has no parameter self, so it has no attributes to read or write")

        @wraps(function)
        def call(*args: P.args, **kwargs: P.kwargs) -> R:
            result: R
            if not active:  # outside any run
                result = _copy(function(*args, **kwargs))
            else:
                host = active[-1]
                if call not in host.blocks:
                    host.blocks[call] = BlockCache(block, host, host.cache)
                result = host.blocks[call].call(args, kwargs)
            return result

        return call

    return decorate


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _copy(value: Any) -> Any:
    return value if type(value) in _IMMUTABLE else pickle.loads(pickle.dumps(value))


class BlockCache:
    """One block in one run."""

    def __init__(self, block: _Block, host: Host, settings: CacheSettings) -> None:
        self.name = block.function.__qualname__
        self.hits = self.computed = 0
        self.is_on = block.mode != "off" and settings.mode != "off"
        self._block = block
        self._host = host
        self._verify = settings.verify
        self._table = settings.new_table()
        self._switch = _SoftSwitch(self) if self.is_on and block.mode == "soft" else None
        self.seconds_computing = 0.0

    def call(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        if self._switch and self.hits + self.computed >= self._switch.due_at:
            return self._switch.measure(partial(self._through_cache, args, kwargs))
        if self.is_on:
            return self._through_cache(args, kwargs)
        self.computed += 1
        return _copy(self._block.function(*args, **kwargs))

    def _through_cache(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        block = self._block
        owner = args[0] if block.is_method else None
        inputs = self._inputs(args, kwargs, block.reads)
        key: tuple[object, ...] = (id(owner), inputs)
        entry = self._table.get(key, None)
        if entry and entry[0] == _BY_OLD_VALUES:
            key = (*key, self._old_values(owner))
            entry = self._table.get(key, None)
        if entry is None:
            return self._compute(key, owner, args, kwargs)
        self.hits += 1
        result, written = pickle.loads(entry[0])
        if self._verify:
            return self._verified((result, written), owner, args, kwargs)
        for name, (value, in_place) in written.items():
            _restore(owner, name, value, in_place=in_place)
        return result

    def _inputs(self, args: tuple[Any, ...], kwargs: dict[str, Any], attributes: Iterable[str]) -> bytes:
        if self._block.is_method:
            return pickle.dumps((args[1:], kwargs, [getattr(args[0], name) for name in attributes]))
        return pickle.dumps((args, kwargs))

    def _old_values(self, owner: object) -> bytes:
        return pickle.dumps([getattr(owner, name, None) for name in self._block.writes])

    def _compute(self, key: tuple[object, ...], owner: object, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        block = self._block
        only_read = [name for name in block.reads if name not in block.writes]
        untouched = self._inputs(args, kwargs, only_read) if block.writes else key[1]
        before = {name: getattr(owner, name, None) for name in block.writes}
        old_values, effects = block.writes and self._old_values(owner), self._host.effects()
        self.computed += 1
        start = perf_counter()
        result = block.function(*args, **kwargs)
        seconds = perf_counter() - start
        self.seconds_computing += seconds
        written = {
            name: (getattr(owner, name, None), getattr(owner, name, None) is before[name]) for name in block.writes
        }
        outcome = pickle.dumps((result, written))
        # What a hit could not replay: a random draw, an event, or a change to an argument.
        if effects == self._host.effects() and untouched == self._inputs(args, kwargs, only_read):
            if len(key) == 2 and any(same and name not in block.reads for name, (_, same) in written.items()):
                self._store(key, _BY_OLD_VALUES, owner, seconds)  # it was not assigned, or was changed in place
                key = (*key, old_values)
            self._store(key, outcome, owner, seconds)
        return pickle.loads(outcome)[0]

    def _store(self, key: object, outcome: bytes, owner: object, seconds: float) -> None:
        if self._table.get(key, None) is None:
            self._table.put(key, (outcome, owner), seconds * 1e6)  # holding the owner keeps its id from being reused

    def _verified(
        self, kept: tuple[Any, dict[str, Any]], owner: object, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> Any:
        result = _copy(self._block.function(*args, **kwargs))
        computed = (result, {name: getattr(owner, name, None) for name in self._block.writes})
        expected = (kept[0], {name: value for name, (value, _) in kept[1].items()})
        if computed != expected and pickle.dumps(_copy(computed)) != pickle.dumps(expected):
            code = self._block.function.__code__
            raise CacheMismatchError(
                f"{code.co_filename}:{code.co_firstlineno}: the cache is wrong about {self.name}: it has {expected!r}, "
                f"but the block gives {computed!r}; does it read something that it does not declare?"
            )
        return result


def _restore(owner: object, name: str, value: Any, *, in_place: bool) -> None:
    """Whoever else holds a container that the block changed in place must see the change too."""
    current = getattr(owner, name, None)
    if in_place and isinstance(current, dict | set):
        current.clear()
        current.update(value)
    elif in_place and isinstance(current, list | bytearray):
        current[:] = value
    else:
        setattr(owner, name, value)


class _SoftSwitch:
    """Now and then it times a window of calls through the cache, and switches the cache by what it finds."""

    def __init__(self, cache: BlockCache) -> None:
        self._cache = cache
        self._reviews = Reviews()
        self.due_at = self._reviews.due_at
        self._calls = self._computed = 0
        self._seconds = self._computing = self._cost = 0.0

    def measure(self, call: Callable[[], Any]) -> Any:
        cache = self._cache
        computed, computing, start = cache.computed, cache.seconds_computing, perf_counter()
        result = call()
        self._seconds += perf_counter() - start
        self._computing += cache.seconds_computing - computing
        self._computed += cache.computed - computed
        self._calls += 1
        if self._calls >= self._reviews.window:
            self._decide()
        return result

    def _decide(self) -> None:
        cache = self._cache
        self._cost = (
            self._computing / self._computed
            if self._computed
            else self._cost or cache.seconds_computing / cache.computed
        )
        overhead = self._seconds - self._computing
        costs = Costs(self._cost, overhead / (self._calls + self._computed))
        # A cache that costs next to nothing stays on, so that it can warm up.
        cache.is_on = (
            single_cycle_pays(Usage(self._calls, self._computed), costs) or overhead < _NEGLIGIBLE * self._computing
        )
        self._reviews.done(self._cache.hits + self._cache.computed)
        self.due_at = self._reviews.due_at
        self._calls = self._computed = 0
        self._seconds = self._computing = 0.0
