"""A first pass over a file: it blanks the comments, and catches the slips that a parser would report far away."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import NamedTuple, TypeVar

from agentlang import files
from agentlang.characters import INVISIBLE, RARE_LINE_ENDS, STRAY, described, unprintable, without_invisible
from agentlang.errors import AgentlangError, LoadError, Position, Source

MAX_NESTING = 500

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_NUMBERED = r"\\(?:x[0-9a-fA-F]+|[0-7]+)\\"
_QUOTES = (
    rf"\b0'(?:{_NUMBERED}|\\.|''|[^\\])|'(?:[^'\\]|{_NUMBERED}|\\[\s\S])*+'"
    rf'|"(?:[^"\\]|{_NUMBERED}|\\[\s\S])*+"|`(?:[^`\\]|\\[\s\S])*+`'
)
_FACTS = r"^(?:[ \t]*+[a-z]\w*+\([\w, ]*+\)\.\n|(?!))++"
"""A large file of beliefs mostly consists of such lines, which hold nothing to find.

Without the branch that always fails, Debian 12's Python 3.11.2 would keep part of a line that did not match.
"""
_CURLY = "\u2018\u2019\u201a\u201c\u201d\u201e\u00b4"
_CONTROLS = r"\x00-\x08\x0e-\x1b\x7f-\x9f"
_RARE_ENDS = RARE_LINE_ENDS + "\f"

T = TypeVar("T")


class Mark(NamedTuple):
    """A match of the caller's pattern outside comments and quotes."""

    text: str
    at: Position
    unclosed: Position | None


class Scanned(NamedTuple):
    source: Source
    """The file without the invisible characters in its code."""
    code: str
    """The text with spaces for comments, so that offsets are unchanged."""
    marks: list[Mark]
    broken_quote: Position | None
    """The first quote that runs over a line end: legal, but the likely cause of any later error."""


class _Lexicon(NamedTuple):
    slash_comments: bool
    marks: str
    has_facts: bool
    comment_ends: str = "\n" + _RARE_ENDS

    @property
    def comment(self) -> str:
        return rf"(?:{'%|//' if self.slash_comments else '%'})[^{self.comment_ends}]*|/\*[\s\S]*?\*/"


@cache
def _pattern(lexicon: _Lexicon) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<blank>{lexicon.comment}|[{_RARE_ENDS}])|(?P<quote>{_QUOTES})"
        rf"|(?P<mark>{lexicon.marks})|(?P<facts>{_FACTS if lexicon.has_facts else '(?!)'})"
        rf"|(?P<open>[(\[{{])|(?P<close>[)\]}}])|(?P<slip>/\*|['\"{_CURLY}{_CONTROLS}])",
        re.MULTILINE,
    )


def read_with(
    reader: Callable[[Scanned], T],
    source: Source,
    *,
    slash_comments: bool,
    marks: str = "(?!)",
    has_facts: bool = False,
) -> T:
    """What the reader makes of the scanned file.

    A rare line end ends a comment. But many editors do not break the line there, so what follows may be more of the
    comment. If the file can be read only in that way, it is, with a warning.
    """
    lexicon = _Lexicon(slash_comments, marks, has_facts)
    try:
        return _attempt(reader, source, lexicon)
    except LoadError as error:
        if not (tails := _comment_tails(source, lexicon)):
            raise
        if "\n" in source.text.strip():  # otherwise the rare line ends are the only ones that the file has
            with suppress(LoadError):
                result = _attempt(reader, source, lexicon._replace(comment_ends="\n"))
                for at, end in tails:
                    files.warn(f"this counts as part of the comment before it, despite the line end {end}", at)
                return result
        for at, end in tails:
            if error.position and error.position.line == at.line:
                raise LoadError(f"{error.message} (the comment before this ends at {end})", error.position) from None
        raise


def _attempt(reader: Callable[[Scanned], T], source: Source, lexicon: _Lexicon) -> T:
    """A reading that fails gives no warnings."""
    warnings: list[AgentlangError] = []
    with files.collecting_warnings(warnings):
        result = reader(_scan(_visible(source, lexicon), lexicon))
    for warning in warnings:
        files.warn(warning.message, warning.position or Position(source, 0))
    return result


