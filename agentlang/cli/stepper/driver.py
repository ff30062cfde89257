"""Runs the program in a thread of its own, which can be held in the middle of a cycle.

A held thread keeps the Prolog lock. So everything that touches Prolog is sent to this thread as a request.
"""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from enum import Enum, auto
from queue import SimpleQueue
from typing import TypeVar

from agentlang.cli.stepper.breakpoints import Breakpoints, sources_of
from agentlang.cli.stepper.recorder import Recorder, owner_of
from agentlang.cli.stepper.snapshots import History
from agentlang.errors import AgentlangError, CacheMismatchError, RunError
from agentlang.prolog import engine
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.reporting.warning_log import LoggedWarning
from agentlang.runtime.run import Run

T = TypeVar("T")

_FRAME_SECONDS = 0.1
_MOST_FACTS_PER_ROUND = 5000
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

    def __init__(self, run: Run, max_rounds: int | None = None) -> None:
        self.run = run
        self.sources = sources_of(run)
        self.breakpoints = Breakpoints(run, self.sources)
        self.history = History()
        self.complaints: list[AgentlangError] = []
        """Why the run failed, beyond the errors of its agents."""
        self.crash: BaseException | None = None
        self.on_change: Callable[[], object] = lambda: None
        """Called in the driver's thread."""
        self._last_round = sys.maxsize if max_rounds is None else max_rounds
        self._recorder = Recorder(run)
        self._requests: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="agentlang driver", daemon=True)
        # Moves and questions are numbered, so that a pause reaches those that still wait in the queue and no later one.
        self._issued = self._current = self._withdrawn = self._overtaken = self._last_move = self._completed = 0
        self._withdrawn_at = self._next_frame = self._next_snapshot = 0.0
        self._pace: Pace | None = None
        self._ending: str | None = None
        self._is_asking = self._is_closing = False

        reporter = run.reporter
        run.on_long_query = self._leave_if_unwanted
        reporter.on_error = self._on_error
        run.set_listeners([self._hear])
        reporter.warnings.subscribe(self._on_warning)
        self.history.add(self._recorder.snapshot())

    def start(self) -> None:
        self._thread.start()

    @property
    def is_moving(self) -> bool:
        return self._completed < self._last_move

    def move(self, pace: Pace) -> None:
        number = self._last_move = self._issued = self._issued + 1

        def begin() -> None:
            self._current, self._pace = number, pace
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
            self.run.close()

    def _serve_until_moved(self) -> None:
        self._leave_if_unwanted()
        while self._pace is None:
            self._requests.get()()
            self._leave_if_unwanted()

    def _leave_if_unwanted(self) -> None:
        if self._is_closing or (self._is_asking and self._current <= self._withdrawn):
            raise _Abandoned

    def _run_round(self) -> None:
        run = self.run
        try:
            stopped = run.advance(min(1, self._last_round - run.round))
        except CacheMismatchError as mismatch:
            self._end("interrupted", [mismatch])
            return
        with engine.locked(self._leave_if_unwanted):
            if stopped != "max-rounds" or run.round >= self._last_round:
                self._end(stopped, run.complaints() if stopped == "stuck" else [])
            elif hit := self.breakpoints.query_turned_true():
                self._hold(*hit, is_partial=False)
            elif self._pace is Pace.ROUND or self._current <= self._withdrawn:
                self._hold(None, "", is_partial=False)
            else:
                self._record_in_passing()

    def _end(self, ending: str, complaints: list[AgentlangError]) -> None:
        self.run.finish_lines()
        self._ending, self.complaints = ending, complaints
        for complaint in complaints:
            self._recorder.remark("error", "", complaint)
        self._hold(None, "", is_partial=False)

    def _hear(self, event: TraceEvent) -> None:
        owner, kind = owner_of(event.agent, self.run), event.kind
        self._recorder.hear(event, owner)
        if kind in ("belief", "goal", "percept"):
            self.breakpoints.beliefs_changed(owner)
        elif kind == "query":
            self._leave_if_unwanted()
        elif kind in ("rule", "action"):  # the others can arrive from inside Prolog, where the run cannot be held
            self._consider_holding(event, owner)

    def _consider_holding(self, event: TraceEvent, owner: str) -> None:
        self._leave_if_unwanted()
        reached, turned = self.breakpoints.line_reached(event), self.breakpoints.query_turned_true()
        actor, news = turned or (owner, reached or "")
        # A pause waits for the end of the round, but a chunk or a module can make a round endless.
        is_overdue = self._current <= self._withdrawn and time.monotonic() > self._withdrawn_at + _PATIENCE_SECONDS
        if news or is_overdue or (self._pace is Pace.ACTION and event.kind == "action"):
            self._hold(actor, news, is_partial=True)
            self._serve_until_moved()

    def _on_warning(self, entry: LoggedWarning) -> None:
        if not entry.is_traced:
            self._recorder.remark("warning", entry.speaker, entry.warning)

    def _on_error(self, name: str, error: RunError) -> None:
        if name not in self.run.agents:
            self._recorder.remark("error", name, error)

    def _hold(self, actor: str | None, news: str, *, is_partial: bool) -> None:
        snapshot = self._recorder.snapshot()
        self.history.add(snapshot._replace(actor=actor, news=news, is_partial=is_partial, ending=self._ending))
        if news:  # keys that were pressed ahead must not carry the run past a breakpoint
            self._overtaken = self._last_move
        self._rest()

    def _rest(self) -> None:
        self._pace, self._completed = None, self._current
        self.on_change()

    def _record_in_passing(self) -> None:
        start = time.monotonic()
        if start < self._next_snapshot:
            return
        self.history.add(snapshot := self._recorder.snapshot())
        now = time.monotonic()
        if (
            snapshot.new_facts > _MOST_FACTS_PER_ROUND
        ):  # a huge belief base leaves gaps in the history, and the run goes on
            self._next_snapshot = now + 3 * (now - start)
        if now >= self._next_frame:
            self._next_frame = now + _FRAME_SECONDS
            self.on_change()
