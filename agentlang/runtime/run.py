"""One run of a system, which the command line, the stepper and the Python API all drive."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.loading import CompiledSystem
from agentlang.errors import AgentlangError, LoadError, RunError
from agentlang.knowledge.system_knowledge import SystemKnowledge
from agentlang.prolog import engine
from agentlang.prolog.database import Database
from agentlang.prolog.program import PrologProgram
from agentlang.runtime.options import Options
from agentlang.runtime.outside import Outside
from agentlang.runtime.peers import Peers
from agentlang.runtime.platform import Platform
from agentlang.runtime.population import Population
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.results import Results
from agentlang.runtime.rounds.loop import Rounds
from agentlang.runtime.worlds.world import World
from agentlang.world.environment import Environment

T = TypeVar("T")

REPORT_FORMAT = 1
_ROUNDS_BETWEEN_UPKEEP = 500


def population_class(compiled: CompiledSystem) -> Callable[[Any, Platform], Population]:
    # Imported here, so that a program's start does not pay for the other language.
    if isinstance(compiled, AplSystem):
        from agentlang.runtime.apl.agent import AplPopulation

        return AplPopulation
    from agentlang.runtime.goal.agent import GoalPopulation

    return GoalPopulation


class Run(Results):
    """A compiled system with its agents and worlds started."""

    def __init__(
        self,
        compiled: CompiledSystem,
        options: Options,
        parameters: Mapping[str, object] | None = None,
        environments: Mapping[str, Environment] | None = None,
        new_database: Callable[[PrologProgram], Database] = Database,
        worlds: dict[str, World] | None = None,
        peers: Peers | None = None,
        outside: Outside | None = None,
    ) -> None:
        self.compiled = compiled
        self.outside = outside or Outside()
        self.worlds = (
            self.outside.worlds(compiled, environments or {}, parameters or {}, options) if worlds is None else worlds
        )
        if any(world.is_realtime for world in self.worlds.values()):
            options = options._replace(realtime=True)
        self.options = options
        self.knowledge = SystemKnowledge(options.cache, options.max_inferences, new_database)
        self.platform = Platform(options, self.knowledge, self.worlds, peers, self.outside)
        self.platform.clock.limit_steps(options.max_rounds)
        self.agents = self.platform.scheduler.agents
        self.reporter = self.platform.reporter
        self.rounds = Rounds(self.platform)
        self.seconds = 0.0
        self.stopped = "max-rounds"
        self.on_long_work: Callable[[], None] | None = None
        """Called now and then in a long query or a long round. It may raise, to break the run off."""
        self.may_have_news = True
        """Whether someone may have changed an agent or a world since the last round."""
        for world in self.worlds.values():
            world.on_error = lambda name, error: self.reporter.on_error(name, error)
            world.on_refusal = partial(self.platform.warnings.refused_later, world.name, world.at)
        try:
            with engine.locked():
                self.population = population_class(compiled)(compiled, self.platform)
                self.population.start()
                self.reporter.warnings.add_from_loading([*compiled.warnings, *self.knowledge.new_warnings()])
        except BaseException as error:
            self.close()
            if isinstance(error, RunError):
                raise LoadError(error.message, error.position) from None
            raise

    @property
    def round(self) -> int:
        return self.platform.clock.round

    def set_listeners(self, listeners: list[Callable[[TraceEvent], None]]) -> None:
        switched = bool(listeners) != bool(self.reporter.listeners)
        self.reporter.listeners = listeners
        for agent in self.agents.values() if switched else ():
            agent.set_tracing(bool(listeners))

    def advance(self, rounds: int | None = None) -> str:
        """Runs that many more rounds, or to the end, and says why it stopped."""
        self._run_rounds(rounds)
        if self.stopped != "max-rounds":
            self.finish_lines()
        return self.stopped

    def _run_rounds(self, rounds: int | None) -> None:
        start, was_idle, self.stopped = time.perf_counter(), self.stopped == "idle", "interrupted"
        first = self.round
        last = sys.maxsize if rounds is None else self.round + rounds
        try:
            with engine.locked(self.on_long_work):
                self.may_have_news |= was_idle
                stretch = partial(self._run_stretch, was_idle=was_idle)
                stopped = None
                while not stopped:
                    stopped = self.outside.advance(stretch, min(last, self.round + _ROUNDS_BETWEEN_UPKEEP))
                    engine.call("adjust_atom_collector")
                    for warning in self.knowledge.new_warnings():
                        self.reporter.warnings.add("Prolog", warning)
                    stopped = stopped or ("max-rounds" if self.round >= last else None)
                self.stopped = stopped
        finally:
            self.seconds += time.perf_counter() - start
        if self.stopped == "idle" and (not was_idle or self.round > first):
            for agent in self.agents.values():
                agent.warn_if_left_waiting()

    def _run_stretch(self, last_round: int, *, was_idle: bool) -> str | None:
        if self.may_have_news:
            self.may_have_news = False
            self.rounds.deliver_from_outside(perceive=was_idle)
        return self.rounds.advance(last_round)

    def finish_lines(self) -> None:
        self.reporter.finish_lines()

    def agent_names(self) -> list[str]:
        return list(self.agents)

    def everywhere(self, question: Callable[[Platform], T]) -> list[T]:
        return [question(self.platform)]

    def errors(self) -> list[AgentlangError]:
        return self.agent_errors() + [world.error for world in self.worlds.values() if world.error]

    def report(self) -> dict[str, Any]:
        return {
            "format": REPORT_FORMAT,
            "stopped": self.stopped,
            "rounds": self.round,
            "seconds": round(self.seconds, 6),
            "agents": self.agent_reports(),
            "environments": {name: world.state() for name, world in self.worlds.items()},
            "queries": self.queries(),
        }

    def close_worlds(self) -> None:
        try:
            self.outside.close()
        finally:
            self.platform.slow_actions.close()
            for world in self.worlds.values():
                world.close()

    def close(self) -> None:
        self.close_worlds()
        with engine.locked():
            self.knowledge.close()
