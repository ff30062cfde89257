"""Syntax colours for 2APL, GOAL and Prolog. One pattern serves all three, and accepts any fragment of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from agentlang.cli.trace_lines import CODE, Span
from agentlang.errors import Source

_KEYWORDS = (
    "if|then|else|while|do|forall|listall|and|or|not|true|is|mod|use|as|module|define|with|pre|post|launchpolicy|launch"
    "|when|exit|order|focus|knowledge|program|actionspec|agentfiles"
)
_BUILT_IN = (
    "B|G|P|bel|a-goal|goal-a|goal|percept|sent|send|sendonce|adopt[az]?|drop(?:goal|subgoals?|supergoals?)?|insert|delete|print"
    "|log|skip|create|clone|release|execute|updateBB"
)
_TOKEN = re.compile(
    rf"""(?P<comment>%[^\n]*|(?:^|(?<=[;{{}}.\s]\s))//[^\n]*|/\*.*?(?:\*/|\Z))
    |(?P<section>^[ \t]*(?i:include|beliefupdates|beliefs|goals|plans|p[gcr]-?rules)[ \t]*:)
    |(?P<quoted>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')
    |(?P<keyword>\b(?:{_KEYWORDS})\b(?!-module)|<-|:-|\\\+|\|)
    |(?P<builtin>\b(?:{_BUILT_IN})\b(?=[(;:!?.])|\bexit-module\b|@\w+)
    |(?P<functor>\b[^\W\d]\w*(?=\())
    |(?P<variable>\b[A-Z_]\w*)
    |(?P<number>\b\d+(?:\.\d+)?)""",
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)
_STYLES = {
    "comment": "dim italic",
    "section": "bold magenta",
    "quoted": "green",
    "keyword": "magenta",
    "builtin": "cyan",
    "functor": "blue",
    "variable": "yellow",
    "number": "cyan",
}


def highlighted(text: str) -> Iterator[Span]:
    done = 0
    for token in _TOKEN.finditer(text):
        if token.start() > done:
            yield text[done : token.start()], ""
        yield token.group(), _STYLES[token.lastgroup or ""]
        done = token.end()
    if done < len(text):
        yield text[done:], ""


def coloured(spans: Iterable[Span]) -> Iterator[Span]:
    """The spans, with those that are program text split by their syntax."""
    for text, style in spans:
        yield from highlighted(text) if style == CODE else [(text, style)]


@lru_cache(maxsize=32)
def source_lines(source: Source) -> list[list[Span]]:
    """A file is coloured as a whole, since a comment can span lines."""
    lines: list[list[Span]] = [[]]
    for text, style in highlighted("\n".join(source.lines).expandtabs(4).removesuffix("\n")):
        first, *others = text.split("\n")
        lines[-1].append((first, style))
        lines += [[(other, style)] for other in others]
    return lines
