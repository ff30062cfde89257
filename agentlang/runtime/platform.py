"""The services that the agents of one run share."""

from __future__ import annotations

from typing import TypeVar

from agentlang.knowledge.system_knowledge import SystemKnowledge
from agentlang.runtime.mail import Mail
from agentlang.runtime.options import Options
from agentlang.runtime.outside import Outside
from agentlang.runtime.peers import Peers
from agentlang.runtime.reporting.reporter import Reporter
from agentlang.runtime.reporting.run_warnings import RunWarnings
from agentlang.runtime.scheduler import Scheduler
from agentlang.runtime.worlds.shared_loop import SharedLoop
from agentlang.runtime.worlds.world import World

T = TypeVar("T")


class Platform:
    """What the agents of one run share: the clock, scheduler, mail, environments, knowledge and reporter."""

    def __init__(
        self,
        options: Options,
        knowledge: SystemKnowledge,
        worlds: dict[str, World],
        peers: Peers | None,
        outside: Outside,
    ) -> None:
        self.peers = peers
        self.options = options
        self.knowledge = knowledge
        self.worlds = worlds
        self.outside = outside
        self.clock = outside.clock(realtime=options.realtime)
        loop = next((world.loop for world in worlds.values()), None) or SharedLoop()
        self.slow_actions = outside.slow_actions(self.clock, loop, realtime=options.realtime)
        self.scheduler = Scheduler(self.clock)
        self.reporter = Reporter(self.clock)
        self.warnings = RunWarnings(self.reporter.warnings)
        self.slow_actions.warn = self.reporter.warnings.add
        self.mail = Mail(self.warnings)
        self.last_refusal = -1
        """The last round in which an external action failed."""

    def everywhere(self, value: T) -> list[T]:
        """The value of each process that has a part of the run."""
        return self.peers.gather(value) if self.peers else [value]
