"""The one path of a query: ask the cache, and else compute the answer and offer it to the cache."""

from __future__ import annotations

from typing import Protocol

from agentlang.cache.answers import Answer, AnswerCache, Key, Recording
from agentlang.cache.flags import Call, DueRules, Flag, Reader


class Solver:
    """Computes the answers of one query."""

    def solve(self, key: Key, recording: Recording) -> Answer:
        raise NotImplementedError

    def verify(self, key: Key, cached: Answer) -> None:
        """Raises an error if the answer is not the one that it would compute."""
        raise NotImplementedError


class Listener(Protocol):
    def answered(self, key: Key, answer: Answer, *, was_hit: bool) -> None: ...

    def invalidated(self, cause: str | None) -> None: ...


class Query(Reader):
    """One site as one agent asks it."""

    def __init__(self, solver: Solver, due: DueRules, rules: list[int], *, verifies: bool) -> None:
        self.cache = AnswerCache()
        self.is_volatile = False
        """Whether it can reach something impure, so that its rules are always due."""
        self.rules = rules
        """The rules that may apply once its answers change."""
        self.unread_flags: list[Flag] | None = None
        """Those of its dependency set that it is not a reader of yet. Until it has an answer, it need not be."""
        self.listener: Listener | None = None
        self.hits = 0
        self.computed = 0
        self.was_impure = False
        self._solver = solver
        self._due = due
        self._verifies = verifies

    def ask(self, key: Key) -> Answer:
        answer = self.cache.get(key)
        if answer is None:
            recording = self.cache.recording
            self.wants_facts = recording is Recording.CALLS
            answer = self.compute(key, recording)
            self.keep(key, answer)
            return answer
        self.hits += 1
        if self._verifies:
            self._solver.verify(key, answer)
        if self.listener is not None:
            self.listener.answered(key, answer, was_hit=True)
        return answer

    def holds(self, key: Key) -> bool:
        return len(self.ask(key).rows) > 0

    def compute(self, key: Key, recording: Recording) -> Answer:
        self.read_flags()
        try:
            answer = self._solver.solve(key, recording)
        except BaseException:
            self._due.mark_each(self.rules)  # an error is no answer, so without a cache they would be tried again
            raise
        self.count_computed(key, answer)
        return answer

    def count_computed(self, key: Key, answer: Answer) -> None:
        self.computed += 1
        if self.is_volatile or not answer.is_pure:
            self.was_impure = True
            self._due.mark_each(self.rules)
        if self.listener is not None:
            self.listener.answered(key, answer, was_hit=False)

    def keep(self, key: Key, answer: Answer) -> None:
        if answer.is_pure:
            self.read_flags()
            self.cache.put(key, answer)

    def read_flags(self) -> None:
        if self.unread_flags is not None:
            for flag in self.unread_flags:
                flag.readers.append(self)
            self.unread_flags = None

    def invalidate(self, fact: Call | None, cause: str | None) -> None:
        self.cache.invalidate(fact)
        self._due.mark_each(self.rules)
        if self.listener is not None:
            self.listener.invalidated(cause)
