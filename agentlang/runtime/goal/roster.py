"""Whom a GOAL agent can address: all agents, wherever they run, and the channels."""

from __future__ import annotations

from typing import TypeAlias

from agentlang.runtime.peers import Peers

Change: TypeAlias = tuple[str, str | None, bool]
"""An agent, a channel or else None for the living, and whether it joins or leaves."""


class Roster:
    """The names that a GOAL agent can send to: all the agents of the run, and the channels with their members."""

    def __init__(self, peers: Peers | None, *, has_channels: bool) -> None:
        self.agents: dict[str, bool] = {}
        """Whether each agent is living, in launch order."""
        self.changes: list[Change] = []
        """The changes that the peers have yet to hear of."""
        self._channels: dict[str, dict[str, None]] = {}
        self._peers = peers
        self._has_channels = has_channels

    def living(self, *, exactly: bool) -> list[str]:
        """Gives the living agents. Without `exactly`, it may list one that has ended in this round.

        Mail to an ended agent is dropped, so this is harmless.
        """
        if self._peers and exactly:
            self._peers.catch_up()
        return [name for name, is_living in self.agents.items() if is_living]

    def reached_by(self, name: str) -> list[str] | None:
        """Gives the agents that a name reaches, or None if it is unknown.

        A channel stands for its members while it has any.
        """
        if self._peers and self._has_channels:
            self._peers.catch_up()
        members = self._channels.get(name)
        return list(members) if members else [name] if name in self.agents else None

    def change(self, agent: str, channel: str | None, joins: bool) -> None:
        if self._peers:
            if channel is not None:
                self._peers.catch_up()  # the order of the members counts
            self.changes.append((agent, channel, joins))
        self.apply(agent, channel, joins)

    def apply(self, agent: str, channel: str | None, joins: bool) -> None:
        if channel is None:
            self.agents[agent] = joins
        elif joins:
            self._channels.setdefault(channel, {})[agent] = None
        elif channel in self._channels:
            self._channels[channel].pop(agent, None)
            if not self._channels[channel]:
                del self._channels[channel]

    def remove(self, agent: str) -> None:
        del self.agents[agent]
        for channel in list(self._channels):
            self.apply(agent, channel, False)
