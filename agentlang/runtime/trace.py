"""Trace events. The runtime makes them only while somebody listens."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from agentlang.compiler.frames import Frame, Scope
from agentlang.errors import Position
from agentlang.terms.model import Struct, Term
from agentlang.terms.printing import readable, writeq

if TYPE_CHECKING:
    from agentlang.compiler.sites import Site, Store


class TraceEvent(NamedTuple):
    """One thing that happened. docs/debugging.md lists the kinds and their details."""

    round: int
    agent: str
    kind: str
    text: str
    position: Position | None
    details: dict[str, Any]


class Tracer:
    """Makes the events of one agent or module."""

    def __init__(self, name: str, current_round: Callable[[], int], publish: Callable[[TraceEvent], None]) -> None:
        self._name = name
        self._current_round = current_round
        self._publish = publish

    def emit(self, kind: str, text: str, at: Position | None = None, **details: Any) -> None:
        self._publish(TraceEvent(self._current_round(), self._name, kind, text, at, details))

    def rule_fired(self, text: str, at: Position, scope: Scope, frame: Frame) -> None:
        self.emit("rule", text, at, bindings=bindings(scope, frame))

    def asked(self, site: Site, key: tuple[Term, ...], holds: bool, outcome: str, cause: str | None) -> None:
        inputs = [writeq(value) for value in key if site.store != "achieved"]
        self.emit(
            "query",
            site.label,
            site.at,
            store=site.store.value,
            inputs=inputs,
            holds=holds,
            outcome=outcome,
            cause=cause,
        )

    def fact_changed(self, store: Store, added: bool, fact: Term) -> None:
        if store != "message":  # a message has an event of its own, with its sender
            self.emit(store.value, writeq(fact), change="added" if added else "removed")

    def goal_changed(self, how: str, text: str) -> None:
        self.emit("goal", text, change=how)


def bindings(scope: Scope, frame: Frame) -> dict[str, str]:
    """The values of the variables that the program names."""
    values = {name: frame[slot] for name, slot in scope.slots.items() if slot < len(frame) and name[0] != "$"}
    return {
        name: readable(value)
        for name, value in values.items()
        if "#" not in name and isinstance(value, str | int | float | Struct)
    }


def source_line(at: Position) -> str:
    """The rest of the line, which is how a trace names a rule."""
    return " ".join(at.source.lines[at.line - 1][at.column - 1 :][:200].split())
