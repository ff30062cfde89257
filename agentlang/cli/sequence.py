"""All agents' mail as a sequence diagram: in Mermaid's text, and in characters."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import BinaryIO, NamedTuple

from rich.cells import cell_len, set_cell_size

from agentlang.cli.trace_filter import TraceFilter
from agentlang.runtime.mail import Message
from agentlang.runtime.run import Run
from agentlang.terms.printing import plain, readable

_LONGEST_CONTENT = 200


class Sent(NamedTuple):
    round: int
    message: Message

    @property
    def ends(self) -> tuple[str, str]:
        return self.message.sender, plain(self.message.receiver)

    @property
    def text(self) -> str:
        mood, content = plain(self.message.performative), readable(self.message.content)[:_LONGEST_CONTENT]
        return {":": "", "?": "? ", "!": "! "}.get(mood, f"{mood} ") + content


class MailLog:
    """Keeps the messages of a run as they are delivered: all, or the last ones. It needs no trace."""

    def __init__(self, run: Run, most: int | None = None) -> None:
        self.sent: deque[Sent] = deque(maxlen=most)
        run.platform.mail.on_deliver = lambda messages: self.sent.extend([Sent(run.round, each) for each in messages])


def write_mermaid(file: BinaryIO, log: MailLog, chosen: TraceFilter) -> None:
    messages = [each for each in log.sent if chosen.has_round(each.round) and any(map(chosen.has_agent, each.ends))]
    file.write("".join(f"{line}\n" for line in _mermaid(messages)).encode(errors="replace"))


def _mermaid(messages: Sequence[Sent]) -> Iterator[str]:
    numbers = {name: number for number, name in enumerate(_names(messages), 1)}
    yield "sequenceDiagram"
    yield from ["    title No message was sent"] * (not messages)
    yield from (f"    participant a{number} as {_escaped(name)}" for name, number in numbers.items())
    for each in messages:
        sender, receiver = each.ends
        yield f"    a{numbers[sender]}->>a{numbers[receiver]}: {_escaped(each.text)} (round {each.round})"


def _names(messages: Sequence[Sent]) -> list[str]:
    return sorted({name for each in messages for name in each.ends}, key=lambda name: (len(name), name))


def _escaped(text: str) -> str:
    """Mermaid would take many signs for its own syntax, or for HTML."""
    return re.sub(r"[^\w ,.()\[\]!?+=/'-]", lambda sign: f"#{ord(sign.group())};", text)


def lifelines(messages: Sequence[Sent], room: int) -> tuple[str, list[str]]:
    """Gives the row of names, and a row with an arrow for each message. With too many agents, a row names its two."""
    names = _names(messages)
    width = min(max(map(cell_len, names), default=0) + 2, room // max(1, len(names)))
    if width < 3:
        return "", ["{} → {}".format(*each.ends) for each in messages]
    rows = []
    for each in messages:
        start, end = (names.index(name) * width for name in each.ends)
        cells = list(("│" + " " * (width - 1)) * len(names))
        cells[min(start, end) + 1 : max(start, end)] = "─" * (abs(end - start) - 1)
        cells[start] = "├" if start <= end else "┤"
        cells[end + (1 if start >= end else -1)] = "◀" if start >= end else "▶"
        rows.append("".join(cells))
    return "".join(set_cell_size(name, width - 1) + " " for name in names), rows
