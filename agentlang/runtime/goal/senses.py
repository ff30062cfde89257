"""A GOAL agent's percepts, messages and timers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from agentlang.compiler.sites import Store
from agentlang.compiler.templates import numbered
from agentlang.knowledge.door import InboxItem
from agentlang.terms.model import Struct, Term, is_ground
from agentlang.terms.printing import writeq

if TYPE_CHECKING:
    from agentlang.runtime.goal.agent import GoalAgent


class Senses:
    def __init__(self, agent: GoalAgent) -> None:
        self._agent = agent
        self.stores: dict[Store, dict[InboxItem, None]] = {Store.PERCEPT: {}, Store.MESSAGE: {}}
        self.arrived_messages: list[InboxItem] = []
        self.arrived_events: list[Term] = []
        self._timers: dict[Term, Callable[[], None]] = {}

    def refresh(self) -> bool:
        """Starts a cycle, and says whether anything is new or gone. What is the same as before sets no flag."""
        agent = self._agent
        percepts = _percept_items([*(agent.world.perceive(agent.name) if agent.world else ()), *self.arrived_events])
        messages = dict.fromkeys(self.arrived_messages)
        arrivals = bool(self.arrived_events or messages)
        self.arrived_events, self.arrived_messages = [], []
        if agent.tracer:
            for content, mood, sender in messages:
                agent.tracer.emit("receive", writeq(content), sender=sender, performative=mood, handled=True)
        if list(messages) != list(self.stores[Store.MESSAGE]):  # their order counts, so they are replaced as a whole
            self._update(Store.MESSAGE, list(self.stores[Store.MESSAGE]), list(messages))
            arrivals = True
        old = self.stores[Store.PERCEPT]
        if percepts.keys() == old.keys():
            return arrivals
        self._update(
            Store.PERCEPT,
            [each for each in old if each not in percepts],
            [each for each in percepts if each not in old],
        )
        return True

    def _update(self, store: Store, removed: list[InboxItem], added: list[InboxItem]) -> None:
        for item in removed:
            del self.stores[store][item]
        self.stores[store] |= dict.fromkeys(added)
        self._agent.mind.door.update_inbox(store, removed, added)

    def would_perceive_change(self) -> bool:
        agent = self._agent
        percepts = _percept_items(agent.world.perceive(agent.name, consume=False) if agent.world else ())
        return percepts.keys() != self.stores[Store.PERCEPT].keys()

    def start_timer(self, name: Term, step: int, span: int) -> None:
        agent, clock = self._agent, self._agent.rounds.clock
        start, elapsed = clock.now(), 0

        def ring() -> None:
            nonlocal elapsed
            elapsed += step
            agent.receive_event(Struct("timer", (name, elapsed)), "")
            if elapsed < span:
                clock.set_timer(start + elapsed + step, ring)
            else:
                del self._timers[name]

        self.cancel_timer(name)
        self._timers[name] = ring
        clock.set_timer(start + step, ring)

    def cancel_timer(self, name: Term) -> bool:
        if ring := self._timers.pop(name, None):
            self._agent.rounds.clock.cancel_timer(ring)
        return ring is not None

    def cancel_timers(self) -> None:
        for name in list(self._timers):
            self.cancel_timer(name)


def _percept_items(percepts: Iterable[Term]) -> dict[InboxItem, None]:
    return {(each if is_ground(each) else numbered(each, {}), "percept", "percept"): None for each in percepts}
