"""What the system files of both languages have in common."""

from __future__ import annotations

from typing import NamedTuple

from agentlang.errors import Position
from agentlang.terms.values import Value

MAX_AGENTS = 100_000


class Setting(NamedTuple):
    key: str
    value: Value
    at: Position


class EnvironmentDeclaration(NamedTuple):
    name: str
    file: str
    settings: list[Setting]
    at: Position
