"""Trace events. The runtime makes them only while somebody listens."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from agentlang.compiler.frames import Frame, Scope
from agentlang.compiler.sites import Site
from agentlang.errors import Position
from agentlang.runtime.clock import Clock
from agentlang.terms.model import Float, Struct, Term, arguments
from agentlang.terms.predicates import PERCEPT, Store, predicate_of
from agentlang.terms.printing import readable, writeq

OnVisit: TypeAlias = Callable[[str, Position, object], None]
"""Hears that an agent turns to a rule, or to a step of a 2APL plan. That is no event, since caches skip visits."""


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

    def __init__(
        self, name: str, clock: Clock, publish: Callable[[TraceEvent], None], on_visit: OnVisit, *, hears_queries: bool
    ) -> None:
        self.hears_queries = hears_queries
        self._on_visit = on_visit
        self._name = name
        self._clock = clock
        self._publish = publish
        self.percepts_are_beliefs = False

    def emit(self, kind: str, text: str, at: Position | None = None, **details: Any) -> None:
        self._publish(TraceEvent(self._clock.round, self._name, kind, text, at, details))

    def visiting(self, at: Position, plan: object = None) -> None:
        self._on_visit(self._name, at, plan)

    def rule_fired(self, text: str, at: Position, scope: Scope, frame: Frame) -> None:
        self.emit("rule", text, at, bindings=bindings(scope, frame))

    def asked(self, site: Site, key: tuple[Term, ...], holds: bool, outcome: str, cause: str | None) -> None:
        inputs = [writeq(value) for value in key[site.keyed_by_goal :]]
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
        if self.percepts_are_beliefs and predicate_of(fact) == PERCEPT:
            store, fact = Store.PERCEPT, arguments(fact)[0]
        if store != "message":  # a message has an event of its own, with its sender
            self.emit(store.value, writeq(fact), change="added" if added else "removed")

    def goal_changed(self, how: str, text: str) -> None:
        self.emit("goal", text, change=how)


def bindings(scope: Scope, frame: Frame) -> dict[str, str]:
    """The values of the variables that the program names."""
    values = {name: frame[slot] for name, slot in scope.slots().items() if slot < len(frame) and name[0] != "$"}
    return {
        name: readable(value)
        for name, value in values.items()
        if "#" not in name and isinstance(value, str | int | Float | Struct)
    }


def source_line(at: Position) -> str:
    """The rest of the line, which is how a trace names a rule."""
    return " ".join(at.source.lines[at.line - 1][at.column - 1 :][:200].split())
