"""Rounds. Each gives every awake agent one cycle, in order, then ticks the environments and delivers mail."""

from __future__ import annotations

import sys

from agentlang.prolog.running import checkpoint
from agentlang.runtime.agent import Activity, Agent
from agentlang.runtime.platform import Platform
from agentlang.runtime.rounds.idling import Idler
from agentlang.runtime.rounds.stuck import StuckDetector

_ROUNDS_TO_WIND_UP = 20
"""How long a run may go on after a world has ended, so that its agents can shut down or handle its last events."""


class Rounds:
    """Runs round after round, until the system is idle or stuck or has reached a given round."""

    def __init__(self, platform: Platform) -> None:
        self._platform = platform
        self._peers = platform.peers
        self._scheduler = platform.scheduler
        self._clock = platform.clock
        self._mail = platform.mail
        self._worlds = list(platform.worlds.values())
        self._slow_actions = platform.slow_actions
        self._loop = platform.slow_actions.loop
        self._stuck = StuckDetector(platform)
        self._idler = Idler(platform)
        self._last_change = 0
        self._has_next_round = False
        """Set where `advance` stops, so that a run asks its worlds the same questions however it is divided."""
        self._final_round = sys.maxsize

    def advance(self, last_round: int) -> str | None:
        """The one step that drives everything. Runs up to that round, and says why if the run stopped before."""
        clock = self._clock
        while clock.round < self._final_round and (
            self._has_next_round or self._any_awake() or self._has_more_to_come()
        ):
            self._has_next_round = clock.round >= last_round
            if self._has_next_round:
                return None
            clock.round += 1
            activity = self._scheduler.give_cycles()
            if self._peers:
                activity = self._peers.exchange(activity)
            if self._loop.started is not None and not self._slow_actions.pending:
                self._slow_actions.run_tasks(is_busy=False)
            if self._slow_actions.pending and self._advance_slow_actions(activity):
                activity = Activity.ACTED
            if self._worlds and self._tick_worlds():
                activity = Activity.ACTED
            if self._mail.sent:
                self._mail.deliver()
            if clock.timers:
                clock.fire_timers()
            if activity is Activity.ACTED:
                self._last_change = clock.round
            elif activity is Activity.TRIED and not self._slow_actions.may_end():
                if self._is_stuck():
                    return "stuck"
                self._idler.briefly()
        return "stuck" if self._slow_actions.pending and clock.round < self._final_round else "idle"

    def _advance_slow_actions(self, activity: Activity) -> bool:
        is_quiet = activity is not Activity.ACTED
        return self._slow_actions.advance(is_quiet=is_quiet, milliseconds=self._idler.between_rounds())

    def _is_stuck(self) -> bool:
        return self._stuck.is_final(self._last_change) and not any(world.has_news() for world in self._worlds)

    def changed_from_outside(self, agent: Agent) -> None:
        self._last_change = self._clock.round + 1
        self._scheduler.wake(agent)

    def deliver_from_outside(self, *, perceive: bool) -> None:
        """Delivers the events and mail that came since the last round.

        Only a run that had ended perceives its worlds once more.
        """
        self._has_next_round = False
        if self._deliver_events() or self._mail.sent:
            self._last_change = self._clock.round + 1
        self._mail.deliver()
        if perceive:
            self._scheduler.wake_for_percepts()

    def _has_more_to_come(self) -> bool:
        if self._slow_actions.may_end():
            return True
        if any(world.busy() for world in self._worlds):
            self._slow_actions.run_tasks(is_busy=True)
            self._idler.for_busy_world()
            return True
        self._deliver_late_events()
        while not self._any_awake():
            if any(world.has_ended() for world in self._worlds):
                return self._final_round == sys.maxsize  # it takes a round to tell the agents
            timers = [moment for moment in self._platform.everywhere(self._clock.next_timer()) if moment is not None]
            if not timers:
                return False
            checkpoint()
            self._idler.for_timer(min(timers))
            self._clock.fire_timers()
            self._deliver_late_events()
        return True

    def _any_awake(self) -> bool:
        return self._peers.any_awake() if self._peers else len(self._scheduler.awake) > 0

    def _deliver_late_events(self) -> None:
        """Delivers the events that a thread emitted after the last round, and before its world ceased to be busy."""
        if self._deliver_events():
            self._last_change = self._clock.round + 1

    def _tick_worlds(self) -> bool:
        for world in self._worlds:
            world.tick()
            if world.has_ended():
                self._final_round = min(self._final_round, self._clock.round + _ROUNDS_TO_WIND_UP)
        self._scheduler.wake_for_percepts()
        return self._deliver_events()

    def _deliver_events(self) -> bool:
        delivered = False
        for world in self._worlds:
            delivered = world.deliver_events(self._mail) or delivered
        return delivered
