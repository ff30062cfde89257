"""The states of a run. They never change, so one thread can draw them while another runs on."""

from __future__ import annotations

from typing import NamedTuple

from rich.console import RenderableType

from agentlang.cli.sequence import Sent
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
    sent: tuple[Sent, ...]
    """The last messages of all agents."""
    hits: int
    asked: int
    actor: str | None = None
    """The agent in whose cycle the run is held, or which met a breakpoint."""
    is_partial: bool = False
    """Whether the round has yet to end."""
    news: str = ""
    ending: str | None = None
    is_traced: bool = True
    new_facts: int = 0
    """How many beliefs had to be read, since they could not be shared with the snapshot before it."""

    @property
    def weight(self) -> int:
        """A rough measure of its own memory, in facts."""
        return self.new_facts + sum(2 + len(agent.percepts) + 5 * len(agent.events) for agent in self.agents.values())


class History:
    """The present snapshot, and those of some whole rounds. The oldest to be added gives way first."""

    def __init__(self, first: Snapshot) -> None:
        self.latest = first
        self._by_round: dict[int, Snapshot] = {}
        self._weight = 0
        self.add(first)

    def add(self, snapshot: Snapshot) -> None:
        self.latest = snapshot
        self.keep(snapshot)

    def keep(self, snapshot: Snapshot) -> None:
        kept = self._by_round
        if snapshot.is_traced and not snapshot.is_partial and snapshot.round not in kept:
            kept[snapshot.round] = snapshot
            self._weight += snapshot.weight
            while len(kept) > MOST_ROUNDS or (self._weight > _MOST_WEIGHT and len(kept) > 2):
                self._weight -= kept.pop(next(iter(kept))).weight

    def at(self, round: int) -> Snapshot | None:
        latest = self.latest
        return latest if round == latest.round else self._by_round.get(round)
