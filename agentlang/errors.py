"""Positions in source text, and the errors that carry them."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from agentlang.characters import RARE_LINE_ENDS

_EXCERPT_WIDTH = 100


class Source:
    """The text of one file, with its line ends made uniform."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text

    @cached_property
    def lines(self) -> list[str]:
        return re.split(f"[\n{RARE_LINE_ENDS}]", self.text)

    @cached_property
    def line_starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.lines), initial=0))[:-1]

    def at(self, line: int, column: int = 1) -> Position:
        start = self.line_starts[max(1, min(line, len(self.lines))) - 1]
        return Position(self, start + column - 1)


class Position(NamedTuple):
    source: Source
    offset: int

    @property
    def file(self) -> str:
        return self.source.name

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.offset)

    @property
    def column(self) -> int:
        return self.offset - self.source.line_starts[self.line - 1] + 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def excerpt(self) -> str:
        """The line, cut to a readable width, and a caret under the column."""
        text, index = self.source.lines[self.line - 1], self.column - 1
        start = max(0, index - _EXCERPT_WIDTH * 2 // 3) if len(text) > _EXCERPT_WIDTH else 0
        shown = "".join(char if char.isprintable() else " " for char in text[start : start + _EXCERPT_WIDTH])
        return f"  {shown.rstrip()}\n  {' ' * (index - start)}^"


class AgentlangError(Exception):
    """A fault in a program or in its use, with the place in the program where there is one."""

    def __init__(self, message: str, position: Position | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.position = position

    def __str__(self) -> str:
        return f"{self.position}: {self.message}" if self.position else self.message

    def render(self) -> str:
        """The message, followed by the source line and a caret."""
        return f"{self}\n{self.position.excerpt()}" if self.position else str(self)


class LoadError(AgentlangError):
    """A program, a parameter or the Prolog set-up cannot be used."""

    def __init__(self, message: str, position: Position | None = None) -> None:
        super().__init__(message, position)
        self.others: list[LoadError] = []
        """The further syntax errors, after this first one."""


class RunError(AgentlangError):
    """An agent did something that cannot go on. It stops that agent only."""

    literal = 0
    """Of a GOAL condition: the number of the one that raised it."""


class NotANumberError(RunError):
    """Prolog's arithmetic met a term that it cannot evaluate."""


class RunawayError(RunError):
    """A query met the limit on its inferences or on its stack."""

    rules: Sequence[Position] = ()
    """The Prolog rules that were recursing."""


class CacheMismatchError(AgentlangError):
    """Verification found that a cache would have changed an answer. It stops the run."""


class DepartureError(CacheMismatchError):
    """A replay does not do what its recording says. As any mismatch does, it stops the run."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A clause that suggests the nearest choice, or nothing."""
    from difflib import get_close_matches  # slow to import, and needed only on bad input

    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.7)
    return f"; did you mean {by_lower_case[nearest[0]]}?" if nearest else ""
