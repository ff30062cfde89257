"""Runs one test file to its verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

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


def run_test(
    path: Path,
    options: Options,
    parameters: Mapping[str, object],
    max_rounds: int | None = None,
    on_start: Callable[[Run], None] = lambda run: None,
) -> Verdict:
    test = CompiledTest(path)
    with closing(Run(test.system, options, parameters)) as run:
        monitors: list[Monitor] = []

        def monitor(agent: Agent) -> None:
            if isinstance(agent, GoalAgent) and agent.program.name in test.agent_tests:
                monitors.append(Monitor(agent, test.agent_tests[agent.program.name]))

        run.population.on_new_agent = monitor
        for agent in run.agents.values():
            monitor(agent)
        if not monitors:
            raise LoadError("the launch policy starts none of the agents that this tests", test.at)
        run.reporter.warnings.add_from_loading(test.warnings)
        on_start(run)
        _run_to_the_end(run, monitors, test.timeout, max_rounds)
        verdicts = {
            each.agent.name: AgentVerdict(
                sorted(each.failures, key=lambda failure: failure.requirement.at.offset), each.error, each.timed_out
            )
            for each in monitors
        }
        other_errors = [error for error in run.errors() if all(error is not each.error for each in monitors)]
        return Verdict(
            verdicts, [*run.reporter.warnings.warnings(), *other_errors, *_unasked(test, monitors)], run.round
        )


def _run_to_the_end(run: Run, monitors: list[Monitor], timeout: float, max_rounds: int | None) -> None:
    is_late = False

    def time_out() -> None:
        nonlocal is_late
        is_late = True
        for monitor in monitors:
            monitor.time_out()

    if timeout:
        run.platform.clock.set_timer(round(timeout * 1000), time_out)
    while not all(monitor.is_finished for monitor in monitors):
        stopped = run.advance(1)
        if is_late or stopped != "max-rounds" or (max_rounds is not None and run.round >= max_rounds):
            with engine.locked():
                time_out()


def _unasked(test: CompiledTest, monitors: list[Monitor]) -> Iterator[AgentlangError]:
    for key, at in test.tested_modules.items():
        if not any(key in monitor.entered for monitor in monitors):
            yield AgentlangError(f"no tested agent entered {key[0]}, so its test has no result", at)
        elif not any(key in monitor.have_left for monitor in monitors):
            for requirement in next(iter(test.agent_tests.values())).requirements.get(key, ()):
                if requirement.syntax.kind == "post":
                    yield AgentlangError(f"{key[0]} never left, so its post was not asked", requirement.syntax.at)
