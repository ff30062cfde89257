"""The one seam for a run that is split over processes. An ordinary run is alone, and has no peers."""

from __future__ import annotations

from typing import Protocol, TypeVar

from agentlang.runtime.agent import Activity

T = TypeVar("T")


class Peers(Protocol):
    """The other processes of a split run.

    Each process has a stretch of the agents, in their order. All of them make the same calls, but for `catch_up`.
    """

    def own_part(self, names: list[str], *, at_start: bool) -> range:
        """Gives the places, among these new agents, of those that live in this process."""

    def exchange(self, activity: Activity) -> Activity:
        """After the cycles of a round, swaps the mail. Gives what the round amounted to everywhere."""

    def any_awake(self) -> bool: ...

    def gather(self, value: T) -> list[T]:
        """Gives every process's value to every process."""

    def catch_up(self) -> None:
        """Waits until the agents before those of this process have had this round's cycle."""
