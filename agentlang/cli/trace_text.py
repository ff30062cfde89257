"""The account that run --trace prints."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable

from agentlang.cli.output import harmless
from agentlang.cli.trace_lines import Line, Span, TraceLines
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run

_INDENT = 5


class TracePrinter:
    def __init__(self, run: Run) -> None:
        self._stream = sys.stdout
        self._is_live = run.options.realtime
        self._account = TraceLines()
        self._cycle: tuple[int, str] | None = None
        self._console = None
        if self._stream.isatty():
            from rich.console import Console  # a pipe does without rich, which is slow to import and to draw with

            self._console = Console(file=self._stream, soft_wrap=True)

    def show(self, event: TraceEvent) -> None:
        if (event.round, event.agent) != self._cycle:
            self.flush()
            gap = "\n" if self._cycle else ""
            self._cycle = (event.round, event.agent)
            self._write([(f"{gap}round {event.round}", "bold"), (", ", "dim"), (event.agent, "bold cyan")])
        self._write_lines(self._account.add(event))

    def flush(self) -> None:
        """Prints the events that still wait for a rule or an action."""
        self._write_lines(self._account.flush())

    def _write_lines(self, lines: Iterable[Line]) -> None:
        for depth, (label, style), spans, at in lines:
            margin = " " * (2 + _INDENT * depth)
            body = [(text.replace("\n", f"\n{margin}{' ' * _INDENT}"), each) for text, each in spans]
            where = [(f"  {os.path.basename(at.file)}:{at.line}", "dim")] if at else []
            self._write([(f"{margin}{label:{_INDENT - 1}} ", style), *body, *where])

    def _write(self, spans: list[Span]) -> None:
        if self._console:
            from agentlang.cli.panes import text_of

            self._console.print(text_of(spans))
        else:
            self._stream.write(harmless("".join([text for text, _ in spans])) + "\n")
            if self._is_live:
                self._stream.flush()
