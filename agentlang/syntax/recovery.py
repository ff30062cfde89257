"""Finds a file's further syntax errors. It blanks the rule or clause that has one, and reads the file again.

Where it cannot tell how far that rule goes, it stops, since a false error is worse than a late one.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from agentlang import files
from agentlang.errors import LoadError, Position, Source
from agentlang.syntax.scanner import masked, never_closed

T = TypeVar("T")

_MOST_ERRORS = 20
_MOST_CHARACTERS = 1_000_000
"""Of all the readings together."""
_FULL_STOP = r"(?<![-+*/\\^<>=~:.?@#&$])\.(?=\s|\Z)"
_GOAL_KEYWORD = r"^[ \t]*(?=(?:if|forall|listall|use|#?define|module|when|launch)\s)"
_HEADING = r"(?i)(?<![\w-])(include|beliefs|beliefupdates|goals|plans|p[gcr]-?rules):(?!-)"
_DIVISION = re.compile(r"[\w)][ \t]*(//)[ \t]*[-\w(]")


class Cut(NamedTuple):
    """Text to blank, and what must stand at its end instead."""

    start: int
    end: int
    filler: str = ""


Cutter = Callable[[str, int, str], Cut | None]
"""Takes the text without comments and quotes, and the offset and the message of an error."""


def with_further_errors(read: Callable[[Source], T], source: Source, cutter: Cutter, *, slash_comments: bool) -> T:
    """Reads a file. If that raises an error, the others of the file are its `others`."""
    try:
        return read(source)
    except LoadError as error:
        found = [_with_real_cause(error, read, slash_comments)]
        with files.collecting_warnings([]):
            _find_others(found, read, cutter, slash_comments)
        found[0].others = found[1:]
        raise found[0] from None


def _find_others(found: list[LoadError], read: Callable[[Source], object], cutter: Cutter, slashes: bool) -> None:
    if not (first := found[0].position):
        return
    source, text, cuts = first.source, first.source.text, list[Cut]()
    for _ in range(min(_MOST_ERRORS - 1, _MOST_CHARACTERS // (len(text) + 1))):
        at = found[-1].position
        cut = at and cutter(masked(text, slash_comments=slashes), at.offset, found[-1].message)
        if not cut or not text[cut.start : cut.end].strip() or cut.end - cut.start < len(cut.filler):
            return
        cuts.append(cut)
        blank = re.sub(".", " ", text[cut.start : cut.end - len(cut.filler)])
        text = text[: cut.start] + blank + cut.filler + text[cut.end :]
        error = _error_of(read, Source(source.name, text))
        if not (error and error.position and error.position.offset and text[error.position.offset - 1 :].strip()):
            return
        error = _with_real_cause(error, read, slashes)
        assert error.position
        is_of_block = re.match(r"this '[{}]'", error.message)  # a brace may have been lost with what was blanked
        if is_of_block or any(each.start < error.position.offset < each.end for each in cuts):
            return
        found.append(LoadError(error.message, Position(source, error.position.offset)))


def _error_of(read: Callable[[Source], object], source: Source) -> LoadError | None:
    try:
        with files.collecting_warnings([]):
            read(source)
    except LoadError as error:
        return error
    return None


def _with_real_cause(error: LoadError, read: Callable[[Source], object], slashes: bool) -> LoadError:
    if not (at := error.position):
        return error
    division = _as_division(at, read) if slashes else None
    return division or _unclosed_before(at, slashes) or error


def _unclosed_before(at: Position, slashes: bool) -> LoadError | None:
    """Finds a bracket that an earlier rule leaves open. A spare one further on would hide it from the scanner."""
    opened: list[int] = []
    code = masked(at.source.text, slash_comments=slashes)
    for mark in re.compile(r"[()]|[.{][ \t]*\n").finditer(code, 0, at.offset + 2):
        if mark[0] == "(":
            opened.append(mark.start())
        elif mark[0] == ")":
            del opened[-1:]
        elif opened and mark.start() <= at.offset and not code.startswith("..", mark.start() - 1):
            return never_closed(Position(at.source, opened[-1]))
    return None


def _as_division(at: Position, read: Callable[[Source], object]) -> LoadError | None:
    """In 2APL, A // B is A and a comment. That is the cause if the error goes away when it is read as a division."""
    source, text = at.source, at.source.text
    start, end = (
        source.at(at.line - 2).offset,
        source.at(at.line + 4).offset if at.line + 4 < len(source.lines) else len(text),
    )
    for division in list(_DIVISION.finditer(text, start, end))[:4]:
        place = Position(source, division.start(1))
        other = _error_of(read, Source(source.name, text[: place.offset] + "/ " + text[place.offset + 2 :]))
        lines = range(min(at.line, place.line), max(at.line, place.line) + 2)
        if not other or (other.position and other.position.line not in lines):
            return LoadError("// starts a comment in 2APL; integer division is div, in a belief rule", place)
    return None


