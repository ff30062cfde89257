"""The cache of the facts mode: an answer goes only when a fact changes that matches a call made while computing it.

Failed calls count too, so an insertion or a negation is never missed. Arguments are compared by hash, and a collision
can only drop an answer too many.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from agentlang.compiler.sites import Predicate
from agentlang.knowledge.queries import Answer, Key, Query

UNBOUND = -1

Pattern: TypeAlias = tuple[Any, ...]
"""A name, then the hash of each argument or UNBOUND."""

_ANY: Pattern = ()


class _Entry(NamedTuple):
    key: Key
    answer: Answer
    patterns: list[Pattern]


class FactCache:
    __slots__ = ("_query", "_readers", "_shapes", "_table", "checks", "inferences", "patterns")
    wants_facts = True

    def __init__(self, query: Query) -> None:
        self._query = query
        self._table = query.mind.settings.new_table()
        self._readers: dict[Pattern, set[Key]] = {}
        self._shapes: dict[tuple[str, int], set[tuple[bool, ...]]] = {}
        """For each predicate, the ways in which its calls had arguments bound."""
        self.inferences = self.patterns = self.checks = 0

    def ask(self, key: Key) -> Answer:
        query = self._query
        entry: _Entry | None = self._table.get(key, None)
        if entry:
            query.hits += 1
            return entry.answer
        impurities = query.impurities
        answer, cost, read = query.measure(key, "ask_traced")
        self.inferences += cost
        if query.impurities == impurities:
            self._keep(_Entry(key, answer, [_ANY] if read == 0 else list(set(map(tuple, read)))), cost)
        return answer

    def _keep(self, entry: _Entry, cost: int) -> None:
        self.patterns += len(entry.patterns)
        for pattern in entry.patterns:
            if pattern in self._readers:
                self._readers[pattern].add(entry.key)
                continue
            self._readers[pattern] = {entry.key}
            if pattern:
                shape = tuple([argument != UNBOUND for argument in pattern[1:]])
                self._shapes.setdefault((pattern[0], len(shape)), set()).add(shape)
        if evicted := self._table.put(entry.key, entry, cost):
            self._unlink(evicted)

    def _unlink(self, entry: _Entry) -> None:
        for pattern in entry.patterns:
            keys = self._readers[pattern]
            keys.remove(entry.key)
            if not keys:
                del self._readers[pattern]

    def notice(self, predicate: Predicate, hashes: Sequence[int] | None) -> None:
        self.checks += 1
        if hashes is None or UNBOUND in hashes:
            self.clear()
            return
        self._drop(_ANY)
        for shape in self._shapes.get(predicate[:2], ()):
            self._drop(
                (predicate.name, *[each if bound else UNBOUND for each, bound in zip(hashes, shape, strict=True)])
            )

    def _drop(self, pattern: Pattern) -> None:
        if pattern in self._readers:
            for key in list(self._readers[pattern]):
                self._unlink(self._table.pop(key))

    def clear(self) -> None:
        self._table.clear()
        self._readers.clear()
        self._shapes.clear()
