"""Reads GOAL's files, and refuses the parts of the language that agentlang does not have."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from agentlang import files
from agentlang.errors import LoadError, Source
from agentlang.syntax.goal import single_file, tree
from agentlang.syntax.goal.builder import GoalBuilder
from agentlang.syntax.goal.refusals import LEARNING, REFUSED
from agentlang.syntax.parser import parse
from agentlang.syntax.recovery import cut_goal_statement, with_further_errors
from agentlang.syntax.scanner import Scanned, read_with

_NOT_CURRENT = REFUSED | {
    r"^[ \t]*(?:init|main|event)\s+module\b": "this is the single-file dialect, whose .mas2g file needs agentfiles"
}
_NOT_SINGLE_FILE = {
    r"\border\s*=\s*adaptive\b": LEARNING,
    r"^[ \t]*use\s+[\w\"']": "use belongs to the current dialect, but agentfiles makes this system a single-file one",
}


def is_single_file(mas: Source) -> bool:
    marks = r"\bagentfiles(?=\s*[{%/])|^\s*environment\s*(?=\{)"
    with files.collecting_warnings([]):  # parsing the file gives them
        return read_with(lambda scanned: bool(scanned.marks), mas, slash_comments=False, marks=marks)


def parse_mas(source: Source) -> tree.Mas:
    mas: tree.Mas = parse_goal(source, GoalBuilder, "system", _NOT_CURRENT)
    return mas


def parse_module(source: Source) -> tree.Module:
    module: tree.Module = parse_goal(source, GoalBuilder, "module", _NOT_CURRENT)
    return module


def parse_actions(source: Source) -> tree.ActionFile:
    actions: tree.ActionFile = parse_goal(source, GoalBuilder, "actions_file", _NOT_CURRENT)
    return actions


def parse_condition(source: Source) -> list[tree.Call]:
    calls: list[tree.Call] = parse_goal(source, GoalBuilder, "condition", _NOT_CURRENT)
    return calls


def parse_single_file_mas(source: Source) -> single_file.Mas:
    mas: single_file.Mas = parse_goal(source, single_file.SingleFileBuilder, "system", _NOT_SINGLE_FILE)
    return mas


def parse_agent_file(source: Source) -> list[single_file.Module | single_file.Import]:
    parts: list[Any] = parse_goal(source, single_file.SingleFileBuilder, "agent_program", _NOT_SINGLE_FILE)
    return parts


def parse_goal(source: Source, builder: type[GoalBuilder], start: str, refused: dict[str, str]) -> Any:
    def read(scanned: Scanned) -> Any:
        for mark in scanned.marks:
            for pattern, message in refused.items():
                if re.compile(pattern, re.MULTILINE).match(scanned.source.text, mark.at.offset):
                    raise LoadError(message, mark.at)
        return parse(builder, start, scanned)

    whole = partial(read_with, read, slash_comments=False, marks="|".join(refused))
    return with_further_errors(whole, source, cut_goal_statement, slash_comments=False)
