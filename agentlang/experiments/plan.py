"""What the user asks of an experiment."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from agentlang.runtime.options import Options

_MEASURE = re.compile(
    r"\s*(?:(?P<name>[a-z]\w*)\s*=(?![=<:\\.@]))?\s*(?:(?P<agent>[\w-]+):(?![-=]))?(?P<query>.*)", re.DOTALL
)


class Measure(NamedTuple):
    """A column that holds the answer to a query at the end of a run."""

    name: str
    agent: str | None
    query: str


def parse_measure(text: str) -> Measure:
    """Reads `NAME=AGENT:QUERY`, of which the first two parts may be left out."""
    match = _MEASURE.fullmatch(text)
    assert match
    return Measure(match["name"] or text.strip(), match["agent"], match["query"])


class Plan(NamedTuple):
    """All that another process needs to make the same design."""

    programs: Sequence[str]
    sweeps: Mapping[str, Sequence[object]]
    options: Options
    world: Path | None = None
    test: Path | None = None
    strict: bool = False
    time_limit: float | None = None
    measures: Sequence[Measure] = ()
    record: Path | None = None

    @property
    def compares(self) -> bool:
        """Whether each row names its program. A program that does not load then gets rows that say so."""
        return len(self.programs) > 1 or bool(self.world or self.test)
