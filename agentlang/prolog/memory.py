"""A limit on the process's memory, as `ulimit -v` or a cluster sets it.

SWI-Prolog and compiled code abort if an allocation fails, so an agent is stopped while there is still some room.
"""

from __future__ import annotations

import mmap
import sys

_UNLIMITED = 1 << 60
_LEAST_RESERVE = 1 << 22


def _fits(size: int) -> bool:
    try:
        mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()  # never touched, so it takes no real memory
    except OSError:
        return False
    return True


def _room() -> int:
    if sys.platform == "win32":
        return _UNLIMITED
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    room = min([limit for limit in limits if 0 < limit < _UNLIMITED], default=_UNLIMITED)
    while _LEAST_RESERVE < room < _UNLIMITED and not _fits(room):
        room -= room // 16
    return room


class Memory:
    """Tells when the process is close to its limit on memory, by checking that a reserve still fits."""

    def __init__(self) -> None:
        self.room_at_start = _room()
        self._full_reserve = self._reserve = min(self.room_at_start // 4, 1 << 28)

    def is_low(self) -> bool:
        """Whether memory is low. Saying so gives up half of the reserve, on which the other agents can go on."""
        if self.room_at_start == _UNLIMITED:
            return False
        if not _fits(self._reserve):
            self._reserve = max(_LEAST_RESERVE, self._reserve // 2)
            return True
        if self._reserve < self._full_reserve and _fits(2 * self._full_reserve):
            self._reserve = self._full_reserve
        return False
