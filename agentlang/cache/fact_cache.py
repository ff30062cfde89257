"""The cache of the facts mode: an answer goes only when a fact changes that matches a call made while computing it.

Failed calls count too, so an insertion or a negation is never missed. A compound argument is compared by its hash, and
a collision can only drop an answer too many. Recording costs more than it saves if a query makes many calls, or if its
answers keep going without a hit. Such a query goes unrecorded for a while, and its answers go with any change of what
it reads.
"""

from __future__ import annotations

from typing import Final, Generic, TypeVar

from agentlang.cache.answers import Answer, AnswerCache, Key, Recording
from agentlang.cache.flags import Call
from agentlang.cache.tables import Table

K = TypeVar("K")

_UNKNOWN: Final[Call] = ()
"""Stands for calls that were not recorded, and so matches every fact."""
_MOST_CALLS = 64
_MOST_WASTED = 4
_FIRST_PAUSE: Final = 16
_LONGEST_PAUSE: Final = 4096


class CallIndex(Generic[K]):
    """Finds, among things that each made some calls, those that a change concerns."""

    def __init__(self) -> None:
        self.size = 0
        """How many calls it holds."""
        self._calls: dict[K, list[Call]] = {}
        self._callers: dict[Call, dict[K, None]] = {}
        self._modes: dict[object, list[int]] = {}
        """For each name, the ways in which it was called: bit masks of the unbound arguments."""

    def add(self, caller: K, calls: list[Call] | None) -> None:
        self._calls[caller] = known = [_UNKNOWN] if calls is None else calls
        self.size += len(known)
        for call in known:
            callers = self._callers.get(call)
            if callers is None:
                callers = self._callers[call] = {}
                if call:
                    mode, modes = _mode(call), self._modes.setdefault(call[0], [])
                    if mode not in modes:
                        modes.append(mode)
            callers[caller] = None

    def remove(self, caller: K) -> None:
        for call in self._calls.pop(caller, ()):
            self.size -= 1
            callers = self._callers.get(call)
            if callers is not None:
                callers.pop(caller, None)
                if not callers:
                    del self._callers[call]

    def remove_concerned(self, fact: Call | None) -> list[K]:
        if fact is None or _mode(fact):
            everyone = list(self._calls)
            self.size = 0
            self._calls.clear()
            self._callers.clear()
            self._modes.clear()
            return everyone
        concerned = self._remove_callers(_UNKNOWN)
        for mode in self._modes.get(fact[0], ()):
            call = tuple([None if mode >> place & 1 else part for place, part in enumerate(fact)])
            concerned += self._remove_callers(call)
        return concerned

    def _remove_callers(self, call: Call) -> list[K]:
        callers = list(self._callers.get(call, ()))
        for caller in callers:
            self.remove(caller)
        return callers


def _mode(call: Call) -> int:
    mode = 0
    for place, part in enumerate(call):
        if part is None:
            mode |= 1 << place
    return mode


class FactCache(AnswerCache):
    def __init__(self, table: Table[Key, Answer]) -> None:
        super().__init__(Recording.CALLS)
        self._table = table
        self._index: CallIndex[Key] = CallIndex()
        self._pause = _FIRST_PAUSE
        self._unrecorded = 0
        """How many more answers are computed without recording."""
        self._wasted = 0
        """How many recorded answers have gone since one was hit."""

    def get(self, key: Key) -> Answer | None:
        answer = self._table.get(key)
        if answer is not None and answer.calls is not None and not self._unrecorded:
            self._wasted, self._pause = 0, _FIRST_PAUSE
        return answer

    def put(self, key: Key, answer: Answer) -> None:
        calls = answer.calls
        if calls is not None and (len(calls) > _MOST_CALLS or self._wasted > _MOST_WASTED):
            calls, self._unrecorded, self._pause = None, self._pause, min(4 * self._pause, _LONGEST_PAUSE)
            self.recording = Recording.COST if self._table.weighs_cost() else Recording.NOTHING
        elif self._unrecorded:
            self._unrecorded -= 1
            if not self._unrecorded:
                self.recording, self._wasted = Recording.CALLS, 0
        if self._table.admits(key):
            self._index.add(key, calls)
            evicted = self._table.put(key, answer, answer.cost)
            if evicted is not None:
                self._index.remove(evicted)

    def invalidate(self, fact: Call | None) -> None:
        if len(self._table):
            for key in self._index.remove_concerned(fact):
                self._table.remove(key)
                self._wasted += 1
