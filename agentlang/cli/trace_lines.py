"""Turns trace events into the lines of an account that reads from cause to effect.

The runtime reports a rule or an action after the queries and changes that it caused, so those wait here for their head.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from agentlang.errors import Position
from agentlang.runtime.reporting.trace import TraceEvent

Span: TypeAlias = tuple[str, str]
"""Some text and its rich style."""

CODE = "code"
"""In place of a style: the text is program text, to be coloured by its syntax."""

_MOST_WAITING = 1000
_CALLED = re.compile(r"\w+(?=\()")
_OUTCOMES = {"hit": "green", "miss": "yellow", "volatile": "magenta"}
_RESULTS = {"done": ("do", "bold blue"), "waiting": ("wait", "bold yellow"), "failed": ("fail", "bold red")}
_CAUSES_THAT_ARE_NO_UPDATE = ("first asked", "not cached", "evicted")
_STAND_ALONE = ("percept", "plan", "error")


class Line(NamedTuple):
    depth: int
    label: Span
    spans: list[Span]
    at: Position | None = None


class TraceLines:
    """Takes the events of one cycle in order, and gives out each line as soon as its place is known."""

    def __init__(self) -> None:
        self._waiting: list[TraceEvent] = []
        self._rule: TraceEvent | None = None
        self._rule_lines: list[Line] = []
        """A 2APL call, message or event is reported after the rule that took it, and reads better before it."""

    def add(self, event: TraceEvent) -> list[Line]:
        kind = event.kind
        if kind in ("rule", "action", "receive", "event"):
            return self._head(event)
        self._waiting.append(event)
        return self.flush() if kind in _STAND_ALONE or len(self._waiting) >= _MOST_WAITING else []

    def flush(self) -> list[Line]:
        lines = self._rule_lines + [describe(event) for event in self._waiting]
        self._waiting, self._rule, self._rule_lines = [], None, []
        return lines

    def _head(self, event: TraceEvent) -> list[Line]:
        if self._rule and not self._waiting and _was_taken_by(event, self._rule):
            return [describe(event), *(line._replace(depth=line.depth + 1) for line in self.flush())]
        start = _first_own(event, self._waiting)
        own, self._waiting = self._waiting[start:], self._waiting[:start]
        earlier = self.flush()
        lines = [describe(event), *_bindings(event), *(describe(each, 1) for each in own)]
        if event.kind != "rule":
            return earlier + lines
        self._rule, self._rule_lines = event, lines
        return earlier


def lines_of(events: Iterable[TraceEvent]) -> list[Line]:
    account = TraceLines()
    return [line for event in events for line in account.add(event)] + account.flush()


def _was_taken_by(event: TraceEvent, rule: TraceEvent) -> bool:
    if event.kind != "action":
        return event.kind != "rule" and event.details["handled"]
    called = _CALLED.match(event.text)
    return bool(called and event.details["result"] == "done" and re.match(rf"{called.group()}\b", rule.text))


def _first_own(head: TraceEvent, waiting: list[TraceEvent]) -> int:
    """Where the head's own events start. Before them come the queries of the rules that did not apply."""
    at, start = head.position, 0
    if at is None:
        return len(waiting)
    for index, event in enumerate(waiting):
        if event.kind != "query":
            if head.kind == "action":
                break
            start = index + 1
        elif event.details["store"] == "achieved" or not (event.details["holds"] or _is_within(event.position, head)):
            start = index + 1
    if head.details.get("result", "done") != "done":  # the last query is why it did not succeed
        return min(start, max(0, len(waiting) - 1))
    return start


def _is_within(query: Position | None, head: TraceEvent) -> bool:
    at = head.position
    if not (query and at and query.source is at.source and query.offset >= at.offset):
        return False
    return head.kind == "rule" or query.line == at.line


def _bindings(event: TraceEvent) -> list[Line]:
    values = ", ".join(f"{name} = {value}" for name, value in event.details.get("bindings", {}).items())
    return [Line(1, ("with", "dim"), [(values, CODE)])] if values else []


def describe(event: TraceEvent, depth: int = 0) -> Line:
    label, spans = _words(event)
    return Line(depth, label, spans, event.position if depth == 0 else None)


def _words(event: TraceEvent) -> tuple[Span, list[Span]]:
    details, code = event.details, (event.text, CODE)
    match event.kind:
        case "query":
            return (details["outcome"], _OUTCOMES[details["outcome"]]), _query(event)
        case "rule":
            return ("rule", "bold magenta"), [(event.text.rstrip(" |{["), CODE)]
        case "action":
            return _RESULTS[details["result"]], [code, *_remark(details["reason"])]
        case "belief" | "percept":
            sign, style = ("+", "green") if details["change"] == "added" else ("-", "red")
            return (("fact", "dim") if event.kind == "belief" else ("see", "cyan")), [(sign + event.text, style)]
        case "goal" | "plan":
            style = "bold green" if details["change"] == "achieved" else "cyan"
            return (event.kind, "cyan"), [(f"{details['change']} ", style), code]
        case "send":
            return ("send", "cyan"), [(f"to {details['to']} ", ""), (f"{details['performative']} ", "dim"), code]
        case "receive":
            sender = [(f"from {details['sender']} ", ""), (f"{details['performative']} ", "dim")]
            return ("got", "cyan"), [*sender, code, *_unhandled(event)]
        case "event":
            return ("event", "cyan"), [code, (f" from {details['environment']}", "dim"), *_unhandled(event)]
        case "warning" | "error":
            return (event.kind, "bold yellow" if event.kind == "warning" else "bold red"), [(event.text, "")]
    return (event.kind, "bold"), [(event.text, "")]


def _query(event: TraceEvent) -> list[Span]:
    details = event.details
    inputs = f" [{', '.join(details['inputs'])}]" if details["inputs"] else ""
    cause = details["cause"]
    if cause and cause not in _CAUSES_THAT_ARE_NO_UPDATE:
        cause = f"after {cause}"
    return [(f"{event.text}{inputs}: ", "dim"), ("yes" if details["holds"] else "no", ""), *_remark(cause)]


def _unhandled(event: TraceEvent) -> list[Span]:
    return _remark(None if event.details["handled"] else "no rule takes it")


def _remark(text: str | None) -> list[Span]:
    return [(f" ({text})", "yellow")] if text else []
