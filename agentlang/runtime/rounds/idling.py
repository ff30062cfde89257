"""When no agent can act, a run waits for a timer or for another thread, and lets others use Prolog meanwhile."""

from __future__ import annotations

from agentlang.prolog import engine
from agentlang.runtime.platform import Platform

_TICK_MS = 1
_POLL_MS = 10
"""The wait between two rounds in which only time or another process can have changed anything."""
_LONGEST_MS = 1000


class Idler:
    """Lets time pass while no agent can act: it waits in real time, and skips ahead in simulated time."""

    def __init__(self, platform: Platform) -> None:
        self._clock = platform.clock
        self._outside = platform.outside
        self._is_real = platform.options.realtime
        self._worlds = list(platform.worlds.values())
        self._has_ticks = any(world.has_ticks() for world in self._worlds)

    def for_busy_world(self) -> None:
        """Waits for a busy world. Simulated ticks take no time, but a world without ticks must wait for a thread."""
        if self._is_real:
            self.briefly()
        elif not self._has_ticks:
            self._wait(_TICK_MS)

    def briefly(self) -> None:
        if self._is_real:
            self._wait(self.between_rounds())

    def between_rounds(self) -> int:
        return max(0, min(_TICK_MS if self._has_ticks else _POLL_MS, self._until_next_timer()))

    def for_timer(self, moment: int) -> None:
        if self._is_real:
            self._wait(self._until_next_timer())
        else:
            self._clock.skip_to(moment)

    def _until_next_timer(self) -> int:
        timers = self._clock.timers
        return min(_LONGEST_MS, timers[0][0] - self._clock.now()) if timers else _LONGEST_MS

    def _wait(self, milliseconds: int) -> None:
        if milliseconds > 0:
            with engine.released():
                self._outside.wait(lambda: any(world.has_news() for world in self._worlds), milliseconds / 1000)