def masked(text: str, *, slash_comments: bool) -> str:
    """Gives the text with spaces for comments and letters for quotes. A quote that is never closed hides nothing."""
    pattern = rf"({_Lexicon(slash_comments, '', False).comment})|\b0'.|'[^'\n]*'|\"[^\"\n]*\""
    return re.sub(pattern, lambda match: re.sub(".", " " if match[1] else "x", match.group()), text)


def _comment_tails(source: Source, lexicon: _Lexicon) -> list[tuple[Position, str]]:
    """Where text follows a line comment and a rare line end, with the name of that line end."""
    return [
        (Position(source, match.start("tail")), described(match["end"]))
        for match in re.finditer(
            rf"(?>{lexicon.comment})(?:(?<!\*/)(?P<end>[{_RARE_ENDS}])[^\S\n]*+(?=(?P<tail>[^\s%/])))?|{_QUOTES}",
            source.text,
        )
        if match["end"]
    ]


def _visible(source: Source, lexicon: _Lexicon) -> Source:
    """Invisible characters are dropped and not blanked, since they can stand within a word. Quotes keep theirs."""
    if without_invisible(source.text) == source.text:
        return source
    pattern = rf"({lexicon.comment}|{_QUOTES})|{INVISIBLE}"
    return Source(source.name, re.sub(pattern, lambda match: match[1] or "", source.text))


def _scan(source: Source, lexicon: _Lexicon) -> Scanned:
    text, pieces, copied = source.text, [], 0
    found: list[Mark] = []
    opened: list[int] = []
    broken_quote = None
    for match in _pattern(lexicon).finditer(text):
        kind, start = match.lastgroup, match.start()
        if kind == "facts":
            continue
        if kind == "open":
            opened.append(start)
            if len(opened) > MAX_NESTING:
                raise LoadError(f"brackets nest deeper than the limit of {MAX_NESTING}", Position(source, start))
        elif kind == "close" and opened and _CLOSERS[text[opened[-1]]] == text[start]:
            opened.pop()
        elif kind == "blank":
            pieces += [text[copied:start], "\n" if text[start] in _RARE_ENDS else re.sub(".", " ", match.group())]
            copied = match.end()
        elif kind == "quote":
            if "\n" in match.group():
                broken_quote = broken_quote or Position(source, start)
            if not match.group().isascii() and (stray := re.search(STRAY, match.group())):
                message = f"this quoted text holds an invisible character, {described(stray.group()[0])}"
                files.warn(message, Position(source, start + stray.start()))
        elif kind == "mark":
            found.append(Mark(match.group(), Position(source, start), Position(source, opened[-1]) if opened else None))
        elif opened and _is_spare_in_specification(text, opened[-1], start):
            continue
        elif broken_quote:
            raise never_closed(broken_quote)
        else:
            raise _slip(Position(source, start), opened)
    if opened:
        raise never_closed(broken_quote or Position(source, opened[-1]))
    return Scanned(source, "".join(pieces) + text[copied:], found, broken_quote)


def _is_spare_in_specification(text: str, opener: int, closer: int) -> bool:
    is_last = re.compile(r"\)\s*\}").match(text, closer)
    return bool(is_last and re.search(r"\b(?:pre|post)\s*\{\Z", text[max(0, opener - 40) : opener + 1]))


def never_closed(at: Position) -> LoadError:
    char = at.source.text[at.offset]
    what = f"'{char}'" if char in _CLOSERS else "comment" if char == "/" else "quote"
    return LoadError(f"this {what} is never closed", at)


def _slip(at: Position, opened: list[int]) -> LoadError:
    char = at.source.text[at.offset]
    if char in _CURLY:
        return LoadError(f"{char} is a curly quote, as word processors make them; use a straight ' or \"", at)
    if not char.isprintable():
        return LoadError(unprintable(char), at)
    if char not in _CLOSERS.values():
        return never_closed(at)
    if any(_CLOSERS[at.source.text[offset]] == char for offset in opened):
        return never_closed(Position(at.source, opened[-1]))
    return LoadError(f"this '{char}' closes no bracket", at)
