"""Runs the program in a thread of its own, which can be held in the middle of a cycle.

A held thread keeps the Prolog lock. So everything that touches Prolog is sent to this thread as a request.
"""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from enum import Enum, auto
from queue import SimpleQueue
from typing import TypeVar

from agentlang.analysis.why.origins import Origins
from agentlang.analysis.why.subject import agent_named, owner_of
from agentlang.cli.opening import Opened
from agentlang.cli.stepper.breakpoints import Breakpoints
from agentlang.cli.stepper.past import Past
from agentlang.cli.stepper.snapshots import History, Snapshot
from agentlang.cli.stepper.snapshotting import Snapshotter
from agentlang.errors import AgentlangError, CacheMismatchError, LoadError
from agentlang.prolog import engine
from agentlang.recordings.outside import Recorder
from agentlang.runtime.agent import Agent
from agentlang.runtime.reporting.trace import TraceEvent

T = TypeVar("T")

_FRAME_SECONDS = 0.1
_FAST_FRAME_SECONDS = 0.5
"""Drawing takes its time from the run, since the two share Python."""
_SECONDS_AT_FULL_DETAIL = 0.3
"""For so long a run that continues keeps each round. Then it speeds up, and an earlier round is replayed if wanted."""
_ROUNDS_AT_FULL_DETAIL = 5
"""The rounds that are kept before the one that a move is bound for."""
_PATIENCE_SECONDS = 0.3
_CLOSING_SECONDS = 2


class Pace(Enum):
    ACTION = auto()
    ROUND = auto()
    ONWARDS = auto()


class _Abandoned(BaseException):
    """Unwinds the run or a question. No handler of the runtime or of an environment catches it."""


