"""Time in milliseconds, and timers."""

from __future__ import annotations

import heapq
import time
from collections.abc import Callable
from itertools import count


class Clock:
    """Simulated time: a round takes 1 ms, and waiting takes none."""

    def __init__(self, rounds: Callable[[], int]) -> None:
        self._rounds = rounds
        self._skipped = 0
        self._order = count()
        self.timers: list[tuple[int, int, Callable[[], None]]] = []

    def now(self) -> int:
        return self._rounds() + self._skipped

    def wait_until(self, moment: int) -> None:
        self._skipped += max(0, moment - self.now())

    def set_timer(self, moment: int, ring: Callable[[], None]) -> None:
        heapq.heappush(self.timers, (moment, next(self._order), ring))

    def cancel_timer(self, ring: Callable[[], None]) -> None:
        self.timers[:] = sorted(timer for timer in self.timers if timer[2] != ring)

    def ring_timers(self) -> None:
        now = self.now()
        while self.timers and self.timers[0][0] <= now:
            heapq.heappop(self.timers)[2]()


class RealClock(Clock):
    def __init__(self, rounds: Callable[[], int]) -> None:
        super().__init__(rounds)
        self._start = time.monotonic()

    def now(self) -> int:
        return int((time.monotonic() - self._start) * 1000)

    def wait_until(self, moment: int) -> None:
        while (left := moment - self.now()) > 0:
            time.sleep(min(left, 1000) / 1000)
