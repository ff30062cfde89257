"""Cached blocks of an environment's Python, after Xiong, Hybinette and Kraemer, "Transparent and Adaptive
Computation-Block Caching for Agent-Based Simulation on a PDES Core".

Keys and results are pickles. So 1 and 1.0 are different keys, and no caller ever holds an object that the cache holds.
A call that a hit could not replay exactly is computed every time.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from functools import wraps
from pickle import dumps, loads
from time import perf_counter
from typing import Any, Literal, NamedTuple, NoReturn, ParamSpec, TypeVar

from agentlang.errors import CacheMismatchError
from agentlang.world.host import Host, running_host
from agentlang.world.memo.recorded_writes import Recorder, fingerprint, replay, values_of
from agentlang.world.memo.soft_switch import Args, Keywords, SoftSwitch

P = ParamSpec("P")
R = TypeVar("R")

_IMMUTABLE = frozenset((str, int, float, bool, bytes, type(None)))


class _Block(NamedTuple):
    function: Callable[..., Any]
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    mode: str
    is_method: bool


class _Entry(NamedTuple):
    result: Any
    is_pickled: bool
    writes: bytes
    seconds: float
    owner: object
    """Holding it keeps its id, which is in the key, from being reused."""
    by_old_values: bool = False
    """The true entry is under a key that also has what the written attributes held before."""


def cached(
    *, reads: Iterable[str] = (), writes: Iterable[str] = (), mode: Literal["on", "off", "soft"] = "soft"
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Caches a function or method on its arguments and on the attributes of `self` that it `reads`.

    A hit replays its result and the attributes that it `writes`. A soft cache is on only while it saves time.
    The result is always a copy, so it must be plain data that can be pickled.
    """
    if mode not in ("on", "off", "soft"):
        raise ValueError(f"mode is on, off or soft, not {mode!r}")
    read, written = _names(reads), _names(writes)

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        code = getattr(function, "__code__", None)
        is_method = bool(code and code.co_argcount and code.co_varnames[0] == "self")
        block = _Block(function, read, written, mode, is_method)
        if (read or written) and not is_method:
            raise TypeError(f"{function.__name__} has no parameter self, so it has no attributes to read or write")

        @wraps(function)
        def call(*args: P.args, **kwargs: P.kwargs) -> R:
            result: R
            if (host := running_host()) is None:  # outside any run, or in a thread of the world's own
                result = _copy(function(*args, **kwargs))
            else:
                blocks = host.blocks
                if call not in blocks:
                    blocks[call] = BlockCache(block, host)
                result = blocks[call].call(args, kwargs)
            return result

        return call

    return decorate


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _copy(value: Any) -> Any:
    return value if type(value) in _IMMUTABLE else loads(dumps(value))


