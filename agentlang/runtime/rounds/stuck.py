"""Decides whether a run whose steps all fail can ever change again."""

from __future__ import annotations

from agentlang.runtime.platform import Platform

PATIENCE = 1000
"""The rounds, or real ms, to wait for an environment. It is opaque: an action that fails now may succeed later."""


class StuckDetector:
    """Watches the rounds in which every step fails, and decides when nothing can change any more."""

    def __init__(self, platform: Platform) -> None:
        self._platform = platform
        self._clock = platform.clock
        self._since = -1
        self._moment = 0
        self._expected: object = None
        self._streams: list[object] = []
        self._last_deadline: int | None = None

    def is_final(self, last_change: int) -> bool:
        """Whether the run is stuck for good. Called after each round in which steps were tried and none succeeded."""
        platform, now = self._platform, self._clock.round
        awake = platform.scheduler.awake
        counts = platform.everywhere((len(awake), sum(agent.impurities for agent in awake), platform.last_refusal))
        # Only two rounds in a row, of the same agents, show that the second met nothing impure.
        expected, impurities = self._expected, (sum(each[0] for each in counts), sum(each[1] for each in counts))
        self._expected = (now + 1, impurities)
        if last_change >= now or expected != (now, impurities) or any(w.busy() for w in platform.worlds.values()):
            self._since = -1
            return False
        if max(each[2] for each in counts) < now:
            return True
        if self._since <= last_change:
            self._start_waiting()
        if now - self._since < PATIENCE and not (
            platform.options.realtime and self._clock.now() >= self._moment + PATIENCE
        ):
            return False
        if self._streams != self._random_streams():  # the environment uses chance, so the next try may succeed
            self._start_waiting()
            return False
        return self._timeouts_have_passed()

    def _start_waiting(self) -> None:
        self._moment = self._clock.now()
        self._since, self._streams, self._last_deadline = self._clock.round, self._random_streams(), None

    def _random_streams(self) -> list[object]:
        return [world.random_state() for world in self._platform.worlds.values()]

    def _timeouts_have_passed(self) -> bool:
        """Whether each timeout has run out once. The run waits for that, since it may start a repair."""
        waiting = [each for agent in self._platform.scheduler.awake for each in agent.blocked_steps()]
        own = [each.deadline for each in waiting if each.deadline is not None]
        deadlines = [deadline for part in self._platform.everywhere(own) for deadline in part]
        if self._last_deadline is None:
            self._last_deadline = max(deadlines, default=-1)
        if not deadlines or min(deadlines) > self._last_deadline:
            return True
        if not self._platform.options.realtime:
            self._clock.skip_to(min(deadlines))
        return False
