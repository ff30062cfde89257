"""Chooses the part of a trace to show, by agent, kind and round."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from agentlang.cli.output import diagnose
from agentlang.errors import AgentlangError, did_you_mean
from agentlang.runtime.reporting.trace import TraceEvent

KINDS = (
    *("rule", "action", "query", "belief", "percept", "goal", "plan"),
    *("send", "receive", "event", "print", "log", "warning", "error"),
)


class TraceFilter(NamedTuple):
    """An empty choice lets all through."""

    agents: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    rounds: range | None = None

    def has_agent(self, name: str) -> bool:
        """An agent's name also covers its 2APL modules."""
        return not self.agents or any(name == each or name.startswith(f"{each}.") for each in self.agents)

    def has_round(self, round: int) -> bool:
        return self.rounds is None or round in self.rounds

    def before(self, listener: Callable[[TraceEvent], None]) -> Callable[[TraceEvent], None]:
        def hear(event: TraceEvent) -> None:
            if self.has_round(event.round) and self.has_agent(event.agent) and event.kind in (self.kinds or KINDS):
                listener(event)

        return hear if self != TraceFilter() else listener

    def warn_of_unknown_agents(self, names: list[str]) -> None:
        for each in self.agents:
            if each not in names and each.partition(".")[0] not in names:
                diagnose(AgentlangError(f"there was no agent {each} to trace{did_you_mean(each, names)}"), "warning: ")
