"""Rounds, time in milliseconds, and timers."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from typing import Final

from agentlang.limits import LEAST_STEP_LIMIT, STEPS_PER_ALLOWED_ROUND

_NO_LIMIT: Final = 1 << 60


class Clock:
    """Simulated time: a round takes 1 ms, and waiting takes none."""

    def __init__(self) -> None:
        self.round = 0
        self.timers: list[tuple[int, int, Callable[[], None]]] = []
        """A heap of the timers: when each is due, its number, and what to call then."""
        self.steps = 0
        """The steps that the running agent has taken in this round."""
        self.max_steps = _NO_LIMIT
        self._skipped = 0
        self._timers_set = 0

    def limit_steps(self, max_rounds: int | None) -> None:
        """Sets the limit on steps, since a limit on rounds must also stop a loop within one round."""
        allowed = _NO_LIMIT if max_rounds is None else STEPS_PER_ALLOWED_ROUND * max_rounds
        self.max_steps = max(LEAST_STEP_LIMIT, min(_NO_LIMIT, allowed))

    def now(self) -> int:
        return self.round + self._skipped

    def last_read(self) -> int:
        """The time for a question from outside the run, which must leave no trace in a recording."""
        return self.now()

    def skip_to(self, moment: int) -> None:
        self._skipped += max(0, moment - self.now())

    def set_timer(self, moment: int, action: Callable[[], None]) -> int:
        self._timers_set += 1
        heapq.heappush(self.timers, (moment, self._timers_set, action))
        return self._timers_set

    def cancel_timer(self, number: int) -> None:
        self.timers = sorted([timer for timer in self.timers if timer[1] != number])

    def next_timer(self) -> int | None:
        return self.timers[0][0] if self.timers else None

    def fire_timers(self) -> None:
        now = self.now()
        while self.timers and self.timers[0][0] <= now:
            heapq.heappop(self.timers)[2]()


class RealClock(Clock):
    """Real time: the milliseconds that have passed since the run was made."""

    def __init__(self, milliseconds: Callable[[], int]) -> None:
        super().__init__()
        self._milliseconds = milliseconds
        self._start = milliseconds()
        self._last_read = 0

    def now(self) -> int:
        self._last_read = self._milliseconds() - self._start
        return self._last_read

    def last_read(self) -> int:
        return self._last_read