class BlockCache:
    """One block in one run."""

    def __init__(self, block: _Block, host: Host) -> None:
        self.name = block.function.__qualname__
        self.hits = self.computed = 0
        self.worth = 0.0
        """The seconds that the calls through the cache would have taken without it."""
        self.is_on = block.mode != "off" and host.cache.mode != "off"
        self._function, self._reads, self._writes, _, self._is_method = block
        self._host = host
        self._verify = host.cache.verify
        self._table = host.cache.new_table()
        # What a verified run checks must not depend on the clock.
        self._switch = SoftSwitch(self) if self.is_on and block.mode == "soft" and not self._verify else None
        self.untimed = 0 if self._switch else -1
        """The calls through the cache until the switch next times one. If negative, it never does."""
        self.off_until = 0 if self.is_on else sys.maxsize
        """The count of computed calls up to which the cache is left alone."""

    def call(self, args: Args, kwargs: Keywords) -> Any:
        if self.computed < self.off_until:
            return self.past_cache(args, kwargs)
        if self.untimed > 0:
            self.untimed -= 1
        elif self.untimed == 0 and self._switch:
            return self._switch.timed(args, kwargs)
        return self.through_cache(args, kwargs)

    def past_cache(self, args: Args, kwargs: Keywords) -> Any:
        self.computed += 1
        return _copy(self._function(*args, **kwargs))

    def through_cache(self, args: Args, kwargs: Keywords) -> Any:
        key = self.key(args, kwargs, self._reads)
        entry: _Entry | None = self._table.get(key)
        if entry and entry.by_old_values:
            key = self.key(args, kwargs, self._reads, self._writes)
            entry = self._table.get(key)
        if entry is None:
            return self._compute(key, args, kwargs) if key else self.past_cache(args, kwargs)
        self.hits += 1
        if self._verify:
            return self._verified(entry, args, kwargs)
        result, is_pickled, writes, seconds, owner, _ = entry
        self.worth += seconds
        if writes:
            replay(owner, writes)
        return loads(result) if is_pickled else result

    def key(self, args: Args, kwargs: Keywords, reads: Iterable[str] | None = None, old: Iterable[str] = ()) -> object:
        """None if an input is missing or cannot be pickled, which is no error without a cache."""
        try:
            if not self._is_method:
                return dumps((args, kwargs))
            inputs = [args[1:], kwargs]
            for name in self._reads if reads is None else reads:
                inputs.append(getattr(args[0], name))
            if old:
                inputs.append(values_of(args[0], old))
            return id(args[0]), dumps(inputs)
        except Exception:
            return None

    def _compute(self, key: object, args: Args, kwargs: Keywords) -> Any:
        owner = args[0] if self._is_method else None
        only_read, untouched, recorder = self._reads, key, None
        if self._writes:
            only_read = tuple(name for name in self._reads if name not in self._writes)
            untouched = self.key(args, kwargs, only_read)
            short_key, long_key = self.key(args, kwargs), self.key(args, kwargs, old=self._writes)
            recorder = Recorder(owner, self._writes, (args[1:], kwargs, values_of(owner, self._reads)))
        effects = self._host.effects()
        self.computed += 1
        start = perf_counter()
        result = kept = self._function(*args, **kwargs)
        if is_pickled := type(result) not in _IMMUTABLE:
            kept = dumps(result)
            result = loads(kept)
        seconds = perf_counter() - start
        self.worth += seconds
        # A hit could not replay a random draw, an event, or a change to an argument.
        if effects != self._host.effects() or untouched != self.key(args, kwargs, only_read):
            return result
        writes = recorder.changes() if recorder else b""
        if writes is None:
            return result
        if recorder and not recorder.not_assigned().issubset(self._reads):
            self._store(short_key, _Entry(None, False, b"", seconds, owner, by_old_values=True))
            key = long_key
        self._store(key, _Entry(kept, is_pickled, writes, seconds, owner))
        return result

    def _store(self, key: object, entry: _Entry) -> None:
        if key and self._table.get(key) is None:
            self._table.put(key, entry, entry.seconds * 1e6)

    def _verified(self, entry: _Entry, args: Args, kwargs: Keywords) -> Any:
        owner = entry.owner
        others = [name for name in getattr(owner, "__dict__", ()) if name not in (*self._writes, "_host", "random")]
        before = {name: fingerprint(getattr(owner, name)) for name in others}
        recorder, effects = Recorder(owner, self._writes, ()), self._host.effects()
        result = _copy(self._function(*args, **kwargs))
        kept = loads(entry.result) if entry.is_pickled else entry.result
        question = "does it read something that it does not declare?"
        if fingerprint(result) != fingerprint(kept):
            self._mismatch(f"it has {kept!r}, but the block gives {result!r}; {question}")
        if name := recorder.first_difference(entry.writes):
            self._mismatch(f"it has another {name} than the block's {getattr(owner, name, None)!r}; {question}")
        if effects != self._host.effects():
            self._mismatch(f"only this time did the block draw at random, emit or remove an entity; {question}")
        for name in others:
            if fingerprint(getattr(owner, name, None)) != before[name]:
                self._mismatch(f"the block changes {name}, which is not among its writes")
        return result

    def _mismatch(self, problem: str) -> NoReturn:
        code = self._function.__code__
        raise CacheMismatchError(
            f"{code.co_filename}:{code.co_firstlineno}: the cache is wrong about {self.name}: {problem}"
        )
