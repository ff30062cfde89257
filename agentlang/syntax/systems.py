"""What the system files of both languages have in common."""

from __future__ import annotations

from typing import NamedTuple

from agentlang.errors import LoadError, Position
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


def check_agent_count(count: int, at: Position) -> None:
    if count > MAX_AGENTS:
        raise LoadError(f"this makes more agents than the limit of {MAX_AGENTS:,}", at)
