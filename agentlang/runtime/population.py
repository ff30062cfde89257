"""Which agents a run has. Each language has its own way to start them."""

from __future__ import annotations

from collections.abc import Callable

from agentlang.runtime.agent import Agent
from agentlang.runtime.platform import Platform


class Population:
    """Adds agents to a run and takes them out. Each language has a subclass."""

    def __init__(self, platform: Platform) -> None:
        self.platform = platform
        self.on_new_agent: Callable[[Agent], None] | None = None

    def start(self) -> None:
        """Adds the agents that the system file declares."""
        raise NotImplementedError

    def add(self, name: str, program: str, entity: str | None) -> None:
        raise NotImplementedError

    def own_part(self, names: list[str], *, at_start: bool) -> slice:
        part = self.platform.peers.own_part(names, at_start=at_start) if self.platform.peers else range(len(names))
        return slice(part.start, part.stop)

    def admit(self, agent: Agent) -> None:
        self.platform.scheduler.add(agent)
        if self.platform.reporter.listeners:
            agent.set_tracing(True)
        if self.on_new_agent:
            self.on_new_agent(agent)

    def remove(self, agent: Agent) -> None:
        """Takes the agent out whole, even if a hook of its world raises."""
        agent.finish_line()
        self.platform.slow_actions.cancel(agent.name)
        self.platform.scheduler.remove(agent)
        try:
            agent.dismiss()
        finally:
            agent.ended = True
