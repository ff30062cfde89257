"""Reads the names in a 2APL file, of either syntax."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from agentlang.lsp.items import NOTHING, Item, items_in, with_neighbours
from agentlang.lsp.names import Kind, PrologReader, Role
from agentlang.syntax.apl.builder import GOAL_ACTIONS

_HEADING = re.compile(r"(?i)(?<![\w-])(include|beliefupdates|beliefs|goals|plans|p[gcr]-?rules):(?!-)")
_TESTS = ("B", "G", "P")
_TAKING_QUERIES = (*_TESTS, *GOAL_ACTIONS, "execute", "if", "while", "(")
_CONTROL = ("if", "then", "else", "while", "do")
BUILT_IN_STEPS = (*_TESTS, *GOAL_ACTIONS, "print", "send", "create", "clone", "release", "skip")


class AplReader(PrologReader):
    def program(self) -> None:
        headings = list(_HEADING.finditer(self.code))
        ends = [*(heading.start() for heading in headings), len(self.code)][1:]
        for heading, end in zip(headings, ends, strict=True):
            items = items_in(self.code, heading.end(), end)
            self.add_heading(Kind.SECTION, *heading.span(1)).last = items[-1].last if items else heading.end()
            match section := heading[1].lower().replace("-", ""):
                case "beliefs":
                    self.clauses(items)
                case "beliefupdates":
                    self._updates(items)
                case "goals":
                    self.query(items)
                case "plans":
                    self._steps(items)
                case "pgrules" | "pcrules" | "prrules":
                    self._rules(items, section)

    def goal(self, item: Item, role: Role, kind: Kind, more_arguments: int) -> None:
        if item.text in _TESTS:
            self.query(item.inner or ())
        else:
            super().goal(item, role, kind, more_arguments)

    def _updates(self, items: Sequence[Item]) -> None:
        for before, item, after in with_neighbours(items):
            if item.text == "{":
                self.query(item.inner or (), Role.ADDS if before.is_word else Role.USES)
            elif item.is_word:
                self.add(Kind.UPDATE, item, Role.DEFINES).last = max(item.last, after.last)

    def _rules(self, items: list[Item], section: str) -> None:
        arrows = [place for place, item in enumerate(items) if item.text == "<-"]
        starts = [_start_of_head(items, arrow, section) for arrow in arrows]
        self._body(items[: starts[0]] if starts else items, section)
        for arrow, (start, end) in zip(arrows, pairwise([*starts, len(items)]), strict=True):
            head, last = items[start:arrow], items[end - 1].last
            if section == "pcrules" and head:
                self.add(Kind.PROCEDURE, head[0], Role.DEFINES).last = last
            else:
                self.add_heading(Kind.RULE, items[start].start, last)
                (self._steps if section == "prrules" else self.query)(head)
            bar = next((place for place in range(arrow, end) if items[place].text in ("|", "{")), end)
            self.query(items[arrow + 1 : bar])
            self._body(items[bar:end], section)

    def _body(self, items: list[Item], section: str) -> None:
        """A word on a new line after a PG rule is the head of one that has no arrow yet."""
        before, last = [NOTHING, NOTHING, *items][-2:]
        is_head = section == "pgrules" and last.is_atom and last.inner is None and before.text in ("", ";", "{")
        self._steps(items[: len(items) - is_head])
        self.query([last] * is_head)

    def _steps(self, items: Sequence[Item]) -> None:
        for before, item, after in with_neighbours(items):
            if before.text == "@" and item.is_word:
                self.add(Kind.ENVIRONMENT, item).arity = 0
                self.query(item.arguments()[0] if item.inner else (), kind=Kind.WORLD_ACTION)
            elif before.text in ("+", "-") or after.text == "?":
                self.query([item], Role.ADDS if before.text == "+" else Role.USES)
            elif item.text in ("{", "["):
                self._steps(item.inner or ())
            elif item.text in (*_TAKING_QUERIES, "updateBB"):
                self.query(item.inner or (), Role.ADDS if item.text == "updateBB" else Role.USES)
            elif item.text in ("create", "clone", "release"):
                self._module_names(item)
            elif after.text == "." and item.is_atom:
                self.add(Kind.MODULE, item)
            elif item.is_atom and item.text not in (*BUILT_IN_STEPS, *_CONTROL):
                self.add(Kind.PROCEDURE, item)
            elif item.is_word and not item.is_atom and item.inner is not None:
                self.add(Kind.UPDATE, item)

    def _module_names(self, action: Item) -> None:
        for place, argument in enumerate(action.arguments()):
            if argument and argument[0].is_atom and (place or action.text != "create"):  # the other is a file
                self.add(Kind.MODULE, argument[0], Role.DEFINES if place else Role.USES)


def _start_of_head(items: list[Item], arrow: int, section: str) -> int:
    """Nothing marks where the rule before ends, so a head reaches back for as long as its items fit together."""
    start = arrow
    while start and items[start - 1].text not in ("<-", "|", "{"):
        earlier, first = items[start - 1], items[start]
        if section == "pcrules":
            fits = start == arrow and earlier.is_atom
        elif section == "prrules":
            fits = start == arrow or not first.starts_line
        else:
            are_joined = {earlier.text, first.text} & {"and", "or"} or not (earlier.is_operand and first.is_operand)
            fits = earlier.text not in (";", "]") and bool(are_joined)
        if not fits or (start > 1 and items[start - 2].text in ("|", "@") and first.starts_line):
            break
        start -= 1
    return start
