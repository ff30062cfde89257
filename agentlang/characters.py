"""Characters that come with text from word processors and web pages, and that an editor does not show."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

RARE_LINE_ENDS = "\u2028\u2029\x85\v"
"""Positions count these as line ends. A form feed ends a comment too, but mostly has a line to itself."""

_FORMATTING = (
    "\u00ad\u034f\u061c\u115f\u1160\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f\u3164\ufeff\uffa0\ufff9-\ufffb"
    "\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0000-\U000e007f"
)
INVISIBLE = f"[{_FORMATTING}\u17b4\u17b5\u180b-\u180f\ufe00-\ufe0f\U000e0100-\U000e01ef]"
"""A pattern for Unicode's default ignorable characters."""

_OTHER_SCRIPT = "[^\0-\u052f]"
STRAY = f"(?<!{_OTHER_SCRIPT})[{_FORMATTING}]++(?!{_OTHER_SCRIPT})"
"""A pattern for those amid Latin, Greek or Cyrillic text. Other scripts and emoji are spelt with some of them."""

_CONTROL_NAMES = {"\v": "vertical tab", "\f": "form feed", "\x85": "next line"}


def without_invisible(text: str) -> str:
    return text if text.isascii() else re.sub(INVISIBLE, "", text)


def is_mark(char: str) -> bool:
    """Whether it is an accent or a vowel sign, which belongs to the letter before it."""
    return unicodedata.category(char) in ("Mn", "Mc")


def has_marks(text: str) -> bool:
    return not text.isascii() and any(map(is_mark, set(text)))


@cache
def combining_marks() -> str:
    """Gives them as the inside of a character class."""
    return "".join(filter(is_mark, map(chr, range(0x300, 0x1F000))))


def described(char: str) -> str:
    name = _CONTROL_NAMES.get(char) or unicodedata.name(char, "").lower()
    return f"U+{ord(char):04X}" + f" ({name})" * bool(name)


def unprintable(char: str) -> str:
    """The message for such a character where it cannot be passed over."""
    return f"there is an invisible character here, {described(char)}; delete it"
