"""Reads GOAL's files, and refuses the parts of the language that agentlang does not have."""

from __future__ import annotations

import re
from typing import Any

from agentlang.errors import LoadError, Source
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.builder import GoalBuilder
from agentlang.syntax.parser import parse
from agentlang.syntax.scanner import scan

OLD_DIALECT = "this is the single-file GOAL dialect of before 2016, which is not supported"
LEARNING = "learning (adaptive order, learnbel, learngoal and its launch limits) is not supported"
_REFUSED = {
    r"\bagentfiles\b|^[ \t]*environment(?=\s*\{)|^[ \t]*(?:init|main|event)\s+module\b": OLD_DIALECT,
    r"\blearn(?:bel|goal)\b|\border\s*=\s*adaptive\b": LEARNING,
    r"\bpost[+-]": "post+ and post- are not supported; write one post with not(...) for removals",
    r"\bas\s+planner\b|^[ \t]*planner\b(?=\s+\w)": "planners are not supported",
    r"\bas\s+updates\b": "the updates role belongs to MARBEL, the successor of GOAL, which is not supported",
    r"^[ \t]*(?:beliefs|plans|pgrules|Beliefs|Plans):|<apaplmas": "this is 2APL, whose files end in .2apl and .mas",
}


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
    scanned = scan(source, slash_comments=False, marks="|".join(_REFUSED))
    for mark in scanned.marks:
        for pattern, message in _REFUSED.items():
            if re.compile(pattern, re.MULTILINE).match(source.text, mark.at.offset):
                raise LoadError(message, mark.at)
    return parse(GoalBuilder, start, scanned)
