"""A file's text as the editor has it: its names, and how the editor's and the compiler's positions lie in it."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from functools import cached_property, lru_cache
from pathlib import Path

from lsprotocol import types
from pygls.workspace import PositionCodec

from agentlang.analysis.links import without_comments
from agentlang.characters import RARE_LINE_ENDS, without_invisible
from agentlang.compiler.dialects import APL, GOAL
from agentlang.errors import Position
from agentlang.lsp.apl_names import AplReader
from agentlang.lsp.goal_names import GoalReader
from agentlang.lsp.items import items_in
from agentlang.lsp.names import Kind, Name


class Document:
    """Offsets count characters of the editor's text, which the compiler reads only after making it uniform."""

    def __init__(self, path: Path, text: str, is_2apl: bool, codec: PositionCodec) -> None:
        self.path = path
        self.text = text
        self.is_2apl = is_2apl
        self._codec = codec

    @cached_property
    def names(self) -> list[Name]:
        """In the order of the text."""
        code, suffix = without_comments(self.text, is_2apl=self.is_2apl), self.path.suffix.lower()
        reader = AplReader(code, APL) if self.is_2apl else GoalReader(code, GOAL)
        if suffix == ".pl":
            reader.clauses(items_in(code, 0, len(code)))
        elif isinstance(reader, GoalReader):
            reader.part(items_in(code, 0, len(code)), suffix)
        elif suffix == ".2apl":
            reader.program()
        return sorted(reader.names, key=lambda name: (name.start, name.end))

    def name_at(self, offset: int) -> Name | None:
        touching = (name for name in reversed(self.names) if name.start <= offset <= name.end)
        return next((name for name in touching if name.kind not in (Kind.RULE, Kind.SECTION)), None)

    def with_text(self, text: str) -> Document:
        return Document(self.path, text, self.is_2apl, self._codec)

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self._position(start), self._position(end))

    def offset(self, position: types.Position) -> int:
        start, line = self._line(self._editor_lines, position.line)
        units = self._codec.client_num_units
        return start + bisect_right(range(1, len(line) + 1), position.character, key=lambda end: units(line[:end]))

    def offset_of(self, at: Position) -> int:
        """Finds a position of the compiler, whose text has accents composed and may lack invisible characters."""
        start, line = self._line(self._compiler_lines, at.line - 1)
        read = at.source.lines[at.line - 1]
        if line == read:
            return start + min(at.column - 1, len(line))
        wanted = _visible_length(read[: at.column - 1])
        return start + bisect_right(range(1, len(line) + 1), wanted, key=lambda end: _visible_length(line[:end]))

    @cached_property
    def _editor_lines(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\r\n|[\r\n]", self.text))]

    @cached_property
    def _compiler_lines(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer(f"\r\n|[\r\n{RARE_LINE_ENDS}]", self.text))]

    def _line(self, starts: list[int], number: int) -> tuple[int, str]:
        if number >= len(starts):
            return len(self.text), ""
        end = starts[number + 1] - 1 if number + 1 < len(starts) else None
        return starts[number], self.text[starts[number] : end].removesuffix("\r")

    def _position(self, offset: int) -> types.Position:
        number = bisect_right(self._editor_lines, offset) - 1
        before = self.text[self._editor_lines[number] : offset]
        return types.Position(number, len(before) if before.isascii() else self._codec.client_num_units(before))


document = lru_cache(maxsize=256)(Document)
"""Gives the same Document for the same text, so that its names are read once."""


def _visible_length(text: str) -> int:
    return len(unicodedata.normalize("NFC", without_invisible(text)))
