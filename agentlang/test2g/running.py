"""Runs one test file to its verdict."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from agentlang.errors import AgentlangError, LoadError
from agentlang.prolog import engine
from agentlang.runtime.agent import Agent
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from agentlang.test2g.compiling import CompiledTest
from agentlang.test2g.monitor import Failure, Monitor


class AgentVerdict(NamedTuple):
    failures: list[Failure]
    error: AgentlangError | None
    timed_out: bool

    @property
    def passed(self) -> bool:
        return not (self.failures or self.error)


class Verdict(NamedTuple):
    agents: dict[str, AgentVerdict]
    warnings: list[AgentlangError]
    rounds: int

    @property
    def passed(self) -> bool:
        return all(agent.passed for agent in self.agents.values())


class TestRun(Run):
    """A run whose tested agents live by the test. It is over once they have all ended."""

    def __init__(self, test: CompiledTest, options: Options, parameters: Mapping[str, object], **more: Any) -> None:
        super().__init__(test.system, options, parameters, **more)
        self._test = test
        self._monitors: list[Monitor] = []
        self._is_late = False
        self.population.on_new_agent = self._watch
        for agent in self.agents.values():
            self._watch(agent)
        if not self._monitors:
            self.close()
            raise LoadError("the launch policy starts none of the agents that this tests", test.at)
        self.reporter.warnings.add_from_loading(test.warnings)
        if test.timeout:
            self.platform.clock.set_timer(round(test.timeout * 1000), self._time_out)

    def _watch(self, agent: Agent) -> None:
        if isinstance(agent, GoalAgent) and agent.program.name in self._test.agent_tests:
            self._monitors.append(Monitor(agent, self._test.agent_tests[agent.program.name]))

    def _time_out(self) -> None:
        self._is_late = True
        for monitor in self._monitors:
            monitor.time_out()

    def advance(self, rounds: int | None = None) -> str:
        last, limit = sys.maxsize if rounds is None else self.round + rounds, self.options.max_rounds
        while not all(monitor.is_finished for monitor in self._monitors):
            if self.round >= last:
                return "max-rounds"
            stopped = super().advance(1)
            if self._is_late or stopped != "max-rounds" or (limit is not None and self.round >= limit):
                with engine.locked():
                    self._time_out()
        self.stopped = "idle"
        return self.stopped

    def verdict(self) -> Verdict:
        monitors = self._monitors
        verdicts = {
            each.agent.name: AgentVerdict(
                sorted(each.failures, key=lambda failure: failure.requirement.at.offset), each.error, each.timed_out
            )
            for each in monitors
        }
        other_errors = [error for error in self.errors() if all(error is not each.error for each in monitors)]
        warnings = [*self.reporter.warnings.warnings(), *other_errors, *_unasked(self._test, monitors)]
        return Verdict(verdicts, warnings, self.round)


def _unasked(test: CompiledTest, monitors: list[Monitor]) -> Iterator[AgentlangError]:
    for key, at in test.tested_modules.items():
        if not any(key in monitor.entered for monitor in monitors):
            yield AgentlangError(f"no tested agent entered {key[0]}, so its test has no result", at)
        elif not any(key in monitor.have_left for monitor in monitors):
            for requirement in next(iter(test.agent_tests.values())).requirements.get(key, ()):
                if requirement.syntax.kind == "post":
                    yield AgentlangError(f"{key[0]} never left, so its post was not asked", requirement.syntax.at)
