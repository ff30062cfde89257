"""Decides whether a run whose steps all fail can ever change again."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from agentlang.runtime.rounds import Rounds

PATIENCE = 1000
"""An environment is opaque: an action that fails now may succeed later. It gets this many rounds to do so."""


class Standstill:
    def __init__(self, rounds: Rounds) -> None:
        self._rounds = rounds
        self.last_refusal = -1
        """The last round in which an external action failed."""
        self._since = -1
        self._expected: object = None
        self._streams: list[object] = []
        self._last_deadline: int | None = None

    def is_final(self, last_change: int) -> bool:
        """Called after each round in which steps were tried and none succeeded."""
        rounds = self._rounds
        # Only two rounds in a row, of the same agents, show that the second met nothing impure.
        expected, impurities = self._expected, (len(rounds.awake), sum(agent.impurities for agent in rounds.awake))
        self._expected = (rounds.count + 1, impurities)
        if (
            last_change >= rounds.count
            or expected != (rounds.count, impurities)
            or any(w.busy() for w in rounds.worlds.values())
        ):
            self._since = -1
            return False
        if self.last_refusal < rounds.count:
            return True
        if self._since <= last_change:
            self._start_waiting()
        if rounds.options.realtime:
            rounds.clock.wait_until(rounds.clock.now() + 1)
        if rounds.count - self._since < PATIENCE:
            return False
        if self._streams != self._random_streams():  # the environment draws lots, so the next try may succeed
            self._start_waiting()
            return False
        return self._timeouts_have_passed()

    def _start_waiting(self) -> None:
        self._since, self._streams, self._last_deadline = self._rounds.count, self._random_streams(), None

    def _random_streams(self) -> list[object]:
        return [world.host.environment.random.getstate() for world in self._rounds.worlds.values()]

    def _timeouts_have_passed(self) -> bool:
        """Each timeout runs out once, since that may start a repair."""
        rounds = self._rounds
        deadlines = [each.deadline for agent in rounds.awake for each in agent.waiting() if each.deadline is not None]
        if self._last_deadline is None:
            self._last_deadline = max(deadlines, default=-1)
        if not deadlines or min(deadlines) > self._last_deadline:
            return True
        if not rounds.options.realtime:
            rounds.clock.wait_until(min(deadlines))
        return False
