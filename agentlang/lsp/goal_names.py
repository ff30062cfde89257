"""Reads the names in GOAL's files, of either dialect."""

from __future__ import annotations

import re
from collections.abc import Sequence

from agentlang.compiler.goal.actions import BUILT_IN_ACTIONS
from agentlang.compiler.goal.conditions import GOAL_OPERATORS
from agentlang.lsp.items import Item, with_neighbours
from agentlang.lsp.names import Kind, Name, PrologReader, Role

_TAKING_QUERIES = ("bel", *GOAL_OPERATORS, "insert", "delete", "adopt", "drop")
_SELECTOR = re.compile(rf"\s*\.\s*(?:{'|'.join(_TAKING_QUERIES)}|percept|sen[dt]|sendonce)[:?!]?\s*\(")
_SECTIONS = ("knowledge", "beliefs", "goals", "program", "actionspec")
_DEFINED_IN = {".act2g": Kind.ACTION, ".mas2g": Kind.AGENT}


class GoalReader(PrologReader):
    def part(self, items: Sequence[Item], suffix: str, *, specifies: bool = False) -> None:
        """Reads a file, or what stands in braces. In a section that `specifies`, each word starts an action."""
        expected: Kind | None = None
        current: Name | None = None
        section = ""
        for before, item, after in with_neighbours(items):
            word = item.text
            is_role = word in ("init", "main", "event") and after.text == "module" and before.text != "as"
            if is_role or (item.is_atom and before.text == "module"):
                current = self.add(Kind.MODULE, item, Role.DEFINES)
            elif item.is_word and before.text in ("define", "#define"):
                current = self.add(_DEFINED_IN.get(suffix, Kind.MACRO), item, Role.DEFINES)
                expected = Kind.MACRO if current.kind is Kind.MACRO else None
            elif item.is_word and specifies and before.text != "@":
                current = self.add(Kind.ACTION, item, Role.DEFINES)
            elif word in ("define", "#define", "use", "launchpolicy") and item.inner is None:
                current = expected = None
            elif word in ("if", "forall", "listall"):
                current, expected = self.add_heading(Kind.RULE, item.start, item.end), Kind.MACRO
            elif word in ("then", "do") and suffix != ".mas2g":
                expected = Kind.ACTION
            elif word == "{":
                self._braces(item.inner or (), section, suffix)
                section, expected = "", None
            elif word in (*_SECTIONS, "pre", "post") and after.text in ("{", "[") and not expected:
                section = word
                if word in _SECTIONS:
                    current = self.add_heading(Kind.SECTION, item.start, item.end)
            elif before.text == "launch" and item.is_word and after.text not in (":", "["):
                self.add(Kind.AGENT, item)
            elif expected and word != "as":
                self._call(item, expected)
            if current:
                current.last = item.last
                if current.kind is Kind.RULE:
                    current.text = self.first_line(current.start, current.last)
            if word == "." and not _SELECTOR.match(self.code, item.start):
                current = expected = None

    def goal(self, item: Item, role: Role, kind: Kind, more_arguments: int) -> None:
        if item.text == "percept" and len(item.arguments()) == 1:
            self.query(item.inner or (), kind=Kind.PERCEPT)
        else:
            super().goal(item, role, kind, more_arguments)

    def _braces(self, items: Sequence[Item], section: str, suffix: str) -> None:
        if section in ("knowledge", "beliefs"):
            self.clauses(items)
        elif section in ("goals", "pre", "post"):
            self.query(items, Role.ADDS if section == "post" else Role.USES)
        else:
            self.part(items, suffix, specifies=section == "actionspec")

    def _call(self, item: Item, kind: Kind) -> None:
        """Reads a literal of a condition, or an action."""
        if item.text in ("not", "(") and not _SELECTOR.match(self.code, item.last):
            for inner in item.inner or ():
                self._call(inner, kind)
        elif item.text in _TAKING_QUERIES:
            self.query(item.inner or (), Role.ADDS if item.text == "insert" else Role.USES)
        elif item.text == "percept":
            self.query(item.inner or (), kind=Kind.PERCEPT)
        elif item.is_word and (item.is_atom or item.inner is not None) and not self._is_built_in(item, kind):
            self.add(kind, item)

    def _is_built_in(self, item: Item, kind: Kind) -> bool:
        if item.inner is None and _SELECTOR.match(self.code, item.last):
            return True
        word = item.text.rstrip(":?!")
        return word in ("true", "sent") if kind is Kind.MACRO else word in BUILT_IN_ACTIONS or word == "sendonce"
