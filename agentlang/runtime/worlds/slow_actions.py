"""Actions that are coroutines. Each holds up only its own plan or GOAL agent.

They run in a thread, so that the caller may have an event loop of its own, but only between rounds and while the run
waits for that thread. So an environment needs no locks.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Coroutine, Iterable
from typing import TYPE_CHECKING, Any

from agentlang.errors import AgentlangError, Position
from agentlang.runtime.clock import Clock
from agentlang.runtime.worlds.shared_loop import SharedLoop
from agentlang.world.host import Host
from agentlang.world.services import HeldEvents

if TYPE_CHECKING:
    from agentlang.runtime.worlds.event_loop import Outcome

_MOST_ROUNDS = 100
"""In simulated time, a call ends once no agent can act, or else this many rounds after the first began."""
_PATIENCE_SECONDS = 5.0
"""How long simulated time stands still for a call before the run says so."""
_STEPS_OF_POLLING = 4
_TURN_SECONDS = 0.02


class SlowAction:
    """One call of an environment's async action, with its result once it has ended."""

    def __init__(self, name: str, coroutine: Coroutine[Any, Any, object] | None, host: Host) -> None:
        self.name = name
        self.coroutine = coroutine
        self.host = host
        self.agent = ""
        self.at: Position | None = None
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

    def __init__(self, clock: Clock, loop: SharedLoop, *, realtime: bool) -> None:
        self.pending: dict[SlowAction, None] = {}
        self.loop = loop
        self.longest: float | None = None
        """The timeout, in real seconds, of a call that has none of its own."""
        self.on_overdue: Callable[[], None] | None = None
        """Hears that a call took longer than that."""
        self.warn: Callable[[str, AgentlangError], object] = lambda agent, warning: None
        self._clock = clock
        self._realtime = realtime
        self._first_round = 0
        self._last_turn = -1
        self._without_timeout: set[SlowAction] = set()
        self._not_awaited: set[str] = set()
        """The names of the actions for which simulated time no longer stands still."""

    def start(self, action: SlowAction, agent: str, at: Position, timeout: float = 0) -> None:
        if not self.pending:
            self._first_round = self._clock.round
        action.agent, action.at, self.pending[action] = agent, at, None
        if timeout <= 0:
            self._without_timeout.add(action)
        if action.coroutine is not None:  # a replay has none
            from agentlang.runtime.worlds.event_loop import Call

            action.events = None if self._realtime else HeldEvents()
            call = Call(action.coroutine, action.host, timeout if timeout > 0 else self.longest, action.events)
            self.loop.get().add(action, call)

    def advance(self, *, is_quiet: bool, milliseconds: int) -> bool:
        """Lets the actions run after a round, and says whether any has ended.

        In real time it waits for `milliseconds` at most.
        """
        ended = self._run_until_some_end(is_quiet, milliseconds)
        self._warn_of_failed_tasks()
        for action in ended:
            if action.is_timed_out and action in self._without_timeout and self.on_overdue:
                self.on_overdue()
            self._forget(action)
            action.has_ended = True
            if action.events is not None:
                action.events.release()
            if action.on_end:
                action.on_end()
        return bool(ended)

    def run_tasks(self, *, is_busy: bool) -> None:
        """Gives a turn to what the worlds have started and left running. A busy one may also wait for a callback."""
        if (loop := self.loop.started) and (loop.task_count or is_busy):
            loop.run_tasks()
        self._warn_of_failed_tasks()

    def _warn_of_failed_tasks(self) -> None:
        for failure in self.loop.started.take_failures() if self.loop.started else ():
            self.warn("", AgentlangError(failure))

    def may_end(self) -> bool:
        """Whether a call may end although no agent acts any more."""
        return bool(self.pending) and not self._are_stalled(self.pending)

    def _are_stalled(self, actions: Iterable[SlowAction]) -> bool:
        return self.loop.is_stalled([each.coroutine for each in actions])

    def complaints(self) -> list[AgentlangError]:
        reason = "and nothing is left that could wake it"
        return [AgentlangError(f"{each.agent} is stuck in {each.name}, {reason}", each.at) for each in self.pending]

    def cancel(self, agent: str) -> None:
        for action in [each for each in self.pending if each.agent == agent]:
            self._forget(action)
            self.loop.get().cancel(action)

    def _forget(self, action: SlowAction) -> None:
        del self.pending[action]
        self._without_timeout.discard(action)

    def _run_until_some_end(self, is_quiet: bool, milliseconds: int) -> list[SlowAction]:
        outcomes: dict[Any, Outcome] = {}
        if not self._realtime:
            if is_quiet or self._clock.round >= self._first_round + _MOST_ROUNDS:
                outcomes, self._first_round = self._await_all(is_quiet), self._clock.round
        elif is_quiet or self._clock.now() > self._last_turn:
            outcomes = self.loop.get().run(milliseconds / 1000 * is_quiet)
            self._last_turn = self._clock.now()
        for action, outcome in outcomes.items():
            action.value, action.error, action.is_timed_out = outcome
        return list(outcomes)

    def _await_all(self, is_quiet: bool) -> dict[Any, Outcome]:
        """Gives the outcomes in the order of their start. A call that waits for an agent stays pending."""
        loop, deadline = self.loop.get(), time.monotonic() + _PATIENCE_SECONDS
        outcomes, steps = loop.run(0), loop.steps
        while (left := [each for each in self.pending if each not in outcomes]) and not self._are_stalled(left):
            if all(each.name in self._not_awaited for each in left):
                outcomes |= loop.run(_TURN_SECONDS * (is_quiet and not outcomes))
                break
            outcomes |= loop.run(0 if loop.has_work() else _TURN_SECONDS)
            if time.monotonic() > deadline:
                is_one_sleep = loop.has_timers() and loop.steps - steps < _STEPS_OF_POLLING * len(left)
                self._tell_of_long_wait(left, goes_on=not (loop.awaits_input() or is_one_sleep))
                deadline, steps = time.monotonic() + _PATIENCE_SECONDS, loop.steps
        return {action: outcomes[action] for action in self.pending if action in outcomes}

    def _tell_of_long_wait(self, actions: list[SlowAction], *, goes_on: bool) -> None:
        consequence = "so the agents go on meanwhile, and the run may not repeat"
        if not goes_on:
            consequence = "and all agents wait for it; with --realtime they would go on"
        for action in actions:
            self._not_awaited.update([action.name] * goes_on)
            self.warn(action.agent, AgentlangError(f"{action.name} takes long, {consequence}", action.at))

    def close(self) -> None:
        self.loop.close()
        self.pending.clear()
