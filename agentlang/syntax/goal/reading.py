"""Reads GOAL's files, and refuses the parts of the language that agentlang does not have."""

from __future__ import annotations

import re
from typing import Any

from agentlang.errors import LoadError, Source
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.builder import GoalBuilder
from agentlang.syntax.goal.refusals import REFUSED
from agentlang.syntax.parser import parse
from agentlang.syntax.scanner import scan


def parse_mas(source: Source) -> tree.Mas:
    mas: tree.Mas = _parse(source, "system")
    return mas


def parse_module(source: Source) -> tree.Module:
    module: tree.Module = _parse(source, "module")
    return module


def parse_actions(source: Source) -> tree.ActionFile:
    actions: tree.ActionFile = _parse(source, "actions_file")
    return actions


def _parse(source: Source, start: str) -> Any:
    scanned = scan(source, slash_comments=False, marks="|".join(REFUSED))
    for mark in scanned.marks:
        for pattern, message in REFUSED.items():
            if re.compile(pattern, re.MULTILINE).match(source.text, mark.at.offset):
                raise LoadError(message, mark.at)
    return parse(GoalBuilder, start, scanned)
