"""Compares what an agent perceives with what it perceived before. Only what is new becomes a term."""

from __future__ import annotations

from agentlang.knowledge.inbox import Item
from agentlang.terms.model import Numbers, Term, is_ground
from agentlang.terms.unify import numbered
from agentlang.terms.values import is_plain, to_term, to_value


class Difference:
    """The percepts that have gone and those that are new, in order and by their keys."""

    def __init__(self, removed: dict[object, Item], added: dict[object, Item]) -> None:
        self.removed = removed
        self.added = added


class Percepts:
    """One agent's current percepts. A percept's key is its value, if that is plain, and else its term."""

    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers
        self._current: dict[object, Item] = {}
        self._comparisons = 0

    def compare(self, values: list[object], terms: list[Term]) -> Difference | None:
        """Gives what differs from the current percepts, or None if nothing does."""
        self._comparisons += 1
        added: dict[object, Item] = {}
        kept = 0
        for value in values:
            if is_plain(value):
                kept += self._see(value, None, added)
            else:
                kept += self._see_term(to_term(value, self._numbers), added)
        for term in terms:
            kept += self._see_term(term, added)
        removed: dict[object, Item] = {}
        if kept < len(self._current):
            removed = {key: each for key, each in self._current.items() if each.last_seen != self._comparisons}
        return Difference(removed, added) if removed or added else None

    def accept(self, difference: Difference) -> None:
        for key in difference.removed:
            del self._current[key]
        self._current.update(difference.added)

    def _see_term(self, term: Term, added: dict[object, Item]) -> int:
        value = to_value(term)
        term = term if is_ground(term) else numbered(term, {})
        return self._see(value if is_plain(value) else term, term, added)

    def _see(self, key: object, term: Term | None, added: dict[object, Item]) -> int:
        """Notes a percept as seen or as new. Gives 1 for the first sight of a current one."""
        percept = self._current.get(key)
        if percept is None:
            added[key] = Item(to_term(key, self._numbers) if term is None else term)
        elif percept.last_seen != self._comparisons:
            percept.last_seen = self._comparisons
            return 1
        return 0
