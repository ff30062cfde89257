"""A run whose agents are split over the ranks. Rank 0 is used as any run is, and has the others do the same."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from agentlang.compiler.loading import CompiledSystem
from agentlang.errors import CacheMismatchError, LoadError, RunError
from agentlang.mpi.exchange import Exchange
from agentlang.mpi.network import Network
from agentlang.mpi.output import Output
from agentlang.mpi.worlds import Description, MirrorHost, describe
from agentlang.runtime.agent import Activity
from agentlang.runtime.goal.agent import GoalPopulation
from agentlang.runtime.options import Options
from agentlang.runtime.platform import Platform
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run
from agentlang.runtime.worlds.starting import start_worlds
from agentlang.runtime.worlds.world import World

T = TypeVar("T")


class SplitRun(Run):
    """One rank's part of a run."""

    def __init__(
        self, network: Network, compiled: CompiledSystem, options: Options, parameters: Mapping[str, object]
    ) -> None:
        self.exchange = Exchange(network)
        self._network = network
        self._mirrors: dict[World, MirrorHost] = {}
        worlds = self._mirrored_worlds(compiled, options, parameters)
        network.on_all_ranks(partial(super().__init__, compiled, options, worlds=worlds, peers=self.exchange))
        self.exchange.platform = self.platform
        self.platform.warnings.agents_of_peers = self.exchange.rank_of
        self.exchange.output = Output(self.reporter, is_first=network.rank == 0)
        self.exchange.roster = self.population.roster if isinstance(self.population, GoalPopulation) else None
        for kept in network.gather(self.exchange.output.take()):  # the warnings from loading
            self.exchange.output.replay(kept)
        for world, host in self._mirrors.items():
            self._connect(world, host)

    def _mirrored_worlds(
        self, compiled: CompiledSystem, options: Options, parameters: Mapping[str, object]
    ) -> dict[str, World]:
        real: dict[str, World] = {}
        outcome: list[Description] | LoadError = []
        if self._network.rank == 0:
            try:
                real = start_worlds(compiled, {}, parameters, options)
                outcome = list(map(describe, real.values()))
            except LoadError as error:
                outcome = error
                for world in real.values():
                    world.close()
        if isinstance(outcome := self._network.broadcast(outcome), LoadError):
            raise outcome
        for description in outcome:
            host = MirrorHost(description, real.get(description.name), self._network)
            self._mirrors[world := World(host, compiled.dialect.numbers, description.at)] = host
            world.is_bundled = description.is_bundled
        return {world.name: world for world in self._mirrors}

    def _connect(self, world: World, host: MirrorHost) -> None:
        launch, look = world.on_entity, partial(host.renew, ticks=False)

        def launch_and_look(entity: str) -> None:
            launch(entity)
            for kept in self._network.gather(self.exchange.output.take()):  # before those of the next round
                self.exchange.output.replay(kept)
            world.guarded("", look, None)

        world.on_entity = launch_and_look
        if self._network.rank:
            world.on_error = lambda name, error: None
        try:
            world.call(look)
        except RunError as error:
            raise LoadError(error.message, error.position) from None

    def serve(self) -> None:
        """Answers rank 0's requests, which is all that the other ranks do."""
        while request := self._network.broadcast(None):
            self._network.gather(request(self))

    def release_ranks(self) -> None:
        self._network.broadcast(None)

    def everywhere(self, question: Callable[[Platform], T]) -> list[T]:
        return self._on_all_ranks(partial(_ask_platform, question=question))

    def _on_all_ranks(self, request: Callable[[SplitRun], T]) -> list[T]:
        self._network.broadcast(request)
        return self._network.gather(request(self))

    def set_listeners(self, listeners: list[Callable[[TraceEvent], None]]) -> None:
        Run.set_listeners(self, listeners)
        self._on_all_ranks(partial(SplitRun._set_tracing, tracing=bool(listeners)))

    def _set_tracing(self, tracing: bool) -> None:
        if self._network.rank:
            Run.set_listeners(self, [self.exchange.output.keep_event] * tracing)

    def advance(self, rounds: int | None = None) -> str:
        outcomes = self._on_all_ranks(partial(SplitRun._advance, rounds=rounds))
        for _, output in outcomes:
            self.exchange.output.replay(output)
        if stop := outcomes[0][0]:
            raise stop
        if self.stopped != "max-rounds":
            self.finish_lines()
        return self.stopped

    def _advance(self, rounds: int | None) -> tuple[BaseException | None, list[Any]]:
        exchange = self.exchange
        try:
            try:
                self._run_rounds(rounds)
            except (KeyboardInterrupt, CacheMismatchError) as stop:
                if exchange.has_stopped:
                    raise
                exchange.stop = stop  # it came in the middle of the cycles, and the others wait for this rank
                exchange.exchange(Activity.ACTED)
        except (KeyboardInterrupt, CacheMismatchError) as stop:
            return stop, exchange.output.take()
        return None, exchange.output.take()

    def finish_lines(self) -> None:
        """In the order of one process: the latest first."""
        ranks = enumerate(self._on_all_ranks(SplitRun._unfinished_lines))
        for *_, rank in sorted(((round, rank) for rank, rounds in ranks for round in rounds), reverse=True):
            for output in self._on_all_ranks(partial(SplitRun._finish_line, rank=rank)):
                self.exchange.output.replay(output)

    def _unfinished_lines(self) -> list[int]:
        return list(self.reporter.unfinished_lines.values())

    def _finish_line(self, rank: int) -> list[Any]:
        if rank == self._network.rank:
            self.reporter.unfinished_lines.popitem()[0].finish_line()
        return self.exchange.output.take()

    def agent_names(self) -> list[str]:
        return list(map(str, self.exchange.rank_of))


def _ask_platform(run: SplitRun, question: Callable[[Platform], T]) -> T:
    return question(run.platform)
