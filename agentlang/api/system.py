"""A loaded system, as Python sees it."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from types import MappingProxyType
from typing import Any, NoReturn, Self

from agentlang.analysis.checking import warnings_of
from agentlang.analysis.why.origins import Origins
from agentlang.api.agent import Agent
from agentlang.api.display import listed, table
from agentlang.errors import AgentlangError
from agentlang.prolog import engine
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run
from agentlang.world.environment import Environment

_MOST_AGENTS_SHOWN = 20

# The collector can strike inside a query, so a system that was never closed is freed at the next load.
_abandoned: list[ExitStack] = []


class System:
    """Made by `load` or `load_text`. Any thread may use it; calls from several take turns."""

    def __init__(self, run: Run, cleanup: ExitStack, *, keep_origins: bool = False) -> None:
        while _abandoned:
            _abandoned.pop().close()
        self._run = run
        self._lock = threading.RLock()
        self._cleanup = cleanup
        self._is_open = weakref.finalize(self, _abandoned.append, cleanup)
        self._in_round = False
        self._checked: list[AgentlangError] | None = None
        origins = Origins(run) if keep_origins else None
        if origins:
            run.set_listeners([origins.hear])
        self._agents = {name: Agent(agent, run, self._access, origins) for name, agent in run.agents.items()}
        system = weakref.proxy(self)  # the clean-up holds the run, so the run must not hold its system
        run.population.on_new_agent = lambda new: system._agents.update(
            {new.name: Agent(new, run, system._access, origins)}
        )

    @property
    def agents(self) -> Mapping[str, Agent]:
        return MappingProxyType(self._agents)

    @property
    def environments(self) -> Mapping[str, Environment]:
        return {name: world.environment for name, world in self._run.worlds.items()}

    @property
    def rounds(self) -> int:
        return self._run.round

    @property
    def errors(self) -> list[AgentlangError]:
        """What stopped an agent or an environment, and what each plan waits for if the run is stuck."""
        with self._access():
            return self._run.errors() + (self._run.complaints() if self._run.stopped == "stuck" else [])

    @property
    def warnings(self) -> list[AgentlangError]:
        """Those of `agentlang check`, and then those of the run so far, one for each place."""
        with self._access():
            if self._checked is None:
                self._checked = warnings_of(self._run.compiled, self._run.worlds, may_be_empty=True)
            places = {warning.position for warning in self._checked}
            return self._checked + [
                each for each in self._run.reporter.warnings.warnings() if each.position not in places
            ]

    def step(self) -> bool:
        """Runs one round, and says whether there is more to do."""
        return self._advance(1, None) == "max-rounds"

    def run(self, max_rounds: int | None = None) -> str:
        """Runs to the end, or for that many more rounds. Returns why it stopped: idle, stuck or max-rounds."""
        if max_rounds is not None and max_rounds < 0:
            raise ValueError("max_rounds cannot be negative")
        rounds = None if max_rounds is None else int(max_rounds)
        return self._advance(rounds, rounds)

    def _advance(self, rounds: int | None, max_rounds: int | None) -> str:
        with self._access(changes=True):
            if self._run.stopped == "interrupted":
                raise RuntimeError("an exception cut a round short, so this system can be read but not run any further")
            self._run.platform.clock.limit_steps(max_rounds)
            self._in_round = self._run.may_have_news = True
            try:
                return self._run.advance(rounds)
            finally:
                self._in_round = False

    def add_agent(self, name: str, program: str, *, entity: str | None = None) -> Agent:
        """`program` is a GOAL agent definition; or a 2APL file, or the name of a declared 2APL agent to start as."""
        with self._access(changes=True):
            run = self._run
            run.rounds.deliver_from_outside(perceive=False)  # a world may just have added an entity, and so an agent
            if not isinstance(name, str) or not name or name in run.platform.mail.mailboxes:
                raise ValueError(f"{name!r} is not a free name")
            if entity is not None and not any(entity in world.entities for world in run.worlds.values()):
                raise ValueError(f"there is no entity {entity}")
            try:
                run.population.add(name, program, entity)
            except BaseException:
                if self._agents.pop(name, None):
                    with suppress(AgentlangError):
                        run.population.remove(run.agents[name])
                raise
            run.rounds.changed_from_outside(run.agents[name])
            return self._agents[name]

    def remove_agent(self, name: str) -> None:
        """It leaves at once, with its beliefs, and runs no shutdown module."""
        with self._access(changes=True):
            if name not in self._agents:
                raise ValueError(f"there is no agent {name}")
            del self._agents[name]
            self._run.population.remove(self._run.agents[name])

    def subscribe(self, listener: Callable[[TraceEvent], object]) -> Callable[[], None]:
        """Calls the listener with each trace event from now on. Returns a function that ends that."""
        run = self._run

        def deliver(event: TraceEvent) -> None:
            listener(event)

        def unsubscribe() -> None:
            with self._access():
                run.set_listeners([each for each in run.reporter.listeners if each is not deliver])

        with self._access():
            run.set_listeners([*run.reporter.listeners, deliver])
        return unsubscribe

    def report(self) -> dict[str, Any]:
        """What `agentlang run --json` prints."""
        with self._access():
            return self._run.report()

    def close(self) -> None:
        """Frees what the system holds in Prolog."""
        with self._turn():
            if self._is_open.alive:
                with self._access(changes=True):
                    self._is_open.detach()
                    self._cleanup.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a System lives in Prolog and cannot be pickled or copied; pass its report(), or load it again")

    def __repr__(self) -> str:
        if not self._is_open.alive:
            return "<System, closed>"
        return f"<System of {len(self._agents):,} agent{'s' * (len(self._agents) != 1)} after round {self.rounds:,}>"

    def _repr_html_(self) -> str | None:
        if not self._is_open.alive:
            return None
        with self._access():
            rows = [
                (name, agent.status(), listed(list(map(str, agent.state.goals.all()))), "".join(agent.prints[-1:]))
                for name, agent in islice(self._run.agents.items(), _MOST_AGENTS_SHOWN)
            ]
            pictures = [environment._repr_html_() or "" for environment in self.environments.values()]
        return table(repr(self)[1:-1], ("agent", "status", "goals", "last print"), rows) + "".join(pictures)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """A run gives Prolog to other systems while it waits, but keeps its own."""
        if not self._lock.acquire(blocking=False):
            with engine.released():
                self._lock.acquire()
        try:
            with engine.locked():
                yield
        finally:
            self._lock.release()

    @contextmanager
    def _access(self, changes: bool = False) -> Iterator[None]:
        with self._turn():
            if not self._is_open.alive:
                raise RuntimeError("this system is closed")
            if changes and self._in_round:
                raise RuntimeError("from inside one of its rounds, a system can only be read")
            yield
