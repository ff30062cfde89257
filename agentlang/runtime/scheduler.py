"""Which agents get a cycle in a round."""

from __future__ import annotations

from operator import attrgetter
from typing import Final

from agentlang.limits import NO_MEMORY
from agentlang.prolog.engine import memory
from agentlang.prolog.running import checkpoint
from agentlang.runtime.agent import AGENT_ERRORS, Activity, Agent, as_run_error, busier
from agentlang.runtime.clock import Clock

_ORDER: Final = attrgetter("order")


class Scheduler:
    """Knows which agents are awake, and gives each of them one cycle in a round."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.agents: dict[str, Agent] = {}
        self.awake: list[Agent] = []
        self._in_order = True
        self._added = 0
        self.waiting_for_percepts: dict[Agent, None] = {}

    def add(self, agent: Agent) -> None:
        agent.order, self._added = self._added, self._added + 1
        self.agents[agent.name] = agent
        self.awake.append(agent)

    def remove(self, agent: Agent) -> None:
        del self.agents[agent.name]
        self.waiting_for_percepts.pop(agent, None)
        if not agent.asleep:
            self.awake.remove(agent)

    def wake(self, agent: Agent) -> None:
        if agent.asleep and not (agent.ended or agent.paused):
            agent.asleep = False
            self._in_order = self._in_order and not (self.awake and self.awake[-1].order > agent.order)
            self.awake.append(agent)

    def give_cycles(self) -> Activity:
        """Gives a cycle to each agent that is awake, in order. Those that then have nothing to do fall asleep."""
        if not self._in_order:
            self.awake.sort(key=_ORDER)
            self._in_order = True
        busiest, any_asleep = Activity.IDLE, False
        for agent in self.awake:
            if checkpoint() and memory.is_low():
                self._stop_largest()
            agent.cycles += 1
            self._clock.steps = 0
            try:
                activity = agent.cycle()
            except AGENT_ERRORS as error:
                agent.stop(as_run_error(error, None))
                activity, busiest = Activity.IDLE, Activity.ACTED
            busiest = busier(busiest, activity)
            if activity is Activity.IDLE:
                agent.asleep = any_asleep = True
        if any_asleep:
            self.awake = [agent for agent in self.awake if not agent.asleep]
        return busiest

    def _stop_largest(self) -> None:
        living = [agent for agent in self.agents.values() if not agent.ended]
        if living:
            max(living, key=lambda agent: agent.footprint()).abandon(f"{NO_MEMORY}, of which this agent holds most")

    def wake_for_percepts(self) -> None:
        for agent in self.waiting_for_percepts:
            if agent.has_new_percepts():
                self.wake(agent)
