"""Answers that stay until a fact changes which they have read. Prolog decides that, in pl/readers.pl."""

from __future__ import annotations

from agentlang.cache.answers import Answer, AnswerCache, Key, Recording
from agentlang.cache.tables import Table
from agentlang.terms.predicates import Store

_LOSSES_BEFORE_RESTING = 4
_REST = 64


class FactDependent:
    """Anything that keeps answers until a fact changes which they have read."""

    def outdate(self, key: Key) -> None:
        raise NotImplementedError


class FactReaders:
    """Says for each recorded answer of one agent who keeps it, by the number of its reader."""

    def __init__(self) -> None:
        self._keepers: dict[int, tuple[FactDependent, Key]] = {}
        self._last_number = 0
        self.running = 0
        """The reader of the answer that is being computed. It becomes 0 if that is outdated meanwhile."""

    def start(self) -> int:
        self._last_number = self.running = self._last_number - 1
        return self.running

    def keep(self, reader: int, keeper: FactDependent, key: Key) -> None:
        self._keepers[reader] = keeper, key

    def forget(self, reader: int) -> None:
        self._keepers.pop(reader, None)

    def live_numbers(self) -> list[int]:
        return [self.running, *self._keepers]

    def outdate(self, readers: list[int]) -> None:
        for reader in readers:
            if reader == self.running:
                self.running = 0
            if kept := self._keepers.pop(reader, None):
                kept[0].outdate(kept[1])


class _Table(FactDependent):
    """A FactCache's answers. It is a class apart, since a compiled class has only one base."""

    def __init__(self, answers: Table[Key, Answer]) -> None:
        self.answers = answers
        self.readers: dict[Key, int] = {}

    def outdate(self, key: Key) -> None:
        self.answers.remove(key)
        del self.readers[key]


class FactCache(AnswerCache):
    """The cache of the facts mode. If change after change spares no answer, it follows the flags for a while."""

    def __init__(self, table: Table[Key, Answer], readers: FactReaders) -> None:
        super().__init__(Recording.CALLS)
        self._table = _Table(table)
        self._readers = readers
        self._has_new_answers = False
        self._patience = _LOSSES_BEFORE_RESTING
        """Counts down the changes that spared no answer. From zero down, it rests."""

    def get(self, key: Key) -> Answer | None:
        return self._table.answers.get(key)

    def put(self, key: Key, answer: Answer) -> None:
        table, is_resting = self._table, self._patience <= 0
        self._has_new_answers = True
        if (is_resting or answer.reader) and table.answers.admits(key):
            evicted = table.answers.put(key, answer, answer.cost)
            if not is_resting:
                table.readers[key] = answer.reader
                self._readers.keep(answer.reader, table, key)
                if evicted is not None:
                    self._readers.forget(table.readers.pop(evicted))

    def invalidate(self, store: Store) -> None:
        table = self._table
        if store is Store.GOAL:  # a goal comes and goes whole, so what a query reads of the goals is not recorded
            self._readers.outdate(list(table.readers.values()))
        if table.readers:
            self._patience = _LOSSES_BEFORE_RESTING
        elif self._has_new_answers:
            table.answers.clear()
            self._patience = self._patience - 1 if self._patience > -_REST else _LOSSES_BEFORE_RESTING
            unrecorded = Recording.COST if table.answers.weighs_cost() else Recording.NOTHING
            self.recording = Recording.CALLS if self._patience > 0 else unrecorded
        self._has_new_answers = False
