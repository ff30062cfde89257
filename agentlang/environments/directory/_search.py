"""The four ways in which a message spreads from cache to cache."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from random import Random
from typing import TYPE_CHECKING, ClassVar

from agentlang.environments.directory._network import Contact, Purpose

if TYPE_CHECKING:
    from agentlang.environments.directory._peer import Peer


@dataclass(frozen=True)
class Search:
    ttl: int

    forwards_duplicates: ClassVar[bool] = False

    def choose(self, neighbours: Collection[Contact], step: int, random: Random) -> Collection[Contact]:
        """Those to whom a peer passes the message. The origin sends at step 0."""
        raise NotImplementedError

    def spread(self, origin: Peer, purpose: Purpose, receive: Callable[[Peer], bool | None]) -> None:
        """Calls `receive` once for each peer reached, nearest first. One for which it is true passes nothing on."""
        # Stands for what each peer remembers of this message's id; a sender never looks at it.
        answered: dict[Peer, bool | None] = {origin: False}
        senders = [origin]
        for step in range(self.ttl):
            receivers = []
            for sender in senders:
                for contact in self.choose(sender.cache.contacts.values(), step, sender.random):
                    peer = sender.network.send(contact, purpose)
                    if peer is None:
                        continue
                    if peer not in answered:
                        answered[peer] = receive(peer)
                    elif not self.forwards_duplicates:
                        continue
                    if not answered[peer]:
                        receivers.append(peer)
            if not (senders := receivers):
                return


@dataclass(frozen=True)
class Flooding(Search):
    def choose(self, neighbours: Collection[Contact], step: int, random: Random) -> Collection[Contact]:
        return neighbours


@dataclass(frozen=True)
class Teeming(Search):
    probability: float

    def choose(self, neighbours: Collection[Contact], step: int, random: Random) -> Collection[Contact]:
        return [contact for contact in neighbours if random.random() < self.probability]


@dataclass(frozen=True)
class TeemingWithDecay(Search):
    decay: float

    def choose(self, neighbours: Collection[Contact], step: int, random: Random) -> Collection[Contact]:
        probability = (1 - self.decay) ** step
        return [contact for contact in neighbours if random.random() < probability]


@dataclass(frozen=True)
class RandomPaths(Search):
    paths: int

    # Paths that cross both go on: they cannot multiply as a flood does.
    forwards_duplicates: ClassVar[bool] = True

    def choose(self, neighbours: Collection[Contact], step: int, random: Random) -> Collection[Contact]:
        return random.sample(list(neighbours), min(1 if step else self.paths, len(neighbours)))
