"""The actions and percepts of the bundled worlds that a system declares."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from agentlang import files
from agentlang.analysis.percepts import PERCEPTS
from agentlang.analysis.unopened_worlds import bundled_class
from agentlang.errors import LoadError
from agentlang.syntax.apl import mas as apl
from agentlang.syntax.goal import reading as goal
from agentlang.syntax.systems import EnvironmentDeclaration
from agentlang.world.actions import declared_actions


class Vocabulary(NamedTuple):
    """Each entry is written as an agent would write it, as in on(X, Y). Of a project's own world, none is known."""

    actions: list[str]
    percepts: list[str]


def vocabularies(root: Path) -> dict[str, Vocabulary]:
    """By the name of the environment. Only the system's own file is read, so the agents' files may have errors."""
    found = {}
    with suppress(LoadError):  # checking the system reports it
        for declaration in _declarations(root):
            found[declaration.name] = Vocabulary([], [])
            if kind := bundled_class(declaration, root.parent):
                actions = [signature.usage(name) for name, signature in declared_actions(kind).items()]
                percepts = [each.replace(",", ", ") for each in PERCEPTS.get(kind.__name__, "").split()]
                found[declaration.name] = Vocabulary(actions, percepts)
    return found


def _declarations(root: Path) -> list[EnvironmentDeclaration]:
    if root.suffix.lower() == ".mas":
        return apl.parse_mas(files.read_source(root)).environments
    if root.suffix.lower() != ".mas2g":
        return []
    source = files.read_source(root)
    mas = goal.parse_single_file_mas(source) if goal.is_single_file(source) else goal.parse_mas(source)
    return [mas.environment] if mas.environment else []
