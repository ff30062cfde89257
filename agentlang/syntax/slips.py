"""Habits from other languages, and how each shows at the place where the parser gives up."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

_CONTEXT = 80


class Slip(NamedTuple):
    sentence: str
    before: str = ""
    """A pattern for the end of the text before that place."""
    at: str = ""
    """A pattern for the text from there on."""
    expected: tuple[str, ...] = ()
    """Tokens that could have come there."""
    start: str = ".*"
    """A pattern for the start rule, which in 2APL is the section."""


_BRACES = "a body of several steps needs braces, { ... }"
_SLIPS = {
    "2apl": (
        Slip("a rule has '<-' where Prolog has ':-'", at=":-", expected=("<-",)),
        Slip("the guard is missing; write true if there is none", before="<-", at=r"\|"),
        Slip("in a rule's head or guard, ',' is written 'and'", at=",", expected=("|",)),
        Slip("in a rule's head or guard, ',' is written 'and'", at=",", expected=("<-",), start=".*pgrules"),
        Slip("a test is written B(...) or G(...)", before=r"\b(if|while)", at=r"\w"),
        Slip("a call needs brackets, even if they are empty", before=r"\w", at=r"[;}\]]|$", expected=("(", ".")),
        Slip("a belief update's name starts with a capital", before=r"\}", at=r"[a-z]\w*\s*\(", start="beliefupdates"),
        Slip(_BRACES, at=";", expected=("<-",), start="p[gc]rules"),
        Slip(_BRACES, before=";", at=r"[-+@\[A-Z]", start="p[gc]rules"),
        Slip(_BRACES, before=r";\s*[A-Z]\w*", at=r"\(", start="pgrules"),
        Slip("in the 2008 syntax, no ';' follows the last step", before=";", at="$", start="old_(plans|p.rules)"),
    ),
    "goal": (
        Slip("not needs brackets, as in not(bel(...))", before=r"\bnot", at=r"\w"),
        Slip("'and' is written ','", at=r"and\b", expected=(",",)),
        Slip("a condition has no 'or': write two rules, or ';' inside bel(...)", at=r"or\b", expected=(",",)),
        Slip("a comment starts with '%' in GOAL", at="//"),
    ),
}


def known_slip(grammar: str, start: str, before: str, after: str, expected: Collection[str]) -> str | None:
    for slip in _SLIPS.get(grammar, ()):
        if (
            re.fullmatch(slip.start, start)
            and re.search(f"(?:{slip.before})$", before[-_CONTEXT:])
            and re.match(slip.at, after)
            and all(token in expected for token in slip.expected)
        ):
            return slip.sentence
    return None
