"""The syntax errors of all the files of a program. Loading stops at the first file that has one."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from agentlang import files
from agentlang.analysis.membership import Membership, text_of
from agentlang.compiler.loading import nesting_guard, system_file
from agentlang.errors import LoadError, Position, Source
from agentlang.syntax.apl.program import parse_belief_file, parse_program


def all_errors(first: LoadError, program: Path) -> list[LoadError]:
    """Gives the errors of the first one's file in the order of their places, and then those of the other files."""
    errors = _in_order(first)
    if not first.position:
        return errors
    with suppress(LoadError, ValueError), files.collecting_warnings([]):
        root = system_file(program) if os.path.isdir(program) else program
        readers, done = _readers(root), {files.real(root), files.real(Path(first.position.file))}
        for path in (each for each in Membership(root).links if each not in done):
            if read := readers.get(path.suffix.lower()):
                errors += _errors_in(root.parent / os.path.relpath(path, files.real(root.parent)), read)
    return errors


def _in_order(error: LoadError) -> list[LoadError]:
    return sorted([error, *error.others], key=lambda each: each.position.offset if each.position else 0)


def _errors_in(path: Path, read: Callable[[Source], object]) -> list[LoadError]:
    try:
        with nesting_guard(Position(source := files.read_source(path), 0)):
            read(source)
    except LoadError as error:
        return _in_order(error)
    return []


def _readers(root: Path) -> dict[str, Callable[[Source], object]]:
    from agentlang.syntax.goal import reading  # only when needed, for a quick start
    from agentlang.syntax.prolog import parse_goal_clauses

    suffix = root.suffix.lower()
    if suffix in (".mas", ".2apl"):
        return {".2apl": parse_program, ".pl": parse_belief_file}
    if suffix != ".mas2g":  # a part alone does not say its dialect
        return {}
    if reading.is_single_file(files.source_from_text("", text_of(root))):
        return {".goal": reading.parse_agent_file, ".mod2g": reading.parse_agent_file, ".pl": parse_goal_clauses}
    return {".mod2g": reading.parse_module, ".act2g": reading.parse_actions, ".pl": parse_goal_clauses}
