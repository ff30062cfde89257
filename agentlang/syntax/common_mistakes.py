"""Habits from other languages, and how each shows at the place where the parser gives up."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

_CONTEXT = 80


class Mistake(NamedTuple):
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
_MISTAKES = {
    "2apl": (
        Mistake("a rule has '<-' where Prolog has ':-'", at=":-", expected=("<-",)),
        Mistake("the guard is missing; write true if there is none", before="<-", at=r"\|"),
        Mistake("in a rule's head or guard, ',' is written 'and'", at=",", expected=("|",)),
        Mistake("in a rule's head or guard, ',' is written 'and'", at=",", expected=("<-",), start=".*pgrules"),
        Mistake("a test is written B(...) or G(...)", before=r"\b(if|while)", at=r"\w"),
        Mistake("a call needs brackets, even if they are empty", before=r"\w", at=r"[;}\]]|$", expected=("(", ".")),
        Mistake(
            "a belief update's name starts with a capital", before=r"\}", at=r"[a-z]\w*\s*\(", start="beliefupdates"
        ),
        Mistake(_BRACES, at=";", expected=("<-",), start="p[gc]rules"),
        Mistake(_BRACES, before=";", at=r"[-+@\[A-Z]", start="p[gc]rules"),
        Mistake(_BRACES, before=r";\s*[A-Z]\w*", at=r"\(", start="pgrules"),
        Mistake("in the 2008 syntax, no ';' follows the last step", before=";", at="$", start="old_(plans|p.rules)"),
    ),
    "goal": (
        Mistake("not needs brackets, as in not(bel(...))", before=r"\bnot", at=r"\w"),
        Mistake("'and' is written ','", at=r"and\b", expected=(",",)),
        Mistake("a condition has no 'or': write two rules, or ';' inside bel(...)", at=r"or\b", expected=(",",)),
        Mistake("a comment starts with '%' in GOAL", at="//"),
        Mistake(
            "the word before this should be use, define, module, or one of the options exit, focus and order",
            before=r"(^|\.)\s*(?!(exit|focus|order)$)\w+",
            expected=("=",),
            start="module",
        ),
    ),
}


_NO_ELSE = (r"\belse\b", "GOAL has no else; write a second rule, which is tried if the first does not act")
_GUARD = "the guard is missing: a rule is HEAD <- GUARD | PLAN, with true if there is none"
# What shows on the line of an error, wherever on it the parser gave up.
_ON_THE_LINE = {
    "": (
        (r"^(<{7}|={7}|>{7})", "this is a mark of a merge conflict; choose one side of it"),
        (r"#\\?[=<>]|\bins?\s+-?\d+\.\.", "CLP(FD) is not available; use is, =:=, < and between/3"),
        (r"(?<![\w\"'])#(?!define|import)", "a comment starts with %, not with #"),
        (r"!=", "Prolog has no !=; write \\= for terms, or =\\= for numbers"),
        (r"[\w)]\s*=>\s*[-\w(]", "Prolog has no => for comparing; write >="),
    ),
    "2apl": (
        (r"(^|[:;{\[|])\s*[A-Z]\w*\s*(is\b|:?=)", "a step cannot compute by itself; use a test, as in B(X is N + 1);"),
        (r"<-\s*(\{|[-+@\[]?\w+\s*(\([^|]*)?;|[A-Z]\w*\s*\([^|]*$)", _GUARD),
    ),
    "goal_single_file": (_NO_ELSE,),
    "goal": (
        _NO_ELSE,
        (
            r"(?<![\w.])(?!(all|some)(other)?\.|self\.|this\.)\w+\.sen[dt]\b",
            "a name before send or sent needs brackets, as in (bob).send(hi)",
        ),
        (
            r"(\bthen|\bdo|\+)\s+[A-Z]\w*\s+is\b",
            "an action cannot compute; do that in the condition, as in bel(X is N + 1)",
        ),
    ),
}


def mistake_on_line(grammar: str, code: str, offset: int) -> tuple[str, int] | None:
    """A sentence and its place, for an error at this offset."""
    start = code.rfind("\n", 0, offset) + 1
    end = code.find("\n", offset) if "\n" in code[offset:] else len(code)
    line = re.sub(r"'[^']*'|\"[^\"]*\"", lambda quoted: "x" * len(quoted.group()), code[start:end])
    for declared in re.finditer(r":-\s*op\s*\([^,]*,[^,]*,([^)]*)\)\s*\.", code[:offset]):
        for name in re.findall(r"[^\s,\[\]('\"]+", declared[1]):
            if used := re.search(rf"(?<!\w){re.escape(name)}(?![\w(])", line):
                sentence = f"the directive op/3 is not supported, so {name} is no operator; write {name}(...)"
                return sentence, start + used.start()
    for pattern, sentence in (*_ON_THE_LINE[""], *_ON_THE_LINE.get(grammar, ())):
        found = re.search(pattern, line[: offset - start + _CONTEXT])
        if found and found.start() <= offset - start + 2:
            return sentence, start + found.start() + len(found.group()) - len(found.group().lstrip(":;{[| \t"))
    return None


def known_mistake(grammar: str, start: str, before: str, after: str, expected: Collection[str]) -> str | None:
    for slip in _MISTAKES.get(grammar.partition("_")[0], ()):
        if (
            re.fullmatch(slip.start, start)
            and re.search(f"(?:{slip.before})$", before[-_CONTEXT:])
            and re.match(slip.at, after)
            and all(token in expected for token in slip.expected)
        ):
            return slip.sentence
    return None
