"""What came from outside, in order. An answer is [round, question, number, value].

The number counts how often the question has been asked in that round. The usual answer to a question is left out.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final

from agentlang.errors import DepartureError
from agentlang.runtime.clock import Clock

_SECONDS_BETWEEN_WRITES: Final = 1.0
_MOST_ANSWERS: Final = 50_000


class Tape:
    """Either writes the answers, or gives them back."""

    is_replay: bool

    def __init__(self) -> None:
        self.clock = Clock()
        self.is_paused = False
        """Whether the questions are those of a world or of an async action, and not of the run."""
        self._round = 0
        self._counts: dict[str, int] = {}

    def answer(self, question: str, usual: Any, real: Any) -> Any:
        """Gives the answer: the real one, which it notes, or in a replay the one that was noted."""
        raise NotImplementedError

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.is_paused = True
        try:
            yield
        finally:
            self.is_paused = False

    def _number(self, question: str) -> int:
        if self.clock.round != self._round:
            self._round, self._counts = self.clock.round, {}
            self._start_round()
        number = self._counts.get(question, 0)
        self._counts[question] = number + 1
        return number

    def _start_round(self) -> None:
        raise NotImplementedError


class WritingTape(Tape):
    """Collects the answers. Now and then it calls `write`, so that little is lost if the process is killed."""

    def __init__(self, write: Callable[[], None]) -> None:
        super().__init__()
        self.is_replay = False
        self._write = write
        self._answers: list[Any] = []
        self._taken_at = time.monotonic()

    def answer(self, question: str, usual: Any, real: Any) -> Any:
        if not self.is_paused:
            number = self._number(question)
            if real != usual:
                self._answers.append((self._round, question, number, real))
        return real

    def _start_round(self) -> None:
        if self.is_due():
            self._write()

    def is_due(self) -> bool:
        return len(self._answers) > _MOST_ANSWERS or time.monotonic() > self._taken_at + _SECONDS_BETWEEN_WRITES

    def take(self) -> list[Any]:
        answers, self._answers, self._taken_at = self._answers, [], time.monotonic()
        return answers


class ReadingTape(Tape):
    """Gives the answers back. `more(round)` gives further ones, until there are no more for that round."""

    def __init__(self, more: Callable[[int], list[Any] | None]) -> None:
        super().__init__()
        self.is_replay = True
        self._more = more
        self._by_round: dict[int, dict[tuple[str, int], Any]] = {}
        self._current: dict[tuple[str, int], Any] = {}
        self._start_round()

    def answer(self, question: str, usual: Any, real: Any) -> Any:
        number = self._number(question)
        return self._current.pop((question, number), usual) if self._current else usual

    def _start_round(self) -> None:
        if self._current:
            raise DepartureError(f"it leaves out '{next(iter(self._current))[0]}'")
        self.read_on(self._round)

    def read_on(self, last_round: int) -> None:
        """Takes what has been recorded by now, up to that round."""
        while (answers := self._more(last_round)) is not None:
            for round, question, number, value in answers:
                self._by_round.setdefault(round, {})[question, number] = value
        self._current.update(self._by_round.pop(self._round, {}))
