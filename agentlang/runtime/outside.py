"""All that reaches a run from outside its program and its seed: worlds, the wall clock and async actions.

A recording stands between the run and these, and in a replay takes their place.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping

from agentlang.compiler.loading import CompiledSystem
from agentlang.runtime.clock import Clock, RealClock
from agentlang.runtime.options import Options
from agentlang.runtime.worlds.shared_loop import SharedLoop
from agentlang.runtime.worlds.slow_actions import SlowActions
from agentlang.runtime.worlds.starting import start_worlds
from agentlang.runtime.worlds.world import World
from agentlang.world import arrivals
from agentlang.world.environment import Environment


class Outside:
    """The real thing."""

    def worlds(
        self,
        system: CompiledSystem,
        given: Mapping[str, Environment],
        parameters: Mapping[str, object],
        options: Options,
    ) -> dict[str, World]:
        return start_worlds(system, given, parameters, options)

    def clock(self, *, realtime: bool) -> Clock:
        return RealClock(self.milliseconds) if realtime else Clock()

    def milliseconds(self) -> int:
        return time.monotonic_ns() // 1_000_000

    def wait(self, has_news: Callable[[], bool], seconds: float) -> None:
        arrivals.wait_for(has_news, seconds)

    def slow_actions(self, clock: Clock, loop: SharedLoop, *, realtime: bool) -> SlowActions:
        return SlowActions(clock, loop, realtime=realtime)

    def advance(self, run_rounds: Callable[[int], str | None], last_round: int) -> str | None:
        """Runs the rounds up to that one, or fewer. Gives why the run stopped, if it did."""
        return run_rounds(last_round)

    def close(self) -> None:
        """Hears that the run is over, just before its worlds are closed."""
