"""An explanation: a tree that is worked out as it is opened."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any, Protocol

from agentlang.errors import Position
from agentlang.terms.model import Term

_MOST_NODES = 300
_MOST_LEVELS = 60
_MOST_WORK = 30_000_000
"""Inferences. Each level of a tree runs its query again, so a slow query is opened less deeply."""
_LONGEST_TEXT = 400


class Opener(Protocol):
    """Works out the children of some nodes, and says how many inferences that took."""

    def open(self, nodes: list[Explanation]) -> int: ...


class Explanation:
    """One node of the tree. docs/debugging.md describes its attributes."""

    def __init__(
        self,
        kind: str,
        text: str,
        holds: bool | None = None,
        position: Position | None = None,
        children: Sequence[Explanation] = (),
        note: str = "",
    ) -> None:
        self.kind = kind
        self.text = text if len(text) <= _LONGEST_TEXT or kind == "note" else text[:_LONGEST_TEXT] + "..."
        self.holds = holds
        self.position = position
        self.note = note
        self.bindings: dict[str, str] = {}
        self.origin: dict[str, Any] | None = None
        self._children = list(children)
        self._opener: Opener | None = None
        self._opens_unasked = True
        self._is_suspect = False
        """Whether the node shows what is almost always a mistake."""
        self._missing: Term | None = None
        """The belief, percept(...), sent(...) or goal(...) that a failed node looked for."""

    @property
    def children(self) -> list[Explanation]:
        if self._opener:
            self._opener.open([self])
        return self._children

    @property
    def is_open(self) -> bool:
        """Whether its children have been worked out."""
        return self._opener is None

    def as_dict(self) -> dict[str, Any]:
        """The part of the tree that is open, as JSON data."""
        at = self.position
        return {
            "kind": self.kind,
            "text": self.text,
            "holds": self.holds,
            "note": self.note,
            "bindings": self.bindings,
            "origin": self.origin,
            "position": at and {"file": at.file, "line": at.line, "column": at.column},
            "children": [child.as_dict() for child in self._children] if self.is_open else None,
        }

    def line(self) -> str:
        """This node alone, as text."""
        return "  ".join(filter(None, (label_of(self), self.text, *remarks_on(self))))

    def __str__(self) -> str:
        return "\n".join("  " * depth + node.line() for depth, node in open_nodes(self))

    def __repr__(self) -> str:
        return f"<Explanation: {label_of(self)} {self.text}>"


def note(text: str, at: Position | None = None, children: Sequence[Explanation] = ()) -> Explanation:
    return Explanation("note", text, None, at, children)


def label_of(node: Explanation) -> str:
    return {"call": "yes" if node.holds else "no", "clause": "clause", "note": ""}.get(node.kind, node.kind)


def remarks_on(node: Explanation) -> tuple[str, str, str]:
    """Gives the bindings, the note and the place as text."""
    bindings, at = ", ".join(f"{name} = {value}" for name, value in node.bindings.items()), node.position
    place = f"{PurePath(at.file).name}:{at.line}" if at else ""
    return bindings and f"with {bindings}", node.note and f"({node.note})", place + " ..." * (not node.is_open)


def open_nodes(node: Explanation, depth: int = 0) -> Iterator[tuple[int, Explanation]]:
    yield depth, node
    for child in node._children:
        yield from open_nodes(child, depth + 1)


def likely_cause(root: Explanation) -> Explanation | None:
    return next((node for _, node in open_nodes(root) if node._is_suspect), None)


def opened(root: Explanation, depth: int | None = None) -> Explanation:
    """Opens the tree level by level: all of it down to `depth`, or else as much as a person would read."""
    level, count, work = [root], 0, 0
    seen: set[str] = set()
    for _ in range(_MOST_LEVELS if depth is None else depth):
        count += len(level)
        if depth is None and (count > _MOST_NODES or work > _MOST_WORK):
            break
        closed: dict[Opener, list[Explanation]] = {}
        for node in level:
            if node._opener and (depth is not None or (node._opens_unasked and not _repeats(node, seen))):
                closed.setdefault(node._opener, []).append(node)
        work += sum(opener.open(nodes) for opener, nodes in closed.items())
        if not (level := [child for node in level for child in node._children]):
            break
    return root


def _repeats(node: Explanation, seen: set[str]) -> bool:
    """Whether a call that failed in the same words has been opened elsewhere in the tree."""
    is_seen = not node.holds and node.text in seen
    seen.update([] if node.holds else [node.text])
    return is_seen
