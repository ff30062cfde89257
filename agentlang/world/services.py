"""The part of a host that its environment uses."""

from __future__ import annotations

from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeAlias

from agentlang.terms.values import Value, copy_of, to_term
from agentlang.world import arrivals

Event: TypeAlias = tuple[Value, Sequence[str]]


class HeldEvents:
    """Events of an async action in simulated time. They arrive with its result, so that their order is fixed too."""

    def __init__(self) -> None:
        self.held: list[tuple[list[Event], Event]] | None = []

    def release(self) -> None:
        held, self.held = self.held, None
        for queue, event in held or ():
            queue.append(event)


held_events: ContextVar[HeldEvents | None] = ContextVar("held_events", default=None)


class Services:
    """The part of a host that its environment uses, to emit events, add entities and find files."""

    hooks: Any
    """The environment, with plain methods in the place of its async hooks."""

    def __init__(self, folders: Sequence[Path], declared_as: str) -> None:
        self.declared_as = declared_as
        """The file or the name by which the program chose this environment, if it did."""
        self.folders = [*folders, Path()]
        """Where a file that a parameter names may lie."""
        self.entity_of: dict[str, str] = {}
        self.removed_entities: set[str] = set()
        self.events: list[Event] = []
        self.new_entities: list[tuple[str, str]] = []

    def emit(self, event: Value, agents: Sequence[str]) -> None:
        to_term(event)  # so that a bad value is reported at the line that made it
        event = copy_of(event)
        if wrong := [agent for agent in agents if not isinstance(agent, str)]:
            raise TypeError(f"emit takes the names of agents one by one, not {wrong[0]!r}")
        if (holder := held_events.get()) and holder.held is not None:
            holder.held.append((self.events, (event, agents)))
        else:
            self.events.append((event, agents))
            arrivals.announce()

    def add_entity(self, entity: str, kind: str) -> None:
        if not (isinstance(entity, str) and isinstance(kind, str)):
            raise TypeError("add_entity takes the entity's name and its type, both as str")
        self.new_entities.append((entity, kind))
        arrivals.announce()

    def has_news(self) -> bool:
        return bool(self.events or self.new_entities)

    def take_events(self) -> list[Event]:
        """Takes the events out of the list. Another thread may add one at any moment, so the list is never replaced."""
        taken = self.events[:]
        del self.events[: len(taken)]
        return taken
