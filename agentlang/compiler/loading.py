"""From a path to a compiled system of either language."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from agentlang import files
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.dialects import APL, Dialect
from agentlang.errors import LoadError, Position, RunError, Source
from agentlang.limits import MAX_DEPTH
from agentlang.syntax.apl import program as apl
from agentlang.syntax.nodes import Node
from agentlang.syntax.prolog import parse_term

if TYPE_CHECKING:
    from agentlang.compiler.goal.system import GoalSystem

CompiledSystem: TypeAlias = "AplSystem | GoalSystem"

_PARTS = "is one part of a program; run the .mas2g, .mas or .2apl file that uses it"
_NOT_PROGRAMS = {
    ".pl": _PARTS,
    ".mod2g": _PARTS,
    ".act2g": _PARTS,
    ".goal": _PARTS,
    ".test2g": "is a GOAL test file; run it with agentlang test",
    ".asl": "is AgentSpeak, which agentlang does not run",
}


def compile_path(given: Path) -> CompiledSystem:
    path = system_file(given)
    return compile_source(files.read_source(path), path.parent)


def system_file(given: Path) -> Path:
    """The file of the program that a user names by its file or its folder."""
    given = files.as_given(given)
    path = _system_in(given) if given.is_dir() else files.locate(given.parent, given.name)
    suffix = path.suffix.lower()
    if suffix not in (".2apl", ".mas", ".mas2g"):
        otherwise = "is not a program: its name must end in .2apl, .mas or .mas2g"
        raise LoadError(f"{path} {_NOT_PROGRAMS.get(suffix, otherwise)}")
    return path


def compile_source(source: Source, folder: Path) -> CompiledSystem:
    name = Path(source.name)
    with nesting_guard(Position(source, 0)):
        if name.suffix.lower() == ".mas2g":
            from agentlang.compiler.goal.system import compile_goal  # only when needed, for a quick start

            return compile_goal(source, folder)
        return AplSystem(source, folder, lone_agent=None if name.suffix.lower() == ".mas" else name.stem)


def parse_query(text: str, dialect: Dialect) -> Node:
    """A query or a term that a person typed, in the language's own syntax."""
    source = files.source_from_text("<query>", text.strip().removesuffix("."))
    with nesting_guard(Position(source, 0)):
        return apl.parse_query(source) if dialect is APL else parse_term(source)


@contextmanager
def nesting_guard(at: Position) -> Iterator[None]:
    """Turns nesting that is too deep into a load error.

    Brackets have a limit of their own, but a chain of operators or of else-ifs nests without any.
    """
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 6 * MAX_DEPTH))  # walks over terms recurse, within their limit
    try:
        yield
    except (RecursionError, RunError):
        raise LoadError("something in this program nests too deeply", at) from None


def _system_in(folder: Path) -> Path:
    try:
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    except OSError as error:
        raise LoadError(f"cannot read {folder}: {error.strerror}") from None
    for suffixes in ((".mas", ".mas2g"), (".2apl",)):
        found = [entry for entry in entries if entry.suffix.lower() in suffixes]
        chosen = found if len(found) == 1 else [entry for entry in found if entry.stem.lower() == "main"]
        if len(chosen) == 1:
            return chosen[0]
        if found:
            raise LoadError(f"{folder} holds several programs; name one of {', '.join(entry.name for entry in found)}")
    raise LoadError(f"{folder} holds no .mas, .mas2g or .2apl file")
