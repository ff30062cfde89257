"""The case and the classes of characters, by Unicode, for pl/locale_free.pl. They are close to those of C.UTF-8."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from unicodedata import category

_NO_BREAK_SPACES = "\u00a0\u2007\u202f"


def _upper(char: str) -> str:
    return next((each for each in (char.upper(), char.title()) if len(each) == 1), char)


def _lower(char: str) -> str:
    return char.lower()[0]


def _is_upper(char: str) -> bool:
    return char.isupper() or _lower(char) != char


def _is_lower(char: str) -> bool:
    return char.islower() or _upper(char) != char


def _is_letter(char: str) -> bool:
    return char.isalpha() or category(char) in ("Nl", "Nd", "Mc") or _is_upper(char) or _is_lower(char)


def _is_space(char: str) -> bool:
    return category(char) in ("Zs", "Zl", "Zp") and char not in _NO_BREAK_SPACES


def _is_control(char: str) -> bool:
    return category(char) in ("Cc", "Zl", "Zp")


def _is_printable(char: str) -> bool:
    return not _is_control(char) and category(char) not in ("Cn", "Cs")


def _is_visible(char: str) -> bool:
    return _is_printable(char) and not _is_space(char)


_CLASSES: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("alnum", "alpha", "csym", "csymf"), _is_letter),
    "cntrl": _is_control,
    "digit": lambda char: False,
    "print": _is_printable,
    "graph": _is_visible,
    "lower": _is_lower,
    "upper": _is_upper,
    "punct": lambda char: _is_visible(char) and not _is_letter(char),
    "space": _is_space,
}
"""The test of each character class, for the characters beyond ASCII."""

_CASES: dict[str, Callable[[str], str | None]] = {
    "upper": _upper,
    "lower": _lower,
    "upper_of_lower": lambda char: _upper(char) if _is_lower(char) else None,
    "lower_of_upper": lambda char: _lower(char) if _is_upper(char) else None,
}


def is_in(name: str, code: int) -> int:
    return int(_CLASSES[name](chr(code)))


@cache
def members(name: str) -> list[int]:
    return [code for code in range(128, sys.maxunicode + 1) if _CLASSES[name](chr(code))]


def case_of(case: str, code: int) -> int:
    """Gives the code of a character in another case, or -1 if there is none."""
    char = _CASES[case](chr(code))
    return -1 if char is None else ord(char)


def in_case(case: str, text: str) -> str:
    """Puts a text in upper or lower case letter by letter, so that its length stays."""
    if text.isascii():
        return text.upper() if case == "upper" else text.lower()
    return "".join(map(_upper if case == "upper" else _lower, text))
