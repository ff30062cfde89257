"""A run whose agents are split over the ranks. Rank 0 is used as any run is, and has the others do the same."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from agentlang.compiler.loading import CompiledSystem
from agentlang.errors import AgentlangError, CacheMismatchError, LoadError, RunError
from agentlang.mpi.exchange import Exchange
from agentlang.mpi.network import Network
from agentlang.mpi.output import Output
from agentlang.mpi.worlds import Description, MirrorHost, describe
from agentlang.runtime.agent import Activity
from agentlang.runtime.goal.agent import GoalPopulation
from agentlang.runtime.options import Options
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import QueryCount, Run
from agentlang.runtime.unreached import Unreached
from agentlang.runtime.worlds.starting import start_worlds
from agentlang.runtime.worlds.world import World


class SplitRun(Run):
    def __init__(
        self, network: Network, compiled: CompiledSystem, options: Options, parameters: Mapping[str, object]
    ) -> None:
        self.exchange = Exchange(network)
        self._network = network
        self._mirrors: dict[World, MirrorHost] = {}
        self._is_asked = False
        worlds = self._mirrored_worlds(compiled, options, parameters)
        network.on_all_ranks(partial(super().__init__, compiled, options, worlds=worlds, peers=self.exchange))
        self.exchange.platform = self.platform
        self.platform.warnings.agents_of_peers = self.exchange.rank_of
        self.exchange.output = Output(self.reporter, is_first=network.rank == 0)
        self.exchange.roster = self.population.roster if isinstance(self.population, GoalPopulation) else None
        warnings = [warning for each in network.gather(self.reporter.load_warnings) for warning in each]
        self.reporter.load_warnings = list({str(warning): warning for warning in warnings}.values())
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
            world.guarded(look, None)

        world.on_entity = launch_and_look
        if self._network.rank:
            world.on_error = lambda name, error: None
        try:
            world.call(look)
        except RunError as error:
            raise LoadError(error.message, error.position) from None

    def serve(self) -> None:
        """All that the other ranks do."""
        while request := self._network.broadcast(None):
            self._network.gather(self._answer(*request))

    def release_ranks(self) -> None:
        self._network.broadcast(None)

    def _everywhere(self, method: str, *arguments: object) -> list[Any]:
        """What each rank's own part answers."""
        if self._is_asked:  # one method is using another
            return [self._answer(method, *arguments)]
        self._network.broadcast((method, *arguments))
        return self._network.gather(self._answer(method, *arguments))

    def _answer(self, method: str, *arguments: object) -> Any:
        was_asked, self._is_asked = self._is_asked, True
        try:
            return (
                getattr(self, method)(*arguments) if method.startswith("_") else getattr(Run, method)(self, *arguments)
            )
        finally:
            self._is_asked = was_asked

    def set_listeners(self, listeners: list[Callable[[TraceEvent], None]]) -> None:
        Run.set_listeners(self, listeners)
        self._everywhere("_set_tracing", bool(listeners))

    def _set_tracing(self, tracing: bool) -> None:
        if self._network.rank:
            Run.set_listeners(self, [self.exchange.output.keep_event] * tracing)

    def advance(self, rounds: int | None = None) -> str:
        outcomes = self._everywhere("_advance", rounds)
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
                Run.advance(self, rounds)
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
        if not self._is_asked:
            ranks = enumerate(self._everywhere("_unfinished_lines"))
            for *_, rank in sorted(((round, rank) for rank, rounds in ranks for round in rounds), reverse=True):
                for output in self._everywhere("_finish_line", rank):
                    self.exchange.output.replay(output)

    def _unfinished_lines(self) -> list[int]:
        return list(self.reporter.unfinished_lines.values())

    def _finish_line(self, rank: int) -> list[Any]:
        if rank == self._network.rank:
            self.reporter.unfinished_lines.popitem()[0].finish_line()
        return self.exchange.output.take()

    def agent_names(self) -> list[str]:
        return list(map(str, self.exchange.rank_of))

    def agent_errors(self) -> list[AgentlangError]:
        return [error for errors in self._everywhere("agent_errors") for error in errors]

    def complaints(self) -> list[AgentlangError]:
        return [complaint for complaints in self._everywhere("complaints") for complaint in complaints]

    def unreached(self) -> Unreached:
        parts: list[Unreached] = self._everywhere("unreached")
        return Unreached(sum(part.total for part in parts), [each for part in parts for each in part.examples])

    def skipped_rules(self) -> int:
        return sum(self._everywhere("skipped_rules"))

    def queries(self) -> dict[str, int]:
        parts = self._everywhere("queries")
        return {key: sum(part[key] for part in parts) for key in parts[0]}

    def query_counts(self) -> list[QueryCount]:
        return [count for counts in self._everywhere("query_counts") for count in counts]

    def agent_reports(self) -> dict[str, Any]:
        return {name: report for reports in self._everywhere("agent_reports") for name, report in reports.items()}
