"""Bounded tables. Each eviction policy decides only which entry gives way to a new one, in constant time."""

from __future__ import annotations

import math
from collections import OrderedDict
from collections.abc import Callable
from random import Random
from typing import Any, Final, Generic, TypeVar

K = TypeVar("K")
V = TypeVar("V")

_ADMITTED_WHEN_FULL: Final = 16


class Table(Generic[K, V]):
    """A bounded table that evicts its oldest entry: first in, first out. The other policies are subclasses."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: dict[K, V] = {}
        self._oldest_last: list[K] | None = None
        self._refused: set[K] | None = None

    def __len__(self) -> int:
        return len(self._values)

    def weighs_cost(self) -> bool:
        return False

    def get(self, key: K) -> V | None:
        return self._values.get(key)

    def admits(self, key: K) -> bool:
        """A full table takes one new key in 16, and any that it refused just now.

        If it took them all, a loop over more keys than it holds would evict each key just before it came round again.
        """
        if len(self._values) < self._size:
            return True
        if self._refused is None:
            self._refused = set()
        if len(self._refused) >= _ADMITTED_WHEN_FULL - 1:
            self._refused.clear()
            return True
        if key in self._refused:
            return True
        self._refused.add(key)
        return False

    def put(self, key: K, value: V, cost: float) -> K | None:
        """Stores a value under a new key. Returns the key that gave way, which may be the new one."""
        evicted = None
        if len(self._values) >= self._size:
            evicted = self._victim(cost)
            if evicted is None:
                return key
            self.remove(evicted)
        self._values[key] = value
        self._added(key, cost)
        return evicted

    def remove(self, key: K) -> None:
        del self._values[key]

    def clear(self) -> None:
        if self._values:
            self._values.clear()
            self._cleared()

    def _victim(self, cost: float) -> K | None:
        # A dict is slow to find its first key again and again, so its order is copied once for each turnover.
        while True:
            if not self._oldest_last:
                self._oldest_last = list(self._values)[::-1]
            key = self._oldest_last.pop()
            if key in self._values:
                return key

    def _added(self, key: K, cost: float) -> None:
        pass

    def _cleared(self) -> None:
        self._oldest_last = None


class LeastRecentlyUsed(Table[K, V]):
    """A table that evicts the entry which has been unused for longest.

    With a sign, only an entry that was cheaper (1) or more expensive (-1) than the new one gives way, or none does.
    Costs are compared in bands of a factor 1.4, so that finding that entry takes a look at each band, not each entry.
    """

    def __init__(self, size: int, sign: int = 0) -> None:
        super().__init__(size)
        self._sign = sign
        self._band_of: dict[K, int] = {}
        self._bands: dict[int, OrderedDict[K, int]] = {}
        """The keys of each band with the time of their last use, oldest first."""
        self._time = 0

    def weighs_cost(self) -> bool:
        return self._sign != 0

    def get(self, key: K) -> V | None:
        value = self._values.get(key)
        if value is not None:
            self._use(key)
        return value

    def remove(self, key: K) -> None:
        super().remove(key)
        del self._bands[self._band_of.pop(key)][key]

    def _victim(self, cost: float) -> K | None:
        limit = self._band(cost) if self._sign else 1
        oldest = [next(iter(keys.items())) for band, keys in self._bands.items() if band < limit and keys]
        return min(oldest, key=lambda entry: entry[1])[0] if oldest else None

    def _added(self, key: K, cost: float) -> None:
        band = self._band_of[key] = self._band(cost)
        if band not in self._bands:
            self._bands[band] = OrderedDict()
        self._use(key)

    def _cleared(self) -> None:
        self._band_of.clear()
        self._bands.clear()

    def _band(self, cost: float) -> int:
        return self._sign * int(2 * math.log2(1 + cost))

    def _use(self, key: K) -> None:
        self._time += 1
        keys = self._bands[self._band_of[key]]
        keys[key] = self._time
        keys.move_to_end(key)


class _InPlaces(Table[K, V]):
    """Entries in a row of numbered places, which a policy may swap. A removed entry leaves a gap."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._places: dict[K, int] = {}
        self._keys: dict[int, K] = {}

    def remove(self, key: K) -> None:
        super().remove(key)
        del self._keys[self._places.pop(key)]

    def _cleared(self) -> None:
        self._places.clear()
        self._keys.clear()

    def _place(self, key: K, place: int) -> None:
        self._places[key] = place
        self._keys[place] = key


class LeastFrequentlyUsed(_InPlaces[K, V]):
    """A table that evicts a seldom used entry.

    It follows Segre and Scharstein's approximation: a hit moves an entry one place away from the exit.
    """

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._exit = 0
        self._end = 0

    def get(self, key: K) -> V | None:
        place = self._places.get(key)
        if place is not None and place + 1 < self._end:
            del self._keys[place]
            if place + 1 in self._keys:
                self._place(self._keys[place + 1], place)
            self._place(key, place + 1)
        return self._values.get(key)

    def _victim(self, cost: float) -> K | None:
        while self._exit not in self._keys:
            self._exit += 1
        return self._keys[self._exit]

    def _added(self, key: K, cost: float) -> None:
        if not self._places:
            self._exit = self._end
        self._place(key, self._end)
        self._end += 1


class RandomChoice(_InPlaces[K, V]):
    """A table that evicts an entry chosen at random."""

    _random: Random | None = None

    def remove(self, key: K) -> None:
        place = self._places[key]
        super().remove(key)
        if place < len(self._values):
            self._place(self._keys.pop(len(self._values)), place)

    def _victim(self, cost: float) -> K | None:
        self._random = self._random or Random(0)  # never an agent's stream, which a cache must not touch
        return self._keys[self._random.randrange(self._size)]

    def _added(self, key: K, cost: float) -> None:
        self._place(key, len(self._places))


POLICIES: Final[dict[str, Callable[[int], Table[Any, Any]]]] = {
    "lru": LeastRecentlyUsed,
    "lfu": LeastFrequentlyUsed,
    "fifo": Table,
    "random": RandomChoice,
    "clru": lambda size: LeastRecentlyUsed(size, 1),
    "dlru": lambda size: LeastRecentlyUsed(size, -1),
}
