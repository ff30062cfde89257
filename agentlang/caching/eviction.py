"""Bounded tables. Each policy decides only which entry gives way to a new one, in constant time."""

from __future__ import annotations

import math
from collections import OrderedDict
from collections.abc import Hashable
from random import Random
from typing import Any, Protocol


class Table(Protocol):
    weighs_cost: bool

    def get(self, key: Any, default: Any, /) -> Any: ...

    def put(self, key: Any, value: Any, cost: float, /) -> Any:
        """Stores a value under a new key. Returns the value that gave way, which may be the new one, or None."""

    def pop(self, key: Any, /) -> Any: ...

    def clear(self) -> None: ...

    def __len__(self) -> int: ...


class FirstInFirstOut(OrderedDict[Any, Any]):
    """A hit is a plain dictionary look-up."""

    __slots__ = ("_size",)
    weighs_cost = False

    def __init__(self, size: int) -> None:
        self._size = size

    def put(self, key: Hashable, value: object, cost: float) -> object:
        self[key] = value
        return self.popitem(False)[1] if len(self) > self._size else None


class LeastRecentlyUsed(FirstInFirstOut):
    __slots__ = ()

    def get(self, key: Hashable, default: Any = None) -> Any:
        if key not in self:
            return default
        self.move_to_end(key)
        return self[key]


class _Row:
    """Entries in a row of places, which a policy may swap. A removed entry leaves a gap."""

    weighs_cost = False

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: dict[Hashable, Any] = {}
        self._places: dict[Hashable, int] = {}
        self._keys: dict[int, Hashable] = {}

    def clear(self) -> None:
        self._values.clear()
        self._places.clear()
        self._keys.clear()

    def __len__(self) -> int:
        return len(self._values)

    def _place(self, key: Hashable, place: int) -> None:
        self._places[key] = place
        self._keys[place] = key

    def _remove(self, key: Hashable) -> Any:
        del self._keys[self._places.pop(key)]
        return self._values.pop(key)


class Creeping(_Row):
    """Least frequently used, as Segre and Scharstein approximate it: a hit moves an entry one place from the exit."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._exit = self._end = 0

    def get(self, key: Hashable, default: object) -> Any:
        place = self._places.get(key)
        if place is None:
            return default
        if place + 1 < self._end:
            del self._keys[place]
            if place + 1 in self._keys:
                self._place(self._keys[place + 1], place)
            self._place(key, place + 1)
        return self._values[key]

    def put(self, key: Hashable, value: object, cost: float) -> object:
        evicted = None
        if not self._values:
            self._exit = self._end
        elif len(self._values) >= self._size:
            while self._exit not in self._keys:
                self._exit += 1
            evicted = self._remove(self._keys[self._exit])
        self._values[key] = value
        self._place(key, self._end)
        self._end += 1
        return evicted

    def pop(self, key: Hashable) -> Any:
        return self._remove(key)


class RandomChoice(_Row):
    _random: Random | None = None

    def get(self, key: Hashable, default: object) -> Any:
        return self._values.get(key, default)

    def put(self, key: Hashable, value: object, cost: float) -> object:
        evicted = None
        if len(self._values) >= self._size:
            self._random = self._random or Random(0)  # never an agent's stream, which a cache must not touch
            evicted = self.pop(self._keys[self._random.randrange(self._size)])
        self._place(key, len(self._values))
        self._values[key] = value
        return evicted

    def pop(self, key: Hashable) -> Any:
        place, value = self._places[key], self._remove(key)
        if place < len(self._values):
            self._place(self._keys.pop(len(self._values)), place)
        return value


class CheapestLeastRecentlyUsed:
    """Replaces the least recently used entry that was cheaper than the new one. If there is none, it keeps them all.

    Costs are compared in bands of a factor 1.4, so that finding that entry takes a look at each band, not each entry.
    """

    weighs_cost = True
    _sign = 1

    def __init__(self, size: int) -> None:
        self._size = size
        self._entries: dict[Hashable, tuple[Any, int]] = {}
        self._bands: dict[int, OrderedDict[Hashable, int]] = {}
        self._time = 0

    def get(self, key: Hashable, default: object) -> Any:
        if (entry := self._entries.get(key)) is None:
            return default
        self._touch(key, self._bands[entry[1]])
        return entry[0]

    def put(self, key: Hashable, value: object, cost: float) -> object:
        band, evicted = self._sign * int(2 * math.log2(1 + cost)), None
        if len(self._entries) >= self._size:
            oldest = [next(iter(keys.items())) for other, keys in self._bands.items() if other < band and keys]
            if not oldest:
                return value
            evicted = self.pop(min(oldest, key=lambda item: item[1])[0])
        self._entries[key] = (value, band)
        self._touch(key, self._bands.setdefault(band, OrderedDict()))
        return evicted

    def pop(self, key: Hashable) -> Any:
        value, band = self._entries.pop(key)
        del self._bands[band][key]
        return value

    def clear(self) -> None:
        self._entries.clear()
        self._bands.clear()

    def __len__(self) -> int:
        return len(self._entries)

    def _touch(self, key: Hashable, band: OrderedDict[Hashable, int]) -> None:
        self._time += 1
        band[key] = self._time
        band.move_to_end(key)


class DearestLeastRecentlyUsed(CheapestLeastRecentlyUsed):
    """Replaces the least recently used entry that was dearer than the new one."""

    _sign = -1


_POLICIES: dict[str, Any] = {
    "lru": LeastRecentlyUsed,
    "lfu": Creeping,
    "fifo": FirstInFirstOut,
    "random": RandomChoice,
    "clru": CheapestLeastRecentlyUsed,
    "dlru": DearestLeastRecentlyUsed,
}
POLICIES = tuple(_POLICIES)


def new_table(policy: str, size: int) -> Table:
    table: Table = _POLICIES[policy](size)
    return table
