"""What can be asked about a run: its report, its errors and its counts.

A run may be split over several processes. So this class has no agents of its own to look at. It hands `everywhere` a
function of one process's platform, and combines the answers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

from agentlang.errors import AgentlangError
from agentlang.knowledge.system_knowledge import QueryCount
from agentlang.prolog import engine
from agentlang.runtime.platform import Platform
from agentlang.terms.printing import writeq

T = TypeVar("T")


class Results:
    """The part of `Run` that only reads."""

    stopped: str

    def everywhere(self, question: Callable[[Platform], T]) -> list[T]:
        """Gives each process's answer. The question may be pickled, so it must be a function of a module."""
        raise NotImplementedError

    def agent_reports(self) -> dict[str, Any]:
        return {name: report for reports in self.everywhere(_agent_reports) for name, report in reports.items()}

    def agent_errors(self) -> list[AgentlangError]:
        return [error for errors in self.everywhere(_agent_errors) for error in errors]

    def complaints(self) -> list[AgentlangError]:
        """Says what each plan waits for, once the run is stuck."""
        return [complaint for complaints in self.everywhere(_complaints) for complaint in complaints]

    def queries(self) -> dict[str, int]:
        """Gives the counters of the report."""
        totals: Counter[str] = Counter()
        for counters in self.everywhere(_counters):
            totals.update(counters)
        return dict(totals)

    def skipped_rules(self) -> int:
        return sum(self.everywhere(_skipped_rules))

    def query_counts(self) -> list[QueryCount]:
        """Gives the rows of --stats. Each process has its own row for a site."""
        return [count for counts in self.everywhere(_query_counts) for count in counts]


def _agent_reports(platform: Platform) -> dict[str, Any]:
    with engine.locked():
        return {
            name: {
                "prints": list(agent.prints),
                "beliefs": [writeq(fact) for fact in agent.state.beliefs.facts()],
                "goals": [str(goal) for goal in agent.state.goals.all()],
                "cycles": agent.cycles,
                "error": agent.error and str(agent.error),
            }
            for name, agent in platform.scheduler.agents.items()
        }


def _agent_errors(platform: Platform) -> list[AgentlangError]:
    return [agent.error for agent in platform.scheduler.agents.values() if agent.error]


def _complaints(platform: Platform) -> list[AgentlangError]:
    steps = [step for agent in platform.scheduler.awake for step in agent.blocked_steps()]
    return [step.complaint for step in steps] + platform.slow_actions.complaints()


def _counters(platform: Platform) -> dict[str, int]:
    return platform.knowledge.counters()


def _skipped_rules(platform: Platform) -> int:
    return sum(agent.skipped_rules for agent in platform.scheduler.agents.values())


def _query_counts(platform: Platform) -> list[QueryCount]:
    return platform.knowledge.query_counts()