class Driver:
    """The public methods are for the thread that draws, and only `close` waits."""

    def __init__(self, opened: Opened, other_listeners: Sequence[Callable[[TraceEvent], None]] = ()) -> None:
        run, last_round, recording = opened
        assert recording
        self.run = run
        self._last_round = sys.maxsize if last_round is None else last_round
        self.breakpoints = Breakpoints(run, self._last_round)
        self.sources = self.breakpoints.sources()
        self.complaints: list[AgentlangError] = []
        """Why the run failed, beyond the errors of its agents."""
        self.crash: BaseException | None = None
        self.on_change: Callable[[], object] = lambda: None
        """Called in the driver's thread."""
        self._past = Past(recording)
        self._snapshotter = Snapshotter(run)
        self._other_listeners = other_listeners
        self._requests: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="agentlang driver", daemon=True)
        # Moves and questions are numbered, so that a pause reaches those that still wait in the queue and no later one.
        self._issued = self._current = self._withdrawn = self._overtaken = self._last_move = self._completed = 0
        self._withdrawn_at = self._next_frame = self._moved_at = 0.0
        self._pace: Pace | None = None
        self._destination: int | None = None
        """The round that the move goes straight to, past any breakpoint."""
        self._stride = 1
        self._news: str | None = None
        """Of a message at a breakpoint. The run is held once the action that sends it is done."""
        self._ending: str | None = None
        self._is_asking = self._is_closing = False

        run.on_long_work = self._in_long_work
        self._set_traced(True)
        self.history = History(self._snapshotter.snapshot())

    def start(self) -> None:
        self._thread.start()

    @property
    def is_moving(self) -> bool:
        return self._completed < self._last_move

    def move(self, pace: Pace, destination: int | None = None) -> None:
        number = self._last_move = self._issued = self._issued + 1

        def begin() -> None:
            self._current, self._pace, self._destination = number, pace, destination
            self._moved_at, self._stride = time.monotonic(), 1
            if self._ending or number <= max(self._withdrawn, self._overtaken):
                self._rest()

        self._requests.put(begin)

    def ask(self, question: Callable[[], T]) -> Future[T]:
        """The question is put once the moves before it are over."""
        answer: Future[T] = Future()
        number = self._issued = self._issued + 1

        def respond() -> None:
            self._current, self._is_asking = number, True
            try:
                with engine.locked(self._leave_if_unwanted):
                    answer.set_result(question())
            except _Abandoned:
                answer.cancel()
            except Exception as error:
                answer.set_exception(error)
            finally:
                self._is_asking = False

        self._requests.put(respond)
        return answer

    def pause(self) -> None:
        """Ends the moves so far, and gives up any question so far that turns out to be slow."""
        self._withdrawn_at, self._withdrawn = time.monotonic(), self._issued

    def close(self) -> None:
        self._is_closing = True
        self._requests.put(lambda: None)
        if self._thread.is_alive():
            self._thread.join(_CLOSING_SECONDS)  # an environment's own code, or a real-time sleep, cannot be cut short

    # For questions, which run in the driver's thread.

    def snapshot_at(self, round: int) -> Snapshot:
        if not self.history.at(round):
            for snapshot in self._replayed().snapshots_up_to(round):
                self.history.keep(snapshot)
        return self.history.at(round) or self.history.latest

    def agent_at(self, shown: Snapshot, name: str) -> Agent:
        is_present = shown.round == self.run.round
        return agent_named(name, self.run if is_present else self._replayed().run_at(shown.round))

    def origins_at(self, shown: Snapshot, name: str) -> Origins:
        is_partial = shown.round == self.run.round and self.history.latest.is_partial
        return self._replayed().origins(name, shown.round, self._snapshotter.acts[name] if is_partial else None)

    def _replayed(self) -> Past:
        if isinstance(self.run.outside, Recorder):
            self.run.outside.write()
        return self._past

    # The driver's thread.

    def _work(self) -> None:
        try:
            while True:
                self._serve_until_moved()
                self._run_round()
        except _Abandoned:
            pass
        except BaseException as error:
            self.crash = error
            self.on_change()
        finally:
            self.run.stopped = self._ending or "interrupted"
            self._past.close()
            self.run.close()

    def _serve_until_moved(self) -> None:
        self._leave_if_unwanted()
        while self._pace is None:
            self._requests.get()()
            self._leave_if_unwanted()

    def _leave_if_unwanted(self) -> None:
        if self._is_closing or (self._is_asking and self._current <= self._withdrawn):
            raise _Abandoned

    def _in_long_work(self) -> None:
        self._leave_if_unwanted()
        if self._is_overdue() and not self._is_asking:  # only a traced run can be held within a round
            self._set_traced(True)

    def _is_overdue(self) -> bool:
        """A pause waits for the end of the round, but a chunk or a module can make a round endless."""
        return self._current <= self._withdrawn and time.monotonic() > self._withdrawn_at + _PATIENCE_SECONDS

    def _set_traced(self, is_traced: bool) -> None:
        self._snapshotter.set_traced(is_traced)
        self.run.set_listeners([*self._other_listeners, *[self._hear] * is_traced])

    def _run_round(self) -> None:
        """Runs one round, or on the way to a far one as many as take a moment."""
        run, start = self.run, time.monotonic()
        point = self.breakpoints.next_round(run.round) if self._destination is None else None
        goal = min(
            self._last_round, point.number if point else sys.maxsize if self._destination is None else self._destination
        )
        is_far = (
            self._pace is Pace.ONWARDS and self._current > self._withdrawn and goal - run.round > _ROUNDS_AT_FULL_DETAIL
        )
        hurries = is_far and (self._destination is not None or start > self._moved_at + _SECONDS_AT_FULL_DETAIL)
        is_traced = not hurries or (self._destination is None and self.breakpoints.need_trace())
        if is_traced != self._snapshotter.is_traced:
            self._set_traced(is_traced)
            self.breakpoints.state_changed(*run.agents)
            self.breakpoints.query_turned_true()  # what became true meanwhile was passed on purpose
        try:
            stopped = run.advance(
                min(1, goal - run.round) if is_traced else min(self._stride, goal - run.round - _ROUNDS_AT_FULL_DETAIL)
            )
        except (CacheMismatchError, LoadError) as mismatch:  # or a recording turns out to be damaged
            self._end("interrupted", [mismatch])
            return
        self._stride = 2 * self._stride if time.monotonic() - start < _FRAME_SECONDS / 4 else max(1, self._stride // 2)
        with engine.locked(self._leave_if_unwanted):
            hit = self.breakpoints.query_turned_true()
            if stopped != "max-rounds" or run.round >= self._last_round:
                self._end(stopped, run.complaints() if stopped == "stuck" else [])
            elif hit and self._destination is None:
                self._hold(*hit, is_partial=False)
            elif point and run.round == point.number:
                self._hold(point.agent if point.agent in run.agents else None, f"Breakpoint: {point}", is_partial=False)
            elif self._pace is Pace.ROUND or run.round >= goal or (is_traced and self._current <= self._withdrawn):
                self._hold(None, "", is_partial=False)
            else:
                self._show_in_passing(keeps_round=not hurries)

    def _end(self, ending: str, complaints: list[AgentlangError]) -> None:
        self.run.finish_lines()
        self._ending, self.complaints = ending, complaints
        for complaint in complaints:
            self._snapshotter.remark("error", "", complaint)
        self._hold(None, complaints[0].message if ending == "interrupted" else "", is_partial=False)

    def _hear(self, event: TraceEvent) -> None:
        owner, kind = owner_of(event.agent, self.run), event.kind
        self._snapshotter.hear(event)
        if kind in ("belief", "goal", "percept", "receive"):
            self.breakpoints.state_changed(owner)
        elif kind == "query":
            self._leave_if_unwanted()
        elif kind == "send":
            self._news = self._news or self.breakpoints.reached_by(event, owner)
        elif kind in ("rule", "action"):  # the others can arrive from inside Prolog, where the run cannot be held
            self._consider_holding(event, owner)

    def _consider_holding(self, event: TraceEvent, owner: str) -> None:
        self._leave_if_unwanted()
        reached, self._news = self.breakpoints.reached_by(event, owner) or self._news, None
        actor, news = self.breakpoints.query_turned_true() or (owner, reached or "")
        news = news if self._destination is None else ""
        if news or self._is_overdue() or (self._pace is Pace.ACTION and event.kind == "action"):
            self._hold(actor, news, is_partial=True)
            self._serve_until_moved()

    def _hold(self, actor: str | None, news: str, *, is_partial: bool) -> None:
        snapshot = self._snapshotter.snapshot()
        self.history.add(snapshot._replace(actor=actor, news=news, is_partial=is_partial, ending=self._ending))
        if news:  # keys that were pressed ahead must not carry the run past a breakpoint
            self._overtaken = self._last_move
        self._rest()

    def _rest(self) -> None:
        self._pace, self._completed = None, self._current
        self.on_change()

    def _show_in_passing(self, *, keeps_round: bool) -> None:
        start = time.monotonic()
        if keeps_round or start >= self._next_frame:
            self.history.add(self._snapshotter.snapshot())
        if start >= self._next_frame:
            now = time.monotonic()
            pause = _FRAME_SECONDS if keeps_round else _FAST_FRAME_SECONDS
            self._next_frame = now + max(pause, 10 * (now - start))  # a huge belief base is shown less often
            self.on_change()
