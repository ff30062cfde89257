"""What the panes say: parts of a snapshot as rows of a given width."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import PurePath
from typing import NamedTuple, TypeAlias

from rich.cells import cell_len, chop_cells

from agentlang.cli.highlighting import coloured, source_lines
from agentlang.cli.output import counted, harmless
from agentlang.cli.stepper.snapshots import AgentState, Note
from agentlang.cli.trace_lines import CODE, Line, Span, describe, lines_of
from agentlang.errors import Source

Row: TypeAlias = list[Span]

_PART = re.compile(r"\n|[^ ,\n]+,? *|, *| +")
_INDENT = 5
_LONGEST_ITEM = 4000
_MARKS = {
    "added": ("+", "bold green"),
    "removed": ("-", "red strike"),
    "adopted": ("+", "bold green"),
    "achieved": ("✓", "green strike"),
    "dropped": ("-", "red strike"),
    "left": ("-", "red strike"),
}


class Page(NamedTuple):
    rows: Sequence[Row]
    focus: int = 0
    """The row to keep in view."""
    caption: str = ""


def wrapped(lead: Row, spans: Iterable[Span], width: int, hang: int = 0) -> list[Row]:
    """The spans after the lead. Further rows are indented as far as the lead reaches, and by `hang` more."""
    margin, spans = _width(lead), [(harmless(_shortened(text)).expandtabs(4), style) for text, style in spans]
    room = max(width - margin, 8 + hang)
    if _width(spans) <= room and not any("\n" in text for text, _ in spans):
        return [lead + spans]
    rows, used = [list(lead)], 0
    for word in _words(coloured(spans), room - hang):
        text = "".join([text for text, _ in word])
        if text == "\n" or (text.strip() and used + cell_len(text.rstrip()) > room):
            rows.append([(" " * (margin + hang), "")])
            used = hang
        if text != "\n":
            rows[-1] += word
            used += cell_len(text)
    return rows


def _words(spans: Iterable[Span], longest: int) -> Iterator[Row]:
    """The stretches that stay on one row. Each ends in a space or a comma, unless it would be too long."""
    word: Row = []
    for text, style in spans:
        for part in _PART.findall(text):
            for piece in chop_cells(part, longest) if cell_len(part) > longest else [part]:
                is_cut = piece == "\n" or _width(word) + cell_len(piece) > longest
                if word and (is_cut or word[-1][0] == "\n" or (word[-1][0][-1] in " ," and piece[0] != " ")):
                    yield word
                    word = []
                word.append((piece, style))
    yield word


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_ITEM else text[:_LONGEST_ITEM] + "…"


def _width(spans: Iterable[Span]) -> int:
    return sum(cell_len(text) for text, _ in spans)


@lru_cache(maxsize=16)
def listing(source: Source, width: int) -> tuple[list[Row], list[int]]:
    """The rows of a file, and where each line starts among them. A long line goes on further in than it began."""
    rows: list[Row] = []
    starts = [0]
    for line in source_lines(source):
        text = "".join(text for text, _ in line)
        rows += wrapped([], line, width, hang=min(len(text) - len(text.lstrip()) + 4, width // 3))
        starts.append(len(rows))
    return rows, starts


def _nothing(text: str) -> Page:
    return Page([[(text, "dim italic")]])


def _marked(agent: AgentState, kind: str, items: Sequence[str]) -> list[tuple[Span, Span]]:
    """Each item after its mark. What this cycle changed comes first, so that it is always in view."""
    events = (event for event in agent.events if event.kind == kind and event.agent == agent.module)
    changes = {event.text: _MARKS[event.details["change"]] for event in events}
    changed = [((f"{sign} ", style.removesuffix(" strike")), (text, style)) for text, (sign, style) in changes.items()]
    return changed + [(("  ", ""), (item, CODE)) for item in items if item not in changes]


def beliefs(agent: AgentState, width: int) -> Page:
    return _in_columns(_marked(agent, "belief", agent.beliefs), len(agent.beliefs), "fact", width)


def percepts(agent: AgentState, width: int) -> Page:
    return _in_columns(_marked(agent, "percept", agent.percepts), len(agent.percepts), "percept", width)


def _in_columns(items: list[tuple[Span, Span]], count: int, noun: str, width: int) -> Page:
    if not items:
        return _nothing(f"no {noun}s")
    sizes = [2 + cell_len(text) for _, (text, _) in items]
    column = 1 + sorted(sizes)[len(sizes) * 2 // 3]  # a longer fact takes several columns
    rows: list[Row] = []
    used = width
    for (mark, fact), size in zip(items, sizes, strict=True):
        if size > width:
            rows += wrapped([mark], [fact], width)
            used = width
            continue
        if used + size > width:
            rows.append([])
            used = 0
        gap = column - size % column
        rows[-1] += [mark, fact, (" " * gap, "")]
        used += size + gap
    return Page(rows, caption=counted(count, noun))


def goals(agent: AgentState, width: int) -> Page:
    items = _marked(agent, "goal", agent.goals)
    rows = [row for mark, text in items for row in wrapped([mark if mark[1] else ("◆ ", "dim")], [text], width)]
    return Page(rows) if rows else _nothing("no goals")


def plans(agent: AgentState, width: int) -> Page:
    rows = [row for plan in agent.intentions for row in wrapped([("▸ ", "magenta")], [(plan, CODE)], width)]
    return Page(rows) if rows else _nothing("no plans")


def modules(agent: AgentState, width: int) -> Page:
    spans = [span for call in agent.intentions for span in ((" ▸ ", "magenta"), (call, CODE))]
    rows = wrapped([], spans[1:], width)
    return Page(rows, len(rows) - 1) if spans else _nothing("no module is running")


def trace(agent: AgentState, width: int, *, is_traced: bool) -> Page:
    if not is_traced:
        return _nothing("no trace at full speed; b replays a round")
    if not agent.events:
        return _nothing({"awake": "no events in this round"}.get(agent.status, f"{agent.name} is {agent.status}"))
    rows: list[Row] = [[(f"… {counted(agent.dropped, 'earlier event')}", "dim")]] if agent.dropped else []
    for line in lines_of(agent.events):
        rows += _account_rows(line, width, agent)
    outcomes = Counter(event.details["outcome"] for event in agent.events if event.kind == "query")
    caption = ", ".join(f"{outcomes[each]} {each}" for each in ("hit", "miss", "volatile") if outcomes[each])
    return Page(rows, len(rows) - 1, caption)


def _account_rows(line: Line, width: int, agent: AgentState) -> list[Row]:
    label, style = line.label
    lead = [(" " * (_INDENT if width > 60 else 2) * line.depth, ""), (f"{label:{_INDENT - 1}} ", style)]
    rows = wrapped(lead, line.spans, width)
    if line.at:
        is_shown = agent.at and agent.at.file == line.at.file
        where = f"{'' if is_shown else PurePath(line.at.file).name}:{line.at.line}"
        if (gap := width - _width(rows[0]) - cell_len(where)) > 0:
            rows[0].append((" " * gap + where, "dim"))
    return rows


def messages(agent: AgentState, prints: Sequence[Note], width: int, *, names_speakers: bool) -> Page:
    """The agent's own mail, among what all agents printed."""
    rows: list[Row] = []
    notes = sorted((*agent.mail, *prints), key=lambda note: (note.event.round, note.number))
    digits = len(str(notes[-1].event.round)) if notes else 0
    for _, event in notes:
        line = describe(event)
        is_mail = event.kind in ("send", "receive", "event")
        label = [] if event.kind == "print" else [(f"{line.label[0]} ", line.label[1])]
        speaker = [(f"{event.agent} ", "bold")] if names_speakers and event.agent and not is_mail else []
        rows += wrapped([(f"{event.round:{digits}} ", "dim")], [*speaker, *label, *line.spans], width)
    return Page(rows, len(rows) - 1) if rows else _nothing("no messages or prints")
