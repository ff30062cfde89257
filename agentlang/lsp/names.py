"""The names in a file, and the reader of those in Prolog. Each language's reader extends it.

A name is judged by its neighbours alone, so a mistake hides only what is next to it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from agentlang.compiler.builtins import CHANGING
from agentlang.compiler.dialects import Dialect
from agentlang.lsp.items import NOTHING, Item, with_neighbours

_CONNECTIVES = frozenset(("", ".", ",", ";", "|", "->", "*->", "!", "\\+", ">>", "&", "&&", "not", "and", "or"))
_INFIX_WORDS = ("is", "mod", "rem")
_NECKS = (":-", "-->")
_LABEL_WIDTH = 60


class Kind(StrEnum):
    PREDICATE = "predicate"
    PERCEPT = "percept"
    PROCEDURE = "PC rule"
    UPDATE = "belief update"
    ACTION = "action"
    MODULE = "module"
    MACRO = "macro"
    AGENT = "agent"
    ENVIRONMENT = "environment"
    WORLD_ACTION = "action of the environment"
    RULE = "rule"
    SECTION = "section"


class Role(Enum):
    """What a place does with a name. The earlier ones say more about what it means."""

    DEFINES = auto()
    DECLARES = auto()
    ADDS = auto()
    USES = auto()


@dataclass(eq=False, slots=True)
class Name:
    kind: Kind
    text: str
    arity: int
    role: Role
    start: int
    end: int
    term_end: int
    """Where its arguments end."""
    last: int
    """Where all that it defines ends."""

    @property
    def key(self) -> tuple[Kind, str, int]:
        """Equal for the names that can mean the same. A call does not show whether it is of an action or a module."""
        return Kind.ACTION if self.kind is Kind.MODULE else self.kind, self.text, self.arity

    @property
    def label(self) -> str:
        is_bare = self.kind in (Kind.RULE, Kind.SECTION, Kind.AGENT, Kind.ENVIRONMENT)
        return self.text if is_bare or (self.kind is Kind.MODULE and not self.arity) else f"{self.text}/{self.arity}"


class PrologReader:
    def __init__(self, code: str, dialect: Dialect) -> None:
        self.code = code
        self.dialect = dialect
        self.names: list[Name] = []

    def add(self, kind: Kind, item: Item, role: Role = Role.USES, more_arguments: int = 0) -> Name:
        arity = len(item.arguments()) + more_arguments
        self.names.append(Name(kind, item.name, arity, role, item.start, item.end, item.last, item.last))
        return self.names[-1]

    def add_heading(self, kind: Kind, start: int, end: int) -> Name:
        """Adds what has no name but belongs in an outline, under the start of its text."""
        self.names.append(Name(kind, self.first_line(start, end), 0, Role.DEFINES, start, start, start, end))
        return self.names[-1]

    def first_line(self, start: int, end: int) -> str:
        return " ".join(re.split(r"[\r\n]", self.code[start : min(end, start + _LABEL_WIDTH)])[0].split())

    def clauses(self, items: Sequence[Item]) -> None:
        clause: list[Item] = []
        for before, item, after in with_neighbours(items):
            lacks_stop = item.starts_line and _is_term(before) and _is_term(item) and before.text != "dynamic"
            if lacks_stop or (item.is_atom and after.text in _NECKS and not after.starts_line):
                self._clause(clause)
                clause = []
            clause.append(item)
            if item.text == ".":
                self._clause(clause)
                clause = []
        self._clause(clause)

    def _clause(self, items: list[Item]) -> None:
        head, neck = [*items, NOTHING, NOTHING][:2]
        if head.text == ":-" and neck.text == "dynamic":
            self._declarations(items[1:])
        elif head.is_atom and neck.text in (*_NECKS, ".", ""):
            more_arguments = 2 * (neck.text == "-->")
            self.add(Kind.PREDICATE, head, Role.DEFINES, more_arguments).last = items[-1].last
            self.query(items[2:], more_arguments=more_arguments)
        else:
            self.query(items[1:] if head.text == ":-" else items, Role.ADDS if neck.text == "," else Role.USES)

    def _declarations(self, items: Sequence[Item]) -> None:
        for name, slash, arity in with_neighbours(items):
            if slash.text == "/" and name.is_atom and re.fullmatch("[0-9]{1,4}", arity.text):
                declared = self.add(Kind.PREDICATE, name, Role.DECLARES, int(arity.text))
                declared.last = declared.term_end = arity.last
            self._declarations(slash.inner or ())

    def query(
        self, items: Sequence[Item], role: Role = Role.USES, kind: Kind = Kind.PREDICATE, more_arguments: int = 0
    ) -> None:
        """Reads the goals. Their arguments are data, and so are the operands of a comparison."""
        for before, item, after in with_neighbours(items):
            if (before.text in ("^", ":-") or not _is_operator(before)) and (
                after.text == ":-" or not _is_operator(after)
            ):
                is_negated = "not" in (before.text, item.text)
                more = 0 if before.text == ">>" else more_arguments
                self.goal(item, Role.USES if is_negated or before.text == ":-" else role, kind, more)

    def goal(self, item: Item, role: Role, kind: Kind, more_arguments: int) -> None:
        if item.text in ("(", "{", "not", "and", "or"):
            self.query(item.inner or (), role, kind, 0 if item.text == "{" else more_arguments)
        elif item.is_atom and not _is_operator(item):
            name = self.add(kind, item, role, more_arguments)
            builtin = self.dialect.builtins.get((name.text, name.arity))
            if (name.text, name.arity) in CHANGING:
                self.query(item.inner or (), Role.ADDS if name.text.startswith("assert") else Role.USES)
            letters = "0?" if (name.text, name.arity) == ("prove", 2) else builtin.arguments if builtin else ""
            for letter, argument in zip(letters, item.arguments(), strict=False):
                if letter.isdigit() or letter in "^h/":
                    self.query(argument, more_arguments=int(letter) if letter.isdigit() else 2 * (letter == "/"))


def _is_operator(item: Item) -> bool:
    return item.text in _INFIX_WORDS or not (item.is_operand or item.text in _CONNECTIVES)


def _is_term(item: Item) -> bool:
    return item.is_operand and item.text not in _INFIX_WORDS and item.text not in _CONNECTIVES
