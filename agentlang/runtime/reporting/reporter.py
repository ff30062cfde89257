"""Where a run's prints, warnings, errors and trace events go. The command line and the stepper plug in here."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from agentlang.errors import Position, RunError
from agentlang.runtime.clock import Clock
from agentlang.runtime.reporting.trace import OnVisit, TraceEvent, Tracer
from agentlang.runtime.reporting.warning_log import WarningLog


class Printer(Protocol):
    """An agent whose output may end in an unfinished line."""

    def finish_line(self) -> None: ...


def _ignore(*arguments: object) -> None:
    pass


class Reporter:
    """Passes a run's prints, errors, warnings and trace events to whoever listens."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.listeners: list[Callable[[TraceEvent], None]] = []
        self.hears_queries = True
        """Whether the listeners want the events of queries, which are most of a trace's cost."""
        self.visit_listeners: list[OnVisit] = []
        self.on_print: Callable[[str, str], None] = _ignore
        self.on_error: Callable[[str, RunError], None] = _ignore
        self.warnings = WarningLog()
        self.unfinished_lines: dict[Printer, int] = {}
        """The agents with an unfinished line of output, each with the round in which it first had one."""

    def tracer(self, name: str) -> Tracer:
        return Tracer(name, self._clock, self._publish, self._visit, hears_queries=self.hears_queries)

    def _publish(self, event: TraceEvent) -> None:
        for listener in self.listeners:
            listener(event)

    def _visit(self, name: str, at: Position, plan: object) -> None:
        for listener in self.visit_listeners:
            listener(name, at, plan)

    def finish_lines(self) -> None:
        """Prints the output that still lacks its line end."""
        while self.unfinished_lines:
            self.unfinished_lines.popitem()[0].finish_line()
