"""Splits text into words, symbols and brackets. It accepts any text, since a program is mostly broken while typed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from agentlang.analysis.links import QUOTED
from agentlang.characters import INVISIBLE, without_invisible

WORD = rf"[^\W\d](?:\w+|[^\s\x00-\x7f]|{INVISIBLE})*+"
"""A pattern for a name or a variable, with any accents and invisible characters in it."""

_TOKEN = re.compile(
    rf"{QUOTED}|(?:a-goal|goal-a|exit-module|#define|#import)\b|sen[dt](?:once)?[:?!](?=\()|{WORD}|\d\w*(?:\.\d+)?"
    r"|:-|-->|<-(?!\d)|\\\+|=\.\.|[-+*/\\^<>=~:?@#&$]+|[.,;|!()\[\]{}]"
)
_OPENER_OF = {")": "(", "]": "[", "}": "{"}
_BEFORE_A_BRACKET = re.compile(r"and|or|not|is|mod|rem|if|then|else|while|do|forall|as|dynamic")
"""Words after which a space and a bracket start no arguments."""
_MAX_NESTING = 100
"""Deeper brackets count as mere symbols, since the readers recurse."""


@dataclass(slots=True)
class Item:
    """A word with its arguments, a symbol, or an opening bracket with what it holds."""

    text: str
    start: int
    end: int
    last: int
    """Where it ends, with its brackets."""
    starts_line: bool = False
    inner: list[Item] | None = None

    @property
    def is_word(self) -> bool:
        return self.text[:1].isalpha() or self.text[:1] in ("_", "'")

    @property
    def is_atom(self) -> bool:
        return self.is_word and not (self.text[0].isupper() or self.text[0] == "_")

    @property
    def is_operand(self) -> bool:
        return self.is_word or self.inner is not None or self.text[:1].isdigit() or self.text[:1] == '"'

    @property
    def name(self) -> str:
        """As the compiler reads it."""
        return unicodedata.normalize("NFC", without_invisible(self.text.strip("'")))

    def arguments(self) -> list[list[Item]]:
        arguments: list[list[Item]] = [[]] if self.inner else []
        for item in self.inner or ():
            if item.text == ",":
                arguments.append([])
            else:
                arguments[-1].append(item)
        return arguments


NOTHING = Item("", 0, 0, 0)


def with_neighbours(items: Sequence[Item]) -> Iterator[tuple[Item, Item, Item]]:
    return zip([NOTHING, *items], items, [*items[1:], NOTHING], strict=False)


def items_in(code: str, start: int, end: int) -> list[Item]:
    """The items of a stretch of text without comments. A ( or [ that is never closed ends with its line."""
    levels: list[list[Item]] = [[]]
    opened: list[tuple[str, Item]] = []
    previous_end = start

    def close(at: int | None) -> None:
        (opener, owner), inner = opened.pop(), levels.pop()
        if at is None and opener != "{":
            cut = next((place for place, each in enumerate(inner) if each.starts_line), len(inner))
            levels[-1] += inner[cut:]
            del inner[cut:]
        owner.last = at or (inner[-1] if inner else owner).last

    for match in _TOKEN.finditer(code, start, end):
        text, (begin, finish) = match.group(), match.span()
        gap, previous_end = code[previous_end:begin], finish
        item = Item(text, begin, finish, finish, "\n" in gap or "\r" in gap)
        if text in _OPENER_OF:
            if any(opener == _OPENER_OF[text] for opener, _ in opened):
                while opened[-1][0] != _OPENER_OF[text]:
                    close(None)
                close(finish)
        elif text in "([{" and len(opened) < _MAX_NESTING:
            if text == "(" and levels[-1] and _takes_arguments(levels[-1][-1], item):
                item = levels[-1].pop()
            item.inner = []
            levels[-1].append(item)
            levels.append(item.inner)
            opened.append((text, item))
        else:
            while text == "." and not code[finish : finish + 1].strip() and opened and opened[-1][0] != "{":
                close(None)
            levels[-1].append(item)
    while opened:
        close(None)
    return levels[0]


def _takes_arguments(word: Item, bracket: Item) -> bool:
    is_apart = word.end < bracket.start and (bracket.starts_line or _BEFORE_A_BRACKET.fullmatch(word.text))
    return word.is_word and word.inner is None and not is_apart


def token_end(text: str, start: int) -> int:
    """Where the word or symbol that starts here ends. At the end of a line there is none."""
    match = _TOKEN.match(text, start)
    return match.end() if match else start + len(text[start : start + 1].strip("\r\n"))
