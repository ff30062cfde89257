"""The percepts and messages that a GOAL agent has in this cycle."""

from __future__ import annotations

from typing import TypeAlias

from agentlang.knowledge.mental_state import MentalState
from agentlang.knowledge.writer import Literal
from agentlang.prolog.wire import encode
from agentlang.terms.model import Struct, Term, arguments
from agentlang.terms.predicates import EVENT_PREDICATES, PERCEPT, Store, predicate_of

Item: TypeAlias = tuple[Term, str, str]
"""A message, its mood and its sender. A percept has the word percept for both."""


class Inbox:
    def __init__(self, state: MentalState) -> None:
        self._state = state
        self.percepts: dict[Term, None] = {}
        self.messages: list[Item] = []

    def change_percepts(self, removed: list[Term], added: list[Term]) -> None:
        for percept in removed:
            del self.percepts[percept]
        for percept in added:
            self.percepts[percept] = None
        self._store_percepts(removed, added)

    def _store_percepts(self, removed: list[Term], added: list[Term]) -> None:
        self._change(Store.PERCEPT, _as_items(removed), _as_items(added))

    def start_cycle(self, messages: list[Item]) -> None:
        """A message that comes again keeps its place, ahead of the new ones."""
        if messages != self.messages:
            old, new = set(self.messages), set(messages)
            removed = [each for each in self.messages if each not in new]
            added = [each for each in messages if each not in old]
            self.messages = [each for each in self.messages if each in new] + added
            self._change(Store.MESSAGE, removed, added)

    def _change(self, store: Store, removed: list[Item], added: list[Item]) -> None:
        state, literals, wires = self._state, [], []
        for adds, items in [(False, removed), (True, added)]:
            for term, mood, sender in items:
                literals.append(Literal(state.queries.flags.existing(predicate_of(term, store)), adds=adds))
                wires.append([int(adds), encode(term), mood, sender])
        changes = state.writer.write(state.database.shared("change_inbox"), literals, (wires,), None)
        state.writer.set_flags(changes, literals)


class BeliefInbox(Inbox):
    """That of the single-file dialect: percept/1 and received/2 are beliefs, and mail stays until it is deleted."""

    def __init__(self, state: MentalState) -> None:
        super().__init__(state)
        state.beliefs.unlisted = EVENT_PREDICATES
        self._may_be_changed = any(PERCEPT in write.predicates for write in state.theory.sites.writes)

    def _store_percepts(self, removed: list[Term], added: list[Term]) -> None:
        changes: list[tuple[bool, Term]] = [(False, Struct("percept", (each,))) for each in removed]
        self._state.beliefs.change(changes + [(True, Struct("percept", (each,))) for each in added])

    def start_cycle(self, messages: list[Item]) -> None:
        self.messages, beliefs = messages, self._state.beliefs
        if self._may_be_changed:  # what the program does to its percepts lasts for one cycle
            stored = [arguments(fact)[0] for fact in beliefs.all_facts() if predicate_of(fact) == PERCEPT]
            self._store_percepts([each for each in stored if each not in self.percepts], list(self.percepts))
        if messages:
            beliefs.add_facts([Struct("received", (sender, with_mood(term, mood))) for term, mood, sender in messages])
            self._state.goals.remove_achieved()


def with_mood(content: Term, mood: str) -> Term:
    """A message as received/2 and sent/2 hold it."""
    return content if mood == ":" else Struct("int" if mood == "?" else "imp", (content,))


def _as_items(percepts: list[Term]) -> list[Item]:
    return [(percept, "percept", "percept") for percept in percepts]
