"""Actions that are coroutines. Each holds up only its own plan or GOAL agent.

They run in a thread, so that the caller may have an event loop of its own, but only between rounds and while the run
waits for that thread. So an environment needs no locks.
"""

from __future__ import annotations

from collections.abc import Callable, Coroutine
from inspect import CORO_CREATED, getcoroutinestate
from typing import TYPE_CHECKING, Any

from agentlang.runtime.clock import Clock
from agentlang.world.services import HeldEvents

if TYPE_CHECKING:
    from agentlang.runtime.worlds.event_loop import EventLoop, Outcome

_MOST_ROUNDS = 100
"""In simulated time, a call ends once no agent can act, or else this many rounds after the first began."""


class SlowAction:
    """One call of an environment's async action, with its result once it has ended."""

    def __init__(self, name: str, coroutine: Coroutine[Any, Any, object] | None) -> None:
        self.name = name
        self.coroutine = coroutine
        self.on_end: Callable[[], None] | None = None
        self.has_ended = False
        """Whether the agent may know the outcome."""
        self.is_timed_out = False
        self.value: object = None
        self.error: BaseException | None = None
        self.events: HeldEvents | None = None

    def result(self) -> object:
        if self.error:
            raise self.error
        return self.value


class SlowActions:
    """The async actions that are under way. It lets them run between rounds, and hands out their outcomes."""

    def __init__(self, clock: Clock, *, realtime: bool) -> None:
        self.pending: dict[SlowAction, None] = {}
        self._clock = clock
        self._realtime = realtime
        self._loop: EventLoop | None = None
        self._first_round = 0
        self._last_turn = -1

    def start(self, action: SlowAction, timeout: float = 0) -> None:
        if not self.pending:
            self._first_round = self._clock.round
        self.pending[action] = None
        if action.coroutine is None:  # in a replay
            return
        if self._loop is None:
            from agentlang.runtime.worlds.event_loop import EventLoop  # asyncio is slow to import

            self._loop = EventLoop()
        action.events = None if self._realtime else HeldEvents()
        self._loop.add(action, action.coroutine, timeout if timeout > 0 else None, action.events)

    def advance(self, *, is_quiet: bool, milliseconds: int) -> bool:
        """Lets the actions run after a round, and says whether any has ended.

        In real time it waits for `milliseconds` at most.
        """
        ended = self._run_until_some_end(is_quiet, milliseconds)
        for action in ended:
            del self.pending[action]
            action.has_ended = True
            if action.events is not None:
                action.events.release()
            if action.on_end:
                action.on_end()
        return bool(ended)

    def _run_until_some_end(self, is_quiet: bool, milliseconds: int) -> list[SlowAction]:
        assert self._loop
        outcomes: dict[Any, Outcome] = {}
        if not self._realtime:
            if not is_quiet and self._clock.round < self._first_round + _MOST_ROUNDS:
                return []
            while len(outcomes) < len(self.pending):
                outcomes |= self._loop.run(0.1)
            outcomes = {action: outcomes[action] for action in self.pending}  # in the order of their start
        elif is_quiet or self._clock.now() > self._last_turn:
            outcomes = self._loop.run(milliseconds / 1000 * is_quiet)
            self._last_turn = self._clock.now()
        for action, outcome in outcomes.items():
            action.value, action.error, action.is_timed_out = outcome
        return list(outcomes)

    def close(self) -> None:
        if self._loop:
            self._loop.close()
            self._loop = None
            for action in self.pending:
                if action.coroutine and getcoroutinestate(action.coroutine) == CORO_CREATED:
                    action.coroutine.close()  # or Python would warn that it was never awaited
            self.pending.clear()
