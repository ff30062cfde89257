"""The changed flags of one agent.

The rule: an answer stays valid, and a rule that did not apply still does not, until a predicate in the dependency set
of its query changes (compiler/dependencies.py finds those sets). So every change is told to the readers of its
predicate, and each of them drops its answers and marks its rules as due.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from agentlang.terms.predicates import Predicate, Store, anything_in

_BITS: Final = 32
_ALL: Final = (1 << _BITS) - 1


class DueRules:
    """Which rules must be visited, by their numbers."""

    def __init__(self, count: int, *, skips: bool) -> None:
        self._words = [_ALL] * (count // _BITS + 1)
        """A bit for each rule, so that a search passes over many at once."""
        self._skips = skips

    def next(self, start: int, end: int) -> int:
        """Gives the first due rule in the range, or else the end of the range."""
        while start < end:
            later = self._words[start // _BITS] >> (start % _BITS)
            if later:
                return min(end, start + (later & -later).bit_length() - 1)
            start += _BITS - start % _BITS
        return end

    def is_due(self, rule: int) -> bool:
        return self._words[rule // _BITS] >> (rule % _BITS) & 1 == 1

    def clear(self, rule: int) -> None:
        """Makes a rule not due. Call it before the rule's queries, which may make it due again."""
        if self._skips:
            word = self._words[rule // _BITS]
            self._words[rule // _BITS] = word & ~(1 << rule % _BITS)

    def mark(self, rule: int) -> None:
        word = self._words[rule // _BITS]
        self._words[rule // _BITS] = word | 1 << rule % _BITS

    def mark_each(self, rules: list[int]) -> None:
        for rule in rules:
            self.mark(rule)

    def mark_all(self) -> None:
        self._words = [_ALL] * len(self._words)


class Reader:
    """Anything that keeps answers which a change can outdate."""

    def invalidate(self, store: Store, cause: str | None) -> None:
        """Hears that a predicate which it reads has changed. A trace shows the cause."""
        raise NotImplementedError


class Flag:
    """The changed flag of one predicate. Setting it invalidates its readers at once."""

    def __init__(self, predicate: Predicate, of_store: Flag | None) -> None:
        self.predicate = predicate
        self.store: Store = predicate.store
        self.readers: list[Reader] = []
        self._of_store = of_store
        """The flag for the readers that depend on everything in the store."""

    def set(self, cause: str | None = None) -> None:
        for reader in self.readers:
            reader.invalidate(self.store, cause)
        if self._of_store:
            self._of_store.set(cause)


class ChangedFlags:
    """One agent's flags, by predicate."""

    def __init__(self) -> None:
        self._flags: dict[Predicate, Flag] = {}

    def of(self, predicate: Predicate) -> Flag:
        flag = self._flags.get(predicate)
        if flag is None:
            of_store = None if predicate.arity < 0 else self.of(anything_in(predicate.store))
            flag = self._flags[predicate] = Flag(predicate, of_store)
        return flag

    def existing(self, predicate: Predicate) -> Flag:
        """Gives the flag of a predicate that came as data. There may be any number, so an unread flag is not kept."""
        return self._flags.get(predicate) or Flag(predicate, self.of(anything_in(predicate.store)))

    def register(self, reader: Reader, reads: Iterable[Predicate]) -> None:
        for predicate in reads:
            self.of(predicate).readers.append(reader)

    def set_all(self, store: Store | None = None, cause: str | None = None) -> None:
        for flag in self._flags.values():
            if store is None or flag.predicate.store is store:
                flag.set(cause)
