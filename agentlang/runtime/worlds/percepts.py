"""Compares what an agent perceives with what it perceived before. Only what is new becomes a term."""

from __future__ import annotations

from agentlang.terms.model import Numbers, Term, is_ground
from agentlang.terms.unify import numbered
from agentlang.terms.values import is_plain, to_term, to_value


class _Percept:
    def __init__(self, term: Term) -> None:
        self.term = term
        self.last_seen = 0


class Difference:
    """By the keys of the percepts, in order."""

    def __init__(self, removed: dict[object, Term], added: dict[object, Term]) -> None:
        self.removed = removed
        self.added = added


class Percepts:
    """A percept's key is its value, if that is plain, and else its term."""

    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers
        self._current: dict[object, _Percept] = {}
        self._comparisons = 0

    def compare(self, values: list[object], terms: list[Term]) -> Difference | None:
        """None if these are the current ones."""
        self._comparisons += 1
        added: dict[object, Term] = {}
        kept = 0
        for value in values:
            if is_plain(value):
                kept += self._see(value, None, added)
            else:
                kept += self._see_term(to_term(value, self._numbers), added)
        for term in terms:
            kept += self._see_term(term, added)
        removed: dict[object, Term] = {}
        if kept < len(self._current):
            removed = {key: each.term for key, each in self._current.items() if each.last_seen != self._comparisons}
        return Difference(removed, added) if removed or added else None

    def accept(self, difference: Difference) -> None:
        for key in difference.removed:
            del self._current[key]
        for key, term in difference.added.items():
            self._current[key] = _Percept(term)

    def _see_term(self, term: Term, added: dict[object, Term]) -> int:
        value = to_value(term)
        term = term if is_ground(term) else numbered(term, {})
        return self._see(value if is_plain(value) else term, term, added)

    def _see(self, key: object, term: Term | None, added: dict[object, Term]) -> int:
        """1 for the first sight of a current percept."""
        percept = self._current.get(key)
        if percept is None:
            added[key] = to_term(key, self._numbers) if term is None else term
        elif percept.last_seen != self._comparisons:
            percept.last_seen = self._comparisons
            return 1
        return 0