def _between(boundaries: list[int], offset: int) -> Cut:
    """An error just after a statement's text belongs to it. The first and last boundary enclose all."""
    start = max(each for each in boundaries if each <= max(offset, boundaries[0]))
    return Cut(start, min((each for each in boundaries if each > start), default=start))


def cut_clause(code: str, offset: int, message: str, span: tuple[int, int] | None = None) -> Cut | None:
    start, end = span or (0, len(code))
    stops = [match.end() for match in re.compile(_FULL_STOP).finditer(code, start, end)]
    cut = _between([start, *stops, end], offset)
    return Cut(cut.start, offset) if "at the end of the clause above" in message else cut


def cut_goal_statement(code: str, offset: int, message: str) -> Cut | None:
    """A statement ends at a full stop, a brace or a line that starts with a keyword."""
    if re.search(r"this '[{}]'", message):
        return None
    ends = [match.end() for match in re.finditer(rf"{_FULL_STOP}|[{{}}]|{_GOAL_KEYWORD}", code, re.MULTILINE)]
    start, end, _ = _between([0, *ends, len(code)], offset - ("is missing here" in message))
    statement = code[start:end].strip()
    if statement.endswith("{"):
        return Cut(start, end, "if true then {") if re.match(r"(if|forall|listall)\b", statement) else None
    if "at the end of the clause above" in message:  # in a rule or a specification, a bracket is the cause
        return None if re.search(r"\b(if|forall|listall|pre|post)\s", code[start : offset + 5]) else Cut(start, offset)
    return (
        None
        if re.match(r"module\b|define\b.*\b(with|agent)\b", statement)
        else Cut(start, end - statement.endswith("}"))
    )


def cut_2apl_rule(code: str, offset: int, message: str) -> Cut | None:
    headings = list(re.finditer(_HEADING, code))
    before = [each for each in headings if each.end() <= offset]
    if not before or "heading" in message:
        return None
    start, section = before[-1].end(), before[-1][1].lower()
    end = next((each.start() for each in headings if each.start() >= start), len(code))
    if section in ("beliefs", "goals"):
        return cut_clause(code, offset, message, (start, end))
    if section == "include":
        return Cut(before[-1].start(), end)
    if section == "plans":  # in the 2008 syntax, steps are not ended but separated
        return (_cut_step(code, offset, start, end) if before[-1][1] == "plans" else None) or Cut(start, end)
    # A rule starts on the line of its arrow, or above if the arrow begins that line. An update starts with its {.
    opening = r"^(?!.*<-).*[\w)][ \t]*\n\s*<-|^.*?<-" if section.endswith("rules") else r"\{[^{}]*\}\s*\w+\s*\("
    starts = [each.start() for each in re.compile(opening, re.MULTILINE).finditer(code, start, end)]
    return _between([start, *starts, end], offset)


def _cut_step(code: str, offset: int, start: int, end: int) -> Cut | None:
    """Gives the line of an initial plan, if that holds only plain steps."""
    first = max(start, code.rfind("\n", 0, offset) + 1)
    line = code[first:end].partition("\n")[0]
    before, after = code[:first].rstrip()[-1:], code[first + len(line) : end].lstrip()[:1]
    is_plain = before in ":;{[]}" and not re.search(r"[{}]|\b(if|else|while)\b", line)
    is_whole = line.count("[") == line.count("]") and not line.rstrip().endswith(",") and after not in (";", ",", ")")
    return Cut(first, first + len(line), "skip;" * (before in "{[")) if is_plain and is_whole else None
