"""Finds where a file names other files. It goes by patterns, since the compiler stops at a file's first error."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from agentlang.characters import RARE_LINE_ENDS

QUOTED = r"""\b0'(?:\\.|''|.)|'(?:[^'\\\r\n]|\\.|'')*+'|"(?:[^"\\\r\n]|\\.)*+"|`[^`\r\n]*+`"""
"""A pattern for quoted text. It stays within a line, so that an unclosed quote hides nothing."""

_TEXT = r""""[^"\r\n]*"|'[^'\r\n]*'"""
_FILE = rf"{_TEXT}|[\w./\\-]+"
_DOTTED = rf"{_TEXT}|\w+(?:\.(?!(?:use|define|module|exit|order|focus)\b)\w+)*"
_USE = rf"\buse\s+(?P<files>(?:{_DOTTED})(?:\s*,\s*(?:{_DOTTED}))*)(?:\s+as\s+(?P<kind>\w+))?"
_USED_AS = {"knowledge": (".pl",), "beliefs": (".pl",), "goals": (".pl",), "actionspec": (".act2g",), "environment": ()}


class Relation(Enum):
    AGENT = auto()
    """The file starts another agent, or a 2APL module, which has beliefs of its own."""
    PART = auto()
    """The file is more of the same agent."""


class Link(NamedTuple):
    """A file's name as it stands in another, with the names that it may have on disk."""

    names: tuple[str, ...]
    relation: Relation
    start: int
    end: int


def comments_and_quotes(text: str, *, is_2apl: bool) -> Iterator[re.Match[str]]:
    line_comment = rf"(?:{'%|//' if is_2apl else '%'})[^\r\n\f{RARE_LINE_ENDS}]*"
    return re.finditer(rf"(?P<comment>{line_comment}|/\*[\s\S]*?(?:\*/|\Z))|{QUOTED}", text)


def without_comments(text: str, *, is_2apl: bool) -> str:
    """The text with spaces for comments, so that offsets are unchanged."""
    pieces, copied = [], 0
    for match in comments_and_quotes(text, is_2apl=is_2apl):
        if match["comment"]:
            pieces += [text[copied : match.start()], re.sub(r"[^\r\n]", " ", match.group())]
            copied = match.end()
    return "".join(pieces) + text[copied:]


@lru_cache(maxsize=256)
def links_in(text: str, suffix: str) -> list[Link]:
    if suffix == ".mas":
        return list(_in_xml(text) if re.match(r"\W*<", text) else _in_lines(without_comments(text, is_2apl=True)))
    if suffix == ".2apl":
        return list(_in_2apl(without_comments(text, is_2apl=True)))
    return [] if suffix == ".pl" else list(_in_goal(without_comments(text, is_2apl=False), suffix == ".mas2g"))


def _link(match: re.Match[str], group: int, relation: Relation, *suffixes: str) -> Link:
    name = match[group].strip("'\"").strip()
    return Link(tuple(name + suffix for suffix in suffixes), relation, *match.span(group))


def _in_xml(text: str) -> Iterator[Link]:
    for match in re.finditer(rf"(?is)<!--.*?-->|<(agent|beliefs)\b[^<>]*?\bfile\s*=\s*({_TEXT})", text):
        if match[1]:
            yield _link(match, 2, Relation.AGENT if match[1].lower() == "agent" else Relation.PART, ".2apl", "")


def _in_lines(code: str) -> Iterator[Link]:
    return (_link(match, 1, Relation.AGENT, ".2apl", "") for match in re.finditer(rf":\s*({_FILE})", code))


def _in_2apl(code: str) -> Iterator[Link]:
    for section in re.finditer(rf"[Ii]nclude:\s*((?:{_FILE})(?:\s*,\s*(?:{_FILE}))*)", code):
        for match in re.compile(_FILE).finditer(code, *section.span(1)):
            yield _link(match, 0, Relation.PART, "")
    for match in re.finditer(rf"\bcreate\s*\(\s*({_FILE})", code):
        yield _link(match, 1, Relation.AGENT, ".2apl", "")


def _in_goal(code: str, is_system: bool) -> Iterator[Link]:
    relation = Relation.PART
    for found in re.finditer(rf"(?P<agent>\bas\s+agent\b)|{_USE}|#import\s*(?P<import>{_TEXT})|{QUOTED}", code):
        if found["agent"]:
            relation = Relation.AGENT
        elif found["import"]:
            yield _link(found, found.re.groupindex["import"], Relation.PART, "", ".pl", ".mod2g")
        elif found["files"]:
            for match in re.compile(_DOTTED).finditer(code, *found.span("files")):
                word = match.group()
                name = (
                    re.sub(r"(?i)\.(pl|mod2g|act2g)$", "", word[1:-1]) if word[0] in "'\"" else word.replace(".", "/")
                )
                suffixes = _USED_AS.get(found["kind"], (".mod2g", ".act2g"))
                yield Link(tuple(name + suffix for suffix in suffixes), relation, *match.span())
                relation = Relation.PART
    if is_system and (section := re.search(r"\bagentfiles\s*\{([^}]*)", code)):
        for match in re.compile(rf"\[[^\]]*\]|({_TEXT})").finditer(code, *section.span(1)):
            if match[1]:
                yield _link(match, 1, Relation.AGENT, "")
