"""The recorded states of a run. They never change, so one thread can draw them while another runs on."""

from __future__ import annotations

import threading
from collections import deque
from typing import NamedTuple

from rich.console import RenderableType

from agentlang.errors import Position
from agentlang.runtime.reporting.trace import TraceEvent

MOST_ROUNDS = 1000
_MOST_WEIGHT = 1_000_000


class Note(NamedTuple):
    """A message, an event or a print, with its place among all of them."""

    number: int
    event: TraceEvent


class AgentState(NamedTuple):
    name: str
    module: str
    """Whose beliefs and goals these are: the agent's own name, or that of the 2APL module that it executes."""
    status: str
    beliefs: tuple[str, ...]
    percepts: tuple[str, ...]
    goals: tuple[str, ...]
    intentions: tuple[str, ...]
    at: Position | None
    """Its latest rule or action."""
    mail: tuple[Note, ...]
    events: tuple[TraceEvent, ...]
    """Those of this round's cycle."""
    dropped: int
    """How many earlier events of the cycle were not kept."""


class Snapshot(NamedTuple):
    round: int
    agents: dict[str, AgentState]
    pictures: dict[str, RenderableType]
    prints: tuple[Note, ...]
    hits: int
    asked: int
    actor: str | None = None
    """The agent in whose cycle the run is held, or which met a breakpoint."""
    is_partial: bool = False
    """Whether the round has yet to end."""
    news: str = ""
    ending: str | None = None
    new_facts: int = 0
    """How many beliefs had to be read, since they could not be shared with the snapshot before it."""

    @property
    def weight(self) -> int:
        """A rough measure of its own memory, in facts."""
        return self.new_facts + sum(2 + len(agent.percepts) + 5 * len(agent.events) for agent in self.agents.values())


class History:
    """The latest snapshot of each of the latest rounds."""

    def __init__(self) -> None:
        self._snapshots: deque[Snapshot] = deque()
        self._weight = 0
        self._lock = threading.Lock()

    def add(self, snapshot: Snapshot) -> None:
        with self._lock:
            snapshots = self._snapshots
            if snapshots and snapshots[-1].round == snapshot.round:
                self._weight -= snapshots.pop().weight
            snapshots.append(snapshot)
            self._weight += snapshot.weight
            while len(snapshots) > MOST_ROUNDS or (self._weight > _MOST_WEIGHT and len(snapshots) > 2):
                self._weight -= snapshots.popleft().weight

    @property
    def latest(self) -> Snapshot:
        with self._lock:
            return self._snapshots[-1]

    def before(self, round: int) -> Snapshot | None:
        with self._lock:
            return next((each for each in reversed(self._snapshots) if each.round < round), None)

    def after(self, round: int) -> Snapshot | None:
        with self._lock:
            return next((each for each in self._snapshots if each.round > round), None)
