"""Values as the cells of a CSV file, written so that a spreadsheet takes text for text."""

from __future__ import annotations

import re
from typing import TypeAlias

from agentlang import files

Plain: TypeAlias = int | float | bool | str | None

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,4000}")
_REAL = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_TRUTH = {"true": True, "false": False}
_FORMULA = r"\s*[=+\-@']|[\t\r]"
_NUMBER_OR_DATE = r"[\W\d]*\d[\W\d]*(e[-+]?\d+)?$"
_NOT_TAKEN_AS_TEXT = re.compile(rf"{_FORMULA}|{_NUMBER_OR_DATE}|(true|false)$", re.IGNORECASE)


def to_cell(value: Plain) -> str:
    if isinstance(value, str):
        text = files.source_from_text("", value.replace("\0", "\\x00")).text  # as it will be read back
        return "'" * bool(_NOT_TAKEN_AS_TEXT.match(text)) + text.encode(errors="backslashreplace").decode()
    return "" if value is None else str(value).lower()


def as_given_cell(value: object) -> str:
    """A value as it was typed, with no quote before a number. Older results files name their settings so."""
    text = to_cell(value) if isinstance(value, bool) else str(value)
    return text if text in _TRUTH or _REAL.fullmatch(text) else to_cell(text)


def from_cell(cell: str) -> Plain:
    if _WHOLE.fullmatch(cell):
        return int(cell)
    if _REAL.fullmatch(cell):
        return float(cell)
    return _TRUTH.get(cell.lower(), cell.removeprefix("'") or None)
