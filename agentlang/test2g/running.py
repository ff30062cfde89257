"""Runs one test file to its verdict."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from agentlang.errors import AgentlangError, LoadError, RunError
from agentlang.prolog import engine
from agentlang.runtime.agent import Agent
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from agentlang.test2g.compiling import CompiledTest
from agentlang.test2g.monitor import Failure, Monitor

_LEAST_REAL_SECONDS = 5.0
"""Simulated time stands still within a round, so there the timeout counts real seconds, with a margin."""


class AgentVerdict(NamedTuple):
    failures: list[Failure]
    error: AgentlangError | None
    timed_out: bool

    @property
    def passed(self) -> bool:
        return not (self.failures or self.error)


class Verdict(NamedTuple):
    agents: dict[str, AgentVerdict]
    errors: list[AgentlangError]
    """Those that stopped a teammate or the world."""
    warnings: list[AgentlangError]
    unasked: list[AgentlangError]
    """What the test was meant to ask, and never did. The original passes such a test, so only a strict one fails."""
    rounds: int

    def has_passed(self, *, strictly: bool) -> bool:
        is_whole = not (self.errors or (strictly and self.unasked))
        return is_whole and all(agent.passed for agent in self.agents.values())

    @property
    def passed(self) -> bool:
        return self.has_passed(strictly=False)


class _Overdue(BaseException):
    """Breaks off a round that has outlasted the timeout."""


class TestRun(Run):
    """A run whose tested agents live by the test. It is over once they have all ended."""

    def __init__(self, test: CompiledTest, options: Options, parameters: Mapping[str, object], **more: Any) -> None:
        super().__init__(test.system, options, parameters, **more)
        self._test = test
        self._monitors: list[Monitor] = []
        self._is_late = False
        self._real_seconds: float | None = None
        self.population.on_new_agent = self._watch
        for agent in self.agents.values():
            self._watch(agent)
        if not self._monitors:
            self.close()
            raise LoadError("the launch policy starts none of the agents that this tests", test.at)
        self.reporter.warnings.add_from_loading(test.warnings)
        if test.timeout:
            self.platform.clock.set_timer(round(test.timeout * 1000), self._time_out)
            self._real_seconds = max(test.timeout, _LEAST_REAL_SECONDS)
            self.platform.slow_actions.longest = self._real_seconds
            self.platform.slow_actions.on_overdue = self._time_out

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
            try:
                stopped = self._next_round()
            except _Overdue:
                self._break_off()
                break
            if self._is_late or stopped != "max-rounds" or (limit is not None and self.round >= limit):
                with engine.locked():
                    self._time_out()
        self.stopped = "idle"
        return self.stopped

    def _next_round(self) -> str:
        def check_time() -> None:
            if outer:
                outer()
            elif self._real_seconds and time.thread_time() > start + self._real_seconds:
                raise _Overdue

        outer, start, self.on_long_work = self.on_long_work, time.thread_time(), check_time
        try:
            return super().advance(1)
        finally:
            self.on_long_work = outer

    def _break_off(self) -> None:
        busy = [agent for agent in self.platform.scheduler.awake if isinstance(agent, GoalAgent) and agent.calls]
        at = max(busy, key=lambda agent: (agent.cycles, agent.order)).calls[-1][0].at if busy else self._test.at
        reason = f"round {self.round:,} had not ended after {self._real_seconds:g} s of computing; does this loop?"
        for monitor in self._monitors:
            monitor.break_off(RunError(reason, at))

    def verdict(self) -> Verdict:
        monitors = self._monitors
        verdicts = {
            each.agent.name: AgentVerdict(
                sorted(each.failures, key=lambda failure: failure.requirement.at.offset), each.error, each.timed_out
            )
            for each in monitors
        }
        errors = [error for error in self.errors() if all(error is not each.agent.error for each in monitors)]
        in_shutdown = [each.agent.error for each in monitors if each.agent.error and not each.error]
        warnings = [*self.reporter.warnings.warnings(), *in_shutdown]
        return Verdict(verdicts, errors, warnings, list(_unasked(self._test, monitors)), self.round)


def _unasked(test: CompiledTest, monitors: list[Monitor]) -> Iterator[AgentlangError]:
    requirements = next(iter(test.agent_tests.values())).requirements
    untils = [step.until.at for each in test.agent_tests.values() for step in each.steps if step.until]
    if not (untils or any(requirements.values())):
        yield AgentlangError("this test has no condition", test.at)
    for key, at in test.tested_modules.items():
        if not any(key in monitor.entered for monitor in monitors):
            yield AgentlangError(f"no tested agent entered {key[0]}, so its test has no result", at)
            continue
        for written in (each.syntax for each in requirements.get(key, ())):
            if written.kind == "post" and not any(key in monitor.have_left for monitor in monitors):
                yield AgentlangError(f"{key[0]} never left, so its post was not asked", written.at)
            if written.kind == "leadsto" and not any(written.at in monitor.leadstos_asked for monitor in monitors):
                yield AgentlangError("the left side never held at a check, so the right was not asked", written.at)
    for at in dict.fromkeys(untils):
        if not any(at in monitor.untils_met for monitor in monitors):
            yield AgentlangError("this until never held", at)
    for name in test.agent_tests:
        if not any(monitor.has_acted for monitor in monitors if monitor.agent.program.name == name):
            yield AgentlangError(f"no agent {name} acted in the test", test.at)
