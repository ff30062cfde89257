"""The past of a run, which is replayed from its recording when someone asks about it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Generic, TypeVar

from agentlang.analysis.why.origins import Origins
from agentlang.analysis.why.subject import owner_of
from agentlang.cli.stepper.snapshots import Snapshot
from agentlang.cli.stepper.snapshotting import Snapshotter
from agentlang.errors import DepartureError
from agentlang.recordings.file import Recording
from agentlang.recordings.outside import Replay
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run

T = TypeVar("T")

_ROUNDS_AT_A_TIME = 30
"""Going back means replaying from the start, so that takes the snapshots of several rounds."""


class _Reached(BaseException):
    """Breaks a replay off in the middle of a round."""


class _Replayed(Generic[T]):
    """A replay with its listener. It only goes forward, so for an earlier round it starts again."""

    def __init__(self, recording: Recording, listen: Callable[[Run], T], *, draws: bool) -> None:
        self._recording = recording
        self._listen = listen
        self._draws = draws
        self._current: tuple[Run, T] | None = None

    def at(self, round: int, prepare: Callable[[Run, T], None] = lambda run, listener: None) -> tuple[Run, T]:
        if self._current and self._current[0].round > round:
            self.close()
        if not self._current:
            run = Replay(self._recording, draws=self._draws).run
            self._current = run, self._listen(run)
        run = self._current[0]
        try:
            if round > run.round:
                prepare(*self._current)
                run.advance(round - run.round)
        except BaseException:
            self.close()
            raise
        return self._current

    def close(self) -> None:
        if self._current:
            self._current[0].close()
            self._current = None


class Past:
    """Belongs to the thread that runs the program."""

    def __init__(self, recording: Recording) -> None:
        self._states = _Replayed(recording, Snapshotter, draws=True)
        self._origins = _Replayed(recording, self._trace, draws=False)
        self._traced_agent = ""

    def run_at(self, round: int) -> Run:
        return self._states.at(round, _stop_tracing)[0]

    def snapshots_up_to(self, round: int) -> Iterator[Snapshot]:
        first = max(1, round - _ROUNDS_AT_A_TIME + 1)
        run, snapshotter = self._states.at(first - 1, _stop_tracing)
        snapshotter.set_traced(True)
        run.set_listeners([snapshotter.hear])
        if first == 1:
            yield snapshotter.snapshot()
        for each in range(first, round + 1):
            yield self._states.at(each)[1].snapshot()

    def origins(self, agent: str, round: int, acts: int | None) -> Origins:
        """Gives them after a round, or with `acts` after that many rules and actions of the agent in it."""
        if agent != self._traced_agent:
            self._traced_agent = agent
            self._origins.close()
        run, origins = self._origins.at(round if acts is None else round - 1)
        left = acts

        def count(event: TraceEvent) -> None:
            nonlocal left
            if left and event.kind in ("rule", "action") and owner_of(event.agent, run) == agent:
                left -= 1
                if not left:
                    raise _Reached

        if acts:
            run.reporter.listeners.append(count)
            with suppress(_Reached, DepartureError):
                self._origins.at(round)
            self._origins.close()
        return origins

    def _trace(self, run: Run) -> Origins:
        origins = Origins(run)
        run.reporter.hears_queries, run.reporter.listeners = False, [origins.hear]
        if agent := run.agents.get(self._traced_agent):  # one that is launched later is traced from its start
            agent.set_tracing(True)
        return origins

    def close(self) -> None:
        self._states.close()
        self._origins.close()


def _stop_tracing(run: Run, snapshotter: Snapshotter) -> None:
    snapshotter.set_traced(False)
    run.set_listeners([])
