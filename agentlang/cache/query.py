"""The one path of a query. Every answer of a site is looked up, counted and kept here, and nowhere else."""

from __future__ import annotations

from typing import Protocol

from agentlang.cache.answers import NO, YES, Answer, AnswerCache, Key, Recording
from agentlang.cache.flags import DueRules, Flag, Reader
from agentlang.terms.predicates import Store


class Solver:
    """Computes the answers of one query."""

    def solve(self, key: Key, recording: Recording) -> Answer:
        raise NotImplementedError

    def verify(self, key: Key, cached: Answer) -> None:
        """Raises an error if the answer is not the one that it would compute."""
        raise NotImplementedError


class Listener(Protocol):
    """Hears what happens to one query, for a trace."""

    def answered(self, key: Key, answer: Answer, *, was_hit: bool) -> None: ...

    def invalidated(self, cause: str | None) -> None: ...


class Query(Reader):
    """One site as one agent asks it."""

    def __init__(self, solver: Solver, due: DueRules, rules: list[int], *, verifies: bool) -> None:
        self.cache = AnswerCache()
        self.is_volatile = False
        """Whether the query can reach something impure, so that its rules are always due."""
        self.rules = rules
        """The rules that may apply once its answers change."""
        self.unread_flags: list[Flag] | None = None
        """Flags to subscribe to before caching an answer."""
        self.listener: Listener | None = None
        self.hits = 0
        self.computed = 0
        self.was_impure = False
        self._solver = solver
        self._due = due
        self._verifies = verifies

    def ask(self, key: Key) -> Answer:
        """Gives the cached answer, or else computes one and offers it to the cache."""
        answer = self.cache.get(key)
        if answer is None:
            answer = self.compute(key, self.cache.recording)
            if answer.is_pure:
                self.cache.put(key, answer)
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
        """Computes and counts an answer, without the cache."""
        try:
            answer = self._solver.solve(key, recording)
        except BaseException:
            self._due.mark_each(self.rules)  # an error is no answer, so without a cache they would be tried again
            raise
        self._count(key, answer)
        return answer

    def may_run_in_write(self, key: Key) -> bool:
        """Whether a write may compute the answer in its own call to Prolog, which records nothing."""
        return self.cache.recording is not Recording.CALLS and self.cache.get(key) is None

    def ran_in_write(self, key: Key, *, holds: bool, is_pure: bool) -> None:
        """Takes the answer that a write computed. Only a failure is kept, since a write does not give the outputs."""
        answer = YES if holds else NO
        self._count(key, answer if is_pure else Answer(answer.rows, is_pure=False))
        if is_pure and not holds and self.cache.get(key) is None:
            self.cache.put(key, answer)

    def _count(self, key: Key, answer: Answer) -> None:
        self.read_flags()
        self.computed += 1
        if self.is_volatile or not answer.is_pure:
            self.was_impure = True
            self._due.mark_each(self.rules)
        if self.listener is not None:
            self.listener.answered(key, answer, was_hit=False)

    def read_flags(self) -> None:
        if self.unread_flags is not None:
            for flag in self.unread_flags:
                flag.readers.append(self)
            self.unread_flags = None

    def invalidate(self, store: Store, cause: str | None) -> None:
        self.cache.invalidate(store)
        self._due.mark_each(self.rules)
        if self.listener is not None:
            self.listener.invalidated(cause)
