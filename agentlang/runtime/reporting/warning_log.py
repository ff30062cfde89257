"""The warnings of one run. Every command shows them from here."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from agentlang.errors import AgentlangError

_MOST_PLACES = 1000


class LoggedWarning(NamedTuple):
    """A warning, with who met it."""

    warning: AgentlangError
    speaker: str
    """The agent or the world that met the warning. It is empty for a warning from loading."""
    place: object
    """What makes two warnings the same."""
    is_traced: bool = False
    """Whether a trace has an event for the warning."""


class WarningLog:
    """Keeps one warning for each place, since a rule that is wrong once is often wrong in every cycle."""

    def __init__(self) -> None:
        self.entries: list[LoggedWarning] = []
        self._places: set[object] = set()
        self._listeners: list[Callable[[LoggedWarning], None]] = []

    def warnings(self) -> list[AgentlangError]:
        return [entry.warning for entry in self.entries]

    def subscribe(self, listener: Callable[[LoggedWarning], None]) -> None:
        """Calls the listener with each warning: at once with the earlier ones, and then as they come."""
        self._listeners.append(listener)
        for entry in self.entries:
            listener(entry)

    def add_from_loading(self, warnings: Iterable[AgentlangError]) -> None:
        for warning in warnings:
            self.record(LoggedWarning(warning, "", ("loading", str(warning))))

    def add(self, speaker: str, warning: AgentlangError, *, is_traced: bool = False) -> None:
        at = warning.position
        self.record(LoggedWarning(warning, speaker, (at.file, at.offset) if at else warning.message, is_traced))

    def add_lazily(self, speaker: str, place: object, describe: Callable[[], AgentlangError | None]) -> None:
        """Adds a warning that is expensive to word. Its place may come from data, so their number has a limit."""
        if place not in self._places and len(self._places) < _MOST_PLACES:
            if warning := describe():
                self.record(LoggedWarning(warning, speaker, place))
            self._places.add(place)

    def record(self, entry: LoggedWarning) -> None:
        if entry.place not in self._places:
            self._places.add(entry.place)
            self.entries.append(entry)
            for listener in self._listeners:
                listener(entry)
