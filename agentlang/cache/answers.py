"""Answers, and what every cache mode has in common."""

from __future__ import annotations

from enum import Enum, auto
from typing import Final, TypeAlias

from agentlang.terms.model import Term
from agentlang.terms.predicates import Store

Key: TypeAlias = tuple[Term, ...]
"""The values of a query's inputs, with placeholders for variables."""
Row: TypeAlias = tuple[Term, ...]
"""One answer: the values of a query's outputs, and then those of the key's variables."""


class Answer:
    """All that a query gave for one key. No rows means that it failed."""

    def __init__(self, rows: list[Row], is_pure: bool = True, cost: int = 0, reader: int = 0) -> None:
        self.rows: Final = rows
        self.is_pure: Final = is_pure
        """False if computing the answer drew a random number, read the clock or had an effect."""
        self.cost: Final = cost
        """The inferences that the answer took, if they were recorded."""
        self.reader: Final = reader
        """The number under which Prolog has recorded the facts that the answer read, or 0."""


NO: Final = Answer([])
YES: Final = Answer([()])


class Recording(Enum):
    """What a cache must know of an answer, beyond its rows."""

    NOTHING = auto()
    COST = auto()
    CALLS = auto()
    """Record each fact call, and the cost."""


class AnswerCache:
    """How the answers of one query are kept. This one keeps none; each mode has a subclass."""

    def __init__(self, recording: Recording = Recording.NOTHING) -> None:
        self.recording = recording

    def get(self, key: Key) -> Answer | None:
        return None

    def put(self, key: Key, answer: Answer) -> None:
        """Offers a pure answer, after `get` had none."""

    def invalidate(self, store: Store) -> None:
        """Hears that a predicate of the dependency set has changed, in this store."""
