"""What an experiment tells on standard error while it runs."""

from __future__ import annotations

import sys
import time
from datetime import timedelta

from agentlang.experiments.outcome import Outcome
from agentlang.experiments.summary import printable
from agentlang.terminal import StatusLine

_MOST_TOLD = 10
_SECONDS_BETWEEN_LINES = {True: 0.1, False: 10.0}
"""On a terminal, and in a log."""


class Progress:
    def __init__(self, total: int, done: int) -> None:
        self._total = total
        self._done = self._done_before = done
        self._start = self._shown = time.monotonic()
        self._is_terminal = sys.stderr.isatty()
        self._line = StatusLine(sys.stderr)
        self._told: dict[str, set[str]] = {"warning": set(), "error": set()}
        self._show()

    def count(self, name: str, outcome: Outcome) -> None:
        self._done += 1
        for warning in outcome.warnings:
            self._tell("warning", name, warning)
        if error := outcome.values["error"]:
            self._tell("error", name, str(error))
        if self._done == self._total or time.monotonic() - self._shown >= _SECONDS_BETWEEN_LINES[self._is_terminal]:
            self._show()

    def close(self) -> None:
        self._line.clear()

    def _tell(self, kind: str, name: str, text: str) -> None:
        """Each text once, since what is wrong in one run is often wrong in all."""
        told = self._told[kind]
        if text not in told and len(told) < _MOST_TOLD:
            told.add(text)
            self._write(printable(f"{kind} with {name}: {text}"))

    def _show(self) -> None:
        self._shown = time.monotonic()
        line = f"{self._done:,} of {self._total:,} runs done"
        if self._done_before < self._done < self._total:
            left = (self._shown - self._start) / (self._done - self._done_before) * (self._total - self._done)
            line += f", {timedelta(seconds=round(left))} to go"
        (self._line.show if self._is_terminal else self._write)(line)

    def _write(self, text: str) -> None:
        self._line.clear()
        print(text, file=sys.stderr, flush=True)
