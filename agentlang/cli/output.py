"""What every command prints the same way. Nothing here imports rich, which a piped run never needs."""

from __future__ import annotations

import re
import sys
from enum import IntEnum

from agentlang.errors import AgentlangError

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def harmless(text: str) -> str:
    """The text with its control characters spelt out, since a terminal would obey them."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match.group()):02x}", text)


def diagnose(error: AgentlangError, label: str = "") -> None:
    sys.stdout.flush()
    text = AgentlangError(label + error.message, error.position).render()
    print(harmless(text if error.position else f"agentlang: {text}"), file=sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
