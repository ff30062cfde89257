"""Only rank 0 prints. The others keep what they have to say, and rank 0 says it after its own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from agentlang.runtime.reporting.reporter import Reporter
from agentlang.runtime.reporting.trace import TraceEvent


class Output:
    def __init__(self, reporter: Reporter, *, is_first: bool) -> None:
        self._reporter = reporter
        self._kept: list[tuple[Any, ...]] = []
        if not is_first:
            reporter.on_print = self._keeper("on_print")
            reporter.on_error = self._keeper("on_error")
            reporter.warnings.subscribe(self._keeper("warning"))

    def _keeper(self, kind: str) -> Callable[..., None]:
        return lambda *arguments: self._kept.append((kind, *arguments))

    def keep_event(self, event: TraceEvent) -> None:
        self._kept.append(("event", event))

    def take(self) -> list[tuple[Any, ...]]:
        kept, self._kept = self._kept, []
        return kept

    def replay(self, kept: list[tuple[Any, ...]]) -> None:
        for kind, *arguments in kept:
            if kind == "event":
                for listener in self._reporter.listeners:
                    listener(*arguments)
            elif kind == "warning":
                self._reporter.warnings.record(*arguments)
            else:
                getattr(self._reporter, kind)(*arguments)
